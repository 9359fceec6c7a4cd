//! The names that an aircraft goes by: callsign, emitter category and Mode A code.

use std::fmt;

use super::Bits;
use super::altitude::{gather, scatter};

/// Up to eight capital letters, digits and spaces.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Callsign([u8; 8]);

impl Callsign {
    /// None unless `text` is one to eight characters that a transponder can send.
    pub(crate) fn new(text: &str) -> Option<Self> {
        let mut characters = [b' '; 8];
        characters
            .get_mut(..text.len())?
            .copy_from_slice(text.as_bytes());
        Self::checked(characters)
    }

    /// From bits 9 to 56 (Annex 10 volume IV, table 3-9). None if blank or not in the alphabet.
    pub(super) fn decode(bits: Bits) -> Option<Self> {
        Self::checked(characters(bits, 9))
    }

    fn checked(characters: [u8; 8]) -> Option<Self> {
        is_legal(&characters).then_some(Self(characters))
    }

    /// In bits 9 to 56.
    pub(crate) fn encode(self) -> Bits {
        let places = (9..).step_by(6).zip(self.0);
        places.fold(Bits::ZERO, |bits, (first, c)| {
            bits.with(first, first + 5, c)
        })
    }

    /// The text, without padding.
    pub fn as_str(&self) -> &str {
        str::from_utf8(self.0.trim_ascii()).unwrap_or_default()
    }
}

/// Characters of six bits each, from bit `start` on.
pub(super) fn characters<const N: usize>(bits: Bits, start: u32) -> [u8; N] {
    std::array::from_fn(|place| {
        let first = start + 6 * place as u32;
        match bits.code(first, first + 5) {
            letter @ ..32 => letter + 64,
            other => other,
        }
    })
}

/// Whether all are in the alphabet, and not all are spaces.
pub(super) fn is_legal(characters: &[u8]) -> bool {
    let legal = |c: &u8| matches!(c, b'A'..=b'Z' | b'0'..=b'9' | b' ');
    characters.iter().all(legal) && !characters.trim_ascii().is_empty()
}

impl fmt::Display for Callsign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Callsign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Callsign({self})")
    }
}

/// An emitter category, such as A3 for a large aircraft.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Category {
    /// `b'A'` to `b'D'`.
    pub(crate) set: u8,
    /// 0 to 7, where 0 gives no information.
    pub(crate) number: u8,
}

impl Category {
    pub(crate) fn text(self) -> [u8; 2] {
        [self.set, b'0' + self.number]
    }
}

impl fmt::Display for Category {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&String::from_utf8_lossy(&self.text()))
    }
}

/// A Mode A code. It prints as its four octal digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Squawk(u16);

/// The places of A4 A2 A1 B4 B2 B1 C4 C2 C1 D4 D2 D1 (Annex 10 volume IV, 3.1.2.6.7.1).
const SQUAWK_PLACES: [u32; 12] = [7, 9, 11, 1, 3, 5, 8, 10, 12, 0, 2, 4];

impl Squawk {
    /// From the low 12 bits of `code`: write it in octal, as in `0o7700`.
    pub const fn new(code: u16) -> Self {
        Self(code & 0o7777)
    }

    /// The 12 bits, three for each digit.
    pub const fn code(self) -> u16 {
        self.0
    }

    pub(super) fn decode(field: u32) -> Self {
        Self(gather(field, &SQUAWK_PLACES) as u16)
    }

    pub(super) fn encode(self) -> u32 {
        scatter(self.0.into(), &SQUAWK_PLACES)
    }

    pub(crate) fn text(self) -> [u8; 4] {
        [9, 6, 3, 0].map(|shift| b'0' + (self.0 >> shift & 7) as u8)
    }

    /// The emergency that the code stands for everywhere.
    pub(crate) fn emergency(self) -> Option<Emergency> {
        match self.0 {
            0o7500 => Some(Emergency::UnlawfulInterference),
            0o7600 => Some(Emergency::NoCommunications),
            0o7700 => Some(Emergency::General),
            _ => None,
        }
    }
}

impl fmt::Display for Squawk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&String::from_utf8_lossy(&self.text()))
    }
}

/// An emergency or priority state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Emergency {
    None,
    General,
    Medical,
    MinimumFuel,
    NoCommunications,
    UnlawfulInterference,
    Downed,
    Reserved,
    /// An unmanned aircraft has lost its command link. This and the next two are version 3's.
    LostLink,
    /// The aircraft has found by itself that it is in distress.
    DistressAutomatic,
    /// The crew has declared distress.
    DistressManual,
}

impl Emergency {
    pub(crate) fn decode(code: u8) -> Self {
        match code {
            0 => Self::None,
            1 => Self::General,
            2 => Self::Medical,
            3 => Self::MinimumFuel,
            4 => Self::NoCommunications,
            5 => Self::UnlawfulInterference,
            6 => Self::Downed,
            _ => Self::Reserved,
        }
    }

    /// Its code on the air.
    pub(crate) fn code(self) -> u8 {
        match self {
            Self::LostLink => 2,
            Self::DistressAutomatic => 6,
            Self::DistressManual => 7,
            earlier => earlier as u8,
        }
    }

    /// What the same code means from an aircraft of version 3.
    pub(crate) fn in_version_3(self) -> Self {
        match self {
            Self::Medical => Self::LostLink,
            Self::Downed => Self::DistressAutomatic,
            Self::Reserved => Self::DistressManual,
            same => same,
        }
    }

    /// The nearest state that the earlier versions have (CAT021 2.7, notes to I021/200).
    pub(crate) fn before_version_3(self) -> Self {
        match self {
            Self::LostLink => Self::NoCommunications,
            Self::DistressAutomatic | Self::DistressManual => Self::General,
            same => same,
        }
    }

    /// Its name in the JSON. tar1090 knows those from before version 3.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::General => "general",
            Self::Medical => "lifeguard",
            Self::MinimumFuel => "minfuel",
            Self::NoCommunications => "nordo",
            Self::UnlawfulInterference => "unlawful",
            Self::Downed => "downed",
            Self::Reserved => "reserved",
            Self::LostLink => "lost_link",
            Self::DistressAutomatic => "distress_automatic",
            Self::DistressManual => "distress_manual",
        }
    }
}
