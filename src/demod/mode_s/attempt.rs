//! Takes one candidate as far as it is worth: along each carrier and then by magnitudes, as a short
//! frame and then as a long one, with more refinement each time that the search fails.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use num_complex::Complex32;

use super::accept::{self, Evidence, Ranking};
use super::burst::Burst;
use super::carrier::{self, CarrierFinder};
use super::chips::{self, Chips};
use super::detect::Candidate;
use super::format::Addressing;
use super::known::KnownAddresses;
use super::plan::Plan;
use super::refine::{refine, skew};
use super::search;
use super::soft::{LONG_BITS, SHORT_BITS};
use super::verdict::{Reject, Scored, Sighting};
use crate::demod::front_end::grid::Grid;
use crate::demod::front_end::resample::Resampler;

/// The most surprisal per bit that is worth refining. A coin toss has 0.69.
const MOST_SURPRISAL_PER_BIT: f32 = 0.26;
/// A reading with less surprisal than this is as good as it will get.
const CLEAN_SURPRISAL: f32 = 1.5;
/// Magnitudes hide the noise, so a reading by them is worth this share of the surprisal.
const MAGNITUDE_SURPRISAL_SHARE: f32 = 0.7;
/// A long frame is read only if its first half has at most this share of the surprisal allowed.
const LONG_SURPRISAL_SHARE: f32 = 0.75;
/// Magnitudes decode hardly any frame whose pulses are weaker than this over the noise.
const LEAST_MAGNITUDE_SNR: f32 = 3.0;
/// The carrier's promise says in part what the preamble's has said, which then counts this much.
const PREAMBLE_PROMISE_SHARE: f32 = 0.5;

/// What all the segments of a batch share.
pub(super) struct Context<'a> {
    pub(super) plan: &'a Plan,
    pub(super) resampler: &'a Resampler,
    pub(super) known: &'a KnownAddresses,
    pub(super) samples: &'a [Complex32],
}

pub(super) struct Decoded {
    pub(super) scored: Scored,
    pub(super) interrogator_unknown: bool,
    pub(super) burst: Burst,
    pub(super) hard_decisions: u128,
    pub(super) skew: f32,
}

/// How a candidate failed.
pub(super) struct Failure {
    pub(super) closest: Reject,
    /// The address that a clean reply implied.
    pub(super) unknown_address: Option<u32>,
    pub(super) sighting: Option<Sighting>,
    /// The most bits that read like a frame.
    pub(super) length: usize,
}

struct Attempt<'a, S: Simd> {
    context: &'a Context<'a>,
    grid: &'a Grid,
    chips: &'a mut Chips<S>,
    seconds: f64,
    failure: Failure,
}

/// Decodes the candidate that starts at `seconds`.
#[simd]
pub(super) fn attempt<S: Simd>(
    simd: S,
    context: &Context<'_>,
    grid: &Grid,
    (finder, chips): (&mut CarrierFinder, &mut Chips<S>),
    candidate: &Candidate,
    seconds: f64,
) -> Result<Decoded, Failure> {
    let mut attempt = Attempt {
        context,
        grid,
        chips,
        seconds,
        failure: Failure {
            closest: Reject::Unreadable,
            unknown_address: None,
            sighting: None,
            length: 0,
        },
    };
    let (plan, isi) = (context.plan, context.resampler.isi);
    carrier::transform(simd, finder, grid, candidate);
    for _ in 0..plan.carriers {
        let Some(peak) = carrier::next_peak(simd, finder, grid, candidate) else {
            break;
        };
        if !peak.is_own
            || PREAMBLE_PROMISE_SHARE * candidate.promise + peak.promise
                < plan.least_carrier_promise
        {
            continue;
        }
        let burst = Burst::new(candidate, Some((peak.carrier, peak.amplitude)), isi);
        if let Some(decoded) = try_lengths(simd, &mut attempt, burst) {
            return Ok(decoded);
        }
        if context.resampler.straddles()
            && let Some(decoded) = try_lengths(simd, &mut attempt, burst.straddling())
        {
            return Ok(decoded);
        }
    }
    if candidate.promise < plan.least_magnitude_promise
        || candidate.level < LEAST_MAGNITUDE_SNR * grid.noise
    {
        return Err(attempt.failure);
    }
    try_lengths(simd, &mut attempt, Burst::new(candidate, None, isi)).ok_or(attempt.failure)
}

