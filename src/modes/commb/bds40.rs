//! Register 4,0: selected vertical intention (table A-2-64).

use super::{absent_fields_are_clear, unsigned, with_steps, within};
use crate::modes::{AltitudeSource, Bits, Modes, SelectedAltitude};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct VerticalIntention {
    pub(crate) panel_altitude_ft: Option<i32>,
    pub(crate) fms_altitude_ft: Option<i32>,
    pub(crate) qnh_hpa: Option<f64>,
    pub(crate) modes: Option<Modes>,
    /// Which altitude the aircraft is flying to.
    pub(crate) target_source: Option<AltitudeSource>,
}

const ALTITUDE_STEP_FT: f64 = 16.0;
const LOWEST_QNH_HPA: f64 = 800.0;
const QNH_STEP_HPA: f64 = 0.1;
/// Above the ceiling of any aircraft that has such an autopilot.
const MAX_SELECTED_FT: f64 = 60_000.0;
/// The records at sea level are 870 and 1,084 hPa.
const PLAUSIBLE_QNH_HPA: std::ops::RangeInclusive<f64> = 860.0..=1100.0;

impl VerticalIntention {
    /// Pilots select whole hundreds of feet.
    pub(super) fn is_round(self) -> bool {
        let off_hundred = |feet: i32| (feet % 100).min(100 - feet % 100);
        self.selected_altitude()
            .is_some_and(|altitude| f64::from(off_hundred(altitude.feet)) <= ALTITUDE_STEP_FT)
    }

    /// The panel's altitude, which is the one that controllers see, or else the FMS's.
    pub(crate) fn selected_altitude(self) -> Option<SelectedAltitude> {
        let from = |source| move |feet| SelectedAltitude { feet, source };
        let panel = self.panel_altitude_ft.map(from(AltitudeSource::Panel));
        panel.or(self.fms_altitude_ft.map(from(AltitudeSource::Fms)))
    }
}

pub(super) fn decode(mb: Bits) -> Option<VerticalIntention> {
    let fields = [(1, 13), (14, 26), (27, 39), (48, 51), (54, 56)];
    if !(mb.is_clear(40, 47) && mb.is_clear(52, 53) && absent_fields_are_clear(mb, &fields)) {
        return None;
    }
    let panel_ft = unsigned(mb, 1, 13, ALTITUDE_STEP_FT);
    let fms_ft = unsigned(mb, 14, 26, ALTITUDE_STEP_FT);
    let qnh_hpa = unsigned(mb, 27, 39, QNH_STEP_HPA).map(|above| LOWEST_QNH_HPA + above);
    let fits = within(panel_ft, MAX_SELECTED_FT)
        && within(fms_ft, MAX_SELECTED_FT)
        && qnh_hpa.is_none_or(|qnh| PLAUSIBLE_QNH_HPA.contains(&qnh));
    fits.then(|| VerticalIntention {
        panel_altitude_ft: panel_ft.map(|feet| feet as i32),
        fms_altitude_ft: fms_ft.map(|feet| feet as i32),
        qnh_hpa,
        modes: mb.flag(48).then(|| Modes {
            vnav: mb.flag(49),
            altitude_hold: mb.flag(50),
            approach: mb.flag(51),
            ..Modes::default()
        }),
        target_source: match mb.field(55, 56) {
            1 => Some(AltitudeSource::Holding),
            2 => Some(AltitudeSource::Panel),
            3 => Some(AltitudeSource::Fms),
            _ => None,
        },
    })
}

pub(crate) fn encode(panel_altitude_ft: i32, qnh_hpa: f64) -> Bits {
    let mb = with_steps(
        Bits::ZERO,
        1,
        13,
        f64::from(panel_altitude_ft) / ALTITUDE_STEP_FT,
    );
    with_steps(mb, 27, 39, (qnh_hpa - LOWEST_QNH_HPA) / QNH_STEP_HPA)
}
