//! How each message changes an aircraft.

use super::aircraft::STATE_S;
use super::checks::{Pace, Rival, can_accelerate, can_climb};
use super::identity::IdentityGuard;
use super::known::{IDENTITY_OUTRANKS_S, MOTION_OUTRANKS_S, Origin};
use super::locator::{Locator, Outcome};
use super::weather::Compass;
use super::{Aircraft, Known, Place, PositionFault, TrackId, TrackerConfig, Value, registers};
use crate::geo::Position;
use crate::modes::commb::{Inference, Register};
use crate::modes::{Body, Cpr, GroundVelocity, Integrity, Message, Reception, Reply, Source};
use crate::time::Timestamp;

/// How often stale values are looked for.
const SWEEP_S: f64 = 1.0;
/// Each frame's share in the average signal level.
const RSSI_WEIGHT: f32 = 0.25;
/// A parked aircraft sends its position every 5 s, and some say "airborne" in every other frame.
pub(super) const POSITION_OUTRANKS_S: f64 = 12.0;

/// An aircraft, with what it takes to judge its next frame.
#[derive(Debug)]
pub(super) struct Track {
    pub(super) aircraft: Aircraft,
    swept: Timestamp,
    pace: Pace,
    pub(super) locator: Locator,
    pub(super) guard: IdentityGuard,
    /// For positions that need no locator.
    pub(super) rival_position: Rival<Position>,
    rival_altitude: Rival<i32>,
    pub(super) velocity: Option<Known<GroundVelocity>>,
    rival_velocity: Rival<GroundVelocity>,
    compass: Compass,
}

/// What came of one frame.
#[derive(Default)]
pub(super) struct Effects {
    pub(super) place: Option<Place>,
    pub(super) refused_position: Option<(Position, PositionFault)>,
    pub(super) integrity: Option<Integrity>,
    pub(super) comm_b: Option<Inference>,
    pub(super) implausible: bool,
    pub(super) squawk_unconfirmed: bool,
    pub(super) sender_unknown: bool,
}

impl Track {
    pub(super) fn new(id: TrackId, now: Timestamp) -> Self {
        Self {
            aircraft: Aircraft::new(id, now),
            swept: now,
            pace: Pace::default(),
            locator: Locator::default(),
            guard: IdentityGuard::default(),
            rival_position: Rival::default(),
            rival_altitude: Rival::default(),
            velocity: None,
            rival_velocity: Rival::default(),
            compass: Compass::default(),
        }
    }

    /// Its positions and its altitude.
    pub(super) fn path(&self) -> (&Locator, Option<Known<i32>>) {
        (&self.locator, self.aircraft.altitude_ft)
    }

    /// Takes in a frame, whose `message` is first revised by the sender's ADS-B version.
    pub(super) fn take_frame(
        &mut self,
        message: &mut Message,
        reception: &Reception,
        config: &TrackerConfig,
    ) -> Effects {
        if let Some(version) = self.aircraft.version.value() {
            message.revise(&reception.frame, version);
        }
        let message = &*message;
        let origin = Origin {
            source: message.source,
            time: reception.time,
            leeway_s: self.pace.leeway_s(reception, message.cpr()),
        };
        self.hear(origin);
        self.take_signal(reception.signal.rssi_dbfs, origin);

        let mut effects = Effects::default();
        if let Body::Reply(Reply {
            comm_b: Some(mb),
            altitude_ft,
            ..
        }) = message.body
        {
            let inference = registers::identify(&self.aircraft, mb, altitude_ft, origin.time);
            effects.implausible = self.names_another_aircraft(inference, origin);
            effects.comm_b = Some(if effects.implausible {
                Inference::Unknown
            } else {
                inference
            });
        }
        // A frame with one impossible value is most likely another aircraft's, or garbled all over.
        effects.implausible = effects.implausible || !self.admits(message, origin);
        if !effects.implausible {
            self.guard.note(&self.aircraft, message, origin.time);
            let frame = (message, reception);
            effects.squawk_unconfirmed = !self.guard.take_squawk(&mut self.aircraft, frame, origin);
        }
        if !effects.implausible && !effects.squawk_unconfirmed {
            self.take_status(message, origin);
            self.take_body(message, effects.comm_b, origin);
        }
        if let Some(Inference::Known(Register::TrackAndTurn(_) | Register::HeadingAndSpeed(_))) =
            effects.comm_b
        {
            self.aircraft
                .derive_weather(origin, &mut self.compass, config.receiver);
        }
        if let Some(cpr) = message.cpr() {
            if reception.time_doubtful {
                self.locator.doubt_next_time();
            }
            self.take_position(message, cpr, origin, config, &mut effects);
        }
        effects
    }

