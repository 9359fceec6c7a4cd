"""Checks the countries and registrations that adsbrx works out from addresses.

registrations.py ADSBRX                   against rs1090, over all the addresses
registrations.py ADSBRX aircraft.csv.gz   prints how they compare with a list of real aircraft
"""

import gzip
import json
import random
import subprocess
import sys

import rs1090
from flights import START, squitter

# The names that adsbrx shortens or spells otherwise.
NAMES = {
    "The Netherlands": "Netherlands",
    "Republic of Korea": "South Korea",
    "Democratic People's Republic of Korea": "North Korea",
    "Federated States of Micronesia": "Micronesia",
    "Guinea Bissau": "Guinea-Bissau",
    "Democratic Republic of the Congo": "DR Congo",
    "Republic of the Congo": "Congo",
}


def tracks(addresses):
    """What adsbrx says of each address, once it has heard it twice."""
    text = "".join(
        f"{START + index // 50},{squitter(address, (0, 56))}\n" * 2
        for index, address in enumerate(addresses)
    )
    command = [sys.argv[1], "-", "--input-format", "text", "-q", "-o", "tracks"]
    lines = subprocess.check_output(command, input=text, text=True).splitlines()
    found = {int(line["icao"], 16): line for line in map(json.loads, lines)}
    assert found.keys() == set(addresses)
    return found


def against_rs1090():
    draw = random.Random(1).sample
    addresses = {
        *draw(range(1, 0xFFFFFF), 4000),
        *draw(range(0x380000, 0x4D0000), 2000),
    }
    countries, prefixes = set(), set()
    for address, ours in tracks(sorted(addresses)).items():
        theirs = rs1090.aircraft_information(f"{address:06x}")
        if "country" in ours:
            # rs1090 also knows the territories inside the United Kingdom's block.
            if ours["country"] != "United Kingdom":
                assert ours["country"] == NAMES.get(
                    theirs["country"], theirs["country"]
                )
            countries.add(ours["country"])
        if "registration" in ours and theirs.get("registration"):
            assert ours["registration"] == theirs["registration"], (ours, theirs)
            prefixes.add(ours["registration"][:2].rstrip("0123456789"))
    assert len(countries) > 90 and {"N", "JA", "F-", "D-", "VH", "C-"} <= prefixes


def against_a_list(path, step=10):
    with gzip.open(path, "rt", encoding="utf-8") as file:
        rows = [line.split(";") for line in file][::step]
    real = {int(row[0], 16): row[1] for row in rows if row[1] and int(row[0], 16)}
    given = [ours for ours in tracks(sorted(real)).items() if "registration" in ours[1]]
    right = sum(ours["registration"] == real[address] for address, ours in given)
    print(f"{len(real)} aircraft, {len(given)} by rule, {right} of them as listed")


if len(sys.argv) > 2:
    against_a_list(sys.argv[2])
else:
    against_rs1090()
