//! Records to JSON lines, damage to warnings, and a count of both.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;

use crate::asterix::{Block, Damage, Edition, Found, Record, RecordedTime, StreamReader};
use crate::text::{grouped, plural, rounded};

#[derive(Serialize)]
struct Line<'a> {
    category: u8,
    edition: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    packet: Option<u64>,
    offset: u64,
    /// None or one key, whose name says how the time is counted.
    #[serde(flatten)]
    time: BTreeMap<&'static str, f64>,
    #[serde(flatten)]
    items: &'a Record,
}

/// The damage of one kind, of which only the first gets a warning.
struct Repeats {
    first_place: String,
    count: u64,
}

pub(super) struct Printer<W> {
    out: W,
    reader: StreamReader,
    /// Records, by category.
    records: BTreeMap<u8, u64>,
    /// Blocks, by category.
    skipped: BTreeMap<u8, u64>,
    /// By kind. There are a few kinds for each item of the editions, and no others.
    damage: BTreeMap<String, Repeats>,
}

impl<W: Write> Printer<W> {
    pub(super) fn new(out: W, cat020: Edition, cat021: Edition) -> Self {
        Self {
            out,
            reader: StreamReader::new(cat020, cat021),
            records: BTreeMap::new(),
            skipped: BTreeMap::new(),
            damage: BTreeMap::new(),
        }
    }

    /// Prints the payload of the datagram with this number.
    pub(super) fn datagram(&mut self, packet: u64, payload: &[u8]) -> io::Result<()> {
        self.captured(packet, None, payload)
    }

    /// The same for a datagram of a capture.
    pub(super) fn captured(
        &mut self,
        packet: u64,
        time: Option<RecordedTime>,
        payload: &[u8],
    ) -> io::Result<()> {
        let found = self.reader.datagram(payload, time);
        self.print(Some(packet), found)
    }

    /// Prints what the next bytes of a stream complete. No bytes are its end.
    pub(super) fn stream(&mut self, bytes: &[u8]) -> anyhow::Result<()> {
        let found = self.reader.push(bytes).map_err(|error| {
            anyhow::anyhow!("{error}; for hex, try `xxd -r -p FILE | adsbrx asterix -`")
        })?;
        Ok(self.print(None, found)?)
    }

    fn print(&mut self, packet: Option<u64>, found: Vec<Found>) -> io::Result<()> {
        for Found {
            offset,
            time,
            block,
        } in found
        {
            match block {
                Block::Records(records) => {
                    for record in &records {
                        self.line(packet, offset, time, record)?;
                    }
                }
                Block::OtherCategory(category) => *self.skipped.entry(category).or_default() += 1,
                Block::Damaged { damage, skipped } => {
                    self.explain(packet, offset, &damage, skipped)
                }
            }
        }
        // The next block of a live feed may be long in coming.
        self.out.flush()
    }

    fn line(
        &mut self,
        packet: Option<u64>,
        offset: u64,
        time: Option<RecordedTime>,
        items: &Record,
    ) -> io::Result<()> {
        let (category, edition) = (items.edition().category(), items.edition().number());
        let time = time.map(|time| match time {
            RecordedTime::Dated(instant) => ("time", rounded(instant.unix_seconds(), 6)),
            RecordedTime::OfDay(seconds) => ("time_of_day_s", seconds),
            RecordedTime::Elapsed(seconds) => ("elapsed_s", seconds),
        });
        let line = Line {
            category,
            edition,
            packet,
            offset,
            time: time.into_iter().collect(),
            items,
        };
        serde_json::to_writer(&mut self.out, &line)?;
        *self.records.entry(category).or_default() += 1;
        self.out.write_all(b"\n")
    }

    fn explain(&mut self, packet: Option<u64>, offset: u64, damage: &Damage, skipped: u64) {
        let packet = packet.map(|n| format!("packet {n}, ")).unwrap_or_default();
        let (mut place, mut message) = (format!("{packet}offset {offset}"), damage.to_string());
        let kind = match damage {
            Damage::Undecodable(error) => {
                if error.offset() > 0 {
                    place += &format!(" (the fault shows at {})", offset + error.offset() as u64);
                }
                if let Some(other) = error.likely_edition() {
                    let (category, number) = (other.category(), other.number());
                    message += &format!("; try --cat{category:03}-edition {number}");
                }
                message.clone()
            }
            // The others' messages hold lengths, which differ from one block to the next.
            _ => message.replace(|c: char| c.is_ascii_digit(), ""),
        };
        self.warn(
            kind,
            place,
            &format!("{message}; skipped {}", plural(skipped, "byte")),
        );
    }

    /// Counts damage, and warns of it if it is the first of its kind.
    pub(super) fn warn(&mut self, kind: impl Into<String>, place: String, message: &str) {
        let repeats = self.damage.entry(kind.into()).or_insert_with(|| {
            log::warn!("{place}: {message}");
            Repeats {
                first_place: place,
                count: 0,
            }
        });
        repeats.count += 1;
    }

    /// Whether there was damage and nothing else to show.
    pub(super) fn has_failed(&self) -> bool {
        !self.damage.is_empty() && self.records.is_empty()
    }

    pub(super) fn summary(&self) -> String {
        let mut parts = vec![by_category(&self.records, "record")];
        if let Some(format) = self.reader.recording() {
            parts[0] += &format!(" in an {format} recording");
        }
        if !self.skipped.is_empty() {
            let blocks = by_category(&self.skipped, "block");
            parts.push(format!("skipped {blocks} of other categories"));
        }
        if !self.damage.is_empty() {
            let total = self.damage.values().map(|kind| kind.count).sum();
            parts.push(plural(total, "unreadable block"));
        }
        for Repeats { first_place, count } in self.damage.values().filter(|kind| kind.count > 1) {
            parts.push(format!(
                "the fault at {first_place} occurred {} times",
                grouped(*count)
            ));
        }
        parts.join("; ")
    }
}

fn by_category(counts: &BTreeMap<u8, u64>, noun: &str) -> String {
    let total = plural(counts.values().sum(), noun);
    let each = counts
        .iter()
        .map(|(cat, n)| format!("CAT{cat:03}: {}", grouped(*n)));
    match each.collect::<Vec<_>>().join(", ") {
        list if list.is_empty() => total,
        list => format!("{total} ({list})"),
    }
}
