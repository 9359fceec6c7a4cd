"""Runs adsbrx with its page open in headless Chromium, and sees what the page draws."""

import json
import os
import re
import shutil
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import expect, sync_playwright

PATIENCE_S = 60
DESKTOP = {"viewport": {"width": 1280, "height": 720}}
PHONE = {
    "viewport": {"width": 390, "height": 780},
    "device_scale_factor": 2,
    "is_mobile": True,
    "has_touch": True,
}
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]

# A canvas keeps no record, so this notes the texts, shapes and lines of its latest drawing.
WATCH_CANVASES = """
const pen = CanvasRenderingContext2D.prototype;
function watch(method, note) {
  const original = pen[method];
  pen[method] = function (...args) { note(this, ...args); return original.apply(this, args); };
}
watch("clearRect", ({ canvas }) => { canvas.texts = []; canvas.shapes = []; canvas.lines = []; });
watch("moveTo", (context, x, y) => { context.start = [x, y]; });
watch("lineTo", ({ canvas, start }, x, y) => canvas.lines.push([start, [x, y]]));
watch("fillText", ({ canvas }, text, x, y) => canvas.texts.push({ text, x, y }));
watch("fill", (context, path) => {
  const { e, f } = context.getTransform();
  const [x, y] = [e / devicePixelRatio, f / devicePixelRatio];
  if (path) context.canvas.shapes.push({ x, y, opacity: context.globalAlpha });
});
"""

expect.set_options(timeout=1000 * PATIENCE_S)


def wait_for(what, probe):
    deadline = time.monotonic() + PATIENCE_S
    while not (found := probe()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.05)
    return found


class Visit:
    def __init__(self, process, folder, page):
        self.process, self.folder, self.page = process, folder, page

    def frames(self):
        """The JSON lines that adsbrx has written."""
        return [
            json.loads(line)
            for line in (self.folder / "out").read_text().split("\n")[:-1]
        ]

    def wait_for_the_end(self):
        expect(self.page.locator("#state")).to_have_text("Replay ended")
        wait_for("the summary", lambda: " frames" in (self.folder / "err").read_text())
        self.settle()

    def settle(self):
        """Waits until the map has stopped moving."""

        def still():
            before = self.shapes()
            self.page.evaluate(
                "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
            )
            return before == self.shapes()

        wait_for("the map to rest", still)

    def shapes(self):
        return self.page.evaluate("document.getElementById('symbols').shapes ?? []")

    def lines(self):
        return self.page.evaluate("document.getElementById('symbols').lines")

    def texts(self, canvas):
        return self.page.evaluate(
            "id => document.getElementById(id).texts ?? []", canvas
        )

    def ink(self, canvas, x, y, reach=2):
        """The strongest red, green, blue and alpha near a point of a canvas."""
        values = self.page.evaluate(
            """([id, ...box]) => [...document.getElementById(id).getContext("2d")
                 .getImageData(...box.map(length => length * devicePixelRatio)).data]""",
            [canvas, round(x) - reach, round(y) - reach, 2 * reach + 1, 2 * reach + 1],
        )
        return max(zip(*[iter(values)] * 4, strict=True), key=lambda pixel: pixel[3])

    def rows(self):
        """The list's cells, by address."""
        return dict(
            self.page.eval_on_selector_all(
                "#list-rows tr",
                "rows => rows.map(r => [r.dataset.id, [...r.cells].map(c => c.textContent)])",
            )
        )

    def figures(self, selector):
        return dict(
            self.page.eval_on_selector_all(
                f"{selector} dt",
                "all => all.map(n => [n.textContent, n.nextSibling.textContent])",
            )
        )


@contextmanager
def visit(command, device=DESKTOP, other_origin=None, first_input=""):
    """Fails if the page reports an error, or asks anything of a host that it should not."""
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert chromium, "put chromium on the PATH, or name it in CHROMIUM"
    with TemporaryDirectory() as name, sync_playwright() as playwright:
        folder = Path(name)
        with (folder / "out").open("w") as out, (folder / "err").open("w") as err:
            process = subprocess.Popen(
                [*command, "--web", "0"],
                stdin=subprocess.PIPE,
                stdout=out,
                stderr=err,
                text=True,
            )
        try:
            process.stdin.write(first_input)
            process.stdin.flush()
            said = (folder / "err").read_text
            url = wait_for("the address", lambda: re.search(r"http://\S+/\n", said()))[
                0
            ].strip()
            browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
            page = browser.new_page(**device)
            page.set_default_timeout(1000 * PATIENCE_S)
            page.add_init_script(WATCH_CANVASES)
            errors, asked = [], []
            page.on("pageerror", lambda error: errors.append(error))
            page.on(
                "console",
                lambda line: line.type == "error" and errors.append(line.text),
            )
            page.on("request", lambda request: asked.append(request.url))
            page.goto(url)
            yield Visit(process, folder, page)
            if process.poll() is not None:
                errors = [
                    error for error in errors if "net::ERR_CONNECTION" not in str(error)
                ]
            assert not errors, errors
            assert all(each.startswith((url, other_origin or url)) for each in asked), (
                asked
            )
        finally:
            process.kill()
            process.wait()
