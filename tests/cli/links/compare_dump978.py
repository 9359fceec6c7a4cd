#!/usr/bin/env python3
"""Compares adsbrx's decoding of a UAT log with dump978-fa's, field by field.

    compare_dump978.py ADSBRX DUMP978-FA LOG

dump978-fa reads only samples, so `adsbrx simulate` first puts the log on the air.
"""

import json
import subprocess
import sys
import tempfile

SOURCES = {"tisb_icao": "tisb", "tisb_trackfile": "tisb", "adsr_other": "adsr"}
EMERGENCIES = {"medical": "lifeguard"}
SAME_NAME = ["nic", "callsign", "sil", "sda", "nac_p", "nac_v", "nic_baro", "gva"]
RENAMED = {
    "address": "icao",
    "pressure_altitude": "altitude_ft",
    "geometric_altitude": "geo_altitude_ft",
    "vertical_velocity_barometric": "baro_rate_fpm",
    "vertical_velocity_geometric": "geo_rate_fpm",
    "ground_speed": "ground_speed_kt",
    "true_track": "track_deg",
    "emitter_category": "category",
    "flightplan_id": "squawk",
    "mops_version": "version",
    "single_antenna": "single_antenna",
    "nic_supplement": "nic_supplement_a",
    "barometric_pressure_setting": "qnh_hpa",
}
GROUPS = {
    "position": {"lat": "lat", "lon": "lon"},
    "aircraft_size": {"length": "length_m", "width": "width_m"},
    "capability_codes": {
        "uat_in": "uat_in",
        "es_in": "es_in",
        "tcas_operational": "acas_operational",
    },
    "operational_modes": {"tcas_ra_active": "advisory_active", "ident_active": "spi"},
}
# dump978 rounds these, and keeps its ground speed in whole knots.
TOLERANCES = {
    "lat": 6e-6,
    "lon": 6e-6,
    "track_deg": 0.051,
    "ground_speed_kt": 1.0,
    "qnh_hpa": 0.051,
}


def expected(theirs):
    """dump978's object under our keys. None stands for a key that must be missing."""
    qualifier = theirs["address_qualifier"]
    fields = {key: theirs.get(key) for key in SAME_NAME}
    fields |= {ours: theirs.get(key) for key, ours in RENAMED.items()}
    for group, names in GROUPS.items():
        fields |= {ours: theirs.get(group, {}).get(key) for key, ours in names.items()}
    if theirs.get("north_velocity") == theirs.get("east_velocity") == 0:
        fields["track_deg"] = None
    return fields | {
        "source": SOURCES.get(qualifier, "uat"),
        "address_type": "icao" if qualifier.endswith("_icao") else "non_icao",
        "on_ground": theirs["airground_state"] == "ground",
        "heading_deg": theirs.get("magnetic_heading", theirs.get("true_heading")),
        "emergency": EMERGENCIES.get(theirs.get("emergency"), theirs.get("emergency")),
        "sil_per": theirs.get("sil_supplement", "").removeprefix("per_") or None,
    }


def agrees(key, ours, theirs):
    if key in TOLERANCES and None not in (ours, theirs):
        return abs(ours - theirs) <= TOLERANCES[key]
    return ours == theirs


def objects(*command):
    return [json.loads(line) for line in subprocess.check_output(command).splitlines()]


def main(adsbrx, dump978, log):
    with tempfile.TemporaryDirectory() as folder:
        capture = f"{folder}/log.cu8"
        subprocess.run(
            [adsbrx, "simulate", log, "--rate", "2083334", "-o", capture], check=True
        )
        theirs = objects(dump978, "--file", capture, "--format", "CU8", "--json-stdout")
    ours = [line for line in objects(adsbrx, log, "-o", "json") if "icao" in line]
    faults = [
        f"{line['frame']}: {key} is {line.get(key)}, and dump978 has {value}"
        for line, other in zip(ours, theirs, strict=True)
        for key, value in expected(other).items()
        if not agrees(key, line.get(key), value)
    ]
    print(*faults, f"{len(ours)} messages, {len(faults)} differences", sep="\n")
    return 1 if faults or not ours else 0


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    sys.exit(main(*sys.argv[1:]))
