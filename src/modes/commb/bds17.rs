//! Register 1,7: which of the common registers are being kept (table A-2-23).

use crate::modes::Bits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RegisterList(Bits);

/// The register of each bit from 1 on. Bits 25 and 26 are reserved.
const LISTED: [u8; 29] = [
    0x05, 0x06, 0x07, 0x08, 0x09, 0x0A, 0x20, 0x21, 0x40, 0x41, 0x42, 0x43, 0x44, 0x45, 0x48, 0x50,
    0x51, 0x52, 0x53, 0x54, 0x55, 0x56, 0x5F, 0x60, 0, 0, 0xE1, 0xE2, 0xF1,
];

impl RegisterList {
    /// Registers 4,0 and 5,0 and 6,0: the radars that ask for this list are after those.
    pub(super) fn has_enhanced_surveillance(self) -> bool {
        [9, 16, 24].into_iter().all(|bit| self.0.flag(bit))
    }

    pub(crate) fn numbers(self) -> impl Iterator<Item = u8> {
        let bits = (1..).zip(LISTED);
        bits.filter_map(move |(bit, number)| self.0.flag(bit).then_some(number))
    }
}

pub(super) fn decode(mb: Bits) -> Option<RegisterList> {
    // Every transponder that has this register has 2,0, which is bit 7.
    (mb.flag(7) && mb.is_clear(25, 26) && mb.is_clear(30, 56)).then_some(RegisterList(mb))
}
