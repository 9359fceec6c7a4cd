//! `--archive`: every packet, dated, in a compressed file for each hour.
//!
//! The receiver's thread only encodes packets into chunks. A thread of the archive's own takes
//! those every two seconds and hands them to `folder`, so a slow or full disk holds nothing up.

mod folder;

use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::{Context, Event, Observer};
use crate::input::archive::format::{Hour, LOCK_NAME, MAX_CHUNK_BYTES};
use crate::input::{Pace, now};
use crate::text::plural;
use crate::time::Timestamp;
use crate::wire::{Packet, dump};
use folder::Folder;

/// The most that a kill loses.
const WRITE_PERIOD: Duration = Duration::from_secs(2);
/// A chunk that has reached this takes no more packets.
const FULL_CHUNK_BYTES: usize = MAX_CHUNK_BYTES / 2;
/// What may wait for the disk: 16 MB, or four minutes of 2,000 frames a second.
const MAX_WAITING_CHUNKS: usize = 32;

#[derive(Clone, Debug)]
pub(crate) struct ArchiveConfig {
    pub(crate) folder: PathBuf,
    /// Hours that ended longer ago are removed.
    pub(crate) keep: Option<Duration>,
}

impl ArchiveConfig {
    /// The file that stands for the whole archive, in the check that no output is an input.
    pub(crate) fn lock(&self) -> PathBuf {
        self.folder.join(LOCK_NAME)
    }
}

/// Packets of one hour.
struct Chunk {
    hour: Hour,
    encoder: dump::Encoder,
    bytes: Vec<u8>,
    packets: u64,
    /// Of the latest packet.
    time: Timestamp,
}

#[derive(Default)]
struct Waiting {
    chunks: Vec<Chunk>,
    /// Packets for which there was no room.
    dropped: u64,
    is_over: bool,
}

#[derive(Default)]
struct Queue {
    waiting: Mutex<Waiting>,
    changed: Condvar,
}

impl Queue {
    fn lock(&self) -> MutexGuard<'_, Waiting> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits while `goes_on` holds, for at most [`WRITE_PERIOD`].
    fn wait<'a>(
        &self,
        waiting: MutexGuard<'a, Waiting>,
        goes_on: impl FnMut(&mut Waiting) -> bool,
    ) -> MutexGuard<'a, Waiting> {
        let woken = self
            .changed
            .wait_timeout_while(waiting, WRITE_PERIOD, goes_on);
        woken.unwrap_or_else(PoisonError::into_inner).0
    }
}

pub(crate) struct Archive {
    queue: Arc<Queue>,
    writer: Option<JoinHandle<io::Result<()>>>,
    /// A replay can wait for the disk, and so loses nothing.
    is_replay: bool,
}

impl Archive {
    pub(crate) fn open(config: &ArchiveConfig, context: &Context) -> io::Result<Self> {
        let name = config.folder.display();
        let folder = Folder::open(&config.folder).map_err(|cause| {
            io::Error::other(format!("cannot keep an archive in {name}: {cause}"))
        })?;
        let (queue, is_replay) = (Arc::<Queue>::default(), context.pace.is_replay());
        let writer = Writer {
            folder,
            keep: config.keep,
            pace: context.pace,
            removed_before: None,
            has_warned_of_date: false,
            lost: 0,
            failure: None,
        };
        let shared = Arc::clone(&queue);
        let writer = thread::Builder::new()
            .name("archive".into())
            .spawn(move || writer.run(&shared))?;
        Ok(Self {
            queue,
            writer: Some(writer),
            is_replay,
        })
    }

    fn add(&self, packet: &Packet) {
        let hour = Hour::of(packet.time());
        let mut waiting = self.queue.lock();
        let has_room = |chunk: &Chunk| chunk.hour == hour && chunk.bytes.len() < FULL_CHUNK_BYTES;
        let open = waiting.chunks.iter().rposition(has_room);
        if open.is_none() {
            let is_full = |waiting: &mut Waiting| waiting.chunks.len() >= MAX_WAITING_CHUNKS;
            let is_writing = || self.writer.as_ref().is_some_and(|it| !it.is_finished());
            self.queue.changed.notify_all();
            while self.is_replay && is_full(&mut waiting) && is_writing() {
                waiting = self.queue.wait(waiting, is_full);
            }
            if is_full(&mut waiting) {
                waiting.dropped += 1;
                return;
            }
            waiting.chunks.push(Chunk {
                hour,
                encoder: dump::Encoder::default(),
                bytes: Vec::new(),
                packets: 0,
                time: packet.time(),
            });
        }
        let index = open.unwrap_or(waiting.chunks.len() - 1);
        let chunk = &mut waiting.chunks[index];
        chunk.encoder.write(packet, &mut chunk.bytes);
        (chunk.packets, chunk.time) = (chunk.packets + 1, packet.time());
    }
}

