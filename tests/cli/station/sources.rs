//! Several sources together, and input ports.

use std::fs;
use std::io::{Read, Write};
use std::path::Path;

use serde_json::Value;

use super::{IDENTIFICATION, Log, POSITIONS, REPLY, beast, raw, server, to_file};
use crate::common::{Run, adsbrx, connect, project, wait_for};

/// The clock that marks a result of multilateration.
const RESULT: u64 = 0xFF00_4D4C_4154;
const SECOND: u64 = 12_000_000;

fn column<'a>(lines: &'a [Value], key: &str) -> Vec<&'a str> {
    lines
        .iter()
        .map(|line| line[key].as_str().unwrap())
        .collect()
}

/// Runs adsbrx in a folder that holds these files.
fn run_on(files: &[(&str, Vec<u8>)], flags: &str) -> crate::common::Finished {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    adsbrx()
        .current_dir(folder.path())
        .args(flags.split(' '))
        .run()
}

fn dated(rows: &[(f64, &str)]) -> Vec<u8> {
    let line = |(time, frame): &(f64, &str)| format!("{:.4},{frame}\n", 1.7e9 + time);
    rows.iter().map(line).collect::<String>().into()
}

#[test]
fn logs_merge_by_time_with_one_line_for_each_transmission() {
    let a = dated(&[
        (0.0, IDENTIFICATION),
        (1.0, REPLY),
        (1.1, REPLY),
        (9.0, POSITIONS[1]),
    ]);
    let b = dated(&[
        (0.001, IDENTIFICATION),
        (1.001, REPLY),
        (3.0, REPLY),
        (8.0, POSITIONS[0]),
    ]);
    let end = run_on(&[("a.csv", a), ("b.csv", b)], "a.csv b.csv").success();
    let lines = end.json();
    let frames = [
        IDENTIFICATION,
        REPLY,
        REPLY,
        REPLY,
        POSITIONS[0],
        POSITIONS[1],
    ];
    assert_eq!(column(&lines, "frame"), frames);
    assert_eq!(
        column(&lines, "input").concat(),
        "a.csva.csva.csvb.csvb.csva.csv"
    );
    // Each receiver had only one half of the pair.
    assert!(lines[5]["lat"].is_number());
    end.says("a.csv: 4 frames, 2 that no other heard");
}

#[test]
fn counters_start_together_and_only_the_first_receivers_clock_goes_out() {
    // The second receiver's copy comes first, and the first receiver's must still be the one kept.
    let (a, b) = (500 * SECOND, 9000 * SECOND);
    let first = [
        beast(a, IDENTIFICATION),
        beast(a + SECOND + 600, POSITIONS[0]),
    ]
    .concat();
    let second = [
        (0, IDENTIFICATION),
        (SECOND, POSITIONS[0]),
        (2 * SECOND, POSITIONS[1]),
    ];
    let second = second
        .map(|(ticks, frame)| beast(b + ticks, frame))
        .concat();
    let end = run_on(
        &[("a", first), ("b", second)],
        "-i beast=a -i beast=b -o avr",
    )
    .success();
    let expected = [
        (a, IDENTIFICATION),
        (a + SECOND + 600, POSITIONS[0]),
        (0, POSITIONS[1]),
    ];
    let expected = expected.map(|(clock, frame)| format!("@{clock:012X}{frame};\n"));
    assert_eq!(end.text(), expected.concat());
}

#[test]
fn the_merge_does_not_depend_on_threads_or_on_how_a_pipe_is_written() {
    let capture = project("testdata/sky.cu8");
    let log = adsbrx()
        .arg(&capture)
        .args(["-o", "beast"])
        .run()
        .success()
        .stdout;
    let merged = |threads: &str, piece: usize| {
        let mut running = adsbrx()
            .args(["-i", "beast=-", "--threads", threads])
            .arg(&capture)
            .start();
        let mut stdin = running.stdin();
        log.chunks(piece)
            .for_each(|piece| stdin.write_all(piece).unwrap());
        drop(stdin);
        running.finish().success().text()
    };
    let (whole, alone) = (merged("1", 1 << 20), adsbrx().arg(&capture).run().success());
    assert_eq!(whole, merged("3", 7));
    assert_eq!(whole.lines().count(), alone.json().len());
}

