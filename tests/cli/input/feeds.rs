//! `beast://` and `avr://`, and the same frames from a file or a pipe.

use std::io::Write;
use std::net::TcpListener;
use std::time::SystemTime;

use super::signal::{FRAMES, gzip, zstd};
use super::{Folder, decodes, replay, times};
use crate::common::{Run, adsbrx, free_port};

fn avr(hex: &str) -> Vec<u8> {
    format!("*0000;\n*{hex};\n").into_bytes()
}

/// A heartbeat, and the frame with a clock that needs an escape.
fn beast(hex: &str) -> Vec<u8> {
    let frame = u128::from_str_radix(hex, 16).unwrap().to_be_bytes();
    [
        b"\x1A1\0\0\0\0\0\0\0\0\0\x1A3\0\0\0\x1A\x1A\0\0\x80",
        &frame[2..],
    ]
    .concat()
}

#[test]
fn a_feed_is_waited_for_and_taken_up_again_after_a_break() {
    for (scheme, encode) in [("beast", beast as fn(&str) -> Vec<u8>), ("avr", avr)] {
        let address = format!("127.0.0.1:{}", free_port());
        let started = SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs_f64();
        let running = adsbrx().arg(format!("{scheme}://{address}")).start();
        running.wait_for_stderr("cannot connect");
        let server = TcpListener::bind(address).unwrap();
        for pair in FRAMES.chunks(2) {
            let (mut client, _) = server.accept().unwrap();
            let mut bytes = [pair[0], pair[1], FRAMES[0]].map(encode).concat();
            bytes.truncate(bytes.len() - 5);
            client.write_all(&bytes).unwrap();
            running.wait_for_stdout(pair[1]);
        }
        let run = decodes(running.stop("INT")).says("reconnecting");
        assert!(times(&run)[0] > started);
    }
}

#[test]
fn duration_ends_a_feed_that_says_nothing() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("beast://{}", server.local_addr().unwrap());
    adsbrx()
        .args([&url, "--duration", "0.5"])
        .run()
        .success()
        .says("30005");
}

#[test]
fn logs_are_told_from_captures_whatever_their_name() {
    let folder = Folder::new();
    for log in [FRAMES.map(beast).concat(), FRAMES.map(avr).concat()] {
        for bytes in [gzip(&log), zstd(&log), log] {
            decodes(replay(&folder.write("a.bin", bytes), &[]));
        }
    }
}

#[test]
fn the_first_frame_on_a_pipe_does_not_wait_for_a_second() {
    for bytes in [beast(FRAMES[0]), avr(FRAMES[0])] {
        let mut running = adsbrx().arg("-").start();
        let mut pipe = running.stdin();
        pipe.write_all(&bytes).unwrap();
        running.wait_for_stdout(FRAMES[0]);
    }
}
