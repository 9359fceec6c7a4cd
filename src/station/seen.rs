//! Which aircraft a run has seen.

use crate::modes::Address;

/// 24 bits, of either type.
const ADDRESSES: usize = 2 << 24;

/// A bit for every address: 4 MB at most, of which only the pages in use take memory.
pub(super) struct SeenAddresses(Vec<u8>);

impl SeenAddresses {
    pub(super) fn new() -> Self {
        Self(vec![0; ADDRESSES / 8])
    }

    /// Notes an address, and tells whether it is new.
    pub(super) fn add(&mut self, address: Address) -> bool {
        let index = 2 * address.value() as usize + usize::from(address.is_icao());
        let (byte, bit) = (&mut self.0[index / 8], 1 << (index % 8));
        let is_new = *byte & bit == 0;
        *byte |= bit;
        is_new
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_counts_once_for_each_type() {
        let (icao, other) = (Address::icao(0xFF_FFFF), Address::non_icao(0xFF_FFFF));
        let mut seen = SeenAddresses::new();
        let news = [icao, other, icao, other].map(|address| seen.add(address));
        assert_eq!(news, [true, true, false, false]);
    }
}
