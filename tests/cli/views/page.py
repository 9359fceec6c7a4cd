"""Checks of the page, which page.rs runs one at a time: page.py ADSBRX CHECK [ARGUMENT]."""

import json
import math
import re
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from browser import PHONE, expect, visit, wait_for
from flights import Flight, crowd, log

ADSBRX = sys.argv[1]
FOLDER = TemporaryDirectory()
LAND, SEA = (0x18, 0x25, 0x36, 255), (0x09, 0x11, 0x1C, 255)


def replay_of(text, receiver, *flags):
    path = Path(FOLDER.name) / "log.csv"
    path.write_text(text)
    return [ADSBRX, path, "--receiver", receiver, *flags]


def latest(frames):
    """The last value of each key, by address."""
    aircraft = {}
    for frame in frames:
        aircraft.setdefault(frame["icao"], {}).update(frame)
    return aircraft


def mercator(place):
    north = math.asinh(math.tan(math.radians(place["lat"])))
    return complex(place["lon"] / 360 + 0.5, 0.5 - north / math.tau)


def projection(sight, aircraft):
    """Asserts that the symbols stand as on a Mercator map, and gives the way from place to pixel."""
    drawn = [complex(shape["x"], shape["y"]) for shape in sight.shapes()]
    places = [mercator(each) for each in aircraft]
    assert len(drawn) == len(places), (len(drawn), len(places))
    middle, centre = sum(drawn) / len(drawn), sum(places) / len(places)
    scale = sum(abs(each - middle) for each in drawn) / sum(
        abs(each - centre) for each in places
    )

    def pixel(place):
        point = middle + scale * (
            (place if isinstance(place, complex) else mercator(place)) - centre
        )
        return point.real, point.imag

    for each in aircraft:
        assert min(abs(complex(*pixel(each)) - shape) for shape in drawn) < 1, each
    return pixel


def number(text):
    return float(re.match(r"[-\d,.]+", text)[0].replace(",", ""))


def assert_listed(sight, aircraft):
    rows = sight.rows()
    assert rows.keys() == aircraft.keys()
    for icao, (callsign, _, *numbers) in rows.items():
        assert callsign == aircraft[icao]["callsign"]
        for key, text in zip(
            ("altitude_ft", "ground_speed_kt", "distance_km"), numbers, strict=True
        ):
            assert abs(number(text) - aircraft[icao][key]) <= 0.6, (
                key,
                text,
                aircraft[icao],
            )


def replay():
    gone = Flight(0x400001, "GONE", 45.3, -1.7, 38000, 90)
    low = Flight(0x400002, "LOW", 44.6, -0.9, 2000, 60, knots=200, turn_rate=0.1)
    high = Flight(0x400003, "HIGH", 44.3, -2.2, 30000, 20, climb_fpm=640)
    text = log([gone, low, high], range(200)) + log([low, high], range(200, 600))
    with visit(replay_of(text, "44.8,-0.6")) as sight:
        sight.wait_for_the_end()
        page, frames = sight.page, sight.frames()
        aircraft = latest(frames)
        assert_listed(sight, aircraft)
        pixel = projection(sight, aircraft.values())
        assert {"GONE", "LOW", "HIGH"} <= {
            label["text"] for label in sight.texts("symbols")
        }

        # Whole trails, warm when low and cool when high, over the right ground and under rings.
        for frame in [frame for frame in frames if "lat" in frame][::25]:
            red, _, blue, alpha = sight.ink("trails", *pixel(frame))
            assert alpha > 100 and (red > blue + 60) == (frame["altitude_ft"] < 5000), (
                frame
            )
        wait_for(
            "land",
            lambda: sight.ink("ground", *pixel({"lat": 44.73, "lon": -0.77})) == LAND,
        )
        assert sight.ink("ground", *pixel({"lat": 44.73, "lon": -1.77})) == SEA
        ring = next(
            label for label in sight.texts("trails") if label["text"].endswith(" km")
        )
        south = {"lat": 44.8 - number(ring["text"]) / 111.2, "lon": -0.6}
        assert math.dist(pixel(south), (ring["x"], ring["y"])) < 7

        x, y = pixel(aircraft["400003"])
        page.locator("#symbols").click(position={"x": x, "y": y})
        expect(page.locator("#details-name")).to_have_text("HIGH")
        details = sight.figures("#details-main")
        assert (
            abs(number(details["Distance"]) - aircraft["400003"]["distance_km"]) < 0.1
        )
        assert number(details["Altitude"]) == aircraft["400003"]["altitude_ft"]
        page.keyboard.press("Escape")
        expect(page.locator("#details")).to_be_hidden()

        page.get_by_role("button", name="Altitude").click()
        assert list(sight.rows()) == ["400002", "400003", "400001"]
        page.locator("#filter").fill("gon")
        assert list(sight.rows()) == ["400001"]
        page.locator("#filter").fill("")

        page.locator("#tilt").click()
        expect(page.locator("#needle")).to_have_css("rotate", "20deg")
        page.locator("#fit").click()
        wait_for("all three", lambda: len(sight.shapes()) == 3)
        sight.settle()
        lowest, _, highest = (stem_length(sight, shape) for shape in sight.shapes())
        assert highest > 80 and 0 < lowest < highest / 8, (lowest, highest)


