//! `adsbrx compare`.

use std::fs;
use std::io::Write;
use std::net::TcpListener;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::common::{ADSBRX, Finished, Run, adsbrx, json_lines, project, python, testbed};

/// An aircraft that is not in the test data. It sends these same bits again and again.
const ALL_CALL: &str = "5D4840D6F8740F";
const BORDEAUX: [&str; 2] = ["--receiver", "44.8069,-0.6066"];

/// The time and the hex of each frame.
type Log = Vec<(f64, String)>;

/// The test data's DF17s, and every `step`th of 120 all-call replies that are 10 ms apart.
fn sky(step: usize) -> Log {
    let truth = json_lines(&fs::read_to_string(project("testdata/sky.jsonl")).unwrap());
    let frame = |line: &Value| {
        (
            line["t"].as_f64().unwrap(),
            line["hex"].as_str().unwrap().into(),
        )
    };
    let mut log: Log = truth.iter().map(frame).collect();
    log.retain(|(_, hex)| hex.starts_with("8D"));
    let replies = (0..120).step_by(step);
    log.extend(replies.map(|n| (0.01 * f64::from(n), ALL_CALL.to_owned())));
    log.sort_by(|a, b| a.0.total_cmp(&b.0));
    log
}

/// AVR from a receiver whose counter reads `clock(t)` seconds at the true time `t`.
fn avr(log: &Log, clock: impl Fn(f64) -> f64) -> String {
    let line = |(t, hex): &(f64, String)| format!("@{:012X}{hex};\n", (clock(*t) * 12e6) as u64);
    log.iter().map(line).collect()
}

fn compare_texts(a: &str, b: &str, flags: &[&str]) -> Finished {
    let folder = TempDir::new().unwrap();
    let paths = [("a.txt", a), ("b.txt", b)].map(|(name, text)| {
        fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name)
    });
    adsbrx().arg("compare").args(paths).args(flags).run()
}

fn row(a: usize, b: usize, both: usize) -> Value {
    json!({"a": a, "b": b, "both": both, "only_a": a - both, "only_b": b - both})
}

/// A hears 60 of the all-call replies and B 40, and 20 of those are the same.
fn expected_frames() -> Value {
    let squitters = sky(2).len() - 60;
    row(squitters + 60, squitters + 40, squitters + 20)
}

#[test]
fn equal_bits_are_one_frame_only_at_the_same_moment_whatever_the_clocks_read() {
    let a = avr(&sky(2), |t| 7.0 + t);
    for (ppm, jump_s) in [(0.0, 0.0), (150.0, 0.0), (-60.0, 0.05)] {
        let jump = |t: f64| if t > 1.6 { jump_s } else { 0.0 };
        let b = avr(&sky(3), |t| 9e4 + t * (1.0 + ppm * 1e-6) + jump(t));
        let result = &compare_texts(&a, &b, &["--json"]).success().json()[0];
        assert_eq!(result["frames"], expected_frames(), "{ppm} {jump_s}");
    }
}

#[test]
fn frames_without_times_are_paired_by_their_bits_and_the_table_says_so() {
    let bare: String = sky(3).iter().map(|(_, hex)| format!("*{hex};\n")).collect();
    let a = avr(&sky(2), |t| 7.0 + t);
    let result = &compare_texts(&a, &bare, &["--json"]).success().json()[0];
    assert_eq!(
        result["frames"],
        row(sky(2).len(), sky(3).len(), sky(3).len())
    );
    let table = compare_texts(&a, &bare, &[]).success().text();
    assert!(table.contains("by their bits alone"), "{table}");
    assert!(table.contains("Give --receiver"), "{table}");
}

#[test]
fn the_aircraft_that_one_misses_is_named_with_its_positions_and_its_range() {
    let whole = avr(&sky(2), |t| 7.0 + t);
    let mut decode = adsbrx();
    let decoded = decode.arg("-").args(BORDEAUX).run_with_input(&whole).json();
    let distance = |line: &&Value| line["distance_km"].as_f64().unwrap();
    let placed: Vec<_> = decoded
        .iter()
        .filter(|line| line["lat"].is_number())
        .collect();
    let farthest = placed
        .iter()
        .max_by(|a, b| distance(a).total_cmp(&distance(b)))
        .unwrap();
    let icao = farthest["icao"].as_str().unwrap();
    let others = placed.iter().filter(|line| line["icao"] != icao).count();
    let mut fewer = sky(2);
    fewer.retain(|(_, hex)| !hex[2..8].eq_ignore_ascii_case(icao));
    let fewer = avr(&fewer, |t| 500.0 + t);

    let flags = [BORDEAUX[0], BORDEAUX[1], "--json"];
    let result = &compare_texts(&fewer, &whole, &flags).success().json()[0];
    assert_eq!(result["addresses"], json!({"only_a": [], "only_b": [icao]}));
    assert_eq!(result["aircraft"]["only_b"], 1);
    assert_eq!(result["positions"], row(others, placed.len(), others));
    let range = |column: &str| result["range_km"][column].as_f64();
    assert!((range("only_b").unwrap() - distance(farthest)).abs() < 0.1);
    assert!(range("a") < range("b") && range("only_a").is_none());
    let table = compare_texts(&fewer, &whole, &BORDEAUX).success().text();
    assert!(table.contains(&format!("Only B heard {icao}")), "{table}");
}

