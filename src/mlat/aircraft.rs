//! What multilateration keeps of each aircraft: its altitude, its stated positions, and whether
//! they fit the timing.

use nalgebra::Vector3;
use rustc_hash::FxHashMap;

use super::beacons::StatedPosition;
use super::clocks::Group;
use super::least_squares::Height;
use super::locate::Tracks;
use super::pressure::Pressure;
use super::reference::Verdict;
use crate::geo::METRES_PER_FOOT;
use crate::modes::{Body, Cpr, Frame, Integrity, Message, NicSupplements, Source};
use crate::time::Timestamp;

/// The most aircraft at once.
const MAX_AIRCRAFT: usize = 20_000;
/// An aircraft is forgotten after this silence.
const EXPIRY_S: f64 = 60.0;
/// An older altitude says too little, and two position frames further apart are no pair.
const MAX_ALTITUDE_AGE_S: f64 = 20.0;
const MAX_PAIR_S: f64 = 10.0;
/// The standard deviation of a rate of climb, by which an altitude goes stale.
const CLIMB_MPS: f64 = 7.0;
/// That of an altitude in steps of 25 ft, and of the moment at which it was measured.
const ALTITUDE_ERROR_M: f64 = 4.0;
/// An aircraft that has stated no position for this long is located.
const STATED_FOR_S: f64 = 5.0;
/// A position whose radius of containment is larger is no better than a fix.
const MAX_USEFUL_RADIUS_M: f64 = 2000.0;
/// The largest radius that a position can state: 20 NM. One that states none is allowed as much.
const MAX_RADIUS_M: f64 = 37_040.0;
/// The error of a height that the aircraft gives itself, in steps of 25 ft.
const OWN_HEIGHT_ERROR_M: f64 = 15.0;
/// A velocity comes from positions at least this far apart in time.
const VELOCITY_SPAN_S: f64 = 1.5;
/// Clocks are set by NIC 7 and NACp 8 or better: within 370 m for sure, and 93 m as a rule.
const MIN_NIC: u8 = 7;
const MIN_NAC_P: u8 = 8;
/// An honest position may be 0.6 s old, which is 150 m at the speed of an airliner.
const LATENCY_M: f64 = 150.0;
/// An aircraft is suspect once its misfits outnumber its fits by this many: three seconds' worth.
const SUSPECT_MISFITS: u8 = 6;
/// It is cleared once fits have worked off the count, which stops here.
const MAX_MISFITS: u8 = 20;
/// An aircraft's frames are passed on from another group of stations after this silence.
const HANDOVER_S: f64 = 2.0;

#[derive(Default)]
pub(super) struct Aircraft {
    heard: Timestamp,
    /// More than one station has heard it, so no one station has made it up.
    shared: bool,
    altitude_ft: Option<(i32, Timestamp)>,
    excess_m: Option<(f64, Timestamp)>,
    /// The last even frame and the last odd one.
    cprs: [Option<(Cpr, Timestamp)>; 2],
    /// An earlier stated position, and the velocity that led to it.
    earlier: Option<(Vector3<f64>, Timestamp)>,
    velocity: Option<Vector3<f64>>,
    nac_p: Option<u8>,
    /// When it last stated a position that is of use.
    stated: Option<Timestamp>,
    misfits: u8,
    pub(super) suspect: bool,
    passed_on: Option<(Group, Timestamp)>,
    pub(super) tracks: Tracks,
}

fn fresh<T>(value: Option<(T, Timestamp)>, now: Timestamp, max_age_s: f64) -> Option<T> {
    let (value, time) = value?;
    (now.seconds_since(time).abs() <= max_age_s).then_some(value)
}

fn integrity(message: &Message) -> Integrity {
    Integrity::new(message.type_code.unwrap_or(0), 2, NicSupplements::default())
}

impl Aircraft {
    /// Takes in a message that more than one station heard.
    pub(super) fn hear(&mut self, message: &Message, now: Timestamp, pressure: &mut Pressure) {
        self.shared = true;
        if let Some(altitude_ft) = message.altitude_ft() {
            self.altitude_ft = Some((altitude_ft, now));
        }
        match message.body {
            Body::OperationalStatus(status) => self.nac_p = status.nac_p,
            Body::Velocity(velocity) if !self.suspect => {
                if let Some(excess_ft) = velocity.geo_minus_baro_ft
                    && let Some((_, altitude)) = self.altitude(now)
                {
                    let excess_m = f64::from(excess_ft) * METRES_PER_FOOT;
                    self.excess_m = Some((excess_m, now));
                    pressure.learn(altitude.metres, excess_m, now);
                }
            }
            Body::SurfacePosition(_) => self.stated = Some(now),
            _ => {}
        }
    }

    /// The barometric altitude: as reported, and in metres with its variance by now.
    pub(super) fn altitude(&self, now: Timestamp) -> Option<(i32, Height)> {
        let (feet, time) = self.altitude_ft?;
        let age_s = now.seconds_since(time).abs();
        let height = Height {
            metres: f64::from(feet) * METRES_PER_FOOT,
            variance: ALTITUDE_ERROR_M.powi(2) + (CLIMB_MPS * age_s).powi(2),
        };
        (age_s <= MAX_ALTITUDE_AGE_S).then_some((feet, height))
    }

