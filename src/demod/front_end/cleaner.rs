//! Runs the steps that change the samples themselves, once on each batch before it is decoded.

use fearless_simd::Level;
use num_complex::Complex32;

use super::intake::Intake;
use super::saturation::Saturation;
use super::spurs::{Spur, SpurCanceller};

/// The receive filter passes nothing farther than this from the centre.
const SPUR_REACH_HZ: f64 = 2.1e6;

pub(crate) struct Cleaner {
    saturation: Saturation,
    canceller: SpurCanceller,
    /// The stream's indices of the first sample that is still as the radio gave it, and of the
    /// first that may still hold spurs.
    raw_from: i64,
    spurs_from: i64,
}

impl Cleaner {
    pub(crate) fn new(sample_rate_hz: f64) -> Self {
        Self {
            saturation: Saturation::default(),
            canceller: SpurCanceller::new(sample_rate_hz, SPUR_REACH_HZ),
            raw_from: 0,
            spurs_from: 0,
        }
    }

    /// Goes on from the stream's index `first`, after a gap.
    pub(crate) fn restart(&mut self, first: i64) {
        (self.raw_from, self.spurs_from) = (first, first);
    }

    /// See [`Saturation::learn`].
    pub(crate) fn learn_saturation(
        &mut self,
        level: Level,
        intake: &Intake,
        count_frames: impl Fn(&[Complex32]) -> usize,
    ) {
        let samples = (intake.samples(), (self.raw_from - intake.first()) as usize);
        self.saturation
            .learn(level, samples, self.canceller.dc(), count_frames);
    }

    /// Undoes saturation in the new samples, then removes their spurs, and returns those.
    pub(crate) fn clean(&mut self, level: Level, intake: &mut Intake) -> Vec<Spur> {
        let first = self.raw_from;
        let clipped = intake.take_clipped();
        let clipped = clipped
            .iter()
            .map(|run| (run.start - first) as usize..(run.end - first) as usize);
        self.saturation
            .undo(level, intake.samples_from(first), clipped);
        self.raw_from = intake.end();
        self.spurs_from += self
            .canceller
            .remove(level, intake.samples_from(self.spurs_from)) as i64;
        self.canceller.spurs()
    }
}
