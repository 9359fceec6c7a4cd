//! What a capture's file name says about it.
//!
//! | program | example |
//! |---|---|
//! | GQRX | `gqrx_20230806_151838_1090000000_2400000_fc.raw` |
//! | SDR# | `SDRSharp_20180404_081023Z_1090000000Hz_IQ.wav` |
//! | SDR++ | `baseband_1090000000Hz_14-30-12_06-08-2023.wav` |
//! | SatDump | `2023-08-05_08-02-00_6000000SPS_1090000000Hz.s8` |
//! | rtl_433 | `g001_1090M_2400k.cu8` |

use jiff::civil::DateTime;

use super::{Header, SampleFormat};
use crate::demod::Band;
use crate::input::MIN_RATE_HZ;
use crate::time::Timestamp;

/// A number that is not marked as a rate is taken for one only up to here.
const MAX_UNMARKED_RATE_HZ: f64 = 62e6;
/// A number this near to 1090 or 978 MHz is a centre frequency, however it is marked.
const MAX_TUNING_OFFSET_HZ: f64 = 31e6;

/// The band that a radio with this centre listens to, if any.
pub(in crate::input) fn band_near(centre_hz: f64) -> Option<Band> {
    let is_near = |band: &Band| (centre_hz - band.frequency_hz()).abs() < MAX_TUNING_OFFSET_HZ;
    Some(Band::nearest(centre_hz)).filter(is_near)
}

/// The format that an extension or a word in a name stands for.
pub(super) fn format_named(word: &str) -> Option<SampleFormat> {
    match word {
        "cu8" | "uc8" | "u8" | "complex16u" => Some(SampleFormat::Cu8),
        "cs8" | "sc8" | "ci8" | "s8" | "complex16s" => Some(SampleFormat::Cs8),
        "cu16" | "complex32u" => Some(SampleFormat::Cu16),
        "cs16" | "sc16" | "ci16" | "c16" | "s16" | "complex32s" => Some(SampleFormat::Cs16),
        "cs32" | "sc32" | "ci32" | "s32" => Some(SampleFormat::Cs32),
        "cf32" | "fc32" | "f32" | "cfile" | "complex" => Some(SampleFormat::Cf32),
        "cf64" | "fc64" | "f64" => Some(SampleFormat::Cf64),
        _ => None,
    }
}

/// Reads a file name, without its folder.
pub(in crate::input) fn parse(name: &str) -> Header {
    let name = name.to_lowercase();
    let words = words(&name);
    let mut header = Header {
        format: words.iter().rev().find_map(|word| format_named(word)),
        start: start(&name),
        ..Header::default()
    };
    if let Some(at) = words.iter().position(|&word| word == "fc")
        && let [.., centre, rate] = words[..at]
        && let (Ok(centre), Ok(rate)) = (centre.parse::<u64>(), rate.parse::<u64>())
    {
        header.format = header.format.or(Some(SampleFormat::Cf32));
        header.centre_hz = Some(centre as f64);
        header.rate_hz = Some(rate as f64);
    }
    for (hertz, unit) in words.iter().filter_map(|word| quantity(word)) {
        let is_rate = match unit {
            "sps" | "s" => hertz >= MIN_RATE_HZ || unit == "sps",
            _ => (MIN_RATE_HZ..=MAX_UNMARKED_RATE_HZ).contains(&hertz),
        };
        if is_rate {
            header.rate_hz.get_or_insert(hertz);
        } else if unit == "hz" || band_near(hertz).is_some() {
            header.centre_hz.get_or_insert(hertz);
        }
    }
    header
}

/// Splits at punctuation, but not at a decimal point.
fn words(name: &str) -> Vec<&str> {
    let digit_at = |at: usize| name.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
    let mut words = Vec::new();
    let mut start = 0;
    for (at, mark) in name.match_indices(|c: char| !c.is_alphanumeric()) {
        if !(mark == "." && at > 0 && digit_at(at - 1) && digit_at(at + 1)) {
            words.push(&name[start..at]);
            start = at + mark.len();
        }
    }
    words.push(&name[start..]);
    words
}

