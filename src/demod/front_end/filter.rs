//! The receive filter: matched to a pulse, and equalising the radio's own low-pass filter.
//!
//! Radios roll off alike, at about 0.42 of the sample rate. They differ in phase: an RTL-SDR
//! delays the band's edges as a Butterworth filter does, and one with an FIR filter does not.
//! [`DispersionEstimator`] learns which it is from the decoded frames.

use std::f64::consts::{PI, TAU};

use std::ops::RangeInclusive;

use num_complex::Complex64;

const BUTTERWORTH_ORDER: i32 = 8;
/// The radio's -3 dB point, as a share of the sample rate.
const CUTOFF: f64 = 0.417;
/// White noise added after the radio's filter. It limits how far the band's edges are lifted.
const WHITE_NOISE_SHARE: f32 = 0.05;
/// The filter passes nothing above this, so that the 4 MS/s grid holds all of its output.
const STOP_MHZ: f64 = 2.1;
const TAPER_MHZ: f64 = 0.6;
const CHIP_US: f64 = 0.5;
/// The impulse response reaches to either side by the longer of these.
const REACH_US: f64 = 2.0;
const REACH_SAMPLES: f64 = 5.5;
const TABLE_STEPS_PER_US: f64 = 64.0;
const FREQUENCY_STEPS: usize = 84;

pub(crate) struct ReceiveFilter {
    impulse: Vec<f64>,
    pub(crate) reach_us: f64,
    /// What a lone pulse leaves in the chips one and two places away, as a share of its peak.
    pub(crate) isi: [f32; 2],
}

impl ReceiveFilter {
    /// `dispersion` is 1 for the phase of a Butterworth filter and 0 for a linear phase.
    pub(crate) fn new(sample_rate_hz: f64, dispersion: f32) -> Self {
        let rate_mhz = sample_rate_hz / 1e6;
        let step = STOP_MHZ / FREQUENCY_STEPS as f64;
        let frequencies = (0..FREQUENCY_STEPS).map(|index| (index as f64 + 0.5) * step);
        let bands: Vec<Band> = frequencies.map(|mhz| Band::new(mhz, rate_mhz)).collect();

        // Only the curvature of the phase is undone, so timestamps don't move with `dispersion`.
        let moment = |value: fn(&Band) -> f64| -> f64 {
            let data_power =
                |band: &Band| band.pulse_gain * (PI * band.mhz * CHIP_US).sin().powi(2);
            bands
                .iter()
                .map(|band| data_power(band) * band.mhz * value(band))
                .sum()
        };
        let slope = moment(|band| band.radio_phase) / moment(|band| band.mhz);
        let pulse_at = |us: f64| -> f64 {
            let part = |band: &Band| band.pulse_gain * (TAU * band.mhz * us).cos();
            bands.iter().map(part).sum()
        };
        let peak = pulse_at(0.0);

        let reach = REACH_US.max(REACH_SAMPLES / rate_mhz);
        let impulse = (0..=(2.0 * reach * TABLE_STEPS_PER_US) as usize).map(|index| {
            let us = index as f64 / TABLE_STEPS_PER_US - reach;
            let part = |band: &Band| {
                let curvature = f64::from(dispersion) * (band.radio_phase - slope * band.mhz);
                band.filter_gain * (TAU * band.mhz * us - curvature).cos()
            };
            let window = falling_edge(2.0 * us.abs() / reach - 1.0);
            window * bands.iter().map(part).sum::<f64>() / (peak * rate_mhz)
        });
        Self {
            impulse: impulse.collect(),
            reach_us: reach,
            isi: [1.0, 2.0].map(|chips| (pulse_at(chips * CHIP_US) / peak) as f32),
        }
    }

    /// The mean over one chip: the exact match for a pulse that no radio has filtered.
    pub(crate) fn rectangular(sample_rate_hz: f64) -> Self {
        let reach = CHIP_US;
        let impulse = (0..=(2.0 * reach * TABLE_STEPS_PER_US) as usize).map(|index| {
            let steps_inside = (CHIP_US / 2.0 - (index as f64 / TABLE_STEPS_PER_US - reach).abs())
                * TABLE_STEPS_PER_US;
            (steps_inside + 0.5).clamp(0.0, 1.0) * 1e6 / (CHIP_US * sample_rate_hz)
        });
        Self {
            impulse: impulse.collect(),
            reach_us: reach,
            isi: [0.0; 2],
        }
    }

