//! The reading end of a radio: its packets as blocks, and its breaks as gaps of known length.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crossbeam_channel::{RecvTimeoutError, Sender};
use num_complex::Complex32;

use super::clock::SampleClock;
use super::reconnector::{Packet, Queue, Reconnector};
use super::{Gain, Opener, RadioSettings, Tuned};
use crate::input::source::{READ_TIMEOUT, now};
use crate::input::{
    BLOCK_SAMPLES, Description, Flow, InputError, LinkState, Monitor, SampleSource,
};
use crate::time::Timestamp;

/// 64 MiB, or 3.5 s at 2.4 MS/s. The memory is taken only while the reader is behind.
const MAX_QUEUED_SAMPLES: usize = 8 << 20;
const SPARE_BUFFERS: usize = 4;
/// While a radio is away its clock stays this far back, as its first samples will be that old.
const OUTAGE_LAG_S: f64 = 0.5;
/// How long a driver may take to close.
const CLOSE_TIMEOUT: Duration = Duration::from_secs(2);

pub(super) struct Receiver {
    name: String,
    packets: crossbeam_channel::Receiver<Packet>,
    spare_buffers: Sender<Vec<Complex32>>,
    waiting_samples: Arc<AtomicUsize>,
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<Result<(), String>>>,
    monitor: Monitor,
    clock: SampleClock,
    /// The start of the stream, by the monotonic clock and by the system's.
    start: (Instant, Timestamp),
    /// The last packet's samples, and how many of them have been handed on.
    samples: Vec<Complex32>,
    taken: usize,
}

impl Receiver {
    pub(super) fn start(
        description: &Description,
        tuned: Tuned,
        open: Opener,
        settings: &RadioSettings,
    ) -> Self {
        let (sender, packets) = crossbeam_channel::unbounded();
        let (spare_sender, spare_buffers) = crossbeam_channel::bounded(SPARE_BUFFERS);
        let (waiting_samples, stop) = (Arc::default(), Arc::default());
        let queue = Queue {
            packets: sender,
            spare_buffers,
            waiting_samples: Arc::clone(&waiting_samples),
            max_samples: MAX_QUEUED_SAMPLES,
        };
        let is_auto = settings.gain == Some(Gain::Auto);
        let reconnector =
            Reconnector::new(description, &tuned, open, is_auto, queue, Arc::clone(&stop));
        Self {
            name: description.name.clone(),
            packets,
            spare_buffers: spare_sender,
            waiting_samples,
            stop,
            monitor: description.monitor.clone(),
            clock: SampleClock::new(tuned.info.rate_hz),
            start: (Instant::now(), description.start),
            samples: Vec::new(),
            taken: 0,
            thread: Some(thread::spawn(move || reconnector.run(tuned.tuner))),
        }
    }

    /// Why the radio's thread has ended.
    fn failure(&mut self) -> InputError {
        match self.thread.take().map(JoinHandle::join) {
            Some(Ok(Err(problem))) => InputError::unusable(&self.name, problem),
            _ => InputError::unusable(&self.name, "its thread has failed"),
        }
    }

    fn seconds(&self, instant: Instant) -> f64 {
        instant.duration_since(self.start.0).as_secs_f64()
    }

    /// Makes `packet` the one to hand on, and tells how many samples are missing before it.
    fn accept(&mut self, packet: Packet) -> u64 {
        self.waiting_samples
            .fetch_sub(packet.samples.capacity(), Ordering::Relaxed);
        let counted = packet.dropped + packet.samples.len() as u64;
        let arrived_s = self.seconds(packet.arrived);
        let mut lost = packet.dropped;
        if packet.after_break {
            lost += self.clock.count_missing(counted, arrived_s);
        }
        self.clock.count(counted, arrived_s);
        let now_s = self.seconds(Instant::now());
        let offset_s = self.clock.steer(now_s, now().seconds_since(self.start.1));
        self.monitor.update_health(|health| {
            health.backlog_s = (now_s - arrived_s).max(0.0);
            health.clock_offset_s = offset_s;
        });
        // A buffer that is not needed is freed.
        let used = std::mem::replace(&mut self.samples, packet.samples);
        self.spare_buffers.try_send(used).ok();
        self.taken = 0;
        lost
    }

    /// Time runs on while the radio is away, so that tracks age and `--duration` ends.
    fn while_silent(&mut self) -> Flow {
        if self.monitor.health().state == LinkState::Receiving {
            return Flow::Idle;
        }
        match self
            .clock
            .count_missing(0, self.seconds(Instant::now()) - OUTAGE_LAG_S)
        {
            0 => Flow::Idle,
            lost => Flow::Gap(lost),
        }
    }
}

impl SampleSource for Receiver {
    fn read(&mut self, block: &mut Vec<Complex32>) -> Result<Flow, InputError> {
        if self.taken == self.samples.len() {
            match self.packets.recv_timeout(READ_TIMEOUT) {
                Ok(packet) => {
                    if let lost @ 1.. = self.accept(packet) {
                        return Ok(Flow::Gap(lost));
                    }
                }
                Err(RecvTimeoutError::Timeout) => return Ok(self.while_silent()),
                Err(RecvTimeoutError::Disconnected) => return Err(self.failure()),
            }
        }
        let end = self.samples.len().min(self.taken + BLOCK_SAMPLES);
        block.extend_from_slice(&self.samples[self.taken..end]);
        self.taken = end;
        Ok(Flow::Data)
    }
}

