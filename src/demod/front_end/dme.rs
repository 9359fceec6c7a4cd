//! Subtracts the pulses of distance measuring equipment (DME) on the channels at 1089 and 1091 MHz.
//!
//! A DME pulse is a Gaussian bell 3.5 µs wide (Annex 10 volume I, 3.5.4.1.3), so it has nearly all
//! of its energy at one frequency. No part of a Mode S frame has that and is as short.

use std::f32::consts::LN_2;
use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use num_complex::Complex32;

use super::grid::{Grid, POINTS_PER_BLOCK, POINTS_PER_SLOT};
use crate::demod::lanes::{Complexes, LANES, Reals, ramp, set_bits, splat};

/// The amplitude is half of its peak this far from the middle.
const HALF_WIDTH_US: f32 = 1.75;
/// Weaker pulses than this, over the noise, do little harm and cannot be told from it.
const LEAST_OVER_NOISE: f32 = 3.0;
/// The least share of the power, in the middle 3 µs, that is at the pulse's frequency.
const LEAST_SHARE: f32 = 0.5;
/// The most power at that frequency 4 µs from the middle, as a share of the peak.
const MOST_SKIRT: f32 = 0.25;
/// The slot of a vector in which the pulse's middle is put.
const MIDDLE: usize = LANES / 2;

/// Subtracts the pulses whose middles lie in `blocks`. The blocks to either side must be filled.
#[simd]
pub(crate) fn remove<S: Simd>(simd: S, grid: &mut Grid, blocks: Range<usize>) {
    for block in blocks {
        // A pulse lasts for a sixth of a block.
        if grid.power[block] < (1.0 + LEAST_OVER_NOISE / 6.0) * grid.noise {
            continue;
        }
        let (upper, lower, power) = sidebands(simd, grid, block * POINTS_PER_BLOCK);
        let mut least = power * LEAST_SHARE;
        least = least.max(LEAST_OVER_NOISE * grid.noise);
        for (sideband, mhz) in [(upper, 1.0), (lower, -1.0)] {
            let strong = sideband.power().simd_gt(least).to_bitmask();
            // Two successive slots, or one at the block's edge.
            let mut pairs = strong & (strong >> 1 | 1 << (LANES - 1));
            pairs &= !(pairs << 1);
            for slot in set_bits(pairs) {
                subtract(simd, grid, block * LANES + slot + 1, mhz);
            }
        }
    }
}

/// For 16 slots from `point`: the amplitude at 1 MHz above and below the centre, and the power.
#[inline(always)]
fn sidebands<S: Simd>(
    simd: S,
    grid: &Grid,
    point: usize,
) -> (Complexes<S>, Complexes<S>, Reals<S>) {
    let rows = [
        grid.row(simd, point),
        grid.row(simd, point + 1),
        grid.row(simd, point + 2),
        grid.row(simd, point + 3),
    ];
    // At 1 MHz the phase turns by a quarter from point to point.
    let quarter = splat(simd, 0.25);
    let (even, odd) = (rows[0] - rows[2], rows[1] - rows[3]);
    let turned = Complexes {
        re: odd.im,
        im: -odd.re,
    };
    let power = (rows[0].power() + rows[1].power()) + (rows[2].power() + rows[3].power());
    (
        (even + turned).scaled(quarter),
        (even - turned).scaled(quarter),
        power * quarter,
    )
}

/// Subtracts the pulse near `slot` at `mhz`, if its shape is that of DME.
#[inline(always)]
fn subtract<S: Simd>(simd: S, grid: &mut Grid, slot: usize, mhz: f32) {
    let start = (slot - MIDDLE) * POINTS_PER_SLOT;
    let (upper, lower, power) = sidebands(simd, grid, start);
    let envelope = if mhz > 0.0 { upper } else { lower };
    let energy = envelope.power();

    // The centre of the energy, found twice, as the window pulls it towards its own middle.
    let mut us = ramp(simd, -(MIDDLE as f32));
    for _ in 0..2 {
        let weight = energy * bell(simd, us * 0.6);
        us -= splat(
            simd,
            1.15 * (weight * us).reduce_sum() / weight.reduce_sum(),
        );
    }
    let shape = bell(simd, us);
    let norm = (shape * shape).reduce_sum();
    let height = envelope.scaled(shape).sum() / norm;
    let fitted = height.norm_sqr() * (shape * shape * shape).reduce_sum();
    let skirt = bell(simd, (us.abs() - 4.0) * 2.0);
    let is_dme = height.norm_sqr() > LEAST_OVER_NOISE * grid.noise
        && fitted > LEAST_SHARE * (power * shape).reduce_sum()
        && (energy * skirt).reduce_sum() < MOST_SKIRT * height.norm_sqr() * skirt.reduce_sum();
    if !is_dme {
        return;
    }
    // The bell's slope takes up what is left of the errors in time and frequency.
    let slope = shape * us;
    let tilt = envelope.scaled(slope).sum() / (slope * slope).reduce_sum();
    let mut turn = Complex32::ONE;
    for plane in 0..POINTS_PER_SLOT {
        let us = us + (plane as f32 - 1.5) / POINTS_PER_SLOT as f32;
        let pulse = Complexes::splat(simd, height * turn)
            .plus_scaled(Complexes::splat(simd, tilt * turn), us)
            .scaled(bell(simd, us));
        let rest = grid.row(simd, start + plane) - pulse;
        grid.set_row(start + plane, rest);
        turn *= Complex32::new(0.0, mhz);
    }
    grid.remeasure(
        simd,
        start / POINTS_PER_BLOCK..start.div_ceil(POINTS_PER_BLOCK) + 1,
    );
}

/// A DME pulse's amplitude `us` from its middle. e^-x is taken as (1 - x/32)^32.
#[inline(always)]
fn bell<S: Simd>(simd: S, us: Reals<S>) -> Reals<S> {
    let rate = LN_2 / (HALF_WIDTH_US * HALF_WIDTH_US * 32.0);
    let mut value = (splat(simd, 1.0) - us * us * rate).max(0.0);
    for _ in 0..5 {
        value *= value;
    }
    value
}
