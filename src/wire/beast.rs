//! The Beast binary format: 1A, a type, 6 bytes of clock, a signal byte and the frame, with every
//! later 1A doubled. Logs add records for the date, the receiver and UAT, which [`Record`] lists.

use std::sync::LazyLock;

use crate::modes::Frame;
use crate::text::plural;

/// What dump1090 sends on a link that has been silent: a Mode A/C record of zeros.
pub(crate) const HEARTBEAT: &[u8] = b"\x1a1\0\0\0\0\0\0\0\0\0";

pub(crate) const ESCAPE: u8 = 0x1A;
/// readsb's types for a date and for a receiver's identifier (`net_io.c`), and ours for UAT.
pub(super) const DATE: u8 = 0xE8;
const RECEIVER: u8 = 0xE3;
pub(super) const UAT: u8 = 0xEC;
/// From 1970 to 2128. Eight bytes that give another date are damage.
const DATES_MS: std::ops::Range<i64> = 0..5_000_000_000_000;
/// An uplink has 864 digits, and a few fields after them.
const MAX_UAT_BYTES: usize = 1024;
const CLOCK_BYTES: usize = 6;
const WORD_BYTES: usize = 8;
const HEAD_BYTES: usize = CLOCK_BYTES + 1;
const MODE_AC_BYTES: usize = HEAD_BYTES + 2;
const SHORT_BYTES: usize = HEAD_BYTES + 7;
const LONG_BYTES: usize = HEAD_BYTES + 14;
/// Longer than the status and identity records that receivers add, so more is damage.
const MAX_OTHER_BYTES: usize = 64;

/// One record of a stream.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Record {
    ModeS {
        frame: Frame,
        clock: u64,
        level: u8,
    },
    ModeAc {
        code: u16,
        clock: u64,
        level: u8,
    },
    /// When the next records were received. It is little-endian, and its 1A is not doubled.
    Date {
        unix_ms: i64,
    },
    /// Which receiver heard the next records.
    Receiver(u64),
    /// One of dump978's lines.
    Uat(String),
}

/// Appends the record of a Mode S frame or of the two bytes of a Mode A/C reply.
pub(crate) fn write(clock: u64, level: u8, payload: &[u8], out: &mut Vec<u8>) {
    let kind = match HEAD_BYTES + payload.len() {
        MODE_AC_BYTES => b'1',
        SHORT_BYTES => b'2',
        _ => b'3',
    };
    out.extend([ESCAPE, kind]);
    for part in [&clock.to_be_bytes()[2..], &[level], payload] {
        write_escaped(part, out);
    }
}

/// Appends a [`Record::Date`].
#[cfg(feature = "mqtt")]
pub(crate) fn write_date(unix_ms: i64, out: &mut Vec<u8>) {
    out.extend([ESCAPE, DATE]);
    out.extend(unix_ms.to_le_bytes());
}

pub(super) fn write_escaped(bytes: &[u8], out: &mut Vec<u8>) {
    for &byte in bytes {
        out.push(byte);
        if byte == ESCAPE {
            out.push(byte);
        }
    }
}

/// The signal byte: 255 times the amplitude. Zero means unknown, so the weakest signal is 1.
pub(crate) fn level(rssi_dbfs: Option<f32>) -> u8 {
    rssi_dbfs.map_or(0, |dbfs| {
        (255.0 * 10f32.powf(dbfs / 20.0)).round().max(1.0) as u8
    })
}

/// What a signal byte stands for.
pub(crate) fn rssi_dbfs(level: u8) -> Option<f32> {
    static DBFS: LazyLock<[f32; 256]> =
        LazyLock::new(|| std::array::from_fn(|level| 20.0 * (level as f32 / 255.0).log10()));
    (level > 0).then(|| DBFS[usize::from(level)])
}

/// One whole frame's record whose 1A are not doubled, as programs print it in hex.
pub(crate) fn parse_unescaped(bytes: &[u8]) -> Option<Record> {
    match (bytes.split_at_checked(2)?, bytes.len() - 2) {
        (([ESCAPE, b'2'], body), SHORT_BYTES) | (([ESCAPE, b'3'], body), LONG_BYTES) => {
            parse_body(body)
        }
        _ => None,
    }
}

/// What follows a record's type, whose length tells that type.
#[inline(always)]
fn parse_body(body: &[u8]) -> Option<Record> {
    let word = u64::from_be_bytes(*body.first_chunk()?);
    let (clock, level) = (word >> (8 * (WORD_BYTES - CLOCK_BYTES)), body[CLOCK_BYTES]);
    Some(match body[HEAD_BYTES..] {
        [_] => Record::Receiver(word),
        [high, low] => {
            let code = u16::from_be_bytes([high, low]);
            Record::ModeAc { code, clock, level }
        }
        ref bytes => {
            let frame = Frame::from_bytes(bytes).ok()?;
            Record::ModeS {
                frame,
                clock,
                level,
            }
        }
    })
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    BetweenRecords,
    /// In a record of this length.
    Record(usize),
    Date,
    Uat,
    /// In a record of a type that holds no frame, which ends where the next begins.
    Other,
}

