"""Starts lr under Open MPI, with all traffic in shared memory or on loopback."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from common import ROOT

# A build with the feature `mpi`.
LR_WITH_MPI = str(Path(os.environ.get("LR_WITH_MPI", ROOT / "target/release/lr")).resolve())
SHARED_MEMORY = ("--mca", "btl", "self,vader")
LOOPBACK = ("--mca", "btl", "self,tcp", "--mca", "btl_tcp_if_include", "lo")
UNITS = {"B": 2**-20, "KiB": 2**-10, "MiB": 1, "GiB": 2**10, "TiB": 2**20}


def mpirun(ranks: int, network: Sequence[str] = SHARED_MEMORY) -> list[str]:
    """The command that starts so many ranks of whatever follows it."""
    as_root = ["--allow-run-as-root"] * (os.geteuid() == 0)
    local = ["--mca", "pml", "ob1", "--mca", "oob_tcp_if_include", "lo", *network]
    return ["mpirun", *as_root, "--oversubscribe", "--bind-to", "none", *local, "-n", str(ranks)]


def usage(stderr: str) -> tuple[float, float, float]:
    """The least and the greatest peak of a rank, and what all have sent, in MiB, from the note at the end of a run."""
    note = stderr[stderr.index("ranks peaked") :]
    least, most, sent = (float(size) * UNITS[unit] for size, unit in re.findall(r"([\d.]+) (\w*B)\b", note)[:3])
    return least, most, sent
