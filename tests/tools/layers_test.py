"""The lint that holds the direction of includes."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).parents[2]


def check(root):
    command = [sys.executable, ROOT / "tools/check_layers.py", root]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    return result.returncode, result.stderr


def check_tree(changes):
    files = {
        "docs/developing.md": "| `nodes/low/` | |\n| `nodes/high/` | |\n",
        "nodes/low/a.h": "int a;\n",
        "nodes/high/b.h": '#include "facetflow/nodes/low/a.h"\nint b;\n',
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, text in (files | changes).items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_text(text)
        return check(folder)


class Layers(unittest.TestCase):
    def assert_refused(self, changes, message):
        status, errors = check_tree(changes)
        self.assertEqual(status, 1)
        self.assertIn(message, errors)

    def test_includes_from_lower_folders_pass(self):
        self.assertEqual(check_tree({}), (0, ""))

    def test_an_include_from_a_higher_folder_is_located_however_it_is_spelt(self):
        for header in ('"facetflow/nodes/high/b.h"', "<facetflow/nodes/high/b.h>"):
            self.assert_refused(
                {"nodes/low/a.cpp": f"\n#include {header}\n"},
                "nodes/low/a.cpp:2: nodes/low/ may not include from nodes/high/",
            )
        self.assert_refused({"nodes/low/a.cpp": '#include "../high/b.h"\n'}, "a.cpp:1: name")

    def test_a_public_name_counts_as_the_header_that_it_stands_for(self):
        name = {"nodes/low/b.h": '#pragma once\n// Public.\n#include "facetflow/nodes/high/b.h"\n'}
        self.assertEqual(check_tree(name), (0, ""))
        user = {"nodes/low/a.cpp": '#include "facetflow/nodes/low/b.h"\n'}
        self.assert_refused(name | user, "may not include from nodes/high/")

    def test_the_table_and_the_tree_must_agree(self):
        self.assert_refused({"nodes/new/c.h": "int c;\n"}, "add nodes/new/ to the layout")
        self.assert_refused({"docs/developing.md": "| `nodes/old/` | |\n"}, "lists nodes/old/")


if __name__ == "__main__":
    unittest.main()
