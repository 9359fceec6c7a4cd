//! From the configuration to open sources.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::RecvTimeoutError;

use super::frames::Frames;
use super::samples::Samples;
use super::stage::{Batch, Opened, Stage};
use crate::demod::Band;
use crate::geo::Position;
use crate::input::iq::Recorder;
use crate::input::{
    self, Description, Flow, InputError, InputFormat, Monitor, Pace, Protocol, SampleInfo,
    SourceHandle, Stream,
};
use crate::net::READ_TIMEOUT;
use crate::output::recorder;
use crate::station::{Config, Origin, SourceConfig, Stop, network, outputs, paths};

/// The pause between attempts at a radio that was missing at the start.
const MISSING_RADIO_PAUSE: Duration = Duration::from_secs(2);

/// Opens every source, or gives `None` if Ctrl-C comes first. It is an error if an output or a
/// recording would overwrite what is read. Nothing is emptied.
pub(in crate::station) fn open_all(
    config: &Config,
    stop: &Stop,
) -> anyhow::Result<Option<Vec<Opened>>> {
    let mut written = outputs::paths(config);
    written.extend(config.sources.iter().flat_map(recording));
    paths::check_distinct(&config.own_files, &written)?;
    paths::check_distinct(config.db_file.as_slice(), &written)?;
    let is_live = config.sources.iter().any(|source| !source.origin.is_file());
    let centre = config.receiver.map(|site| site.position);
    let (mut opened, mut missing) = (Vec::new(), Vec::new());
    for wanted in &config.sources {
        let wanted = &SourceConfig {
            mode_ac: config.mode_ac,
            ..wanted.clone()
        };
        match open(wanted, centre, &written, stop) {
            Ok(None) => return Ok(None),
            // Beside a live source, a file is played at the speed at which it was recorded.
            Ok(Some(source)) if is_live && source.description.pace == Pace::Replay => {
                opened.push(ready(wanted, source.paced(), stop));
            }
            Ok(Some(source)) => opened.push(ready(wanted, source, stop)),
            Err(error) => match error.downcast_ref() {
                Some(InputError::Radio { name, .. }) => {
                    opened.push(awaited(wanted, name, stop));
                    missing.push(error);
                }
                _ => return Err(error),
            },
        }
    }
    // A missing radio does not stop a station that has another way to hear.
    let ports = opened.iter().filter(|source| source.is_port()).count();
    if missing.len() + ports == opened.len() && !missing.is_empty() {
        return Err(missing.swap_remove(0));
    }
    for error in missing {
        log::warn!(
            "{error}\nThe other sources go on, and this one joins them when it can be opened"
        );
    }
    if let Some(network) = &config.network {
        let source = network::open(network, config.stats)?;
        paths::check_distinct(&source.description.paths, &written)?;
        opened.push(source);
    }
    number_namesakes(&mut opened);
    Ok(Some(opened))
}

/// Opens one source for a tool that is no station, and that writes to `outputs`.
pub(crate) fn open_alone(
    wanted: &SourceConfig,
    outputs: &[PathBuf],
    stop: &Stop,
) -> anyhow::Result<Option<SourceHandle>> {
    let written: Vec<_> = outputs.iter().cloned().chain(recording(wanted)).collect();
    let source = open(wanted, None, &written, stop)?;
    source
        .map(|source| recorded(wanted, source, stop))
        .transpose()
}

fn recording(source: &SourceConfig) -> impl Iterator<Item = PathBuf> {
    source.record.iter().flat_map(|path| Recorder::paths(path))
}

fn recorded(
    wanted: &SourceConfig,
    source: SourceHandle,
    stop: &Stop,
) -> anyhow::Result<SourceHandle> {
    match &wanted.record {
        Some(path) => Ok(recorder::record(source, path, stop)?),
        None => Ok(source),
    }
}

/// `--demo` flies around `centre`.
fn open(
    wanted: &SourceConfig,
    centre: Option<Position>,
    written: &[PathBuf],
    stop: &Stop,
) -> anyhow::Result<Option<SourceHandle>> {
    let start = wanted.file.start;
    let name = |own: String| wanted.name.clone().unwrap_or(own);
    let mut source = match &wanted.origin {
        Origin::File(path, format) => {
            let format = format.map(|(_, protocol)| protocol);
            let Some(source) = open_file(wanted, path.clone(), format, stop) else {
                return Ok(None);
            };
            source?
        }
        Origin::Radio(device) => input::open_radio(device, &wanted.radio)?,
        Origin::RtlTcp(endpoint) => input::open_rtl_tcp(endpoint, &wanted.radio)?,
        Origin::Feed((format, protocol), endpoints) => {
            let name = name(format!("{format}://{}", endpoints[0]));
            input::open_feed(&name, *protocol, endpoints, start)
        }
        Origin::Port(format, endpoint) => {
            let name = name(format!("{}=listen://{endpoint}", format.0));
            input::open_port(&name, *format, endpoint, start)?
        }
        #[cfg(feature = "mqtt")]
        Origin::Broker(broker) => input::open_broker(&broker.to_string(), broker)?,
        Origin::Demo => input::open_demo(
            wanted.file.rate_hz,
            centre,
            wanted.band.unwrap_or_default(),
            wanted.mode_ac,
        ),
    };
    paths::check_distinct(&source.description.paths, written)?;
    if let Some(path) = &wanted.record {
        recorder::check(&source, path)?;
    }
    if let Stream::Samples(info, _) = &source.stream
        && let band = info.band(wanted.band)
        && !info.covers(band)
    {
        log::warn!(
            "{} MHz is outside the band around {} MHz: nothing will decode, unless a \
             converter has moved it to that centre",
            band.frequency_hz() / 1e6,
            info.centre_hz / 1e6
        );
    }
    source.description.name = name(source.description.name);
    source.description.start = start.unwrap_or(source.description.start);
    if let Some(duration) = wanted.duration {
        source = source.limited_to(duration);
    }
    Ok(Some(if wanted.realtime {
        source.paced()
    } else {
        source
    }))
}

