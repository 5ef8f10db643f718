"""What the tests that are written in Python share: a scratch folder, the executable, a browser."""

import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.wait import WebDriverWait

FACETFLOW = str(Path(os.environ["FACETFLOW"]).resolve())
SOURCE = Path(__file__).resolve().parents[2]
MARKUP = '<b>"x"</b>'


class ScratchTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.environment = dict(os.environ, FACETFLOW_CACHE=str(self.folder / "cache"))

    def facetflow(self, *arguments, status=0):
        run = subprocess.run(
            [FACETFLOW, *arguments],
            cwd=self.folder,
            env=self.environment,
            capture_output=True,
            text=True,
        )
        self.assertEqual(run.returncode, status, run.stderr)
        self.errors = run.stderr
        return run.stdout

    def write(self, name, text):
        (self.folder / name).write_text(text)

    def make_cube(self, name):
        self.write(
            "cube.yaml",
            "version: 1\nnodes: {cube: {type: make_bumpy_cube, resolution: 24}}\n"
            "outputs: {output: cube}",
        )
        self.facetflow("run", "cube.yaml", f"output={name}")


class BrowserTest(ScratchTest):
    @classmethod
    def setUpClass(cls):
        if not (shutil.which("chromium") and shutil.which("chromedriver")):
            raise unittest.SkipTest("Chromium and its driver are not installed")
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in [
            "headless=new",
            "window-size=1400,950",
            "use-angle=swiftshader",
            "enable-unsafe-swiftshader",
            "disable-quic",
            "no-first-run",
            "disable-background-networking",
            "disable-component-update",
            "disable-sync",
            "disable-dev-shm-usage",
        ]:
            options.add_argument(f"--{flag}")
        # Nothing but loopback can be reached, which also shows that the pages work offline.
        options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND , EXCLUDE 127.0.0.1")
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        cls.browser = webdriver.Chrome(
            service=Service(shutil.which("chromedriver")), options=options
        )
        cls.addClassCleanup(cls.browser.quit)

    def find(self, selector):
        return self.until(lambda: self.find_all(selector))[0]

    def find_all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def text(self, selector):
        return self.browser.execute_script(
            "return document.querySelector(arguments[0])?.textContent ?? ''", selector
        )

    def until(self, condition):
        return WebDriverWait(self.browser, 60, poll_frequency=0.05).until(lambda _: condition())

    def assert_no_console_errors(self):
        self.assertEqual(self.browser.get_log("browser"), [])
