//! Parsers for the values of the source flags.

use crate::input::{MAX_RATE_HZ, MIN_RATE_HZ};

/// No crystal is further out than this.
const MAX_PPM: f64 = 1000.0;

/// Parses `2400000`, `2.4e6`, `2.4M` and `2400k` alike, with or without a unit.
pub(crate) fn parse_hertz(text: &str) -> Result<f64, String> {
    let text = text.trim().to_lowercase().replace(['_', ' '], "");
    let bare = ["hz", "s/s", "sps"]
        .iter()
        .find_map(|unit| text.strip_suffix(unit))
        .unwrap_or(&text);
    // An exponent and not a product, so that 2.4M is exactly 2400000.
    let number = [('k', "e3"), ('m', "e6"), ('g', "e9")]
        .iter()
        .find_map(|&(prefix, power)| Some(bare.strip_suffix(prefix)?.to_owned() + power))
        .unwrap_or_else(|| bare.to_owned());
    let hertz = number.parse().ok();
    hertz
        .filter(|hertz: &f64| hertz.is_finite() && *hertz > 0.0)
        .ok_or_else(|| "give a positive number of hertz, such as 2400000, 2.4e6 or 2.4M".to_owned())
}

/// Parses a sample rate that can carry Mode S.
pub(crate) fn parse_rate(text: &str) -> Result<f64, String> {
    let rate = parse_hertz(text)?;
    if (MIN_RATE_HZ..=MAX_RATE_HZ).contains(&rate) {
        Ok(rate)
    } else if (MIN_RATE_HZ..=MAX_RATE_HZ).contains(&(rate * 1e6)) {
        Err(format!(
            "Mode S needs 2 MS/s or more, and this is in hertz; did you mean {rate}M?"
        ))
    } else if rate < MIN_RATE_HZ {
        Err("Mode S needs 2 MS/s or more, as its pulses last 0.5 µs; record at 2M or 2.4M".into())
    } else {
        Err(format!(
            "the highest rate is {}M; 2.4M is usual",
            MAX_RATE_HZ / 1e6
        ))
    }
}

pub(crate) fn parse_frequency(text: &str) -> Result<f64, String> {
    match parse_hertz(text)? {
        hertz if hertz < 1e4 => Err(format!("this is in hertz; did you mean {hertz}M?")),
        hertz => Ok(hertz),
    }
}

pub(super) fn parse_ppm(text: &str) -> Result<f64, String> {
    let ppm = text.trim().parse().ok();
    ppm.filter(|ppm: &f64| ppm.abs() <= MAX_PPM)
        .ok_or_else(|| format!("give parts per million, from -{MAX_PPM} to {MAX_PPM}"))
}

pub(super) fn parse_setting(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(key, value)| (key.trim().to_owned(), value.trim().to_owned()))
        .filter(|(key, _)| !key.is_empty())
        .ok_or("give KEY=VALUE, such as digital_agc=true")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_rate_gives_the_same_number() {
        for text in [
            "2400000",
            "2.4e6",
            "2.4M",
            "2400k",
            "2.4 MS/s",
            "2.4MHz",
            "2_400_000",
        ] {
            assert_eq!(parse_rate(text), Ok(2.4e6), "{text}");
        }
        for text in ["", "M", "-2M", "nan", "inf", "1.9M", "2,4M", "1T", "9G"] {
            assert!(parse_rate(text).is_err(), "{text}");
        }
        assert!(parse_rate("2.4").unwrap_err().contains("2.4M"));
    }
}
