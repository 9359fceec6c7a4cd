//! What an aircraft sends, and how often.

use super::fleet::{Equipment, Identity, Links, Part};
use super::flight::Motion;
use super::route::{Role, Waypoint};
use crate::modes::commb::atmosphere;
use crate::modes::{Address, Bits, Emergency, Frame, GroundVelocity, encode};

/// Integrity within 0.1 NM, as most airliners have it.
const AIRBORNE_TYPE_CODE: u8 = 11;
const SURFACE_TYPE_CODE: u8 = 7;
const STANDARD_PRESSURE_HPA: f64 = 1013.25;
/// About the geoid's height in western Europe.
pub(super) const GEO_MINUS_BARO_FT: f64 = 150.0;
/// The code of the radar that sends all-calls.
const INTERROGATOR: u8 = 5;
/// An advisory lasts this long, once in each cycle.
const ADVISORY_S: f64 = 12.0;
const ADVISORY_CYCLE_S: f64 = 300.0;
/// The aircraft that advisories are about, which the receiver does not hear.
const THREAT: Address = Address::icao(0x39_ABCD);

/// Something that is sent again and again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Content {
    Position,
    Velocity,
    Identification,
    Status,
    OperationalStatus,
    TargetState,
    Advisory,
    Acquisition,
    AllCall,
    AirAir,
    Coordination,
    Altitude,
    Squawk,
    Register20,
    Register40,
    Register50,
    Register60,
    /// A burst of Mode A/C replies.
    Sweep,
    Uat,
}

impl Content {
    /// Squitters have the standard's periods; replies those of a sky with a few radars.
    pub(super) fn periods_s(part: Part) -> impl Iterator<Item = (Self, f64)> {
        let has_adsb = !matches!(part.equipment, Equipment::ModeSOnly | Equipment::ModeAcOnly);
        let has_transponder = !matches!(part.equipment, Equipment::Beacon | Equipment::ModeAcOnly);
        let has_mode_ac = part.links == Links::ModeSAndAc && part.equipment != Equipment::Beacon;
        let is_version_2 = matches!(part.equipment, Equipment::Modern | Equipment::Beacon);
        let is_airliner = !matches!(part.role, Role::Tour | Role::Orbit);
        let has_autopilot = is_airliner && is_version_2;
        let status_s = if part.in_emergency { 0.8 } else { 5.0 };
        [
            (Self::Position, 0.5, has_adsb),
            (Self::Velocity, 0.5, has_adsb),
            (Self::Identification, 5.0, has_adsb),
            (Self::Status, status_s, is_version_2),
            (Self::OperationalStatus, 2.5, is_version_2),
            (Self::TargetState, 1.25, has_autopilot),
            (Self::Advisory, 0.8, part.has_advisories),
            (Self::Acquisition, 1.0, has_transponder),
            (Self::AllCall, 4.0, has_transponder),
            (Self::AirAir, 2.0, is_airliner),
            (Self::Coordination, 1.0, part.has_advisories),
            (Self::Altitude, 2.0, has_transponder),
            (Self::Squawk, 4.0, has_transponder),
            (Self::Register20, 8.0, has_transponder),
            (Self::Register40, 4.0, has_autopilot),
            (Self::Register50, 4.0, is_airliner),
            (Self::Register60, 4.0, is_airliner),
            (Self::Sweep, 4.0, has_mode_ac),
            (Self::Uat, 1.0, true),
        ]
        .into_iter()
        .filter(move |&(content, ..)| (content == Self::Uat) == (part.links == Links::Uat))
        .filter_map(|(content, period_s, is_sent)| is_sent.then_some((content, period_s)))
    }

    fn needs_flight(self) -> bool {
        use Content::*;
        matches!(
            self,
            Velocity | TargetState | AirAir | AllCall | Register40 | Register50 | Register60
        )
    }
}

/// Puts one aircraft's state into frames.
pub(super) struct Transponder {
    identity: Identity,
    odd: bool,
}

impl Transponder {
    pub(super) fn new(identity: Identity) -> Self {
        Self {
            identity,
            odd: false,
        }
    }

