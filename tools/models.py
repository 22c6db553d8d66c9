"""Seeded models for comparing solvers. A state is its labels and its choices, each a reward and weighted successors."""

import random
from fractions import Fraction


def write_drn(path, states, initial=0, number=str):
    """Storm wants a self-loop in a deadlock."""
    with open(path, "w") as out:
        choices = sum(max(1, len(listed)) for _, listed in states)
        out.write(f"@type: MDP\n@parameters\n\n@reward_models\ncost \n@nr_states\n{len(states)}\n@nr_choices\n{choices}\n@model\n")
        for state, (labels, listed) in enumerate(states):
            out.write(" ".join([f"state {state} [0]", *labels, *["init"] * (state == initial)]) + "\n")
            for action, (reward, weights) in enumerate(listed or [(0, {state: 1})]):
                out.write(f"\taction {action} [{reward}]\n")
                total = sum(weights.values())
                out.writelines(f"\t\t{target} : {number(Fraction(weight, total))}\n" for target, weight in sorted(weights.items()))


def write_explicit(path, states, initial):
    """PRISM's explicit files, with deadlocks left as they are."""
    choices = [(state, index, *choice) for state, (_, listed) in enumerate(states) for index, choice in enumerate(listed)]
    outcomes = [(f"{s} {i} {t}", reward, Fraction(w, sum(ws.values()))) for s, i, reward, ws in choices for t, w in ws.items()]
    for suffix, lines in [(".tra", [f"{key} {p}" for key, _, p in outcomes]), (".trew", [f"{key} {r}" for key, r, _ in outcomes if r])]:
        path.with_suffix(suffix).write_text("\n".join([f"{len(states)} {len(choices)} {len(lines)}", *lines]))
    goals = [f"{state}: 1" for state, (labels, _) in enumerate(states) if "goal" in labels]
    path.with_suffix(".lab").write_text("\n".join(['0="init" 1="goal"', f"{initial}: 0", *goals]))


def tangled(seed, size):
    """Random edges between near states, with end components, cycles that cost nothing, and deadlocks."""
    rng = random.Random(seed)

    def choice(state):
        near = [(state + rng.randint(-4, 5)) % size for _ in range(rng.randint(1, 3))]
        return rng.choice([0, 0, 1, 2]), {target: rng.randint(1, 3) for target in near}

    stuck = rng.choice([0, 0.1])
    return [
        (["goal"] * (state % 12 == 11), [] if rng.random() < stuck else [choice(state) for _ in range(rng.randint(1, 3))])
        for state in range(size)
    ]


def with_budget(states, budget):
    """A copy of the states for each amount spent, with no label once it is over the budget."""

    def moved(spent, reward, weights):
        return 0, {min(spent + reward, budget + 1) * len(states) + target: weight for target, weight in weights.items()}

    return [(labels * (spent <= budget), [moved(spent, *c) for c in listed]) for spent in range(budget + 2) for labels, listed in states]


def ladders(rungs):
    """A fall from either ladder returns to the centre. The goal tops one of them, and has probability 7/10."""
    states = [([], [(1, {3: 7, 4: 3})]), (["goal"], []), ([], [])]
    return states + [([], [(1, {rung + 2 if rung <= 2 * rungs else 2 - rung % 2: 1, 0: 1})]) for rung in range(3, 3 + 2 * rungs)]


def expander(seed, size):
    """One large component. Each choice ends the play with probability 1/16, in the goal or in a trap."""
    rng = random.Random(seed)

    def choice():
        onward = rng.sample(range(size - 2), 2)
        return rng.randint(1, 3), {onward[0]: 7, onward[1]: 8, size - rng.randint(1, 2): 1}

    return [([], [choice(), choice()]) for _ in range(size - 2)] + [(["done"], []), (["goal", "done"], [])]


def layers(seed, size, depth=50):
    """Layers of small cycles, each of which leads on to the next layer."""
    rng, width = random.Random(seed), size // depth

    def choice(state):
        layer = state // width + 1
        onward = [layer * width + at for at in rng.sample(range(width), 2)] if layer < depth else [size, size + 1]
        return rng.randint(1, 3), {state ^ 1: 4, onward[0]: (share := rng.randint(1, 3)), onward[1]: 4 - share}

    return [([], [choice(state), choice(state)]) for state in range(size)] + [(["done"], []), (["goal", "done"], [])]