    /// Decodes an airborne position. Each comes from its own pair, so a bad one leaves no trace.
    pub(super) fn stated(
        &mut self,
        message: &Message,
        now: Timestamp,
        pressure: &Pressure,
    ) -> Option<StatedPosition> {
        let Body::AirbornePosition(report) = message.body else {
            return None;
        };
        let (cpr, integrity) = (report.cpr?, integrity(message));
        let radius_m = integrity.containment_m.unwrap_or(MAX_RADIUS_M);
        if radius_m <= MAX_USEFUL_RADIUS_M {
            self.stated = Some(now);
        }
        self.cprs[usize::from(cpr.odd)] = Some((cpr, now));
        let other = fresh(self.cprs[usize::from(!cpr.odd)], now, MAX_PAIR_S)?;
        let position = cpr.decode_pair(other, None)?;
        let mut height_m =
            f64::from(report.altitude_ft.or(report.geo_altitude_ft)?) * METRES_PER_FOOT;
        let (mut height_error_m, mut unreported) = (OWN_HEIGHT_ERROR_M, None);
        if report.altitude_ft.is_some() {
            height_m += fresh(self.excess_m, now, MAX_ALTITUDE_AGE_S).unwrap_or_else(|| {
                let excess = pressure.excess(height_m, now);
                height_error_m = excess.variance.sqrt();
                unreported = pressure
                    .is_unknown(now)
                    .then_some((height_m, excess.metres));
                excess.metres
            });
        }
        let point = position.to_ecef(height_m);
        let is_precise = integrity.nic >= MIN_NIC && self.nac_p.is_none_or(|nac| nac >= MIN_NAC_P);
        Some(StatedPosition {
            address: message.address.value(),
            point,
            velocity: self.velocity(point, now),
            height_error_m,
            unreported,
            // A shift lengthens one range by as much as it shortens the opposite one.
            tolerance_m: LATENCY_M + 2.0 * radius_m,
            fit_for_clocks: is_precise && !self.suspect && self.misfits < 2,
        })
    }

    /// Feeders pass on no velocity squitters, so the velocity comes from the positions.
    fn velocity(&mut self, point: Vector3<f64>, now: Timestamp) -> Option<Vector3<f64>> {
        let span_s = self.earlier.map(|(_, time)| now.seconds_since(time).abs());
        if span_s.is_none_or(|span_s| span_s >= VELOCITY_SPAN_S) {
            let earlier = fresh(self.earlier.replace((point, now)), now, MAX_PAIR_S);
            self.velocity = earlier.zip(span_s).map(|(from, s)| (point - from) / s);
        }
        self.velocity
    }

    /// Counts a verdict on a stated position. True if it changes whether the aircraft is suspect.
    pub(super) fn weigh(&mut self, verdict: Verdict) -> bool {
        self.misfits = match verdict {
            Verdict::Fits => self.misfits.saturating_sub(1),
            Verdict::Misfits => (self.misfits + 1).min(MAX_MISFITS),
            Verdict::Unclear => return false,
        };
        let suspect = self.misfits >= if self.suspect { 1 } else { SUSPECT_MISFITS };
        std::mem::replace(&mut self.suspect, suspect) != suspect
    }

    /// Whether its own reports say well enough where it is.
    pub(super) fn states_its_position(&self, now: Timestamp) -> bool {
        let is_recent = |stated| now.seconds_since(stated) < STATED_FOR_S;
        !self.suspect && self.stated.is_some_and(is_recent)
    }

    /// Whether to pass on a frame. Groups whose clocks are not tied would each pass on a copy.
    pub(super) fn passes_on(&mut self, group: Group, stations: usize, now: Timestamp) -> bool {
        let current = fresh(self.passed_on, now, HANDOVER_S);
        let passes = current.is_none_or(|current| current == group) || stations > 2;
        if passes {
            self.passed_on = Some((group, now));
        }
        passes
    }
}

/// The aircraft that have sent a squitter, by their ICAO address.
#[derive(Default)]
pub(super) struct AircraftTable {
    aircraft: FxHashMap<u32, Aircraft>,
}

impl AircraftTable {
    /// The sender of a message. Only a squitter, whose parity proves its address, adds one.
    pub(super) fn sender(&mut self, message: &Message, now: Timestamp) -> Option<&mut Aircraft> {
        let address = message.address.value();
        let aircraft = if message.is_verified() && self.aircraft.len() < MAX_AIRCRAFT {
            self.aircraft.entry(address).or_default()
        } else {
            self.aircraft.get_mut(&address)?
        };
        aircraft.heard = now;
        Some(aircraft)
    }

    pub(super) fn expire(&mut self, now: Timestamp) {
        // A station that makes up addresses must not crowd out those that are real.
        let is_crowded = self.aircraft.len() > MAX_AIRCRAFT / 2;
        self.aircraft.retain(|_, aircraft| {
            now.seconds_since(aircraft.heard).abs() < EXPIRY_S && (aircraft.shared || !is_crowded)
        });
    }
}

/// Tells from the first bits alone, since every copy of every frame comes by here.
pub(super) fn is_airborne_position(frame: &Frame) -> bool {
    matches!(frame.df(), 17 | 18) && matches!(frame.bytes()[4] >> 3, 9..=18 | 20..=22)
}

/// TIS-B and ADS-R name an aircraft, but come from the ground.
pub(super) fn is_from_aircraft(message: &Message) -> bool {
    matches!(message.source, Source::Adsb | Source::ModeS) && message.address.is_icao()
}
