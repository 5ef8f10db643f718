import html
import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import facetflow as ff


def test_run_takes_what_a_function_takes_and_gives_every_output(ball):
    values = np.array([1.0, 2, 6, 7])
    outputs = ff.run(ff.statistics, values)
    assert (outputs.mean, outputs["max"], outputs.count) == (4, 7, 4)
    assert ff.statistics(values) == outputs.min == 1
    assert "median" in dir(outputs)
    with pytest.raises(AttributeError, match="did you mean 'median'"):
        _ = outputs.medain
    assert np.array_equal(ff.run("denoise", ball).output.points, ff.denoise(ball).points)
    with pytest.raises(
        ff.UsageError, match="denoise takes input by position; give the rest by name"
    ):
        ff.run("denoise", ball, 0.3)


def test_info_says_what_the_command_does(command):
    Path("a.obj").write_text("v 0 0 0\nv 2 0 0\nv 0 1 0\nv 5 5 5\nf 1 2 3\nf 1 2 3\n")
    expected = json.loads(command("info", "a.obj", "--json").stdout)
    assert expected["defects"]
    assert ff.info("a.obj") == expected
    facts = ff.info(([[0, 0, 0], [2, 0, 0], [0, 1, 0]], [[0, 1, 2]]))
    assert (facts["area"], facts["border_edges"], "file" in facts) == (1, 3, False)
    with pytest.raises(ff.UsageError, match="takes a mesh"):
        ff.info(3)


def test_a_picture_needs_no_path(ball):
    ff.render(ball, "file.png", width=90, height=60)
    for picture in (f(ball, width=90, height=60) for f in (ff.render, ff.render_mesh)):
        assert picture._repr_png_() == Path("file.png").read_bytes()
    assert np.array_equal(picture.pixels, Image.open("file.png"))
    picture.save("copy.png")
    assert sorted(path.name for path in Path().glob("*.*")) == ["copy.png", "file.png"]


def test_a_report_shows_a_mesh_that_is_in_no_file(ball):
    report = ff.report(ff.smooth_taubin, ball, iterations=17)
    assert np.array_equal(
        report.outputs.output.points, ff.smooth_taubin(ball, iterations=17).points
    )
    for part in (
        'alt="Before"',
        'alt="After"',
        'alt="Displacement',
        "<td>iterations</td><td>17</td>",
    ):
        assert part in report.html
    report.save("report.html")
    assert Path("report.html").read_text() == report.html
    assert html.escape(report.html) in report._repr_html_()
