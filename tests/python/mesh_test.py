import copy
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from shapes import DATA, sheet, triangles, unit_normals

import facetflow as ff

POINTS, FACES = triangles()


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


@pytest.mark.parametrize(
    "layout",
    [
        np.asfortranarray,
        np.ndarray.tolist,
        unaligned,
        lambda array: array[::-1].copy()[::-1],
        lambda array: np.repeat(array, 2, axis=1)[:, ::2],
        lambda array: array.astype(array.dtype.newbyteorder()),
        lambda array: array.astype(object),
        np.ma.asarray,
    ],
)
def test_any_layout_gives_the_same_mesh(layout):
    mesh = ff.Mesh(layout(POINTS), layout(FACES))
    assert_array_equal(mesh.points, POINTS)
    assert_array_equal(mesh.faces, FACES)


@pytest.mark.parametrize(
    "dtype", ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f2", "f4", "f8", "g"]
)
def test_any_dtype_gives_the_same_mesh(dtype):
    points = np.rint(POINTS + [0, 0, 2]).astype(dtype)
    mesh = ff.Mesh(points, FACES.astype(dtype))
    assert (mesh.points.dtype, mesh.faces.dtype) == (np.float64, np.int64)
    assert_array_equal(mesh.points, points)
    assert_array_equal(mesh.faces, FACES)


@pytest.mark.parametrize(
    ("points", "faces", "words"),
    [
        (POINTS[:, :2], FACES, r"points .* \(n, 3\), but has \(64, 2\)"),
        (POINTS, FACES[:, :2], r"faces .* \(98, 2\)"),
        (POINTS, FACES.ravel(), r"faces .* \(294,\)"),
        (POINTS, [[0, 1, 2], [0, 1, 64]], "face 1 uses point 64"),
        (POINTS, [[0, 1, -1]], "face 0 uses point -1"),
        (POINTS, [[0, 1, 2, -1, 3]], "face 0 uses point -1"),
        (POINTS, [[0, 1, 2**32]], "4294967296"),
        (POINTS, [[0, 1, 2**70]], "faces must hold indices"),
        (POINTS, [[0, 1, 2.5]], "2.5"),
        (POINTS, [[0, 1, 2], [0, 1]], "face 1 has 2 corners"),
        (POINTS, [[0, 0, 0]], "degenerate|no "),
        (POINTS, [], "no faces"),
        (np.empty((0, 3)), FACES, "there are 0 points"),
        (POINTS + [0, 0, np.nan], FACES, "vertex 0 .*nan"),
        (POINTS.astype(complex), FACES, "complex"),
        ("points", FACES, "points must be an array"),
        (POINTS, None, "points and faces"),
    ],
)
def test_a_mistake_is_named(points, faces, words):
    with pytest.raises(ff.UsageError, match=words):
        ff.Mesh(points, faces)


def test_a_mesh_never_changes():
    points = POINTS.copy()
    mesh = ff.Mesh(points, FACES, vertex_attributes={"q": points[:, 0]})
    points += 1
    assert_array_equal(mesh.points, POINTS)
    assert_array_equal(mesh.vertex_attributes["q"], POINTS[:, 0])
    for array in (mesh.points, mesh.faces, mesh.edges, mesh.vertex_attributes["q"]):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


def test_polygons_stay_polygons():
    points, quads = sheet()
    assert_array_equal(ff.smooth_taubin(ff.Mesh(points, quads)).faces, quads)
    mixed = [*quads[1:].tolist(), quads[0, :3].tolist()]
    faces = ff.Mesh(points, mixed).faces
    assert faces[-1].tolist() == [*mixed[-1], -1]
    assert_array_equal(ff.Mesh(points, faces).faces, faces)


def test_defects_are_worked_around_and_kept():
    points = np.vstack([[9, 9, 9], POINTS])
    faces = np.vstack([[1, 1, 2], FACES + 1])
    with pytest.warns(ff.DataWarning, match="1 degenerate face") as caught:
        mesh = ff.Mesh(points, faces)
    assert caught[0].filename == __file__
    smooth = ff.smooth_taubin(mesh)
    assert_array_equal(smooth.faces, faces)
    assert_array_equal(smooth.points[0], [9, 9, 9])
    assert_allclose(smooth.points[1:], ff.smooth_taubin((POINTS, FACES)).points, atol=1e-6)
    assert_array_equal(mesh.with_points(points + 1).points, points + 1)
    normals = ff.face_normals(mesh)
    assert np.isnan(normals[0]).all()
    assert_allclose(normals[1:], unit_normals(POINTS, FACES), atol=1e-6)


