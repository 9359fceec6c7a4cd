//! A stretch of filtered signal at 4 MS/s, whatever the radio's rate.
//!
//! A *slot* is one bit's microsecond and has four *points*. Each of the four lies in its own
//! plane, so that the same chip of 16 successive bits is one vector. A *block* is 16 slots.

use std::ops::Range;

use fearless_simd::prelude::*;
use num_complex::Complex32;

use crate::demod::lanes::{Complexes, LANES, load, store};

pub(crate) const POINTS_PER_SLOT: usize = 4;
pub(crate) const POINTS_PER_CHIP: usize = 2;
pub(crate) const POINTS_PER_BLOCK: usize = POINTS_PER_SLOT * LANES;
pub(crate) const PREAMBLE_POINTS: usize = 8 * POINTS_PER_SLOT;
/// Odd, so that the planes fall in different cache sets.
pub(crate) const MAX_BLOCKS: usize = 291;
/// Blocks that the longest frame may touch, with what is read around it.
pub(crate) const FRAME_BLOCKS: usize = 9;

#[repr(align(64))]
struct Plane([f32; MAX_BLOCKS * LANES]);

#[repr(align(64))]
pub(crate) struct Grid {
    re: [Plane; POINTS_PER_SLOT],
    im: [Plane; POINTS_PER_SLOT],
    /// Each block's mean power.
    pub(crate) power: [f32; MAX_BLOCKS],
    /// Each block's mean value, as it was filled.
    pub(crate) mean: [Complex32; MAX_BLOCKS],
    /// The power of the noise at one point.
    pub(crate) noise: f32,
    /// The DC offset that has been taken out of the filled blocks.
    pub(crate) dc: Complex32,
}

impl Grid {
    pub(crate) fn new() -> Box<Self> {
        Box::new(Self {
            re: [const { Plane([0.0; MAX_BLOCKS * LANES]) }; POINTS_PER_SLOT],
            im: [const { Plane([0.0; MAX_BLOCKS * LANES]) }; POINTS_PER_SLOT],
            power: [0.0; MAX_BLOCKS],
            mean: [Complex32::ZERO; MAX_BLOCKS],
            noise: 0.0,
            dc: Complex32::ZERO,
        })
    }

    #[inline(always)]
    pub(crate) fn at(&self, point: usize) -> Complex32 {
        let (plane, slot) = (point % POINTS_PER_SLOT, point / POINTS_PER_SLOT);
        Complex32::new(self.re[plane].0[slot], self.im[plane].0[slot])
    }

    /// The values at `point` and at the same place in the next 15 slots.
    #[inline(always)]
    pub(crate) fn row<S: Simd>(&self, simd: S, point: usize) -> Complexes<S> {
        let (plane, slot) = (point % POINTS_PER_SLOT, point / POINTS_PER_SLOT);
        Complexes {
            re: load(simd, &self.re[plane].0, slot),
            im: load(simd, &self.im[plane].0, slot),
        }
    }

    #[inline(always)]
    pub(crate) fn set_row<S: Simd>(&mut self, point: usize, row: Complexes<S>) {
        let (plane, slot) = (point % POINTS_PER_SLOT, point / POINTS_PER_SLOT);
        store(row.re, &mut self.re[plane].0, slot);
        store(row.im, &mut self.im[plane].0, slot);
    }

    /// Sets a block from its four planes.
    #[inline(always)]
    pub(crate) fn set_block<S: Simd>(
        &mut self,
        block: usize,
        rows: [Complexes<S>; POINTS_PER_SLOT],
    ) {
        for (plane, row) in rows.into_iter().enumerate() {
            self.set_row(block * POINTS_PER_BLOCK + plane, row);
        }
        // The signal fills half of the grid's band, so two planes say nearly all.
        self.mean[block] = (rows[0] + rows[2]).sum() / (2 * LANES) as f32;
        self.power[block] = mean_power(rows);
    }

    #[inline(always)]
    pub(crate) fn block<S: Simd>(&self, simd: S, block: usize) -> [Complexes<S>; POINTS_PER_SLOT] {
        let point = block * POINTS_PER_BLOCK;
        [
            self.row(simd, point),
            self.row(simd, point + 1),
            self.row(simd, point + 2),
            self.row(simd, point + 3),
        ]
    }

    #[inline(always)]
    pub(crate) fn silence<S: Simd>(&mut self, simd: S, blocks: Range<usize>) {
        for block in blocks {
            // A block with no power is silent already.
            if std::mem::take(&mut self.power[block]) == 0.0 {
                continue;
            }
            for plane in 0..POINTS_PER_SLOT {
                self.set_row(block * POINTS_PER_BLOCK + plane, Complexes::zero(simd));
            }
        }
    }

    /// Takes [`Self::dc`] out of a block that has just been filled.
    #[inline(always)]
    pub(crate) fn remove_dc<S: Simd>(&mut self, simd: S, block: usize) {
        let mut rows = self.block(simd, block);
        for row in &mut rows {
            *row = *row - Complexes::splat(simd, self.dc);
        }
        self.set_block(block, rows);
    }

    /// Measures the power of `blocks` again, after a change to their points.
    #[inline(always)]
    pub(crate) fn remeasure<S: Simd>(&mut self, simd: S, blocks: Range<usize>) {
        for block in blocks {
            self.power[block] = mean_power(self.block(simd, block));
        }
    }
}

#[inline(always)]
fn mean_power<S: Simd>(rows: [Complexes<S>; POINTS_PER_SLOT]) -> f32 {
    let power = (rows[0].power() + rows[1].power()) + (rows[2].power() + rows[3].power());
    power.reduce_sum() / POINTS_PER_BLOCK as f32
}
