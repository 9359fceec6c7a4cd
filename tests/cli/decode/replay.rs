//! Logs through the tracker.

use serde_json::json;

use super::{assert_has, position, sealed};
use crate::common::{Finished, Run, adsbrx};

const EVEN: &str = "8D40621D58C382D690C8AC2863A7";
const ODD: &str = "8D40621D58C386435CC412692AD6";

fn replay(log: &str, arguments: &[&str]) -> Finished {
    adsbrx()
        .arg("-")
        .args(arguments)
        .run_with_input(log)
        .success()
}

/// The pair, over and over, from Unix time `start_s`.
fn flight(start_s: f64, frames: usize, step_s: f64) -> String {
    let line = |(n, frame)| format!("{},{frame}\n", start_s + step_s * n as f64);
    [ODD, EVEN]
        .into_iter()
        .cycle()
        .take(frames)
        .enumerate()
        .map(line)
        .collect()
}

#[test]
fn a_log_without_times_gives_positions_and_counts_its_bad_lines() {
    let output = replay(
        &format!("my receiver\n*{ODD};\n*8D4062;\n??\n*{EVEN};\n"),
        &[],
    )
    .says("3 lines");
    assert_has(
        &output.json()[1],
        json!({"time": 0.5, "lat": 52.2572, "lon": 3.91937, "distance_km": null}),
    );
}

#[test]
fn replies_alone_give_no_aircraft() {
    let output = replay(
        &"*20001838CA3804;\n".repeat(5),
        &["-o", "json", "-o", "tracks=/dev/stderr"],
    );
    assert!(output.stdout.is_empty() && !output.stderr.contains("icao"));
    output.says("unknown address: 5");
}

#[test]
fn tracks_start_at_the_second_frame_and_come_once_a_second() {
    assert!(
        replay(&flight(1.7e9, 1, 0.25), &["-o", "tracks"])
            .stdout
            .is_empty()
    );

    let squawk = sealed(&[0x2A, 0x00, 0x0A, 0xAA], 0x40_621D);
    let log = flight(1.7e9, 11, 0.25) + &format!("1700000002.75,{squawk}\n");
    let lines = replay(&log, &["-o", "tracks", "--receiver", "52,4"]).json();
    let times: Vec<_> = lines
        .iter()
        .map(|line| line["time"].as_f64().unwrap() - 1.7e9)
        .collect();
    assert_eq!(times, [0.25, 1.25, 2.25, 3.25]);
    // The last frame came too soon for a line of its own, and is not lost.
    assert_has(
        &lines[3],
        json!({"squawk": "7700", "emergency": "general", "squawk_source": "mode_s", "frames": 12,
            "source": "adsb", "altitude_ft": 38000, "position_age_s": 0.75, "distance_km": 30}),
    );
}

#[test]
fn an_expired_aircraft_starts_afresh() {
    let log = flight(1.7e9, 2, 1.0) + &flight(1.7e9 + 20.0, 2, 1.0);
    for (expire, frames) in [("10", 2), ("30", 4)] {
        let lines = replay(&log, &["-o", "tracks", "--expire", expire]).json();
        assert_has(lines.last().unwrap(), json!({"frames": frames}));
    }
}

#[test]
fn a_wrong_receiver_position_is_reported_once() {
    let output = replay(&flight(1.7e9, 60, 1.0), &["--receiver", "-52,4"]);
    assert_eq!(
        output.stderr.matches("likely wrong").count(),
        1,
        "{}",
        output.stderr
    );
    assert!(output.json().iter().all(|line| position(line).is_none()));
}

#[cfg(target_os = "linux")]
#[test]
fn memory_stays_flat_on_a_log_ten_times_as_long() {
    use std::io::Write;
    use std::process::Stdio;

    /// Keeping this many aircraft would take 10 MB.
    const AIRCRAFT_PER_PART: u32 = 5_000;
    let mut child = adsbrx()
        .args(["-", "-o", "json", "-o", "tracks=/dev/null"])
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let peaks_kb: Vec<u64> = (0..10)
        .map(|part| {
            let lines = (part * AIRCRAFT_PER_PART..)
                .take(AIRCRAFT_PER_PART as usize)
                .map(|n| {
                    let [_, address @ ..] = (n + 1).to_be_bytes();
                    let frame = sealed(&[&[0x5D], &address[..]].concat(), 0);
                    format!("{},{frame}\n", f64::from(n) / 10.0).repeat(8)
                });
            stdin
                .write_all(lines.collect::<String>().as_bytes())
                .unwrap();
            let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
            let mut words = status
                .split_whitespace()
                .skip_while(|&word| word != "VmHWM:");
            words.nth(1).unwrap().parse().unwrap()
        })
        .collect();
    drop(stdin);
    assert!(child.wait().unwrap().success());
    assert!(peaks_kb[9] < peaks_kb[0] + 16_000, "{peaks_kb:?}");
}
