//! What ADS-B version 3 (DO-260C, ED-102B) changes in the squitters that do not state a version.
//!
//! The standard is not public. These layouts rest on one public source, SeRo Systems' lib1090.

use super::{AirbornePosition, Status, SurfacePosition, TargetState, Velocity};
use crate::modes::{Bits, Body};

/// The code of bits 50 to 56 after which four more bits carry the difference on.
const EXTENDED_DIFFERENCE: u32 = 0x7F;

/// A body that was decoded as version 2's, as version 3 means it.
pub(in crate::modes) fn revise(body: Body, me: Bits) -> Body {
    match body {
        Body::Identification(_) if me.code(1, 5) == 1 => Body::Reserved,
        Body::Velocity(Velocity { subtype: 3 | 4, .. })
        | Body::TargetState(TargetState { subtype: 0, .. }) => Body::Reserved,
        Body::AirbornePosition(report) => Body::AirbornePosition(AirbornePosition {
            utc_synchronised: false,
            ..report
        }),
        Body::SurfacePosition(report) => Body::SurfacePosition(SurfacePosition {
            utc_synchronised: false,
            ..report
        }),
        Body::Velocity(earlier) => Body::Velocity(velocity(earlier, me)),
        Body::Status(earlier) => Body::Status(Status {
            emergency: earlier.emergency.in_version_3(),
            unmanned: Some(me.flag(25)),
            mean_edr: eddy_dissipation_rate(me.code(26, 32)),
            peak_edr: eddy_dissipation_rate(me.code(33, 39)),
            water_vapour_g_kg: me.count(43, 54).map(|steps| steps as f32 / 100.0),
            ..earlier
        }),
        Body::TargetState(earlier) => Body::TargetState(TargetState {
            nic_baro: None,
            ..earlier
        }),
        same => same,
    }
}

/// Bits 9, 10, 47 and 48 refine and extend the difference between the two altitudes.
fn velocity(earlier: Velocity, me: Bits) -> Velocity {
    let (code, half_step) = (me.field(50, 56), me.field(9, 9));
    let extension = me.field(10, 10) << 3 | me.field(47, 48) << 1 | half_step;
    let overflows = code == EXTENDED_DIFFERENCE && extension == 0xF;
    let size_ft = match code {
        EXTENDED_DIFFERENCE if !overflows => Some(3150 + 100 * extension),
        1..EXTENDED_DIFFERENCE if extension == half_step => {
            Some((2 * (code - 1) + half_step) * 25 / 2)
        }
        _ => None,
    };
    let sign = if me.flag(49) { -1 } else { 1 };
    Velocity {
        intent_change: false,
        geo_minus_baro_ft: size_ft.map(|feet| sign * feet as i32),
        difference_overflows: overflows,
        nic_supplement_d: (code == 0).then(|| me.code(47, 48)),
        ..earlier
    }
}

/// The top of the step that the code stands for. The last code means "more than this".
fn eddy_dissipation_rate(code: u8) -> Option<f32> {
    let steps = f32::from(code);
    match code {
        0 => None,
        1..=10 => Some(0.002 * steps),
        11..=76 => Some(0.02 + 0.005 * (steps - 10.0)),
        _ => Some((0.35 + 0.01 * (steps - 76.0)).min(0.85)),
    }
}
