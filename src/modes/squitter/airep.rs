//! Weather reports (AIREP) of version 3: type code 26. See `version_3` for the source.

use crate::modes::Bits;

/// Subtype 0 describes the aircraft, 1 gives the wind, and 2 gives the attitude in its place.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Airep {
    pub(crate) subtype: u8,
    /// ICAO's designator, padded with spaces.
    pub(crate) aircraft_type: Option<[u8; 4]>,
    pub(crate) gross_weight_lb: Option<u32>,
    pub(crate) wingspan_ft: Option<f32>,
    /// The code as it is sent: the source does not give its meanings.
    pub(crate) icing_status: Option<u8>,
    pub(crate) wind_speed_kt: Option<f32>,
    /// Against true north.
    pub(crate) wind_direction_deg: Option<f32>,
    pub(crate) roll_deg: Option<f32>,
    pub(crate) heading_deg: Option<f32>,
    pub(crate) heading_is_magnetic: bool,
    pub(crate) static_temperature_c: Option<f32>,
    /// It includes the heating of the air by the aircraft's speed.
    pub(crate) total_temperature_c: Option<f32>,
    pub(crate) ias_kt: Option<f32>,
    pub(crate) tas_kt: Option<f32>,
}

/// The first code of each band of weights, its weight and its step, in pounds.
const WEIGHT_BANDS: [(u32, u32, u32); 7] = [
    (1, 0, 0),
    (2, 55, 40),
    (387, 15_455, 80),
    (1151, 76_575, 160),
    (2547, 299_935, 480),
    (3537, 775_135, 1120),
    (4006, 1_300_415, 2400),
];

impl Airep {
    pub(super) fn decode(me: Bits) -> Option<Self> {
        let count = |first, last| me.count(first, last).map(|steps| steps as f32);
        let subtype = me.code(6, 7);
        let temperature_c = count(37, 44).map(|steps| steps / 2.0 - 77.0);
        let airspeed_kt = count(46, 55);
        let air = Self {
            subtype,
            icing_status: Some(me.code(8, 12)).filter(|&code| code != 0),
            static_temperature_c: temperature_c.filter(|_| me.flag(36)),
            total_temperature_c: temperature_c.filter(|_| !me.flag(36)),
            ias_kt: airspeed_kt.filter(|_| !me.flag(45)),
            tas_kt: airspeed_kt.filter(|_| me.flag(45)),
            ..Self::default()
        };
        match subtype {
            0 => Some(Self {
                aircraft_type: aircraft_type(me),
                gross_weight_lb: weight_lb(me.field(36, 47)),
                wingspan_ft: count(48, 55).map(wingspan_ft),
                ..Self::default()
            }),
            1 => Some(Self {
                wind_speed_kt: count(16, 23),
                wind_direction_deg: count(24, 33).map(|steps| steps * 360.0 / 1023.0),
                ..air
            }),
            2 => Some(Self {
                roll_deg: count(13, 22).map(|steps| (steps - 1.0) * 180.0 / 1021.0 - 90.0),
                heading_deg: count(24, 35).map(|steps| steps * 360.0 / 4095.0),
                heading_is_magnetic: me.flag(23),
                ..air
            }),
            _ => None,
        }
    }
}

fn aircraft_type(me: Bits) -> Option<[u8; 4]> {
    let characters = crate::modes::identity::characters(me, 12);
    crate::modes::identity::is_legal(&characters).then_some(characters)
}

fn weight_lb(code: u32) -> Option<u32> {
    let &(first, weight_lb, step_lb) = WEIGHT_BANDS.iter().rfind(|band| band.0 <= code)?;
    Some(weight_lb + (code - first) * step_lb)
}

/// The steps grow with the span.
fn wingspan_ft(steps: f32) -> f32 {
    ((1.0 + (steps - 1.0) * 0.004).powi(2) - 0.952) / 0.008
}
