//! When each packet of a log was heard: by its logged time, by its receiver's clock, or by estimate.
//!
//! The first packets are held until it is known whether the log runs backwards and what kind of
//! clock it has (`gps`). After that a packet waits only if its time jumps, since the next ones
//! show whether that is a silence, a wrong time or another receiver's clock (`clocks`).

mod clocks;
mod estimate;
mod gps;

use std::collections::VecDeque;
use std::time::Duration;

use super::entry::{Entry, LoggedTime, NANOS_PER_SECOND};
use crate::text::{grouped, plural};
use crate::time::Timestamp;
use crate::wire::Packet;
use crate::wire::clock::{self, BIT_56_END_NS, F2_NS};
use clocks::{ClockReading, Clocks};
use estimate::Estimator;
use gps::ClockKinds;

/// How many packets the first decisions rest on: over a second of the busiest receiver.
const SURVEYED_PACKETS: usize = 4096;
/// The longest log that is turned round in memory, in about 100 MB.
const MAX_REVERSED_PACKETS: usize = 1_000_000;
/// How far to look past a jump of a clock. Merged feeds alternate in bursts of up to this length.
const CLOCK_LOOK_AHEAD: usize = 256;
/// How many of the next rows vote on whether a logged time is wrong.
const VOTERS: usize = 4;
/// A logged time that lies this far from its neighbours' is wrong. It is half the time after which
/// aircraft expire, and more than the disorder in logs that are merged from many receivers.
const OUTLIER_NS: u64 = 30 * NANOS_PER_SECOND as u64;
/// A longer step back is reported.
const DISORDER_NS: i64 = 5 * NANOS_PER_SECOND;
/// A clock that first reads less than this was started with the log.
const STARTED_WITH_LOG_NS: i64 = NANOS_PER_SECOND;

/// How long a live pipe's packets wait for those that follow.
pub(super) const LEAST_PATIENCE: Duration = Duration::from_secs(1);
/// The wait at the start, for a clock that may be GPS: as a counter it outruns real time.
const MOST_PATIENCE: Duration = Duration::from_secs(10);
/// A live counter outruns the wait by less than this factor, and a GPS clock by 83.
const OUTRUNS: u32 = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Surveying,
    Reversing,
    Flowing,
}

/// How a packet's time was come by.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Basis {
    Logged,
    Estimated,
    /// Estimated, though the log seems to have known better.
    Doubtful,
}

#[derive(Default)]
pub(super) struct Timeline {
    phase: Phase,
    /// Each entry with the group of its clock.
    queue: VecDeque<(Entry, usize)>,
    /// The time of the last packet.
    now: Option<i64>,
    /// Some packet has had a time or a clock.
    is_timed: bool,
    kinds: ClockKinds,
    clocks: Clocks,
    estimator: Estimator,
    wrong_times: u64,
    steps_back: u64,
    description: Option<&'static str>,
    warning: Option<String>,
}

impl Timeline {
    #[inline(always)]
    pub(super) fn push(&mut self, entry: Entry, packets: &mut Vec<Packet>) {
        let reading = entry.clock().filter(|&reading| clock::is_time(reading));
        let group = reading.map_or(0, |reading| self.kinds.note(reading));
        if self.phase == Phase::Flowing
            && self.queue.is_empty()
            && let Some(settled) = self.time_of(&entry, group, false)
        {
            return self.hand_on(entry.packet, settled, packets);
        }
        self.hold(entry, group, packets);
    }

    fn hold(&mut self, entry: Entry, group: usize, packets: &mut Vec<Packet>) {
        self.queue.push_back((entry, group));
        match self.phase {
            Phase::Surveying if self.queue.len() >= SURVEYED_PACKETS => self.end_survey(8),
            Phase::Reversing if self.queue.len() > MAX_REVERSED_PACKETS => {
                self.phase = Phase::Flowing;
                self.warning = Some(format!(
                    "the log runs backwards, and has too many frames to be put in order (the limit \
                     is {}), so its tracks will be wrong; reverse its lines first, as `tac` does",
                    grouped(MAX_REVERSED_PACKETS as u64)
                ));
            }
            _ => {}
        }
        self.release(false, packets);
    }

    pub(super) fn is_holding(&self) -> bool {
        !self.queue.is_empty()
    }

    /// Releases what is held, unless more is worth waiting for than the `time` so far.
    pub(super) fn waited(&mut self, time: Duration, packets: &mut Vec<Packet>) {
        if self.phase == Phase::Surveying && self.is_holding() {
            if time >= MOST_PATIENCE {
                self.kinds.hurry();
            } else if time < self.kinds.open_span() / OUTRUNS {
                return;
            }
            self.end_survey(8);
        }
        self.release(true, packets);
    }

