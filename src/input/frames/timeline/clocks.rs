//! The clocks of the receivers in one stream, each tied to the log's time.

use std::cmp::{self, Reverse};
use std::ops::Range;

use crate::input::frames::entry::{NANOS_PER_DAY, NANOS_PER_SECOND};

/// Packets may be logged this far out of order. A longer step needs a look at what follows.
const NEAR_NS: i64 = 2 * NANOS_PER_SECOND;
/// After a reading of zero, a longer step shows that the zero stood for "no clock".
const MAX_STEP_FROM_ZERO_NS: i64 = 60 * NANOS_PER_SECOND;
/// A clock that has been silent for this long, while others ran, has restarted or gone.
const FORGOTTEN_AFTER_NS: i64 = 60 * NANOS_PER_SECOND;
/// Beyond this many, the clock that has been silent longest is forgotten.
const MAX_CLOCKS: usize = 64;

/// What a receiver's clock read at the start of a packet.
#[derive(Clone, Copy, Debug)]
pub(super) struct ClockReading {
    pub(super) receiver: u64,
    pub(super) is_gps: bool,
    pub(super) nanos: i64,
}

#[derive(Clone, Copy, Debug)]
struct Clock {
    last: ClockReading,
    /// The log's time at that reading.
    time: i64,
}

impl Clock {
    /// The log's time, if this clock gave `reading`.
    fn predict(&self, reading: ClockReading) -> Option<i64> {
        let mut step = reading.nanos - self.last.nanos;
        if reading.is_gps && step < -NANOS_PER_DAY / 2 {
            step += NANOS_PER_DAY;
        }
        let is_same = (self.last.receiver, self.last.is_gps) == (reading.receiver, reading.is_gps);
        let was_zero = !self.last.is_gps && self.last.nanos < 0;
        (is_same && (!was_zero || step <= MAX_STEP_FROM_ZERO_NS))
            .then(|| self.time.saturating_add(step))
    }
}

/// The one that was read last comes first.
#[derive(Debug, Default)]
pub(super) struct Clocks(Vec<Clock>);

impl Clocks {
    fn predictions(&self, reading: ClockReading) -> impl Iterator<Item = (usize, i64)> {
        let all = self.0.iter().enumerate();
        all.filter_map(move |(index, clock)| Some((index, clock.predict(reading)?)))
    }

    /// The time of a reading that carries on from a known clock at about `now`.
    #[inline(always)]
    pub(super) fn follow(&mut self, reading: ClockReading, now: i64) -> Option<i64> {
        let is_near = |&(_, time): &(usize, i64)| time.abs_diff(now) <= NEAR_NS as u64;
        let (index, time) = self.predictions(reading).find(is_near)?;
        self.advance(index, reading, time);
        Some(time)
    }

    /// The time of any other reading. It ends a silence, unless the readings `ahead` show that
    /// the log's time has stayed behind. In that case it is a new clock's, and is tied to `now`.
    pub(super) fn settle(
        &mut self,
        reading: ClockReading,
        now: i64,
        ahead: impl Iterator<Item = ClockReading> + Clone,
    ) -> i64 {
        (self.0).retain(|clock| now.saturating_sub(clock.time) <= FORGOTTEN_AFTER_NS);
        let is_later =
            |&(_, time): &(usize, i64)| (0..=NANOS_PER_DAY).contains(&time.saturating_sub(now));
        let fits =
            |next, times: Range<i64>| self.predictions(next).any(|(_, it)| times.contains(&it));
        // After a silence, the right clock is the one that the other receivers agree with.
        let support = |time: i64| {
            let near = time - NEAR_NS..time.saturating_add(NEAR_NS);
            ahead
                .clone()
                .filter(|&next| fits(next, near.clone()))
                .count()
        };
        let later = self.predictions(reading).filter(is_later);
        let likeliest = later.reduce(|one, other| {
            cmp::max_by_key(one, other, |&(_, time)| (support(time), Reverse(time)))
        });
        if let Some((index, time)) = likeliest {
            let stays_behind = |next| {
                fits(next, now.saturating_sub(NEAR_NS)..time - NEAR_NS)
                    && !fits(
                        next,
                        time - NEAR_NS..time.saturating_add(FORGOTTEN_AFTER_NS),
                    )
            };
            if !ahead.clone().any(stays_behind) {
                self.advance(index, reading, time);
                return time;
            }
        }
        self.add(reading, now);
        now
    }

    pub(super) fn add(&mut self, last: ClockReading, time: i64) {
        self.0.truncate(MAX_CLOCKS - 1);
        self.0.insert(0, Clock { last, time });
    }

    fn advance(&mut self, index: usize, last: ClockReading, time: i64) {
        if index > 0 {
            self.0.copy_within(..index, 1);
        }
        self.0[0] = Clock { last, time };
    }
}