    pub(super) fn take_fix(
        &mut self,
        time: Timestamp,
        place: Place,
        altitude_ft: Option<i32>,
        velocity: Option<GroundVelocity>,
    ) {
        let origin = Origin {
            source: Source::Mlat,
            time,
            leeway_s: 0.0,
        };
        // A fix lags the frames that it was made from.
        let last_seen = self.aircraft.last_seen.max(time);
        self.hear(Origin {
            time: last_seen,
            ..origin
        });
        let aircraft = &mut self.aircraft;
        // It took several stations' frames to make.
        aircraft.frames = aircraft.frames.max(2);
        if aircraft.position_suspect || !origin.is_outranked(&aircraft.place, POSITION_OUTRANKS_S) {
            aircraft.place = Some(origin.known(place));
        }
        origin.offer(&mut aircraft.altitude_ft, altitude_ft);
        origin.offer(
            &mut aircraft.ground_speed_kt,
            velocity.map(GroundVelocity::speed_kt),
        );
        origin.offer(
            &mut aircraft.track_deg,
            velocity.and_then(GroundVelocity::track_deg),
        );
    }

    pub(super) fn hear(&mut self, origin: Origin) {
        if origin.time.seconds_since(self.swept).abs() >= SWEEP_S {
            self.swept = origin.time;
            self.aircraft.forget_stale_values(origin.time);
        }
        self.aircraft.frames += 1;
        self.aircraft.last_seen = origin.time;
        origin.offer_rare(&mut self.aircraft.heard, ());
    }

    pub(super) fn take_signal(&mut self, rssi_dbfs: Option<f32>, origin: Origin) {
        if let Some(level) = rssi_dbfs.filter(|level| level.is_finite()) {
            let average = self.aircraft.rssi_dbfs.value().unwrap_or(level);
            self.aircraft.rssi_dbfs = Some(origin.known(average + RSSI_WEIGHT * (level - average)));
        }
    }

    /// An error in its last bits hands a reply to the neighbouring address, often a sister ship's.
    fn names_another_aircraft(&self, inference: Inference, origin: Origin) -> bool {
        let held = self.aircraft.callsign;
        matches!(inference, Inference::Known(Register::Identification(callsign))
            if origin.is_outranked(&held, IDENTITY_OUTRANKS_S) && held.value() != Some(callsign))
    }

    /// The altitude and velocity checks.
    pub(super) fn admits(&mut self, message: &Message, origin: Origin) -> bool {
        (message.altitude_ft()).is_none_or(|feet| self.admits_altitude(feet, origin))
            && (message.ground_velocity()).is_none_or(|ground| self.admits_velocity(ground, origin))
    }

    fn admits_altitude(&mut self, feet: i32, origin: Origin) -> bool {
        let held = self.aircraft.altitude_ft;
        match held {
            Some(better) if origin.is_outranked(&held, MOTION_OUTRANKS_S) => {
                can_climb(better.value, feet, origin.seconds_since(&better))
            }
            Some(lesser) if lesser.source.trust() < origin.source.trust() => true,
            _ => self.rival_altitude.admits(held, feet, origin, can_climb),
        }
    }

    fn admits_velocity(&mut self, ground: GroundVelocity, origin: Origin) -> bool {
        if origin.is_outranked(&self.velocity, MOTION_OUTRANKS_S) {
            return true;
        }
        let held = self.velocity.filter(|held| held.source == origin.source);
        let admitted = (self.rival_velocity).admits(held, ground, origin, can_accelerate);
        if admitted {
            self.velocity = Some(origin.known(ground));
        }
        admitted
    }

    /// The values that several kinds of message carry.
    pub(super) fn take_status(&mut self, message: &Message, origin: Origin) {
        let aircraft = &mut self.aircraft;
        origin.offer(&mut aircraft.alert, message.alert());
        origin.offer(&mut aircraft.spi, message.spi());
        origin.offer(
            &mut aircraft.surveillance_status,
            message.surveillance_status(),
        );
        origin.offer(&mut aircraft.ground_speed_kt, message.ground_speed_kt());

        // The kind of position that an aircraft sends outranks its status bits.
        let by_position = message.has_position()
            || aircraft
                .place
                .fresh(origin.time, POSITION_OUTRANKS_S)
                .is_none_or(|place| place.method.is_none());
        let on_ground = message.on_ground.filter(|_| by_position);
        if on_ground == Some(true)
            && aircraft.on_ground.value() == Some(false)
            && message.has_position()
        {
            aircraft.forget_flight();
        }
        origin.offer(&mut aircraft.on_ground, on_ground);
        origin.offer(&mut aircraft.altitude_ft, message.altitude_ft());
    }

