#!/usr/bin/env python3
"""Scores multilateration JSON lines (`time`, `icao`, `lat`, `lon`) on standard input against DIR/truth.jsonl.

Simulated: fixes of aircraft without ADS-B count, `time` being seconds from the files' start; coverage
is the share of their 2 s spans, after the first 10 s, with a fix. LocaRDS: `time` is the GPS second
of the day, and coverage is the share of transmissions with a fix. A ghost is a fix more than 2 km off.
"""

import json
import sys
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from hints import Json


def metres(a: Json, lat: float, lon: float) -> float:
    return float(
        111195 * np.hypot(a["lat"] - lat, (a["lon"] - lon) * np.cos(np.radians(lat)))
    )


def score(truth: list[Json], fixes: Iterable[Json]) -> Json:
    tracks = defaultdict(list)
    for point in sorted(truth, key=lambda point: point["t"]):
        tracks[point["icao"]].append(point)
    errors, stated, covered, accused = [], [], set(), set()
    for fix in fixes:
        track = tracks.get(fix.get("icao", ""))
        if track and fix.get("adsb_position_suspect"):
            accused.add((fix["icao"], track[0]["role"]))
        if not track or "lat" not in fix:
            continue
        if track[0]["role"] == "single":
            point = min(track, key=lambda point: abs(point["t"] - fix["time"]))
            if abs(point["t"] - fix["time"]) < 0.1:
                errors.append(metres(fix, point["lat"], point["lon"]))
                stated.append(fix.get("error_m", 0))
                covered.add((fix["icao"], point["t"]))
        elif track[0]["role"] == "mode_s":
            t = [point["t"] for point in track]
            errors.append(
                metres(
                    fix,
                    *(
                        np.interp(fix["time"], t, [p[k] for p in track])
                        for k in ("lat", "lon")
                    ),
                )
            )
            stated.append(fix.get("error_m", 0))
            if 10 <= fix["time"] < t[-1]:
                covered.add((fix["icao"], fix["time"] // 2))
    wanted = sum(
        len(t)
        if t[0]["role"] == "single"
        else (t[-1]["t"] - 10) / 2 * (t[0]["role"] == "mode_s")
        for t in tracks.values()
    )
    result: Json = {"fixes": len(errors), "coverage": round(len(covered) / wanted, 3)}
    result |= {
        f"p{p}_m": round(float(np.percentile(errors, p)), 1) if errors else None
        for p in (50, 95, 99)
    }
    result["ghosts"] = int(np.sum(np.array(errors) > 2000))
    result["within_error_m"] = (
        round(float(np.mean(np.array(errors) <= stated)), 3) if errors else None
    )
    caught = sum(role == "false_position" for _, role in accused)
    return result | {
        "false_positions_caught": caught,
        "wrongly_accused": len(accused) - caught,
    }


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(f"usage: SOLVER ... | score_network.py DIR\n\n{__doc__}")
    lines = (Path(sys.argv[1]) / "truth.jsonl").read_text().splitlines()
    print(
        json.dumps(
            score(
                [json.loads(line) for line in lines],
                (json.loads(line) for line in sys.stdin),
            )
        )
    )
