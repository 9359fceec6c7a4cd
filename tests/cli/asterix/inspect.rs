//! `adsbrx asterix`, on files, captures and datagrams.

use std::io::Write;
use std::process::Command;

use adsbrx::asterix::{Edition, Record, Value};
use serde_json::json;

use super::{pcap, temporary};
use crate::common::{Finished, Run, adsbrx, udp_socket};

const CAT048: [u8; 6] = [48, 0, 6, 0x80, 1, 2];
/// A report of CAT021 edition 0.26, with items 010, 040, 030, 130, 080 and 090.
const EDITION_0_26: [u8; 24] = [
    21, 0, 24, 0xfa, 1, 2, 0x01, 0x28, 0x30, 0, 0, 0, 0x7f, 0, 0, 0, 0x10, 0, 0, 0x4d, 0x20, 0x23,
    0, 7,
];

/// A CAT021 block of 15 bytes, whose record has this flight level.
fn block(flight_level: f64) -> Vec<u8> {
    let mut record = Record::new(Edition::Cat021V2_4);
    for item in ["I010", "I040", "I080", "I090"] {
        record.set(item, Value::Group(vec![]));
    }
    let level = ("flight_level", Value::Number(flight_level));
    record.set("I145", Value::Group(vec![level]));
    let mut block = Vec::new();
    record.encode(&mut block).unwrap();
    block
}

fn inspect(bytes: &[u8]) -> Finished {
    adsbrx().args(["asterix", "-"]).run_with_input(bytes)
}

fn levels(run: &Finished) -> Vec<f64> {
    let level = |line: &serde_json::Value| line["I145"]["flight_level"].as_f64().unwrap();
    run.json().iter().map(level).collect()
}

#[test]
fn other_categories_are_counted_and_skipped() {
    let run = inspect(&[&CAT048[..], &block(-2.5), &CAT048].concat());
    let run = run.success().says("2 blocks (CAT048: 2)");
    let line = &run.json()[0];
    let place = json!([line["category"], line["edition"], line["offset"]]);
    assert_eq!((place, levels(&run)), (json!([21, "2.4", 6]), vec![-2.5]));
}

#[test]
fn another_edition_is_named_with_its_offset() {
    let run = inspect(&[&block(1.0)[..], &EDITION_0_26, &block(2.0)].concat());
    let run = run.success().says("offset 15: ").says("0.23 to 0.26");
    assert_eq!(levels(&run), [1.0, 2.0]);
    inspect(&EDITION_0_26).exits_with(1).says("0.23 to 0.26");
}

#[test]
fn a_repeated_fault_gets_one_warning_and_a_count() {
    let run = inspect(&EDITION_0_26.repeat(1200)).exits_with(1);
    assert_eq!(run.stderr.matches("warning").count(), 1, "{}", run.stderr);
    run.says("try --cat021-edition 0.26")
        .says("occurred 1,200 times");
}

#[test]
fn a_status_message_may_list_more_than_four_reference_transponders() {
    let run = inspect(&[19, 0, 13, 0xe2, 1, 2, 2, 0x40, 0x50, 0x60, 0xcd, 0xc9, 0x4c]).success();
    assert_eq!(
        run.json()[0]["I553"],
        json!({"reftr1": 3, "reftr2": 3, "reftr3": 3, "reftr4": 2, "reftr5": 1, "reftr6": 3})
    );
}

#[test]
fn no_damage_to_one_byte_costs_another_block() {
    for (place, mask) in (0..block(0.0).len()).flat_map(|place| [(place, 0x01), (place, 0xff)]) {
        let mut damaged = block(0.0);
        damaged[place] ^= mask;
        let run = inspect(&[block(1.0), damaged, block(2.0), block(3.0)].concat()).success();
        let offsets: Vec<_> = run.json().iter().map(|l| l["offset"].as_u64()).collect();
        let sound = [0, 30, 45].map(Some);
        assert!(
            sound.iter().all(|at| offsets.contains(at)),
            "{place} {mask}"
        );
    }
}

#[test]
fn a_cut_off_block_is_reported() {
    let run = inspect(&[&block(1.0), &block(2.0)[..9]].concat()).success();
    let run = run.says("offset 15: the block is cut off after 9 of its 15 bytes");
    assert_eq!(levels(&run), [1.0]);
}

#[test]
fn what_is_not_asterix_is_explained() {
    inspect(b"").success().says("empty");
    inspect(b"15000f c11112\n").exits_with(1).says("xxd -r -p");
    inspect(&[0; 100]).exits_with(1).says("skipped 100 bytes");
    let mut missing = adsbrx();
    missing.args(["asterix", "no-such.ast"]);
    missing.run().exits_with(1).says("no-such.ast");
    let mut no_port = adsbrx();
    no_port.args(["asterix", "udp://127.0.0.1"]);
    no_port.run().exits_with(2).says("HOST:PORT");
}

#[test]
fn a_capture_gives_its_datagrams() {
    let two = [block(1.0), block(2.0)].concat();
    let capture = pcap(&[two, vec![21, 0, 200, 1], block(3.0)]);
    let run = inspect(&capture).success().says("packet 2, offset 0: ");
    assert_eq!(levels(&run), [1.0, 2.0, 3.0]);
    assert_eq!(run.json()[2]["packet"], 3);

    let cut_off = inspect(&capture[..capture.len() - 5]).success();
    assert_eq!(levels(&cut_off.says("cut off after 2 packets")), [1.0, 2.0]);

    let mut elsewhere = adsbrx();
    elsewhere.args(["asterix", "-", "--port", "53"]);
    let run = elsewhere.run_with_input(&capture).success();
    assert!(run.says("skipped 3 packets").stdout.is_empty());
}

#[test]
fn a_pipe_is_printed_as_it_comes() {
    let mut running = adsbrx().args(["asterix", "-"]).start();
    let mut stdin = running.stdin();
    stdin.write_all(&block(7.0)).unwrap();
    running.wait_for_stdout("\"flight_level\":7.0");
}

#[test]
fn datagrams_are_printed_until_ctrl_c() {
    let running = adsbrx().args(["asterix", "udp://:0"]).start();
    let port = running.listening_port("asterix");
    let (socket, _) = udp_socket();
    for datagram in [&block(1.0)[..5], &block(2.0)] {
        socket.send_to(datagram, ("127.0.0.1", port)).unwrap();
    }
    running.wait_for_stdout("\"packet\":2");
    let run = running.stop("INT").success();
    assert_eq!(levels(&run.says("1 unreadable block")), [2.0]);
}

#[test]
#[ignore = "needs editcap, which comes with tshark"]
fn wireshark_s_own_formats_are_read() {
    let capture = temporary(&pcap(&[block(1.0), block(2.0)]));
    for format in ["pcapng", "nsecpcap"] {
        let mut editcap = Command::new("editcap");
        editcap
            .args(["-F", format, "-t", "1000.25"])
            .arg(capture.path())
            .arg("-");
        let converted = editcap.run().success().stdout;
        let run = inspect(&converted).success();
        assert_eq!(levels(&run), [1.0, 2.0]);
        assert_eq!(run.json()[1]["time"], 1000.25);
    }
}