@pytest.mark.filterwarnings("ignore:working around")
def test_copies_of_a_vertex_move_as_one_until_they_are_moved_apart():
    soup = POINTS[FACES].reshape(-1, 3)
    mesh = ff.Mesh(soup, np.arange(len(soup)).reshape(-1, 3))
    whole = ff.Mesh(POINTS, FACES)
    assert len(mesh.edges) == len(mesh.with_points(2 * soup).edges) == len(whole.edges)
    expected = ff.smooth_taubin(whole).points[FACES].reshape(-1, 3)
    assert_allclose(ff.smooth_taubin(mesh).points, expected, atol=1e-6)
    apart = soup + np.repeat(np.arange(len(FACES)), 3)[:, None]
    assert_array_equal(mesh.with_points(apart).points, apart)
    assert len(mesh.with_points(apart).edges) == len(soup)
    assert len(ff.Mesh(soup, mesh.faces, weld=False).edges) == len(soup)


def test_moved_points_are_checked():
    mesh = ff.Mesh(POINTS, FACES)
    with pytest.raises(ff.UsageError, match=r"\(64, 3\), but has \(63, 3\)"):
        mesh.with_points(POINTS[1:])
    with pytest.raises(ff.UsageError, match="inf"):
        mesh.with_points(POINTS + np.inf)


ROWS = np.arange(len(POINTS))
ATTRIBUTES = {
    "quality": ROWS.astype(np.float32) / 3,
    "label": ROWS + 2**60,
    "mask": ROWS % 2 == 0,
    "half": ROWS.astype(np.float16),
    "big end": ROWS.astype(">i2"),
    "flow": POINTS * 2,
    "stress": ROWS[:, None, None] + np.eye(3),
    "one": ROWS[:, None],
    "x": ROWS,
    "tag": np.array([f"größe {row}" for row in ROWS]),
    "colors": np.column_stack([ROWS, ROWS * 2, ROWS * 3]).astype(np.uint8),
    "uv": POINTS[:, :2] / 8,
}


def test_attributes_pass_through_a_filter_as_they_are():
    mesh = ff.Mesh(POINTS, FACES, vertex_attributes=ATTRIBUTES, face_attributes={"id": FACES[:, 0]})
    smooth = pickle.loads(pickle.dumps(ff.smooth_taubin(mesh)))
    assert smooth.vertex_attributes.keys() == ATTRIBUTES.keys()
    for name, values in ATTRIBUTES.items():
        assert_array_equal(smooth.vertex_attributes[name], values, strict=True)
    assert_array_equal(smooth.face_attributes["id"], FACES[:, 0], strict=True)
    assert_array_equal(ff.vertex_attribute(mesh, name="quality"), ATTRIBUTES["quality"])


def test_attributes_reach_files():
    mesh = ff.Mesh(POINTS, FACES, vertex_attributes=ATTRIBUTES)
    ff.write(mesh, "all.vtp")
    found = ff.read("all.vtp").vertex_attributes
    for name, values in ATTRIBUTES.items():
        assert_array_equal(found[name].ravel(), values.ravel())
    usual = {name: ATTRIBUTES[name] for name in ("quality", "flow", "colors", "uv")}
    ff.write(ff.Mesh(POINTS, FACES, vertex_attributes=usual), "usual.ply")
    for name, values in usual.items():
        assert_array_equal(ff.read("usual.ply").vertex_attributes[name], values, strict=True)
    with pytest.warns(ff.DataWarning, match="cannot hold .*quality"):
        ff.write(mesh, "bare.stl")


def test_normals_follow_the_points():
    mesh = ff.Mesh(POINTS, FACES, face_attributes={"normals": unit_normals(POINTS, FACES)})
    smooth = ff.smooth_taubin(mesh)
    assert_allclose(smooth.face_attributes["normals"], unit_normals(smooth.points, FACES))


def test_attributes_are_added_replaced_and_removed():
    mesh = ff.Mesh(POINTS, FACES, vertex_attributes={"a": POINTS, "b": ROWS})
    changed = mesh.with_attributes(vertex={"a": ROWS, "b": None}, face={"b": FACES})
    assert list(changed.vertex_attributes) == ["a"]
    assert_array_equal(changed.vertex_attributes["a"], ROWS)
    assert_array_equal(changed.face_attributes["b"], FACES)
    assert set(mesh.vertex_attributes) == {"a", "b"}
    with pytest.raises(ff.UsageError, match=r"'c' must have 64 rows, but has the shape \(98, 3\)"):
        mesh.with_attributes(vertex={"c": FACES})
    with pytest.raises(ff.UsageError, match="no attribute 'c'"):
        mesh.with_attributes(vertex={"c": None})


