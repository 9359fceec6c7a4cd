//! The bytes of a file or of standard input, with any compression undone.
//!
//! A [`ByteStream`] can be looked at before it is read. `pump` reads one on a thread of its own.

mod pump;

use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read, Seek};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use super::monitor::Progress;
use super::{InputError, Monitor};

/// How much to ask of the system at once, which is also what a pipe holds.
const CHUNK_BYTES: usize = 64 << 10;
const GZIP_SIGNATURE: &[u8] = &[0x1F, 0x8B, 0x08];

/// Opens a file, or standard input for `-`. A compressed stream that was cut off gives all that it
/// holds, and then [`ErrorKind::UnexpectedEof`].
pub(crate) fn open_bytes(path: &Path) -> Result<impl Read + Send + use<>, InputError> {
    ByteStream::open(path, &Monitor::default())
}

/// The name to show for `path`.
pub(super) fn display_name(path: &Path) -> String {
    match path.to_str() {
        Some("-") => "standard input".to_owned(),
        _ => path.display().to_string(),
    }
}

/// Bytes that can be looked at before they are read.
pub(super) struct ByteStream {
    reader: Box<dyn Read + Send>,
    ahead: Vec<u8>,
    /// How much of `ahead` has been read.
    taken: usize,
    /// An error met while looking ahead, which waits for the reading to get there.
    failure: Option<io::Error>,
    /// It comes from a pipe or a device: it may keep us waiting, and cannot be opened twice.
    pub(super) piped: bool,
    pub(super) compressed: bool,
    /// It was unpacked into memory, which is too slow to do twice.
    pub(super) in_memory: bool,
}

impl ByteStream {
    /// Opens a file, or standard input for `-`, and reports the progress to `monitor`.
    pub(super) fn open(path: &Path, monitor: &Monitor) -> Result<Self, InputError> {
        let is_stdin = path == Path::new("-");
        let open = || {
            let file = if is_stdin {
                stdin()?
            } else {
                File::open(path)?
            };
            let metadata = file.metadata()?;
            let stream = if metadata.is_file() {
                Self::new(Metered::new(file, metadata.len(), monitor)?, is_stdin)
            } else {
                Self::new(file, true)
            };
            stream.decompressed()
        };
        open().map_err(|cause| InputError::io(display_name(path), cause))
    }

    pub(super) fn new(reader: impl Read + Send + 'static, piped: bool) -> Self {
        Self {
            reader: Box::new(reader),
            ahead: Vec::new(),
            taken: 0,
            failure: None,
            piped,
            compressed: false,
            in_memory: false,
        }
    }

    fn decompressed(mut self) -> io::Result<Self> {
        let head = self.peek(4);
        let buffered = |stream| BufReader::with_capacity(CHUNK_BYTES, stream);
        let mut stream = if head.starts_with(GZIP_SIGNATURE) {
            self.through(|stream| MultiGzDecoder::new(buffered(stream)))
        } else if is_zstd(head) {
            let piped = self.piped;
            Self::new(Zstd(zstd::Decoder::with_buffer(buffered(self))?), piped)
        } else {
            return self.unless_failed();
        };
        stream.compressed = true;
        stream.unless_failed()
    }

    /// The stream, unless it fails before its first byte.
    pub(super) fn unless_failed(mut self) -> io::Result<Self> {
        self.peek(1);
        match self.failure.take_if(|_| self.ahead.is_empty()) {
            Some(failure) => Err(failure),
            None => Ok(self),
        }
    }

    /// The stream that `adapt` makes of this one.
    pub(super) fn through<R: Read + Send + 'static>(self, adapt: impl FnOnce(Self) -> R) -> Self {
        let (piped, compressed) = (self.piped, self.compressed);
        Self {
            compressed,
            ..Self::new(adapt(self), piped)
        }
    }

    /// From here on a read that finds a pipe empty for long fails with [`ErrorKind::WouldBlock`].
    /// Decompression moves to a thread of its own.
    pub(super) fn with_timeout(self) -> Self {
        if self.piped || self.compressed {
            self.through(pump::Pump::start)
        } else {
            self
        }
    }

    /// The next bytes, at least `length` of them unless the stream ends first.
    pub(super) fn peek(&mut self, length: usize) -> &[u8] {
        while self.peeked().len() < length && !matches!(self.peek_further(), Ok(0)) {}
        self.peeked()
    }

    /// What has been looked at and not yet read.
    pub(super) fn peeked(&self) -> &[u8] {
        &self.ahead[self.taken..]
    }

    /// Looks at some more bytes and tells how many, 0 at the end. Only a time-out is an error.
    pub(super) fn peek_further(&mut self) -> io::Result<usize> {
        if self.failure.is_some() {
            return Ok(0);
        }
        let known = self.ahead.len();
        self.ahead.resize(known + CHUNK_BYTES, 0);
        let outcome = read_uninterrupted(&mut self.reader, &mut self.ahead[known..]);
        self.ahead.truncate(known + outcome.as_ref().unwrap_or(&0));
        match outcome {
            Err(failure) if failure.kind() != ErrorKind::WouldBlock => {
                self.failure = Some(failure);
                Ok(0)
            }
            outcome => outcome,
        }
    }
}

