//! What a user may ask of a radio.

use std::str::FromStr;

/// A radio's settings. What is left out takes the default for that kind of radio.
#[derive(Clone, Debug, Default)]
pub(crate) struct RadioSettings {
    pub(crate) rate_hz: Option<f64>,
    pub(crate) centre_hz: Option<f64>,
    pub(crate) gain: Option<Gain>,
    pub(crate) ppm: Option<f64>,
    pub(crate) bias_tee: bool,
    #[cfg(feature = "soapy")]
    pub(crate) antenna: Option<String>,
    #[cfg(feature = "soapy")]
    pub(crate) bandwidth_hz: Option<f64>,
    /// Keys and values for the driver.
    #[cfg(feature = "soapy")]
    pub(crate) driver_settings: Vec<(String, String)>,
}

/// A radio's gain.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Gain {
    /// In dB, or on the radio's own scale if it has one. It is shared out among the stages.
    Overall(f64),
    /// For each stage, by its name.
    Elements(Vec<(String, f64)>),
    /// The highest overall gain that the radio has.
    Highest,
    /// Led by the noise floor and by clipping.
    Auto,
}

impl FromStr for Gain {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim();
        let gain = if text.eq_ignore_ascii_case("auto") {
            Some(Self::Auto)
        } else if text.eq_ignore_ascii_case("max") {
            Some(Self::Highest)
        } else if text.contains('=') {
            let elements: Option<_> = text.split(',').map(element).collect();
            elements.map(Self::Elements)
        } else {
            decibels(text).map(Self::Overall)
        };
        gain.ok_or("give dB (49.6), a value for each stage (LNA=32,VGA=40), max, or auto")
    }
}

fn element(text: &str) -> Option<(String, f64)> {
    let (name, value) = text.split_once('=')?;
    let name = Some(name.trim()).filter(|name| !name.is_empty())?;
    Some((name.to_owned(), decibels(value)?))
}

fn decibels(text: &str) -> Option<f64> {
    let text = text.trim().to_lowercase();
    let number = text.strip_suffix("db").unwrap_or(&text).trim();
    number.parse().ok().filter(|db: &f64| db.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gains_parse_in_every_form() {
        assert_eq!("max".parse(), Ok(Gain::Highest));
        assert_eq!("Auto".parse(), Ok(Gain::Auto));
        assert_eq!("49.6 dB".parse(), Ok(Gain::Overall(49.6)));
        let stages = vec![("LNA".to_owned(), 32.0), ("VGA".to_owned(), -4.0)];
        assert_eq!("LNA=32, VGA=-4".parse(), Ok(Gain::Elements(stages)));
        for wrong in ["", "loud", "nan", "LNA=", "=3", "LNA=3,4"] {
            assert!(wrong.parse::<Gain>().is_err(), "{wrong}");
        }
    }
}
