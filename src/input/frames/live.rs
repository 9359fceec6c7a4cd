//! A feed's bytes to packets, with no look-ahead and no search for times.

use super::entry;
use super::text::{self, Found};
use crate::input::Protocol;
use crate::time::Timestamp;
use crate::wire::{Packet, beast};

enum Parser {
    Beast(beast::Parser),
    Text(text::Parser),
}

/// Reads one stream whose packets the caller dates.
pub(crate) struct Reader {
    parser: Parser,
    start: Timestamp,
}

impl Reader {
    /// Every packet is given the time `start`.
    pub(crate) fn new(protocol: Protocol, start: Timestamp) -> Self {
        let parser = match protocol {
            Protocol::Beast => Parser::Beast(beast::Parser::default()),
            Protocol::Avr => Parser::Text(text::Parser::default()),
        };
        Self { parser, start }
    }

    /// Appends the packets that `bytes` complete. Their parity is not checked.
    pub(crate) fn push(&mut self, bytes: &[u8], packets: &mut Vec<Packet>) {
        let start = self.start;
        match &mut self.parser {
            Parser::Beast(parser) => parser.push(bytes, |record| {
                packets.extend(entry::from_record(record).map(|packet| dated(packet, start)));
            }),
            Parser::Text(parser) => parser.push(bytes, &mut collect(packets, start)),
        }
    }

    /// Ends the stream, whose last line may lack its line break.
    pub(crate) fn finish(&mut self, packets: &mut Vec<Packet>) {
        match &mut self.parser {
            Parser::Beast(parser) => parser.finish(),
            Parser::Text(parser) => parser.finish(&mut collect(packets, self.start)),
        }
    }

    /// What could not be read so far, in words.
    pub(crate) fn problems(&self) -> Option<String> {
        match &self.parser {
            Parser::Beast(parser) => parser.problems(),
            Parser::Text(parser) => parser.problems(),
        }
    }
}

fn collect(packets: &mut Vec<Packet>, time: Timestamp) -> impl FnMut(Found<'_>) {
    move |found| {
        if let Found::Row(row) = found {
            packets.push(dated(row.packet, time));
        }
    }
}

fn dated(mut packet: Packet, time: Timestamp) -> Packet {
    *packet.time_mut() = time;
    packet
}
