//! What a CAT021 report carries in its Reserved Expansion Field.

use crate::asterix::report::target::{Squitter, Target};
use crate::asterix::value::group;
use crate::asterix::{Edition, Value};
use crate::modes::{Body, Emergency, OperationalStatus, SurfaceAngle};
use crate::track::Value as _;

pub(super) fn field(edition: Edition, target: Target<'_>) -> Option<Value> {
    let aircraft = target.aircraft;
    let status = target.operational_status().value().unwrap_or_default();
    // Headings are magnetic unless the aircraft says otherwise.
    let magnetic = status.magnetic_heading.unwrap_or(true);
    let heading = target.status(aircraft.selected_heading_deg).value();
    let modes = target.status(aircraft.modes).value();
    let class = status.capabilities.filter(|_| status.version >= 2);
    let is_edition_1_5 = edition == Edition::Cat021V2_6;
    // Version 3 has states of its own, which I021/200 can only come near.
    let state = target.emergency().or(target.status(aircraft.emergency));
    let state = state
        .value()
        .filter(|_| is_edition_1_5 && target.version() >= 3);
    group! {
        bps: group! { bps_hpa: target.status(aircraft.qnh_hpa).value() },
        sh: heading.map(|degrees| group! { hdr: magnetic, stat: true, sh_deg: degrees }),
        nav: modes.map(|modes| group! {
            ap: modes.autopilot,
            vn: modes.vnav,
            ah: modes.altitude_hold,
            am: modes.approach,
            mfm_ep: is_edition_1_5.then_some(true),
            mfm_val: is_edition_1_5.then_some(true),
        }),
        gao: status.surface.and_then(|surface| surface.antenna_offset),
        sgv: target.squitter().map(|squitter| surface_vector(squitter, status, magnetic)),
        sta: group! {
            es: class.map(|class| class.es_in),
            uat: class.map(|class| class.uat_in),
            ps3_ep: state.map(|_| true),
            ps3_val: state.map(Emergency::code),
        },
        tnh_deg: target.in_flight(aircraft.true_heading_deg).value(),
    }
}

fn surface_vector(squitter: &Squitter, status: OperationalStatus, magnetic: bool) -> Option<Value> {
    // The item has no way to say that the speed is unknown.
    let speed_kt = squitter
        .message
        .ground_speed_kt()
        .filter(|_| squitter.place.surface)?;
    let (direction_deg, is_heading, magnetic) = match squitter.message.body {
        Body::State(report) => match report.surface?.angle {
            Some((kind, degrees)) => (
                Some(degrees.into()),
                kind != SurfaceAngle::Track,
                kind == SurfaceAngle::MagneticHeading,
            ),
            None => (None, false, false),
        },
        _ => {
            let is_heading = status
                .surface
                .is_some_and(|surface| surface.reports_heading);
            (squitter.message.track_deg(), is_heading, magnetic)
        }
    };
    group! {
        stp: speed_kt == 0.0,
        hts: direction_deg.is_some(),
        htt: !is_heading,
        hrd: is_heading && magnetic,
        gss_kt: speed_kt,
        hgt_deg: direction_deg,
    }
}
