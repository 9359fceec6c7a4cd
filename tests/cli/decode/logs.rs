//! Logs as other programs write them: their times, pipes that are slow, and packet captures.

use std::io::Write;
use std::process::Command;
use std::time::Duration;

use serde_json::{Value, json};

use super::{assert_has, position};
use crate::common::{Finished, Run, adsbrx, json_lines};

const EVEN: &str = "8D71BE3458B50728B527A72393C8";
const ODD: &str = "8D71BE3458B503D2B5553FA0D70C";

fn bytes(hex: &str) -> Vec<u8> {
    let byte = |at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
    (0..hex.len()).step_by(2).map(byte).collect()
}

fn beast(clock: u64, frame: &str) -> Vec<u8> {
    let body = [&clock.to_be_bytes()[2..], &[0x60], &bytes(frame)].concat();
    let escaped = (body.into_iter()).flat_map(|byte| vec![byte; 1 + usize::from(byte == 0x1A)]);
    [0x1A, b'3'].into_iter().chain(escaped).collect()
}

fn replay(log: impl AsRef<[u8]>, flags: &[&str]) -> Finished {
    adsbrx().arg("-").args(flags).run_with_input(log)
}

/// The rows are made up, in the layouts of the programs that they name. Their results are
/// model-labelled.
#[test]
fn small_logs_give_their_right_results() {
    for case in json_lines(include_str!("faults.jsonl")) {
        println!("{}", case["name"]);
        let text = |key: &str| case[key].as_str();
        let input = text("stdin_hex").map_or_else(|| text("stdin").unwrap().into(), bytes);
        let arguments = case["args"]
            .as_array()
            .unwrap()
            .iter()
            .filter_map(Value::as_str);
        let run = adsbrx().args(arguments).run_with_input(input);
        let run = run.exits_with(case["status"].as_i64().unwrap_or(0) as i32);
        let run = run.says(text("says").or(text("warns")).unwrap_or(""));
        let warnings = run.stderr.matches("warning:").count();
        assert_eq!(
            warnings,
            usize::from(text("warns").is_some()),
            "{}",
            run.stderr
        );
        let (lines, expected) = (run.json(), case["lines"].as_array().unwrap());
        assert_eq!(lines.len(), expected.len());
        for (line, expected) in lines.iter().zip(expected) {
            assert_has(line, expected.clone());
        }
    }
}

#[test]
fn frames_with_unreadable_times_give_a_position_only_once_it_is_confirmed() {
    let log = |frames: &[&str]| {
        let rows = frames.iter().map(|frame| format!("teatime,{frame}\n"));
        format!("time,frame\n{}", rows.collect::<String>())
    };
    let placed =
        |run: Finished| -> Vec<_> { run.json().iter().map(|it| position(it).is_some()).collect() };
    // A minute lies between these two, which pair to a place 678 km off.
    let far_apart = log(&[
        "8D40000158B500000071C77EE27F",
        "8D40000158B5078DD86EEF3A7A47",
    ]);
    let run = replay(far_apart, &[]).success().says("--time-column");
    assert_eq!(placed(run), [false, false]);
    let run = replay(log(&[EVEN, ODD, EVEN, ODD]), &[]);
    assert_eq!(placed(run), [false, false, false, true]);
}

#[test]
fn a_gps_timed_log_has_the_same_times_through_a_slow_pipe() {
    let gps = |n: u64| ((40_000 + n / 10) << 30) | (n % 10 * 100_000_000);
    let log: Vec<u8> = (0..=400)
        .flat_map(|n| beast(gps(n), [EVEN, ODD][n as usize % 2]))
        .collect();
    let mut running = adsbrx().arg("-").start();
    let mut pipe = running.stdin();
    for piece in log.chunks(100) {
        pipe.write_all(piece).unwrap();
        std::thread::sleep(Duration::from_millis(5));
    }
    drop(pipe);
    let slow = running.finish().success().says("GPS clock").json();
    assert_has(&slow[400], json!({"time": 40.0}));
    assert_eq!(slow, replay(log, &[]).json());
}

#[test]
fn a_pipe_that_stays_open_gives_its_first_row() {
    for row in [
        format!("1717668082,{EVEN}\n").into_bytes(),
        beast(5000, EVEN),
    ] {
        let mut running = adsbrx().arg("-").start();
        let mut pipe = running.stdin();
        pipe.write_all(&row).unwrap();
        running.wait_for_stdout(EVEN);
    }
}

