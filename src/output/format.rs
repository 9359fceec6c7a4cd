//! The formats by name.

use std::fmt;
use std::str::FromStr;

use super::sbs;
use crate::wire::{avr, beast};

/// What an output writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Json,
    Tracks,
    Table,
    Cat021,
    Cat020,
    Beast,
    /// Results of multilateration alone, as Beast.
    BeastMlat,
    /// Beast, thinned for aggregators.
    BeastReduce,
    Avr,
    Raw,
    /// dump978's lines.
    Uat,
    Sbs,
    /// Takes the place of the default output, for a station that only serves.
    None,
}

const NAMES: &[(Format, &str)] = &[
    (Format::Json, "json"),
    (Format::Tracks, "tracks"),
    (Format::Table, "table"),
    (Format::Cat021, "cat021"),
    (Format::Cat020, "cat020"),
    (Format::Beast, "beast"),
    (Format::BeastMlat, "beast-mlat"),
    (Format::BeastReduce, "beast-reduce"),
    (Format::Avr, "avr"),
    (Format::Raw, "raw"),
    (Format::Uat, "uat"),
    (Format::Sbs, "sbs"),
    (Format::None, "none"),
];

impl Format {
    pub(crate) fn is_asterix(self) -> bool {
        matches!(self, Self::Cat021 | Self::Cat020)
    }

    pub(crate) fn is_binary(self) -> bool {
        self.is_asterix() || self.is_beast()
    }

    pub(crate) fn is_beast(self) -> bool {
        matches!(self, Self::Beast | Self::BeastReduce | Self::BeastMlat)
    }

    /// What tells a TCP client that a silent link is alive, as dump1090 sends it.
    pub(super) fn heartbeat(self) -> Option<&'static [u8]> {
        match self {
            _ if self.is_beast() => Some(beast::HEARTBEAT),
            Self::Avr | Self::Raw => Some(avr::HEARTBEAT),
            Self::Sbs => Some(sbs::HEARTBEAT),
            _ => None,
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (_, name) = NAMES
            .iter()
            .find(|(format, _)| format == self)
            .ok_or(fmt::Error)?;
        f.write_str(name)
    }
}

impl FromStr for Format {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let is_named = |(_, name): &&(Self, &str)| name.eq_ignore_ascii_case(text.trim());
        NAMES
            .iter()
            .find(is_named)
            .map(|&(format, _)| format)
            .ok_or_else(|| {
                let names: Vec<_> = NAMES.iter().map(|&(_, name)| name).collect();
                format!("the formats are {}", names.join(", "))
            })
    }
}
