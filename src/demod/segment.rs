//! Decodes 4 ms of signal: the strongest candidate first, and again wherever a frame was cancelled.
//!
//! A segment depends on nothing but its samples and the roster, so any thread may take it.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use num_complex::Complex32;

use super::accept::{Guess, Reject};
use super::attempt::{Decoded, attempt};
use super::cancel::cancel;
use super::carrier::CarrierFinder;
use super::detect::{self, Candidate};
use super::floor::{self, Floor};
use super::grid::{
    FRAME_BLOCKS, Grid, MAX_BLOCKS, POINTS_PER_BLOCK, POINTS_PER_SLOT, PREAMBLE_POINTS,
};
use super::lanes::LANES;
use super::plan::Plan;
use super::resample::{Resampler, resample};
use super::roster::Roster;
use super::soft::LONG_BITS;
use super::survey;
use crate::modes::Signal;

const OWN_BLOCKS: usize = 256;

/// Blocks to either side in which frames are decoded only to be cancelled.
const MARGIN_BLOCKS: usize = 8;
const LEAD_BLOCKS: usize = 1 + MARGIN_BLOCKS;
const _: () = assert!(LEAD_BLOCKS + OWN_BLOCKS + MARGIN_BLOCKS + FRAME_BLOCKS < MAX_BLOCKS);

/// The microseconds that a segment owns, and those that it reads before and after them.
pub(super) const SEGMENT_US: u64 = (OWN_BLOCKS * LANES) as u64;
pub(super) const LEAD_US: u64 = (LEAD_BLOCKS * LANES) as u64;
pub(super) const TAIL_US: u64 = ((MARGIN_BLOCKS + FRAME_BLOCKS) * LANES) as u64;
/// Two segments may time a frame a little differently, so both report one this near their edge.
pub(super) const EDGE_S: f64 = 2e-6;
/// A capture shorter than this may be all frame, with no quiet stretch to measure.
const SHORTEST_WITH_QUIET_S: f64 = 200e-6;
/// Candidates this close to a decoded frame's start are that frame.
const SAME_FRAME_POINTS: usize = 2;

/// What all the segments of a batch share.
pub(super) struct Context<'a> {
    pub(super) plan: &'a Plan,
    pub(super) resampler: &'a Resampler,
    pub(super) roster: &'a Roster,
    pub(super) samples: &'a [Complex32],
}

#[derive(Clone, Debug)]
pub(super) struct Segment {
    /// The fractional index among the samples, and the time, of the first microsecond it owns.
    pub(super) origin: f64,
    pub(super) seconds: f64,
    /// When the signal begins and ends. Zeros stand outside.
    pub(super) signal: Range<f64>,
}

/// An accepted frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Heard {
    pub(super) guess: Guess,
    /// The start of the preamble, in seconds of the stream.
    pub(super) seconds: f64,
    pub(super) signal: Signal,
    pub(super) skew: f32,
}

impl Heard {
    pub(super) fn corrected(&self) -> bool {
        self.signal.corrected_bits != Some(0)
    }

    /// An aircraft sends one frame at a time, so a second one during the first is false.
    pub(super) fn clashes_with(&self, other: &Heard) -> bool {
        let (first, second) = if self.seconds < other.seconds {
            (self, other)
        } else {
            (other, self)
        };
        let length_s = first.guess.format.length as f64 * 1e-6;
        self.guess.address == other.guess.address && second.seconds - first.seconds < length_s
    }
}

#[derive(Default)]
pub(super) struct Outcome {
    pub(super) heard: Vec<Heard>,
    /// The addresses that failed replies implied, in case they become known within the batch.
    pub(super) strangers: Vec<u32>,
    pub(super) preambles: u64,
    pub(super) rejections: [u64; Reject::NAMES.len()],
    pub(super) noise: f32,
}

/// Memory that one thread uses for one segment after another.
pub(super) struct Workspace {
    grid: Box<Grid>,
    finder: CarrierFinder,
    candidates: Vec<Candidate>,
}

impl Workspace {
    pub(super) fn new() -> Self {
        Self {
            grid: Grid::new(),
            finder: CarrierFinder::new(),
            candidates: Vec::new(),
        }
    }
}