    /// The frame, and its `kind` as the JSON names it. None if there is nothing to say just now,
    /// or the content is not of Mode S.
    pub(super) fn frame(
        &mut self,
        content: Content,
        time_s: f64,
        motion: &Motion,
        target: &Waypoint,
    ) -> Option<(&'static str, Frame)> {
        let Identity {
            address,
            callsign,
            category,
            squawk,
        } = self.identity;
        let on_ground = motion.on_ground();
        let altitude_ft = motion.altitude_ft.round() as i32;
        let selected_ft = 1000 * (target.altitude_ft / 1000.0).round() as i32;
        let squitter = |kind, me| (kind, encode::squitter(address, on_ground, me));
        let all_call = |code| ("all_call", encode::all_call(address, on_ground, code));
        let altitude_reply = |register| {
            let frame = encode::altitude_reply(address, on_ground, altitude_ft, register);
            ("altitude_reply", frame)
        };
        let identity_reply = |register| {
            let frame = encode::identity_reply(address, on_ground, squawk, register);
            ("identity_reply", frame)
        };
        let has_advisory = time_s % ADVISORY_CYCLE_S < ADVISORY_S;
        Some(match content {
            _ if on_ground && content.needs_flight() => return None,
            Content::Advisory | Content::Coordination if !has_advisory => return None,
            Content::Sweep | Content::Uat => return None,
            Content::Position => {
                let (kind, me) = self.position(motion);
                squitter(kind, me)
            }
            Content::Velocity => squitter("velocity", velocity(motion)),
            Content::Identification => {
                squitter("identification", encode::identification(category, callsign))
            }
            Content::Status => {
                let emergency = squawk.emergency().unwrap_or(Emergency::None);
                squitter("status", encode::status(emergency, squawk))
            }
            Content::OperationalStatus => {
                squitter("operational_status", encode::operational_status(on_ground))
            }
            Content::TargetState => {
                let heading_deg = motion.position.bearing_deg(target.position).round();
                let me = encode::target_state(selected_ft, heading_deg, STANDARD_PRESSURE_HPA);
                squitter("target_state", me)
            }
            Content::Advisory => squitter("acas_advisory", encode::climb_advisory(THREAT)),
            Content::Coordination => {
                let advisory = encode::climb_advisory(THREAT);
                (
                    "air_air",
                    encode::coordination_reply(address, altitude_ft, advisory),
                )
            }
            Content::Acquisition => all_call(0),
            Content::AllCall => all_call(INTERROGATOR),
            Content::AirAir => ("air_air", encode::air_air(address, on_ground, altitude_ft)),
            Content::Altitude => altitude_reply(None),
            Content::Squawk => identity_reply(None),
            Content::Register20 => identity_reply(Some(encode::bds20(callsign))),
            Content::Register40 => {
                altitude_reply(Some(encode::bds40(selected_ft, STANDARD_PRESSURE_HPA)))
            }
            Content::Register50 => altitude_reply(Some(track_and_turn(motion))),
            Content::Register60 => identity_reply(Some(heading_and_speed(motion))),
        })
    }

    fn position(&mut self, motion: &Motion) -> (&'static str, Bits) {
        self.odd = !self.odd;
        let (position, odd) = (motion.position, self.odd);
        if motion.on_ground() {
            let (speed, track) = (motion.speed_kt, motion.track_deg);
            let me = encode::surface_position(SURFACE_TYPE_CODE, position, odd, speed, track);
            ("surface_position", me)
        } else {
            let altitude_ft = motion.altitude_ft.round() as i32;
            let me = encode::airborne_position(AIRBORNE_TYPE_CODE, position, odd, altitude_ft);
            ("airborne_position", me)
        }
    }
}

fn velocity(motion: &Motion) -> Bits {
    let ground = GroundVelocity::from_polar(motion.speed_kt, motion.track_deg);
    encode::velocity(ground, motion.vertical_rate_fpm, GEO_MINUS_BARO_FT)
}

/// The air is still, so the true airspeed is the ground speed.
fn track_and_turn(motion: &Motion) -> Bits {
    let (speed_kt, turn) = (motion.speed_kt, motion.turn_deg_s);
    encode::bds50(
        motion.roll_deg(),
        motion.track_deg,
        speed_kt,
        turn,
        speed_kt,
    )
}

/// On a standard day, where the compass points to true north.
fn heading_and_speed(motion: &Motion) -> Bits {
    let mach = motion.speed_kt / atmosphere::sound_speed_kt(motion.altitude_ft);
    let ias_kt = atmosphere::calibrated_airspeed_kt(mach, motion.altitude_ft);
    encode::bds60(motion.track_deg, ias_kt, mach, motion.vertical_rate_fpm)
}
