//! ACAS resolution advisories (Annex 10 volume IV, 4.3.8.4.2.2.1).
//!
//! Register 3,0, DF16 and the squitter of type 28 all carry these bits.

use super::{Address, Bits, altitude};

/// What ACAS is telling the crew.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Advisory {
    /// As sent, with the first byte that says which message carried them.
    pub(crate) bits: Bits,
}

/// The aircraft that an advisory is about.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Threat {
    Address(Address),
    Place {
        altitude_ft: Option<i32>,
        range_nm: Option<f64>,
        /// From the aircraft's own heading.
        bearing_deg: Option<f64>,
    },
}

/// The meanings of bits 10 to 15 when one sense serves against every threat.
const ONE_SENSE: [[&str; 2]; 6] = [
    ["preventive", "corrective"],
    ["upward", "downward"],
    ["", "increased_rate"],
    ["", "reversal"],
    ["", "crossing"],
    ["speed_limit", "positive"],
];
/// Their meanings when threats lie above and below.
const BOTH_SENSES: [[&str; 2]; 6] = [
    ["", "upward_correction"],
    ["", "climb"],
    ["", "downward_correction"],
    ["", "descend"],
    ["", "crossing"],
    ["", "reversal"],
];
/// Bits 23 to 26: what other aircraft have asked of this one.
const COMPLEMENTS: [&str; 4] = ["not_below", "not_above", "not_left", "not_right"];

impl Advisory {
    /// Whether an advisory is in force.
    pub(crate) fn is_active(self) -> bool {
        (self.bits.flag(9) || self.has_multiple_threats()) && !self.is_terminated()
    }

    pub(crate) fn is_terminated(self) -> bool {
        self.bits.flag(27)
    }

    pub(crate) fn has_multiple_threats(self) -> bool {
        self.bits.flag(28)
    }

    /// The advisory and its complements, in words.
    pub(crate) fn words(self) -> impl Iterator<Item = &'static str> {
        let meanings: &[_] = match (self.bits.flag(9), self.has_multiple_threats()) {
            (true, _) => &ONE_SENSE,
            (false, true) => &BOTH_SENSES,
            (false, false) => &[],
        };
        let own = (10..).zip(meanings);
        let asked = (23..).zip(COMPLEMENTS);
        own.map(move |(bit, words)| words[usize::from(self.bits.flag(bit))])
            .filter(|word| !word.is_empty())
            .chain(asked.filter_map(move |(bit, word)| self.bits.flag(bit).then_some(word)))
    }

    pub(crate) fn threat(self) -> Option<Threat> {
        let bits = self.bits;
        match bits.field(29, 30) {
            1 => Some(Threat::Address(Address::icao(bits.field(31, 54)))),
            2 => Some(Threat::Place {
                altitude_ft: altitude::decode_13(bits.field(31, 43)),
                range_nm: bits.count(44, 50).map(|tenths| f64::from(tenths) / 10.0),
                bearing_deg: (bits.count(51, 56).filter(|&sector| sector < 60))
                    .map(|sector| f64::from(6 * sector + 3)),
            }),
            _ => None,
        }
    }
}

/// A corrective "climb" against one threat, as the squitter of type 28.
pub(crate) fn encode_climb(threat: Address) -> Bits {
    let me = Bits::ZERO
        .with(1, 5, 28)
        .with(6, 8, 2)
        .with(9, 15, 0b110_0001);
    me.with(29, 30, 1).with(31, 54, threat.value())
}
