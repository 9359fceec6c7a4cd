//! What was found on any link, until it leaves the demodulator as a packet.

use super::mode_ac::SoftReply;
use super::mode_s::Accepted;
use super::uat::Decoded;
use crate::modes::{ModeAcReply, Reception, Signal};
use crate::time::Timestamp;
use crate::uat::{Repaired, UatReception};
use crate::wire::{Packet, clock};

pub(super) struct Heard {
    /// When it starts, in seconds of the stream.
    pub(super) seconds: f64,
    signal: Signal,
    content: Content,
}

enum Content {
    ModeS(Accepted),
    ModeAc(u16),
    Uat(Repaired),
}

impl Heard {
    pub(super) fn of_frame(frame: &Accepted) -> Self {
        Self {
            seconds: frame.seconds,
            signal: frame.signal,
            content: Content::ModeS(*frame),
        }
    }

    pub(super) fn of_reply(reply: &SoftReply, code: u16) -> Self {
        Self {
            seconds: reply.seconds,
            signal: Signal {
                rssi_dbfs: Some(reply.rssi_dbfs),
                snr_db: Some(reply.snr_db),
                ..Signal::default()
            },
            content: Content::ModeAc(code),
        }
    }

    pub(super) fn of_uat(frame: Decoded) -> Self {
        Self {
            seconds: frame.seconds,
            signal: frame.signal,
            content: Content::Uat(frame.repaired),
        }
    }

    /// `seconds` count from the first sample, which was taken at `start`.
    pub(super) fn into_packet(self, start: Timestamp, seconds: f64) -> Packet {
        let (time, signal) = (start.plus_seconds(seconds), self.signal);
        let clock_after = |nanos: i64| {
            let ticks = (seconds + nanos as f64 / 1e9) * clock::COUNTER_HZ;
            Some(ticks.round() as u64 & clock::MASK)
        };
        match self.content {
            Content::ModeS(accepted) => Packet::ModeS(Reception {
                signal,
                clock: clock_after(clock::BIT_56_END_NS),
                address_known: true,
                interrogator_unknown: accepted.interrogator_unknown,
                flipped: accepted.flipped(),
                ..Reception::new(accepted.frame(), time)
            }),
            Content::ModeAc(code) => Packet::ModeAc(ModeAcReply {
                code,
                time,
                signal,
                clock: clock_after(clock::F2_NS),
            }),
            Content::Uat(repaired) => Packet::Uat(Box::new(UatReception {
                signal,
                corrected_bytes: repaired.corrected_bytes,
                ..UatReception::new(repaired.payload, time)
            })),
        }
    }
}
