"""Times whole processes.

compare.py ring [N]    main on a ring of N (5), against Storm's fastest formulation
compare.py courteous   the same for courteous on a ring of 4
compare.py builds LR   verify -n 8, by name and from a file, against another build of lr
compare.py solve       lr solve against Storm's sound and exact modes
compare.py slow        the same on models that mix slowly
compare.py lr ARGS...  one lr command: its output, time and peak memory
"""

import json
import statistics
import sys
import tempfile
from pathlib import Path

import stormpy.io

import models
import slow_models
import storm
from common import LR, ends, lr, measured

STORM = [sys.executable, Path(__file__).with_name("storm.py")]
HEADING = "| Model | States | Question | Mode | lr | Storm |\n| --- | --- | --- | --- | --- | --- |"
QUESTIONS = {
    "Pmin": ('Pmin=? [F "goal"]', ["--min", "--reach", "goal"]),
    "Pmax": ('Pmax=? [F "goal"]', ["--max", "--reach", "goal"]),
    "Rmin": ('R{"cost"}min=? [F "done"]', ["--min", "--reach", "done", "--reward", "cost", "--expected"]),
    "Pmax within 20": ('Pmax=? [F{"cost"}<=20 "done"]', ["--max", "--reach", "done", "--reward", "cost", "--within", "20"]),
}


def ring(folder, size="5", algorithm="lehmann-rabin"):
    place = ["-n", size, "--algorithm", algorithm]

    def ours():
        return [measured([LR, "verify", *place, "--only", "main"]) for _ in range(15)]

    # Storm is spared the building of the model, and gets one that stops at the target. Plain iteration on
    # that is its fastest way: PRISM source with a tick counter, decision diagrams and multi() are all slower.
    lr("export", *place, "--from", "T", "--until", "C", "-o", folder / "ring.umb")
    runs = ours()
    seconds, memory, output = measured([*STORM, "plain", folder / "ring.umb", 'Pmax=? [F{"time"}>=14 !"C"]'])
    runs += ours()
    assert abs(1 - float(output.split()[-1]) - ends(lr("verify", *place, "--only", "main")[0])[0]) < 1e-4
    our_seconds = statistics.median(seconds for seconds, *_ in runs)
    print(f"lr: {1000 * our_seconds:.1f} ms, the median of {len(runs)} runs")
    print(f"Storm: {seconds:.1f} s and {memory:.0f} MiB, which is {seconds / our_seconds:.0f} times as long")


def courteous(folder: Path) -> None:
    ring(folder, "4", "courteous")


def builds(folder: Path, other: str) -> None:
    """The commands take turns, so that a busy spell of the machine falls on all three."""
    _, _, source = measured([LR, "algorithm", "lehmann-rabin"])
    (folder / "mine.lra").write_text(source.replace("lehmann-rabin", "mine"))
    commands = {
        "the other build": [other, "verify", "-n", 8],
        "by name": [LR, "verify", "-n", 8],
        "from a file": [LR, "verify", "-n", 8, "--algorithm", folder / "mine.lra"],
    }
    turns = [{name: measured(command) for name, command in commands.items()} for _ in range(5)]
    assert all(output for turn in turns for *_, output in turn.values())
    for name in commands:
        seconds = statistics.median(turn[name][0] for turn in turns)
        ratio = statistics.median(turn[name][0] / turn["the other build"][0] for turn in turns)
        print(f"{name}: {seconds:.1f} s and {turns[0][name][1]:.0f} MiB, a ratio of {ratio:.2f}")


def solve(folder):
    cases = [
        (models.expander, 10**5, {"sound": ["Pmax", "Rmin", "Pmax within 20"]}),
        (models.expander, 10**6, {"sound": ["Pmax"]}),
        (models.layers, 10**5, {"sound": ["Pmax", "Rmin"], "exact": ["Pmax", "Rmin"]}),
        (models.layers, 10**6, {"sound": ["Pmax", "Rmin"], "exact": ["Rmin"]}),
    ]
    print(HEADING)
    for model, size, modes in cases:
        path = folder / "model.drn"
        models.write_drn(path, model(1, size), number=float)
        for mode, name in [(mode, name) for mode, names in modes.items() for name in names]:
            row(model.__name__, size, path, name, mode)


def slow(folder: Path) -> None:
    """Both get UMB, which Storm loads some thirty times as fast as DRN."""
    cases = [
        (slow_models.walkers, (4, 100), ["Pmin"]),
        (slow_models.walkers, (3, 400), ["Pmin"]),
        (slow_models.consensus, (4, 4), ["Pmin", "Rmin"]),
        (slow_models.consensus, (6, 2), ["Pmin", "Pmax", "Rmin"]),
        (slow_models.grid, (2, 150), ["Pmin"]),
        (slow_models.grid, (3, 30), ["Pmin"]),
        *[(slow_models.waiting, (size,), ["Pmax"]) for size in (2_000, 20_000, 200_000)],
    ]
    print(HEADING)
    for model, parameters, names in cases:
        states, path = model(*parameters), folder / "model.umb"
        models.write_drn(folder / "model.drn", states, number=float)
        stormpy.io.export_to_umb(storm.load(folder / "model.drn", False), str(path))
        for name in names:
            row(f"{model.__name__}({', '.join(map(str, parameters))})", len(states), path, name, "sound")


def row(title: str, size: int, path: Path, name: str, mode: str) -> None:
    """Times both tools on one question, and checks that they agree."""
    text, arguments = QUESTIONS[name]
    our_seconds, _, answer = measured([LR, "solve", "--json", path, *arguments, *["--exact"] * (mode == "exact")])
    seconds, _, output = measured([*STORM, mode, path, text], limit=120)
    value = ends(json.loads(answer))[0]
    assert not output or abs(float(output.split()[-1]) - value) < 1e-4 * max(1, value)
    theirs = f"{seconds:.2f} s" if output else f"no answer in {seconds:.0f} s"
    print(f"| {title} | {size:,} | {name} | {mode} | {our_seconds:.2f} s | {theirs} |", flush=True)


def alone(_, *arguments):
    seconds, memory, output = measured([LR, *arguments])
    print(f"{output}lr {' '.join(arguments)}: {seconds:.2f} s, {memory:.0f} MiB")


if __name__ == "__main__":
    known = {"ring": ring, "courteous": courteous, "builds": builds, "solve": solve, "slow": slow, "lr": alone}
    comparison = known.get("".join(sys.argv[1:2])) or sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        comparison(Path(scratch), *sys.argv[2:])
