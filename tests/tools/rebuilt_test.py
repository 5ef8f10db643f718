"""What has been built again from other source is not served the old build's results."""

import os
import re
import subprocess
import unittest
from pathlib import Path

from harness import FACETFLOW, ScratchTest

PLUGIN = """
#include "facetflow/framework/plugin.h"

extern "C" double answer();

static void add(facetflow::Registry& registry) {
  registry.add_node("Mine", "answer", [](facetflow::NodeDeclaration& node) {
    node.describe("Answers.");
    const auto value = node.output<double>("value", "");
    node.run([=](facetflow::Call& call) { call.set(value, answer()); });
  });
}

FACETFLOW_PLUGIN(add);
"""


class RebuiltTest(ScratchTest):
    def compile(self, *arguments):
        subprocess.run([os.environ["CXX"], "-fPIC", *arguments], cwd=self.folder, check=True)

    def test_a_plugin_counts_by_its_code_and_that_of_its_libraries(self):
        self.write("plugin.cpp", PLUGIN)
        self.write("answer.cpp", 'extern "C" double answer() { return ANSWER; }')
        self.write("ask.yaml", "version: 1\nnodes: {it: {type: answer}}\noutputs: {x: it}")
        release = self.facetflow("--version").split()[-1]
        headers = Path(FACETFLOW).parents[1] / "include"
        self.compile(
            "-c", "-std=c++20", f"-I{headers}", f'-DFACETFLOW_VERSION="{release}"', "plugin.cpp"
        )
        run = ("run", "ask.yaml", "--plugin", "./plugin.so")

        for number, build_id in enumerate(["sha1", "sha1", "none", "none"]):
            linking = ("-shared", f"-Wl,--build-id={build_id}", "-o", "plugin.so")
            self.compile(*linking, "plugin.o", "answer.cpp", f"-DANSWER={number}")
            self.assertEqual(self.facetflow(*run), f"x: {number}\n")
            self.assertIn("cached", self.facetflow(*run, "--dry-run"))

        for number in (7, 8):
            self.compile("-shared", "-o", "libanswer.so", "answer.cpp", f"-DANSWER={number}")
            if number == 7:
                self.compile("-shared", "-o", "plugin.so", "plugin.o", self.folder / "libanswer.so")
            self.assertEqual(self.facetflow(*run), f"x: {number}\n")

    def test_another_build_of_the_program_misses(self):
        self.make_cube("cube.ply")
        run = ("run", "smooth_taubin", "input=cube.ply", "output=out.ply")
        self.facetflow(*run)
        notes = subprocess.check_output(["readelf", "--notes", FACETFLOW], text=True)
        own = bytes.fromhex(re.search(r"Build ID: (\w+)", notes)[1])
        for build_id, is_hit in ((own, True), (own[::-1], False)):
            copy = self.folder / build_id.hex()
            copy.write_bytes(Path(FACETFLOW).read_bytes().replace(own, build_id))
            copy.chmod(0o755)
            plan = subprocess.check_output(
                [copy, *run, "--dry-run"], cwd=self.folder, env=self.environment, text=True
            )
            self.assertEqual("cached" in plan, is_hit, plan)


if __name__ == "__main__":
    unittest.main()