/// Reads a stream that comes in pieces of any size.
#[derive(Debug, Default)]
pub(crate) struct Parser {
    state: State,
    after_escape: bool,
    record: [u8; LONG_BYTES],
    filled: usize,
    uat_line: String,
    broken_records: u64,
    stray_bytes: u64,
}

impl Parser {
    pub(crate) fn push(&mut self, mut bytes: &[u8], mut found: impl FnMut(Record)) {
        while let Some((&byte, rest)) = bytes.split_first() {
            bytes = rest;
            match (std::mem::take(&mut self.after_escape), byte) {
                (_, _) if self.state == State::Date => self.take(byte, &mut found),
                (false, ESCAPE) => self.after_escape = true,
                (true, ESCAPE) if self.state == State::BetweenRecords => {
                    // The stream was joined between the two bytes of a doubled pair.
                    self.stray_bytes += 1;
                    self.after_escape = true;
                }
                (false, _) | (true, ESCAPE) => self.take(byte, &mut found),
                (true, kind) => {
                    self.begin(kind);
                    // Nine records in ten have nothing escaped, and go in one step.
                    if let State::Record(length) = self.state
                        && let Some((record, rest)) = bytes.split_at_checked(length)
                        && !record.contains(&ESCAPE)
                    {
                        self.complete(parse_body(record), &mut found);
                        bytes = rest;
                    }
                }
            }
        }
    }

    fn begin(&mut self, kind: u8) {
        self.finish();
        self.filled = 0;
        self.state = match kind {
            b'1' => State::Record(MODE_AC_BYTES),
            b'2' => State::Record(SHORT_BYTES),
            b'3' => State::Record(LONG_BYTES),
            RECEIVER => State::Record(WORD_BYTES),
            DATE => State::Date,
            UAT => State::Uat,
            _ => State::Other,
        };
    }

    fn take(&mut self, byte: u8, found: &mut impl FnMut(Record)) {
        match self.state {
            State::Record(length) => {
                self.record[self.filled] = byte;
                self.filled += 1;
                if self.filled == length {
                    self.complete(parse_body(&self.record[..length]), found);
                }
            }
            State::Date => {
                self.record[self.filled] = byte;
                self.filled += 1;
                if self.filled == WORD_BYTES {
                    self.state = State::BetweenRecords;
                    match self
                        .record
                        .first_chunk()
                        .map(|&word| i64::from_le_bytes(word))
                    {
                        Some(unix_ms) if DATES_MS.contains(&unix_ms) => {
                            found(Record::Date { unix_ms })
                        }
                        _ => self.broken_records += 1,
                    }
                }
            }
            State::Uat if byte == b'\n' => {
                self.state = State::BetweenRecords;
                found(Record::Uat(std::mem::take(&mut self.uat_line)));
            }
            State::Uat if self.uat_line.len() < MAX_UAT_BYTES => self.uat_line.push(byte.into()),
            State::Other if self.filled < MAX_OTHER_BYTES => self.filled += 1,
            State::Other | State::Uat | State::BetweenRecords => self.stray_bytes += 1,
        }
    }

    #[inline(always)]
    fn complete(&mut self, record: Option<Record>, found: &mut impl FnMut(Record)) {
        self.state = State::BetweenRecords;
        match record {
            Some(Record::ModeAc {
                code: 0, clock: 0, ..
            }) => {}
            Some(record) => found(record),
            None => self.broken_records += 1,
        }
    }

    pub(crate) fn finish(&mut self) {
        self.broken_records +=
            u64::from(!matches!(self.state, State::BetweenRecords | State::Other));
        self.uat_line.clear();
        self.state = State::BetweenRecords;
    }

    pub(crate) fn problems(&self) -> Option<String> {
        let records = plural(self.broken_records, "cut-off or damaged Beast record");
        let bytes = plural(self.stray_bytes, "byte") + " outside any Beast record";
        match (self.broken_records, self.stray_bytes) {
            (0, 0) => None,
            (_, 0) => Some(format!("skipped {records}")),
            (0, _) => Some(format!("skipped {bytes}")),
            _ => Some(format!("skipped {records} and {bytes}")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_escape_after_the_type_is_doubled() {
        let mut out = Vec::new();
        write(
            0x7_0000_001A_0102,
            0x1A,
            b"\x5D\x4D\x1A\x23\xAB\xCD\xEF",
            &mut out,
        );
        assert_eq!(
            out,
            b"\x1a2\0\0\0\x1a\x1a\x01\x02\x1a\x1a\x5d\x4d\x1a\x1a\x23\xab\xcd\xef"
        );
    }

    #[test]
    fn the_signal_byte_saturates_and_is_zero_only_if_unknown() {
        let levels = [Some(3.0), Some(-6.0), Some(-90.0), None].map(level);
        assert_eq!(levels, [255, 128, 1, 0]);
    }
}
