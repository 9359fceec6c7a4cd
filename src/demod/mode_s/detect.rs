//! Finds where a frame may start: energy all through 64 us, then a preamble in the squared magnitude.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::plan::Plan;
use crate::demod::front_end::grid::{Grid, POINTS_PER_BLOCK, POINTS_PER_CHIP, POINTS_PER_SLOT};
use crate::demod::lanes::{LANES, Reals, load, set_bits, splat, store};

pub(super) const PREAMBLE_CHIPS: usize = 16;
pub(super) const PULSE_CHIPS: [usize; 4] = [0, 2, 7, 9];
/// The empty chips that no pulse spills into.
pub(super) const GAP_CHIPS: [usize; 6] = [4, 5, 11, 12, 13, 14];

/// The empty chips beside a pulse.
const SIDE_CHIPS: [usize; 6] = [1, 3, 6, 8, 10, 15];

/// The log-odds that a candidate will decode are its *promise*. These are the terms for a perfect
/// preamble, and for the power, as a share of the pulses', in its gaps, beside its pulses, missing
/// from its weakest pulse, and missing from its body. They are a logistic regression on `busy`.
const PERFECT_PROMISE: f32 = 5.9;
const GAP_PENALTY: f32 = 9.9;
const SIDE_PENALTY: f32 = 6.9;
const WEAK_PULSE_PENALTY: f32 = 2.5;
const WEAK_BODY_PENALTY: f32 = 10.0;
const USUAL_BODY_OVER_PULSES: f32 = 0.45;
/// One in fifty of the bursts with no preamble decodes.
const NO_PREAMBLE_PROMISE: f32 = -2.5;

/// A frame's body has about half the power of its pulses. This allows for noise and droop.
const LEAST_BODY_OVER_PULSES: f32 = 0.17;
/// Noise and interference can all but cancel one pulse.
const LEAST_WEAKEST_PULSE: f32 = 0.06;
/// A burst with no preamble must show this many bits, none much weaker than the rest.
const NO_PREAMBLE_BITS: usize = 7;
const LEAST_WEAKEST_BIT: f32 = 0.2;
/// The chips before them must be this much quieter.
const LAST_GAP_CHIPS: Range<usize> = 11..15;
const MOST_NO_PREAMBLE_GAP: f32 = 0.25;
/// It waits for the preambles of about its own strength, which are likelier.
const NO_PREAMBLE_SCORE: f32 = 0.2;
/// Candidates this close are the same one.
const SAME_CANDIDATE_POINTS: usize = 2;

#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    /// The middle of the first pulse.
    pub(super) point: usize,
    /// The power of the pulses.
    pub(super) level: f32,
    /// The correlation with the preamble. The highest is tried first.
    pub(super) score: f32,
    /// See [`PERFECT_PROMISE`].
    pub(super) promise: f32,
    /// It has no preamble, only a gap and then bits.
    pub(super) without_preamble: bool,
}

/// Appends the candidates that start in `blocks`.
#[simd]
pub(super) fn scan<S: Simd>(
    simd: S,
    grid: &Grid,
    plan: &Plan,
    blocks: Range<usize>,
    candidates: &mut Vec<Candidate>,
) {
    for block in blocks {
        // A frame that starts in this block covers the next three.
        let body = grid.power[block + 1]
            .min(grid.power[block + 2])
            .min(grid.power[block + 3]);
        if body > plan.body_over_noise * grid.noise {
            scan_block(simd, grid, plan, block, body, candidates);
        }
    }
}

