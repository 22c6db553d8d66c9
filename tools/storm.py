"""Storm as a command: storm.py MODE FILE PROPERTY prints the value in the initial state."""

import re
import sys
from fractions import Fraction

import stormpy
from stormpy import environments

# Plain iteration is the fastest, and stops on a small change.
ENVIRONMENTS = {"plain": stormpy.Environment, "sound": environments.sound, "exact": environments.exact}


def load(path, exact):
    """A DRN or UMB file."""
    if str(path).endswith(".umb"):
        return stormpy.build_model_from_umb(str(path))
    return stormpy.build_model_from_drn[stormpy.Rational if exact else float](str(path))


def as_number(value):
    """A result prints as its value, and then its bounds."""
    text = str(value).split()[0]
    return float("inf") if "inf" in text else Fraction(text)


def initial_value(model, text, mode):
    result = stormpy.model_checking(model, stormpy.parse_property(text), only_initial_states=True, environment=ENVIRONMENTS[mode]())
    return as_number(result[model.initial_states[0]])


def filtered(path, text):
    """The value of filter(max or min, query, states) on PRISM source. The Python interface leaves the filter to us."""
    program = stormpy.parse_prism_program(str(path))
    optimum, *parts = re.search(r"filter\((max|min),(.*\]),(.*)\);", text).groups()
    query, states = stormpy.parse_properties(";".join(parts), program)
    model = stormpy.build_model[stormpy.Rational](program, [query, states])
    values = stormpy.model_checking(model, query, environment=environments.exact())
    members = stormpy.model_checking(model, states)
    best = max if optimum == "max" else min
    return best(as_number(values[state]) for state in range(model.nr_states) if members[state])


if __name__ == "__main__":
    mode, path, text = sys.argv[1:]
    print(float(initial_value(load(path, mode == "exact"), text, mode)))
