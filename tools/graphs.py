"""On which graphs do Lehmann and Rabin's philosophers make progress? docs/graphs.md has the answer.

Prints one line for each connected graph, and then the tables of that page.
"""

import argparse
import itertools
import json
import subprocess
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from common import LR

Edges = tuple[tuple[int, int], ...]

ARROWS = ["A.3", "A.15", "A.14", "A.11", "A.1", "main"]
EXPECTED = "T -[expected ?]-> C"
# With A.3 and A.1 this gives T -[23, p]-> C. T lasts until C, so any p > 0 means progress with probability 1.
PRIORITIES = ["A.3", "RT -[20, ?]-> P", "A.1"]
OUT_OF_MEMORY = 3


@dataclass
class Result:
    """A verdict, and the ends of an enclosure. An infinite value has none."""

    verdict: str
    lower: Fraction | None
    upper: Fraction | None

    def __str__(self) -> str:
        if self.lower is None or self.upper is None:
            return "inf"
        is_short = self.lower == self.upper and self.lower.denominator < 10_000
        return str(self.lower) if is_short else f"{float(self.lower):.4f}"


@dataclass
class Row:
    """All that was computed for one graph."""

    edges: Edges
    arrows: dict[str, Result]
    expected: Result
    priorities: list[Result] | None = None

    @property
    def cycles(self) -> int:
        return len(self.edges) - fork_count(self.edges) + 1

    @property
    def progresses(self) -> bool:
        return self.expected.upper is not None

    @property
    def broken(self) -> str:
        return " ".join(name for name, result in self.arrows.items() if result.verdict == "refuted") or "none"


def fork_count(edges: Edges) -> int:
    return 1 + max(max(edge) for edge in edges)


def canonical(edges: Edges) -> Edges:
    """The least listing of the graph under any numbering of its forks."""

    def listing(numbers: tuple[int, ...]) -> Edges:
        return tuple(sorted((min(numbers[a], numbers[b]), max(numbers[a], numbers[b])) for a, b in edges))

    return min(map(listing, itertools.permutations(range(fork_count(edges)))))


def connected_graphs(most: int) -> list[Edges]:
    """Each graph of up to `most` edges once. Every connected one is a smaller one with an edge more."""
    level: list[Edges] = [((0, 1),)]
    graphs = list(level)
    for _ in range(most - 1):
        larger = (edges + (new,) for edges in level for new in itertools.combinations(range(fork_count(edges) + 1), 2))
        level = sorted(set(map(canonical, larger)))
        graphs += level
    return graphs


def written(edges: Edges) -> str:
    return " ".join(f"{chr(97 + a)}-{chr(97 + b)}" for a, b in edges)


def check(edges: Edges, claims: list[str], options: list[str], arguments: argparse.Namespace) -> list[Result] | None:
    """The answers, or nothing if they do not fit in memory. They are kept in the folder `--saved`."""
    command = ["--json", "check", "--graph", written(edges), *options, *claims]
    saved: Path | None = arguments.saved
    file = saved / "".join(letter if letter.isalnum() else "_" for letter in " ".join(command)) if saved else None
    if file and file.exists():
        output = file.read_text()
    else:
        done = subprocess.run([LR, *command, "--memory", arguments.memory], capture_output=True, text=True, check=False)
        if done.returncode == OUT_OF_MEMORY and "memory" in done.stderr:
            return None
        assert done.returncode in (0, 1), done.stderr
        output = done.stdout
        if file:
            file.write_text(output)
    records = [json.loads(line) for line in output.splitlines()]
    assert len(records) == len(claims)

    def end(text: str) -> Fraction | None:
        return None if text == "inf" else Fraction(text)

    return [Result(record["verdict"], end(record.get("lower", "1")), end(record.get("upper", "1"))) for record in records]


def is_proof_of_progress(results: list[Result] | None) -> bool:
    return results is not None and all(result.verdict != "refuted" and bool(result.lower) for result in results)


def print_tables(rows: list[Row]) -> None:
    print("\n| Philosophers | Graphs | At most one cycle | Progress | Both | `priorities` checked | and progresses |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    for size, group in itertools.groupby(rows, lambda row: len(row.edges)):
        of_size = list(group)
        counts = [
            len(of_size),
            sum(row.cycles <= 1 for row in of_size),
            sum(row.progresses for row in of_size),
            sum(row.cycles <= 1 and row.progresses for row in of_size),
            sum(row.priorities is not None for row in of_size),
            sum(is_proof_of_progress(row.priorities) for row in of_size),
        ]
        print(f"| {size} | " + " | ".join(map(str, counts)) + " |")

    print("\n| Progress | Refuted arrows | Of which with probability 0 | Graphs |\n| --- | --- | --- | --- |")
    zero = [" ".join(name for name, result in row.arrows.items() if result.upper == 0) or "none" for row in rows]
    kinds = Counter((row.progresses, row.broken, names) for row, names in zip(rows, zero, strict=True))
    for (progresses, broken, names), count in sorted(kinds.items()):
        print(f"| {'yes' if progresses else 'no'} | {broken} | {names} | {count} |")

    print("\n| Philosophers | Least `main` | on | Greatest expected time | on |\n| --- | --- | --- | --- | --- |")
    for size, group in itertools.groupby((row for row in rows if row.progresses), lambda row: len(row.edges)):
        of_size = list(group)
        least = min(of_size, key=lambda row: row.arrows["main"].lower or 0)
        slowest = max(of_size, key=lambda row: row.expected.lower or 0)
        cells = [least.arrows["main"], f"`{written(least.edges)}`", slowest.expected, f"`{written(slowest.edges)}`"]
        print(f"| {size} | " + " | ".join(map(str, cells)) + " |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--philosophers", type=int, default=6, help="the most edges")
    parser.add_argument("--memory", default="18GiB", help="the budget for one check")
    parser.add_argument("--saved", type=Path, help="a folder in which to keep answers, to resume from")
    arguments = parser.parse_args()
    if arguments.saved:
        arguments.saved.mkdir(parents=True, exist_ok=True)

    rows = []
    for edges in connected_graphs(arguments.philosophers):
        results = check(edges, [*ARROWS, EXPECTED], [], arguments)
        assert results, f"{written(edges)} does not fit in memory"
        rows.append(Row(edges, dict(zip(ARROWS, results, strict=False)), results[-1]))
        print(f"{written(edges):24}", *(f"{result!s:>10}" for result in results), flush=True)
    for row in (row for row in rows if not row.progresses):
        row.priorities = check(row.edges, PRIORITIES, ["--algorithm", "priorities"], arguments)
        print(f"{written(row.edges):24} priorities:", row.priorities[1] if row.priorities else "too large", flush=True)
    print_tables(rows)


if __name__ == "__main__":
    main()
