//! Register 4,5: weather hazards (table A-2-69).

use super::atmosphere::TEMPERATURES_C;
use super::{absent_fields_are_clear, signed, unsigned};
use crate::modes::Bits;

/// Each hazard runs from 0 to 3: nil, light, moderate, severe.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Hazards {
    pub(crate) turbulence: Option<u8>,
    pub(crate) wind_shear: Option<u8>,
    pub(crate) microburst: Option<u8>,
    pub(crate) icing: Option<u8>,
    pub(crate) wake_vortex: Option<u8>,
    pub(crate) temperature_c: Option<f64>,
    pub(crate) pressure_hpa: Option<f64>,
    pub(crate) radio_height_ft: Option<f64>,
}

pub(super) fn decode(mb: Bits) -> Option<Hazards> {
    let fields = [
        (1, 3),
        (4, 6),
        (7, 9),
        (10, 12),
        (13, 15),
        (16, 26),
        (27, 38),
        (39, 51),
    ];
    let level = |status| mb.flag(status).then(|| mb.code(status + 1, status + 2));
    let has_shape = mb.is_clear(52, 56) && absent_fields_are_clear(mb, &fields);
    let hazards = has_shape.then(|| Hazards {
        turbulence: level(1),
        wind_shear: level(4),
        microburst: level(7),
        icing: level(10),
        wake_vortex: level(13),
        temperature_c: signed(mb, 16, 26, 0.25),
        pressure_hpa: unsigned(mb, 27, 38, 1.0),
        radio_height_ft: unsigned(mb, 39, 51, 16.0),
    })?;
    // Without a temperature to test, any sparse register would pass.
    TEMPERATURES_C
        .contains(&hazards.temperature_c?)
        .then_some(hazards)
}
