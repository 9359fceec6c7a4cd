//! The flags that choose sources and set them up, and `adsbrx devices`.

mod values;

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{OsStringValueParser, TypedValueParser};

use super::logs::LogFlags;
use super::values::{band, seconds, start_time};
use super::{stop, usage};
use crate::demod::Band;
use crate::input::{self, FileOptions, Gain, InputFormat, RadioSettings, SourceHandle};
use crate::station::{self, Origin, SourceConfig};
use crate::time::Timestamp;
pub(crate) use values::{parse_frequency, parse_hertz, parse_rate};
use values::{parse_ppm, parse_setting};

pub(super) const SOURCE: &str = "Sources";
const SAMPLES: &str = "Samples";
const TIME: &str = "Time";
const RADIO: &str = "Radio";

pub(super) const NO_SOURCE: &str = "no source: name a file, or try --device rtlsdr or --demo";

/// The flags that choose sources and set them up.
#[derive(Clone, Debug, clap::Args)]
#[group(id = "source_flags")]
pub(crate) struct Args {
    /// A capture, a log, an archive, - for standard input, rtltcp://HOST:PORT, beast://HOST:PORT or
    /// avr://HOST:PORT
    #[arg(value_parser = origin(), value_hint = clap::ValueHint::FilePath, help_heading = SOURCE)]
    input: Vec<Origin>,

    /// The same as INPUT
    #[arg(long, visible_alias = "ifile", value_name = "INPUT", value_parser = origin())]
    #[arg(value_hint = clap::ValueHint::FilePath, help_heading = SOURCE)]
    file: Vec<Origin>,

    /// A radio: a driver such as rtlsdr, a serial number, or what `adsbrx devices` lists
    #[arg(long, value_name = "ARGS", help_heading = SOURCE)]
    device: Vec<String>,

    /// Simulated traffic, modulated and put through the whole receiver
    #[arg(long, help_heading = SOURCE)]
    demo: bool,

    #[command(flatten)]
    pub(super) settings: Settings,
}

/// Each of these holds for every source that it suits.
#[derive(Clone, Debug, Default, clap::Args)]
pub(super) struct Settings {
    /// What the file holds [default: detected]
    #[arg(long, alias = "iformat", value_name = "FORMAT", ignore_case = true)]
    #[arg(help_heading = SAMPLES)]
    input_format: Option<InputFormat>,

    /// Samples a second, 2M or more [default: a file's own, else 2.4M or what suits the radio]
    #[arg(long, value_name = "HZ", value_parser = parse_rate, help_heading = SAMPLES)]
    rate: Option<f64>,

    /// 1090 for Mode S and its ADS-B, or 978 for UAT [default: by the frequency, else 1090]
    #[arg(long, value_name = "MHZ", value_parser = band, help_heading = SAMPLES)]
    band: Option<Band>,

    /// The tuned centre frequency [default: a file's own, else that of the band]
    #[arg(long, alias = "freq", value_name = "HZ", value_parser = parse_frequency)]
    #[arg(help_heading = SAMPLES)]
    frequency: Option<f64>,

    /// Save the samples as SigMF while receiving
    #[arg(long, value_name = "FILE.sigmf-data", help_heading = SAMPLES)]
    record: Option<PathBuf>,

    /// Stop after this many seconds of input
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = TIME)]
    pub(super) duration: Option<Duration>,

    /// Replay a file no faster than it was recorded
    #[arg(long, alias = "throttle", help_heading = TIME)]
    realtime: bool,

    /// When the source starts [default: a file's own date, else Unix time 0, or now if live]
    #[arg(long, value_name = "RFC3339", value_parser = start_time, help_heading = TIME)]
    start_time: Option<Timestamp>,

    /// auto, max, an overall gain in dB (0 to 21 on an Airspy), or NAME=VALUE,... for each stage
    /// [default: high]
    #[arg(long, value_name = "GAIN", allow_negative_numbers = true, help_heading = RADIO)]
    gain: Option<Gain>,

    /// The error of the radio's crystal, in parts per million
    #[arg(long, value_parser = parse_ppm, allow_negative_numbers = true, help_heading = RADIO)]
    ppm: Option<f64>,

    /// Power an amplifier through the antenna cable, until exit
    #[arg(long, help_heading = RADIO)]
    bias_tee: bool,

    /// The antenna port, on a radio that has several
    #[arg(long, value_name = "NAME", help_heading = RADIO)]
    antenna: Option<String>,

    /// The width of the radio's analogue filter [default: to suit the rate]
    #[arg(long, value_name = "HZ", value_parser = parse_frequency, help_heading = RADIO)]
    bandwidth: Option<f64>,

    /// A setting of the driver; repeatable
    #[arg(long, value_name = "K=V", value_parser = parse_setting, help_heading = RADIO)]
    setting: Vec<(String, String)>,

    #[command(flatten)]
    log: LogFlags,
}

fn origin() -> impl TypedValueParser<Value = Origin> {
    OsStringValueParser::new().try_map(|text| Origin::parse(&text))
}

