import inspect
import pickle
import subprocess
import sys
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import facetflow as ff

GRAPHS = Path(__file__).parent.parent.parent / "graphs"
TWICE = {
    "version": 1,
    "inputs": {"input": "mesh"},
    "params": {"steps": 3},
    "nodes": {
        "once": {"type": "smooth_taubin", "input": "input", "iterations": "$steps"},
        "again": {"type": "smooth_taubin", "input": "once", "iterations": "$steps"},
        "change": {"type": "volume_change", "mesh": "again", "reference": "input"},
    },
    "outputs": {"output": "again", "change": "change"},
}


def test_a_function_gives_the_commands_result(ball, command):
    ff.write(ball, "ball.ply")
    command("run", "denoise", "input=ball.ply", "output=clean.ply", "max_move=0.02", "--no-cache")
    expected = ff.read("clean.ply").points
    assert_array_equal(ff.denoise("ball.ply", max_move=0.02).points, expected)
    assert_array_equal(ff.denoise((ball.points, ball.faces), max_move=0.02).points, expected)


def test_every_graph_and_node_is_a_documented_function(command):
    listed = [
        line.split()[0]
        for line in command("nodes").stdout.splitlines()
        if line[2:3].isalpha() and line[0] == " "
    ]
    names = {*listed, *(file.stem for file in GRAPHS.glob("*.yaml"))} - {"repeat", "map", "choose"}
    assert len(names) > 120 and names <= set(dir(ff))
    for name in names:
        function = getattr(ff, name)
        for argument in inspect.signature(function).parameters:
            assert f"\n{argument}" in function.__doc__
        assert pickle.loads(pickle.dumps(function)) is function


@pytest.mark.filterwarnings("ignore::facetflow.DataWarning")
def test_signatures_have_the_declared_defaults():
    ball = ff.make_bumpy_cube(resolution=12)
    assert inspect.signature(ff.render).parameters["center"].default == [0, 0]
    parameters = inspect.signature(ff.enhance).parameters
    assert parameters["feather"].default == 5
    assert parameters["filters"].default is None  # Giving it at all picks the paper's form.
    for function in (ff.enhance, ff.filter_sd, ff.subdivide):
        call = inspect.signature(function).bind(ball)
        call.apply_defaults()
        assert_array_equal(function(*call.args, **call.kwargs).points, function(ball).points)


def test_the_stubs_tell_right_calls_from_wrong():
    Path("user.py").write_text(
        "import facetflow as ff\n"
        "mesh: ff.Mesh = ff.filter_sd(ff.read('a.ply'), lambda_=2)\n"
        "area: float = ff.face_areas(mesh).sum()\n"
        "ff.denoise(mesh, strenght=1)\n"
        "ff.smooth_taubin(mesh, iterations='many')\n"
    )
    found = subprocess.run(
        [sys.executable, "-m", "mypy", "user.py"], capture_output=True, text=True
    )
    assert [line[:9] for line in found.stdout.splitlines() if "error:" in line] == [
        "user.py:4",
        "user.py:5",
    ]


def test_run_takes_a_name_a_file_or_a_dict(ball):
    Path("twice.yaml").write_text(repr(TWICE))
    expected = ff.smooth_taubin(ff.smooth_taubin(ball, iterations=2), iterations=2)
    for graph in (TWICE, "twice.yaml", Path("twice.yaml")):
        outputs = ff.run(graph, input=ball, steps=np.int8(2), output="out.ply")
        assert list(outputs) == ["output", "change"]
        assert_array_equal(outputs["output"].points, expected.points)
        assert_array_equal(ff.read("out.ply").points, expected.points)
    assert outputs["change"] == ff.run("volume_change", mesh=expected, reference=ball)["change"]
    assert ff.run("compare", input=ball, reference=ball)["d_max"] < 1e-12


def test_an_edited_graph_file_counts(ball):
    for steps in (1, 2):
        Path("twice.yaml").write_text(repr(TWICE | {"params": {"steps": steps}}))
        expected = ff.run(TWICE, input=ball, steps=steps)["change"]
        assert ff.run("twice.yaml", input=ball)["change"] == expected


def test_values_of_any_type_pass_between_calls(ball):
    near = ff.face_rings(ball)
    assert near.type == "neighborhood"
    normals = ff.threshold_filter(ball, pickle.loads(pickle.dumps(near)), ff.face_normals(ball))
    truth = ff.make_sphere(resolution=16)
    assert ff.compare(ff.vertex_update(ball, normals), truth) < ff.compare(ball, truth) * 0.8
    levels = [ff.smooth_taubin(ball), ff.smooth_taubin(ball, iterations=30)]
    assert_array_equal(ff.pick(levels, least=[2, 1]).points, levels[1].points)
    ff.write_scales(ff.stack_scales(ball, levels), "ball.scales")
    assert_allclose(
        ff.recombine("ball.scales", alpha=np.zeros(2)).points, levels[1].points, atol=1e-3
    )


