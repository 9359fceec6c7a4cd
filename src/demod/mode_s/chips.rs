//! Reads a burst's chips into the LLRs of its bits.

use std::f32::consts::PI;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use num_complex::Complex32;

use super::burst::Burst;
use super::echo;
use super::soft::{self, MAX_ROWS, SoftBits};
use crate::demod::front_end::grid::{
    Grid, POINTS_PER_BLOCK, POINTS_PER_CHIP, POINTS_PER_SLOT, PREAMBLE_POINTS,
};
use crate::demod::lanes::{Complexes, LANES, Reals, after, before, ramp, splat};

/// What the model leaves unexplained of even a clean pulse, as a share of its power.
const MODEL_ERROR: f32 = 0.01;
/// How much a chip's own residual, its neighbours' and the wider surroundings' say of its noise.
const OWN_RESIDUAL: f32 = 0.22;
const ADJACENT_RESIDUAL: f32 = 0.11;
const NEARBY_RESIDUAL: f32 = 0.55;
/// Noise alone often leaves a residual this far over the floor, so only the rest counts.
const RESIDUAL_ALLOWANCE: f32 = 1.35;
/// The most residual, in pulses, that one bit passes on to the wider surroundings.
const NEARBY_CAP: f32 = 1.35;
/// A magnitude holds only part of the noise's power.
const MAGNITUDE_RESIDUAL_GAIN: f32 = 3.3;
/// What the LLRs from magnitudes are worth, beside those along a carrier.
const MAGNITUDE_LLR_GAIN: f32 = 1.3;

/// Passes of belief propagation along the bits.
const EQUALISER_PASSES: usize = 2;
/// With this much ISI over swing, a run of equal bits is flat and is read from its ends.
const HEAVY_ISI: f32 = 0.3;
const HEAVY_EQUALISER_PASSES: usize = 20;
const INTERPOLATION_TAPS: usize = 6;

type Rows<S> = [Reals<S>; MAX_ROWS];

/// One pass over a burst's chips.
pub(super) struct Chips<S: Simd> {
    /// First and second chips: the height, and across the carrier what can only be noise.
    pub(super) values: echo::Values<S>,
    /// One over each chip's noise power; zero past the frame's end.
    pub(super) weights: [Rows<S>; 2],
    llrs: Rows<S>,
    pub(super) soft: SoftBits,
    /// The expected `m` of each bit.
    pub(super) signs: Rows<S>,
    /// How many bits were read.
    length: usize,
    /// The power of the noise in the grid that they were read from.
    noise: f32,
}

impl<S: Simd> Chips<S> {
    #[inline(always)]
    pub(super) fn new(simd: S) -> Self {
        let zeros = [splat(simd, 0.0); MAX_ROWS];
        Self {
            values: [[Complexes::zero(simd); MAX_ROWS]; 2],
            weights: [zeros; 2],
            llrs: zeros,
            soft: SoftBits::EMPTY,
            signs: zeros,
            length: 0,
            noise: 0.0,
        }
    }

    /// Replaces the bits that were read by those that were decoded.
    #[inline(always)]
    pub(super) fn assume(&mut self, simd: S, word: u128) {
        for (row, signs) in self.signs.iter_mut().enumerate() {
            *signs = bit_lanes(simd, word, row).mul_add(2.0, -1.0);
        }
    }
}

/// 1 or 0 for each bit in a row of `word`.
#[inline(always)]
pub(super) fn bit_lanes<S: Simd>(simd: S, word: u128, row: usize) -> Reals<S> {
    let bits = (soft::field(word, row * LANES, LANES) as u16).reverse_bits();
    <Reals<S> as SimdBase<S>>::Mask::from_bitmask(simd, u64::from(bits))
        .select(splat(simd, 1.0), splat(simd, 0.0))
}

#[inline(always)]
pub(super) fn bit_times<S: Simd>(simd: S, row: usize) -> Reals<S> {
    ramp(simd, (row * LANES) as f32)
}

/// Reads a burst that `chips` knows nothing of yet.
#[inline(always)]
pub(super) fn read_first<S: Simd>(simd: S, chips: &mut Chips<S>, grid: &Grid, burst: &Burst) {
    chips.length = 0;
    read(simd, chips, grid, burst);
}

