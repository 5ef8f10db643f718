"""Starts `facetflow view`, and drives its page on a laptop's screen."""

import shlex
import subprocess

from harness import FACETFLOW, BrowserTest
from selenium.webdriver import ActionChains


def start_viewer(test, *arguments):
    viewer = subprocess.Popen(
        [FACETFLOW, "view", "--no-browser", *arguments],
        cwd=test.folder,
        env=dict(test.environment, TMPDIR=str(test.folder)),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )
    test.enterContext(viewer)
    test.addCleanup(viewer.terminate)
    return viewer, viewer.stdout.readline().strip()


class PageTest(BrowserTest):
    def view(self, *arguments):
        screen = {"width": 1366, "height": 768, "deviceScaleFactor": 1, "mobile": False}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        self.browser.get(start_viewer(self, *arguments)[1])
        self.addCleanup(lambda: (self.browser.get("about:blank"), self.browser.get_log("browser")))
        self.settle()

    def settle(self):
        """Waits until the page shows all that the server has."""

        def is_settled():
            state, body = self.state(), self.find("body")
            shown = [body.get_attribute(f"data-{key}") for key in ("change", "revision")]
            return not state["running"] and shown == [str(state["change"]), str(state["revision"])]

        self.until(is_settled)

    def shown_change(self):
        return self.find("body").get_attribute("data-change")

    def change(self, action):
        """Acts, and waits until the page shows what came of it."""
        before = self.shown_change()
        action()
        self.until(lambda: self.shown_change() != before and self.text("#status") != "Running…")
        self.settle()

    def next_frame(self):
        self.browser.execute_async_script(
            "requestAnimationFrame(() => requestAnimationFrame(arguments[0]))"
        )

    def halves(self):
        """A checksum of the pixels of either picture."""
        self.next_frame()
        return self.browser.execute_async_script(
            """const [png, done] = arguments;
            const bytes = Uint8Array.from(atob(png), c => c.charCodeAt(0));
            createImageBitmap(new Blob([bytes])).then(image => {
              const context = new OffscreenCanvas(image.width, image.height).getContext('2d');
              context.drawImage(image, 0, 0);
              const half = Math.floor(image.width / 2);
              done([0, half]
                .map(x => context.getImageData(x + 2, 40, half - 4, image.height - 110).data
                  .reduce((sum, byte) => (sum * 31 + byte) | 0, 0)));
            });""",
            self.find("#canvas").screenshot_as_base64,
        )

    def box(self, name):
        """On the board. Without a kind, as in "output:NAME", it is a node."""
        return self.until(
            lambda: self.browser.execute_script(
                "return [...document.querySelectorAll('.box')]"
                ".find(b => b.dataset.id === arguments[0])",
                name if ":" in name else f"node:{name}",
            )
        )

    def click(self, selector):
        element = self.find(selector)
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        element.click()

    def press(self, *keys, holding=None):
        chain = ActionChains(self.browser)
        if holding:
            chain.key_down(holding).send_keys(*keys).key_up(holding).perform()
        else:
            chain.send_keys(*keys).perform()

    def is_in_view(self, element, frame="body"):
        inner, outer = element.rect, self.find(frame).rect
        return all(
            outer[start] <= inner[start]
            and inner[start] + inner[size] <= outer[start] + outer[size]
            for start, size in (("x", "width"), ("y", "height"))
        )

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
            self.text(f"#legend .{end}").replace("\N{MINUS SIGN}", "-") for end in ("bottom", "top")
        )
        return [float(text.lstrip("≤≥ ").split()[0]) for text in texts]
