//! What the outputs make of a stray squawk, of a shared address and of version 3.

use serde_json::{Value, json};

use super::{assert_has, sealed};
use crate::common::{Finished, Run, adsbrx};

const STRAY_SQUAWK: &str = include_str!("../faults/stray_squawk_7500.csv");
const DUPLICATE_ADDRESS: &str = include_str!("../faults/duplicate_address.csv");

fn replay(log: &str, flags: &[&str]) -> Finished {
    adsbrx().arg("-").args(flags).run_with_input(log).success()
}

#[test]
fn a_stray_7500_raises_no_alarm_in_any_output() {
    let tracks = replay(STRAY_SQUAWK, &["-o", "tracks"]).json();
    assert!(tracks.len() > 5);
    for line in &tracks[1..] {
        assert_has(line, json!({"squawk": "5074", "emergency": null}));
    }
    assert_has(
        &replay(STRAY_SQUAWK, &["-o", "json"]).json()[5],
        json!({"squawk": "7500", "squawk_unconfirmed": true, "emergency": null}),
    );
    let sbs = replay(STRAY_SQUAWK, &["-o", "sbs"]).text();
    assert!(sbs.contains(",5074,") && !sbs.contains(",7500,"), "{sbs}");
}

#[test]
fn two_aircraft_on_one_address_are_two_in_every_output() {
    let tracks = replay(DUPLICATE_ADDRESS, &["-o", "tracks"]).json();
    let last = |id: &str| tracks.iter().rfind(|line| line["track_id"] == id).unwrap();
    assert_has(
        last("4d2023"),
        json!({"icao": "4d2023", "duplicate_address": true, "lat": 45.1, "callsign": "AAA111",
            "squawk": "1111", "emergency": "none"}),
    );
    assert_has(
        last("~4d2023"),
        json!({"icao": "4d2023", "duplicate_address": true, "lat": 46.0, "callsign": "BBB222"}),
    );

    let sbs = replay(DUPLICATE_ADDRESS, &["-o", "sbs"]).text();
    for (text, address) in [
        ("AAA111", ",4D2023,"),
        (",45.1", ",4D2023,"),
        ("BBB222", ",~4D2023,"),
    ] {
        let lines: Vec<_> = sbs.lines().filter(|line| line.contains(text)).collect();
        assert!(
            !lines.is_empty() && lines.iter().all(|line| line.contains(address)),
            "{sbs}"
        );
    }

    let folder = tempfile::tempdir().unwrap();
    let flags = [
        "-o",
        "table",
        "--write-json",
        folder.path().to_str().unwrap(),
    ];
    let table = replay(DUPLICATE_ADDRESS, &flags).text();
    assert!(
        table.contains("AAA111") && table.contains("BBB222"),
        "{table}"
    );
    let file = std::fs::read(folder.path().join("aircraft.json")).unwrap();
    let listed = &serde_json::from_slice::<Value>(&file).unwrap()["aircraft"];
    assert_eq!(
        json!([listed[0]["hex"], listed[1]["hex"]]),
        json!(["4d2023", "~4d2023"])
    );
}

#[test]
fn version_3_has_its_own_emergencies_and_weather() {
    let log = [
        0xF8_2300_0200_69B8_u64,
        // Distress, unmanned, EDR codes 20 and 80, water vapour code 251.
        0xE1_E000_0000_0000 | 1 << 31 | 20 << 24 | 80 << 17 | 251 << 2,
        // A320, weight code 2000, wingspan code 95.
        26 << 51 | 0o01_63_62_60 << 21 | 2000 << 9 | 95 << 1,
        // Roll code 626, magnetic heading code 1366, total temperature code 115, IAS code 281.
        26 << 51 | 2 << 49 | 626 << 34 | 1 << 33 | 1366 << 21 | 115 << 12 | 281 << 1,
    ]
    .map(|me| {
        sealed(
            &[&[0x8D, 0x4D, 0x20, 0x23], &me.to_be_bytes()[1..]].concat(),
            0,
        ) + "\n"
    });
    let lines = replay(&log.concat(), &["-o", "json"]).json();
    let expected = [
        json!({"version": 3, "nic_baro": null, "heading_reference": null}),
        json!({"emergency": "distress_manual", "unmanned": true, "mean_edr": 0.07,
            "peak_edr": 0.39, "water_vapour_g_kg": 2.5}),
        json!({"kind": "weather", "aircraft_type": "A320", "gross_weight_lb": 212_415,
            "wingspan_ft": 116.3}),
        json!({"roll_deg": 20.01, "heading_deg": 120.0, "heading_reference": "magnetic",
            "total_temperature_c": -20.0, "temperature_c": null, "ias_kt": 280}),
    ];
    for (index, expected) in expected.into_iter().enumerate() {
        assert_has(&lines[index], expected);
    }
}
