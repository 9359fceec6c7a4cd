//! Soft bits: each hard decision with its reliability, which is the size of its LLR.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::demod::lanes::{LANES, Reals, load, set_bits, splat, store};

pub(super) const SHORT_BITS: usize = 56;
pub(super) const LONG_BITS: usize = 112;
pub(super) const MAX_ROWS: usize = LONG_BITS / LANES;

/// LLRs up to this are believed as they are.
const TRUSTED_LLR: f32 = 6.0;
/// Higher LLRs tend to this, since interference that mimics a pulse leaves no trace.
const LARGEST_LLR: f32 = 7.4;

/// Bits count from 0 here, and bit 0 is the top bit of a word.
#[derive(Clone)]
pub(super) struct SoftBits {
    pub(super) length: usize,
    /// The hard decisions.
    pub(super) word: u128,
    /// The LLRs for each hard decision, which is the cost of flipping it.
    pub(super) reliability: [f32; LONG_BITS],
    /// The surprisal of each hard decision: ln(1 + e^-reliability).
    surprisals: [f32; LONG_BITS],
    /// The sum of the surprisals: the surprisal of the likeliest word.
    pub(super) surprisal: f32,
}

/// Sets `soft` from each bit's odds of being 1.
#[simd]
pub(super) fn from_llrs<S: Simd>(simd: S, soft: &mut SoftBits, llrs: &[Reals<S>], length: usize) {
    (soft.length, soft.word) = (length, 0);
    for (row, &llrs) in llrs.iter().enumerate() {
        let ones = llrs.reverse().simd_gt(0.0).to_bitmask();
        soft.word |= u128::from(ones) << (128 - LANES * (row + 1));
        let headroom = LARGEST_LLR - TRUSTED_LLR;
        let excess = (llrs.abs() - TRUSTED_LLR).max(0.0);
        let reliability = llrs.abs().min(TRUSTED_LLR) + excess * headroom / (excess + headroom);
        store(reliability, &mut soft.reliability, row * LANES);
        // e^x as (1 + x/16 + x^2/512)^16, and ln(1 + t) as a cubic.
        let mut exp = reliability
            .mul_add(1.0 / 512.0, 1.0 / 16.0)
            .mul_add(reliability, 1.0);
        for _ in 0..4 {
            exp *= exp;
        }
        let t = splat(simd, 1.0) / exp;
        let surprisal = t * t.mul_add(0.14, -0.447).mul_add(t, 1.0);
        store(surprisal, &mut soft.surprisals, row * LANES);
    }
    soft.word &= span(0, length);
    soft.surprisals[length..length.next_multiple_of(LANES)].fill(0.0);
    let mut surprisal = splat(simd, 0.0);
    for row in 0..llrs.len() {
        surprisal += load(simd, &soft.surprisals, row * LANES);
    }
    soft.surprisal = surprisal.reduce_sum();
}

/// The mask of `width` bits from bit `first`.
pub(crate) const fn span(first: usize, width: usize) -> u128 {
    !(u128::MAX >> width) >> first
}

/// The value of `width` bits, at most 32, from bit `first`.
pub(super) const fn field(word: u128, first: usize, width: usize) -> u32 {
    (word << first >> (128 - width)) as u32
}

/// `word` with `width` bits from bit `first` set to `value`.
pub(crate) const fn with_field(word: u128, first: usize, width: usize, value: u32) -> u128 {
    word & !span(first, width) | (value as u128) << (128 - first - width)
}

impl SoftBits {
    pub(super) const EMPTY: Self = Self {
        length: 0,
        word: 0,
        reliability: [0.0; LONG_BITS],
        surprisals: [0.0; LONG_BITS],
        surprisal: 0.0,
    };

    /// The LLRs against `word`, beside the hard decisions, within `mask`.
    pub(super) fn cost(&self, word: u128, mask: u128) -> f32 {
        let flips = (word ^ self.word) & mask;
        let early = set_bits((flips >> 64) as u64).map(|place| self.reliability[63 - place]);
        let late = set_bits(flips as u64).map(|place| self.reliability[127 - place]);
        early.sum::<f32>() + late.sum::<f32>()
    }

    /// Minus the logarithm of the chance that `width` bits from `first` are as in `word`.
    pub(super) fn surprisal_of(&self, word: u128, first: usize, width: usize) -> f32 {
        self.cost(word, span(first, width))
            + self.surprisals[first..first + width].iter().sum::<f32>()
    }
}
