//! The standard atmosphere, and the airspeeds that follow from it.

const SEA_LEVEL_SOUND_KT: f64 = 661.47;
const SEA_LEVEL_KELVIN: f64 = 288.15;
const ZERO_CELSIUS_KELVIN: f64 = 273.15;
const LAPSE_KELVIN_PER_FT: f64 = 0.001_981_2;
const TROPOPAUSE_FT: f64 = 36_089.0;
/// Above the tropopause the pressure falls by a factor of e over this height.
const SCALE_HEIGHT_FT: f64 = 20_806.0;

/// From the coldest tropopause to the hottest runway.
pub(crate) const TEMPERATURES_C: std::ops::RangeInclusive<f64> = -90.0..=60.0;
/// Faster than any jet stream on record.
pub(crate) const MAX_WIND_KT: f64 = 260.0;

fn standard_kelvin(altitude_ft: f64) -> f64 {
    SEA_LEVEL_KELVIN - LAPSE_KELVIN_PER_FT * altitude_ft.min(TROPOPAUSE_FT)
}

pub(crate) fn standard_temperature_c(altitude_ft: f64) -> f64 {
    standard_kelvin(altitude_ft) - ZERO_CELSIUS_KELVIN
}

/// The pressure at a barometric altitude, over that at sea level.
pub(crate) fn pressure_ratio(altitude_ft: f64) -> f64 {
    let troposphere = (standard_kelvin(altitude_ft) / SEA_LEVEL_KELVIN).powf(5.255_88);
    troposphere * (-(altitude_ft - TROPOPAUSE_FT).max(0.0) / SCALE_HEIGHT_FT).exp()
}

/// The calibrated airspeed of a Mach number, which does not depend on the day's temperature.
pub(crate) fn calibrated_airspeed_kt(mach: f64, altitude_ft: f64) -> f64 {
    let impact = pressure_ratio(altitude_ft) * ((1.0 + 0.2 * mach * mach).powf(3.5) - 1.0);
    SEA_LEVEL_SOUND_KT * (5.0 * ((impact + 1.0).powf(2.0 / 7.0) - 1.0)).sqrt()
}

/// The speed of sound on a standard day.
pub(crate) fn sound_speed_kt(altitude_ft: f64) -> f64 {
    SEA_LEVEL_SOUND_KT * (standard_kelvin(altitude_ft) / SEA_LEVEL_KELVIN).sqrt()
}

/// The temperature at which sound travels at `tas_kt / mach`.
pub(crate) fn temperature_c(tas_kt: f64, mach: f64) -> f64 {
    SEA_LEVEL_KELVIN * (tas_kt / mach / SEA_LEVEL_SOUND_KT).powi(2) - ZERO_CELSIUS_KELVIN
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_match_the_published_tables() {
        assert!((1013.25 * pressure_ratio(30_000.0) - 300.9).abs() < 0.1);
        assert!((1013.25 * pressure_ratio(45_000.0) - 147.5).abs() < 0.1);
        assert!((calibrated_airspeed_kt(0.78, 35_000.0) - 264.4).abs() < 0.5);
        assert!((sound_speed_kt(40_000.0) - 573.6).abs() < 0.1);
        assert!((temperature_c(0.8 * 573.57, 0.8) + 56.5).abs() < 0.1);
    }
}
