//! The flags of everything downstream of the frames.

use std::ffi::OsStr;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{OsStringValueParser, TypedValueParser};

use super::logs::HistoryFlags;
use super::{asterix, places, usage, values, views};
use crate::geo::Site;
use crate::net::{Endpoint, LOOPBACK, Location};
use crate::output::Format;
use crate::station::{Config, Output};
use crate::text::rounded;
use crate::wire::beast_control::Uuid;

const TRACKING: &str = "Tracking";
const OUTPUT: &str = "Output";
const FEEDING: &str = "Feeding other programs";

/// As readsb and dump1090-fa round a position: to about a kilometre.
const ROUNDED_DECIMALS: i32 = 2;
/// readsb takes no longer an interval either.
const LONGEST_REDUCE_INTERVAL_S: f64 = 15.0;

/// dump1090's ports.
const NET_PORTS: [(Format, u16); 3] = [
    (Format::Raw, 30002),
    (Format::Sbs, 30003),
    (Format::Beast, 30005),
];

const OUTPUT_HELP: &str = "\
What to write, and where; repeatable [default: table on a terminal, else json]

FORMAT
  json    a JSON line for each frame
  tracks  a JSON line for each aircraft, at most once a second
  table   the aircraft, for a terminal
  cat021  ASTERIX CAT021, edition 2.4 unless --cat021-edition names another
  cat020  ASTERIX CAT020, edition 1.9 or 1.10
  beast   binary frames with a 12 MHz clock and the signal level
  beast-mlat
          positions by multilateration, for port 30104 of readsb or dump1090-fa
  beast-reduce
          Beast with fewer frames, for aggregators
  avr     frames in hex, with the clock
  raw     frames in hex
  uat     UAT messages, as dump978 writes them
  sbs     BaseStation lines
  none    nothing, in place of the default

DEST
  -                     standard output (the default)
  PATH                  a file or a named pipe
  udp://HOST:PORT       also broadcast and multicast; add ?ttl=HOPS&interface=NAME
  tcp://HOST:PORT       connects, and reconnects; add ?fallback=HOST:PORT
  mqtt://HOST/PREFIX    json, tracks or beast to a broker; mqtts:// for TLS
  listen://[HOST]:PORT  serves clients; on this machine only, unless given a HOST";

#[derive(Clone, Debug, clap::Args)]
#[group(id = "publish_flags")]
pub(super) struct Args {
    /// Where the antenna is: for surface positions, distances and the range check
    #[arg(long, value_name = "LAT,LON[,HEIGHT_M]", value_parser = values::site)]
    #[arg(allow_hyphen_values = true, help_heading = TRACKING)]
    receiver: Option<Site>,

    /// How exactly that position appears in any output, the map included
    #[arg(
        long,
        value_name = "HOW",
        value_enum,
        default_value = "exact",
        ignore_case = true
    )]
    #[arg(help_heading = TRACKING)]
    show_receiver: Shown,

    /// Refuse positions farther than this from --receiver
    #[arg(long, value_name = "KM", value_parser = values::positive)]
    #[arg(allow_negative_numbers = true, help_heading = TRACKING)]
    max_range: Option<f64>,

    /// Forget an aircraft after this silence
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds, default_value = "60")]
    #[arg(allow_negative_numbers = true, help_heading = TRACKING)]
    expire: Duration,

    /// Take registrations, types and operators from your copy of tar1090's aircraft.csv.gz
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    #[arg(help_heading = TRACKING)]
    db_file: Option<PathBuf>,

    /// json, tracks, table, cat021, cat020, beast, avr, raw, uat or sbs; to -, a path, udp://HOST:PORT,
    /// tcp://HOST:PORT, listen://[HOST]:PORT or mqtt://HOST/PREFIX; repeatable [default: table on a terminal, else json]
    #[arg(short, long, value_name = "FORMAT[=DEST]", long_help = OUTPUT_HELP)]
    #[arg(value_parser = OsStringValueParser::new().try_map(|text| parse_output(&text)))]
    #[arg(help_heading = OUTPUT)]
    output: Vec<Output>,

    /// Listen on dump1090's ports: AVR 30002, SBS 30003, Beast 30005 [default address: 127.0.0.1]
    #[arg(long, value_name = "ADDRESS", num_args = 0..=1, default_missing_value = LOOPBACK)]
    #[arg(value_parser = places::listening_host("--net"), help_heading = OUTPUT)]
    net: Vec<String>,

    /// Pass results of multilateration that come from a source on to the beast and avr outputs
    #[arg(long, help_heading = FEEDING)]
    forward_mlat: bool,

    /// Keep frames with more corrected bits out of the beast, avr and raw outputs [default: no
    /// limit, but 1 for beast-reduce]
    #[arg(long, value_name = "BITS", help_heading = FEEDING)]
    max_corrected_bits: Option<u8>,

    /// The name by which aggregators know this station; beast-reduce sends it over tcp://
    #[arg(long, help_heading = FEEDING)]
    uuid: Option<Uuid>,

    /// About how often beast-reduce sends each aircraft's position and velocity
    #[arg(long, value_name = "SECONDS", default_value = "0.25", value_parser = parse_interval)]
    #[arg(help_heading = FEEDING)]
    reduce_interval: Duration,

    /// Keep aircraft.json and readsb's other files in this folder, for tar1090 and graphs1090
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath, help_heading = OUTPUT)]
    write_json: Option<PathBuf>,

    /// Report on reception this often, on standard error
    #[arg(long, alias = "stats-every", value_name = "SECONDS", value_parser = values::seconds)]
    #[arg(allow_negative_numbers = true, help_heading = OUTPUT)]
    stats: Option<Duration>,

    #[command(flatten)]
    history: HistoryFlags,

    #[command(flatten)]
    asterix: asterix::Flags,

    #[command(flatten)]
    views: views::Args,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
