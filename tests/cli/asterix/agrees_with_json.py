"""Checks a feed with libasterix and tshark, and its values against the JSON of the same run.

Usage: agrees_with_json.py FEED CAPTURE FRAMES_JSON TRACKS_JSON CAT020_EDITION

The capture holds the feed's blocks as datagrams. Prints how often each item occurred.
"""

import json
import math
import sys
from collections import Counter, defaultdict, deque
from pathlib import Path

import wireshark
from peer import records

DAY_S = 86400
MPS_PER_KT = 1852 / 3600
# The JSON rounds too.
JSON_STEP = 0.001
JSON_STEP_DEG = 1e-6
# Beyond this age no value may be sent, and under the next a squitter's value must be.
STALE_S = 100
FRESH_S = 5
# After this silence an aircraft has to be heard twice again.
EXPIRE_S = 60
# The --receiver of every run that has one.
SITE = (43.6, 1.4)
EMITTER_CATEGORIES = {
    **dict(
        zip(
            ["A1", "A2", "A3", "A4", "A5", "A6", "A7"],
            [1, 2, 3, 4, 5, 6, 10],
            strict=True,
        )
    ),
    "B1": 11,
    "B2": 12,
    "B3": 16,
    "B4": 15,
    "B6": 13,
    "B7": 14,
    "C1": 20,
    "C2": 21,
    "C3": 22,
    "C4": 23,
    "C5": 24,
}

# The path of a value, its key in the JSON, the factor to the JSON's unit, and its age in I021/295.
CAT021 = [
    ("145", "altitude_ft", 100, "FL"),
    ("140", "geo_altitude_above_floor_ft", 1, "GH"),
    ("155/BVR", "baro_rate_fpm", 1, "BVR"),
    ("157/GVR", "geo_rate_fpm", 1, "GVR"),
    ("160/GS", "ground_speed_kt", 3600, "GV"),
    ("160/TA", "track_deg", 1, None),
    ("151/TAS", "tas_kt", 1, "TAS"),
    ("152", "heading_deg", 1, "MH"),
    ("230", "roll_deg", 1, "ROA"),
    ("146/ALT", "selected_altitude_ft", 1, "ISA"),
    ("148/ALT", "selected_altitude_ft", 1, "FSA"),
    ("170", "callsign", 1, "TI2"),
    ("070/MODE3A", "squawk", 1, "M3A"),
    ("020", "emitter_category", 1, None),
    ("RE/BPS/BPS", "qnh_above_800_hpa", 1, None),
    ("RE/SH/SH", "selected_heading_deg", 1, None),
    ("RE/SGV/GSS", "ground_speed_kt", 1, None),
    ("RE/SGV/HGT", "track_deg", 1, None),
    ("RE/TNH", "heading_deg", 1, None),
]
CAT020 = [
    ("090/FL", "altitude_ft", 100, None),
    ("105", "geo_altitude_ft", 1, None),
    ("245/CHR", "callsign", 1, None),
    ("070/MODE3A", "squawk", 1, None),
]
# These are 0 where the aircraft has not stated them.
CODES = [
    ("090/NUCRNACV", "nac_v"),
    ("090/NACP", "nac_p"),
    ("090/SIL", "sil"),
    ("090/NICBARO", "nic_baro"),
    ("090/SDA", "sda"),
    ("090/GVA", "gva"),
    ("RE/NAV/AP", "autopilot"),
    ("RE/NAV/VN", "vnav_mode"),
    ("RE/NAV/AH", "altitude_hold_mode"),
    ("RE/NAV/AM", "approach_mode"),
    ("RE/STA/ES", "es_in"),
    ("008/SA", "single_antenna"),
]
# What an aircraft in flight has just sent by squitter is in its report.
EXPECTED = [
    "145",
    "155/BVR",
    "157/GVR",
    "160/GS",
    "146/ALT",
    "170",
    "020",
    "090/FL",
    "245/CHR",
]


def at(items, path):
    for name in path.split("/"):
        items = items.get(name) if items is not None else None
    return items


def as_of(frame, key):
    """A value that is made of two frames is as old as the older."""
    return frame.get("as_of", {}).get(key, frame["time"])


def apart(a, b, period):
    return abs((a - b + period / 2) % period - period / 2)


def is_near(value, factor, told, key, slack=JSON_STEP):
    if not isinstance(value, float):
        return value == told
    error = (
        apart(value, told, 360) if key.endswith("_deg") else abs(value * factor - told)
    )
    return error <= value.step * factor / 2 + slack