    pub(super) fn finish(&mut self, packets: &mut Vec<Packet>) {
        if self.phase == Phase::Surveying && self.is_holding() {
            self.kinds.hurry();
            self.end_survey(1);
        }
        if self.phase == Phase::Reversing {
            self.queue.make_contiguous().reverse();
            self.phase = Phase::Flowing;
            self.warning = Some("the log runs backwards, so it is read from its end".into());
        }
        self.release(true, packets);
    }

    /// What the times rest on, once, to follow the name of the log's form.
    pub(super) fn take_description(&mut self) -> Option<&'static str> {
        self.description.take()
    }

    pub(super) fn take_warning(&mut self) -> Option<String> {
        self.warning.take()
    }

    pub(super) fn problems(&self) -> impl Iterator<Item = String> {
        let wrong = (self.wrong_times > 0).then(|| {
            let times = plural(self.wrong_times, "time");
            format!("ignored {times} more than 30 s from those of the rows around")
        });
        let back = (self.steps_back > 0).then(|| {
            let places = plural(self.steps_back, "place");
            format!("the time runs backwards in {places}; if tracks have gaps there, sort the log by time")
        });
        wrong.into_iter().chain(back)
    }

    /// The log runs backwards if its time falls at least `least_falls` times, and seldom rises.
    fn end_survey(&mut self, least_falls: usize) {
        let entries = || self.queue.iter().map(|(entry, _)| entry);
        let times: Vec<_> = entries().filter_map(Entry::nanos).collect();
        let clocks = entries().filter_map(Entry::clock);
        let clocks: Vec<_> = clocks
            .filter(|&it| clock::is_time(it))
            .map(|it| it as i64)
            .collect();
        // A few readings that fall may be those of different receivers.
        let (values, least_falls) = match times.len() >= clocks.len() {
            true => (&times, least_falls),
            false => (&clocks, least_falls.max(3)),
        };
        let count = |order| {
            values
                .windows(2)
                .filter(|it| it[1].cmp(&it[0]) == order)
                .count()
        };
        let (falls, rises) = (
            count(std::cmp::Ordering::Less),
            count(std::cmp::Ordering::Greater),
        );
        self.phase = match falls >= least_falls && falls > 4 * rises {
            true => Phase::Reversing,
            false => Phase::Flowing,
        };
        let is_gps =
            |(entry, group): &(Entry, usize)| entry.clock().is_some() && self.kinds.is_gps(*group);
        self.description = Some(if !times.is_empty() {
            "with its own dates"
        } else if clocks.is_empty() {
            "without times, so they are estimated"
        } else if self.queue.iter().any(is_gps) {
            "timed by its receiver's GPS clock"
        } else {
            "timed by its receiver's 12 MHz clock"
        });
    }

    /// Hands on each packet whose time is settled. `is_final` says that no more can be waited for.
    fn release(&mut self, is_final: bool, packets: &mut Vec<Packet>) {
        while self.phase == Phase::Flowing
            && let Some((entry, group)) = self.queue.pop_front()
        {
            let Some(settled) = self.time_of(&entry, group, is_final) else {
                return self.queue.push_front((entry, group));
            };
            self.hand_on(entry.packet, settled, packets);
        }
    }

    #[inline(always)]
    fn hand_on(&mut self, packet: Packet, (time, basis): (i64, Basis), packets: &mut Vec<Packet>) {
        self.now = Some(time);
        // A packet that is changed and then copied stalls the CPU, so it is changed in its place.
        packets.push(packet);
        let Some(packet) = packets.last_mut() else {
            return;
        };
        *packet.time_mut() = Timestamp::from_unix_nanos(time);
        match packet {
            Packet::ModeS(reception) => {
                reception.time_estimated = basis != Basis::Logged;
                reception.time_doubtful = basis == Basis::Doubtful;
            }
            Packet::Uat(reception) => reception.time_estimated = basis != Basis::Logged,
            Packet::ModeAc(_) => {}
        }
    }

    /// The time of the entry that comes before all in the queue. `None` if the queue must grow first.
    #[inline(always)]
    fn time_of(&mut self, entry: &Entry, group: usize, is_final: bool) -> Option<(i64, Basis)> {
        let logged = entry.time;
        if let LoggedTime::At(time) = logged {
            return self.checked(time, is_final);
        }
        // A first reading of zero may turn out to be how the receiver says that it has no clock.
        let is_zero = entry.clock() == Some(0);
        if let Some(reading) = self
            .reading(entry, group)
            .filter(|_| !is_zero || self.now.is_none())
        {
            self.is_timed |= !is_zero;
            let time = self.by_clock(reading, entry.nanos(), is_final)?;
            return Some((time, Basis::Logged));
        }
        let packet = &entry.packet;
        let first_logged = || entry.nanos().or_else(|| self.times().next());
        let time = match (logged, self.now.or_else(first_logged)) {
            (LoggedTime::Coarse(start), now) => start.max(self.estimator.next(now, packet)),
            (_, Some(now)) if self.is_timed || self.now.is_none() => now,
            (_, now) => self.estimator.next(now, packet),
        };
        let is_expected = logged == LoggedTime::Absent;
        Some((
            time,
            if is_expected {
                Basis::Estimated
            } else {
                Basis::Doubtful
            },
        ))
    }

    fn times(&self) -> impl Iterator<Item = i64> {
        self.queue.iter().filter_map(|(entry, _)| entry.nanos())
    }

    /// A logged time, unless the rows before and after it agree that it is wrong.
    fn checked(&mut self, time: i64, is_final: bool) -> Option<(i64, Basis)> {
        self.is_timed = true;
        if self.now.is_none_or(|now| time.abs_diff(now) > OUTLIER_NS) {
            let voters: Vec<_> = self.times().take(VOTERS).collect();
            if voters.len() < VOTERS && self.queue.len() < CLOCK_LOOK_AHEAD && !is_final {
                return None;
            }
            // The first row has nothing before it, so it is wrong only if it is too late.
            let earlier = voters
                .first()
                .filter(|&&next| next < time && voters.len() > 1);
            if let Some(&expected) = self.now.as_ref().or(earlier) {
                let disagrees = |&&next: &&i64| {
                    next.abs_diff(time) > OUTLIER_NS
                        && next.abs_diff(expected) < next.abs_diff(time)
                        && (next < time) == (expected < time)
                };
                let against = voters.iter().filter(disagrees).count();
                if against > 0 && 2 * against >= voters.len() {
                    self.wrong_times += 1;
                    return Some((expected, Basis::Doubtful));
                }
            }
        }
        let step = self.now.map_or(0, |now| time.saturating_sub(now));
        self.steps_back += u64::from(step < -DISORDER_NS);
        Some((time, Basis::Logged))
    }

    #[inline(always)]
    fn by_clock(
        &mut self,
        reading: ClockReading,
        logged: Option<i64>,
        is_final: bool,
    ) -> Option<i64> {
        let Some(now) = self.now else {
            let is_new = !reading.is_gps && reading.nanos < STARTED_WITH_LOG_NS;
            let own_start = if is_new { reading.nanos.max(0) } else { 0 };
            let time = logged.or_else(|| self.times().next()).unwrap_or(own_start);
            self.clocks.add(reading, time);
            return Some(time);
        };
        (self.clocks.follow(reading, now)).or_else(|| self.after_jump(reading, now, is_final))
    }

    #[cold]
    fn after_jump(&mut self, reading: ClockReading, now: i64, is_final: bool) -> Option<i64> {
        if self.queue.len() < CLOCK_LOOK_AHEAD && !is_final {
            return None;
        }
        let mut clocks = std::mem::take(&mut self.clocks);
        let ahead = self.queue.iter().take(CLOCK_LOOK_AHEAD);
        let ahead = ahead.filter(|(entry, _)| entry.clock() != Some(0));
        let ahead = ahead.filter_map(|(entry, group)| self.reading(entry, *group));
        let time = clocks.settle(reading, now, ahead);
        self.clocks = clocks;
        Some(time)
    }

    #[inline(always)]
    fn reading(&self, entry: &Entry, group: usize) -> Option<ClockReading> {
        let value = entry.clock().filter(|&value| !clock::is_mark(value))?;
        let is_gps = value != 0 && self.kinds.is_gps(group);
        let nanos = match (&entry.packet, is_gps) {
            (Packet::ModeS(reception), true) => clock::gps_start_nanos(value, &reception.frame)?,
            (Packet::ModeS(_), false) => clock::counter_nanos(value) - BIT_56_END_NS,
            (_, true) => {
                let (second, nanos) = clock::gps_fields(value)?;
                second * NANOS_PER_SECOND + nanos - F2_NS
            }
            (_, false) => clock::counter_nanos(value) - F2_NS,
        };
        let receiver = entry.receiver;
        Some(ClockReading {
            receiver,
            is_gps,
            nanos,
        })
    }
}
