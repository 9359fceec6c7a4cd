//! The threads of the sources, and the order in which the station takes from them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle, Thread};
use std::time::Duration;
use std::{io, vec};

use crossbeam_channel::{Sender, TryRecvError};

use super::Stop;
use super::merge::Receiver;
use super::publisher::Publisher;
use super::source::{Batch, Item, Messages, Opened, Stage};
use crate::input::{self, Description, Flow, Pace};
use crate::time::Timestamp;

/// For each source. When they are full, the source's own buffers or TCP hold it back.
const QUEUED_BATCHES: usize = 4;
/// How long the station waits for a source before it sees to the outputs.
const IDLE_WAIT: Duration = Duration::from_millis(20);
/// Files are merged in steps of this many items.
const ITEMS_PER_STEP: usize = 4096;
/// Beside live sources, a file or a pipe is dated anew when it strays this far from the present.
const MAX_STRAY_S: f64 = 5.0;

type SourceThread = JoinHandle<anyhow::Result<Messages>>;

struct Input {
    description: Description,
    /// None once the source has ended.
    batches: Option<crossbeam_channel::Receiver<Batch>>,
    thread: Option<SourceThread>,
    client: u32,
    /// What is left of the current batch.
    items: vec::IntoIter<Item>,
    /// What to add to its times.
    shift_s: f64,
}

pub(super) struct Inputs {
    inputs: Vec<Input>,
    /// Several files are taken in order of time. Otherwise items are taken as they come.
    by_time: bool,
    has_aligned: bool,
    /// From the system's time to the stream's, in a run with a live source.
    present_shift_s: Option<f64>,
    /// Set when the station will take no more.
    halt: Stop,
    ending: Ending,
}

/// How the sources ended.
pub(super) struct Ending {
    /// The first failure.
    pub(super) outcome: anyhow::Result<()>,
    pub(super) messages: Messages,
}

impl Inputs {
    /// Starts a thread for each source. Each ends once `stop` is set.
    pub(super) fn start(sources: Vec<Opened>, pace: Pace, stop: &Stop) -> io::Result<Self> {
        let halt = Stop::default();
        let live = sources
            .iter()
            .map(|s| &s.description)
            .find(|s| !s.pace.is_replay());
        let present_shift_s = live.map(|source| source.start.seconds_since(input::now()));
        let start = |Opened {
                         description, start, ..
                     }| {
            let (sender, batches) = crossbeam_channel::bounded(QUEUED_BATCHES);
            let (flags, station) = ([stop, &halt].map(Arc::clone), thread::current());
            let read = move || read(start()?, &sender, &station, flags.each_ref().map(|f| &**f));
            Ok(Input {
                description,
                batches: Some(batches),
                thread: Some(thread::Builder::new().name("source".into()).spawn(read)?),
                client: 0,
                items: Vec::new().into_iter(),
                shift_s: 0.0,
            })
        };
        Ok(Self {
            by_time: sources.len() > 1 && pace.is_replay(),
            inputs: sources.into_iter().map(start).collect::<io::Result<_>>()?,
            has_aligned: false,
            present_shift_s,
            halt,
            ending: Ending {
                outcome: Ok(()),
                messages: Messages::new(),
            },
        })
    }

    /// Hands over some items, after a short wait if there are none. False once all have ended.
    pub(super) fn take(&mut self, mut take: impl FnMut(Receiver, Item)) -> bool {
        let was_busy = match self.by_time {
            true => self.take_by_time(&mut take),
            false => self.take_in_turn(&mut take),
        };
        let goes_on = self.inputs.iter().any(|input| input.batches.is_some());
        if goes_on && !was_busy {
            thread::park_timeout(IDLE_WAIT);
        }
        goes_on
    }

    /// One batch from each source that has one, so that a flood crowds no other source out.
    fn take_in_turn(&mut self, take: &mut impl FnMut(Receiver, Item)) -> bool {
        let mut was_busy = false;
        for source in 0..self.inputs.len() {
            if !self.refill(source) {
                continue;
            }
            was_busy = true;
            let input = &mut self.inputs[source];
            let is_recorded = input.description.pace.is_replay();
            let present = self.present_shift_s.filter(|_| is_recorded);
            let present = present.map(|shift_s| input::now().plus_seconds(shift_s));
            let client = input.client;
            for mut item in &mut input.items {
                if let (Some(present), Some(time)) = (present, item.time_mut()) {
                    let behind_s = present.seconds_since(*time);
                    if (behind_s - input.shift_s).abs() > MAX_STRAY_S {
                        input.shift_s = behind_s;
                    }
                    *time = time.plus_seconds(input.shift_s);
                }
                take(Receiver { source, client }, item);
            }
        }
        was_busy
    }