/// Takes a near echo out of the chips that were just read, and tells whether there was one.
#[inline(always)]
pub(super) fn read_without_echo<S: Simd>(simd: S, chips: &mut Chips<S>, burst: &Burst) -> bool {
    let signs = &chips.signs[..burst.rows()];
    let found = echo::remove(simd, &mut chips.values, &chips.weights, signs, burst);
    if found {
        decide(simd, chips, burst);
    }
    found
}

/// Reads the bits again, as `burst` now stands.
#[simd]
pub(super) fn read<S: Simd>(simd: S, chips: &mut Chips<S>, grid: &Grid, burst: &Burst) {
    sample_chips(simd, chips, grid, burst);
    chips.noise = grid.noise;
    if chips.length < burst.length && (burst.has_echo || burst.isi > HEAVY_ISI * burst.swing) {
        // The chips alone give no fair first guess at the bits.
        decide(simd, chips, burst);
    }
    if !(burst.has_echo && read_without_echo(simd, chips, burst)) {
        decide(simd, chips, burst);
    }
}

/// From the chips' values to soft bits.
#[simd]
fn decide<S: Simd>(simd: S, chips: &mut Chips<S>, burst: &Burst) {
    weigh_chips(simd, chips, burst);
    equalise(simd, chips, burst);
    soft::from_llrs(
        simd,
        &mut chips.soft,
        &chips.llrs[..burst.rows()],
        burst.length,
    );
    chips.length = burst.length;
}

/// Lanczos weights for the six points around a place `fraction` past the third.
#[inline(always)]
fn interpolation_weights<S: Simd>(simd: S, fraction: f32) -> Reals<S> {
    // The small offset keeps every distance from zero.
    let distance = ramp(simd, -2.0) - fraction.clamp(0.01, 0.99);
    let sinc = Complexes::from_turns(distance * 0.5).im;
    let window = Complexes::from_turns(distance * (0.5 / 3.5)).im;
    sinc * window * (3.5 / (PI * PI)) / (distance * distance)
}

#[inline(always)]
fn sample_chips<S: Simd>(simd: S, chips: &mut Chips<S>, grid: &Grid, burst: &Burst) {
    let whole = burst.shift.floor();
    let weights = interpolation_weights(simd, burst.shift - whole) * (1.0 / burst.unit);
    let start = (burst.point + PREAMBLE_POINTS - 2).wrapping_add_signed(whole as isize);
    let half_slot = burst
        .carrier
        .map(|carrier| Complex32::cis(-PI * carrier.mhz));
    for row in 0..burst.rows() {
        let mut pair = [Complexes::zero(simd); 2];
        for tap in 0..INTERPOLATION_TAPS + POINTS_PER_CHIP {
            let points = grid.row(simd, start + row * POINTS_PER_BLOCK + tap);
            if tap < INTERPOLATION_TAPS {
                pair[0] = pair[0].plus_scaled(points, splat(simd, weights[tap]));
            }
            if tap >= POINTS_PER_CHIP {
                pair[1] = pair[1].plus_scaled(points, splat(simd, weights[tap - POINTS_PER_CHIP]));
            }
        }
        if let (Some(carrier), Some(half_slot)) = (burst.carrier, half_slot) {
            let undo = carrier.undo(bit_times(simd, row) + burst.shift / POINTS_PER_SLOT as f32);
            pair = [
                pair[0] * undo,
                pair[1] * undo * Complexes::splat(simd, half_slot),
            ];
        } else {
            for chip in &mut pair {
                (chip.re, chip.im) = (chip.power().sqrt(), splat(simd, 0.0));
            }
        }
        (chips.values[0][row], chips.values[1][row]) = (pair[0], pair[1]);
    }
}

