//! Holding a recording back to real time.

use std::collections::VecDeque;
use std::thread;
use std::time::{Duration, Instant};

use num_complex::Complex32;

use super::source::READ_TIMEOUT;
use super::{Flow, FrameSource, InputError, Monitor, Pace, SampleSource, SourceHandle, Stream};
use crate::time::Timestamp;
use crate::wire::Packet;

/// A longer step in a log's time, either way, is a join between logs and is not waited out.
const MAX_PAUSE_S: f64 = 60.0;
/// A source that is later than this has waited its turn among other files, and must not rush now.
const MAX_LATENESS_S: f64 = 2.0;

impl SourceHandle {
    /// Delivers nothing before its time has come, counting from the first read.
    pub(crate) fn paced(mut self) -> Self {
        self.description.pace = match self.description.pace {
            Pace::Replay if self.description.simulated => Pace::Demo,
            Pace::Replay | Pace::Piped => Pace::Realtime,
            _ => return self,
        };
        self.stream = match self.stream {
            Stream::Samples(info, source) => {
                let paced = PacedSamples {
                    source,
                    rate_hz: info.rate_hz,
                    monitor: self.description.monitor.clone(),
                    stopwatch: Stopwatch::default(),
                    samples: 0,
                    gap_left: 0,
                };
                Stream::Samples(info, Box::new(paced))
            }
            Stream::Frames(source) => Stream::Frames(Box::new(PacedFrames {
                source,
                stopwatch: Stopwatch::default(),
                waiting: VecDeque::new(),
                last: None,
                ended: false,
            })),
        };
        self
    }
}

/// Starts when it is first looked at.
#[derive(Default)]
struct Stopwatch(Option<Instant>);

impl Stopwatch {
    fn seconds(&mut self) -> f64 {
        self.0
            .get_or_insert_with(Instant::now)
            .elapsed()
            .as_secs_f64()
    }

    /// Sleeps until `due_s`, or for [`READ_TIMEOUT`] if that is shorter.
    fn wait_for(&mut self, due_s: f64) {
        let excess_s = self.seconds() - due_s - MAX_LATENESS_S;
        if let Some(start) = self.0.as_mut().filter(|_| excess_s > 0.0) {
            *start += Duration::from_secs_f64(excess_s + MAX_LATENESS_S).min(start.elapsed());
        }
        let wait_s = (due_s - self.seconds()).clamp(0.0, READ_TIMEOUT.as_secs_f64());
        thread::sleep(Duration::from_secs_f64(wait_s));
    }
}

struct PacedSamples {
    source: Box<dyn SampleSource>,
    rate_hz: f64,
    monitor: Monitor,
    stopwatch: Stopwatch,
    /// Lost ones included.
    samples: u64,
    /// A gap is handed on in slices, each of which one read can wait for.
    gap_left: u64,
}

impl SampleSource for PacedSamples {
    fn read(&mut self, block: &mut Vec<Complex32>) -> Result<Flow, InputError> {
        let before = block.len();
        let mut flow = match self.gap_left {
            0 => self.source.read(block)?,
            left => Flow::Gap(left),
        };
        if let Flow::Gap(lost) = &mut flow {
            let slice = (*lost).min((READ_TIMEOUT.as_secs_f64() * self.rate_hz) as u64);
            self.gap_left = std::mem::replace(lost, slice) - slice;
            self.samples += slice;
        }
        self.samples += (block.len() - before) as u64;
        let due_s = self.samples as f64 / self.rate_hz;
        let late_s = self.stopwatch.seconds() - due_s;
        self.monitor
            .update_health(|health| health.backlog_s = late_s.max(0.0));
        self.stopwatch.wait_for(due_s);
        Ok(flow)
    }
}

struct PacedFrames {
    source: Box<dyn FrameSource>,
    stopwatch: Stopwatch,
    /// The frames of one read, each with when it is due.
    waiting: VecDeque<(f64, Packet)>,
    /// When the last frame is due, and its own time.
    last: Option<(f64, Timestamp)>,
    ended: bool,
}

impl PacedFrames {
    fn refill(&mut self) -> Result<(), InputError> {
        let mut frames = Vec::new();
        self.ended = self.source.read(&mut frames)? == Flow::End;
        for frame in frames {
            let due_s = self.last.map_or(0.0, |(due_s, time)| {
                let step_s = frame.time().seconds_since(time);
                if step_s.abs() <= MAX_PAUSE_S {
                    due_s + step_s
                } else {
                    due_s
                }
            });
            self.last = Some((due_s, frame.time()));
            self.waiting.push_back((due_s, frame));
        }
        Ok(())
    }
}

impl FrameSource for PacedFrames {
    fn read(&mut self, frames: &mut Vec<Packet>) -> Result<Flow, InputError> {
        if self.waiting.is_empty() && !self.ended {
            self.refill()?;
        }
        let Some(&(due_s, _)) = self.waiting.front() else {
            return Ok(if self.ended { Flow::End } else { Flow::Idle });
        };
        self.stopwatch.wait_for(due_s);
        let now_s = self.stopwatch.seconds();
        let due = self
            .waiting
            .iter()
            .take_while(|(due_s, _)| *due_s <= now_s)
            .count();
        frames.extend(self.waiting.drain(..due).map(|(_, frame)| frame));
        Ok(if due > 0 { Flow::Data } else { Flow::Idle })
    }
}
