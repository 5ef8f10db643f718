import functools
import json
import traceback
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from shapes import triangles

import facetflow as ff

LIFT = """\
version: 1
inputs: {input: mesh}
nodes: {up: {type: lift, mesh: input, by: 2}}
outputs: {output: up}
"""
PLUGIN = """\
import facetflow as ff
from helper import shift

@ff.node
def lift(mesh: ff.Mesh, by: float = 1) -> ff.Mesh:
    '''Moves a mesh up.

    Args:
        by: How far.
    '''
    print("lifting")
    return mesh.with_points(mesh.points + shift(by))
"""


def test_nodes_of_both_languages_share_a_loop(ball):
    @ff.node
    def lift(mesh: ff.Mesh, by: float = 1) -> ff.Mesh:
        return ff.smooth_taubin(mesh.with_points(mesh.points + [0, 0, by]))

    graph = {
        "version": 1,
        "inputs": {"input": "mesh"},
        "nodes": {
            "each": {
                "type": "map",
                "over": {"by": [1, 2, 3, 4]},
                "nodes": {"up": {"type": "lift", "mesh": "input", "by": "$by"}},
                "collect": {"meshes": "up"},
            }
        },
        "outputs": {"meshes": "each.meshes"},
    }
    for by, mesh in enumerate(ff.run(graph, input=ball)["meshes"], 1):
        assert_array_equal(mesh.points, lift(ball, by).points)


class Split(NamedTuple):
    high: ff.FaceSelection
    heights: ff.VertexScalars
    count: int
    words: list[str]


def test_annotations_declare_ports():
    @ff.node(name="split")
    def function(
        mesh: ff.Mesh,
        weights: ff.VertexScalars | None = None,
        *,
        axis: Literal["x", "z"] = "z",
        lambda_: list[float] = (0, 1),
        notes: ff.InputFile | None = None,
    ) -> Split:
        heights = mesh.points[:, "xyz".index(axis)] * (1 if weights is None else weights)
        high = (heights[mesh.faces] > lambda_[0]).all(axis=1)
        return Split(high, heights, high.sum(), notes.read_text().split() if notes else [])

    points, faces = triangles()
    outputs = ff.run("split", mesh=(points, faces), weights=points[:, 1], axis="x", lambda_=[9])
    assert_array_equal(outputs["heights"], points[:, 0] * points[:, 1])
    assert_array_equal(outputs["high"], (outputs["heights"][faces] > 9).all(axis=1))
    assert (outputs["count"], outputs["words"]) == (outputs["high"].sum(), [])
    for text in ("a b", "c"):
        Path("notes.txt").write_text(text)
        assert ff.run("split", mesh=(points, faces), notes="notes.txt")["words"] == text.split()
    with pytest.raises(ff.UsageError, match="'axis' must be one of x, z"):
        ff.run("split", mesh=(points, faces), axis="y")


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("def f(a) -> int: ...", "argument 'a' of f has no annotation"),
        ("def f(a: dict) -> int: ...", "argument 'a' of f is dict"),
        ("def f(a: int = 'x') -> int: ...", "default of the argument 'a'"),
        ("def f(*a: int) -> int: ...", "any number"),
        ("def f(a: int): ...", "what it returns"),
        ("def f() -> tuple[int, int]: ...", "NamedTuple"),
        ("def f(type: int) -> int: ...", "'type' is taken"),
        ("def repeat() -> int: ...", "'repeat' is taken"),
    ],
)
def test_an_unfit_function_is_refused(source, words):
    with pytest.raises(ff.UsageError, match=words):
        exec("@ff.node\n" + source, {"ff": ff})


def test_an_exception_arrives_with_its_traceback(ball):
    @ff.node
    def lift(mesh: ff.Mesh, by: float) -> ff.Mesh:
        return {}["absent"]

    Path("lift.yaml").write_text(LIFT)
    with pytest.raises(KeyError, match="absent") as caught:
        ff.run("lift.yaml", input=ball)
    text = "".join(traceback.format_exception(caught.value))
    assert 'return {}["absent"]' in text and "node 'up' (lift) failed" in text


