//! From soft bits to codewords: the hard decisions first, then the nearest from a known aircraft.
//!
//! Only the format and the address come from what is known. The signal chooses every other bit.

use std::f32::consts::LN_2;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::accept::{Evidence, Guess, LEAD_OVER_RIVAL, Reject, judge};
use super::format::{
    ADDRESS_BITS, ADDRESS_FIRST, Addressing, FORMAT_BITS, FORMATS, Format, INTERROGATOR_CODES, df,
};
use super::lanes::{LANES, nearly_equal, set_bits};
use super::osd::{self, PARITY_BITS, Solver};
use super::soft::{SoftBits, field, span, with_field};
use crate::modes::Frame;

/// Formats that cost more than this to read into the first five bits are not tried.
const DEAREST_FORMAT: f32 = 5.0;
/// Nor are addresses with more surprisal than this.
const DEAREST_ADDRESS: f32 = 14.0;
/// Address bits at least this sure must nearly all agree with a known address.
const SURE_ADDRESS_BIT: f32 = 2.0;
/// No testimony can save a codeword whose surprisal is this far over what the parity is worth.
const MOST_SURPRISAL_OVER_PARITY: f32 = 2.0;
/// Hard decisions that pass with these odds have no rival worth looking for.
const UNRIVALLED_ODDS: f32 = 15.0;
/// With so few aircraft, a reply is tried on all, whatever its carrier.
const FEW_AIRCRAFT: usize = 12;
/// An address this few bits from a known one is more likely that one, misread.
const NEARLY_KNOWN_BITS: u32 = 3;
const ADDRESS_END: usize = ADDRESS_FIRST + ADDRESS_BITS;
const FORMAT_MASK: u128 = span(0, FORMAT_BITS);
const ADDRESS_MASK: u128 = span(ADDRESS_FIRST, ADDRESS_BITS);

fn remainder(word: u128) -> u32 {
    Frame::from_word(word).remainder()
}

/// The cost of reading `format` into the first five bits.
fn format_cost(soft: &SoftBits, format: &Format) -> f32 {
    soft.cost(with_field(0, 0, FORMAT_BITS, format.df), FORMAT_MASK)
}

/// The cost of the cheapest format of `length` bits, if any is worth trying.
pub(super) fn length_cost(soft: &SoftBits, length: usize) -> Option<f32> {
    let formats = FORMATS.iter().filter(|format| format.length == length);
    let cost = formats
        .map(|format| format_cost(soft, format))
        .fold(f32::MAX, f32::min);
    (cost < DEAREST_FORMAT).then_some(cost)
}

/// The hard decisions as a frame, if their format and parity allow.
pub(super) fn as_read(soft: &SoftBits) -> Option<Guess> {
    let word = soft.word;
    let format = *FORMATS
        .iter()
        .find(|format| format.df == df(word) && format.length == soft.length)?;
    let address = match (format.addressing, remainder(word)) {
        (Addressing::Reply, address) => address,
        (Addressing::Squitter, 0) | (Addressing::AllCall, 0..INTERROGATOR_CODES) => {
            field(word, ADDRESS_FIRST, ADDRESS_BITS)
        }
        _ => return None,
    };
    Some(Guess {
        word,
        format,
        address,
    })
}

/// The squitter one flip from the hard decisions, unless its address is nearly a known one.
fn stranger(evidence: &Evidence<'_>) -> Option<Guess> {
    let word = evidence.soft.word;
    let format = *FORMATS
        .iter()
        .find(|format| format.df == df(word) && format.length == evidence.soft.length)?;
    let bit = osd::single_flip(remainder(word))
        .filter(|&bit| bit >= FORMAT_BITS && format.addressing == Addressing::Squitter)?;
    let word = word ^ span(bit, 1);
    let address = field(word, ADDRESS_FIRST, ADDRESS_BITS);
    let mut known = evidence.roster.aircraft().iter();
    let alone = known.all(|aircraft| (aircraft.address ^ address).count_ones() > NEARLY_KNOWN_BITS);
    alone.then_some(Guess {
        word,
        format,
        address,
    })
}

/// The best of the guesses that passed, and how the others fared.
struct Contest<'a> {
    evidence: &'a Evidence<'a>,
    best: Option<(Guess, f32)>,
    rival_odds: f32,
    closest: Reject,
}

impl Contest<'_> {
    fn enter(&mut self, guess: Guess) {
        if self.best.is_some_and(|(best, _)| best.word == guess.word) {
            return;
        }
        match (judge(&guess, self.evidence), self.best) {
            (Err(reject), _) => self.closest = self.closest.max(reject),
            (Ok(odds), Some((_, best_odds))) if odds <= best_odds => {
                self.rival_odds = self.rival_odds.max(odds);
            }
            (Ok(odds), best) => {
                self.rival_odds = best.map_or(f32::MIN, |(_, odds)| odds);
                self.best = Some((guess, odds));
            }
        }
    }
}

