"""Compare every field of `adsbrx decode` with pyModeS. Fails on any difference not explained here."""

import argparse
import importlib
import json
import subprocess
import sys
from collections import Counter

import pyModeS

REFERENCE = (47.0, 1.0)
EMERGENCIES = [
    "none",
    "general",
    "lifeguard",
    "minfuel",
    "nordo",
    "unlawful",
    "downed",
    "reserved",
]
# Which register a reply holds is a guess for both, in which we also weigh the physics.
MIN_REGISTER_AGREEMENT = 0.99

SAME = {
    "df": "df", "typecode": "tc", "squawk": "squawk", "version": "version",
    "capability": "capability", "flight_status": "flight_status",
    "downlink_request": "downlink_request", "utility_message": "utility_message",
    "cross_link_capability": "cross_link_capable", "sensitivity_level": "sensitivity_level",
    "reply_information": "reply_information", "altitude": "altitude_ft",
    "cpr_lat": "cpr_lat", "cpr_lon": "cpr_lon", "latitude": "lat", "longitude": "lon",
    "nuc_p": "nuc_p", "nac_p": "nac_p", "nac_v": "nac_v", "sil": "sil", "nic_baro": "nic_baro",
    "nic_supplement_a": "nic_supplement_a", "groundspeed": "ground_speed_kt",
    "track": "track_deg", "true_track": "track_deg", "track_rate": "track_rate_deg_s",
    "heading": "heading_deg", "magnetic_heading": "heading_deg", "roll": "roll_deg",
    "true_airspeed": "tas_kt", "indicated_airspeed": "ias_kt", "mach": "mach",
    "vertical_rate": "vertical_rate_fpm", "baro_vertical_rate": "baro_rate_fpm",
    "inertial_vertical_rate": "geo_rate_fpm", "geo_minus_baro": "geo_minus_baro_ft",
    "selected_altitude": "selected_altitude_ft", "selected_altitude_mcp": "selected_altitude_ft",
    "selected_altitude_fms": "fms_altitude_ft", "selected_heading": "selected_heading_deg",
    "baro_pressure_setting": "qnh_hpa", "autopilot": "autopilot", "vnav_mode": "vnav_mode",
    "altitude_hold_mode": "altitude_hold_mode", "approach_mode": "approach_mode",
    "lnav_mode": "lnav_mode", "tcas_operational": "acas_operational",
    "acas_operational": "acas_operational", "mode_s_subnetwork_version": "subnetwork_version",
    "mode_s_specific_services": "specific_services_capable",
    "aircraft_identification_capability": "identification_capable",
    "squitter_capability": "squitter_capable", "surveillance_identifier_code": "si_code_capable",
    "ra_terminated": "advisory_terminated", "multiple_threat": "multiple_threats",
    "threat_altitude": "threat_altitude_ft", "threat_bearing": "threat_bearing_deg",
    "wind_speed": "wind_speed_kt", "wind_direction": "wind_direction_deg",
    "static_air_temperature": "temperature_c", "static_pressure": "pressure_hpa",
    "humidity": "humidity_percent", "turbulence": "turbulence", "wind_shear": "wind_shear",
    "microburst": "microburst", "icing": "icing", "wake_vortex": "wake_vortex",
    "radio_height": "radio_height_ft", "callsign": "callsign",
}  # fmt: skip

ADVISORY_WORDS = {
    "corrective": "corrective", "downward_sense": "downward", "increased_rate": "increased_rate",
    "sense_reversal": "reversal", "altitude_crossing": "crossing", "positive": "positive",
    "no_below": "not_below", "no_above": "not_above", "no_left": "not_left", "no_right": "not_right",
}  # fmt: skip


def coded(key, names):
    """Our word for a value, as pyModeS gives it."""
    return lambda line: names[line.get(key)]


