"""Making and changing graphs in the page of `facetflow view`."""

import unittest

from page import PageTest
from selenium.webdriver import ActionChains, Keys

CHAIN = """version: 1
inputs: {input: mesh}
nodes:
  # Rough it up.
  noisy: {type: add_noise, mesh: input}  # a little
  normals: {type: face_normals, mesh: noisy}
  moved: {type: vertex_update, mesh: noisy, normals: normals}
outputs: {output: moved}
"""
EDITOR = "document.querySelector('.CodeMirror').CodeMirror"


class EditorTest(PageTest):
    def open_chain(self, text=CHAIN):
        self.make_cube("cube.ply")
        self.write("graph.yaml", text)
        self.view("graph.yaml", "input=cube.ply")

    def yaml(self):
        return self.browser.execute_script(f"return {EDITOR}.getValue()")

    def edit(self, action):
        """Acts, and gives the text once that has changed."""
        before = self.yaml()
        action()
        self.until(lambda: self.yaml() != before)
        self.settle()
        return self.yaml()

    def port(self, box, name=None):
        """An input, or without a name the first output."""
        return self.box(box).find_element(
            "css selector", f".in[data-name='{name}']" if name else ".out"
        )

    def pull(self, start, end, offset=(0, 0)):
        chain = ActionChains(self.browser, duration=30).click_and_hold(start).move_by_offset(6, 6)
        chain.move_to_element_with_offset(end, *offset).release().perform()

    def answer(self, *keys):
        """Types into the dialog that opens."""
        self.find("dialog input")
        self.press(*keys, Keys.ENTER)

    def choose(self, name):
        self.until(
            lambda: [c for c in self.find_all("dialog .choice > :first-child") if c.text == name]
        )[0].click()

    def put_cursor(self, line, column):
        self.browser.execute_script(f"{EDITOR}.focus(); {EDITOR}.setCursor({line - 1}, {column})")

    def complete(self, *keys):
        """Takes the first hint, and types on. The hints follow the text a frame later."""
        self.next_frame()
        self.press(Keys.ENTER, *keys)

    def drop(self, files):
        self.browser.execute_script(
            """const dataTransfer = new DataTransfer();
            for (const [name, text] of Object.entries(arguments[0]))
              dataTransfer.items.add(new File([text], name));
            document.body.dispatchEvent(
              new DragEvent('drop', {dataTransfer, bubbles: true, cancelable: true}));""",
            files,
        )

    def test_a_graph_is_built_from_nothing_and_runs_the_same_from_the_shell(self):
        self.make_cube("cube.ply")
        self.view()
        self.find("#open-mesh").click()
        self.change(lambda: self.choose("cube.ply"))
        self.find("#add").click()
        self.edit(lambda: self.answer("impulsive"))  # A word of the help.
        self.click("[type=number][aria-label=sigma]")
        self.press("a", holding=Keys.CONTROL)
        self.edit(lambda: self.press("0.125", Keys.ENTER))
        self.edit(lambda: self.click("[aria-label='Make parameter sigma']"))
        self.pull(self.port("add_noise"), self.find("#frame"), (150, 200))
        self.edit(lambda: self.answer("smooth taubin"))
        self.assertRegex(self.box("smooth_taubin").text, r"\d+ ms")
        self.assertEqual(self.text("#edited"), "Edited")
        self.press("s", holding=Keys.CONTROL)
        self.answer("mine")
        self.until(lambda: self.text("#title") == "mine.yaml" and self.text("#edited") == "")
        self.assertEqual(
            (self.folder / "mine.yaml").read_text(),
            "version: 1\ninputs:\n  input: mesh\nparams:\n  sigma: 0.125\nnodes:\n"
            "  add_noise: {type: add_noise, mesh: input, sigma: $sigma}\n"
            "  smooth_taubin: {type: smooth_taubin, input: add_noise}\n"
            "outputs:\n  output: smooth_taubin\n",
        )
        self.change(self.find("#back").click)
        self.assert_command_reproduces("cube-mine.ply")
        self.assert_no_console_errors()

    def test_a_standard_graph_is_whole_and_legible_and_is_saved_as_a_copy(self):
        self.make_cube("cube.ply")
        self.view("cube.ply")
        self.find("#open").click()
        self.change(lambda: self.choose("denoise"))
        boxes = self.find_all(".box")
        self.assertEqual(len(boxes), 19)
        self.assertTrue(all(self.is_in_view(box, "#frame") for box in boxes))
        self.assertGreater(
            self.browser.execute_script(
                "return arguments[0].getBoundingClientRect().height", self.box("mask")
            ),
            32,
        )
        self.assertIn("denoise input=cube.ply", self.text("#command"))
        self.find("#save-graph").click()
        self.answer()
        self.until(lambda: "my_denoise.yaml input=cube.ply" in self.text("#command"))
        self.assertEqual((self.folder / "my_denoise.yaml").read_text(), self.yaml())

    def test_only_what_would_run_is_on_the_board_until_the_rest_is_asked_for(self):
        self.view("enhance")
        self.assertEqual(self.find_all(".box[data-id='node:levels']"), [])
        self.find("#board-note button").click()
        self.assertIn("not chosen", self.box("levels").text)

    def test_wires_go_only_where_they_fit(self):
        self.open_chain()
        self.pull(self.port("normals"), self.port("moved", "mesh"))
        self.until(lambda: "takes mesh, but 'normals' is face_vectors" in self.text("#toast"))
        self.assertEqual(self.yaml(), CHAIN)
        self.pull(self.port("normals"), self.find("#frame"), (150, 200))
        self.find("dialog")
        offers = {
            offer.get_attribute("textContent") for offer in self.find_all(".choice > :first-child")
        }
        self.assertLessEqual({"vertex_update", "Output"}, offers)
        self.assertEqual({"add_noise", "denoise", "make_cube"} & offers, set())
        self.press(Keys.ESCAPE)
        text = self.edit(lambda: self.pull(self.port("input:input"), self.port("moved", "mesh")))
        self.assertEqual(text, CHAIN.replace("mesh: noisy, normals", "mesh: input, normals"))
        self.assert_no_console_errors()

    def test_a_half_wired_graph_runs_as_far_as_it_can(self):
        self.open_chain()
        self.edit(lambda: self.pull(self.port("moved", "normals"), self.find("#frame"), (150, 200)))
        self.assertIn("missing its input 'normals'", self.text(".mistake-note"))
        self.assertEqual(self.box("moved").get_attribute("data-status"), "failed")
        self.assertEqual(set(self.state()["nodes"]), {"input", "noisy", "normals"})
        self.assertEqual(self.text("#after-title"), "As far as noisy")
        self.assertEqual(
            self.edit(lambda: self.pull(self.port("normals"), self.box("moved"))), CHAIN
        )

    def test_a_node_that_is_dropped_on_a_wire_goes_into_it(self):
        self.open_chain(CHAIN.replace("outputs", "  finer: {type: subdivide}\noutputs"))
        text = self.edit(lambda: self.pull(self.box("finer"), self.port("noisy", "mesh"), (0, -13)))
        self.assertIn("mesh: finer}  # a little", text)
        self.assertIn("{type: subdivide, mesh: input}", text)

    def test_the_keyboard_does_it_all_and_undoes_it(self):
        self.open_chain()
        self.press(Keys.DOWN, Keys.DOWN)
        self.assertIn("bypass: true}  # a little", self.edit(lambda: self.press("b")))
        self.assertEqual(self.edit(lambda: self.press("b")), CHAIN)
        self.press(Keys.F2)
        self.assertEqual(self.edit(lambda: self.answer("rough")), CHAIN.replace("noisy", "rough"))
        self.press(Keys.DOWN, holding=Keys.SHIFT)
        self.press("c", holding=Keys.CONTROL)
        self.assertIn(
            "normals_2: {type: face_normals, mesh: rough_2}",
            self.edit(lambda: self.press("v", holding=Keys.CONTROL)),
        )
        self.assertEqual(self.edit(lambda: self.press(Keys.DELETE)).count("_2"), 0)
        self.press("a", holding=Keys.CONTROL)
        self.assertIn("next: {current: moved}", self.edit(lambda: self.press("l")))
        self.press("g")
        grouped = self.edit(lambda: self.answer("all"))
        self.assertIn("all: {type: all.yaml, input: input}", grouped)
        self.assertIn("# a little", self.edit(lambda: self.press(Keys.ENTER)))
        self.assertEqual(self.text("#trail"), "Graph›all")
        self.edit(lambda: self.press("u"))
        self.assertEqual(self.state()["errors"], [])
        for _ in range(7):
            self.edit(lambda: self.press("z", holding=Keys.CONTROL))
        self.assertEqual((self.yaml(), self.text("#edited")), (CHAIN, ""))
        self.assertIn("bypass", self.edit(lambda: self.press("y", holding=Keys.CONTROL)))
        self.assert_no_console_errors()

    def test_the_text_and_the_boxes_follow_each_other(self):
        self.open_chain()
        self.put_cursor(6, 4)
        self.until(lambda: self.box("normals").get_attribute("aria-selected") == "true")
        self.box("moved").click()
        self.until(lambda: "moved:" in self.text("div:has(> .chosen-line)"))
        self.put_cursor(7, 200)
        self.press(Keys.ENTER, "finer: {type: subdiv")
        self.until(lambda: "Splits each triangle" in self.text(".CodeMirror-hint-active"))
        self.complete(", me")
        self.until(lambda: self.text(".CodeMirror-hint-active code") == "mesh: ")
        self.complete("o")
        self.until(lambda: self.text(".CodeMirror-hints") == "noisymeshmovedmesh")
        self.until(lambda: "invalid YAML" in self.text(".mistake-note"))
        self.complete("}")
        self.box("finer")
        self.assertIn("\n  finer: {type: subdivide, mesh: noisy}\n", self.yaml())
        self.until(lambda: not self.find_all(".mistake-note"))
        self.assert_no_console_errors()

    def test_a_new_line_is_indented_as_the_node_above_began(self):
        self.open_chain(CHAIN.replace(" normals: normals", "\n          normals: normals"))
        self.put_cursor(8, 200)
        self.press(Keys.ENTER, "#")
        self.assertIn("normals: normals}\n  #\n", self.yaml())

    def test_moving_a_box_is_undone_before_the_edits(self):
        self.open_chain()
        self.box("noisy").click()
        text = self.edit(lambda: self.press("b"))
        place = self.box("normals").rect
        self.pull(self.box("normals"), self.find("#frame"), (-150, 200))
        self.assertNotEqual(self.box("normals").rect, place)
        self.press("z", holding=Keys.CONTROL)
        self.settle()
        self.assertEqual((self.box("normals").rect, self.yaml()), (place, text))

    def test_saving_offers_to_keep_the_values_of_the_controls(self):
        self.open_chain(CHAIN.replace("input}  #", "input, sigma: $s}  #") + "params: {s: 0.2}\n")
        self.change(lambda: self.find("[type=range][aria-label=s]").send_keys(Keys.HOME))
        self.find("#save-graph").click()
        self.find("dialog .primary").click()
        self.until(lambda: "params: {s: 0}" in (self.folder / "graph.yaml").read_text())
        self.until(lambda: " s=" not in self.text("#command"))

    def test_a_file_that_is_broken_opens_with_its_mistakes(self):
        self.open_chain(CHAIN.replace("mesh: input}", "mesh: input"))
        self.assertIn("invalid YAML", self.text(".mistake-note"))
        self.put_cursor(5, len("  noisy: {type: add_noise, mesh: input"))
        self.change(lambda: self.press("}"))
        self.assertEqual((self.text("#messages"), self.text("#after-title")), ("", "noisy"))

    def test_a_reload_loses_nothing_and_a_change_on_the_disk_is_asked_about(self):
        self.open_chain()
        self.box("noisy").click()
        self.edit(lambda: self.press("b"))
        self.put_cursor(5, 200)
        self.press("!")
        text = self.yaml()
        self.browser.refresh()
        self.until(lambda: self.find_all(".box") and self.yaml() == text)
        self.assertEqual(self.box("noisy").get_attribute("aria-selected"), "true")
        self.write("graph.yaml", CHAIN + "# theirs\n")
        self.until(self.find("#conflict").is_displayed)
        self.find("#save-graph").click()
        self.assertIn("Replace it?", self.find("dialog").text)
        self.press(Keys.ESCAPE)
        self.assertIn("theirs", (self.folder / "graph.yaml").read_text())
        self.find("#keep-mine").click()
        self.find("#save-graph").click()
        self.until(lambda: (self.folder / "graph.yaml").read_text() == text)
        self.assertNotIn("!", self.edit(self.find("#undo").click))

    def test_a_graph_and_a_mesh_can_be_dropped_on_the_page(self):
        self.view()
        self.drop({"dropped.yaml": CHAIN, "corner.obj": "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"})
        self.until(lambda: self.state().get("after"))
        self.settle()
        self.assertEqual(self.yaml(), CHAIN)
        self.assertIn("dropped.yaml input=corner.obj", self.state()["command"])
        self.drop({"notes.txt": ""})
        self.until(lambda: "neither a mesh nor a graph" in self.text("#toast"))
        self.assert_no_console_errors()


if __name__ == "__main__":
    unittest.main()
