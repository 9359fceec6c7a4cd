"""Checks that `adsbrx asterix` printed what libasterix reads, and prints the number of records.

Usage: same_reading.py FILE CAT020_EDITION CAT021_EDITION < LINES
"""

import json
import math
import sys
from pathlib import Path

from peer import Quantity, records

# The endings that a name in each of libasterix's units may have, and the factor to our unit.
UNITS = {
    "s": (("_s",), 1),
    "°": (("_deg", "lat", "lon"), 1),
    "°/s": (("_deg_s",), 1),
    "°C": (("_c",), 1),
    "ft": (("_ft",), 1),
    "ft/min": (("_fpm",), 1),
    "FL": (("fl", "flight_level"), 1),
    "m": (("_m",), 1),
    "m/s": (("_mps",), 1),
    "m/s²": (("_mps2",), 1),
    "NM": (("_nm",), 1),
    "NM/s": (("_kt",), 3600),
    "kt": (("_kt",), 1),
    "Mach": (("mach",), 1),
    "dBm": (("_dbm",), 1),
    "hPa": (("_hpa",), 1),
    "": (("x", "y"), 1),
}
ALIASES = {
    "CHR": ("callsign",),
    "BDSREGISTER": ("mbdata",),
    "SAL": ("isa",),
    "SRC": ("s",),
    "AS": ("ias", "mach", "as"),
}
BPS_ORIGIN_HPA = 800


def same(theirs, ours, name):
    if isinstance(theirs, dict):
        assert len(theirs) == len(ours), name
        for (their_name, their_value), (our_name, our_value) in zip(
            theirs.items(), ours.items(), strict=True
        ):
            spellings = ALIASES.get(
                their_name, (their_name.lower(), "I" + their_name, their_name)
            )
            assert our_name.replace("_", "").startswith(spellings), (
                their_name,
                our_name,
            )
            same(their_value, our_value, our_name)
    elif isinstance(theirs, list) and name == "I400":
        bits = [bit for octet in theirs for bit in octet.values()]
        assert ours == [number for number, bit in enumerate(reversed(bits), 1) if bit]
    elif isinstance(theirs, list):
        for their_value, our_value in zip(theirs, ours, strict=True):
            same(their_value, our_value, name)
    elif isinstance(ours, dict) and name == "I250":
        assert theirs == int(ours["mbdata"], 16) << 8 | ours["bds1"] << 4 | ours["bds2"]
    elif isinstance(ours, dict):
        ((name, ours),) = ours.items()
        same(theirs, ours, name)
    # libasterix leaves out the sign of the correlation, and gives one to the code of NUCp.
    elif name == "xy":
        assert ours == (theirs.raw ^ 0x8000) / 4 - 0x8000 / 4
    elif name == "pa":
        assert ours == theirs.raw
    elif isinstance(theirs, Quantity):
        endings, factor = UNITS[theirs.unit]
        expected = theirs * factor + (BPS_ORIGIN_HPA if name == "bps_hpa" else 0)
        assert name.endswith(endings), (name, theirs.unit)
        assert math.isclose(ours, expected, rel_tol=1e-12), (name, ours, expected)
    elif isinstance(theirs, bytes):
        assert ours == theirs.hex(), name
    elif isinstance(theirs, int) and isinstance(ours, str):
        assert int(ours, 16) == theirs, name
    else:
        assert ours == theirs, (name, ours, theirs)


read = list(records(Path(sys.argv[1]).read_bytes(), *sys.argv[2:]))
for (category, items), line in zip(read, sys.stdin, strict=True):
    printed = json.loads(line)
    assert printed.pop("category") == category
    del printed["edition"], printed["offset"]
    same(items, printed, line)
print(len(read))
