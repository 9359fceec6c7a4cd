//! What an aircraft sends in Mode A/C and on UAT.

use super::fleet::Identity;
use super::flight::Motion;
use super::transponder::GEO_MINUS_BARO_FT;
use crate::modes::mode_ac::{code_of, digits_of_altitude};
use crate::sim::Emission;
use crate::uat::encode::{self, ModeStatus, StateVector};

/// A radar's beam draws this many replies as it passes, this far apart.
pub(super) const BURST_REPLIES: u32 = 14;
pub(super) const INTERROGATION_S: f64 = 2.5e-3;

/// The reply of this number, and its kind. Radars ask for the squawk and the altitude in turns.
pub(super) fn reply(number: u32, identity: &Identity, motion: &Motion) -> (&'static str, Emission) {
    let (kind, digits) = match number % 2 {
        0 => ("mode_a", identity.squawk),
        _ => (
            "mode_c",
            digits_of_altitude(motion.altitude_ft.round() as i32),
        ),
    };
    (kind, Emission::ModeAc(code_of(digits)))
}

/// The UAT message of this number, and its kind. Two in four are long: one has the callsign, and
/// the other the squawk.
pub(super) fn uat(number: u32, identity: &Identity, motion: &Motion) -> (&'static str, Emission) {
    let state = StateVector {
        address: identity.address,
        position: motion.position,
        on_ground: motion.on_ground(),
        altitude_ft: motion.altitude_ft,
        ground_speed_kt: motion.speed_kt,
        track_deg: motion.track_deg,
        baro_rate_fpm: motion.vertical_rate_fpm,
    };
    let status = number.is_multiple_of(2).then(|| ModeStatus {
        category: identity.category,
        callsign: number.is_multiple_of(4).then_some(identity.callsign),
        squawk: identity.squawk,
        geo_altitude_ft: motion.altitude_ft + GEO_MINUS_BARO_FT,
    });
    let kind = if state.on_ground {
        "surface_position"
    } else {
        "airborne_position"
    };
    (
        kind,
        Emission::Uat(encode::downlink(&state, status.as_ref())),
    )
}
