//! Text to rows, each of which is a packet with the text around it.
//!
//! `lines` splits the bytes, and `hex` finds the frames on a line. This file sorts out the other
//! lines: headers, comments, a decoder's descriptions, and those that cannot be read.

mod hex;
pub(super) mod lines;

use std::ops::Range;

use super::entry;
use super::layout::{self, HeaderKind};
use crate::text::plural;
use crate::wire::{Packet, clock, dump978};
use hex::Hit;
use lines::{MAX_LINE_BYTES, Splitter};

/// More lines than this above a header are not its title.
const MAX_TITLE_LINES: u64 = 20;
/// A log that starts with this many BaseStation lines and no frame holds nothing else.
const BASESTATION_LINES: u64 = 100;
const BASESTATION: &str = "these are BaseStation (SBS) lines, which hold decoded values and no \
    frames; use port 30005 (Beast) or 30002 (AVR) in place of 30003";

pub(super) enum Found<'a> {
    Row(Row<'a>),
    Header(&'a str),
    /// The receiver's clock for the last row, from dump1090's description of that frame.
    Clock(u64),
    /// A line that holds a time and no frame.
    LoneTime(&'a str),
    /// JSON that has all its times in one list, and its frames in another.
    ListOfTimes,
}

pub(super) struct Row<'a> {
    pub(super) packet: Packet,
    /// The line or the JSON object that holds the packet. It is empty if it holds nothing else.
    pub(super) text: &'a str,
    pub(super) line: u64,
}

/// Lines with one kind of fault.
#[derive(Debug, Default)]
pub(super) struct Tally {
    count: u64,
    first_line: u64,
}

impl Tally {
    pub(super) fn add(&mut self, line: u64) {
        if self.count == 0 {
            self.first_line = line;
        }
        self.count += 1;
    }

    pub(super) fn describe(&self, lacking: &str) -> Option<String> {
        let (lines, first) = (plural(self.count, "line"), self.first_line);
        (self.count > 0)
            .then(|| format!("{lines} with no readable {lacking}, starting at line {first}"))
    }
}

#[derive(Default)]
pub(super) struct Parser {
    splitter: Splitter,
    sorter: Sorter,
}

impl Parser {
    pub(super) fn push(&mut self, bytes: &[u8], sink: &mut impl FnMut(Found<'_>)) {
        let mut sort = |line: Option<&str>, number| self.sorter.take(line, number, sink);
        self.splitter.push(bytes, &mut sort);
    }

    pub(super) fn finish(&mut self, sink: &mut impl FnMut(Found<'_>)) {
        let mut sort = |line: Option<&str>, number| self.sorter.take(line, number, sink);
        self.splitter.finish(&mut sort);
        self.sorter.has_ended = true;
    }

    /// Says that so many lines without a frame have served as times.
    pub(super) fn excuse(&mut self, lines: u64) {
        let unreadable = &mut self.sorter.unreadable;
        unreadable.count = unreadable.count.saturating_sub(lines);
    }

    /// Why the text is of no use, once that is plain.
    pub(super) fn refusal(&self) -> Option<&'static str> {
        let sorter = &self.sorter;
        match sorter.basestation {
            _ if sorter.has_rows => None,
            BASESTATION_LINES.. => Some(BASESTATION),
            1.. if sorter.has_ended => Some(BASESTATION),
            _ if sorter.has_ended && !sorter.has_heartbeat => Some(
                "this text holds no frame: a frame is 14 or 28 hex digits, as in \
                 8D4840D6202CC371C32CE0576098",
            ),
            _ => None,
        }
    }

    pub(super) fn problems(&self) -> Option<String> {
        let too_long = match self.sorter.too_long {
            0 => String::new(),
            count => format!("; {count} over the limit of {MAX_LINE_BYTES} bytes"),
        };
        let hint = match self.sorter.basestation > 0 && !self.sorter.has_rows {
            true => format!("; {BASESTATION}"),
            false => String::new(),
        };
        let skipped = self.sorter.unreadable.describe("frame");
        skipped.map(|lines| format!("skipped {lines}{too_long}{hint}"))
    }
}

#[derive(Default)]
struct Sorter {
    hits: Vec<Hit>,
    unreadable: Tally,
    too_long: u64,
    basestation: u64,
    has_rows: bool,
    has_header: bool,
    has_heartbeat: bool,
    has_ended: bool,
    /// The last line was a frame with nothing beside it.
    after_lone_frame: bool,
    /// dump1090 describes each frame on the lines below it.
    is_verbose: bool,
}

impl Sorter {
    fn take(&mut self, line: Option<&str>, number: u64, sink: &mut impl FnMut(Found<'_>)) {
        let Some(line) = line else {
            self.too_long += 1;
            return self.unreadable.add(number);
        };
        if line.bytes().all(|c| b",;|\t \"[]{}".contains(&c)) {
            return;
        }
        let after_lone_frame = std::mem::take(&mut self.after_lone_frame);
        let is_comment = is_comment(line);
        if let Some(packet) = entry::text_to_uat(line) {
            self.has_rows = true;
            let (text, line) = ("", number);
            sink(Found::Row(Row { packet, text, line }));
        } else if !is_comment && hex::find(line, &mut self.hits) {
            self.take_hits(line, number, sink);
        } else if self.is_verbose || after_lone_frame && is_description(line) {
            self.is_verbose = true;
            match described_clock(line) {
                Some(clock) => sink(Found::Clock(clock)),
                None if line.starts_with(['*', '@']) => self.unreadable.add(number),
                None => {}
            }
        } else if self.is_header(line, is_comment) {
            if !self.has_rows && self.unreadable.count <= MAX_TITLE_LINES && self.too_long == 0 {
                self.unreadable = Tally::default();
            }
            sink(Found::Header(line));
        } else if !is_comment && !dump978::is_greeting(line) {
            self.basestation += u64::from(is_basestation(line));
            self.unreadable.add(number);
            if layout::lists_times(line) {
                sink(Found::ListOfTimes);
            } else if layout::holds_time(line) {
                sink(Found::LoneTime(line));
            }
        }
    }

    fn is_header(&mut self, line: &str, is_comment: bool) -> bool {
        let kind = layout::header_kind(line);
        let takes_any = !self.has_rows && !self.has_header && !is_comment;
        self.has_header |= kind == Some(HeaderKind::KnownNames);
        kind.is_some_and(|kind| kind == HeaderKind::KnownNames || takes_any)
    }

    fn take_hits(&mut self, line: &str, number: u64, sink: &mut impl FnMut(Found<'_>)) {
        self.has_heartbeat |= self.hits.is_empty();
        self.has_rows |= !self.hits.is_empty();
        let is_json = line.starts_with(['{', '[']);
        let scopes = (is_json && self.hits.len() > 1).then(|| json_scopes(line, &self.hits));
        if scopes.is_some() && layout::lists_times(line) {
            sink(Found::ListOfTimes);
        }
        for (index, Hit { mut packet, span }) in self.hits.drain(..).enumerate() {
            let scope = scopes
                .as_ref()
                .map_or(0..line.len(), |all| all[index].clone());
            let is_alone = span.start <= 1 && span.end + 1 >= line.len() || is_adsbee(line);
            let text = if is_alone { "" } else { &line[scope] };
            if let Packet::ModeS(reception) = &mut packet {
                reception.address_known = !is_alone
                    && !layout::is_json(text)
                    && hex::states_address(text, &reception.frame);
            }
            self.after_lone_frame = is_alone;
            let line = number;
            sink(Found::Row(Row { packet, text, line }));
        }
    }
}

fn is_adsbee(line: &str) -> bool {
    (line.get(..5)).is_some_and(|start| start.eq_ignore_ascii_case("#MDS*"))
}

fn is_comment(line: &str) -> bool {
    line.starts_with('#')
        && !is_adsbee(line)
        && !line
            .split_once([',', ';', '\t', '|'])
            .is_some_and(|(first_cell, _)| is_spreadsheet_error(first_cell))
}

/// `#N/A`, `#VALUE!` and their translations, or the `###` of a column that was too narrow.
fn is_spreadsheet_error(cell: &str) -> bool {
    // A letter beyond ASCII, as in `#¡REF!`, arrives as a space for each of its two bytes.
    let is_name =
        (cell.split("  ")).all(|part| !part.contains(|c: char| c == ' ' || c.is_lowercase()));
    (is_name && (cell.ends_with(['!', '?']) || cell.starts_with("#N")))
        || (cell.len() > 1 && cell.bytes().all(|c| c == b'#'))
}

fn is_basestation(line: &str) -> bool {
    let kind = line.trim_start_matches('"').get(..3).unwrap_or("");
    let kinds = ["MSG", "SEL", "ID,", "AIR", "STA", "CLK"];
    kinds.iter().any(|known| kind.eq_ignore_ascii_case(known))
        && line.matches([',', ';', '\t']).count() >= 9
}

/// The first line of what dump1090 and its forks print below a frame.
fn is_description(line: &str) -> bool {
    let line = line.to_ascii_lowercase();
    (["crc:", "rssi:", "time:", "df:", "df ", "hex:"].iter()).any(|label| line.starts_with(label))
}

/// `Time: 3015331.50us`, which readsb calls `receiverTime`.
fn described_clock(line: &str) -> Option<u64> {
    let line = line.to_ascii_lowercase();
    let value = line
        .strip_prefix("receiver")
        .unwrap_or(&line)
        .strip_prefix("time:")?;
    let microseconds: f64 = value.split_once("us")?.0.trim().parse().ok()?;
    Some((microseconds * clock::COUNTER_HZ / 1e6).round() as u64)
}

/// For each hit, the widest brackets that hold no other, or else the object that it shares.
fn json_scopes(line: &str, hits: &[Hit]) -> Vec<Range<usize>> {
    let mut scopes = vec![None; hits.len()];
    let mut open = Vec::new();
    for (at, bracket) in line.match_indices(['{', '[', '}', ']']) {
        if matches!(bracket, "{" | "[") {
            open.push(at);
        } else if let Some(start) = open.pop() {
            let before = |end: usize| hits.partition_point(|hit| hit.span.start < end);
            match &mut scopes[before(start)..before(at)] {
                [only] => *only = Some(start..at + 1),
                several if bracket == "}" => {
                    (several.iter_mut()).for_each(|scope| _ = scope.get_or_insert(start..at + 1));
                }
                _ => {}
            }
        }
    }
    // A line that only starts with a bracket, as a time in brackets does, is one row.
    let unscoped = if hits.len() <= 8 { 0..line.len() } else { 0..0 };
    (scopes
        .into_iter()
        .map(|scope| scope.unwrap_or(unscoped.clone())))
    .collect()
}
