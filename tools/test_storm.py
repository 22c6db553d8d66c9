"""Real Storm loads what lr exports, and agrees with what lr solves."""

import itertools
import json
import re
import tempfile
import unittest
from fractions import Fraction
from pathlib import Path

import stormpy
import stormpy.io

import models
import slow_models
import storm
from common import ROOT, ends, lr

REFERENCE = json.loads((ROOT / "crates/lr-verify/tests/verify/reference.json").read_text())["rings"]


class WithFolder(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))


class Exports(WithFolder):
    def test_prism_source_and_its_properties(self):
        for size in "23":
            path = self.folder / "ring.prism"
            lr("export", "-n", size, "--format", "prism", "-o", path)
            text = path.with_suffix(".props").read_text()
            program = stormpy.parse_prism_program(str(path))
            self.assertEqual(len(stormpy.parse_properties(text, program)), 6)
            misses = [storm.filtered(path, line) for line in text.splitlines() if line.startswith('"')]
            self.assertEqual([str(1 - miss) for miss in misses], list(REFERENCE[size]["min_probability"].values()))

    def test_long_denominators_and_vacuous_claims_load(self):
        algorithm, path = self.folder / "tiny.lra", self.folder / "tiny.prism"
        algorithm.write_text(
            "algorithm tiny\nlocal on: bool = false\n"
            "step flip when not on: random case 1/4000000000: on := true case 3999999999/4000000000: skip end\n"
            "check never: at least 3 on -[1, ?]-> all(on)\ncheck soon: all(_) -[1, ?]-> some(on)"
        )
        lr("export", "-n", 2, "--algorithm", algorithm, "-o", path)
        lines = path.with_suffix(".props").read_text().splitlines()
        misses = [storm.filtered(path, line) for line in lines if line.startswith('"')]
        self.assertEqual(misses, [Fraction(3999999999, 4000000000) ** 2])

    def test_explicit_models_give_every_arrow(self):
        for size, suffix in [(size, suffix) for size in "23" for suffix in ("drn", "umb")]:
            path = self.folder / f"ring.{suffix}"
            for arrow in lr("verify", "-n", size):
                source, rest = arrow["claim"].split(" -[")
                time, target = int(rest.split(",")[0]), rest.split("-> ")[1]
                labels = " | ".join(f'"{name}"' for name in target.split(" | "))
                lr("export", "-n", size, "--from", source, "--until", target, "-o", path)
                miss = storm.initial_value(storm.load(path, False), f'Pmax=? [F{{"time"}}>={time + 1} !({labels})]', "sound")
                self.assertAlmostEqual(1 - miss, Fraction(REFERENCE[size]["min_probability"][arrow["name"]]), places=5)

    def test_the_three_formats_are_one_model(self):
        sizes = set()
        for suffix in ("drn", "umb", "prism"):
            path = self.folder / f"ring.{suffix}"
            lr("export", "-n", 3, "-o", path)
            if suffix == "prism":
                path.write_text(path.read_text().replace("min(ticks+1, 14)", "0"))
                model = stormpy.build_model(stormpy.parse_prism_program(str(path)), options=stormpy.BuilderOptions(build_full=True))
            else:
                model = storm.load(path, False)
            labelled = [len(list(model.labeling.get_states(name))) for name in ["paid", "T", "RT", "in_T", "in_RT", "in_F", "in_G", "in_P", "in_C"]]
            sizes.add((model.nr_states, model.nr_choices, model.nr_transitions, *labelled))
            self.assertEqual((labelled[0], list(model.reward_models)), (REFERENCE["3"]["configurations"], ["time"]))
        self.assertEqual(len(sizes), 1)


