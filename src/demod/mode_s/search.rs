//! From soft bits to codewords: the hard decisions first, then the nearest from a known aircraft.
//!
//! Only the format and the address come from what is known. The signal chooses every other bit.

use std::f32::consts::LN_2;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::accept::{Codeword, Evidence, LEAD_OVER_RIVAL, Reject, judge};
use super::format::{
    ADDRESS_BITS, ADDRESS_FIRST, Addressing, FORMAT_BITS, FORMATS, Format, INTERROGATOR_CODES, df,
};
use super::osd::{self, PARITY_BITS, Solver};
use super::soft::{SoftBits, field, span, with_field};
use crate::demod::lanes::{LANES, nearly_equal, set_bits};
use crate::modes::Frame;

/// Formats that cost more than this to read into the first five bits are not tried.
const MAX_FORMAT_COST: f32 = 5.0;
/// Nor are addresses with more surprisal than this.
const MAX_ADDRESS_SURPRISAL: f32 = 14.0;
/// Address bits at least this sure must nearly all agree with a known address.
const SURE_ADDRESS_BIT: f32 = 2.0;
/// No field history can save a codeword whose surprisal is this far over what the parity is worth.
const MOST_SURPRISAL_OVER_PARITY: f32 = 2.0;
/// Hard decisions that pass with these log-odds have no rival worth looking for.
const UNRIVALLED_LOG_ODDS: f32 = 15.0;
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
    (cost < MAX_FORMAT_COST).then_some(cost)
}

/// The hard decisions as a frame, if their format and parity allow.
pub(super) fn as_read(soft: &SoftBits) -> Option<Codeword> {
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
    Some(Codeword {
        word,
        format,
        address,
    })
}

/// The squitter one flip from the hard decisions, unless its address is nearly a known one.
fn unknown_address(evidence: &Evidence<'_>) -> Option<Codeword> {
    let word = evidence.soft.word;
    let format = *FORMATS
        .iter()
        .find(|format| format.df == df(word) && format.length == evidence.soft.length)?;
    let bit = osd::single_flip(remainder(word))
        .filter(|&bit| bit >= FORMAT_BITS && format.addressing == Addressing::Squitter)?;
    let word = word ^ span(bit, 1);
    let address = field(word, ADDRESS_FIRST, ADDRESS_BITS);
    let mut known = evidence.known.aircraft().iter();
    let alone = known.all(|aircraft| (aircraft.address ^ address).count_ones() > NEARLY_KNOWN_BITS);
    alone.then_some(Codeword {
        word,
        format,
        address,
    })
}

/// The best of the codewords that passed, and how the others fared.
struct Ranking<'a> {
    evidence: &'a Evidence<'a>,
    best: Option<(Codeword, f32)>,
    rival_log_odds: f32,
    closest: Reject,
}

impl Ranking<'_> {
    fn enter(&mut self, codeword: Codeword) {
        if self
            .best
            .is_some_and(|(best, _)| best.word == codeword.word)
        {
            return;
        }
        match (judge(&codeword, self.evidence), self.best) {
            (Err(reject), _) => self.closest = self.closest.max(reject),
            (Ok(log_odds), Some((_, best_log_odds))) if log_odds <= best_log_odds => {
                self.rival_log_odds = self.rival_log_odds.max(log_odds);
            }
            (Ok(log_odds), best) => {
                self.rival_log_odds = best.map_or(f32::MIN, |(_, log_odds)| log_odds);
                self.best = Some((codeword, log_odds));
            }
        }
    }
}

