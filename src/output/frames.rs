//! The formats that pass frames on undecoded: Beast, and AVR with or without a clock.

use super::{Encoder, Event, Records};
use crate::modes::Reception;

/// A Mode A/C frame of zeros.
pub(super) const BEAST_HEARTBEAT: &[u8] = b"\x1a1\0\0\0\0\0\0\0\0\0";
pub(super) const AVR_HEARTBEAT: &[u8] = b"*0000;\n";

const BEAST_ESCAPE: u8 = 0x1a;
const BEAST_SHORT: u8 = b'2';
const BEAST_LONG: u8 = b'3';

#[derive(Clone, Copy)]
pub(crate) enum FrameEncoder {
    Beast,
    /// `@`, the clock, the frame.
    Avr,
    /// `*`, the frame.
    Raw,
}

impl Encoder for FrameEncoder {
    fn encode(&mut self, event: Event<'_>, out: &mut Records) {
        if let Event::Frame(reception, _) = event {
            out.push(|out| self.write(reception, out));
        }
    }
}

impl FrameEncoder {
    fn write(self, reception: &Reception, out: &mut Vec<u8>) {
        match self {
            Self::Beast => beast(reception, out),
            Self::Avr => avr(b'@', &clock(reception), reception, out),
            Self::Raw => avr(b'*', &[], reception, out),
        }
    }
}

fn beast(reception: &Reception, out: &mut Vec<u8>) {
    let frame = &reception.frame;
    let kind = if frame.is_long() {
        BEAST_LONG
    } else {
        BEAST_SHORT
    };
    out.extend([BEAST_ESCAPE, kind]);
    let (clock, signal) = (clock(reception), [signal_byte(reception)]);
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

/// The low 48 bits of the receiver's clock.
///
/// A frame that came without one gets zero, which multilateration clients take for "no time".
/// A clock made up from the time of arrival would pass for a precise one.
fn clock(reception: &Reception) -> [u8; 6] {
    let [_, _, low @ ..] = reception.clock.unwrap_or(0).to_be_bytes();
    low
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

    fn written(encoder: FrameEncoder, rssi_dbfs: Option<f32>) -> Vec<u8> {
        let frame = "5D4D1A23ABCDEF".parse().unwrap();
        let mut reception = Reception::new(frame, Timestamp::default());
        reception.clock = Some(0x7_0000_001A_0102);
        reception.signal.rssi_dbfs = rssi_dbfs;
        let mut out = Vec::new();
        encoder.write(&reception, &mut out);
        out
    }

    #[test]
    fn beast_doubles_every_escape_after_the_type() {
        assert_eq!(
            written(FrameEncoder::Beast, Some(-19.83)),
            b"\x1a2\0\0\0\x1a\x1a\x01\x02\x1a\x1a\x5d\x4d\x1a\x1a\x23\xab\xcd\xef"
        );
    }

    #[test]
    fn the_signal_byte_saturates_and_is_zero_only_if_unknown() {
        let levels = [Some(3.0), Some(-6.0), Some(-90.0), None];
        let bytes = levels.map(|level| written(FrameEncoder::Beast, level)[9]);
        assert_eq!(bytes, [255, 128, 1, 0]);
    }

    #[test]
    fn avr_has_the_clock_and_raw_has_not() {
        let lines = [FrameEncoder::Avr, FrameEncoder::Raw].map(|format| written(format, None));
        assert_eq!(lines[0], b"@0000001A01025D4D1A23ABCDEF;\n");
        assert_eq!(lines[1], b"*5D4D1A23ABCDEF;\n");
    }
}
