//! The Mode S CRC-24 (Annex 10 volume IV, 3.1.2.3.3).

use crc::{Algorithm, Crc, Table};

/// The generator polynomial, without its x^24 term.
pub(crate) const GENERATOR: u32 = 0xFF_F409;

static MODE_S: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&Algorithm {
    width: 24,
    poly: GENERATOR,
    init: 0,
    refin: false,
    refout: false,
    xorout: 0,
    check: 0x05_4268,
    residue: 0,
});

/// The parity of a frame's data bits. Zeros before them change nothing, and 16 bytes take one step.
pub(crate) fn parity(data: u128) -> u32 {
    MODE_S.checksum(&data.to_be_bytes())
}
