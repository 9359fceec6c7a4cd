//! Surface position: type codes 5 to 8 (Doc 9871, table B-2-6).

use super::{decode_cpr, encode_cpr};
use crate::geo::Position;
use crate::modes::{Bits, Cpr};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SurfacePosition {
    /// The foot of the band that the speed lies in.
    pub(crate) ground_speed_kt: Option<f64>,
    /// The heading instead, if the operational status says so.
    pub(crate) track_deg: Option<f64>,
    /// The position is for a UTC instant, and not for the moment of sending.
    pub(crate) utc_synchronised: bool,
    pub(crate) cpr: Cpr,
}

/// The first movement code of each band, its speed and its step, in knots.
const MOVEMENT_BANDS: [(u8, f64, f64); 6] = [
    (1, 0.0, 0.125),
    (9, 1.0, 0.25),
    (13, 2.0, 0.5),
    (39, 15.0, 1.0),
    (94, 70.0, 2.0),
    (109, 100.0, 5.0),
];
/// 175 kt or more. The codes above are reserved.
const FASTEST: u8 = 124;

impl SurfacePosition {
    pub(super) fn decode(me: Bits) -> Self {
        Self {
            ground_speed_kt: movement_kt(me.code(6, 12)),
            track_deg: me.angle(13, 20),
            utc_synchronised: me.flag(21),
            cpr: decode_cpr(me, true),
        }
    }
}

fn movement_kt(code: u8) -> Option<f64> {
    let &(first, speed_kt, step_kt) = MOVEMENT_BANDS.iter().rfind(|band| band.0 <= code)?;
    (code <= FASTEST).then(|| speed_kt + f64::from(code - first) * step_kt)
}

/// The `type_code` states the integrity: 7 is usual.
pub(crate) fn encode(
    type_code: u8,
    position: Position,
    odd: bool,
    ground_speed_kt: f64,
    track_deg: f64,
) -> Bits {
    let movement = (1..=FASTEST).rfind(|&code| movement_kt(code) <= Some(ground_speed_kt));
    encode_cpr(Cpr::encode(position, odd, true))
        .with(1, 5, type_code)
        .with(6, 12, movement.unwrap_or(0))
        .with_angle(13, 20, track_deg)
}
