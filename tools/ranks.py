"""Times `main` on MPI ranks of one thread each, against one process.

ranks.py N K...          a row for each number of ranks K on a ring of N
ranks.py N K... -- ARGS  with more arguments for the ranks, such as --memory 1GiB
"""

import subprocess
import sys
import time
from collections.abc import Sequence

from common import measured
from mpi import LR_WITH_MPI, mpirun, usage


def main_arrow(size: int) -> list[str]:
    return [LR_WITH_MPI, "verify", "--only", "main", "--json", "--threads", "1", "-n", str(size)]


def on_ranks(ranks: int, command: Sequence[str]) -> tuple[float, subprocess.CompletedProcess[str]]:
    start = time.perf_counter()
    done = subprocess.run([*mpirun(ranks), *command], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return time.perf_counter() - start, done


def compare(size: int, teams: Sequence[int], more: Sequence[str]) -> None:
    seconds_alone, peak_alone, answer = measured(main_arrow(size))
    print(f"One process: {seconds_alone:.1f} s, {peak_alone:.0f} MiB\n")
    print("| Ranks | Time | Speed-up | Peak of a rank | Footprint | Share of 1/K | Sent |" + "\n| ---" + " | ---" * 6 + " |")
    for ranks in teams:
        # What a rank takes with next to no work is the program's and MPI's own.
        _, footprint, _ = usage(on_ranks(ranks, main_arrow(2))[1].stderr)
        seconds, done = on_ranks(ranks, [*main_arrow(size), *more])
        assert done.stdout == answer, f"{done.stdout} differs from {answer}"
        least, most, sent = usage(done.stderr)
        share = (most - footprint) * ranks / peak_alone
        cells = f"{seconds:.1f} s | {seconds_alone / seconds:.2f} | {least:.0f} to {most:.0f} MiB | {footprint:.0f} MiB"
        print(f"| {ranks} | {cells} | {share:.2f} | {sent / 1024:.2f} GiB |", flush=True)


if __name__ == "__main__":
    words = sys.argv[1:]
    end = words.index("--") if "--" in words else len(words)
    if end < 2:
        sys.exit(__doc__)
    compare(int(words[0]), [int(word) for word in words[1:end]], words[end + 1 :])
