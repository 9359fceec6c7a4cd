//! The radio's own thread: it reads, tends the gain, and gets the radio back when it goes away.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
use num_complex::Complex32;

use super::auto_gain::AutoGain;
use super::{Opener, Reading, Tuned, Tuner};
use crate::input::connection::RETRY_INTERVAL;
use crate::input::source::READ_TIMEOUT;
use crate::input::{LinkState, Monitor, SampleInfo};

/// An unplugged dongle shows only as time-outs. This many, over [`STALL_LIMIT`], mean it has gone.
/// Counting them keeps a hold-up of this process from looking like one of the radio.
const STALL_READS: u32 = 10;
const STALL_LIMIT: Duration = Duration::from_secs(2);
/// No crystal is this fast, so a server that sends faster is playing a file, and can wait.
const FASTEST_CRYSTAL: f64 = 1.001;
/// Overflows come in runs, and a warning for each would fill the log.
const WARNING_INTERVAL: Duration = Duration::from_secs(60);

/// The samples of one read.
pub(super) struct Packet {
    pub(super) samples: Vec<Complex32>,
    pub(super) arrived: Instant,
    /// Samples before these for which the queue had no room.
    pub(super) dropped: u64,
    /// An unknown number of samples is missing before these.
    pub(super) after_break: bool,
}

/// The sending end of the queue, which is bounded by the samples that its buffers can hold.
pub(super) struct Queue {
    pub(super) packets: Sender<Packet>,
    pub(super) spare_buffers: Receiver<Vec<Complex32>>,
    pub(super) waiting_samples: Arc<AtomicUsize>,
    pub(super) max_samples: usize,
}

pub(super) struct Keeper {
    pub(super) name: String,
    pub(super) info: SampleInfo,
    pub(super) open: Opener,
    pub(super) auto_gain: Option<AutoGain>,
    pub(super) queue: Queue,
    pub(super) monitor: Monitor,
    pub(super) stop: Arc<AtomicBool>,
    pub(super) last_warning: Option<Instant>,
}

impl Keeper {
    /// Runs until it is told to stop. The radio is closed by the time the queue is.
    pub(super) fn run(mut self, mut tuner: Box<dyn Tuner>) {
        let mut after_break = false;
        while let Err(problem) = self.receive(tuner.as_mut(), after_break) {
            log::warn!(
                "lost {}: {problem}; trying to reopen it every second",
                self.name
            );
            self.monitor
                .update_health(|health| health.state = LinkState::Reconnecting);
            drop(tuner);
            match self.reopen() {
                Some(reopened) => tuner = reopened,
                None => return,
            }
            after_break = true;
        }
    }

    fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    fn receive(&mut self, tuner: &mut dyn Tuner, mut after_break: bool) -> Result<(), String> {
        let opened = Instant::now();
        let (mut heard, mut empty_reads) = (opened, 0);
        let (mut received, mut dropped) = (0, 0);
        let mut samples = Vec::new();
        while !self.is_stopped() {
            match tuner.read(&mut samples)? {
                Reading::Samples => (heard, empty_reads) = (Instant::now(), 0),
                Reading::Nothing => empty_reads += 1,
                #[cfg(any(feature = "soapy", test))]
                Reading::Overflow => {
                    self.note_overflow();
                    (after_break, empty_reads) = (true, empty_reads + 1);
                }
            }
            if empty_reads >= STALL_READS && heard.elapsed() >= STALL_LIMIT {
                return Err(format!("no samples came for {} s", STALL_LIMIT.as_secs()));
            }
            if empty_reads > 0 {
                continue;
            }
            self.tend_gain(tuner, &samples);
            received += samples.len() as u64;
            let earliest_s = received as f64 / (self.info.rate_hz * FASTEST_CRYSTAL);
            let arrived = heard.max(opened + Duration::from_secs_f64(earliest_s));
            if !self.wait_for_room(arrived) {
                if dropped == 0 {
                    self.note_overflow();
                }
                dropped += samples.len() as u64;
                continue;
            }
            let spare = self.queue.spare_buffers.try_recv().unwrap_or_default();
            self.send(Packet {
                samples: std::mem::replace(&mut samples, spare),
                arrived,
                dropped: std::mem::take(&mut dropped),
                after_break: std::mem::take(&mut after_break),
            });
        }
        Ok(())
    }

    /// A real radio's samples are due as they arrive, so it is never kept waiting.
    fn wait_for_room(&self, due: Instant) -> bool {
        while self.queue.waiting_samples.load(Ordering::Relaxed) >= self.queue.max_samples {
            if Instant::now() >= due || self.is_stopped() {
                return false;
            }
            thread::sleep(READ_TIMEOUT / 10);
        }
        true
    }

    fn send(&self, packet: Packet) {
        self.queue
            .waiting_samples
            .fetch_add(packet.samples.capacity(), Ordering::Relaxed);
        // This fails only once the reader has gone, and it says stop before it goes.
        self.queue.packets.send(packet).ok();
    }

    fn note_overflow(&mut self) {
        self.monitor.update_health(|health| health.overflows += 1);
        if self
            .last_warning
            .is_none_or(|last| last.elapsed() >= WARNING_INTERVAL)
        {
            self.last_warning = Some(Instant::now());
            log::warn!(
                "{}: samples were lost to an overflow ({} so far); if it goes on, try a lower \
                 --effort or --rate, or another USB port",
                self.name,
                self.monitor.health().overflows
            );
        }
    }

    fn tend_gain(&mut self, tuner: &mut dyn Tuner, samples: &[Complex32]) {
        if let Some(gain_db) = self
            .auto_gain
            .as_mut()
            .and_then(|auto| auto.observe(samples))
        {
            match tuner.set_gain(gain_db) {
                Ok(()) => log::info!("{}: gain {gain_db:.1} dB (auto)", self.name),
                Err(problem) => log::warn!("{}: cannot set the gain: {problem}", self.name),
            }
            self.monitor
                .update_health(|health| health.gain_db = Some(gain_db));
        }
    }

    /// `None` if it is told to stop first.
    fn reopen(&mut self) -> Option<Box<dyn Tuner>> {
        let mut last_problem = String::new();
        loop {
            let next_attempt = Instant::now() + RETRY_INTERVAL;
            while Instant::now() < next_attempt {
                if self.is_stopped() {
                    return None;
                }
                thread::sleep(READ_TIMEOUT);
            }
            match (self.open)().and_then(|tuned| self.as_before(tuned)) {
                Ok(tuner) => {
                    log::info!("reopened {}", self.name);
                    self.monitor.update_health(|health| {
                        health.state = LinkState::Receiving;
                        health.reconnections += 1;
                    });
                    return Some(tuner);
                }
                Err(problem) if problem != last_problem => {
                    log::warn!("cannot reopen {} yet: {problem}", self.name);
                    last_problem = problem;
                }
                Err(_) => {}
            }
        }
    }

    fn as_before(&self, mut tuned: Tuned) -> Result<Box<dyn Tuner>, String> {
        if tuned.info.rate_hz != self.info.rate_hz {
            return Err(format!(
                "{} has another sample rate; restart to use it",
                tuned.label
            ));
        }
        if let Some(auto) = &self.auto_gain {
            tuned.tuner.set_gain(auto.gain_db())?;
        }
        Ok(tuned.tuner)
    }
}
