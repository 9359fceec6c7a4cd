//! Emergency state and squawk: type code 28, subtype 1 (Doc 9871, table B-2-97a).

use crate::modes::{Bits, Emergency, Squawk};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Status {
    pub(crate) emergency: Emergency,
    /// Before version 2 its bits are all zeros.
    pub(crate) squawk: Option<Squawk>,
}

impl Status {
    pub(super) fn decode(me: Bits) -> Self {
        Self {
            emergency: Emergency::decode(me.code(9, 11)),
            squawk: (!me.is_clear(12, 24)).then(|| Squawk::decode(me.field(12, 24))),
        }
    }
}

pub(crate) fn encode(emergency: Emergency, squawk: Squawk) -> Bits {
    Bits::ZERO
        .with(1, 5, 28)
        .with(6, 8, 1)
        .with(9, 11, emergency as u8)
        .with(12, 24, squawk.encode())
}
