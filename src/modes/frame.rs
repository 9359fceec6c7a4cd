//! A Mode S frame as bits.

use std::fmt;
use std::str::FromStr;

use super::crc;

const SHORT_BYTES: usize = 7;
const LONG_BYTES: usize = 14;

/// A Mode S downlink frame of 56 or 112 bits. It prints and parses as hex.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Frame {
    bytes: [u8; LONG_BYTES],
    /// Several stages ask for it, so it is worked out once.
    remainder: [u8; 3],
}

/// Why some bytes or text are not a frame.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FrameError {
    /// The text holds something other than hex digits.
    #[error("a frame is written in hex digits")]
    NotHex,
    /// The length is not that of a frame.
    #[error("a frame has 14 or 28 hex digits, not {0}")]
    Length(usize),
    /// The downlink format calls for the other length.
    #[error("a DF{df} frame does not have {bits} bits")]
    LengthForFormat {
        /// The downlink format.
        df: u8,
        /// The length found.
        bits: usize,
    },
}

impl Frame {
    /// A frame from its 7 or 14 bytes. The parity is not checked.
    #[inline]
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, FrameError> {
        // Copies of a known length need no call.
        let mut word = [0; 16];
        match bytes.len() {
            SHORT_BYTES => word[..SHORT_BYTES].copy_from_slice(bytes),
            LONG_BYTES => word[..LONG_BYTES].copy_from_slice(bytes),
            length => return Err(FrameError::Length(2 * length)),
        }
        let frame = Self::from_word(u128::from_be_bytes(word));
        if frame.bytes().len() != bytes.len() {
            return Err(FrameError::LengthForFormat {
                df: frame.df(),
                bits: 8 * bytes.len(),
            });
        }
        Ok(frame)
    }

    /// A frame whose bit 1 is the top bit of `word`. Bits beyond its length are dropped.
    #[inline]
    pub(crate) fn from_word(word: u128) -> Self {
        let is_long = word >> 127 == 1;
        let spare_bits = 128 - 8 * if is_long { LONG_BYTES } else { SHORT_BYTES };
        let bits = word >> spare_bits;
        let [bytes @ .., _, _] = (bits << spare_bits).to_be_bytes();
        let [_, remainder @ ..] = (crc::parity(bits >> 24) ^ bits as u32).to_be_bytes();
        Self { bytes, remainder }
    }

    /// The bits, with bit 1 at the top.
    pub(crate) fn word(&self) -> u128 {
        let mut bytes = [0; 16];
        bytes[..LONG_BYTES].copy_from_slice(&self.bytes);
        u128::from_be_bytes(bytes)
    }

    /// The 7 or 14 bytes.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..if self.is_long() {
            LONG_BYTES
        } else {
            SHORT_BYTES
        }]
    }

    /// Whether the frame has 112 bits.
    pub fn is_long(&self) -> bool {
        self.bytes[0] & 0x80 != 0
    }

    /// The downlink format. DF24 is marked by its first two bits alone.
    pub fn df(&self) -> u8 {
        (self.bytes[0] >> 3).min(24)
    }

    /// The CRC remainder: 0 for an intact squitter, else the overlaid address or interrogator code.
    pub fn remainder(&self) -> u32 {
        let [high, middle, low] = self.remainder;
        u32::from_be_bytes([0, high, middle, low])
    }
}

impl FromStr for Frame {
    type Err = FrameError;

    fn from_str(hex: &str) -> Result<Self, FrameError> {
        if !hex.bytes().all(|digit| digit.is_ascii_hexdigit()) {
            return Err(FrameError::NotHex);
        }
        if ![2 * SHORT_BYTES, 2 * LONG_BYTES].contains(&hex.len()) {
            return Err(FrameError::Length(hex.len()));
        }
        let value = u128::from_str_radix(hex, 16).map_err(|_| FrameError::NotHex)?;
        Self::from_bytes(&value.to_be_bytes()[16 - hex.len() / 2..])
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.bytes()
            .iter()
            .try_for_each(|byte| write!(f, "{byte:02X}"))
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Frame({self})")
    }
}
