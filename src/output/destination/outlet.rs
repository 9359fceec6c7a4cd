//! A bounded queue of records, and the thread that writes them.

use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::POLL_PERIOD;
use crate::net::explain;
use crate::output::Records;

/// Records are sent once this many bytes have gathered, or at a flush. One batch fills a replay's
/// queue, so that batches change hands without being copied.
pub(in crate::output) const BATCH_BYTES: usize = 256 << 10;
/// Ten seconds of JSON from a very busy sky.
const LIVE_QUEUE_BYTES: usize = 4 << 20;
/// How long a slow reader is waited for after Ctrl-C, or at the end of a live run.
pub(in crate::output) const LAST_WAIT: Duration = Duration::from_millis(1500);

/// What to do when the reader is slower than the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::output) enum Pressure {
    /// Hold the source back, and lose nothing.
    Wait,
    /// The sky does not wait, so records are left out.
    Drop,
}

/// The far end of an [`Outlet`]. It runs on the outlet's thread, and may block.
pub(in crate::output) trait Sink: Send {
    /// Takes some records, or none when [`Sink::patience`] has run out. An error ends the run.
    fn deliver(&mut self, records: &Records) -> io::Result<()>;

    /// The longest time until the next call of [`Sink::deliver`].
    fn patience(&self) -> Duration {
        Duration::from_secs(3600)
    }

    /// Sends whatever is still held.
    fn close(&mut self) {}
}

/// The receiver's end of a destination.
pub(in crate::output) struct Outlet {
    name: String,
    queue: Arc<Queue>,
    pressure: Pressure,
    stop: Arc<AtomicBool>,
    /// Set once the wait for the reader has an end.
    deadline: Option<Instant>,
    dropped_records: usize,
}

#[derive(Default)]
struct Queue {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    records: Records,
    closing: bool,
    ended: bool,
    failure: Option<io::Error>,
}

impl Outlet {
    pub(in crate::output) fn start(
        mut sink: Box<dyn Sink>,
        name: String,
        pressure: Pressure,
        stop: Arc<AtomicBool>,
    ) -> io::Result<Self> {
        let queue = Arc::<Queue>::default();
        let far_end = Arc::clone(&queue);
        thread::Builder::new()
            .name("output".into())
            .spawn(move || {
                let queue = &far_end;
                let write = AssertUnwindSafe(move || queue.drain_into(sink.as_mut()).err());
                let failure = panic::catch_unwind(write)
                    .unwrap_or_else(|_| Some(io::Error::other("its thread panicked")));
                let mut state = far_end.lock();
                (state.ended, state.failure) = (true, failure);
                far_end.changed.notify_all();
            })?;
        Ok(Self {
            name,
            queue,
            pressure,
            stop,
            deadline: None,
            dropped_records: 0,
        })
    }

    /// Takes the records, or reports that an earlier write failed.
    pub(in crate::output) fn send(&mut self, records: &mut Records) -> io::Result<()> {
        let queue = Arc::clone(&self.queue);
        let is_full = |state: &State, limit| state.records.bytes().len() >= limit;
        let (mut state, limit) = match self.pressure {
            Pressure::Drop => (queue.lock(), LIVE_QUEUE_BYTES),
            Pressure::Wait => {
                let state = self.wait_while(&queue, |state| is_full(state, BATCH_BYTES));
                (state, BATCH_BYTES)
            }
        };
        if state.ended {
            records.clear();
            return self.check(&mut state);
        }
        if is_full(&state, limit) {
            self.leave_out(records);
        } else if !records.bytes().is_empty() {
            state.records.append(records);
            drop(state);
            queue.changed.notify_all();
        }
        Ok(())
    }

    /// Tells the thread to write what is left and end.
    pub(in crate::output) fn begin_closing(&mut self) {
        self.queue.lock().closing = true;
        self.queue.changed.notify_all();
        if self.pressure == Pressure::Drop || self.stop.load(Ordering::Relaxed) {
            self.deadline.get_or_insert(Instant::now() + LAST_WAIT);
        }
    }

    /// Waits until all is written.
    pub(in crate::output) fn close(mut self) -> io::Result<()> {
        self.begin_closing();
        let queue = Arc::clone(&self.queue);
        let mut state = self.wait_while(&queue, |_| true);
        self.dropped_records += state.records.iter().count();
        if self.dropped_records > 0 && state.failure.is_none() {
            let (name, count) = (&self.name, self.dropped_records);
            log::warn!("{name} was too slow, and missed at least {count} records");
        }
        self.check(&mut state)
    }