def stem_length(sight, shape):
    """The length of the one upright line that hangs from a symbol."""
    top = (shape["x"], shape["y"])
    ends = [end for start, end in sight.lines() if math.dist(start, top) < 0.01]
    [foot] = [(x, y) for x, y in ends if y - top[1] > 2 * abs(x - top[0])]
    assert sight.ink("symbols", (top[0] + foot[0]) / 2, (top[1] + foot[1]) / 2)[3] > 0
    return math.dist(top, foot)


def live():
    stays = Flight(0x400001, "STAYS", -17.0, 179.9, 30000, 90)
    leaves = Flight(0x400002, "LEAVES", -17.2, 179.8, 1000, 45)
    flags = ["--input-format", "text", "--expire", "40", "--receiver", "-17.1,179.9"]
    with visit(
        [ADSBRX, "-", *flags], first_input=log([stays, leaves], range(40))
    ) as sight:
        clock = count(40)

        def fly(flights, seconds):
            sight.process.stdin.write(
                log(flights, [next(clock) for _ in range(seconds)])
            )
            sight.process.stdin.flush()

        def fly_until(flights, what, probe):
            def step():
                fly(flights, 1)
                sight.page.wait_for_timeout(600)
                return probe()

            wait_for(what, step)

        def trail_ink():
            """How many pixels of trail are as red as only the low one is."""
            return sight.page.evaluate(
                """() => { const canvas = document.getElementById("trails");
                  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
                  return data.filter((alpha, at) => at % 4 == 3 && alpha > 90 && data[at - 3] > 200).length; }"""
            )

        fly_until([stays, leaves], "two aircraft", lambda: len(sight.shapes()) == 2)
        sight.page.locator("#zoom-out").click()
        fly([stays, leaves], 130)
        fly_until([stays, leaves], "a trail", lambda: trail_ink() > 250)
        assert stays.lon > 180 and sight.rows().keys() == {"400001", "400002"}
        assert all(shape["opacity"] > 0.9 for shape in sight.shapes())

        fly([stays], 20)
        fly_until([stays], "fading", lambda: 0 < sight.shapes()[0]["opacity"] < 0.7)
        fly([stays], 20)
        fly_until(
            [stays],
            "expiry",
            lambda: list(sight.rows()) == ["400001"] and trail_ink() == 0,
        )

        sight.process.stdin.close()
        sight.wait_for_the_end()
        assert_listed(sight, latest(sight.frames()))
        assert trail_ink() > 250
        sight.process.terminate()
        assert sight.process.wait() == 0
        expect(sight.page.locator("#state")).to_have_text("No connection")


def phone():
    with visit(replay_of(log(crowd(500, 51, 1), range(40)), "51,1"), PHONE) as sight:
        sight.wait_for_the_end()
        page, aircraft = sight.page, latest(sight.frames())
        assert len(aircraft) == 500
        assert_listed(sight, aircraft)
        projection(sight, aircraft.values())

        touch = page.context.new_cdp_session(page)
        for kind, spread in [("touchStart", 30), ("touchMove", 60), ("touchMove", 120)]:
            fingers = [
                {"x": 195 + side * spread, "y": 300 - spread} for side in (-1, 1)
            ]
            touch.send(
                "Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers}
            )
        # Fingers lifted at speed make a fling, and Chromium spends the next tap on stopping it.
        page.wait_for_timeout(200)
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        expect(page.locator("#tilt")).to_have_attribute("aria-pressed", "true")
        wait_for("a closer view", lambda: 0 < len(sight.shapes()) < 250)

        page.locator("tr[data-id='400123']").tap()
        expect(page.locator("#details-name")).to_have_text(
            aircraft["400123"]["callsign"]
        )
        for tab in ("Map", "Receiver"):
            page.get_by_role("link", name=tab).tap()
            widths = "[...document.querySelectorAll('html, main')].map(each => each.scrollWidth)"
            assert max(page.evaluate(widths)) == 390