def test_run_takes_a_function_too(ball):
    assert ff.run(ff.compare, input=ball, reference=ball)["flipped_faces"] == 0


def test_a_tilde_is_the_home_folder(ball, folder, monkeypatch):
    monkeypatch.setenv("HOME", str(folder / "home"))
    ff.write(ball, "~/a.ply")
    ff.write_mesh("~/a.ply", "~/b.ply")
    assert sorted(file.name for file in (folder / "home").iterdir()) == ["a.ply", "b.ply"]


def test_text_stays_text(ball):
    name = "$x: [a], #1 \udcff.ply"
    ff.write(ball, name)
    assert_array_equal(ff.read(name).points, ball.points)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda m: ff.smooth_taubin(m, iteratoins=5), "did you mean 'iterations'"),
        (lambda m: ff.smooth_taubin(m, iterations=-1), "^'iterations' must be at least"),
        (lambda m: ff.smooth_taubin(m, iterations=1.5), "'iterations' must be a whole number"),
        (lambda m: ff.smooth_taubin(m, iterations=object()), "iterations must be a number"),
        (lambda m: ff.smooth_taubin(m, 5), "give the rest by name"),
        (lambda m: ff.smooth_taubin(m, input=m), "input is given twice"),
        (lambda m: ff.filter_sd(m, lambda_=1, **{"lambda": 1}), "lambda_ is given twice"),
        (lambda m: ff.enhance(m, count=2, filters=m), "filters"),
        (lambda m: ff.smooth_taubin(m.points, m.faces), "as one tuple"),
        (lambda m: ff.smooth_taubin(), "needs its argument 'input'"),
        (lambda m: ff.smooth_taubin(m.points), "input must be a Mesh"),
        (lambda m: ff.add_noise(m, seed=float("nan")), "^'seed' must be"),
        (lambda m: ff.compute("1 +* 2"), "character 4"),
        (lambda m: ff.write(m, "a.xyz"), "a.xyz|xyz"),
        (lambda m: ff.read("a\0.ply"), "null"),
        (lambda m: ff.run("denoize", input=m), "did you mean 'denoise'"),
        (lambda m: ff.run("absent.yaml"), "absent.yaml"),
        (lambda m: ff.draw("denoise").save("a.jpg"), "a.jpg: a drawing's name must end"),
        (lambda m: ff.draw("smooth_taubin", iterations=0), "^'iterations' must be at least"),
        (lambda m: ff.run(5), "not an int"),
        (lambda m: ff.run(TWICE | {"outputs": {"o": "agin"}}, input=m), "graph.outputs.o: .*again"),
        (lambda m: ff.run(TWICE | {"params": {"steps": m}}), "graph.params.steps must be"),
        (lambda m: ff.configure(thread=1), "did you mean 'threads'"),
        (lambda m: ff.configure(threads=-1), "threads must be"),
    ],
)
def test_a_mistake_is_named(ball, call, words):
    with pytest.raises(ff.UsageError, match=words):
        call(ball)


def test_a_graph_that_holds_itself_is_a_mistake():
    graph = {"version": 1}
    graph["nodes"] = graph
    with pytest.raises(ff.UsageError, match="holds itself"):
        ff.run(graph)


def test_a_failure_names_its_file():
    with pytest.raises(ff.Error, match="^absent.ply: "):
        ff.read("absent.ply")
    with pytest.raises(AttributeError, match="did you mean 'denoise'"):
        _ = ff.denoize
    with pytest.raises(AttributeError, match="use points"):
        _ = ff.make_sphere().vertices


def test_a_warning_is_pythons_and_comes_from_the_cache_too(ball):
    for _ in range(2):
        with pytest.warns(ff.DataWarning, match="volume") as caught:
            ff.smooth_laplacian(ball, iterations=200)
        assert caught[0].filename == __file__


def test_meshes_and_graphs_show_as_pictures(ball):
    pixels = np.asarray(Image.open(BytesIO(ball._repr_png_())))
    assert (pixels[240, 320] != pixels[0, 0]).any()
    assert "again" in ff.draw(TWICE, steps=7)._repr_svg_()
    assert "7654" in ff.draw(ff.smooth_taubin, iterations=7654).dot
    assert "<svg" in ff.denoise._repr_svg_()
    ff.draw("denoise").save("denoise.png")
    assert Image.open("denoise.png").width > 100


def test_a_count_of_faces_may_be_a_share():
    cube = ff.make_cube(resolution=10)
    assert len(ff.simplify(cube, faces="10%").faces) == 120
    assert len(ff.simplify(cube, faces=np.int64(300)).faces) == 300
    assert len(ff.collapse_edges(cube, faces=300.0).faces) == 300
