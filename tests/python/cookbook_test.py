"""The cookbook's filters, against answers that NumPy and SciPy give."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.spatial import cKDTree

import facetflow as ff

COOKBOOK = (Path(__file__).parent.parent.parent / "docs/cookbook.md").read_text()


@pytest.fixture(autouse=True)
def recipes(folder):
    for text, name in re.findall(r"^```yaml\n(# (\S+)\n.*?)^```", COOKBOOK, re.M | re.S):
        (folder / name).write_text(text)


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def area_vectors(points, faces):
    a, b, c = points[faces.T]
    return np.cross(b - a, c - a) / 2


def incidence(mesh):
    faces = np.repeat(np.arange(len(mesh.faces)), 3)
    return sparse.csr_array((np.ones(len(faces)), (mesh.faces.ravel(), faces)))


def cotangent_operator(mesh):
    """The stiffness matrix, and the mixed Voronoi areas of Meyer et al. 2003."""
    size = len(mesh.points)
    area = np.linalg.norm(area_vectors(mesh.points, mesh.faces), axis=1)
    turns = [np.roll(mesh.faces, -k, axis=1).T for k in range(3)]
    corners = [mesh.points[turn] for turn in turns]
    cotangents = np.array([((b - a) * (c - a)).sum(1) / (2 * area) for a, b, c in corners])
    is_obtuse = cotangents.min(0) < 0
    weights, areas = sparse.csr_array((size, size)), np.zeros(size)
    for (i, j, k), (_, b, c), cotangent in zip(turns, corners, cotangents, strict=True):
        weights += sparse.csr_array((cotangent / 2, (j, k)), shape=(size, size))
        nearest = np.where(is_obtuse, 0, cotangent * ((b - c) ** 2).sum(1) / 8)
        share = np.where(is_obtuse, area / np.where(cotangent < 0, 2, 4), 0)
        for vertices, part in [(j, nearest), (k, nearest), (i, share)]:
            np.add.at(areas, vertices, part)
    weights += weights.T
    return sparse.diags_array(weights.sum(1)) - weights, areas


def smoothest(mesh, values, pinned, order):
    stiffness, areas = cotangent_operator(mesh)
    matrix = stiffness @ sparse.diags_array(1 / areas) @ stiffness if order == 2 else stiffness
    free, result = sparse.csr_array(matrix)[~pinned], values.copy()
    result[~pinned] = spsolve(free[:, ~pinned].tocsc(), -free[:, pinned] @ values[pinned])
    return result


def test_the_bilateral_filter_of_positions(ball):
    edge = np.linalg.norm(np.subtract(*ball.points[ball.edges.T]), axis=1).mean()
    near = cKDTree(ball.points).query_ball_point(ball.points, 2.4 * edge)
    points = ball.points
    for _ in range(2):
        normals = unit(incidence(ball) @ area_vectors(points, ball.faces))
        moved = []
        for point, normal, others in zip(points, normals, near, strict=True):
            steps = (points[others] - point) / edge
            heights = steps @ normal
            weights = np.exp(-(steps**2).sum(1) / (2 * 1.2**2) - heights**2 / (2 * 0.4**2))
            moved.append(point + edge * np.average(heights, weights=weights) * normal)
        points = np.array(moved)
    assert_allclose(ff.run("bilateral.yaml", ball).output.points, points, atol=1e-6)


def test_the_median_filter_of_normals(ball):
    ring = incidence(ball).T @ incidence(ball)
    normals = unit(area_vectors(ball.points, ball.faces))
    medians = [np.median(normals[others], axis=0) for others in (ring @ ring).tolil().rows]
    assert_allclose(ff.run("median.yaml", ball).filtered, unit(np.array(medians)), atol=1e-6)


def test_one_round_of_guided_filtering_equals_the_built_in_one():
    scan = ff.add_noise(ff.make_part(resolution=24))
    expected = ff.denoise_guided(scan, iterations=1, sigma_r=0.25).points
    assert abs(expected - scan.points).max() > 0.02
    assert_allclose(ff.run("guided.yaml", scan, sigma_r=0.25).output.points, expected, atol=2e-6)


@pytest.mark.parametrize("order", [1, 2])
def test_fairing_a_region(ball, order):
    rest = np.linalg.norm(ball.points - [1, 0, 0], axis=1) > 0.7
    faired = ff.run("fair.yaml", ball, center=[1, 0, 0], radius=0.7, order=order).output.points
    assert_array_equal(faired[rest], ball.points[rest])
    assert_allclose(faired, smoothest(ball, ball.points, rest, order), atol=1e-9)


def test_moving_a_handle(ball):
    handle = ball.points[:, 2] > 0.7
    moves = smoothest(ball, np.outer(handle, [0.4, 0, 0]), handle | (ball.points[:, 2] < -0.5), 2)
    assert_allclose(ff.run("bend.yaml", ball).output.points, ball.points + moves, atol=1e-9)


def test_an_effect_that_fades_along_the_surface():
    # Creased along every other line of the grid, this unfolds to the plane that it was.
    plane = ff.make_plane(resolution=20)
    x, y, _ = plane.points.T
    pleats = plane.with_points(np.c_[0.6 * x, y, 0.08 * (np.rint(10 * x) % 2)])
    t = np.clip(np.hypot(x, y) / 0.8, 0, 1)[:, None]
    share = t * t * (3 - 2 * t)
    expected = (1 - share) * ff.smooth_taubin(
        pleats, damage="ignore"
    ).points + share * pleats.points
    Path("fade.yaml").write_text(
        Path("fade.yaml").read_text().replace("input: input}", "input: input, damage: ignore}")
    )
    faded = ff.run("fade.yaml", pleats, center=[0, 0, 0], radius=0.01).output
    assert_allclose(faded.points, expected, atol=1e-6)


def test_each_part_is_denoised_on_its_own(ball):
    small = ff.add_noise(ff.make_sphere(resolution=24), sigma=0.15)
    parts = [ball, small.with_points(0.1 * small.points + 3)]
    faces = np.r_[ball.faces, small.faces + len(ball.points)]
    outputs = ff.run("each.yaml", (np.concatenate([part.points for part in parts]), faces))
    alone = [ff.run(ff.denoise, (part.points, part.faces)) for part in parts]
    assert_array_equal(outputs.output.faces, faces)
    assert_allclose(
        outputs.output.points, np.concatenate([a.output.points for a in alone]), atol=1e-9
    )
    assert outputs.noise == [a.noise for a in alone]


def test_the_comparison_table():
    ff.write(ff.make_sphere(resolution=24), "sphere.ply")
    ff.write(ff.make_plane(resolution=16), "plane.ply")
    ff.run("study.yaml", files=["sphere.ply", "plane.ply"], sigmas=[0.1, 0.2])
    with open("study.csv", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert len({(r["mesh"], r["sigma"], r["seed"], r["method"]) for r in rows}) == len(rows) == 16
    for row in rows:
        truth = ff.read(row["mesh"])
        noisy = ff.add_noise(truth, sigma=float(row["sigma"]), seed=int(row["seed"]))
        result = {"guided": ff.denoise_guided, "taubin": ff.smooth_taubin}[row["method"]](noisy)
        a, b = (unit(area_vectors(mesh.points, truth.faces)) for mesh in (result, truth))
        angles = np.degrees(np.arccos((a * b).sum(1).clip(-1, 1)))
        assert float(row["delta"]) == pytest.approx(angles.mean(), abs=1e-3)
        assert float(row["seconds"]) > 0
