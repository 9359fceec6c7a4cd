//! The formats that pass frames on undecoded: Beast, and AVR with or without a clock.

use super::{Context, Encoder, Event, Records};
use crate::modes::Reception;

/// A Mode A/C frame of zeros.
pub(super) const BEAST_HEARTBEAT: &[u8] = b"\x1a1\0\0\0\0\0\0\0\0\0";
pub(super) const AVR_HEARTBEAT: &[u8] = b"*0000;\n";

const BEAST_ESCAPE: u8 = 0x1a;
const BEAST_SHORT: u8 = b'2';
const BEAST_LONG: u8 = b'3';

const TICKS_PER_MICROSECOND: i128 = 12;
/// From the start of the preamble to the end of data bit 56, which the clock marks.
const CLOCK_MARK_NS: i128 = 64_000;

#[derive(Clone, Copy)]
pub(crate) enum Framing {
    Beast,
    /// `@`, the clock, the frame.
    Avr,
    /// `*`, the frame.
    Raw,
}

pub(crate) struct FrameEncoder {
    framing: Framing,
    replay: bool,
}

impl Encoder for FrameEncoder {
    fn encode(&mut self, event: Event<'_>, out: &mut Records) {
        if let Event::Frame(reception, _) = event {
            out.push(|out| self.write(reception, out));
        }
    }
}

impl FrameEncoder {
    pub(crate) fn new(framing: Framing, context: &Context) -> Self {
        let replay = context.replay;
        Self { framing, replay }
    }

    fn write(&self, reception: &Reception, out: &mut Vec<u8>) {
        match self.framing {
            Framing::Beast => beast(&self.clock(reception), reception, out),
            Framing::Avr => avr(b'@', &self.clock(reception), reception, out),
            Framing::Raw => avr(b'*', &[], reception, out),
        }
    }

    /// The low 48 bits of the receiver's clock.
    ///
    /// A log without a clock keeps its times this way. A feed without one gets zero, or "no time":
    /// a time of arrival would pass for a precise one with a multilateration client.
    fn clock(&self, reception: &Reception) -> [u8; 6] {
        let from_time = || {
            let nanos = i128::from(reception.time.unix_nanos()) + CLOCK_MARK_NS;
            (nanos * TICKS_PER_MICROSECOND / 1000) as u64
        };
        let ticks = reception.clock.or_else(|| self.replay.then(from_time));
        let [_, _, low @ ..] = ticks.unwrap_or(0).to_be_bytes();
        low
    }
}

fn beast(clock: &[u8], reception: &Reception, out: &mut Vec<u8>) {
    let frame = &reception.frame;
    let kind = if frame.is_long() {
        BEAST_LONG
    } else {
        BEAST_SHORT
    };
    out.extend([BEAST_ESCAPE, kind]);
    let signal = [signal_byte(reception)];
    for &byte in clock.iter().chain(&signal).chain(frame.bytes()) {
        out.push(byte);
        if byte == BEAST_ESCAPE {
            out.push(byte);
        }
    }
}

fn avr(mark: u8, clock: &[u8], reception: &Reception, out: &mut Vec<u8>) {
    let digit = |nibble: u8| b"0123456789ABCDEF"[usize::from(nibble)];
    out.push(mark);
    let bytes = clock.iter().chain(reception.frame.bytes());
    out.extend(bytes.flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]));
    out.extend(b";\n");
}

/// 255 times the amplitude. Zero means unknown, so the weakest signal is 1.
fn signal_byte(reception: &Reception) -> u8 {
    let byte = |dbfs: f32| (255.0 * 10f32.powf(dbfs / 20.0)).round().max(1.0) as u8;
    reception.signal.rssi_dbfs.map_or(0, byte)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::Timestamp;

    fn written(framing: Framing, rssi_dbfs: Option<f32>) -> Vec<u8> {
        let frame = "5D4D1A23ABCDEF".parse().unwrap();
        let mut reception = Reception::new(frame, Timestamp::default());
        reception.clock = Some(0x7_0000_001A_0102);
        reception.signal.rssi_dbfs = rssi_dbfs;
        let mut out = Vec::new();
        FrameEncoder::new(framing, &Context::default()).write(&reception, &mut out);
        out
    }

    #[test]
    fn beast_doubles_every_escape_after_the_type() {
        assert_eq!(
            written(Framing::Beast, Some(-19.83)),
            b"\x1a2\0\0\0\x1a\x1a\x01\x02\x1a\x1a\x5d\x4d\x1a\x1a\x23\xab\xcd\xef"
        );
    }

    #[test]
    fn the_signal_byte_saturates_and_is_zero_only_if_unknown() {
        let levels = [Some(3.0), Some(-6.0), Some(-90.0), None];
        let bytes = levels.map(|level| written(Framing::Beast, level)[9]);
        assert_eq!(bytes, [255, 128, 1, 0]);
    }

    #[test]
    fn only_a_replay_makes_a_clock_of_the_time() {
        let frame = "5D4D1A23ABCDEF".parse().unwrap();
        let reception = Reception::new(frame, Timestamp::from_unix_seconds(1.0));
        let framing = Framing::Avr;
        let clocks = [true, false].map(|replay| FrameEncoder { framing, replay }.clock(&reception));
        assert_eq!(clocks, [[0, 0, 0, 0xB7, 0x1E, 0], [0; 6]]);
    }

    #[test]
    fn avr_has_the_clock_and_raw_has_not() {
        let lines = [Framing::Avr, Framing::Raw].map(|format| written(format, None));
        assert_eq!(lines[0], b"@0000001A01025D4D1A23ABCDEF;\n");
        assert_eq!(lines[1], b"*5D4D1A23ABCDEF;\n");
    }
}
