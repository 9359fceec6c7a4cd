//! `adsbrx decode`, and the messages that no recording at hand has.

use serde_json::{Value, json};

use super::{assert_has, sealed};
use crate::common::{Run, adsbrx};

const IDENTIFICATION: &str = "8D4840D6202CC371C32CE0576098";
const POSITION: &str = "8D40621D58C382D690C8AC2863A7";

fn decode(arguments: &[&str]) -> Vec<Value> {
    adsbrx()
        .arg("decode")
        .args(arguments)
        .run()
        .success()
        .json()
}

/// A long frame from ABCDEF, whose payload has these fields: first bit, last bit and value.
fn long(first_byte: u8, fields: &[(u32, u32, u64)]) -> Value {
    let place = |&(first, last, value): &(u32, u32, u64)| {
        assert!(value < 1 << (last - first + 1));
        value << (56 - last)
    };
    let payload = fields.iter().map(place).sum::<u64>().to_be_bytes();
    let is_squitter = matches!(first_byte >> 3, 17 | 18);
    let (head, overlay) = if is_squitter {
        ([0xAB, 0xCD, 0xEF], 0)
    } else {
        ([0; 3], 0xAB_CDEF)
    };
    let frame = sealed(&[&[first_byte], &head[..], &payload[1..]].concat(), overlay);
    decode(&[&frame]).remove(0)
}

#[test]
fn arguments_files_and_standard_input_are_read_in_order() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, format!("time;frame\r\n1717664319,25;{POSITION}\r\n")).unwrap();
    let lines = adsbrx()
        .args([
            "decode",
            &IDENTIFICATION.to_lowercase(),
            "*20001838CA3804;",
            "-",
        ])
        .arg(file.path())
        .args(["--receiver", "52.258,3.918"])
        .run_with_input("5D4840D6F8740F\n")
        .success()
        .json();
    assert_eq!(lines.len(), 4);
    assert_has(
        &lines[0],
        json!({"frame": IDENTIFICATION, "callsign": "KLM1023", "time": null}),
    );
    assert_has(
        &lines[1],
        json!({"df": 4, "altitude_ft": 38000, "address_implied": true}),
    );
    assert_has(&lines[2], json!({"icao": "4840d6", "kind": "all_call"}));
    assert_has(
        &lines[3],
        json!({"time": 1717664319.25, "lat": 52.2572, "lon": 3.91937, "distance_km": 0.13}),
    );
}

#[test]
fn a_lone_position_asks_for_the_receiver() {
    let output = adsbrx()
        .args(["decode", POSITION])
        .run()
        .success()
        .says("--receiver");
    assert_has(
        &output.json()[0],
        json!({"lat": null, "cpr_format": "even", "cpr_lat": 93000}),
    );
}

#[test]
fn a_damaged_frame_gives_no_values() {
    let damaged = IDENTIFICATION.replace("2CC3", "2CC2");
    let output = adsbrx()
        .args(["decode", &damaged])
        .run()
        .success()
        .says("CRC fails in 1 of 1");
    let line = &output.json()[0];
    assert_has(
        line,
        json!({"frame": damaged, "icao": null, "callsign": null}),
    );
    assert!(line["error"].as_str().unwrap().contains("CRC"));
}

#[test]
fn what_is_no_frame_is_named() {
    let refuse = |argument: &str| adsbrx().args(["decode", argument]).run();
    refuse(&IDENTIFICATION[1..]).exits_with(2).says("not 27");
    refuse(&IDENTIFICATION[..14])
        .exits_with(2)
        .says("DF17 frame does not have 56 bits");
    refuse("missing.csv").exits_with(1).says("missing.csv");
    refuse("nonsense")
        .exits_with(1)
        .says("neither a file nor a frame");
    adsbrx()
        .arg("decode")
        .run_with_input("only\nwords\n")
        .exits_with(1)
        .says("holds no frame");
}

