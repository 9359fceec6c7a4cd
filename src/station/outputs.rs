//! From the configuration to open outputs.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Context as _;

use super::{Config, Output, Stop, WebConfig};
use crate::input::Pace;
use crate::net::Location;
use crate::output::archive::{Archive, ArchiveConfig};
use crate::output::asterix::AsterixEncoder;
use crate::output::json::{JsonEncoder, TracksEncoder};
use crate::output::table::{FinalTable, LiveTable};
use crate::output::tar1090::JsonFolder;
use crate::output::{
    self, Context, Destination, Encoder, Event, Fanout, Format, FrameEncoder, Framing, Observer,
    PeerState, ReduceEncoder, ResultEncoder, SbsEncoder, UatEncoder,
};
use crate::wire::{beast_control, dump978};

/// Both readsb and dump1090-fa withhold a frame with more, and the aggregators expect that.
const AGGREGATORS_CORRECTED_BITS: u8 = 1;

/// The files that the outputs write.
pub(super) fn paths(config: &Config) -> Vec<PathBuf> {
    let files = config
        .outputs
        .iter()
        .filter_map(|output| output.location.path());
    let folder = config
        .write_json
        .iter()
        .flat_map(|dir| JsonFolder::paths(dir));
    let archive = config.archive.iter().map(ArchiveConfig::lock);
    files
        .map(PathBuf::from)
        .chain(folder)
        .chain(archive)
        .collect()
}

/// Whether something is written on the terminal while the run lasts.
pub(super) fn fills_the_terminal(config: &Config, pace: Pace) -> bool {
    let scrolls = |output: &Output| {
        output.location == Location::Stdio
            && (pace.is_watched() || output.formats != [Format::Table])
    };
    io::stdout().is_terminal() && config.outputs.iter().any(scrolls)
}

/// Whatever can fail is tried before any file is emptied. The table comes last, as it takes the
/// screen.
pub(super) fn open(config: &Config, context: &Context, stop: &Stop) -> anyhow::Result<Fanout> {
    let mut fanout = Fanout::default();
    let (sockets, mut files): (Vec<_>, Vec<_>) = config
        .outputs
        .iter()
        .partition(|output| output.location.is_network());
    files.sort_by_key(|output| output.location == Location::Stdio);
    for output in &files {
        if let Location::File(path) = &output.location {
            output::probe(path)?;
        }
    }
    if let Some(web) = &config.web {
        fanout.add_observer(serve(web, context)?);
    }
    let mut connectors = Vec::new();
    for output in sockets {
        let peer = add(&mut fanout, output, config, context, stop)?;
        if let Location::Connect(endpoints) = &output.location {
            connectors.push((endpoints[0].clone(), peer));
        }
    }
    if let Some(archive) = &config.archive {
        fanout.add_observer(Box::new(Archive::open(archive, context)?));
    }
    if let Some(folder) = &config.write_json {
        fanout.add_observer(Box::new(JsonFolder::open(folder, context, connectors)?));
    }
    for output in files {
        add(&mut fanout, output, config, context, stop)?;
    }
    let listens = |output: &Output| matches!(output.location, Location::Listen(_));
    if !context.pace.is_watched() && config.outputs.iter().any(listens) {
        log::warn!("a replay does not wait for clients to connect: add --realtime to serve it");
    }
    Ok(fanout)
}

fn add(
    fanout: &mut Fanout,
    output: &Output,
    config: &Config,
    context: &Context,
    stop: &Stop,
) -> anyhow::Result<Arc<PeerState>> {
    let peer = Arc::default();
    let (format, location) = (output.formats[0], &output.location);
    if format == Format::Table && *location == Location::Stdio {
        fanout.add_observer(table(config, context, stop)?);
        return Ok(peer);
    }
    let is_dialled_beast = format.is_beast() && matches!(location, Location::Connect(_));
    let destination = Destination {
        location,
        format,
        pace: context.pace,
        greeting: match output.uuid.filter(|_| is_dialled_beast) {
            Some(uuid) => beast_control::greeting(uuid),
            None if format == Format::Uat => dump978::GREETING.to_vec(),
            None => Vec::new(),
        },
        peer: Arc::clone(&peer),
        is_alone: config.outputs.len() == 1
            && config.web.is_none()
            && config.write_json.is_none()
            && config.archive.is_none(),
    };
    let encode = |&format| encoder(format, output, config, context, &peer);
    let encoders = output.formats.iter().filter_map(encode).collect();
    fanout.add_channel(&destination, encoders, stop)?;
    Ok(peer)
}

