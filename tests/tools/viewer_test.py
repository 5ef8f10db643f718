"""`facetflow view`, as a user's browser sees it."""

import http.client
import json
import shlex
import shutil
import signal
import subprocess
import unittest
from pathlib import Path
from urllib.parse import urlsplit

from harness import FACETFLOW, MARKUP, SOURCE, BrowserTest, ScratchTest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin


def start_viewer(test, *arguments):
    viewer = subprocess.Popen(
        [FACETFLOW, "view", "--no-browser", *arguments],
        cwd=test.folder,
        env=dict(test.environment, TMPDIR=str(test.folder)),
        stdout=subprocess.PIPE,
        text=True,
    )
    test.enterContext(viewer)
    test.addCleanup(viewer.terminate)
    return viewer, viewer.stdout.readline().strip()


class PageTest(BrowserTest):
    def view(self, *arguments):
        self.browser.get(start_viewer(self, *arguments)[1])
        self.addCleanup(lambda: (self.browser.get("about:blank"), self.browser.get_log("browser")))
        self.until(self.shown_change)

    def shown_change(self):
        return self.find("body").get_attribute("data-change")

    def change(self, action):
        """Acts, and waits until the page shows what came of it."""
        before = self.shown_change()
        action()
        self.until(lambda: self.shown_change() != before and self.text("#status") != "Running…")

    def halves(self):
        """A checksum of the pixels of either picture."""
        return self.browser.execute_async_script(
            """const [png, done] = arguments;
            const bytes = Uint8Array.from(atob(png), c => c.charCodeAt(0));
            createImageBitmap(new Blob([bytes])).then(image => {
              const context = new OffscreenCanvas(image.width, image.height).getContext('2d');
              context.drawImage(image, 0, 0);
              const half = Math.floor(image.width / 2);
              done([0, half]
                .map(x => context.getImageData(x + 2, 60, half - 4, image.height - 180).data
                  .reduce((sum, byte) => (sum * 31 + byte) | 0, 0)));
            });""",
            self.find("#canvas").screenshot_as_base64,
        )

    def node(self, name):
        """Its box in the drawing, once that has the times."""
        self.until(lambda: " ms" in self.text("#drawing"))
        self.find("#fit").click()
        return self.find(f"#step{self.state()['nodes'][name]['id']}[data-status]")

    def drag(self, across, down):
        """From a place given in widths and heights of the left picture, from its middle."""
        canvas = self.find("#canvas")
        x, y = (across - 0.5) * canvas.size["width"] / 2, down * canvas.size["height"]
        stroke = ActionChains(self.browser, duration=30).move_to_element_with_offset(
            canvas, int(x), int(y)
        )
        stroke.click_and_hold().move_by_offset(12, 4).move_by_offset(12, 4).release().perform()

    def state(self):
        return self.browser.execute_async_script(
            "fetch('state').then(r => r.json()).then(arguments[0])"
        )

    def assert_command_reproduces(self, output):
        self.find("#save").click()
        self.until(lambda: output in self.text("#saved"))
        saved = (self.folder / output).read_bytes()
        (self.folder / output).unlink()
        self.facetflow(*shlex.split(self.text("#command"))[1:], "--no-cache")
        self.assertEqual((self.folder / output).read_bytes(), saved)

    def legend_ends(self):
        texts = (
            self.text(f"#legend-{end}").replace("\N{MINUS SIGN}", "-") for end in ("bottom", "top")
        )
        return [float(text.lstrip("≤≥ ").split()[0]) for text in texts]

    def test_the_view_says_which_way_is_up_and_takes_another(self):
        self.facetflow("run", "demo")
        self.view("convert", "input=demo/noisy.ply", "--up=-y")
        self.assertEqual(self.text("#up"), "Up is -y")
        self.assertEqual(self.state()["home"]["up"], [0, -1, 0])
        self.assert_no_console_errors()

    def test_a_slider_changes_the_result_and_reruns_only_what_depends_on_it(self):
        self.make_cube("cube.ply")
        self.view("enhance", "input=cube.ply")
        sliders = self.find_all("input[type=range][aria-label^=alpha]")
        self.assertEqual(len(sliders), 3)
        left, right = self.halves()
        self.change(lambda: sliders[0].send_keys(Keys.END))
        self.assertEqual(self.halves()[0], left)
        self.assertNotEqual(self.halves()[1], right)
        self.assertEqual(
            [name for name, node in self.state()["nodes"].items() if node["status"] == "ran"],
            ["edited", "result", "wanted"],
        )
        self.assertIn("alpha='[6,1.5,2]'", self.text("#command"))
        self.assertFalse((self.folder / "cube-enhance.ply").exists())
        self.assert_command_reproduces("cube-enhance.ply")
        self.assert_no_console_errors()

    def test_each_setting_of_each_scale_has_a_control_that_reruns_from_that_scale(self):
        self.make_cube("cube.ply")
        self.view("enhance", "input=cube.ply", "filters=[{}, {nu: 0.5}, {}]", "alpha=[2,1,1]")
        self.assertEqual(self.find_all("textarea[aria-label^=filters]"), [])
        self.assertEqual(len(self.find_all("input[type=range][aria-label^=filters]")), 12)
        box = self.find("input[type=number][aria-label='filters 2 nu']")
        self.assertEqual(box.get_property("value"), "0.5")
        right = self.halves()[1]
        slider = self.find("input[type=range][aria-label='filters 3 lambda']")
        self.change(lambda: slider.send_keys(Keys.HOME))
        self.assertNotEqual(self.halves()[1], right)
        self.assertIn("nu: 0.5}, {lambda: 0, eta: 6,", self.text("#command"))
        self.assertEqual(self.state()["nodes"]["levels/smoother/near"]["status"], "cached")
        self.assert_command_reproduces("cube-enhance.ply")
        self.assert_no_console_errors()

    def test_each_scale_has_a_width_slider_and_gains_a_weight_with_it(self):
        self.make_cube("cube.ply")
        self.view("enhance", "input=cube.ply", "alpha=[3,0]", "filters=[{}, {}]")
        self.change(lambda: self.find("button[aria-label='set sizes']").click())
        self.assertRegex(self.text("#command"), r"sizes='\[[\d.]+,[\d.]+\]'")
        self.assertNotIn("filters", self.text("#command"))
        self.assertIn("filters", self.text("fieldset.replaced legend"))
        right = self.halves()[1]

        slider = self.find("input[type=range][aria-label='sizes 1']")
        self.change(lambda: slider.send_keys(Keys.END))
        self.assertNotEqual(self.halves()[1], right)
        self.assertEqual(self.state()["nodes"]["sized/smoother/sized"]["status"], "ran")
        self.assert_command_reproduces("cube-enhance.ply")

        self.change(lambda: self.find("fieldset:has([aria-label='sizes 1']) div > button").click())
        self.until(lambda: "alpha='[3,0,1]'" in self.text("#command"))
        self.assertRegex(self.text("#command"), r"sizes='\[[\d.]+,[\d.]+,[\d.]+\]'")
        self.assert_no_console_errors()

    def test_a_limit_that_is_not_set_gets_a_slider_once_it_is(self):
        self.make_cube("cube.ply")
        self.view("smooth_laplacian", "input=cube.ply")
        right = self.halves()[1]
        self.change(lambda: self.find("textarea[aria-label=max_move]").send_keys("0.01", Keys.TAB))
        self.assertNotEqual(self.halves()[1], right)
        slider = self.find("input[type=range][aria-label=max_move]")
        self.change(lambda: slider.send_keys(Keys.END))
        self.assertIn("max_move=0.03", self.text("#command"))
        self.assert_no_console_errors()

    def test_the_graph_is_readable_and_can_be_moved_zoomed_and_collapsed(self):
        self.make_cube("cube.ply")
        self.view("enhance", "input=cube.ply")
        self.until(lambda: " ms" in self.text("#drawing"))

        def place():
            return self.browser.execute_script(
                "return document.querySelector('#drawing text').getBoundingClientRect().toJSON()"
            )

        start = place()
        self.assertGreater(start["height"], 11)
        drag = ActionChains(self.browser, duration=30).move_to_element(self.find("#frame"))
        drag.click_and_hold().move_by_offset(10, -20).move_by_offset(10, -20).release().perform()
        self.assertAlmostEqual(place()["y"], start["y"] - 40, delta=1)
        self.assertEqual(self.text("#after-title"), "After")
        wheel = ScrollOrigin.from_element(self.find("#frame"))
        ActionChains(self.browser).scroll_from_origin(wheel, 0, -300).perform()
        self.until(lambda: place()["height"] > 1.5 * start["height"])
        self.find("#collapse").click()
        self.until(lambda: "sd_neighborhood" not in self.text("#drawing"))
        ActionChains(self.browser).scroll_from_origin(wheel, 0, 1200).perform()
        self.until(lambda: place()["height"] < 0.6 * start["height"])
        self.find("#group0").click()
        self.until(lambda: "sd_neighborhood" in self.text("#drawing"))
        self.assert_no_console_errors()

    def test_both_pictures_are_coloured_by_a_property_of_the_file(self):
        self.write(
            "marked.yaml",
            "version: 1\nnodes: {cube: {type: make_cube},\n"
            "  q: {type: compute, with: {p: cube}, value: 'if(p.x < 1, 1000 + 100 * p.z, nan)'},\n"
            "  set: {type: set_attribute, mesh: cube, name: depth, field: q}}\n"
            "outputs: {output: set}",
        )
        self.facetflow("run", "marked.yaml", "output=marked.ply")
        self.view("convert", "input=marked.ply")
        plain = self.halves()
        self.find("#coloring").send_keys("depth")
        self.until(lambda: all(a != b for a, b in zip(self.halves(), plain, strict=True)))
        self.assertEqual((self.text("#legend-title"), self.legend_ends()), ("depth", [900, 1100]))
        self.assert_no_console_errors()

    def test_the_cameras_are_linked_and_each_look_differs(self):
        self.make_cube("cube.ply")
        self.view("smooth_laplacian", "input=cube.ply")
        pictures = [self.halves()]
        self.drag(0, 0)
        pictures.append(self.halves())
        self.find("#wireframe").click()
        pictures.append(self.halves())
        self.assertEqual([len(set(side)) for side in zip(*pictures, strict=True)], [3, 3])
        self.find("#coloring").send_keys("displacement")
        self.until(self.find("#legend").is_displayed)
        self.assertGreater(self.legend_ends()[1], 0)
        self.assertNotEqual(self.halves()[1], pictures[-1][1])
        self.assert_no_console_errors()

    def test_shows_what_denoising_found_and_removed(self):
        self.facetflow("run", "demo")
        self.view("denoise", "input=demo/noisy.ply")
        self.assertIn("random", self.text("#values"))
        plain = self.halves()[1]
        self.find("#coloring").send_keys("removed")
        self.until(self.find("#legend").is_displayed)
        bottom, top = self.legend_ends()
        self.assertEqual(bottom, -top)
        self.assertRegex(self.text("#legend-top"), r"≥ [\d.]+ \(max [\d.]+\)")
        self.assertNotEqual(self.halves()[1], plain)

    def test_a_result_with_other_faces_is_counted_and_coloured_by_its_distance(self):
        self.facetflow("run", "demo")
        self.view("simplify", "input=demo/noisy.ply", "faces=1200")
        self.assertEqual(self.text("#after-faces"), ": 1,200 faces")
        plain = self.halves()
        self.find("#coloring").send_keys("distance")
        self.until(lambda: all(a != b for a, b in zip(self.halves(), plain, strict=True)))
        self.assertGreater(self.legend_ends()[1], 0)
        self.assert_no_console_errors()

    def test_textures_are_shown(self):
        shutil.copy(SOURCE / "tests/data/halves.jpg", self.folder)
        self.write("a.mtl", "newmtl skin\nmap_Kd halves.jpg\n")
        corners = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 1\n"
        self.write("a.obj", f"mtllib a.mtl\n{corners}usemtl skin\nf 1/1 2/2 3/3\n")
        self.view("convert", "input=a.obj")
        textured = self.halves()
        self.find("#textured").click()
        self.until(lambda: self.halves()[0] != textured[0])
        self.assert_no_console_errors()

    def test_a_click_shows_a_nodes_output_even_within_a_cached_loop(self):
        self.make_cube("cube.ply")
        self.view("denoise_guided", "input=cube.ply", "iterations=2")
        result = self.halves()[1]
        self.change(self.node("rounds/guide").click)
        self.assertEqual(self.text("#after-title"), "rounds/guide")
        self.assertIn("face_vectors", self.text("#values"))
        self.assertNotEqual(self.halves()[1], result)
        self.assertIn("rounds/guide", self.text("#nodes .inspected"))
        self.change(self.find("#back").click)
        self.assertEqual(self.halves()[1], result)

    def test_two_painted_regions_suggest_nu_and_are_saved(self):
        self.make_cube("cube.ply")
        self.view(
            str(SOURCE / "docs/examples/suggested_nu.yaml"),
            "input=cube.ply",
            "output=out/smooth.ply",
        )
        self.assertIn("Paint first and second", self.text("#messages"))
        for index, place in enumerate([(-0.2, 0.08), (0.17, 0.08)]):
            self.find_all("#selections button")[index].click()
            self.change(lambda place=place: self.drag(*place))
        self.assertEqual(self.text("#messages"), "")
        self.assertIn("nu", self.text("#values"))
        self.assertIn("first=out/smooth-first.txt", self.text("#command"))
        self.assert_command_reproduces("out/smooth.ply")
        self.assert_no_console_errors()

    def test_saving_the_graph_reloads_it_and_names_stay_text(self):
        self.make_cube(f"{MARKUP}.ply")
        graph = (
            f"version: 1\ndescription: '{MARKUP}'\ninputs: {{input: mesh}}\n"
            f"params: {{'<b>p': {{default: 0.2, help: '{MARKUP}'}}}}\n"
            f"nodes: {{'{MARKUP}': {{type: add_noise, mesh: input, sigma: $<b>p}}}}\n"
            f"outputs: {{output: '{MARKUP}'}}\n"
        )
        self.write("graph.yaml", graph)
        self.view("graph.yaml", f"input={MARKUP}.ply")
        self.change(self.node(MARKUP).click)
        self.assertEqual(self.text("#after-title"), MARKUP)
        self.assertIn(MARKUP, self.text("#command"))
        noisy = self.halves()[1]
        self.write("graph.yaml", graph.replace("add_noise", "'<b>add_nois'"))
        self.until(lambda: "graph.yaml:5:" in self.text("#messages"))
        self.assertEqual(self.find_all("b"), [])
        self.write("graph.yaml", graph.replace("0.2", "0.6"))
        self.until(lambda: self.text("#messages") == "" and self.halves()[1] != noisy)
        self.assertEqual(self.find("input[type=number]").get_property("value"), "0.6")


