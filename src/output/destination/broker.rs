//! Records to the topics of a broker: a message for each line of JSON, and Beast in batches.

use std::io;
use std::time::{Duration, Instant};

use serde::Deserialize;

use super::{POLL_PERIOD, Sink};
use crate::net::broker::{BEAST_TOPICS, Broker, Session, Topics, beast_topic_of};
use crate::output::{Encoder, Event, Format, FrameEncoder, Records};
use crate::wire::beast;

/// A broker's work goes by the message, so frames gather for this long.
const BATCH_PERIOD: Duration = Duration::from_secs(1);
/// About 1,000 frames with their dates. A batch of this size goes out early.
const MAX_BATCH_BYTES: usize = 32 << 10;

/// Whether `format` can go to this broker.
pub(crate) fn check_broker(broker: &Broker, format: Format) -> Result<(), String> {
    if !matches!(format, Format::Json | Format::Tracks | Format::Beast) {
        return Err(format!(
            "{format} cannot go to a broker; json, tracks or beast can"
        ));
    }
    match broker.share {
        Some(_) => Err("a station publishes all addresses; share= is for -i beast=...".into()),
        None => Ok(()),
    }
}

/// Beast for a [`BrokerSink`]: each record begins with its topic's index and its date.
pub(crate) struct BrokerBeast {
    frames: FrameEncoder,
    scratch: Records,
}

impl BrokerBeast {
    pub(crate) fn new(frames: FrameEncoder) -> Self {
        let scratch = Records::default();
        Self { frames, scratch }
    }
}

impl Encoder for BrokerBeast {
    fn encode(&mut self, event: Event<'_>, out: &mut Records) {
        let Event::Packet(packet, _) = event else {
            return;
        };
        self.frames.encode(event, &mut self.scratch);
        for record in self.scratch.iter() {
            out.push(|out| {
                out.push(beast_topic_of(packet) as u8);
                out.extend(
                    packet
                        .time()
                        .unix_nanos()
                        .div_euclid(1_000_000)
                        .to_le_bytes(),
                );
                out.extend_from_slice(record);
            });
        }
        self.scratch.clear();
    }
}

pub(super) struct BrokerSink {
    session: Session,
    topics: Topics,
    format: Format,
    batches: [Batch; BEAST_TOPICS],
    /// When the present batches were begun, by the wall clock and by their first date.
    begun: Option<(Instant, i64)>,
}

#[derive(Default)]
struct Batch {
    bytes: Vec<u8>,
    frames: u64,
    last_date_ms: Option<i64>,
}

/// The part of a line of `tracks` that gives its topic.
#[derive(Deserialize)]
struct Track<'a> {
    icao: &'a str,
    address_type: &'a str,
    /// Where several aircraft share the address.
    track_id: Option<&'a str>,
}

impl BrokerSink {
    pub(super) fn open(broker: &Broker, format: Format) -> io::Result<Self> {
        Ok(Self {
            session: Session::publisher(broker)?,
            topics: broker.topics.clone(),
            format,
            batches: Default::default(),
            begun: None,
        })
    }

    fn send_line(&self, line: &[u8]) -> io::Result<()> {
        let topic = if self.format == Format::Tracks {
            let Track {
                icao,
                address_type,
                track_id,
            } = serde_json::from_slice(line)?;
            let mark = if address_type == "icao" { "" } else { "~" };
            self.topics
                .track(track_id.unwrap_or(&format!("{mark}{icao}")))
        } else {
            self.topics.json()
        };
        self.session.publish(topic, line.trim_ascii_end().into(), 1);
        Ok(())
    }

    fn add_frame(&mut self, record: &[u8]) -> Option<()> {
        let (&index, record) = record.split_first()?;
        let (&date, frame) = record.split_first_chunk()?;
        let (index, date_ms) = (usize::from(index), i64::from_le_bytes(date));
        // A replay's seconds pass faster than the wall clock's.
        let is_past = |(_, first_ms)| date_ms.abs_diff(first_ms) >= BATCH_PERIOD.as_millis() as u64;
        if self.begun.is_some_and(is_past) {
            self.send_batches();
        }
        self.begun.get_or_insert_with(|| (Instant::now(), date_ms));
        let batch = &mut self.batches[index];
        if batch.last_date_ms.replace(date_ms) != Some(date_ms) {
            beast::write_date(date_ms, &mut batch.bytes);
        }
        batch.bytes.extend_from_slice(frame);
        batch.frames += 1;
        if batch.bytes.len() >= MAX_BATCH_BYTES {
            self.send_batch(index);
        }
        Some(())
    }

    fn send_batches(&mut self) {
        (0..BEAST_TOPICS).for_each(|index| self.send_batch(index));
        self.begun = None;
    }

    fn send_batch(&mut self, index: usize) {
        let Batch { bytes, frames, .. } = std::mem::take(&mut self.batches[index]);
        if frames > 0 {
            self.session
                .publish(self.topics.beast(index), bytes, frames);
        }
    }
}

impl Sink for BrokerSink {
    fn deliver(&mut self, records: &Records) -> io::Result<()> {
        if self.format != Format::Beast {
            return records.iter().try_for_each(|line| self.send_line(line));
        }
        for record in records.iter() {
            self.add_frame(record);
        }
        if (self.begun).is_some_and(|(since, _)| since.elapsed() >= BATCH_PERIOD) {
            self.send_batches();
        }
        Ok(())
    }

    fn patience(&self) -> Duration {
        POLL_PERIOD
    }

    fn close(&mut self) {
        self.send_batches();
        self.session.close();
    }
}
