use std::time::Duration;

use super::*;
use crate::modes::MLAT_RESULT_CLOCK;

const SECOND: u64 = 12_000_000;

fn stream(clocks: impl IntoIterator<Item = u64>) -> Vec<u8> {
    clocks
        .into_iter()
        .flat_map(|it| beast(it, 0, SHORT))
        .collect()
}

fn clocked(clocks: impl IntoIterator<Item = u64>) -> Vec<i64> {
    times_ms(&read(Protocol::Beast, stream(clocks)).frames())
}

/// What a GPS clock reads this many milliseconds after 11:06:40.
fn gps(ms: u64) -> u64 {
    ((40_000 + ms / 1000) << 30) | (ms % 1000 * 1_000_000)
}

#[test]
fn a_clock_gives_times_across_restarts_silences_and_marks() {
    let [uat, any] = [MLAT_RESULT_CLOCK + 1, (1 << 48) - 1];
    let times = clocked([
        500 * SECOND,
        502 * SECOND,
        uat,
        0,
        any,
        563 * SECOND,
        1,
        1 + SECOND,
    ]);
    assert_eq!(times, [0, 2000, 2000, 2000, 2000, 63_000, 63_000, 64_000]);
    assert_eq!(clocked([0, SECOND]), [0, 1000]);
    assert_eq!(clocked([0, 0, 0, 900 * SECOND]), [0, 1, 2, 2]);
    let first = read(Protocol::Beast, stream([768 + 1200])).frames()[0];
    assert_eq!(first.time.unix_nanos(), 100_000);
}

#[test]
fn several_clocks_and_a_damaged_reading_bend_no_time() {
    for offsets_s in [[0, 3600, 0], [9000, 10, 20], [500, 507, 90_000]] {
        // The receivers take turns in bursts, and all fall silent for a minute.
        let true_ms = |n: u64| 10 * n + if n >= 900 { 60_000 } else { 0 };
        let reading = |n: u64| match n {
            700 => 0x0123_4567_89AB,
            _ => (100 + offsets_s[n as usize / 20 % 3]) * SECOND + true_ms(n) * SECOND / 1000,
        };
        let times = clocked((0..1500).map(reading));
        let errors = times
            .iter()
            .zip(0..)
            .map(|(&time, n)| time.abs_diff(true_ms(n) as i64));
        assert!(errors.max() <= Some(40), "{offsets_s:?}");
    }
}

#[test]
fn a_gps_clock_is_told_from_a_counter_even_beside_one() {
    assert_eq!(clocked((0..400).map(|n| gps(100 * n)))[399], 39_900);
    assert_eq!(clocked((0..400).map(|n| gps(0) + n * SECOND))[399], 399_000);
    let both = (0..1000).flat_map(|n| [gps(10 * n), 50 * SECOND + n * SECOND / 100]);
    assert_eq!(clocked(both)[1999], 9990);
    let midnight = (0..400).map(|n| gps(46_390_000 + 100 * n) % (86_400 << 30));
    assert_eq!(clocked(midnight)[399], 39_900);
}

#[test]
fn the_sizes_of_reads_and_short_waits_change_no_time() {
    let bytes = stream((0..400).map(|n| gps(100 * n)));
    let mut reader = LogReader::new(Protocol::Beast, options());
    let mut packets = Vec::new();
    for (piece, count) in bytes.chunks(7).zip(0..) {
        reader.push(piece, &mut packets);
        reader.waited(Duration::from_millis(10 * count), &mut packets);
    }
    reader.finish(&mut packets);
    assert_eq!(packets, read(Protocol::Beast, bytes).packets);
}

#[test]
fn a_live_pipe_waits_one_second_or_ten_for_a_clock_that_may_be_gps() {
    let released_after_s = |reading: fn(u64) -> u64| {
        let mut reader = LogReader::new(Protocol::Beast, options());
        let mut packets = Vec::new();
        let count = (0..200).find(|&n| {
            reader.push(&beast(reading(n), 0, SHORT), &mut packets);
            reader.waited(Duration::from_millis(100 * n), &mut packets);
            !packets.is_empty()
        });
        let last_s = packets.last().unwrap().time().unix_seconds();
        (count.unwrap() / 10, last_s.round())
    };
    assert_eq!(
        released_after_s(|n| 20 * SECOND + n * SECOND / 10),
        (1, 1.0)
    );
    assert_eq!(released_after_s(|n| gps(100 * n)), (10, 10.0));
}

#[test]
fn readsbs_records_give_dates_and_tell_receivers_apart() {
    // Its 1A are not doubled in a date, and are in an identifier.
    let date = |ms: i64| [&b"\x1A\xE8"[..], &ms.to_le_bytes()].concat();
    let receiver = |id: u8| [&b"\x1A\xE3\x1A\x1A\0\0\0\0\0\0"[..], &[id]].concat();
    let dated = [
        date(0x18F_1A33_1A1A),
        receiver(1),
        stream([5, 900 * SECOND]),
    ]
    .concat();
    let outcome = read(Protocol::Beast, dated);
    assert_eq!(
        (times_ms(&outcome.frames()), &*outcome.warnings),
        (vec![0x18F_1A33_1A1A; 2], "")
    );
    let two = [
        receiver(1),
        stream([9 * SECOND]),
        receiver(2),
        stream([90 * SECOND]),
    ]
    .concat();
    assert_eq!(times_ms(&read(Protocol::Beast, two).frames()), [0, 0]);
}
