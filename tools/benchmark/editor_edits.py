"""Times edits of a graph of 100 nodes in the page. Usage: editor_edits.py FACETFLOW

A time runs from the call that a key or a click makes until the page has painted the new boxes and
text. Each edit comes once the run before it has ended.
It needs Chromium, its driver and Selenium.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from selenium import webdriver  # type: ignore[import-not-found]
from selenium.webdriver.chrome.service import Service  # type: ignore[import-not-found]

ROUNDS = 15
EDITS: dict[str, dict[str, Any]] = {
    "change a setting": {"do": "set", "box": "node:rough12", "name": "sigma", "value": "0.02"},
    "add a node": {"do": "add", "type": "face_areas", "from": "rough12"},
    "wire a port": {"do": "connect", "box": "node:moved12", "port": "mesh", "from": "rough11"},
    "delete a node": {"do": "remove", "boxes": ["node:rough12"]},
    "rename a node": {"do": "rename", "box": "node:rough12", "name": "other"},
    "type a digit": {"do": "key"},
    "put two in a loop": {"do": "loop", "boxes": ["node:normals12", "node:moved12"]},
}
MEASURE = """
const [action, done] = arguments;
const {act, store} = await import(new URL('store.js', location));
const pause = time => new Promise(resolve => setTimeout(resolve, time));
async function timed(action) {
  do await pause(300); while (store.state.running);
  const start = performance.now();
  if (action.do === 'key') {
    const {revision} = store.board;
    const editor = document.querySelector('.CodeMirror').CodeMirror;
    editor.replaceRange('5', editor.posFromIndex(editor.getValue().indexOf('0.01}') + 4));
    while (store.board.revision === revision) await pause(1);
  } else if (!await act(action)) {
    throw new Error('refused');
  }
  await new Promise(requestAnimationFrame);
  await new Promise(resolve => scheduler.postTask(resolve, {priority: 'user-blocking'}));
  return performance.now() - start;
}
done([await timed(action), await timed({do: 'undo'})]);
"""


def graph_text() -> str:
    """A cube, 24 stages of four nodes, and three measures. A quarter of the nodes are graphs."""
    lines = ["version: 1", "nodes:", "  smooth0: {type: make_cube}"]
    for i in range(1, 25):
        lines += [
            f"  # Stage {i}.",
            f"  rough{i}: {{type: add_noise, mesh: smooth{i - 1}, sigma: 0.01}}",
            f"  normals{i}: {{type: face_normals, mesh: rough{i}}}",
            f"  moved{i}: {{type: vertex_update, mesh: rough{i}, normals: normals{i}}}",
            f"  smooth{i}: {{type: smooth_taubin, input: moved{i}, iterations: 1}}",
        ]
    for i in (8, 16, 24):
        lines.append(f"  volume{i}: {{type: volume_change, mesh: smooth{i}, reference: smooth0}}")
    return "\n".join([*lines, "outputs: {output: smooth24}", ""])


def open_browser() -> Any:
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = [
        "headless=new",
        "window-size=1366,910",
        "disable-gpu",
        "enable-unsafe-swiftshader",
        "disable-background-networking",
        "disable-component-update",
        "disable-dev-shm-usage",
    ]
    for flag in flags + (["no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument(f"--{flag}")
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


def main(program: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "graph.yaml").write_text(graph_text())
        command = [str(program), "view", "graph.yaml", "--no-browser", "--no-cache"]
        server = subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True)
        try:
            with open_browser() as browser:
                assert server.stdout is not None
                browser.get(server.stdout.readline().strip())
                times: dict[str, list[float]] = {name: [] for name in [*EDITS, "undo"]}
                for _ in range(ROUNDS):
                    for name, action in EDITS.items():
                        edit, undo = browser.execute_async_script(MEASURE, action)
                        times[name].append(edit)
                        times["undo"].append(undo)
        finally:
            server.terminate()
    print("| Edit | Median (ms) | Slowest (ms) |\n|---|--:|--:|")
    for name, each in times.items():
        print(f"| {name} | {statistics.median(each):.0f} | {max(each):.0f} |")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve())
