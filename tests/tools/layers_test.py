"""The lint that holds the direction of dependencies."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).parents[2]


def check(root):
    command = [sys.executable, ROOT / "tools/scripts/check_layers.py", root]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    return result.returncode, result.stderr


def check_tree(changes):
    files = {
        "nodes/1_low/soil/a.h": "int a;\n",
        "nodes/2_high/tree/b.h": '#include "facetflow/nodes/soil/a.h"\nint b;\n',
        "nodes/2_high/bird/c.h": '#include "facetflow/nodes/tree/b.h"\nint c;\n',
        "tools/package/__init__.py": "from . import one, two\n",
        "tools/package/one.py": "",
        "tools/package/two.py": "from .one import name\n",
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

    def test_what_points_one_way_passes(self):
        self.assertEqual(check_tree({}), (0, ""))

    def test_an_include_from_a_higher_layer_is_located_however_it_is_spelt(self):
        for header in ('"facetflow/nodes/tree/b.h"', "<facetflow/nodes/tree/b.h>"):
            self.assert_refused(
                {"nodes/1_low/rock/d.cpp": f"\n#include {header}\n"},
                "nodes/1_low/rock/d.cpp:2: nodes/2_high/tree/b.h lies in a higher layer",
            )
        for header in ("../tree/b.h", "nodes/2_high/tree/b.h"):
            self.assert_refused({"nodes/2_high/bird/c.cpp": f'#include "{header}"'}, "cpp:1: name")

    def test_the_framework_knows_no_nodes(self):
        user = {"framework/e.cpp": '#include "facetflow/nodes/soil/a.h"\n'}
        self.assert_refused(user, "framework/e.cpp:1: nodes/1_low/soil/a.h lies in a higher layer")

    def test_folders_of_one_layer_may_not_use_each_other(self):
        user = {"nodes/2_high/tree/b.cpp": '#include "facetflow/nodes/bird/c.h"\n'}
        self.assert_refused(user, "nodes/2_high/tree/b.cpp:1: uses nodes/2_high/bird/c.h")

    def test_nor_may_python_modules_from_within_a_function(self):
        user = {"tools/package/one.py": "def name():\n    from . import two\n"}
        self.assert_refused(user, "tools/package/one.py:2: uses tools/package/two.py")

    def test_nor_may_the_modules_of_the_graph_compiler(self):
        files = {
            "framework/graph/a.h": "int a;\n",
            "framework/graph/b.h": '#include "facetflow/framework/graph/a.h"\nint b;\n',
        }
        self.assertEqual(check_tree(files), (0, ""))
        user = {"framework/graph/a.cpp": '#include "facetflow/framework/graph/b.h"\n'}
        self.assert_refused(files | user, "framework/graph/a.cpp:1: uses framework/graph/b.h")

    def test_a_public_name_counts_as_the_header_that_it_stands_for(self):
        name = {"nodes/1_low/soil/b.h": '#pragma once\n#include "facetflow/nodes/tree/b.h"\n'}
        self.assertEqual(check_tree(name), (0, ""))
        user = {"nodes/1_low/rock/d.cpp": '#include "facetflow/nodes/soil/b.h"\n'}
        self.assert_refused(name | user, "nodes/2_high/tree/b.h lies in a higher layer")

    def test_a_family_needs_a_layer(self):
        self.assert_refused({"nodes/new/c.h": "int c;\n"}, "nodes/new/: a family belongs in")


if __name__ == "__main__":
    unittest.main()
