//! Extended squitters: DF17 and DF18 (Doc 9871, appendix A for version 0 and B for version 1).
//!
//! Bits are numbered within the ME field.
//!
//! | module | job |
//! |---|---|
//! | `identification` | type codes 1 to 4 |
//! | `surface`, `airborne`, `integrity` | positions, and how far they can be trusted |
//! | `velocity`, `airep` | type codes 19 and 26 |
//! | `status`, `target`, `operational` | type codes 28, 29 and 31 |
//! | `coarse` | the coarse TIS-B report |
//! | `version_3` | what version 3 changes in the squitters that state no version |

pub(super) mod airborne;
mod airep;
mod coarse;
pub(super) mod identification;
mod integrity;
pub(super) mod operational;
pub(super) mod status;
pub(super) mod surface;
pub(super) mod target;
pub(super) mod velocity;
pub(super) mod version_3;

pub(crate) use airborne::AirbornePosition;
pub(crate) use airep::Airep;
pub(crate) use coarse::CoarsePosition;
pub(crate) use identification::Identification;
pub(crate) use integrity::{Integrity, NicSupplements};
pub(crate) use operational::{Capabilities, OperationalMode, OperationalStatus, SurfaceStatus};
pub(crate) use status::Status;
pub(crate) use surface::SurfacePosition;
pub(crate) use target::{AltitudeSource, Modes, SelectedAltitude, TargetState};
pub(crate) use velocity::{GroundVelocity, Velocity};

use super::{Address, Advisory, Bits, Body, Cpr, Frame, Message, Source, reply};

pub(super) fn decode(head: Bits, me: Bits) -> Message {
    let code = head.code(6, 8);
    let from_transponder = head.field(1, 5) == 17;
    let control = if from_transponder { 0 } else { code };
    let source = match control {
        0 | 1 => Source::Adsb,
        6 => Source::Adsr,
        _ => Source::Tisb,
    };
    let (type_code, body) = match control {
        3 => (None, Body::CoarsePosition(CoarsePosition::decode(me))),
        4 | 7 => (None, Body::Management),
        _ => (Some(me.code(1, 5)), decode_body(me, source)),
    };
    let is_icao = match control {
        0 => true,
        2 | 3 | 6 => !address_flag_bit(&body).is_some_and(|bit| me.flag(bit)),
        _ => false,
    };
    let stated = reply::capability_on_ground(code).filter(|_| from_transponder);
    Message {
        address: match is_icao {
            true => Address::icao(head.field(9, 32)),
            false => Address::non_icao(head.field(9, 32)),
        },
        source,
        type_code,
        on_ground: match body {
            Body::SurfacePosition(_) => Some(true),
            Body::AirbornePosition(AirbornePosition { cpr: Some(_), .. })
            | Body::CoarsePosition(_) => stated.or(Some(false)),
            _ => stated,
        },
        body,
    }
}

fn decode_body(me: Bits, source: Source) -> Body {
    let body = match (me.code(1, 5), me.code(6, 8)) {
        (1..=4, _) => Some(Body::Identification(Identification::decode(me))),
        (5..=8, _) => Some(Body::SurfacePosition(SurfacePosition::decode(me))),
        (0 | 9..=18 | 20..=22, _) => {
            Some(Body::AirbornePosition(AirbornePosition::decode(me, source)))
        }
        (19, 1..=4) => Some(Body::Velocity(Velocity::decode(me, source))),
        (26, _) if source == Source::Adsb => Airep::decode(me).map(Body::Airep),
        (28, 1) => Some(Body::Status(Status::decode(me))),
        (28, 2) => Some(Body::Advisory(Advisory { bits: me })),
        (29, _) => TargetState::decode(me).map(Body::TargetState),
        (31, 0 | 1) => OperationalStatus::decode(me, source).map(Body::OperationalStatus),
        _ => None,
    };
    body.unwrap_or(Body::Reserved)
}

/// Where a ground station puts the IMF, which is set if the address is not ICAO's.
fn address_flag_bit(body: &Body) -> Option<u32> {
    match body {
        Body::CoarsePosition(_) => Some(1),
        Body::AirbornePosition(_) => Some(8),
        Body::Velocity(_) => Some(9),
        Body::SurfacePosition(_) => Some(21),
        Body::TargetState(_) => Some(51),
        Body::Status(_) | Body::OperationalStatus(_) => Some(56),
        _ => None,
    }
}

/// Bits 22 to 56 of either kind of position.
fn decode_cpr(me: Bits, surface: bool) -> Cpr {
    Cpr {
        odd: me.flag(22),
        surface,
        lat: me.field(23, 39),
        lon: me.field(40, 56),
    }
}

fn encode_cpr(cpr: Cpr) -> Bits {
    let me = Bits::ZERO.with_flag(22, cpr.odd);
    me.with(23, 39, cpr.lat).with(40, 56, cpr.lon)
}

/// A frame around an ME field: DF17, or DF18 if the address is not ICAO's.
pub(crate) fn encode(address: Address, on_ground: bool, me: Bits) -> Frame {
    let head = match address.is_icao() {
        true => reply::announcement(17, address, on_ground),
        false => reply::announcement(18, address, on_ground).with(6, 8, 1),
    };
    reply::seal(head, Some(me), 0)
}
