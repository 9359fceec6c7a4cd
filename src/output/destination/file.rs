//! Files, pipes and standard output.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use super::Sink;
use crate::output::Records;

/// The pause before another try at a full pipe that the parent process left non-blocking.
const FULL_PIPE_PAUSE: Duration = Duration::from_millis(2);

pub(super) enum FileSink {
    Open(File),
    /// Opening a named pipe waits for its reader, so that is left to the writing thread.
    NamedPipe(PathBuf),
}

impl FileSink {
    /// Standard output without its line buffer, which would split binary records.
    pub(super) fn stdout() -> io::Result<Self> {
        let descriptor = io::stdout().as_fd().try_clone_to_owned()?;
        Ok(Self::Open(descriptor.into()))
    }

    pub(super) fn create(path: &Path) -> io::Result<Self> {
        if is_named_pipe(path) {
            return Ok(Self::NamedPipe(path.to_owned()));
        }
        // In append mode, writing goes on from the start of a file that logrotate has emptied.
        File::create(path)?;
        File::options().append(true).open(path).map(Self::Open)
    }
}

pub(super) fn probe(path: &Path) -> io::Result<()> {
    if !is_named_pipe(path) {
        File::options().create(true).append(true).open(path)?;
    }
    Ok(())
}

fn is_named_pipe(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| found.file_type().is_fifo())
}

impl Sink for FileSink {
    fn deliver(&mut self, records: &Records) -> io::Result<()> {
        match self {
            Self::Open(file) => write_all(file, records.bytes()),
            Self::NamedPipe(path) => {
                *self = Self::Open(File::create(path)?);
                self.deliver(records)
            }
        }
    }
}

fn write_all(file: &mut File, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        match file.write(bytes) {
            Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
            Ok(written) => bytes = &bytes[written..],
            Err(error) => match error.kind() {
                io::ErrorKind::WouldBlock => thread::sleep(FULL_PIPE_PAUSE),
                io::ErrorKind::Interrupted => {}
                _ => return Err(error),
            },
        }
    }
    Ok(())
}
