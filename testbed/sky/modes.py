"""Mode S frame encoders and simple flights: the known truth behind every scene."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from hints import Field, Place, Rng, Transmission

CHARSET = "#ABCDEFGHIJKLMNOPQRSTUVWXYZ##### ###############0123456789######"
EARTH_M = 6371000.0
KT = 1852 / 3600


def parity(value: int, bits: int) -> int:
    """CRC-24 remainder of the `bits` data bits in `value`."""
    value <<= 24
    for i in range(bits + 23, 23, -1):
        if value >> i & 1:
            value ^= 0x1FFF409 << (i - 24)
    return value


def pack(*fields: Field) -> int:
    value = 0
    for field, width in fields:
        assert 0 <= field < 1 << width, (field, width)
        value = value << width | field
    return value


def seal(value: int, bits: int, overlay: int = 0) -> str:
    return f"{value << 24 | parity(value, bits) ^ overlay:0{(bits + 24) // 4}X}"


def nl(lat: float) -> int:
    if abs(lat) >= 87:
        return 1
    x = 1 - (1 - math.cos(math.pi / 30)) / math.cos(math.radians(lat)) ** 2
    return min(59, int(2 * math.pi / math.acos(x)))


def cpr(lat: float, lon: float, odd: int) -> tuple[int, int]:
    dlat = 360 / (60 - odd)
    yz = math.floor(2**17 * (lat % dlat) / dlat + 0.5)
    dlon = 360 / max(nl(dlat * (yz / 2**17 + lat // dlat)) - odd, 1)
    return yz % 2**17, math.floor(2**17 * (lon % dlon) / dlon + 0.5) % 2**17


def moved(lat: float, lon: float, north_m: float, east_m: float) -> tuple[float, float]:
    lon += math.degrees(east_m / EARTH_M / math.cos(math.radians(lat)))
    return lat + math.degrees(north_m / EARTH_M), (lon + 180) % 360 - 180


def magnitude(value: float, step: int, width: int) -> tuple[Field, Field]:
    """Sign bit, then |value| / step + 1."""
    return (int(value < 0), 1), (round(abs(value) / step) + 1, width)


@dataclass
class Flight:
    """One aircraft at constant speed and climb rate. Methods return a frame in hex."""

    icao: int
    callsign: str
    squawk: str
    lat: float
    lon: float
    alt_ft: float
    north_kt: int
    east_kt: int
    climb_fpm: int
    odd: int = 0

    @classmethod
    def random(cls, rng: Rng, centre: tuple[float, float], range_m: float) -> Self:
        bearing, course = rng.uniform(0, 2 * np.pi, 2)
        lat, lon = moved(
            *centre, range_m * math.cos(bearing), range_m * math.sin(bearing)
        )
        speed = rng.uniform(200, 500)
        airline = "".join(rng.choice(list(CHARSET[1:27]), 3))
        return cls(
            int(rng.integers(0x100000, 0xE00000)),
            f"{airline}{rng.integers(1, 9999)}",
            f"{rng.integers(0o1001, 0o7000):04o}",
            lat,
            lon,
            rng.uniform(12000, 40000),
            round(speed * math.cos(course)),
            round(speed * math.sin(course)),
            int(rng.choice([0, 0, 0, -1280, 1536])),
        )

    def at(self, t: float) -> Place:
        lat, lon = moved(
            self.lat, self.lon, self.north_kt * KT * t, self.east_kt * KT * t
        )
        return lat, lon, round((self.alt_ft + self.climb_fpm * t / 60) / 25) * 25

    def _steps(self, t: float) -> int:
        return (int(self.at(t)[2]) + 1000) // 25

    def _ac13(self, t: float) -> int:
        n = self._steps(t)
        return pack((n >> 5, 6), (0, 1), (n >> 4 & 1, 1), (1, 1), (n & 15, 4))

    def _id13(self) -> int:
        a, b, c, d = (int(digit) for digit in self.squawk)
        order = [
            (c, 0),
            (a, 0),
            (c, 1),
            (a, 1),
            (c, 2),
            (a, 2),
            (0, 0),
            (b, 0),
            (d, 0),
            (b, 1),
            (d, 1),
            (b, 2),
            (d, 2),
        ]
        return pack(*((digit >> bit & 1, 1) for digit, bit in order))

    def _name(self) -> Field:
        return pack(*((CHARSET.index(c), 6) for c in self.callsign.ljust(8))), 48

    def _squitter(self, *me: Field) -> str:
        return seal(pack((17, 5), (5, 3), (self.icao, 24), (pack(*me), 56)), 88)

    def _comm_b(self, t: float) -> int:
        if int(t * 1e6) % 3 == 0:
            return pack((0x20, 8), self._name())
        track = round(math.atan2(self.east_kt, self.north_kt) / math.pi * 1024) % 2048
        speed = round(math.hypot(self.north_kt, self.east_kt) / 2)
        return pack(
            (1, 1),
            (0, 10),
            (1, 1),
            (track, 11),
            (1, 1),
            (speed, 10),
            (1, 1),
            (0, 10),
            (1, 1),
            (speed - 5, 10),
        )

    def position(self, t: float) -> str:
        self.odd ^= 1
        n = self._steps(t)
        yz, xz = cpr(*self.at(t)[:2], self.odd)
        return self._squitter(
            (11, 5),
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
        return self._squitter(
            (19, 5),
            (1, 3),
            (0, 2),
            (2, 3),
            *magnitude(self.east_kt, 1, 10),
            *magnitude(self.north_kt, 1, 10),
            (1, 1),
            *magnitude(self.climb_fpm, 64, 9),
            (0, 2),
            *magnitude(0, 25, 7),
        )

    def identification(self, t: float) -> str:
        return self._squitter((4, 5), (3, 3), self._name())

    def operational_status(self, t: float) -> str:
        return self._squitter(
            (31, 5),
            (0, 3),
            (0x2300, 16),
            (0x0200, 16),
            (2, 3),
            (0, 1),
            (9, 4),
            (2, 2),
            (3, 2),
            (1, 1),
            (0, 3),
        )

    def aircraft_status(self, t: float) -> str:
        return self._squitter((28, 5), (1, 3), (0, 3), (self._id13(), 13), (0, 32))

    def df11_squitter(self, t: float) -> str:
        return seal(pack((11, 5), (5, 3), (self.icao, 24)), 32)

    def df11_reply(self, t: float) -> str:
        return seal(pack((11, 5), (5, 3), (self.icao, 24)), 32, 1 + int(t * 1e6) % 15)

    def df0(self, t: float) -> str:
        return seal(
            pack(
                (0, 5), (0b010, 3), (7, 3), (0, 2), (3, 4), (0, 2), (self._ac13(t), 13)
            ),
            32,
            self.icao,
        )

    def df4(self, t: float) -> str:
        return seal(pack((4, 5), (0, 14), (self._ac13(t), 13)), 32, self.icao)

    def df5(self, t: float) -> str:
        return seal(pack((5, 5), (0, 14), (self._id13(), 13)), 32, self.icao)

    def df20(self, t: float) -> str:
        return seal(
            pack((20, 5), (0, 14), (self._ac13(t), 13), (self._comm_b(t), 56)),
            88,
            self.icao,
        )

    def df21(self, t: float) -> str:
        return seal(
            pack((21, 5), (0, 14), (self._id13(), 13), (self._comm_b(t), 56)),
            88,
            self.icao,
        )


SQUITTERS = {
    "position": 2,
    "velocity": 2,
    "identification": 0.2,
    "operational_status": 0.4,
    "aircraft_status": 0.2,
}
REPLIES = {
    "df11_squitter": 1,
    "df11_reply": 2.5,
    "df0": 2,
    "df4": 1.5,
    "df5": 0.4,
    "df20": 1,
    "df21": 0.6,
}


def schedule(
    rng: Rng, flight: Flight, seconds: float, rates: dict[str, float]
) -> list[Transmission]:
    """(time, kind, hex) of all that one flight sends, `rates` being frames a second by kind."""
    sent = []
    for kind, rate in rates.items():
        t = rng.uniform(0.001, 1 / rate)
        while t < seconds - 0.001:
            sent.append((t, kind, getattr(flight, kind)(t)))
            t += rng.uniform(0.8, 1.2) / rate
    sent.sort()
    return [
        frame
        for frame, before in zip(sent, [(-1.0, "", ""), *sent], strict=False)
        if frame[0] - before[0] > 200e-6
    ]
