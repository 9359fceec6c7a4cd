//! Which of several aircraft on one address sent a frame.
//!
//! A position goes to the track that it continues. For any other frame each track gets a cost, which
//! grows with how badly the frame fits what the track holds. The frame goes to the cheapest track if
//! that wins clearly, and else to none.

use super::checks::{can_accelerate, can_climb};
use super::duplicates::step_m;
use super::known::Origin;
use super::values::Track;
use super::{Aircraft, Known, Value};
use crate::modes::{Body, GroundVelocity, Message, Reception};

// The costs of a value: nothing if the track holds the same.
/// The track has no such value.
const UNKNOWN: f64 = 2.0;
/// It holds another, but has not been heard to repeat that lately, so it may have changed it.
const LAPSED: f64 = 4.0;
const CONTRADICTED: f64 = 6.0;
/// An emergency is declared, and the track's positions carry no alert. This outweighs the rest.
const NO_ALERT: f64 = 12.0;
/// How much cheaper than all others the sender must be.
const MARGIN: f64 = 2.0;

/// Two of the 5 s periods at which callsign and squawk are sent, with some to spare.
const LAPSE_S: f64 = 12.0;
/// The differences that cost 1. An aircraft's two antennas differ by a few dB.
const LEVEL_STEP_DB: f32 = 3.0;
const ALTITUDE_STEP_FT: f64 = 100.0;
const VELOCITY_STEP_KT: f64 = 40.0;
/// The level alone must not take a value from the track that holds it.
const MAX_LEVEL_COST: f32 = 3.5;
/// The surveillance status with which a position squitter tells of a change of squawk.
const TEMPORARY_ALERT: u8 = 2;

/// The index of the sender's track, if that can be told.
pub(super) fn sender(
    tracks: &[Track],
    (message, reception): (&Message, &Reception),
    origin: Origin,
) -> Option<usize> {
    let is_position = message.cpr().is_some();
    let cost = |track: &Track| match is_position {
        true => step_m(track.path(), message, origin),
        false => Some(misfit(track, message, origin) + level_misfit(&track.aircraft, reception)),
    };
    let mut costs: Vec<_> = (tracks.iter().enumerate())
        .filter_map(|(index, track)| Some((index, cost(track)?)))
        .collect();
    costs.sort_by(|a, b| a.1.total_cmp(&b.1));
    let &(index, least) = costs.first()?;
    let is_clear = costs.get(1).is_none_or(|next| next.1 - least >= MARGIN);
    (is_position || is_clear).then_some(index)
}

fn misfit(track: &Track, message: &Message, origin: Origin) -> f64 {
    let aircraft = &track.aircraft;
    let by_kind = match message.body {
        Body::Identification(sent) => compare(aircraft.callsign, sent.callsign, origin),
        Body::OperationalStatus(sent) => compare(aircraft.operational_status, Some(sent), origin),
        Body::TargetState(sent) => {
            compare(aircraft.selected_altitude, sent.selected_altitude, origin)
        }
        Body::Velocity(sent) => {
            (sent.ground).map_or(0.0, |sent| velocity_misfit(track, sent, origin))
        }
        _ => 0.0,
    };
    let mut by_squawk = compare(aircraft.squawk, message.squawk(), origin);
    if aircraft.surveillance_status.value() == Some(TEMPORARY_ALERT) {
        by_squawk = by_squawk.min(UNKNOWN);
    }
    let by_altitude = match (message.altitude_ft(), aircraft.altitude_ft) {
        (None, _) => 0.0,
        (Some(_), None) => UNKNOWN,
        (Some(feet), Some(held)) if can_climb(held.value, feet, origin.seconds_since(&held)) => {
            (f64::from(feet.abs_diff(held.value)) / ALTITUDE_STEP_FT).min(LAPSED)
        }
        _ => CONTRADICTED,
    };
    let lacks_alert = message.emergency().is_some() && !aircraft.has_permanent_alert();
    by_kind + by_squawk + by_altitude + if lacks_alert { NO_ALERT } else { 0.0 }
}

fn compare<T: PartialEq>(held: Option<Known<T>>, sent: Option<T>, origin: Origin) -> f64 {
    match (held, sent) {
        (_, None) => 0.0,
        (None, _) => UNKNOWN,
        (Some(held), Some(sent)) if held.value == sent => 0.0,
        (Some(held), _) if held.age_s(origin.time) > LAPSE_S => LAPSED,
        _ => CONTRADICTED,
    }
}

/// Against the track's positions, and against its last velocity.
fn velocity_misfit(track: &Track, sent: GroundVelocity, origin: Origin) -> f64 {
    let by_course = track.locator.course().map_or(UNKNOWN, |course| {
        (sent.minus(course).speed_kt() / VELOCITY_STEP_KT).min(2.0 * CONTRADICTED)
    });
    let by_last = match track.velocity {
        None => UNKNOWN,
        Some(held) if can_accelerate(held.value, sent, origin.seconds_since(&held)) => 0.0,
        Some(_) => LAPSED,
    };
    by_course + by_last
}

fn level_misfit(aircraft: &Aircraft, reception: &Reception) -> f64 {
    let levels = aircraft.rssi_dbfs.value().zip(reception.signal.rssi_dbfs);
    let cost = levels.map(|(held, sent)| ((held - sent).abs() / LEVEL_STEP_DB).min(MAX_LEVEL_COST));
    cost.map_or(0.0, f64::from)
}
