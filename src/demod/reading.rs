//! Reads a candidate's bits, and refines its timing, carrier and levels from what it read.
//!
//! A bit has two chips. With `m` = +1 for a 1 and -1 for a 0, their heights are modelled as
//!
//! ```text
//! first  = mean + swing * m / 2 - spill * m_before
//! second = mean - swing * m / 2 + spill * m_after
//! ```
//!
//! A height is the part of the chip along the carrier or, with no carrier, its magnitude.

use std::f32::consts::{PI, TAU};

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use nalgebra::{Matrix3, Vector3};
use num_complex::Complex32;

use super::carrier::{Carrier, vertex};
use super::detect::Candidate;
use super::grid::{Grid, POINTS_PER_BLOCK, POINTS_PER_CHIP, POINTS_PER_SLOT, PREAMBLE_POINTS};
use super::lanes::{Complexes, LANES, Reals, after, before, ramp, splat};
use super::soft::{self, MAX_ROWS, SHORT_BITS, SoftBits};

/// What the model leaves unexplained of even a clean pulse, as a share of its power.
const MODEL_ERROR: f32 = 0.01;
/// How much a chip's own residual, its neighbours' and the wider surroundings' say of its noise.
const OWN_RESIDUAL: f32 = 0.3;
const ADJACENT_RESIDUAL: f32 = 0.15;
const NEARBY_RESIDUAL: f32 = 0.4;
/// Noise alone often leaves a residual this far over the floor, so only the rest counts.
const RESIDUAL_ALLOWANCE: f32 = 1.3;
/// A magnitude holds only part of the noise's power.
const MAGNITUDE_RESIDUAL_GAIN: f32 = 2.5;
/// What the odds from magnitudes are worth, beside those along a carrier.
const MAGNITUDE_ODDS: f32 = 1.0;
const CARRIER_ODDS: f32 = 1.0;
/// Magnitudes hide part of a neighbour's spill.
const MAGNITUDE_SPILL: f32 = 0.6;
/// How far a frame's spill, as a share of its swing, strays from the filter's.
const SPILL_SPREAD: f32 = 0.03;
/// How far the phase bends in 56 us, in radians.
const CHIRP_SPREAD: f32 = 0.2;
/// The timing stays this close to where the preamble was found.
const MAX_TIMING_SHIFT_POINTS: f32 = 2.0;
/// Passes of belief propagation along the bits.
const EQUALISER_PASSES: usize = 2;
/// With this much spill over swing, a run of equal bits is flat and is read from its ends.
const HEAVY_SPILL: f32 = 0.3;
const HEAVY_EQUALISER_PASSES: usize = 20;
/// The spill over swing when 2 MS/s samples fall between the chips.
const STRADDLING_SPILL: f32 = 0.45;
const INTERPOLATION_TAPS: usize = 6;

type Rows<S> = [Reals<S>; MAX_ROWS];

/// What is believed of a transmission, apart from its bits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Burst {
    /// The point where the preamble was found.
    pub(super) point: usize,
    /// From there to the middle of the first pulse.
    pub(super) shift: f32,
    /// `None` reads magnitudes.
    pub(super) carrier: Option<Carrier>,
    pub(super) length: usize,
    /// The height that counts as 1 in the levels.
    unit: f32,
    mean: f32,
    swing: f32,
    spill: f32,
    /// The filter's spill over its swing, and its swing over its peak.
    usual_spill: f32,
    usual_swing: f32,
}

