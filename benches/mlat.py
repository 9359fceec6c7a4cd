#!/usr/bin/env python3
"""Times `adsbrx mlat` on two large simulated networks, and fails if it misses its targets.

A third of the aircraft send no position. A station hears nine frames in ten from nearby, and
fewer from afar. One in twenty states a position 1 km off.
The memory of the whole replay is held against that of its first half.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Bytes = NDArray[np.uint8]

CENTRE = np.array([45.0, 0.0])
METRES_PER_DEGREE = 111195 * np.array([1, np.cos(np.radians(CENTRE[0]))])
RADIO_SPEED = 299792458 / 1.0003
FIRST_ADDRESS = 0x400000
# Transmissions a second: ADS-B positions, other squitters, all-call replies, altitude replies.
RATES = {"position": 2.0, "squitter": 3.0, "all_call": 4.0, "altitude": 5.0}
MAX_GROWTH = 1.25
MAX_MEDIAN_ERROR_M = 15
MIN_LOCATED = 0.9


class Scene(NamedTuple):
    stations: int
    aircraft: int
    # Half the side of the square that holds the stations.
    reach_m: float
    # A station hears nothing from much further than this.
    range_m: float
    # In times real time.
    min_speed: float


SCENES = {
    "region": Scene(50, 500, 120e3, 300e3, 5),
    "continent": Scene(300, 2000, 1000e3, 400e3, 1),
}


def ecef(place: Floats, height: Floats) -> Floats:
    lat, lon = np.radians(place).T
    normal = 6378137 / np.sqrt(1 - 0.00669437999014 * np.sin(lat) ** 2)
    flat = (normal + height) * np.cos(lat)
    up = (normal * (1 - 0.00669437999014) + height) * np.sin(lat)
    return np.stack([flat * np.cos(lon), flat * np.sin(lon), up], axis=-1)


def big_endian(values: Integers, length: int) -> Bytes:
    return (values[:, None] >> 8 * np.arange(length)[::-1]).astype(np.uint8)


def sealed(data: Bytes, overlay: Integers | int) -> Bytes:
    """Frames with their parity, padded to 14 bytes."""
    parity = np.zeros(len(data), np.int64)
    for bit in np.unpackbits(data, axis=1).T:
        parity = (parity << 1 & 0xFFFFFF) ^ 0xFFF409 * (parity >> 23 ^ bit)
    frames = np.hstack([data, big_endian(parity ^ overlay, 3)])
    return np.pad(frames, ((0, 0), (0, 14 - frames.shape[1])))


def cpr(place: Floats, odd: Integers) -> Integers:
    lat, lon = place.T
    lat_zones = 60 - odd
    lat_steps = np.floor(2**17 * lat * lat_zones / 360 + 0.5)
    narrowing = np.cos(np.radians(lat_steps / 2**17 * 360 / lat_zones)) ** 2
    lon_zones = 2 * np.pi // np.arccos(1 - (1 - np.cos(np.pi / 30)) / narrowing) - odd
    lon_steps = np.floor(2**17 * lon * lon_zones / 360 + 0.5)
    lat_code, lon_code = np.array([lat_steps, lon_steps]).astype(np.int64) % 2**17
    return np.asarray(odd << 34 | lat_code << 17 | lon_code)


def encode(
    kind: str, address: Integers, place: Floats, steps: Integers, odd: Integers
) -> Bytes:
    """`steps` is the altitude in 25 ft from -1,000 ft."""
    if kind == "altitude":
        code = steps >> 5 << 7 | (steps & 16) << 1 | 16 | steps & 15
        return sealed(big_endian(4 << 27 | code, 4), address)
    if kind == "all_call":
        return sealed(big_endian(0x5D << 24 | address, 4), 0)
    payload = np.full(len(address), 0x232CC371C32CE0)
    if kind == "position":
        payload = 11 << 51 | (steps >> 4 << 5 | 16 | steps & 15) << 36 | cpr(place, odd)
    head = big_endian(0x8D << 24 | address, 4)
    return sealed(np.hstack([head, big_endian(payload, 7)]), 0)


def beast(stamps: Integers, frames: Bytes) -> bytes:
    is_long = frames[:, :1] >> 7
    head = [np.full_like(is_long, 0x1A), 0x32 + is_long]
    records = np.hstack([*head, big_endian(stamps << 8 | 0x60, 7), frames])
    copies = 1 + (records == 0x1A)
    copies[:, 0] = 1
    copies[:, 16:] *= is_long
    return np.repeat(records.ravel(), copies.ravel()).tobytes()


class Network:
    def __init__(self, scene: Scene) -> None:
        self.scene, aircraft = scene, scene.aircraft
        self.rng = np.random.default_rng(1)
        self.starts = self.scattered(aircraft, scene.reach_m - 10e3)
        self.speeds = self.rng.uniform(-180, 180, (aircraft, 2)) / METRES_PER_DEGREE
        self.steps = self.rng.integers(520, 1640, aircraft)

    def scattered(self, count: int, reach_m: float) -> Floats:
        offsets = self.rng.uniform(-reach_m, reach_m, (count, 2))
        return np.asarray(CENTRE + offsets / METRES_PER_DEGREE)

    def place(self, who: Integers, times: Floats) -> Floats:
        return np.asarray(self.starts[who] + self.speeds[who] * times[:, None])

    def transmissions(self, kind: str, seconds: float) -> tuple[Floats, Floats, Bytes]:
        senders = len(self.starts)
        if kind in ("position", "squitter"):
            senders = 2 * senders // 3
        each = int(seconds * RATES[kind])
        who, turn = np.divmod(np.arange(senders * each), each)
        times = (turn + self.rng.uniform(0, 0.99, len(who))) / RATES[kind]
        place, steps = self.place(who, times), self.steps[who]
        frames = encode(kind, FIRST_ADDRESS + who, place, steps, turn % 2)
        return (
            times,
            ecef(place, np.asarray((25 * steps - 1000) * 0.3048, float)),
            frames,
        )

    def write(self, folder: Path, seconds: float) -> int:
        """Writes stations.json and the Beast files, and gives the number of frames."""
        sent = [self.transmissions(kind, seconds) for kind in RATES]
        times, points, frames = (np.concatenate(part) for part in zip(*sent))
        rng, entries, total = self.rng, [], 0
        stations, _, reach_m, range_m, _ = self.scene
        for number, site in enumerate(self.scattered(stations, reach_m)):
            distance = np.linalg.norm(points - ecef(site, np.array(100.0)), axis=1)
            heard = rng.random(len(times)) < np.clip(1.05 - distance / range_m, 0, 0.9)
            arrivals = (times + distance / RADIO_SPEED)[heard]
            arrivals += rng.normal(0, 50e-9, len(arrivals))
            order = np.argsort(arrivals)
            clock = rng.uniform(10, 9e5) + arrivals * (1 + rng.uniform(-60e-6, 60e-6))
            clock += 1e-6 * np.sin(arrivals / 30 + rng.uniform(0, 7))
            stamps = np.rint(12e6 * clock[order]).astype(np.int64)
            name = f"rx{number}"
            (folder / name).write_bytes(beast(stamps, frames[heard][order]))
            total += len(stamps)
            lat = site[0] + (number % 20 == 7) * 1000 / METRES_PER_DEGREE[0]
            entry = {"name": name, "lat": lat, "lon": site[1], "height_m": 100}
            entries.append(entry | {"clock": "12mhz", "input": name})
        (folder / "stations.json").write_text(json.dumps({"stations": entries}))
        return total

    def score(self, lines: str) -> tuple[Floats, float]:
        """The fixes' errors, and the share of the silent aircraft that were located."""
        fixes = [json.loads(line) for line in lines.splitlines()]
        who = np.array([int(fix["icao"], 16) for fix in fixes]) - FIRST_ADDRESS
        found = np.array([(fix["time"], fix["lat"], fix["lon"]) for fix in fixes])
        off = (found[:, 1:] - self.place(who, found[:, 0])) * METRES_PER_DEGREE[0]
        errors = np.hypot(off[:, 0], off[:, 1] * np.cos(np.radians(found[:, 1])))
        silent = np.arange(2 * len(self.starts) // 3, len(self.starts))
        return errors, float(np.isin(silent, who).mean())


def replay(adsbrx: str, folder: Path, seconds: float) -> tuple[str, float, float]:
    """The JSON lines, the CPU seconds and the peak memory in MB."""
    # A child of this process would inherit its peak memory, so a small one stands between.
    wrapper = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
        "use = resource.getrusage(resource.RUSAGE_CHILDREN); "
        "print(use.ru_utime + use.ru_stime, use.ru_maxrss / 1024)"
    )
    fixes = folder / "fixes.jsonl"
    command = [adsbrx, "mlat", "--quiet", str(folder / "stations.json")]
    command += ["--duration", str(seconds), "-o", f"json={fixes}"]
    usage = subprocess.check_output([sys.executable, "-c", wrapper, *command])
    cpu_s, megabytes = map(float, usage.split())
    return fixes.read_text(), cpu_s, megabytes