fn encoder(
    format: Format,
    output: &Output,
    config: &Config,
    context: &Context,
    peer: &Arc<PeerState>,
) -> Option<Box<dyn Encoder>> {
    let frames = |framing| FrameEncoder::new(framing, context, output.max_corrected_bits);
    let is_tcp = matches!(output.location, Location::Connect(_) | Location::Listen(_));
    let (asterix, network) = (&config.asterix, output.location.is_network());
    Some(match format {
        Format::Json => Box::new(JsonEncoder::new(context)),
        Format::Tracks => Box::new(TracksEncoder::default()),
        Format::Table => Box::new(FinalTable::default()),
        Format::Cat021 => Box::new(AsterixEncoder::cat021(asterix, context, network)),
        Format::Cat020 => Box::new(AsterixEncoder::cat020(asterix, context, network)),
        #[cfg(feature = "mqtt")]
        Format::Beast if matches!(output.location, Location::Broker(_)) => {
            Box::new(output::BrokerBeast::new(frames(Framing::Beast)))
        }
        Format::Beast => Box::new(frames(Framing::Beast).offering_verbatim(is_tcp)),
        Format::BeastReduce => {
            let limit = output
                .max_corrected_bits
                .or(Some(AGGREGATORS_CORRECTED_BITS));
            let frames = FrameEncoder::new(Framing::Beast, context, limit);
            Box::new(ReduceEncoder::new(
                frames,
                config.reduce_interval,
                Arc::clone(peer),
            ))
        }
        Format::BeastMlat => Box::new(ResultEncoder),
        Format::Avr => Box::new(frames(Framing::Avr)),
        Format::Raw => Box::new(frames(Framing::Raw)),
        Format::Uat => Box::new(UatEncoder),
        Format::Sbs => Box::new(SbsEncoder),
        Format::None => return None,
    })
}

/// The `table` format on standard output.
fn table(config: &Config, context: &Context, stop: &Stop) -> anyhow::Result<Box<dyn Observer>> {
    let can_draw = io::stdout().is_terminal() && std::env::var_os("TERM") != Some("dumb".into());
    if !can_draw || !context.pace.is_watched() {
        if !context.pace.is_replay() {
            log::info!("with no terminal to draw on, the table is written when the run ends");
        }
        return Ok(Box::new(FinalTable::default()));
    }
    let link = config.web.as_ref().filter(|web| web.address.port() != 0);
    let greeting = link.map(|web| format!("the map is at http://{}/", web.address));
    let live = LiveTable::start(context, greeting, Stop::clone(stop));
    let live = live.context("cannot draw on the terminal")?;
    Ok(Box::new(LiveThenFinal(live, FinalTable::default())))
}

/// The live table goes with its screen, and leaves the final one behind.
struct LiveThenFinal(LiveTable, FinalTable);

impl Observer for LiveThenFinal {
    fn observe(&mut self, event: Event<'_>) -> io::Result<()> {
        self.0.observe(event)?;
        self.1.observe(event)
    }
}

#[cfg(feature = "web")]
fn serve(config: &WebConfig, context: &Context) -> anyhow::Result<Box<dyn Observer>> {
    let address = config.address;
    let listener = std::net::TcpListener::bind(address).map_err(|error| {
        let advice = match error.kind() {
            io::ErrorKind::AddrNotAvailable => {
                "give an address of this machine, or 0.0.0.0 for all"
            }
            _ if address.port() == 8081 => "choose another port, as in --web 8082",
            _ => "choose another port, as in --web 8081",
        };
        anyhow::anyhow!("cannot serve the map on {address}: {error}; {advice}")
    })?;
    let tiles = config.tiles.as_ref();
    let tiles = tiles.map(|tiles| (tiles.template.as_str(), tiles.origin.as_str()));
    let web = crate::web::Web::start(listener, context, tiles);
    Ok(Box::new(web.context("cannot start the map's server")?))
}

#[cfg(not(feature = "web"))]
fn serve(_: &WebConfig, _: &Context) -> anyhow::Result<Box<dyn Observer>> {
    anyhow::bail!("this adsbrx was built without the map; build it with --features web")
}
