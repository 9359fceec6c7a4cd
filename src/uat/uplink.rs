//! The header of a ground station's payload (DO-282B, 2.2.3.2.2). The 424 bytes after it hold
//! weather and notices, which are passed on as they are.

use super::coordinates;
use crate::geo::Position;
use crate::modes::Bits;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Uplink {
    /// Where the station is, unless it sends zeros.
    pub(crate) position: Option<Position>,
    /// The stations in the United States clear this flag, though their positions are right.
    pub(crate) position_valid: bool,
    /// Its clock follows UTC.
    pub(crate) utc_coupled: bool,
    /// Which of the 32 slots in a second it used.
    pub(crate) slot: u8,
    /// The number that its TIS-B reports carry, or 0 if it sends none.
    pub(crate) tisb_site: u8,
}

impl Uplink {
    pub(crate) fn decode(payload: &[u8]) -> Self {
        let (place, rest) = (Bits::of_bytes(payload, 1), Bits::of_bytes(payload, 7));
        Self {
            position: (!place.is_clear(1, 47)).then(|| coordinates::decode(place)),
            position_valid: place.flag(48),
            utc_coupled: rest.flag(1),
            slot: rest.code(4, 8),
            tisb_site: rest.code(9, 12),
        }
    }
}
