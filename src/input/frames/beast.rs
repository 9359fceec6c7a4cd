//! The Beast binary format: 1A, a type, 6 bytes of clock, a signal byte and the frame, with every
//! later 1A doubled.

use super::{Entry, plural};
use crate::modes::Frame;

const ESCAPE: u8 = 0x1A;
const CLOCK_BYTES: usize = 6;
const HEAD_BYTES: usize = CLOCK_BYTES + 1;
const MODE_AC_BYTES: usize = HEAD_BYTES + 2;
const SHORT_BYTES: usize = HEAD_BYTES + 7;
const LONG_BYTES: usize = HEAD_BYTES + 14;
/// Longer than the status and identity records that receivers add, so more is damage.
const MAX_OTHER_BYTES: usize = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    BetweenRecords,
    /// In a record of this length.
    Record(usize),
    /// In a record of a type that holds no frame, which ends where the next begins.
    Other,
}

#[derive(Debug, Default)]
pub(super) struct Parser {
    state: State,
    after_escape: bool,
    record: [u8; LONG_BYTES],
    filled: usize,
    broken_records: u64,
    stray_bytes: u64,
}

impl Parser {
    pub(super) fn push(&mut self, mut bytes: &[u8], entries: &mut Vec<Entry>) {
        while let Some((&byte, rest)) = bytes.split_first() {
            bytes = rest;
            match (std::mem::take(&mut self.after_escape), byte) {
                (false, ESCAPE) => self.after_escape = true,
                (true, ESCAPE) if self.state == State::BetweenRecords => {
                    // The stream was joined between the two bytes of a doubled pair.
                    self.stray_bytes += 1;
                    self.after_escape = true;
                }
                (false, _) | (true, ESCAPE) => self.take(byte, entries),
                (true, kind) => {
                    self.begin(kind);
                    // Nine records in ten have nothing escaped, and go in one step.
                    if let State::Record(length) = self.state
                        && let Some((record, rest)) = bytes.split_at_checked(length)
                        && !record.contains(&ESCAPE)
                    {
                        self.record[..length].copy_from_slice(record);
                        self.complete(length, entries);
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

    fn take(&mut self, byte: u8, entries: &mut Vec<Entry>) {
        match self.state {
            State::Record(length) => {
                self.record[self.filled] = byte;
                self.filled += 1;
                if self.filled == length {
                    self.complete(length, entries);
                }
            }
            State::Other if self.filled < MAX_OTHER_BYTES => self.filled += 1,
            State::Other | State::BetweenRecords => self.stray_bytes += 1,
        }
    }

    fn complete(&mut self, length: usize, entries: &mut Vec<Entry>) {
        self.state = State::BetweenRecords;
        if length == MODE_AC_BYTES {
            return;
        }
        let clock = self.record[..CLOCK_BYTES]
            .iter()
            .fold(0, |n, &byte| n << 8 | u64::from(byte));
        match Frame::from_bytes(&self.record[HEAD_BYTES..length]) {
            Ok(frame) => entries.push(Entry {
                frame,
                time: None,
                clock: Some(clock),
                level: self.record[CLOCK_BYTES],
                address_stated: false,
            }),
            Err(_) => self.broken_records += 1,
        }
    }

    pub(super) fn finish(&mut self) {
        self.broken_records += u64::from(matches!(self.state, State::Record(_)));
        self.state = State::BetweenRecords;
    }

    pub(super) fn problems(&self) -> Option<String> {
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
