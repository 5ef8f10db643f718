"""assimp reads every format that facetflow writes and it knows, and finds the same mesh."""

import shutil
import struct
import subprocess
import unittest

import numpy as np
from mesh_files import FormatTest, Obj

COLORED = """COFF
# a licence
# <of two> lines
4 4 0
0 0 0 255 0 0 255
1 0 0 0 255 0 255
0 2 0 0 0 255 128
0 0 3 0 0 0 255
3 0 2 1
3 0 1 3
3 1 2 3
3 0 3 2
"""


def corners(obj):
    return obj.points[np.ravel(obj.faces)]


@unittest.skipUnless(shutil.which("assimp"), "the assimp command is not installed")
class AssimpTest(FormatTest):
    def seen(self, name):
        subprocess.run(
            ["assimp", "export", name, "seen.obj"], cwd=self.folder, check=True, capture_output=True
        )
        return Obj(self.folder / "seen.obj")

    def test_it_finds_the_faces_and_colours(self):
        self.write("a.off", COLORED)
        wanted = self.obj("a.off")
        for suffix in ("obj", "ply", "off", "stl", "gltf", "glb", "3mf"):
            with self.subTest(suffix):
                found = self.seen(self.convert("a.off", f"b.{suffix}").name)
                self.assert_close(corners(found), corners(wanted))
                # It leaves OFF's colours as bytes, and does not know 3MF's.
                if suffix not in ("stl", "off", "3mf"):
                    self.assert_close(found.colors[found.faces[0]], wanted.colors[wanted.faces[0]])

    def test_the_bytes_of_an_stl_header_do_not_spoil_a_text_file(self):
        facet = struct.pack("<12fH", 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0)
        header = b"COLOR=\xa0\n\0\xff".ljust(80)
        (self.folder / "a.stl").write_bytes(header + struct.pack("<I", 1) + facet)
        for name in ("b.obj", "b.ply", "b.off"):
            self.assertIn("COLOR=\\xa0  \\xff\n", self.as_text("a.stl", name).read_text("ascii"))
            self.assertEqual(len(self.seen(name).faces), 1)
        self.assertEqual(self.convert("a.stl", "b.stl").read_bytes()[:80], header)


if __name__ == "__main__":
    unittest.main()
