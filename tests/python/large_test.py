import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from shapes import triangles

import facetflow as ff


@pytest.fixture
def scan(tmp_path):
    """120,000 faces, which a filter cannot have in 8 MiB."""
    ff.write(ff.Mesh(*triangles(246)), tmp_path / "in.ply")
    return tmp_path / "in.ply"


def test_a_file_is_filtered_in_tiles_as_it_is_in_memory(scan, tmp_path):
    steps = []
    with ff.configure(progress=lambda _, activity: steps.append(activity)):
        ff.run_files("denoise_guided", input=scan, output=tmp_path / "out.ply", memory="24M")
    tiled, whole = ff.read(tmp_path / "out.ply"), ff.denoise_guided(scan)
    assert any("tiles done" in step for step in steps)
    assert_array_equal(tiled.faces, whole.faces)
    assert np.abs(tiled.points - whole.points).mean() < 1e-4


def test_it_gives_the_numbers_and_refuses_what_is_no_file(scan, tmp_path):
    outputs = ff.run_files(ff.denoise, input=scan, output=tmp_path / "out.obj", strength=0.5)
    assert sorted(outputs) == ["noise", "noise_kind", "noise_size"]
    with pytest.raises(ff.UsageError, match="input"):
        ff.run_files("denoise", input=ff.read(scan), output=tmp_path / "out.ply")
    with pytest.raises(ff.Error, match="needs? the whole mesh"):
        ff.run_files("simplify", input=scan, output=tmp_path / "out.ply", faces=9, memory="8M")


def test_a_node_in_python_runs_on_tiles_if_it_tells_its_reach(scan, tmp_path):
    sizes = []

    def blur(mesh: ff.Mesh, steps: int = 8) -> ff.Mesh:
        sizes.append(len(mesh.faces))
        points, counts = mesh.points.copy(), np.bincount(mesh.faces.ravel())
        for _ in range(steps):
            middles = np.repeat(points[mesh.faces, 2].mean(axis=1), 3)
            points[:, 2] = np.bincount(mesh.faces.ravel(), middles) / counts
        return mesh.with_points(points)

    ff.node(name="blur_heights", reach=ff.Reach(rings="steps"))(blur)
    graph = {
        "version": 1,
        "inputs": {"input": "mesh"},
        "nodes": {"soft": {"type": "blur_heights", "mesh": "input", "steps": 10}},
        "outputs": {"output": "soft"},
    }
    ff.run_files(graph, input=scan, output=tmp_path / "out.ply", memory="8M")
    assert max(sizes) < 70_000
    assert_allclose(ff.read(tmp_path / "out.ply").points, blur(ff.read(scan), 10).points, atol=1e-9)
    with pytest.raises(ff.UsageError, match="'stpes', which is neither"):
        ff.node(reach=ff.Reach(rings="stpes"))(blur)