impl Observer for Archive {
    fn observe(&mut self, event: Event<'_>) -> io::Result<()> {
        if let Event::Packet(packet, _) = event {
            self.add(packet);
        }
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        self.queue.lock().is_over = true;
        self.queue.changed.notify_all();
        let panicked = |_| {
            Err(io::Error::other(
                "the thread that writes the archive panicked",
            ))
        };
        (self.writer.take()).map_or(Ok(()), |writer| writer.join().unwrap_or_else(panicked))
    }
}

/// The archive's thread.
struct Writer {
    folder: Folder,
    keep: Option<Duration>,
    pace: Pace,
    removed_before: Option<Hour>,
    has_warned_of_date: bool,
    /// Packets that were lost since the user was last told.
    lost: u64,
    /// Why the last write failed.
    failure: Option<io::Error>,
}

impl Writer {
    /// It is an error if a file's replay has lost packets, or the last write has failed.
    fn run(mut self, queue: &Queue) -> io::Result<()> {
        // An old log must not be removed as it is written, nor history because of a wrong date.
        let mut latest = (!self.pace.is_replay()).then(now);
        loop {
            let is_idle = |waiting: &mut Waiting| !waiting.is_over && waiting.chunks.len() <= 2;
            let mut waiting = queue.wait(queue.lock(), is_idle);
            let Waiting {
                chunks,
                dropped,
                is_over,
            } = std::mem::take(&mut *waiting);
            drop(waiting);
            queue.changed.notify_all();
            latest = chunks.last().map(|chunk| chunk.time).or(latest);
            if let Some(latest) = latest {
                self.remove_old(if latest.is_date() {
                    latest.min(now())
                } else {
                    now()
                });
            }
            chunks.iter().for_each(|chunk| self.write(chunk));
            if dropped > 0 {
                let (name, frames) = (self.folder.path.display(), plural(dropped, "frame"));
                log::warn!("the disk is too slow, so the archive in {name} has lost {frames}");
            }
            if is_over {
                let (name, frames) = (self.folder.path.display(), plural(self.lost, "frame"));
                return self.failure.map_or(Ok(()), |cause| {
                    Err(io::Error::other(format!(
                        "the archive in {name} has lost {frames}: {cause}"
                    )))
                });
            }
        }
    }

    fn write(&mut self, chunk: &Chunk) {
        let outcome = self.folder.append(chunk.hour, &chunk.bytes);
        let name = self.folder.path.display();
        if !chunk.time.is_date() && !std::mem::replace(&mut self.has_warned_of_date, true) {
            log::warn!("the source has no date, so it is archived under 1970; give --start-time");
        }
        match outcome {
            Err(cause) => {
                if self.failure.is_none() {
                    log::warn!(
                        "cannot write to the archive in {name}: {cause}; all else goes on, and \
                         the archive resumes when it can"
                    );
                }
                self.lost += chunk.packets;
                self.failure = Some(cause);
            }
            Ok(()) if self.failure.is_some() && self.pace.is_watched() => {
                let frames = plural(std::mem::take(&mut self.lost), "frame");
                log::warn!("the archive in {name} is being written again, and has lost {frames}");
                self.failure = None;
            }
            Ok(()) => {}
        }
    }

    fn remove_old(&mut self, present: Timestamp) {
        let first_kept = self.keep.map(|keep| Hour::of(present - keep));
        if let Some(first_kept) = first_kept.filter(|_| first_kept > self.removed_before) {
            self.removed_before = Some(first_kept);
            if let Err(cause) = self.folder.remove_before(first_kept) {
                let name = self.folder.path.display();
                log::warn!("cannot remove the old hours of the archive in {name}: {cause}");
            }
        }
    }
}
