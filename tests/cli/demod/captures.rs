//! Off-air captures. They have no known truth, so each aircraft's frames must agree.

use std::collections::HashMap;

use serde_json::Value;

use crate::common::{Run, adsbrx, shared};

fn frames(capture: &str, effort: &str) -> Vec<Value> {
    let path = shared(&format!("data/iq/{capture}"));
    adsbrx()
        .arg(path)
        .args(["--effort", effort, "-o", "json"])
        .run()
        .success()
        .json()
}

/// No aircraft changes its squawk or callsign, or its altitude by more than `step_ft` at once.
#[track_caller]
fn assert_consistent(frames: &[Value], step_ft: i64) {
    let mut last = HashMap::new();
    for frame in frames {
        for key in ["squawk", "callsign", "altitude_ft"] {
            let Some(value) = frame.get(key) else {
                continue;
            };
            let before = last
                .insert((frame["icao"].to_string(), key), value)
                .unwrap_or(value);
            match (before.as_i64(), value.as_i64()) {
                (Some(before), Some(now)) => {
                    assert!((now - before).abs() <= step_ft, "{before} then {frame}")
                }
                _ => assert_eq!(before, value, "{frame}"),
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shared_max_hears_at_least_what_any_other_receiver_does() {
    // Two of the captures had long stretches cut out, so their aircraft climb in leaps.
    for (capture, least, step_ft) in [
        ("rsadsb-1.iq", 9, 25),
        ("rsadsb-2.iq", 8, 25),
        ("modes1.bin", 374, 500),
        ("adsb_offair_2m.sigmf-meta", 18, 25),
        ("ts229-trames.cs16", 10, 6_000),
    ] {
        let frames = frames(capture, "max");
        assert!(frames.len() >= least, "{capture}: {}", frames.len());
        assert_consistent(&frames, step_ft);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shared_fast_hears_the_one_aircraft_of_modes1_and_of_the_course() {
    let heard = frames("modes1.bin", "fast");
    assert!(heard.len() >= 300, "{}", heard.len());
    assert!(heard.iter().all(|frame| frame["icao"] == "4d2023"));
    assert!(heard.iter().any(|frame| frame["callsign"] == "AMC421"));
    assert!(
        heard
            .iter()
            .filter(|frame| frame.get("lat").is_some())
            .count()
            >= 50
    );
    assert!(frames("ts229-trames.cs16", "fast").len() >= 10);
}
