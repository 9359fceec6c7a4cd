//! The Beast binary format: 1A, a type, 6 bytes of clock, a signal byte and the frame, with every
//! later 1A doubled.

use crate::modes::Frame;
use crate::text::plural;

/// What dump1090 sends on a link that has been silent: a Mode A/C record of zeros.
pub(crate) const HEARTBEAT: &[u8] = b"\x1a1\0\0\0\0\0\0\0\0\0";

pub(super) const ESCAPE: u8 = 0x1A;
const CLOCK_BYTES: usize = 6;
const HEAD_BYTES: usize = CLOCK_BYTES + 1;
const MODE_AC_BYTES: usize = HEAD_BYTES + 2;
const SHORT_BYTES: usize = HEAD_BYTES + 7;
const LONG_BYTES: usize = HEAD_BYTES + 14;
/// Longer than the status and identity records that receivers add, so more is damage.
const MAX_OTHER_BYTES: usize = 64;

/// One record of a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Record {
    ModeS { frame: Frame, clock: u64, level: u8 },
    ModeAc { code: u16, clock: u64, level: u8 },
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
    (level > 0).then(|| 20.0 * (f32::from(level) / 255.0).log10())
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    BetweenRecords,
    /// In a record of this length.
    Record(usize),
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
    broken_records: u64,
    stray_bytes: u64,
}

impl Parser {
    pub(crate) fn push(&mut self, mut bytes: &[u8], mut found: impl FnMut(Record)) {
        while let Some((&byte, rest)) = bytes.split_first() {
            bytes = rest;
            match (std::mem::take(&mut self.after_escape), byte) {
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
                        self.record[..length].copy_from_slice(record);
                        self.complete(length, &mut found);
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
            _ => State::Other,
        };
    }

    fn take(&mut self, byte: u8, found: &mut impl FnMut(Record)) {
        match self.state {
            State::Record(length) => {
                self.record[self.filled] = byte;
                self.filled += 1;
                if self.filled == length {
                    self.complete(length, found);
                }
            }
            State::Other if self.filled < MAX_OTHER_BYTES => self.filled += 1,
            State::Other | State::BetweenRecords => self.stray_bytes += 1,
        }
    }

    fn complete(&mut self, length: usize, found: &mut impl FnMut(Record)) {
        self.state = State::BetweenRecords;
        let clock = self.record[..CLOCK_BYTES]
            .iter()
            .fold(0, |n, &byte| n << 8 | u64::from(byte));
        let level = self.record[CLOCK_BYTES];
        match self.record[HEAD_BYTES..length] {
            [0, 0] if clock == 0 => {}
            [high, low] => {
                let code = u16::from_be_bytes([high, low]);
                found(Record::ModeAc { code, clock, level });
            }
            ref bytes => match Frame::from_bytes(bytes) {
                Ok(frame) => found(Record::ModeS {
                    frame,
                    clock,
                    level,
                }),
                Err(_) => self.broken_records += 1,
            },
        }
    }

    pub(crate) fn finish(&mut self) {
        self.broken_records += u64::from(matches!(self.state, State::Record(_)));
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