/// Weighs each chip by the residual around it, so that interference erases bits and flips none.
#[inline(always)]
fn weigh_chips<S: Simd>(simd: S, chips: &mut Chips<S>, burst: &Burst) {
    let rows = burst.rows();
    let zeros = [splat(simd, 0.0); MAX_ROWS];
    let (mut signs, mut inside) = (zeros, zeros);
    for row in 0..rows {
        let difference = chips.values[0][row].re - chips.values[1][row].re;
        inside[row] = (splat(simd, burst.length as f32) - bit_times(simd, row)).clamp(0.0, 1.0);
        signs[row] = match (row + 1) * LANES <= chips.length || chips.length == burst.length {
            true => chips.signs[row],
            false => (difference * (2.0 / burst.swing)).clamp(-1.0, 1.0),
        };
    }
    let gain = if burst.carrier.is_some() {
        1.0
    } else {
        MAGNITUDE_RESIDUAL_GAIN
    };
    let (mut residuals, mut sums) = ([zeros; 2], zeros);
    for row in 0..rows {
        let neighbours = [before(&signs[..rows], row), -after(&signs[..rows], row)];
        for half in 0..2 {
            let chip = chips.values[half][row];
            let height = neighbours[half].mul_add(burst.isi, chip.re) - burst.mean;
            let re = height.abs() - burst.swing / 2.0;
            residuals[half][row] = Complexes { re, im: chip.im }.power() * inside[row] * gain;
        }
        sums[row] = residuals[0][row] + residuals[1][row];
    }
    let pulse = burst.mean + burst.swing / 2.0;
    let floor = chips.noise / (burst.unit * burst.unit) + MODEL_ERROR * pulse * pulse;

    for sum in &mut sums[..rows] {
        *sum = sum.min(NEARBY_CAP * (floor + pulse * pulse));
    }
    let mut threes = zeros;
    for row in 0..rows {
        threes[row] = before(&sums[..rows], row) + sums[row] + after(&sums[..rows], row);
    }
    for row in 0..rows {
        let nearby = before(&threes[..rows], row) + threes[row] + after(&threes[..rows], row);
        let excess = nearby.mul_add(NEARBY_RESIDUAL / 18.0, -RESIDUAL_ALLOWANCE * floor);
        let adjacent = [
            before(&residuals[1][..rows], row) + residuals[1][row],
            after(&residuals[0][..rows], row) + residuals[0][row],
        ];
        for half in 0..2 {
            let excess = adjacent[half].mul_add(ADJACENT_RESIDUAL, excess);
            let excess = residuals[half][row].mul_add(OWN_RESIDUAL, excess).max(0.0);
            chips.weights[half][row] = inside[row] / (excess + floor);
        }
    }
}

/// The LLRs of each bit, given that its neighbours spill into it: max-log belief propagation.
#[inline(always)]
fn equalise<S: Simd>(simd: S, chips: &mut Chips<S>, burst: &Burst) {
    let rows = burst.rows();
    let worth = if burst.carrier.is_some() {
        1.0
    } else {
        MAGNITUDE_LLR_GAIN
    };
    let gain = 2.0 * worth * burst.swing / burst.usual_swing;
    let zeros = [splat(simd, 0.0); MAX_ROWS];
    let [first_weights, second_weights] = &chips.weights;
    // `couplings` ties each bit to the one before it.
    let (mut own, mut couplings) = (zeros, zeros);
    for row in 0..rows {
        // Silence lies before the first bit and after the last.
        let times = bit_times(simd, row);
        let opening = (splat(simd, 1.0) - times).max(0.0) * burst.isi;
        let closing = (times - (burst.length - 2) as f32).max(0.0) * burst.isi;
        let first = (chips.values[0][row].re + opening - burst.mean) * first_weights[row];
        let second = (chips.values[1][row].re + closing - burst.mean) * second_weights[row];
        own[row] = (first - second) * gain;
        let shared = first_weights[row].min(before(&second_weights[..rows], row));
        couplings[row] = shared * (gain * burst.isi.max(0.0));
    }
    let (mut forwards, mut backwards) = (own, own);
    let heavy = burst.isi > HEAVY_ISI * burst.swing;
    for _ in 0..if heavy {
        HEAVY_EQUALISER_PASSES
    } else {
        EQUALISER_PASSES
    } {
        for row in 0..rows {
            let coupling = couplings[row];
            forwards[row] = own[row] + before(&forwards[..rows], row).min(coupling).max(-coupling);
            let row = rows - 1 - row;
            let coupling = after(&couplings[..rows], row);
            backwards[row] = own[row] + after(&backwards[..rows], row).min(coupling).max(-coupling);
        }
    }
    for row in 0..rows {
        chips.llrs[row] = forwards[row] + backwards[row] - own[row];
        // Close to tanh(odds / 2).
        let x = (chips.llrs[row] * (1.0 / 4.4)).clamp(-1.0, 1.0);
        chips.signs[row] = x * (splat(simd, 2.0) - x.abs());
    }
}
