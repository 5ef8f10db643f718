"""The pictures and controls of `facetflow view`, as a user's browser sees them."""

import shutil
import unittest

from harness import MARKUP, SOURCE
from page import PageTest
from selenium.webdriver import Keys


class ViewerTest(PageTest):
    def test_the_view_says_which_way_is_up_and_takes_another(self):
        self.facetflow("run", "demo")
        self.view("convert", "input=demo/noisy.ply", "--up=-y")
        self.assertEqual(self.text("#up"), "Up is -y")
        self.assertEqual(self.state()["home"]["up"], [0, -1, 0])
        self.assert_no_console_errors()

    def test_the_flaws_of_the_input_are_shown_at_once(self):
        corners = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\n"
        self.write("open.obj", corners + "f 1 3 2\nf 1 2 4\nf 2 3 4\n")
        for graph, settings in [("repair", ["thickness=0.1"]), ("check_solid", [])]:
            self.view(graph, "input=open.obj", *settings)
            self.assertEqual(self.find("#coloring").get_property("value"), "flaws")
            self.assertEqual(self.state()["before"]["colorings"][0]["name"], "flaws")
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
        self.change(lambda: self.click("[aria-label='set sizes']"))
        self.assertRegex(self.text("#command"), r"sizes='\[[\d.]+,[\d.]+\]'")
        self.assertNotIn("filters", self.text("#command"))
        self.assertIn("filters", self.text("fieldset.replaced legend"))
        right = self.halves()[1]

        slider = self.find("input[type=range][aria-label='sizes 1']")
        self.change(lambda: slider.send_keys(Keys.END))
        self.assertNotEqual(self.halves()[1], right)
        self.assertEqual(self.state()["nodes"]["sized/smoother/sized"]["status"], "ran")
        self.assert_command_reproduces("cube-enhance.ply")

        self.change(lambda: self.click("[aria-label='one more of sizes']"))
        self.until(lambda: "alpha='[3, 0, 1]'" in self.text("#command"))
        self.assertRegex(self.text("#command"), r"sizes='\[[\d.]+,[\d.]+,[\d.]+\]'")
        self.assert_no_console_errors()

    def test_a_limit_that_is_not_set_gets_a_slider_once_it_is(self):
        self.make_cube("cube.ply")
        self.view("smooth_laplacian", "input=cube.ply")
        right = self.halves()[1]
        self.change(lambda: self.find("[aria-label=max_move]").send_keys("0.01", Keys.ENTER))
        self.assertNotEqual(self.halves()[1], right)
        slider = self.find("input[type=range][aria-label=max_move]")
        self.change(lambda: slider.send_keys(Keys.END))
        self.assertIn("max_move=0.03", self.text("#command"))
        self.assert_no_console_errors()

    def test_save_and_copy_take_the_values_shown_while_a_run_goes_on(self):
        self.make_cube("cube.ply")
        self.view("denoise_guided", "input=cube.ply", "output=a.ply")
        # The first value starts an endless run, so the second is still held back at the click.
        hurry = """const [button, last] = arguments;
            const slider = document.querySelector('[type=range][aria-label=iterations]');
            navigator.clipboard.writeText = async text => { window.copied = text; };
            slider.max = 2e9;
            for (slider.value of [2e9, last]) slider.dispatchEvent(new Event('input'));
            document.getElementById(button).click();"""
        self.browser.execute_script(hurry, "copy", 3)
        self.assertIn(
            "iterations=3 ", self.until(lambda: self.browser.execute_script("return window.copied"))
        )
        self.browser.execute_script(hurry, "save", 2)
        self.until(lambda: self.text("#saved") == "Wrote a.ply.")
        self.facetflow("run", "denoise_guided", "input=cube.ply", "output=b.ply", "iterations=2")
        self.assertEqual((self.folder / "a.ply").read_bytes(), (self.folder / "b.ply").read_bytes())
        self.find("[type=range][aria-label=iterations]").send_keys(Keys.HOME)
        self.until(lambda: self.text("#saved") == "Not saved")

    def test_a_scale_is_added_to_every_list_that_is_in_effect(self):
        self.make_cube("cube.ply")
        self.view("enhance", "input=cube.ply")
        self.assertTrue(
            self.is_in_view(self.find("#save")) and self.is_in_view(self.find("#brush"))
        )
        self.assertIn("filters", self.text("fieldset.replaced legend"))
        for button, count in [
            ("fewer of alpha", 2),
            ("fewer of filters", 2),
            ("more of alpha", 3),
            ("fewer of filters", 2),
        ]:
            self.change(lambda button=button: self.click(f"[aria-label='one {button}']"))
            self.assertEqual(self.state()["errors"], [])
            self.assertEqual(len(self.find_all("[type=range][aria-label^=alpha]")), count)

    def test_a_warning_is_set_as_text_beside_the_pictures(self):
        self.make_cube("cube.ply")
        self.view("enhance", "input=cube.ply")
        self.assertEqual(self.text("#messages .warning code"), "denoise")
        stage = self.find("#stage").rect
        self.assertGreaterEqual(
            self.find("#messages .warning").rect["y"], stage["y"] + stage["height"]
        )

    def test_specks_do_not_stretch_the_scale_of_distances(self):
        self.write(
            "scan.yaml",
            "version: 1\nnodes: {ball: {type: make_sphere}, noisy: {type: add_noise, mesh: ball},\n"
            "  speck: {type: read_mesh, path: speck.obj},\n"
            "  all: {type: join_meshes, meshes: [noisy, speck]}}\n"
            "outputs: {output: all}",
        )
        self.write("speck.obj", "v 5 0 0\nv 5 .02 0\nv 5 0 .02\nf 1 2 3\n")
        self.facetflow("run", "scan.yaml", "output=scan.ply")
        self.view("clean_scan", "input=scan.ply")
        self.find("#coloring").send_keys("distance")
        self.until(self.find("#legend").is_displayed)
        self.assertLess(self.legend_ends()[1], 1)
        self.assertRegex(self.text("#before-legend .top"), r"≥ [\d.]+ \(max \d\d")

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
        self.assertEqual((self.text("#legend .title"), self.legend_ends()), ("depth", [900, 1100]))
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
        self.assertRegex(self.text("#legend .top"), r"≥ [\d.]+ \(max [\d.]+\)")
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
        self.change(self.box("rounds").click)
        self.change(lambda: self.press(Keys.ENTER))
        self.change(self.box("guide").click)
        self.assertEqual(self.text("#after-title"), "rounds/guide")
        self.assertRegex(self.text("#subject"), r"patch_guidance · \d+ ms.*Estimates each")
        self.assertEqual(self.find("#coloring").get_property("value"), "guidance")
        self.assertNotEqual(self.halves()[1], result)
        self.change(self.find("#back").click)
        self.assertEqual(self.halves()[1], result)

    def test_each_type_of_result_has_its_form(self):
        self.make_cube("cube.ply")
        self.write(
            "all.yaml",
            """version: 1
inputs: {input: mesh}
nodes:
  boosted: {type: enhance, input: input, sizes: [0.8, 0.4]}
  finer: {type: subdivide, mesh: input}
  creases: {type: select_creases, mesh: finer}
  sum: {type: compute, value: 2 + 3}
  table: {type: write_table, columns: {width: boosted.widths}, path: a.csv}
""",
        )
        self.view("all.yaml", "input=cube.ply")
        self.change(self.box("sum").click)
        self.assertEqual(self.text("#sheet .figure"), "5")
        self.change(self.box("table").click)
        self.assertEqual(
            [cell.text for cell in self.find_all("#sheet td")], ["0", "0.8", "1", "0.4"]
        )
        self.change(self.box("creases").click)
        self.assertRegex(self.text("#values"), r"\d+ of \d+ vertices")
        self.assertEqual(self.state()["after"]["faces"], 4 * self.state()["before"]["faces"])
        self.assertNotEqual(self.find("#coloring").get_property("value"), "")
        self.change(self.box("boosted").click)
        self.change(next(b for b in self.find_all("#values button") if b.text == "scales").click)
        self.assertEqual(self.text("#item-name"), "Level 0, the base")
        base = self.halves()[1]
        self.change(lambda: self.find("#item").send_keys(Keys.END))
        self.assertEqual(self.text("#item-name"), "Level 2, the original")
        self.assertNotEqual(self.halves()[1], base)
        self.assert_no_console_errors()

    def test_two_painted_regions_suggest_nu_and_are_saved(self):
        self.make_cube("cube.ply")
        self.view(
            str(SOURCE / "docs/examples/suggested_nu.yaml"),
            "input=cube.ply",
            "output=out/smooth.ply",
        )
        self.assertIn("Paint first and second", self.text("#messages"))
        for index, place in enumerate([(-0.2, 0.08), (0.17, 0.08)]):
            self.find_all("#brush option")[index + 1].click()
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
        self.assertIn(MARKUP, self.text("#command"))
        self.change(self.box(MARKUP).click)
        self.assertEqual(self.text("#after-title"), MARKUP)
        noisy = self.halves()[1]
        self.write("graph.yaml", graph.replace("add_noise", "'<b>add_nois'"))
        self.until(lambda: "graph.yaml:5:" in self.text("#messages"))
        self.assertEqual(self.find_all("b"), [])
        self.write("graph.yaml", graph.replace("0.2", "0.6"))
        self.until(lambda: self.text("#messages") == "")
        self.settle()
        self.assertNotEqual(self.halves()[1], noisy)
        self.assertEqual(self.find("input[type=number]").get_property("value"), "0.6")


if __name__ == "__main__":
    unittest.main()
