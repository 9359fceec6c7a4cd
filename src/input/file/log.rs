//! A log's bytes to frames.

use std::io::Read;

use crate::input::bytes::ByteStream;
use crate::input::feed::READ_BYTES;
use crate::input::frames::Reader;
use crate::input::{Flow, FrameSource, InputError, Protocol};
use crate::modes::Reception;
use crate::time::Timestamp;

pub(super) struct Log {
    name: String,
    bytes: ByteStream,
    reader: Reader,
    buffer: Vec<u8>,
}

impl Log {
    pub(super) fn new(name: &str, bytes: ByteStream, protocol: Protocol, start: Timestamp) -> Self {
        Self {
            name: name.to_owned(),
            bytes,
            reader: Reader::new(protocol, start),
            buffer: vec![0; READ_BYTES],
        }
    }
}

impl FrameSource for Log {
    fn read(&mut self, frames: &mut Vec<Reception>) -> Result<Flow, InputError> {
        let flow = match self.bytes.read(&mut self.buffer) {
            Ok(0) => Flow::End,
            Ok(length) => {
                self.reader.push(&self.buffer[..length], frames);
                Flow::Data
            }
            Err(cause) => super::after_failed_read(&self.name, cause)?,
        };
        if flow == Flow::End {
            self.reader.finish(frames);
            if let Some(problems) = self.reader.problems() {
                log::warn!("{}: {problems}", self.name);
            }
        }
        Ok(flow)
    }
}
