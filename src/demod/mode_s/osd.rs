//! Ordered-statistics decoding: the cheapest flips that give a wanted CRC remainder.
//!
//! The 24 least reliable independent bits, the *pivots*, can give any remainder. The search
//! solves for them, alone and with any one other bit flipped too. A second gains nothing measurable.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::soft::{LONG_BITS, MAX_ROWS, SoftBits, span};
use crate::demod::lanes::{LANES, Words, load, nearly_equal, set_bits};
use crate::modes::crc::GENERATOR;

pub(super) const PARITY_BITS: usize = 24;
/// A solution that flips more than three of these most reliable pivots is not worth costing.
const RELIABLE_PIVOTS: usize = 14;

/// What each bit of a long frame adds to the remainder. A short frame's are the last 56.
const REMAINDERS: [u32; LONG_BITS] = {
    let mut remainders = [1; LONG_BITS];
    let mut bit = LONG_BITS - 1;
    while bit > 0 {
        let doubled = remainders[bit] << 1;
        let overflow = doubled >> PARITY_BITS;
        remainders[bit - 1] = doubled ^ (overflow * (1 << PARITY_BITS | GENERATOR));
        bit -= 1;
    }
    remainders
};

pub(super) struct Solver {
    length: usize,
    pinned: u128,
    /// For each bit, the set of pivots that changes the remainder as it does.
    columns: [u32; LONG_BITS],
    pivot_bits: [u8; PARITY_BITS],
    pivot_costs: [f32; PARITY_BITS],
    reliable_pivots: u32,
    /// The free bits that are not pivots.
    others: u128,
}

/// Eliminates on the bits that are not `pinned`, which is a word within the first 32 bits.
#[simd]
pub(super) fn prepare<S: Simd>(simd: S, soft: &SoftBits, pinned: u128) -> Solver {
    let length = soft.length;
    let rows = length.div_ceil(LANES);
    let mut solver = Solver {
        length,
        pinned,
        columns: [0; LONG_BITS],
        pivot_bits: [0; PARITY_BITS],
        pivot_costs: [0.0; PARITY_BITS],
        reliable_pivots: 0,
        others: ((1 << length) - 1) & !pinned.reverse_bits(),
    };
    solver.columns[..length].copy_from_slice(&REMAINDERS[LONG_BITS - length..]);
    for bit in set_bits(pinned.reverse_bits() as u64) {
        solver.columns[bit] = 0;
    }
    // Keys order as the reliability does, and end in the bit's number.
    let mut keys = [Words::splat(simd, 0); MAX_ROWS];
    for (row, key) in keys.iter_mut().enumerate().take(rows) {
        let numbers = Words::from_fn(simd, |lane| (row * LANES + lane) as u32);
        *key = load(simd, &soft.reliability, row * LANES).to_bits() & !0x7F | numbers;
    }
    let never = Words::splat(simd, u32::MAX);
    let mut open: u32 = (1 << PARITY_BITS) - 1;
    let (mut place, mut change) = (0, 0);
    for rank in 0..=PARITY_BITS {
        let mut least = never;
        for (columns, &key) in solver.columns.chunks_exact_mut(LANES).zip(&keys).take(rows) {
            let words = Words::from_slice(simd, columns);
            let words = (words & place).simd_eq(0).select(words, words ^ change);
            words.store_slice(columns);
            least = least.min((words & open).simd_eq(0).select(never, key));
        }
        if rank == PARITY_BITS {
            break;
        }
        // The parity bits are free and independent, so there is always a next pivot.
        let bit = (least.reduce_min() & 0x7F) as usize;
        let pivot = (solver.columns[bit] & open).trailing_zeros() as usize;
        place = 1 << pivot;
        change = solver.columns[bit] ^ place;
        open ^= place;
        solver.pivot_bits[pivot] = bit as u8;
        solver.pivot_costs[pivot] = soft.reliability[bit];
        solver.others ^= 1 << bit;
        if rank >= PARITY_BITS - RELIABLE_PIVOTS {
            solver.reliable_pivots |= place;
        }
    }
    solver
}

impl Solver {
    pub(super) fn pins(&self, pinned: u128) -> bool {
        self.pinned == pinned
    }

    /// The pivots that change the remainder by `change`. This is linear in `change`.
    pub(super) fn pivots_for(&self, change: u32) -> u32 {
        let column = |place: usize| self.columns[self.length - 1 - place];
        set_bits(change.into()).fold(0, |pivots, place| pivots ^ column(place))
    }

    fn cost(&self, pivots: u32) -> f32 {
        set_bits(pivots.into())
            .map(|pivot| self.pivot_costs[pivot])
            .sum()
    }
}

/// The flips, as a word, that do what flipping `pivots` does at the least cost under `limit`.
#[simd]
pub(super) fn cheapest<S: Simd>(
    simd: S,
    solver: &Solver,
    soft: &SoftBits,
    pivots: u32,
    limit: f32,
) -> Option<u128> {
    let mut near_bits = 0;
    for (row, columns) in solver
        .columns
        .chunks_exact(LANES)
        .take(solver.length.div_ceil(LANES))
        .enumerate()
    {
        let near = nearly_equal::<S, 3>(simd, columns, pivots, solver.reliable_pivots);
        near_bits |= u128::from(near) << (row * LANES);
    }
    near_bits &= solver.others;
    let mut best = (solver.cost(pivots), pivots, 0);
    while near_bits != 0 {
        let bit = near_bits.trailing_zeros() as usize;
        near_bits &= near_bits - 1;
        if soft.reliability[bit] < best.0.min(limit) {
            let pivots = pivots ^ solver.columns[bit];
            let cost = soft.reliability[bit] + solver.cost(pivots);
            if cost < best.0 {
                best = (cost, pivots, span(bit, 1));
            }
        }
    }
    let (cost, pivots, other_flip) = best;
    let flips = set_bits(pivots.into()).map(|pivot| span(solver.pivot_bits[pivot].into(), 1));
    (cost < limit).then(|| flips.fold(other_flip, |flips, flip| flips | flip))
}
