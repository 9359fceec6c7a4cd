//! Subtracts a decoded frame from the grid, to uncover what lies beneath.
//!
//! The frame's own pulse response is fitted by least squares, so filters, echoes and timing need
//! no model.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use nalgebra::SMatrix;
use num_complex::Complex32;

use super::burst::Burst;
use super::carrier::Carrier;
use super::chips::bit_lanes;
use super::detect::PULSE_CHIPS;
use super::soft::span;
use crate::demod::front_end::grid::{Grid, POINTS_PER_BLOCK, POINTS_PER_CHIP, POINTS_PER_SLOT};
use crate::demod::lanes::{Complexes, LANES, Reals, load, ramp, splat, store};

/// The response is this many chips long, and starts this many before the pulse.
pub(super) const TAPS: usize = 8;
pub(super) const TAPS_BEFORE: usize = 3;
/// Rows that hold the longest frame with its response to either side.
pub(super) const ROWS: usize = 8;
/// Slots of the rows that lie before the preamble.
pub(super) const LEAD_SLOTS: usize = 2;
pub(super) const PREAMBLE_SLOTS: usize = 8;
/// Slots of zeros around the pulses, for the taps to slide over.
pub(super) const PAD: usize = TAPS;
/// Keeps the fit steady when the bits hardly vary.
const RIDGE: f32 = 0.2;

/// 1 where a chip is sent: the first chips of the slots, then the second ones.
pub(super) struct Pulses([[f32; ROWS * LANES + 2 * PAD]; 2]);

impl Pulses {
    #[inline(always)]
    pub(super) fn new<S: Simd>(simd: S, word: u128, length: usize) -> Self {
        let mut pulses = [[0.0; ROWS * LANES + 2 * PAD]; 2];
        let data = PAD + LEAD_SLOTS + PREAMBLE_SLOTS;
        for (pulses, bits) in pulses.iter_mut().zip([word, word ^ span(0, length)]) {
            for row in 0..length.div_ceil(LANES) {
                store(bit_lanes(simd, bits, row), pulses, data + row * LANES);
            }
        }
        for chip in PULSE_CHIPS {
            pulses[chip % 2][PAD + LEAD_SLOTS + chip / 2] = 1.0;
        }
        Self(pulses)
    }

    /// For the chips in `half` of each slot in `row`, the pulses `delay - TAPS_BEFORE` chips earlier.
    #[inline(always)]
    pub(super) fn row<S: Simd>(&self, simd: S, row: usize, half: usize, delay: usize) -> Reals<S> {
        let chip = 2 * PAD + half + TAPS_BEFORE - delay;
        load(simd, &self.0[chip % 2], chip / 2 + row * LANES)
    }
}

/// Subtracts `word`, and returns the blocks that changed.
#[simd]
pub(super) fn cancel<S: Simd>(
    simd: S,
    grid: &mut Grid,
    burst: &Burst,
    carrier: &Carrier,
    word: u128,
) -> Range<usize> {
    let rows = (LEAD_SLOTS + PREAMBLE_SLOTS + burst.length + TAPS / 2).div_ceil(LANES);
    let pulses = Pulses::new(simd, word, burst.length);
    let start = burst.point - LEAD_SLOTS * POINTS_PER_SLOT;
    subtract(simd, grid, start, rows, burst.length, &pulses, carrier);
    let blocks = start / POINTS_PER_BLOCK..start.div_ceil(POINTS_PER_BLOCK) + rows;
    grid.remeasure(simd, blocks.clone());
    blocks
}