    /// A windowed sinc that passes `cutoff_mhz` to either side, for a signal that has no pulses.
    pub(crate) fn low_pass(sample_rate_hz: f64, cutoff_mhz: f64, reach_us: f64) -> Self {
        let taps = (0..=(2.0 * reach_us * TABLE_STEPS_PER_US) as usize).map(|index| {
            let us = index as f64 / TABLE_STEPS_PER_US - reach_us;
            let angle = (TAU * cutoff_mhz * us).abs().max(f64::MIN_POSITIVE);
            angle.sin() / angle * falling_edge(2.0 * us.abs() / reach_us - 1.0)
        });
        let gain = taps.clone().sum::<f64>() * sample_rate_hz / 1e6 / TABLE_STEPS_PER_US;
        Self {
            impulse: taps.map(|tap| tap / gain).collect(),
            reach_us,
            isi: [0.0; 2],
        }
    }

    /// The weight of an input sample that lies `us` microseconds before the output's instant.
    pub(crate) fn weight(&self, us: f64) -> f32 {
        let place = (us + self.reach_us) * TABLE_STEPS_PER_US;
        match self.impulse.get(place as usize..place as usize + 2) {
            Some(&[left, right]) if place >= 0.0 => (left + (right - left) * place.fract()) as f32,
            _ => 0.0,
        }
    }
}

/// The responses at one frequency.
struct Band {
    mhz: f64,
    filter_gain: f64,
    /// The spectrum of a pulse of unit height after both filters.
    pulse_gain: f64,
    radio_phase: f64,
}

impl Band {
    fn new(mhz: f64, rate_mhz: f64) -> Self {
        let cutoff_mhz = CUTOFF * rate_mhz;
        let radio_power = |mhz: f64| 1.0 / (1.0 + (mhz / cutoff_mhz).powi(2 * BUTTERWORTH_ORDER));
        let noise = radio_power(mhz) + radio_power(mhz - rate_mhz) + f64::from(WHITE_NOISE_SHARE);
        let pulse = (PI * mhz * CHIP_US).sin() / (PI * mhz * CHIP_US) * radio_power(mhz).sqrt();
        let filter_gain = pulse / noise * falling_edge((mhz - STOP_MHZ) / TAPER_MHZ + 1.0);
        let pole_phase = |index: i32| {
            let turns =
                f64::from(2 * index + BUTTERWORTH_ORDER + 1) / f64::from(4 * BUTTERWORTH_ORDER);
            let pole = Complex64::cis(TAU * turns);
            (-pole / (Complex64::I * mhz / cutoff_mhz - pole)).arg()
        };
        Self {
            mhz,
            filter_gain,
            pulse_gain: filter_gain * pulse * CHIP_US,
            radio_phase: (0..BUTTERWORTH_ORDER).map(pole_phase).sum(),
        }
    }
}

/// A raised cosine, from 1 at or below 0 to 0 at or above 1.
fn falling_edge(x: f64) -> f64 {
    0.5 + 0.5 * (PI * x.clamp(0.0, 1.0)).cos()
}

/// Frames to average, since each aircraft has an echo of its own. While the filter proves right
/// the number doubles, so that a settled receiver's timestamps stay steady.
const SKEW_FRAMES: RangeInclusive<u32> = 8..=2048;
/// The mean skew that is worth one step of dispersion.
const SKEW_PER_STEP: f32 = 0.07;
/// How far one frame's skew may stray.
const SKEW_SPREAD: f32 = 0.1;
const DISPERSION_STEP: f32 = 0.5;

/// Steers the filter's dispersion until pulses spill as much backwards as forwards.
pub(crate) struct DispersionEstimator {
    pub(crate) dispersion: f32,
    skew_sum: f32,
    frames: u32,
    frames_needed: u32,
}

impl DispersionEstimator {
    /// Starts at the RTL-SDR, which is what most people have.
    pub(crate) fn new() -> Self {
        Self {
            dispersion: 1.0,
            skew_sum: 0.0,
            frames: 0,
            frames_needed: *SKEW_FRAMES.start(),
        }
    }

    /// Takes the skews of a batch's frames, and tells whether the dispersion changed.
    pub(crate) fn update(&mut self, skews: impl Iterator<Item = f32>) -> bool {
        for skew in skews {
            self.skew_sum += skew;
            self.frames += 1;
        }
        if self.frames < self.frames_needed {
            return false;
        }
        let skew = self.skew_sum / self.frames as f32;
        let clear = skew.abs() > 0.6 * SKEW_PER_STEP + SKEW_SPREAD / (self.frames as f32).sqrt();
        (self.skew_sum, self.frames) = (0.0, 0);
        let previous = self.dispersion;
        if clear {
            self.dispersion =
                (previous + DISPERSION_STEP * (skew / SKEW_PER_STEP).round()).clamp(0.0, 1.0);
        }
        if self.dispersion == previous {
            self.frames_needed = (2 * self.frames_needed).min(*SKEW_FRAMES.end());
        }
        self.dispersion != previous
    }
}
