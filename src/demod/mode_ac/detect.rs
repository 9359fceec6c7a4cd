//! Finds where a reply may start: both framing pulses, energy in the slots, and none between them.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::demod::front_end::grid::{Grid, POINTS_PER_BLOCK, POINTS_PER_SLOT};
use crate::demod::lanes::{set_bits, splat, vertex};
use crate::modes::mode_ac::{F2_SLOT, SLOT_US};

/// The points of the grid from one of a reply's slots to the next.
pub(super) const SLOT_POINTS: f32 = SLOT_US as f32 * POINTS_PER_SLOT as f32;
/// The nearest point to each slot from F1 to F2, and to the middle of each gap between them.
const SLOTS: [usize; F2_SLOT + 1] = offsets(0.0);
const GAPS: [usize; F2_SLOT] = offsets(0.5);

/// The least power of the weaker framing pulse, of the two together, and of all slots together,
/// over the noise. Noise passes some 30 times a second, and a usual reply at an Eb/N0 of 8 dB does
/// nine times in ten.
const LEAST_FRAMING_PULSE: f32 = 2.0;
const LEAST_FRAMING_PAIR: f32 = 8.0;
const LEAST_TOTAL: f32 = 34.0;
/// The most mean power in the gaps, beyond the noise, as a share of the weaker framing pulse. A
/// Mode S frame has a pulse in every microsecond, which gives about a half.
const MOST_IN_GAPS: f32 = 0.2;
/// Places this close are the same reply.
const SAME_REPLY_POINTS: usize = 2;

const fn offsets<const COUNT: usize>(first_slot: f32) -> [usize; COUNT] {
    let (mut points, mut slot) = ([0; COUNT], 0);
    while slot < COUNT {
        points[slot] = ((first_slot + slot as f32) * SLOT_POINTS + 0.5) as usize;
        slot += 1;
    }
    points
}

/// The middle of each F1 pulse that may lie in `blocks`, in points.
#[simd]
pub(super) fn scan<S: Simd>(simd: S, grid: &Grid, blocks: &[usize]) -> Vec<f32> {
    let mut peaks: Vec<(usize, f32)> = Vec::new();
    for &block in blocks {
        let start = block * POINTS_PER_BLOCK;
        let mut passed = [0; POINTS_PER_SLOT];
        for (plane, passed) in passed.iter_mut().enumerate() {
            *passed = passing(simd, grid, start + plane);
        }
        for slot in set_bits(passed.iter().fold(0, |any, bits| any | bits)) {
            for plane in (0..POINTS_PER_SLOT).filter(|&plane| passed[plane] >> slot & 1 == 1) {
                let point = start + slot * POINTS_PER_SLOT + plane;
                let peak = (point, slots_power(grid, point));
                match peaks.last_mut() {
                    Some(last) if point - last.0 <= SAME_REPLY_POINTS => {
                        *last = if peak.1 > last.1 { peak } else { *last };
                    }
                    _ => peaks.push(peak),
                }
            }
        }
    }
    let middle = |(point, power): (usize, f32)| {
        point as f32
            + vertex([
                slots_power(grid, point - 1),
                power,
                slots_power(grid, point + 1),
            ])
    };
    peaks.into_iter().map(middle).collect()
}

/// A bit for `point` and for each of the next 15 microseconds, set if a reply may start there.
#[inline(always)]
fn passing<S: Simd>(simd: S, grid: &Grid, point: usize) -> u64 {
    let first = grid.row(simd, point).power();
    let last = grid.row(simd, point + SLOTS[F2_SLOT]).power();
    let weaker = first.min(last);
    let framed = weaker.simd_gt(LEAST_FRAMING_PULSE * grid.noise)
        & (first + last).simd_gt(LEAST_FRAMING_PAIR * grid.noise);
    if !framed.any_true() {
        return 0;
    }
    let mut gaps = splat(simd, 0.0);
    for gap in GAPS {
        gaps += grid.row(simd, point + gap).power();
    }
    let most = weaker.mul_add(MOST_IN_GAPS, 1.5 * grid.noise) * GAPS.len() as f32;
    let clear = framed & gaps.simd_lt(most);
    if !clear.any_true() {
        return 0;
    }
    let mut total = first + last;
    for slot in &SLOTS[1..F2_SLOT] {
        total += grid.row(simd, point + slot).power();
    }
    (clear & total.simd_gt(LEAST_TOTAL * grid.noise)).to_bitmask()
}

fn slots_power(grid: &Grid, point: usize) -> f32 {
    SLOTS
        .iter()
        .map(|slot| grid.at(point + slot).norm_sqr())
        .sum()
}
