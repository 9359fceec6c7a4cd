//! Files, pipes and standard output.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use super::Sink;
use crate::net::explain;
use crate::output::Records;

/// The pause before another try at a pipe that is full and does not block.
const FULL_PIPE_PAUSE: Duration = Duration::from_millis(2);

/// Fails if the file cannot be written. It empties nothing, and leaves nothing behind.
pub(crate) fn probe(path: &Path) -> io::Result<()> {
    if system::is_named_pipe(path) {
        return Ok(());
    }
    let is_new = fs::symlink_metadata(path).is_err();
    let opened = File::options().create(true).append(true).open(path);
    opened.map_err(|cause| explain(&format!("write to {}", path.display()), &cause))?;
    if is_new {
        fs::remove_file(path)
    } else {
        Ok(())
    }
}

/// Standard output without its line buffer, which would split binary records.
pub(super) fn stdout() -> io::Result<Box<dyn Sink>> {
    Ok(Box::new(system::stdout()?))
}

/// If this is a pipe and `is_alone`, the run ends when its reader leaves.
pub(super) fn create(path: &Path, is_alone: bool) -> io::Result<Box<dyn Sink>> {
    if system::is_named_pipe(path) {
        return Ok(Box::new(NamedPipe {
            path: path.to_owned(),
            file: None,
            had_reader: false,
            is_alone,
        }));
    }
    // In append mode, writing goes on from the start of a file that logrotate has emptied.
    File::create(path)?;
    Ok(Box::new(File::options().append(true).open(path)?))
}

impl Sink for File {
    fn deliver(&mut self, records: &Records) -> io::Result<()> {
        let mut bytes = records.bytes();
        while !bytes.is_empty() {
            match self.write(bytes) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(written) => bytes = &bytes[written..],
                Err(error) => match error.kind() {
                    ErrorKind::WouldBlock => thread::sleep(FULL_PIPE_PAUSE),
                    ErrorKind::Interrupted => {}
                    _ => return Err(error),
                },
            }
        }
        Ok(())
    }
}

/// Waits for its first reader. Between later readers, records are left out.
struct NamedPipe {
    path: PathBuf,
    file: Option<File>,
    had_reader: bool,
    is_alone: bool,
}

impl Sink for NamedPipe {
    fn deliver(&mut self, records: &Records) -> io::Result<()> {
        if !std::mem::replace(&mut self.had_reader, true) {
            self.file = Some(File::create(&self.path)?);
        } else if self.file.is_none() {
            self.file = system::open_if_read(&self.path);
        }
        match self
            .file
            .as_mut()
            .map_or(Ok(()), |file| file.deliver(records))
        {
            Err(error) if error.kind() == ErrorKind::BrokenPipe && !self.is_alone => {
                let path = self.path.display();
                log::warn!("the reader of {path} has left; the other outputs go on");
                self.file = None;
                Ok(())
            }
            outcome => outcome,
        }
    }
}

#[cfg(unix)]
mod system {
    use std::os::fd::AsFd;
    use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};

    use super::{File, Path, fs, io};

    pub(super) fn stdout() -> io::Result<File> {
        Ok(io::stdout().as_fd().try_clone_to_owned()?.into())
    }

    pub(super) fn is_named_pipe(path: &Path) -> bool {
        fs::metadata(path).is_ok_and(|found| found.file_type().is_fifo())
    }

    /// Opens a pipe that has a reader. A shell's `>(command)` would open, but never has another.
    pub(super) fn open_if_read(path: &Path) -> Option<File> {
        let is_named = fs::canonicalize(path).is_ok_and(|real| !real.starts_with("/dev/fd"));
        let mut options = File::options();
        options.write(true).custom_flags(libc::O_NONBLOCK);
        is_named.then(|| options.open(path).ok())?
    }
}

#[cfg(windows)]
mod system {
    use std::os::windows::io::AsHandle;

    use super::{File, Path, io};

    pub(super) fn stdout() -> io::Result<File> {
        Ok(io::stdout().as_handle().try_clone_to_owned()?.into())
    }

    pub(super) fn is_named_pipe(path: &Path) -> bool {
        path.to_string_lossy().starts_with(r"\\.\pipe\")
    }

    pub(super) fn open_if_read(path: &Path) -> Option<File> {
        File::options().write(true).open(path).ok()
    }
}
