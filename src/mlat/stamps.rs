//! One station's timestamps, made into a time that runs on across restarts and midnight.

use std::collections::VecDeque;

use super::station::ClockKind;
use crate::modes::Frame;
use crate::time::Timestamp;
use crate::wire::clock;

const SECOND: i64 = 1_000_000_000;
const HOUR: i64 = 3600 * SECOND;
const DAY: i64 = 24 * HOUR;
/// Overlapping frames may be listed out of order by this much.
const MAX_DISORDER: i64 = 10_000_000;
/// A longer step waits for the next stamp to confirm it, as one damaged stamp looks the same.
const MAX_PLAIN_STEP: i64 = SECOND;
/// A live clock that gains more than this on the wall clock has jumped. Delays vary by less.
const MAX_GAIN: i64 = 5 * SECOND;
/// A longer silence in a file is taken for a restart of the clock.
const MAX_GAP: i64 = HOUR;

/// A frame's timestamp, as its station gives it.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stamp {
    /// The 48 bits of a Beast record, which mark a point inside the frame or its end.
    Beast(u64),
    /// Nanoseconds at the start of the preamble: of the day for GPS, or else from any zero.
    Start(Option<i64>),
}

/// A frame on its station's own time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stamped {
    pub(super) frame: Frame,
    /// The start of the preamble.
    pub(super) local: Timestamp,
    /// The wall time at which it was read.
    pub(super) received: Timestamp,
    /// The clock broke off before this frame, so what was known of it is void.
    pub(super) restarted: bool,
}

/// A frame with its stamp in nanoseconds, from wherever the station's clock starts.
#[derive(Clone, Copy)]
struct RawFrame {
    frame: Frame,
    nanos: i64,
    received: Timestamp,
}

pub(super) struct Stamps {
    kind: ClockKind,
    live: bool,
    last: Option<(RawFrame, Timestamp)>,
    unconfirmed: Option<RawFrame>,
    /// Frames dropped because their stamp was missing or made no sense.
    pub(super) bad: u64,
}

/// The instant at which a set of files starts.
pub(super) struct Start {
    pub(super) time: Timestamp,
    /// What the user gave.
    given: Timestamp,
    /// A GPS stamp has set the time of day.
    from_gps: bool,
}

impl Start {
    pub(super) fn new(time: Timestamp) -> Self {
        Self {
            time,
            given: time,
            from_gps: false,
        }
    }

    /// Dates a file's first GPS stamp: on the day of the start, unless it is just across midnight.
    fn date(&mut self, nanos_of_day: i64) -> Timestamp {
        let nearest = within_half_a_day(nanos_of_day - self.time.nanos_of_day());
        // A start at midnight names only a day.
        let is_near = nearest.abs() < HOUR && (self.from_gps || self.given.nanos_of_day() != 0);
        let time = match is_near {
            true => later(self.time, nearest),
            false => later(self.given, nanos_of_day - self.given.nanos_of_day()),
        };
        if !std::mem::replace(&mut self.from_gps, true) || (is_near && time < self.time) {
            self.time = time;
        }
        time
    }
}

impl Stamps {
    pub(super) fn new(kind: ClockKind, live: bool) -> Self {
        Self {
            kind,
            live,
            last: None,
            unconfirmed: None,
            bad: 0,
        }
    }

    /// Adds the frame to `queue`, now or once the next stamp confirms its own.
    pub(super) fn push(
        &mut self,
        (frame, stamp): (Frame, Stamp),
        received: Timestamp,
        start: &mut Start,
        queue: &mut VecDeque<Stamped>,
    ) {
        let Some(nanos) = self.preamble_nanos(frame, stamp) else {
            self.bad += 1;
            return;
        };
        let raw = RawFrame {
            frame,
            nanos,
            received,
        };
        if let Some(held) = self.unconfirmed.take() {
            if (-MAX_DISORDER..MAX_GAP).contains(&self.step(held, raw)) && !self.follows_last(raw) {
                queue.push_back(self.accept(held, start));
            } else {
                self.bad += 1;
            }
        }
        if self.follows_last(raw) || (self.live && self.last.is_none()) {
            queue.push_back(self.accept(raw, start));
        } else {
            self.unconfirmed = Some(raw);
        }
    }

    /// The frame that was waiting for another, at the end of the input.
    pub(super) fn finish(&mut self, start: &mut Start) -> Option<Stamped> {
        let held = self.unconfirmed.take()?;
        Some(self.accept(held, start))
    }

    fn preamble_nanos(&self, frame: Frame, stamp: Stamp) -> Option<i64> {
        match (stamp, self.kind) {
            (Stamp::Beast(stamp), _) if !clock::is_time(stamp) => None,
            (Stamp::Beast(stamp), ClockKind::FreeRunning) => {
                Some(clock::counter_nanos(stamp) - clock::BIT_56_END_NS)
            }
            (Stamp::Beast(stamp), ClockKind::Gps) => clock::gps_start_nanos(stamp, &frame),
            // The bound keeps the difference of two stamps from overflowing.
            (Stamp::Start(nanos), ClockKind::FreeRunning) => {
                nanos.filter(|nanos| (0..i64::MAX / 2).contains(nanos))
            }
            (Stamp::Start(nanos), ClockKind::Gps) => {
                nanos.filter(|nanos| (-SECOND..DAY + SECOND).contains(nanos))
            }
        }
    }

