//! The frames on a line of text, which are known by their shape.

use std::ops::Range;

use crate::input::frames::entry::{from_record, mode_ac, mode_s};
use crate::modes::Frame;
use crate::wire::{Packet, beast, clock};

const CLOCK_DIGITS: usize = 12;
const MODE_AC_DIGITS: usize = 4;
const ADDRESS_DIGITS: usize = 6;
const SHORT_DIGITS: usize = 14;
const LONG_DIGITS: usize = 28;
/// The 56-bit fields of a long frame, which decoders print beside it.
const FIELD_NAMES: [&str; 4] = ["me", "mb", "mv", "md"];
/// An ADSBee's counter runs at 48 MHz.
const ADSBEE_TICKS_PER_BEAST_TICK: u64 = 4;

/// A packet, and where on its line it stands.
pub(super) struct Hit {
    pub(super) packet: Packet,
    pub(super) span: Range<usize>,
}

/// A run of letters and digits.
#[derive(Clone, Copy)]
struct Word<'a> {
    line: &'a str,
    start: usize,
    end: usize,
}

/// Fills `hits`, and tells whether the line is well formed, as a heartbeat is without any.
pub(super) fn find(line: &str, hits: &mut Vec<Hit>) -> bool {
    let mut is_heartbeat = false;
    for word in words(line) {
        is_heartbeat |= word.read(hits);
    }
    if hits.len() > 1 {
        hits.retain(|hit| !is_another_column(hit, line));
    }
    // A payload between its address and its parity is no frame of its own.
    let may_be_a_payload = |hit: &Hit| {
        let next = words(&line[hit.span.end..]).next();
        hit.span.len() == SHORT_DIGITS && next.is_some_and(|it| it.text().len() == ADDRESS_DIGITS)
    };
    match &hits[..] {
        [] if !is_heartbeat => hits.extend(in_single_bytes(line).or_else(|| in_groups(line))),
        [hit] if may_be_a_payload(hit) => {
            if let Some(whole) = in_groups(line) {
                hits[0] = whole;
            }
        }
        _ => {}
    }
    is_heartbeat || !hits.is_empty()
}

/// Whether the line states the address that the frame's parity implies.
pub(super) fn states_address(line: &str, frame: &Frame) -> bool {
    let address = frame.remainder();
    let is_it = |text: &str| u32::from_str_radix(text, 16) == Ok(address);
    address != 0 && words(line).any(|it| it.text().len() == ADDRESS_DIGITS && is_it(it.text()))
}

fn words(line: &str) -> impl Iterator<Item = Word<'_>> + Clone {
    let bytes = line.as_bytes();
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + bytes[end..].iter().position(u8::is_ascii_alphanumeric)?;
        let length = bytes[start..]
            .iter()
            .position(|c| !c.is_ascii_alphanumeric());
        end = length.map_or(bytes.len(), |length| start + length);
        Some(Word { line, start, end })
    })
}

impl<'a> Word<'a> {
    fn text(self) -> &'a str {
        &self.line[self.start..self.end]
    }

    /// The character before it.
    fn mark(self) -> Option<u8> {
        self.line.as_bytes()[..self.start].last().copied()
    }

    /// Without the `0x` of C, or the `x` that is left of Python's `\x`.
    fn digits(self) -> &'a str {
        match self.text().as_bytes() {
            [b'0', b'x' | b'X', ..] => &self.text()[2..],
            [b'x', ..] => &self.text()[1..],
            _ => self.text(),
        }
    }

    /// Appends its packets. True for a heartbeat.
    fn read(self, hits: &mut Vec<Hit>) -> bool {
        // How many digits of clock and signal level an AVR form puts before the frame.
        let avr_prefix = match self.mark() {
            Some(b'*') => Some(0),
            Some(b'@' | b'%') => Some(CLOCK_DIGITS),
            Some(b'<') => Some(CLOCK_DIGITS + 2),
            _ => None,
        };
        if avr_prefix.is_none() && self.end - self.start < SHORT_DIGITS {
            return false;
        }
        let span = self.start..self.end;
        let mut add = |packet| {
            hits.push(Hit {
                packet,
                span: span.clone(),
            })
        };
        match avr_prefix.and_then(|prefix| self.avr(prefix)) {
            Some(Packet::ModeAc(reply)) if reply.code == 0 => return true,
            Some(packet) => add(packet),
            None if avr_prefix.is_some() || self.is_no_frame() => {}
            None => match self.digits().parse() {
                Ok(frame) => add(mode_s(frame, None, 0)),
                Err(_) => return in_other_digits(self.digits(), add),
            },
        }
        false
    }

    fn avr(self, prefix: usize) -> Option<Packet> {
        let (prefix, payload) = self.digits().split_at_checked(prefix)?;
        let (clock, level) = prefix.split_at(prefix.len().min(CLOCK_DIGITS));
        let hex = |digits: &str| u64::from_str_radix(digits, 16).ok();
        let clock = if clock.is_empty() {
            self.adsbee_clock()
        } else {
            Some(hex(clock)?)
        };
        let level = if level.is_empty() {
            0
        } else {
            hex(level)? as u8
        };
        if payload.len() == MODE_AC_DIGITS && self.line[self.end..].starts_with(';') {
            return Some(mode_ac(hex(payload)? as u16, clock, level));
        }
        Some(mode_s(payload.parse().ok()?, clock, level))
    }

    /// The last field of `#MDS*FRAME;(source,dBm,dB,counter)`.
    fn adsbee_clock(self) -> Option<u64> {
        let fields = self.line[self.end..]
            .strip_prefix(";(")?
            .strip_suffix(')')?;
        let counter = fields.rsplit(',').next().filter(|it| it.len() == 16)?;
        let ticks = u64::from_str_radix(counter, 16).ok()? / ADSBEE_TICKS_PER_BEAST_TICK;
        Some(ticks & clock::MASK)
    }

    /// Fourteen digits may be the fraction of a number, a date, or a field of another frame.
    fn is_no_frame(self) -> bool {
        let (before, text) = (&self.line[..self.start], self.text());
        let is_field = || {
            let label = before.trim_end_matches([' ', '"', '\'']);
            let label = label.strip_suffix([':', '=']).unwrap_or("");
            let mut names = label.rsplit(|c: char| !c.is_ascii_alphanumeric());
            let name = names.find(|name| !name.is_empty()).unwrap_or("");
            FIELD_NAMES.iter().any(|it| name.eq_ignore_ascii_case(it))
        };
        let is_date = || {
            text.starts_with("20")
                && text.len() < self.line.len()
                && text.bytes().all(|c| c.is_ascii_digit())
                && jiff::civil::DateTime::strptime("%Y%m%d%H%M%S", text).is_ok()
        };
        self.mark() == Some(b'.')
            || self.digits().len() == SHORT_DIGITS && (is_field() || is_date())
    }
}

