//! What a CAT021 report carries in its Reserved Expansion Field.

use super::target::{Squitter, Target};
use crate::asterix::Value;
use crate::asterix::value::group;
use crate::modes::OperationalStatus;
use crate::track::Value as _;

pub(super) fn field(target: Target<'_>, squitter: &Squitter) -> Option<Value> {
    let aircraft = target.aircraft;
    let status = target.operational_status().value().unwrap_or_default();
    // Headings are magnetic unless the aircraft says otherwise.
    let magnetic = status.magnetic_heading.unwrap_or(true);
    let heading = target.status(aircraft.selected_heading_deg).value();
    let modes = target.status(aircraft.modes).value();
    let class = status.capabilities.filter(|_| status.version >= 2);
    group! {
        bps: group! { bps_hpa: target.status(aircraft.qnh_hpa).value() },
        sh: heading.map(|degrees| group! { hdr: magnetic, stat: true, sh_deg: degrees }),
        nav: modes.map(|modes| group! {
            ap: modes.autopilot,
            vn: modes.vnav,
            ah: modes.altitude_hold,
            am: modes.approach,
        }),
        gao: status.surface.and_then(|surface| surface.antenna_offset),
        sgv: surface_vector(squitter, status, magnetic),
        sta: class.map(|class| group! { es: class.es_in, uat: class.uat_in }),
        tnh_deg: target.in_flight(aircraft.true_heading_deg).value(),
    }
}

fn surface_vector(squitter: &Squitter, status: OperationalStatus, magnetic: bool) -> Option<Value> {
    // The item has no way to say that the speed is unknown.
    let speed_kt = squitter
        .message
        .ground_speed_kt()
        .filter(|_| squitter.place.surface)?;
    let direction_deg = squitter.message.track_deg();
    let is_heading = status
        .surface
        .is_some_and(|surface| surface.reports_heading);
    group! {
        stp: speed_kt == 0.0,
        hts: direction_deg.is_some(),
        htt: !is_heading,
        hrd: is_heading && magnetic,
        gss_kt: speed_kt,
        hgt_deg: direction_deg,
    }
}
