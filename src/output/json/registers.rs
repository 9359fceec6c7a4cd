//! The keys of a Comm-B register.

use super::object::{COARSE, Object};
use crate::modes::commb::{Inference, Register};
use crate::text::hex_digits;
use crate::track::Wind;

/// As in `5,0`.
fn name(number: u8) -> [u8; 3] {
    let [first, second] = hex_digits(number);
    [first, b',', second]
}

impl Object<'_> {
    pub(super) fn comm_b(&mut self, inference: Inference) {
        match inference {
            Inference::Unknown => {}
            Inference::Ambiguous(numbers) => {
                self.text("bds", Some("ambiguous"));
                self.words(
                    "bds_candidates",
                    numbers.into_iter().filter(|&n| n != 0).map(name),
                );
            }
            Inference::Known(register) => {
                self.text("bds", Some(name(register.number())));
                self.register(register);
            }
        }
    }

    fn register(&mut self, register: Register) {
        match register {
            Register::DataLinkCapability(link) => {
                self.flag("acas_operational", link.acas_operational);
                self.integer("subnetwork_version", Some(link.subnetwork_version));
                self.flag("specific_services_capable", link.specific_services);
                self.flag("identification_capable", link.identification);
                self.flag("squitter_capable", link.squitter);
                self.flag("si_code_capable", link.surveillance_identifier);
            }
            Register::RegisterList(list) => self.words("bds_supported", list.numbers().map(name)),
            Register::Identification(callsign) => self.identity(Some(callsign), None),
            Register::Advisory(advisory) => self.advisory(Some(advisory)),
            Register::VerticalIntention(intention) => {
                self.intention(
                    intention.selected_altitude(),
                    intention.qnh_hpa,
                    intention.modes,
                );
                self.integer("fms_altitude_ft", intention.fms_altitude_ft);
                self.text(
                    "target_altitude_source",
                    intention.target_source.map(|source| source.name()),
                );
            }
            Register::Weather(air) => {
                let wind = Wind {
                    speed_kt: air.wind_speed_kt,
                    direction_deg: air.wind_direction_deg,
                };
                self.weather(Some(wind), Some(air.temperature_c), air.turbulence);
                self.number("pressure_hpa", air.pressure_hpa, COARSE);
                self.number("humidity_percent", air.humidity_percent, COARSE);
            }
            Register::Hazards(air) => {
                self.weather(None, air.temperature_c, air.turbulence);
                self.number("pressure_hpa", air.pressure_hpa, COARSE);
                self.integer("wind_shear", air.wind_shear);
                self.integer("microburst", air.microburst);
                self.integer("icing", air.icing);
                self.integer("wake_vortex", air.wake_vortex);
                self.number("radio_height_ft", air.radio_height_ft, 0);
            }
            Register::TrackAndTurn(report) => {
                self.ground_motion(report.ground_speed_kt, report.track_deg);
                self.turn(report.roll_deg, report.track_rate_dps);
                self.airspeeds(None, report.tas_kt, None);
            }
            Register::HeadingAndSpeed(report) => {
                let (baro, inertial) = (report.baro_rate_fpm, report.inertial_rate_fpm);
                self.heading(report.magnetic_heading_deg, true);
                self.airspeeds(report.ias_kt, None, report.mach);
                self.rates(baro.or(inertial), baro, inertial);
            }
        }
    }
}
