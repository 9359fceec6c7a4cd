"""Prints the share of the fixes on standard input that lie within their own error_m of the truth."""

import json
import sys
from collections import defaultdict

import numpy as np

tracks = defaultdict(list)
with open(sys.argv[1]) as truth:
    for point in map(json.loads, truth):
        tracks[point["icao"]].append((point["t"], point["lat"], point["lon"]))
tracks = {icao: np.array(sorted(points)).T for icao, points in tracks.items()}

within = []
for fix in map(json.loads, sys.stdin):
    if fix["source"] == "mlat":
        times, lats, lons = tracks[fix["icao"]]
        north = fix["lat"] - np.interp(fix["time"], times, lats)
        east = fix["lon"] - np.interp(fix["time"], times, lons)
        error_m = 111195 * np.hypot(north, east * np.cos(np.radians(fix["lat"])))
        within.append(error_m <= fix["error_m"])
print(np.mean(within))
