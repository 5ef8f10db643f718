"""`run --report`, as a browser shows it."""

import unittest

from harness import MARKUP, BrowserTest


class ReportTest(BrowserTest):
    def open_report(self, *arguments, status=0):
        self.facetflow("run", *arguments, "--report", "out/report.html", status=status)
        self.browser.get((self.folder / "out/report.html").as_uri())
        self.assert_no_console_errors()

    def captions(self):
        return [caption.text for caption in self.find_all("figcaption")]

    def test_shows_pictures_settings_energy_and_times_and_then_cache_hits(self):
        self.make_cube("cube.ply")
        for note in (" ms", "cached"):
            self.open_report(
                "filter_sd", "input=cube.ply", "output=flat.ply", "nu=0.31", "record_energy=true"
            )
            self.assertEqual(
                self.captions()[:3], ["Before", "After", "Displacement, in mean edge lengths"]
            )
            self.assertEqual(
                [image.get_property("naturalWidth") for image in self.find_all("img")], [720] * 3
            )
            self.assertNotEqual(*(image.get_attribute("src") for image in self.find_all("img")[:2]))
            self.assertIn("filtered.energy", self.captions()[3])
            self.assertGreater(len(self.find(".chart polyline").get_attribute("points").split()), 2)
            self.assertIn("nu0.31", self.text("html"))
            self.assertRegex(self.text(".drawing"), f"enforce_limits · [0-9.]*{note}")

    def test_shows_what_denoising_found_and_removed(self):
        self.facetflow("run", "demo")
        self.open_report("denoise", "input=demo/noisy.ply", "output=clean.ply")
        self.assertIn("What was removed", self.captions()[3])
        self.assertEqual(len(self.find_all("img")), 4)
        self.assertRegex(self.text("table"), r"noise_kind\s*random")

    def test_shows_new_faces_and_how_far_the_surfaces_part(self):
        self.facetflow("run", "demo")
        self.open_report("simplify", "input=demo/noisy.ply", "output=few.ply", "faces=500")
        self.assertEqual(self.captions()[3], "The 500 faces after")
        self.assertIn("Distance of the input from the result", self.captions()[4])
        self.assertEqual(len({image.get_attribute("src") for image in self.find_all("img")}), 6)

    def test_says_which_way_is_up_and_takes_another(self):
        self.facetflow("run", "demo")
        pictures = set()
        for options, words in [((), "Up is z, guessed"), (("--up=y",), "Up is y.")]:
            self.open_report("convert", "input=demo/noisy.ply", "output=a.ply", *options)
            self.assertIn(words, self.text("html"))
            pictures.add(self.find("img").get_attribute("src"))
        self.assertEqual(len(pictures), 2)

    def test_lists_only_the_settings_in_effect_and_labels_its_charts(self):
        self.make_cube("cube.ply")
        self.open_report("enhance", "input=cube.ply", "output=a.ply", "sizes=[0.8,0.4,0.2]")
        names = [cell.text for cell in self.find_all("td:first-child")]
        self.assertLessEqual({"sizes", "feather", "sized/smoother/sized"}, set(names))
        self.assertEqual({"filters", "count", "max_move", "levels"} & set(names), set())
        self.assertNotIn("`", self.text("body"))
        self.assertNotIn("levels", self.text(".drawing"))
        labels = [
            [text.text for text in chart.find_elements("tag name", "text")]
            for chart in self.find_all(".chart")
        ]
        self.assertTrue(
            any({"entry", "widths", "0.8", "0.2"} <= set(each) for each in labels), labels
        )

    def test_shows_error_histograms(self):
        self.open_report("demo")
        self.assertTrue(
            any(caption.startswith("after/normals.angles") for caption in self.captions())
        )
        self.assertIn("faces", self.text(".chart"))
        self.assertIn("delta_after", self.text("table"))
        self.assertGreater(len(self.find_all(".chart rect")), 40)

    def test_a_comparison_is_an_inspection_sheet(self):
        square = "v 0 0 {0}\nv 1 0 {1}\nv 1 1 {1}\nv 0 1 {0}\nf 1 2 3 4\n"
        self.write("flat.obj", square.format(0, 0))
        self.write("slope.obj", square.format(-0.01, 0.03))
        self.open_report("compare", "input=slope.obj", "reference=flat.obj", "tolerance=0.01")
        self.assertRegex(
            self.text("table"), r"±0.01 units.*\n.*(49\.[6-9]|50\.[0-3]).% of the area"
        )
        self.assertRegex(self.text("table"), r"Least-0.01 units\(0, [01], -0.01\)")
        self.assertEqual(
            self.captions()[2:4], ["The least: -0.01 units", "The greatest: 0.03 units"]
        )
        bars = self.find(".chart").find_elements("tag name", "rect")
        green = [i for i, bar in enumerate(bars) if bar.get_attribute("fill") == "#78be78"]
        self.assertEqual(green, list(range(14, 26)))

    def test_shows_why_a_mesh_is_not_printable_even_if_repair_fails(self):
        self.write("sheet.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n")
        self.open_report("repair", "input=sheet.obj", "output=solid.3mf", status=1)
        self.assertFalse((self.folder / "solid.3mf").exists())
        self.assertIn("4 open edges, one at (0, 0, 0)", self.text("table"))
        self.assertEqual(self.captions()[0], "The flaws, with a margin")
        self.assertRegex(self.facetflow("info", "sheet.obj"), r"printable +no.*\n +4 open edges")
        self.facetflow("run", "repair", "input=sheet.obj", "output=solid.3mf", "thickness=0.1")
        self.assertRegex(self.facetflow("info", "solid.3mf"), r"printable +yes")

    def test_names_stay_text_and_a_failure_is_shown(self):
        self.write(
            "odd.yaml",
            f"version: 1\ndescription: '{MARKUP}'\ninputs: {{input: mesh}}\n"
            f"nodes: {{'{MARKUP}': {{type: add_noise, mesh: input}}}}\n"
            f"outputs: {{output: '{MARKUP}'}}",
        )
        self.open_report("odd.yaml", f"input={MARKUP}.ply", "output=a.ply", status=1)
        self.assertIn(f"{MARKUP}.ply", self.text(".error"))
        self.assertIn(MARKUP, self.text(".drawing"))
        self.assertEqual(self.find_all("b"), [])


if __name__ == "__main__":
    unittest.main()
