"""Made-up aircraft that fly arcs, as lines of a frame log. Far cheaper than IQ for a crowd."""

import math
import random
from dataclasses import dataclass

START = 1_700_000_000
KM_PER_DEGREE = 111.195


def squitter(address, *fields):
    """A DF17 frame in hex, from (value, width) pairs."""
    bits = 0x8D << 24 | address
    for value, width in fields:
        bits = bits << width | int(value) % (1 << width)
    parity = bits << 24
    while parity >> 24:
        parity ^= 0x1FFF409 << parity.bit_length() - 25
    return f"{bits << 24 | parity:028X}"


def longitude_zones(lat):
    ratio = (1 - math.cos(math.pi / 30)) / math.cos(math.radians(lat)) ** 2
    return math.floor(math.tau / math.acos(1 - ratio))


@dataclass
class Flight:
    address: int
    callsign: str
    lat: float
    lon: float
    feet: float
    track: float
    knots: float = 420
    turn_rate: float = 0
    climb_fpm: float = 0

    def fly(self, second):
        """Moves on by a second, and gives what it sends."""
        east, north = (
            self.knots * f(math.radians(self.track)) for f in (math.sin, math.cos)
        )
        degrees_per_knot = 1.852 / 3600 / KM_PER_DEGREE
        self.lat += north * degrees_per_knot
        self.lon += east * degrees_per_knot / math.cos(math.radians(self.lat))
        self.track += self.turn_rate
        self.feet = min(45000, max(0, self.feet + self.climb_fpm / 60))
        frames = [self.position(second % 2)]
        if second % 4 == 0:
            letters = [(ord(letter), 6) for letter in self.callsign.ljust(8)]
            frames.append(squitter(self.address, (4, 5), (3, 3), *letters))
        if second % 4 == 1:
            frames.append(self.velocity(east, north))
        return "".join(f"{START + second},{frame}\n" for frame in frames)

    def position(self, odd):
        lat_zone = 360 / (60 - odd)
        y = round(self.lat / lat_zone * 2**17)
        lon_zone = 360 / (longitude_zones(y * lat_zone / 2**17) - odd)
        x = round(self.lon / lon_zone * 2**17)
        steps = round((self.feet + 1000) / 25)
        altitude = [(steps >> 4, 7), (1, 1), (steps, 4)]
        return squitter(
            self.address, (11, 5), (0, 3), *altitude, (odd, 2), (y, 17), (x, 17)
        )

    def velocity(self, east, north):
        def signed(value, width):
            return [(value < 0, 1), (round(abs(value)) + 1, width)]

        climb = [(1, 1), *signed(self.climb_fpm / 64, 9), (0, 10)]
        speeds = [*signed(east, 10), *signed(north, 10)]
        return squitter(self.address, (19, 5), (1, 3), (0, 5), *speeds, *climb)


def crowd(count, lat, lon):
    """Aircraft within about 300 km of a point."""
    uniform = random.Random(1).uniform
    return [
        Flight(
            address=0x400100 + index,
            callsign=f"TST{index}",
            lat=lat + uniform(-2.2, 2.2),
            lon=lon + uniform(-3.5, 3.5),
            feet=uniform(3000, 41000),
            track=uniform(0, 360),
            knots=uniform(220, 480),
            turn_rate=uniform(-0.5, 0.5) ** 3,
            climb_fpm=uniform(-11, 11) ** 3,
        )
        for index in range(count)
    ]


def log(flights, seconds):
    return "".join(flight.fly(second) for second in seconds for flight in flights)
