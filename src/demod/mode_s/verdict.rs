//! What can come of a candidate: a frame, a sighting of an address, or a reason to reject it.

use super::format::Format;
use super::osd::PARITY_BITS;
use super::soft::{SHORT_BITS, with_field};
use crate::modes::{Frame, Signal};

/// A codeword, and the address that it has or implies.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Codeword {
    pub(super) word: u128,
    pub(super) format: Format,
    pub(super) address: u32,
}

/// A codeword that has passed, with the log-odds that it is what was sent.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scored {
    pub(super) codeword: Codeword,
    pub(super) log_odds: f32,
}

/// A decoded frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Accepted {
    pub(crate) codeword: Codeword,
    pub(super) log_odds: f32,
    /// The start of the preamble, in seconds of the stream.
    pub(crate) seconds: f64,
    pub(crate) signal: Signal,
    /// It is an all-call reply whose interrogator code could not be read.
    pub(crate) interrogator_unknown: bool,
    pub(super) hard_decisions: u128,
    pub(super) skew: f32,
}

impl Accepted {
    /// The frame to report. An interrogator code that could not be read is cleared.
    pub(crate) fn frame(&self) -> Frame {
        let frame = Frame::from_word(self.codeword.word);
        match self.interrogator_unknown {
            true => Frame::from_word(
                frame.word()
                    ^ with_field(0, SHORT_BITS - PARITY_BITS, PARITY_BITS, frame.remainder()),
            ),
            false => frame,
        }
    }

    /// The bits in which the hard decisions differ from [`Self::frame`].
    pub(crate) fn flipped(&self) -> [u8; 14] {
        let bytes = (self.frame().word() ^ self.hard_decisions).to_be_bytes();
        std::array::from_fn(|index| bytes[index])
    }

    pub(super) fn corrected(&self) -> bool {
        self.codeword.word != self.hard_decisions
    }

    pub(super) fn sighting(&self) -> Sighting {
        Sighting {
            codeword: self.codeword,
            log_odds: self.log_odds,
            seconds: self.seconds,
            offset_hz: self.signal.frequency_offset_hz,
        }
    }
}

/// A sign that an aircraft is there. It may be too weak to report as a frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sighting {
    pub(super) codeword: Codeword,
    pub(super) log_odds: f32,
    pub(super) seconds: f64,
    pub(super) offset_hz: Option<f32>,
}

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
