//! The flags that choose a source, and `adsbrx devices`.

mod progress;
mod values;

use std::io::Write;
use std::path::PathBuf;
use std::thread;
use std::time::Duration;

use clap::builder::{OsStringValueParser, TypedValueParser};
use crossbeam_channel::RecvTimeoutError;

use super::values::{seconds, start_time};
use super::{paths, stop, usage};
use crate::geo::Position;
use crate::input::iq::Recorder;
use crate::input::{
    self, FileOptions, Gain, InputError, InputFormat, RadioSettings, Source, Stream,
};
use crate::time::Timestamp;
pub(crate) use progress::ProgressBar;
pub(crate) use values::{Location, parse_hertz, parse_rate};
use values::{parse_frequency, parse_ppm, parse_setting};

const SOURCE: &str = "Source (exactly one)";
const SAMPLES: &str = "Samples";
const TIME: &str = "Time";
const RADIO: &str = "Radio";
/// How often to look for Ctrl-C while a source opens.
const STOP_POLL: Duration = Duration::from_millis(100);

/// The flags that choose a source and set it up.
#[derive(Clone, Debug, clap::Args)]
#[group(id = "source_flags")]
#[command(group = clap::ArgGroup::new("source").args(["input", "file", "device", "demo"]))]
pub(crate) struct Args {
    /// A capture or a frame log, - for standard input, rtltcp://HOST:PORT, beast://HOST:PORT or
    /// avr://HOST:PORT
    #[arg(value_parser = location(), value_hint = clap::ValueHint::FilePath, help_heading = SOURCE)]
    input: Option<Location>,

    /// The same as INPUT
    #[arg(long, visible_alias = "ifile", value_name = "INPUT", value_parser = location())]
    #[arg(value_hint = clap::ValueHint::FilePath, help_heading = SOURCE)]
    file: Option<Location>,

    /// A radio: a SoapySDR driver such as rtlsdr, or KEY=VALUE,... as `adsbrx devices` lists them
    #[arg(long, value_name = "ARGS", help_heading = SOURCE)]
    device: Option<String>,

    /// Simulated traffic, modulated and put through the whole receiver
    #[arg(long, help_heading = SOURCE)]
    demo: bool,

    /// What the file holds [default: detected]
    #[arg(long, alias = "iformat", value_name = "FORMAT", ignore_case = true)]
    #[arg(help_heading = SAMPLES)]
    input_format: Option<InputFormat>,

    /// Samples a second, 2M or more [default: a file's own, else 2.4M or what suits the radio]
    #[arg(long, value_name = "HZ", value_parser = parse_rate, help_heading = SAMPLES)]
    rate: Option<f64>,

    /// The tuned centre frequency [default: a file's own, else 1090M]
    #[arg(long, alias = "freq", value_name = "HZ", value_parser = parse_frequency)]
    #[arg(help_heading = SAMPLES)]
    frequency: Option<f64>,

    /// Save the samples as SigMF while receiving
    #[arg(long, value_name = "FILE.sigmf-data", help_heading = SAMPLES)]
    record: Option<PathBuf>,

    /// Stop after this much of the source
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = TIME)]
    pub(super) duration: Option<Duration>,

    /// Replay a file no faster than it was recorded
    #[arg(long, alias = "throttle", help_heading = TIME)]
    realtime: bool,

    /// When the source starts [default: a file's own date, else Unix time 0, or now if live]
    #[arg(long, value_name = "RFC3339", value_parser = start_time, help_heading = TIME)]
    start_time: Option<Timestamp>,

    /// Overall gain in dB, NAME=DB,... for each stage, or auto [default: high]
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

    /// A setting of the driver; repeatable
    #[arg(long, value_name = "K=V", value_parser = parse_setting, help_heading = RADIO)]
    setting: Vec<(String, String)>,
}

fn location() -> impl TypedValueParser<Value = Location> {
    OsStringValueParser::new().try_map(Location::parse)
}

impl Args {
    /// Whether a source was named.
    pub(crate) fn is_given(&self) -> bool {
        self.location().is_some() || self.device.is_some() || self.demo
    }

