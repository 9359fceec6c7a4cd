//! Frames from another receiver, over TCP.

use super::frames::Reader;
use super::source::now;
use super::{
    Connection, Description, Flow, FrameSource, InputError, LinkState, Monitor, Received, Source,
    Stream,
};
use crate::time::Timestamp;
use crate::wire::Packet;

/// Some 2,500 frames.
pub(super) const READ_BYTES: usize = 64 << 10;
const SILENCE_ADVICE: &str = "check that the receiver there hears aircraft, and that the port \
    fits the format: beast:// is usually 30005, and avr:// 30002";

/// How frames are written down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Protocol {
    Beast,
    /// AVR, or any other text with a frame in hex on each line.
    Avr,
}

/// Connects to `HOST:PORT`, and keeps doing so. Frames are dated as they arrive, counting from
/// `start` if that is given.
pub(crate) fn open_feed(protocol: Protocol, address: &str, start: Option<Timestamp>) -> Source {
    let scheme = match protocol {
        Protocol::Beast => "beast",
        Protocol::Avr => "avr",
    };
    let description = Description::live(format!("{scheme}://{address}"), SILENCE_ADVICE);
    let monitor = description.monitor.clone();
    let shift_s = start.map_or(0.0, |start| start.seconds_since(description.start));
    monitor.update_health(|health| health.state = LinkState::Reconnecting);
    let feed = Feed {
        name: description.name.clone(),
        connection: Connection::new(address),
        protocol,
        reader: Reader::new(protocol, description.start),
        buffer: vec![0; READ_BYTES],
        monitor,
        was_lost: false,
        shift_s,
    };
    Source {
        description,
        stream: Stream::Frames(Box::new(feed)),
    }
}

struct Feed {
    name: String,
    connection: Connection,
    protocol: Protocol,
    reader: Reader,
    buffer: Vec<u8>,
    monitor: Monitor,
    was_lost: bool,
    /// From the system's time to the stream's.
    shift_s: f64,
}

impl FrameSource for Feed {
    fn read(&mut self, frames: &mut Vec<Packet>) -> Result<Flow, InputError> {
        let before = frames.len();
        match self.connection.read(&mut self.buffer) {
            Received::Bytes(length) => self.reader.push(&self.buffer[..length], frames),
            Received::Nothing => {}
            Received::Connected => self.monitor.update_health(|health| {
                health.state = LinkState::Receiving;
                health.reconnections += u64::from(self.was_lost);
            }),
            Received::Lost => {
                self.reader.finish(frames);
                report_problems(&self.name, &self.reader);
                self.reader = Reader::new(self.protocol, now());
                self.was_lost = true;
                self.monitor
                    .update_health(|health| health.state = LinkState::Reconnecting);
            }
        }
        // The other receiver's clock has no date, drifts, and starts again when it does.
        let arrival = now().plus_seconds(self.shift_s);
        for frame in &mut frames[before..] {
            *frame.time_mut() = arrival;
            if let Packet::ModeS(reception) = frame {
                reception.time_estimated = false;
            }
        }
        Ok(if frames.len() > before {
            Flow::Data
        } else {
            Flow::Idle
        })
    }
}

impl Drop for Feed {
    fn drop(&mut self) {
        report_problems(&self.name, &self.reader);
    }
}

/// Tells the user what `reader` could not read.
pub(super) fn report_problems(name: &str, reader: &Reader) {
    if let Some(problems) = reader.problems() {
        log::warn!("{name}: {problems}");
    }
}
