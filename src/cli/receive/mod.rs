//! The main job: a source, through the demodulator, to the outputs.
//!
//! A radio is read by a thread of its own, and each output is written by one. Between their bounded
//! queues this thread demodulates, tracks and encodes, with help from the demodulator's workers.

mod effort;
mod frames;
mod governor;
mod samples;
mod workers;

use std::time::{Duration, Instant};

use super::publish::{self, Publisher};
use super::{exit, source, stop};
use crate::demod::Effort;
use crate::geo::Site;
use crate::input::{Description, Flow, LinkState, Source, Stream};
use crate::output::Context;

const DEMODULATOR: &str = "Demodulator";
/// A replay wakes the outputs' threads no more often than this, unless their batches fill.
const REPLAY_FLUSH_PERIOD: Duration = Duration::from_millis(20);
/// Even a poor antenna hears something in this time, unless the sky is empty.
const WORRYING_SILENCE: Duration = Duration::from_secs(60);

#[derive(Debug, clap::Args)]
#[group(id = "receive_flags")]
pub(super) struct Args {
    #[command(flatten)]
    source: source::Args,

    /// Frames against CPU. A live receiver that falls behind lowers it for a while
    #[arg(
        long,
        value_name = "LEVEL",
        default_value = "normal",
        ignore_case = true
    )]
    #[arg(value_parser = effort::parser(), help_heading = DEMODULATOR)]
    effort: Effort,

    /// Threads that demodulate; the output is the same [default: one for each core, 1 at fast]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..))]
    #[arg(help_heading = DEMODULATOR)]
    threads: Option<u8>,

    #[command(flatten)]
    publish: publish::Args,
}

/// A source with all that turns it into frames.
trait Stage {
    /// Reads once, and publishes what comes of it.
    fn step(&mut self, publisher: &mut Publisher) -> anyhow::Result<Flow>;

    /// Publishes what is still held back.
    fn drain(&mut self, _publisher: &mut Publisher) {}
}

pub(super) fn run(args: &Args) -> anyhow::Result<()> {
    let outputs = args.publish.checked_paths()?;
    let position = args.publish.receiver.map(|site| site.position);
    let Some(Source {
        description,
        stream,
    }) = args.source.open(position, &outputs)?
    else {
        return Ok(());
    };
    let mut stage: Box<dyn Stage> = match stream {
        Stream::Samples(info, source) => {
            Box::new(samples::Samples::new(args, &description, info, source)?)
        }
        Stream::Frames(source) => Box::new(frames::Frames::new(&description, source)),
    };
    let context = context(args, &description);
    let has_room = !(args.publish).fills_the_terminal(context.live || context.piped);
    let mut publisher = Publisher::open(&args.publish, context, &description.paths)?;
    let progress_bar = has_room.then(|| source::ProgressBar::start(&description));

    let outcome = pump(stage.as_mut(), &description, &mut publisher);
    stage.drain(&mut publisher);
    // A radio is let go, and its bias tee turned off, before any wait for a slow reader.
    drop((stage, progress_bar));
    exit::worse(outcome, publisher.close())?;
    if publisher.heard_nothing() {
        log::warn!("nothing was decoded: {}", description.silence_advice.text());
    }
    publisher.linger();
    Ok(())
}

fn context(args: &Args, source: &Description) -> Context {
    let flags = args.publish.context();
    let own_site = source.site.map(|position| Site {
        position,
        height_m: 0.0,
    });
    Context {
        source: source.name.clone(),
        receiver: flags.receiver.or(own_site),
        live: source.live,
        replay: !source.live || (source.paced && !source.simulated),
        piped: source.piped,
        simulated: source.simulated,
        ..flags
    }
}

fn pump(
    stage: &mut dyn Stage,
    source: &Description,
    publisher: &mut Publisher,
) -> anyhow::Result<()> {
    let mut flushed = Instant::now();
    let mut worry_at = (source.live && !source.paced).then(|| flushed + WORRYING_SILENCE);
    while !stop::requested() {
        if worry_at.take_if(|at| flushed >= *at).is_some() && publisher.heard_nothing() {
            log::warn!("nothing decoded so far: {}", source.silence_advice.text());
        }
        publisher.health_mut().source_lost =
            source.monitor.health().state == LinkState::Reconnecting;
        if stage.step(publisher)? == Flow::End {
            break;
        }
        if source.live || source.piped || flushed.elapsed() >= REPLAY_FLUSH_PERIOD {
            publisher.flush()?;
            flushed = Instant::now();
        }
    }
    Ok(())
}