class OtherAlgorithms(WithFolder):
    """Storm finds on each export what lr finds with all its reductions."""

    CASES = (
        ("lehmann-rabin", "a-b b-a b-c", "T", 13, "C"),
        ("lehmann-rabin", "parallel:3", "G", 5, "P"),
        ("timed-exit", "ring:2", "T", 13, "C"),
        ("courteous", "ring:2", "T", 13, "C"),
        ("priorities", "parallel:2", "T", 6, "C"),
        ("priorities", "path:2", "T", 5, "C"),
        ("israeli-jalfon", "ring:2", "Tokens", 3, "Stable"),
        ("israeli-jalfon", "ring:5", "Tokens", 6, "Stable"),
        ("colouring", "ring:4", "Any", 3, "Stable"),
        ("graph-colouring", "a-b b-c c-a c-d d-e", "Any", 3, "Stable"),
        ("graph-colouring", "ring:4", "Any", 3, "Stable"),
        ("dijkstra", "ring:4", "Any", 9, "Stable"),
        ("pnueli-zuck", "2", "Waiting", 12, "Served"),
    )
    IN_ROUNDS = (
        ("herman", "ring:7", "Any", 4, "Stable"),
        ("luby", "a-b b-c c-a a-d", "Init", 5, "Done"),
        ("graph-colouring", "ring:4", "Any", 3, "Stable"),
    )

    def runs(self):
        """Each case with its clock, and the arguments that say where it runs."""
        for (name, graph, *claim), clock in [*itertools.product(self.CASES, ("unit-time", "steps")), *itertools.product(self.IN_ROUNDS, ["rounds"])]:
            yield name, graph, clock, claim, ["--algorithm", name, "-n" if graph.isdigit() else "--graph", graph, "--clock", clock]

    def assert_encloses(self, record, value):
        lower, upper = ends(record)
        self.assertTrue(lower - 1e-5 <= value <= upper + 1e-5, f"{record} for {float(value)}")

    def test_explicit_models(self):
        for name, graph, clock, (source, time, target), place in self.runs():
            arrow = lr("check", *place, f"{source} -[{time}, ?]-> {target}")[0]
            expected = lr("expected", *place, source, target, statuses=(0, 1))[0]
            for suffix in ("drn", "umb"):
                with self.subTest(name=name, graph=graph, clock=clock, suffix=suffix):
                    path = self.folder / f"model.{suffix}"
                    lr("export", *place, "--from", source, "--until", target, "-o", path)
                    model = storm.load(path, False)
                    miss = storm.initial_value(model, f'Pmax=? [F{{"time"}}>={time + 1} !"{target}"]', "sound")
                    if clock != "unit-time":
                        # The first step chooses the source.
                        miss = 1 - storm.initial_value(model, f'Pmin=? [F<={time + 1} "{target}"]', "sound")
                    self.assert_encloses(arrow, 1 - miss)
                    self.assert_encloses(expected, storm.initial_value(model, 'R{"time"}max=? [C]', "sound"))

    def test_prism_source_and_its_properties(self):
        fractions = 0
        path = self.folder / "model.prism"
        for name, graph, clock, _, place in self.runs():
            lr("export", *place, "-o", path)
            properties = re.findall(r'^// (.*)\n(".*)', path.with_suffix(".props").read_text(), re.MULTILINE)
            self.assertTrue(properties or (name, clock) == ("dijkstra", "unit-time"))
            for claim, text in properties:
                with self.subTest(name=name, graph=graph, clock=clock, claim=claim):
                    value = storm.filtered(path, text)
                    value = 1 - value if clock == "unit-time" else value
                    self.assertEqual(ends(lr("check", *place, "--exact", claim, statuses=(0, 1))[0]), (value, value))
                    fractions += value not in (0, 1, float("inf"))
        self.assertGreater(fractions, 20)

    def test_prism_source_has_globals_roles_and_counts(self):
        algorithm, path = self.folder / "quorum.lra", self.folder / "quorum.prism"
        algorithm.write_text(
            "algorithm quorum\nrole chair = id = 0\nglobal open: bool = true\nlocal vote: {none, yes, no} = none\n"
            "step cast when open and vote != yes: vote := random {yes, no}\n"
            "step close when chair and open and 2 * count(p in processes: p.vote = yes) > n: open := false\n"
            "class closed = not open\ncheck soon: Init -[7, ?]-> some(closed)"
        )
        for clock in ("unit-time", "steps"):
            place = ["--algorithm", algorithm, "-n", 4, "--clock", clock]
            lr("export", *place, "-o", path)
            value = storm.filtered(path, path.with_suffix(".props").read_text().splitlines()[-1])
            value = 1 - value if clock == "unit-time" else value
            self.assertEqual(ends(lr("check", *place, "--exact", "soon")[0]), (value, value))
            self.assertTrue(0 < value < 1)


class OtherForms(WithFolder):
    CLAIMS = """
        cost work = toss + yield / 2
        check c1: Init -[eventually, ?]-> all(Won) while !some(Lost)
        check c2: Init -[eventually, ?]-> some(Won)
        check c3: Init -[3, ?]-> some(Won) while !all(Waiting)
        check c4: Init -[3, at most ?]-> some(Won)
        check c5: Init -[eventually, at most ?]-> all(Lost) while !some(Won)
        check c6: Init -[expected work ?]-> all({Won, Lost})
        check c7: Init -[expected toss at least ?]-> all({Won, Lost})
        check c8: Init -[expected at least ?]-> all({Won, Lost})
        check c9: Init -[n + 2, ?]-> some(Won)
    """
    RACE = """algorithm race
        states Tossing, Waiting, Won, Lost
        step toss when Tossing: random case 1/3: goto Won case 2/3: goto Waiting end
        step yield when Waiting:
          if some(p in others: p.Waiting) then goto Tossing else random case 1/2: goto Lost case 1/2: goto Tossing end end
    """

    def compare(self, place, has_ticks):
        """Compares each property of the export, and returns the names of those whose value is neither 0 nor 1."""
        path, fractions = self.folder / "model.prism", set()
        lr("export", *place, "-o", path)
        for claim, name, text in re.findall(r'^// (.*)\n"(\w+)"(.*)', path.with_suffix(".props").read_text(), re.MULTILINE):
            with self.subTest(place=place, claim=claim):
                value = storm.filtered(path, text)
                is_a_miss = has_ticks and "expected" not in claim and "at most" not in claim
                value = 1 - value if is_a_miss else value
                self.assertEqual(ends(lr("check", *place, "--exact", claim, statuses=(0, 1))[0]), (value, value))
                fractions |= set() if value in (0, 1) else {name.removeprefix("claim_")}
        return fractions

    def test_each_form_under_each_clock_and_adversary(self):
        algorithm = self.folder / "race.lra"
        algorithm.write_text(self.RACE + self.CLAIMS)
        for options in (["unit-time"], ["steps"], ["steps", "--adversary", "uniform"], ["rounds"]):
            fractions = self.compare(["--algorithm", algorithm, "-n", 2, "--clock", *options], options == ["unit-time"])
            self.assertGreaterEqual(len(fractions), 6, options)

    def test_the_library(self):
        for name, wanted in [("shared-coin", "heads disagree slowest fastest"), ("itai-rodeh", "messages"), ("itai-rodeh-sync", "phases first")]:
            self.assertEqual(self.compare(["--algorithm", name, "-n", 3], False), set(wanted.split()))

    def test_explicit_models_carry_the_costs(self):
        for suffix in ("drn", "umb"):
            path = self.folder / f"model.{suffix}"
            lr("export", "--algorithm", "itai-rodeh", "-n", 4, "--from", "Init", "--until", "Elected", "-o", path)
            value = storm.initial_value(storm.load(path, False), 'R{"cost_messages"}max=? [F "Elected"]', "sound")
            self.assertAlmostEqual(value, Fraction(240, 7), places=3)


