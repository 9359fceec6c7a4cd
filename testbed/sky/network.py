#!/usr/bin/env python3
"""Writes into DIR what a network of receivers hears: a Beast file each, stations.json and truth.jsonl.

simulated  8 receivers with free-running clocks; 40 aircraft with ADS-B, 20 with Mode S alone
           --faults adds: a receiver whose clock jumps, one whose stated place is 800 m off,
           1 % of arrivals late by an echo, and one aircraft whose ADS-B position is 5 km off
locards    real arrival times at GPS-timed receivers (CSV files of the LocaRDS data set), each
           transmission written as a DF4 reply that carries its barometric altitude
"""

import argparse
import csv
import json
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from hints import Array, Json

from modes import REPLIES, SQUITTERS, Flight, moved, schedule

CENTRE = (44.8069, -0.6066)
SPEED = 299792458 / 1.0003

# The stations, each one's (stamp, frame) by its name, and the truth.
Network = tuple[list[Json], dict[str, list[tuple[int, str]]], list[Json]]


def ecef(lat: Any, lon: Any, height: Any) -> Array:
    lat, lon = np.radians([lat, lon])
    n = 6378137 / np.sqrt(1 - 0.00669437999014 * np.sin(lat) ** 2)
    flat = (n + height) * np.cos(lat)
    return np.array(
        [
            flat * np.cos(lon),
            flat * np.sin(lon),
            (n * (1 - 0.00669437999014) + height) * np.sin(lat),
        ]
    )


def beast(stamp: int, frame: str) -> bytes:
    body = stamp.to_bytes(6, "big") + b"\x60" + bytes.fromhex(frame)
    return (b"\x1a\x32" if len(frame) == 14 else b"\x1a\x33") + body.replace(
        b"\x1a", b"\x1a\x1a"
    )


def station(name: str, lat: float, lon: float, height: float, clock: str) -> Json:
    return {
        "name": name,
        "lat": lat,
        "lon": lon,
        "height_m": height,
        "clock": clock,
        "input": f"{name}.beast",
    }


def track(flight: Flight, role: str, seconds: float) -> list[Json]:
    """Where an aircraft truly is at each whole second."""
    places = enumerate(flight.at(t) for t in range(int(seconds) + 1))
    icao = f"{flight.icao:06x}"
    return [
        {"lat": lat, "lon": lon, "alt_ft": alt, "t": t, "icao": icao, "role": role}
        for t, (lat, lon, alt) in places
    ]


def simulated(args: argparse.Namespace) -> Network:
    rng = np.random.default_rng(args.seed)
    sent, stations, heard = [], [], {}
    truth: list[Json] = []
    for n in range(60):
        flight = Flight.random(rng, CENTRE, 110e3 * rng.random() ** 0.5)
        role = (
            "mode_s"
            if n >= 40
            else "false_position"
            if n == 0 and args.faults
            else "adsb"
        )
        frames = schedule(
            rng, flight, args.seconds, REPLIES | ({} if role == "mode_s" else SQUITTERS)
        )
        if role == "false_position":
            flight.lat, flight.lon = moved(flight.lat, flight.lon, 3000, 4000)
        for when, _, frame in frames:
            lat, lon = flight.at(when)[:2]
            feet = flight.alt_ft + flight.climb_fpm * when / 60
            sent.append((when, frame, ecef(lat, lon, feet * 0.3048)))
        truth += track(flight, role, args.seconds)
    times, places = np.array([s[0] for s in sent]), np.array([s[2] for s in sent])
    for n in range(8):
        reach, bearing = (
            rng.uniform(70e3, 120e3) if n else 0,
            (n + rng.uniform(-0.3, 0.3)) * 2 * np.pi / 7,
        )
        lat, lon = moved(*CENTRE, reach * np.cos(bearing), reach * np.sin(bearing))
        height = round(rng.uniform(50, 400))
        distance = np.linalg.norm(places - ecef(lat, lon, height), axis=1)
        t = (
            times
            + distance / SPEED
            + 64e-6
            + rng.normal(0, args.jitter_ns * 1e-9, len(times))
        )
        if args.faults:
            t += (rng.random(len(t)) < 0.01) * rng.uniform(0.5e-6, 3e-6, len(t))
        # Offset, a frequency error of up to 60 ppm, and a thermal wander of 0.05 ppm.
        period = rng.uniform(100, 300) / (2 * np.pi)
        clock = rng.uniform(10, 9e5) + t * (1 + rng.uniform(-60e-6, 60e-6))
        clock += 0.05e-6 * period * np.sin(t / period + rng.uniform(0, 7))
        if args.faults and n == 2:
            clock -= (t > args.seconds / 2) * 0.0546
        if args.faults and n == 5:
            lat, lon = moved(lat, lon, 800, 0)
        got = rng.random(len(t)) < np.clip(1.05 - distance / 300e3, 0, 0.9)
        heard[f"rx{n}"] = [
            (round(clock[i] * 12e6), sent[i][1]) for i in np.argsort(t) if got[i]
        ]
        stations.append(
            station(f"rx{n}", round(lat, 7), round(lon, 7), height, "12mhz")
        )
    return stations, heard, truth


