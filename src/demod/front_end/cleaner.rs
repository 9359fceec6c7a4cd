//! Runs the steps that change the samples themselves, once on each batch before it is decoded.

use fearless_simd::Level;
use num_complex::Complex32;

use super::intake::Intake;
use super::saturation::Saturation;
use super::spurs::{Spur, SpurCanceller};
use crate::demod::stats::DemodStats;

/// The receive filter passes nothing farther than this from the centre.
const SPUR_REACH_HZ: f64 = 2.1e6;
/// A [`SpurSurvey`] takes 50 ms at a time, as the demodulator does, but no more samples than this.
const SURVEY_BATCH_S: f64 = 0.05;
const LONGEST_SURVEY_BATCH: usize = 1 << 22;

pub(crate) struct Cleaner {
    saturation: Saturation,
    canceller: SpurCanceller,
    /// The stream's indices of the first sample that is still as the radio gave it, and of the
    /// first that may still hold spurs.
    raw_from: i64,
    spurs_from: i64,
}

impl Cleaner {
    pub(crate) fn new(channel_hz: f64, sample_rate_hz: f64) -> Self {
        Self {
            saturation: Saturation::default(),
            canceller: SpurCanceller::new(channel_hz, sample_rate_hz, SPUR_REACH_HZ),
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

/// Finds the spurs in the whole band of any samples, and decodes nothing.
pub(crate) struct SpurSurvey {
    intake: Intake,
    canceller: SpurCanceller,
    batch: usize,
    spurs: Vec<Spur>,
}

impl SpurSurvey {
    pub(crate) fn new(centre_hz: f64, sample_rate_hz: f64) -> Self {
        Self {
            intake: Intake::new(0.0),
            canceller: SpurCanceller::new(centre_hz, sample_rate_hz, f64::INFINITY),
            batch: ((SURVEY_BATCH_S * sample_rate_hz) as usize).min(LONGEST_SURVEY_BATCH),
            spurs: Vec::new(),
        }
    }

    pub(crate) fn push(&mut self, samples: &[Complex32]) {
        self.intake
            .append(Level::new(), samples, &mut DemodStats::default());
        self.intake.take_clipped();
        if self.intake.samples().len() >= self.batch {
            self.look();
        }
    }

    /// The spurs when any were last seen, strongest first.
    pub(crate) fn finish(mut self) -> Vec<Spur> {
        self.look();
        self.spurs
    }

    fn look(&mut self) {
        let first = self.intake.first();
        let done = self
            .canceller
            .remove(Level::new(), self.intake.samples_from(first));
        self.intake.drop_before(first + done as i64);
        let spurs = self.canceller.spurs();
        if !spurs.is_empty() {
            self.spurs = spurs;
        }
    }
}
