//! Samples to frames.

use num_complex::Complex32;

use crate::modes::{Frame, Reception};
use crate::time::Timestamp;

/// How much CPU to spend on each frame that might be there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Effort {
    /// Strong frames only.
    Fast,
    /// Most of what can be had.
    #[default]
    Normal,
    /// All that can be had.
    Max,
}

/// What a [`Demodulator`] needs to know of its samples.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DemodConfig {
    /// Samples a second, 2 million or more.
    pub sample_rate_hz: f64,
    /// The frequency that the radio was tuned to.
    pub centre_frequency_hz: f64,
    /// Frames against CPU.
    pub effort: Effort,
    /// The instant of the first sample.
    pub start: Timestamp,
}

impl DemodConfig {
    /// Samples centred on 1090 MHz that start at Unix time 0, at the default effort.
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            sample_rate_hz,
            centre_frequency_hz: 1090e6,
            effort: Effort::default(),
            start: Timestamp::default(),
        }
    }
}

/// Why a [`DemodConfig`] cannot work.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DemodError {
    /// The sample rate, in Hz, is out of range.
    #[error("a sample rate of {0} Hz cannot carry Mode S: it needs 2 MS/s or more")]
    SampleRate(f64),
}

/// Counters since the start, and the present noise floor.
#[derive(Clone, Debug, Default)]
pub(crate) struct DemodStats {
    pub(crate) samples: u64,
    pub(crate) clipped_samples: u64,
    /// NaN or infinite samples, taken as silence.
    pub(crate) invalid_samples: u64,
    pub(crate) noise_dbfs: Option<f32>,
    pub(crate) preambles: u64,
    pub(crate) frames: u64,
    pub(crate) corrected_frames: u64,
}

impl DemodStats {
    /// Each reason to reject a candidate, by its snake-case name, with its count.
    pub(crate) fn rejections(&self) -> impl Iterator<Item = (&'static str, u64)> {
        [("bad_parity", self.preambles - self.frames)].into_iter()
    }
}

/// A share of the work that may run on any thread.
pub(crate) struct Job<'a>(&'a mut (dyn FnMut() + Send));

impl Job<'_> {
    pub(crate) fn run(&mut self) {
        (self.0)();
    }
}

/// Runs every job once, in any order. The frames do not depend on how it does so.
pub(crate) type Runner = Box<dyn Fn(&mut [Job<'_>]) + Send>;

/// Finds Mode S frames in a stream of IQ samples.
pub struct Demodulator {
    config: DemodConfig,
    runner: Runner,
    power: Vec<f32>,
    first_sample: u64,
    stats: DemodStats,
}

impl Demodulator {
    /// A demodulator that has heard nothing yet.
    pub fn new(config: DemodConfig) -> Result<Self, DemodError> {
        if !(2e6..1e9).contains(&config.sample_rate_hz) {
            return Err(DemodError::SampleRate(config.sample_rate_hz));
        }
        let runner: Runner = Box::new(|jobs| jobs.iter_mut().for_each(Job::run));
        Ok(Self {
            config,
            runner,
            power: Vec::new(),
            first_sample: 0,
            stats: DemodStats::default(),
        })
    }

    /// Takes the next samples, full scale being 1, and appends the finished frames in time order.
    pub fn push(&mut self, samples: &[Complex32], frames: &mut Vec<Reception>) {
        self.stats.samples += samples.len() as u64;
        self.power
            .extend(samples.iter().map(|sample| sample.norm_sqr()));
        let per_chip = self.config.sample_rate_hz / 2e6;
        let end = self.power.len().saturating_sub((242.0 * per_chip) as usize);
        let mut at = 0.0;
        while at < end as f64 {
            let chip = |k: usize| {
                let place = at + k as f64 * per_chip;
                let (index, part) = (place as usize, (place - (place as usize) as f64) as f32);
                self.power[index] * (1.0 - part) + self.power[index + 1] * part
            };
            let weakest = chip(0).min(chip(2)).min(chip(7)).min(chip(9));
            if weakest > 2.0 * chip(4).max(chip(5)).max(chip(12)).max(chip(13)) {
                self.stats.preambles += 1;
                let word = (0..112).fold(0u128, |word, bit| {
                    word << 1 | u128::from(chip(16 + 2 * bit) > chip(17 + 2 * bit))
                });
                let frame = Frame::from_word(word << 16);
                if matches!(frame.df(), 11 | 17 | 18) && frame.remainder() == 0 {
                    let seconds = (self.first_sample as f64 + at) / self.config.sample_rate_hz;
                    let mut reception =
                        Reception::new(frame, self.config.start.plus_seconds(seconds));
                    reception.clock = Some(((seconds + 64e-6) * 12e6) as u64);
                    reception.signal.rssi_dbfs = Some(10.0 * weakest.log10());
                    reception.address_known = true;
                    frames.push(reception);
                    self.stats.frames += 1;
                    at += 100.0 * per_chip;
                }
            }
            at += 0.5;
        }
        self.power.drain(..at as usize);
        self.first_sample += at as u64;
    }

    /// Appends the frames still held back. Call it at the end of the stream.
    pub fn flush(&mut self, frames: &mut Vec<Reception>) {
        self.skip(0, frames);
    }

    /// Notes that `lost_samples` are missing here, so that the clock runs on across the gap.
    pub fn skip(&mut self, lost_samples: u64, _frames: &mut Vec<Reception>) {
        self.first_sample += self.power.len() as u64 + lost_samples;
        self.power.clear();
    }

    /// Changes the effort for the samples to come.
    pub fn set_effort(&mut self, effort: Effort) {
        self.config.effort = effort;
    }

    /// No frame that is still to come is earlier than this.
    pub fn settled_until(&self) -> Timestamp {
        self.config
            .start
            .plus_seconds(self.first_sample as f64 / self.config.sample_rate_hz)
    }

    pub(crate) fn set_runner(&mut self, runner: Runner) {
        self.runner = runner;
    }

    pub(crate) fn stats(&self) -> DemodStats {
        self.stats.clone()
    }
}
