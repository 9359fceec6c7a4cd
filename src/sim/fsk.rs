//! UAT's continuous-phase frequency shift keying, at any sample rate (DO-282B, 2.2.2.3).
//!
//! The signal is narrower than any radio's filter, so that is left out.

use std::f64::consts::{PI, TAU};

use num_complex::Complex32;

use super::modulator::{Carrier, sinc};
use crate::uat::{BIT_RATE_HZ, Codec, MODULATION_INDEX};

/// A bit's pulse of frequency reaches this many bits to either side of its middle.
const REACH_BITS: usize = 3;
const STEPS_PER_BIT: usize = 64;

pub(super) struct FskModulator {
    bits_per_sample: f64,
    codec: Codec,
    /// The share of its turn that a bit has made, from the start of its pulse to the end.
    turned: Vec<f64>,
    samples: Vec<Complex32>,
}

impl FskModulator {
    pub(super) fn new(sample_rate_hz: f64) -> Self {
        // A raised cosine with a roll-off of a half, in the middle of each step.
        let pulse = (0..2 * REACH_BITS * STEPS_PER_BIT).map(|step| {
            let at = (step as f64 + 0.5) / STEPS_PER_BIT as f64 - REACH_BITS as f64;
            sinc(at) * (PI * at / 2.0).cos() / (1.0 - at * at)
        });
        let total: f64 = pulse.clone().sum();
        let sums = pulse.scan(0.0, |sum, part| {
            *sum += part / total;
            Some(*sum)
        });
        Self {
            bits_per_sample: BIT_RATE_HZ / sample_rate_hz,
            codec: Codec::new(),
            turned: std::iter::once(0.0).chain(sums).collect(),
            samples: Vec::new(),
        }
    }

    /// The samples of the frame that carries `payload`, which begins at the fractional sample
    /// `start`. They run from sample 0 to the end of its last bit.
    pub(super) fn modulate(
        &mut self,
        payload: &[u8],
        start: f64,
        amplitude: f32,
        carrier: Carrier,
    ) -> &[Complex32] {
        let bits = self.codec.encode(payload).unwrap_or_default();
        let sign = |bit: usize| if bits[bit] { 1.0 } else { -1.0 };
        let first = start.ceil() as usize;
        self.samples.clear();
        self.samples.resize(first, Complex32::ZERO);
        // The bits before `finished` have made all of their turn, which sums to `sum`.
        let (mut finished, mut sum) = (0, 0.0);
        let times = (first..).map(|index| (index as f64 - start) * self.bits_per_sample);
        for at in times.take_while(|&at| at <= bits.len() as f64) {
            let step = |bit: usize| {
                ((at - bit as f64 - 0.5 + REACH_BITS as f64) * STEPS_PER_BIT as f64).round()
                    as usize
            };
            while step(finished) >= self.turned.len() {
                (finished, sum) = (finished + 1, sum + sign(finished));
            }
            let turning = finished..bits.len().min(finished + 2 * REACH_BITS + 1);
            let part: f64 = turning.map(|bit| sign(bit) * self.turned[step(bit)]).sum();
            let offset = TAU * carrier.offset_hz * at / BIT_RATE_HZ;
            let phase = carrier.phase_rad + offset + MODULATION_INDEX * PI * (sum + part);
            self.samples
                .push(Complex32::from_polar(amplitude, (phase % TAU) as f32));
        }
        &self.samples
    }
}
