//! The values that the page shows only for the selected aircraft.

use serde::Serialize;

use crate::track::{Aircraft, Value};

/// page/details.js gives each its name and unit.
#[derive(Clone, Debug, Default, Serialize)]
pub(super) struct Details {
    geo_altitude_ft: Option<i32>,
    selected_altitude_ft: Option<i32>,
    selected_heading_deg: Option<f64>,
    heading_deg: Option<f64>,
    roll_deg: Option<f64>,
    ias_kt: Option<f64>,
    tas_kt: Option<f64>,
    mach: Option<f64>,
    qnh_hpa: Option<f64>,
    wind_speed_kt: Option<f64>,
    wind_direction_deg: Option<f64>,
    temperature_c: Option<f64>,
    version: Option<u8>,
    nic: Option<u8>,
    nac_p: Option<u8>,
}

impl Details {
    pub(super) fn new(aircraft: &Aircraft) -> Self {
        let (wind, place) = (aircraft.wind.value(), aircraft.place.value());
        let reported = place.filter(|place| place.method.is_some());
        Self {
            geo_altitude_ft: aircraft.geo_altitude_ft.value(),
            selected_altitude_ft: aircraft.selected_altitude.value().map(|set| set.feet),
            selected_heading_deg: aircraft.selected_heading_deg.value(),
            heading_deg: aircraft.heading().map(|heading| heading.value.degrees),
            roll_deg: aircraft.roll_deg.value(),
            ias_kt: aircraft.ias_kt.value(),
            tas_kt: aircraft.tas_kt.value(),
            mach: aircraft.mach.value(),
            qnh_hpa: aircraft.qnh_hpa.value(),
            wind_speed_kt: wind.map(|wind| wind.speed_kt),
            wind_direction_deg: wind.map(|wind| wind.direction_deg),
            temperature_c: aircraft.temperature_c.value(),
            version: aircraft.version.value(),
            nic: reported.map(|place| place.integrity.nic),
            nac_p: aircraft.nac_p.value(),
        }
    }
}
