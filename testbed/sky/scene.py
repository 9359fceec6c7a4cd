#!/usr/bin/env python3
"""Writes a simulated 1090 MHz capture OUT, and OUT.truth: a JSON line for every frame sent.

ladder  DF17 alone, never overlapping, at Eb/N0 of 2..22 dB (strong for the first 2 s)
quiet   30 aircraft out to 400 km, all downlink formats, some Mode A/C replies
busy    200 aircraft, likewise: frames overlap each other and Mode A/C replies
noise   Mode A/C replies and noise, and no Mode S at all

With --modeac the Mode A/C replies carry real codes, which are in the truth too, and one
aircraft in six has no Mode S.

Eb/N0 is the energy of one 0.5 us pulse over the noise density, ahead of the receiver's filter.
"""

import argparse
import json
from collections.abc import Iterator

import modeac
import numpy as np
import rough
from hints import Array, Json, Rng

from modes import REPLIES, SQUITTERS, Flight, schedule

CENTRE = (44.8069, -0.6066)
GRID = 64  # pulse table entries a sample
BEFORE, AFTER = 8, 16  # a pulse's reach in samples, beyond its own length


def front_end(f: Array, kind: str) -> Array:
    """Response at f, in units of the sample rate. `rtl` is fitted to off-air RTL-SDR captures."""
    if kind == "fir":
        return np.cos(np.pi / 2 * np.clip((abs(f) - 0.30) / 0.25, 0, 1)) + 0j
    poles = np.exp(1j * np.pi * (2 * np.arange(1, 9) + 7) / 16)
    response = np.prod(-poles / (1j * f[:, None] / 0.417 - poles), axis=1)
    undelayed: Array = response * np.exp(2j * np.pi * f * 2.14)
    return undelayed


class Transmitter:
    """Carrier offset, pulse width, echo and phase behaviour of one transponder."""

    def __init__(self, rng: Rng, args: argparse.Namespace) -> None:
        self.mhz = args.rate / 1e6
        spread = rng.choice([0.03, 0.12, 0.35], p=[0.75, 0.2, 0.05])
        self.offset_mhz = (
            np.clip(rng.normal(0, spread), -0.9, 0.9) + args.tuner_khz / 1e3
        )
        # Older transponders restart their oscillator on every pulse.
        self.coherent = rng.random() > args.incoherent
        self.span = BEFORE + AFTER + int(np.ceil(self.mhz))
        f = np.fft.fftfreq(4 * self.span * GRID, 1 / GRID)
        tx = f * self.mhz - self.offset_mhz
        echo = rng.uniform(0, 0.15) * np.exp(
            2j * np.pi * (rng.random() - tx * rng.uniform(0.1, 1.5))
        )
        path = (
            front_end(f, args.front_end)
            * np.sinc(0.07 * tx)
            * (1 + echo)
            * np.exp(-2j * np.pi * f * BEFORE)
        )
        bias = rng.uniform(-0.04, 0.04)
        self.tables = (
            np.array(
                [
                    np.fft.ifft(
                        path
                        * (w + bias)
                        * np.sinc((w + bias) * tx)
                        * np.exp(-1j * np.pi * tx * w)
                    )
                    for w in (0.5, 1.0, 0.45)
                ]
            ).astype("c8")
            * GRID
            * self.mhz
        )

    def add(
        self,
        rng: Rng,
        out: Array,
        t: float,
        edges_us: Array,
        shapes: Array,
        level_db: float,
    ) -> None:
        at = (t * 1e6 + edges_us + rng.normal(0, 0.008, len(edges_us))) * self.mhz
        phase = (
            rng.random() + self.offset_mhz * edges_us + rng.normal(0, 0.015, len(at))
        )
        phase += (
            rng.normal(0, 0.1) * (edges_us / 120) ** 2
            if self.coherent
            else rng.random(len(at))
        )
        droop = 1 - rng.uniform(0, 0.1) * edges_us / 120
        gain = np.sqrt(2 * 10 ** (level_db / 10)) * droop * np.exp(2j * np.pi * phase)
        n = np.ceil(at).astype(int)[:, None] + np.arange(self.span)
        pulses = self.tables[
            shapes[:, None], np.rint((n - at[:, None]) * GRID).astype(int)
        ]
        np.add.at(out, n - BEFORE, (pulses * gain[:, None]).astype("c8"))


def mode_s_pulses(hex_frame: str) -> tuple[Array, Array]:
    bits = np.unpackbits(np.frombuffer(bytes.fromhex(hex_frame), "u1"))
    chips = np.r_[0, 2, 7, 9, 17 + 2 * np.arange(len(bits)) - bits]
    joined = np.diff(chips) == 1
    first = np.r_[True, ~joined]
    return chips[first] * 0.5, np.r_[joined, False][first].astype(int)


def mode_ac_pulses(rng: Rng) -> tuple[Array, Array]:
    slots = np.r_[True, rng.random(6) < 0.5, False, rng.random(6) < 0.5, True]
    return np.flatnonzero(slots) * 1.45, np.full(slots.sum(), 2)


