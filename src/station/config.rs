//! What a station is to do, as plain data. Flags and the configuration file both become this.

use std::ffi::OsStr;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use super::network::NetworkConfig;
use super::only::Wanted;
use crate::demod::{Band, Effort};
use crate::geo::Site;
use crate::input::{FileOptions, Protocol, RadioSettings};
use crate::net::{Endpoint, Location};
use crate::output::archive::ArchiveConfig;
use crate::output::{Format, asterix};
use crate::wire::beast_control::Uuid;

/// A mistake in what the user asked for, as opposed to a failure in doing it.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Usage(String);

pub(crate) fn usage(message: impl Into<String>) -> anyhow::Error {
    Usage(message.into()).into()
}

/// A whole station.
pub(crate) struct Config {
    pub(crate) sources: Vec<SourceConfig>,
    /// The stations whose frames are multilaterated.
    pub(crate) network: Option<NetworkConfig>,
    /// Files that were read to make this, which no output may overwrite.
    pub(crate) own_files: Vec<PathBuf>,
    pub(crate) receiver: Option<Site>,
    /// Neither the receiver's position nor any distance from it is published.
    pub(crate) hides_receiver: bool,
    pub(crate) max_range_m: Option<f64>,
    /// The silence after which an aircraft is forgotten.
    pub(crate) expire: Duration,
    /// tar1090's database of registrations, types and operators.
    pub(crate) db_file: Option<PathBuf>,
    /// Mode A/C replies are wanted.
    pub(crate) mode_ac: bool,
    /// Results of multilateration go to the Beast and AVR outputs too.
    pub(crate) forward_mlat: bool,
    /// If any are named, no other aircraft reaches an output.
    pub(crate) only: Vec<Wanted>,
    pub(crate) outputs: Vec<Output>,
    pub(crate) archive: Option<ArchiveConfig>,
    /// How often `beast-reduce` sends an aircraft's fields.
    pub(crate) reduce_interval: Duration,
    pub(crate) asterix: asterix::Settings,
    /// The folder for tar1090's files.
    pub(crate) write_json: Option<PathBuf>,
    pub(crate) web: Option<WebConfig>,
    /// How often to report on reception.
    pub(crate) stats: Option<Duration>,
}

/// One source. Settings that do not suit its kind are not looked at.
#[derive(Clone, Debug)]
pub(crate) struct SourceConfig {
    /// In place of the name that its origin gives it.
    pub(crate) name: Option<String>,
    pub(crate) origin: Origin,
    /// The rate, the frequency and the start in these hold for every kind of source.
    pub(crate) file: FileOptions,
    pub(crate) radio: RadioSettings,
    pub(crate) record: Option<PathBuf>,
    pub(crate) duration: Option<Duration>,
    pub(crate) realtime: bool,
    /// None leaves it to the frequency that the samples were taken at.
    pub(crate) band: Option<Band>,
    /// Its demodulator looks for Mode A/C replies. [`Config::mode_ac`] sets this.
    pub(crate) mode_ac: bool,
    pub(crate) effort: Effort,
    pub(crate) threads: Option<usize>,
}

/// Where a source's samples or frames come from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Origin {
    /// `-` is standard input. The format is detected, unless one is given.
    File(PathBuf, Option<FeedFormat>),
    /// By its SoapySDR arguments.
    Radio(String),
    RtlTcp(Endpoint),
    /// An address, and any fallback.
    Feed(FeedFormat, Vec<Endpoint>),
    Port(FeedFormat, Endpoint),
    #[cfg(feature = "mqtt")]
    Broker(Box<crate::net::broker::Broker>),
    Demo,
}

/// A format of frames, and the user's word for it.
pub(crate) type FeedFormat = (&'static str, Protocol);

impl Origin {
    pub(crate) const BEAST: FeedFormat = ("beast", Protocol::Beast);
    pub(crate) const AVR: FeedFormat = ("avr", Protocol::Avr);
    /// dump978's lines are text, which one reader takes in all its forms.
    pub(crate) const UAT: FeedFormat = ("uat", Protocol::Avr);

    /// Reads a file's path, `rtltcp://HOST`, `beast://HOST` or `avr://HOST`.
    pub(crate) fn parse(input: &OsStr) -> Result<Self, String> {
        let Some((scheme, rest)) = input.to_str().and_then(|text| text.split_once("://")) else {
            return Ok(Self::File(input.into(), None));
        };
        let at = |usual_port| Endpoint::remote(rest, Some(usual_port));
        match scheme.to_lowercase().as_str() {
            "rtltcp" | "rtl_tcp" => at(1234).map(Self::RtlTcp),
            "beast" => Ok(Self::Feed(Self::BEAST, vec![at(30005)?])),
            "avr" => Ok(Self::Feed(Self::AVR, vec![at(30002)?])),
            "uat" => Ok(Self::Feed(Self::UAT, vec![at(30978)?])),
            "tcp" | "listen" | "mqtt" | "mqtts" => {
                Err(format!("name the format, as in -i beast={scheme}://{rest}"))
            }
            _ => Err(format!(
                "{scheme}:// is not a source; use rtltcp://, beast://, avr:// or uat://, or a \
                 file's path"
            )),
        }
    }

    /// Frames of `format` from a place that is spelt as an output's is.
    pub(crate) fn of(format: FeedFormat, location: Location) -> Result<Self, String> {
        match location {
            Location::Stdio => Ok(Self::File("-".into(), Some(format))),
            Location::File(path) => Ok(Self::File(path, Some(format))),
            Location::Connect(endpoints) => Ok(Self::Feed(format, endpoints)),
            Location::Listen(endpoint) => Ok(Self::Port(format, endpoint)),
            #[cfg(feature = "mqtt")]
            Location::Broker(broker) if format == Self::BEAST => Ok(Self::Broker(broker)),
            #[cfg(feature = "mqtt")]
            Location::Broker(_) => {
                Err("a broker carries frames as Beast: write -i beast=...".into())
            }
            Location::Udp(..) => {
                Err("frames come from a file, tcp://, listen:// or mqtt://".into())
            }
        }
    }

    pub(crate) fn is_file(&self) -> bool {
        matches!(self, Self::File(..))
    }

    pub(crate) fn is_radio(&self) -> bool {
        matches!(self, Self::Radio(_) | Self::RtlTcp(_))
    }
}

/// A destination and what goes there: one format, or the two of ASTERIX.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Output {
    pub(crate) formats: Vec<Format>,
    pub(crate) location: Location,
    /// A raw output withholds a frame that needed more correction than this.
    pub(crate) max_corrected_bits: Option<u8>,
    /// The name that a dialled Beast output gives to its aggregator.
    pub(crate) uuid: Option<Uuid>,
}

/// The map's server.
#[derive(Clone, Debug)]
#[cfg_attr(
    not(feature = "web"),
    expect(dead_code, reason = "only the server reads it all")
)]
pub(crate) struct WebConfig {
    pub(crate) address: SocketAddr,
    pub(crate) tiles: Option<Tiles>,
}

/// A tile server: the one other host that the page may ask for anything.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tiles {
    /// A URL with `{z}`, `{x}` and `{y}` in it.
    pub(crate) template: String,
    /// Its scheme, host and port.
    pub(crate) origin: String,
}