#[simd]
fn try_lengths<S: Simd>(
    simd: S,
    attempt: &mut Attempt<'_, S>,
    mut burst: Burst,
) -> Option<Decoded> {
    let (grid, plan) = (attempt.grid, attempt.context.plan);
    let share = match burst.carrier {
        Some(_) => 1.0,
        None => MAGNITUDE_SURPRISAL_SHARE,
    };
    chips::read_first(simd, attempt.chips, grid, &burst);
    if attempt.chips.soft.surprisal > share * MOST_SURPRISAL_PER_BIT * SHORT_BITS as f32 {
        return None;
    }
    if attempt.chips.soft.surprisal > CLEAN_SURPRISAL {
        attempt.read_again(simd, &mut burst);
    }
    if attempt.chips.soft.surprisal > share * plan.search_surprisal {
        return None;
    }
    attempt.failure.closest = attempt.failure.closest.max(Reject::UnknownFormat);
    let may_be_long = search::may_have_length(&attempt.chips.soft, LONG_BITS, plan);
    if search::may_have_length(&attempt.chips.soft, SHORT_BITS, plan)
        && let Some(decoded) = try_refinements(simd, attempt, &mut burst)
    {
        return Some(decoded);
    }
    if !may_be_long
        || attempt.chips.soft.surprisal > share * LONG_SURPRISAL_SHARE * plan.search_surprisal
    {
        return None;
    }
    refine(simd, attempt.chips, grid, &mut burst);
    burst.length = LONG_BITS;
    chips::read(simd, attempt.chips, grid, &burst);
    if attempt.chips.soft.surprisal > MOST_SURPRISAL_PER_BIT * LONG_BITS as f32 {
        return None;
    }
    // The second half has not had its say in the model yet.
    if attempt.chips.soft.surprisal > CLEAN_SURPRISAL {
        attempt.read_again(simd, &mut burst);
    }
    try_refinements(simd, attempt, &mut burst)
}

/// Searches, and reads again, until a frame is found or the plan's refinements are spent.
#[simd]
fn try_refinements<S: Simd>(
    simd: S,
    attempt: &mut Attempt<'_, S>,
    burst: &mut Burst,
) -> Option<Decoded> {
    let plan = attempt.context.plan;
    let mut refinements = 0;
    loop {
        let surprisal = attempt.chips.soft.surprisal;
        if surprisal < plan.search_surprisal
            && let Some(scored) = attempt.search(simd, burst)
        {
            return Some(attempt.measure(simd, scored, *burst));
        }
        if surprisal < CLEAN_SURPRISAL || surprisal > MOST_SURPRISAL_PER_BIT * burst.length as f32 {
            break;
        }
        if plan.removes_echoes && !burst.has_echo && burst.carrier.is_some() {
            burst.has_echo = chips::read_without_echo(simd, attempt.chips, burst);
            if burst.has_echo {
                attempt.read_again(simd, burst);
                continue;
            }
        }
        if refinements == plan.refinements {
            break;
        }
        refinements += 1;
        attempt.read_again(simd, burst);
    }
    attempt.failure.length = attempt.failure.length.max(burst.length);
    None
}

impl<S: Simd> Attempt<'_, S> {
    #[inline(always)]
    fn read_again(&mut self, simd: S, burst: &mut Burst) {
        refine(simd, self.chips, self.grid, burst);
        chips::read(simd, self.chips, self.grid, burst);
    }

    #[inline(always)]
    fn search(&mut self, simd: S, burst: &Burst) -> Option<Scored> {
        let soft = &self.chips.soft;
        let evidence = Evidence {
            soft,
            offset_hz: burst.carrier.map(|carrier| carrier.offset_hz()),
            seconds: self.seconds,
            known: self.context.known,
        };
        let mut ranking = Ranking::new(&evidence);
        search::decode(simd, &mut ranking, self.context.plan);
        let reject = match ranking.winner() {
            Ok(scored) => return Some(scored),
            Err(reject) => reject,
        };
        if let Some(Scored { codeword, log_odds }) = ranking.sighting
            && self
                .failure
                .sighting
                .is_none_or(|best| log_odds > best.log_odds)
        {
            self.failure.sighting = Some(Sighting {
                codeword,
                log_odds,
                seconds: self.seconds,
                offset_hz: evidence.offset_hz,
            });
        }
        self.failure.closest = self.failure.closest.max(reject);
        if let Some(codeword) = search::as_read(soft)
            && codeword.format.addressing == Addressing::Reply
        {
            self.failure.unknown_address = Some(codeword.address);
        }
        None
    }

    /// Fits the burst once more, to the bits that were decoded.
    #[inline(always)]
    fn measure(&mut self, simd: S, scored: Scored, mut burst: Burst) -> Decoded {
        let (codeword, chips) = (scored.codeword, &mut *self.chips);
        chips.assume(simd, codeword.word);
        let skew = skew(simd, chips, &burst);
        refine(simd, chips, self.grid, &mut burst);
        Decoded {
            scored,
            interrogator_unknown: accept::interrogator_in_doubt(&codeword, &chips.soft),
            burst,
            hard_decisions: chips.soft.word,
            skew,
        }
    }
}
