//! The flags of `adsbrx simulate`.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use crate::cli::source::{parse_hertz, parse_rate};
use crate::cli::values;
use crate::demod::Band;
use crate::geo::Site;
use crate::input::iq::CaptureFormat;
use crate::sim::{FrontEnd, TrafficConfig};

const WHAT: &str = "What to send (traffic, unless frames or --random-ppm are given)";
const CHANNEL: &str = "Channel";
const OUTPUT: &str = "Output";
/// Far more than 1090 MHz has room for.
const MAX_AIRCRAFT: i64 = 5000;

const EXAMPLES: &str = "Examples:
  adsbrx simulate -o sky.cu8 --duration 30
  adsbrx simulate --band 978 -o uat.sigmf-data
  adsbrx simulate 8D4840D6202CC371C32CE0576098 --ebn0 12 --rate 4M -o one.wav
  adsbrx simulate --random-ppm -o ppm.sigmf-data";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Frames to send as they are: in hex, or in a log (- is standard input)
    #[arg(value_name = "HEX|FILE", help_heading = WHAT)]
    #[arg(conflicts_with_all = ["aircraft", "receiver", "random_ppm"])]
    pub(super) frames: Vec<PathBuf>,

    /// Send the frames this many times [default: once, or for all of --duration]
    #[arg(long, value_name = "N", requires = "frames", help_heading = WHAT)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    pub(super) repeat: Option<u32>,

    /// From one of the frames to the next, and to the first, as in 200us [default: 1ms, or 5ms
    /// for UAT]
    #[arg(long, value_name = "TIME", requires = "frames", help_heading = WHAT)]
    #[arg(value_parser = Span::parse)]
    pub(super) interval: Option<Span>,

    /// How many aircraft are in range; 0 gives noise alone
    #[arg(long, value_name = "N", default_value_t = TrafficConfig::default().aircraft as u16)]
    #[arg(value_parser = clap::value_parser!(u16).range(..=MAX_AIRCRAFT), help_heading = WHAT)]
    pub(super) aircraft: u16,

    /// The place that the traffic flies around [default: near Bordeaux]
    #[arg(long, value_name = "LAT,LON", allow_hyphen_values = true, help_heading = WHAT)]
    #[arg(value_parser = values::site)]
    pub(super) receiver: Option<Site>,

    /// 1090 for Mode S, or 978 for UAT [default: 978 for a log that has only UAT, else 1090]
    #[arg(long, value_name = "MHZ", conflicts_with = "random_ppm", help_heading = WHAT)]
    #[arg(value_parser = values::band)]
    pub(super) band: Option<Band>,

    /// Send Mode A/C replies too: those of the traffic, or those in the log
    #[arg(long, alias = "modeac", conflicts_with = "random_ppm", help_heading = WHAT)]
    pub(super) mode_ac: bool,

    /// Random bits with no preamble and no pause, for `adsbrx spectrum --theory`
    #[arg(long, conflicts_with_all = ["aircraft", "receiver", "truth"], help_heading = WHAT)]
    pub(super) random_ppm: bool,

    /// The length of the capture [default: 10 for traffic, 0.1 for --random-ppm, else what the
    /// frames need]
    #[arg(long, alias = "seconds", value_name = "SECONDS", help_heading = WHAT)]
    #[arg(value_parser = values::seconds)]
    pub(super) duration: Option<Duration>,

    /// Samples a second [default: 2.4M, or 20M for --random-ppm]
    #[arg(long, value_name = "HZ", value_parser = parse_rate, help_heading = CHANNEL)]
    pub(super) rate: Option<f64>,

    /// The energy of a pulse, or of a UAT bit, over the noise density [default: 25 for frames, by distance for traffic,
    /// no noise for --random-ppm]
    #[arg(long, value_name = "DB", allow_negative_numbers = true, help_heading = CHANNEL)]
    #[arg(alias = "ebn0-db", value_parser = |text: &str| decibels(text, -30.0..=100.0))]
    pub(super) ebn0: Option<f64>,

    /// The power of the noise, which stands for the radio's gain [default: -30, or as much less as
    /// keeps the pulses from clipping]
    #[arg(long, value_name = "DB", allow_negative_numbers = true, help_heading = CHANNEL)]
    #[arg(value_parser = |text: &str| decibels(text, -150.0..=0.0))]
    pub(super) noise_dbfs: Option<f64>,

    /// Leave the noise out
    #[arg(long, help_heading = CHANNEL)]
    pub(super) no_noise: bool,

    /// How much later everything arrives: in samples, as in 12.5, or with a unit, as in 3us
    #[arg(long, value_name = "TIME", default_value = "0", help_heading = CHANNEL)]
    #[arg(value_parser = Span::parse, allow_negative_numbers = true)]
    pub(super) delay: Span,

    /// Added to every carrier's frequency, as in 50k or -1.5M
    #[arg(long, alias = "offset", value_name = "HZ", default_value = "0")]
    #[arg(value_parser = signed_hertz, allow_hyphen_values = true, help_heading = CHANNEL)]
    pub(super) frequency_offset: f64,

    /// The filter ahead of the converter [default: radio, or sharp for --random-ppm]
    #[arg(long, help_heading = CHANNEL)]
    pub(super) filter: Option<Filter>,

    /// The same seed gives the same capture
    #[arg(long, value_name = "N", default_value_t = 1, help_heading = CHANNEL)]
    pub(super) seed: u64,

    /// The capture to write; - is standard output
    #[arg(short, long, value_name = "FILE", default_value = "-", help_heading = OUTPUT)]
    pub(super) output: PathBuf,

    /// The kind of file [default: what the file's name says, else cu8]
    #[arg(long, alias = "output-format", ignore_case = true, help_heading = OUTPUT)]
    pub(super) format: Option<CaptureFormat>,

    /// Write a JSON line here for each frame sent [default for traffic: the capture's name with
    /// .truth added]
    #[arg(long, value_name = "FILE", help_heading = OUTPUT)]
    pub(super) truth: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub(super) enum Filter {
    /// A low-pass filter like a radio's, flat to a third of the rate
    Radio,
    /// A steep one, flat almost to half the rate
    Sharp,
    /// Square pulses: a sample is the mean of its period
    None,
}

