//! Refines a burst's timing, levels and carrier from the bits that were read.

use std::f32::consts::TAU;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use nalgebra::{Matrix3, Vector3};

use super::burst::Burst;
use super::chips::{Chips, bit_times};
use super::soft::SHORT_BITS;
use crate::demod::front_end::grid::{
    Grid, POINTS_PER_BLOCK, POINTS_PER_CHIP, POINTS_PER_SLOT, PREAMBLE_POINTS,
};
use crate::demod::lanes::{Complexes, LANES, after, before, ramp, splat, vertex};

/// How far a frame's ISI, as a share of its swing, strays from the filter's.
const ISI_SPREAD: f32 = 0.03;
/// How far the phase bends in 56 us, in radians.
const CHIRP_SPREAD: f32 = 0.2;
/// The timing stays this close to where the preamble was found.
const MAX_TIMING_SHIFT_POINTS: f32 = 2.0;

/// Moves `burst` towards what fits the reading best.
#[simd]
pub(super) fn refine<S: Simd>(simd: S, chips: &Chips<S>, grid: &Grid, burst: &mut Burst) {
    refine_timing(simd, chips, grid, burst);
    refine_levels(simd, chips, burst);
    refine_carrier(simd, chips, burst);
}

#[inline(always)]
fn refine_timing<S: Simd>(simd: S, chips: &Chips<S>, grid: &Grid, burst: &mut Burst) {
    const PLACES: usize = 3 + POINTS_PER_CHIP;
    let earliest = burst.shift.round() - 1.0;
    let start = (burst.point + PREAMBLE_POINTS).wrapping_add_signed(earliest as isize);
    let mut sums = [Complexes::zero(simd); PLACES];
    for row in 0..burst.rows() {
        let weight = chips.weights[0][row].min(chips.weights[1][row]) * chips.signs[row];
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
fn refine_levels<S: Simd>(simd: S, chips: &Chips<S>, burst: &mut Burst) {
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
        let weight = chips.weights[0][row].min(chips.weights[1][row]);
        let (first, second) = (chips.values[0][row].re, chips.values[1][row].re);
        let (sign, difference) = (chips.signs[row], first - second);
        let neighbours = before(&chips.signs[..rows], row) + after(&chips.signs[..rows], row);
        total += weight;
        sum += weight * (first + second);
        own += weight * sign * difference;
        beside += weight * neighbours * difference;
        alike += weight * neighbours * sign;
        spread += weight * neighbours * neighbours;
    }
    let [total, sum, own] = [total.reduce_sum(), sum.reduce_sum(), own.reduce_sum()];
    let [beside, alike, spread] = [beside.reduce_sum(), alike.reduce_sum(), spread.reduce_sum()];
    // Least squares for `difference = swing * sign - isi * neighbours`, with a prior on the ISI.
    let prior = (ISI_SPREAD * burst.swing).powi(-2);
    let (spread, pull) = (
        spread + prior,
        prior * burst.usual_isi * burst.swing - beside,
    );
    let swing = (own * spread + alike * pull) / (total * spread - alike * alike);
    if swing > 0.01 && swing.is_finite() {
        burst.mean = sum / (2.0 * total);
        burst.swing = swing;
        burst.isi = ((pull + alike * swing) / spread).clamp(0.0, swing / 2.0);
    }
}

/// One Gauss-Newton step for the phase as a parabola in time.
#[inline(always)]
fn refine_carrier<S: Simd>(simd: S, chips: &Chips<S>, burst: &mut Burst) {
    let Some(carrier) = &mut burst.carrier else {
        return;
    };
    let time_unit = SHORT_BITS as f32;
    let mut moments = [splat(simd, 0.0); 5];
    let mut errors = [splat(simd, 0.0); 3];
    for row in 0..burst.length.div_ceil(LANES) {
        let swing = chips.signs[row] * (burst.swing / 2.0);
        let (first, second) = (swing + burst.mean, -swing + burst.mean);
        let (first_weight, second_weight) = (chips.weights[0][row], chips.weights[1][row]);
        let mut moment = first * first * first_weight + second * second * second_weight;
        let mut error = first * first_weight * chips.values[0][row].im
            + second * second_weight * chips.values[1][row].im;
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
pub(super) fn skew<S: Simd>(simd: S, chips: &Chips<S>, burst: &Burst) -> f32 {
    let signs = &chips.signs[..burst.rows()];
    let mut skew = splat(simd, 0.0);
    for row in 0..signs.len() {
        // The chips' own weights would hide the very ISI that is sought.
        let inside = chips.weights[0][row].simd_gt(0.0);
        let difference = chips.values[0][row].re - chips.values[1][row].re;
        skew += inside.select(
            difference * (before(signs, row) - after(signs, row)),
            splat(simd, 0.0),
        );
    }
    (skew.reduce_sum() / (burst.length as f32 * burst.swing)).clamp(-0.3, 0.3)
}
