//! Filters samples at any rate onto the grid.
//!
//! Each input sample is multiplied by a vector of its weights for 16 successive points. That
//! needs no shuffling and no whole ratio between the rates.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use num_complex::Complex32;

use super::filter::ReceiveFilter;
use super::grid::{Grid, POINTS_PER_SLOT};
use crate::demod::lanes::{Complexes, LANES, Reals};

/// The weights are tabulated for delays 7 ns apart. The usual rates divide this one.
const PHASE_RATE_HZ: f64 = 144e6;
const POINT_US: f64 = 1.0 / POINTS_PER_SLOT as f64;
/// The time that one vector of points covers.
const GROUP_US: f64 = LANES as f64 * POINT_US;

#[repr(align(64))]
struct Weights([f32; LANES]);

pub(crate) struct Resampler {
    pub(crate) samples_per_us: f64,
    phases: usize,
    /// Input samples that bear on one vector of points.
    span: usize,
    /// How many of them come before its first point.
    lead: usize,
    weights: Vec<Weights>,
    /// See [`ReceiveFilter::isi`].
    pub(crate) isi: [f32; 2],
}

impl Resampler {
    pub(crate) fn new(sample_rate_hz: f64, filter: &ReceiveFilter) -> Self {
        let samples_per_us = sample_rate_hz / 1e6;
        let phases = (PHASE_RATE_HZ / sample_rate_hz).ceil() as usize;
        let reach_us = filter.reach_us;
        let lead = (reach_us * samples_per_us - 0.5) as usize;
        let span = lead + ((GROUP_US - POINT_US + reach_us) * samples_per_us).round() as usize + 1;
        let weights = (0..phases * span).map(|index| {
            let delay = (index / span) as f64 / phases as f64;
            let first_us = (delay + lead as f64 - (index % span) as f64) / samples_per_us;
            Weights(std::array::from_fn(|lane| {
                filter.weight(first_us + lane as f64 * POINT_US)
            }))
        });
        Self {
            samples_per_us,
            phases,
            span,
            lead,
            weights: weights.collect(),
            isi: filter.isi,
        }
    }

    /// Whether the rate is so low that the samples may fall between the chips all through a frame.
    pub(crate) fn straddles(&self) -> bool {
        self.samples_per_us < 2.03
    }

    /// Samples that must exist before the first point and after the last.
    pub(crate) fn margin(&self) -> usize {
        self.span
    }
}

/// Fills `blocks` of the grid, whose point 0 lies at the fractional index `origin` of `samples`.
#[simd]
pub(crate) fn resample<S: Simd>(
    simd: S,
    resampler: &Resampler,
    samples: &[Complex32],
    origin: f64,
    grid: &mut Grid,
    blocks: Range<usize>,
) {
    const GROUPS: usize = POINTS_PER_SLOT;
    const ONE: f64 = (1u64 << 32) as f64;
    let (span, phases) = (resampler.span, resampler.phases);
    // Places are in samples with 32 bits of fraction, and half a phase late, to round.
    let step = GROUP_US * resampler.samples_per_us;
    let first = origin + (blocks.start * GROUPS) as f64 * step + 0.5 / phases as f64;
    let (mut place, step) = ((first * ONE) as u64, (step * ONE) as u64);
    for block in blocks {
        let mut inputs = [&samples[..span]; GROUPS];
        let mut weights = [&resampler.weights[..span]; GROUPS];
        for group in 0..GROUPS {
            let phase = (u64::from(place as u32) * phases as u64) >> 32;
            inputs[group] = &samples[(place >> 32) as usize - resampler.lead..][..span];
            weights[group] = &resampler.weights[phase as usize * span..][..span];
            place += step;
        }
        let mut sums = [Complexes::zero(simd); GROUPS];
        // No more sums at once than the registers hold.
        let at_once = (S::f32s::LEN * GROUPS / LANES).clamp(1, GROUPS);
        for turn in 0..GROUPS / at_once {
            for tap in 0..span {
                for group in turn * at_once..(turn + 1) * at_once {
                    let weight = Reals::load_array_ref(simd, &weights[group][tap].0);
                    let sample = Complexes::splat(simd, inputs[group][tap]);
                    sums[group] = sums[group].plus_scaled(sample, weight);
                }
            }
        }
        let (even_early, odd_early) = deinterleave(sums[0], sums[1]);
        let (even_late, odd_late) = deinterleave(sums[2], sums[3]);
        let (plane_0, plane_2) = deinterleave(even_early, even_late);
        let (plane_1, plane_3) = deinterleave(odd_early, odd_late);
        grid.set_block(block, [plane_0, plane_1, plane_2, plane_3]);
    }
}

#[inline(always)]
fn deinterleave<S: Simd>(early: Complexes<S>, late: Complexes<S>) -> (Complexes<S>, Complexes<S>) {
    let (re, im) = (
        early.re.deinterleave(late.re),
        early.im.deinterleave(late.im),
    );
    (
        Complexes { re: re.0, im: im.0 },
        Complexes { re: re.1, im: im.1 },
    )
}
