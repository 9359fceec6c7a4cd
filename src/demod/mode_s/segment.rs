//! Decodes 4 ms of signal: the strongest candidate first, and again wherever a frame was cancelled.
//!
//! A segment depends on nothing but its samples and the known addresses, so any thread may take it.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::accept::overlap;
use super::attempt::{Context, Decoded, attempt};
use super::cancel::cancel;
use super::carrier::CarrierFinder;
use super::chips::Chips;
use super::detect::{self, Candidate};
use super::incoherent;
use super::soft::LONG_BITS;
use super::verdict::{Accepted, Reject, Sighting};
use crate::demod::front_end::dme;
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

/// Cancelling a frame leaves something of it, about 20 dB down. A candidate within the frame that
/// is this much weaker is seldom anything else, and its promise is less by the penalty.
const RESIDUE_POWER: f32 = 0.05;
const RESIDUE_PENALTY: f32 = 2.4;
/// The bits of a frame that was not decoded often look like a preamble too.
const DATA_POWER: f32 = 0.33;
const DATA_PENALTY: f32 = 1.0;

/// A burst that has been read, and the points that it covers.
struct Tried {
    points: Range<usize>,
    level: f32,
    decoded: bool,
}

impl Tried {
    fn new(candidate: &Candidate, length: usize, decoded: bool) -> Self {
        Self {
            points: candidate.point..candidate.point + length * POINTS_PER_SLOT,
            level: candidate.level,
            decoded,
        }
    }

    /// How much less promising `candidate` is for lying within this burst.
    fn penalty(&self, candidate: &Candidate) -> f32 {
        let (within, power) = (
            self.points.contains(&candidate.point),
            candidate.level / self.level,
        );
        let is_same = candidate.point.abs_diff(self.points.start) <= SAME_FRAME_POINTS;
        match (self.decoded, is_same) {
            (true, true) => f32::INFINITY,
            (true, false) if within && power < RESIDUE_POWER => RESIDUE_PENALTY,
            (false, false) if within && power > DATA_POWER => DATA_PENALTY,
            _ => 0.0,
        }
    }
}

#[derive(Default)]
pub(super) struct Outcome {
    pub(super) heard: Vec<Accepted>,
    /// The addresses that failed replies implied, in case they become known within the batch.
    pub(super) unknown_addresses: Vec<u32>,
    pub(super) sightings: Vec<Sighting>,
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
    let survey = segment::fill(simd, input, segment, grid, blocks, least_power);
    if plan.cancels {
        dme::remove(simd, grid, starts.start..starts.end + FRAME_BLOCKS - 2);
    }
    candidates.clear();
    detect::scan(simd, grid, plan, starts.clone(), candidates);

    let owned = segment.seconds - EDGE_S..segment.seconds + SEGMENT_US as f64 * 1e-6 + EDGE_S;
    let mut outcome = Outcome {
        noise: grid.noise,
        ..Outcome::default()
    };
    let mut chips = Chips::new(simd);
    let mut tried: Vec<Tried> = Vec::new();
    for _ in 0..plan.attempts {
        let strongest =
            (0..candidates.len()).max_by_key(|&index| candidates[index].score.to_bits());
        let Some(mut candidate) = strongest.map(|index| candidates.swap_remove(index)) else {
            break;
        };
        candidate.promise -= tried
            .iter()
            .map(|other| other.penalty(&candidate))
            .fold(0.0, f32::max);
        if candidate.promise < plan.least_promise {
            continue;
        }
        let seconds = segment.seconds_at(candidate.point as f64);
        let counted = u64::from(owned.contains(&seconds));
        outcome.preambles += counted;
        let decoded = match attempt(
            simd,
            context,
            grid,
            (finder, &mut chips),
            &candidate,
            seconds,
        ) {
            Ok(decoded) => decoded,
            Err(failure) => {
                outcome.rejections[failure.closest as usize] += counted;
                if failure.length > 0 {
                    tried.push(Tried::new(&candidate, failure.length, false));
                }
                outcome.unknown_addresses.extend(failure.unknown_address);
                if let Some(sighting) = failure.sighting {
                    outcome.unknown_addresses.push(sighting.codeword.address);
                    outcome.sightings.push(sighting);
                }
                continue;
            }
        };
        let heard = describe(&decoded, grid, segment);
        if outcome.heard.iter().any(|other| overlap(other, &heard)) {
            outcome.rejections[Reject::Duplicate as usize] += counted;
            continue;
        }
        outcome.heard.push(heard);
        let (burst, word) = (&decoded.burst, heard.codeword.word);
        tried.push(Tried::new(&candidate, burst.length, true));
        if plan.cancels {
            let changed = match &burst.carrier {
                Some(carrier) => cancel(simd, grid, burst, carrier, word),
                None => incoherent::cancel(simd, grid, burst, word),
            };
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
        outcome.replies = mode_ac::find(simd, input, segment, grid, survey);
    }
    outcome
}

fn describe(decoded: &Decoded, grid: &Grid, segment: &Segment) -> Accepted {
    let burst = &decoded.burst;
    let nearest_point = burst
        .point
        .wrapping_add_signed(burst.shift.round() as isize);
    let flipped = decoded.scored.codeword.word ^ decoded.hard_decisions;
    Accepted {
        codeword: decoded.scored.codeword,
        log_odds: decoded.scored.log_odds,
        interrogator_unknown: decoded.interrogator_unknown,
        seconds: segment.seconds_at(burst.point as f64 + f64::from(burst.shift)),
        signal: Signal {
            rssi_dbfs: Some(10.0 * burst.power().log10()),
            snr_db: Some(10.0 * (burst.power().log10() - grid.noise.log10())),
            preamble_correlation: Some(detect::preamble_correlation(grid, nearest_point)),
            frequency_offset_hz: burst.carrier.map(|carrier| carrier.offset_hz()),
            corrected_bits: Some(flipped.count_ones() as u8),
        },
        hard_decisions: decoded.hard_decisions,
        skew: decoded.skew,
    }
}
