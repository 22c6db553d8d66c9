"""The report in headless Chromium. Set SCREENSHOTS to a folder to keep pictures of it."""

import os
import shutil
import tempfile
import unittest
from pathlib import Path

from playwright.sync_api import sync_playwright

from common import lr

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


class Report(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.file = Path(cls.enterClassContext(tempfile.TemporaryDirectory())) / "report.html"
        lr("report", "-n", "2..4", "--window", 3, "-o", cls.file)
        cls.own = cls.file.with_name("own.html")
        algorithm = cls.file.with_name("lights.lra")
        algorithm.write_text("algorithm lights\nlocal on: bool\nstep toss when on and (rival(left, on) or rival(right, on)): on := random")
        lr("report", "--algorithm", algorithm, "--graph", "a-b b-c c-a a-d", "all(_) -[expected 1]-> at most 2 on", "-o", cls.own)
        chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
        cls.browser = cls.enterClassContext(sync_playwright()).chromium.launch(executable_path=chromium, args=QUIET)

    def opened(self, width=1280, scheme="light", file=None):
        address = (file or self.file).as_uri()
        page = self.browser.new_page(viewport={"width": width, "height": 800}, color_scheme=scheme)
        trouble = []
        page.on("request", lambda request: request.url == address or trouble.append(request.url))
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("console", lambda message: trouble.append(message.text))
        self.addCleanup(lambda: self.assertEqual(trouble, []))
        page.goto(address)
        return page

    def test_it_shows_the_proof_and_both_charts(self):
        page = self.opened()
        self.assertEqual(page.locator(".arrow").count(), 6)
        self.assertEqual(page.locator(".whole dd.paper, .whole dd.ring").all_inner_texts(), ["1/8", "359/512"])
        self.assertEqual(page.locator("#by-time .legend li").all_inner_texts(), ["n = 2", "n = 3", "n = 4", "proved for every n", "the paper"])
        self.assertEqual(page.locator("#by-size .chart .ring path").count(), 3)
        colours = page.eval_on_selector_all("#by-time .chart g", "all => all.map(own => getComputedStyle(own).color)")
        self.assertEqual(len(set(colours)), 5)
        self.assertRegex(page.inner_text("#answer"), r"^T .* C holds on every ring: .* someone eats within time 13 .* 9/32\.$")
        self.assertEqual(page.locator("#values tr > td:first-child").all_inner_texts(), ["A.3", "A.15", "A.14", "A.11", "A.1", "main", "expected"])
        self.assertIn("D< D>", page.locator("#states dt").all_inner_texts())

    def test_it_draws_ones_own_graph_and_plays_ones_own_claim(self):
        page = self.opened(360, file=self.own)
        self.assertIn("is refuted on the graph a-b b-c c-a a-d", page.inner_text("#answer"))
        self.assertEqual([page.locator(part).count() for part in (".seat", ".fork", ".tie", ".arrow")], [4, 0, 8, 0])
        self.assertLessEqual(page.evaluate("document.documentElement.scrollWidth"), 360)
        for _ in range(25):
            page.keyboard.press("ArrowRight")
        self.assertGreater(int(page.inner_text("#clock")), 2)
        shown = page.locator("#table .state").all_text_contents()
        self.assertLessEqual(set(shown), set(page.locator("#states dt").all_inner_texts()))
        if folder := os.environ.get("SCREENSHOTS"):
            page.screenshot(path=f"{folder}/own.png", full_page=True)

    def test_it_fits_a_phone_and_follows_the_colour_scheme(self):
        for width, scheme in [(360, "dark"), (360, "light"), (800, "light"), (1100, "dark"), (1280, "light")]:
            page = self.opened(width, scheme)
            self.assertLessEqual(page.evaluate("document.documentElement.scrollWidth"), width)
            red = int(page.evaluate("getComputedStyle(document.body).backgroundColor")[4:].split(",")[0])
            self.assertEqual(red < 64, scheme == "dark")
            if folder := os.environ.get("SCREENSHOTS"):
                page.screenshot(path=f"{folder}/{width}-{scheme}.png", full_page=True)

    def test_the_keyboard_plays_the_adversary_to_the_end(self):
        page = self.opened()
        start = page.inner_html("#table")
        self.assertEqual((page.locator(".seat").count(), page.locator(".fork").count(), page.inner_text("#chance")), (3, 3, "361/512"))
        while page.get_attribute("#next", "aria-disabled") == "false":
            page.keyboard.press("ArrowRight")
        self.assertEqual((page.inner_text("#clock"), page.inner_text("#chance")), ("14", "0"))
        page.keyboard.press("ArrowLeft")
        self.assertEqual(page.inner_text("#clock"), "13")
        page.keyboard.press("Home")
        self.assertEqual(page.inner_html("#table"), start)

        page.keyboard.press("Tab")
        page.keyboard.press("Tab")
        while "flips" not in page.inner_text("#story"):
            page.keyboard.press("Enter")
        page.keyboard.press("Enter")
        hoped = page.inner_html("#table")
        page.keyboard.press("ArrowLeft")
        page.keyboard.press("o")
        self.assertNotEqual(page.inner_html("#table"), hoped)

    def written(self, *arguments):
        file = self.file.with_name(f"{self.id()}.html")
        lr("report", *arguments, "-o", file)
        return file

    def test_refuted_arrows_stand_out(self):
        page = self.opened(file=self.written("-n", 2, "--window", 2, "--algorithm", "always-left"))
        colours = [page.eval_on_selector(part, "arrow => getComputedStyle(arrow).color") for part in (".arrow.refuted", ".arrow:not(.refuted)")]
        self.assertNotEqual(*colours)
        self.assertNotIn("≥", page.inner_text(".arrow.refuted"))

    def test_a_false_lemma_is_said_first(self):
        page = self.opened(file=self.written("-n", 3, "--window", 2, "--algorithm", "takes-held-fork"))
        self.assertIn("Lemma 6.1", page.inner_text("#answer"))

    def test_the_forks_of_any_algorithm_name_their_variables_and_look_held(self):
        page = self.opened(file=self.written("-n", 2, "--algorithm", "courteous", "T -[6, ?]-> C"))
        times_held = 0
        while page.get_attribute("#next", "aria-disabled") == "false":
            page.keyboard.press("ArrowRight")
            taken = sum("res: taken" in fork for fork in page.locator("#table .stored").all_text_contents())
            self.assertEqual(page.locator("#table .fork.held").count(), taken)
            times_held += taken
        self.assertGreater(times_held, 0)

    def test_a_broken_invariant_is_stepped_through_and_listed(self):
        algorithm = self.file.with_name("lock.lra")
        algorithm.write_text(
            "algorithm lock\nglobal held: bool = false\nstates Idle, Seen, Inside\nstep look when Idle and not held: goto Seen\n"
            "step take when Seen: held := true; goto Inside\ninvariant alone: at most one Inside"
        )
        page = self.opened(file=self.written("-n", 3, "--algorithm", algorithm, "alone", "deadlock"))
        self.assertIn("on 3 processes", page.inner_text("#answer"))
        steps = 0
        while page.get_attribute("#next", "aria-disabled") == "false":
            page.keyboard.press("ArrowRight")
            steps += 1
        self.assertEqual((steps, page.locator("#table .state").all_text_contents().count("Inside")), (4, 2))
        self.assertEqual((page.inner_text("#globals"), page.inner_text("#story")), ("held = true", "This configuration breaks the invariant."))
        self.assertEqual([table.locator("tbody tr").count() for table in page.locator("#traces table").all()], [5, 3])

    def test_nodes_are_drawn_and_move_together(self):
        page = self.opened(file=self.written("--algorithm", "luby", "--graph", "a-b b-c c-a a-d d-e"))
        self.assertEqual([page.locator(f"#table {part}").count() for part in (".seat", ".tie", ".seat.moving")], [5, 5, 5])
        self.assertIn("In this round", page.inner_text("#story"))
        for name in ("herman", "dijkstra", "graph-colouring", "pnueli-zuck"):
            page = self.opened(file=self.written("--algorithm", name, "-n", 3))
            page.keyboard.press("ArrowRight")
            self.assertEqual(len([state for state in page.locator("#table .state").all_text_contents() if state]), 3)

    def test_a_sweep_is_drawn_as_a_curve(self):
        page = self.opened(360, file=self.written("--algorithm", "herman", "-n", "5,7", "--const", "bias=0.3..0.7:0.1", "stabilise"))
        self.assertEqual(page.locator(".sweep .legend li").all_inner_texts(), ["n = 5", "n = 7"])
        self.assertIn("bias", page.locator(".sweep .chart text").all_text_contents())
        self.assertEqual(page.locator("#values tr > td:first-child").count(), 5)
        self.assertLessEqual(page.evaluate("document.documentElement.scrollWidth"), 360)
        page = self.opened(file=self.written("--algorithm", "shared-coin", "-n", "2..5"))
        self.assertEqual([title.split(":")[0] for title in page.locator(".sweep h2").all_inner_texts()], ["heads", "disagree", "fastest"])
        self.assertEqual(page.locator("#by-size .chart .ring path").count(), 4)
        self.assertIn("processes", page.locator(".sweep .chart text").all_text_contents())

    def test_an_adversary_that_helps_is_played_to_the_target(self):
        page = self.opened(file=self.written("-n", 2, "all(F) -[expected flip at least 2]-> C"))
        self.assertIn("is refuted", page.inner_text("#answer"))
        while page.get_attribute("#next", "aria-disabled") == "false":
            page.keyboard.press("ArrowRight")
        self.assertIn("C", page.locator("#table .state").all_text_contents())

    def test_every_cell_is_printed_and_no_button(self):
        # This is about the width of an A4 page.
        page = self.opened(720)
        page.emulate_media(media="print")
        self.assertFalse(page.is_visible("#next"))
        ends = page.eval_on_selector_all("#values td:not(:empty)", "cells => cells.map(cell => cell.getBoundingClientRect().right)")
        self.assertTrue(len(ends) > 30 and all(0 < end <= 720 for end in ends), ends)

    def test_next_stays_under_the_finger(self):
        page = self.opened(360)
        places = set()
        for _ in range(30):
            page.click("#next")
            places.add(page.eval_on_selector("#next", "button => Math.round(button.getBoundingClientRect().top + scrollY)"))
        self.assertEqual(len(places), 1)
