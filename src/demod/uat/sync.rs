//! Finds the synchronisation words, and with them each frame's timing and carrier.
//!
//! The first test looks only at which way the phase turns in each bit, so it needs no carrier. The
//! few places that pass are then correlated with the word's exact waveform at each frequency.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use num_complex::Complex32;

use super::waveform::undoing_phasors;
use crate::demod::front_end::grid::{Grid, MAX_BLOCKS, POINTS_PER_BLOCK, POINTS_PER_SLOT};
use crate::demod::lanes::{Complexes, LANES, load, ramp, set_bits, splat, store, vertex};
use crate::uat::{Direction, SYNC_BITS};

/// Blocks that a word may touch after the one in which it starts, with the search for its timing.
pub(super) const SYNC_BLOCKS: usize = 4;
/// The turns of 36 bits of noise sum to this once in 10,000 places. A signal at an Eb/N0 of 3 dB,
/// which is too weak to decode, gives about 17.
const LEAST_TURNS: f32 = 13.0;
/// The least share of the power that the waveform must explain. Noise passes once in ten seconds,
/// and a signal at 3 dB has 0.6.
const LEAST_CORRELATION: f32 = 0.4;
/// A word's best timing is at most a quarter of a bit from where it was found, and not this much
/// worse there.
const LEAST_FIRST_CORRELATION: f32 = 0.25;
/// The frequencies that are tried lie this many turns a bit apart, which is 6.5 kHz.
const FREQUENCY_STEP: f32 = 1.0 / 160.0;
/// They reach 150 kHz to either side: 20 ppm of the sender's and 130 ppm of the radio's.
const FREQUENCY_ROWS: usize = 3;
const LOWEST_FREQUENCY: f32 = -FREQUENCY_STEP * (FREQUENCY_ROWS * LANES - 1) as f32 / 2.0;

/// A synchronisation word that was found.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sync {
    pub(super) direction: Direction,
    /// The start of its first bit, in points of the grid.
    pub(super) point: f32,
    /// The carrier's offset, in turns a bit.
    pub(super) frequency: f32,
    /// The share of the power that the waveform explains, 0 to 1.
    pub(super) correlation: f32,
    /// The power that it explains.
    pub(super) power: f32,
}

/// A place where the phase turns as in one of the two words.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    pub(super) point: usize,
    direction: Direction,
}

pub(super) struct SyncFinder {
    signs: [f32; SYNC_BITS],
    /// Of the downlink's word. The uplink's are their conjugates.
    phasors: Vec<Complex32>,
    /// The sine of each bit's turn, in two planes of the grid.
    turns: [Vec<f32>; 2],
}

impl SyncFinder {
    pub(super) fn new() -> Self {
        let word = Direction::Downlink.sync();
        Self {
            signs: word.map(|bit| if bit { 1.0 } else { -1.0 }),
            phasors: undoing_phasors(&word),
            turns: std::array::from_fn(|_| vec![0.0; MAX_BLOCKS * LANES]),
        }
    }
}