impl Drop for Receiver {
    /// Waits for the radio to close, which is when its bias tee goes off.
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
        let deadline = Instant::now() + CLOSE_TIMEOUT;
        while self.packets.recv_deadline(deadline).is_ok() {}
    }
}

#[cfg(test)]
mod tests {
    use super::super::{GainLevel, ReadOutcome, Tuner};
    use super::*;
    use crate::input::SampleInfo;
    use crate::input::iq::SampleFormat;

    /// Gives a packet of 65,536 samples for each `Samples` that it is sent.
    struct Scripted(crossbeam_channel::Receiver<ReadOutcome>);

    const PACKET: usize = 1 << 16;
    const NO_GAIN: GainLevel = GainLevel {
        db: 0.0,
        range_db: 0.0..=0.0,
        stages: String::new(),
    };

    impl Tuner for Scripted {
        fn read(&mut self, samples: &mut Vec<Complex32>) -> Result<ReadOutcome, String> {
            samples.resize(PACKET, Complex32::ZERO);
            self.0.recv().map_err(|_| "the script has ended".to_owned())
        }

        fn set_gain(&mut self, gain: &Gain, _: &mut Vec<String>) -> Result<GainLevel, String> {
            match gain {
                &Gain::Overall(db @ 0.0..) => Ok(GainLevel { db, ..NO_GAIN }),
                _ => Err("out of range".to_owned()),
            }
        }

        fn adjust_gain(&mut self, _: f64) -> Result<GainLevel, String> {
            Ok(NO_GAIN)
        }
    }

    /// The script has no buffer, so a send returns once the reading before it has been dealt with.
    fn scripted(rate_hz: f64) -> (Sender<ReadOutcome>, Receiver) {
        let (script, readings) = crossbeam_channel::bounded(0);
        let tuned = Tuned {
            tuner: Box::new(Scripted(readings)),
            label: String::new(),
            info: SampleInfo {
                rate_hz,
                centre_hz: 1090e6,
                format: SampleFormat::Cu8,
            },
            gain: NO_GAIN,
            may_run_ahead: true,
            needs_restart: false,
            warnings: Vec::new(),
        };
        let open = Box::new(|| Err("still away".to_owned()));
        (
            script,
            Receiver::start(
                &Description::live("radio", ""),
                tuned,
                open,
                &RadioSettings::default(),
            ),
        )
    }

    /// The samples and the lost samples up to the next silence.
    fn drain(receiver: &mut Receiver) -> (usize, u64) {
        let (mut block, mut samples, mut lost) = (Vec::new(), 0, 0);
        loop {
            block.clear();
            match receiver.read(&mut block).unwrap() {
                Flow::Data => samples += block.len(),
                Flow::Gap(gap) => lost += gap,
                _ => return (samples, lost),
            }
        }
    }

    #[test]
    fn a_full_queue_drops_samples_and_counts_each_one() {
        let (script, mut receiver) = scripted(1e15);
        let play = |packets| {
            (0..packets).for_each(|_| script.send(ReadOutcome::Samples).unwrap());
            script.send(ReadOutcome::Nothing).unwrap();
        };
        play(MAX_QUEUED_SAMPLES / PACKET + 5);
        assert_eq!(drain(&mut receiver), (MAX_QUEUED_SAMPLES, 0));
        play(1);
        assert_eq!(drain(&mut receiver), (PACKET, 5 * PACKET as u64));
        assert_eq!(receiver.monitor.health().overflows, 1);
        drop(script);
    }

    #[test]
    fn a_gain_that_is_asked_for_while_running_is_set_unless_it_is_refused() {
        let (script, receiver) = scripted(1e15);
        for wanted_db in [30.0, -10.0] {
            receiver.monitor.request_gain(Gain::Overall(wanted_db));
            script.send(ReadOutcome::Samples).unwrap();
            script.send(ReadOutcome::Nothing).unwrap();
            assert_eq!(receiver.monitor.health().gain_db, Some(30.0));
        }
        drop(script);
    }

    #[test]
    fn an_overflow_becomes_a_gap_as_long_as_it_lasted() {
        let started = Instant::now();
        let (script, mut receiver) = scripted(20e6);
        script.send(ReadOutcome::Samples).unwrap();
        script.send(ReadOutcome::Overflow).unwrap();
        thread::sleep(Duration::from_millis(300));
        script.send(ReadOutcome::Samples).unwrap();
        script.send(ReadOutcome::Nothing).unwrap();
        let longest_s = started.elapsed().as_secs_f64();
        let (samples, lost) = drain(&mut receiver);
        assert_eq!(
            (samples, receiver.monitor.health().overflows),
            (2 * PACKET, 1)
        );
        assert!((0.29..longest_s).contains(&(lost as f64 / 20e6)), "{lost}");
        drop(script);
    }
}
