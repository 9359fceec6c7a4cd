//! One receiver's frames. Both receivers' are judged alike, by their bits and times alone.

use std::collections::BTreeSet;

use crate::geo::Position;
use crate::modes::{Address, Frame, Reception};
use crate::time::Timestamp;
use crate::track::{Tracker, TrackerConfig};
use crate::wire::clock;

/// An hour of a busy station, in about 200 MB.
const MAX_FRAMES: usize = 5_000_000;
/// How far a feed's counter may stray from the times of arrival, and still be its clock.
const CLOCK_TOLERANCE_S: f64 = 2.0;

/// A frame that the tracker accepted.
#[derive(Clone, Copy, Debug)]
pub(super) struct Record {
    /// The frame, but for what receivers may differ in.
    pub(super) bits: [u8; 14],
    /// From this receiver's first frame.
    pub(super) time_s: f64,
    /// Its 12 MHz counter in seconds, or NaN.
    counter_s: f64,
    pub(super) gave_position: bool,
    /// Zero if it gave no position, or the receiver's place is unknown.
    pub(super) distance_m: f32,
}

/// All that one receiver heard.
pub(super) struct Heard {
    pub(super) name: String,
    pub(super) records: Vec<Record>,
    /// Those that were heard at least twice.
    pub(super) aircraft: BTreeSet<Address>,
    /// Frames that were damaged, or were replies from an address that had not been announced.
    pub(super) refused: u64,
    /// Its frames came with times or with a clock.
    pub(super) is_timed: bool,
}

impl Heard {
    pub(super) fn is_full(&self) -> bool {
        self.records.len() >= MAX_FRAMES
    }

    /// From the first frame to the last.
    pub(super) fn span_s(&self) -> Option<f64> {
        let (first, last) = (self.records.first()?, self.records.last()?);
        self.is_timed.then_some(last.time_s - first.time_s)
    }
}

pub(super) struct Collector {
    heard: Heard,
    tracker: Tracker,
    start: Option<Timestamp>,
    last_expiry_s: f64,
    untimed: usize,
}

impl Collector {
    pub(super) fn new(receiver: Option<Position>) -> Self {
        Self {
            heard: Heard {
                name: String::new(),
                records: Vec::new(),
                aircraft: BTreeSet::new(),
                refused: 0,
                is_timed: false,
            },
            tracker: Tracker::new(TrackerConfig {
                receiver,
                ..TrackerConfig::default()
            }),
            start: None,
            last_expiry_s: 0.0,
            untimed: 0,
        }
    }

    pub(super) fn is_full(&self) -> bool {
        self.heard.is_full()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.heard.records.is_empty()
    }

    /// Frames that a receiver only passes on, such as results of multilateration, are left out.
    pub(super) fn add<'a>(&mut self, frames: impl IntoIterator<Item = &'a Reception>) {
        let is_own = |frame: &&Reception| !frame.clock.is_some_and(clock::is_mark);
        for frame in frames.into_iter().filter(is_own) {
            self.add_one(frame);
        }
    }

    fn add_one(&mut self, frame: &Reception) {
        let time_s = (frame.time).seconds_since(*self.start.get_or_insert(frame.time));
        if (time_s - self.last_expiry_s).abs() >= 1.0 {
            self.tracker.expire(frame.time, |_| {});
            self.last_expiry_s = time_s;
        }
        // Our demodulator would vouch for addresses, which the other receiver's log cannot do.
        let mut plain = Reception::new(frame.frame, frame.time);
        plain.time_estimated = frame.time_estimated;
        let Some(update) = self.tracker.update(&plain) else {
            self.heard.refused += 1;
            return;
        };
        if update.aircraft.is_confirmed() {
            self.heard.aircraft.insert(update.message.address);
        }
        self.untimed += usize::from(frame.time_estimated);
        let counter = frame.clock.filter(|&reading| clock::is_time(reading));
        let distance_m = update.place.and_then(|place| place.distance_m);
        self.heard.records.push(Record {
            bits: comparable_bits(&frame.frame),
            time_s,
            counter_s: counter.map_or(f64::NAN, |reading| {
                clock::counter_nanos(reading) as f64 / 1e9
            }),
            gave_position: update.place.is_some(),
            distance_m: distance_m.unwrap_or(0.0) as f32,
        });
    }

    pub(super) fn finish(mut self, name: String) -> Heard {
        if let Some(warning) = self.tracker.take_range_warning() {
            log::warn!("{name}: {warning}");
        }
        prefer_counter(&mut self.heard.records);
        Heard {
            name,
            is_timed: self.untimed <= self.heard.records.len() / 2,
            ..self.heard
        }
    }
}

/// No parity protects a DF11's interrogator code, and some receivers clear it.
fn comparable_bits(frame: &Frame) -> [u8; 14] {
    let kept = match frame.df() {
        11 => &frame.bytes()[..4],
        _ => frame.bytes(),
    };
    let mut bits = [0; 14];
    bits[..kept.len()].copy_from_slice(kept);
    bits
}

/// A feed's frames are dated as they arrive, in bursts. The receiver's counter is far more exact,
/// so it is used if it has kept pace with the arrivals throughout.
fn prefer_counter(records: &mut [Record]) {
    let Some(lead_s) = records.first().map(|first| first.counter_s - first.time_s) else {
        return;
    };
    let keeps_pace =
        |record: &Record| (record.counter_s - lead_s - record.time_s).abs() < CLOCK_TOLERANCE_S;
    if records.iter().all(keeps_pace) {
        for record in records {
            record.time_s = record.counter_s - lead_s;
        }
    }
}