    /// Waits while the thread runs and `is_busy` holds, but not past the deadline.
    fn wait_while<'a>(
        &mut self,
        queue: &'a Queue,
        is_busy: impl Fn(&State) -> bool,
    ) -> MutexGuard<'a, State> {
        let mut state = queue.lock();
        while !state.ended && is_busy(&state) {
            if self.stop.load(Ordering::Relaxed) {
                self.deadline.get_or_insert(Instant::now() + LAST_WAIT);
            }
            if self.deadline.is_some_and(|end| Instant::now() > end) {
                break;
            }
            state = queue.wait(state, POLL_PERIOD);
        }
        state
    }

    fn check(&self, state: &mut State) -> io::Result<()> {
        match state.failure.take() {
            Some(cause) => {
                state.records.clear();
                Err(explain(&format!("write to {}", self.name), &cause))
            }
            None => Ok(()),
        }
    }

    fn leave_out(&mut self, records: &mut Records) {
        let count = records.iter().count();
        if self.dropped_records == 0 && count > 0 {
            log::warn!("{} does not keep up; leaving records out", self.name);
        }
        self.dropped_records += count;
        records.clear();
    }
}

impl Queue {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait<'a>(&self, state: MutexGuard<'a, State>, limit: Duration) -> MutexGuard<'a, State> {
        let woken = self.changed.wait_timeout(state, limit);
        woken.unwrap_or_else(PoisonError::into_inner).0
    }

    fn drain_into(&self, sink: &mut dyn Sink) -> io::Result<()> {
        let mut records = Records::default();
        loop {
            let mut state = self.lock();
            if state.records.bytes().is_empty() && !state.closing {
                state = self.wait(state, sink.patience());
            }
            records.append(&mut state.records);
            let closing = state.closing;
            drop(state);
            self.changed.notify_all();
            sink.deliver(&records)?;
            records.clear();
            if closing {
                sink.close();
                return Ok(());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crossbeam_channel::{Receiver, Sender, bounded};

    use super::*;

    /// Blocks until the test takes each delivery.
    struct Handover(Sender<Vec<u8>>);

    impl Sink for Handover {
        fn deliver(&mut self, records: &Records) -> io::Result<()> {
            let sent = self.0.send(records.bytes().to_vec());
            sent.map_err(|_| io::ErrorKind::StorageFull.into())
        }
    }

    const RECORD_BYTES: usize = 64 << 10;
    const RECORDS: u8 = 200;

    fn outlet(pressure: Pressure) -> (Outlet, Receiver<Vec<u8>>) {
        let (sender, deliveries) = bounded(0);
        let sink = Box::new(Handover(sender));
        let outlet = Outlet::start(sink, "test".into(), pressure, Arc::default());
        (outlet.unwrap(), deliveries)
    }

    fn send_all(outlet: &mut Outlet) -> io::Result<()> {
        (0..RECORDS).try_for_each(|number| {
            let mut records = Records::default();
            records.push(|out| out.resize(RECORD_BYTES, number));
            outlet.send(&mut records)
        })
    }

    #[test]
    fn a_replay_waits_and_loses_nothing() {
        let (mut outlet, deliveries) = outlet(Pressure::Wait);
        let writer = thread::spawn(move || send_all(&mut outlet).and(outlet.close()));
        let bytes = deliveries.iter().collect::<Vec<_>>().concat();
        assert!(bytes.into_iter().step_by(RECORD_BYTES).eq(0..RECORDS));
        writer.join().unwrap().unwrap();
    }

    #[test]
    fn a_live_source_never_waits_and_its_queue_is_bounded() {
        let (mut outlet, _never_read) = outlet(Pressure::Drop);
        send_all(&mut outlet).unwrap();
        let kept = usize::from(RECORDS) - outlet.dropped_records;
        assert!(kept * RECORD_BYTES <= 2 * LIVE_QUEUE_BYTES, "{kept}");
    }

    #[test]
    fn a_panic_in_the_thread_fails_the_run_and_does_not_hang_it() {
        struct Faulty;
        impl Sink for Faulty {
            fn deliver(&mut self, _: &Records) -> io::Result<()> {
                panic!("a fault in a sink");
            }
        }
        let outlet = Outlet::start(
            Box::new(Faulty),
            "test".into(),
            Pressure::Wait,
            Arc::default(),
        );
        let error = send_all(&mut outlet.unwrap()).unwrap_err().to_string();
        assert!(error.contains("panicked"), "{error}");
    }

    #[test]
    fn a_failed_write_is_reported_with_advice() {
        let (mut outlet, _) = outlet(Pressure::Wait);
        let error = send_all(&mut outlet).unwrap_err().to_string();
        assert!(error.contains("the disk is full"), "{error}");
    }
}
