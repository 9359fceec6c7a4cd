//! What one frame says.

use super::reply::{self, AirAir, AllCall, Reply};
use super::squitter::{
    self, AirbornePosition, Airep, CoarsePosition, GroundVelocity, Identification, Integrity,
    NicSupplements, OperationalStatus, Status, SurfacePosition, TargetState, Velocity,
};
use super::state::StateReport;
use super::{Address, Advisory, Bits, Callsign, Cpr, Emergency, Frame, Source, Squawk};
use crate::geo::Position;

/// A decoded frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Message {
    /// The sender. In a reply it is implied by the parity: see [`Self::is_verified`].
    pub address: Address,
    /// The service that carried it.
    pub source: Source,
    /// The type code of an extended squitter.
    pub type_code: Option<u8>,
    /// Whether the sender is on the ground, if the frame tells.
    pub on_ground: Option<bool>,
    pub(crate) body: Body,
}

/// The part of a message that depends on its format and type code.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Body {
    AllCall(AllCall),
    AirAir(AirAir),
    Reply(Reply),
    Identification(Identification),
    SurfacePosition(SurfacePosition),
    AirbornePosition(AirbornePosition),
    CoarsePosition(CoarsePosition),
    Velocity(Velocity),
    Status(Status),
    Advisory(Advisory),
    TargetState(TargetState),
    OperationalStatus(OperationalStatus),
    Airep(Airep),
    /// Of UAT, which has no other kind.
    State(StateReport),
    /// An aircraft's squitter or UAT payload of a test or reserved type.
    Reserved,
    /// A DF18 whose address field names no aircraft: CF4, and the reserved CF7.
    Management,
}

/// Why a frame is not a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The parity does not fit the bits.
    #[error("the frame is damaged: its CRC fails")]
    Parity,
    /// The downlink format is military, unassigned or a data link's.
    #[error("DF{0} carries no surveillance data")]
    Format(u8),
}

impl Message {
    /// Decodes a frame, checking its parity as far as its format allows.
    pub fn decode(frame: &Frame) -> Result<Self, DecodeError> {
        let head = Bits::of_word(frame.word(), 1);
        let payload = Bits::of_word(frame.word(), 33);
        let long_payload = frame.is_long().then_some(payload);
        let remainder = frame.remainder();
        let (address, on_ground, body) = match frame.df() {
            0 | 16 => {
                let reply = AirAir::decode(head, long_payload);
                (remainder, Some(reply.on_ground), Body::AirAir(reply))
            }
            4 | 5 | 20 | 21 => {
                let reply = Reply::decode(head, long_payload);
                (remainder, reply.status.on_ground(), Body::Reply(reply))
            }
            11 if remainder <= reply::MAX_INTERROGATOR => {
                let call = AllCall {
                    capability: head.code(6, 8),
                    interrogator: remainder as u8,
                };
                let on_ground = reply::capability_on_ground(call.capability);
                (head.field(9, 32), on_ground, Body::AllCall(call))
            }
            17 | 18 if remainder == 0 => return Ok(squitter::decode(head, payload)),
            11 | 17 | 18 => return Err(DecodeError::Parity),
            df => return Err(DecodeError::Format(df)),
        };
        Ok(Self {
            address: Address::icao(address),
            source: Source::ModeS,
            type_code: None,
            on_ground,
            body,
        })
    }

    /// Reads the message of `frame` again, given the ADS-B version that its sender has stated.
    pub(crate) fn revise(&mut self, frame: &Frame, version: u8) {
        match (version, &self.body) {
            (..3, Body::Airep(_)) => self.body = Body::Reserved,
            (3.., _) if self.source == Source::Adsb => {
                self.body = squitter::version_3::revise(self.body, Bits::of_word(frame.word(), 33));
            }
            _ => {}
        }
    }

    /// Whether all 24 bits of parity vouch for it. If not, noise could have made it, and its
    /// address counts only if it is already known.
    pub fn is_verified(&self) -> bool {
        match self.body {
            Body::AllCall(call) => call.interrogator == 0,
            Body::AirAir(_) | Body::Reply(_) => false,
            _ => true,
        }
    }