CONVERTED = {
    "subtype": lambda line: line.get(
        "subtype", {"status": 1, "acas_advisory": 2}.get(line["kind"])
    ),
    "icao": lambda line: line.get("icao", "").upper(),
    "threat_icao": lambda line: line.get("threat_icao", "").upper(),
    "crc_valid": lambda line: "error" not in line,
    "category": lambda line: int(line["category"][1]),
    "airspeed": lambda line: line.get("ias_kt", line.get("tas_kt")),
    "airspeed_type": lambda line: (
        "IAS" if "ias_kt" in line else "TAS" if "tas_kt" in line else None
    ),
    "vr_source": lambda line: (
        "BARO"
        if "baro_rate_fpm" in line
        else "GNSS"
        if "geo_rate_fpm" in line
        else None
    ),
    "threat_range": lambda line: (
        line.get("threat_distance_km") and line["threat_distance_km"] / 1.852
    ),
    "supported_bds": lambda line: [
        name for name in line["bds_supported"].split() if name < "E"
    ],
    "surveillance_status": lambda line: 3 * line["spi"] if "spi" in line else "alert",
    "vertical_status": coded("on_ground", {True: "on-ground", False: "airborne"}),
    "cpr_format": coded("cpr_format", {"even": 0, "odd": 1, None: None}),
    "hrd": coded("heading_reference", {"true": 0, "magnetic": 1, None: None}),
    "sil_supplement": coded("sil_per", {"hour": 0, "sample": 1, None: None}),
    "emergency_state": lambda line: EMERGENCIES.index(line["emergency"]),
    "selected_altitude_source": coded(
        "selected_altitude_source", {"mcp": "MCP/FCU", "fms": "FMS", None: "N/A"}
    ),
    "target_altitude_source": coded(
        "target_altitude_source",
        {
            None: "unknown",
            "holding": "aircraft_altitude",
            "mcp": "mcp_fcu",
            "fms": "fms",
        },
    ),
} | {
    key: lambda line, word=word: word in line.get("advisory", "").split()
    for key, word in ADVISORY_WORDS.items()
}

# Raw codes and descriptions of values that are compared, and data link details that adsbrx omits.
NOT_COMPARED = {
    "raw_msg", "bds", "bds_candidates", "capability_text", "flight_status_text", "movement", "track_status",
    "mv", "nic_b", "capability_class", "operational_mode", "issued_ra", "threat_type_indicator",
    "figure_of_merit", "config", "overlay_command_capability", "transponder_level5",
    "uplink_elm_throughput", "downlink_elm_throughput", "common_usage_gicb_capability",
    "acas_hybrid_surveillance", "acas_resolution_advisory", "acas_rtca_version", "dte_status",
}  # fmt: skip
# pyModeS cuts the ground speed to whole knots. The rest is the rounding of our JSON.
TOLERANCES = {"latitude": 1e-6, "longitude": 1e-6, "humidity": 0.051, "groundspeed": 1}


def bits(line, first, last):
    """Bits of the ME or MB field."""
    return int(line["frame"][8:22], 16) >> (56 - last) & ((1 << (last - first + 1)) - 1)


def explain_frame(line):
    """Why pyModeS misreads a whole frame."""
    control = int(line["frame"][:2], 16) & 7 if line["df"] == 18 else 0
    if control in (3, 4, 7):
        return "DF18 with CF 3, 4 or 7 has no type code (Doc 9871 B.3.3)"
    if line.get("kind") == "reserved":
        return "a reserved type, subtype or version has no fields"
    if line.get("tc") == 29 and line["subtype"] == 0:
        return "subtype 0 of the target state has version 1's layout"
    return None


def explain_field(key, line, theirs):
    """Why one value of pyModeS is not ours."""
    tc, ours = line.get("tc"), value_of(key, line)
    reasons = {
        "a GNSS height is not the barometric altitude (A.2.3.2.4)": key == "altitude" and tc in (20, 21, 22),
        "a callsign with a character outside the alphabet is dropped (Annex 10 table 3-9)": key == "callsign"
        and ours is None
        and (not theirs or "#" in theirs),
        "DF16 has no CC field (Annex 10 3.1.2.8.3)": key == "cross_link_capability" and line["df"] == 16,
        "an aircraft at rest has no track": key == "track" and line.get("ground_speed_kt") == 0,
        "version 3 reserves bits 53 and 54 of the operational status": line.get("version", 0) >= 3 and key in ("nic_baro", "hrd") and ours is None,
        "before version 2 the squawk's bits are zeros": key == "squawk" and tc == 28 and theirs == "0000",
        "version 0's operational status has none of these fields (A.2.3.11)": line.get("version") == 0 and ours is None,
        "TIS-B has its own velocity layout (table B-3-4a)": line.get("source") == "tisb"
        and key in ("nac_v", "vr_source", "geo_minus_baro") and tc == 19,
        "bits 10 to 15 of an advisory mean this only if bit 9 is set (Annex 10 4.3.8.4.2.2.1.1)": key
        in ADVISORY_WORDS and not key.startswith("no_") and not bits(line, 9, 9),
        "bearings above code 60 are not assigned (Annex 10 4.3.8.4.2.2.1.6)": key == "threat_bearing"
        and (theirs or 0) > 360,
        "an unfilled register of type 15 holds no position": tc == 15 and ours is None and not bits(line, 28, 56),
    }  # fmt: skip
    return next((reason for reason, holds in reasons.items() if holds), None)


