//! From soft bits to codewords: the hard decisions first, then the nearest from a known aircraft.
//!
//! Only the format and the address come from what is known. The signal chooses every other bit.

use std::f32::consts::LN_2;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::accept::{Evidence, Ranking, SIGHTING_LOG_ODDS};
use super::format::{
    ADDRESS_BITS, ADDRESS_FIRST, Addressing, FORMAT_BITS, FORMATS, Format, INTERROGATOR_BITS,
    INTERROGATOR_CODES, df,
};
use super::osd::{self, PARITY_BITS, Solver};
use super::plan::Plan;
use super::soft::{SHORT_BITS, SoftBits, field, span, with_field};
use super::verdict::Codeword;
use crate::demod::lanes::{nearly_equal, set_bits};
use crate::modes::Frame;

/// Addresses with more surprisal than this are not tried.
const MAX_ADDRESS_SURPRISAL: f32 = 14.0;
/// Address bits at least this sure must nearly all agree with a known address.
const SURE_ADDRESS_BIT: f32 = 2.0;
/// No field history can save a codeword whose surprisal is this far over what the parity is worth.
const MOST_SURPRISAL_OVER_PARITY: f32 = 2.0;
/// With so few aircraft, a reply is tried on all, whatever its carrier.
const FEW_AIRCRAFT: usize = 12;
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

/// Whether any format of `length` bits is worth trying.
pub(super) fn may_have_length(soft: &SoftBits, length: usize, plan: &Plan) -> bool {
    let mut formats = FORMATS.iter().filter(|format| format.length == length);
    formats.any(|format| format_cost(soft, format) < plan.most_format_cost)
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

/// Enters the codewords that the soft bits may hold.
#[simd]
pub(super) fn decode<S: Simd>(simd: S, ranking: &mut Ranking<'_>, plan: &Plan) {
    let soft = ranking.evidence.soft;
    if let Some(codeword) = as_read(soft) {
        ranking.enter(codeword);
        if ranking.is_unrivalled() {
            return;
        }
    }
    // Correcting a reply takes a search for each aircraft.
    let tries_replies = soft.surprisal < plan.reply_surprisal;
    let mut solver = None;
    let mut searches = [None; FORMATS.len()];
    for (search, format) in searches.iter_mut().zip(FORMATS) {
        if format.length == soft.length && (tries_replies || format.addressing != Addressing::Reply)
        {
            let cost = format_cost(soft, &format);
            *search = (cost < plan.most_format_cost).then_some(Search { format, cost });
        }
    }
    for search in searches.iter().flatten() {
        match search.format.addressing {
            Addressing::Reply => search.replies(simd, &mut solver, ranking),
            _ => search.addressed(simd, &mut solver, ranking),
        }
    }
    if ranking.is_empty() {
        for search in searches.iter().flatten() {
            search.any_address(simd, &mut solver, ranking);
        }
    }
}

/// The search for one format.
#[derive(Clone, Copy)]
struct Search {
    format: Format,
    /// The cost of reading the format into the first five bits.
    cost: f32,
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
    /// The most surprisal that a codeword from a known aircraft may have, apart from its format.
    fn limit(&self) -> f32 {
        PARITY_BITS as f32 * LN_2 + MOST_SURPRISAL_OVER_PARITY - self.cost
    }

    /// Tries the likeliest codeword whose address is in the clear, whether it is known or not.
    #[inline(always)]
    fn any_address<S: Simd>(
        &self,
        simd: S,
        solver: &mut Option<Solver>,
        ranking: &mut Ranking<'_>,
    ) {
        let soft = ranking.evidence.soft;
        let unchecked = match self.format.addressing {
            Addressing::Reply => return,
            Addressing::Squitter => 0,
            Addressing::AllCall => INTERROGATOR_BITS,
        };
        let checked = soft.length - FORMAT_BITS - unchecked;
        let limit = (PARITY_BITS - unchecked) as f32 * LN_2
            - SIGHTING_LOG_ODDS
            - self.cost
            - soft.surprisal_of(soft.word, FORMAT_BITS, checked);
        if limit <= 0.0 {
            return;
        }
        let mut any_code;
        let soft = match self.format.addressing {
            Addressing::AllCall => {
                any_code = soft.clone();
                any_code.reliability[SHORT_BITS - INTERROGATOR_BITS..SHORT_BITS].fill(0.0);
                *solver = None;
                &any_code
            }
            _ => soft,
        };
        let word = with_field(soft.word, 0, FORMAT_BITS, self.format.df);
        let solver = solver_from(simd, solver, soft, FORMAT_MASK);
        let pivots = solver.pivots_for(remainder(word));
        if let Some(flips) = osd::cheapest(simd, solver, soft, pivots, limit) {
            // The flips have cleared the interrogator code, which is put back as it was read.
            let word = word ^ (flips & span(0, soft.length - unchecked));
            if remainder(word) < INTERROGATOR_CODES {
                ranking.enter(Codeword {
                    word,
                    format: self.format,
                    address: field(word, ADDRESS_FIRST, ADDRESS_BITS),
                });
            }
        }
    }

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
        for addresses in known.shortlist().rows() {
            for lane in set_bits(nearly_equal::<S, 3>(simd, addresses, read, sure)) {
                let address = addresses[lane];
                let word = with_field(soft.word, 0, FORMAT_BITS, self.format.df);
                let word = with_field(word, ADDRESS_FIRST, ADDRESS_BITS, address);
                if address == 0 || soft.cost(word, ADDRESS_MASK) > max_cost {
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
        Some(word ^ osd::cheapest(simd, solver, soft, pivots, self.limit() - surprisal)?)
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
        let (implied, limit) = (remainder(word), self.limit() - soft.surprisal);
        if limit <= 0.0 {
            return;
        }
        let shortlist = known.shortlist();
        let count = shortlist.addresses().len();
        for (row, addresses) in shortlist.rows().iter().enumerate() {
            let lanes = match count <= FEW_AIRCRAFT {
                true => (1 << count) - 1,
                false => shortlist.resembling(simd, row, offset_hz),
            };
            for lane in set_bits(lanes) {
                let address = addresses[lane];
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
