"""The study of graphs lists every graph, and repeats its tables."""

import subprocess
import sys
import unittest
from collections import Counter

import graphs
from common import ROOT


class Study(unittest.TestCase):
    def test_the_number_of_connected_multigraphs(self) -> None:
        """These are the counts of connected loopless multigraphs by edges, up to isomorphism."""
        counts = Counter(len(edges) for edges in graphs.connected_graphs(5))
        self.assertEqual([counts[size] for size in range(1, 6)], [1, 2, 5, 12, 33])

    def test_the_first_rows_of_the_page(self) -> None:
        command = [sys.executable, ROOT / "tools/graphs.py", "--philosophers", "3"]
        output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        rows = [line for line in output.splitlines() if line.startswith(("| 1 |", "| 2 |", "| 3 |"))]
        page = (ROOT / "docs/graphs.md").read_text().splitlines()
        self.assertEqual(len(rows), 6)
        self.assertEqual([row for row in rows if row not in page], [])
