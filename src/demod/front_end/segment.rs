//! A segment is 4 ms of the stream. It is filtered and decoded apart from the others.

use std::ops::Range;

use fearless_simd::prelude::*;
use num_complex::Complex32;

use super::floor::{self, Floor};
use super::grid::{FRAME_BLOCKS, Grid, MAX_BLOCKS, POINTS_PER_SLOT};
use super::resample::{Resampler, resample};
use super::survey::{self, Survey};
use crate::demod::lanes::LANES;

pub(crate) const OWN_BLOCKS: usize = 256;

/// Blocks to either side in which frames are decoded only to be cancelled.
pub(crate) const MARGIN_BLOCKS: usize = 8;
pub(crate) const LEAD_BLOCKS: usize = 1 + MARGIN_BLOCKS;
const _: () = assert!(LEAD_BLOCKS + OWN_BLOCKS + MARGIN_BLOCKS + FRAME_BLOCKS < MAX_BLOCKS);

/// The microseconds that a segment owns, and those that it reads before and after them.
pub(crate) const SEGMENT_US: u64 = (OWN_BLOCKS * LANES) as u64;
pub(crate) const LEAD_US: u64 = (LEAD_BLOCKS * LANES) as u64;
pub(crate) const TAIL_US: u64 = ((MARGIN_BLOCKS + FRAME_BLOCKS) * LANES) as u64;
/// A capture shorter than this may be all frame, with no quiet stretch to measure.
const SHORTEST_WITH_QUIET_S: f64 = 200e-6;

#[derive(Clone, Debug)]
pub(crate) struct Segment {
    /// The fractional index among the samples, and the time, of the first microsecond it owns.
    pub(crate) origin: f64,
    pub(crate) seconds: f64,
    /// When the signal begins and ends. Zeros stand outside.
    pub(crate) signal: Range<f64>,
}

impl Segment {
    /// The start of a pulse whose middle lies at `point`.
    pub(crate) fn seconds_at(&self, point: f64) -> f64 {
        self.seconds + (point / POINTS_PER_SLOT as f64 - LEAD_US as f64 - 0.25) * 1e-6
    }

    /// Those of `blocks` that are filled with signal throughout.
    fn with_signal(&self, blocks: Range<usize>) -> Range<usize> {
        let block = |seconds: f64| ((seconds - self.seconds) * 1e6 + LEAD_US as f64) / LANES as f64;
        let first = blocks
            .start
            .max((block(self.signal.start) + 0.1).ceil() as usize);
        first..blocks.end.min(block(self.signal.end) as usize).max(first)
    }
}

/// Filters the segment's samples onto `blocks` of the grid, and finds their noise floor.
///
/// With `least_power`, a multiple of the noise, stretches that are weaker may be left out. If they
/// are, it returns the survey that says which.
#[inline(always)]
pub(crate) fn fill<S: Simd>(
    simd: S,
    (resampler, samples): (&Resampler, &[Complex32]),
    segment: &Segment,
    grid: &mut Grid,
    blocks: Range<usize>,
    least_power: Option<f32>,
) -> Option<Survey> {
    let origin = segment.origin - LEAD_US as f64 * resampler.samples_per_us;
    let signal = segment.with_signal(blocks.clone());
    if let Some(least_power) = least_power
        && signal.len() >= survey::LEAST_BLOCKS
        && survey::can_see(resampler, least_power)
    {
        let (input, extent) = (
            (resampler, samples, origin),
            (blocks.clone(), signal.clone()),
        );
        if let Some(survey) = survey::resample_loud(simd, input, grid, extent, least_power) {
            let filled: Vec<usize> = signal
                .clone()
                .filter(|&block| survey.filled[block])
                .collect();
            if floor::settle(simd, grid, &filled) == Floor::Measured {
                return Some(survey);
            }
        }
    }
    resample(simd, resampler, samples, origin, grid, blocks);
    if segment.signal.end - segment.signal.start < SHORTEST_WITH_QUIET_S {
        floor::assume_beneath(grid, signal);
    } else {
        floor::settle(simd, grid, &signal.collect::<Vec<_>>());
    }
    None
}
