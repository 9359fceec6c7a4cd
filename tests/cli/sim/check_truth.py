"""Checks that pyModeS reads from each simulated frame what its line of truth states.

usage: check_truth.py TRUTH LAT LON
"""

import json
import sys
from collections import Counter

import pyModeS

# pyModeS's name, the truth's name, and the field's resolution.
FIELDS = [
    ("altitude", "altitude_ft", 13),
    ("latitude", "lat", 5e-5),
    ("longitude", "lon", 5e-5),
    ("groundspeed", "ground_speed_kt", 2.1),
    ("true_airspeed", "ground_speed_kt", 1.1),
    ("vertical_rate", "vertical_rate_fpm", 33),
    ("baro_vertical_rate", "vertical_rate_fpm", 17),
]
ANGLES = [("track", 1.5), ("true_track", 0.1), ("magnetic_heading", 0.1)]
TYPE_CODES = {
    "identification": 4,
    "surface_position": 7,
    "airborne_position": 11,
    "velocity": 19,
    "status": 28,
    "acas_advisory": 28,
    "target_state": 29,
    "operational_status": 31,
}
# Above 100 kt a surface speed comes in steps of 5.
SURFACE_SPEED_STEP_KT = 5.1


def compare(truth, decoded):
    """Yields the name of each field that the frame holds, and whether it is right."""
    yield "icao", decoded["icao"].lower() == truth["icao"]
    if truth["kind"] in TYPE_CODES:
        yield "crc", decoded["crc_valid"]
        yield truth["kind"], decoded["typecode"] == TYPE_CODES[truth["kind"]]
    for name in ("callsign", "squawk"):
        if name in decoded:
            yield name, decoded[name] == truth[name]
    for name, key, tolerance in FIELDS:
        if (name, truth["kind"]) == ("groundspeed", "surface_position"):
            tolerance = SURFACE_SPEED_STEP_KT
        if decoded.get(name) is not None:
            yield name, abs(decoded[name] - truth[key]) <= tolerance
    for name, tolerance in ANGLES:
        if decoded.get(name) is not None:
            error = (decoded[name] - truth["track_deg"] + 180) % 360 - 180
            yield name, abs(error) <= tolerance


def main(path, lat, lon):
    site = (float(lat), float(lon))
    compared = Counter()
    with open(path) as lines:
        for truth in map(json.loads, lines):
            # A register does not name itself, so pyModeS needs the track to tell two apart.
            known = {
                "groundspeed": truth["ground_speed_kt"],
                "track": truth["track_deg"],
                "heading": truth["track_deg"],
                "altitude": truth["altitude_ft"],
            }
            decoded = pyModeS.decode(
                truth["hex"], reference=site, surface_ref=site, known=known
            )
            for name, is_right in compare(truth, decoded):
                if not is_right:
                    sys.exit(f"{name} differs:\n{truth}\n{decoded}")
                compared[name] += 1
    print(dict(compared))
    wanted = [
        "callsign",
        "squawk",
        *TYPE_CODES,
        *(field[0] for field in FIELDS + ANGLES),
    ]
    if missing := [name for name in wanted if compared[name] < 10]:
        sys.exit(f"too few frames hold {missing}")


if __name__ == "__main__":
    main(*sys.argv[1:])
