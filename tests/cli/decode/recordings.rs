//! Real recordings, against what other decoders make of them.

use std::collections::HashMap;
use std::fs::File;
use std::io;

use adsbrx::Position;
use serde_json::{Value, json};

use super::{arbitrary, assert_has, position};
use crate::common::{ADSBRX, Run, adsbrx, json_lines, project, python, shared};

const TOULOUSE: &str = "43.63,1.37";

/// Each frame of the French log that rs1090 placed, with its place.
fn placed_by_rs1090() -> Vec<(Value, Position)> {
    let file = File::open(shared("data/logs/france.jsonl.gz")).unwrap();
    let text = io::read_to_string(flate2::read::GzDecoder::new(file)).unwrap();
    let place = |line: &Value| {
        Some(Position {
            lat: line["latitude"].as_f64()?,
            lon: line["longitude"].as_f64()?,
        })
    };
    json_lines(&text)
        .into_iter()
        .filter_map(|line| place(&line).map(|place| (line, place)))
        .collect()
}

/// The shares of rs1090's positions that `lines` have too, in the air and on the ground.
fn shares_placed(lines: &[Value], key: fn(&Value, &str) -> String) -> [f64; 2] {
    let ours: HashMap<_, _> = lines
        .iter()
        .filter_map(|line| Some((key(line, "time"), position(line)?)))
        .collect();
    let mut counts = [[0_u32; 2]; 2];
    for (line, theirs) in placed_by_rs1090() {
        let found = ours.get(&key(&line, "timestamp"));
        assert!(
            found.is_none_or(|place| place.distance_m(theirs) < 10.0),
            "{found:?} for {line}"
        );
        counts[usize::from(line["bds"] == "06")][usize::from(found.is_some())] += 1;
    }
    counts.map(|[missed, placed]| f64::from(placed) / f64::from(placed + missed))
}

fn frame_of(line: &Value, _: &str) -> String {
    line["frame"].as_str().unwrap().to_uppercase()
}

#[test]
#[ignore = "needs ../shared"]
fn shared_flight_from_gate_to_gate_is_placed_as_rs1090_places_it() {
    let frame_and_second = |line: &Value, time: &str| {
        format!(
            "{} {:.0}",
            frame_of(line, time),
            line[time].as_f64().unwrap()
        )
    };
    for range in [&[][..], &["--max-range", "1000"]] {
        let log = shared("data/logs/france.jsonl.gz");
        let lines = adsbrx()
            .arg(log)
            .args(["--receiver", TOULOUSE])
            .args(range)
            .run()
            .success()
            .json();
        let shares = shares_placed(&lines, frame_and_second);
        println!("{range:?}: {shares:?}");
        assert!(shares.iter().all(|&share| share >= 0.99), "{shares:?}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shared_same_flight_is_placed_without_its_times() {
    let bare = adsbrx()
        .arg(shared("data/logs/france.jsonl.gz"))
        .args(["-o", "raw"])
        .run()
        .success();
    let lines = adsbrx()
        .args(["-", "--receiver", TOULOUSE])
        .run_with_input(bare.stdout)
        .success()
        .json();
    let shares = shares_placed(&lines, frame_of);
    assert!(shares.iter().all(|&share| share >= 0.99), "{shares:?}");
}

#[test]
#[ignore = "needs ../shared"]
fn shared_course_log_gives_its_trajectory() {
    let log = shared("data/logs/ts229-adsb_msgs.txt");
    let alone = adsbrx()
        .arg("decode")
        .arg(&log)
        .args(["--receiver", "44.806884,-0.606629"])
        .run()
        .success()
        .json();
    assert_has(
        &alone[0],
        json!({"lat": 45.50757, "lon": 0.39328, "altitude_ft": 34975}),
    );
    assert_has(&alone[11], json!({"callsign": "IBE3405"}));
    assert_has(&alone[26], json!({"lat": 44.92668, "lon": -0.14343}));
    // With no receiver, all but the first report give the same places.
    let tracked = adsbrx().arg(&log).run().success().json();
    assert!(
        tracked[1..]
            .iter()
            .map(position)
            .eq(alone[1..].iter().map(position))
    );
}

#[test]
#[ignore = "needs ../shared"]
fn shared_capture_with_its_silences_cut_out_gives_only_true_positions() {
    for effort in ["fast", "normal", "max"] {
        let capture = shared("data/iq/modes1.bin");
        let lines = adsbrx()
            .arg(capture)
            .args(["--rate", "2M", "--effort", effort])
            .run()
            .success()
            .json();
        let places: Vec<_> = lines.iter().filter_map(position).collect();
        let off_sicily = Position {
            lat: 37.05,
            lon: 13.8,
        };
        assert!(places.len() > 50, "{effort}: {}", places.len());
        assert!(
            places
                .iter()
                .all(|place| place.distance_m(off_sicily) < 30e3),
            "{effort}: {places:?}"
        );
    }
}

#[test]
#[ignore = "needs ../shared and pyModeS"]
fn shared_every_field_agrees_with_pymodes() {
    let made_up = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&made_up, arbitrary::log(2)).unwrap();
    let logs = [
        "france.jsonl.gz",
        "germany.avr",
        "alabama.beast",
        "commb-df20.csv",
        "ts229-adsb_msgs.txt",
    ];
    let output = python()
        .arg(project("tests/cli/decode/compare_pymodes.py"))
        .args([ADSBRX, "--made-up"])
        .arg(made_up.path())
        .args(logs.map(|log| shared(&format!("data/logs/{log}"))))
        .run()
        .success();
    println!("{}", output.text());
}
