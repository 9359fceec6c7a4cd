#!/usr/bin/env python3
"""Writes into DIR what a hobby network hears, in network.py's layout, for score_network.py.

8 receivers, 40 aircraft with ADS-B, 20 with Mode S alone. With no flag it is as tidy as network.py.
A seed gives the same stations and starting flights whatever the flags. faults.json lists what was done.
"""

import argparse
import json
from pathlib import Path

import numpy as np
from hints import Array, Json, Place, Rng
from network import CENTRE, SPEED, beast, ecef, station, track

from modes import KT, REPLIES, SQUITTERS, Flight, cpr, magnitude, moved, schedule

IMPAIRMENTS = {
    "misplaced": "three stations state a place 30-120 m, 120-500 m and 500-2000 m off",
    "heights": "three stations state their height above the sea (50 m low), two in feet",
    "wander": "bare crystals: a swing of 0.3-1.5 ppm over 5-15 min, and a random walk of 0.002 ppm/sqrt(s)",
    "drops": "three stations lose 40 us to 55 ms of samples, every 20 s on average",
    "restarts": "two stations fall silent for 5 s, and count from zero again",
    "jitter": "each station's timestamps scatter by 100-500 ns (one sigma), not 50 ns",
    "multipath": "arrivals are 0-300 ns late according to bearing, and 3 in 100 another 0.2-2 us",
    "latency": "each aircraft's ADS-B positions are 0-0.6 s old",
    "nic": "a quarter of the ADS-B aircraft declare NIC 6, 5, 4 or 0, and are 150 m to 2 km off",
    "baro": "height exceeds barometric altitude by up to 300 m, as ADS-B reports; altimeters differ by 20 m",
    "sparse": "only the four nearest stations can hear a frame, each 85 times in 100",
    "repeats": "DF11, DF0 and DF4 replies of Mode S aircraft come 2-5 times, 0.3-5 ms apart",
    "turns": "every other aircraft alternates 20-40 s of straight flight and of turn (25 degrees of bank)",
}
POOR = [
    (13, 6, 150),
    (14, 5, 400),
    (15, 4, 900),
    (18, 0, 2000),
]  # type code, NACp, error in metres
STEP_S = 0.1

Heard = dict[
    str, list[tuple[float, int, str]]
]  # each station's (true time, stamp, frame)


class RoughFlight(Flight):
    """A flight that may turn, and whose ADS-B may be old or wrong."""

    type_code = 11
    nac_p = 9
    latency_s: float = 0
    error_m: tuple[float, float] = (0, 0)
    excess_share: float = 0
    altimeter_m: float = 0

    def plan(self, rng: Rng, seconds: float, turning: int) -> None:
        speed = np.hypot(self.north_kt, self.east_kt)
        legs = [
            np.full(rng.integers(200, 400), n % 2 * rng.choice([-1, 1]))
            for n in range(int(seconds / 20) + 2)
        ]
        rate = (
            np.concatenate(legs)
            * turning
            * min(np.radians(3), 9.81 * np.tan(np.radians(25)) / (speed * KT))
        )
        knots = speed * np.exp(
            1j * (np.arctan2(self.east_kt, self.north_kt) + np.cumsum(rate) * STEP_S)
        )
        self.knots, self.path = (
            knots.tolist(),
            ((np.cumsum(knots) - knots) * KT * STEP_S).tolist(),
        )

    def at(self, t: float) -> Place:
        i = max(int(t / STEP_S), 0)
        gone = self.path[i] + self.knots[i] * KT * (t - i * STEP_S)
        return *moved(self.lat, self.lon, gone.real, gone.imag), super().at(t)[2]

    def excess_m(self, t: float) -> float:
        return self.excess_share * self.at(t)[2] * 0.3048 + self.altimeter_m

    def place(self, t: float) -> Place:
        return *self.at(t)[:2], (
            self.alt_ft + self.climb_fpm * t / 60
        ) * 0.3048 + self.excess_m(t)

    def position(self, t: float) -> str:
        self.odd ^= 1
        n = self._steps(t)
        yz, xz = cpr(*moved(*self.at(t - self.latency_s)[:2], *self.error_m), self.odd)
        return self._squitter(
            (self.type_code, 5),
            (0, 3),
            (n >> 4, 7),
            (1, 1),
            (n & 15, 4),
            (0, 1),
            (self.odd, 1),
            (yz, 17),
            (xz, 17),
        )

    def velocity(self, t: float) -> str:
        knots = self.knots[int(t / STEP_S)]
        return self._squitter(
            (19, 5),
            (1, 3),
            (0, 2),
            (2, 3),
            *magnitude(knots.imag, 1, 10),
            *magnitude(knots.real, 1, 10),
            (1, 1),
            *magnitude(self.climb_fpm, 64, 9),
            (0, 2),
            *magnitude(self.excess_m(t) / 0.3048, 25, 7),
        )

    def operational_status(self, t: float) -> str:
        return self._squitter(
            (31, 5),
            (0, 3),
            (0x2300, 16),
            (0x0200, 16),
            (2, 3),
            (0, 1),
            (self.nac_p, 4),
            (2, 2),
            (3, 2),
            (1, 1),
            (0, 3),
        )


