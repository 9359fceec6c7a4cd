//! Register 2,0: the callsign (table A-2-32).

use crate::modes::{Bits, Callsign};

const NUMBER: u32 = 0x20;

pub(super) fn decode(mb: Bits) -> Option<Callsign> {
    (mb.field(1, 8) == NUMBER).then(|| Callsign::decode(mb))?
}

pub(crate) fn encode(callsign: Callsign) -> Bits {
    callsign.encode().with(1, 8, NUMBER)
}
