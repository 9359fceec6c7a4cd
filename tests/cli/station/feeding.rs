//! What aggregators and feeder programs get: the reduced feed, and a Beast client's settings.

use std::io::{Read, Write};
use std::net::TcpStream;

use super::{IDENTIFICATION, Live, Log, POSITIONS, REPLY, accept, beast, raw, server};
use crate::common::{Run, adsbrx, connect, free_port, wait_for};

const UUID: &str = "0123abcd-0000-4000-8000-00000000beef";
/// A position from the sender of `REPLY`.
const OWN_POSITION: &str = "8D4840D658C382D690C8AC510563";

/// Reads until `wanted` has come, and gives all that came.
fn read_until(stream: &mut TcpStream, wanted: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    while !bytes.ends_with(wanted) {
        let mut byte = [0];
        stream.read_exact(&mut byte).unwrap();
        bytes.extend(byte);
    }
    bytes
}

/// The frames of a Beast stream, whether or not they are intact.
fn decoded(beast: &[u8]) -> Vec<serde_json::Value> {
    let mut command = adsbrx();
    command.args(["decode", "-"]).run_with_input(beast).json()
}

#[test]
fn the_reduced_feed_sends_each_field_at_its_own_period() {
    // Ten seconds, in which each of the three frames comes every 0.03 s.
    let log = Log::of(&[IDENTIFICATION, POSITIONS[0], POSITIONS[1]], 1000);
    let counts = |flags: &[&str]| {
        let end = adsbrx()
            .arg(&log.path)
            .args(["-o", "beast-reduce"])
            .args(flags)
            .run();
        let lines = decoded(&end.success().stdout);
        [IDENTIFICATION, POSITIONS[0], POSITIONS[1]]
            .map(|frame| lines.iter().filter(|line| line["frame"] == frame).count())
    };
    // Callsigns go out every four intervals, and positions every three quarters of one, each at
    // the first frame after that: every 1.02 s and 0.21 s.
    assert_eq!(counts(&[]), [10, 48, 48]);
    assert_eq!(counts(&["--reduce-interval", "10"]), [1, 2, 2]);
}

#[test]
fn the_reduced_feed_takes_an_altitude_from_replies_only_without_squitters() {
    let replies = |frames: &[&str]| {
        let log = Log::of(frames, 300);
        let end = adsbrx().arg(&log.path).args(["-o", "beast-reduce"]).run();
        decoded(&end.success().stdout)
            .iter()
            .filter(|line| line["df"] == 4)
            .count()
    };
    assert_eq!(replies(&[IDENTIFICATION, REPLY]), 15);
    assert_eq!(replies(&[OWN_POSITION, REPLY]), 0);
}

#[test]
fn a_feeder_greets_answers_pings_and_falls_back() {
    let (listener, fallback) = server();
    let output = format!(
        "beast-reduce=tcp://127.0.0.1:{}?fallback={fallback}",
        free_port()
    );
    let mut live = Live::start(&["-o", &output, "--uuid", UUID]);
    for _ in 0..2 {
        let mut aggregator = accept(&listener);
        let greeting = [b"\x1a\xe4", UUID.as_bytes(), b"\x1aWO"].concat();
        assert_eq!(read_until(&mut aggregator, b"\x1aWO"), greeting);
        aggregator.write_all(b"\x1aP\x70\0\0").unwrap();
        // The count of milliseconds has gone on, but not by a minute.
        read_until(&mut aggregator, b"\x1aP\x70");
        live.hear(POSITIONS[0], 1);
        let frame: adsbrx::Frame = POSITIONS[0].parse().unwrap();
        read_until(&mut aggregator, &frame.bytes()[10..]);
        // Its next position is not due before this.
        std::thread::sleep(std::time::Duration::from_millis(200));
    }
    adsbrx()
        .args(["--demo", "--uuid", "me"])
        .run()
        .exits_with(2)
        .says("uuidgen");
}

