//! The flags of everything downstream of the frames.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{OsStringValueParser, TypedValueParser};

use crate::cli::{asterix, paths, usage, values, views};
use crate::geo::Site;
use crate::output::tar1090::JsonFolder;
use crate::output::{Context, Destination, Endpoint, Format, LOOPBACK, Spec};

const TRACKING: &str = "Tracking";
const OUTPUT: &str = "Output";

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
  cat021  ASTERIX CAT021, edition 2.4
  cat020  ASTERIX CAT020, edition 1.9 or 1.10
  beast   binary frames with a 12 MHz clock and the signal level
  avr     frames in hex, with the clock
  raw     frames in hex
  sbs     BaseStation lines
  none    nothing, in place of the default

DEST
  -                     standard output (the default)
  PATH                  a file or a named pipe
  udp://HOST:PORT       also broadcast and multicast; add ?ttl=HOPS&interface=NAME
  tcp://HOST:PORT       connects, and reconnects
  listen://[HOST]:PORT  serves clients; on this machine only, unless given a HOST";

#[derive(Clone, Debug, clap::Args)]
#[group(id = "publish_flags")]
pub(crate) struct Args {
    /// Where the antenna is: for surface positions, distances and the range check
    #[arg(long, value_name = "LAT,LON[,HEIGHT_M]", value_parser = values::site)]
    #[arg(allow_hyphen_values = true, help_heading = TRACKING)]
    pub(crate) receiver: Option<Site>,

    /// Refuse positions farther than this from --receiver
    #[arg(long, value_name = "KM", value_parser = values::positive)]
    #[arg(allow_negative_numbers = true, help_heading = TRACKING)]
    max_range: Option<f64>,

    /// Forget an aircraft after this silence
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds, default_value = "60")]
    #[arg(allow_negative_numbers = true, help_heading = TRACKING)]
    expire: Duration,

    /// json, tracks, table, cat021, cat020, beast, avr, raw or sbs; to -, a path, udp://HOST:PORT,
    /// tcp://HOST:PORT or listen://[HOST]:PORT; repeatable [default: table on a terminal, else json]
    #[arg(short, long, value_name = "FORMAT[=DEST]", long_help = OUTPUT_HELP)]
    #[arg(value_parser = OsStringValueParser::new().try_map(|text| Spec::parse(&text)))]
    #[arg(help_heading = OUTPUT)]
    output: Vec<Spec>,

    /// Listen on dump1090's ports: AVR 30002, SBS 30003, Beast 30005 [default address: 127.0.0.1]
    #[arg(long, value_name = "ADDRESS", num_args = 0..=1, default_missing_value = LOOPBACK)]
    #[arg(value_parser = net_address, help_heading = OUTPUT)]
    net: Option<String>,

    /// Keep aircraft.json and receiver.json in this folder, for tar1090
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath, help_heading = OUTPUT)]
    pub(super) write_json: Option<PathBuf>,

    /// Report on reception this often, on standard error
    #[arg(long, alias = "stats-every", value_name = "SECONDS", value_parser = values::seconds)]
    #[arg(allow_negative_numbers = true, help_heading = OUTPUT)]
    pub(crate) stats: Option<Duration>,

    #[command(flatten)]
    pub(super) asterix: asterix::Flags,

    #[command(flatten)]
    pub(super) views: views::Args,
}

fn net_address(text: &str) -> Result<String, &'static str> {
    match text.trim_matches(['[', ']']) {
        host if host == "localhost" || host.parse::<std::net::IpAddr>().is_ok() => Ok(host.into()),
        _ => Err(
            "give an IP address without a port, such as 0.0.0.0 (for other ports, use \
             -o beast=listen://:PORT); if this is the input, put it before --net",
        ),
    }
}

/// A destination and what goes there: one format, or the two of ASTERIX.
pub(super) struct Route {
    pub(super) formats: Vec<Format>,
    pub(super) destination: Destination,
}

impl Args {
    /// What the flags say of a run. The caller adds what it knows of the source.
    pub(crate) fn context(&self) -> Context {
        Context {
            receiver: self.receiver,
            max_range_m: self.max_range.map(|km| km * 1e3),
            expire: self.expire,
            ..Context::default()
        }
    }

    /// Refuses outputs that cannot work together, and gives the files that they write.
    pub(crate) fn checked_paths(&self) -> anyhow::Result<Vec<PathBuf>> {
        let routes = self.routes()?;
        let files = routes.iter().filter_map(|route| route.destination.path());
        let folder = self
            .write_json
            .iter()
            .flat_map(|dir| JsonFolder::paths(dir));
        let all: Vec<_> = files.map(PathBuf::from).chain(folder).collect();
        paths::check_distinct(&[], &all)?;
        Ok(all)
    }

    /// Whether something is written on the terminal while the run lasts.
    pub(crate) fn fills_the_terminal(&self, live: bool) -> bool {
        let scrolls = |spec: Spec| {
            spec.destination == Destination::Stdout && (live || spec.format != Format::Table)
        };
        io::stdout().is_terminal() && self.specs().any(scrolls)
    }

    pub(super) fn routes(&self) -> anyhow::Result<Vec<Route>> {
        let mut routes = Vec::<Route>::new();
        for Spec {
            format,
            destination,
        } in self.specs()
        {
            check(format, &destination)?;
            let any_port = matches!(destination, Destination::Listen(Endpoint { port: 0, .. }));
            let taken = (routes.iter_mut()).find(|r| r.destination == destination && !any_port);
            match taken {
                None => routes.push(Route {
                    formats: vec![format],
                    destination,
                }),
                Some(route) if route.formats.contains(&format) => {}
                Some(route) if format.is_asterix() && route.formats[0].is_asterix() => {
                    route.formats.push(format);
                }
                Some(route) => {
                    return Err(usage(format!(
                        "{} and {format} cannot both go to {destination}: give each its own \
                         destination, as in -o {format}=FILE",
                        route.formats[0]
                    )));
                }
            }
        }
        Ok(routes)
    }

    fn specs(&self) -> impl Iterator<Item = Spec> {
        let default = self.output.is_empty().then(|| Spec {
            format: match io::stdout().is_terminal() {
                true => Format::Table,
                false => Format::Json,
            },
            destination: Destination::Stdout,
        });
        let ports = self.net.iter().flat_map(|host| {
            NET_PORTS.map(|(format, port)| Spec {
                format,
                destination: Destination::Listen(Endpoint {
                    host: host.clone(),
                    port,
                }),
            })
        });
        let named = self
            .output
            .iter()
            .filter(|spec| spec.format != Format::None);
        named.cloned().chain(default).chain(ports)
    }
}

fn check(format: Format, destination: &Destination) -> anyhow::Result<()> {
    let to_stdout = *destination == Destination::Stdout;
    if format.is_binary() && to_stdout && io::stdout().is_terminal() {
        return Err(usage(format!(
            "{format} is binary, and would garble the terminal: use a pipe, or -o {format}=FILE"
        )));
    }
    Ok(())
}
