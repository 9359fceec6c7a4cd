//! The running receiver: a [`Config`] in, and threads that join the sources to the outputs.
//!
//! ```text
//! source threads ──► inputs ──► merge ──► publisher ──► raw outputs
//!                                             └──► tracker ──► all other outputs
//! ```
//!
//! | module | job |
//! |---|---|
//! | `config`, `paths` | what to run, and the check that no output overwrites an input |
//! | `source` | opens each source, and reads and demodulates it on a thread of its own |
//! | `network` | multilateration, as one more source |
//! | `inputs` | takes from the sources in turn: files by time, and live ones as they come |
//! | `merge` | tells sound frames from damaged ones, and keeps one copy of each transmission |
//! | `publisher`, `ticks`, `seen` | the tracker, stream time and the counters |
//! | `database` | opens `--db-file` |
//! | `only` | picks the aircraft that `--only` names |
//! | `outputs` | opens the outputs |
//! | `report`, `progress` | `--stats`, the closing summary and the progress bar |

mod config;
mod database;
mod inputs;
mod merge;
pub(crate) mod network;
mod only;
mod outputs;
pub(crate) mod paths;
mod progress;
mod publisher;
mod report;
mod seen;
mod source;
mod ticks;

use std::io::ErrorKind;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

pub(crate) use config::{
    Config, FeedFormat, Origin, Output, SourceConfig, Tiles, Usage, WebConfig, usage,
};
pub(crate) use only::Wanted;
pub(crate) use source::{effort_name, open_alone};

use crate::geo::Site;
use crate::input::Pace;
use crate::output::{Context, Forwarding};
use inputs::Inputs;
use merge::{Merge, Receiver};
use progress::ProgressBar;
use publisher::Publisher;
use source::{Item, Opened};

/// Set when the user asks for the end.
pub(crate) type Stop = Arc<AtomicBool>;

/// A replay wakes the outputs' threads no more often than this, unless their batches fill.
const REPLAY_FLUSH_PERIOD: Duration = Duration::from_millis(20);
/// How often the sources are asked how they are doing.
const HEALTH_PERIOD: Duration = Duration::from_millis(50);
/// Even a poor antenna hears something in this time, unless the sky is empty.
const WORRYING_SILENCE: Duration = Duration::from_secs(60);
const STOP_POLL: Duration = Duration::from_millis(100);

/// Runs until the sources end, an output fails, or `stop` is set.
pub(crate) fn run(config: &Config, stop: &Stop) -> anyhow::Result<()> {
    // This takes seconds, for which an open radio would not wait.
    let database = database::open(config.db_file.as_deref())?;
    let Some(sources) = source::open_all(config, stop)? else {
        return Ok(());
    };
    let context = context(config, &sources);
    // Only now, with every source and socket open, is any file emptied.
    let fanout = outputs::open(config, &context, stop)?;
    let has_room = !outputs::fills_the_terminal(config, context.pace);
    let progress_bar = has_room.then(|| ProgressBar::start(&sources));
    let mut station = Station {
        merge: Merge::new(config, &sources, context.pace),
        publisher: Publisher::new(config, &context, fanout, database),
        inputs: Inputs::start(sources, context.pace, stop)?,
        pace: context.pace,
    };

    let pumped = station.pump();
    station.merge.finish(&mut station.publisher);
    // A radio is let go, and its bias tee turned off, before any wait for a slow reader.
    let ending = station.inputs.finish(&mut station.publisher);
    drop(progress_bar);
    worse(worse(pumped, ending.outcome), station.publisher.close())?;
    for (level, text) in ending.messages {
        log::log!(level, "{text}");
    }
    if let Some(advice) = station.silence_advice() {
        log::warn!("nothing was decoded: {advice}");
    }
    if station.publisher.outlasts_the_run() && !stop.load(Ordering::Relaxed) {
        log::info!("the replay is over; the map stays up until Ctrl-C");
        while !stop.load(Ordering::Relaxed) {
            thread::sleep(STOP_POLL);
        }
    }
    Ok(())
}

