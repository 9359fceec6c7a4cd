//! Airborne velocity: type code 19 (Doc 9871, tables B-2-9a and B-2-9b).

use crate::modes::{Bits, Source};

/// Subtypes 1 and 2 give the motion over the ground; 3 and 4 give heading and airspeed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Velocity {
    pub(crate) subtype: u8,
    pub(crate) intent_change: bool,
    /// NUCr in version 0, with the same meaning.
    pub(crate) nac_v: Option<u8>,
    /// Only TIS-B sends these three here.
    pub(crate) nac_p: Option<u8>,
    pub(crate) sil: Option<u8>,
    pub(crate) nic_supplement: Option<bool>,
    pub(crate) ground: Option<GroundVelocity>,
    /// Magnetic, unless the operational status says otherwise.
    pub(crate) heading_deg: Option<f64>,
    pub(crate) ias_kt: Option<f64>,
    pub(crate) tas_kt: Option<f64>,
    pub(crate) baro_rate_fpm: Option<i32>,
    pub(crate) geo_rate_fpm: Option<i32>,
    pub(crate) geo_minus_baro_ft: Option<i32>,
    /// The difference is greater than its field can state.
    pub(crate) difference_overflows: bool,
    /// Version 3 sends it in place of the difference.
    pub(crate) nic_supplement_d: Option<u8>,
}

/// Motion over the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct GroundVelocity {
    pub(crate) east_kt: f64,
    pub(crate) north_kt: f64,
}

impl GroundVelocity {
    pub(crate) fn from_polar(speed_kt: f64, track_deg: f64) -> Self {
        let (east, north) = track_deg.to_radians().sin_cos();
        Self {
            east_kt: speed_kt * east,
            north_kt: speed_kt * north,
        }
    }

    pub(crate) fn speed_kt(self) -> f64 {
        (self.east_kt.powi(2) + self.north_kt.powi(2)).sqrt()
    }

    /// None at a standstill.
    pub(crate) fn track_deg(self) -> Option<f64> {
        let signed = self.east_kt.atan2(self.north_kt).to_degrees();
        let is_moving = self.east_kt != 0.0 || self.north_kt != 0.0;
        is_moving.then_some(if signed < 0.0 { signed + 360.0 } else { signed })
    }

    pub(crate) fn minus(self, other: Self) -> Self {
        Self {
            east_kt: self.east_kt - other.east_kt,
            north_kt: self.north_kt - other.north_kt,
        }
    }
}

const SUPERSONIC_STEP_KT: i32 = 4;
const MAX_SUBSONIC_KT: f64 = 1021.0;
const RATE_STEP_FPM: i32 = 64;
const DIFFERENCE_STEP_FT: i32 = 25;
/// This count says only that the difference is over 3,137 ft.
const DIFFERENCE_OVERFLOW: i32 = 126;

impl Velocity {
    pub(super) fn decode(me: Bits, source: Source) -> Self {
        let subtype = me.code(6, 8);
        let is_airspeed = subtype >= 3;
        let step_kt = if matches!(subtype, 2 | 4) {
            SUPERSONIC_STEP_KT
        } else {
            1
        };
        let knots = |steps: i32| f64::from(steps * step_kt);
        let components = me.signed_count(14, 24).zip(me.signed_count(25, 35));
        let airspeed_kt = me.count(26, 35).filter(|_| is_airspeed).map(knots);
        let rate_fpm = me.signed_count(37, 46).map(|steps| steps * RATE_STEP_FPM);
        // TIS-B has NACp in bits 10 to 13, and its bit 36 says whether a difference follows (table B-3-4a).
        let is_tisb = source == Source::Tisb;
        let is_baro_rate = is_tisb || me.flag(36);
        let difference = me.signed_count(49, 56).filter(|_| !is_tisb || me.flag(36));
        let overflows = difference.is_some_and(|steps| steps.abs() >= DIFFERENCE_OVERFLOW);
        Self {
            subtype,
            intent_change: source == Source::Adsb && me.flag(9),
            nac_v: match is_tisb {
                true => (!me.flag(36)).then(|| me.code(48, 50)),
                false => Some(me.code(11, 13)),
            },
            nac_p: is_tisb.then(|| me.code(10, 13)),
            sil: (is_tisb && !me.flag(36)).then(|| me.code(51, 52)),
            nic_supplement: is_tisb.then(|| me.flag(47)),
            ground: components
                .filter(|_| !is_airspeed)
                .map(|(east, north)| GroundVelocity {
                    east_kt: knots(east),
                    north_kt: knots(north),
                }),
            heading_deg: me.angle(14, 24).filter(|_| is_airspeed),
            ias_kt: airspeed_kt.filter(|_| !me.flag(25)),
            tas_kt: airspeed_kt.filter(|_| me.flag(25)),
            baro_rate_fpm: rate_fpm.filter(|_| is_baro_rate),
            geo_rate_fpm: rate_fpm.filter(|_| !is_baro_rate),
            geo_minus_baro_ft: difference
                .filter(|_| !overflows)
                .map(|steps| steps * DIFFERENCE_STEP_FT),
            difference_overflows: overflows,
            nic_supplement_d: None,
        }
    }
}

/// Motion over the ground, good to 3 m/s, with a barometric rate.
pub(crate) fn encode(ground: GroundVelocity, rate_fpm: f64, geo_minus_baro_ft: f64) -> Bits {
    let is_supersonic = ground.east_kt.abs().max(ground.north_kt.abs()) > MAX_SUBSONIC_KT;
    let (subtype, step_kt) = if is_supersonic {
        (2, SUPERSONIC_STEP_KT)
    } else {
        (1, 1)
    };
    Bits::ZERO
        .with(1, 5, 19)
        .with(6, 8, subtype)
        .with(11, 13, 2)
        .with_signed_count(14, 24, ground.east_kt / f64::from(step_kt))
        .with_signed_count(25, 35, ground.north_kt / f64::from(step_kt))
        .with_flag(36, true)
        .with_signed_count(37, 46, rate_fpm / f64::from(RATE_STEP_FPM))
        .with_signed_count(49, 56, geo_minus_baro_ft / f64::from(DIFFERENCE_STEP_FT))
}
