//! One line of a log: AVR, bare hex, CSV or JSON. Its frames are known by their shape.

use std::ops::Range;

use super::{Entry, LoggedTime, line_time};
use crate::modes::Frame;

const CLOCK_DIGITS: usize = 12;
const MODE_AC_DIGITS: usize = 4;
const SHORT_DIGITS: usize = 14;
const LONG_DIGITS: usize = 28;
const ADDRESS_DIGITS: usize = 6;
/// What a header may call its columns, apart from the time.
const COLUMN_NAMES: [&str; 11] = [
    "frame", "hex", "msg", "message", "raw", "rawmsg", "data", "avr", "icao", "address", "rssi",
];

pub(super) enum Line {
    /// Its frames, if any, were taken.
    Read,
    Header(Header),
    Unreadable,
}

/// What the first row of a table says.
#[derive(Clone, Copy, Debug)]
pub(super) struct Header {
    time_column: Option<usize>,
}

impl Header {
    pub(super) fn names_a_time(self) -> bool {
        self.time_column.is_some()
    }
}

/// A run of letters and digits, with the character before it.
struct Word<'a> {
    mark: Option<u8>,
    text: &'a str,
    span: Range<usize>,
}

pub(super) fn read(line: &str, header: Option<Header>, entries: &mut Vec<Entry>) -> Line {
    if matches!(line, "" | "[" | "]") || is_comment(line) {
        return Line::Read;
    }
    let before = entries.len();
    let frames = || words(line).filter_map(|word| Some((word.entry()?, word)));
    let has_several = frames().nth(1).is_some();
    for (mut entry, word) in frames() {
        if has_several && word.is_another_column(line) {
            continue;
        }
        if line.starts_with(['{', '[']) && line.contains("\":") {
            let scope = if has_several {
                object_around(line, &word.span)
            } else {
                line
            };
            entry.time = line_time::in_json(scope);
        } else if word.span.start > 1 || word.span.end + 1 < line.len() {
            let columns = || fields(line, word.delimiter(line));
            entry.time = time_in_row(line, columns, header, &entry.frame);
            entry.address_stated =
                columns().any(|field| is_address(field, entry.frame.remainder()));
        }
        entries.push(entry);
    }
    if entries.len() > before || words(line).any(|word| word.is_mode_ac()) {
        return Line::Read;
    }
    read_header(line).map_or(Line::Unreadable, Line::Header)
}

fn is_comment(line: &str) -> bool {
    line.starts_with('#')
        && !line
            .split_once([',', ';', '\t', '|'])
            .is_some_and(|(first_cell, _)| is_spreadsheet_error(first_cell))
        && read_header(line).is_none()
}

/// `#N/A`, `#VALUE!` and their translations, or the `###` of a column that was too narrow.
fn is_spreadsheet_error(cell: &str) -> bool {
    // A letter beyond ASCII, as in `#¡REF!`, arrives as a space for each of its two bytes.
    let is_name =
        (cell.split("  ")).all(|part| !part.contains(|c: char| c == ' ' || c.is_lowercase()));
    (is_name && (cell.ends_with(['!', '?']) || cell.starts_with("#N")))
        || (cell.len() > 1 && cell.bytes().all(|c| c == b'#'))
}

fn words(line: &str) -> impl Iterator<Item = Word<'_>> {
    let bytes = line.as_bytes();
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + bytes[end..].iter().position(u8::is_ascii_alphanumeric)?;
        end = start
            + bytes[start..]
                .iter()
                .take_while(|c| c.is_ascii_alphanumeric())
                .count();
        let mark = start.checked_sub(1).map(|before| bytes[before]);
        Some(Word {
            mark,
            text: &line[start..end],
            span: start..end,
        })
    })
}

