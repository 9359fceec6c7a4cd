use flate2::Compress;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::framing::{LineReader, deflate};
use super::*;
use crate::modes::Frame;

const ALL_CALL: &str = "5D4840D6F8740F";
/// Three lines in two packets, as Python's zlib makes them for the client.
const PACKETS: &str = "002b7801aa562a4a2c498d2f4a2dc82f2a51b2aaaeade5aa562a4e4dcd53b28a5632b130314831\
    538aade502000025aa56cacd4904c92b0109432303203034d251ca55b252324d81284bb3303731\
    4853021a0000";

fn handshake(compress: &str, more: &str) -> String {
    let site = r#""lat": 52.1, "lon": 355.5, "alt": 30.48"#;
    let start = format!(r#"{{"version": 3, "user": "roof", {site}, "compress": [{compress}]"#);
    format!("{start}{more}}}{}\n", " ".repeat(128))
}

/// The messages after the handshake.
fn decoded(bytes: &[u8], piece: usize) -> Result<Vec<ClientMessage>, String> {
    let (mut decoder, mut messages) = (Decoder::default(), Vec::new());
    for bytes in bytes.chunks(piece) {
        decoder.push(bytes, &mut messages)?;
    }
    Ok(messages.into_iter().skip(1).collect())
}

fn all_call(nanos: Option<i64>) -> ClientMessage {
    ClientMessage::Frame(ALL_CALL.parse::<Frame>().unwrap(), nanos)
}

fn packed(text: &[u8]) -> Vec<u8> {
    let mut out = Vec::new();
    deflate(
        &mut Compress::new(flate2::Compression::best(), true),
        text,
        &mut out,
    );
    out
}

#[test]
fn packets_are_read_in_pieces_of_any_size() {
    let byte = |at| u8::from_str_radix(&PACKETS[at..at + 2], 16).unwrap();
    let mut bytes = handshake(r#""none", "zlib""#, "").into_bytes();
    bytes.extend((0..PACKETS.len()).step_by(2).map(byte));
    for piece in [1, 7, 1000] {
        let expected = [
            ClientMessage::Seen(vec![0x4840D6]),
            all_call(Some(1_000_001_000)),
        ];
        assert_eq!(decoded(&bytes, piece).unwrap(), expected);
    }
}

#[test]
fn stamps_follow_the_clock_that_the_client_last_named() {
    let frame = format!("{{\"ssync\":{{\"t\":5000,\"m\":\"{ALL_CALL}\"}}}}\n");
    let reset = "{\"clock_reset\":{\"frequency\":1e9,\"epoch\":\"utc_midnight\"}}\n";
    let pair = format!("{{\"sync\":{{\"et\":7,\"em\":\"00\",\"ot\":9,\"om\":\"{ALL_CALL}\"}}}}\n");
    let unknown = handshake(r#""none""#, r#", "clock_frequency": 0"#);
    let text = [
        "PROXY TCP4\r\n",
        &unknown,
        &frame,
        reset,
        reset,
        &frame,
        &pair,
    ]
    .concat();
    let gps = ClientMessage::Timebase(Timebase::new(1e9, Some("utc_midnight")).unwrap());
    let expected = [all_call(None), gps, all_call(Some(5000)), all_call(Some(9))];
    assert_eq!(decoded(text.as_bytes(), 50).unwrap(), expected);
}

#[test]
fn a_bad_handshake_is_refused_with_its_reason() {
    let good = handshake(r#""none""#, "");
    assert_eq!(
        Handshake::parse(good.as_bytes()).unwrap().site.position.lon,
        -4.5
    );
    for (right, wrong, words) in [
        ("52.1", "152.1", "lat is 152.1"),
        ("30.48", "1e9", "from -500 to 9000"),
        ("\"version\": 3", "\"version\": 9", "version 9"),
        ("none", "lzma", "compressions"),
        ("\"user\"", "\"resu\"", "missing field `user`"),
        ("{", "GET / HTTP/1.1", "no handshake"),
    ] {
        let error = decoded(good.replace(right, wrong).as_bytes(), 1000).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn lines_and_inflated_sizes_are_bounded() {
    assert!(
        decoded(&[b' '; 70_000], 4096)
            .unwrap_err()
            .contains("a line is over")
    );
    let start = handshake(r#""zlib""#, "").into_bytes();
    let bomb = [start.clone(), packed(&vec![b'\n'; 2 << 20])].concat();
    assert!(decoded(&bomb, 16 << 10).unwrap_err().contains("inflates"));
    let damaged = [start, vec![0, 3, 1, 2, 3]].concat();
    assert!(decoded(&damaged, 1000).unwrap_err().contains("damaged"));
}

#[test]
fn each_packet_to_the_client_holds_whole_lines() {
    let hello = Handshake::parse(handshake(r#""zlib", "zlib2""#, "").as_bytes()).unwrap();
    let (mut answer, mut out) = (Vec::new(), Vec::new());
    let mut encoder = Encoder::accept(&hello, "café", &mut answer);
    assert!(answer.is_ascii() && answer.starts_with(br#"{"compress":"zlib2""#));
    let addresses = Vec::from_iter((0..20_000_u32).map(|n| n.wrapping_mul(0x9E37_79B9) >> 8));
    encoder.push(ServerMessage::StartSending(&addresses));
    encoder.flush(&mut out);

    let mut reader = LineReader::default();
    reader.start_inflating().unwrap();
    let (mut rest, mut lines) = (&out[..], 0);
    while let [high, low, ..] = *rest {
        let (packet, after) = rest.split_at(2 + usize::from(u16::from_be_bytes([high, low])));
        let mut unread = reader.push(packet).unwrap();
        while let Some(line) = reader.line().unwrap() {
            (unread, lines) = (unread - line.len() - 1, lines + 1);
        }
        assert_eq!(unread, 0);
        rest = after;
    }
    assert_eq!(lines, 20);
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(3), ..Config::default() })]

    #[test]
    fn any_stamp_is_timed_rightly_or_not_at_all(ticks: i128) {
        let ticks = ticks >> (ticks as u8 % 128);
        let line = format!("{{\"mlat\":{{\"t\":{ticks},\"m\":\"{ALL_CALL}\"}}}}\n");
        let text = handshake(r#""none""#, "") + &line;
        let nanos = ticks.checked_mul(1000).and_then(|n| i64::try_from(n / 12).ok());
        prop_assert_eq!(decoded(text.as_bytes(), 1000).unwrap(), [all_call(nanos)]);
    }
}
