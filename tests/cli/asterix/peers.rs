//! All that we write, read by libasterix and tshark and compared with the JSON.

use std::fs;
use std::path::Path;

use serde_json::Value;

use super::{log, pcap, script, temporary};
use crate::common::{Run, adsbrx, datagrams, python, shared, testbed, udp_socket};

const CAT021: &str = "-o cat021=feed";
const CAT020_1_9: &str = "-o cat020=feed --cat020-edition 1.9";
const CAT020_1_10: &str = "-o cat020=feed";

/// What an operational ground station has in every record, but for the uncalibrated amplitude.
const ALWAYS: &str = "010 040 161 015 071 130 131 080 073 074 090 210 077 400 295";

/// Replays `input` and has the peers check the feed. Returns how often each item occurred.
fn check(input: &Path, output: &str, more: &[&str]) -> Value {
    let folder = replay(input, output, more);
    let feed = fs::read(folder.path().join("feed")).unwrap();
    let mut rest = &feed[..];
    let blocks = std::iter::from_fn(|| {
        let length = u16::from_be_bytes([*rest.get(1)?, rest[2]]);
        Some(rest.split_off(..usize::from(length))?.to_vec())
    });
    let edition = if output == CAT020_1_9 { "1.9" } else { "1.10" };
    verdict(folder.path(), &blocks.collect::<Vec<_>>(), edition)
}

fn replay(input: &Path, output: &str, more: &[&str]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let mut receiver = adsbrx();
    receiver.current_dir(&folder).arg(input).args(more);
    receiver.args(output.split(' '));
    receiver
        .args(["-o", "json=frames", "-o", "tracks=tracks"])
        .run()
        .success();
    folder
}

fn verdict(folder: &Path, datagrams: &[Vec<u8>], cat020: &str) -> Value {
    fs::write(folder.join("feed"), datagrams.concat()).unwrap();
    fs::write(folder.join("capture"), pcap(datagrams)).unwrap();
    let mut peers = script("agrees_with_json.py");
    peers
        .current_dir(folder)
        .args(["feed", "capture", "frames", "tracks", cat020]);
    // libasterix takes half a minute over the longest log, and much longer on a busy machine.
    let verdict = peers.output().unwrap();
    let complaint = String::from_utf8_lossy(&verdict.stderr);
    assert!(verdict.status.success(), "{complaint}");
    serde_json::from_slice(&verdict.stdout).unwrap()
}

#[track_caller]
fn assert_has(counts: &Value, category: u8, items: &str) {
    for item in items.split(' ') {
        let key = format!("{category}/{item}");
        assert!(counts.get(&key).is_some(), "no {key} in {counts}");
    }
}

#[test]
#[ignore = "needs ../shared, libasterix and tshark"]
fn shared_real_capture_caught_from_udp() {
    let (socket, address) = udp_socket();
    let output = format!("-o cat021=udp://{address}");
    let folder = replay(&shared("data/iq/modes1.bin"), &output, &["--rate", "2M"]);
    let datagrams = datagrams(&socket);
    assert!(datagrams.iter().all(|datagram| datagram.len() <= 1400));
    let counts = verdict(folder.path(), &datagrams, "1.10");
    let reports = counts["21/080"].as_u64().unwrap();
    assert!(
        reports >= 40 && reports > 2 * datagrams.len() as u64,
        "{counts}"
    );
    assert_has(&counts, 21, "145 160 170 070");
    assert_has(&counts, 23, "100 101 110 120");
}

#[test]
#[ignore = "needs ../shared, libasterix and tshark"]
fn shared_french_log_in_cat021() {
    let counts = check(&shared("data/logs/france.jsonl.gz"), CAT021, &[]);
    for item in ALWAYS.split(' ') {
        assert_eq!(counts[format!("21/{item}")], counts["21/080"], "{item}");
    }
    assert_has(
        &counts,
        21,
        "072 075 076 140 145 146 150 151 152 155 160 170 020 070 200 220 230 250",
    );
    assert_has(&counts, 21, "148 157 RE/BPS RE/SH RE/SGV");
}

#[test]
#[ignore = "needs ../shared, libasterix and tshark"]
fn shared_french_log_in_cat020() {
    let at_toulouse = ["--receiver", "43.6,1.4"];
    let counts = check(
        &shared("data/logs/france.jsonl.gz"),
        CAT020_1_10,
        &at_toulouse,
    );
    assert_has(&counts, 20, "041 042 161 170 202 090 105 070 245 230 250");
}

#[test]
#[ignore = "needs ../shared, libasterix and tshark"]
fn shared_other_real_logs() {
    for name in ["alabama.beast", "germany.avr", "ts229-adsb_msgs.txt"] {
        let log = shared(&format!("data/logs/{name}"));
        assert_has(&check(&log, CAT021, &[]), 21, "130 145");
        assert_has(&check(&log, CAT020_1_9, &[]), 20, "041 090");
    }
}

#[test]
#[ignore = "needs numpy, libasterix and tshark"]
fn the_simulated_scenes() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["busy", "quiet"] {
        let capture = folder.path().join(format!("{name}.cu8"));
        let mut scene = python();
        scene.arg(testbed("sky/scene.py")).arg(name).arg(&capture);
        scene.args(["--seconds", "3"]).run().success();
        assert_has(
            &check(&capture, CAT021, &["--full-scale-dbm", "-40"]),
            21,
            "130 132",
        );
        assert_has(&check(&capture, CAT020_1_10, &[]), 20, "041");
    }
}

#[test]
#[ignore = "needs libasterix and tshark"]
fn the_cases_that_no_recording_has() {
    let logs = [
        log::corners(),
        log::categories(),
        log::extremes(),
        log::services(),
        log::procession(4200, 0.1),
    ];
    let everywhere = temporary(logs.map(|log| log.text).concat().as_bytes());
    assert_eq!(
        check(everywhere.path(), CAT021, &[])["21/161"],
        5 + 32 + 3 + 3 + 4200
    );
    assert_eq!(
        check(everywhere.path(), CAT020_1_10, &[])["20/041"],
        5 + 32 + 3 + 5 + 4200
    );

    let local = temporary(log::equipment().text.as_bytes());
    let receiver = ["--receiver", "43.6,1.4", "--service-messages", "on"];
    assert_has(
        &check(local.path(), CAT021, &receiver),
        21,
        "008 260 271 RE/NAV RE/GAO RE/STA",
    );
    let counts = check(local.path(), CAT020_1_9, &receiver);
    assert_has(&counts, 20, "260 042");
    assert_has(&counts, 19, "550 552 600");
}

#[test]
#[ignore = "needs tshark"]
fn wireshark_reads_our_pcap_with_its_times() {
    let log = temporary(log::services().text.as_bytes());
    let folder = replay(log.path(), CAT021, &["--asterix-framing", "pcap"]);
    let mut tshark = std::process::Command::new("tshark");
    tshark
        .current_dir(&folder)
        .args(["-n", "-r", "feed", "-T", "fields"]);
    tshark.args([
        "-o",
        "asterix.i021_version:Version 2.4",
        "-e",
        "frame.time_epoch",
    ]);
    let text = tshark
        .args(["-e", "asterix.021_V2_4_080_VALUE"])
        .run()
        .success()
        .text();
    let (time, address) = text.lines().next().unwrap().split_once('\t').unwrap();
    assert!(
        (time.parse::<f64>().unwrap() - log::MIDNIGHT - 400.01).abs() < 1e-5,
        "{text}"
    );
    assert_eq!((address, text.lines().count()), ("0x800000", 3));
}