impl Burst {
    /// `carrier` comes with its amplitude. `filter_spill` is the receive filter's.
    pub(super) fn new(
        candidate: &Candidate,
        carrier: Option<(Carrier, f32)>,
        filter_spill: [f32; 2],
    ) -> Self {
        let [near, far] = filter_spill;
        let usual_swing = 1.0 - near;
        let mut usual_spill = (near / 2.0 - far) / usual_swing;
        let (mean, swing) = match carrier {
            Some((_, amplitude)) => (amplitude, amplitude * usual_swing / (0.5 + near + far)),
            None => {
                usual_spill *= MAGNITUDE_SPILL;
                (0.7, 0.6)
            }
        };
        Self {
            point: candidate.point,
            shift: 0.0,
            carrier: carrier.map(|(carrier, _)| carrier),
            length: SHORT_BITS,
            unit: candidate.level.sqrt(),
            mean,
            swing,
            spill: usual_spill * swing,
            usual_spill,
            usual_swing,
        }
    }

    /// The same burst, taken to be sampled between its chips.
    pub(super) fn straddling(self) -> Self {
        Self { spill: STRADDLING_SPILL * self.swing, usual_spill: STRADDLING_SPILL, ..self }
    }

    /// The power of a pulse.
    pub(super) fn power(&self) -> f32 {
        ((self.mean + self.swing / 2.0) * self.unit).powi(2)
    }

    fn rows(&self) -> usize {
        self.length.div_ceil(LANES)
    }
}

/// One pass over a burst's chips.
#[derive(Clone)]
pub(super) struct Reading<S: Simd> {
    /// First and second chips: the height, and across the carrier what can only be noise.
    chips: [[Complexes<S>; MAX_ROWS]; 2],
    /// One over each chip's noise power; zero past the frame's end.
    weights: [Rows<S>; 2],
    odds: Rows<S>,
    /// The expected `m` of each bit.
    signs: Rows<S>,
/// How many bits were read.
length: usize, }

impl<S: Simd> Reading<S> {
    #[inline(always)]
    pub(super) fn new(simd: S) -> Self {
        let zeros = [splat(simd, 0.0); MAX_ROWS];
        Self {
            chips: [[Complexes::zero(simd); MAX_ROWS]; 2],
            weights: [zeros; 2],
            odds: zeros,
            signs: zeros, length: 0,
        }
    }

