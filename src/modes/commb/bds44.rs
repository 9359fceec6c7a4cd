//! Register 4,4: routine weather report (table A-2-68).

use super::atmosphere::{MAX_WIND_KT, TEMPERATURES_C};
use super::{absent_fields_are_clear, unsigned};
use crate::modes::Bits;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Weather {
    pub(crate) wind_speed_kt: f64,
    /// Where it blows from, against true north.
    pub(crate) wind_direction_deg: f64,
    pub(crate) temperature_c: f64,
    pub(crate) pressure_hpa: Option<f64>,
    /// 0 to 3: nil, light, moderate, severe.
    pub(crate) turbulence: Option<u8>,
    pub(crate) humidity_percent: Option<f64>,
}

/// The codes for what measured the wind end here.
const MAX_FIGURE_OF_MERIT: u32 = 4;

pub(super) fn decode(mb: Bits) -> Option<Weather> {
    // Without its wind the register has too little shape to be recognised.
    let has_shape = mb.field(1, 4) <= MAX_FIGURE_OF_MERIT
        && mb.flag(5)
        && !mb.is_clear(6, 34)
        && absent_fields_are_clear(mb, &[(35, 46), (47, 49), (50, 56)]);
    let weather = has_shape.then(|| Weather {
        wind_speed_kt: mb.field(6, 14).into(),
        wind_direction_deg: f64::from(mb.field(15, 23)) * 180.0 / 256.0,
        temperature_c: f64::from(mb.signed(24, 34)) * 0.25,
        pressure_hpa: unsigned(mb, 35, 46, 1.0),
        turbulence: mb.flag(47).then(|| mb.code(48, 49)),
        humidity_percent: unsigned(mb, 50, 56, 100.0 / 64.0),
    })?;
    (weather.wind_speed_kt <= MAX_WIND_KT && TEMPERATURES_C.contains(&weather.temperature_c))
        .then_some(weather)
}