/// A pipe can keep us waiting for ever, in calls that Ctrl-C does not interrupt.
fn open_file(
    wanted: &SourceConfig,
    path: PathBuf,
    protocol: Option<Protocol>,
    stop: &Stop,
) -> Option<Result<SourceHandle, InputError>> {
    let mut options = wanted.file.to_owned();
    options.format = match protocol {
        Some(Protocol::Beast) => Some(InputFormat::Beast),
        Some(Protocol::Avr) => Some(InputFormat::Text),
        None => options.format,
    };
    let (sender, opened) = crossbeam_channel::bounded(1);
    thread::spawn(move || sender.send(input::open_file(&path, &options)).is_ok());
    loop {
        match opened.recv_timeout(READ_TIMEOUT) {
            Ok(source) => return Some(source),
            Err(RecvTimeoutError::Timeout) if stop.load(Ordering::Relaxed) => return None,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => panic!("opening the source panicked"),
        }
    }
}

fn ready(wanted: &SourceConfig, source: SourceHandle, stop: &Stop) -> Opened {
    let band = wanted.band;
    let is_mode_s =
        |info: &SampleInfo| info.band(band) == Band::Mhz1090 && info.covers(Band::Mhz1090);
    let (wanted, stop) = (wanted.clone(), Arc::clone(stop));
    Opened {
        description: source.description.clone(),
        is_receiver: matches!(&source.stream, Stream::Samples(info, _) if is_mode_s(info)),
        is_local: wanted.origin.is_file() || matches!(source.stream, Stream::Samples(..)),
        start: Box::new(move || stage(&wanted, source, &stop)),
    }
}

fn stage(
    wanted: &SourceConfig,
    source: SourceHandle,
    stop: &Stop,
) -> anyhow::Result<Box<dyn Stage>> {
    let SourceHandle {
        description,
        stream,
    } = recorded(wanted, source, stop)?;
    Ok(match stream {
        Stream::Samples(info, source) => {
            Box::new(Samples::new(wanted, &description, info, source)?)
        }
        Stream::Frames(source) => Box::new(Frames::new(&description, source)),
    })
}

/// A radio that could not be opened, and is tried again and again.
fn awaited(wanted: &SourceConfig, name: &str, stop: &Stop) -> Opened {
    let description = Description::missing(wanted.name.as_deref().unwrap_or(name));
    let stage = Awaited {
        wanted: wanted.clone(),
        monitor: description.monitor.clone(),
        stop: Arc::clone(stop),
        since: Instant::now(),
        tried: Instant::now(),
        found: None,
    };
    Opened {
        description,
        is_receiver: wanted.band.or(wanted.radio.centre_hz.map(Band::nearest))
            != Some(Band::Mhz978),
        is_local: true,
        start: Box::new(move || Ok(Box::new(stage))),
    }
}

struct Awaited {
    wanted: SourceConfig,
    /// What the station reads, which follows the radio's own once there is one.
    monitor: Monitor,
    stop: Stop,
    since: Instant,
    tried: Instant,
    found: Option<(Box<dyn Stage>, Monitor)>,
}

impl Stage for Awaited {
    fn step(&mut self, out: &mut Batch) -> anyhow::Result<Flow> {
        if let Some((stage, monitor)) = &mut self.found {
            self.monitor.follow(monitor);
            return stage.step(out);
        }
        thread::sleep(READ_TIMEOUT);
        let mut wanted = self.wanted.clone();
        let waited = self.since.elapsed();
        wanted.duration = wanted.duration.map(|limit| limit.saturating_sub(waited));
        wanted.file.start = wanted.file.start.map(|start| start + waited);
        if wanted.duration == Some(Duration::ZERO) {
            anyhow::bail!("the radio could not be opened in the whole run");
        }
        if self.tried.elapsed() >= MISSING_RADIO_PAUSE {
            if let Ok(Some(source)) = open(&wanted, None, &[], &self.stop) {
                let monitor = source.description.monitor.clone();
                self.found = Some((stage(&wanted, source, &self.stop)?, monitor));
            }
            self.tried = Instant::now();
        }
        Ok(Flow::Idle)
    }

    fn drain(&mut self, out: &mut Batch) -> super::Messages {
        self.found
            .as_mut()
            .map(|(stage, _)| stage.drain(out))
            .unwrap_or_default()
    }
}

/// Gives each source a name of its own, for the JSON and the metrics.
fn number_namesakes(sources: &mut [Opened]) {
    let names: Vec<_> = sources
        .iter()
        .map(|source| source.description.name.clone())
        .collect();
    for (index, source) in sources.iter_mut().enumerate() {
        let earlier = names[..index]
            .iter()
            .filter(|name| **name == names[index])
            .count();
        if earlier > 0 {
            source.description.name += &format!(" ({})", earlier + 1);
        }
    }
}