    #[inline(always)]
    pub(super) fn soft_bits(&self, simd: S, burst: &Burst) -> SoftBits {
        soft::from_odds(simd, &self.odds[..burst.rows()], burst.length)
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
fn bit_times<S: Simd>(simd: S, row: usize) -> Reals<S> {
    ramp(simd, (row * LANES) as f32)
}

/// Reads the bits as `burst` stands.
#[simd]
pub(super) fn read<S: Simd>(simd: S, reading: &mut Reading<S>, grid: &Grid, burst: &Burst) {
    sample_chips(simd, reading, grid, burst);
    if reading.length < burst.length && burst.spill > HEAVY_SPILL * burst.swing {
 // The chips alone give no fair first guess at the bits.
 weigh_chips(simd, reading, grid, burst); equalise(simd, reading, burst); reading.length = burst.length; }
 weigh_chips(simd, reading, grid, burst); equalise(simd, reading, burst); reading.length = burst.length;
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
fn sample_chips<S: Simd>(simd: S, reading: &mut Reading<S>, grid: &Grid, burst: &Burst) {
    let whole = burst.shift.floor();
    let weights = interpolation_weights(simd, burst.shift - whole) * (1.0 / burst.unit);
    let start = (burst.point + PREAMBLE_POINTS - 2).wrapping_add_signed(whole as isize);
    let half_slot = burst
        .carrier
        .map(|carrier| Complex32::cis(-PI * carrier.mhz));
    for row in 0..burst.rows() {
        let mut chips = [Complexes::zero(simd); 2];
        for tap in 0..INTERPOLATION_TAPS + POINTS_PER_CHIP {
            let points = grid.row(simd, start + row * POINTS_PER_BLOCK + tap);
            if tap < INTERPOLATION_TAPS {
                chips[0] = chips[0].plus_scaled(points, splat(simd, weights[tap]));
            }
            if tap >= POINTS_PER_CHIP {
                chips[1] =
                    chips[1].plus_scaled(points, splat(simd, weights[tap - POINTS_PER_CHIP]));
            }
        }
        if let (Some(carrier), Some(half_slot)) = (burst.carrier, half_slot) {
            let undo = carrier.undo(bit_times(simd, row) + burst.shift / POINTS_PER_SLOT as f32);
            chips = [
                chips[0] * undo,
                chips[1] * undo * Complexes::splat(simd, half_slot),
            ];
        } else {
            for chip in &mut chips {
                (chip.re, chip.im) = (chip.power().sqrt(), splat(simd, 0.0));
            }
        }
        (reading.chips[0][row], reading.chips[1][row]) = (chips[0], chips[1]);
    }
}

/// Weighs each chip by the residual around it, so that interference erases bits and flips none.
#[inline(always)]
fn weigh_chips<S: Simd>(simd: S, reading: &mut Reading<S>, grid: &Grid, burst: &Burst) {
    let rows = burst.rows();
    let zeros = [splat(simd, 0.0); MAX_ROWS];
    let (mut signs, mut inside) = (zeros, zeros);
    for row in 0..rows {
        let difference = reading.chips[0][row].re - reading.chips[1][row].re;
        inside[row] = (splat(simd, burst.length as f32) - bit_times(simd, row)).clamp(0.0, 1.0);
        signs[row] = match (row + 1) * LANES <= reading.length || reading.length == burst.length {
 true => reading.signs[row],
 false => (difference * (2.0 / burst.swing)).clamp(-1.0, 1.0), };
    }
    let gain = if burst.carrier.is_some() {
        1.0
    } else {
        MAGNITUDE_RESIDUAL_GAIN
    };
    let (mut residuals, mut sums) = ([zeros; 2], zeros);
    for row in 0..rows {
        let spills = [before(&signs[..rows], row), -after(&signs[..rows], row)];
        for half in 0..2 {
            let chip = reading.chips[half][row];
            let height = spills[half].mul_add(burst.spill, chip.re) - burst.mean;
            let re = height.abs() - burst.swing / 2.0;
            residuals[half][row] = Complexes { re, im: chip.im }.power() * inside[row] * gain;
        }
        sums[row] = residuals[0][row] + residuals[1][row];
    }
    let pulse = burst.mean + burst.swing / 2.0;
    let floor = grid.noise / (burst.unit * burst.unit) + MODEL_ERROR * pulse * pulse;
    // One loud pulse must not count against a whole neighbourhood.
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
            reading.weights[half][row] = inside[row] / excess.mul_add(EXCESS_GAIN, floor);
        }
    }
}
const NEARBY_CAP: f32 = 1.0;
const EXCESS_GAIN: f32 = 1.5;

/// The odds of each bit, given that its neighbours spill into it: max-log belief propagation.
#[inline(always)]
fn equalise<S: Simd>(simd: S, reading: &mut Reading<S>, burst: &Burst) {
    let rows = burst.rows();
    let worth = if burst.carrier.is_some() {
        CARRIER_ODDS
    } else {
        MAGNITUDE_ODDS
    };
    let gain = 2.0 * worth * burst.swing / burst.usual_swing;
    let zeros = [splat(simd, 0.0); MAX_ROWS];
    let [first_weights, second_weights] = &reading.weights;
    // `bonds` ties each bit to the one before it.
    let (mut own, mut bonds) = (zeros, zeros);
    for row in 0..rows {
        // Silence lies before the first bit and after the last.
        let times = bit_times(simd, row);
        let opening = (splat(simd, 1.0) - times).max(0.0) * burst.spill;
        let closing = (times - (burst.length - 2) as f32).max(0.0) * burst.spill;
        let first = (reading.chips[0][row].re + opening - burst.mean) * first_weights[row];
        let second = (reading.chips[1][row].re + closing - burst.mean) * second_weights[row];
        own[row] = (first - second) * gain;
        let shared = first_weights[row].min(before(&second_weights[..rows], row));
        bonds[row] = shared * (gain * burst.spill.max(0.0));
    }
    let (mut forwards, mut backwards) = (own, own);
    let heavy = burst.spill > HEAVY_SPILL * burst.swing;
for _ in 0..if heavy { HEAVY_EQUALISER_PASSES } else { EQUALISER_PASSES } {
        for row in 0..rows {
            let bond = bonds[row];
            forwards[row] = own[row] + before(&forwards[..rows], row).min(bond).max(-bond);
            let row = rows - 1 - row;
            let bond = after(&bonds[..rows], row);
            backwards[row] = own[row] + after(&backwards[..rows], row).min(bond).max(-bond);
        }
    }
    for row in 0..rows {
        reading.odds[row] = forwards[row] + backwards[row] - own[row];
        // Close to tanh(odds / 2).
        let x = (reading.odds[row] * (1.0 / 4.4)).clamp(-1.0, 1.0);
        reading.signs[row] = x * (splat(simd, 2.0) - x.abs());
    }
}

/// Moves `burst` towards what fits the reading best.
#[simd]
pub(super) fn refine<S: Simd>(simd: S, reading: &Reading<S>, grid: &Grid, burst: &mut Burst) {
    refine_timing(simd, reading, grid, burst);
    refine_levels(simd, reading, burst);
    refine_carrier(simd, reading, burst);
}

#[inline(always)]
fn refine_timing<S: Simd>(simd: S, reading: &Reading<S>, grid: &Grid, burst: &mut Burst) {
    const PLACES: usize = 3 + POINTS_PER_CHIP;
    let earliest = burst.shift.round() - 1.0;
    let start = (burst.point + PREAMBLE_POINTS).wrapping_add_signed(earliest as isize);
    let mut sums = [Complexes::zero(simd); PLACES];
    for row in 0..burst.rows() {
        let weight = reading.weights[0][row].min(reading.weights[1][row]) * reading.signs[row];
        let start = start + row * POINTS_PER_BLOCK;
        if let Some(carrier) = burst.carrier {
            let times = bit_times(simd, row) + earliest / POINTS_PER_SLOT as f32;
            let reference = carrier.undo(times).scaled(weight);
            for (place, sum) in sums.iter_mut().enumerate() {
                *sum = *sum + grid.row(simd, start + place) * reference;
            }
        } else {
            for (place, sum) in sums.iter_mut().enumerate() {
                sum.re += grid.row(simd, start + place).power().sqrt() * weight;
            }
        }
    }
    let mhz = burst.carrier.map_or(0.0, |carrier| carrier.mhz);
    let undo = Complexes::from_turns(ramp(simd, 0.0) * (-mhz / POINTS_PER_SLOT as f32));
    let mut heights = [0.0; PLACES];
    for (place, sum) in sums.iter().enumerate() {
        heights[place] = (sum.re * undo.re[place] - sum.im * undo.im[place]).reduce_sum();
    }
    let fits = [0, 1, 2].map(|place| heights[place] - heights[place + POINTS_PER_CHIP]);
    let shift = earliest + 1.0 + vertex(fits);
    burst.shift = shift.clamp(-MAX_TIMING_SHIFT_POINTS, MAX_TIMING_SHIFT_POINTS);
}

#[inline(always)]
fn refine_levels<S: Simd>(simd: S, reading: &Reading<S>, burst: &mut Burst) {
    let rows = burst.rows();
    let [
        mut total,
        mut sum,
        mut own,
        mut beside,
        mut alike,
        mut spread,
    ] = [splat(simd, 0.0); 6];
    for row in 0..rows {
        let weight = reading.weights[0][row].min(reading.weights[1][row]);
        let (first, second) = (reading.chips[0][row].re, reading.chips[1][row].re);
        let (sign, difference) = (reading.signs[row], first - second);
        let neighbours = before(&reading.signs[..rows], row) + after(&reading.signs[..rows], row);
        total += weight;
        sum += weight * (first + second);
        own += weight * sign * difference;
        beside += weight * neighbours * difference;
        alike += weight * neighbours * sign;
        spread += weight * neighbours * neighbours;
    }
    let [total, sum, own] = [total.reduce_sum(), sum.reduce_sum(), own.reduce_sum()];
    let [beside, alike, spread] = [beside.reduce_sum(), alike.reduce_sum(), spread.reduce_sum()];
    // Least squares for `difference = swing * sign - spill * neighbours`, with a prior on the spill.
    let prior = (SPILL_SPREAD * burst.swing).powi(-2);
    let (spread, pull) = (
        spread + prior,
        prior * burst.usual_spill * burst.swing - beside,
    );
    let swing = (own * spread + alike * pull) / (total * spread - alike * alike);
    if swing > 0.01 && swing.is_finite() {
        burst.mean = sum / (2.0 * total);
        burst.swing = swing;
        burst.spill = ((pull + alike * swing) / spread).clamp(0.0, swing / 2.0);
    }
}

/// One Gauss-Newton step for the phase as a parabola in time.
#[inline(always)]
fn refine_carrier<S: Simd>(simd: S, reading: &Reading<S>, burst: &mut Burst) {
    let Some(carrier) = &mut burst.carrier else {
        return;
    };
    let time_unit = SHORT_BITS as f32;
    let mut moments = [splat(simd, 0.0); 5];
    let mut errors = [splat(simd, 0.0); 3];
    for row in 0..burst.length.div_ceil(LANES) {
        let swing = reading.signs[row] * (burst.swing / 2.0);
        let (first, second) = (swing + burst.mean, -swing + burst.mean);
        let (first_weight, second_weight) = (reading.weights[0][row], reading.weights[1][row]);
        let mut moment = first * first * first_weight + second * second * second_weight;
        let mut error = first * first_weight * reading.chips[0][row].im
            + second * second_weight * reading.chips[1][row].im;
        let time = bit_times(simd, row) * (1.0 / time_unit);
        for sum in &mut moments {
            *sum += moment;
            moment *= time;
        }
        for sum in &mut errors {
            *sum += error;
            error *= time;
        }
    }
    let mut sums = [0.0; 5];
    for (sum, moment) in sums.iter_mut().zip(moments) {
        *sum = moment.reduce_sum();
    }
    let mut normal = Matrix3::from_fn(|row, column| f64::from(sums[row + column]));
    let prior = 0.5 / (CHIRP_SPREAD * CHIRP_SPREAD);
    normal[(2, 2)] += f64::from(prior);
    let bend = carrier.chirp * TAU * time_unit * time_unit;
    let errors = Vector3::new(
        errors[0].reduce_sum(),
        errors[1].reduce_sum(),
        errors[2].reduce_sum() - prior * bend,
    );
    if let Some(inverse) = normal.try_inverse() {
        let step =
            (inverse * errors.cast::<f64>()).map(|radians| radians.clamp(-3.0, 3.0) as f32 / TAU);
        if step.iter().all(|turns| turns.is_finite()) {
            carrier.phase += step[0];
            carrier.mhz += step[1] / time_unit;
            carrier.chirp += step[2] / (time_unit * time_unit);
        }
    }
}

/// How much more a bit spills into the next one than into the last, as a share of its swing.
#[simd]
pub(super) fn skew<S: Simd>(simd: S, reading: &Reading<S>, burst: &Burst) -> f32 {
    let signs = &reading.signs[..burst.rows()];
    let (mut skew, mut total) = (splat(simd, 0.0), splat(simd, 0.0));
    for row in 0..signs.len() {
        let weight = reading.weights[0][row].min(reading.weights[1][row]);
        let difference = reading.chips[0][row].re - reading.chips[1][row].re;
        skew += weight * difference * (before(signs, row) - after(signs, row));
        total += weight;
    }
    (skew.reduce_sum() / (total.reduce_sum() * burst.swing + f32::MIN_POSITIVE)).clamp(-0.5, 0.5)
}
