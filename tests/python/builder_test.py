from pathlib import Path

import pytest
from numpy.testing import assert_allclose, assert_array_equal

import facetflow as ff


def smoothing_graph():
    graph = ff.Graph("Smooth: twice, or more.")
    mesh = graph.input()
    limits = graph.moves(mesh)
    rounds = graph.repeat("rounds", times=graph.param("count", 2, min=1), start={"now": mesh})
    step = rounds.add("step", ff.smooth_taubin, rounds["now"], lambda_=0.4, limits=limits)
    k = graph.add("k", "mean_curvature", last := rounds.carry("now", step))
    graph.output("output", last)
    graph.output("most", graph.add("all", ff.statistics, k.curvature).max, help="The sharpest.")
    return graph


def test_a_saved_graph_reads_as_one_that_was_written():
    assert smoothing_graph().to_yaml() == (
        "version: 1\n"
        "description: 'Smooth: twice, or more.'\n"
        "inputs: {input: mesh}\n"
        "params: {count: {default: 2, min: 1}}\n"
        "moves: input\n"
        "nodes:\n"
        "  rounds:\n"
        "    type: repeat\n"
        "    times: $count\n"
        "    start: {now: input}\n"
        "    nodes:\n"
        "      step: {type: smooth_taubin, input: $now, lambda: 0.4, limits: allowed}\n"
        "    next: {now: step}\n"
        "  k: {type: mean_curvature, mesh: rounds.now}\n"
        "  all: {type: statistics, field: k.curvature}\n"
        "outputs: {output: rounds.now, most: {from: all.max, help: The sharpest.}}\n"
    )


def test_it_runs_alike_from_python_and_from_its_file(ball, command):
    graph = smoothing_graph()
    graph.save("graphs/smooth.yaml")
    ff.write(ball, "ball.ply")
    command("run", "graphs/smooth.yaml", "input=ball.ply", "count=1", "output=out.ply")
    expected = ff.smooth_taubin(ball, lambda_=0.4).points
    assert_array_equal(ff.run(graph, ball, count=1).output.points, expected)
    assert_allclose(ff.read("out.ply").points, expected, atol=1e-6)


def test_a_grid_with_a_choice_names_its_files():
    graph = ff.Graph()
    runs = graph.map("runs", grid={"shape": ["ball", "box"], "n": range(2, 4)})
    made = {
        "ball": runs.add("round", ff.make_sphere, resolution=runs["n"]),
        "box": runs.add("square", ff.make_cube, resolution=runs["n"]),
    }
    chosen = runs.add("chosen", "choose", by=runs["shape"], cases=made)
    runs.add("saved", ff.write_mesh, chosen, "{shape}{n}.ply")
    graph.output("times", runs.collect("times", runs["seconds"]))
    graph.save("study.yaml")
    with pytest.warns(ff.DataWarning, match=r"such as {shape}{n}\.ply start from that file's"):
        graph.save("elsewhere/study.yaml")
    assert len(ff.run("study.yaml").times) == 4
    assert len(ff.read("box3.ply").faces) == 6 * 18


@pytest.mark.parametrize(
    "text",
    [
        "a: b",
        "it's # no",
        "$x",
        "null",
        "~",
        "- a",
        "[a], {b}",
        'a\n"b"\\',
        " é😀 ",
        "*a",
        "a\x85b",
        "?",
    ],
)
def test_text_stays_text(text):
    graph = ff.Graph(text)
    graph.output("same", graph.param("word", text))
    graph.add("table", ff.write_table, {text.replace("$", ""): [1]}, "a.csv")
    graph.add("saved", ff.write_mesh, graph.add("box", ff.make_cube), text + ".ply")
    graph.save("text.yaml")
    assert ff.run("text.yaml").same == text
    assert Path(text + ".ply").exists()


def test_mistakes_are_told_at_their_line_and_nothing_is_saved(ball):
    graph = ff.Graph()
    k = graph.add("k", ff.mean_curvature, graph.input())
    for mistake, message in [
        (lambda: graph.add("k", ff.make_cube), "the name 'k' is taken"),
        (lambda: graph.add("1", ff.make_cube), "would be read as a value"),
        (lambda: graph.add(ff.make_cube, ff.make_cube), "a name goes first"),
        (lambda: graph.add("a", ff.make_cube, resolutoin=2), "did you mean 'resolution'"),
        (lambda: graph.add("a", ff.face_areas, ball), "give mesh an input of the graph"),
        (lambda: k.curvatur, "did you mean 'curvature'"),
        (lambda: graph.map("m", over={"x": [1]})["y"], "m has no variable 'y'"),
        (lambda: graph.save("graph.txt"), "must end in .yaml"),
    ]:
        with pytest.raises(ff.UsageError, match=message):
            mistake()
    graph.add("all", ff.statistics, k)
    with pytest.raises(ff.UsageError, match=r"graph\.nodes\.all\.field.*write k\.curvature"):
        graph.save("graph.yaml")
    assert not list(Path().glob("*.*"))
