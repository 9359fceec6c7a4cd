//! The Mode S CRC-24 (Annex 10 volume IV, 3.1.2.3.3).

use crc::{Algorithm, Crc};

/// The generator polynomial, without its x^24 term.
pub(crate) const GENERATOR: u32 = 0xFF_F409;

static MODE_S: Crc<u32> = Crc::<u32>::new(&Algorithm {
    width: 24,
    poly: GENERATOR,
    init: 0,
    refin: false,
    refout: false,
    xorout: 0,
    check: 0x05_4268,
    residue: 0,
});

/// The parity of a frame's data bytes.
pub(crate) fn parity(data: &[u8]) -> u32 {
    MODE_S.checksum(data)
}
