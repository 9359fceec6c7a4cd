//! The flags of `adsbrx mlat`: positions from several stations.

use std::path::PathBuf;
use std::time::Duration;

use super::{publish, stop, values};
use crate::mlat::MIN_STATIONS;
use crate::net::Endpoint;
use crate::station::network::{AllowList, FeedersConfig, NetworkConfig, stations};
use crate::station::{self, Config};
use crate::time::Timestamp;

const STATIONS_HELP: &str = r#"The stations file:
  {"stations": [
    {"name": "roof", "lat": 44.80688, "lon": -0.60663, "height_m": 82,
     "clock": "12mhz", "input": "beast://roof.example:30005"},
    ...
  ]}
height_m is above the WGS-84 ellipsoid. clock is 12mhz (adsbrx, readsb, dump1090) or gps.
input is beast://HOST:PORT, or a Beast file, relative to the stations file."#;

/// Locate aircraft from the arrival times at three or more receivers
#[derive(Debug, clap::Args)]
#[command(after_help = STATIONS_HELP)]
pub(super) struct Args {
    /// A file that lists the receivers: where each is, its clock, and its Beast stream or file
    #[arg(value_name = "STATIONS.json", value_hint = clap::ValueHint::FilePath)]
    #[arg(required_unless_present = "listen")]
    stations: Option<PathBuf>,

    /// Let receivers join with mlat-client; the usual port is 31090 [default host: 127.0.0.1]
    #[arg(long, value_name = "[HOST]:PORT", value_parser = Endpoint::local)]
    listen: Option<Endpoint>,

    /// Let only the receivers in this file join: on each line a name, a UUID, or both
    #[arg(long, value_name = "FILE", requires = "listen", value_hint = clap::ValueHint::FilePath)]
    allow: Option<PathBuf>,

    /// Locate aircraft that state their own position too, to compare the two
    #[arg(long)]
    all_aircraft: bool,

    /// When the files begin; for GPS-timed files, their day [default: 1970-01-01T00:00:00Z]
    #[arg(long, value_name = "RFC3339", value_parser = values::start_time)]
    start_time: Option<Timestamp>,

    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    #[arg(allow_negative_numbers = true)]
    duration: Option<Duration>,

    #[command(flatten)]
    publish: publish::Args,
}

pub(super) fn run(args: &Args) -> anyhow::Result<()> {
    let fewest = if args.listen.is_some() {
        0
    } else {
        MIN_STATIONS
    };
    let stations = args
        .stations
        .as_ref()
        .map(|path| stations::read(path, fewest));
    let allowed = args.allow.as_deref().map(AllowList::read).transpose()?;
    let network = NetworkConfig {
        file: args.stations.clone(),
        stations: stations.transpose()?.unwrap_or_default(),
        feeders: args
            .listen
            .clone()
            .map(|listen| FeedersConfig { listen, allowed }),
        all_aircraft: args.all_aircraft,
        start: args.start_time,
        duration: args.duration,
    };
    let config = Config {
        network: Some(network),
        ..args.publish.config(Vec::new())?
    };
    station::run(&config, &stop::flag())
}
