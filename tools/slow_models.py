"""Models that mix slowly, as `models.write_drn` takes them. State 0 is initial, and each step costs 1."""

import random
from collections.abc import Callable, Hashable, Iterator
from typing import TypeVar

State = TypeVar("State", bound=Hashable)
Choice = tuple[int, dict[int, int]]
Model = list[tuple[list[str], list[Choice]]]
Place = tuple[int, ...]


def explored(
    start: State,
    choices: Callable[[State], Iterator[dict[State, int]]],
    labels: Callable[[State], dict[str, bool]],
) -> Model:
    """The states that `start` leads to. A choice gives a weight to each successor."""
    states, numbers = [start], {start: 0}

    def number(state: State) -> int:
        if state not in numbers:
            numbers[state] = len(states)
            states.append(state)
        return numbers[state]

    model: Model = []
    for state in states:
        numbered = [(1, {number(to): weight for to, weight in choice.items()}) for choice in choices(state)]
        model.append(([name for name, holds in labels(state).items() if holds], numbered))
    return model


def replaced(state: Place, index: int, value: int) -> Place:
    return (*state[:index], value, *state[index + 1 :])


def walkers(count: int, top: int) -> Model:
    """Walkers share a counter. Each draws a fair step, and adds it when the scheduler next picks it."""

    def choices(state: Place) -> Iterator[dict[Place, int]]:
        counter = state[0]
        for walker in range(1, count + 1) if 0 < counter < top else ():
            if state[walker]:
                yield {replaced(replaced(state, walker, 0), 0, counter + state[walker]): 1}
            else:
                yield {replaced(state, walker, step): 1 for step in (-1, 1)}

    start: Place = (top // 2, *[0] * count)
    return explored(start, choices, lambda state: {"goal": state[0] == top})


def consensus(count: int, barrier: int) -> Model:
    """The shared coin of Aspnes and Herlihy. The goal is that every process decides for heads."""
    flipping, adding_tails, adding_heads, checking, chose_tails, chose_heads = range(6)
    limit = barrier * count

    def choices(state: Place) -> Iterator[dict[Place, int]]:
        counter = state[0]
        for process, phase in enumerate(state[1:], start=1):
            if phase == flipping:
                yield {replaced(state, process, adding): 1 for adding in (adding_tails, adding_heads)}
            elif phase in (adding_tails, adding_heads):
                moved = counter + (1 if phase == adding_heads else -1)
                yield {replaced(replaced(state, process, checking), 0, moved): 1}
            elif phase == checking:
                choice = chose_heads if counter > 0 else chose_tails
                yield {replaced(state, process, choice if abs(counter) >= limit else flipping): 1}

    def labels(state: Place) -> dict[str, bool]:
        return {"done": min(state[1:]) >= chose_tails, "goal": min(state[1:]) == chose_heads}

    start: Place = (0, *[flipping] * count)
    return explored(start, choices, labels)


def waiting(size: int) -> Model:
    """A fair walk in which every state may also stay where it is."""

    def choices(place: int) -> Iterator[dict[int, int]]:
        yield {place: 1}
        if 0 < place < size - 1:
            yield {place - 1: 1, place + 1: 1}

    return explored(size // 2, choices, lambda place: {"goal": place == size - 1})


def grid(dimensions: int, side: int) -> Model:
    """A walk that ends at the walls. Each place has two sets of nearly fair odds."""
    rng = random.Random(1)

    def choices(place: Place) -> Iterator[dict[Place, int]]:
        near = [replaced(place, axis, at + step) for axis, at in enumerate(place) for step in (-1, 1)]
        for _ in range(2 if all(0 < at < side for at in place) else 0):
            yield {neighbour: rng.choice([10, 10, 11]) for neighbour in near}

    start: Place = (side // 2,) * dimensions
    return explored(start, choices, lambda place: {"goal": place[0] == side})
