//! One candidate's way up: each carrier and then magnitudes, each length, each refinement.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use num_complex::Complex32;

use super::accept::{Codeword, Evidence, Reject};
use super::burst::Burst;
use super::carrier::{self, CarrierFinder, Peak};
use super::chips::{self, Chips};
use super::detect::Candidate;
use super::format::Addressing;
use super::known::KnownAddresses;
use super::plan::Plan;
use super::refine::{refine, skew};
use super::search;
use super::soft::{LONG_BITS, SHORT_BITS, SoftBits};
use crate::demod::front_end::grid::Grid;
use crate::demod::front_end::resample::Resampler;

/// The most surprisal per bit that a first reading may leave. A coin toss leaves 0.69.
const FIRST_SURPRISAL: f32 = 0.26;
/// The same, once the burst is refined.
const SECOND_SURPRISAL: f32 = 0.2;
/// Below this rate, samples may straddle the chips all through a frame.
const STRADDLING_RATE_MHZ: f64 = 2.03;
/// A reading with less surprisal than this is as good as it will get.
const CLEAN_SURPRISAL: f32 = 1.5;

/// What all the segments of a batch share.
pub(super) struct Context<'a> {
    pub(super) plan: &'a Plan,
    pub(super) resampler: &'a Resampler,
    pub(super) known: &'a KnownAddresses,
    pub(super) samples: &'a [Complex32],
}

pub(super) struct Decoded {
    pub(super) codeword: Codeword,
    pub(super) burst: Burst,
    pub(super) corrected_bits: u8,
    pub(super) skew: f32,
}

/// How a candidate failed.
pub(super) struct Failure {
    pub(super) closest: Reject,
    /// The address that a clean reply implied.
    pub(super) unknown_address: Option<u32>,
}

struct Attempt<'a> {
    context: &'a Context<'a>,
    grid: &'a Grid,
    seconds: f64,
    failure: Failure,
}

/// Decodes the candidate that starts at `seconds`.
#[simd]
pub(super) fn attempt<S: Simd>(
    simd: S,
    context: &Context<'_>,
    grid: &Grid,
    finder: &mut CarrierFinder,
    candidate: &Candidate,
    seconds: f64,
) -> Result<Decoded, Failure> {
    let failure = Failure {
        closest: Reject::Unreadable,
        unknown_address: None,
    };
    let mut attempt = Attempt {
        context,
        grid,
        seconds,
        failure,
    };
    let isi = context.resampler.isi;
    carrier::transform(simd, finder, grid, candidate);

    for _ in 0..context.plan.carriers {
        match carrier::next_peak(simd, finder, grid, candidate) {
            Some(Peak::Own(carrier, amplitude)) => {
                let burst = Burst::new(candidate, Some((carrier, amplitude)), isi);
                if let Some(decoded) = try_lengths(simd, &mut attempt, burst) {
                    return Ok(decoded);
                }
                if context.resampler.samples_per_us < STRADDLING_RATE_MHZ
                    && let Some(decoded) = try_lengths(simd, &mut attempt, burst.straddling())
                {
                    return Ok(decoded);
                }
            }
            Some(Peak::Foreign) => {}
            None => break,
        }
    }

    try_lengths(simd, &mut attempt, Burst::new(candidate, None, isi)).ok_or(attempt.failure)
}

#[simd]
fn try_lengths<S: Simd>(simd: S, attempt: &mut Attempt<'_>, mut burst: Burst) -> Option<Decoded> {
    let grid = attempt.grid;
    let mut chips = Chips::new(simd);
    chips::read(simd, &mut chips, grid, &burst);
    let mut soft = chips.soft_bits(simd, &burst);
    if soft.surprisal > FIRST_SURPRISAL * SHORT_BITS as f32 {
        return None;
    }
    if soft.surprisal > CLEAN_SURPRISAL {
        refine(simd, &chips, grid, &mut burst);
        chips::read(simd, &mut chips, grid, &burst);
        soft = chips.soft_bits(simd, &burst);
    }
    if soft.surprisal
        > attempt
            .context
            .plan
            .search_surprisal
            .min(SECOND_SURPRISAL * SHORT_BITS as f32)
    {
        return None;
    }
    attempt.failure.closest = attempt.failure.closest.max(Reject::UnknownFormat);
    let (short, long) = (
        search::length_cost(&soft, SHORT_BITS),
        search::length_cost(&soft, LONG_BITS),
    );
    let long_first = long.unwrap_or(f32::MAX) < short.unwrap_or(f32::MAX);
    for is_long in [long_first, !long_first] {
        // A reading is large, so it is copied only if the other length may still need it.
        let mut copy;
        let chips = if is_long == long_first && short.is_some() && long.is_some() {
            copy = chips.clone();
            &mut copy
        } else {
            &mut chips
        };
        let decoded = match (is_long, short, long) {
            (false, Some(_), _) => try_refinements(simd, attempt, chips, soft.clone(), burst),
            (true, _, Some(_)) => {
                let mut burst = burst;
                refine(simd, chips, grid, &mut burst);
                burst.length = LONG_BITS;
                chips::read(simd, chips, grid, &burst);
                let soft = chips.soft_bits(simd, &burst);
                try_refinements(simd, attempt, chips, soft, burst)
            }
            _ => None,
        };
        if decoded.is_some() {
            return decoded;
        }
    }
    None
}

#[simd]
fn try_refinements<S: Simd>(
    simd: S,
    attempt: &mut Attempt<'_>,
    chips: &mut Chips<S>,
    mut soft: SoftBits,
    mut burst: Burst,
) -> Option<Decoded> {
    let (grid, plan) = (attempt.grid, attempt.context.plan);
    // A long frame's second half has not had its say yet.
    let rounds = plan.refinements + usize::from(burst.length == LONG_BITS);
    for round in 1..=rounds {
        let last = round == rounds || soft.surprisal < CLEAN_SURPRISAL;
        if soft.surprisal < plan.search_surprisal
            && (last || burst.length == SHORT_BITS || round > 1)
            && let Some(codeword) = attempt.search(simd, &soft, &burst)
        {
            chips.assume(simd, codeword.word);
            let skew = skew(simd, chips, &burst);
            refine(simd, chips, grid, &mut burst);
            let corrected_bits = (codeword.word ^ soft.word).count_ones() as u8;
            return Some(Decoded {
                codeword,
                burst,
                corrected_bits,
                skew,
            });
        }
        if last || soft.surprisal > FIRST_SURPRISAL * burst.length as f32 {
            break;
        }
        refine(simd, chips, grid, &mut burst);
        chips::read(simd, chips, grid, &burst);
        soft = chips.soft_bits(simd, &burst);
    }
    None
}

impl Attempt<'_> {
    #[inline(always)]
    fn search<S: Simd>(&mut self, simd: S, soft: &SoftBits, burst: &Burst) -> Option<Codeword> {
        let evidence = Evidence {
            soft,
            offset_hz: burst.carrier.map(|carrier| carrier.offset_hz()),
            seconds: self.seconds,
            known: self.context.known,
        };
        let reject = match search::decode(simd, &evidence, self.context.plan.reports_unknown) {
            Ok(codeword) => return Some(codeword),
            Err(reject) => reject,
        };
        self.failure.closest = self.failure.closest.max(reject);
        if let Some(codeword) =
            search::as_read(soft).filter(|codeword| codeword.format.addressing == Addressing::Reply)
        {
            self.failure.unknown_address = Some(codeword.address);
        }
        None
    }
}
