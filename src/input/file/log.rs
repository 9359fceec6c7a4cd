//! A log's bytes to packets, dated as the user asks.

use std::io::Read;
use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use super::FileOptions;
use crate::input::bytes::ByteStream;
use crate::input::frames::{LogReader, TimeOptions};
use crate::input::source::now;
use crate::input::{Flow, FrameSource, InputError, Protocol};
use crate::time::Timestamp;
use crate::wire::Packet;

/// Some 3,000 frames. Waking the station's thread for fewer costs a share of their time.
const READ_BYTES: usize = 64 << 10;

pub(super) struct Log {
    name: String,
    bytes: ByteStream,
    reader: LogReader,
    buffer: Vec<u8>,
    /// How long a pipe has kept the reader waiting since it last gave a packet.
    waited: Duration,
    span: RangeInclusive<Timestamp>,
    /// Its frames were found sound before they were written.
    is_archive: bool,
    start: Timestamp,
    /// The user gave `start`, so it holds even for a log with dates.
    overrides_dates: bool,
    /// What to add to the reader's times. The first packet settles it.
    shift_ns: Option<i64>,
}

impl Log {
    pub(super) fn new(
        name: &str,
        bytes: ByteStream,
        protocol: Protocol,
        options: &FileOptions,
        is_archive: bool,
    ) -> Self {
        let times = TimeOptions {
            columns: options.time_columns.clone(),
            format: options.time_format.clone(),
            today: now(),
        };
        Self {
            name: name.to_owned(),
            bytes,
            reader: LogReader::new(protocol, times),
            buffer: vec![0; READ_BYTES],
            waited: Duration::ZERO,
            span: options.span(),
            is_archive,
            start: options.start_given(None),
            overrides_dates: options.start.is_some(),
            shift_ns: None,
        }
    }

    /// Gives the packet its final time, unless it lies outside the span.
    fn admit(&mut self, packet: &mut Packet) -> bool {
        let time = packet.time();
        let shifted = |nanos| Timestamp::from_unix_nanos(time.unix_nanos().saturating_add(nanos));
        let start_ns = self.start.unix_nanos();
        if !self.span.contains(&if time.is_date() {
            time
        } else {
            shifted(start_ns)
        }) {
            return false;
        }
        *packet.time_mut() = shifted(*self.shift_ns.get_or_insert(match time.is_date() {
            false => start_ns,
            true if self.overrides_dates => start_ns - time.unix_nanos(),
            true => 0,
        }));
        if let Packet::ModeS(reception) = packet {
            reception.address_known |= self.is_archive;
        }
        true
    }
}

impl FrameSource for Log {
    fn read(&mut self, packets: &mut Vec<Packet>) -> Result<Flow, InputError> {
        let (before, began) = (packets.len(), Instant::now());
        let outcome = self.bytes.read(&mut self.buffer);
        if self.bytes.piped && self.reader.is_holding() {
            self.waited += began.elapsed();
        }
        let flow = match outcome {
            Ok(0) => Ok(Flow::End),
            Ok(length) => {
                self.reader.push(&self.buffer[..length], packets);
                Ok(Flow::Data)
            }
            Err(cause) => super::after_failed_read(&self.name, cause),
        };
        match flow {
            Ok(Flow::End) | Err(_) => self.reader.finish(packets),
            _ if packets.len() == before => self.reader.waited(self.waited, packets),
            _ => {}
        }
        if packets.len() > before {
            self.waited = Duration::ZERO;
        }
        for (level, note) in self.reader.take_notes() {
            log::log!(level, "{}: {note}", self.name);
        }
        (packets.extract_if(before.., |packet| !self.admit(packet))).for_each(drop);
        match (flow?, self.reader.failure()) {
            (_, Some(failure)) => Err(InputError::unusable(&self.name, failure)),
            (Flow::Idle, None) if packets.len() > before => Ok(Flow::Data),
            (flow, None) => Ok(flow),
        }
    }
}

/// Not at the end of the log, which `--duration` or Ctrl-C may keep it from reaching.
impl Drop for Log {
    fn drop(&mut self) {
        if let Some(problems) = self
            .reader
            .problems()
            .filter(|_| self.reader.failure().is_none())
        {
            log::warn!("{}: {problems}", self.name);
        }
    }
}