    /// Opens the source, or gives `None` if Ctrl-C comes first. `--demo` flies around `receiver`.
    /// It is an error if one of `outputs`, or the recording, would overwrite what is read.
    pub(crate) fn open(
        &self,
        receiver: Option<Position>,
        outputs: &[PathBuf],
    ) -> anyhow::Result<Option<Source>> {
        if !self.is_given() {
            return Err(usage(
                "no source: name a file, or try --device rtlsdr or --demo",
            ));
        }
        if let Some((flag, place)) = self.misplaced_flag() {
            return Err(usage(format!("{flag} is for {place}; leave it out")));
        }
        let Some(mut source) = self.open_unless_stopped(receiver)? else {
            return Ok(None);
        };
        let recording = self.record.iter().flat_map(|path| Recorder::paths(path));
        let written: Vec<_> = outputs.iter().cloned().chain(recording).collect();
        paths::check_distinct(&source.description.paths, &written)?;
        if let Stream::Samples(info, _) = &source.stream
            && !info.covers_mode_s()
        {
            log::warn!(
                "1090 MHz is outside the band around {} MHz: nothing will decode, unless a \
                 converter has moved it to that centre",
                info.centre_hz / 1e6
            );
        }
        source.description.start = self.start_time.unwrap_or(source.description.start);
        if let Some(duration) = self.duration {
            source = source.limited_to(duration);
        }
        if self.realtime {
            source = source.paced();
        }
        if let Some(path) = &self.record {
            source = source.recorded(path)?;
        }
        Ok(Some(source))
    }

    fn open_unless_stopped(
        &self,
        receiver: Option<Position>,
    ) -> Result<Option<Source>, InputError> {
        let path = match (self.location(), &self.device) {
            (Some(Location::File(path)), _) => path.clone(),
            (Some(Location::RtlTcp(address)), _) => {
                return input::open_rtl_tcp(address, &self.radio_settings()).map(Some);
            }
            (Some(Location::Feed(protocol, address)), _) => {
                return Ok(Some(input::open_feed(*protocol, address, self.start_time)));
            }
            (None, Some(device)) => {
                return input::open_radio(device, &self.radio_settings()).map(Some);
            }
            (None, None) => return Ok(Some(input::open_demo(self.rate, receiver))),
        };
        // A pipe can keep us waiting for ever, in calls that Ctrl-C does not interrupt.
        let (sender, opened) = crossbeam_channel::bounded(1);
        let options = self.file_options();
        thread::spawn(move || sender.send(input::open_file(&path, &options)).is_ok());
        loop {
            match opened.recv_timeout(STOP_POLL) {
                Ok(source) => return source.map(Some),
                Err(RecvTimeoutError::Timeout) if stop::requested() => return Ok(None),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => panic!("opening the source panicked"),
            }
        }
    }

    fn location(&self) -> Option<&Location> {
        self.input.as_ref().or(self.file.as_ref())
    }

    /// The first flag that does not apply to this source, with what it does apply to.
    fn misplaced_flag(&self) -> Option<(&'static str, &'static str)> {
        let is_file = matches!(self.location(), Some(Location::File(_)));
        let is_soapy = self.device.is_some();
        let is_radio = is_soapy || matches!(self.location(), Some(Location::RtlTcp(_)));
        let file = (is_file, "a file or standard input");
        let soapy = (is_soapy, "--device");
        let radio = (is_radio, "a radio (--device or rtltcp://)");
        let tuned = (is_file || is_radio, "a capture or a radio");
        let sampled = (tuned.0 || self.demo, "a capture, a radio or --demo");
        [
            ("--input-format", self.input_format.is_some(), file),
            ("--rate", self.rate.is_some(), sampled),
            ("--record", self.record.is_some(), sampled),
            ("--frequency", self.frequency.is_some(), tuned),
            ("--gain", self.gain.is_some(), radio),
            ("--ppm", self.ppm.is_some(), radio),
            ("--bias-tee", self.bias_tee, radio),
            ("--antenna", self.antenna.is_some(), soapy),
            ("--setting", !self.setting.is_empty(), soapy),
        ]
        .into_iter()
        .find_map(|(flag, given, (applies, place))| (given && !applies).then_some((flag, place)))
    }

    fn file_options(&self) -> FileOptions {
        FileOptions {
            format: self.input_format,
            rate_hz: self.rate,
            centre_hz: self.frequency,
            start: self.start_time,
            undated_starts_now: self.realtime,
        }
    }

    fn radio_settings(&self) -> RadioSettings {
        RadioSettings {
            rate_hz: self.rate,
            centre_hz: self.frequency,
            gain: self.gain.clone(),
            ppm: self.ppm,
            bias_tee: self.bias_tee,
            #[cfg(feature = "soapy")]
            antenna: self.antenna.clone(),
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
