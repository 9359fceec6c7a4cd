//! A log's bytes to packets with their times.
//!
//! Every decision rests on a fixed number of rows or packets, so the sizes of the reads make no
//! difference. Only [`LogReader::waited`] cuts that short, for a pipe that is live.

use std::time::Duration;

use log::Level;

use super::entry::{self, Entry, LoggedTime};
use super::layout::{self, Decision, Layout, Sample, TimeOptions};
use super::text::{self, Found, Row, Tally};
use super::timeline::{LEAST_PATIENCE, Timeline};
use crate::input::Protocol;
use crate::wire::{Packet, beast};

/// How many rows the layout is decided from.
const SURVEYED_ROWS: usize = 1000;
const NANOS_PER_MILLISECOND: i64 = 1_000_000;

enum Parser {
    Beast(beast::Parser),
    Text(text::Parser),
}

/// Reads one log. If it has no dates, its times count from Unix time 0.
pub(crate) struct LogReader {
    parser: Parser,
    dater: Dater,
}

impl LogReader {
    pub(crate) fn new(protocol: Protocol, options: TimeOptions) -> Self {
        let parser = match protocol {
            Protocol::Beast => Parser::Beast(beast::Parser::default()),
            Protocol::Avr => Parser::Text(text::Parser::default()),
        };
        let is_misplaced = protocol == Protocol::Beast && options.is_given();
        let misplaced = "it is Beast, and --time-column and --time-format are for text logs";
        let dater = Dater {
            options,
            form: match protocol {
                Protocol::Beast => "Beast",
                Protocol::Avr => "text",
            },
            failure: is_misplaced.then(|| misplaced.into()),
            ..Dater::default()
        };
        Self { parser, dater }
    }

    /// Appends the packets whose times `bytes` settle. Their parity is not checked.
    pub(crate) fn push(&mut self, bytes: &[u8], packets: &mut Vec<Packet>) {
        let dater = &mut self.dater;
        match &mut self.parser {
            Parser::Beast(parser) => parser.push(bytes, |record| dater.record(record, packets)),
            Parser::Text(parser) => parser.push(bytes, &mut |found| dater.found(found, packets)),
        }
    }

    /// Whether some packets wait for more of the log.
    pub(crate) fn is_holding(&self) -> bool {
        !self.dater.held.is_empty() || self.dater.timeline.is_holding()
    }

    /// Says that the waiting has lasted `time`. If that is long, what is known so far must do.
    pub(crate) fn waited(&mut self, time: Duration, packets: &mut Vec<Packet>) {
        if time >= LEAST_PATIENCE {
            self.dater.release_rows(packets);
            self.dater.timeline.waited(time, packets);
        }
    }

    /// Ends the log, whose last line may lack its line break.
    pub(crate) fn finish(&mut self, packets: &mut Vec<Packet>) {
        let dater = &mut self.dater;
        match &mut self.parser {
            Parser::Beast(parser) => parser.finish(),
            Parser::Text(parser) => parser.finish(&mut |found| dater.found(found, packets)),
        }
        dater.release_rows(packets);
        dater.timeline.finish(packets);
        if let (Parser::Text(parser), Some(lines)) = (&mut self.parser, dater.times_above.take()) {
            parser.excuse(lines);
        }
    }

    /// What the user should be told of the decisions made since the last call.
    pub(crate) fn take_notes(&mut self) -> Vec<(Level, String)> {
        let dater = &mut self.dater;
        let opening = dater.timeline.take_description();
        let opening = opening.filter(|_| !dater.has_described_times);
        let opening = opening.map(|times| (Level::Info, format!("{} {times}", dater.form)));
        let warnings = dater
            .timeline
            .take_warning()
            .map(|text| (Level::Warn, text));
        let notes = opening.into_iter().chain(dater.notes.drain(..));
        notes.chain(warnings).collect()
    }

    /// Why reading on is of no use.
    pub(crate) fn failure(&self) -> Option<&str> {
        let refusal = match &self.parser {
            Parser::Beast(_) => None,
            Parser::Text(parser) => parser.refusal(),
        };
        self.dater.failure.as_deref().or(refusal)
    }

    /// What could not be read so far, in words.
    pub(crate) fn problems(&self) -> Option<String> {
        let skipped = match &self.parser {
            Parser::Beast(parser) => parser.problems(),
            Parser::Text(parser) => parser.problems(),
        };
        let untimed = self.dater.untimed.describe("time");
        let untimed = untimed.map(|lines| format!("kept {lines}"));
        let all = skipped.into_iter().chain(untimed);
        (all.chain(self.dater.timeline.problems())).reduce(|all, next| format!("{all}; {next}"))
    }
}

/// Finds the logged time of each packet, and hands it to the timeline.
#[derive(Default)]
struct Dater {
    options: TimeOptions,
    form: &'static str,
    timeline: Timeline,
    notes: Vec<(Level, String)>,
    has_described_times: bool,
    failure: Option<String>,

    /// What the last `1A E8` and `1A E3` records of a Beast stream said.
    date_ms: Option<i64>,
    receiver: u64,

    header: Option<String>,
    layout: Option<Layout>,
    /// Rows that wait for the layout, or the one frame whose description may give its time.
    held: Vec<Sample>,
    is_verbose: bool,
    /// Lines with a time and no frame, each with the number of rows that were held before it.
    lone_times: Vec<(usize, String)>,
    /// Each frame's time is on a line above it. So many such lines have come since the last count.
    times_above: Option<u64>,
    lists_times: bool,
    untimed: Tally,
}