@pytest.mark.filterwarnings("ignore::facetflow.DataWarning")
@pytest.mark.parametrize("extension", ["obj", "ply", "off", "glb", "3mf", "vtk", "vtp"])
def test_any_file_can_lose_its_attributes_and_gain_colours(extension):
    mesh = ff.read(DATA / f"seed.{extension}")
    bare = mesh.with_attributes(
        vertex=dict.fromkeys(mesh.vertex_attributes), face=dict.fromkeys(mesh.face_attributes)
    )
    assert not bare.vertex_attributes and not bare.face_attributes
    ff.write(bare, f"bare.{extension}")
    red = np.tile(np.uint8([255, 0, 0]), (len(mesh.points), 1))
    ff.write(bare.with_attributes(vertex={"colors": red}).with_points(mesh.points + 1), "red.ply")
    assert_array_equal(ff.read("red.ply").vertex_attributes["colors"], red)
    assert_allclose(ff.read(f"bare.{extension}").points, mesh.points, atol=1e-6)


def test_a_pickle_holds_all_that_the_file_did(folder):
    with pytest.warns(ff.DataWarning):
        mesh = ff.read(DATA / "seed.glb")
    ff.write(mesh, "own.glb")
    ff.write(pickle.loads(pickle.dumps(mesh)), "copy.glb")
    assert (folder / "own.glb").read_bytes() == (folder / "copy.glb").read_bytes()
    assert copy.deepcopy(mesh) is mesh


def test_a_damaged_pickle_is_an_error(ball):
    content = bytearray(pickle.dumps(ball))
    content[len(content) // 2] ^= 1
    with pytest.raises(ff.Error, match="damaged"):
        pickle.loads(content)


def test_single_arrays_are_not_taken_for_colours_normals_or_uvs():
    arrays = dict.fromkeys(["u", "v", "nx", "ny", "nz", "red", "green", "blue"], ROWS * 100.0)
    found = ff.smooth_taubin(ff.Mesh(POINTS, FACES, vertex_attributes=arrays)).vertex_attributes
    assert found.keys() == arrays.keys()
    assert all((values == ROWS * 100).all() for values in found.values())


def test_new_uvs_replace_those_of_the_corners():
    ff.write(ff.Mesh(POINTS, FACES, vertex_attributes={"uv": ATTRIBUTES["uv"]}), "old.obj")
    mesh = ff.read("old.obj")
    assert_allclose(mesh.vertex_attributes["uv"], ATTRIBUTES["uv"])
    assert "uv" in ff.subdivide(mesh).vertex_attributes
    ff.write(mesh.with_attributes(vertex={"uv": ATTRIBUTES["uv"] / 2}), "new.obj")
    assert_allclose(ff.read("new.obj").vertex_attributes["uv"], ATTRIBUTES["uv"] / 2)
    assert not mesh.with_attributes(vertex={"uv": None}).vertex_attributes


def test_a_notebook_shows_a_mesh_upright_unless_told_another_axis():
    points = ff.make_sphere(resolution=8).points * [1, 2, 1]
    points[:, 1] = np.maximum(points[:, 1], -1.2)  # An egg that stands on y.
    egg = ff.Mesh(points, ff.make_sphere(resolution=8).faces)
    guessed = egg._repr_png_()
    with ff.configure(up="y"):
        assert egg._repr_png_() == guessed
    with ff.configure(up="z"):
        assert egg._repr_png_() != guessed
    with pytest.raises(ff.UsageError, match="up must be one of"):
        ff.configure(up="north")


def test_faces_in_vtks_form_are_not_taken_for_larger_polygons(ball):
    rows = np.c_[np.full(len(ball.faces), 3), ball.faces]
    for faces in (rows, rows.ravel()):
        assert np.array_equal(ff.Mesh(ball.points, faces).faces, ball.faces)
    points = [[1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 0], [-1, 1, 0], [-1, 0, 0]]
    quads = [[3, 0, 1, 2], [3, 2, 4, 5]]
    assert ff.Mesh(points, quads).faces.tolist() == quads
    mixed = ff.Mesh(points, [4, *quads[1], 3, 0, 1, 2, 3, 3, 0, 2])
    assert mixed.faces.tolist() == [quads[1], [0, 1, 2, -1], [3, 0, 2, -1]]
    with pytest.raises(ff.UsageError, match="must have the shape"):
        ff.Mesh(points, [3, 0, 1, 2, 3])


def test_the_area_of_a_polygon_is_its_own():
    points = [[0, 0, 0], [3, 0, 0], [2, 1, 0], [0, 1, 0], [0, -1, 0]]
    mesh = ff.Mesh(points, [[0, 1, 2, 3], [0, 4, 1]])
    areas = ff.face_areas(mesh)
    assert areas.tolist() == [2.5, 1.5]
    assert ff.run(ff.statistics, areas).sum == 4
    assert ff.set_attribute(mesh, areas, name="area").face_attributes["area"].tolist() == [2.5, 1.5]


def test_text_that_a_format_cannot_keep_is_a_warning(ball):
    named = ball.with_attributes(vertex={"name": ["abc"] * len(ball.points)})
    ff.write(named, "named.vtp")
    assert ff.read("named.vtp").vertex_attributes["name"][0] == "abc"
    with pytest.warns(ff.DataWarning, match="cannot hold the vertex property 'name' as text"):
        ff.write(named, "named.ply")