#[test]
fn live_feeds_are_paired_by_their_counters() {
    let servers = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    let url = |server: &TcpListener| format!("avr://{}", server.local_addr().unwrap());
    let running = adsbrx()
        .arg("compare")
        .args(servers.iter().map(url))
        .arg("--json")
        .start();
    // All arrives at once, so the log is squeezed to stay near the times of arrival.
    let logs = [
        avr(&sky(2), |t| 7.0 + t / 10.0),
        avr(&sky(3), |t| 900.0 + t / 10.0),
    ];
    for (server, log) in servers.iter().zip(logs) {
        server
            .accept()
            .unwrap()
            .0
            .write_all(log.as_bytes())
            .unwrap();
    }
    // adsbrx connects again only when it has read all.
    let _again = servers.each_ref().map(|server| server.accept().unwrap());
    let run = running.stop("INT").success().says("was interrupted");
    assert_eq!(run.json()[0]["frames"], expected_frames());
}

fn against(capture: &Path, command: &[&str]) -> Finished {
    let mut compare = adsbrx();
    compare.arg("compare").arg(capture).args(["--json", "--"]);
    compare.args(command).run()
}

#[test]
fn a_command_gets_the_capture_by_path_or_as_its_input_and_may_print_avr_or_beast() {
    let capture = project("testdata/sky.cu8");
    for command in [
        [ADSBRX, "--file={}", "-o", "avr"],
        [ADSBRX, "-", "-o", "beast"],
    ] {
        let result = &against(&capture, &command).success().json()[0];
        let count = result["frames"]["a"].as_u64().unwrap() as usize;
        assert!(count > 150, "{result}");
        assert_eq!(result["frames"], row(count, count, count));
        assert_eq!(result["b"]["span_s"], result["a"]["span_s"]);
        assert_eq!(result["tolerance_s"], 0.0002);
    }
}

#[test]
fn what_cannot_be_compared_is_an_error_that_says_why() {
    let capture = project("testdata/sky.cu8");
    for (command, why) in [
        (&["no-such-receiver"][..], "cannot run no-such-receiver"),
        (&["readsb --raw"], "without quotes"),
        (&[ADSBRX, "--no-such-flag"], "failed"),
        (&[ADSBRX, "{}", "-o", "none"], "printed no frames"),
    ] {
        against(&capture, command).exits_with(1).says(why);
    }
    against(&project("testdata/sky.jsonl"), &[ADSBRX])
        .exits_with(2)
        .says("log of frames");
    let mut mixed = adsbrx();
    let mixed = mixed
        .arg("compare")
        .arg(&capture)
        .arg("beast://127.0.0.1:1");
    mixed.run().exits_with(2).says("two of a kind");
    let damaged = "*8D4840D6202CC371C32CE0576099;\n".repeat(9);
    compare_texts(&avr(&sky(2), |t| t), &damaged, &[])
        .exits_with(1)
        .says("b.txt gave no frames");
}

#[test]
#[ignore = "needs numpy and dump1090-mutability"]
fn the_counts_beside_dump1090_agree_with_an_independent_scorer() {
    let folder = TempDir::new().unwrap();
    let capture = folder.path().join("quiet.cu8");
    let mut scene = python();
    scene
        .arg(testbed("sky/scene.py"))
        .arg("quiet")
        .arg(&capture);
    scene.args(["--seconds", "2"]).run().success();
    let flags = ["--raw", "--mlat", "--ifile"];
    let mut dump1090 = Command::new("dump1090-mutability");
    let lines = dump1090.args(flags).arg(&capture).run().success().text();
    let mut scorer = python();
    scorer.arg(testbed("sky/score.py"));
    scorer.arg(capture.with_extension("cu8.truth"));
    let found = scorer.run_with_input(lines).json()[0]["found"]
        .as_f64()
        .unwrap();

    let command = [&["dump1090-mutability"][..], &flags, &["{}"]].concat();
    let result = &against(&capture, &command).success().json()[0];
    let frames = |column: &str| result["frames"][column].as_f64().unwrap();
    assert!((frames("b") / found - 1.0).abs() < 0.05, "{found} {result}");
    assert!(frames("both") > 0.95 * frames("b"), "{result}");
    assert!(frames("only_a") > 0.3 * frames("b"), "{result}");
}
