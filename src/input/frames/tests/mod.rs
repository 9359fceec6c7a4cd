//! Logs through a [`LogReader`]: `forms` of frames, `times` in columns, and receivers' `clocks`.

mod clocks;
mod forms;
mod times;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{LogReader, TimeOptions};
use crate::input::Protocol;
use crate::modes::{Frame, Reception};
use crate::time::Timestamp;
use crate::wire::{self, Packet};

const LONG: &str = "8D4840D6202CC371C32CE0576098";
const SHORT: &str = "5D4840D6F8740F";
const REPLY: &str = "20001838CA3804";
/// In January 2025.
const TODAY_S: f64 = 1.736e9;

/// All that comes of a log.
#[derive(Debug, PartialEq)]
struct Outcome {
    packets: Vec<Packet>,
    opening: String,
    /// With its problems and its failure.
    warnings: String,
}

impl Outcome {
    fn frames(&self) -> Vec<Reception> {
        self.packets
            .iter()
            .filter_map(Packet::mode_s)
            .copied()
            .collect()
    }

    #[track_caller]
    fn warns(self, text: &str) -> Vec<Reception> {
        assert!(self.warnings.contains(text), "no {text:?} in {self:?}");
        self.frames()
    }
}

fn options() -> TimeOptions {
    TimeOptions {
        today: Timestamp::from_unix_seconds(TODAY_S),
        ..TimeOptions::default()
    }
}

fn read_in_pieces(protocol: Protocol, bytes: &[u8], piece: usize, options: TimeOptions) -> Outcome {
    let mut reader = LogReader::new(protocol, options);
    let mut packets = Vec::new();
    (bytes.chunks(piece)).for_each(|piece| reader.push(piece, &mut packets));
    reader.finish(&mut packets);
    let notes = reader.take_notes();
    let of_level = |level| {
        notes
            .iter()
            .filter(move |it| it.0 == level)
            .map(|it| it.1.clone())
    };
    let faults = reader
        .problems()
        .into_iter()
        .chain(reader.failure().map(Into::into));
    Outcome {
        packets,
        opening: of_level(log::Level::Info).collect(),
        warnings: of_level(log::Level::Warn).chain(faults).collect(),
    }
}

fn read(protocol: Protocol, bytes: impl AsRef<[u8]>) -> Outcome {
    read_in_pieces(protocol, bytes.as_ref(), usize::MAX, options())
}

/// The frames of a text that has nothing wrong with it.
#[track_caller]
fn text(text: impl AsRef<[u8]>) -> Vec<Reception> {
    let outcome = read(Protocol::Avr, &text);
    assert_eq!(
        outcome.warnings,
        "",
        "{:.200}",
        String::from_utf8_lossy(text.as_ref())
    );
    outcome.frames()
}

fn hex(frames: &[Reception]) -> Vec<String> {
    frames.iter().map(|it| it.frame.to_string()).collect()
}

fn times_ms(frames: &[Reception]) -> Vec<i64> {
    let rounded = |it: &Reception| (it.time.unix_nanos() + 500_000) / 1_000_000;
    frames.iter().map(rounded).collect()
}

fn beast(clock: u64, level: u8, frame: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    wire::beast::write(
        clock,
        level,
        frame.parse::<Frame>().unwrap().bytes(),
        &mut bytes,
    );
    bytes
}

/// Bytes that are likely to reach deep into either parser.
fn nearly_a_log() -> impl Strategy<Value = Vec<u8>> {
    let pieces = [
        LONG,
        SHORT,
        "*",
        "@0000002570B2",
        "<",
        ";",
        ",",
        "\"",
        "{",
        "}",
        "\"t\":",
        "time",
        "\n",
        "\r",
        " ",
        ".",
        "-",
        "+",
        ":",
        "2024-06-06T",
        "9999-12-31 ",
        "99:59:59",
        "99999999999999999999",
        "1e308",
        "4",
        "\x1A",
        "\x1A2",
        "\x1A3",
        "1a33",
        "8d 48 ",
        "Jun 6 ",
        "13/06/",
        "10:01:22",
        " PM",
        "[",
        "]",
        "mlat",
        "1717664319",
    ];
    let piece = prop_oneof![
        4 => prop::sample::select(pieces.to_vec()).prop_map(|piece| piece.as_bytes().to_vec()),
        1 => prop::collection::vec(any::<u8>(), 0..24),
    ];
    prop::collection::vec(piece, 0..40).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2_000,
        rng_seed: RngSeed::Fixed(1090),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_bytes_read_the_same_in_any_pieces(bytes in nearly_a_log(), piece in 1..30_usize) {
        for protocol in [Protocol::Beast, Protocol::Avr] {
            prop_assert_eq!(read_in_pieces(protocol, &bytes, piece, options()), read(protocol, &bytes));
        }
    }

    #[test]
    fn no_rubbish_hides_the_frames_that_follow(rubbish in nearly_a_log()) {
        let as_text = [&rubbish[..], b"\n", LONG.as_bytes()].concat();
        prop_assert!(hex(&read(Protocol::Avr, as_text).frames()).contains(&LONG.into()));
        // Rubbish that ends in a lone 1A takes one record with it.
        let as_beast = [rubbish, beast(1, 1, SHORT), beast(2, 1, LONG)].concat();
        prop_assert!(hex(&read(Protocol::Beast, as_beast).frames()).contains(&LONG.into()));
    }
}
