"""The server of `facetflow view`, without a browser."""

import http.client
import json
import signal
import tempfile
import unittest
from pathlib import Path
from urllib.parse import quote, urlsplit

from harness import ScratchTest
from page import start_viewer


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

    def edit(self, **action):
        return json.loads(self.ask("edit", json.dumps(action))[1])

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
        for route in ("save", "edit", "drop"):
            self.assertEqual(self.ask(route, "", Origin="http://example.test")[0], 403)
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
        elsewhere = self.enterContext(tempfile.TemporaryDirectory())
        self.make_cube(f"{elsewhere}/private.ply")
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
            "outside the folders",
            self.state_after(self.set("file", f"{elsewhere}/private.ply"))["errors"][0],
        )
        self.assertEqual(self.ask(f"folder?name={quote(elsewhere)}")[0], 400)
        self.assertEqual(self.ask("folder?name=..")[0], 400)
        self.assertIn("outside", self.edit(do="input", value=f"{elsewhere}/private.ply")["refusal"])

    def test_an_edited_graph_touches_only_the_folders_that_it_was_started_for(self):
        added, elsewhere = (
            Path(self.enterContext(tempfile.TemporaryDirectory())) for _ in range(2)
        )
        self.start("convert", f"--folder={added}")

        def save_in(folder):
            # The name is put together only while the graph runs.
            nodes = (
                f"{{m: {{type: map, over: {{f: [{folder.name}]}}, nodes: {{w: {{type: write_mesh,"
                f" mesh: input, path: 'sub/{{f}}/a.ply'}}}}}}}}"
            ).replace(f"[{folder.name}]", f"[../../{folder.name}]")
            text = f"version: 1\ninputs: {{input: mesh}}\nnodes: {nodes}"
            self.edit(do="type", text=text, seen=self.state_after(0)["revision"])
            return self.ask("save", "")

        (self.folder / "sub").mkdir()
        self.assertEqual(save_in(added)[0], 200)
        self.assertEqual([file.name for file in added.iterdir()], ["a.ply"])
        self.assertIn(b"outside the folders", save_in(elsewhere)[1])
        self.assertEqual(list(elsewhere.iterdir()), [])

        # Nor can a mesh that is dropped on the page bring in a file from there.
        (elsewhere / "a.mtl").write_text("newmtl secret\n")
        mesh = f"mtllib {elsewhere}/a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"
        path = json.loads(self.ask("drop?name=../../a.obj&batch=../..", mesh)[1])
        self.assertTrue(Path(path).is_relative_to(self.folder))
        self.edit(do="open", name="convert")
        state = self.state_after(self.edit(do="input", value=path)["change"])
        self.assertIn("outside the folders", state["warnings"][0])

    def test_a_loop_that_writes_files_is_shown_and_writes_none(self):
        self.write(
            "loop.yaml",
            "version: 1\ninputs: {input: mesh}\noutputs: {output: l}\n"
            "nodes: {l: {type: repeat, times: 2, start: {m: input}, next: {m: n}, nodes: {\n"
            "  n: {type: add_noise, mesh: m}, \n"
            "  w: {type: write_mesh, mesh: n, path: '{index}.obj'}}}}",
        )
        self.start("loop.yaml")
        self.assertIsNotNone(self.state_after(1)["after"])
        self.assertEqual(list(self.folder.glob("*.obj")), [])

    def test_it_still_draws_the_graph(self):
        self.start("enhance")
        self.state_after(1)
        self.assertIn(b"filter_normals_by_size", self.ask("drawing")[1])
        self.assertNotIn(b"filter_normals_by_size", self.ask("drawing?collapsed=sized/smoother")[1])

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
        self.edit(do="rename", box="node:ring", name="unsaved_name")
        self.viewer.send_signal(signal.SIGTERM)
        self.assertEqual(self.viewer.wait(60), 0)
        self.assertIn("unsaved_name", self.viewer.stderr.read())
        self.assertEqual(list(self.folder.glob("facetflow-*")), [])


if __name__ == "__main__":
    unittest.main()
