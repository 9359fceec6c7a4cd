//! Telling a GPS clock from a 12 MHz counter, which nothing in a stream says.
//!
//! A GPS clock holds the second of the day above 30 bits of nanoseconds, so it skips the 7 % of
//! values whose low bits pass a thousand million. A counter does not.

use std::time::Duration;

use crate::wire::clock;

/// A counter misses the skipped values in this many readings about once in 40,000 logs.
const SURE_READINGS: u64 = 150;
/// When no more can be waited for. A counter gets this far in one log in 70, and only if it heard
/// less than a frame a second.
const LIKELY_READINGS: u64 = 60;
/// A counter that is read this often cannot cross the skipped values unseen even once.
const DENSE_READINGS: u64 = 1000;
/// One reading in this many may be damaged.
const DAMAGED_ONE_IN: u64 = 200;
/// Readings within 30 s of a GPS clock, or 45 min of a counter, are taken for one clock's.
const SAME_CLOCK_TICKS: u64 = 30 << 30;
const SKIPPED_TICKS: u64 = (1 << 30) - 1_000_000_000;
/// A step of more than this many usual ones is a silence.
const LONGEST_USUAL_STEPS: u64 = 10;
const MAX_GROUPS: usize = 16;

/// The evidence from some readings.
#[derive(Clone, Copy, Debug, Default)]
struct Evidence {
    readings: u64,
    /// Steps into the next second.
    carries: u64,
    impossible: u64,
}

impl Evidence {
    fn is_counter(self) -> bool {
        self.impossible > self.readings / DAMAGED_ONE_IN
    }

    fn is_gps(self, needed: u64) -> bool {
        let carries = if self.readings >= DENSE_READINGS {
            1
        } else {
            2
        };
        !self.is_counter() && self.readings >= needed && self.carries >= carries
    }
}

/// Readings that lie close together.
#[derive(Clone, Copy, Debug)]
struct Group {
    first: u64,
    last: u64,
    evidence: Evidence,
}

#[derive(Debug, Default)]
pub(super) struct ClockKinds {
    groups: Vec<Group>,
    /// Of all groups together, which serves a quiet receiver and one that has been silent.
    all: Evidence,
    is_hurried: bool,
}

impl ClockKinds {
    /// Takes a reading as evidence, and gives the number of its group.
    pub(super) fn note(&mut self, reading: u64) -> usize {
        let is_near = |group: &Group| group.last.abs_diff(reading) <= SAME_CLOCK_TICKS;
        let index = (self.groups.iter().position(is_near)).unwrap_or_else(|| self.add(reading));
        let group = &mut self.groups[index];
        let [before, second] = [group.last, reading].map(|it| clock::gps_fields(it).map(|it| it.0));
        let is_carry = before
            .zip(second)
            .is_some_and(|(before, second)| second > before);
        // A counter's silence may pass over the skipped values too, but seldom over those alone.
        let usual_step = || (group.last - group.first) / group.evidence.readings.max(1);
        let step = reading.saturating_sub(group.last);
        let is_carry = is_carry && step <= SKIPPED_TICKS + LONGEST_USUAL_STEPS * usual_step();
        for evidence in [&mut group.evidence, &mut self.all] {
            evidence.readings += 1;
            evidence.carries += u64::from(is_carry);
            evidence.impossible += u64::from(second.is_none());
        }
        // Readings slightly out of order must not count one carry twice.
        group.last = group.last.max(reading);
        index
    }

    fn add(&mut self, reading: u64) -> usize {
        let group = Group {
            first: reading,
            last: reading,
            evidence: Evidence::default(),
        };
        if self.groups.len() < MAX_GROUPS {
            self.groups.push(group);
            return self.groups.len() - 1;
        }
        let smallest = (0..MAX_GROUPS).min_by_key(|&at| self.groups[at].evidence.readings);
        let index = smallest.unwrap_or(0);
        self.groups[index] = group;
        index
    }

    /// Makes do with less evidence from here on.
    pub(super) fn hurry(&mut self) {
        self.is_hurried = true;
    }

    pub(super) fn is_gps(&self, group: usize) -> bool {
        let needed = if self.is_hurried {
            LIKELY_READINGS
        } else {
            SURE_READINGS
        };
        self.groups
            .get(group)
            .is_some_and(|&Group { evidence, .. }| {
                let stands_still = evidence.readings >= SURE_READINGS && evidence.carries == 0;
                !evidence.is_counter()
                    && (evidence.is_gps(needed) || self.all.is_gps(needed) && !stands_still)
            })
    }

    /// The longest time that a clock whose kind is still open has run, if it is a counter.
    pub(super) fn open_span(&self) -> Duration {
        let is_open =
            |&(index, group): &(usize, &Group)| !group.evidence.is_counter() && !self.is_gps(index);
        let open = self.groups.iter().enumerate().filter(is_open);
        let ticks = open.map(|(_, group)| group.last - group.first).max();
        Duration::from_nanos(clock::counter_nanos(ticks.unwrap_or(0)) as u64)
    }
}
