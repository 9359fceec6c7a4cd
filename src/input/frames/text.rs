//! Text to lines, whatever its encoding and line ends.

use super::Entry;
use super::line::{self, Header, Line};
use crate::text::plural;

/// Many times the longest JSON line that a decoder writes for one frame.
pub(super) const MAX_LINE_BYTES: usize = 16 << 10;
/// Starts a terminal's colour code, which a letter ends.
const ESCAPE: u8 = 0x1B;

#[derive(Debug, Default)]
pub(super) struct Parser {
    /// All that matters in a log is ASCII, so this holds nothing else.
    line: String,
    is_too_long: bool,
    after_carriage_return: bool,
    in_colour_code: bool,
    /// Where the latest line begins, in a JSON object that is printed over several.
    continued_at: Option<usize>,
    lines_before: u64,
    header: Option<Header>,
    unreadable: Tally,
    too_long: u64,
    /// Lines with a frame but no time, which matter once a header or a line shows that times are due.
    untimed: Tally,
    has_times: bool,
}

/// Lines with one kind of fault.
#[derive(Debug, Default)]
struct Tally {
    count: u64,
    first_line: u64,
}

impl Tally {
    fn add(&mut self, line: u64) {
        if self.count == 0 {
            self.first_line = line;
        }
        self.count += 1;
    }

    fn describe(&self, lacking: &str) -> Option<String> {
        let (lines, first) = (plural(self.count, "line"), self.first_line);
        (self.count > 0)
            .then(|| format!("{lines} with no readable {lacking}, starting at line {first}"))
    }
}

impl Parser {
    pub(super) fn push(&mut self, bytes: &[u8], entries: &mut Vec<Entry>) {
        // Without its zero bytes, UTF-16 of either order is ASCII.
        for &byte in bytes.iter().filter(|&&byte| byte != 0) {
            let ends_crlf = self.after_carriage_return && byte == b'\n';
            self.after_carriage_return = byte == b'\r';
            match byte {
                b'\n' if ends_crlf => {}
                b'\n' | b'\r' => self.end_line(entries),
                ESCAPE => self.in_colour_code = true,
                _ if self.in_colour_code => self.in_colour_code = !byte.is_ascii_alphabetic(),
                _ if self.line.len() >= MAX_LINE_BYTES => self.is_too_long = true,
                b'*' | b'@' | b'<' if self.ends_with_avr() => {
                    self.finish(entries);
                    self.line.push(byte.into());
                }
                b'\t' | b' '..=b'~' => self.line.push(byte.into()),
                // Byte-order marks go this way too.
                _ => self.line.push(' '),
            }
        }
    }

    fn end_line(&mut self, entries: &mut Vec<Entry>) {
        let goes_on = match self.continued_at {
            None => self.line.trim_ascii() == "{",
            Some(at) => {
                let is_open = self.line.matches('{').count() > self.line.matches('}').count();
                is_open && self.line[at..].starts_with([' ', '\t']) && !self.is_too_long
            }
        };
        if goes_on {
            self.line.push(' ');
            self.continued_at = Some(self.line.len());
        } else {
            self.finish(entries);
        }
        self.in_colour_code = false;
        self.lines_before += 1;
    }

    /// AVR may come with no line breaks.
    fn ends_with_avr(&self) -> bool {
        let line = self.line.trim_ascii();
        line.starts_with(['*', '@', '<']) && line.ends_with(';')
    }

    pub(super) fn finish(&mut self, entries: &mut Vec<Entry>) {
        let (before, line_number) = (entries.len(), self.lines_before + 1);
        let outcome = match std::mem::take(&mut self.is_too_long) {
            true => {
                self.too_long += 1;
                Line::Unreadable
            }
            false => line::read(self.line.trim_ascii(), self.header, entries),
        };
        match outcome {
            Line::Read => match entries.get(before) {
                Some(entry) if entry.time.is_some() => self.has_times = true,
                Some(entry) if entry.clock.is_none() => self.untimed.add(line_number),
                _ => {}
            },
            Line::Header(header) => {
                self.has_times |= header.names_a_time();
                self.header = Some(header);
            }
            Line::Unreadable => self.unreadable.add(line_number),
        }
        self.line.clear();
        self.continued_at = None;
    }

    pub(super) fn problems(&self) -> Option<String> {
        let too_long = match self.too_long {
            0 => String::new(),
            count => format!("; {count} over the limit of {MAX_LINE_BYTES} bytes"),
        };
        let skipped = self.unreadable.describe("frame");
        let skipped = skipped.map(|lines| format!("skipped {lines}{too_long}"));
        let untimed = self.untimed.describe("time").filter(|_| self.has_times);
        let untimed = untimed.map(|lines| format!("kept {lines}"));
        (skipped.into_iter().chain(untimed)).reduce(|first, second| format!("{first}; {second}"))
    }
}