#[inline(always)]
fn scan_block<S: Simd>(
    simd: S,
    grid: &Grid,
    plan: &Plan,
    block: usize,
    body: f32,
    candidates: &mut Vec<Candidate>,
) {
    let start = block * POINTS_PER_BLOCK;
    let mut power = [[0.0; 2 * LANES]; POINTS_PER_SLOT];
    for (plane, power) in power.iter_mut().enumerate() {
        store(grid.row(simd, start + plane).power(), power, 0);
        store(
            grid.row(simd, start + POINTS_PER_BLOCK + plane).power(),
            power,
            LANES,
        );
    }
    let mut levels = [splat(simd, 0.0); POINTS_PER_SLOT];
    let (mut scores, mut promises) = (levels, levels);
    let mut passed = [0; POINTS_PER_SLOT];
    for plane in 0..POINTS_PER_SLOT {
        let (mut sum, mut strongest) = (splat(simd, 0.0), splat(simd, 0.0));
        let mut weakest = splat(simd, f32::MAX);
        for chip in PULSE_CHIPS {
            let pulse = chip_power(simd, &power, plane, chip);
            (sum, strongest, weakest) = (sum + pulse, strongest.max(pulse), weakest.min(pulse));
        }
        // Another transmission's pulse may fall on any chip, so no one chip counts for much.
        let level = (sum - strongest) * (1.0 / 3.0);
        let mut gaps = splat(simd, 0.0);
        for chip in GAP_CHIPS {
            gaps += chip_power(simd, &power, plane, chip).min(level);
        }
        gaps *= 1.0 / GAP_CHIPS.len() as f32;
        let passes = level.simd_gt(plan.pulses_over_noise * grid.noise)
            & level.simd_lt(body / LEAST_BODY_OVER_PULSES)
            & gaps.simd_lt(level * plan.gaps_over_pulses)
            & weakest.simd_gt(level * LEAST_WEAKEST_PULSE);
        if !passes.any_true() {
            continue;
        }
        let mut sides = splat(simd, 0.0);
        for chip in SIDE_CHIPS {
            sides += chip_power(simd, &power, plane, chip).min(level);
        }
        let penalty = gaps * GAP_PENALTY
            + sides * (SIDE_PENALTY / SIDE_CHIPS.len() as f32)
            + (level - weakest) * WEAK_PULSE_PENALTY
            + (level * USUAL_BODY_OVER_PULSES - body).max(0.0) * WEAK_BODY_PENALTY;
        promises[plane] = splat(simd, PERFECT_PROMISE) - penalty / level;
        passed[plane] = (passes & promises[plane].simd_gt(plan.least_promise)).to_bitmask();
        levels[plane] = level;
        scores[plane] = level - gaps;
    }
    for slot in set_bits(passed.iter().fold(0, |any, bits| any | bits)) {
        for plane in (0..POINTS_PER_SLOT).filter(|&plane| passed[plane] >> slot & 1 == 1) {
            let candidate = Candidate {
                point: start + slot * POINTS_PER_SLOT + plane,
                level: levels[plane][slot],
                score: scores[plane][slot],
                promise: promises[plane][slot],
                without_preamble: false,
            };
            match candidates.last_mut() {
                Some(last)
                    if !last.without_preamble
                        && last.point.abs_diff(candidate.point) <= SAME_CANDIDATE_POINTS =>
                {
                    if candidate.score > last.score {
                        *last = candidate;
                    }
                }
                _ => candidates.push(candidate),
            }
        }
    }
    let levels = plan.no_preamble_over_noise * grid.noise..body / LEAST_BODY_OVER_PULSES;
    if body > LEAST_BODY_OVER_PULSES * 2.0 * levels.start {
        scan_without_preamble(simd, &power, start, levels, candidates);
    }
}

/// Finds bursts whose preamble is destroyed, by the first bits rising out of its last gap.
#[inline(always)]
fn scan_without_preamble<S: Simd>(
    simd: S,
    power: &[[f32; 2 * LANES]; POINTS_PER_SLOT],
    start: usize,
    levels: Range<f32>,
    candidates: &mut Vec<Candidate>,
) {
    // Refining the timing covers the points between.
    for plane in [0, POINTS_PER_CHIP] {
        let (mut level, mut weakest) = (splat(simd, 0.0), splat(simd, f32::MAX));
        for chip in (PREAMBLE_CHIPS..).step_by(2).take(NO_PREAMBLE_BITS) {
            let pulse =
                chip_power(simd, power, plane, chip).max(chip_power(simd, power, plane, chip + 1));
            (level, weakest) = (level + pulse, weakest.min(pulse));
        }
        level *= 1.0 / NO_PREAMBLE_BITS as f32;
        let mut loudest_gap = splat(simd, 0.0);
        for chip in LAST_GAP_CHIPS {
            loudest_gap = loudest_gap.max(chip_power(simd, power, plane, chip));
        }
        let passes = level.simd_gt(levels.start)
            & level.simd_lt(levels.end)
            & weakest.simd_gt(level * LEAST_WEAKEST_BIT)
            & loudest_gap.simd_lt(level * MOST_NO_PREAMBLE_GAP);
        candidates.extend(set_bits(passes.to_bitmask()).map(|slot| Candidate {
            point: start + slot * POINTS_PER_SLOT + plane,
            level: level[slot],
            score: NO_PREAMBLE_SCORE * level[slot],
            promise: NO_PREAMBLE_PROMISE,
            without_preamble: true,
        }));
    }
}

#[inline(always)]
fn chip_power<S: Simd>(
    simd: S,
    power: &[[f32; 2 * LANES]; POINTS_PER_SLOT],
    plane: usize,
    chip: usize,
) -> Reals<S> {
    let point = plane + chip * POINTS_PER_CHIP;
    load(
        simd,
        &power[point % POINTS_PER_SLOT],
        point / POINTS_PER_SLOT,
    )
}

/// The normalised correlation of the squared magnitude with the preamble, 0 to 1.
pub(super) fn preamble_correlation(grid: &Grid, point: usize) -> f32 {
    let power = |chip: usize| f64::from(grid.at(point + chip * POINTS_PER_CHIP).norm_sqr());
    let pulses: f64 = PULSE_CHIPS.into_iter().map(power).sum();
    let norm: f64 = (0..PREAMBLE_CHIPS).map(|chip| power(chip).powi(2)).sum();
    (pulses / (PULSE_CHIPS.len() as f64 * norm + f64::MIN_POSITIVE).sqrt()) as f32
}
