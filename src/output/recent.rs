//! Rates over the last few seconds, from counters that run since the start.

use std::collections::VecDeque;

use super::Snapshot;
use crate::time::Timestamp;

/// Five seconds of ticks: steady enough to read, and quick enough to tune an antenna by.
const TICKS: usize = 21;

#[derive(Clone, Copy, Debug)]
struct Counters {
    time: Timestamp,
    frames: u64,
    samples: u64,
    clipped_samples: u64,
}

#[derive(Debug, Default)]
pub(crate) struct Recent(VecDeque<Counters>);

impl Recent {
    pub(crate) fn update(&mut self, Snapshot { now, health, .. }: Snapshot<'_>) {
        if self.0.len() == TICKS {
            self.0.pop_front();
        }
        let demod = health.sampling().map(|sampling| &sampling.demod);
        self.0.push_back(Counters {
            time: now,
            frames: health.frames(),
            samples: demod.map_or(0, |demod| demod.samples),
            clipped_samples: demod.map_or(0, |demod| demod.clipped_samples),
        });
    }

    pub(crate) fn frames_per_second(&self) -> f64 {
        self.ratio(|r| r.frames as f64, |r| r.time.unix_seconds())
    }

    /// The share of samples that reached full scale.
    pub(crate) fn clipped_share(&self) -> f64 {
        self.ratio(|r| r.clipped_samples as f64, |r| r.samples as f64)
    }

    fn ratio(&self, over: fn(&Counters) -> f64, under: fn(&Counters) -> f64) -> f64 {
        match (self.0.front(), self.0.back()) {
            (Some(old), Some(new)) if under(new) > under(old) => {
                (over(new) - over(old)) / (under(new) - under(old))
            }
            _ => 0.0,
        }
    }
}