#[test]
fn every_control_field_of_df18_gives_its_source_and_address_type() {
    let table = [
        ("adsb", "icao", "icao"),
        ("adsb", "non_icao", "non_icao"),
        ("tisb", "icao", "non_icao"),
        ("tisb", "non_icao", "non_icao"),
        ("adsr", "icao", "non_icao"),
    ];
    for (control, (source, plain, flagged)) in [0, 1, 2, 5, 6].into_iter().zip(table) {
        for (flag, address_type) in [(0, plain), (1, flagged)] {
            let line = long(0x90 + control, &[(1, 5, 12), (8, 8, flag)]);
            assert_has(
                &line,
                json!({"source": source, "address_type": address_type}),
            );
        }
    }
    for (type_code, flag_bit) in [(7, 21), (19, 9), (28, 56), (31, 56)] {
        let line = long(
            0x96,
            &[(1, 5, type_code), (8, 8, 1), (flag_bit, flag_bit, 1)],
        );
        assert_has(&line, json!({"address_type": "non_icao"}));
    }
    for first_byte in [0x94, 0x97] {
        assert_has(
            &long(first_byte, &[(1, 5, 12)]),
            json!({"kind": "management", "icao": null}),
        );
    }
}

#[test]
fn tisb_has_layouts_of_its_own() {
    let coarse = [
        (1, 1, 1),
        (8, 19, 0xC38),
        (20, 25, 0b10_1000),
        (26, 31, 11),
        (32, 32, 1),
        (33, 44, 100),
    ];
    assert_has(
        &long(0x93, &coarse),
        json!({"address_type": "non_icao", "altitude_ft": 38000, "track_deg": 90,
            "ground_speed_kt": 320, "cpr_format": "odd", "cpr_lat": 3200, "tc": null}),
    );
    let velocity = [
        (1, 5, 19),
        (6, 8, 1),
        (10, 13, 9),
        (15, 24, 101),
        (26, 35, 1),
        (48, 50, 2),
        (51, 52, 3),
    ];
    assert_has(
        &long(0x92, &velocity),
        json!({"ground_speed_kt": 100, "nac_p": 9, "nac_v": 2, "sil": 3, "geo_minus_baro_ft": null}),
    );
}

#[test]
fn a_gnss_height_is_not_a_barometric_altitude() {
    let line = long(0x8D, &[(1, 5, 20), (9, 20, 0xC38)]);
    assert_has(
        &line,
        json!({"geo_altitude_ft": 38000, "altitude_ft": null, "nic": 11}),
    );
}

#[test]
fn version_1_has_its_own_target_state_and_status() {
    let target = [
        (1, 5, 29),
        (8, 9, 1),
        (16, 25, 360),
        (26, 27, 1),
        (28, 36, 275),
        (40, 43, 8),
        (54, 56, 3),
    ];
    assert_has(
        &long(0x8D, &target),
        json!({"selected_altitude_ft": 35000, "selected_heading_deg": 275, "nac_p": 8,
            "emergency": "minfuel", "acas_operational": true}),
    );
    let status = |version| {
        long(
            0x8D,
            &[(1, 5, 31), (11, 11, 1), (41, 43, version), (45, 48, 9)],
        )
    };
    assert_has(
        &status(0),
        json!({"version": 0, "nac_p": null, "acas_operational": null}),
    );
    assert_has(
        &status(1),
        json!({"nac_p": 9, "acas_operational": false, "sda": null}),
    );
    assert_has(
        &status(2),
        json!({"nac_p": 9, "acas_operational": true, "sda": 0}),
    );
}

#[test]
fn an_advisory_reads_alike_in_its_three_carriers() {
    for (first_byte, label) in [(0x8D, 0xE2), (0xA0, 0x30), (0x80, 0x30)] {
        let line = long(
            first_byte,
            &[
                (1, 8, label),
                (9, 15, 0b111_0001),
                (29, 30, 1),
                (31, 54, 0x4840D6),
            ],
        );
        let threat = (first_byte != 0x80).then_some("4840d6");
        assert_has(
            &line,
            json!({"icao": "abcdef", "advisory_active": true,
                "advisory": "corrective downward positive", "threat_icao": threat}),
        );
    }
}

#[test]
fn a_register_that_fits_two_layouts_is_ambiguous() {
    let both = [
        (1, 12, 0xFFF),
        (13, 23, 1024 + 401),
        (24, 34, 1024 + 160),
        (35, 45, 1024 + 2),
        (46, 56, 1024 + 70),
    ];
    let line = long(0xA8, &both);
    assert_has(
        &line,
        json!({"bds": "ambiguous", "bds_candidates": "5,0 6,0", "mach": null}),
    );
}
