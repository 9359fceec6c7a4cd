//! The formats that pass frames on undecoded: Beast, and AVR with or without a clock.

use super::{Context, Encoder, Event, Records};
use crate::modes::MLAT_RESULT_CLOCK;
use crate::wire::{Packet, avr, beast, clock};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Framing {
    Beast,
    /// `@`, the clock, the frame.
    Avr,
    /// `*`, the frame.
    Raw,
}

/// Which frames are passed on that no receiver heard, or that their sender wants kept here.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Forwarding {
    /// None: results of multilateration would loop back to the aggregators that sent them.
    #[default]
    Heard,
    /// Those results, in the formats that can carry their mark.
    Results,
    /// All, since the run only relays one file or feed.
    Everything,
}

pub(crate) struct FrameEncoder {
    framing: Framing,
    replay: bool,
    forwarding: Forwarding,
}

impl Encoder for FrameEncoder {
    fn encode(&mut self, event: Event<'_>, out: &mut Records) {
        if let Event::Packet(packet, _) = event
            && self.forwards(packet)
        {
            out.push(|out| self.write(packet, out));
        }
    }
}

impl FrameEncoder {
    pub(crate) fn new(framing: Framing, context: &Context) -> Self {
        Self {
            framing,
            replay: context.pace.is_replay(),
            forwarding: context.forwarding,
        }
    }

    fn forwards(&self, packet: &Packet) -> bool {
        match (self.forwarding, packet.clock()) {
            (Forwarding::Everything, _) => true,
            (Forwarding::Results, Some(MLAT_RESULT_CLOCK)) => self.framing != Framing::Raw,
            (_, mark) => !matches!(mark, Some(MLAT_RESULT_CLOCK | clock::NO_FORWARD)),
        }
    }

    fn write(&self, packet: &Packet, out: &mut Vec<u8>) {
        let (payload, timed_after_ns) = match packet {
            Packet::ModeS(reception) => (reception.frame.bytes(), clock::BIT_56_END_NS),
            Packet::ModeAc(reply) => (&reply.code.to_be_bytes()[..], clock::F2_NS),
            Packet::Uat(_) => return,
        };
        // A log without a clock keeps its times this way. A feed without one gets zero, or "no
        // time": a time of arrival would pass for a precise one with a multilateration client.
        let nanos = packet.time().unix_nanos().saturating_add(timed_after_ns);
        let from_time = || self.replay.then(|| clock::counter_at(nanos));
        let clock = packet.clock().or_else(from_time).unwrap_or(0);
        match self.framing {
            Framing::Beast => {
                beast::write(clock, beast::level(packet.signal().rssi_dbfs), payload, out);
            }
            Framing::Avr => avr::write(Some(clock), payload, out),
            Framing::Raw => avr::write(None, payload, out),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::Pace;
    use crate::modes::Reception;
    use crate::time::Timestamp;

    #[test]
    fn only_a_replay_makes_a_clock_of_the_time() {
        let frame = "5D4D1A23ABCDEF".parse().unwrap();
        let packet = Packet::ModeS(Reception::new(frame, Timestamp::from_unix_seconds(1.0)));
        let lines = [Pace::Replay, Pace::Live].map(|pace| {
            let mut out = Vec::new();
            let context = Context {
                pace,
                ..Context::default()
            };
            FrameEncoder::new(Framing::Avr, &context).write(&packet, &mut out);
            out
        });
        assert_eq!(lines[0], b"@000000B71E005D4D1A23ABCDEF;\n");
        assert_eq!(lines[1], b"@0000000000005D4D1A23ABCDEF;\n");
    }
}
