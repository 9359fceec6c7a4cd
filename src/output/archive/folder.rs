//! The archive's folder: appending chunks to the hours' files, and removing old ones.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use zstd::zstd_safe::CParameter;

use crate::input::archive::format::{self, Chunks, HEADER, Hour, LOCK_NAME};
use crate::text::plural;

/// zstd's default. Higher levels gain little on frames, whose parity is as good as random.
const LEVEL: i32 = 3;
/// Around the turn of an hour, frames of both hours come in turn.
const MAX_OPEN_FILES: usize = 2;

pub(super) struct Folder {
    pub(super) path: PathBuf,
    /// Held as long as the folder is written to.
    _lock: File,
    compressor: zstd::bulk::Compressor<'static>,
    /// The one that was opened last comes first.
    open: Vec<HourFile>,
}

impl Folder {
    pub(super) fn open(path: &Path) -> io::Result<Self> {
        fs::create_dir_all(path)?;
        let lock = File::create(path.join(LOCK_NAME))?;
        // Some network file systems have no locks, and must do without.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(io::Error::other(
                "another adsbrx is writing there; give each its own folder",
            ));
        }
        let mut compressor = zstd::bulk::Compressor::new(LEVEL)?;
        compressor.set_parameter(CParameter::ChecksumFlag(true))?;
        Ok(Self {
            path: path.to_owned(),
            _lock: lock,
            compressor,
            open: Vec::new(),
        })
    }

    /// A failure leaves the file as it was.
    pub(super) fn append(&mut self, hour: Hour, content: &[u8]) -> io::Result<()> {
        let chunk = self.compressor.compress(content)?;
        let known = self.open.iter().position(|file| file.hour == hour);
        if known.is_none() {
            let name = hour.file_name();
            let file = HourFile::open(hour, &self.path.join(&name));
            let named = |cause: io::Error| io::Error::new(cause.kind(), format!("{name}: {cause}"));
            self.open.insert(0, file.map_err(named)?);
            self.open.truncate(MAX_OPEN_FILES);
        }
        self.open[known.unwrap_or(0)].append(&chunk)
    }

    /// Removes the hours before `first_kept`. A file must have our name and our header to go.
    pub(super) fn remove_before(&mut self, first_kept: Hour) -> io::Result<()> {
        self.open.retain(|file| file.hour >= first_kept);
        let is_ours = |path: &Path| {
            let has_header = |mut file: File| format::read_header(&mut file).unwrap_or(false);
            path.symlink_metadata().is_ok_and(|it| it.is_file())
                && File::open(path).is_ok_and(has_header)
        };
        let old = format::list(&self.path)?.into_iter();
        let old = old.filter(|(hour, path)| *hour < first_kept && is_ours(path));
        // One that cannot be removed must not keep the others.
        old.map(|(_, path)| fs::remove_file(path))
            .fold(Ok(()), Result::and)
    }
}

struct HourFile {
    hour: Hour,
    file: File,
    /// Up to the end of the last whole chunk.
    length: u64,
}

impl HourFile {
    /// Cuts off what a kill or a power cut has left of a last chunk, so that more can follow.
    fn open(hour: Hour, path: &Path) -> io::Result<Self> {
        let mut options = OpenOptions::new();
        let mut file = options
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(path)?;
        let mut length = 0;
        if format::read_header(&mut file)? {
            let (mut chunks, mut content) = (Chunks::new(&file)?, Vec::new());
            while chunks.next(&mut content)? {}
            length = chunks.sound_bytes;
            if chunks.trailing_bytes() > 0 {
                let (path, bytes) = (path.display(), plural(chunks.trailing_bytes(), "byte"));
                log::warn!("the last write to {path} was interrupted; dropped its {bytes}");
            }
        }
        file.set_len(length)?;
        Ok(Self { hour, file, length })
    }

    fn append(&mut self, chunk: &[u8]) -> io::Result<()> {
        let header = if self.length == 0 { HEADER } else { &[] };
        let bytes = [header, chunk].concat();
        self.file.seek(SeekFrom::Start(self.length))?;
        if let Err(error) = self.file.write_all(&bytes) {
            // If this fails too, the next chunk overwrites the remains.
            self.file.set_len(self.length).ok();
            return Err(error);
        }
        self.length += bytes.len() as u64;
        Ok(())
    }
}
