"""Checks of what the user chooses on the page, and of what it says when it knows less."""

import re
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import parse_qs, urlparse

from browser import expect, visit, wait_for
from flights import Flight, log

ADSBRX = sys.argv[1]
PRAGUE = "50.1,14.26"


def names(sight, canvas):
    return {label["text"] for label in sight.texts(canvas)}


def shows_only(sight, *addresses):
    assert sight.rows().keys() == set(addresses)
    wait_for(
        "the map to follow the list", lambda: len(sight.shapes()) == len(addresses)
    )


def query(page):
    return {key: last for key, [*_, last] in parse_qs(urlparse(page.url).query).items()}


def choices(folder):
    french = Flight(0x39B415, "CALIBRA", 50.4, 13.6, 10000, 90, knots=100)
    dutch = Flight(0x4840D6, "KLM1023", 49.8, 15.0, 38000, 270)
    path, database = folder / "log.csv", folder / "aircraft.csv"
    path.write_text(log([french, dutch], range(30)))
    database.write_text("4840D6;PH-XYZ;F70;00;FOKKER 70;1997;<b>Made-up</b> Air;\n")
    flags = ["--receiver", PRAGUE, "--db-file", database]
    with visit([ADSBRX, path, *flags]) as sight:
        sight.wait_for_the_end()
        page = sight.page
        expect(page.locator("#source")).to_have_text("log.csv")
        wait_for("places", lambda: {"Prague", "LKPR"} <= names(sight, "ground"))
        assert not query(page)

        for search, found in [("fhnav", "39b415"), ("netherlands f70", "4840d6")]:
            page.locator("#filter").fill(search)
            shows_only(sight, found)
        # The second search comes while the map is still on its way to the first one's aircraft.
        page.locator("#filter").evaluate(
            """box => ["fhnav", "f70"].forEach(text => {
                 box.value = text;
                 box.dispatchEvent(new Event("input", { bubbles: true }));
               })"""
        )
        sight.settle()
        shows_only(sight, "4840d6")
        page.locator("#options-button").click()
        page.locator("#clear").click()
        page.locator("#emergency").check()
        shows_only(sight)
        page.locator("#emergency").uncheck()
        page.locator("#by-source").select_option("mlat")
        shows_only(sight)
        page.locator("#by-source").select_option("adsb")
        shows_only(sight, "39b415", "4840d6")

        km = max(frame.get("distance_km", 0) for frame in sight.frames()[-2:])
        for system, feet, knots, per_km in [
            ("Nautical", "38,000", "420", 1 / 1.852),
            ("Imperial", "38,000", "483", 1 / 1.609),
            ("Metric", "11,582", "778", 1),
        ]:
            page.locator("#units").select_option(system)
            *_, altitude, speed, distance = sight.rows()["4840d6"]
            assert (altitude, speed) == (feet, knots)
            assert abs(int(distance) - km * per_km) < 1
        page.locator("#min-height").fill("5000")
        shows_only(sight, "4840d6")
        page.get_by_label("Operator").check()
        assert sight.rows()["4840d6"][1] == "<b>Made-up</b> Air"

        page.locator("tr[data-id='4840d6']").click()
        page.locator("#zoom-out").click()
        sight.settle()
        [before] = sight.shapes()

        def is_kept():
            address = page.url
            page.wait_for_timeout(1000)
            return page.url == address and "zoom" in query(page)

        wait_for("the address", is_kept)
        assert (query(page)["icao"], query(page)["min_ft"]) == ("4840d6", "16404")
        page.reload()
        expect(page.locator("#details-name")).to_have_text("KLM1023")
        shows_only(sight, "4840d6")
        [after] = sight.shapes()
        assert max(abs(before[axis] - after[axis]) for axis in "xy") < 3
        assert sight.rows()["4840d6"][1:4] == ["<b>Made-up</b> Air", "", "11,582"]
        details = sight.figures("#details-more")
        assert (details["Registration"], details["Country"]) == (
            "PH-XYZ",
            "Netherlands",
        )

        # The ring that is labelled below the receiver is as far from it as the scale bar says.
        page.goto(page.url.split("?")[0] + "?lat=50.1&lon=14.26&zoom=9&icao=39B415")
        expect(page.locator("#details-name")).to_have_text("CALIBRA")
        ring = wait_for("rings", lambda: sight.texts("trails"))[0]
        radius = ring["y"] + 5 - page.locator("#map").bounding_box()["height"] / 2
        bar = page.locator("#scale")
        ring_km, bar_km = (int(t.split()[0]) for t in (ring["text"], bar.inner_text()))
        assert abs(radius / ring_km * bar_km - bar.bounding_box()["width"]) < 2

        page.get_by_role("link", name="Receiver").click()
        frames = str(len(sight.frames()))
        cells = page.locator("#source-rows td")
        expect(cells).to_have_text(["log.csv", frames, frames, "0", "0"])


def ageing(_):
    placed = Flight(0x400001, "PLACED", 50.4, 13.6, 10000, 90)
    unplaced = Flight(0x400002, "UNPLACED", 50.2, 13.9, 20000, 270)
    # After 10 s the second is heard as often as before, but sends no position.
    lines = log([placed, unplaced], range(40)).splitlines(keepends=True)
    lost = re.compile(r"17000000[1-3]\d,8D40000258")
    text = "".join(line for line in lines if not lost.match(line))
    with visit([ADSBRX, "-", "--input-format", "text"], first_input=text) as sight:

        def old_positions():
            labels = sight.texts("symbols")
            return sum(label["text"].startswith("last position") for label in labels)

        seconds = iter(range(40, 1000))

        def is_live():
            sight.process.stdin.write(log([placed], [next(seconds)]))
            sight.process.stdin.flush()
            sight.page.wait_for_timeout(600)
            totals = sight.page.locator("#totals").inner_text()
            return "frames/s" in totals and old_positions() == 1

        wait_for("a rate and one old position", is_live)
        assert "10,000" in names(sight, "symbols")
        assert "20,000" not in names(sight, "symbols")

        sight.process.kill()
        sight.process.wait()
        expect(sight.page.locator("#state")).to_have_text("No connection")
        expect(sight.page.locator("#totals")).to_have_text("2 aircraft")
        sight.page.evaluate(
            "{ const now = performance.now(); performance.now = () => now + 20000; }"
        )
        wait_for("both positions to age", lambda: old_positions() == 2)


with TemporaryDirectory() as name:
    {"choices": choices, "ageing": ageing}[sys.argv[2]](Path(name))