impl Segment {
    /// The start of a pulse whose middle lies at `point`.
    fn seconds_at(&self, point: f64) -> f64 {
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

#[simd]
pub(super) fn decode<S: Simd>(
    simd: S,
    context: &Context<'_>,
    segment: &Segment,
    workspace: &mut Workspace,
) -> Outcome {
    let Workspace {
        grid,
        finder,
        candidates,
    } = workspace;
    let plan = context.plan;
    let margin = if plan.cancels { MARGIN_BLOCKS } else { 1 };
    let starts = LEAD_BLOCKS - margin..LEAD_BLOCKS + OWN_BLOCKS + margin;
    let blocks = starts.start - 1..starts.end + FRAME_BLOCKS;
    fill(simd, context, segment, grid, blocks);
    candidates.clear();
    detect::scan(simd, grid, plan, starts.clone(), candidates);

    let owned = segment.seconds - EDGE_S..segment.seconds + SEGMENT_US as f64 * 1e-6 + EDGE_S;
    let mut outcome = Outcome {
        noise: grid.noise,
        ..Outcome::default()
    };
    let mut decoded_points = Vec::new();
    for _ in 0..plan.attempts {
        let strongest =
            (0..candidates.len()).max_by_key(|&index| candidates[index].score.to_bits());
        let Some(candidate) = strongest.map(|index| candidates.swap_remove(index)) else {
            break;
        };
        if decoded_points
            .iter()
            .any(|&point| candidate.point.abs_diff(point) <= SAME_FRAME_POINTS)
        {
            continue;
        }
        let seconds = segment.seconds_at(candidate.point as f64);
        let counted = u64::from(owned.contains(&seconds));
        outcome.preambles += counted;
        let decoded = match attempt(simd, context, grid, finder, &candidate, seconds) {
            Ok(decoded) => decoded,
            Err(failure) => {
                outcome.rejections[failure.closest as usize] += counted;
                outcome.strangers.extend(failure.stranger);
                continue;
            }
        };
        let heard = describe(&decoded, grid, segment);
        if outcome.heard.iter().any(|other| other.clashes_with(&heard)) {
            outcome.rejections[Reject::Duplicate as usize] += counted;
            continue;
        }
        outcome.heard.push(heard);
        decoded_points.push(candidate.point);
        if plan.cancels
            && let Some(carrier) = decoded.burst.carrier
        {
            let changed = cancel(simd, grid, &decoded.burst, &carrier, decoded.guess.word);
            let reach = LONG_BITS / LANES;
            let again =
                changed.start.saturating_sub(reach).max(starts.start)..changed.end.min(starts.end);
            candidates.retain(|other| !again.contains(&(other.point / POINTS_PER_BLOCK)));
            detect::scan(simd, grid, plan, again, candidates);
        } else {
            let end =
                candidate.point + PREAMBLE_POINTS + (decoded.burst.length - 1) * POINTS_PER_SLOT;
            candidates.retain(|other| !(candidate.point..end).contains(&other.point));
        }
    }
    outcome.heard.retain(|heard| owned.contains(&heard.seconds));
    outcome
}

/// Filters the segment's samples onto `blocks` of the grid, and finds their noise floor.
#[inline(always)]
fn fill<S: Simd>(
    simd: S,
    context: &Context<'_>,
    segment: &Segment,
    grid: &mut Grid,
    blocks: Range<usize>,
) {
    let Context {
        plan,
        resampler,
        samples,
        ..
    } = *context;
    let origin = segment.origin - LEAD_US as f64 * resampler.samples_per_us;
    let signal = segment.with_signal(blocks.clone());
    if plan.skips_quiet && signal.len() >= survey::LEAST_BLOCKS {
        let (input, extent) = (
            (resampler, samples, origin),
            (blocks.clone(), signal.clone()),
        );
        let filled = survey::resample_loud(simd, input, grid, extent, plan.body_over_noise);
        let filled: Vec<usize> = signal.clone().filter(|&block| filled[block]).collect();
        if floor::settle(simd, grid, &filled) == Floor::Measured {
            return;
        }
    }
    resample(simd, resampler, samples, origin, grid, blocks);
    if segment.signal.end - segment.signal.start < SHORTEST_WITH_QUIET_S {
        floor::assume_beneath(grid, signal);
    } else {
        floor::settle(simd, grid, &signal.collect::<Vec<_>>());
    }
}

fn describe(decoded: &Decoded, grid: &Grid, segment: &Segment) -> Heard {
    let burst = &decoded.burst;
    let nearest_point = burst
        .point
        .wrapping_add_signed(burst.shift.round() as isize);
    Heard {
        guess: decoded.guess,
        seconds: segment.seconds_at(burst.point as f64 + f64::from(burst.shift)),
        signal: Signal {
            rssi_dbfs: Some(10.0 * burst.power().log10()),
            snr_db: Some(10.0 * (burst.power().log10() - grid.noise.log10())),
            preamble_correlation: Some(detect::preamble_correlation(grid, nearest_point)),
            frequency_offset_hz: burst.carrier.map(|carrier| carrier.offset_hz()),
            corrected_bits: Some(decoded.corrected_bits),
        },
        skew: decoded.skew,
    }
}