@pytest.mark.parametrize(("hint", "result"), [(ff.Mesh, None), (int, 1.5), (ff.FaceScalars, [1.5])])
def test_a_wrong_result_is_named(ball, hint, result):
    @ff.node
    def wrong(mesh: ff.Mesh) -> hint:
        return result

    with pytest.raises(ff.UsageError, match="the output 'output' of wrong must be"):
        ff.run("wrong", mesh=ball)


def test_a_node_may_take_a_standard_name(ball):
    before = ff.volume_change(ball, ball)

    @ff.node
    def face_areas(mesh: ff.Mesh) -> str:
        return "mine"

    assert ff.run("face_areas", mesh=ball) == {"output": "mine"}
    assert_array_equal(ff.run("standard_face_areas", mesh=ball)["areas"], ff.face_areas(ball))
    assert ff.volume_change(ball, ball) == before


def test_arrays_count_by_content():
    calls = []

    @ff.node
    def total(mesh: ff.Mesh, weights: ff.VertexScalars) -> float:
        calls.append(1)
        return weights @ mesh.points[:, 2]

    points, faces = triangles()
    weights = np.arange(len(points))
    ff.run("total", mesh=(points, faces), weights=weights)
    ff.run("total", mesh=(points.tolist(), faces.astype("i2")), weights=weights.astype("f4"))
    assert len(calls) == 1
    for changed in (weights, points):
        changed[0] += 1
        found = ff.run("total", mesh=(points, faces), weights=weights)["output"]
        assert found == pytest.approx(weights @ points[:, 2])
    with ff.configure(cache=False):
        ff.run("total", mesh=(points, faces), weights=weights)
    assert len(calls) == 4


CODE = """
import dataclasses, functools, re, numpy as np
SCALE = 1
TABLE = np.array([1.0])
OPTIONS = {"a": [1]}
WORD = re.compile("a")
@dataclasses.dataclass
class Tool:
    size: int
    def use(self): return self.size * 1
tool = Tool(1)
@functools.cache
def helper(x=1): return x if x else helper(1)
def make(inner): return lambda: inner
closed = make(1)
partial = functools.partial(max, 1)
@ff.node
def number() -> float:
    calls.append(1)
    parts = [SCALE, TABLE[0], OPTIONS["a"][0], tool.use(), helper(), closed(), partial(0)]
    return 1 * sum(parts) + len(WORD.pattern)
"""


@pytest.mark.parametrize(
    "old",
    [
        "SCALE = 1",
        "[1.0",
        "[1]",
        "size * 1",
        "Tool(1",
        "x=1",
        "make(1",
        "max, 1",
        "return 1",
        '("a',
    ],
)
def test_the_key_follows_the_code_and_all_that_it_refers_to(old):
    def run(code):
        calls = []
        exec(code, {"ff": ff, "calls": calls, "__name__": "__main__"})
        return ff.run("number")["output"], len(calls)

    assert run(CODE) == (8, 1)
    assert run("# Moved down.\n" + CODE) == (8, 0)
    value, calls = run(CODE.replace(old, old.replace("1", "2").replace('"a', '"aa')))
    assert value > 8 and calls == 1


def test_a_changed_variable_counts_without_a_new_definition():
    factor = 1

    @ff.node
    def scaled() -> int:
        return factor

    assert ff.run("scaled")["output"] == 1
    factor = 2
    assert ff.run("scaled")["output"] == 2


def test_a_node_can_refuse_the_cache():
    counter = iter(range(9))

    @ff.node(cache=False)
    def count() -> int:
        return next(counter)

    assert [ff.run("count")["output"] for _ in range(3)] == [0, 1, 2]


def test_a_long_run_serves_another_process(script):
    code = """
        import time

        @ff.node
        def slow(mesh: ff.Mesh) -> ff.Mesh:
            print("ran")
            time.sleep(0.4)
            return mesh

        sphere = ff.make_sphere()
        ff.run("slow", mesh=(sphere.points, sphere.faces))
    """
    assert [script(code).stdout for _ in range(2)] == ["ran\n", ""]


