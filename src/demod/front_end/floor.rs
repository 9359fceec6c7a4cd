//! The noise floor and the DC offset, from a segment's quiet blocks.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use num_complex::Complex32;

use super::grid::Grid;

/// The share of blocks that is free of signal even on a very busy channel.
const QUIET_SHARE: f32 = 0.05;
/// Blocks with up to this much more power than the quietest count as noise.
pub(crate) const QUIET_SPREAD: f32 = 1.8;
/// Noise alone never leaves 3 us with so small a share of its power.
const GAP_POWER: f32 = 0.08;
/// Noise has about this much more power than its quietest 3 us.
const NOISE_OVER_GAP: f32 = 3.0;
/// Keeps digital silence from dividing by zero.
const LEAST_NOISE: f32 = 1e-20;
/// A DC offset with less power than this share of the noise does no harm.
const HARMLESS_DC: f32 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Floor {
    Measured,
    /// Even the quietest blocks hold signal, so the noise is guessed from a gap between pulses.
    Crowded,
}

/// Sets the grid's noise from `blocks`, and takes the DC offset out of them.
///
/// A plain mean would not do: half of a frame's energy is in a carrier, which may lie at DC.
#[simd]
pub(crate) fn settle<S: Simd>(simd: S, grid: &mut Grid, blocks: &[usize]) -> Floor {
    grid.dc = Complex32::ZERO;
    let variance = |block: usize| (grid.power[block] - grid.mean[block].norm_sqr()).max(0.0);
    let mut ranked: Vec<u32> = blocks
        .iter()
        .map(|&block| variance(block).to_bits())
        .collect();
    if ranked.is_empty() {
        grid.noise = LEAST_NOISE;
        return Floor::Measured;
    }
    let rank = (QUIET_SHARE * blocks.len() as f32) as usize;
    let quietest = f32::from_bits(*ranked.select_nth_unstable(rank).1);
    let faintest = blocks
        .iter()
        .fold(f32::MAX, |least, &block| least.min(grid.power[block]));
    let (mut quiet, mut dc, mut power, mut gap) = (0.0, Complex32::ZERO, 0.0, f32::MAX);
    for &block in blocks {
        let weight = f32::from(u8::from(variance(block) <= QUIET_SPREAD * quietest));
        quiet += weight;
        dc += weight * grid.mean[block];
        power += weight * grid.power[block];
        if grid.power[block] <= 1.2 * faintest {
            gap = gap.min(quietest_gap(simd, grid, block));
        }
    }
    let (dc, power) = (dc / quiet, power / quiet);
    // What rounding leaves of a large offset counts as noise.
    let noise = (power - dc.norm_sqr()).max(1e-5 * dc.norm_sqr() + LEAST_NOISE);
    if gap < GAP_POWER * noise {
        grid.noise = (NOISE_OVER_GAP * gap).max(1e-3 * noise + LEAST_NOISE);
        return Floor::Crowded;
    }
    grid.noise = noise;
    if dc.norm_sqr() > HARMLESS_DC * noise {
        grid.dc = dc;
        for &block in blocks {
            grid.remove_dc(simd, block);
        }
    }
    Floor::Measured
}

/// Sets the grid's noise where all of `blocks` may lie within one frame: 20 dB under the weakest.
pub(crate) fn assume_beneath(grid: &mut Grid, blocks: std::ops::Range<usize>) {
    let weakest = blocks.map(|block| grid.power[block]).reduce(f32::min);
    grid.noise = 0.01 * weakest.unwrap_or(0.0) + LEAST_NOISE;
}

/// The least mean power of three successive slots in a block.
#[inline(always)]
fn quietest_gap<S: Simd>(simd: S, grid: &Grid, block: usize) -> f32 {
    let rows = grid.block(simd, block);
    let slots = (rows[0].power() + rows[1].power()) + (rows[2].power() + rows[3].power());
    let threes = slots
        + slots.shift_elements_left::<1>(f32::INFINITY)
        + slots.shift_elements_left::<2>(f32::INFINITY);
    threes.reduce_min() / 12.0
}
