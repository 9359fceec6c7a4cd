use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::time::Timestamp;

/// A CAT019 message with its three mandatory items.
const SOUND: [u8; 10] = [19, 0, 10, 0xe0, 1, 2, 2, 0x40, 0x50, 0x60];
const CAT048: [u8; 6] = [48, 0, 6, 0x80, 1, 2];

/// 10:00:00.25 on 6 June 2024.
const TIME: Timestamp = Timestamp::from_unix_nanos(1_717_668_000_250_000_000);

fn read(bytes: &[u8], chunk: usize) -> Vec<Found> {
    let mut reader = StreamReader::new(Edition::Cat020V1_10, Edition::Cat021V2_4);
    let pieces = bytes.chunks(chunk).chain([&[][..]]);
    pieces
        .flat_map(|piece| reader.push(piece).unwrap())
        .collect()
}

/// One letter for each block: `r`ecords, `o`ther or `d`amaged. How the bytes come changes nothing.
fn kinds(parts: &[&[u8]]) -> String {
    let [whole, singly] = [usize::MAX, 1].map(|chunk| {
        let letter = |found: &Found| match found.block {
            Block::Records(_) => 'r',
            Block::OtherCategory(_) => 'o',
            Block::Damaged { .. } => 'd',
        };
        read(&parts.concat(), chunk)
            .iter()
            .map(letter)
            .collect::<String>()
    });
    assert_eq!(whole, singly);
    whole
}

#[test]
fn ioss_is_read_with_its_times_and_past_damage() {
    let mut frame = Vec::new();
    Recorder::new(Framing::Ioss).write(&SOUND, TIME, &mut frame);
    assert_eq!(frame[..8], [0, 22, 0, 0, 0, 0x36, 0xee, 0x99]);
    let numbered = [&[0, 26, 0, 0, 0, 7], &frame[2..]].concat();
    for (frame, offset) in [(frame, 8), (numbered, 12)] {
        let first = &read(&frame, 5)[0];
        assert_eq!(
            (first.offset, first.time),
            (offset, Some(RecordedTime::OfDay(36_000.25)))
        );
        assert_eq!(kinds(&[&frame, &frame[3..], &frame, &frame[..15]]), "rdrd");
    }
}

#[test]
fn rff_is_read_with_each_style_of_date() {
    let frame = [&[250, 0, 0, 0, 16, 0], &SOUND[..], &CAT048].concat();
    let (june_6, july_6) = (TIME, TIME.plus_seconds(30.0 * 86_400.0));
    for (date, time) in [
        ("2024-06-06 10:00:00", RecordedTime::Dated(june_6)),
        ("06/07/24 10:00:00", RecordedTime::Dated(july_6)),
        (" 07/06/24 10:00:00", RecordedTime::Dated(july_6)),
        ("", RecordedTime::Elapsed(0.25)),
    ] {
        let mut header = date.as_bytes().to_vec();
        header.resize(128, 0);
        assert_eq!(read(&[&header[..], &frame].concat(), 7)[0].time, Some(time));
        assert_eq!(kinds(&[&header, &frame, &frame[2..], &frame]), "rodro");
    }
}

#[test]
fn other_categories_are_skipped_by_their_length() {
    assert_eq!(kinds(&[&CAT048, &SOUND, &CAT048, &CAT048]), "oroo");
}

#[test]
fn a_wrong_length_costs_only_its_own_block() {
    for category in [19, 48] {
        for length in (0..40)
            .chain([255])
            .filter(|length| !(3..=10).contains(length))
        {
            let wrong = [&[category, 0, length], &SOUND[3..]].concat();
            let found = kinds(&[&SOUND, &wrong, &SOUND, &SOUND, &SOUND]);
            assert_eq!(found, "rdrrr", "{category} {length}");
        }
    }
}

#[test]
fn a_stream_may_start_and_end_inside_a_block() {
    assert_eq!(kinds(&[&SOUND[4..], &SOUND, &SOUND[..7]]), "drd");
    assert_eq!(kinds(&[&SOUND, &SOUND[..2]]), "rd");
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(5), ..Config::default() })]

    #[test]
    fn the_blocks_after_any_rubbish_are_read(rubbish: Vec<u8>) {
        prop_assert!(kinds(&[&SOUND, &rubbish, &SOUND, &SOUND]).ends_with("rr"));
    }
}
