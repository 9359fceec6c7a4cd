//! Airborne position: type codes 9 to 18 and 20 to 22, and 0 for none (Doc 9871, A.2.3.2).

use super::{decode_cpr, encode_cpr};
use crate::geo::Position;
use crate::modes::{Bits, Cpr, Source, altitude};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct AirbornePosition {
    /// 1 is an emergency's alert, 2 a change of squawk, and 3 IDENT.
    pub(crate) surveillance_status: u8,
    /// NIC supplement B in version 2; before that it meant a single antenna.
    pub(crate) nic_supplement_b: bool,
    pub(crate) altitude_ft: Option<i32>,
    pub(crate) altitude_in_25_ft: bool,
    /// Above the ellipsoid.
    pub(crate) geo_altitude_ft: Option<i32>,
    /// The position is for a UTC instant, and not for the moment of sending.
    pub(crate) utc_synchronised: bool,
    pub(crate) cpr: Option<Cpr>,
}

impl AirbornePosition {
    pub(super) fn decode(me: Bits, source: Source) -> Self {
        let type_code = me.code(1, 5);
        let height_ft = altitude::decode_12(me.field(9, 20));
        let has_position = type_code != 0 && !is_unfilled(me);
        Self {
            surveillance_status: me.code(6, 7),
            nic_supplement_b: source == Source::Adsb && me.flag(8),
            altitude_ft: height_ft.filter(|_| type_code < 20),
            altitude_in_25_ft: me.flag(16),
            geo_altitude_ft: height_ft.filter(|_| type_code >= 20),
            utc_synchronised: me.flag(21),
            cpr: has_position.then(|| decode_cpr(me, false)),
        }
    }
}

/// Some transponders send type 15 with a register that is all zeros but for the top of the latitude.
fn is_unfilled(me: Bits) -> bool {
    me.field(1, 5) == 15 && me.is_clear(9, 20) && me.is_clear(28, 56)
}

/// The `type_code` states the integrity: 11 is usual. From 20 on, the altitude is geometric.
pub(crate) fn encode(type_code: u8, position: Position, odd: bool, altitude_ft: i32) -> Bits {
    encode_cpr(Cpr::encode(position, odd, false))
        .with(1, 5, type_code)
        .with(9, 20, altitude::encode_12(altitude_ft))
}
