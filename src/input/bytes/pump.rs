//! Reading on another thread, so that a silent pipe cannot keep Ctrl-C waiting.

use std::io::{self, Cursor, ErrorKind, Read};
use std::thread;

use crossbeam_channel::{Receiver, RecvTimeoutError};

use super::CHUNK_BYTES;
use crate::input::source::READ_TIMEOUT;

/// 2 MiB in all, which carries `rtl_sdr - | adsbrx -` over a hold-up of 0.4 s.
const QUEUED_CHUNKS: usize = 32;

/// A reader that fails with [`ErrorKind::WouldBlock`] when nothing comes for [`READ_TIMEOUT`].
pub(super) struct Pump {
    chunks: Receiver<io::Result<Vec<u8>>>,
    chunk: Cursor<Vec<u8>>,
}

impl Pump {
    pub(super) fn start(mut reader: impl Read + Send + 'static) -> Self {
        let (sender, chunks) = crossbeam_channel::bounded(QUEUED_CHUNKS);
        thread::spawn(move || {
            let mut buffer = vec![0; CHUNK_BYTES];
            loop {
                let chunk = reader.read(&mut buffer).map(|end| buffer[..end].to_vec());
                let goes_on = chunk.as_ref().is_ok_and(|bytes| !bytes.is_empty());
                if sender.send(chunk).is_err() || !goes_on {
                    break;
                }
            }
        });
        let chunk = Cursor::default();
        Self { chunks, chunk }
    }
}

impl Read for Pump {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.chunk.position() == self.chunk.get_ref().len() as u64 {
            self.chunk = match self.chunks.recv_timeout(READ_TIMEOUT) {
                Ok(chunk) => Cursor::new(chunk?),
                Err(RecvTimeoutError::Timeout) => return Err(ErrorKind::WouldBlock.into()),
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            };
        }
        self.chunk.read(buffer)
    }
}
