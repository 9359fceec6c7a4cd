//! Payloads for simulated traffic, from a light aircraft with equipment of version 2.

use super::coordinates;
use super::downlink::{ALPHABET, ALTITUDE_STEP_FT, LOWEST_ALTITUDE_FT, ON_GROUND, RATE_STEP_FPM};
use super::frame::Layout;
use crate::geo::Position;
use crate::modes::{Address, Bits, Callsign, Category, Emergency, GroundVelocity, Squawk};

/// Within 0.1 NM, as most aircraft have it.
const NIC: u8 = 8;

/// What every payload says of an aircraft.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StateVector {
    pub(crate) address: Address,
    pub(crate) position: Position,
    pub(crate) on_ground: bool,
    pub(crate) altitude_ft: f64,
    pub(crate) ground_speed_kt: f64,
    pub(crate) track_deg: f64,
    pub(crate) baro_rate_fpm: f64,
}

/// What payload type 1 adds. An aircraft sends its callsign and its squawk in turns.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ModeStatus {
    pub(crate) category: Category,
    pub(crate) callsign: Option<Callsign>,
    pub(crate) squawk: Squawk,
    pub(crate) geo_altitude_ft: f64,
}

/// Payload type 0, or type 1 if there is a `status`.
pub(crate) fn downlink(state: &StateVector, status: Option<&ModeStatus>) -> Vec<u8> {
    let layout = if status.is_some() {
        Layout::Long
    } else {
        Layout::Basic
    };
    let mut payload = vec![0; layout.payload_bytes()];
    let header = (Bits::ZERO.with_flag(5, status.is_some()))
        .with_flag(8, !state.address.is_icao())
        .with(9, 32, state.address.value());
    header.add_to_bytes(&mut payload, 1);
    coordinates::encode(state.position).add_to_bytes(&mut payload, 5);
    (altitude(state.altitude_ft).with(13, 16, NIC)).add_to_bytes(&mut payload, 11);
    motion(state).add_to_bytes(&mut payload, 13);
    if let Some(status) = status {
        identity(status).add_to_bytes(&mut payload, 18);
        let emergency = status.squawk.emergency().unwrap_or(Emergency::None);
        // Version 2, SIL 3, SDA 2, NACp 9 and NACv 2.
        let quality = (Bits::ZERO
            .with(1, 3, emergency.code())
            .with(4, 6, 2)
            .with(7, 8, 3))
        .with(15, 16, 2)
        .with(17, 20, 9)
        .with(21, 23, 2)
        .with_flag(31, status.callsign.is_some());
        quality.add_to_bytes(&mut payload, 24);
        altitude(status.geo_altitude_ft).add_to_bytes(&mut payload, 30);
    }
    payload
}

/// From a ground station that has no weather to send.
pub(crate) fn uplink(position: Position, slot: u8) -> Vec<u8> {
    let mut payload = vec![0; Layout::Uplink.payload_bytes()];
    (coordinates::encode(position).with_flag(48, true)).add_to_bytes(&mut payload, 1);
    (Bits::ZERO.with_flag(1, true).with(4, 8, slot)).add_to_bytes(&mut payload, 7);
    payload
}

fn altitude(feet: f64) -> Bits {
    let steps = (feet - f64::from(LOWEST_ALTITUDE_FT)) / f64::from(ALTITUDE_STEP_FT);
    Bits::ZERO.with_count(1, 12, steps)
}

fn motion(state: &StateVector) -> Bits {
    if state.on_ground {
        // Bits 15 and 16 say that the angle is the track.
        let moving = (Bits::ZERO.with(1, 2, ON_GROUND)).with_count(5, 14, state.ground_speed_kt);
        return moving.with_angle(16, 25, state.track_deg);
    }
    let velocity = GroundVelocity::from_polar(state.ground_speed_kt, state.track_deg);
    (Bits::ZERO.with_signed_count(4, 14, velocity.north_kt))
        .with_signed_count(15, 25, velocity.east_kt)
        .with_flag(26, true)
        .with_signed_count(27, 36, state.baro_rate_fpm / f64::from(RATE_STEP_FPM))
}

fn identity(status: &ModeStatus) -> Bits {
    let name = (status.callsign).map_or(status.squawk.to_string(), |name| name.to_string());
    let mut digits = vec![u32::from(
        8 * (status.category.set - b'A') + status.category.number,
    )];
    let digit = |character| {
        ALPHABET
            .iter()
            .take_while(|&&other| other != character)
            .count() as u32
    };
    digits.extend(format!("{name:8}").bytes().map(digit));
    let words = digits
        .chunks(3)
        .map(|three| three.iter().fold(0, |word, digit| 40 * word + digit));
    (words.zip([1, 17, 33])).fold(Bits::ZERO, |bits, (word, first)| {
        bits.with(first, first + 15, word)
    })
}