class History:
    """What one aircraft's frames have said lately."""

    def __init__(self):
        self.said = defaultdict(lambda: deque(maxlen=200))
        self.frames = 0

    def add(self, frame):
        has_expired = not any(self.recent("time", frame["time"], EXPIRE_S))
        self.frames = 1 if has_expired else self.frames + 1
        if "category" in frame:
            frame["emitter_category"] = EMITTER_CATEGORIES.get(frame["category"], 0)
        if "qnh_hpa" in frame:
            frame["qnh_above_800_hpa"] = frame["qnh_hpa"] - 800
        if frame.get("ground_speed_kt") == 0:
            frame.setdefault("track_deg", 0)
        if (
            frame.get("ground_speed_kt")
            and "track_deg" not in frame
            and self.said["track_deg"]
        ):
            frame["as_of"] = {"ground_speed_kt": self.said["track_deg"][-1]["time"]}
        if "altitude_ft" in frame and self.said["geo_minus_baro_ft"]:
            older = self.said["geo_minus_baro_ft"][-1]
            frame["geo_altitude_ft"] = frame["altitude_ft"] + older["geo_minus_baro_ft"]
            frame["as_of"] = {"geo_altitude_above_floor_ft": older["time"]}
        if "geo_altitude_ft" in frame:
            frame["geo_altitude_above_floor_ft"] = max(frame["geo_altitude_ft"], -1500)
        if not frame.get("implausible"):
            for key in frame:
                self.said[key].append(frame)

    def recent(self, key, now, within_s=STALE_S):
        return (f for f in reversed(self.said[key]) if abs(now - f["time"]) <= within_s)

    def check(self, items, now, path, key, factor, age_name):
        value = at(items, path)
        if value is None:
            if (
                path in EXPECTED
                and self.said["kind"][-1]["kind"] == "airborne_position"
            ):
                assert all(
                    f["source"] != "adsb" for f in self.recent(key, now, FRESH_S)
                ), path
            return
        frames = self.recent(key, now)
        if age_name:
            age = items["295"][age_name]
            frames = (
                f
                for f in frames
                if abs(min(max(now - as_of(f, key), 0), 25.5) - age) < 0.051
            )
        assert any(is_near(value, factor, f[key], key) for f in frames), (path, value)

    def check_registers(self, registers, now):
        for number, bits in registers:
            name, text = f"{number >> 4},{number & 15}", f"{bits:014X}"
            told = self.recent("bds", now)
            assert any((f["bds"], f["frame"][8:22]) == (name, text) for f in told), name


def check_position(item, frame):
    for name, key in [("LAT", "lat"), ("LON", "lon")]:
        assert apart(item[name], frame[key], 360) <= item[name].step / 2 + JSON_STEP_DEG


def check_time(seconds, frame):
    assert 0 <= seconds < DAY_S
    assert apart(seconds, frame["time"], DAY_S) <= seconds.step / 2 + 1e-6


def check_cat021(items, frame, history, track):
    now = frame["time"]
    assert items["080"] == int(frame["icao"], 16)
    assert (items["040"]["ATP"] == 0) == (frame["address_type"] == "icao")
    assert (items["210"]["LTT"] == 2) == (frame["source"] == "adsb")
    assert items["040"]["GBS"] == frame["on_ground"]
    assert items["090"]["NUCPNIC"] == frame["nic" if items["210"]["VN"] else "nuc_p"]
    for name in ["130", "131"]:
        check_position(items[name], frame)
    for name in ["071", "073", "077"]:
        check_time(items[name], frame)
    whole = int(items["073"]) + [0, 1, -1][items["074"]["FSI"]]
    assert apart(whole + items["074"]["TOMRP"], now, DAY_S) < 2e-6
    if "075" in items:
        sent = (
            int(items["075"]) + [0, 1, -1][items["076"]["FSI"]] + items["076"]["TOMRP"]
        )
        velocities = [
            *history.recent("ground_speed_kt", now),
            *history.recent("subtype", now),
        ]
        assert any(apart(sent, f["time"], DAY_S) < 2e-6 for f in velocities)
    for row in CAT021:
        history.check(items, now, *row)
    if "150" in items:
        key, factor = [("ias_kt", 3600), ("mach", 1)][items["150"]["IM"]]
        history.check(items, now, "150/AS", key, factor, "AS")
    for path, key in [*CODES, ("210/VN", "version")]:
        if at(items, path):
            assert any(
                f[key] == at(items, path) for f in history.recent(key, now, 600)
            ), path
    history.check_registers(
        [(word & 0xFF, word >> 8) for word in items.get("250", [])], now
    )
    weather = [
        ("WS", "wind_speed_kt"),
        ("WD", "wind_direction_deg"),
        ("TMP", "temperature_c"),
    ]
    for name, key in weather:
        if track and (value := at(items, f"220/{name}")) is not None:
            assert is_near(value, 1, track[key], key, slack=0.06), (key, value, track)


