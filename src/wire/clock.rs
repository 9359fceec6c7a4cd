//! The 48-bit clock of Beast and AVR: a 12 MHz counter, a GPS time of day, or a mark.
//!
//! The facts are those of dump1090, readsb (`readsb.h`) and mlat-client (`modes_reader.c`).

use std::ops::RangeInclusive;

use crate::modes::{Frame, MLAT_RESULT_CLOCK};

/// The rate of the counter.
pub(crate) const COUNTER_HZ: f64 = 12e6;
const TICKS_PER_MICROSECOND: i128 = 12;
pub(crate) const MASK: u64 = (1 << 48) - 1;
/// A counter is read at the end of data bit 56, which is this long after the preamble starts.
pub(crate) const BIT_56_END_NS: i64 = 64_000;
/// A GPS clock is read at the end of the frame, and a long frame lasts this long.
const LONG_FRAME_NS: i64 = 120_000;
/// A Mode A/C reply is timed at its F2 pulse, which follows F1 by this much.
pub(crate) const F2_NS: i64 = 20_300;

/// A GPS clock has the second of the day above this many bits of nanoseconds.
const GPS_NANOS_BITS: u32 = 30;
const NANOS_PER_SECOND: i64 = 1_000_000_000;
/// With a leap second.
const LAST_SECOND_OF_DAY: u64 = 86_400;

/// readsb's mark on a frame that must not be passed on.
pub(crate) const NO_FORWARD: u64 = 0xFF00_4D4C_4160;
/// Multilateration results, converted UAT, and the other marks up to [`NO_FORWARD`].
const MARKS: RangeInclusive<u64> = MLAT_RESULT_CLOCK..=NO_FORWARD;

/// Whether the value says where a frame came from, and not when.
pub(crate) fn is_mark(clock: u64) -> bool {
    // readsb's thinned dumps put all ones in place of every reading.
    MARKS.contains(&clock) || clock == MASK
}

/// Whether the value is a reading of a clock. Zero stands for a receiver that has none.
pub(crate) fn is_time(clock: u64) -> bool {
    clock != 0 && !is_mark(clock)
}

/// What a counter reads this long after it read zero.
pub(crate) fn counter_at(nanos: i64) -> u64 {
    (i128::from(nanos) * TICKS_PER_MICROSECOND / 1000) as u64 & MASK
}

/// The nanoseconds since a counter read zero.
pub(crate) fn counter_nanos(clock: u64) -> i64 {
    ((clock & MASK) * 1000 / TICKS_PER_MICROSECOND as u64) as i64
}

/// The second of the day and the nanoseconds within it, if a GPS clock could read so.
pub(crate) fn gps_fields(clock: u64) -> Option<(i64, i64)> {
    let (second, nanos) = (clock >> GPS_NANOS_BITS, clock & ((1 << GPS_NANOS_BITS) - 1));
    let is_possible = second <= LAST_SECOND_OF_DAY && (nanos as i64) < NANOS_PER_SECOND;
    is_possible.then_some((second as i64, nanos as i64))
}

/// The nanoseconds from midnight UTC to the start of `frame`, by a GPS clock.
pub(crate) fn gps_start_nanos(clock: u64, frame: &Frame) -> Option<i64> {
    let (second, nanos) = gps_fields(clock)?;
    let length_ns = match frame.is_long() {
        true => LONG_FRAME_NS,
        false => BIT_56_END_NS,
    };
    Some(second * NANOS_PER_SECOND + nanos - length_ns)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_counter_ticks_twelve_times_a_microsecond_and_wraps_at_48_bits() {
        assert_eq!(counter_at(NANOS_PER_SECOND), 12_000_000);
        assert_eq!(counter_nanos(12_000_012), 1_000_001_000);
        assert_eq!(counter_at(i64::MAX) >> 48, 0);
    }

    #[test]
    fn a_gps_clock_marks_the_end_of_the_frame() {
        let short = "5D4840D6F8740F".parse().unwrap();
        assert_eq!(
            gps_start_nanos(2 << 30 | 64_005, &short),
            Some(2_000_000_005)
        );
        assert_eq!(gps_start_nanos(1_000_000_000, &short), None);
    }
}