/// A capture of weak frames, many of which need correcting.
fn weak_capture(log: &Log) -> std::path::PathBuf {
    let path = log.beside("weak.cu8");
    let mut command = adsbrx();
    command.args([
        "simulate",
        IDENTIFICATION,
        "--repeat",
        "200",
        "--ebn0",
        "10",
        "-o",
    ]);
    command.arg(&path).run().success();
    path
}

#[test]
fn raw_outputs_take_a_limit_on_corrected_bits() {
    let log = Log::of(&[], 0);
    let capture = weak_capture(&log);
    let run = |flags: &str| {
        adsbrx()
            .arg(&capture)
            .args(flags.split(' '))
            .run()
            .success()
    };
    let lines = run("-o json").json();
    let up_to = |bits| {
        lines
            .iter()
            .filter(|line| line["corrected_bits"].as_u64() <= Some(bits))
            .count()
    };
    assert!(up_to(0) < up_to(1) && up_to(1) < lines.len());
    let count = |flags| run(flags).text().lines().count();
    assert_eq!(count("-o raw"), lines.len());
    assert_eq!(count("-o raw --max-corrected-bits 0"), up_to(0));
    assert_eq!(count("-o json --max-corrected-bits 0"), lines.len());
    assert_eq!(
        decoded(&run("-o beast-reduce --reduce-interval 0").stdout).len(),
        up_to(1)
    );
}

#[test]
fn each_beast_client_gets_what_its_settings_ask_for() {
    let log = Log::of(&[], 0);
    let capture = std::fs::read(weak_capture(&log)).unwrap();
    let flags = "- --input-format cu8 --rate 2.4M -i beast=listen://:0 --mode-ac -v \
                 --max-corrected-bits 1 -o beast=listen://:0 -o raw";
    let mut running = adsbrx().args(flags.split(' ')).start();
    let mut stdin = running.stdin();
    // The capture is looked at before any port opens.
    stdin.write_all(&vec![127; 4 << 20]).unwrap();
    let port = running.listening_port("beast");
    let mut clients = [&b"\x1a1C"[..], b"\x1a1V", b"\x1a1j", b"\x1a1L"].map(|settings| {
        let mut client = connect(port);
        client.write_all(settings).unwrap();
        client
    });
    wait_for("the settings", || {
        (running.stderr().matches("asks for").count() == 3).then_some(())
    });
    let mode_ac = b"\x1a1\0\0\0\0\0\x01\x40\x77\x00";
    let mut feed = connect(running.listening_port("beast input"));
    feed.write_all(&[&mode_ac[..], &beast(5, POSITIONS[0])].concat())
        .unwrap();
    running.wait_for_stdout(POSITIONS[0]);
    stdin
        .write_all(&[capture, vec![127; 4 << 20]].concat())
        .unwrap();
    let passed = running
        .stop("INT")
        .success()
        .text()
        .matches(&raw(IDENTIFICATION))
        .count();

    let [plain, verbatim, without_mode_ac, local] = clients.each_mut().map(|client| {
        let mut bytes = Vec::new();
        client.read_to_end(&mut bytes).unwrap();
        let lines = decoded(&bytes);
        let count = |frame| lines.iter().filter(|line| line["frame"] == frame).count();
        let has_mode_ac = bytes.windows(3).any(|end| end == &mode_ac[8..]);
        let damaged = lines
            .iter()
            .filter(|line| line["error"].is_string())
            .count();
        (
            count(IDENTIFICATION),
            damaged,
            count(POSITIONS[0]),
            has_mode_ac,
        )
    });
    assert_eq!(plain, (passed, 0, 1, true));
    assert_eq!(without_mode_ac, (passed, 0, 1, false));
    assert_eq!(local, (passed, 0, 0, false));
    // It gets the frames beyond the limit too, and each corrected one fails its parity again.
    assert!(
        verbatim.0 < passed && verbatim.0 + verbatim.1 > passed,
        "{verbatim:?} of {passed}"
    );
}
