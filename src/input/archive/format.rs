//! The archive's files: one for each hour, which holds a header and then chunks.
//!
//! A chunk is one zstd frame of Beast with dates, and can be read on its own.

use std::fmt;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use jiff::civil::DateTime;
use jiff::tz::Offset;

use crate::time::Timestamp;

/// A skippable zstd frame of 17 bytes, which other programs pass over. It ends with the version.
pub(crate) const HEADER: &[u8] = b"\x5A\x2A\x4D\x18\x11\0\0\0adsbrx archive 1\n";
const BEFORE_VERSION: usize = HEADER.len() - 2;
/// The most that a chunk holds, before compression or after.
pub(crate) const MAX_CHUNK_BYTES: usize = 1 << 20;
/// An empty file, which the writer keeps locked.
pub(crate) const LOCK_NAME: &str = "adsbrx.lock";
const ZSTD_MAGIC: &[u8] = b"\x28\xB5\x2F\xFD";
const NAME: &str = "adsbrx-%Y-%m-%dT%HZ.beast.zst";
const NANOS_PER_HOUR: i64 = 3_600_000_000_000;

/// An hour of UTC, counted from 1970.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Hour(i64);

impl Hour {
    pub(crate) fn of(time: Timestamp) -> Self {
        Self(time.unix_nanos().div_euclid(NANOS_PER_HOUR))
    }

    fn start(self) -> jiff::Timestamp {
        jiff::Timestamp::from_second(self.0 * 3600).unwrap_or_default()
    }

    pub(crate) fn file_name(self) -> String {
        self.start().strftime(NAME).to_string()
    }

    fn of_file(name: &str) -> Option<Self> {
        let start = Offset::UTC.to_timestamp(DateTime::strptime(NAME, name).ok()?);
        Some(Self(start.ok()?.as_second() / 3600)).filter(|hour| hour.file_name() == name)
    }
}

impl fmt::Display for Hour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.start().fmt(f)
    }
}

/// The files in `folder` that are named like the archive's, the earliest first.
pub(crate) fn list(folder: &Path) -> io::Result<Vec<(Hour, PathBuf)>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let hour = entry.file_name().to_str().and_then(Hour::of_file);
        files.extend(hour.map(|hour| (hour, entry.path())));
    }
    files.sort();
    Ok(files)
}

/// Reads a file's header. False if the file ends within it, as after a kill at its creation.
pub(crate) fn read_header(file: &mut impl Read) -> io::Result<bool> {
    let mut start = Vec::new();
    file.take(HEADER.len() as u64).read_to_end(&mut start)?;
    match start {
        _ if HEADER.starts_with(&start) => Ok(start == HEADER),
        _ if start.starts_with(&HEADER[..BEFORE_VERSION]) => Err(io::Error::other(
            "it is in a later version of the archive's format, so it needs a later adsbrx",
        )),
        _ => Err(io::Error::other(
            "it does not start as the archive's files do",
        )),
    }
}

/// The sound chunks of a file, after its header. Damage costs only the chunks that it touches.
pub(crate) struct Chunks<R> {
    file: R,
    window: Vec<u8>,
    /// How much of `window` has been read.
    taken: usize,
    decompressor: zstd::bulk::Decompressor<'static>,
    /// The length of the file up to the end of the latest sound chunk.
    pub(crate) sound_bytes: u64,
    /// What was passed over before that chunk, and since.
    pub(crate) damaged_bytes: u64,
    trailing_bytes: u64,
}

impl<R: Read> Chunks<R> {
    pub(crate) fn new(file: R) -> io::Result<Self> {
        Ok(Self {
            file,
            window: Vec::new(),
            taken: 0,
            decompressor: zstd::bulk::Decompressor::new()?,
            sound_bytes: HEADER.len() as u64,
            damaged_bytes: 0,
            trailing_bytes: 0,
        })
    }

    /// What follows the last sound chunk, once the end is reached.
    pub(crate) fn trailing_bytes(&self) -> u64 {
        self.trailing_bytes
    }

    /// Replaces `content` with the next chunk's. False at the end.
    pub(crate) fn next(&mut self, content: &mut Vec<u8>) -> io::Result<bool> {
        content.clear();
        content.reserve(MAX_CHUNK_BYTES);
        loop {
            if self.window.len() - self.taken < MAX_CHUNK_BYTES {
                self.fill()?;
            }
            let bytes = &self.window[self.taken..];
            if bytes.is_empty() {
                return Ok(false);
            }
            let length = zstd::zstd_safe::find_frame_compressed_size(bytes).ok();
            if let Some(length) = length.filter(|_| bytes.starts_with(ZSTD_MAGIC))
                && (self
                    .decompressor
                    .decompress_to_buffer(&bytes[..length], content))
                .is_ok()
            {
                self.taken += length;
                self.damaged_bytes += self.trailing_bytes;
                self.sound_bytes += std::mem::take(&mut self.trailing_bytes) + length as u64;
                return Ok(true);
            }
            content.clear();
            let next = memchr::memchr(ZSTD_MAGIC[0], &bytes[1..]);
            let skipped = next.map_or(bytes.len(), |at| at + 1);
            self.taken += skipped;
            self.trailing_bytes += skipped as u64;
        }
    }

    fn fill(&mut self) -> io::Result<()> {
        let mut more = (&mut self.file).take(MAX_CHUNK_BYTES as u64);
        if more.read_to_end(&mut self.window)? > 0 {
            self.window.drain(..std::mem::take(&mut self.taken));
        }
        Ok(())
    }
}
