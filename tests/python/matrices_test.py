import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.spatial.distance import cdist

import facetflow as ff


def test_a_neighbourhood_is_a_matrix_in_the_callers_rows(ball):
    near = ff.neighborhood_within(ball, 0.3)
    assert_array_equal(near.to_scipy().toarray(), cdist(ball.points, ball.points) <= 0.3)
    assert (pickle.loads(pickle.dumps(near)).to_scipy() != near.to_scipy()).nnz == 0
    centers = ball.points[ball.faces].mean(1)
    by_face = ff.neighborhood_within(ball, 0.3, of="faces").to_scipy()
    assert_array_equal(by_face.toarray(), cdist(centers, centers) <= 0.3)


@pytest.mark.parametrize("form", [sparse.csr_array, sparse.coo_matrix, sparse.lil_array])
def test_any_sparse_matrix_is_a_neighbourhood(ball, form):
    for count in (len(ball.points), len(ball.faces)):
        pairs = sparse.random_array((count, count), density=0.02, rng=1).toarray()
        np.fill_diagonal(pairs, 0)
        values = np.arange(count) / 7
        for beside in (
            {},
            {"p": ball} if count == len(ball.points) else {"n": ff.face_areas(ball)},
        ):
            with_ = {"q": values, **beside}
            sums = ff.gather(form(pairs), "q.j", with_=with_, reduce="sum", itself=False)
            assert_allclose(sums, (pairs != 0) @ values)


def test_a_value_tells_what_the_arrays_beside_it_are_for(ball):
    ring, values = ff.vertex_rings(ball), ball.points[:, 0]
    sums = ff.gather(ring, "q.j", with_={"q": values}, reduce="sum")
    assert_allclose(sums, ring.to_scipy() @ values, atol=1e-12)


def test_the_built_in_filters_take_a_matrix_as_they_take_its_value(ball):
    near, normals = ff.face_rings(ball, rings=2), ff.face_normals(ball)
    expected = ff.joint_bilateral_filter(ball, near, normals)
    assert_allclose(ff.joint_bilateral_filter(ball, near.to_scipy(), normals), expected, atol=1e-6)
    with pytest.raises(ff.Error, match="lists faces alone"):
        ff.joint_bilateral_filter(ball, near.to_scipy(), ball.points[:, 0])


def test_a_laplacians_matrix_does_what_the_operator_does():
    sheet = ff.add_noise(ff.make_plane(resolution=8))
    step = ff.factor_filter([0.5])
    for operator, shape in [
        (ff.isotropic_laplacian(sheet, weights="cotangent", fixed=[20, 30]), (-1, 3)),
        (ff.isotropic_laplacian(sheet, boundary="projected"), (-1,)),
        (ff.anisotropic_laplacian(sheet, ff.face_normals(ff.smooth_sinc(sheet))), (-1,)),
    ]:
        moves = 0.5 * (operator.to_scipy() @ sheet.points.reshape(shape)).reshape(-1, 3)
        assert abs(moves).max() > 0.01
        assert_allclose(
            ff.apply_filter(sheet, operator, step).points, sheet.points + moves, atol=1e-6
        )


def test_a_laplacian_of_ones_own_is_applied(ball):
    near = (cdist(ball.points, ball.points) < 0.4).astype(float)
    delta = sparse.csr_array(near / near.sum(1, keepdims=True) - np.eye(len(near)))
    moved = ff.apply_filter(ball, delta, ff.factor_filter([1]))
    assert_allclose(moved.points, ball.points + delta @ ball.points, atol=1e-6)
    for wrong, message in [
        (sparse.csr_array(near), "each row of laplacian must sum to 0, but row 0"),
        (delta[:5], r"must have the shape \(\d+, \d+\) by vertex, but has \(5,"),
        (delta * np.nan, "not finite"),
    ]:
        with pytest.raises(ff.UsageError, match=message):
            ff.apply_filter(ball, wrong, ff.factor_filter([1]))


def test_seams_and_polygons_have_their_rows(ball):
    with pytest.warns(ff.DataWarning, match="coincident"):
        soup = ff.Mesh(ball.points[ball.faces.ravel()], np.arange(ball.faces.size).reshape(-1, 3))
    pull = ff.isotropic_laplacian(soup).to_scipy() @ soup.points
    expected = ff.isotropic_laplacian(ball).to_scipy() @ ball.points
    assert_allclose(pull, expected[ball.faces.ravel()], atol=1e-6)
    points = [[x, y, 0] for x in range(4) for y in range(2)]
    quads = ff.Mesh(points, [[2 * x, 2 * x + 2, 2 * x + 3, 2 * x + 1] for x in range(3)])
    assert ff.face_rings(quads).to_scipy().toarray().tolist() == [[1, 1, 0], [1, 1, 1], [0, 1, 1]]


def test_scipy_is_optional(script):
    done = script("""
        import sys
        sys.modules["scipy"] = sys.modules["scipy.sparse"] = None
        ring = ff.vertex_rings(ff.make_sphere(resolution=4))
        print(ff.gather(ring, "1", reduce="sum").min() > 3)
        try:
            ring.to_scipy()
        except ff.Error as error:
            print(error)
    """)
    assert done.stdout == "True\nsparse matrices need SciPy: pip install scipy\n"