def add_noise(rng: Rng, out: Array, args: argparse.Namespace) -> np.float64:
    """Unit-density noise through the front end, aliases included."""
    block = 1 << 18
    f = np.fft.fftfreq(block)
    shape = np.sqrt(
        sum(abs(front_end(f + k, args.front_end)) ** 2 for k in (-1, 0, 1))
        * args.rate
        / 2e6
    )
    for start in range(0, len(out), block):
        white = rng.standard_normal(2 * block, "f4").view("c8")
        part = out[start : start + block]
        part += np.fft.ifft(white * shape.astype("f4"), norm="ortho")[: len(part)]
    return np.float64(np.sqrt((shape**2).mean()))


def traffic(rng: Rng, args: argparse.Namespace, out: Array) -> Iterator[Json]:
    count = {"ladder": 80, "quiet": 30, "busy": 200, "noise": 200}[args.scene]
    frames = []
    for number in range(count):
        km = 10 + 390 * rng.random() ** 0.8
        flight, tx = Flight.random(rng, CENTRE, km * 1e3), Transmitter(rng, args)
        level = 20 - 20 * np.log10(km / 100) + rng.normal(0, 3)
        if args.modeac:
            sent = modeac.replies(rng, flight, args.seconds)
            frames += [
                (t, kind, code, level + rng.normal(0, 2.5), flight, tx)
                for t, kind, code in sent
            ]
        elif args.scene != "ladder":
            for t in rng.uniform(
                0.001, args.seconds - 0.001, rng.poisson(25 * args.seconds)
            ):
                tx.add(rng, out, t, *mode_ac_pulses(rng), level + rng.normal(0, 2.5))
        if args.scene == "noise" or args.modeac and number % 6 == 0:
            continue
        rates = (
            SQUITTERS
            if args.scene == "ladder"
            else REPLIES | (SQUITTERS if rng.random() < 0.85 else {})
        )
        for t, kind, frame in schedule(rng, flight, args.seconds, rates):
            db = level + rng.normal(0, 2.5)
            if args.scene == "ladder":
                db = 25 if t < 2 else int(rng.integers(2, 23))
            frames.append((t, kind, frame, db, flight, tx))
    frames.sort(key=lambda frame: frame[0])
    free = 0.0
    for t, kind, frame, db, flight, tx in frames:
        if args.scene == "ladder" and t < free:
            continue
        free = t + 200e-6
        tx.add(
            rng,
            out,
            t,
            *(modeac.pulses(frame) if len(frame) == 4 else mode_s_pulses(frame)),
            db,
        )
        lat, lon, alt = flight.at(t)
        yield {
            "t": round(t, 10),
            "hex": frame,
            "kind": kind,
            "icao": f"{flight.icao:06x}",
            "ebn0": round(db, 1),
            "coherent": tx.coherent,
            "offset_hz": round(tx.offset_mhz * 1e6),
            "lat": round(lat, 6),
            "lon": round(lon, 6),
            "alt_ft": alt,
            "callsign": flight.callsign,
            "scene": args.scene,
        }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("scene", choices=["ladder", "quiet", "busy", "noise"])
    parser.add_argument("out")
    parser.add_argument("--rate", type=float, default=2.4e6)
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--format", choices=["cu8", "cs8", "cs16", "cf32"], default="cu8"
    )
    parser.add_argument("--front-end", choices=["rtl", "fir"], default="rtl")
    parser.add_argument(
        "--incoherent", type=float, default=0.1, help="share of such transponders"
    )
    parser.add_argument(
        "--tuner-khz", type=float, default=15, help="the receiver's own frequency error"
    )
    parser.add_argument(
        "--dc", type=float, default=0, help="DC offset, in noise deviations"
    )
    parser.add_argument(
        "--noise-lsb",
        type=float,
        default=4,
        help="noise deviation, in 8-bit steps: the gain",
    )
    parser.add_argument("--modeac", action="store_true")
    rough.add_flags(parser)
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)
    out = np.zeros(round(args.seconds * args.rate), "c8")
    with open(args.out + ".truth", "w") as truth:
        truth.writelines(json.dumps(frame) + "\n" for frame in traffic(rng, args, out))
    rough.reflect(out, args)
    sigma = add_noise(rng, out, args)
    rough.interfere(out, sigma, args)
    x = out.view("f4")
    x *= args.noise_lsb / sigma
    if args.compress:
        rough.compress(out, 127.5)
    x += args.dc * args.noise_lsb
    np.clip(x, -127.5, 127.5, out=x)
    {
        "cu8": lambda: np.rint(x + 127.5).astype("u1"),
        "cs8": lambda: np.rint(x.clip(-127, 127)).astype("i1"),
        "cs16": lambda: np.rint(x * 256).astype("<i2"),
        "cf32": lambda: x / 128,
    }[args.format]().tofile(args.out)


if __name__ == "__main__":
    main()
