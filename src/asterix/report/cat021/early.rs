//! A report in edition 0.23 or 0.26, made from the same report in edition 2.4.

use super::motion::GREATER_THAN_FT;
use super::status::has_traffic_display;
use crate::asterix::report::target::Target;
use crate::asterix::report::times::time_of_day;
use crate::asterix::value::group;
use crate::asterix::{Edition, Record, Station, Value};
use crate::geo::METRES_PER_NM as NM;
use crate::modes::Emergency;
use crate::track::Value as _;

/// The items whose fields are the same, but for a "range exceeded" bit that came later.
#[rustfmt::skip]
const SAME_ITEMS: [&str; 14] = [
    "I080", "I130", "I145", "I146", "I148", "I150", "I151", "I152", "I155", "I157", "I160", "I170",
    "I220", "I230",
];
/// The radius of containment that each NUCp from 1 up guarantees (Doc 9871, A.2.3.1).
const NUC_RADII_M: [f64; 9] = [
    20.0 * NM,
    10.0 * NM,
    2.0 * NM,
    NM,
    0.5 * NM,
    0.2 * NM,
    0.1 * NM,
    25.0,
    7.5,
];

pub(super) fn report(
    station: &Station,
    edition: Edition,
    target: Target<'_>,
    mut later: Record,
) -> Record {
    let (mut record, aircraft) = (station.record(edition), target.aircraft);
    for item in SAME_ITEMS {
        if let Some(Value::Group(mut fields)) = later.take(item) {
            fields.retain(|&(name, _)| name != "re");
            record.put(item, Value::Group(fields));
        }
    }
    let field = |item, name| later.get(item).and_then(|item| item.get(name)).cloned();
    let code = |item, name| field(item, name)?.as_f64().map(|code| code as u8);

    // These editions swap the codes of ICAO's and a duplicate address, and put "unknown" first in ARC.
    let descriptor = group! {
        gbs: field("I040", "gbs"),
        sim: field("I040", "sim"),
        saa: field("I040", "saa"),
        spi: target.has_spi(),
        atp: code("I040", "atp").map(|atp| if atp < 2 { 1 - atp } else { atp }),
        arc: code("I040", "arc").map(|arc| (arc + 1) % 3),
    };
    record.put("I040", descriptor);
    record.put("I030", time_of_day(target.time()));
    let height =
        field("I140", "geo_height_ft").filter(|feet| feet.as_f64() != Some(GREATER_THAN_FT));
    record.put("I140", group! { geo_height_ft: height });
    if target.is_on_surface() {
        let vector = target.ground_vector().value();
        record.put(
            "I160",
            vector.map(|(speed, track)| group! { gs_kt: speed, ta_deg: track }),
        );
    }

    let acas = target.status(aircraft.acas_operational).value();
    let acas = acas.map(|works| 1 + u8::from(works));
    record.put(
        "I090",
        group! { ac: acas, pa: position_uncertainty(target) },
    );
    record.put("I095", group! { nucr: field("I090", "nucr_nacv") });
    let has_display = target
        .operational_status()
        .value()
        .is_some_and(has_traffic_display);
    let link = code("I210", "ltt");
    record.put(
        "I210",
        group! { dti: has_display, otr: link == Some(0), uat: link == Some(1), mds: link == Some(2) },
    );

    // There is no code for a downed aircraft.
    let priority = code("I200", "ps").unwrap_or(0);
    let is_downed = priority == Emergency::Downed.code();
    record.put(
        "I200",
        group! { ps: if is_downed { Emergency::General.code() } else { priority } },
    );
    let category = code("I020", "emitter_category").and_then(emitter_category);
    record.put("I020", group! { emitter_category: category });
    if edition == Edition::Cat021V0_26 {
        record.put("I070", target.squawk_item());
    }
    record
}

/// NUCp. From version 1 on, a type code can stand for a wider radius than its NUCp promises.
fn position_uncertainty(target: Target<'_>) -> u8 {
    let integrity = target.integrity();
    if target.version() == 0 {
        return integrity.nuc_p;
    }
    let radius_m = integrity.containment_m.unwrap_or(f64::INFINITY);
    NUC_RADII_M
        .iter()
        .filter(|&&limit_m| radius_m <= limit_m)
        .count() as u8
}

/// There is one class from 7 to 136 tonnes, one for all obstacles, and no code for "unknown".
fn emitter_category(later: u8) -> Option<u8> {
    match later {
        0 => None,
        2 | 4 => Some(3),
        23 | 24 => Some(22),
        same => Some(same),
    }
}
