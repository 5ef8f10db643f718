"""VTK writes what facetflow reads, and reads what it writes."""

import base64
import struct
import unittest
import zlib

import numpy as np
from mesh_files import FormatTest, Obj
from vtkmodules import vtkCommonCore as core
from vtkmodules import vtkCommonDataModel as model
from vtkmodules import vtkIOLegacy, vtkIOXML
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray, vtk_to_numpy

POINTS = np.array([[x, y, 0.1 * x * y] for y in range(3) for x in range(3)])
CELLS = {
    "Verts": [[8]],
    "Lines": [[0, 4, 8], [2, 6]],
    "Polys": [[0, 1, 4, 3], [1, 2, 5], [1, 5, 4]],
    "Strips": [[6, 3, 7, 4, 8, 5]],
}
CELL_ROWS = [0, 1, 2, 3, 4, 5, 6, 6, 6, 6]  # The strip becomes four triangles.
LEGACY = [
    (".vtk", {"FileVersion": version, "FileType": kind}) for version in (42, 51) for kind in (1, 2)
]
XML = [
    (".vtp", {"DataMode": mode, "EncodeAppendedData": text, "CompressorType": packing} | header)
    for mode, text in ((0, 0), (1, 0), (2, 0), (2, 1))
    for packing in ((0, 1, 2) if mode else (0,))
    for header in ({"HeaderType": 32, "ByteOrder": 0}, {"HeaderType": 64, "BlockSize": 24})
]


def array(name, values):
    if isinstance(values, np.ndarray):
        result = numpy_to_vtk(values, deep=True)
    else:
        result = core.vtkBitArray() if isinstance(values[0], bool) else core.vtkStringArray()
        for value in values:
            result.InsertNextValue(value)
    result.SetName(name)
    return result


def sample():
    data = model.vtkPolyData()
    data.SetPoints(core.vtkPoints())
    data.GetPoints().SetData(array("Points", POINTS))
    for kind, cells in CELLS.items():
        getattr(data, f"Set{kind}")(model.vtkCellArray())
        for cell in cells:
            getattr(data, f"Get{kind}")().InsertNextCell(len(cell), cell)
    by_point, by_cell = data.GetPointData(), data.GetCellData()
    by_point.SetScalars(array("skin", np.arange(27, dtype="u1").reshape(9, 3) * 9))
    by_point.SetVectors(array("flow <speed> %20", 2 * POINTS))
    by_point.SetNormals(array("N", np.tile(np.array([0, 0, 1], "f4"), (9, 1))))
    by_point.SetTCoords(array("uv", POINTS[:, :2].astype("f4") / 2))
    by_point.SetTensors(array("stress", np.arange(81.0).reshape(9, 9)))
    by_point.GetTensors().SetComponentName(1, "x y")
    for name in ("x", "a_x", "a_y", "a_z"):
        by_point.AddArray(array(name, np.arange(9, dtype="i2") - len(name)))
    by_point.AddArray(array("ids", 2**62 + np.arange(9, dtype="i8")))
    by_point.AddArray(array("signed", np.arange(9, dtype="i1") - 4))
    ids = numpy_to_vtkIdTypeArray(np.arange(9), deep=True)
    ids.SetName("original")
    by_point.SetGlobalIds(ids)
    pairs = array("pairs", list("abcdefghijklmnopqr"))
    pairs.SetNumberOfComponents(2)
    by_point.AddArray(pairs)
    by_point.AddArray(array("on", [i % 4 == 0 for i in range(9)]))
    by_cell.SetScalars(array("label", np.arange(7, dtype="i4") + 10))
    by_cell.AddArray(array("organ", ["", "left lung", "é", "x" * 300, "a", "b", "c"]))
    data.GetFieldData().AddArray(array("time", np.array([0.5, 1.5])))
    data.GetFieldData().AddArray(array("patient id", ["0042"]))
    return data


