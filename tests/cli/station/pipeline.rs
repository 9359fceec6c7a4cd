//! Threads, signals and reports.

use std::io::Write;
use std::{fs, thread};

use super::{IDENTIFICATION, Live, Log, POSITIONS, accept, raw, server};
use crate::common::{Run, adsbrx};

#[test]
fn the_number_of_threads_changes_nothing_in_the_output() {
    let folder = tempfile::tempdir().unwrap();
    let capture = folder.path().join("demo.sigmf-data");
    let mut demo = adsbrx();
    demo.args(["--demo", "--duration", "1", "--record"]);
    demo.arg(&capture).run().success();
    let replay = |threads: &str| {
        let flags = ["--effort", "max", "--threads", threads];
        adsbrx().arg(&capture).args(flags).run().success().text()
    };
    let alone = replay("1");
    assert!(alone.lines().count() > 20, "{alone}");
    assert!(replay("2") == alone && replay("5") == alone);
}

#[test]
fn a_receiver_that_falls_behind_lowers_its_effort() {
    let folder = tempfile::tempdir().unwrap();
    let capture = folder.path().join("crowd.cu8");
    let flags = "simulate --aircraft 400 --duration 0.5 -o".split(' ');
    adsbrx().args(flags).arg(&capture).run().success();
    let samples = fs::read(capture).unwrap();

    let (listener, address) = server();
    let mut command = adsbrx();
    command.arg(format!("rtltcp://{address}"));
    let receiver = command
        .args(["--effort=max", "--threads=1", "-onone"])
        .start();
    let mut radio = accept(&listener);
    radio.write_all(b"RTL0\0\0\0\x05\0\0\0\x1d").unwrap();
    thread::spawn(move || while radio.write_all(&samples).is_ok() {});
    let warning = "lowering the effort to normal";
    receiver.wait_for_stderr("2.4 MS/s");
    receiver.starve_until(|| receiver.stderr().contains(warning));
    receiver.stop("INT").success().says(warning);
}

#[test]
fn a_signal_ends_a_live_run_with_a_summary() {
    for signal in ["INT", "TERM"] {
        let mut live = Live::start(&[]);
        live.hear(IDENTIFICATION, 2);
        live.receiver.wait_for_stdout("KLM1023");
        let end = live.receiver.stop(signal).success();
        end.says("2 frames, 1 aircraft, 0 positions");
    }
}

#[test]
fn a_line_leaves_while_the_pipe_that_brought_it_stays_open() {
    let mut receiver = adsbrx().args(["-", "--input-format", "text"]).start();
    let mut stdin = receiver.stdin();
    stdin.write_all(raw(IDENTIFICATION).as_bytes()).unwrap();
    receiver.wait_for_stdout("KLM1023");
    receiver.stop("INT").success();
}

#[test]
fn stats_count_each_period_on_its_own() {
    let damaged = IDENTIFICATION.replace("6098", "6099");
    let log = Log::of(&[POSITIONS[1], POSITIONS[1], IDENTIFICATION, &damaged], 450);
    let flags = ["--stats", "2", "--quiet", "-o", "none"];
    let end = adsbrx().arg(&log.path).args(flags).run().success();
    assert_eq!(end.text(), "");
    for text in ["150 frames (75.0 a second)", "DF17: 150", "damaged: 50"] {
        assert_eq!(end.stderr.matches(text).count(), 2, "{}", end.stderr);
    }
}

#[test]
fn stats_of_samples_tell_of_the_signal() {
    let flags = "--demo --duration 3 --effort fast --stats 2.5 --receiver 45,5";
    let end = adsbrx().args(flags.split(' ')).run().success();
    let number_after = |label: &str| -> f64 {
        let (_, rest) = end.stderr.split_once(label).expect(&end.stderr);
        let word = rest.split_whitespace().next().unwrap();
        word.parse().expect(&end.stderr)
    };
    assert!((-60.0..-10.0).contains(&number_after("  noise floor")));
    assert!((1.0..700.0).contains(&number_after("  range so far")));
    assert!(number_after("  clipping") < 1.0);
    assert!(number_after("  CPU load") > 0.0);
    assert_eq!(number_after("  lost samples"), 0.0);
}