enum Shown {
    Exact,
    /// To two decimals; distances and bearings then count from there
    Rounded,
    /// Not at all, and no distances or bearings either
    Hidden,
}

fn parse_interval(text: &str) -> Result<Duration, String> {
    let seconds = text
        .trim()
        .parse()
        .ok()
        .filter(|seconds| (0.0..=LONGEST_REDUCE_INTERVAL_S).contains(seconds));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or(format!("give 0 to {LONGEST_REDUCE_INTERVAL_S} seconds"))
}

/// `FORMAT[=DEST]`.
fn parse_output(text: &OsStr) -> Result<Output, String> {
    let (name, place) = places::split_at_equals(text);
    let format = name
        .parse()
        .map_err(|choices| match name.contains(['.', '/', ':']) {
            true => format!("put a format before the destination, as in json={name}; {choices}"),
            false => choices,
        })?;
    let location = place.map_or(Ok(Location::Stdio), |place| Location::parse(&place))?;
    if format == Format::None && location != Location::Stdio {
        return Err("none takes no destination".into());
    }
    Ok(output(format, location))
}

fn output(format: Format, location: Location) -> Output {
    Output {
        formats: vec![format],
        location,
        max_corrected_bits: None,
        uuid: None,
    }
}

impl Args {
    /// A station with no source yet. `outputs` are those of a file's tables.
    pub(super) fn config(&self, outputs: Vec<Output>) -> anyhow::Result<Config> {
        Ok(Config {
            sources: Vec::new(),
            network: None,
            own_files: Vec::new(),
            receiver: self.receiver(),
            hides_receiver: self.show_receiver == Shown::Hidden,
            reduce_interval: self.reduce_interval,
            max_range_m: self.max_range.map(|km| km * 1e3),
            expire: self.expire,
            db_file: self.db_file.clone(),
            mode_ac: false,
            forward_mlat: self.forward_mlat,
            outputs: combine(self.outputs(outputs))?,
            only: self.history.only.clone(),
            archive: self.history.archive(),
            asterix: self.asterix.settings(),
            write_json: self.write_json.clone(),
            web: self.views.web(),
            stats: self.stats,
        })
    }

    /// Unless it may be shown exactly, the exact position is not used at all, so nothing can leak it.
    fn receiver(&self) -> Option<Site> {
        let mut site = self.receiver?;
        if self.show_receiver != Shown::Exact {
            site.position.lat = rounded(site.position.lat, ROUNDED_DECIMALS);
            site.position.lon = rounded(site.position.lon, ROUNDED_DECIMALS);
        }
        Some(site)
    }

    fn outputs(&self, mut all: Vec<Output>) -> Vec<Output> {
        all.extend(self.output.iter().cloned());
        if all.is_empty() {
            let format = if io::stdout().is_terminal() {
                Format::Table
            } else {
                Format::Json
            };
            all.push(output(format, Location::Stdio));
        }
        all.retain(|output| output.formats != [Format::None]);
        if let Some(host) = places::chosen_host(&self.net) {
            let on = |port| {
                Location::Listen(Endpoint {
                    host: host.to_owned(),
                    port,
                })
            };
            all.extend(NET_PORTS.map(|(format, port)| output(format, on(port))));
        }
        for output in &mut all {
            output.max_corrected_bits = output.max_corrected_bits.or(self.max_corrected_bits);
            output.uuid = output.uuid.or(self
                .uuid
                .filter(|_| output.formats == [Format::BeastReduce]));
        }
        all
    }
}

/// Joins the outputs that share a destination, and refuses those that cannot work.
fn combine(outputs: Vec<Output>) -> anyhow::Result<Vec<Output>> {
    let mut combined = Vec::<Output>::new();
    for output in outputs {
        let (format, location) = (output.formats[0], &output.location);
        if format.is_binary() && *location == Location::Stdio && io::stdout().is_terminal() {
            return Err(usage(format!(
                "{format} is binary, and would garble the terminal: use a pipe, or -o {format}=FILE"
            )));
        }
        #[cfg(feature = "mqtt")]
        if let Location::Broker(broker) = location {
            crate::output::check_broker(broker, format).map_err(usage)?;
            // Each format has topics of its own.
            if !combined.contains(&output) {
                combined.push(output);
            }
            continue;
        }
        let any_port = matches!(location, Location::Listen(Endpoint { port: 0, .. }));
        match combined
            .iter_mut()
            .find(|other| other.location == *location && !any_port)
        {
            None => combined.push(output),
            Some(other) if other.formats.contains(&format) => {}
            Some(other) if format.is_asterix() && other.formats[0].is_asterix() => {
                other.formats.push(format);
            }
            Some(other) => {
                return Err(usage(format!(
                    "{} and {format} cannot both go to {location}: give each its own \
                     destination, as in -o {format}=FILE",
                    other.formats[0]
                )));
            }
        }
    }
    Ok(combined)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Output, String> {
        parse_output(OsStr::new(text))
    }

    #[test]
    fn only_the_first_equals_sign_separates() {
        let to_file = output(Format::Cat021, Location::File("a=b".into()));
        assert_eq!(parse("CAT021=a=b"), Ok(to_file));
        assert_eq!(parse("avr").unwrap().location, Location::Stdio);
    }

    #[test]
    fn a_bare_file_name_is_explained() {
        assert!(parse("out.jsonl").unwrap_err().contains("json=out.jsonl"));
        assert!(parse("xml").unwrap_err().contains("cat021, cat020"));
    }
}
