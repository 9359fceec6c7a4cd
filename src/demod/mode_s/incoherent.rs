//! Subtracts a decoded frame whose transponder starts each pulse at a new phase.
//!
//! Each pulse's phase is measured from the signal, and all pulses share one response, which is
//! fitted. What lies beneath loses the part of itself that is taken for phase, a quarter at most.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::burst::Burst;
use super::cancel::{LEAD_SLOTS, PAD, PREAMBLE_SLOTS, Pulses, ROWS, TAPS, TAPS_BEFORE};
use crate::demod::front_end::grid::{Grid, POINTS_PER_BLOCK, POINTS_PER_CHIP, POINTS_PER_SLOT};
use crate::demod::lanes::{Complexes, LANES, load, splat, store};

/// The taps from two chips before a pulse to two after it. The rest would fit only noise.
const NEAR_TAPS: Range<usize> = TAPS_BEFORE - 2..TAPS - 2;

/// Each pulse as a unit phasor, laid out as [`Pulses`] is.
struct Phasors([[[f32; ROWS * LANES + 2 * PAD]; 2]; 2]);

impl Phasors {
    #[inline(always)]
    fn row<S: Simd>(&self, simd: S, row: usize, half: usize, delay: usize) -> Complexes<S> {
        let chip = 2 * PAD + half + TAPS_BEFORE - delay;
        let ([re, im], at) = (&self.0[chip % 2], chip / 2 + row * LANES);
        Complexes {
            re: load(simd, re, at),
            im: load(simd, im, at),
        }
    }

    #[inline(always)]
    fn set_row<S: Simd>(&mut self, row: usize, half: usize, values: Complexes<S>) {
        let [re, im] = &mut self.0[half];
        store(values.re, re, PAD + row * LANES);
        store(values.im, im, PAD + row * LANES);
    }
}

/// Subtracts `word`, and returns the blocks that changed.
#[simd]
pub(super) fn cancel<S: Simd>(simd: S, grid: &mut Grid, burst: &Burst, word: u128) -> Range<usize> {
    let rows = (LEAD_SLOTS + PREAMBLE_SLOTS + burst.length + TAPS / 2).div_ceil(LANES);
    let pulses = Pulses::new(simd, word, burst.length);
    // The pulses' middles lie between the first and the second point of their chips.
    let whole = burst.shift.floor();
    let start = (burst.point - LEAD_SLOTS * POINTS_PER_SLOT).wrapping_add_signed(whole as isize);
    let late = splat(simd, burst.shift - whole);

    let mut phasors = Phasors([[[0.0; ROWS * LANES + 2 * PAD]; 2]; 2]);
    for half in 0..2 {
        for row in 0..rows {
            let point = start + row * POINTS_PER_BLOCK + half * POINTS_PER_CHIP;
            let early = grid.row(simd, point);
            let value = early.plus_scaled(grid.row(simd, point + 1) - early, late);
            let size = value.power().sqrt() + f32::MIN_POSITIVE;
            let is_sent = pulses.row(simd, row, half, TAPS_BEFORE);
            phasors.set_row(row, half, value.scaled(is_sent / size));
        }
    }

    // The taps are nearly independent, so each is fitted to what the others leave, twice over.
    let count = splat(simd, 1.0 / (burst.length + 4) as f32);
    for _ in 0..2 {
        for step in 0..NEAR_TAPS.len() {
            let tap = NEAR_TAPS.start + (step + 2) % NEAR_TAPS.len();
            for parity in 0..POINTS_PER_CHIP {
                let mut sum = Complexes::zero(simd);
                for chip_row in 0..2 * rows {
                    let (row, half) = (chip_row / 2, chip_row % 2);
                    let point = start + row * POINTS_PER_BLOCK + half * POINTS_PER_CHIP + parity;
                    sum = sum + grid.row(simd, point) * phasors.row(simd, row, half, tap).conj();
                }
                let response = Complexes::splat(simd, sum.sum()).scaled(count);
                for chip_row in 0..2 * rows {
                    let (row, half) = (chip_row / 2, chip_row % 2);
                    let point = start + row * POINTS_PER_BLOCK + half * POINTS_PER_CHIP + parity;
                    let pulse = response * phasors.row(simd, row, half, tap);
                    let rest = grid.row(simd, point) - pulse;
                    grid.set_row(point, rest);
                }
            }
        }
    }
    let blocks = start / POINTS_PER_BLOCK..start.div_ceil(POINTS_PER_BLOCK) + rows;
    grid.remeasure(simd, blocks.clone());
    blocks
}
