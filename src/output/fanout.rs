//! One stream of events to all the outputs of a run.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::destination::{BATCH_BYTES, Outlet};
use super::{Destination, Encoder, Event, Observer, Records};

/// A destination with the formats that are written to it.
struct Channel {
    encoders: Vec<Box<dyn Encoder>>,
    records: Records,
    outlet: Outlet,
}

#[derive(Default)]
pub(crate) struct Fanout {
    channels: Vec<Channel>,
    observers: Vec<Box<dyn Observer>>,
    failure: Option<io::Error>,
}

impl Fanout {
    /// Opens `destination` for encoders whose records are all framed like those of its format.
    pub(crate) fn add_channel(
        &mut self,
        destination: &Destination<'_>,
        encoders: Vec<Box<dyn Encoder>>,
        stop: &Arc<AtomicBool>,
    ) -> io::Result<()> {
        self.channels.push(Channel {
            encoders,
            records: Records::default(),
            outlet: destination.open(stop)?,
        });
        Ok(())
    }

    pub(crate) fn add_observer(&mut self, observer: Box<dyn Observer>) {
        self.observers.push(observer);
    }

    /// A failure waits for the next flush, so that the other outputs lose nothing by it.
    #[inline(always)]
    pub(crate) fn emit(&mut self, event: Event<'_>) {
        for channel in &mut self.channels {
            for encoder in &mut channel.encoders {
                encoder.encode(event, &mut channel.records);
            }
            if channel.records.bytes().len() >= BATCH_BYTES {
                keep_worst(&mut self.failure, channel.outlet.send(&mut channel.records));
            }
        }
        self.show(event);
    }

    /// Gives the event to the observers alone.
    #[inline(always)]
    pub(crate) fn show(&mut self, event: Event<'_>) {
        for observer in &mut self.observers {
            keep_worst(&mut self.failure, observer.observe(event));
        }
    }

    /// Sends all records on their way, and reports any failure since the last call.
    pub(crate) fn flush(&mut self) -> io::Result<()> {
        self.send_all();
        self.failure.take().map_or(Ok(()), Err)
    }

    /// Waits until all is written. The observers live on, as one may outlast the run.
    pub(crate) fn close(&mut self) -> io::Result<()> {
        self.send_all();
        for channel in &mut self.channels {
            channel.outlet.begin_closing();
        }
        for channel in self.channels.drain(..) {
            keep_worst(&mut self.failure, channel.outlet.close());
        }
        for observer in &mut self.observers {
            keep_worst(&mut self.failure, observer.finish());
        }
        self.flush()
    }

    pub(crate) fn outlasts_the_run(&self) -> bool {
        (self.observers.iter()).any(|observer| observer.outlasts_the_run())
    }

    fn send_all(&mut self) {
        for channel in &mut self.channels {
            keep_worst(&mut self.failure, channel.outlet.send(&mut channel.records));
        }
    }
}

/// Keeps the first failure, unless it is only a closed pipe.
fn keep_worst(kept: &mut Option<io::Error>, outcome: io::Result<()>) {
    let is_mild = |error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe;
    if outcome.is_err() && kept.as_ref().is_none_or(is_mild) {
        *kept = outcome.err();
    }
}
