//! The whole acceptance policy. All odds are natural logarithms.
//!
//! The search has chosen a codeword from the signal alone. Two questions remain: are these the
//! bits that were sent, and did this aircraft send them?

use std::f32::consts::LN_2;

use super::format::{
    ADDRESS_BITS, ADDRESS_FIRST, Addressing, FORMAT_BITS, Format, INTERROGATOR_BITS,
};
use super::known::KnownAddresses;
use super::osd::PARITY_BITS;
use super::soft::{SoftBits, span};
use crate::modes::Frame;

/// The least log-odds for the bits. Wrong positions do more harm than wrong replies.
const SQUITTER_BITS_LOG_ODDS: f32 = 9.0;
const REPLY_BITS_LOG_ODDS: f32 = 7.0;
/// An all-call reply has only 17 bits of parity, and only the capability to get wrong.
const ALL_CALL_BITS_LOG_ODDS: f32 = 4.5;
/// The least log-odds for the bits and the sender together.
const FRAME_LOG_ODDS: f32 = 10.5;
/// The least log-odds for a frame from an address that is not known.
const UNKNOWN_LOG_ODDS: f32 = 8.5;
/// Changed fields and a moved carrier weigh no more than this against a sender.
const MOST_AGAINST_SENDER: f32 = 5.0;
/// Of two frames that both pass, the better must lead by this.
pub(super) const LEAD_OVER_RIVAL: f32 = 4.0;

/// Why a candidate gave no frame. Later ones came closer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reject {
    /// Too few of its bits could be read to search at all.
    Unreadable,
    /// No format fits its first five bits.
    UnknownFormat,
    /// No likely codeword, from any known aircraft.
    NoCodeword,
    /// An address of all zeros or all ones, which no aircraft has.
    ReservedAddress,
    /// A clean reply from an address that is not known.
    UnknownAddress,
    /// The log-odds for its bits were too low.
    DoubtfulBits,
    /// The log-odds for its sender were too low.
    DoubtfulSender,
    /// It was corrected, and its altitude or squawk disagrees with the aircraft's.
    Contradiction,
    /// Two frames fit about as well.
    Ambiguous,
    /// The aircraft was already sending: an echo, or what cancellation left.
    Duplicate,
}

impl Reject {
    /// In the order of the variants.
    pub(crate) const NAMES: [&str; 10] = [
        "unreadable",
        "unknown_format",
        "no_codeword",
        "reserved_address",
        "unknown_address",
        "doubtful_bits",
        "doubtful_sender",
        "contradiction",
        "ambiguous",
        "duplicate",
    ];
}

/// A codeword, and the address that it has or implies.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Codeword {
    pub(crate) word: u128,
    pub(super) format: Format,
    pub(super) address: u32,
}

/// A burst as it was read, and whom the receiver knew then.
pub(super) struct Evidence<'a> {
    pub(super) soft: &'a SoftBits,
    pub(super) offset_hz: Option<f32>,
    pub(super) seconds: f64,
    pub(super) known: &'a KnownAddresses,
}

/// The log-odds for `codeword`, if it passes.
pub(super) fn judge(codeword: &Codeword, evidence: &Evidence<'_>) -> Result<f32, Reject> {
    let &Evidence {
        soft,
        offset_hz,
        seconds,
        known,
    } = evidence;
    let (word, addressing) = (codeword.word, codeword.format.addressing);
    if codeword.address == 0 || codeword.address == 0xFF_FFFF {
        return Err(Reject::ReservedAddress);
    }
    let corrected = word != soft.word;
    let (unchecked_bits, least_bits_log_odds) = match addressing {
        Addressing::Squitter => (0, SQUITTER_BITS_LOG_ODDS),
        Addressing::AllCall => (INTERROGATOR_BITS, ALL_CALL_BITS_LOG_ODDS),
        Addressing::Reply => (0, REPLY_BITS_LOG_ODDS),
    };
    // One word in 2^24 has a given parity, whatever was sent.
    let parity_log_odds = (PARITY_BITS - unchecked_bits) as f32 * LN_2
        - soft.cost(word, span(0, FORMAT_BITS))
        - soft.surprisal_of(
            word,
            FORMAT_BITS,
            soft.length - FORMAT_BITS - unchecked_bits,
        );

    let place = known.place(codeword.address).filter(|&place| {
        let aircraft = &known.aircraft()[place];
        aircraft.since < seconds - 1e-6 && (aircraft.transponder || addressing != Addressing::Reply)
    });
    let Some(place) = place else {
        let log_odds = parity_log_odds + unchecked_bits as f32 * LN_2;
        return match (addressing, (word ^ soft.word).count_ones()) {
            (Addressing::Reply, _) | (Addressing::AllCall, 1..) | (_, 2..) => {
                Err(Reject::UnknownAddress)
            }
            _ if log_odds < UNKNOWN_LOG_ODDS => Err(Reject::DoubtfulBits),
            _ => Ok(log_odds),
        };
    };

    let fields = known.aircraft()[place].history.weigh(word, soft, seconds);
    let mut bits_log_odds = parity_log_odds + fields.for_bits;
    let mut sender_log_odds = fields.for_sender + known.carriers()[place].log_odds(offset_hz);
    sender_log_odds =
        sender_log_odds.max(-MOST_AGAINST_SENDER) - (known.aircraft().len() as f32).ln();
    if addressing != Addressing::Reply {
        // An address in the clear is evidence for the sender, and no longer open to doubt.
        let address_surprisal = soft.surprisal_of(word, ADDRESS_FIRST, ADDRESS_BITS);
        bits_log_odds += address_surprisal;
        sender_log_odds += ADDRESS_BITS as f32 * LN_2 - address_surprisal;
    }
    if bits_log_odds < least_bits_log_odds {
        Err(Reject::DoubtfulBits)
    } else if bits_log_odds + sender_log_odds < FRAME_LOG_ODDS {
        Err(Reject::DoubtfulSender)
    } else if corrected && fields.contradicts {
        Err(Reject::Contradiction)
    } else {
        Ok(bits_log_odds + sender_log_odds)
    }
}

/// What a frame that passed is worth when its address is not known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Introduction {
    /// Intact under all 24 bits of parity: the aircraft is known from now on.
    Proof,
    /// An all-call reply with an interrogator's code. A second sighting makes the aircraft known.
    Hint,
    /// A corrected squitter. It is reported once, and never makes an aircraft known.
    Hearsay,
}

pub(super) fn introduction(codeword: &Codeword, corrected: bool) -> Introduction {
    match (corrected, Frame::from_word(codeword.word).remainder()) {
        (true, _) => Introduction::Hearsay,
        (false, 0) => Introduction::Proof,
        (false, _) => Introduction::Hint,
    }
}
