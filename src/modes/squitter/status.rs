//! Emergency state and squawk: type code 28, subtype 1 (Doc 9871, table B-2-97a).

use crate::modes::{Bits, Emergency, Squawk};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Status {
    pub(crate) emergency: Emergency,
    /// Before version 2 its bits are all zeros.
    pub(crate) squawk: Option<Squawk>,
    /// This and what follows are sent from version 3 on.
    pub(crate) unmanned: Option<bool>,
    /// Turbulence, as the eddy dissipation rate in m^(2/3)/s.
    pub(crate) mean_edr: Option<f32>,
    pub(crate) peak_edr: Option<f32>,
    /// Grams in a kilogram of air.
    pub(crate) water_vapour_g_kg: Option<f32>,
}

impl Status {
    pub(super) fn decode(me: Bits) -> Self {
        Self {
            emergency: Emergency::decode(me.code(9, 11)),
            squawk: (!me.is_clear(12, 24)).then(|| Squawk::decode(me.field(12, 24))),
            unmanned: None,
            mean_edr: None,
            peak_edr: None,
            water_vapour_g_kg: None,
        }
    }
}

pub(crate) fn encode(emergency: Emergency, squawk: Squawk) -> Bits {
    Bits::ZERO
        .with(1, 5, 28)
        .with(6, 8, 1)
        .with(9, 11, emergency.code())
        .with(12, 24, squawk.encode())
}
