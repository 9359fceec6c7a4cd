//! Which register a reply carries: the one whose layout fits and whose values could be true.

use super::atmosphere::{self, MAX_WIND_KT};
use super::{HeadingAndSpeed, REGISTERS, Register, TrackAndTurn};
use crate::modes::Bits;

/// What is known of the aircraft at this moment, apart from the register.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Flight {
    pub(crate) altitude_ft: Option<f64>,
    pub(crate) ground_speed_kt: Option<f64>,
    pub(crate) track_deg: Option<f64>,
}

/// The verdict on an MB field.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Inference {
    /// It is empty, or fits none of the registers.
    Unknown,
    Known(Register),
    /// The numbers of the registers that fit, and zeros.
    Ambiguous([u8; REGISTERS.len()]),
}

pub(crate) fn infer(mb: Bits, flight: &Flight) -> Inference {
    if mb == Bits::ZERO {
        return Inference::Unknown;
    }
    let fit = |number| Register::decode(number, mb).filter(|register| flight.allows(register));
    let fitting = || REGISTERS.into_iter().filter_map(fit);
    match only(fitting()).or_else(|| only(fitting().filter(is_typical))) {
        Some(register) => Inference::Known(register),
        None if fitting().next().is_none() => Inference::Unknown,
        None => Inference::Ambiguous(REGISTERS.map(|number| fit(number).map_or(0, |_| number))),
    }
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}

/// Whether the content is what aircraft usually send, and not merely possible. This only ever
/// breaks a tie.
fn is_typical(register: &Register) -> bool {
    match register {
        Register::RegisterList(list) => list.has_enhanced_surveillance(),
        Register::VerticalIntention(intention) => intention.is_round(),
        Register::TrackAndTurn(report) => report.is_complete() && report.is_coordinated(),
        Register::HeadingAndSpeed(report) => report.is_complete(),
        Register::Weather(_) | Register::Hazards(_) => false,
        Register::DataLinkCapability(_) | Register::Identification(_) | Register::Advisory(_) => {
            true
        }
    }
}

/// A few seconds of a take-off run, and the steps of the surface speed.
const SPEED_TOLERANCE_KT: f64 = 30.0;
/// A few seconds of a turn at 3 degrees a second.
const TRACK_TOLERANCE_DEG: f64 = 25.0;
/// Slower than this an aircraft can turn on the spot, and its track is mostly noise.
const MIN_STEADY_SPEED_KT: f64 = 50.0;
/// Magnetic declination on the airways, and drift in a strong crosswind.
const HEADING_TOLERANCE_DEG: f64 = 75.0;
/// Instrument error, and the step of the Mach number.
const AIRSPEED_TOLERANCE_KT: f64 = 15.0;
/// How far a day strays from the standard one.
const TEMPERATURE_TOLERANCE_C: f64 = 45.0;
/// Averaging during a climb.
const PRESSURE_TOLERANCE_HPA: f64 = 50.0;
const SEA_LEVEL_HPA: f64 = 1013.25;
/// Where aircraft fly, for a reply that gives no altitude.
const ALTITUDES_FT: (f64, f64) = (-2_000.0, 55_000.0);

impl Flight {
    fn allows(&self, register: &Register) -> bool {
        match register {
            Register::TrackAndTurn(report) => self.allows_turn(report),
            Register::HeadingAndSpeed(report) => self.allows_airspeed(report),
            Register::Weather(air) => self.allows_air(Some(air.temperature_c), air.pressure_hpa),
            Register::Hazards(air) => self.allows_air(air.temperature_c, air.pressure_hpa),
            _ => true,
        }
    }

    fn allows_turn(&self, report: &TrackAndTurn) -> bool {
        agree(
            report.ground_speed_kt,
            self.ground_speed_kt,
            SPEED_TOLERANCE_KT,
        ) && agree(report.tas_kt, self.ground_speed_kt, MAX_WIND_KT)
            && self.allows_direction(report.track_deg, TRACK_TOLERANCE_DEG)
    }

    fn allows_airspeed(&self, report: &HeadingAndSpeed) -> bool {
        let tas_kt = (report.mach.zip(self.altitude_ft))
            .map(|(mach, altitude_ft)| mach * atmosphere::sound_speed_kt(altitude_ft));
        self.allows_direction(report.magnetic_heading_deg, HEADING_TOLERANCE_DEG)
            && agree(tas_kt, self.ground_speed_kt, MAX_WIND_KT)
            && (report.ias_kt.zip(report.mach))
                .is_none_or(|(ias, mach)| self.allows_mach(ias, mach))
    }

    /// Airspeed and Mach number come from the same two pressures, so the altitude ties them.
    fn allows_mach(&self, ias_kt: f64, mach: f64) -> bool {
        let at = |altitude_ft| atmosphere::calibrated_airspeed_kt(mach, altitude_ft);
        let (least_kt, most_kt) = match self.altitude_ft.map(at) {
            Some(expected_kt) => (expected_kt, expected_kt),
            None => (at(ALTITUDES_FT.1), at(ALTITUDES_FT.0)),
        };
        // Air data computers hold both at a floor until the take-off run.
        ias_kt.max(most_kt) < 2.0 * MIN_STEADY_SPEED_KT
            || (least_kt - AIRSPEED_TOLERANCE_KT..=most_kt + AIRSPEED_TOLERANCE_KT)
                .contains(&ias_kt)
    }

    fn allows_direction(&self, direction_deg: Option<f64>, tolerance_deg: f64) -> bool {
        let is_steady = self.ground_speed_kt >= Some(MIN_STEADY_SPEED_KT);
        let directions = direction_deg.zip(self.track_deg.filter(|_| is_steady));
        directions.is_none_or(|(a, b)| 180.0 - ((a - b).abs() - 180.0).abs() <= tolerance_deg)
    }

    fn allows_air(&self, temperature_c: Option<f64>, pressure_hpa: Option<f64>) -> bool {
        let standard_c = self.altitude_ft.map(atmosphere::standard_temperature_c);
        let standard_hpa = |altitude_ft| SEA_LEVEL_HPA * atmosphere::pressure_ratio(altitude_ft);
        let possible_hpa = standard_hpa(ALTITUDES_FT.1)..=standard_hpa(ALTITUDES_FT.0);
        agree(temperature_c, standard_c, TEMPERATURE_TOLERANCE_C)
            && agree(
                pressure_hpa,
                self.altitude_ft.map(standard_hpa),
                PRESSURE_TOLERANCE_HPA,
            )
            && pressure_hpa.is_none_or(|pressure| possible_hpa.contains(&pressure))
    }
}

/// Whether two values are close, or one is unknown.
fn agree(a: Option<f64>, b: Option<f64>, tolerance: f64) -> bool {
    a.zip(b).is_none_or(|(a, b)| (a - b).abs() <= tolerance)
}