def value_of(key, line):
    return CONVERTED[key](line) if key in CONVERTED else line.get(SAME[key])


def agree(key, ours, theirs, their_line):
    if key == "surveillance_status" and ours == "alert":
        return theirs in (1, 2)
    # pyModeS says what kind of value is missing.
    if key in ("airspeed_type", "vr_source") and ours is None:
        return (
            their_line["airspeed" if key == "airspeed_type" else "vertical_rate"]
            is None
        )
    if isinstance(theirs, int | float) and ours is not None:
        return abs(ours - theirs) < TOLERANCES.get(key, 0.001)
    return ours == theirs


def pymodes(line):
    """What pyModeS reads, in the register that we chose; and the registers that it would choose."""
    theirs = dict(
        pyModeS.decode(line["frame"], reference=REFERENCE, surface_ref=REFERENCE)
    )
    if line["df"] not in (20, 21):
        return theirs, None
    candidates = theirs.get("bds_candidates") or [theirs.get("bds")]
    head = (
        "df",
        "icao",
        "altitude",
        "squawk",
        "flight_status",
        "downlink_request",
        "utility_message",
    )
    theirs = {key: theirs[key] for key in head if key in theirs}
    if "," in line.get("bds", ""):
        name = "bds" + line["bds"].replace(",", "")
        decoder = getattr(
            importlib.import_module(f"pyModeS.decoder.bds.{name}"), f"decode_{name}"
        )
        theirs |= decoder(bits(line, 1, 56))
    return theirs, candidates


def compare(lines, tally):
    """Counts into `tally`, and yields each difference that has no explanation."""
    for line in lines:
        if reason := explain_frame(line):
            tally[f"explained: {reason}"] += 1
            continue
        theirs, candidates = pymodes(line)
        if "error" in line:
            theirs = (
                {"crc_valid": theirs.get("crc_valid")} if line["df"] in (17, 18) else {}
            )
        elif line["df"] not in (17, 18):
            theirs.pop("crc_valid", None)
        if tc := line.get("tc"):
            # For pyModeS this is the category in words.
            theirs.pop("wake_vortex" if tc <= 4 else "", None)
        if candidates and candidates != [None]:
            ours = line.get("bds_candidates", line.get("bds", "")).split()
            tally[
                "registers agreed"
                if set(ours) & set(candidates)
                else "registers differed"
            ] += 1
        for key in theirs.keys() - NOT_COMPARED:
            if agree(key, value_of(key, line), theirs[key], theirs):
                tally["fields agreed"] += 1
            elif reason := explain_field(key, line, theirs[key]):
                tally[f"explained: {reason}"] += 1
            else:
                yield f"{line['frame']} {key}: ours {value_of(key, line)!r}, pyModeS {theirs[key]!r}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("adsbrx")
    parser.add_argument("--made-up", help="a log whose registers have no true identity")
    parser.add_argument("logs", nargs="+")
    args = parser.parse_args()
    failed = False
    for log in args.logs + [args.made_up] * bool(args.made_up):
        command = [args.adsbrx, "decode", log, "--receiver", "{},{}".format(*REFERENCE)]
        output = subprocess.run(command, check=True, capture_output=True).stdout
        lines = {line["frame"]: line for line in map(json.loads, output.splitlines())}
        tally = Counter()
        differences = list(compare(lines.values(), tally))
        print(f"{log}: {len(lines)} distinct frames, {len(differences)} unexplained")
        for what, count in sorted(tally.items()):
            print(f"  {count:7} {what}")
        print(*differences[:: len(differences) // 20 + 1], sep="\n", file=sys.stderr)
        named = tally["registers agreed"] + tally["registers differed"]
        guesses_well = (
            log == args.made_up
            or tally["registers agreed"] >= MIN_REGISTER_AGREEMENT * named
        )
        failed |= bool(differences) or not tally["fields agreed"] or not guesses_well
    sys.exit(failed)


if __name__ == "__main__":
    main()
