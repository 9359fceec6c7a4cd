"""Mode A and Mode C replies with real codes, in bursts as radars sweep past."""

from collections.abc import Iterator

import numpy as np
from hints import Array, Rng, Transmission

from modes import Flight

SLOTS = ["C1", "A1", "C2", "A2", "C4", "A4", "X", "B1", "D1", "B2", "D2", "B4", "D4"]
RADARS = (
    (4.0, 340),
    (4.8, 410),
    (8.0, 260),
    (10.0, 210),
)  # seconds a turn, interrogations a second
BEAM_TURNS = 3 / 360


def gillham(feet: float) -> str:
    """The four digits ABCD that stand for an altitude."""
    fives, ones = divmod(round(feet / 100) + 12, 5)
    ones = 5 - ones if fives % 2 else ones + 1
    ones = 7 if ones == 5 else ones
    names = ["D2", "D4", "A1", "A2", "A4", "B1", "B2", "B4", "C1", "C2", "C4"]
    bits = f"{fives ^ fives >> 1:08b}{ones ^ ones >> 1:03b}"
    return "".join(
        str(
            sum(
                int(name[1])
                for name, bit in zip(names, bits)
                if name[0] == digit and bit == "1"
            )
        )
        for digit in "ABCD"
    )


def pulses(code: str) -> tuple[Array, Array]:
    digits = dict(zip("ABCD", map(int, code)))
    slots = [
        True,
        *(name != "X" and digits[name[0]] & int(name[1]) for name in SLOTS),
        True,
    ]
    edges = np.flatnonzero(slots) * 1.45
    return edges, np.full(len(edges), 2)


def replies(rng: Rng, flight: Flight, seconds: float) -> Iterator[Transmission]:
    """(time, kind, code) of every reply of one aircraft."""
    for turn_s, rate in RADARS:
        for sweep in np.arange(rng.uniform(0.001, turn_s), seconds - 0.1, turn_s):
            for n in range(round(turn_s * BEAM_TURNS * rate)):
                t = sweep + n / rate
                yield (
                    (t, "mode_c", gillham(flight.at(t)[2]))
                    if n % 2
                    else (t, "mode_a", flight.squawk)
                )
