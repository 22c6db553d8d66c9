"""Every command in the help and in the docs runs and prints what is shown, and every link leads somewhere."""

import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from common import LR, ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("crates/*/README.md"))]
PLENTY = "--dry-run --memory 16TiB"
# What runs in place of a command that takes hours, a cluster, or a build of its own.
STAND_INS = [
    (r"^(lr .*?) +# slow", rf"\1 {PLENTY}"),
    (r"--memory \S+ (.*--dry-run --memory)", r"\1"),
    (r"^(?:mpirun|srun) .*? (lr .*)", rf"\1 {PLENTY} --ranks 4"),
    (r"^cargo run --release --", "lr"),
    (r"^cargo install (.*)--path (\S+)", rf"cargo tree --depth 0 \1--manifest-path '{ROOT}'/\2/Cargo.toml"),
    (r"^cargo bench -p lr-benches --bench (\w+).*", rf"test -f '{ROOT}'/benches/\1.rs"),
    (r"^tools/python (\S+.*?) *(#.*)?$", rf"cd '{ROOT}' && tools/python \1 --help"),
    (r"^sudo apt-get install", "dpkg --status"),
]
# `.ci/run` does this itself.
ELSEWHERE = {"cargo test --workspace"}


def blocks(language):
    return [block for page in PAGES for block in re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)]


def comparable(output):
    """Its words, line by line, without the time that a row took."""
    return [re.sub(r"  +[\d.]+ m?s$", "", line).split() for line in output.strip().splitlines()]


class Docs(unittest.TestCase):
    def setUp(self):
        """Commands can use the docs' algorithms and scripts."""
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        for text in blocks("lra"):
            (self.folder / f"{text.split()[1]}.lra").write_text(text)
        for text in blocks("lr"):
            (self.folder / text.split()[1]).write_text(text)

    def output_of(self, line):
        """A line that should not succeed says so in a comment, as in `# exits 1`."""
        environment = {**os.environ, "PATH": f"{Path(LR).parent}:{os.environ['PATH']}"}
        done = subprocess.run(line, shell=True, cwd=self.folder, env=environment, capture_output=True, text=True, check=False)
        status = re.search(r"exits (\d)", line)
        self.assertEqual(done.returncode, int(status[1]) if status else 0, f"{line}\n{done.stderr}")
        return done.stdout

    def test_commands_in_the_docs(self):
        lines = [line for block in blocks("sh") for line in block.replace("\\\n", "").splitlines() if not line.startswith("#")]
        self.assertGreater(len(lines), 40)
        for line in dict.fromkeys(line for line in lines if line not in ELSEWHERE):
            for pattern, replacement in STAND_INS:
                line = re.sub(pattern, replacement, line)
            self.output_of(line)

    def test_output_in_the_docs(self):
        self.assertGreater(len(blocks("console")), 5)
        for block in blocks("console"):
            command, shown = block.removeprefix("$ ").split("\n", 1)
            printed = self.output_of(command).split("\nA range runs")[0]
            self.assertEqual(comparable(printed), comparable(shown), command)

    def test_examples_in_the_help(self):
        def help_of(*command):
            return subprocess.run([LR, *command, "--help"], capture_output=True, text=True, check=False).stdout

        commands = re.findall(r"^  ([a-z]+)  ", help_of().split("Options:")[0], re.MULTILINE)
        examples = [re.findall(r"^  (lr .*)", help_of(command), re.MULTILINE) for command in commands if command != "help"]
        self.assertTrue(examples and all(examples))
        for line in (line for shown in examples for line in shown):
            self.output_of(line + " # exits 1" * ("explain" in line))

    def test_links(self):
        for page in PAGES:
            for link in re.findall(r"\]\((?!https:)([^)]+)", page.read_text()):
                path, _, anchor = link.partition("#")
                target = page.parent / path if path else page
                self.assertTrue(target.exists(), f"{page.name}: {link}")
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor else [""]
                self.assertIn(anchor, [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings], f"{page.name}: {link}")
