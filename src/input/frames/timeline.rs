//! When each frame of a log was heard: by its time, by its receiver's clock, or by estimate.

use std::time::Duration;

use rustc_hash::FxHashSet;

use super::{Entry, LoggedTime};
use crate::modes::{Address, Frame, Message};
use crate::time::Timestamp;
use crate::wire::clock::{self, BIT_56_END_NS};

const NANOS_PER_SECOND: i64 = 1_000_000_000;
/// A clock that first reads less than this was started with the log.
const STARTED_WITH_LOG_NS: i64 = NANOS_PER_SECOND;
/// The steps of a clock that has not been restarted. Frames may be logged slightly out of order.
const STEPS_NS: std::ops::RangeInclusive<i64> = -2 * NANOS_PER_SECOND..=86_400 * NANOS_PER_SECOND;
/// After a reading of zero, a longer step shows that the zero stood for "no clock".
const MAX_STEP_FROM_ZERO_NS: i64 = 60 * NANOS_PER_SECOND;

/// Keeps frames without times in order.
const FRAME_STEP: Duration = Duration::from_millis(1);
/// An aircraft sends its position twice a second.
const POSITION_STEP: Duration = Duration::from_millis(500);

pub(super) struct Timeline {
    start: Timestamp,
    /// The time of the last frame.
    now: Option<Timestamp>,
    /// Some frame has had a time or a clock.
    is_timed: bool,
    /// The last reading of the clock, and the time that it stood for.
    anchor: Option<(i64, Timestamp)>,
    clock_kind: ClockKind,
    /// When the current round of positions began, and who has sent one in it. A round lasts at
    /// most 500 frames, which bounds the set.
    round: (Timestamp, FxHashSet<Address>),
}

impl Timeline {
    pub(super) fn new(start: Timestamp) -> Self {
        Self {
            start,
            now: None,
            is_timed: false,
            anchor: None,
            clock_kind: ClockKind::default(),
            round: (start, FxHashSet::default()),
        }
    }

    /// Looks ahead at the entries that are about to be timed.
    pub(super) fn survey(&mut self, entries: &[Entry]) {
        let was_gps = self.clock_kind.is_gps();
        let clocks = entries.iter().filter_map(|entry| entry.clock);
        for clock in clocks.filter(|&clock| clock::is_time(clock)) {
            self.clock_kind.note(clock);
        }
        if self.clock_kind.is_gps() != was_gps {
            self.anchor = None;
        }
    }

    /// The frame's time, and whether it is an estimate.
    pub(super) fn time_of(&mut self, entry: &Entry) -> (Timestamp, bool) {
        let stated = match entry.time {
            Some(LoggedTime::Date(time)) => Some(time),
            Some(LoggedTime::Offset(nanos)) => Some(shifted(self.start, nanos)),
            None => entry
                .clock
                .and_then(|clock| self.by_clock(clock, &entry.frame)),
        };
        // A first reading of zero may turn out to be how the receiver says that it has no clock.
        self.is_timed |= stated.is_some() && entry.clock != Some(0);
        let time = stated.unwrap_or_else(|| self.estimate(&entry.frame));
        self.now = Some(time);
        (time, stated.is_none())
    }

    fn by_clock(&mut self, clock: u64, frame: &Frame) -> Option<Timestamp> {
        if clock::is_mark(clock) || clock == 0 && self.now.is_some() {
            return None;
        }
        let reading_ns = self.clock_kind.nanos(clock, frame)?;
        let follows = |&(last_ns, _): &(i64, Timestamp)| {
            STEPS_NS.contains(&(reading_ns - last_ns))
                && (last_ns != 0 || reading_ns <= MAX_STEP_FROM_ZERO_NS)
        };
        let time = match (self.anchor.filter(follows), self.now) {
            (Some((last_ns, last_time)), _) => shifted(last_time, reading_ns - last_ns),
            (None, Some(now)) => now,
            (None, None) if reading_ns < STARTED_WITH_LOG_NS => {
                shifted(self.start, (reading_ns - BIT_56_END_NS).max(0))
            }
            (None, None) => self.start,
        };
        self.anchor = Some((reading_ns, time));
        Some(time)
    }

    /// The least time that the frames so far can have taken.
    fn estimate(&mut self, frame: &Frame) -> Timestamp {
        let mut time = match self.now {
            Some(now) if self.is_timed => return now,
            Some(now) => now + FRAME_STEP,
            None => self.start,
        };
        if let Some(message) = Message::decode(frame)
            .ok()
            .filter(|message| message.cpr().is_some())
        {
            let (began, senders) = &mut self.round;
            let due = *began + POSITION_STEP;
            if time >= due || senders.contains(&message.address) {
                time = time.max(due);
                *began = time;
                senders.clear();
            }
            senders.insert(message.address);
        }
        time
    }
}

fn shifted(time: Timestamp, nanos: i64) -> Timestamp {
    Timestamp::from_unix_nanos(time.unix_nanos().saturating_add(nanos))
}

/// A 12 MHz counter spends 7 % of its time on values that a GPS clock skips. It can miss them all
/// in this many readings, across this many of the seconds' carries, only by a rare chance.
const GPS_READINGS: u64 = 150;
const GPS_CARRIES: u64 = 2;

/// Tells a GPS clock from a 12 MHz counter, which nothing in the stream does.
#[derive(Default)]
struct ClockKind {
    readings: u64,
    carries: u64,
    last_second: Option<i64>,
    is_counter: bool,
}

impl ClockKind {
    fn note(&mut self, clock: u64) {
        let Some((second, _)) = clock::gps_fields(clock) else {
            // Once it is plain, one damaged reading changes nothing.
            self.is_counter |= !self.is_gps();
            return;
        };
        self.readings += 1;
        self.carries += u64::from(
            self.last_second
                .replace(second)
                .is_some_and(|last| second == last + 1),
        );
    }

    fn is_gps(&self) -> bool {
        !self.is_counter && self.readings >= GPS_READINGS && self.carries >= GPS_CARRIES
    }

    /// The reading at the end of bit 56, unless this kind of clock cannot read so.
    fn nanos(&self, reading: u64, frame: &Frame) -> Option<i64> {
        match self.is_gps() {
            true => Some(clock::gps_start_nanos(reading, frame)? + BIT_56_END_NS),
            false => Some(clock::counter_nanos(reading)),
        }
    }
}
