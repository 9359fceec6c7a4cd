//! A packet with what its log says about its time.

use crate::modes::{Address, Frame, Message, ModeAcReply, Reception, Signal};
use crate::time::Timestamp;
use crate::wire::{Packet, beast};

pub(super) const NANOS_PER_SECOND: i64 = 1_000_000_000;
pub(super) const NANOS_PER_DAY: i64 = 86_400 * NANOS_PER_SECOND;
pub(super) const EARLIEST_DATE_NS: i64 = Timestamp::EARLIEST_DATE.unix_nanos();

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Entry {
    pub(super) packet: Packet,
    pub(super) time: LoggedTime,
    /// The identifier that an aggregator gives the packet's receiver, or 0.
    pub(super) receiver: u64,
}

/// Times are nanoseconds: since 1970 if the log has dates, and else since its start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LoggedTime {
    Absent,
    Unreadable,
    At(i64),
    /// The start of a minute, or of some other span that is too long to pair positions in.
    Coarse(i64),
    /// A column holds the receiver's clock, here as Beast would give it.
    Clock(u64),
}

impl Entry {
    pub(super) fn nanos(&self) -> Option<i64> {
        match self.time {
            LoggedTime::At(nanos) | LoggedTime::Coarse(nanos) => Some(nanos),
            _ => None,
        }
    }

    /// The receiver's clock, unless the log gives a better time.
    pub(super) fn clock(&self) -> Option<u64> {
        match self.time {
            LoggedTime::Clock(clock) => Some(clock),
            LoggedTime::At(_) => None,
            _ => self.packet.clock(),
        }
    }
}

pub(super) fn mode_s(frame: Frame, clock: Option<u64>, level: u8) -> Packet {
    let mut reception = Reception::new(frame, Timestamp::default());
    reception.clock = clock;
    reception.signal.rssi_dbfs = beast::rssi_dbfs(level);
    Packet::ModeS(reception)
}

pub(super) fn mode_ac(code: u16, clock: Option<u64>, level: u8) -> Packet {
    Packet::ModeAc(ModeAcReply {
        code,
        time: Timestamp::default(),
        signal: Signal {
            rssi_dbfs: beast::rssi_dbfs(level),
            ..Signal::default()
        },
        clock,
    })
}

/// The packet in a Beast record, if it holds one.
#[inline(always)]
pub(in crate::input) fn from_record(record: beast::Record) -> Option<Packet> {
    match record {
        beast::Record::ModeS {
            frame,
            clock,
            level,
        } => Some(mode_s(frame, Some(clock), level)),
        beast::Record::ModeAc { code, clock, level } => Some(mode_ac(code, Some(clock), level)),
        beast::Record::Uat(line) => text_to_uat(&line),
        beast::Record::Date { .. } | beast::Record::Receiver(_) => None,
    }
}

pub(super) fn text_to_uat(line: &str) -> Option<Packet> {
    crate::wire::dump978::parse_line(line).map(|reception| Packet::Uat(reception.into()))
}

/// Who sent the packet, if it is a position report. An aircraft sends two of them a second.
pub(super) fn position_sender(packet: &Packet) -> Option<Address> {
    let message = Message::decode(&packet.mode_s()?.frame).ok()?;
    message.cpr().map(|_| message.address)
}
