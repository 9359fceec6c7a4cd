//! How the times of two receivers relate, as learnt from the positions that both heard.
//!
//! An aircraft may send the same reply a few milliseconds apart. Only the receivers' own counters
//! are fine enough to tell such a repeat from a copy.

use rustc_hash::FxHashMap;

use crate::time::Timestamp;
use crate::wire::{Packet, clock};

/// Pairs among 360 receivers, in 10 MB. With more, the table is emptied and learnt again.
const MAX_PAIRS: usize = 1 << 16;
/// What is learnt of a pair holds for this long.
const MAX_AGE_S: f64 = 60.0;
/// The paths to two receivers 150 km apart differ by up to this much.
const LEAST_TOLERANCE_S: f64 = 0.5e-3;
/// Two crystals, each as much as 100 ppm out.
const MAX_DRIFT: f64 = 200e-6;
/// What is left of a large deviation after each further position.
const SPREAD_DECAY: f64 = 0.95;
/// The weight of each new position in the mean lag.
const LAG_WEIGHT: f64 = 0.125;
/// A clock that strays this far from the times of arrival is no 12 MHz counter, or has restarted.
const MAX_STRAY_S: f64 = 2.0;
/// It is trusted again once it has kept pace for this long.
const SETTLING_S: f64 = 5.0;

/// A source, or one client of a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::station) struct Receiver {
    pub(in crate::station) source: usize,
    pub(in crate::station) client: u32,
}

/// When one receiver heard a packet.
#[derive(Clone, Copy)]
pub(super) struct Hearing {
    pub(super) receiver: Receiver,
    /// A file's own time, or when a live packet arrived.
    pub(super) time: Timestamp,
    /// The receiver's counter, if it has one that keeps pace.
    counter_s: Option<f64>,
}

/// How much later the second of two receivers reports a transmission than the first.
struct Pair {
    lag_s: f64,
    /// The difference of the counters, and how far it has lately varied.
    counters: Option<(f64, Option<f64>)>,
    learnt: Timestamp,
}

/// A receiver's counter less the time, and when that was found to have changed.
struct Counter {
    lead_s: f64,
    unsteady_since: Option<Timestamp>,
}

#[derive(Default)]
pub(super) struct Offsets {
    counters: FxHashMap<Receiver, Counter>,
    pairs: FxHashMap<(Receiver, Receiver), Pair>,
}

impl Offsets {
    pub(super) fn hearing(
        &mut self,
        receiver: Receiver,
        packet: &Packet,
        time: Timestamp,
    ) -> Hearing {
        let reading = packet.clock().filter(|&reading| clock::is_time(reading));
        let counter_s = reading.map(|reading| clock::counter_nanos(reading) as f64 * 1e-9);
        let counter_s = counter_s.filter(|&counter_s| self.keeps_pace(receiver, counter_s, time));
        Hearing {
            receiver,
            time,
            counter_s,
        }
    }

    fn keeps_pace(&mut self, receiver: Receiver, counter_s: f64, time: Timestamp) -> bool {
        if self.counters.len() == MAX_PAIRS {
            self.counters.clear();
        }
        let lead_s = counter_s - time.unix_seconds();
        let unsteady_since = None;
        let counter = self.counters.entry(receiver).or_insert(Counter {
            lead_s,
            unsteady_since,
        });
        if (lead_s - counter.lead_s).abs() > MAX_STRAY_S {
            (counter.lead_s, counter.unsteady_since) = (lead_s, Some(time));
        }
        counter
            .unsteady_since
            .is_none_or(|since| time.seconds_since(since) > SETTLING_S)
    }

    /// Learns from a transmission that is certainly the same.
    pub(super) fn learn(&mut self, one: &Hearing, other: &Hearing) {
        if self.pairs.len() == MAX_PAIRS {
            self.pairs.clear();
        }
        let (key, lag_s, difference_s) = compare(one, other);
        let old = self.fresh(key, other.time);
        let spread_s = |difference_s: f64| {
            let (old_s, spread_s) = old?.counters?;
            Some(
                (difference_s - old_s)
                    .abs()
                    .max(SPREAD_DECAY * spread_s.unwrap_or(0.0)),
            )
        };
        let pair = Pair {
            lag_s: old.map_or(lag_s, |old| old.lag_s + LAG_WEIGHT * (lag_s - old.lag_s)),
            counters: difference_s.map(|difference_s| (difference_s, spread_s(difference_s))),
            learnt: other.time,
        };
        self.pairs.insert(key, pair);
    }

    /// Whether the same bits were one transmission. Without counters to go by, they were if they
    /// came within `window_s` of the pair's usual lag.
    pub(super) fn coincide(&self, one: &Hearing, other: &Hearing, window_s: f64) -> bool {
        let (key, lag_s, difference_s) = compare(one, other);
        let Some(pair) = self.fresh(key, other.time) else {
            return lag_s.abs() <= window_s;
        };
        match (pair.counters, difference_s) {
            (Some((usual_s, Some(spread_s))), Some(difference_s)) => {
                let drift_s = MAX_DRIFT * other.time.seconds_since(pair.learnt).abs();
                let tolerance_s = LEAST_TOLERANCE_S + 2.0 * spread_s + drift_s;
                (difference_s - usual_s).abs() <= tolerance_s.min(window_s)
            }
            _ => (lag_s - pair.lag_s).abs() <= window_s,
        }
    }

    fn fresh(&self, key: (Receiver, Receiver), now: Timestamp) -> Option<&Pair> {
        self.pairs
            .get(&key)
            .filter(|pair| now.seconds_since(pair.learnt).abs() <= MAX_AGE_S)
    }
}

/// The two receivers in their fixed order, and the differences of their times and counters.
fn compare(one: &Hearing, other: &Hearing) -> ((Receiver, Receiver), f64, Option<f64>) {
    let (first, second) = if one.receiver < other.receiver {
        (one, other)
    } else {
        (other, one)
    };
    let difference_s = second.counter_s.zip(first.counter_s).map(|(a, b)| a - b);
    let lag_s = second.time.seconds_since(first.time);
    ((first.receiver, second.receiver), lag_s, difference_s)
}