impl Read for ByteStream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.ahead.is_empty() {
            return match self.failure.take() {
                Some(failure) => Err(failure),
                None => read_uninterrupted(&mut self.reader, buffer),
            };
        }
        let length = self.peeked().read(buffer)?;
        self.taken += length;
        if self.taken == self.ahead.len() {
            (self.ahead, self.taken) = (Vec::new(), 0);
        }
        Ok(length)
    }
}

/// Whether `head` starts a zstd frame, or one of the skippable frames that hold metadata.
fn is_zstd(head: &[u8]) -> bool {
    matches!(
        head,
        [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..]
    )
}

/// Marks the library's errors as damage, which the user is then advised about.
struct Zstd(zstd::Decoder<'static, BufReader<ByteStream>>);

impl Read for Zstd {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| match error.kind() {
            ErrorKind::Other => io::Error::new(ErrorKind::InvalidData, error),
            _ => error,
        })
    }
}

fn read_uninterrupted(reader: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match reader.read(buffer) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}

/// Standard input as a file, which has no buffer to copy through and may have a length.
fn stdin() -> io::Result<File> {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned()?;
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned()?;
    Ok(handle.into())
}

/// A file that reports how far it has been read.
struct Metered {
    file: File,
    progress: Progress,
    monitor: Monitor,
}

impl Metered {
    fn new(mut file: File, total_bytes: u64, monitor: &Monitor) -> io::Result<Self> {
        let progress = Progress {
            done_bytes: file.stream_position()?,
            total_bytes,
        };
        Ok(Self {
            file,
            progress,
            monitor: monitor.clone(),
        })
    }
}

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.file.read(buffer)?;
        self.progress.done_bytes += length as u64;
        self.monitor.set_progress(self.progress);
        Ok(length)
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Cursor, Write};

    use super::*;

    fn gzip(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    fn open(bytes: Vec<u8>) -> ByteStream {
        let stream = ByteStream::new(Cursor::new(bytes), true);
        stream.decompressed().unwrap()
    }

    #[test]
    fn what_was_looked_at_is_still_read() {
        let bytes: Vec<u8> = (0..200_000u32).map(|n| (n % 251) as u8).collect();
        let mut stream = open(bytes.clone());
        assert!(bytes.starts_with(stream.peek(100_000)));
        let mut read = Vec::new();
        stream.read_to_end(&mut read).unwrap();
        assert_eq!(read, bytes);
    }

    #[test]
    fn joined_gzip_files_are_read_to_the_end() {
        let stream = open([gzip(b"one "), gzip(b"two")].concat());
        assert_eq!(io::read_to_string(stream).unwrap(), "one two");
    }

    #[test]
    fn zstd_frames_are_joined_and_a_cut_one_gives_its_whole_blocks() {
        let metadata = b"\x50\x2A\x4D\x18\x02\0\0\0hi";
        let mut unfinished = zstd::Encoder::new(Vec::new(), 1).unwrap();
        unfinished.write_all(b"two").unwrap();
        unfinished.flush().unwrap();
        let one = zstd::encode_all(&b"one "[..], 1).unwrap();
        let mut stream = open([metadata, &one[..], unfinished.get_ref()].concat());
        let mut read = Vec::new();
        let failure = stream.read_to_end(&mut read).unwrap_err().kind();
        assert_eq!(
            (&read[..], failure),
            (&b"one two"[..], ErrorKind::UnexpectedEof)
        );
    }

    #[test]
    fn a_failure_waits_behind_the_bytes_before_it() {
        let mut whole = gzip(b"kept, lost");
        whole.truncate(whole.len() - 14);
        let mut stream = open(whole);
        assert_eq!(stream.peek(100), b"kept");
        let mut read = Vec::new();
        let failure = stream.read_to_end(&mut read).unwrap_err();
        assert_eq!(
            (&read[..], failure.kind()),
            (&b"kept"[..], ErrorKind::UnexpectedEof)
        );
    }
}
