"""Makes what docs/ shows of the table and the page.

figures.py ADSBRX pictures   runs the demo for ten minutes, and writes docs/images
figures.py ADSBRX speed      prints the CPU time that a frame takes with 500 aircraft
"""

import html
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from browser import visit
from flights import crowd, log
from PIL import Image

ADSBRX = str(Path(sys.argv[1]).resolve())
IMAGES = Path(__file__).parents[3] / "docs/images"
SCREEN = {"viewport": {"width": 1280, "height": 760}}
COLOURS = {1: "#ff7b7b", 2: "#7fe3a1", 3: "#ffd479", 5: "#c7a6ff", 6: "#6fd7f5"}

PAN = """async (frames) => {
  for (let frame = 0; frame < frames; frame++) {
    const key = frame % 2 ? "ArrowLeft" : "ArrowRight";
    document.getElementById("symbols").dispatchEvent(new KeyboardEvent("keydown", { key }));
    await new Promise(requestAnimationFrame);
  }
}"""


def save(subject, name):
    """With a palette, a picture takes a third of the room."""
    path = IMAGES / f"{name}.png"
    subject.screenshot(path=path)
    picture = Image.open(path).convert("RGB")
    picture.quantize(256, Image.MAXCOVERAGE, 3, dither=Image.Dither.NONE).save(
        path, optimize=True
    )


def as_html(screen):
    """The few escape codes that the table uses."""
    modes, colour, spans = set(), "inherit", []
    for codes, text in re.findall(r"(?:\x1b\[([\d;]*)m)?([^\x1b]*)", screen):
        for ink, code in re.findall(r"38;5;(\d+)|(\d+)", codes):
            if ink:
                colour = COLOURS[int(ink)]
            elif code in ("0", "39"):
                modes, colour = modes if code == "39" else set(), "inherit"
            else:
                modes.add(code)
        styles = {
            "1": "font-weight:700",
            "2": "opacity:.6",
            "7": "background:#c9d6e4;color:#000",
        }
        style = ";".join(
            [f"color:{colour}", *(styles[mode] for mode in modes & styles.keys())]
        )
        spans.append(f'<span style="{style}">{html.escape(text)}</span>')
    look = "display:inline-block;margin:0;padding:14px;background:#0d1520;color:#c9d6e4"
    return f'<pre style="{look};font:15px/1.25 monospace">{"".join(spans)}</pre>'


def picture_of_the_table(page):
    with TemporaryDirectory() as folder:
        tmux = ["tmux", "-u", "-S", f"{folder}/socket", "-f", "/dev/null"]
        subprocess.run(
            [*tmux, "new", "-d", "-x80", "-y24", ADSBRX, "--demo"], check=True
        )
        try:
            subprocess.run([*tmux, "send-keys", "Right"], check=True)
            page.wait_for_timeout(30_000)
            screen = subprocess.check_output([*tmux, "capture-pane", "-pe"], text=True)
        finally:
            subprocess.run([*tmux, "kill-server"], check=True)
    page.goto("about:blank")
    page.set_content(as_html(screen))
    save(page.locator("pre"), "table")


def pictures(minutes=10):
    IMAGES.mkdir(exist_ok=True)
    with visit([ADSBRX, "--demo", "-o", "none"], SCREEN) as sight:
        page = sight.page
        page.get_by_role("link", name="Receiver").click()
        page.wait_for_timeout(60_000 * float(minutes))
        save(page, "receiver")
        page.get_by_role("link", name="Map").click()
        page.wait_for_timeout(3000)
        page.locator("#fit").click()
        page.wait_for_timeout(2000)
        save(page, "map")
        page.locator("#tilt").click()
        page.wait_for_timeout(2000)
        page.locator("#list-rows tr").first.click()
        page.locator("#symbols").press("+")
        page.wait_for_timeout(2000)
        save(page, "map-3d")
        picture_of_the_table(page)


def speed(frames=60):
    with TemporaryDirectory() as folder:
        path = Path(folder) / "crowd.csv"
        path.write_text(log(crowd(500, 51, 1), range(900)))
        with visit([ADSBRX, path, "--receiver", "51,1", "-o", "none"], SCREEN) as sight:
            sight.wait_for_the_end()
            browser = sight.page.context.new_cdp_session(sight.page)
            browser.send("Performance.enable", {"timeDomain": "threadTicks"})

            def seconds():
                metrics = browser.send("Performance.getMetrics")["metrics"]
                return {metric["name"]: metric["value"] for metric in metrics}

            for view in ("flat", "3D"):
                sight.page.evaluate(PAN, frames)
                before = seconds()
                sight.page.evaluate(PAN, frames)
                after = seconds()
                keys = ("ScriptDuration", "TaskDuration")
                script, total = (
                    1000 * (after[key] - before[key]) / frames for key in keys
                )
                print(
                    f"{view}: {script:.0f} ms of script, {total:.0f} ms with the painting"
                )
                sight.page.locator("#tilt").click()
                sight.settle()


{"pictures": pictures, "speed": speed}[sys.argv[2]](*sys.argv[3:])