def test_the_command_loads_a_file_of_nodes(ball, command):
    ff.write(ball, "ball.ply")
    Path("lift.yaml").write_text(LIFT)
    Path("nodes.py").write_text(PLUGIN)
    words = ["lift.yaml", "input=ball.ply", "output=up.ply", "--plugin", "nodes.py", "--json"]
    for factor, runs in [("1", True), ("1", False), ("10", True)]:
        Path("helper.py").write_text(f"def shift(by): return [0, 0, {factor} * by]")
        done = command("run", *words)
        assert ("lifting" in done.stderr) == runs and json.loads(done.stdout)
        assert_allclose(ff.read("up.ply").points, ball.points + [0, 0, 2 * int(factor)])
    assert "How far." in command("nodes", "lift", "--plugin", "nodes.py").stdout
    command("batch", "lift.yaml", "input=b*.ply", "output=all/{name}", "--plugin", "nodes.py")
    assert_array_equal(ff.read("all/ball.ply").points, ff.read("up.ply").points)

    Path("helper.py").write_text("def shift(by): return by / 0")
    error = command("run", *words[:-1], status=1).stderr
    assert all(part in error for part in ['nodes.py", line 12', "by / 0", "ZeroDivisionError"])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "no such file"),
        ("", "no function"),
        ("\nimport absent", "line 2"),
        ("def (", "Syntax"),
    ],
)
def test_the_command_says_why_it_cannot_load_a_file(command, content, words):
    if content is not None:
        Path("nodes.py").write_text(content)
    error = command("nodes", "--plugin", "nodes.py", status=2).stderr
    assert "nodes.py: " in error and words in error


def test_attributes_keep_their_dtypes_into_and_out_of_a_node(ball):
    @ff.node
    def flip(mesh: ff.Mesh) -> ff.Mesh:
        return mesh.with_attributes(vertex={"low": ~mesh.vertex_attributes["top"]})

    top = ball.points[:, 2] > 0
    for _ in ("computed", "cached"):
        flipped = ff.run("flip", mesh=ball.with_attributes(vertex={"top": top}))["output"]
        assert_array_equal(flipped.vertex_attributes["low"], ~top, strict=True)


def test_a_node_that_runs_graphs_follows_the_other_nodes():
    @ff.node
    def outer() -> int:
        return ff.run("inner")["output"]

    for number in (1, 2):
        exec(f"@ff.node\ndef inner() -> int: return {number}", {"ff": ff})
        assert ff.run("outer")["output"] == number


@pytest.mark.parametrize(
    "body", ["return getattr(settings, 'K')", "from inside import K; return K", "return helper.k"]
)
def test_the_key_follows_the_users_modules_into_another_process(script, monkeypatch, body):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    for number in (1, 2):
        for module in ("settings", "inside"):
            Path(f"{module}.py").write_text(f"K = {number}")
        done = script(f"""
            import time, settings

            def helper(): ...
            helper.k = {number}

            @ff.node
            def slow() -> int:
                time.sleep(0.3)
                {body}

            print(ff.run("slow")["output"])
        """)
        assert done.stdout == f"{number}\n"


def test_a_nodes_warning_comes_from_the_cache_too():
    @ff.node
    def careful() -> int:
        ff.warn("mind the gap")
        return 1

    for _ in ("computed", "cached"):
        with pytest.warns(ff.DataWarning, match="careful: mind the gap"):
            ff.run(careful)


def test_the_key_follows_objects_in_sets_and_wrappers():
    class Scaled:
        def __init__(self, function=None):
            self.factor = 1
            if function:
                functools.update_wrapper(self, function)

    wrapper, members = Scaled(abs), {Scaled()}

    @ff.node
    def product() -> int:
        return wrapper.factor * next(iter(members)).factor

    assert ff.run(product)["output"] == 1
    for changed, expected in [(wrapper, 2), (*members, 4)]:
        changed.factor = 2
        assert ff.run(product)["output"] == expected