/// Reads a frame's bits, or Beast records in hex. True for a Beast record that holds no packet.
fn in_other_digits(digits: &str, mut add: impl FnMut(Packet)) -> bool {
    if let (56 | 112, Ok(bits)) = (digits.len(), u128::from_str_radix(digits, 2)) {
        let frame = Frame::from_bytes(&bits.to_be_bytes()[16 - digits.len() / 8..]);
        frame
            .into_iter()
            .for_each(|frame| add(mode_s(frame, None, 0)));
        return false;
    }
    if !matches!(digits.as_bytes(), [b'1', b'a' | b'A', b'3', ..]) {
        return false;
    }
    let byte = |at| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok();
    let Some(bytes) = (0..digits.len())
        .step_by(2)
        .map(byte)
        .collect::<Option<Vec<_>>>()
    else {
        return false;
    };
    let mut parser = beast::Parser::default();
    let mut take = |record| from_record(record).into_iter().for_each(&mut add);
    match beast::parse_unescaped(&bytes) {
        Some(record) => take(record),
        None => parser.push(&bytes, take),
    }
    parser.finish();
    parser.problems().is_none()
}

/// Beside a frame, 14 digits may be a number, or a part of that frame.
fn is_another_column(hit: &Hit, line: &str) -> bool {
    let text = &line[hit.span.clone()];
    let holds_it =
        |other: Word<'_>| other.text().len() >= LONG_DIGITS && other.text().contains(text);
    text.len() == SHORT_DIGITS
        && !line[..hit.span.start].ends_with('*')
        && (text.bytes().all(|c| c.is_ascii_digit()) || words(line).any(holds_it))
}

/// A frame or a Beast record whose bytes, or bits, stand apart with the same gap between them.
fn in_single_bytes(line: &str) -> Option<Hit> {
    let is_piece = |word: &Word<'_>| {
        let digits = word.digits();
        matches!(digits, "0" | "1") || digits.len() == 2 && u8::from_str_radix(digits, 16).is_ok()
    };
    let all: Vec<_> = words(line).collect();
    let gap = |pair: &[Word<'_>]| &line[pair[0].end..pair[1].start];
    let mut first = 0;
    while first + 1 < all.len() {
        let (width, between) = (all[first].digits().len(), gap(&all[first..]));
        let fits = |pair: &&[Word<'_>]| {
            gap(pair) == between
                && pair
                    .iter()
                    .all(|it| is_piece(it) && it.digits().len() == width)
        };
        let steps = all[first..].windows(2).take_while(fits).count();
        // The seconds of a time may come just before the first byte.
        let is_time = matches!(all[first].mark(), Some(b':' | b'.' | b'-' | b'/'));
        let mut runs = (0..=usize::from(is_time)).map(|skip| &all[first + skip..=first + steps]);
        if let Some(hit) = runs.find_map(|run| joined(run.get(..7).and(Some(run))?)) {
            return Some(hit);
        }
        first += steps.max(1);
    }
    None
}

fn joined(run: &[Word<'_>]) -> Option<Hit> {
    let digits: String = run.iter().map(|word| word.digits()).collect();
    // Seven decimal numbers in a row are likelier than a frame with no letter in it.
    let is_likely = |frame: &Frame| {
        frame.remainder() == 0 && frame.df() != 0 || digits.bytes().any(|c| c.is_ascii_alphabetic())
    };
    let mut packet = None;
    match digits.parse::<Frame>() {
        Ok(frame) => packet = is_likely(&frame).then(|| mode_s(frame, None, 0)),
        Err(_) => _ = in_other_digits(&digits, |found| packet = Some(found)),
    }
    let span = run.first()?.start..run.last()?.end;
    packet.map(|packet| Hit { packet, span })
}

/// A squitter that is written in groups of any length. Only its parity shows that it is one.
fn in_groups(line: &str) -> Option<Hit> {
    let mut rest = words(line);
    while let Some(first) = rest.next() {
        let mut digits = String::new();
        let last = std::iter::once(first).chain(rest.clone()).find(|word| {
            digits.push_str(word.digits());
            digits.len() >= LONG_DIGITS || !digits.starts_with(['8', '9'])
        });
        if let (Some(last), Ok(frame)) = (last, digits.parse::<Frame>())
            && matches!(frame.df(), 17 | 18)
            && frame.remainder() == 0
        {
            let (packet, span) = (mode_s(frame, None, 0), first.start..last.end);
            return Some(Hit { packet, span });
        }
    }
    None
}
