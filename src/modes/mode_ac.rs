//! Replies to Mode A and Mode C interrogations (Annex 10 volume IV, 3.1.1.6).
//!
//! A reply does not say which of the two it answers. Its twelve pulses are an identity, which is
//! the squawk, or an altitude in Gillham code.

use super::altitude::{decode_gillham, encode_gillham};
use super::identity::Squawk;
use super::reception::Signal;
use crate::time::Timestamp;

/// From one slot for a pulse to the next, and the length of a pulse.
pub(crate) const SLOT_US: f64 = 1.45;
pub(crate) const PULSE_US: f64 = 0.45;
/// Slots are counted from F1, the first framing pulse. X is always empty.
pub(crate) const X_SLOT: usize = 7;
pub(crate) const F2_SLOT: usize = 14;
/// The special position identification, which the IDENT button adds.
pub(crate) const SPI_SLOT: usize = 17;
pub(crate) const SPI_BIT: u16 = 0x0080;
/// The slots that carry the code, each with its bit in [`ModeAcReply::code`].
pub(crate) const CODE_SLOTS: [(usize, u16); 13] = [
    (1, 0x0010),  // C1
    (2, 0x1000),  // A1
    (3, 0x0020),  // C2
    (4, 0x2000),  // A2
    (5, 0x0040),  // C4
    (6, 0x4000),  // A4
    (8, 0x0100),  // B1
    (9, 0x0001),  // D1
    (10, 0x0200), // B2
    (11, 0x0002), // D2
    (12, 0x0400), // B4
    (13, 0x0004), // D4
    (SPI_SLOT, SPI_BIT),
];

/// A Mode A/C reply as one receiver heard it. It has no parity and no address.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ModeAcReply {
    /// As Beast has it: a nibble for each of the octal digits A, B, C and D, and 0x0080 for SPI.
    pub(crate) code: u16,
    /// The start of the F1 pulse.
    pub(crate) time: Timestamp,
    pub(crate) signal: Signal,
    /// The 48-bit Beast clock at the F2 pulse.
    pub(crate) clock: Option<u64>,
}

impl ModeAcReply {
    /// The four digits, which are the squawk if the reply is to Mode A.
    pub(crate) fn digits(&self) -> Squawk {
        Squawk::new((0..4).fold(0, |code, digit| {
            code | (self.code >> (4 * digit) & 7) << (3 * digit)
        }))
    }

    pub(crate) fn spi(&self) -> bool {
        self.code & SPI_BIT != 0
    }

    /// What it stands for if the reply is to Mode C, which never carries SPI.
    pub(crate) fn altitude_ft(&self) -> Option<i32> {
        altitude_of(self.digits()).filter(|_| !self.spi())
    }
}

/// The [`ModeAcReply::code`] of four digits.
pub(crate) fn code_of(digits: Squawk) -> u16 {
    (0..4).fold(0, |code, digit| {
        code | (digits.code() >> (3 * digit) & 7) << (4 * digit)
    })
}

/// The altitude that four digits stand for. No altitude has the pulse D1.
pub(crate) fn altitude_of(digits: Squawk) -> Option<i32> {
    decode_gillham(digits.encode()).filter(|_| digits.code() & 1 == 0)
}

/// The four digits that stand for the nearest altitude.
pub(crate) fn digits_of_altitude(feet: i32) -> Squawk {
    Squawk::decode(encode_gillham(feet))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reply(code: u16) -> ModeAcReply {
        ModeAcReply {
            code,
            time: Timestamp::default(),
            signal: Signal::default(),
            clock: None,
        }
    }

    #[test]
    fn codes_stand_for_the_altitudes_of_the_standards_table() {
        let table = [
            (0x0020, -1000),
            (0x0620, 0),
            (0x0320, 1000),
            (0x6520, 10_000),
            (0x0042, 126_700),
        ];
        for (code, feet) in table {
            assert_eq!(reply(code).altitude_ft(), Some(feet), "{code:04x}");
        }
        for code in [0x1200, 0x7700, 0x0621, 0x0650, 0x0620 | SPI_BIT] {
            assert_eq!(reply(code).altitude_ft(), None, "{code:04x}");
        }
    }

    #[test]
    fn spi_is_no_part_of_the_digits() {
        let reply = reply(0x1234 | SPI_BIT);
        assert_eq!(
            (reply.digits().to_string(), reply.spi()),
            ("1234".to_owned(), true)
        );
        assert_eq!(code_of(reply.digits()), 0x1234);
    }
}
