//! The radio's own thread: it reads, steers the gain, and reopens the radio when it goes away.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
use num_complex::Complex32;

use super::auto_gain::AutoGain;
use super::gain::GainLevel;
use super::rate_check::RateCheck;
use super::{Gain, Opener, ReadOutcome, Tuned, Tuner};
use crate::input::source::READ_TIMEOUT;
use crate::input::{Description, LinkState, Monitor, SampleInfo};
use crate::net::RETRY_INTERVAL;

/// An unplugged dongle shows only as time-outs. This many, over [`STALL_LIMIT`], mean it has gone.
/// Counting them keeps a hold-up of this process from looking like one of the radio.
const STALL_READS: u32 = 10;
const STALL_LIMIT: Duration = Duration::from_secs(2);
/// How often to try a radio that cannot come back from being unplugged. It may only have stalled.
const ATTEMPTS_BEFORE_RESTART: u32 = 3;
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

pub(super) struct Reconnector {
    name: String,
    info: SampleInfo,
    may_run_ahead: bool,
    needs_restart: bool,
    open: Opener,
    /// The gain that was asked for while running, which outranks the one that `open` sets.
    requested_gain: Option<Gain>,
    auto_gain: Option<AutoGain>,
    queue: Queue,
    monitor: Monitor,
    stop: Arc<AtomicBool>,
    last_warning: Option<Instant>,
}

/// Why a radio is not being read any more.
enum Failure {
    /// It may come back.
    Lost(String),
    /// Opening it again would not help.
    Unusable(String),
}

impl Reconnector {
    pub(super) fn new(
        description: &Description,
        tuned: &Tuned,
        open: Opener,
        is_auto: bool,
        queue: Queue,
        stop: Arc<AtomicBool>,
    ) -> Self {
        let monitor = description.monitor.clone();
        monitor.update_health(|health| health.gain_db = Some(tuned.gain.db));
        Self {
            name: description.name.clone(),
            info: tuned.info,
            may_run_ahead: tuned.may_run_ahead,
            needs_restart: tuned.needs_restart,
            open,
            requested_gain: None,
            auto_gain: is_auto.then(|| AutoGain::new(&tuned.info, &tuned.gain)),
            queue,
            monitor,
            stop,
            last_warning: None,
        }
    }

    /// Runs until it is told to stop, or the radio is of no more use. The radio is closed by the
    /// time the queue is.
    pub(super) fn run(mut self, mut tuner: Box<dyn Tuner>) -> Result<(), String> {
        let mut after_break = false;
        loop {
            match self.receive(tuner.as_mut(), after_break) {
                Ok(()) => return Ok(()),
                Err(Failure::Unusable(problem)) => return Err(problem),
                Err(Failure::Lost(problem)) => log::warn!(
                    "lost {}: {problem}; trying to reopen it every second",
                    self.name
                ),
            }
            self.monitor
                .update_health(|health| health.state = LinkState::Reconnecting);
            drop(tuner);
            match self.reopen()? {
                Some(reopened) => tuner = reopened,
                None => return Ok(()),
            }
            after_break = true;
        }
    }

    fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    fn receive(&mut self, tuner: &mut dyn Tuner, mut after_break: bool) -> Result<(), Failure> {
        let opened = Instant::now();
        let (mut heard, mut empty_reads) = (opened, 0);
        let (mut rate_check, mut dropped) = (RateCheck::new(self.info.rate_hz), 0);
        let mut samples = Vec::new();
        while !self.is_stopped() {
            match tuner.read(&mut samples).map_err(Failure::Lost)? {
                ReadOutcome::Samples => (heard, empty_reads) = (Instant::now(), 0),
                ReadOutcome::Nothing => empty_reads += 1,
                #[cfg(any(feature = "soapy", test))]
                ReadOutcome::Overflow => {
                    self.note_overflow();
                    rate_check.note_overflow(opened.elapsed().as_secs_f64());
                    (after_break, empty_reads) = (true, empty_reads + 1);
                }
            }
            if empty_reads >= STALL_READS && heard.elapsed() >= STALL_LIMIT {
                let problem = format!("no samples came for {} s", STALL_LIMIT.as_secs());
                return Err(Failure::Lost(problem));
            }
            if empty_reads > 0 {
                continue;
            }
            self.steer_gain(tuner, &samples);
            let earliest_s = rate_check.count(samples.len());
            self.check_rate(&mut rate_check, (heard - opened).as_secs_f64())?;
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

    fn check_rate(&self, check: &mut RateCheck, now_s: f64) -> Result<(), Failure> {
        if let Some(shortfall) = check.shortfall(now_s) {
            log::warn!("{}: {shortfall}", self.name);
        }
        match check.excess(now_s) {
            Some(excess) if !self.may_run_ahead => Err(Failure::Unusable(excess)),
            _ => Ok(()),
        }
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

    fn steer_gain(&mut self, tuner: &mut dyn Tuner, samples: &[Complex32]) {
        if let Some(gain) = self.monitor.take_gain_request() {
            return self.obey(tuner, gain);
        }
        let auto_gain = self.auto_gain.as_mut();
        if let Some(gain_db) = auto_gain.and_then(|auto| auto.observe(samples)) {
            self.report_gain(tuner.adjust_gain(gain_db));
        }
    }

    /// A gain that the radio refuses changes nothing.
    fn obey(&mut self, tuner: &mut dyn Tuner, gain: Gain) {
        let mut warnings = Vec::new();
        let outcome = tuner.set_gain(&gain, &mut warnings);
        if let Ok(level) = &outcome {
            self.auto_gain = (gain == Gain::Auto).then(|| AutoGain::new(&self.info, level));
            self.requested_gain = Some(gain);
        }
        for warning in warnings {
            log::warn!("{}: {warning}", self.name);
        }
        self.report_gain(outcome);
    }

    fn report_gain(&self, outcome: Result<GainLevel, String>) {
        match outcome {
            Ok(level) if self.monitor.health().gain_db == Some(level.db) => {}
            Ok(level) => {
                let how = self.auto_gain.as_ref().map_or("", |_| " (auto)");
                log::info!("{}: {level}{how}", self.name);
                self.monitor
                    .update_health(|health| health.gain_db = Some(level.db));
            }
            Err(problem) => log::warn!("{}: cannot set the gain: {problem}", self.name),
        }
    }

    /// `None` if it is told to stop first.
    fn reopen(&mut self) -> Result<Option<Box<dyn Tuner>>, String> {
        let (mut last_problem, mut attempts) = (String::new(), 0u32);
        loop {
            if self.needs_restart && attempts == ATTEMPTS_BEFORE_RESTART {
                return Err(
                    "its driver cannot find it again after it was unplugged. Start \
                    adsbrx again; the adsbrx service does so by itself"
                        .to_owned(),
                );
            }
            attempts = attempts.saturating_add(1);
            let next_attempt = Instant::now() + RETRY_INTERVAL;
            while Instant::now() < next_attempt {
                if self.is_stopped() {
                    return Ok(None);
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
                    return Ok(Some(tuner));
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
        if let Some(gain) = &self.requested_gain {
            tuned.tuner.set_gain(gain, &mut Vec::new())?;
        }
        if let Some(auto) = &self.auto_gain {
            tuned.tuner.adjust_gain(auto.gain_db())?;
        }
        Ok(tuned.tuner)
    }
}
