//! One candidate's way up: each carrier and then magnitudes, each length, each refinement.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::accept::{Evidence, Guess, Reject};
use super::burst::Burst;
use super::carrier::{self, CarrierFinder, Peak};
use super::detect::Candidate;
use super::format::Addressing;
use super::grid::Grid;
use super::reading::{self, Reading};
use super::refine::{refine, skew};
use super::search;
use super::segment::Context;
use super::soft::{LONG_BITS, SHORT_BITS, SoftBits};

/// The most doubt per bit that a first reading may leave. A coin toss leaves 0.69.
const FIRST_DOUBT: f32 = 0.26;
/// The same, once the burst is refined.
const SECOND_DOUBT: f32 = 0.2;
/// Below this rate, samples may straddle the chips all through a frame.
const STRADDLING_RATE_MHZ: f64 = 2.03;
/// A reading with less doubt than this is as good as it will get.
const CLEAN_DOUBT: f32 = 1.5;

pub(super) struct Decoded {
    pub(super) guess: Guess,
    pub(super) burst: Burst,
    pub(super) corrected_bits: u8,
    pub(super) skew: f32,
}

/// How a candidate failed.
pub(super) struct Failure {
    pub(super) closest: Reject,
    /// The address that a clean reply implied.
    pub(super) stranger: Option<u32>,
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
        stranger: None,
    };
    let mut attempt = Attempt {
        context,
        grid,
        seconds,
        failure,
    };
    let spill = context.resampler.spill;
    carrier::transform(simd, finder, grid, candidate);

    for _ in 0..context.plan.carriers {
        match carrier::next_peak(simd, finder, grid, candidate) {
            Some(Peak::Own(carrier, amplitude)) => {
                let burst = Burst::new(candidate, Some((carrier, amplitude)), spill);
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

    try_lengths(simd, &mut attempt, Burst::new(candidate, None, spill)).ok_or(attempt.failure)
}

#[simd]
fn try_lengths<S: Simd>(simd: S, attempt: &mut Attempt<'_>, mut burst: Burst) -> Option<Decoded> {
    let grid = attempt.grid;
    let mut reading = Reading::new(simd);
    reading::read(simd, &mut reading, grid, &burst);
    let mut soft = reading.soft_bits(simd, &burst);
    if soft.doubt > FIRST_DOUBT * SHORT_BITS as f32 {
        return None;
    }
    if soft.doubt > CLEAN_DOUBT {
        refine(simd, &reading, grid, &mut burst);
        reading::read(simd, &mut reading, grid, &burst);
        soft = reading.soft_bits(simd, &burst);
    }
    if soft.doubt
        > attempt
            .context
            .plan
            .search_doubt
            .min(SECOND_DOUBT * SHORT_BITS as f32)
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
        let reading = if is_long == long_first && short.is_some() && long.is_some() {
            copy = reading.clone();
            &mut copy
        } else {
            &mut reading
        };
        let decoded = match (is_long, short, long) {
            (false, Some(_), _) => try_refinements(simd, attempt, reading, soft.clone(), burst),
            (true, _, Some(_)) => {
                let mut burst = burst;
                refine(simd, reading, grid, &mut burst);
                burst.length = LONG_BITS;
                reading::read(simd, reading, grid, &burst);
                let soft = reading.soft_bits(simd, &burst);
                try_refinements(simd, attempt, reading, soft, burst)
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
    reading: &mut Reading<S>,
    mut soft: SoftBits,
    mut burst: Burst,
) -> Option<Decoded> {
    let (grid, plan) = (attempt.grid, attempt.context.plan);
    // A long frame's second half has not had its say yet.
    let rounds = plan.refinements + usize::from(burst.length == LONG_BITS);
    for round in 1..=rounds {
        let last = round == rounds || soft.doubt < CLEAN_DOUBT;
        if soft.doubt < plan.search_doubt
            && (last || burst.length == SHORT_BITS || round > 1)
            && let Some(guess) = attempt.search(simd, &soft, &burst)
        {
            reading.assume(simd, guess.word);
            let skew = skew(simd, reading, &burst);
            refine(simd, reading, grid, &mut burst);
            let corrected_bits = (guess.word ^ soft.word).count_ones() as u8;
            return Some(Decoded {
                guess,
                burst,
                corrected_bits,
                skew,
            });
        }
        if last || soft.doubt > FIRST_DOUBT * burst.length as f32 {
            break;
        }
        refine(simd, reading, grid, &mut burst);
        reading::read(simd, reading, grid, &burst);
        soft = reading.soft_bits(simd, &burst);
    }
    None
}

impl Attempt<'_> {
    #[inline(always)]
    fn search<S: Simd>(&mut self, simd: S, soft: &SoftBits, burst: &Burst) -> Option<Guess> {
        let evidence = Evidence {
            soft,
            offset_hz: burst.carrier.map(|carrier| carrier.offset_hz()),
            seconds: self.seconds,
            roster: self.context.roster,
        };
        let reject = match search::decode(simd, &evidence, self.context.plan.reports_strangers) {
            Ok(guess) => return Some(guess),
            Err(reject) => reject,
        };
        self.failure.closest = self.failure.closest.max(reject);
        if let Some(guess) =
            search::as_read(soft).filter(|guess| guess.format.addressing == Addressing::Reply)
        {
            self.failure.stranger = Some(guess.address);
        }
        None
    }
}
