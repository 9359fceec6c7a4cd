//! UDP on loopback.

use std::fs;
use std::net::UdpSocket;

use super::{IDENTIFICATION, Live, Log, POSITIONS, raw, to_file};
use crate::common::{Run, adsbrx, datagrams, udp_socket, wait_for};

/// The records of some data blocks, without the blocks' headers.
fn records(mut blocks: &[u8]) -> Vec<u8> {
    let mut all = Vec::new();
    while let [_, high, low, ..] = *blocks {
        let (block, rest) = blocks.split_at(u16::from_be_bytes([high, low]).into());
        all.extend(&block[3..]);
        blocks = rest;
    }
    all
}

#[test]
fn each_line_is_a_datagram() {
    let log = Log::of(&[IDENTIFICATION], 20);
    let (socket, address) = udp_socket();
    let flag = format!("--output=raw=udp://localhost:{}?ttl=1", address.port());
    adsbrx().arg(&log.path).arg(flag).run().success();
    assert_eq!(
        datagrams(&socket),
        vec![raw(IDENTIFICATION).into_bytes(); 20]
    );
}

#[test]
fn asterix_is_packed_and_holds_what_a_file_gets() {
    let mut frames = vec![POSITIONS[1]; 400];
    frames[0] = POSITIONS[0];
    let log = Log::of(&frames, frames.len());
    let (socket, address) = udp_socket();
    let mut command = adsbrx();
    command.arg(&log.path).args(["--service-messages", "off"]);
    command.arg(to_file("cat021", &log.beside("file")));
    command.arg(format!("--output=cat021=udp://{address}"));
    command.run().success();

    let datagrams = datagrams(&socket);
    for datagram in &datagrams {
        let length = u16::from_be_bytes([datagram[1], datagram[2]]);
        assert!(length <= 1400 && usize::from(length) == datagram.len());
    }
    assert!(datagrams.iter().any(|datagram| datagram.len() > 1200));
    let file = fs::read(log.beside("file")).unwrap();
    assert!(records(&datagrams.concat()) == records(&file));
}

#[test]
fn a_lone_asterix_record_does_not_wait_for_company() {
    let (socket, address) = udp_socket();
    let flag = format!("cat021=udp://{address}");
    let mut live = Live::start(&["--service-messages", "off", "-o", &flag]);
    POSITIONS.iter().for_each(|frame| live.hear(frame, 1));
    let datagram = wait_for("a datagram", || datagrams(&socket).pop());
    assert_eq!(datagram[0], 21);
}

#[test]
fn a_consumer_that_is_down_stops_nothing() {
    let log = Log::of(&[IDENTIFICATION], 50);
    let closed = UdpSocket::bind("127.0.0.1:0")
        .unwrap()
        .local_addr()
        .unwrap();
    let flags = ["udp", "tcp"].map(|scheme| format!("--output=raw={scheme}://{closed}"));
    let end = adsbrx().arg(&log.path).args(flags).arg("-ojson").run();
    assert_eq!(end.success().says("cannot connect").json().len(), 50);
}

#[test]
fn an_unknown_interface_is_answered_with_the_known_ones() {
    let flag = "--output=json=udp://127.0.0.1:9?interface=nothing0";
    let end = adsbrx().args(["--demo", flag]).run();
    end.exits_with(1).says("nothing0").says("(127.0.0.1)");
}
