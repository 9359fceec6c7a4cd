//! Soft bits, by non-coherent detection over five bits at once.
//!
//! The signal around each bit is correlated with the waveforms of all 32 values of that bit and
//! the two to either side. The soft bit is the size of the best one that has a one in the middle,
//! less that of the best that has a zero (Osborne and Luntz, IEEE Trans. Commun. 22, 1974). Only
//! the carrier's frequency need be known, and its phase need only hold for 5 us.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use num_complex::Complex32;

use super::waveform::undoing_phasors;
use crate::demod::front_end::grid::{Grid, POINTS_PER_BLOCK, POINTS_PER_SLOT};
use crate::demod::lanes::{Complexes, LANES, load, ramp, splat, store};

/// The bits to either side of the one that is decided.
const SIDE_BITS: usize = 2;
const SIDE_PATTERNS: usize = 1 << SIDE_BITS;
/// The boundaries between bits that lie to either side of its middle.
const SIDE_VALUES: usize = SIDE_BITS + 1;

/// For each pattern of the bits on one side, what undoes the phase at that side's boundaries.
type Side = [[Complex32; SIDE_VALUES]; SIDE_PATTERNS];

pub(super) struct BitDetector {
    /// For a zero and for a one in the middle: the earlier side and the later side.
    sides: [[Side; 2]; 2],
    /// The value at each boundary, with the carrier's offset taken out.
    re: Vec<f32>,
    im: Vec<f32>,
    soft: Vec<f32>,
}

/// Where a frame's bits lie on the grid.
#[derive(Clone, Copy, Debug)]
pub(super) struct Timing {
    /// The start of the first bit that is wanted.
    pub(super) point: f32,
    /// How much longer than the radio's clock has them the bits are, as a share.
    pub(super) stretch: f32,
    /// The carrier's offset, in turns a bit.
    pub(super) frequency: f32,
}

impl BitDetector {
    pub(super) fn new() -> Self {
        // The later side, with phases counted from the centre of the middle bit. The earlier side
        // is its mirror image, which turns the other way.
        let later = |middle: bool| -> Side {
            std::array::from_fn(|pattern| {
                let mut bits = vec![middle];
                bits.extend((0..SIDE_BITS).map(|bit| pattern >> bit & 1 == 1));
                let alone = undoing_phasors(&[middle]);
                let centre = Complex32::cis((alone[0].arg() + alone[1].arg()) / 2.0);
                let phasors = undoing_phasors(&bits);
                std::array::from_fn(|value| phasors[1 + value] / centre)
            })
        };
        let sides = |middle| {
            let later = later(middle);
            [later.map(|side| side.map(|phasor| phasor.conj())), later]
        };
        Self {
            sides: [false, true].map(sides),
            re: Vec::new(),
            im: Vec::new(),
            soft: Vec::new(),
        }
    }
}

/// `count` soft bits or a few more, each positive for a one.
#[simd]
pub(super) fn detect<'a, S: Simd>(
    simd: S,
    detector: &'a mut BitDetector,
    grid: &Grid,
    timing: Timing,
    count: usize,
) -> &'a [f32] {
    let BitDetector {
        sides,
        re,
        im,
        soft,
    } = detector;
    let rows = count.div_ceil(LANES);
    for values in [&mut *re, &mut *im, &mut *soft] {
        values.resize((rows + 1) * LANES, 0.0);
    }
    let first = timing.point - (SIDE_BITS * POINTS_PER_SLOT) as f32;
    for row in 0..=rows {
        let point = first + (row * POINTS_PER_BLOCK) as f32 * (1.0 + timing.stretch);
        let (early, late) = (
            grid.row(simd, point as usize),
            grid.row(simd, point as usize + 1),
        );
        let between = early.plus_scaled(late - early, splat(simd, point - (point as usize) as f32));
        let turns = ramp(simd, (row * LANES) as f32) * -timing.frequency;
        let values = between * Complexes::from_turns(turns);
        store(values.re, re, row * LANES);
        store(values.im, im, row * LANES);
    }
    for row in 0..rows {
        let mut best = [splat(simd, 0.0); 2];
        for (best, sides) in best.iter_mut().zip(&*sides) {
            let mut sums = [[Complexes::zero(simd); SIDE_PATTERNS]; 2];
            for side in 0..2 {
                for value in 0..SIDE_VALUES {
                    let at = row * LANES + [SIDE_BITS - value, SIDE_VALUES + value][side];
                    let values = Complexes {
                        re: load(simd, re, at),
                        im: load(simd, im, at),
                    };
                    for (sum, phasors) in sums[side].iter_mut().zip(&sides[side]) {
                        *sum = *sum + values * Complexes::splat(simd, phasors[value]);
                    }
                }
            }
            for earlier in sums[0] {
                for later in sums[1] {
                    *best = best.max((earlier + later).power());
                }
            }
        }
        store(best[1].sqrt() - best[0].sqrt(), soft, row * LANES);
    }
    &soft[..rows * LANES]
}