impl Args {
    pub(super) fn origins(&self) -> Vec<Origin> {
        let radios = self.device.iter().cloned().map(Origin::Radio);
        let inputs = self.input.iter().chain(&self.file).cloned();
        radios
            .chain(inputs)
            .chain(self.demo.then_some(Origin::Demo))
            .collect()
    }

    /// Opens the one source of a tool that writes to `outputs`, or gives `None` if Ctrl-C comes
    /// first.
    pub(super) fn open(&self, outputs: &[PathBuf]) -> anyhow::Result<Option<SourceHandle>> {
        let origins = self.origins();
        match (&origins[..], self.settings.misplaced(&origins)) {
            ([], _) => Err(usage(NO_SOURCE)),
            ([_], Some((_, advice))) => Err(usage(advice)),
            ([origin], None) => station::open_alone(
                &self.settings.config(origin.clone()),
                outputs,
                &stop::flag(),
            ),
            _ => Err(usage("this takes one source at a time")),
        }
    }
}

impl Settings {
    pub(super) fn config(&self, origin: Origin) -> SourceConfig {
        SourceConfig {
            name: None,
            origin,
            file: self.file_options(),
            radio: self.radio_settings(),
            record: self.record.clone(),
            duration: self.duration,
            realtime: self.realtime,
            band: self.band,
            mode_ac: false,
            effort: Default::default(),
            threads: None,
        }
    }

    /// Leaves this `--record` with one of the sources that share it: the radio, if there is one.
    pub(super) fn choose_recorded(&self, sources: &mut [SourceConfig]) -> Result<(), String> {
        let shares =
            |source: &&mut SourceConfig| source.record.is_some() && source.record == self.record;
        let mut sharing: Vec<_> = sources.iter_mut().filter(shares).collect();
        let rank = |source: &SourceConfig| match source.origin {
            Origin::Radio(_) | Origin::RtlTcp(_) | Origin::Demo => 2,
            Origin::File(_, None) => 1,
            _ => 0,
        };
        let best = sharing.iter().map(|source| rank(source)).max();
        for source in sharing.extract_if(.., |source| Some(rank(source)) != best) {
            source.record = None;
        }
        match sharing.len() {
            0 | 1 => Ok(()),
            _ => Err(
                "--record saves one source; to save several, give each [[source]] of a \
                      --config file its own record"
                    .into(),
            ),
        }
    }

    /// The first flag that suits none of these sources, and what to tell the user.
    pub(super) fn misplaced(&self, origins: &[Origin]) -> Option<(&'static str, String)> {
        if let Some(mistake) = self.log.mistake() {
            return Some(("to", mistake.into()));
        }
        let log_flag = self.log.first_given();
        let is_file = origins.iter().any(Origin::is_file);
        let is_radio = origins.iter().any(Origin::is_radio);
        let file = (is_file, "a file or standard input");
        let soapy = (
            origins
                .iter()
                .any(|origin| matches!(origin, Origin::Radio(_))),
            "--device",
        );
        let radio = (is_radio, "a radio (--device or rtltcp://)");
        let tuned = (is_file || is_radio, "a capture or a radio");
        let sampled = (
            tuned.0 || origins.contains(&Origin::Demo),
            "a capture, a radio or --demo",
        );
        [
            ("input-format", self.input_format.is_some(), file),
            (log_flag.unwrap_or_default(), log_flag.is_some(), file),
            ("rate", self.rate.is_some(), sampled),
            ("band", self.band.is_some(), sampled),
            ("record", self.record.is_some(), sampled),
            ("frequency", self.frequency.is_some(), tuned),
            ("gain", self.gain.is_some(), radio),
            ("ppm", self.ppm.is_some(), radio),
            ("bias-tee", self.bias_tee, radio),
            ("antenna", self.antenna.is_some(), soapy),
            ("bandwidth", self.bandwidth.is_some(), soapy),
            ("setting", !self.setting.is_empty(), soapy),
        ]
        .into_iter()
        .find(|&(_, is_given, (suits, _))| is_given && !suits)
        .map(|(key, _, (_, place))| (key, format!("--{key} is for {place}; leave it out")))
    }

    fn file_options(&self) -> FileOptions {
        FileOptions {
            format: self.input_format,
            band: self.band,
            rate_hz: self.rate,
            centre_hz: self.frequency,
            start: self.start_time,
            undated_starts_now: self.realtime,
            ..self.log.file_options()
        }
    }

    fn radio_settings(&self) -> RadioSettings {
        RadioSettings {
            rate_hz: self.rate,
            centre_hz: self.frequency.or(self.band.map(Band::frequency_hz)),
            gain: self.gain.clone(),
            ppm: self.ppm,
            bias_tee: self.bias_tee,
            #[cfg(feature = "soapy")]
            antenna: self.antenna.clone(),
            #[cfg(feature = "soapy")]
            bandwidth_hz: self.bandwidth,
            #[cfg(feature = "soapy")]
            driver_settings: self.setting.clone(),
        }
    }
}

/// `adsbrx devices`: lists the radios that are attached and the driver modules.
pub(crate) fn devices() -> anyhow::Result<()> {
    let listing = input::list_radios()?;
    Ok(std::io::stdout().write_all(listing.as_bytes())?)
}
