"""The two ends of the whole chain, with the simulator of testbed/sky on the path.

chain.py write DIR   writes four stations' IQ, and prints where the stations are
chain.py check       reads ASTERIX on standard input with libasterix, and prints what it found
"""

import json
import sys
from argparse import Namespace
from pathlib import Path

import numpy as np
from network import CENTRE, SPEED, ecef
from scene import Transmitter, mode_s_pulses

from modes import REPLIES, SQUITTERS, Flight, moved, schedule

SECONDS = 8
RATE = 2.4e6
RADIO = Namespace(rate=RATE, front_end="rtl", incoherent=0.1, tuner_khz=15)
STATIONS_M = [(-50e3, -45e3), (-40e3, 55e3), (55e3, 40e3), (45e3, -50e3)]
HEIGHT_M = 100

rng = np.random.default_rng(4)
flights = [Flight.random(rng, CENTRE, 35e3 * rng.random() ** 0.5) for _ in range(9)]
without_adsb = {flight.icao: flight for flight in flights[:3]}


def write(folder):
    sent = []
    for flight in flights:
        rates = REPLIES if flight.icao in without_adsb else SQUITTERS
        transmitter = Transmitter(rng, RADIO)
        for t, _, frame in schedule(rng, flight, SECONDS - 0.3, rates):
            lat, lon, feet = flight.at(t)
            sent.append((t, frame, transmitter, ecef(lat, lon, feet * 0.3048)))
    for number, offset in enumerate(STATIONS_M):
        lat, lon = moved(*CENTRE, *offset)
        start, ppm = rng.uniform(0.01, 0.2), rng.uniform(-50, 50)
        noise = rng.standard_normal(2 * round(RATE), "f4").view("c8")
        samples = np.tile(noise, SECONDS)
        for t, frame, transmitter, point in sent:
            arrival = t + np.linalg.norm(point - ecef(lat, lon, HEIGHT_M)) / SPEED
            local = start + arrival * (1 + ppm * 1e-6)
            transmitter.add(rng, samples, local, *mode_s_pulses(frame), 22)
        levels = samples.view("f4")
        levels *= 2
        levels += 128
        levels.astype("u1").tofile(folder / f"rx{number}.cu8")
        site = {"name": f"rx{number}", "lat": lat, "lon": lon, "height_m": HEIGHT_M}
        print(json.dumps(site))


def check(data):
    from peer import records  # It takes seconds to load.

    everything = list(records(data))
    reports = [items for category, items in everything if category == 20]
    reports = [report for report in reports if "041" in report]
    offsets, velocities = [], []
    for report in reports:
        flight = without_adsb[report["220"]]
        lat, lon, _ = flight.at(report["140"] - reports[0]["140"])
        north, east = report["041"]["LAT"] - lat, report["041"]["LON"] - lon
        offsets.append(111195 * (north + 1j * east * np.cos(np.radians(lat))))
        velocities.append((flight.north_kt + 1j * flight.east_kt) * 1852 / 3600)
    # A live run has its own time, which is the same for all the aircraft.
    offsets, velocities = np.array(offsets), np.array(velocities)
    errors = abs(offsets - np.median((offsets / velocities).real) * velocities)
    found = {
        "reports": len(reports),
        "aircraft": len({report["220"] for report in reports}),
        "median_error_m": np.median(errors),
        "worst_error_m": errors.max(),
        "all_mode_s_mlat": all(report["020"]["MS"] == 1 for report in reports),
        "all_with_accuracy": all({"DOP", "SDP"} <= set(r["500"]) for r in reports),
        "all_with_receivers": all("400" in report for report in reports),
        "status_messages": sum(category == 19 for category, _ in everything),
    }
    print(json.dumps(found))


if sys.argv[1] == "write":
    write(Path(sys.argv[2]))
else:
    check(sys.stdin.buffer.read())
