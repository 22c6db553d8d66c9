"""Every lr command in the help and in a `sh` block of the docs runs, and every link leads somewhere."""

import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from common import LR, ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("crates/*/README.md"))]


class Docs(unittest.TestCase):
    def run_all(self, lines):
        """A line that should not succeed says so in a comment, as in `# exits 1`. It can use the docs' algorithms."""
        environment = {**os.environ, "PATH": f"{Path(LR).parent}:{os.environ['PATH']}"}
        with tempfile.TemporaryDirectory() as folder:
            for page in PAGES:
                for text, name in re.findall(r"```lra\n(algorithm (\S+).*?)```", page.read_text(), re.DOTALL):
                    (Path(folder) / f"{name}.lra").write_text(text)
            for line in lines:
                done = subprocess.run(line, shell=True, cwd=folder, env=environment, capture_output=True, text=True, check=False)
                status = re.search(r"exits (\d)", line)
                self.assertEqual(done.returncode, int(status[1]) if status else 0, f"{line}\n{done.stderr}")

    def test_commands_in_the_docs(self):
        blocks = [block for page in PAGES for block in re.findall(r"```sh\n(.*?)```", page.read_text(), re.DOTALL)]
        lines = [line for block in blocks for line in block.splitlines() if line.startswith("lr ") and "# slow" not in line]
        self.assertGreater(len(lines), 20)
        self.run_all(dict.fromkeys(lines))

    def test_examples_in_the_help(self):
        def help_of(*command):
            return subprocess.run([LR, *command, "--help"], capture_output=True, text=True, check=False).stdout

        commands = re.findall(r"^  ([a-z]+)  ", help_of().split("Options:")[0], re.MULTILINE)
        examples = [re.findall(r"^  (lr .*)", help_of(command), re.MULTILINE) for command in commands if command != "help"]
        self.assertTrue(examples and all(examples))
        self.run_all(line + " # exits 1" * ("explain" in line) for own in examples for line in own)

    def test_links(self):
        for page in PAGES:
            for link in re.findall(r"\]\((?!https:)([^)#]+)", page.read_text()):
                self.assertTrue((page.parent / link).exists(), f"{page.name}: {link}")