def offset(rng: Rng, metres: float) -> tuple[float, float]:
    bearing = rng.uniform(0, 2 * np.pi)
    return metres * np.cos(bearing), metres * np.sin(bearing)


def traffic(
    args: argparse.Namespace, rng: dict[str, Rng], faults: Json
) -> tuple[list[tuple[float, str, Place]], list[Json]]:
    """The (time, frame, place) of every transmission, and the truth."""
    sent, truth = [], []
    for n in range(60):
        flight = RoughFlight.random(
            rng["flights"], CENTRE, 110e3 * rng["flights"].random() ** 0.5
        )
        flight.plan(rng["turns"], args.seconds, args.turns and n % 2)
        role = (
            "mode_s"
            if n >= 40
            else "false_position"
            if n == 0 and args.spoofer
            else "adsb"
        )
        if args.latency:
            flight.latency_s = rng["latency"].uniform(0, 0.6)
        if args.nic and n % 4 == 2:
            flight.type_code, flight.nac_p, metres = POOR[n // 4 % 4]
            flight.error_m = offset(rng["nic"], metres)
        if args.baro:
            flight.excess_share, flight.altimeter_m = (
                300 / 12200,
                rng["baro"].normal(0, 20),
            )
        if role == "false_position":
            flight.error_m = (3000, 4000)
        icao, free_at = f"{flight.icao:06x}", 0.0
        faults[icao] = {"latency_s": flight.latency_s, "type_code": flight.type_code}
        rates = REPLIES | ({} if role == "mode_s" else SQUITTERS)
        for t, kind, frame in schedule(rng["frames"], flight, args.seconds, rates):
            burst = (
                args.repeats
                and role == "mode_s"
                and kind in ("df11_reply", "df0", "df4")
            )
            gaps: Array | list[float] = (
                rng["repeats"].uniform(0.3e-3, 5e-3, rng["repeats"].integers(1, 5))
                if burst
                else []
            )
            for when in (t, *(t + np.cumsum(gaps))):
                if when > free_at:
                    sent.append((when, frame, flight.place(when)))
                    free_at = when + 200e-6
        truth += track(flight, role, args.seconds)
    return sent, truth


def count(
    args: argparse.Namespace,
    rng: dict[str, Rng],
    t: Array,
    ranks: dict[str, int],
    fault: Json,
) -> tuple[Array, Array]:
    """A station's counter in seconds at the true times `t`, and whether it was listening then."""
    period = rng["clocks"].uniform(100, 300) / (2 * np.pi)
    clock = t * (1 + rng["clocks"].uniform(-60e-6, 60e-6))
    clock += 0.05e-6 * period * np.sin(t / period + rng["clocks"].uniform(0, 7))
    start: float | Array = rng["clocks"].uniform(10, 9e5)
    listening = np.ones(len(t), bool)
    if args.wander:
        grid = np.arange(0, args.seconds + 1, STEP_S)
        swing, period, phase = rng["wander"].uniform((0.3, 300, 0), (1.5, 900, 7))
        ppm = swing * np.sin(2 * np.pi * grid / period + phase)
        ppm += np.cumsum(rng["wander"].normal(0, 0.002 * STEP_S**0.5, len(grid)))
        clock += np.interp(t, grid, np.cumsum(ppm) * STEP_S * 1e-6)
    if args.drops and ranks["drops"] < 3:
        for when in np.sort(
            rng["drops"].uniform(0, args.seconds, round(args.seconds / 20))
        ):
            lost = np.exp(rng["drops"].uniform(np.log(40e-6), np.log(55e-3)))
            clock -= (t > when) * lost
            listening &= (t < when) | (t > when + lost)
            fault.setdefault("drops", []).append((when, lost))
    if args.restarts and ranks["restarts"] < 2:
        when = fault["restart_s"] = rng["restarts"].uniform(0.3, 0.7) * args.seconds
        start = np.where(t > when, -when - 4.5, start)
        listening &= (t < when) | (t > when + 5)
    return start + clock, listening


def simulate(args: argparse.Namespace) -> tuple[list[Json], Heard, list[Json], Json]:
    """The stations, each one's (true time, stamp, frame), the truth and the faults."""
    names = ["flights", "frames", "sites", "clocks", "noise", *IMPAIRMENTS]
    rng = {name: np.random.default_rng([args.seed, n]) for n, name in enumerate(names)}
    stations, heard, sites = [], {}, []
    faults: Json = {}
    sent, truth = traffic(args, rng, faults)
    times, places = np.array([s[0] for s in sent]), np.array([s[2] for s in sent]).T
    for n in range(8):
        reach, turn, height = rng["sites"].uniform((70e3, -0.3, 50), (120e3, 0.3, 400))
        way = reach * (n > 0) * np.exp(2j * np.pi * (n + turn) / 7)
        sites.append((*moved(*CENTRE, way.real, way.imag), round(height)))
    distances = np.array(
        [np.linalg.norm(ecef(*places).T - ecef(*site), axis=1) for site in sites]
    )
    nearness = distances.argsort(0).argsort(0)
    order = {
        name: rng[name].permutation(8)
        for name in ("misplaced", "heights", "drops", "restarts")
    }
    for n, (lat, lon, height) in enumerate(sites):
        ranks, fault = (
            {name: order[name][n] for name in order},
            faults.setdefault(f"rx{n}", {}),
        )
        t = times + distances[n] / SPEED + 64e-6
        fault["jitter_ns"] = rng["jitter"].uniform(100, 500) if args.jitter else 50
        t += rng["noise"].normal(0, fault["jitter_ns"] * 1e-9, len(t))
        if args.multipath:
            bearing = np.degrees(
                np.arctan2((places[1] - lon) * np.cos(np.radians(lat)), places[0] - lat)
            )
            t += np.interp(
                bearing,
                np.arange(0, 360, 10),
                rng["multipath"].uniform(0, 300e-9, 36),
                period=360,
            )
            t += (rng["multipath"].random(len(t)) < 0.03) * rng["multipath"].uniform(
                0.2e-6, 2e-6, len(t)
            )
        clock, got = count(args, rng, t, ranks, fault)
        chance = (
            0.85 * (nearness[n] < 4)
            if args.sparse
            else np.clip(1.05 - distances[n] / 300e3, 0, 0.9)
        )
        got &= rng["noise"].random(len(t)) < chance
        heard[f"rx{n}"] = [
            (t[i], round(clock[i] * 12e6), sent[i][1]) for i in np.argsort(t) if got[i]
        ]
        if args.misplaced and ranks["misplaced"] < 3:
            fault["off_m"] = 30 * (2000 / 30) ** (
                (ranks["misplaced"] + rng["misplaced"].random()) / 3
            )
            lat, lon = moved(lat, lon, *offset(rng["misplaced"], fault["off_m"]))
        if args.heights and ranks["heights"] < 5:
            fault["high_m"] = (
                -50 if ranks["heights"] < 3 else round(height / 0.3048) - height
            )
            height += fault["high_m"]
        stations.append(
            station(f"rx{n}", round(lat, 7), round(lon, 7), height, "12mhz")
        )
    return stations, heard, truth, faults


def write(
    folder: Path, stations: list[Json], heard: Heard, truth: list[Json], faults: Json
) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, frames in heard.items():
        (folder / f"{name}.beast").write_bytes(
            b"".join(beast(stamp, frame) for _, stamp, frame in frames)
        )
    (folder / "stations.json").write_text(
        json.dumps({"stations": stations}, indent=2) + "\n"
    )
    (folder / "truth.jsonl").write_text(
        "".join(json.dumps(line) + "\n" for line in truth)
    )
    (folder / "faults.json").write_text(json.dumps(faults, indent=1) + "\n")


def arguments(words: list[str] | None = None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("dir", type=Path)
    parser.add_argument(
        "--seconds", type=float, default=120, help="length of the scene (default 120)"
    )
    parser.add_argument(
        "--seed", type=int, default=1, help="chooses the scene (default 1)"
    )
    parser.add_argument(
        "--spoofer",
        action="store_true",
        help="one aircraft's ADS-B position is 5 km off",
    )
    parser.add_argument(
        "--all",
        action="store_true",
        help="all of the following; --no-NAME then leaves one out",
    )
    for name, text in IMPAIRMENTS.items():
        parser.add_argument(
            f"--{name}", action=argparse.BooleanOptionalAction, help=text
        )
    args = parser.parse_args(words)
    vars(args).update(
        {name: args.all for name in IMPAIRMENTS if getattr(args, name) is None}
    )
    return args


if __name__ == "__main__":
    options = arguments()
    write(options.dir, *simulate(options))
