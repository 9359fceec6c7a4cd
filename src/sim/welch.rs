//! Welch's estimate of the power spectral density: the mean periodogram of a stream's segments.

use std::f32::consts::TAU;
use std::sync::Arc;

use num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

/// How segments are cut from the stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Window {
    /// No weighting and no overlap.
    Rectangular,
    /// Hann weights, overlapping by half, which keeps a strong carrier from hiding its neighbours.
    Hann,
}

impl Window {
    /// The share of a carrier's power that shows `bins_away` from the bin that it is centred on.
    pub(super) fn share_of_line(self, bins_away: usize) -> f64 {
        match (self, bins_away) {
            (Self::Rectangular, 0) => 1.0,
            (Self::Hann, 0) => 2.0 / 3.0,
            (Self::Hann, 1) => 1.0 / 6.0,
            _ => 0.0,
        }
    }
}

/// Takes samples in blocks of any size, in constant memory.
pub(crate) struct Welch {
    fft: Arc<dyn Fft<f32>>,
    weights: Vec<f32>,
    hop: usize,
    segment: Vec<Complex32>,
    transform: Vec<Complex32>,
    scratch: Vec<Complex32>,
    sums: Vec<f64>,
    segments: u64,
}

impl Welch {
    /// An estimator with `bins` frequencies, 2 or more.
    pub(crate) fn new(bins: usize, window: Window) -> Self {
        let hann = |index: usize| 0.5 - 0.5 * (TAU * index as f32 / bins as f32).cos();
        let (weights, hop) = match window {
            Window::Rectangular => (vec![1.0; bins], bins),
            Window::Hann => ((0..bins).map(hann).collect(), bins.div_ceil(2)),
        };
        let fft = FftPlanner::new().plan_fft_forward(bins);
        Self {
            scratch: vec![Complex32::ZERO; fft.get_inplace_scratch_len()],
            fft,
            weights,
            hop,
            segment: Vec::with_capacity(bins),
            transform: Vec::with_capacity(bins),
            sums: vec![0.0; bins],
            segments: 0,
        }
    }

    /// Takes the next samples. A segment that holds a NaN or an infinity is left out.
    pub(crate) fn push(&mut self, mut samples: &[Complex32]) {
        let bins = self.sums.len();
        while let Some((head, rest)) = samples.split_at_checked(bins - self.segment.len()) {
            self.segment.extend_from_slice(head);
            self.add_segment();
            self.segment.drain(..self.hop);
            samples = rest;
        }
        self.segment.extend_from_slice(samples);
    }

    /// Notes that the next samples do not follow on from the last, so that no segment spans both.
    pub(crate) fn gap(&mut self) {
        self.segment.clear();
    }

    /// Forgets all the samples.
    #[cfg(feature = "web")]
    pub(crate) fn reset(&mut self) {
        self.gap();
        self.sums.fill(0.0);
        self.segments = 0;
    }

    /// How many segments the estimate rests on.
    pub(crate) fn segments(&self) -> u64 {
        self.segments
    }

    /// Each bin's offset from the centre in Hz, rising, with its power per Hz, full scale being 1.
    /// It is empty until there has been a whole segment.
    pub(crate) fn density(&self, sample_rate_hz: f64) -> Vec<(f64, f64)> {
        if self.segments == 0 {
            return Vec::new();
        }
        let bins = self.sums.len() as isize;
        let window_energy: f64 = self.weights.iter().map(|&w| f64::from(w * w)).sum();
        let scale = (self.segments as f64 * window_energy * sample_rate_hz).recip();
        (-(bins / 2)..bins - bins / 2)
            .map(|bin| {
                let offset_hz = bin as f64 * sample_rate_hz / bins as f64;
                (offset_hz, self.sums[bin.rem_euclid(bins) as usize] * scale)
            })
            .collect()
    }

    fn add_segment(&mut self) {
        let weighted = self.segment.iter().zip(&self.weights);
        self.transform.clear();
        self.transform
            .extend(weighted.map(|(sample, weight)| sample * weight));
        self.fft
            .process_with_scratch(&mut self.transform, &mut self.scratch);
        if self.transform.iter().all(|bin| bin.norm_sqr().is_finite()) {
            for (sum, bin) in self.sums.iter_mut().zip(&self.transform) {
                *sum += f64::from(bin.norm_sqr());
            }
            self.segments += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sim::{Channel, ChannelConfig};

    #[test]
    fn a_tone_shows_at_its_frequency_with_its_power() {
        let tone = |n: u16| Complex32::from_polar(0.5, -TAU * f32::from(n % 8) / 8.0);
        for window in [Window::Rectangular, Window::Hann] {
            let mut welch = Welch::new(64, window);
            (0..640).for_each(|n| welch.push(&[tone(n)]));
            for (offset_hz, density) in welch.density(64.0) {
                let share = window.share_of_line((offset_hz + 8.0).abs() as usize);
                assert!((density - 0.25 * share).abs() < 1e-5, "{offset_hz} Hz");
            }
        }
    }

    #[test]
    fn white_noise_is_flat_at_its_density() {
        let mut welch = Welch::new(33, Window::Hann);
        welch.push(&Channel::new(ChannelConfig::new(2e6), []).record(0.1));
        for (_, density) in welch.density(2e6) {
            assert!((density / (1e-3 / 2e6) - 1.0).abs() < 0.05);
        }
    }

    #[test]
    fn no_segment_spans_a_gap_or_holds_a_nan() {
        let mut welch = Welch::new(4, Window::Rectangular);
        welch.push(&[Complex32::ONE; 3]);
        welch.gap();
        welch.push(&[Complex32::ONE; 3]);
        assert_eq!(welch.density(4.0), []);
        welch.push(&[Complex32::from(f32::NAN)]);
        welch.push(&[Complex32::ONE; 4]);
        assert_eq!(welch.segments(), 1);
    }
}
