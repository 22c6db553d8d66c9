"""The largest ring on which each algorithm of the library gets a true value within some time.

sizes.py [--seconds LIMIT] [ALGORITHM ...]     prints a row of a table for each
"""

import argparse
import json

from common import LR, ends, measured

# A check that asks for a value, and the sizes to try.
CASES: dict[str, tuple[str, range]] = {
    "timed-exit": ("main", range(6, 17)),
    "courteous": ("main", range(4, 17)),
    "priorities": ("progress", range(2, 17)),
    "colouring": ("convergence", range(7, 17)),
    "graph-colouring": ("convergence", range(8, 17)),
    "luby": ("finish", range(8, 65)),
    "dijkstra": ("stabilise", range(6, 65)),
    "pnueli-zuck": ("wait", range(4, 17)),
    "itai-rodeh-sync": ("phases", range(8, 65)),
}


def largest(algorithm: str, limit: int) -> str:
    check, sizes = CASES[algorithm]
    row = f"| `{algorithm}` | `{check}` | none |"
    before = None
    for size in sizes:
        seconds, peak, output = measured([LR, "check", "--json", "--engine", "rows", "--algorithm", algorithm, "-n", size, check], limit)
        if output is None:
            break
        value = float(ends(json.loads(output))[0])
        row = f"| `{algorithm}` | `{check}` | {size} | {value:.6g} | {seconds:.1f} s | {peak:.0f} MiB |"
        # At the same growth, the next size would be far over the limit.
        if before and seconds > 1 and seconds * seconds / before > 1.5 * limit:
            break
        before = seconds
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=40)
    parser.add_argument("algorithms", nargs="*", metavar="ALGORITHM", default=list(CASES))
    arguments = parser.parse_args()
    for algorithm in arguments.algorithms:
        print(largest(algorithm, arguments.seconds), flush=True)


if __name__ == "__main__":
    main()
