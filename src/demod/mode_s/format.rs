//! The downlink formats, as far as finding them needs (Annex 10 volume IV, 3.1.2.3.2).

use super::soft::{LONG_BITS, SHORT_BITS, field};

pub(super) const FORMAT_BITS: usize = 5;
pub(super) const ADDRESS_FIRST: usize = 8;
pub(super) const ADDRESS_BITS: usize = 24;
/// An all-call reply overlays its parity with an interrogator's code, which is less than this.
pub(super) const INTERROGATOR_CODES: u32 = 80;
pub(super) const INTERROGATOR_BITS: usize = 7;

/// How a format carries its sender's address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Addressing {
    /// In the clear, under plain parity: DF17 and DF18.
    Squitter,
    /// In the clear, with an interrogator's code on the parity: DF11.
    AllCall,
    /// Only overlaid on the parity, so any bits at all imply some address.
    Reply,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Format {
    pub(super) df: u32,
    pub(super) length: usize,
    pub(super) addressing: Addressing,
}

const fn format(df: u32, length: usize, addressing: Addressing) -> Format {
    Format {
        df,
        length,
        addressing,
    }
}

/// Replies come last, since they share one [`Solver`](super::osd::Solver).
pub(super) const FORMATS: [Format; 9] = [
    format(11, SHORT_BITS, Addressing::AllCall),
    format(17, LONG_BITS, Addressing::Squitter),
    format(18, LONG_BITS, Addressing::Squitter),
    format(0, SHORT_BITS, Addressing::Reply),
    format(4, SHORT_BITS, Addressing::Reply),
    format(5, SHORT_BITS, Addressing::Reply),
    format(16, LONG_BITS, Addressing::Reply),
    format(20, LONG_BITS, Addressing::Reply),
    format(21, LONG_BITS, Addressing::Reply),
];

pub(super) fn df(word: u128) -> u32 {
    field(word, 0, FORMAT_BITS)
}