#[test]
fn results_of_multilateration_are_relayed_only_alone_or_when_asked_for() {
    let results = POSITIONS.map(|frame| beast(RESULT, frame)).concat();
    let files = [("results", results), ("own", beast(SECOND, IDENTIFICATION))];
    let run = |flags: &str| {
        run_on(&files, &format!("-i beast=results {flags}"))
            .success()
            .text()
    };
    let marked = |flags: &str| run(flags).matches("@FF004D4C4154").count();
    assert_eq!(marked("-o avr"), 2);
    assert_eq!(marked("own -o avr"), 0);
    assert_eq!(marked("own -o avr --forward-mlat"), 2);
    assert_eq!(run("own -o raw --forward-mlat"), raw(IDENTIFICATION));
    assert_eq!(run("own").matches(r#""source":"mlat""#).count(), 2);
}

#[test]
fn raw_outputs_pass_every_sound_frame_and_no_other() {
    // A DF18 with CF 4, and a DF24 from 4840d6, with their parity from pyModeS.
    let (management, comm_d) = (
        "94ABCDEF12345678901234547F05",
        "C011223344556677889900AAE4FF",
    );
    let damaged = "8D4840D6202CC371C32CE0576099";
    let frames = [
        comm_d,
        REPLY,
        damaged,
        management,
        IDENTIFICATION,
        comm_d,
        REPLY,
    ];
    let log = Log::of(&frames, frames.len());
    let end = adsbrx().arg(&log.path).args(["-o", "raw"]).run().success();
    assert_eq!(end.text(), frames.map(raw)[3..].concat());
}

#[test]
fn a_source_that_fails_stops_no_other_but_fails_the_run() {
    let log = Log::of(&[IDENTIFICATION], 50_000);
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
    packed.write_all(&fs::read(&log.path).unwrap()).unwrap();
    let mut packed = packed.finish().unwrap();
    // The checksum, which is read last.
    let at = packed.len() - 8;
    packed[at] ^= 1;
    let late = dated(&[(600.0, POSITIONS[0])]);
    let end = run_on(
        &[("bad.gz", packed), ("late.csv", late)],
        "bad.gz late.csv -o raw",
    );
    assert!(
        end.exits_with(1)
            .says("bad.gz")
            .text()
            .ends_with(&raw(POSITIONS[0]))
    );
}

#[test]
fn a_port_takes_each_client_as_a_receiver_and_rubbish_harms_none() {
    let running = adsbrx()
        .args(["-i", "beast=listen://:0", "-o", "avr"])
        .start();
    let port = running.listening_port("beast input");
    assert!(running.stderr().contains("listening on 127.0.0.1:"));
    let (mut first, mut second, mut rubbish) = (connect(port), connect(port), connect(port));
    rubbish
        .write_all(&b"GET / HTTP/1.1\r\n\x1a3".repeat(20_000))
        .unwrap();
    first.write_all(&beast(SECOND, POSITIONS[0])).unwrap();
    running.wait_for_stdout(POSITIONS[0]);
    let sent = [
        beast(7, POSITIONS[0]),
        beast(RESULT, POSITIONS[1]),
        beast(9, IDENTIFICATION),
    ];
    second.write_all(&sent.concat()).unwrap();
    running.wait_for_stdout(IDENTIFICATION);
    drop(rubbish);
    running.wait_for_stderr("skipped");
    let expected = format!(
        "@{SECOND:012X}{};\n@{:012}{IDENTIFICATION};\n",
        POSITIONS[0], 0
    );
    assert_eq!(running.stop("INT").success().text(), expected);
}

#[test]
fn a_port_bounds_its_clients_and_their_rate() {
    let running = adsbrx()
        .args(["-i", "beast=listen://:0", "-o", "none"])
        .start();
    let port = running.listening_port("beast input");
    let mut clients: Vec<_> = (0..257).map(|_| connect(port)).collect();
    running.wait_for_stderr("the limit is 256");
    assert_eq!(clients[256].read(&mut [0]).unwrap_or(0), 0);

    let running = adsbrx()
        .args(["-i", "beast=listen://:0", "-o", "none"])
        .start();
    let mut flood = connect(running.listening_port("beast input"));
    // Bytes outside any record cost next to nothing to read, so only the limit can hold them back.
    wait_for("the flood to be held back", || {
        flood.write_all(&[0; 256 << 10]).unwrap();
        running.stderr().contains("is held back").then_some(())
    });
}

#[test]
fn a_file_beside_a_live_source_is_dated_now() {
    let log = Log::of(&[IDENTIFICATION], 2);
    let running = adsbrx()
        .arg(&log.path)
        .args(["-i", "avr=listen://:0"])
        .start();
    let line: Value = serde_json::from_str(&running.wait_for_stdout("KLM1023")).unwrap();
    let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs_f64();
    assert!(
        (now - line["time"].as_f64().unwrap()).abs() < 300.0,
        "{line}"
    );
}

#[cfg(feature = "web")]
#[test]
fn the_statistics_give_each_sources_frames_and_reconnections() {
    let (listener, address) = server();
    let feed = format!("avr://{address}");
    let flags = [
        &feed,
        "-i",
        "avr=listen://:0",
        "--web",
        "0",
        "--stats",
        "0.5",
        "-o",
        "none",
    ];
    let running = adsbrx().args(flags).start();
    drop(super::accept(&listener));
    let mut again = super::accept(&listener);
    again
        .write_all(raw(IDENTIFICATION).repeat(3).as_bytes())
        .unwrap();
    running.wait_for_stderr("1 reconnection");
    let expected = [
        ("frames_total", 3),
        ("unique_frames_total", 3),
        ("reconnections_total", 1),
        ("overflows_total", 0),
    ];
    wait_for("the metrics", || {
        let metrics = crate::common::http_get(running.web_port(), "/metrics");
        let line = |(name, count)| format!("adsbrx_input_{name}{{input=\"{feed}\"}} {count}\n");
        expected
            .map(line)
            .iter()
            .all(|line| metrics.contains(line))
            .then_some(())
    });
}

fn make_pipe(path: &Path) {
    std::process::Command::new("mkfifo")
        .arg(path)
        .run()
        .success();
}

#[test]
fn a_start_that_fails_empties_nothing() {
    let log = Log::of(&[IDENTIFICATION], 1);
    let (recording, json) = (log.beside("old.sigmf-data"), log.beside("old.jsonl"));
    let (_taken, address) = server();
    for failing in [
        "--output=raw=no/such/folder".into(),
        format!("--input=beast=listen://{address}"),
        format!("--output=raw=listen://{address}"),
        "no-such-file".into(),
    ] {
        [&recording, &json]
            .iter()
            .for_each(|path| fs::write(path, "kept").unwrap());
        let mut command = adsbrx();
        command
            .args(["--demo", &to_file("json", &json), &failing, "--record"])
            .arg(&recording);
        command.run().exits_with(1);
        assert_eq!(
            [&recording, &json].map(|path| fs::read(path).unwrap()),
            [b"kept"; 2]
        );
        assert!(!log.beside("old.sigmf-meta").exists());
    }
}

#[test]
fn a_recording_that_stalls_holds_no_output_up() {
    let log = Log::of(&[], 0);
    let recording = log.beside("stalled.sigmf-data");
    make_pipe(&recording);
    let running = adsbrx()
        .args(["--demo", "--effort", "fast", "--record"])
        .arg(&recording)
        .start();
    running.wait_for_stderr("the recording will have gaps");
    let before = running.stdout().len();
    wait_for("more frames", || {
        (running.stdout().len() > before).then_some(())
    });
    running.stop("INT").success().says("was too slow");
}

#[test]
fn a_named_pipe_may_lose_its_reader_and_get_another() {
    let log = Log::of(&[], 0);
    let pipe = log.beside("pipe");
    make_pipe(&pipe);
    let mut live = super::Live::start(&["-o", "json", &to_file("raw", &pipe)]);
    live.hear(IDENTIFICATION, 1);
    std::process::Command::new("head")
        .arg("-c1")
        .arg(&pipe)
        .run()
        .success();
    wait_for("the reader to be missed", || {
        live.hear(IDENTIFICATION, 1);
        live.receiver
            .stderr()
            .contains("the other outputs go on")
            .then_some(())
    });
    let reader = std::process::Command::new("cat").arg(&pipe).start();
    wait_for("the next reader to be served", || {
        live.hear(POSITIONS[0], 1);
        reader.stdout().contains(POSITIONS[0]).then_some(())
    });
    assert!(
        live.receiver
            .stop("INT")
            .success()
            .text()
            .contains(POSITIONS[0])
    );
}
