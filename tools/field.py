"""Herman's ring and the shared coin, in lr and in each of Storm's sound engines.

field.py                          times both tools in turn, and prints a table
field.py ENGINE FILE PROPERTY     runs one of Storm's engines, and prints its seconds and its value
"""

import json
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import stormpy  # type: ignore[import-untyped]
from stormpy import environments, transformations

from common import LR, ends, measured

# Each is a way to build the model, with or without a bisimulation quotient, and a way to solve it.
ENGINES = ["dd-bisimulation", "hybrid", "sparse", "sparse-bisimulation", "dd"]
# An engine is stopped after so many seconds, or once it has taken twice as long as the fastest so far.
LIMIT = 120
RUNS_OF_LR = 11


class Case(NamedTuple):
    """A check of the library, and the same question in the PRISM language."""

    algorithm: str
    size: int
    check: str
    source: str
    question: str


def herman(size: int) -> str:
    """Written by hand, for the tables in an export would slow Storm down."""
    tokens = " + ".join(f"(x{process} = x{(process - 1) % size} ? 1 : 0)" for process in range(size))
    modules = "".join(
        f"module p{process}\n  x{process} : [0..1];\n"
        f"  [round] x{process} = x{left} -> 1/2 : (x{process}' = 0) + 1/2 : (x{process}' = 1);\n"
        f"  [round] x{process} != x{left} -> (x{process}' = x{left});\nendmodule\n"
        for process in range(size)
        for left in [(process - 1) % size]
    )
    return f'dtmc\n{modules}init true endinit\nrewards true : 1; endrewards\nlabel "stable" = {tokens} = 1;\n'


def shared_coin(size: int) -> str:
    """With K = 2. A process flips in state 0, moves in 1 and 2, looks in 3, and has decided in 4 and 5."""
    modules = "".join(
        f"module p{process}\n  {state} : [0..5];\n"
        f"  [] {state} = 0 -> 1/2 : ({state}' = 1) + 1/2 : ({state}' = 2);\n"
        f"  [] {state} = 1 & counter > 0 -> ({state}' = 3) & (counter' = counter - 1);\n"
        f"  [] {state} = 2 & counter < {6 * size} -> ({state}' = 3) & (counter' = counter + 1);\n"
        f"  [] {state} = 3 -> ({state}' = counter <= {size} ? 4 : counter >= {5 * size} ? 5 : 0);\nendmodule\n"
        for process in range(size)
        for state in [f"s{process}"]
    )

    def everyone(condition: str) -> str:
        return " & ".join(f"s{process} {condition}" for process in range(size))

    return (
        f"mdp\nglobal counter : [0..{6 * size}] init {3 * size};\n{modules}rewards true : 1; endrewards\n"
        f'label "heads" = {everyone("= 5")};\nlabel "decided" = {everyone(">= 4")};\n'
        f'label "split" = {everyone(">= 4")} & !({everyone("= 4")}) & !({everyone("= 5")});\n'
    )


CASES = [
    Case("herman", 15, "stabilise", herman(15), 'R=? [F "stable"]'),
    Case("shared-coin", 6, "heads", shared_coin(6), 'Pmin=? [F "heads"]'),
    Case("shared-coin", 6, "disagree", shared_coin(6), 'Pmax=? [F "split"]'),
    Case("shared-coin", 6, "slowest", shared_coin(6), 'Rmax=? [F "decided"]'),
    Case("shared-coin", 6, "fastest", shared_coin(6), 'Rmin=? [F "decided"]'),
]


def solve(engine: str, path: str, question: str) -> float:
    """The greatest value among the initial states."""
    program = stormpy.parse_prism_program(path)
    properties = stormpy.parse_properties(question, program)
    model: Any = (stormpy.build_model if engine.startswith("sparse") else stormpy.build_symbolic_model)(program, properties)
    if engine.endswith("bisimulation"):
        quotient = {} if engine.startswith("sparse") else {"quotient_format": transformations.QuotientFormat.SPARSE}
        model = transformations.perform_bisimulation(model, properties, **quotient)
    solver = {"hybrid": stormpy.Engine.HYBRID, "dd": stormpy.Engine.DD}.get(engine, stormpy.Engine.SPARSE)
    result = stormpy.model_checking(model, properties[0], only_initial_states=True, engine=solver, environment=environments.sound())
    result.filter(stormpy.create_filter_initial_states(model))
    return float(str(result.get_max()).split()[0])


def compare(case: Case, folder: Path) -> None:
    """Storm is timed without starting Python, and lr as a whole process."""
    path = folder / "model.prism"
    path.write_text(case.source)
    runs = [measured([LR, "check", "--json", "--algorithm", case.algorithm, "-n", case.size, case.check]) for _ in range(RUNS_OF_LR)]
    ours = statistics.median(seconds for seconds, _, _ in runs)
    value = float(ends(json.loads(runs[0][2] or ""))[0])
    times: dict[str, float] = {}
    for engine in ENGINES:
        limit = int(min([LIMIT, *(2 * seconds + 2 for seconds in times.values())]))
        if output := measured([sys.executable, __file__, engine, path, case.question], limit)[2]:
            times[engine], theirs = map(float, output.split()[-2:])
            assert abs(theirs - value) < 1e-4 * max(1, value), f"{engine} has {theirs}, not {value}"
    fastest = min(times, key=times.__getitem__)
    storm = ", ".join(f"{engine} {seconds:.2f} s" for engine, seconds in sorted(times.items(), key=lambda item: item[1]))
    print(f"| {case.algorithm} {case.size} | {case.check} | {1000 * ours:.0f} ms | {storm} | {times[fastest] / ours:.0f} |", flush=True)


def main() -> None:
    if len(sys.argv) == 4:
        start = time.perf_counter()
        value = solve(*sys.argv[1:])
        print(time.perf_counter() - start, value)
    elif len(sys.argv) == 1:
        print("| Model | Check | lr | Storm | Ratio |\n| --- | --- | --- | --- | --- |")
        with tempfile.TemporaryDirectory() as scratch:
            for case in CASES:
                compare(case, Path(scratch))
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main()