def values_in(group):
    """Each array's role and rows, by its name."""
    found = {}
    for i in range(group.GetNumberOfArrays()):
        own = group.GetAbstractArray(i)
        role = group.IsArrayAnAttribute(i) if hasattr(group, "IsArrayAnAttribute") else -1
        if own.IsA("vtkStringArray") or own.IsA("vtkBitArray"):
            rows = [own.GetValue(row) for row in range(own.GetNumberOfValues())]
        else:
            rows = vtk_to_numpy(own).tolist()
        found[own.GetName()] = (role, rows)
    return found


def cells_in(cells):
    corners, offsets = map(vtk_to_numpy, (cells.GetConnectivityArray(), cells.GetOffsetsArray()))
    return [cell.tolist() for cell in np.split(corners, offsets[1:-1])]


def read(path):
    xml = path.suffix == ".vtp"
    reader = vtkIOXML.vtkXMLPolyDataReader() if xml else vtkIOLegacy.vtkPolyDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def piece(points, more=""):
    return f"""<Piece NumberOfPoints="3" NumberOfPolys="1">{more}
<Points><DataArray type="Float32" NumberOfComponents="3" {points}</DataArray></Points>
<Polys><DataArray type="Int32" Name="connectivity" format="ascii">0 1 2</DataArray>
<DataArray type="Int32" Name="offsets" format="ascii">3</DataArray></Polys></Piece>"""


TRIANGLE = 'format="ascii">0 0 0 1 0 0 0 1 0'
HEAD = "# vtk DataFile Version 2.0\nby hand\nASCII\nDATASET "
GRID = HEAD + "UNSTRUCTURED_GRID\nPOINTS 4 float 0 0 0 1 0 0 0 1 0 1 1 1\nCELLS 1 5\n4 0 1 2 3\n"


