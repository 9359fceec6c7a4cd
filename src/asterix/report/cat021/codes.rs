//! From what Mode S says to the tables of CAT021.

use crate::asterix::report::target::Target;
use crate::geo::METRES_PER_NM as NM;
use crate::modes::{Category, Emergency, Source};
use crate::track::{Aircraft, Place};

/// The radius of containment that each PIC from 1 up guarantees.
const PIC_RADII_M: [f64; 14] = [
    20.0 * NM,
    10.0 * NM,
    8.0 * NM,
    4.0 * NM,
    2.0 * NM,
    NM,
    0.6 * NM,
    0.5 * NM,
    0.3 * NM,
    0.2 * NM,
    0.1 * NM,
    75.0,
    25.0,
    7.5,
];
/// I021/020 for numbers 0 to 7 of the sets A, B and C. What is reserved gives no information.
const EMITTER_CATEGORIES: [[u8; 8]; 3] = [
    [0, 1, 2, 3, 4, 5, 6, 10],
    [0, 11, 12, 16, 15, 0, 13, 14],
    [0, 20, 21, 22, 23, 24, 0, 0],
];
/// The top codes of a velocity squitter, which mean "or more". Speeds have two scales.
const TOP_SPEEDS_KT: [f64; 2] = [1022.0, 4088.0];
const TOP_RATE_FPM: i32 = 32_640;

/// I021/040 ATP: duplicate, ICAO's, or anonymous. A squitter does not say whether an address is a
/// surface vehicle's, so ED-129B asks for "anonymous" for those too.
pub(super) fn address_type(aircraft: &Aircraft) -> u8 {
    match (aircraft.duplicate_address, aircraft.address.is_icao()) {
        (true, _) => 1,
        (false, true) => 0,
        (false, false) => 3,
    }
}

/// I021/040 ARC: 25 ft, 100 ft, or unknown.
pub(super) fn altitude_capability(in_25_ft: Option<bool>) -> u8 {
    in_25_ft.map_or(2, |fine| u8::from(!fine))
}

/// I021/040 CL: valid, suspect, or no information while the position has passed no check.
pub(super) fn confidence(place: Option<Place>, suspect: bool) -> u8 {
    match (
        suspect,
        place.is_some_and(|place| place.validated || place.distance_m.is_some()),
    ) {
        (true, _) => 1,
        (false, true) => 0,
        (false, false) => 2,
    }
}

/// I021/210 LTT: "other" for ADS-R, which does not name the link that it relays, UAT or 1090 ES.
pub(super) fn link_technology(source: Source) -> u8 {
    match source {
        Source::Adsr => 0,
        Source::Uat => 1,
        _ => 2,
    }
}

/// I021/090 PIC. None stands for 0, which is never sent.
pub(super) fn position_integrity(containment_m: f64) -> Option<u8> {
    let guaranteed = (1..)
        .zip(PIC_RADII_M)
        .filter(|&(_, radius_m)| containment_m <= radius_m);
    guaranteed.last().map(|(category, _)| category)
}

/// I021/020.
pub(super) fn emitter_category(category: Category) -> u8 {
    let set = EMITTER_CATEGORIES.get(usize::from(category.set - b'A'));
    set.map_or(0, |set| set[usize::from(category.number)])
}

/// I021/200 PS, which has no entry for the reserved code.
pub(super) fn priority(emergency: Emergency) -> u8 {
    match emergency.before_version_3() {
        Emergency::Reserved => 0,
        state => state.code(),
    }
}

/// I021/200 SS, from the replies, for a report that has no airborne position to carry it.
pub(super) fn surveillance_status(target: Target<'_>) -> u8 {
    match (target.has_alert(), target.has_spi()) {
        (true, _) if target.emergency().is_some() => 1,
        (true, _) => 2,
        (false, true) => 3,
        (false, false) => 0,
    }
}

/// I021/220 WD runs from 1 to 360.
pub(super) fn wind_direction_deg(degrees: f64) -> f64 {
    (degrees.round() - 1.0).rem_euclid(360.0) + 1.0
}

pub(super) fn is_top_speed(knots: f64) -> bool {
    TOP_SPEEDS_KT.contains(&knots.abs().round())
}

pub(super) fn is_top_rate(fpm: i32) -> bool {
    fpm.abs() >= TOP_RATE_FPM
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modes::{Integrity, NicSupplements};

    #[test]
    fn pic_follows_the_type_code_and_the_version() {
        let pic = |type_code, version, a, b| {
            let integrity = Integrity::new(
                type_code,
                version,
                NicSupplements {
                    a: Some(a),
                    b,
                    ..NicSupplements::default()
                },
            );
            integrity.containment_m.and_then(position_integrity)
        };
        let version_0: Vec<_> = (9..=18)
            .map(|tc| pic(tc, 0, false, false).unwrap_or(0))
            .collect();
        assert_eq!(version_0, [14, 13, 11, 10, 8, 6, 5, 2, 1, 0]);
        assert_eq!(pic(11, 2, true, true), Some(12));
        assert_eq!(pic(13, 2, false, true), Some(9));
        assert_eq!(pic(13, 2, true, true), Some(7));
        assert_eq!(pic(16, 2, true, true), Some(4));
        assert_eq!(pic(16, 1, false, false), Some(3));
    }

    #[test]
    fn a_north_wind_is_360() {
        assert_eq!(
            [0.0, 0.4, 0.6, 359.7].map(wind_direction_deg),
            [360.0, 360.0, 1.0, 360.0]
        );
    }
}