#[test]
fn text_without_frames_fails_with_no_word_of_samples() {
    let json = format!(
        r#"{{"aircraft":[{}]}}"#,
        [r#"{"hex":"4840d6"}"#; 999].join(",")
    );
    for text in [b"caf\xE9;cr\xE8me\r1;2\r".to_vec(), json.into_bytes()] {
        let run = replay(text, &[]).exits_with(1).says("holds no frame");
        assert!(!run.stderr.contains("sample"), "{}", run.stderr);
    }
}

/// A pcap file of raw IP packets, each given by its second, port, sequence number and payload.
fn capture(segments: &[(u32, u16, u32, &[u8])]) -> Vec<u8> {
    let words = |words: &[u32]| {
        words
            .iter()
            .flat_map(|it| it.to_le_bytes())
            .collect::<Vec<_>>()
    };
    let mut file = words(&[0xA1B2_C3D4, 0x4_0002, 0, 0, 65_535, 101]);
    for &(second, port, sequence, payload) in segments {
        let ip = etherparse::PacketBuilder::ipv4([127, 0, 0, 1], [127, 0, 0, 1], 64);
        let mut packet = Vec::new();
        (ip.tcp(port, 40_000, sequence, 512)
            .write(&mut packet, payload))
        .unwrap();
        let length = packet.len() as u32;
        file.extend(words(&[1_700_000_000 + second, 250_000, length, length]));
        file.extend(packet);
    }
    file
}

fn untidy_capture() -> Vec<u8> {
    let stream = [beast(1, EVEN), beast(2, ODD), beast(3, EVEN)].concat();
    let avr = format!("*{ODD};\n");
    // The sequence numbers wrap. One segment is late and one is repeated.
    let part = |second, from: usize, to| {
        (
            second,
            30_005,
            (from as u32).wrapping_sub(9),
            &stream[from..to],
        )
    };
    capture(&[
        (0, 80, 1, b"HTTP/1.1 200 OK\r\nETag: 20001838CA3804\r\n\r\n"),
        part(0, 0, 30),
        part(1, 40, 60),
        part(1, 30, 40),
        part(2, 0, 60),
        part(3, 60, 69),
        (4, 30_002, 7, avr.as_bytes()),
    ])
}

fn times_and_frames(run: Finished) -> Value {
    let pair = |line: &Value| json!([line["time"].as_f64().unwrap() - 1.7e9, line["frame"]]);
    run.success().json().iter().map(pair).collect()
}

#[test]
fn the_streams_of_a_packet_capture_are_put_together_and_dated() {
    let run = replay(untidy_capture(), &[]).says("from 127.0.0.1:30005");
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    let expected = json!([[0.25, EVEN], [1.25, ODD], [3.25, EVEN], [4.25, ODD]]);
    assert_eq!(times_and_frames(run), expected);
    let whole = untidy_capture();
    replay(&whole[..whole.len() - 9], &[])
        .success()
        .says("cut off");
    let other = capture(&[(0, 80, 1, b"GET / HTTP/1.1\r\n")]);
    replay(other, &[]).exits_with(1).says("adsbrx asterix");
}

#[test]
#[ignore = "needs tshark"]
fn a_capture_that_wireshark_saved_as_pcapng_reads_alike() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, untidy_capture()).unwrap();
    let mut tshark = Command::new("tshark");
    let saved = tshark
        .args(["-F", "pcapng", "-w", "-", "-r"])
        .arg(file.path())
        .run();
    let [old, new] =
        [untidy_capture(), saved.success().stdout].map(|it| times_and_frames(replay(it, &[])));
    assert_eq!(old, new);
}

#[test]
fn flags_choose_the_time_and_the_span() {
    let log = format!("a;b;hex\n9;1500;{EVEN}\n8;2000;{ODD}\n7;2500;{EVEN}\n");
    let flags = [
        "--time-column",
        "b",
        "--time-format",
        "ms",
        "--from",
        "2",
        "--to",
        "2.5",
    ];
    for command in ["-", "decode"] {
        let lines = adsbrx()
            .arg(command)
            .args(flags)
            .run_with_input(&log)
            .success()
            .json();
        assert_eq!((lines.len(), lines[0]["time"].as_f64()), (1, Some(2.0)));
    }
    replay(&log, &["--time-column", "c"])
        .exits_with(1)
        .says(r#""a", "b""#);
    replay(&log, &["--time-format", "soon"])
        .exits_with(2)
        .says("strftime");
}
