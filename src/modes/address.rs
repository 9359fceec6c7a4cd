//! Who sent a message, and by which service.

use std::fmt;

/// A 24-bit address with its type. It prints as six hex digits, after a `~` if it is not ICAO's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Address(u32);

const VALUE_MASK: u32 = 0xFF_FFFF;
const NON_ICAO: u32 = 1 << 24;

impl Address {
    /// An address that ICAO assigned to an airframe, from the low 24 bits of `value`.
    pub const fn icao(value: u32) -> Self {
        Self(value & VALUE_MASK)
    }

    /// An anonymous, vehicle or TIS-B track address, from the low 24 bits of `value`.
    pub const fn non_icao(value: u32) -> Self {
        Self(value & VALUE_MASK | NON_ICAO)
    }

    /// The 24 bits.
    pub const fn value(self) -> u32 {
        self.0 & VALUE_MASK
    }

    /// Whether ICAO assigned it. Addresses of the two types are unrelated.
    pub const fn is_icao(self) -> bool {
        self.0 & NON_ICAO == 0
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mark = if self.is_icao() { "" } else { "~" };
        f.pad(&format!("{mark}{:06x}", self.value()))
    }
}

/// Where a value came from. Up to [`Self::Adsb`], these are in rising order of trust.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Source {
    /// A ground station's broadcast of what its radars see.
    Tisb,
    /// Multilateration.
    Mlat,
    /// A transponder's reply to an interrogation.
    ModeS,
    /// A ground station's rebroadcast of ADS-B from another link.
    Adsr,
    /// The aircraft's own extended squitter.
    Adsb,
    /// The aircraft's own ADS-B on 978 MHz, which is trusted as its squitters are.
    Uat,
    /// A reply in Mode A or Mode C, which is trusted least.
    ModeAc,
}

impl Source {
    /// A value from a source with more of this outranks one from a source with less.
    pub(crate) fn trust(self) -> i8 {
        match self {
            Self::ModeAc => -1,
            Self::Uat => Self::Adsb as i8,
            ranked => ranked as i8,
        }
    }

    /// The name that the JSON gives it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Tisb => "tisb",
            Self::Mlat => "mlat",
            Self::ModeS => "mode_s",
            Self::Adsr => "adsr",
            Self::Adsb => "adsb",
            Self::Uat => "uat",
            Self::ModeAc => "mode_ac",
        }
    }
}