def measure(adsbrx: str, scene: Scene, seconds: float) -> list[str]:
    """Prints a scene's figures, and gives the targets that it misses."""
    network = Network(scene)
    with tempfile.TemporaryDirectory() as name:
        frames = network.write(Path(name), seconds)
        _, _, half_mb = replay(adsbrx, Path(name), seconds / 2)
        lines, cpu_s, whole_mb = replay(adsbrx, Path(name), seconds)
    (errors, located), speed = network.score(lines), seconds / cpu_s
    median_m = np.median(errors)
    print(f"{scene.stations} stations, {scene.aircraft} aircraft, {frames:,} frames")
    print(f"{seconds:g} s in {cpu_s:.1f} s of CPU: {speed:.1f} times real time")
    print(f"memory: {half_mb:.0f} MB half way, {whole_mb:.0f} MB at the end")
    print(f"{len(errors):,} fixes, with a median error of {median_m:.1f} m")
    print(f"{located:.1%} of the aircraft without ADS-B were located")
    targets = {
        f"{scene.min_speed:g} times real time": speed >= scene.min_speed,
        "flat memory": whole_mb <= MAX_GROWTH * half_mb,
        f"a median error of {MAX_MEDIAN_ERROR_M} m": median_m <= MAX_MEDIAN_ERROR_M,
        f"{MIN_LOCATED:.0%} of the aircraft located": located >= MIN_LOCATED,
    }
    return [target for target, is_met in targets.items() if not is_met]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--adsbrx", default="target/release/adsbrx")
    parser.add_argument("--scene", choices=SCENES, help="default: both")
    parser.add_argument("--stations", type=int, help="in place of the scene's number")
    parser.add_argument("--aircraft", type=int, help="in place of the scene's number")
    parser.add_argument("--seconds", type=float, default=60)
    args = parser.parse_args()
    missed = []
    for name in [args.scene] if args.scene else SCENES:
        scene = SCENES[name]
        scene = scene._replace(
            stations=args.stations or scene.stations,
            aircraft=args.aircraft or scene.aircraft,
        )
        misses = measure(args.adsbrx, scene, args.seconds)
        missed += [f"{name}: {target}" for target in misses]
    if missed:
        sys.exit("missed: " + "; ".join(missed))


if __name__ == "__main__":
    main()
