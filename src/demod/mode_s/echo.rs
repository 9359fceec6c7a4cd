//! Echoes. A far one looks like a frame of its own, and [`likeness`] helps to recognise it.
//!
//! [`remove`] takes a near one out of a burst's chips. It is a decision-feedback equaliser.
//! What the model leaves unexplained is correlated with the bits before it. Where that stands out
//! from the noise, the earlier bit is echoing, and its part is subtracted. Each aircraft's signal
//! comes by its own paths, so nothing is carried from one burst to the next.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use num_complex::Complex32;

use super::burst::Burst;
use super::soft::{LONG_BITS, MAX_ROWS};
use crate::demod::lanes::{Complexes, LANES, Reals, after, before, load, splat, store};

/// Echoes up to this many bits late are sought. That is 3 km of extra path.
const LONGEST_DELAY: usize = 10;
/// An echo falls on two delays, and a second echo on two more.
const MOST_DELAYS: usize = 4;
/// The energy of a delay's response over the noise's. It averages 2 where there is no echo.
const LEAST_ENERGY: f32 = 9.0;
/// The original of a far echo is at least 2 dB stronger.
const LEAST_ORIGINAL_POWER: f32 = 1.6;

/// The chips' values, first halves and then second halves.
pub(super) type Values<S> = [[Complexes<S>; MAX_ROWS]; 2];

/// The share of the power in `frame` that is a weaker copy of the samples `delay` earlier.
pub(super) fn likeness(
    samples: &[Complex32],
    frame: Range<usize>,
    delay: f64,
    rate_hz: f64,
) -> f32 {
    // Differences over one chip leave out the carrier, which two frames may share by chance.
    let chip = (0.5e-6 * rate_hz).round() as usize;
    let (whole, fraction) = (delay as usize, delay.fract() as f32);
    if frame.start <= whole + chip || frame.end > samples.len() {
        return 0.0;
    }
    let change = |index: usize| samples[index] - samples[index - chip];
    let (mut product, mut late_power, mut early_power) = (Complex32::ZERO, 0.0, 0.0);
    for index in frame {
        let late = change(index);
        let early = change(index - whole) * (1.0 - fraction) + change(index - whole - 1) * fraction;
        product += late * early.conj();
        late_power += late.norm_sqr();
        early_power += early.norm_sqr();
    }
    match early_power > LEAST_ORIGINAL_POWER * late_power {
        true => product.norm_sqr() / early_power / late_power,
        false => 0.0,
    }
}

/// Subtracts the echoes of `signs` from `values`, and tells whether there were any.
#[simd]
pub(super) fn remove<S: Simd>(
    simd: S,
    values: &mut Values<S>,
    weights: &[[Reals<S>; MAX_ROWS]; 2],
    signs: &[Reals<S>],
    burst: &Burst,
) -> bool {
    let rows = signs.len();
    let zero = splat(simd, 0.0);
    let mut weight = [zero; MAX_ROWS];
    let (mut total, mut sign_sum) = (zero, zero);
    for row in 0..rows {
        weight[row] = weights[0][row].min(weights[1][row]);
        total += weight[row];
        sign_sum += weight[row] * signs[row];
    }
    let total = total.reduce_sum();

    // The mean of the bits is taken out, as its echo cannot be told from the carrier's.
    let mean_sign = sign_sum.reduce_sum() / total;
    let mut delayed = [0.0; LONGEST_DELAY + LONG_BITS];
    let mut residuals = [[Complexes::zero(simd); MAX_ROWS]; 2];
    let (mut spread, mut unexplained) = (zero, zero);
    for row in 0..rows {
        let centred = signs[row] - mean_sign;
        store(centred, &mut delayed, LONGEST_DELAY + row * LANES);
        spread += weight[row] * centred * centred;
        let swing = signs[row] * (burst.swing / 2.0);
        let model = [
            swing - before(signs, row) * burst.isi,
            after(signs, row) * burst.isi - swing,
        ];
        for half in 0..2 {
            let mut residual = values[half][row];
            residual.re -= model[half] + burst.mean;
            residuals[half][row] = residual.scaled(weight[row]);
            unexplained += residual.power() * weight[row];
        }
    }
    // The weights are scaled to what is really unexplained, and a frame of equal bits shows nothing.
    let spread = spread.reduce_sum().max(0.2 * total);
    let noise = unexplained.reduce_sum() / (2 * burst.length) as f32;

    let mut found = false;
    for _ in 0..MOST_DELAYS {
        let mut best = (LEAST_ENERGY * noise / spread, None);
        for delay in 0..=LONGEST_DELAY {
            let mut sums = [Complexes::zero(simd); 2];
            for (sum, residuals) in sums.iter_mut().zip(&residuals) {
                for (row, &residual) in residuals[..rows].iter().enumerate() {
                    let bits = load(simd, &delayed, LONGEST_DELAY + row * LANES - delay);
                    *sum = sum.plus_scaled(residual, bits);
                }
            }
            let mut response = [sums[0].sum() / spread, sums[1].sum() / spread];
            if delay == 0 {
                // What tells a bit's own chips apart is the burst's swing, not an echo.
                let common = (response[0].re + response[1].re) / 2.0;
                (response[0].re, response[1].re) = (common, common);
            }
            let energy = response[0].norm_sqr() + response[1].norm_sqr();
            if energy > best.0 {
                best = (energy, Some((delay, response)));
            }
        }
        let Some((delay, response)) = best.1 else {
            break;
        };
        found = true;
        for row in 0..rows {
            let bits = load(simd, &delayed, LONGEST_DELAY + row * LANES - delay);
            for half in 0..2 {
                let echo = Complexes::splat(simd, response[half]).scaled(bits);
                values[half][row] = values[half][row] - echo;
                residuals[half][row] = residuals[half][row] - echo.scaled(weight[row]);
            }
        }
        if delay == 0 {
            // The echo has turned the bits away from the carrier, so part of them lay across it.
            let across = (response[0].im - response[1].im) / 2.0;
            let turn = Complex32::new(burst.swing / 2.0, -across);
            let turn = Complexes::splat(simd, turn / turn.norm());
            for (values, sign) in values.iter_mut().zip([across, -across]) {
                for (row, value) in values[..rows].iter_mut().enumerate() {
                    let bits = load(simd, &delayed, LONGEST_DELAY + row * LANES);
                    let centred = Complexes {
                        re: value.re - burst.mean,
                        im: bits.mul_add(sign, value.im),
                    };
                    *value = centred * turn;
                    value.re += burst.mean;
                }
            }
        }
    }
    found
}