def locards(args: argparse.Namespace) -> Network:
    with open(args.csv[0]) as file:
        sensors = {int(row["serial"]): row for row in csv.DictReader(file)}
    arrivals: dict[int, list[tuple[int, str]]] = defaultdict(list)
    truth = []
    for path in args.csv[1:]:
        with open(path) as file:
            for row in csv.DictReader(file):
                flight = Flight(
                    0x400000 + int(row["aircraft"]),
                    "",
                    "",
                    0,
                    0,
                    float(row["baroAltitude"]) / 0.3048,
                    0,
                    0,
                    0,
                )
                seen = sorted(
                    (ns, serial) for serial, ns, _ in json.loads(row["measurements"])
                )
                first, nearest = seen[0]
                # Two squitters, heard by one receiver, introduce the address.
                arrivals[nearest] += [
                    (first - early, flight.df11_squitter(0))
                    for early in (20_000_000, 10_000_000)
                ]
                for ns, serial in seen:
                    arrivals[serial].append((ns, flight.df4(0)))
                truth.append(
                    {
                        "t": first / 1e9,
                        "icao": f"{flight.icao:06x}",
                        "role": "single",
                        "lat": float(row["latitude"]),
                        "lon": float(row["longitude"]),
                    }
                )
    stations = [
        station(
            f"s{n}",
            float(sensors[n]["latitude"]),
            float(sensors[n]["longitude"]),
            float(sensors[n]["height"]),
            "gps",
        )
        for n in sorted(arrivals)
    ]
    heard = {
        f"s{n}": [
            (int(ns) // 10**9 << 30 | int(ns) % 10**9, frame)
            for ns, frame in sorted(frames)
        ]
        for n, frames in arrivals.items()
    }
    return stations, heard, truth


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("kind", choices=["simulated", "locards"])
    parser.add_argument("dir", type=Path)
    parser.add_argument(
        "csv", nargs="*", help="for locards: sensors.csv, then the sets"
    )
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jitter-ns", type=float, default=50)
    parser.add_argument("--faults", action="store_true")
    args = parser.parse_args()
    stations, heard, truth = {"simulated": simulated, "locards": locards}[args.kind](
        args
    )
    args.dir.mkdir(parents=True, exist_ok=True)
    for name, frames in heard.items():
        (args.dir / f"{name}.beast").write_bytes(
            b"".join(beast(*frame) for frame in frames)
        )
    (args.dir / "stations.json").write_text(
        json.dumps({"stations": stations}, indent=2) + "\n"
    )
    (args.dir / "truth.jsonl").write_text(
        "".join(json.dumps(line) + "\n" for line in truth)
    )


if __name__ == "__main__":
    main()