def on_own_axes(x, y, frame):
    """East and north at the aircraft, of a level motion whose parts along the site's axes are given."""
    lat, site_lat = math.radians(frame["lat"]), math.radians(SITE[0])
    lon = math.radians(frame["lon"] - SITE[1])
    a, b = math.cos(lon), -math.sin(lat) * math.sin(lon)
    c = math.sin(site_lat) * math.sin(lon)
    d = math.sin(site_lat) * math.sin(lat) * math.cos(lon)
    d += math.cos(site_lat) * math.cos(lat)
    return (d * x - b * y) / (a * d - b * c), (a * y - c * x) / (a * d - b * c)


def check_cat020(items, frame, history, _track):
    now = frame["time"]
    assert items["220"] == int(frame["icao"], 16)
    assert items["020"]["MS"] == (frame["source"] == "mlat")
    assert not any(
        items["020"][name] for name in ["SSR", "HF", "VDL4", "UAT", "DME", "OT"]
    )
    assert items["020"]["GBS"] == frame["on_ground"]
    check_position(items["041"], frame)
    check_time(items["140"], frame)
    for row in CAT020:
        history.check(items, now, *row)
    if "202" in items:
        east, north = items["202"]["VX"], items["202"]["VY"]
        if "042" in items:
            east, north = on_own_axes(east, north, frame)
        speeds = [
            f["ground_speed_kt"] * MPS_PER_KT
            for f in history.recent("ground_speed_kt", now)
        ]
        tracks = [
            math.radians(f["track_deg"]) for f in history.recent("track_deg", now)
        ]
        assert any(
            max(
                abs(speed * math.sin(track) - east),
                abs(speed * math.cos(track) - north),
            )
            < 0.15
            for speed in speeds
            for track in tracks
        )
    if "042" in items:
        east, north = items["042"]["X"], items["042"]["Y"]
        # The JSON's distance is over a sphere, at ground level.
        assert math.isclose(
            math.hypot(east, north) / 1000,
            frame["distance_km"],
            rel_tol=0.015,
            abs_tol=0.002,
        )
        if frame["distance_km"] > 1:
            assert (
                apart(math.degrees(math.atan2(east, north)), frame["bearing_deg"], 360)
                < 0.5
            )
    registers = [list(element.values()) for element in items.get("250", [])]
    history.check_registers(
        [(high << 4 | low, bits) for bits, high, low in registers], now
    )


def lines(path):
    return map(json.loads, Path(path).read_text().splitlines())


def main(feed, capture, frames_path, tracks_path, cat020):
    read = list(records(Path(feed).read_bytes(), cat020))
    wireshark.check(capture, read, cat020)

    category = max(category for category, _ in read if category in (20, 21))
    reports = (
        i for c, i in read if c == category and not (c == 20 and i["170"]["TRE"])
    )
    tracks = {(line["icao"], line["time"]): line for line in lines(tracks_path)}
    histories = defaultdict(History)
    for frame in lines(frames_path):
        history = histories[frame["icao"], frame["address_type"]]
        history.add(frame)
        is_reported = category == 20 or frame["source"] in ("adsb", "adsr")
        if "lat" in frame and is_reported and history.frames > 1:
            items = next(reports)
            try:
                check = check_cat021 if category == 21 else check_cat020
                check(items, frame, history, tracks.get((frame["icao"], frame["time"])))
            except AssertionError as error:
                raise AssertionError(f"{items}\nis not\n{frame}") from error
    assert next(reports, None) is None

    counts = Counter(f"{c}/{name}" for c, items in read for name in items)
    counts.update(
        f"21/RE/{name}" for c, items in read if c == 21 for name in items.get("RE", [])
    )
    print(json.dumps(counts))


main(*sys.argv[1:])