    fn step(&self, from: RawFrame, to: RawFrame) -> i64 {
        match self.kind {
            ClockKind::FreeRunning => to.nanos - from.nanos,
            ClockKind::Gps => within_half_a_day(to.nanos - from.nanos),
        }
    }

    /// The wall time between two frames, which means nothing for a file.
    fn elapsed(&self, from: RawFrame, to: RawFrame) -> i64 {
        let nanos = to.received.unix_nanos() - from.received.unix_nanos();
        if self.live { nanos } else { 0 }
    }

    fn follows_last(&self, raw: RawFrame) -> bool {
        self.last.is_some_and(|(last, _)| {
            let longest = MAX_PLAIN_STEP + self.elapsed(last, raw);
            (-MAX_DISORDER..longest).contains(&self.step(last, raw))
        })
    }

    fn accept(&mut self, raw: RawFrame, start: &mut Start) -> Stamped {
        let (local, restarted) = match (self.last, self.kind) {
            (_, ClockKind::Gps) if self.live && !self.follows_last(raw) => {
                let ahead = within_half_a_day(raw.nanos - raw.received.nanos_of_day());
                (later(raw.received, ahead), false)
            }
            (None, ClockKind::Gps) => (start.date(raw.nanos), false),
            (None, ClockKind::FreeRunning) if self.live => (raw.received, false),
            (None, ClockKind::FreeRunning) => (start.time, false),
            (Some((last, local)), kind) => {
                let (step, elapsed) = (self.step(last, raw), self.elapsed(last, raw));
                let longest = elapsed + if self.live { MAX_GAIN } else { MAX_GAP };
                let runs_on = kind == ClockKind::Gps || (-MAX_DISORDER..longest).contains(&step);
                (later(local, if runs_on { step } else { elapsed }), !runs_on)
            }
        };
        self.last = Some((raw, local));
        Stamped {
            frame: raw.frame,
            local,
            received: raw.received,
            restarted,
        }
    }
}

fn within_half_a_day(nanos: i64) -> i64 {
    (nanos + DAY / 2).rem_euclid(DAY) - DAY / 2
}

/// The instant `nanos` after `time`.
pub(super) fn later(time: Timestamp, nanos: i64) -> Timestamp {
    Timestamp::from_unix_nanos(time.unix_nanos().saturating_add(nanos))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::modes::MLAT_RESULT_CLOCK;

    /// The local times in milliseconds of a file's frames, negated after a restart.
    fn local_ms(kind: ClockKind, stamps: &[u64]) -> (Vec<i64>, u64) {
        let frame = "5D4840D6F8740F".parse().unwrap();
        let (mut reader, mut queue) = (Stamps::new(kind, false), VecDeque::new());
        let mut start = Start::new(Timestamp::default());
        for &stamp in stamps {
            reader.push(
                (frame, Stamp::Beast(stamp)),
                Timestamp::default(),
                &mut start,
                &mut queue,
            );
        }
        queue.extend(reader.finish(&mut start));
        let sign = |stamped: &Stamped| if stamped.restarted { -1 } else { 1 };
        let times = queue
            .iter()
            .map(|s| sign(s) * (s.local.unix_nanos() + 500_000) / 1_000_000);
        (times.collect(), reader.bad)
    }

    fn free_running(milliseconds: &[u64]) -> (Vec<i64>, u64) {
        let ticks: Vec<u64> = milliseconds.iter().map(|ms| ms * 12_000).collect();
        local_ms(ClockKind::FreeRunning, &ticks)
    }

    #[test]
    fn one_damaged_stamp_costs_one_frame() {
        assert_eq!(
            free_running(&[500, 510, 90_000, 520, 1, 530]),
            (vec![0, 10, 20, 30], 2)
        );
        assert_eq!(free_running(&[90_000, 500, 510]), (vec![0, 10], 1));
    }

    #[test]
    fn a_gap_is_kept_and_a_restart_is_bridged() {
        assert_eq!(
            free_running(&[500, 510, 9500, 19_500]).0,
            [0, 10, 9000, 19_000]
        );
        assert_eq!(free_running(&[500, 510, 3, 8]).0, [0, 10, -10, 15]);
    }

    #[test]
    fn gps_time_runs_on_past_midnight() {
        let stamps = [86_399 << 30, 500_000_000, 90_000 << 30, 1 << 30];
        let expected = vec![86_399_000, 86_400_500, 86_401_000];
        assert_eq!(local_ms(ClockKind::Gps, &stamps), (expected, 1));
    }

    #[test]
    fn a_multilateration_result_is_no_arrival() {
        let stamps = [MLAT_RESULT_CLOCK, MLAT_RESULT_CLOCK, 0, 0];
        assert_eq!(local_ms(ClockKind::FreeRunning, &stamps), (vec![], 4));
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), ..Config::default() })]

        #[test]
        fn every_frame_is_timed_or_counted(stamps: Vec<u64>, gps: bool) {
            let kind = if gps { ClockKind::Gps } else { ClockKind::FreeRunning };
            let (times, bad) = local_ms(kind, &stamps);
            prop_assert_eq!(times.len() + bad as usize, stamps.len());
        }
    }
}
