//! A position in 47 bits, as both aircraft and ground stations send it (DO-282B, 2.2.4.5.2.1).

use crate::geo::Position;
use crate::modes::Bits;

const STEP_DEG: f64 = 360.0 / (1 << 24) as f64;

/// The two poles have the same code, which is read as the north one.
pub(super) fn decode(bits: Bits) -> Position {
    let signed = |degrees: f64, most: f64| {
        if degrees > most {
            degrees - 2.0 * most
        } else {
            degrees
        }
    };
    Position {
        lat: signed(f64::from(bits.field(1, 23)) * STEP_DEG, 90.0),
        lon: signed(f64::from(bits.field(24, 47)) * STEP_DEG, 180.0),
    }
}

pub(super) fn encode(position: Position) -> Bits {
    let steps = |degrees: f64| (degrees / STEP_DEG).round() as i64;
    (Bits::ZERO.with(1, 23, steps(position.lat))).with(24, 47, steps(position.lon))
}
