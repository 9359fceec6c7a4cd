#!/usr/bin/env python3
"""Simulates and scores 978 MHz UAT.

    uat.py write LOG OUT    puts the payloads of a dump978 log on the air, as the cu8 capture OUT, and writes OUT.truth
    uat.py score OUT        scores dump978's lines (`-HEX;` from aircraft, `+HEX;` from the ground) on standard input

Messages never overlap. Each has an Eb/N0 of 2..16 dB, its own carrier offset and its own bit clock.
Bytes 2 to 4 of each payload (an aircraft's address) are made up, so that no two messages are alike.
"""

import argparse
import gzip
import json
import sys
from collections.abc import Iterable

import numpy as np
from hints import Array, Json, Rng
from scene import front_end
from score import crossing

BIT_RATE = 1041667
DOWNLINK_SYNC, UPLINK_SYNC = 0xEACDDA4E2, 0x153225B1D
PARITY_BYTES = {18: 12, 34: 14, 72: 20}
FINE = 8  # the signal is built at this many points a sample
LEVELS = range(2, 17)

POWERS = [1]
for _ in range(254):
    POWERS.append(POWERS[-1] << 1 ^ (0x187 if POWERS[-1] & 0x80 else 0))
LOGS = {value: power for power, value in enumerate(POWERS)}


def times(a: int, b: int) -> int:
    return POWERS[(LOGS[a] + LOGS[b]) % 255] if a and b else 0


def generator(count: int) -> list[int]:
    poly = [1]
    for root in POWERS[120 : 120 + count]:
        poly = [high ^ times(low, root) for high, low in zip(poly + [0], [0] + poly)]
    return poly[1:]


GENERATORS = {size: generator(count) for size, count in PARITY_BYTES.items()}


def codeword(data: bytes) -> list[int]:
    rest = [0] * PARITY_BYTES[len(data)]
    for byte in data:
        lead = byte ^ rest[0]
        rest = [
            old ^ times(lead, tap)
            for old, tap in zip(rest[1:] + [0], GENERATORS[len(data)])
        ]
    return list(data) + rest


def bits_of(payload: bytes) -> Array:
    if len(payload) == 432:
        sync, body = (
            UPLINK_SYNC,
            np.array(
                [codeword(payload[i : i + 72]) for i in range(0, 432, 72)]
            ).T.ravel(),
        )
    else:
        sync, body = DOWNLINK_SYNC, np.array(codeword(payload))
    bits: Array = np.r_[
        [int(bit) for bit in f"{sync:036b}"], np.unpackbits(body.astype("u1"))
    ]
    return bits


def waveform(rng: Rng, bits: Array, rate: float) -> Array:
    """Continuous-phase FSK, index 0.6, with raised-cosine pulses and four bits of ramp at each end."""
    symbols = np.r_[np.zeros(4), 2 * bits - 1, np.zeros(4)]
    step = BIT_RATE * (1 + rng.uniform(-50e-6, 50e-6)) / (rate * FINE)
    t = np.arange(rng.random() * FINE, (len(symbols) - 1) / step) * step
    swing = np.zeros(len(t))
    for lag in range(-3, 5):
        k = t.astype(int) + lag
        x = t - k + 1e-6
        swing += (
            symbols[k.clip(0, len(symbols) - 1)]
            * np.sinc(x)
            * np.cos(np.pi * x / 2)
            / (1 - x**2)
        )
    offset = rng.uniform(-20e3, 20e3) / (rate * FINE)
    turns = np.cumsum(0.3 * swing * step + offset) + rng.random()
    ramp: Array = np.minimum(t, t[-1] - t).clip(0, 3) / 3
    return np.asarray(ramp * np.exp(2j * np.pi * turns))


def received(fine: Array) -> Array:
    size = 1 << (len(fine) + 64 * FINE).bit_length()
    response = front_end(np.fft.fftfreq(size, 1 / FINE), "rtl")
    return np.fft.ifft(np.fft.fft(fine, size) * response)[
        : len(fine) + 16 * FINE : FINE
    ]


def write(args: argparse.Namespace) -> None:
    rng = np.random.default_rng(args.seed)
    with (gzip.open if args.log.endswith(".gz") else open)(args.log, "rt") as log:
        lines = [line.split(";")[0] for line in log if line[0] in "+-"]
    kinds = [
        [bytes.fromhex(line[1:]) for line in lines if line[0] == sign] for sign in "-+"
    ]
    out, at = np.zeros(round(args.seconds * args.rate), "c8"), 1000
    with open(args.out + ".truth", "w") as truth:
        while at < len(out) - 0.01 * args.rate:
            uplink = bool(rng.random() < 0.1)
            payload = kinds[uplink][rng.integers(len(kinds[uplink]))]
            payload = payload[:1] + rng.bytes(3) + payload[4:]
            db = int(rng.choice(LEVELS))
            signal = received(waveform(rng, bits_of(payload), args.rate))
            out[at : at + len(signal)] += signal * np.sqrt(
                10 ** (db / 10) * BIT_RATE / args.rate
            )
            print(
                json.dumps(
                    {
                        "t": at / args.rate,
                        "line": "-+"[uplink] + payload.hex(),
                        "ebn0": db,
                    }
                ),
                file=truth,
            )
            at += len(signal) + round(rng.uniform(0.001, 0.004) * args.rate)
    block = 1 << 18
    shape = np.sqrt(
        sum(abs(front_end(np.fft.fftfreq(block) + k, "rtl")) ** 2 for k in (-1, 0, 1))
        / 2
    )
    for start in range(0, len(out), block):
        part = out[start : start + block]
        part += np.fft.ifft(
            rng.standard_normal(2 * block, "f4").view("c8") * shape, norm="ortho"
        )[: len(part)]
    np.rint((out.view("f4") * 6).clip(-127.5, 127.5) + 127.5).astype("u1").tofile(
        args.out
    )


def score(truth: list[Json], lines: Iterable[str]) -> Json:
    got = [line.split(";")[0].lower() for line in lines if line[:1] in ("+", "-")]
    found = set(got) & {message["line"] for message in truth}
    result: Json = {
        "sent": len(truth),
        "found": len(found),
        "wrong": len(got) - len(found),
    }
    for name, sign in (("aircraft", "-"), ("ground", "+")):
        rungs = [
            [
                m["line"] in found
                for m in truth
                if m["ebn0"] == db and m["line"][0] == sign
            ]
            for db in LEVELS
        ]
        result[f"{name}_db50"] = crossing(
            LEVELS, [float(np.mean(rung or [False])) for rung in rungs], 0.5
        )
    return result


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    verbs = parser.add_subparsers(dest="verb", required=True)
    writer, scorer = verbs.add_parser("write"), verbs.add_parser("score")
    writer.add_argument("log")
    writer.add_argument("out")
    writer.add_argument("--rate", type=float, default=2 * BIT_RATE)
    writer.add_argument("--seconds", type=float, default=10)
    writer.add_argument("--seed", type=int, default=1)
    scorer.add_argument("out")
    args = parser.parse_args()
    if args.verb == "write":
        write(args)
    else:
        with open(args.out + ".truth") as file:
            print(json.dumps(score([json.loads(line) for line in file], sys.stdin)))
