//! `--record`: saves samples as SigMF on a thread of its own, so that a slow disk holds nothing up.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, SendTimeoutError, Sender};
use num_complex::Complex32;

use super::destination::{LAST_WAIT, POLL_PERIOD, probe};
use crate::input::iq::Recorder;
use crate::input::{Flow, InputError, SampleSource, SourceHandle, Stream};
use crate::time::Timestamp;

/// 32 MB, which is 1.7 s at 2.4 MS/s.
const QUEUED_BLOCKS: usize = 256;

/// Fails if `source` cannot be recorded to `path`. It empties nothing.
pub(crate) fn check(source: &SourceHandle, path: &Path) -> anyhow::Result<()> {
    let name = &source.description.name;
    if matches!(source.stream, Stream::Frames(_)) {
        anyhow::bail!("{name}: it holds frames, and --record saves samples; try -o beast=FILE");
    }
    if path == Path::new("-") {
        anyhow::bail!(
            "cannot write -: SigMF is a pair of files; give a name, such as a.sigmf-data"
        );
    }
    Ok(Recorder::paths(path)
        .iter()
        .try_for_each(|path| probe(path))?)
}

/// Saves the samples of `source` while they are read. Setting `stop` ends any wait for the disk.
pub(crate) fn record(
    mut source: SourceHandle,
    path: &Path,
    stop: &Arc<AtomicBool>,
) -> io::Result<SourceHandle> {
    let Stream::Samples(info, samples) = source.stream else {
        return Ok(source);
    };
    let date = Some(source.description.start).filter(|&start| start != Timestamp::default());
    let (blocks, queue) = crossbeam_channel::bounded::<Block>(QUEUED_BLOCKS);
    let (report, outcome) = crossbeam_channel::bounded(1);
    let destination = path.to_owned();
    let write = move || {
        let mut recorder = Recorder::create(&destination, &info, date)?;
        for block in queue {
            if block.lost_before > 0 {
                recorder.gap(block.lost_before);
            }
            recorder.write(&block.samples)?;
        }
        Ok(())
    };
    let thread = thread::Builder::new().name("recorder".into());
    thread.spawn(move || report.send(write()).is_ok())?;
    let recorded = Recorded {
        source: samples,
        path: path.to_owned(),
        blocks: Some(blocks),
        outcome,
        can_wait: !source.description.pace.keeps_wall_time(),
        stop: Arc::clone(stop),
        lost: 0,
        left_out: 0,
    };
    source.stream = Stream::Samples(info, Box::new(recorded));
    Ok(source)
}

struct Block {
    lost_before: u64,
    samples: Vec<Complex32>,
}

struct Recorded {
    source: Box<dyn SampleSource>,
    path: PathBuf,
    /// None once the recording has been ended.
    blocks: Option<Sender<Block>>,
    outcome: Receiver<Result<(), InputError>>,
    can_wait: bool,
    stop: Arc<AtomicBool>,
    /// Samples that are missing since the last block that was queued.
    lost: u64,
    /// Samples for which the disk was too slow.
    left_out: u64,
}

impl Recorded {
    fn is_patient(&self) -> bool {
        self.can_wait && !self.stop.load(Ordering::Relaxed)
    }

    fn save(&mut self, samples: &[Complex32]) -> Result<(), InputError> {
        let mut block = Block {
            lost_before: self.lost,
            samples: samples.to_vec(),
        };
        while let Some(blocks) = &self.blocks {
            let patience = if self.is_patient() {
                POLL_PERIOD
            } else {
                Duration::ZERO
            };
            match blocks.send_timeout(block, patience) {
                Ok(()) => self.lost = 0,
                Err(SendTimeoutError::Disconnected(_)) => return self.finish(),
                Err(SendTimeoutError::Timeout(unsent)) if self.is_patient() => {
                    block = unsent;
                    continue;
                }
                Err(SendTimeoutError::Timeout(_)) => self.leave_out(samples.len() as u64),
            }
            break;
        }
        Ok(())
    }

    fn leave_out(&mut self, samples: u64) {
        if self.left_out == 0 {
            log::warn!(
                "{} does not keep up; the recording will have gaps",
                self.path.display()
            );
        }
        self.lost += samples;
        self.left_out += samples;
    }

    /// Waits until all is written. A disk that has stalled is given up after a while.
    fn finish(&mut self) -> Result<(), InputError> {
        if self.blocks.take().is_none() {
            return Ok(());
        }
        let path = self.path.display();
        if self.left_out > 0 {
            log::warn!("{path} was too slow, and missed {} samples", self.left_out);
        }
        let mut deadline = Instant::now() + LAST_WAIT;
        while Instant::now() < deadline {
            match self.outcome.recv_timeout(POLL_PERIOD) {
                Ok(outcome) => return outcome,
                Err(RecvTimeoutError::Disconnected) => break,
                Err(_) if self.is_patient() => deadline = Instant::now() + LAST_WAIT,
                Err(_) => {}
            }
        }
        log::warn!("the end of the recording could not be written to {path}");
        Ok(())
    }
}

impl SampleSource for Recorded {
    fn read(&mut self, block: &mut Vec<Complex32>) -> Result<Flow, InputError> {
        let before = block.len();
        let flow = self.source.read(block)?;
        match flow {
            Flow::Data => self.save(&block[before..])?,
            Flow::Gap(lost) => self.lost = self.lost.saturating_add(lost),
            Flow::End => self.finish()?,
            Flow::Idle => {}
        }
        Ok(flow)
    }
}

impl Drop for Recorded {
    fn drop(&mut self) {
        if let Err(error) = self.finish() {
            log::error!("{error}");
        }
    }
}
