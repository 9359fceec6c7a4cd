//! The items of emergencies, advisories, intentions and equipment.

use super::{Parts, Report, codes};
use crate::asterix::Value;
use crate::asterix::value::group;
use crate::modes::{AltitudeSource, Body, OperationalStatus};

/// The squitter that carries an advisory. Register 3,0 has the same bits after its first octet.
const ADVISORY_TYPE: (u8, u8) = (28, 2);

impl Report<'_> {
    pub(super) fn status(&mut self) {
        let (target, aircraft) = (self.target, self.target.aircraft);
        let mut parts = Parts(target.time());
        let emergency = parts.read(target.emergency().or(target.status(aircraft.emergency)));
        let modes = target
            .status(aircraft.modes)
            .filter(|modes| modes.value.lnav.is_some());
        let stated = target
            .squitter()
            .and_then(|s| s.message.surveillance_status());
        if stated.is_none() {
            for flag in [aircraft.alert, aircraft.spi] {
                parts.read(target.status(flag));
            }
        }
        let status = group! {
            icf: parts.read(target.motion(aircraft.intent_change)),
            lnav: parts.read(modes).and_then(|modes| modes.lnav) != Some(true),
            ps: emergency.map(codes::priority),
            ss: stated.unwrap_or_else(|| codes::surveillance_status(target)),
        };
        self.put_as_of(parts.0, "I200", status);

        self.put_known("I260", target.advisory(), |advisory| {
            let bits = advisory.bits;
            group! {
                typ: ADVISORY_TYPE.0,
                styp: ADVISORY_TYPE.1,
                ara: bits.field(9, 22),
                rac: bits.field(23, 26),
                rat: bits.flag(27),
                mte: bits.flag(28),
                tti: bits.field(29, 30),
                tid: bits.field(31, 56),
            }
        });
    }

    pub(super) fn intent(&mut self) {
        let (target, aircraft) = (self.target, self.target.aircraft);
        let selected = target.status(aircraft.selected_altitude);
        self.put_known("I146", selected, |altitude| {
            group! { sas: true, s: altitude.source as u8, alt_ft: altitude.feet }
        });
        // The standard keeps this item for the aircraft that came before version 2.
        if let Some(altitude) = selected
            && target.version() < 2
            && altitude.value.source == AltitudeSource::Panel
        {
            let mut parts = Parts(altitude.time);
            let modes = parts
                .read(target.status(aircraft.modes))
                .unwrap_or_default();
            let item = group! {
                mv: modes.vnav,
                ah: modes.altitude_hold,
                am: modes.approach,
                alt_ft: altitude.value.feet,
            };
            self.put_as_of(parts.0, "I148", item);
        }
    }

    pub(super) fn capabilities(&mut self) {
        let (target, status) = (self.target, self.target.operational_status());
        if target.is_on_surface() {
            self.put_known("I271", status, surface_capabilities);
        } else if let Some(status) = status {
            let mut parts = Parts(status.time);
            let acas = parts.read(target.status(target.aircraft.acas_operational));
            // Before version 2 the antenna is told by the bit that then became NIC supplement B.
            let single_antenna = match target.squitter().map(|squitter| squitter.message.body) {
                Some(Body::AirbornePosition(report)) if target.version() < 2 => {
                    parts.0 = parts.0.min(target.time());
                    Some(report.nic_supplement_b)
                }
                _ => status.value.mode.and_then(|mode| mode.single_antenna),
            };
            let item = airborne_capabilities(status.value, acas, single_antenna);
            self.put_as_of(parts.0, "I008", item);
        }
    }
}

/// Version 2 gave the bit of the traffic display to "receives 1090 MHz".
pub(super) fn has_traffic_display(status: OperationalStatus) -> bool {
    status.version == 1 && status.capabilities.is_some_and(|class| class.es_in)
}

fn airborne_capabilities(
    status: OperationalStatus,
    acas: Option<bool>,
    single_antenna: Option<bool>,
) -> Option<Value> {
    let class = status.capabilities.filter(|_| status.surface.is_none())?;
    let mode = status.mode.unwrap_or_default();
    group! {
        ra: mode.advisory_active,
        tc: class.trajectory_change,
        ts: class.target_state,
        arv: class.air_velocity,
        cdti_a: has_traffic_display(status),
        not_tcas: acas.or(class.acas_operational) != Some(true),
        sa: single_antenna,
    }
}

fn surface_capabilities(status: OperationalStatus) -> Option<Value> {
    let (surface, mode) = (status.surface?, status.mode.unwrap_or_default());
    group! {
        poa: surface.offset_applied,
        cdti_s: has_traffic_display(status),
        b2_low: surface.low_power,
        ras: mode.receiving_atc_services,
        ident: mode.ident,
        // From version 2, code 0 means that the size is unknown.
        lw: (surface.size > 0 || status.version < 2).then_some(surface.size),
    }
}
