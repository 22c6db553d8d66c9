"""What the scripts in this folder share."""

import json
import os
import subprocess
import time
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
LR = str(Path(os.environ.get("LR", ROOT / "target/release/lr")).resolve())


def lr(*arguments: object, statuses: Sequence[int] = (0,)) -> list[Any]:
    """Runs lr, which must end with one of `statuses`, and returns its JSON records."""
    done = subprocess.run([LR, "--json", *map(str, arguments)], capture_output=True, text=True, check=False)
    assert done.returncode in statuses, f"lr {arguments}: {done.stdout}{done.stderr}"
    return [json.loads(line) for line in done.stdout.splitlines()]


def ends(record: Any) -> tuple[Fraction | float, ...]:
    """The two ends of a record's enclosure."""
    return tuple(float("inf") if record[end] == "inf" else Fraction(record[end]) for end in ("lower", "upper"))


def measured(command: Sequence[object], limit: int | None = None) -> tuple[float, float, str | None]:
    """Runs a whole process. Returns its seconds, its peak memory in MiB, and its output or None if it failed."""
    start = time.perf_counter()
    limited = ["timeout", str(limit)] if limit else []
    process = subprocess.Popen([*limited, *map(str, command)], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    assert process.stdout
    output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    return time.perf_counter() - start, usage.ru_maxrss / 1024, None if status else output
