//! Records to JSON lines, damage to warnings, and a count of both.

use std::collections::BTreeMap;
use std::io::{self, Read, Write};

use serde::Serialize;

use super::blocks::{Block, Damage, Splitter};
use super::lookahead::Lookahead;
use crate::asterix::{Edition, Record};
use crate::cli::stop;

#[derive(Serialize)]
struct Line<'a> {
    category: u8,
    edition: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    packet: Option<u64>,
    offset: u64,
    #[serde(flatten)]
    items: &'a Record,
}

pub(super) struct Printer<W> {
    out: W,
    splitter: Splitter,
    /// Records, by category.
    records: BTreeMap<u8, u64>,
    /// Blocks, by category.
    skipped: BTreeMap<u8, u64>,
    damaged: u64,
}

impl<W: Write> Printer<W> {
    pub(super) fn new(out: W, cat020: Edition) -> Self {
        Self {
            out,
            splitter: Splitter::new(cat020),
            records: BTreeMap::new(),
            skipped: BTreeMap::new(),
            damaged: 0,
        }
    }

    /// Prints the payload of the datagram with this number.
    pub(super) fn datagram(&mut self, packet: u64, payload: &[u8]) -> io::Result<()> {
        self.stream(Some(packet), &mut Lookahead::new(payload))
    }

    pub(super) fn stream(
        &mut self,
        packet: Option<u64>,
        input: &mut Lookahead<impl Read>,
    ) -> io::Result<()> {
        while !stop::requested() {
            let offset = input.offset();
            match self.splitter.next(input)? {
                None => break,
                Some(Block::Records(records)) => self.print(packet, offset, &records)?,
                Some(Block::OtherCategory(category)) => {
                    *self.skipped.entry(category).or_default() += 1
                }
                Some(Block::Damaged { damage, skipped }) => {
                    let packet = packet.map(|n| format!("packet {n}, ")).unwrap_or_default();
                    let fault = match &damage {
                        Damage::Undecodable(error) if error.offset() > 0 => {
                            format!(" (the fault shows at {})", offset + error.offset() as u64)
                        }
                        _ => String::new(),
                    };
                    self.damage(&format!(
                        "{packet}offset {offset}{fault}: {damage}; skipped {}",
                        counted(skipped, "byte")
                    ));
                }
            }
        }
        Ok(())
    }

    fn print(&mut self, packet: Option<u64>, offset: u64, records: &[Record]) -> io::Result<()> {
        for items in records {
            let (category, edition) = (items.edition().category(), items.edition().number());
            let line = Line {
                category,
                edition,
                packet,
                offset,
                items,
            };
            serde_json::to_writer(&mut self.out, &line)?;
            self.out.write_all(b"\n")?;
            *self.records.entry(category).or_default() += 1;
        }
        // The next block of a live feed may be long in coming.
        self.out.flush()
    }

    pub(super) fn damage(&mut self, message: &str) {
        log::warn!("{message}");
        self.damaged += 1;
    }

    /// Whether there was damage and nothing else to show.
    pub(super) fn has_failed(&self) -> bool {
        self.damaged > 0 && self.records.is_empty()
    }

    pub(super) fn summary(&self) -> String {
        let mut parts = vec![by_category(&self.records, "record")];
        if !self.skipped.is_empty() {
            let blocks = by_category(&self.skipped, "block");
            parts.push(format!("skipped {blocks} of other categories"));
        }
        if self.damaged > 0 {
            parts.push(counted(self.damaged, "unreadable block"));
        }
        parts.join("; ")
    }
}

fn by_category(counts: &BTreeMap<u8, u64>, noun: &str) -> String {
    let total = counted(counts.values().sum(), noun);
    let each = counts.iter().map(|(cat, n)| format!("CAT{cat:03}: {n}"));
    match each.collect::<Vec<_>>().join(", ") {
        list if list.is_empty() => total,
        list => format!("{total} ({list})"),
    }
}

pub(super) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