impl Dater {
    fn record(&mut self, record: beast::Record, packets: &mut Vec<Packet>) {
        match record {
            beast::Record::Date { unix_ms } => self.date_ms = Some(unix_ms),
            beast::Record::Receiver(identifier) => self.receiver = identifier,
            _ => {
                let nanos = self
                    .date_ms
                    .map(|ms| ms.saturating_mul(NANOS_PER_MILLISECOND));
                if let Some(packet) = entry::from_record(record) {
                    self.enter(
                        packet,
                        nanos.map_or(LoggedTime::Absent, LoggedTime::At),
                        packets,
                    );
                }
            }
        }
    }

    #[inline(always)]
    fn enter(&mut self, packet: Packet, time: LoggedTime, packets: &mut Vec<Packet>) {
        let time = match &packet {
            Packet::Uat(uat) if !uat.time_estimated && time == LoggedTime::Absent => {
                LoggedTime::At(uat.time.unix_nanos())
            }
            _ => time,
        };
        if self.failure.is_none() {
            let receiver = self.receiver;
            self.timeline.push(
                Entry {
                    packet,
                    time,
                    receiver,
                },
                packets,
            );
        }
    }

    fn found(&mut self, found: Found<'_>, packets: &mut Vec<Packet>) {
        match found {
            Found::Row(row) => self.row(row, packets),
            // Logs that were joined end to end repeat their header, or each have their own.
            Found::Header(header) if self.header.as_deref() != Some(header) => {
                self.release_rows(packets);
                (self.header, self.layout) = (Some(header.to_owned()), None);
                self.times_above = None;
            }
            Found::Header(_) => {}
            Found::LoneTime(line) => {
                let rows = self.held.len();
                self.lone_times.pop_if(|(before, _)| *before == rows);
                self.lone_times.push((rows, line.to_owned()));
                self.times_above = self.times_above.map(|count| count + 1);
            }
            Found::ListOfTimes => self.lists_times = true,
            Found::Clock(clock) => {
                self.is_verbose = true;
                if let Some(Packet::ModeS(last)) = self.held.last_mut().map(|row| &mut row.packet) {
                    last.clock.get_or_insert(clock);
                }
            }
        }
    }

    fn row(&mut self, row: Row<'_>, packets: &mut Vec<Packet>) {
        if self.held.len() >= SURVEYED_ROWS || self.layout.is_some() && self.is_verbose {
            self.release_rows(packets);
        }
        // Frames that stood alone said nothing about the columns of later rows.
        (self.layout).take_if(|layout| matches!(layout, Layout::Bare) && !row.text.is_empty());
        if self.times_above.is_some() {
            let above = self.lone_times.last().map(|(_, line)| line.clone());
            let text = above.as_deref().unwrap_or("");
            self.date(Row { text, ..row }, packets);
        } else if self.layout.is_some() && !self.is_verbose {
            self.date(row, packets);
        } else {
            self.held.push(Sample {
                packet: row.packet,
                text: row.text.to_owned(),
                line: row.line,
            });
        }
    }

    fn date(&mut self, row: Row<'_>, packets: &mut Vec<Packet>) {
        let layout = self.layout.as_mut();
        let time = layout.map_or(LoggedTime::Absent, |layout| layout.read(row.text));
        let time = match (time, &row.packet) {
            (LoggedTime::Unreadable, Packet::Uat(uat)) if !uat.time_estimated => LoggedTime::Absent,
            (LoggedTime::Unreadable, packet) if packet.clock().is_none() => {
                self.untimed.add(row.line);
                time
            }
            _ => time,
        };
        self.enter(row.packet, time, packets);
    }

    fn release_rows(&mut self, packets: &mut Vec<Packet>) {
        if self.layout.is_none() && !self.held.is_empty() {
            self.decide_layout();
        }
        for Sample { packet, text, line } in std::mem::take(&mut self.held) {
            let text = &text;
            self.date(Row { packet, text, line }, packets);
        }
        self.lone_times
            .drain(..self.lone_times.len().saturating_sub(1));
        self.lone_times
            .iter_mut()
            .for_each(|(before, _)| *before = 0);
    }

    /// The layout of a log whose rows have no times, if other lines have them.
    fn by_other_lines(&mut self) -> Option<Result<Decision, String>> {
        let has_clocks = self.held.iter().all(|row| row.packet.clock().is_some());
        let are_usual = self.lone_times.len() >= 2 && 2 * self.lone_times.len() > self.held.len();
        if has_clocks || !are_usual && !self.lists_times {
            return None;
        }
        // A time below its frame would come too late for a live pipe.
        if self.lists_times || self.lone_times[0].0 > 0 {
            return Some(Ok(Decision::times_apart()));
        }
        for (index, row) in self.held.iter_mut().enumerate() {
            let above = self
                .lone_times
                .partition_point(|&(before, _)| before <= index);
            row.text.clone_from(&self.lone_times[above - 1].1);
        }
        self.times_above = Some(self.lone_times.len() as u64);
        Some(layout::decide(&self.held, None, &self.options))
    }

    fn decide_layout(&mut self) {
        let mut decided = layout::decide(&self.held, self.header.as_deref(), &self.options);
        let is_untimed = |it: &Decision| matches!(it.layout, Layout::Bare | Layout::Untimed);
        if decided.as_ref().is_ok_and(is_untimed) && self.options.columns.is_none() {
            decided = self.by_other_lines().unwrap_or(decided);
        }
        match decided {
            Ok(decision) => {
                self.has_described_times |= decision.description.is_some();
                let opening = decision.description.map(|text| (Level::Info, text));
                let warnings = decision.warnings.into_iter();
                (self.notes).extend(
                    opening
                        .into_iter()
                        .chain(warnings.map(|w| (Level::Warn, w))),
                );
                self.layout = Some(decision.layout);
            }
            Err(failure) => self.failure = Some(failure),
        }
    }
}
