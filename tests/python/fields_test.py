import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from shapes import sheet, triangles, unit_normals

import facetflow as ff

POINTS, FACES = triangles()
MESH = ff.Mesh(POINTS, FACES)
LEFT = POINTS[:, 0] < 3


def test_fields_come_in_the_callers_order():
    assert_allclose(ff.face_normals(MESH), unit_normals(POINTS, FACES), atol=1e-6)
    assert_allclose(ff.face_centroids(MESH), POINTS[FACES].mean(axis=1))
    border = ff.select_boundary(MESH)
    assert_array_equal(border, np.isin(POINTS[:, :2], [0, 7]).any(axis=1), strict=True)
    sides = np.sort(np.stack([FACES, np.roll(FACES, 1, axis=1)], axis=2).reshape(-1, 2))
    assert_array_equal(MESH.edges, np.unique(sides, axis=0))
    lengths = np.linalg.norm(np.subtract(*POINTS[MESH.edges.T]), axis=1)
    assert_allclose(ff.run("measure_edges", mesh=MESH)["lengths"], lengths)


def test_fields_go_in_in_the_callers_order():
    heights = POINTS[:, 2].astype(np.float32)
    assert_allclose(ff.to_faces(MESH, heights), heights[FACES].astype(float).mean(axis=1))
    assert_array_equal(ff.edges_between(MESH, LEFT), LEFT[MESH.edges].all(axis=1))
    upright = np.tile([0, 0, 1], (len(FACES), 1))
    assert ff.vertex_update(MESH, upright).points[:, 2].std() < POINTS[:, 2].std() / 2


@pytest.mark.parametrize(
    "form",
    [
        np.copy,
        np.ndarray.tolist,
        np.float32,
        np.flatnonzero,
        np.where,
        lambda m: set(np.flatnonzero(m)),
    ],
)
def test_a_selection_is_a_mask_or_a_list_of_members(form):
    smooth = ff.smooth_taubin(MESH, fixed=form(LEFT))
    assert_array_equal((smooth.points == POINTS).all(axis=1) & LEFT, LEFT)
    assert_array_equal(smooth.points, ff.smooth_taubin(MESH, fixed=LEFT).points)
    assert (smooth.points != POINTS).any()


def test_a_selection_may_be_a_file_or_empty():
    ff.write_selection(LEFT, MESH, "left.txt")
    assert_array_equal(ff.grow_selection(MESH, "left.txt"), ff.grow_selection(MESH, LEFT))
    with pytest.warns(ff.DataWarning, match="empty"):
        assert not ff.grow_selection(MESH, []).any()


def test_edges_are_selected_by_their_ends():
    assert_array_equal(np.flatnonzero(ff.edge_ends(MESH, [FACES[0, [1, 0]]])), sorted(FACES[0, :2]))
    with pytest.raises(ff.UsageError, match=r"\[0, 0\], but no edge"):
        ff.edge_ends(MESH, [[0, 0]])


@pytest.mark.parametrize(
    ("fixed", "words"),
    [
        (LEFT[1:], r"fixed must be booleans \(64,\) on vertices, but is bool \(63,\)"),
        (POINTS[:, 2], "fixed must be booleans"),
        (LEFT[1:].astype(int), "fixed must be booleans"),
        ([3, 64], "fixed lists 64"),
        ([-2], "fixed lists -2"),
        (7, "fixed must be an array"),
        (MESH, "fixed must be of type selection, but is a mesh"),
    ],
)
def test_a_field_that_does_not_fit_is_named(fixed, words):
    with pytest.raises(ff.UsageError, match=words):
        ff.smooth_taubin(MESH, fixed=fixed)


def test_directions_must_be_there():
    with pytest.raises(ff.UsageError, match="normals takes directions, but 98 of these are miss"):
        ff.vertex_update(MESH, np.full((len(FACES), 3), np.nan))


