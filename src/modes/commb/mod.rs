//! Comm-B registers (Doc 9871, appendix A). A reply does not say which one it carries, so each
//! decoder also judges whether the bits could be its own. Bits are numbered within the MB field.
//!
//! | module | job |
//! |---|---|
//! | `bds10` to `bds60` | one register each |
//! | `infer` | decides which register a reply carries |
//! | `atmosphere` | the standard atmosphere, by which airspeeds are cross-checked |

pub(crate) mod atmosphere;
mod bds10;
mod bds17;
pub(super) mod bds20;
mod bds30;
pub(super) mod bds40;
mod bds44;
mod bds45;
pub(super) mod bds50;
pub(super) mod bds60;
mod infer;

pub(crate) use bds10::DataLinkCapability;
pub(crate) use bds17::RegisterList;
pub(crate) use bds40::VerticalIntention;
pub(crate) use bds44::Weather;
pub(crate) use bds45::Hazards;
pub(crate) use bds50::TrackAndTurn;
pub(crate) use bds60::HeadingAndSpeed;
pub(crate) use infer::{Flight, Inference, infer};

use super::{Advisory, Bits, Callsign};

/// The numbers of the registers that are decoded: 0x50 is register 5,0.
pub(crate) const REGISTERS: [u8; 9] = [0x10, 0x17, 0x20, 0x30, 0x40, 0x44, 0x45, 0x50, 0x60];

/// The content of a register.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Register {
    DataLinkCapability(DataLinkCapability),
    RegisterList(RegisterList),
    Identification(Callsign),
    Advisory(Advisory),
    VerticalIntention(VerticalIntention),
    Weather(Weather),
    Hazards(Hazards),
    TrackAndTurn(TrackAndTurn),
    HeadingAndSpeed(HeadingAndSpeed),
}

impl Register {
    /// The bits as the register of this number, if they could be.
    fn decode(number: u8, mb: Bits) -> Option<Self> {
        match number {
            0x10 => bds10::decode(mb).map(Self::DataLinkCapability),
            0x17 => bds17::decode(mb).map(Self::RegisterList),
            0x20 => bds20::decode(mb).map(Self::Identification),
            0x30 => bds30::decode(mb).map(Self::Advisory),
            0x40 => bds40::decode(mb).map(Self::VerticalIntention),
            0x44 => bds44::decode(mb).map(Self::Weather),
            0x45 => bds45::decode(mb).map(Self::Hazards),
            0x50 => bds50::decode(mb).map(Self::TrackAndTurn),
            0x60 => bds60::decode(mb).map(Self::HeadingAndSpeed),
            _ => None,
        }
    }

    /// Its number, one of [`REGISTERS`].
    pub(crate) fn number(&self) -> u8 {
        match self {
            Self::DataLinkCapability(_) => 0x10,
            Self::RegisterList(_) => 0x17,
            Self::Identification(_) => 0x20,
            Self::Advisory(_) => 0x30,
            Self::VerticalIntention(_) => 0x40,
            Self::Weather(_) => 0x44,
            Self::Hazards(_) => 0x45,
            Self::TrackAndTurn(_) => 0x50,
            Self::HeadingAndSpeed(_) => 0x60,
        }
    }
}

/// Whether each field, given by its status bit and its last bit, is zero if marked absent.
fn absent_fields_are_clear(mb: Bits, fields: &[(u32, u32)]) -> bool {
    let is_sound = |&(status, last): &(u32, u32)| mb.flag(status) || mb.is_clear(status, last);
    fields.iter().all(is_sound)
}

/// The field after a status bit, times its step.
fn unsigned(mb: Bits, status: u32, last: u32, step: f64) -> Option<f64> {
    mb.flag(status)
        .then(|| f64::from(mb.field(status + 1, last)) * step)
}

/// The two's complement field after a status bit, times its step.
fn signed(mb: Bits, status: u32, last: u32, step: f64) -> Option<f64> {
    mb.flag(status)
        .then(|| f64::from(mb.signed(status + 1, last)) * step)
}

/// Sets a status bit, and the field after it to the nearest number of steps.
fn with_steps(mb: Bits, status: u32, last: u32, steps: f64) -> Bits {
    mb.with_flag(status, true)
        .with(status + 1, last, steps.round() as i64)
}

/// Whether a value is absent, or no larger than `limit` either way.
fn within(value: Option<f64>, limit: f64) -> bool {
    value.is_none_or(|value| value.abs() <= limit)
}