impl From<Filter> for FrontEnd {
    fn from(filter: Filter) -> Self {
        match filter {
            Filter::Radio => Self::LowPass,
            Filter::Sharp => Self::Sharp,
            Filter::None => Self::Integrating,
        }
    }
}

/// A length of time, which may be given before the sample rate is known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Span {
    Samples(f64),
    Seconds(f64),
}

impl Span {
    fn parse(text: &str) -> Result<Self, &'static str> {
        let text = text.trim().to_lowercase();
        let number = text.trim_end_matches(char::is_alphabetic);
        let value = number.trim().parse::<f64>().ok();
        let value = value.filter(|value| value.is_finite() && *value >= 0.0);
        match (value, &text[number.len()..]) {
            (Some(value), "" | "sample" | "samples") => Ok(Self::Samples(value)),
            (Some(value), "s") => Ok(Self::Seconds(value)),
            (Some(value), "ms") => Ok(Self::Seconds(value / 1e3)),
            (Some(value), "us" | "µs" | "μs") => Ok(Self::Seconds(value / 1e6)),
            (Some(value), "ns") => Ok(Self::Seconds(value / 1e9)),
            _ => Err("give 0 or more samples, as in 12.5, or a time in s, ms, us or ns, as in 3us"),
        }
    }

    pub(super) fn seconds(self, rate_hz: f64) -> f64 {
        match self {
            Self::Samples(samples) => samples / rate_hz,
            Self::Seconds(seconds) => seconds,
        }
    }
}

fn decibels(text: &str, range: RangeInclusive<f64>) -> Result<f64, String> {
    let text = text.to_lowercase();
    let number = text.trim_end_matches("fs").trim_end_matches("db");
    let value = number.trim().parse().ok();
    value
        .filter(|value| range.contains(value))
        .ok_or_else(|| format!("give decibels from {} to {}", range.start(), range.end()))
}

fn signed_hertz(text: &str) -> Result<f64, &'static str> {
    let (sign, size) = match text.strip_prefix('-') {
        Some(size) => (-1.0, size),
        None => (1.0, text),
    };
    let number = size.trim_end_matches(char::is_alphabetic);
    match parse_hertz(size) {
        Ok(hertz) => Ok(sign * hertz),
        Err(_) if number.parse() == Ok(0.0) => Ok(0.0),
        Err(_) => Err("give a number of hertz, such as 800, 50k or -1.5M"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_is_in_samples_unless_it_has_a_unit() {
        for text in [
            "6",
            "6 samples",
            "3us",
            "3 µs",
            "3000ns",
            "0.003MS",
            "3e-6s",
        ] {
            let seconds = Span::parse(text).unwrap().seconds(2e6);
            assert!((seconds - 3e-6).abs() < 1e-15, "{text}");
        }
        for text in ["", "us", "-1", "inf", "nan", "1e999", "3 weeks"] {
            assert!(Span::parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn an_offset_may_be_negative_or_zero() {
        for (text, hertz) in [("-1.5M", -1.5e6), ("+50kHz", 50e3), ("0", 0.0), ("0k", 0.0)] {
            assert_eq!(signed_hertz(text), Ok(hertz));
        }
        for text in ["--5", "--seed", "nan", ""] {
            assert!(signed_hertz(text).is_err(), "{text}");
        }
    }
}