    /// The earliest items of all. Nothing is taken while some source has yet to show its next.
    fn take_by_time(&mut self, take: &mut impl FnMut(Receiver, Item)) -> bool {
        for _ in 0..ITEMS_PER_STEP {
            let mut earliest = None::<(Timestamp, usize)>;
            for source in 0..self.inputs.len() {
                match self.next_time(source, take) {
                    Some(time) if earliest.is_none_or(|(least, _)| time < least) => {
                        earliest = Some((time, source));
                    }
                    None if self.inputs[source].batches.is_some() => return false,
                    _ => {}
                }
            }
            let Some((time, source)) = earliest else {
                break;
            };
            if !std::mem::replace(&mut self.has_aligned, true) {
                self.start_undated_with_dated();
            } else if let Some(mut item) = self.inputs[source].items.next() {
                item.time_mut().into_iter().for_each(|own| *own = time);
                take(Receiver { source, client: 0 }, item);
            }
        }
        true
    }

    /// The time of a source's next item. Items without one are handed over on the way.
    fn next_time(
        &mut self,
        source: usize,
        take: &mut impl FnMut(Receiver, Item),
    ) -> Option<Timestamp> {
        while self.refill(source) {
            let input = &mut self.inputs[source];
            if let Some(time) = input.items.as_mut_slice()[0].time_mut() {
                return Some(time.plus_seconds(input.shift_s));
            }
            take(Receiver { source, client: 0 }, input.items.next()?);
        }
        None
    }

    /// Files with no date count from zero. Beside dated ones, they start with the earliest.
    fn start_undated_with_dated(&mut self) {
        let first = |input: &mut Input| input.items.as_mut_slice().first_mut()?.time_mut().copied();
        let times: Vec<_> = self.inputs.iter_mut().map(first).collect();
        let date = times
            .iter()
            .flatten()
            .filter(|&&time| time >= Timestamp::EARLIEST_DATE)
            .min();
        for (input, time) in self.inputs.iter_mut().zip(&times) {
            if let (Some(date), Some(time)) =
                (date, time.filter(|&time| time < Timestamp::EARLIEST_DATE))
            {
                input.shift_s = date.seconds_since(time);
            }
        }
    }

    /// Whether the source has an item ready.
    fn refill(&mut self, source: usize) -> bool {
        let input = &mut self.inputs[source];
        if input.items.len() > 0 {
            return true;
        }
        match input.batches.as_ref().map(|batches| batches.try_recv()) {
            Some(Ok(batch)) => {
                (input.client, input.items) = (batch.client, batch.items.into_iter());
                return true;
            }
            Some(Err(TryRecvError::Disconnected)) => self.join(source),
            _ => {}
        }
        false
    }

    fn join(&mut self, source: usize) {
        let input = &mut self.inputs[source];
        input.batches = None;
        let Some(thread) = input.thread.take() else {
            return;
        };
        let name = input.description.name.clone();
        let panicked = |_| Err(anyhow::anyhow!("the thread that reads {name} panicked"));
        match thread.join().unwrap_or_else(panicked) {
            Ok(messages) => self.ending.messages.extend(messages),
            Err(error) => {
                if self.inputs.iter().any(|other| other.batches.is_some()) {
                    log::warn!("{name} has failed, and the other sources go on: {error}");
                }
                if self.ending.outcome.is_ok() {
                    self.ending.outcome = Err(error);
                }
            }
        }
    }

    pub(super) fn report_health(&self, publisher: &mut Publisher) {
        for (input, health) in self.inputs.iter().zip(&mut publisher.health_mut().sources) {
            health.link = input.description.monitor.health();
        }
    }

    /// Ends the sources that are still running, and waits for them.
    pub(super) fn finish(&mut self, publisher: &mut Publisher) -> Ending {
        self.halt.store(true, Ordering::Relaxed);
        self.inputs
            .iter_mut()
            .for_each(|input| input.batches = None);
        (0..self.inputs.len()).for_each(|source| self.join(source));
        self.report_health(publisher);
        Ending {
            outcome: std::mem::replace(&mut self.ending.outcome, Ok(())),
            messages: std::mem::take(&mut self.ending.messages),
        }
    }

    /// What to try when nothing is heard. The first source is taken for the main one.
    pub(super) fn silence_advice(&self) -> String {
        let first = self.inputs.first();
        first
            .map(|input| input.description.silence_advice.text())
            .unwrap_or_default()
    }
}

/// A source's thread. It ends with the source, or when one of `stops` is set.
fn read(
    mut stage: Box<dyn Stage>,
    batches: &Sender<Batch>,
    station: &Thread,
    stops: [&AtomicBool; 2],
) -> anyhow::Result<Messages> {
    let send = |batch: Batch| {
        // This fails only after a halt.
        if !batch.items.is_empty() && batches.send(batch).is_ok() {
            station.unpark();
        }
    };
    let mut flow = Ok(Flow::Data);
    while flow.as_ref().is_ok_and(|&flow| flow != Flow::End)
        && !stops.iter().any(|stop| stop.load(Ordering::Relaxed))
    {
        let mut batch = Batch::default();
        flow = stage.step(&mut batch);
        send(batch);
    }
    let mut batch = Batch::default();
    let messages = stage.drain(&mut batch);
    send(batch);
    flow.map(|_| messages)
}
