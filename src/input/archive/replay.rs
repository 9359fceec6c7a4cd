//! The hours of an archive that a span of time touches, as one stream of Beast with dates.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::format::{self, Chunks, Hour};
use crate::input::monitor::Progress;
use crate::input::{InputError, Monitor};
use crate::text::plural;
use crate::time::Timestamp;

/// The check that no output is an input holds each file open, so it cannot take a year's.
const MAX_GUARDED_FILES: usize = 100;

pub(in crate::input) struct Replay {
    /// The files that are still to be opened, the latest first.
    waiting: Vec<PathBuf>,
    open: Option<(PathBuf, Chunks<File>)>,
    chunk: Cursor<Vec<u8>>,
    /// Of the files that have been closed.
    progress: Progress,
    monitor: Monitor,
}

impl Replay {
    pub(in crate::input) fn open(
        folder: &Path,
        span: RangeInclusive<Timestamp>,
        monitor: &Monitor,
    ) -> Result<Self, InputError> {
        let name = folder.display();
        let all = format::list(folder).map_err(|cause| InputError::io(&name, cause))?;
        let Some(((first, _), (last, _))) = all.first().zip(all.last()) else {
            let problem =
                "this folder holds no archive that --archive wrote; name a file inside it";
            return Err(InputError::unusable(name, problem));
        };
        let hours = Hour::of(*span.start())..=Hour::of(*span.end());
        let wanted = all.iter().rev().filter(|(hour, _)| hours.contains(hour));
        let waiting: Vec<_> = wanted.map(|(_, path)| path.clone()).collect();
        if waiting.is_empty() {
            let problem = format!(
                "the archive holds nothing between --from and --to; its first hour starts at \
                 {first} and its last at {last}"
            );
            return Err(InputError::unusable(name, problem));
        }
        let (wanted, all) = (waiting.len(), plural(all.len() as u64, "hour"));
        log::info!("{name}: an archive; reading {wanted} of its {all}");
        let lengths = waiting.iter().filter_map(|path| path.metadata().ok());
        Ok(Self {
            progress: Progress {
                done_bytes: 0,
                total_bytes: lengths.map(|file| file.len()).sum(),
            },
            waiting,
            open: None,
            chunk: Cursor::default(),
            monitor: monitor.clone(),
        })
    }

    /// What no output may overwrite: the archive in `folder` as a whole, and the first files.
    pub(in crate::input) fn paths(&self, folder: &Path) -> Vec<PathBuf> {
        let first = self.waiting.iter().rev().take(MAX_GUARDED_FILES).cloned();
        first.chain([folder.join(format::LOCK_NAME)]).collect()
    }

    /// False at the end of the last file.
    fn next_chunk(&mut self) -> io::Result<bool> {
        self.chunk.set_position(0);
        self.chunk.get_mut().clear();
        let Some((path, chunks)) = &mut self.open else {
            return self.open_next();
        };
        let has_chunk = chunks.next(self.chunk.get_mut()).map_err(in_file(path))?;
        let mut progress = self.progress;
        progress.done_bytes += chunks.sound_bytes;
        self.monitor.set_progress(progress);
        if !has_chunk {
            let lost = chunks.damaged_bytes + chunks.trailing_bytes();
            if lost > 0 {
                let (path, lost) = (path.display(), plural(lost, "byte"));
                log::warn!(
                    "{path}: skipped {lost} that were damaged or cut off; the rest was read"
                );
            }
            (self.progress, self.open) = (progress, None);
        }
        Ok(true)
    }

    fn open_next(&mut self) -> io::Result<bool> {
        let Some(path) = self.waiting.pop() else {
            return Ok(false);
        };
        let open = || {
            let mut file = File::open(&path)?;
            format::read_header(&mut file)?;
            Chunks::new(file)
        };
        let chunks = open().map_err(in_file(&path))?;
        self.open = Some((path, chunks));
        Ok(true)
    }
}

fn in_file(path: &Path) -> impl FnOnce(io::Error) -> io::Error {
    let name = path.file_name().unwrap_or_default().display();
    move |cause| io::Error::new(cause.kind(), format!("{name}: {cause}"))
}

impl Read for Replay {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.chunk.position() == self.chunk.get_ref().len() as u64 {
            if !self.next_chunk()? {
                break;
            }
        }
        self.chunk.read(buffer)
    }
}