def test_an_unchanged_array_keeps_what_its_rows_cannot_say():
    quads = ff.Mesh(*sheet())
    normals = ff.face_normals(quads)
    assert normals.shape == (49, 3)
    assert_allclose(ff.vertex_update(quads, normals).points, quads.points, atol=1e-6)
    normals[:] = [0, 0, 1]
    assert ff.vertex_update(quads, normals).points[:, 2].std() < quads.points[:, 2].std() / 2


def test_an_array_fits_any_mesh_with_as_many_rows():
    other = ff.Mesh(POINTS[::-1], FACES[::-1, ::-1] * -1 + 63)
    border = ff.select_boundary(MESH)
    assert_array_equal(ff.edges_between(other, border), border[other.edges].all(axis=1))


def test_arrays_need_no_mesh_where_the_node_needs_none():
    assert ff.run("statistics", field=POINTS[:, 2])["max"] == POINTS[:, 2].max()
    assert ff.run("statistics", field=[1, 2, 6])["mean"] == 3
    assert ff.statistics(np.array([1, np.nan, 3])) == 1
    areas = ff.face_areas(MESH)
    ramp = np.arange(len(FACES))
    assert_allclose(
        ff.compute("a * b + c", with_={"a": areas, "b": ramp, "c": 2}), areas * ramp + 2
    )


def test_a_field_of_a_mesh_that_is_not_returned_has_that_meshs_rows():
    graph = {
        "version": 1,
        "params": {"file": None},
        "nodes": {
            "mesh": {"type": "read_mesh", "path": "$file"},
            "centers": {"type": "face_centroids", "mesh": "mesh"},
        },
        "outputs": {"centers": "centers"},
    }
    points, quads = sheet()
    ff.write(ff.Mesh(points, quads), "quads.ply")
    for _ in ("computed", "cached"):
        centers = ff.run(graph, file="quads.ply")["centers"]
        assert_allclose(centers[:, :2], points[quads].mean(axis=1)[:, :2])


@pytest.mark.filterwarnings("ignore:working around")
def test_copies_of_a_vertex_share_one_value():
    soup = ff.Mesh(POINTS[FACES].reshape(-1, 3), np.arange(FACES.size).reshape(-1, 3))
    last = FACES.size - 1
    kept = ff.grow_selection(soup, [last], rings=0)
    assert_array_equal(kept, FACES.ravel() == FACES[-1, -1])
    with pytest.warns(ff.DataWarning, match="field differs between copies of a vertex"):
        ff.to_faces(soup, np.arange(FACES.size) + 0.5)


def test_the_order_of_keywords_does_not_choose_the_mesh():
    other = ff.Mesh(POINTS[::-1], 63 - FACES)
    moved = ff.transfer_field(field=POINTS[:, 0], to=other, from_=MESH)
    assert_allclose(moved, POINTS[::-1, 0], atol=1e-9)


def test_weights_and_bands_of_scales_are_arrays():
    cube = ff.make_bumpy_cube(resolution=40)
    scales = ff.run(ff.enhance, input=cube, sizes=[0.6])["scales"]
    band = ff.scale_band(scales, index=0)
    assert band.shape == (len(cube.points),)
    assert_array_equal(ff.scale_band(ff.replace_band(scales, band, index=0), index=0), band)

    top = cube.points[:, 2] > 0.9
    moves = np.linalg.norm(
        ff.recombine_scales(scales, alpha=[1.0 + top]).points - cube.points, axis=1
    )
    assert moves[top].max() > 20 * moves[cube.points[:, 2] < -0.9].max()
    mixed = ff.enhance(cube, sizes=[0.6, 0.3], alpha=[np.full(len(top), 2.0), 0.5])
    assert_array_equal(mixed.points, ff.enhance(cube, sizes=[0.6, 0.3], alpha=[2, 0.5]).points)
    with pytest.raises(ff.UsageError, match=r"alpha\[0\] must be numbers"):
        ff.recombine_scales(scales, alpha=[np.ones(7)])