class ServerTest(ScratchTest):
    def start(self, *arguments):
        self.make_cube("cube.ply")
        self.viewer, address = start_viewer(self, *arguments, "input=cube.ply")
        self.address = urlsplit(address)

    def ask(self, route, body=None, **headers):
        connection = http.client.HTTPConnection(self.address.netloc, timeout=60)
        self.addCleanup(connection.close)
        path = route if route.startswith("/") else self.address.path + route
        connection.request("GET" if body is None else "POST", path, body, headers)
        response = connection.getresponse()
        return response.status, response.read()

    def state_after(self, change):
        state = {"change": -1, "version": 0}
        while state["change"] < change:
            state = json.loads(self.ask(f"state?known={state['version']}")[1])
        return state

    def set(self, name, value):
        return int(self.ask(f"parameter?name={name}", value)[1])

    def test_it_answers_only_its_own_page_on_loopback(self):
        self.start("convert")
        listeners = [
            line.split()[1]
            for line in Path("/proc/net/tcp").read_text().splitlines()
            if " 0A " in line
        ]
        own = [address for address in listeners if address.endswith(f":{self.address.port:04X}")]
        self.assertEqual(own, [f"0100007F:{self.address.port:04X}"])
        self.assertEqual(self.ask("state", Origin=f"http://{self.address.netloc}")[0], 200)
        self.assertEqual(self.ask("/")[0], 403)
        self.assertEqual(self.ask(f"/{'0' * 32}/state")[0], 403)
        self.assertEqual(self.ask("state", Host=f"example.test:{self.address.port}")[0], 403)
        self.assertEqual(self.ask("save", "", Origin="http://example.test")[0], 403)
        self.assertNotEqual(
            urlsplit(start_viewer(self, "convert", "input=cube.ply")[1]).path, self.address.path
        )
        self.facetflow("view", "convert", "input=cube.ply", f"--port={self.address.port}", status=1)

    def test_it_ignores_ranges(self):
        self.start("convert")
        whole = self.ask("index.html")
        for wanted in (
            "bytes=0-9999999",
            "bytes=9999999-",
            "bytes=-9999999",
            "bytes=0-1,5-9999999",
        ):
            self.assertEqual(self.ask("index.html", Range=wanted), whole)
            self.assertEqual(self.ask("/", Range=wanted), self.ask("/"))

    def test_it_serves_no_file_that_it_was_not_given(self):
        self.make_cube("private.ply")
        self.write(
            "two.yaml",
            "version: 1\ninputs: {input: mesh}\nparams: {file: cube.ply}\n"
            "nodes: {other: {type: read_mesh, path: $file}}\noutputs: {output: other}",
        )
        self.start("two.yaml")
        for route in (
            "private.ply",
            "../private.ply",
            f"{'../' * 9}{self.folder}/private.ply",
            "blob/00",
        ):
            self.assertEqual(self.ask(route)[0], 404)
        self.assertIn(
            "cannot choose files", self.state_after(self.set("file", "private.ply"))["errors"][0]
        )

    def test_save_overwrites_nothing_that_the_user_did_not_name(self):
        self.start("convert")
        self.write("cube-convert.ply", "made meanwhile")
        for _ in range(2):
            self.assertEqual(json.loads(self.ask("save", "")[1]), ["cube-convert-2.ply"])
        self.assertEqual((self.folder / "cube-convert.ply").read_text(), "made meanwhile")
        self.facetflow("view", "convert", "input=cube.ply", "output=./cube.ply", status=1)

    def test_a_graphs_own_files_are_written_only_by_save(self):
        self.write(
            "own.yaml",
            "version: 1\ninputs: {input: mesh}\n"
            "nodes: {copy: {type: write_mesh, mesh: input, path: copy.ply}}",
        )
        self.start("own.yaml")
        self.state_after(1)
        self.assertFalse((self.folder / "copy.ply").exists())
        self.assertEqual(json.loads(self.ask("save", "")[1]), ["copy.ply"])

    def test_it_notices_when_a_newly_included_graph_is_mended(self):
        graph = (
            "version: 1\ninputs: {input: mesh}\n"
            "nodes: {a: {type: %s, input: input}}\noutputs: {output: a}"
        )
        self.write("outer.yaml", graph % "convert")
        self.start("outer.yaml")
        self.state_after(1)
        self.write("inner.yaml", graph % "convret")
        self.write("outer.yaml", graph % "inner.yaml")
        while b"convret" not in self.ask("state")[1]:
            pass
        self.write("inner.yaml", graph % "smooth_sinc")
        while json.loads(self.ask("state")[1])["errors"]:
            pass
        self.assertIn(b"sinc_filter", self.ask("state")[1])

    def test_a_change_cancels_a_run_that_would_never_end(self):
        self.start("denoise_guided", "iterations=2000000000")
        while b'"status":"running"' not in self.ask("state")[1]:
            pass
        self.assertEqual(self.state_after(self.set("iterations", "1"))["errors"], [])
        self.assertIn("at least 1", self.state_after(self.set("iterations", "0"))["errors"][0])

    def test_ctrl_c_ends_it_and_leaves_no_scratch_files(self):
        self.start("denoise_guided", "iterations=2000000000")
        self.viewer.send_signal(signal.SIGTERM)
        self.assertEqual(self.viewer.wait(60), 0)
        self.assertEqual(list(self.folder.glob("facetflow-*")), [])


if __name__ == "__main__":
    unittest.main()