fn context(config: &Config, sources: &[Opened]) -> Context {
    let all = || sources.iter().map(|source| &source.description);
    let own_site = all().find_map(|source| source.site).map(|position| Site {
        position,
        height_m: 0.0,
    });
    let is_radio = |source: &&Opened| source.is_local && source.description.pace == Pace::Live;
    Context {
        sources: all().map(|source| source.name.clone()).collect(),
        local_sources: sources.iter().map(|source| source.is_local).collect(),
        radio: sources
            .iter()
            .find(is_radio)
            .map(|source| source.description.monitor.clone()),
        receiver: config
            .receiver
            .or(own_site)
            .filter(|_| !config.hides_receiver),
        max_range_m: config.max_range_m,
        expire: config.expire,
        pace: all().map(|source| source.pace).max().unwrap_or_default(),
        forwarding: match sources {
            [only] if !only.is_port() => Forwarding::Everything,
            _ if config.forward_mlat => Forwarding::Results,
            _ => Forwarding::Heard,
        },
        simulated: all().any(|source| source.simulated),
        multilateration: config.network.is_some(),
    }
}

struct Station {
    inputs: Inputs,
    merge: Merge,
    publisher: Publisher,
    pace: Pace,
}

impl Station {
    fn pump(&mut self) -> anyhow::Result<()> {
        let (mut flushed, mut checked) = (Instant::now(), None::<Instant>);
        let mut worry_at = (self.pace == Pace::Live).then(|| flushed + WORRYING_SILENCE);
        loop {
            if checked.is_none_or(|then| then.elapsed() >= HEALTH_PERIOD) {
                checked = Some(Instant::now());
                self.inputs.report_health(&mut self.publisher);
            }
            let (merge, publisher) = (&mut self.merge, &mut self.publisher);
            if !self
                .inputs
                .take(|from, item| take(from, item, merge, publisher))
            {
                return Ok(());
            }
            merge.release_due(publisher);
            if self.pace.is_watched() || flushed.elapsed() >= REPLAY_FLUSH_PERIOD {
                publisher.flush()?;
                flushed = Instant::now();
            }
            if worry_at.take_if(|at| flushed >= *at).is_some()
                && let Some(advice) = self.silence_advice()
            {
                log::warn!("nothing decoded so far: {advice}");
            }
        }
    }

    /// What to try, if no source has given a frame. A network explains itself.
    fn silence_advice(&mut self) -> Option<String> {
        let is_network = self.publisher.health_mut().network.is_some();
        (self.publisher.heard_nothing() && !is_network).then(|| self.inputs.silence_advice())
    }
}

fn take(from: Receiver, item: Item, merge: &mut Merge, publisher: &mut Publisher) {
    match item {
        Item::Packet(packet) => merge.push(from, packet, publisher),
        Item::Time(time) => merge.advance_to(time, publisher),
        Item::Fix(fix) => publisher.fix(&fix),
        Item::Suspicion(address, is_suspect) => publisher.set_position_suspect(address, is_suspect),
        Item::Samples(samples) => publisher.samples(from.source, &samples),
        Item::Sampling(sampling) => {
            publisher.health_mut().sources[from.source].sampling = Some(*sampling);
        }
        Item::Network(status) => publisher.health_mut().network = Some(*status),
    }
}

/// Whether the reader of a pipe has had enough, as `head` does.
pub(crate) fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let mut causes = error
        .chain()
        .filter_map(|cause| cause.downcast_ref::<std::io::Error>());
    causes.any(|cause| cause.kind() == ErrorKind::BrokenPipe)
}

/// The first failure, unless it is only a closed pipe and the second is more.
fn worse(first: anyhow::Result<()>, second: anyhow::Result<()>) -> anyhow::Result<()> {
    match &first {
        Err(error) if is_closed_pipe(error) => second.and(first),
        _ => first.and(second),
    }
}
