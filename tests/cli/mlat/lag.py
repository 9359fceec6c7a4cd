"""Prints the share of the fixes on standard input that lie within error_m of a late reference.

The reference of LocaRDS is each aircraft's own ADS-B position, which may be up to 1.5 s old when it
is sent. So a fix is held against the stretch that the aircraft has flown since. The velocity comes
from the nearest other position, and a fix that has none is left out.
"""

import json
import sys
from collections import defaultdict

import numpy as np

MAX_LAG_S = 1.5
MAX_APART_S = 150

tracks = defaultdict(list)
with open(sys.argv[1]) as truth:
    for point in map(json.loads, truth):
        tracks[point["icao"]].append(point)


def way(start, end):
    east = (end["lon"] - start["lon"]) * np.cos(np.radians(start["lat"]))
    return 111195 * np.array([east, end["lat"] - start["lat"]])


within = []
for fix in map(json.loads, sys.stdin):
    point, *others = sorted(
        tracks[fix["icao"]], key=lambda p: abs(p["t"] - fix["time"])
    )
    others = [p for p in others if 0.5 < abs(p["t"] - point["t"]) < MAX_APART_S]
    if others:
        velocity = way(point, others[0]) / (others[0]["t"] - point["t"])
        error = way(point, fix)
        lag_s = np.clip(error @ velocity / (velocity @ velocity), 0, MAX_LAG_S)
        within.append(np.linalg.norm(error - lag_s * velocity) <= fix["error_m"])
print(json.dumps({"fixes": len(within), "within_error_m": np.mean(within)}))
