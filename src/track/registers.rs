//! Comm-B registers against the track, and into it.

use super::known::Origin;
use super::{Aircraft, Known, Value, Wind};
use crate::modes::commb::{self, Flight, Inference, REGISTERS, Register};
use crate::modes::{Bits, Source};
use crate::time::Timestamp;

/// The tolerances of the inference allow for this much flying.
const FRESH_S: f64 = 6.0;

pub(super) fn identify(
    aircraft: &Aircraft,
    mb: Bits,
    altitude_ft: Option<i32>,
    now: Timestamp,
) -> Inference {
    let altitude_ft = altitude_ft.or(aircraft.altitude_ft.fresh(now, FRESH_S));
    let mut flight = Flight {
        altitude_ft: altitude_ft.map(f64::from),
        ..Flight::default()
    };
    let by_squitter = |value: Option<Known<f64>>| {
        value
            .filter(|known| known.source.trust() >= Source::Adsr.trust())
            .fresh(now, FRESH_S)
    };
    flight.ground_speed_kt = by_squitter(aircraft.ground_speed_kt);
    flight.track_deg = by_squitter(aircraft.track_deg);
    let inference = commb::infer(mb, &flight);
    if !matches!(inference, Inference::Ambiguous(_)) {
        return inference;
    }
    // Earlier registers only break a tie: a wrong one must not shut out those that follow.
    flight.ground_speed_kt = aircraft.ground_speed_kt.fresh(now, FRESH_S);
    flight.track_deg = aircraft.track_deg.fresh(now, FRESH_S);
    match commb::infer(mb, &flight) {
        Inference::Unknown => inference,
        narrowed => narrowed,
    }
}

pub(super) fn take(aircraft: &mut Aircraft, register: Register, mb: Bits, origin: Origin) {
    if let Some(index) = REGISTERS
        .iter()
        .position(|&number| number == register.number())
    {
        aircraft.registers[index] = Some(origin.known(mb));
    }
    match register {
        Register::DataLinkCapability(link) => {
            origin.offer(&mut aircraft.acas_operational, link.acas_operational);
        }
        Register::RegisterList(_) => {}
        Register::Identification(callsign) => origin.offer_rare(&mut aircraft.callsign, callsign),
        Register::Advisory(advisory) => origin.offer(&mut aircraft.advisory, advisory),
        Register::VerticalIntention(intention) => {
            origin.offer(
                &mut aircraft.selected_altitude,
                intention.selected_altitude(),
            );
            origin.offer(&mut aircraft.fms_altitude_ft, intention.fms_altitude_ft);
            origin.offer(&mut aircraft.qnh_hpa, intention.qnh_hpa);
            origin.offer(&mut aircraft.modes, intention.modes);
        }
        Register::Weather(weather) => {
            let wind = Wind {
                speed_kt: weather.wind_speed_kt,
                direction_deg: weather.wind_direction_deg,
            };
            origin.offer(&mut aircraft.wind, wind);
            origin.offer(&mut aircraft.temperature_c, weather.temperature_c);
            origin.offer(&mut aircraft.turbulence, weather.turbulence);
        }
        Register::Hazards(hazards) => {
            origin.offer(&mut aircraft.temperature_c, hazards.temperature_c);
            origin.offer(&mut aircraft.turbulence, hazards.turbulence);
        }
        Register::TrackAndTurn(report) => {
            origin.offer(&mut aircraft.roll_deg, report.roll_deg);
            origin.offer(&mut aircraft.track_deg, report.track_deg);
            origin.offer(&mut aircraft.ground_speed_kt, report.ground_speed_kt);
            origin.offer(&mut aircraft.track_rate_dps, report.track_rate_dps);
            origin.offer(&mut aircraft.tas_kt, report.tas_kt);
        }
        Register::HeadingAndSpeed(report) => {
            origin.offer(
                &mut aircraft.magnetic_heading_deg,
                report.magnetic_heading_deg,
            );
            origin.offer(&mut aircraft.ias_kt, report.ias_kt);
            origin.offer(&mut aircraft.mach, report.mach);
            origin.offer(&mut aircraft.baro_rate_fpm, report.baro_rate_fpm);
            origin.offer(&mut aircraft.geo_rate_fpm, report.inertial_rate_fpm);
        }
    }
}
