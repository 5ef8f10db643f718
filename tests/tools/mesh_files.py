"""What the tests of formats share. They make and inspect files without facetflow's own code."""

import os
import shutil
from pathlib import Path

import numpy as np
from harness import ScratchTest

SQUARE = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]], float)
HALVES = [[0, 1, 2], [0, 2, 3]]


def noise(shape, seed=1):
    """Bytes around a middle grey."""
    return np.random.default_rng(seed).integers(118, 138, shape, dtype="u1")


class Obj:
    def __init__(self, path):
        self.text = path.read_text()
        self.points = np.array([row[:3] for row in self.rows("v")], float)
        self.colors = np.array([row[3:] for row in self.rows("v") if row[3:]], float)
        corners = [[word.split("/") for word in row] for row in self.rows("f")]
        self.faces = [[int(corner[0]) - 1 for corner in face] for face in corners]
        uvs = np.array(self.rows("vt"), float)
        if len(uvs):
            self.uvs = uvs[[int(corner[1]) - 1 for face in corners for corner in face]]

    def rows(self, keyword):
        lines = (line.split() for line in self.text.splitlines())
        return [words[1:] for words in lines if words[:1] == [keyword]]


class FormatTest(ScratchTest):
    def filter(self, graph, source, output, *settings):
        """Returns the output's path. tools/scripts/try-readers asks for copies of all outputs."""
        self.facetflow("run", graph, f"input={source}", f"output={output}", "--quiet", *settings)
        if keep := os.environ.get("FACETFLOW_KEEP_OUTPUTS"):
            copy = Path(keep) / self.id().removeprefix("__main__.")
            shutil.copytree(self.folder, copy, dirs_exist_ok=True)
            with open(copy / "outputs.txt", "a") as names:
                print(output, file=names)
        return self.folder / output

    def convert(self, source, output):
        return self.filter("convert", source, output)

    def obj(self, source):
        return Obj(self.convert(source, "as_obj/mesh.obj"))

    def move(self, source, output, value):
        """To where a formula in the position p says."""
        self.write(
            "move.yaml",
            "version: 1\ninputs: {input: mesh}\nnodes:\n"
            f"  to: {{type: compute, with: {{p: input}}, value: '{value}'}}\n"
            "  moved: {type: set_points, mesh: input, points: to}\noutputs: {output: moved}",
        )
        return self.filter("move.yaml", source, output)

    def as_text(self, source, output):
        self.write(
            "text.yaml",
            "version: 1\ninputs: {input: mesh}\nparams: {output: {}}\nnodes:\n"
            "  written: {type: write_mesh, mesh: input, path: $output, encoding: ascii}",
        )
        return self.filter("text.yaml", source, output)

    def refusal(self, source):
        self.facetflow("run", "convert", f"input={source}", "output=refused.ply", status=1)
        self.assertFalse((self.folder / "refused.ply").exists())
        self.assertIn(source, self.errors)
        return " ".join(self.errors.split())

    def assert_close(self, found, wanted, tolerance=1e-6):
        np.testing.assert_allclose(found, wanted, rtol=0, atol=tolerance)
