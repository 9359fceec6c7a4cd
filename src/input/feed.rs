//! Frames from another receiver, over TCP.

use std::sync::atomic::{AtomicU32, Ordering};
use std::thread;
use std::time::Duration;

use super::frames::Reader;
use super::source::now;
use super::{Description, Flow, FrameSource, InputError, LinkState, Monitor, SourceHandle, Stream};
use crate::net::{Connection, Endpoint, Received};
use crate::time::Timestamp;
use crate::wire::Packet;

/// Some 350 frames of a feed. This bounds what each of hundreds of feeds can have waiting.
pub(super) const FEED_READ_BYTES: usize = 8 << 10;
/// Waking for a read costs more than its frames do, so each feed rests this long for every feed
/// that is open. Together they then wake at most 5,000 times a second.
const REST_PER_FEED: Duration = Duration::from_micros(200);
/// As long as readsb holds its own output back.
const LONGEST_REST: Duration = Duration::from_millis(50);
const SILENCE_ADVICE: &str = "check that the receiver there hears aircraft, and that the port \
    fits the format: beast:// is usually 30005, and avr:// 30002";

static OPEN_FEEDS: AtomicU32 = AtomicU32::new(0);

/// How frames are written down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Protocol {
    Beast,
    /// AVR, or any other text with a frame in hex on each line.
    Avr,
}

/// Connects to the first of `endpoints` that answers, and keeps doing so. Frames are dated as they
/// arrive, counting from `start` if that is given.
pub(crate) fn open_feed(
    name: &str,
    protocol: Protocol,
    endpoints: &[Endpoint],
    start: Option<Timestamp>,
) -> SourceHandle {
    let description = Description::live(name, SILENCE_ADVICE);
    let monitor = description.monitor.clone();
    monitor.update_health(|health| health.state = LinkState::Reconnecting);
    let feed = Feed {
        name: name.to_owned(),
        connection: Connection::new(endpoints),
        reader: FeedReader::new(protocol, start.map(|start| start.seconds_since(now()))),
        buffer: vec![0; FEED_READ_BYTES],
        monitor,
        was_lost: false,
    };
    SourceHandle {
        description,
        stream: Stream::Frames(Box::new(feed)),
    }
}

/// Turns the bytes of one connection into frames that are dated by their arrival. The other
/// receiver's clock has no date, drifts, and starts again when it does.
pub(super) struct FeedReader {
    protocol: Protocol,
    reader: Reader,
    /// From the system's time to the stream's.
    shift_s: f64,
    /// The last read took all that had come.
    may_rest: bool,
}

impl FeedReader {
    pub(super) fn new(protocol: Protocol, shift_s: Option<f64>) -> Self {
        OPEN_FEEDS.fetch_add(1, Ordering::Relaxed);
        Self {
            protocol,
            reader: Reader::new(protocol, now()),
            shift_s: shift_s.unwrap_or(0.0),
            may_rest: false,
        }
    }

    /// Lets more frames gather before the next read.
    pub(super) fn rest(&mut self) {
        if std::mem::take(&mut self.may_rest) {
            thread::sleep(LONGEST_REST.min(REST_PER_FEED * OPEN_FEEDS.load(Ordering::Relaxed)));
        }
    }

    pub(super) fn push(&mut self, bytes: &[u8], packets: &mut Vec<Packet>) {
        self.may_rest = bytes.len() < FEED_READ_BYTES;
        self.read(packets, |reader, packets| reader.push(bytes, packets));
    }

    /// Ends the connection's stream, and says what could not be read in it.
    pub(super) fn finish(&mut self, packets: &mut Vec<Packet>) -> Option<String> {
        self.read(packets, Reader::finish);
        std::mem::replace(&mut self.reader, Reader::new(self.protocol, now())).problems()
    }

    fn read(
        &mut self,
        packets: &mut Vec<Packet>,
        step: impl FnOnce(&mut Reader, &mut Vec<Packet>),
    ) {
        let before = packets.len();
        step(&mut self.reader, packets);
        let arrival = now().plus_seconds(self.shift_s);
        for packet in &mut packets[before..] {
            *packet.time_mut() = arrival;
            if let Packet::ModeS(reception) = packet {
                reception.time_estimated = false;
            }
        }
    }
}

impl Drop for FeedReader {
    fn drop(&mut self) {
        OPEN_FEEDS.fetch_sub(1, Ordering::Relaxed);
    }
}

struct Feed {
    name: String,
    connection: Connection,
    reader: FeedReader,
    buffer: Vec<u8>,
    monitor: Monitor,
    was_lost: bool,
}

impl FrameSource for Feed {
    fn read(&mut self, packets: &mut Vec<Packet>) -> Result<Flow, InputError> {
        let before = packets.len();
        self.reader.rest();
        match self.connection.read(&mut self.buffer) {
            Received::Bytes(length) => self.reader.push(&self.buffer[..length], packets),
            Received::Nothing => {}
            Received::Connected => self.monitor.update_health(|health| {
                health.state = LinkState::Receiving;
                health.reconnections += u64::from(self.was_lost);
            }),
            Received::Lost => {
                if let Some(problems) = self.reader.finish(packets) {
                    log::warn!("{}: {problems}", self.name);
                }
                self.was_lost = true;
                self.monitor
                    .update_health(|health| health.state = LinkState::Reconnecting);
            }
        }
        Ok(if packets.len() > before {
            Flow::Data
        } else {
            Flow::Idle
        })
    }
}

impl Drop for Feed {
    fn drop(&mut self) {
        report_problems(&self.name, &self.reader.reader);
    }
}

/// Tells the user what `reader` could not read.
pub(super) fn report_problems(name: &str, reader: &Reader) {
    if let Some(problems) = reader.problems() {
        log::warn!("{name}: {problems}");
    }
}