def receiver():
    capture, site = Path(FOLDER.name) / "sky.cu8", ["--receiver", "44.8,-0.6"]
    subprocess.run(
        [ADSBRX, "simulate", "--duration", "6", *site, "-o", capture], check=True
    )
    with visit([ADSBRX, capture, *site]) as sight:
        sight.wait_for_the_end()
        page, frames = sight.page, sight.frames()
        expect(page.locator("tr.emergency")).to_contain_text("7700")
        page.get_by_role("link", name="Receiver").click()
        expect(page.locator("#spectrum")).to_contain_text("1090.0")
        assert page.locator("#spectrum .line").get_attribute("d").count("L") == 255
        for chart in ("#rates .line", "#signals .dots", "#coverage [fill-opacity]"):
            assert page.locator(chart).count() >= 2, chart

        placed = [frame for frame in frames if "lat" in frame]
        figures = sight.figures("#figures")
        assert [number(figures[name]) for name in ("Frames", "Positions")] == [
            len(frames),
            len(placed),
        ]
        plotted = page.request.get(
            page.url.split("#")[0] + "page/reception.json"
        ).json()
        seconds = [
            sum(int(frame["time"]) == second for frame in frames) for second in range(5)
        ]
        assert [rate[0] for rate in plotted["rates"][:5]] == seconds
        farthest = max(placed, key=lambda frame: frame["distance_km"])
        ranges = plotted["coverage"][-1]["km"]
        assert abs(max(ranges) - farthest["distance_km"]) < 0.2
        assert abs(5 * ranges.index(max(ranges)) + 2.5 - farthest["bearing_deg"]) < 2.7
        for km, dbfs, _ in plotted["signals"]:
            assert any(
                abs(f["distance_km"] - km) + abs(f["rssi_dbfs"] - dbfs) < 0.25
                for f in placed
            )


class Tiles(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "image/svg+xml")
        self.end_headers()
        self.wfile.write(
            b'<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>'
        )


def tiles():
    server = ThreadingHTTPServer(("127.0.0.1", 0), Tiles)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    origin = f"http://127.0.0.1:{server.server_port}"
    text = log(crowd(5, -34, 151), range(10))
    command = replay_of(text, "-34,151", "--tiles", origin + "/{z}/{x}/{y}.png")
    with visit(command, other_origin=origin) as sight:
        sight.wait_for_the_end()
        pixel = projection(sight, latest(sight.frames()).values())
        view = sight.page.locator("#map").bounding_box()

        def settled():
            shown = sight.page.eval_on_selector_all(
                "#tiles img",
                "all => all.map(i => [i.src, i.naturalWidth, i.getBoundingClientRect()])",
            )
            return (
                all(width == 256 and box["width"] < 400 for _, width, box in shown)
                and shown
            )

        shown = wait_for("tiles", settled)
        for source, _, box in shown:
            z, x, y = map(int, re.findall(r"\d+", source)[-3:])
            corner = (box["x"] - view["x"], box["y"] - view["y"])
            assert math.dist(pixel(complex(x, y) / 2**z), corner) < 1, source
        assert (
            sum(box["width"] * box["height"] for *_, box in shown)
            > view["width"] * view["height"]
        )
        expect(sight.page.locator("#credit")).to_have_text("Tiles from 127.0.0.1")


def network(simulator):
    subprocess.run(
        [sys.executable, simulator, "simulated", FOLDER.name, "--faults"], check=True
    )
    path, markup = Path(FOLDER.name) / "stations.json", "<img src=x><b>mast</b>"
    path.write_text(
        re.sub(r'("name": )"[^"]*"', rf'\1"{markup}"', path.read_text(), count=1)
    )
    stations = json.loads(path.read_text())["stations"]
    with visit([ADSBRX, "mlat", path]) as sight:
        sight.wait_for_the_end()
        page, lines = sight.page, sight.frames()
        suspects = {line["icao"] for line in lines if line.get("adsb_position_suspect")}
        located = {line["icao"] for line in lines if line.get("source") == "mlat"}
        for mark, addresses in [("SUSPECT", suspects), ("MLAT", located - suspects)]:
            rows = page.locator(f"#list-rows tr:has([data-mark={mark}])").all()
            assert (
                addresses
                and {row.get_attribute("data-id") for row in rows} == addresses
            ), mark
            assert any(mark in label["text"] for label in sight.texts("symbols"))
        assert markup in [label["text"] for label in sight.texts("trails")]

        page.get_by_role("link", name="Receiver").click()
        names = page.locator("#station-rows td:first-child")
        expect(names).to_have_text([station["name"] for station in stations])
        expect(page.locator("#station-rows tr", has_text="Misplaced")).to_have_count(1)


CHECKS = {
    check.__name__: check for check in (replay, live, phone, receiver, tiles, network)
}
CHECKS[sys.argv[2]](*sys.argv[3:])
