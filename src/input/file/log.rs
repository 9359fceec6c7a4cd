//! A log's bytes to frames.

use std::io::Read;

use super::FileOptions;
use crate::input::bytes::ByteStream;
use crate::input::feed::{READ_BYTES, report_problems};
use crate::input::frames::Reader;
use crate::input::{Flow, FrameSource, InputError, Protocol};
use crate::time::Timestamp;
use crate::wire::Packet;

/// In 1973. A time beyond it is a date, and not a count from the start of a log.
const EARLIEST_DATE: Timestamp = Timestamp::from_unix_nanos(100_000_000_000_000_000);

pub(super) struct Log {
    name: String,
    bytes: ByteStream,
    /// It counts from Unix time 0 where the log has no dates.
    reader: Reader,
    buffer: Vec<u8>,
    start: Timestamp,
    /// The user gave `start`, so it holds even for a log with dates.
    overrides_dates: bool,
    /// What to add to the reader's times. The first frame settles it.
    shift_ns: Option<i64>,
}

impl Log {
    pub(super) fn new(
        name: &str,
        bytes: ByteStream,
        protocol: Protocol,
        options: &FileOptions,
    ) -> Self {
        Self {
            name: name.to_owned(),
            bytes,
            reader: Reader::new(protocol, Timestamp::default()),
            buffer: vec![0; READ_BYTES],
            start: options.start_given(None),
            overrides_dates: options.start.is_some(),
            shift_ns: None,
        }
    }

    fn redate(&mut self, frames: &mut [Packet]) {
        for frame in frames {
            let shift_ns = *self.shift_ns.get_or_insert_with(|| match frame.time() {
                first if first < EARLIEST_DATE => self.start.unix_nanos(),
                first if self.overrides_dates => self.start.unix_nanos() - first.unix_nanos(),
                _ => 0,
            });
            *frame.time_mut() =
                Timestamp::from_unix_nanos(frame.time().unix_nanos().saturating_add(shift_ns));
        }
    }
}

impl FrameSource for Log {
    fn read(&mut self, frames: &mut Vec<Packet>) -> Result<Flow, InputError> {
        let before = frames.len();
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
        }
        self.redate(&mut frames[before..]);
        Ok(flow)
    }
}

/// Not at the end of the log, which `--duration` or Ctrl-C may keep it from reaching.
impl Drop for Log {
    fn drop(&mut self) {
        report_problems(&self.name, &self.reader);
    }
}