/// The candidates that start in `blocks`, in time order. They are sought every half bit.
#[simd]
pub(super) fn scan<S: Simd>(
    simd: S,
    finder: &mut SyncFinder,
    grid: &Grid,
    blocks: Range<usize>,
) -> Vec<Candidate> {
    const HALF_BIT: usize = POINTS_PER_SLOT / 2;
    for (half, turns) in finder.turns.iter_mut().enumerate() {
        for block in blocks.start..blocks.end + SYNC_BLOCKS - 1 {
            let point = block * POINTS_PER_BLOCK + half * HALF_BIT;
            let (start, end) = (
                grid.row(simd, point),
                grid.row(simd, point + POINTS_PER_SLOT),
            );
            // Dividing by the power keeps a DME pulse from counting for more than one bit.
            let power = (start.power() + end.power()).mul_add(0.5, f32::MIN_POSITIVE);
            store((end * start.conj()).im / power, turns, block * LANES);
        }
    }
    let mut candidates = Vec::new();
    for block in blocks {
        let mut sums = [splat(simd, 0.0); 2];
        let reach = block * LANES..block * LANES + SYNC_BITS + LANES;
        let turns = [&finder.turns[0][reach.clone()], &finder.turns[1][reach]];
        for (bit, &sign) in finder.signs.iter().enumerate() {
            for half in 0..2 {
                sums[half] = load(simd, turns[half], bit).mul_add(sign, sums[half]);
            }
        }
        let sizes = [sums[0].abs(), sums[1].abs()];
        for slot in set_bits(sizes[0].max(sizes[1]).simd_gt(LEAST_TURNS).to_bitmask()) {
            let half = usize::from(sizes[1][slot] > sizes[0][slot]);
            candidates.push(Candidate {
                point: block * POINTS_PER_BLOCK + slot * POINTS_PER_SLOT + half * HALF_BIT,
                direction: match sums[half][slot] > 0.0 {
                    true => Direction::Downlink,
                    false => Direction::Uplink,
                },
            });
        }
    }
    candidates
}

/// None if the candidate does not have the word's waveform.
#[simd]
pub(super) fn refine<S: Simd>(
    simd: S,
    finder: &SyncFinder,
    grid: &Grid,
    candidate: Candidate,
) -> Option<Sync> {
    let Candidate { point, direction } = candidate;
    let found = fit(simd, finder, grid, direction, point);
    if found.correlation < LEAST_FIRST_CORRELATION {
        return None;
    }
    let mut fits = [found; 5];
    for place in [0, 1, 3, 4] {
        fits[place] = fit(simd, finder, grid, direction, point + place - 2);
    }
    let best = (1..4).max_by(|&a, &b| fits[a].power.total_cmp(&fits[b].power))?;
    let powers = [best - 1, best, best + 1].map(|place| fits[place].power);
    let sync = Sync {
        point: fits[best].point + vertex(powers),
        ..fits[best]
    };
    (sync.correlation >= LEAST_CORRELATION).then_some(sync)
}

/// Correlates the word that would start at `point` at every frequency, and keeps the best.
#[inline(always)]
fn fit<S: Simd>(
    simd: S,
    finder: &SyncFinder,
    grid: &Grid,
    direction: Direction,
    point: usize,
) -> Sync {
    let mut sums = [Complexes::zero(simd); FREQUENCY_ROWS];
    let mut steps = sums;
    for (row, step) in steps.iter_mut().enumerate() {
        let turns = ramp(simd, (row * LANES) as f32).mul_add(FREQUENCY_STEP, LOWEST_FREQUENCY);
        *step = Complexes::from_turns(turns);
    }
    let mut energy = f32::MIN_POSITIVE;
    for (boundary, &phasor) in finder.phasors.iter().enumerate() {
        let value = grid.at(point + boundary * POINTS_PER_SLOT);
        energy += value.norm_sqr();
        let flat = match direction {
            Direction::Downlink => value * phasor,
            Direction::Uplink => value * phasor.conj(),
        };
        for row in 0..FREQUENCY_ROWS {
            sums[row] = sums[row] * steps[row] + Complexes::splat(simd, flat);
        }
    }
    let (mut peak, mut place) = (0.0, 0);
    for (row, sum) in sums.iter().enumerate() {
        let (powers, highest) = (sum.power(), sum.power().reduce_max());
        if highest > peak {
            let lane = powers.simd_eq(highest).to_bitmask().trailing_zeros() as usize;
            (peak, place) = (highest, row * LANES + lane);
        }
    }
    let count = finder.phasors.len() as f32;
    Sync {
        direction,
        point: point as f32,
        frequency: LOWEST_FREQUENCY + place as f32 * FREQUENCY_STEP,
        correlation: peak / (count * energy),
        power: peak / (count * count),
    }
}