/// `2.4msps` gives 2.4e6 and `sps`. A bare number could be anything, and gives nothing.
fn quantity(word: &str) -> Option<(f64, &str)> {
    let (number, suffix) = word.split_at(word.find(char::is_alphabetic)?);
    let (scale, unit) = match suffix.split_at_checked(1)? {
        ("k", unit) => (1e3, unit),
        ("m", unit) => (1e6, unit),
        ("g", unit) => (1e9, unit),
        _ => (1.0, suffix),
    };
    let hertz = (number.parse::<f64>().ok()? * scale).round();
    // A lower-case name cannot tell MS/s from milliseconds, which only a trial settles.
    (["", "hz", "sps"].contains(&unit) || suffix == "ms").then_some((hertz, unit))
}

/// Only the dates that are known to be in UTC: SDR++ writes local time.
fn start(name: &str) -> Option<Timestamp> {
    let date_at = |text: &str, layout: &str, length: usize| {
        super::utc(DateTime::strptime(layout, text.get(..length)?).ok()?)
    };
    let gqrx = || date_at(name.strip_prefix("gqrx_")?, "%Y%m%d_%H%M%S", 15);
    let satdump = || date_at(name, "%Y-%m-%d_%H-%M-%S", 19).filter(|_| name.contains("sps_"));
    let zulu = || {
        name.match_indices('_')
            .find_map(|(at, _)| date_at(&name[at..], "_%Y%m%d_%H%M%Sz", 17))
    };
    gqrx().or_else(satdump).or_else(zulu)
}

#[cfg(test)]
mod tests {
    use super::SampleFormat::*;
    use super::*;

    #[test]
    fn names_give_format_rate_and_centre() {
        let centre = Some(1090e6);
        for (name, expected) in [
            (
                "gqrx_20230806_151838_1090000000_2400000_fc.raw",
                (Some(Cf32), Some(2.4e6), centre),
            ),
            (
                "2023-08-05_08-02-00_6000000SPS_1090000000Hz.s8",
                (Some(Cs8), Some(6e6), centre),
            ),
            (
                "SDRSharp_20180404_081023Z_1090000000Hz_IQ.wav",
                (None, None, centre),
            ),
            (
                "HDSDR_20180404_081023Z_1089500kHz_RF.wav",
                (None, None, Some(1089.5e6)),
            ),
            (
                "baseband_1090000000Hz_14-30-12_06-08-2023.wav",
                (None, None, centre),
            ),
            ("g001_1090M_2400k.cu8.gz", (Some(Cu8), Some(2.4e6), centre)),
            (
                "roof 1.09GHz 2.048MSps.CS16",
                (Some(Cs16), Some(2.048e6), centre),
            ),
            ("uat_978M.cu8", (Some(Cu8), None, Some(978e6))),
            ("slow_1024ksps.bin", (None, Some(1.024e6), None)),
            ("été_20230806_100m_10s_.bin", (None, None, None)),
        ] {
            let header = parse(name);
            assert_eq!(
                (header.format, header.rate_hz, header.centre_hz),
                expected,
                "{name}"
            );
        }
    }

    #[test]
    fn only_dates_in_utc_are_taken() {
        for (name, seconds) in [
            (
                "gqrx_20230806_151838_1090000000_2400000_fc.raw",
                Some(1_691_335_118.0),
            ),
            (
                "2023-08-05_08-02-00_6000000SPS_1090000000Hz.s8",
                Some(1_691_222_520.0),
            ),
            (
                "SDRSharp_20180404_081023Z_1090000000Hz_IQ.wav",
                Some(1_522_829_423.0),
            ),
            ("baseband_1090000000Hz_14-30-12_06-08-2023.wav", None),
        ] {
            assert_eq!(
                parse(name).start.map(Timestamp::unix_seconds),
                seconds,
                "{name}"
            );
        }
    }
}
