//! Register 6,0: heading and speed (table A-2-96).

use super::{absent_fields_are_clear, signed, unsigned, with_steps, within};
use crate::modes::Bits;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct HeadingAndSpeed {
    pub(crate) magnetic_heading_deg: Option<f64>,
    pub(crate) ias_kt: Option<f64>,
    pub(crate) mach: Option<f64>,
    pub(crate) baro_rate_fpm: Option<i32>,
    pub(crate) inertial_rate_fpm: Option<i32>,
}

const MACH_STEP: f64 = 0.004;
const RATE_STEP_FPM: f64 = 32.0;
/// Beyond the structural limit of any civil aircraft.
const MAX_IAS_KT: f64 = 500.0;
/// An emergency descent.
const MAX_RATE_FPM: f64 = 10_000.0;
/// The barometric rate lags and is noisy, but both measure one climb.
const MAX_RATE_DIFFERENCE_FPM: f64 = 2_500.0;

impl HeadingAndSpeed {
    pub(super) fn is_complete(self) -> bool {
        [self.magnetic_heading_deg, self.ias_kt, self.mach]
            .iter()
            .all(Option::is_some)
    }
}

pub(super) fn decode(mb: Bits) -> Option<HeadingAndSpeed> {
    if !absent_fields_are_clear(mb, &[(1, 12), (13, 23), (24, 34), (35, 45), (46, 56)]) {
        return None;
    }
    let ias_kt = unsigned(mb, 13, 23, 1.0);
    let mach = unsigned(mb, 24, 34, MACH_STEP);
    let baro_fpm = signed(mb, 35, 45, RATE_STEP_FPM);
    let inertial_fpm = signed(mb, 46, 56, RATE_STEP_FPM);
    let difference_fpm = baro_fpm
        .zip(inertial_fpm)
        .map(|(baro, inertial)| baro - inertial);
    // Too slow to show an airspeed, a taxiing aircraft still has its heading and a rate.
    let has_content =
        ias_kt.or(mach).is_some() || mb.flag(1) && baro_fpm.or(inertial_fpm).is_some();
    let fits = has_content
        && within(ias_kt, MAX_IAS_KT)
        && within(mach, 1.0)
        && within(baro_fpm, MAX_RATE_FPM)
        && within(inertial_fpm, MAX_RATE_FPM)
        && within(difference_fpm, MAX_RATE_DIFFERENCE_FPM);
    fits.then(|| HeadingAndSpeed {
        magnetic_heading_deg: mb.angle(1, 12),
        ias_kt,
        mach,
        baro_rate_fpm: baro_fpm.map(|rate| rate as i32),
        inertial_rate_fpm: inertial_fpm.map(|rate| rate as i32),
    })
}

/// Both rates are `rate_fpm`.
pub(crate) fn encode(magnetic_heading_deg: f64, ias_kt: f64, mach: f64, rate_fpm: f64) -> Bits {
    let mb = Bits::ZERO.with_angle(1, 12, magnetic_heading_deg);
    let mb = with_steps(mb, 13, 23, ias_kt);
    let mb = with_steps(mb, 24, 34, mach / MACH_STEP);
    let mb = with_steps(mb, 35, 45, rate_fpm / RATE_STEP_FPM);
    with_steps(mb, 46, 56, rate_fpm / RATE_STEP_FPM)
}