class VtkTest(FormatTest):
    def save(self, data, suffix, settings):
        xml = suffix == ".vtp"
        writer = vtkIOXML.vtkXMLPolyDataWriter() if xml else vtkIOLegacy.vtkPolyDataWriter()
        writer.SetInputData(data)
        writer.SetFileName(str(self.folder / f"in{suffix}"))
        for name, value in settings.items():
            getattr(writer, f"Set{name}")(value)
        writer.Write()
        return f"in{suffix}"

    def vtp(self, body, attributes='type="PolyData"'):
        self.write("a.vtp", f"<VTKFile {attributes}>\n<PolyData>{body}</PolyData></VTKFile>")
        return "a.vtp"

    def assert_is_sample(self, path, data):
        found = read(path)
        self.assert_close(vtk_to_numpy(found.GetPoints().GetData()), POINTS, 1e-12)
        strip = [[6, 3, 7], [7, 3, 4], [7, 4, 8], [8, 4, 5]]
        self.assertEqual(cells_in(found.GetPolys()), CELLS["Polys"] + strip)
        self.assertEqual(cells_in(found.GetLines()), CELLS["Lines"])
        self.assertEqual(cells_in(found.GetVerts()), CELLS["Verts"])
        self.assertEqual(values_in(found.GetPointData()), values_in(data.GetPointData()))
        self.assertEqual(values_in(found.GetFieldData()), values_in(data.GetFieldData()))
        for name, (role, rows) in values_in(data.GetCellData()).items():
            wanted = (role, [rows[row] for row in CELL_ROWS])
            self.assertEqual(values_in(found.GetCellData())[name], wanted)
        self.assertEqual(found.GetPointData().GetTensors().GetComponentName(1), "x y")
        self.assertTrue(found.GetPointData().GetGlobalIds().IsA("vtkIdTypeArray"))

    def test_every_form_is_read_with_all_its_cells_and_arrays(self):
        for suffix, settings in LEGACY + XML:
            with self.subTest(suffix=suffix, **settings):
                data = sample()
                self.assert_is_sample(
                    self.convert(self.save(data, suffix, settings), "b.vtk"), data
                )
                self.assertEqual(self.errors, "")

    def test_every_form_is_written(self):
        source = self.save(sample(), *LEGACY[-1])
        for name in ("b.vtk", "b.vtp"):
            for write in (self.convert, self.as_text):
                with self.subTest(name=name, how=write.__name__):
                    write(source, name)
                    self.assert_is_sample(self.convert(name, "c.vtk"), sample())
                    self.assert_is_sample(self.folder / name, sample())

    def test_channels_reach_other_formats_and_come_back(self):
        source = self.save(sample(), *LEGACY[-1])
        obj = self.obj(source)
        self.assert_close(obj.colors[1] * 255, [27, 36, 45], 1e-4)
        self.assert_close(obj.uvs[2], [0.5, 0.5])
        self.assertEqual(obj.rows("l"), [["1", "5", "9"], ["3", "7"]])
        self.assertIn("'stress_8'", self.errors)
        back = read(self.convert("as_obj/mesh.obj", "b.vtp")).GetPointData()
        self.assertEqual(back.GetScalars().GetTuple(1), (27, 36, 45))
        self.assertEqual(back.GetTCoords().GetTuple(4), (0.5, 0.5))
        ply = self.as_text(source, "b.ply").read_text()
        self.assertIn("property double flow_<speed>_%20_x\n", ply)
        self.assertIn("property short x_\n", ply)
        self.assert_close(self.obj("b.ply").points, POINTS)

    def test_filters_keep_arrays_and_renew_normals(self):
        source = self.save(sample(), *LEGACY[-1])
        flat = read(self.move(source, "b.vtp", "vec(p.x, 0, p.y)")).GetPointData()
        self.assertEqual(flat.GetNormals().GetName(), "N")
        self.assert_close(flat.GetNormals().GetTuple(4), [0, -1, 0])
        self.filter("filter_attribute", source, "c.vtp", "name=flow <speed> %20_z")
        self.assertEqual(read(self.folder / "c.vtp").GetPointData().GetNumberOfArrays(), 14)
        finer = read(self.filter("remesh", source, "d.vtp", "edge_length=0.4"))
        points = vtk_to_numpy(finer.GetPoints().GetData())
        self.assertGreater(len(points), 20)
        self.assert_close(vtk_to_numpy(finer.GetPointData().GetVectors()), 2 * points, 0.02)
        self.assertEqual(values_in(finer.GetCellData())["label"][1][:3], [10, 11, 12])
        self.assertEqual(values_in(finer.GetFieldData())["time"][1], [0.5, 1.5])

    def test_tangents_stay_perpendicular_to_normals(self):
        data = sample()
        data.GetPointData().SetTangents(array("T", np.tile([1.0, 0, 0], (9, 1))))
        tilted = read(self.move(self.save(data, *XML[2]), "b.vtp", "vec(p.x, p.y, 0.75 * p.x)"))
        self.assert_close(tilted.GetPointData().GetTangents().GetTuple(4), [0.8, 0, 0.6])

    def test_a_field_is_saved_as_an_array(self):
        self.write(
            "twice.yaml",
            "version: 1\ninputs: {input: mesh}\nnodes:\n"
            "  twice: {type: compute, with: {p: input}, value: 2 * p}\noutputs: {output: twice}",
        )
        found = read(self.filter("twice.yaml", self.vtp(piece(TRIANGLE)), "b.vtk"))
        self.assertEqual(found.GetPointData().GetArray("output").GetTuple(1), (2, 0, 0))

    def test_a_scale_stack_keeps_arrays(self):
        self.filter("enhance", self.save(sample(), *LEGACY[-1]), "b.vtp", "scales=b.scales")
        back = read(self.filter("recombine", "b.scales", "c.vtp", "alpha=[1,1,1]"))
        self.assertEqual(values_in(back.GetPointData())["ids"][1][1], 2**62 + 1)

    def test_pieces_are_joined(self):
        obj = self.obj(self.vtp(piece(TRIANGLE) + piece(TRIANGLE.replace("1", "2"))))
        self.assertEqual(obj.faces, [[0, 1, 2], [3, 4, 5]])
        self.assert_close(obj.points[4], [2, 0, 0])

    def test_an_unstructured_grid_is_read_if_it_is_a_surface(self):
        self.write("a.vtk", GRID + "CELL_TYPES 1\n8\n")
        self.assertEqual(self.obj("a.vtk").faces, [[0, 1, 3, 2]])
        self.assertIn("# by hand", Obj(self.convert(self.convert("a.vtk", "b.vtp"), "c.obj")).text)

    def test_volume_data_is_refused(self):
        self.write("a.vtk", GRID + "CELL_TYPES 1\n10\n")
        self.assertIn("volume data or a grid (cell 0 is of type 10", self.refusal("a.vtk"))
        self.write("a.vtk", HEAD + "STRUCTURED_POINTS\nDIMENSIONS 2 2 2\n")
        self.assertIn("a.vtk:4: it holds volume data", self.refusal("a.vtk"))
        self.assertIn("(ImageData)", self.refusal(self.vtp("", 'type="ImageData"')))
        self.write("a.vtu", "")
        self.assertIn("volume data", self.refusal("a.vtu"))

    def test_bad_files_are_refused_with_the_place_and_the_cause(self):
        start = HEAD + "POLYDATA\nPOINTS 3 float\n0 0 0 1 0 0 0 1 0\n"
        for rest, cause in {
            "POLYGONS 1 4\n3 0 1 7": "cell 0: point 7 does not exist; there are 3",
            "POLYGONS 1 4\n4 0 1 2": "a.vtk:8: cell 0 runs past the end",
            "POLYGONS 1 4\n3 0 1": "a.vtk:8: expected a number, but the file ends",
            "POLYGONS 2000000000 4": "a.vtk:7: the number of cells is 2000000000",
            "POINT_DATA 2\nSCALARS a int\n1 2": "'a' has 2 tuples, but there are 3 points",
            "": "3 vertices but no faces",
        }.items():
            self.write("a.vtk", start + rest)
            self.assertIn(cause, self.refusal("a.vtk"))
        self.assertIn("a.vtp:3: expected a number", self.refusal(self.vtp(piece(TRIANGLE + " x"))))
        self.assertIn("cut short", self.refusal(self.vtp(piece('format="binary">JAAAAAAA'))))
        self.assertIn("more than 64 levels", self.refusal(self.vtp("<a>" * 9999 + "</a>" * 9999)))

    def test_a_small_file_may_not_unpack_to_a_huge_one(self):
        block = zlib.compress(bytes(2**24), 9)
        header = struct.pack("<13I", 10, 2**24, 0, *[len(block)] * 10)
        text = (base64.b64encode(header) + base64.b64encode(10 * block)).decode()
        packed = 'type="PolyData" compressor="vtkZLibDataCompressor"'
        source = self.vtp(piece(f'format="binary">{text}'), packed)
        self.assertIn("the limit is 200 times", self.refusal(source))

    def test_ghost_cells_are_no_faces(self):
        data = sample()
        # Duplicate, hidden, and only marked as exterior.
        data.GetCellData().AddArray(array("vtkGhostType", np.array([1, 1, 1, 16, 0, 32, 1], "u1")))
        for suffix, writer in (
            (".vtp", vtkIOXML.vtkXMLPolyDataWriter()),
            (".vtk", vtkIOLegacy.vtkPolyDataWriter()),
        ):
            writer.SetInputData(data)
            writer.SetFileName(str(self.folder / f"a{suffix}"))
            writer.Write()
            obj = self.obj(f"a{suffix}")
            self.assertIn("leaving out 5 ghost cells", self.errors)
            self.assert_close(obj.points, POINTS[:6])
            self.assertEqual((obj.faces, obj.rows("l")), (CELLS["Polys"][:2], []))
            self.assert_close(obj.colors * 255, np.arange(18).reshape(6, 3) * 9, 1e-3)


if __name__ == "__main__":
    unittest.main()
