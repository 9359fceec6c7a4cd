//! Beast streams and text logs to frames. Bytes go in as they come, in pieces of any size.

mod line;
mod line_time;
#[cfg(test)]
mod tests;
mod text;
mod timeline;

use super::Protocol;
use crate::modes::{Frame, Reception};
use crate::time::Timestamp;
use crate::wire::{Packet, beast};
use timeline::Timeline;

/// A frame, with whatever its log says about it.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Entry {
    frame: Frame,
    time: Option<LoggedTime>,
    clock: Option<u64>,
    /// 255 times the amplitude, or 0 if it was not measured.
    level: u8,
    /// The log names the sender beside the frame, and the parity agrees.
    address_stated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum LoggedTime {
    Date(Timestamp),
    /// Nanoseconds from the start of the log.
    Offset(i64),
}

enum Parser {
    Beast(beast::Parser),
    Text(text::Parser),
}

/// Reads one stream.
pub(crate) struct Reader {
    parser: Parser,
    entries: Vec<Entry>,
    timeline: Timeline,
}

impl Reader {
    /// A log without dates begins at `start`.
    pub(crate) fn new(protocol: Protocol, start: Timestamp) -> Self {
        Self {
            parser: match protocol {
                Protocol::Beast => Parser::Beast(beast::Parser::default()),
                Protocol::Avr => Parser::Text(text::Parser::default()),
            },
            entries: Vec::new(),
            timeline: Timeline::new(start),
        }
    }

    /// Appends the frames that `bytes` complete. Their parity is not checked.
    pub(crate) fn push(&mut self, bytes: &[u8], frames: &mut Vec<Packet>) {
        match &mut self.parser {
            Parser::Beast(parser) => parser.push(bytes, |record| {
                if let beast::Record::ModeS {
                    frame,
                    clock,
                    level,
                } = record
                {
                    self.entries.push(Entry {
                        frame,
                        time: None,
                        clock: Some(clock),
                        level,
                        address_stated: false,
                    });
                }
            }),
            Parser::Text(parser) => parser.push(bytes, &mut self.entries),
        }
        self.deliver(frames);
    }

    /// Ends the stream, whose last line may lack its line break.
    pub(crate) fn finish(&mut self, frames: &mut Vec<Packet>) {
        match &mut self.parser {
            Parser::Beast(parser) => parser.finish(),
            Parser::Text(parser) => parser.finish(&mut self.entries),
        }
        self.deliver(frames);
    }

    /// What could not be read so far, in words.
    pub(crate) fn problems(&self) -> Option<String> {
        match &self.parser {
            Parser::Beast(parser) => parser.problems(),
            Parser::Text(parser) => parser.problems(),
        }
    }

    fn deliver(&mut self, frames: &mut Vec<Packet>) {
        self.timeline.survey(&self.entries);
        frames.extend(self.entries.drain(..).map(|entry| {
            let (time, time_estimated) = self.timeline.time_of(&entry);
            let mut reception = Reception::new(entry.frame, time);
            reception.time_estimated = time_estimated;
            reception.clock = entry.clock;
            reception.address_known = entry.address_stated;
            reception.signal.rssi_dbfs = beast::rssi_dbfs(entry.level);
            Packet::ModeS(reception)
        }));
    }
}
