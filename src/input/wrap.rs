//! Ending a source early.

use std::time::{Duration, Instant};

use num_complex::Complex32;

use super::{Flow, FrameSource, InputError, SampleSource, SourceHandle, Stream};
use crate::time::Timestamp;
use crate::wire::Packet;

impl SourceHandle {
    /// Ends after `duration`: of samples, of a log's own time, or of the wall clock for a feed.
    pub(crate) fn limited_to(mut self, duration: Duration) -> Self {
        self.stream = match self.stream {
            Stream::Samples(info, source) => {
                let left = (duration.as_secs_f64() * info.rate_hz).round() as u64;
                Stream::Samples(info, Box::new(LimitedSamples { source, left }))
            }
            Stream::Frames(source) => Stream::Frames(Box::new(LimitedFrames {
                source,
                duration,
                live_since: self.description.pace.keeps_wall_time().then(Instant::now),
                end: None,
            })),
        };
        self
    }
}

struct LimitedSamples {
    source: Box<dyn SampleSource>,
    left: u64,
}

impl LimitedSamples {
    fn take(&mut self, samples: u64) -> u64 {
        let taken = samples.min(self.left);
        self.left -= taken;
        taken
    }
}

impl SampleSource for LimitedSamples {
    fn read(&mut self, block: &mut Vec<Complex32>) -> Result<Flow, InputError> {
        if self.left == 0 {
            return Ok(Flow::End);
        }
        let before = block.len();
        let flow = self.source.read(block)?;
        let kept = self.take((block.len() - before) as u64);
        block.truncate(before + kept as usize);
        Ok(match flow {
            Flow::Gap(lost) => Flow::Gap(self.take(lost)),
            flow => flow,
        })
    }
}

struct LimitedFrames {
    source: Box<dyn FrameSource>,
    duration: Duration,
    live_since: Option<Instant>,
    /// Set by the first frame.
    end: Option<Timestamp>,
}

impl FrameSource for LimitedFrames {
    fn read(&mut self, frames: &mut Vec<Packet>) -> Result<Flow, InputError> {
        if self
            .live_since
            .is_some_and(|start| start.elapsed() >= self.duration)
        {
            return Ok(Flow::End);
        }
        let before = frames.len();
        let flow = self.source.read(frames)?;
        let is_late =
            |frame: &Packet| frame.time() >= *self.end.get_or_insert(frame.time() + self.duration);
        match frames[before..].iter().position(is_late) {
            Some(late) => {
                frames.truncate(before + late);
                Ok(Flow::End)
            }
            None => Ok(flow),
        }
    }

    fn client(&self) -> u32 {
        self.source.client()
    }
}