    /// Its `kind` in the JSON, such as `airborne_position`.
    pub fn kind(&self) -> &'static str {
        match self.body {
            Body::AllCall(_) => "all_call",
            Body::AirAir(_) => "air_air",
            Body::Reply(Reply { squawk: None, .. }) => "altitude_reply",
            Body::Reply(_) => "identity_reply",
            Body::Identification(_) => "identification",
            Body::SurfacePosition(_) => "surface_position",
            Body::AirbornePosition(_) | Body::CoarsePosition(_) => "airborne_position",
            Body::Velocity(_) => "velocity",
            Body::Status(_) => "status",
            Body::Advisory(_) => "acas_advisory",
            Body::TargetState(_) => "target_state",
            Body::OperationalStatus(_) => "operational_status",
            Body::Airep(_) => "weather",
            Body::State(StateReport { position: None, .. }) => "status",
            Body::State(StateReport { surface: None, .. }) => "airborne_position",
            Body::State(_) => "surface_position",
            Body::Reserved => "reserved",
            Body::Management => "management",
        }
    }

    /// The callsign of an identification squitter.
    pub fn callsign(&self) -> Option<Callsign> {
        match self.body {
            Body::Identification(identification) => identification.callsign,
            Body::State(report) => report.callsign,
            _ => None,
        }
    }

    /// The Mode A code.
    pub fn squawk(&self) -> Option<Squawk> {
        match self.body {
            Body::Reply(reply) => reply.squawk,
            Body::Status(status) => status.squawk,
            Body::State(report) => report.squawk,
            _ => None,
        }
    }

    /// The emergency that it declares, by its state or else by its squawk.
    pub(crate) fn emergency(&self) -> Option<Emergency> {
        let stated = match self.body {
            Body::Status(status) => Some(status.emergency),
            Body::TargetState(state) => state.emergency,
            Body::State(report) => report.emergency,
            _ => None,
        };
        let declared = stated.filter(|&state| state != Emergency::None);
        declared.or_else(|| self.squawk()?.emergency())
    }

    /// The barometric altitude.
    pub fn altitude_ft(&self) -> Option<i32> {
        match self.body {
            Body::AirAir(reply) => reply.altitude_ft,
            Body::Reply(reply) => reply.altitude_ft,
            Body::AirbornePosition(report) => report.altitude_ft,
            Body::CoarsePosition(report) => report.altitude_ft,
            Body::State(report) => report.altitude_ft,
            _ => None,
        }
    }

    /// A squitter's speed over the ground.
    pub fn ground_speed_kt(&self) -> Option<f64> {
        match self.body {
            Body::Velocity(velocity) => Some(velocity.ground?.speed_kt()),
            Body::SurfacePosition(report) => report.ground_speed_kt,
            Body::CoarsePosition(report) => report.ground_speed_kt,
            Body::State(report) => report.ground_speed_kt(),
            _ => None,
        }
    }

    /// A squitter's direction over the ground, clockwise from true north.
    pub fn track_deg(&self) -> Option<f64> {
        match self.body {
            Body::Velocity(velocity) => velocity.ground?.track_deg(),
            Body::SurfacePosition(report) => report.track_deg,
            Body::CoarsePosition(report) => report.track_deg,
            Body::State(report) => report.track_deg(),
            _ => None,
        }
    }

    /// A squitter's rate of climb, barometric or geometric.
    pub fn vertical_rate_fpm(&self) -> Option<i32> {
        match self.body {
            Body::Velocity(velocity) => velocity.baro_rate_fpm.or(velocity.geo_rate_fpm),
            Body::State(report) => report.baro_rate_fpm.or(report.geo_rate_fpm),
            _ => None,
        }
    }

    /// The position, given that the sender is within 180 NM of `reference`, or 45 NM if it is on
    /// the ground. A [`Tracker`](crate::Tracker) needs no reference, and checks the result.
    pub fn position_near(&self, reference: Position) -> Option<Position> {
        (self.plain_position()).or_else(|| self.cpr()?.decode_near(reference))
    }

    /// A position that is sent as it is, and not in CPR.
    pub(crate) fn plain_position(&self) -> Option<Position> {
        match self.body {
            Body::State(report) => report.position,
            _ => None,
        }
    }

    pub(crate) fn has_position(&self) -> bool {
        self.cpr().is_some() || self.plain_position().is_some()
    }

    /// The motion over the ground of an aircraft in flight.
    pub(crate) fn ground_velocity(&self) -> Option<GroundVelocity> {
        match self.body {
            Body::Velocity(velocity) => velocity.ground,
            Body::State(report) => report.velocity(),
            _ => None,
        }
    }

    pub(crate) fn cpr(&self) -> Option<Cpr> {
        match self.body {
            Body::SurfacePosition(report) => Some(report.cpr),
            Body::AirbornePosition(report) => report.cpr,
            Body::CoarsePosition(report) => Some(report.cpr),
            _ => None,
        }
    }

    /// Of a position report, given what the sender's operational status has said.
    pub(crate) fn integrity(
        &self,
        version: u8,
        mut supplements: NicSupplements,
    ) -> Option<Integrity> {
        match self.body {
            Body::AirbornePosition(report) => supplements.b |= report.nic_supplement_b,
            Body::SurfacePosition(_) => {}
            Body::State(report) => return Some(report.integrity()),
            _ => return None,
        }
        // TIS-B states no version, and has version 1's single supplement.
        let version = if self.source == Source::Tisb {
            1
        } else {
            version
        };
        Some(Integrity::new(self.type_code?, version, supplements))
    }

    /// The position is for a UTC instant, and not for the moment of sending.
    pub(crate) fn is_utc_synchronised(&self) -> bool {
        match self.body {
            Body::SurfacePosition(report) => report.utc_synchronised,
            Body::AirbornePosition(report) => report.utc_synchronised,
            _ => false,
        }
    }

    /// The squawk has just changed, or is an emergency's.
    pub(crate) fn alert(&self) -> Option<bool> {
        match self.body {
            Body::Reply(reply) => reply.status.alert(),
            _ => self.surveillance_status().map(|code| matches!(code, 1 | 2)),
        }
    }

    /// The pilot has pressed IDENT.
    pub(crate) fn spi(&self) -> Option<bool> {
        match self.body {
            Body::Reply(reply) => reply.status.spi(),
            Body::OperationalStatus(status) => status.mode.map(|mode| mode.ident),
            Body::State(report) => Some(report.status?.mode?.ident),
            // An alert hides it.
            _ => match self.surveillance_status()? {
                1 | 2 => None,
                code => Some(code == 3),
            },
        }
    }

    /// 1 is an emergency's alert, 2 a change of squawk, and 3 IDENT.
    pub(crate) fn surveillance_status(&self) -> Option<u8> {
        match self.body {
            Body::AirbornePosition(report) => Some(report.surveillance_status),
            Body::CoarsePosition(report) => Some(report.surveillance_status),
            _ => None,
        }
    }
}