/// The frame that the soft bits hold.
///
/// With `unknown_addresses`, a squitter from an unknown address may have one bit corrected.
#[simd]
pub(super) fn decode<S: Simd>(
    simd: S,
    evidence: &Evidence<'_>,
    unknown_addresses: bool,
) -> Result<Codeword, Reject> {
    let soft = evidence.soft;
    let mut ranking = Ranking {
        evidence,
        best: None,
        rival_log_odds: f32::MIN,
        closest: Reject::NoCodeword,
    };
    if let Some(codeword) = as_read(soft) {
        ranking.enter(codeword);
        // With its address in the clear, a frame has no near rival.
        let unrivalled = |log_odds| {
            log_odds > UNRIVALLED_LOG_ODDS || codeword.format.addressing != Addressing::Reply
        };
        if ranking
            .best
            .is_some_and(|(_, log_odds)| unrivalled(log_odds))
        {
            return Ok(codeword);
        }
    }
    let mut solver = None;
    for format in FORMATS.iter().filter(|format| format.length == soft.length) {
        let cost = format_cost(soft, format);
        if cost < MAX_FORMAT_COST {
            let limit = PARITY_BITS as f32 * LN_2 + MOST_SURPRISAL_OVER_PARITY - cost;
            let search = Search {
                format: *format,
                limit,
            };
            match format.addressing {
                Addressing::Reply => search.replies(simd, &mut solver, &mut ranking),
                _ => search.addressed(simd, &mut solver, &mut ranking),
            }
        }
    }
    if unknown_addresses
        && ranking.best.is_none()
        && let Some(codeword) = unknown_address(evidence)
    {
        ranking.enter(codeword);
    }
    match ranking.best {
        Some((codeword, log_odds)) if log_odds - ranking.rival_log_odds > LEAD_OVER_RIVAL => {
            Ok(codeword)
        }
        Some(_) => Err(Reject::Ambiguous),
        None => Err(ranking.closest),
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
    fn addressed<S: Simd>(&self, simd: S, solver: &mut Option<Solver>, ranking: &mut Ranking<'_>) {
        let Evidence { soft, known, .. } = *ranking.evidence;
        let read = field(soft.word, ADDRESS_FIRST, ADDRESS_BITS);
        let sure_bits = soft.reliability[ADDRESS_FIRST..ADDRESS_END].iter();
        let sure = sure_bits.fold(0, |mask, &reliability| {
            mask << 1 | u32::from(reliability > SURE_ADDRESS_BIT)
        });
        let max_cost =
            MAX_ADDRESS_SURPRISAL - soft.surprisal_of(soft.word, ADDRESS_FIRST, ADDRESS_BITS);
        for (row, addresses) in known.padded_addresses().chunks_exact(LANES).enumerate() {
            for lane in set_bits(nearly_equal::<S, 3>(simd, addresses, read, sure)) {
                let address = addresses[lane];
                let word = with_field(soft.word, 0, FORMAT_BITS, self.format.df);
                let word = with_field(word, ADDRESS_FIRST, ADDRESS_BITS, address);
                if row * LANES + lane >= known.aircraft().len()
                    || soft.cost(word, ADDRESS_MASK) > max_cost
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
                    ranking.enter(Codeword {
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
        let surprisal = soft.surprisal_of(soft.word, ADDRESS_END, soft.length - ADDRESS_END);
        let pivots = solver.pivots_for(remainder(word));
        Some(word ^ osd::cheapest(simd, solver, soft, pivots, self.limit - surprisal)?)
    }

    /// Tries the addresses of the aircraft whose carriers fit.
    #[inline(always)]
    fn replies<S: Simd>(&self, simd: S, solver: &mut Option<Solver>, ranking: &mut Ranking<'_>) {
        let Evidence {
            soft,
            known,
            offset_hz,
            ..
        } = *ranking.evidence;
        let word = with_field(soft.word, 0, FORMAT_BITS, self.format.df);
        let (implied, limit) = (remainder(word), self.limit - soft.surprisal);
        let few = known.aircraft().len() <= FEW_AIRCRAFT;
        for (carrier, &address) in known.carriers().iter().zip(known.padded_addresses()) {
            if limit > 0.0 && (few || carrier.resembles(offset_hz)) {
                let solver = solver_from(simd, solver, soft, FORMAT_MASK);
                let pivots = solver.pivots_for(implied ^ address);
                if let Some(flips) = osd::cheapest(simd, solver, soft, pivots, limit) {
                    ranking.enter(Codeword {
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
