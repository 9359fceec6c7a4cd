//! `--gain auto`: a slow loop on the noise floor and on clipping.
//!
//! A radio's own AGC follows each burst, and so spoils the next. This loop measures
//! for seconds, and then takes one step as [`GainAdvice`] says.

use std::ops::RangeInclusive;

use num_complex::Complex32;

use super::advice::{GainAdvice, TOO_MUCH_CLIPPING};
use super::gain::GainLevel;
use crate::input::SampleInfo;
use crate::input::iq::SampleFormat;

/// Long enough to hear every aircraft several times.
const PERIOD_S: f64 = 2.0;
/// More than the widest gap between two of an R820T's useful gains, and a third of the range
/// that the noise may lie in.
const STEP_DB: f64 = 3.0;
/// After turning down, this many periods pass before turning up, so that the loop cannot hunt.
const HOLD_PERIODS: u32 = 15;
const CLIPPED_AMPLITUDE: f32 = 0.98;
/// A sample this large would clip after one more step of gain.
const LOUD_AMPLITUDE: f32 = 0.69;
/// About as long as a short frame at 2.4 MS/s, so that many windows hold noise alone.
const WINDOW_SAMPLES: usize = 128;
/// Only one window in this many is looked at.
const WINDOW_STRIDE: usize = 8;
/// The share of windows that hold only noise even in the busiest sky.
const NOISE_QUANTILE: f64 = 0.2;

pub(super) struct AutoGain {
    gain_db: f64,
    range_db: RangeInclusive<f64>,
    format: SampleFormat,
    period_samples: usize,
    hold_periods: u32,
    samples: usize,
    window_powers: Vec<f32>,
    clipped_samples: usize,
    loud_samples: usize,
}

impl AutoGain {
    pub(super) fn new(info: &SampleInfo, level: &GainLevel) -> Self {
        Self {
            gain_db: level.db,
            range_db: level.range_db.clone(),
            format: info.format,
            period_samples: (PERIOD_S * info.rate_hz) as usize,
            hold_periods: 0,
            samples: 0,
            window_powers: Vec::new(),
            clipped_samples: 0,
            loud_samples: 0,
        }
    }

    pub(super) fn gain_db(&self) -> f64 {
        self.gain_db
    }

    /// Takes the next samples, and gives the new gain if it should change.
    pub(super) fn observe(&mut self, samples: &[Complex32]) -> Option<f64> {
        for window in samples.chunks_exact(WINDOW_SAMPLES).step_by(WINDOW_STRIDE) {
            let peaks = window
                .iter()
                .map(|sample| sample.re.abs().max(sample.im.abs()));
            self.window_powers.push(power_without_dc(window));
            self.clipped_samples += peaks
                .clone()
                .filter(|&peak| peak > CLIPPED_AMPLITUDE)
                .count();
            self.loud_samples += peaks.filter(|&peak| peak > LOUD_AMPLITUDE).count();
        }
        self.samples += samples.len();
        if self.samples < self.period_samples || self.window_powers.is_empty() {
            return None;
        }
        let windows = self.window_powers.len();
        let rank = (NOISE_QUANTILE * windows as f64) as usize;
        let (_, &mut noise, _) = self
            .window_powers
            .select_nth_unstable_by(rank, f32::total_cmp);
        let share = |count: usize| count as f64 / (windows * WINDOW_SAMPLES) as f64;
        let (clipped, loud) = (share(self.clipped_samples), share(self.loud_samples));
        self.window_powers.clear();
        (self.samples, self.clipped_samples, self.loud_samples) = (0, 0, 0);

        let step_db = self.step_db(10.0 * noise.log10(), clipped, loud);
        let gain_db = (self.gain_db + step_db)
            .min(*self.range_db.end())
            .max(*self.range_db.start());
        (gain_db != std::mem::replace(&mut self.gain_db, gain_db)).then_some(gain_db)
    }

    fn step_db(&mut self, noise_dbfs: f32, clipped: f64, loud: f64) -> f64 {
        self.hold_periods = self.hold_periods.saturating_sub(1);
        let has_room = loud < TOO_MUCH_CLIPPING / 2.0 && self.hold_periods == 0;
        match GainAdvice::of(self.format, Some(noise_dbfs), clipped) {
            Some(GainAdvice::TooNoisy | GainAdvice::Clipping) => {
                self.hold_periods = HOLD_PERIODS;
                -STEP_DB
            }
            Some(GainAdvice::TooQuiet) if has_room => STEP_DB,
            _ => 0.0,
        }
    }
}

fn power_without_dc(window: &[Complex32]) -> f32 {
    let count = window.len() as f32;
    let mean = window.iter().sum::<Complex32>() / count;
    window
        .iter()
        .map(|sample| (sample - mean).norm_sqr())
        .sum::<f32>()
        / count
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sim::{Channel, ChannelConfig};

    /// The gain after each of 40 periods. `noise_dbfs` and the `pulses` that fill 2 % of the time
    /// are as they would be at a gain of 30 dB.
    fn gains(start_db: f64, noise_dbfs: f64, pulses: f32) -> Vec<f64> {
        let info = SampleInfo {
            rate_hz: 1e4,
            centre_hz: 1090e6,
            format: SampleFormat::Cu8,
        };
        let config = ChannelConfig {
            noise_dbfs,
            ..ChannelConfig::new(2e6)
        };
        let mut sky = Channel::new(config, []).record(0.01);
        for sample in sky.iter_mut().take(2048).step_by(5) {
            sample.re += pulses;
        }
        let level = GainLevel {
            db: start_db,
            range_db: 0.0..=49.6,
            stages: String::new(),
        };
        let mut auto = AutoGain::new(&info, &level);
        let period = |_| {
            let scale = 10f32.powf((auto.gain_db() as f32 - 30.0) / 20.0);
            auto.observe(&sky.iter().map(|sample| sample * scale).collect::<Vec<_>>());
            auto.gain_db()
        };
        (0..40).map(period).collect()
    }

    #[track_caller]
    fn assert_settles(gains: &[f64], within: RangeInclusive<f64>) {
        let is_settled = |gain| gain == &gains[39] && within.contains(gain);
        assert!(gains[15..].iter().all(is_settled), "{gains:?}");
    }

    #[test]
    fn the_noise_is_brought_into_its_band_from_either_side() {
        assert_settles(&gains(49.6, -30.0, 0.0), 27.0..=36.5);
        assert_settles(&gains(0.0, -30.0, 0.0), 27.0..=36.5);
    }

    #[test]
    fn the_gain_stops_at_the_ends_of_its_range() {
        assert_settles(&gains(40.0, -70.0, 0.0), 49.6..=49.6);
        assert_settles(&gains(40.0, 10.0, 0.0), 0.0..=0.0);
    }

    #[test]
    fn clipping_turns_the_gain_down_but_does_not_bury_the_noise() {
        assert_settles(&gains(33.0, -30.0, 1.0), 27.0..=27.0);
        assert_settles(&gains(33.0, -30.0, 100.0), 21.0..=24.0);
    }
}