#[inline(always)]
fn subtract<S: Simd>(
    simd: S,
    grid: &mut Grid,
    start: usize,
    rows: usize,
    length: usize,
    pulses: &Pulses,
    carrier: &Carrier,
) {
    // Point `place` of a slot lies in chip `place / 2`, and has the response of its `place % 2`.
    let mut undo = [[Complexes::zero(simd); POINTS_PER_SLOT]; ROWS];
    let mut flat = undo;
    let mut overlaps = [splat(simd, 0.0); TAPS];
    let quarter_slot = Complexes::splat(
        simd,
        Complex32::cis(-std::f32::consts::FRAC_PI_2 * carrier.mhz),
    );
    for row in 0..rows {
        let mut phasors = carrier.undo(ramp(
            simd,
            (row * LANES) as f32 - (LEAD_SLOTS + PREAMBLE_SLOTS) as f32,
        ));
        for place in 0..POINTS_PER_SLOT {
            undo[row][place] = phasors;
            flat[row][place] = grid.row(simd, start + row * POINTS_PER_BLOCK + place) * phasors;
            phasors = phasors * quarter_slot;
        }
        for half in 0..2 {
            let earliest = pulses.row(simd, row, half, 0);
            for (lag, overlap) in overlaps.iter_mut().enumerate() {
                *overlap = pulses.row(simd, row, half, lag).mul_add(earliest, *overlap);
            }
        }
    }
    let mut normal_row = [0.0; TAPS];
    for (sum, overlap) in normal_row.iter_mut().zip(overlaps) {
        *sum = overlap.reduce_sum();
    }
    normal_row[0] += RIDGE;
    let mut responses = SMatrix::<f32, TAPS, 4>::zeros();
    for tap in 0..TAPS {
        let mut sums = [Complexes::zero(simd); POINTS_PER_CHIP];
        for (row, flat) in flat[..rows].iter().enumerate() {
            for (place, &points) in flat.iter().enumerate() {
                sums[place % 2] =
                    sums[place % 2].plus_scaled(points, pulses.row(simd, row, place / 2, tap));
            }
        }
        for (parity, sum) in sums.into_iter().enumerate() {
            let sum = sum.sum();
            (
                responses[(tap, 2 * parity)],
                responses[(tap, 2 * parity + 1)],
            ) = (sum.re, sum.im);
        }
    }
    let normal =
        SMatrix::<f32, TAPS, TAPS>::from_fn(|row, column| normal_row[row.abs_diff(column)]);
    let Some(factors) = normal.cholesky() else {
        return;
    };
    factors.solve_mut(&mut responses);

    // The model, and how its gain must slope and bend over the frame.
    let mut model = [[Complexes::zero(simd); POINTS_PER_SLOT]; ROWS];
    let (mut errors, mut norms) = ([Complexes::zero(simd); SHAPES], [splat(simd, 0.0); SHAPES]);
    for row in 0..rows {
        let (mut error, mut norm) = (Complexes::zero(simd), splat(simd, 0.0));
        for place in 0..POINTS_PER_SLOT {
            let mut points = Complexes::zero(simd);
            for tap in 0..TAPS {
                let column = 2 * (place % 2);
                let response =
                    Complex32::new(responses[(tap, column)], responses[(tap, column + 1)]);
                points = points.plus_scaled(
                    Complexes::splat(simd, response),
                    pulses.row(simd, row, place / 2, tap),
                );
            }
            model[row][place] = points;
            error = error + (flat[row][place] - points) * points.conj();
            norm += points.power();
        }
        for (order, shape) in shapes(simd, row, length).into_iter().enumerate() {
            errors[order] = errors[order].plus_scaled(error, shape);
            norms[order] += norm * shape * shape;
        }
    }
    for (error, norm) in errors.iter_mut().zip(norms) {
        *error = Complexes::splat(simd, error.sum() / (norm.reduce_sum() + f32::MIN_POSITIVE));
    }
    for row in 0..rows {
        let mut gain = Complexes::splat(simd, Complex32::ONE);
        for (&error, shape) in errors.iter().zip(shapes(simd, row, length)) {
            gain = gain.plus_scaled(error, shape);
        }
        for place in 0..POINTS_PER_SLOT {
            let rest = flat[row][place] - model[row][place] * gain;
            grid.set_row(
                start + row * POINTS_PER_BLOCK + place,
                rest * undo[row][place].conj(),
            );
        }
    }
}

const SHAPES: usize = 4;

/// The ways in which the gain may vary: the preamble apart, and Legendre polynomials over the data.
#[inline(always)]
fn shapes<S: Simd>(simd: S, row: usize, length: usize) -> [Reals<S>; SHAPES] {
    let bit = ramp(
        simd,
        (row * LANES) as f32 - (LEAD_SLOTS + PREAMBLE_SLOTS) as f32,
    );
    let data = (bit + 2.0).clamp(0.0, 1.0);
    let line = bit * (2.0 / length as f32) - 1.0;
    [
        -data + 1.0,
        data,
        data * line,
        data * line.mul_add(line, -1.0 / 3.0),
    ]
}