/// The frame that the soft bits hold.
///
/// With `strangers`, a squitter from an unknown address may have one bit corrected.
#[simd]
pub(super) fn decode<S: Simd>(
    simd: S,
    evidence: &Evidence<'_>,
    strangers: bool,
) -> Result<Guess, Reject> {
    let soft = evidence.soft;
    let mut contest = Contest {
        evidence,
        best: None,
        rival_odds: f32::MIN,
        closest: Reject::NoCodeword,
    };
    if let Some(guess) = as_read(soft) {
        contest.enter(guess);
        // With its address in the clear, a frame has no near rival.
        let unrivalled =
            |odds| odds > UNRIVALLED_ODDS || guess.format.addressing != Addressing::Reply;
        if contest.best.is_some_and(|(_, odds)| unrivalled(odds)) {
            return Ok(guess);
        }
    }
    let mut solver = None;
    for format in FORMATS.iter().filter(|format| format.length == soft.length) {
        let cost = format_cost(soft, format);
        if cost < DEAREST_FORMAT {
            let limit = PARITY_BITS as f32 * LN_2 + MOST_SURPRISAL_OVER_PARITY - cost;
            let search = Search {
                format: *format,
                limit,
            };
            match format.addressing {
                Addressing::Reply => search.replies(simd, &mut solver, &mut contest),
                _ => search.addressed(simd, &mut solver, &mut contest),
            }
        }
    }
    if strangers
        && contest.best.is_none()
        && let Some(guess) = stranger(evidence)
    {
        contest.enter(guess);
    }
    match contest.best {
        Some((guess, odds)) if odds - contest.rival_odds > LEAD_OVER_RIVAL => Ok(guess),
        Some(_) => Err(Reject::Ambiguous),
        None => Err(contest.closest),
    }
}

/// The search for one format.
struct Search {
    format: Format,
    /// The most surprisal that a codeword may have.
    limit: f32,
}

#[inline(always)]
fn solver_from<'a, S: Simd>(
    simd: S,
    solver: &'a mut Option<Solver>,
    soft: &SoftBits,
    pinned: u128,
) -> &'a Solver {
    solver.take_if(|solver| !solver.pins(pinned));
    solver.get_or_insert_with(|| osd::prepare(simd, soft, pinned))
}

impl Search {
    /// Tries the known addresses that are near the one that was read.
    #[inline(always)]
    fn addressed<S: Simd>(&self, simd: S, solver: &mut Option<Solver>, contest: &mut Contest<'_>) {
        let Evidence { soft, roster, .. } = *contest.evidence;
        let read = field(soft.word, ADDRESS_FIRST, ADDRESS_BITS);
        let sure_bits = soft.sureness[ADDRESS_FIRST..ADDRESS_END].iter();
        let sure = sure_bits.fold(0, |mask, &sureness| {
            mask << 1 | u32::from(sureness > SURE_ADDRESS_BIT)
        });
        let dearest = DEAREST_ADDRESS - soft.surprisal(soft.word, ADDRESS_FIRST, ADDRESS_BITS);
        for (row, addresses) in roster.padded_addresses().chunks_exact(LANES).enumerate() {
            for lane in set_bits(nearly_equal::<S, 3>(simd, addresses, read, sure)) {
                let address = addresses[lane];
                let word = with_field(soft.word, 0, FORMAT_BITS, self.format.df);
                let word = with_field(word, ADDRESS_FIRST, ADDRESS_BITS, address);
                if row * LANES + lane >= roster.aircraft().len()
                    || soft.cost(word, ADDRESS_MASK) > dearest
                {
                    continue;
                }
                let word = match self.format.addressing {
                    Addressing::AllCall => Some(nearest_all_call(soft, word)),
                    _ => self.nearest_squitter(
                        simd,
                        solver_from(simd, solver, soft, FORMAT_MASK | ADDRESS_MASK),
                        soft,
                        word,
                    ),
                };
                if let Some(word) = word {
                    contest.enter(Guess {
                        word,
                        format: self.format,
                        address,
                    });
                }
            }
        }
    }

    #[inline(always)]
    fn nearest_squitter<S: Simd>(
        &self,
        simd: S,
        solver: &Solver,
        soft: &SoftBits,
        word: u128,
    ) -> Option<u128> {
        let doubt = soft.surprisal(soft.word, ADDRESS_END, soft.length - ADDRESS_END);
        let pivots = solver.pivots_for(remainder(word));
        Some(word ^ osd::cheapest(simd, solver, soft, pivots, self.limit - doubt)?)
    }

    /// Tries the addresses of the aircraft whose carriers fit.
    #[inline(always)]
    fn replies<S: Simd>(&self, simd: S, solver: &mut Option<Solver>, contest: &mut Contest<'_>) {
        let Evidence {
            soft,
            roster,
            offset_hz,
            ..
        } = *contest.evidence;
        let word = with_field(soft.word, 0, FORMAT_BITS, self.format.df);
        let (implied, limit) = (remainder(word), self.limit - soft.doubt);
        let few = roster.aircraft().len() <= FEW_AIRCRAFT;
        for (voice, &address) in roster.voices().iter().zip(roster.padded_addresses()) {
            if limit > 0.0 && (few || voice.resembles(offset_hz)) {
                let solver = solver_from(simd, solver, soft, FORMAT_MASK);
                let pivots = solver.pivots_for(implied ^ address);
                if let Some(flips) = osd::cheapest(simd, solver, soft, pivots, limit) {
                    contest.enter(Guess {
                        word: word ^ flips,
                        format: self.format,
                        address,
                    });
                }
            }
        }
    }
}

/// With its address given, an all-call reply has only a capability and an interrogator's code to choose.
fn nearest_all_call(soft: &SoftBits, word: u128) -> u128 {
    let mut best = (f32::MAX, word);
    let read_remainder = remainder(word);
    for flips in 0..8 {
        let flips = with_field(0, FORMAT_BITS, 3, flips);
        let (word, read_code) = (word ^ flips, read_remainder ^ remainder(flips));
        if soft.cost(word, span(FORMAT_BITS, 3)) > best.0 {
            continue;
        }

        // Codes from 64 on have the next two bits clear.
        for code in [read_code & 0x3F, read_code & 0x0F | 0x40] {
            let word = word ^ with_field(0, ADDRESS_END, PARITY_BITS, read_code ^ code);
            let cost = soft.cost(word, u128::MAX);
            if cost < best.0 {
                best = (cost, word);
            }
        }
    }
    best.1
}