    pub(super) fn take_body(
        &mut self,
        message: &Message,
        comm_b: Option<Inference>,
        origin: Origin,
    ) {
        let aircraft = &mut self.aircraft;
        let has_altitude = message.altitude_ft().is_some();
        match message.body {
            Body::AllCall(call) => origin.offer(&mut aircraft.capability, call.capability),
            Body::AirAir(reply) => {
                origin.offer(
                    &mut aircraft.altitude_in_25_ft,
                    has_altitude.then_some(reply.altitude_in_25_ft),
                );
                origin.offer(&mut aircraft.advisory, reply.advisory);
            }
            Body::Reply(reply) => {
                origin.offer(
                    &mut aircraft.altitude_in_25_ft,
                    has_altitude.then_some(reply.altitude_in_25_ft),
                );
                origin.offer(&mut aircraft.flight_status, reply.status);
                if let (Some(mb), Some(Inference::Known(register))) = (reply.comm_b, comm_b) {
                    registers::take(aircraft, register, mb, origin);
                }
            }
            Body::Identification(identification) => {
                origin.offer_rare(&mut aircraft.callsign, identification.callsign);
                origin.offer_rare(&mut aircraft.category, identification.category);
            }
            Body::SurfacePosition(report) => {
                let is_magnetic = aircraft.states_magnetic_heading() == Some(true);
                let slot = match aircraft.reports_surface_heading() {
                    false => &mut aircraft.track_deg,
                    true if is_magnetic => &mut aircraft.magnetic_heading_deg,
                    true => &mut aircraft.true_heading_deg,
                };
                origin.offer(slot, report.track_deg);
            }
            Body::AirbornePosition(report) => {
                origin.offer(
                    &mut aircraft.altitude_in_25_ft,
                    has_altitude.then_some(report.altitude_in_25_ft),
                );
                aircraft.take_height(report.altitude_ft, report.geo_altitude_ft, origin);
            }
            Body::CoarsePosition(report) => origin.offer(&mut aircraft.track_deg, report.track_deg),
            Body::Velocity(velocity) => aircraft.take_velocity(velocity, origin),
            Body::Status(status) => origin.offer(&mut aircraft.emergency, status.emergency),
            Body::Advisory(advisory) => origin.offer(&mut aircraft.advisory, advisory),
            Body::TargetState(state) => aircraft.take_target_state(state, origin),
            Body::OperationalStatus(status) => aircraft.take_operational_status(status, origin),
            Body::Airep(report) => aircraft.take_airep(report, origin),
            Body::State(report) => aircraft.take_state(&report, origin),
            Body::Reserved | Body::Management => {}
        }
    }

    fn take_position(
        &mut self,
        message: &Message,
        cpr: Cpr,
        origin: Origin,
        config: &TrackerConfig,
        effects: &mut Effects,
    ) {
        let version = self.aircraft.version.value().unwrap_or(0);
        effects.integrity =
            message.integrity(version, self.aircraft.supplements(origin.time, STATE_S));
        // Reports of two services do not pair: each has its own idea of where the aircraft is.
        let heard = self.locator.heard();
        if origin.is_outranked(&heard, POSITION_OUTRANKS_S)
            || origin.is_outranked(&self.aircraft.reported_place(), POSITION_OUTRANKS_S)
        {
            return;
        }
        if heard.is_some_and(|heard| heard.source != origin.source) {
            self.locator = Locator::default();
        }
        self.locator.note(cpr, message.altitude_ft(), origin);
        if effects.implausible {
            return;
        }
        match self
            .locator
            .locate(cpr, message.ground_speed_kt(), origin, config)
        {
            Outcome::Waiting => {}
            Outcome::Refused(position, fault) => effects.refused_position = Some((position, fault)),
            Outcome::Placed {
                position,
                method,
                validated,
            } => {
                let place = Place {
                    surface: cpr.surface,
                    validated,
                    method: Some(method),
                    odd: cpr.odd,
                    utc_synchronised: message.is_utc_synchronised(),
                    integrity: effects.integrity.unwrap_or_default(),
                    ..Place::new(position, config.origin())
                };
                self.take_place(place, origin, effects);
            }
        }
    }

    /// A position that multilateration contradicts does not replace the fix.
    pub(super) fn take_place(&mut self, place: Place, origin: Origin, effects: &mut Effects) {
        let held = self.aircraft.place.fresh(origin.time, POSITION_OUTRANKS_S);
        if !(self.aircraft.position_suspect && held.is_some_and(|held| held.method.is_none())) {
            self.aircraft.place = Some(origin.known(place));
        }
        effects.place = Some(place);
    }
}
