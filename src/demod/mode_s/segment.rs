//! Decodes 4 ms of signal: the strongest candidate first, and again wherever a frame was cancelled.
//!
//! A segment depends on nothing but its samples and the known addresses, so any thread may take it.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::accept::{Codeword, Reject};
use super::attempt::{Context, Decoded, attempt};
use super::cancel::cancel;
use super::carrier::CarrierFinder;
use super::detect::{self, Candidate};
use super::soft::LONG_BITS;
use crate::demod::front_end::grid::{
    FRAME_BLOCKS, Grid, POINTS_PER_BLOCK, POINTS_PER_SLOT, PREAMBLE_POINTS,
};
use crate::demod::front_end::segment::{
    self, LEAD_BLOCKS, MARGIN_BLOCKS, OWN_BLOCKS, SEGMENT_US, Segment,
};
use crate::demod::lanes::LANES;
use crate::demod::mode_ac::{self, SoftReply};
use crate::modes::Signal;

/// Two segments may time a frame a little differently, so both report one this near their edge.
pub(crate) const EDGE_S: f64 = 2e-6;
/// Candidates this close to a decoded frame's start are that frame.
const SAME_FRAME_POINTS: usize = 2;

/// An accepted frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Accepted {
    pub(crate) codeword: Codeword,
    /// The start of the preamble, in seconds of the stream.
    pub(crate) seconds: f64,
    pub(crate) signal: Signal,
    pub(super) skew: f32,
}

impl Accepted {
    pub(super) fn corrected(&self) -> bool {
        self.signal.corrected_bits != Some(0)
    }

    /// An aircraft sends one frame at a time, so a second one during the first is false.
    pub(super) fn clashes_with(&self, other: &Accepted) -> bool {
        let (first, second) = if self.seconds < other.seconds {
            (self, other)
        } else {
            (other, self)
        };
        let length_s = first.codeword.format.length as f64 * 1e-6;
        self.codeword.address == other.codeword.address && second.seconds - first.seconds < length_s
    }
}

#[derive(Default)]
pub(super) struct Outcome {
    pub(super) heard: Vec<Accepted>,
    /// The addresses that failed replies implied, in case they become known within the batch.
    pub(super) unknown_addresses: Vec<u32>,
    pub(super) preambles: u64,
    pub(super) rejections: [u64; Reject::NAMES.len()],
    pub(super) noise: f32,
    pub(super) replies: Vec<SoftReply>,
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
    let least_power = plan.skips_quiet.then_some(plan.body_over_noise);
    let input = (context.resampler, context.samples);
    segment::fill(simd, input, segment, grid, blocks, least_power);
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
                outcome.unknown_addresses.extend(failure.unknown_address);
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
            let changed = cancel(simd, grid, &decoded.burst, &carrier, decoded.codeword.word);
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
    if plan.mode_ac {
        outcome.replies = mode_ac::find(simd, grid, segment);
    }
    outcome
}

fn describe(decoded: &Decoded, grid: &Grid, segment: &Segment) -> Accepted {
    let burst = &decoded.burst;
    let nearest_point = burst
        .point
        .wrapping_add_signed(burst.shift.round() as isize);
    Accepted {
        codeword: decoded.codeword,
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
