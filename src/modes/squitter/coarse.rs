//! The coarse TIS-B report, of position and velocity at once: DF18 with CF3 (Doc 9871, B.3.4.5).

use crate::modes::{Bits, Cpr, altitude};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CoarsePosition {
    pub(crate) surveillance_status: u8,
    pub(crate) altitude_ft: Option<i32>,
    pub(crate) track_deg: Option<f64>,
    pub(crate) ground_speed_kt: Option<f64>,
    pub(crate) cpr: Cpr,
}

/// The 12 bits of each coordinate are the top of the usual 17.
const MISSING_BITS: u32 = 5;

impl CoarsePosition {
    pub(super) fn decode(me: Bits) -> Self {
        Self {
            surveillance_status: me.code(2, 3),
            altitude_ft: altitude::decode_12(me.field(8, 19)),
            track_deg: me.angle(20, 25),
            ground_speed_kt: me.count(26, 31).map(|steps| f64::from(32 * steps)),
            cpr: Cpr {
                odd: me.flag(32),
                surface: false,
                lat: me.field(33, 44) << MISSING_BITS,
                lon: me.field(45, 56) << MISSING_BITS,
            },
        }
    }
}
