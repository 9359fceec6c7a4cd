//! The formats that pass frames on undecoded: Beast, AVR with or without a clock, and dump978's
//! lines.

use super::records::Audience;
use super::{Context, Encoder, Event, Records};
use crate::modes::{MLAT_RESULT_CLOCK, Reception};
use crate::wire::{Packet, avr, beast, clock, dump978};

/// A long Mode S frame.
const LONGEST_PAYLOAD: usize = 14;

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
    local_sources: Vec<bool>,
    max_corrected_bits: Option<u8>,
    /// Its clients may ask for the bits as they were received.
    offers_verbatim: bool,
}

impl Encoder for FrameEncoder {
    fn encode(&mut self, event: Event<'_>, out: &mut Records) {
        let Event::Packet(packet, source) = event else {
            return;
        };
        let has_two_forms = |reception: &&Reception| {
            self.offers_verbatim && reception.signal.corrected_bits.is_some_and(|bits| bits > 0)
        };
        let corrected = packet.mode_s().filter(has_two_forms);
        let mut audience = Audience {
            is_mode_ac: matches!(packet, Packet::ModeAc(_)),
            is_remote: self.local_sources.get(source) == Some(&false),
            is_verbatim: corrected.map(|_| false),
        };
        if self.passes(packet) {
            out.push_for(audience, |out| self.write(packet, &[], out));
        }
        if let Some(reception) = corrected {
            audience.is_verbatim = Some(true);
            out.push_for(audience, |out| self.write(packet, &reception.flipped, out));
        }
    }
}

/// Writes every UAT message as dump978 does.
pub(crate) struct UatEncoder;

impl Encoder for UatEncoder {
    fn encode(&mut self, event: Event<'_>, out: &mut Records) {
        if let Event::Packet(Packet::Uat(reception), _) = event {
            out.push(|out| dump978::write(reception, out));
        }
    }
}

impl FrameEncoder {
    pub(crate) fn new(framing: Framing, context: &Context, max_corrected_bits: Option<u8>) -> Self {
        Self {
            framing,
            replay: context.pace.is_replay(),
            forwarding: context.forwarding,
            local_sources: context.local_sources.clone(),
            max_corrected_bits,
            offers_verbatim: false,
        }
    }

    /// For TCP, where each client gets the form that it asks for.
    pub(crate) fn offering_verbatim(self, offers_verbatim: bool) -> Self {
        Self {
            offers_verbatim,
            ..self
        }
    }

    /// Whether the packet is one that this output passes on.
    pub(super) fn passes(&self, packet: &Packet) -> bool {
        let is_forwarded = match (self.forwarding, packet.clock()) {
            (Forwarding::Everything, _) => true,
            (Forwarding::Results, Some(MLAT_RESULT_CLOCK)) => self.framing != Framing::Raw,
            (_, mark) => !matches!(mark, Some(MLAT_RESULT_CLOCK | clock::NO_FORWARD)),
        };
        let bits = packet.signal().corrected_bits.unwrap_or(0);
        is_forwarded && self.max_corrected_bits.is_none_or(|limit| bits <= limit)
    }

    /// Writes the packet with the bits of `flipped` inverted.
    fn write(&self, packet: &Packet, flipped: &[u8], out: &mut Vec<u8>) {
        let (bytes, timed_after_ns) = match packet {
            Packet::ModeS(reception) => (reception.frame.bytes(), clock::BIT_56_END_NS),
            Packet::ModeAc(reply) => (&reply.code.to_be_bytes()[..], clock::F2_NS),
            Packet::Uat(_) => return,
        };
        let payload = &mut [0; LONGEST_PAYLOAD][..bytes.len()];
        payload.copy_from_slice(bytes);
        payload
            .iter_mut()
            .zip(flipped)
            .for_each(|(byte, mask)| *byte ^= mask);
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
            FrameEncoder::new(Framing::Avr, &context, None).write(&packet, &[], &mut out);
            out
        });
        assert_eq!(lines[0], b"@000000B71E005D4D1A23ABCDEF;\n");
        assert_eq!(lines[1], b"@0000000000005D4D1A23ABCDEF;\n");
    }
}