impl Word<'_> {
    /// How many digits of clock and signal level an AVR form puts before the frame.
    fn avr_prefix(&self) -> Option<usize> {
        match self.mark? {
            b'*' => Some(0),
            b'@' | b'%' => Some(CLOCK_DIGITS),
            b'<' => Some(CLOCK_DIGITS + 2),
            _ => None,
        }
    }

    fn entry(&self) -> Option<Entry> {
        // The fraction of a number can have 14 digits too.
        if self.text.len() < SHORT_DIGITS || self.mark == Some(b'.') {
            return None;
        }
        let digits = self
            .text
            .strip_prefix("0x")
            .or(self.text.strip_prefix("0X"))
            .unwrap_or(self.text);
        let (prefix, frame) = digits.split_at_checked(self.avr_prefix().unwrap_or(0))?;
        let (clock, level) = prefix.split_at(prefix.len().min(CLOCK_DIGITS));
        Some(Entry {
            frame: frame.parse::<Frame>().ok()?,
            time: None,
            clock: if clock.is_empty() {
                None
            } else {
                Some(u64::from_str_radix(clock, 16).ok()?)
            },
            level: if level.is_empty() {
                0
            } else {
                u8::from_str_radix(level, 16).ok()?
            },
            address_stated: false,
        })
    }

    /// A Mode A/C reply or a heartbeat, which is well formed but of no use.
    fn is_mode_ac(&self) -> bool {
        self.avr_prefix()
            .is_some_and(|prefix| self.text.len() == prefix + MODE_AC_DIGITS)
            && self.text.bytes().all(|c| c.is_ascii_hexdigit())
    }

    /// Beside a frame, 14 digits may be a date, or a part of that frame.
    fn is_another_column(&self, line: &str) -> bool {
        let holds_it =
            |other: Word<'_>| other.text.len() == LONG_DIGITS && other.text.contains(self.text);
        self.text.len() == SHORT_DIGITS
            && self.avr_prefix().is_none()
            && (self.text.bytes().all(|c| c.is_ascii_digit()) || words(line).any(holds_it))
    }

    /// What parts the columns of its line. The semicolon that ends an AVR frame need not.
    fn delimiter(&self, line: &str) -> u8 {
        let (before, after) = (&line[..self.span.start], &line[self.span.end..]);
        let beyond = after
            .strip_prefix(';')
            .filter(|_| self.avr_prefix().is_some());
        delimiter(&[before, beyond.unwrap_or(after)]).unwrap_or(b';')
    }
}

fn delimiter(parts: &[&str]) -> Option<u8> {
    let occurs = |c: &u8| parts.iter().any(|part| part.as_bytes().contains(c));
    [b'\t', b';', b'|', b',', b'!', b' ']
        .into_iter()
        .find(occurs)
}

/// The columns of a row, without their quotes.
fn fields(line: &str, delimiter: u8) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let columns = line.split(move |c| {
        is_quoted ^= c == '"';
        !is_quoted && c == char::from(delimiter)
    });
    columns
        .filter(move |column| delimiter != b' ' || !column.is_empty())
        .map(|column| column.trim_matches([' ', '"', '\'', '#', '[', ']', '(', ')', ':']))
}

fn read_header(line: &str) -> Option<Header> {
    let delimiter = delimiter(&[line]).unwrap_or(b' ');
    let columns = || fields(line, delimiter);
    let is_known = |name: &str| {
        line_time::is_time_name(name)
            || COLUMN_NAMES
                .iter()
                .any(|known| name.eq_ignore_ascii_case(known))
    };
    // A sentence may hold such words too.
    let is_header = match delimiter {
        b' ' => columns().all(is_known),
        _ => columns().any(is_known) && columns().all(|name| name.split(' ').count() <= 2),
    };
    (is_header && !line.contains('{')).then(|| Header {
        time_column: columns().position(line_time::is_time_name),
    })
}

fn time_in_row<'a, I: Iterator<Item = &'a str>>(
    line: &str,
    columns: impl Fn() -> I,
    header: Option<Header>,
    frame: &Frame,
) -> Option<LoggedTime> {
    let named = header.and_then(|header| columns().nth(header.time_column?));
    let is_date = |time: &LoggedTime| matches!(time, LoggedTime::Date(_));
    // A small number with no name may be anything, unless it stands alone or leads with a fraction.
    let unnamed = || {
        let address = u32::from_be_bytes([0, frame.bytes()[1], frame.bytes()[2], frame.bytes()[3]]);
        let is_pair = columns().filter(|field| !field.is_empty()).count() == 2;
        let first = columns()
            .next()
            .filter(|first| is_pair || first.contains(['.', ',']));
        let second = columns().nth(1).filter(|_| is_pair);
        (first.into_iter().chain(second))
            .filter(|field| !is_address(field, address) && !is_address(field, frame.remainder()))
            .find_map(line_time::number)
    };
    line_time::find_date(line)
        .or_else(|| named.and_then(line_time::number_or_time_of_day))
        .or_else(|| columns().filter_map(line_time::number).find(is_date))
        .or_else(|| columns().find_map(line_time::time_of_day))
        .or_else(|| header.is_none().then(unnamed)?)
}

fn is_address(field: &str, address: u32) -> bool {
    address != 0 && field.len() == ADDRESS_DIGITS && u32::from_str_radix(field, 16) == Ok(address)
}

/// The innermost JSON object that holds `span`.
fn object_around<'a>(line: &'a str, span: &Range<usize>) -> &'a str {
    let start = line[..span.start].rfind('{').unwrap_or(0);
    let length = line[span.end..].find('}').unwrap_or(0);
    &line[start..span.end + length]
}
