//! Identification and category: type codes 1 to 4 (Doc 9871, table B-2-8).

use crate::modes::{Bits, Callsign, Category};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Identification {
    pub(crate) category: Category,
    pub(crate) callsign: Option<Callsign>,
}

/// The sets count down from A, which has this type code.
const SET_A: u8 = 4;

impl Identification {
    pub(super) fn decode(me: Bits) -> Self {
        Self {
            category: Category {
                set: b'A' + SET_A - me.code(1, 5),
                number: me.code(6, 8),
            },
            callsign: Callsign::decode(me),
        }
    }
}

pub(crate) fn encode(category: Category, callsign: Callsign) -> Bits {
    let me = callsign.encode().with(1, 5, b'A' + SET_A - category.set);
    me.with(6, 8, category.number)
}