class Solving(WithFolder):
    def assert_solves(self, path, arguments, truth):
        self.assertEqual(ends(lr("solve", path, "--reach", "goal", "--exact", *arguments)[0]), (truth, truth))
        lower, upper = ends(lr("solve", path, "--reach", "goal", *arguments)[0])
        self.assertTrue(lower <= truth <= upper and (lower == upper or upper - lower <= max(1, truth) / 10**6))

    def test_random_models_in_every_format(self):
        for seed in range(60):
            states, initial = models.tangled(seed, 12 + seed), seed % 7
            drn, umb, tra = (self.folder / f"model.{suffix}" for suffix in ("drn", "umb", "tra"))
            models.write_drn(drn, states, initial)
            models.write_explicit(tra, states, initial)
            stormpy.io.export_to_umb(storm.load(drn, False), str(umb))
            # Storm's own bound on reward runs out of memory on some of these, so it gets a counter instead.
            models.write_drn(self.folder / "counted.drn", models.with_budget(states, 4), initial)
            model, counted = storm.load(drn, True), storm.load(self.folder / "counted.drn", True)
            for optimum in ("min", "max"):
                for theirs, text, arguments in [
                    (model, f'P{optimum}=? [F "goal"]', []),
                    (counted, f'P{optimum}=? [F "goal"]', ["--reward", "cost", "--within", 4]),
                    (model, f'R{{"cost"}}{optimum}=? [F "goal"]', ["--reward", "cost", "--expected"]),
                ]:
                    truth = storm.initial_value(theirs, text, "exact")
                    for path in (drn, umb, tra):
                        with self.subTest(seed=seed, optimum=optimum, arguments=arguments, file=path.name):
                            self.assert_solves(path, [f"--{optimum}", *arguments], truth)

    def test_storm_reads_the_property_that_is_printed_and_agrees(self):
        path, compared = self.folder / "model.drn", 0
        for seed in range(20):
            states = models.tangled(seed, 14 + seed)
            states = [(labels + ["safe"] * (state % 5 != 4), listed) for state, (labels, listed) in enumerate(states)]
            models.write_drn(path, states)
            for question in [["safe U goal"], ["safe U goal", "--within", 6], ["goal | !safe", "--expected"], ["goal & safe", "--within", 5]]:
                for optimum in ("--min", "--max"):
                    record = lr("solve", path, optimum, "--exact", "--reach", *question)[0]
                    truth = storm.initial_value(storm.load(path, True), record["property"], "exact")
                    self.assertEqual(ends(record), (truth, truth), (seed, record))
                    compared += truth not in (0, 1, float("inf"))
        self.assertGreater(compared, 40)

    def test_slowly_mixing_models_as_storm_writes_them(self):
        plain, written = self.folder / "model.drn", self.folder / "storm.drn"
        for states in [slow_models.walkers(2, 40), slow_models.consensus(2, 8), slow_models.waiting(300)]:
            models.write_drn(plain, states)
            model = storm.load(plain, True)
            stormpy.io.export_to_drn(model, str(written))
            for optimum in ("min", "max"):
                self.assert_solves(written, [f"--{optimum}"], storm.initial_value(model, f'P{optimum}=? [F "goal"]', "exact"))

    def test_a_chain_that_fools_plain_iteration(self):
        path = self.folder / "ladders.drn"
        models.write_drn(path, models.ladders(40))
        truth = storm.initial_value(storm.load(path, True), 'Pmax=? [F "goal"]', "exact")
        self.assertEqual(truth, Fraction(7, 10))
        self.assertLess(storm.initial_value(storm.load(path, False), 'Pmax=? [F "goal"]', "plain"), truth / 1000)
        self.assert_solves(path, ["--max"], truth)
