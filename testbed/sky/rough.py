"""What a real site adds to a scene: spurs, reflections, DME and a front end that is driven too hard."""

from argparse import ArgumentParser, Namespace

import numpy as np
from hints import Array

BLOCK = 1 << 20


def pair(text: str) -> tuple[float, float]:
    first, second = text.split(":")
    return float(first), float(second)


def add_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("a rough site")
    group.add_argument(
        "--spur",
        type=pair,
        action="append",
        default=[],
        metavar="KHZ:DB",
        help="a carrier that wanders by 2 kHz; DB is its power over all the noise",
    )
    group.add_argument(
        "--echo",
        type=pair,
        action="append",
        default=[],
        metavar="US:DB",
        help="a reflection of everything, later and weaker",
    )
    group.add_argument(
        "--dme",
        type=float,
        default=0,
        help="DME pulse pairs a second, 10 to 25 dB over the noise",
    )
    group.add_argument(
        "--boost",
        type=float,
        default=0,
        help="dB added to every transponder: a site by the runway",
    )
    group.add_argument(
        "--compress",
        action="store_true",
        help="the amplifier saturates before the converter clips",
    )


def reflect(out: Array, args: Namespace) -> None:
    """Applied to the transponders' signals, before the noise."""
    direct = out.copy() if args.echo else out
    for n, (us, db) in enumerate(args.echo):
        whole, fraction = divmod(us * args.rate / 1e6, 1)
        reach = np.arange(-8, 9) - fraction
        taps = (
            np.sinc(reach) * np.sinc(reach / 9) * 10 ** (db / 20) * np.exp(2j * (n + 1))
        )
        out[int(whole) :] += np.convolve(direct, taps.astype("c8"), "same")[
            : len(out) - int(whole)
        ]
    out *= 10 ** (args.boost / 20)


def interfere(out: Array, sigma: float, args: Namespace) -> None:
    """Applied after the noise, whose deviation in I and in Q is `sigma`."""
    rng = np.random.default_rng([args.seed, 1])
    for khz, db in args.spur:
        for start in range(0, len(out), BLOCK):
            t = np.arange(start, min(start + BLOCK, len(out))) / args.rate
            turns = khz * 1e3 * t + 2e3 / (2 * np.pi * 0.1) * np.sin(
                2 * np.pi * 0.1 * t + khz
            )
            out[start : start + BLOCK] += (
                sigma * np.sqrt(2 * 10 ** (db / 10)) * np.exp(2j * np.pi * turns)
            ).astype("c8")
    us = np.arange(round(24e-6 * args.rate)) / args.rate * 1e6
    shape = sum(np.exp(-np.log(2) * ((us - centre) / 1.75) ** 2) for centre in (6, 18))
    for at in rng.integers(0, len(out) - len(us), round(args.dme * args.seconds)):
        level = sigma * np.sqrt(2 * 10 ** (rng.uniform(10, 25) / 10))
        out[at : at + len(us)] += (
            level
            * shape
            * np.exp(2j * np.pi * (rng.random() + rng.choice([-1, 1]) * us))
        ).astype("c8")


def compress(out: Array, full_scale: float) -> None:
    for start in range(0, len(out), BLOCK):
        part = out[start : start + BLOCK]
        size = abs(part) / full_scale + 1e-9
        part *= np.tanh(size) / size
