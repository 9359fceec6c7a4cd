//! What tells one track from every other, even from one with the same address.

use std::fmt;

use crate::modes::Address;

/// The key of a track. It prints as its [alias](Self::alias).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TrackId {
    pub(crate) address: Address,
    /// 0 for the first aircraft on the address, 1 for the second, and so on.
    pub(crate) ordinal: u8,
}

impl TrackId {
    /// The most aircraft that are told apart under one address.
    pub(crate) const PER_ADDRESS: u8 = 4;

    /// An address of its own, for the formats that know aircraft by nothing else. A further
    /// aircraft gets a non-ICAO one: the same digits if that is free, else with another first digit.
    pub(crate) fn alias(self) -> Address {
        let Some(further) = self.ordinal.checked_sub(1) else {
            return self.address;
        };
        let change = u32::from(further) + u32::from(!self.address.is_icao());
        Address::non_icao(self.address.value() ^ change << 22)
    }
}

impl fmt::Display for TrackId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.alias().fmt(f)
    }
}
