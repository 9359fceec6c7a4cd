//! CAT021 editions 0.23 and 0.26, the ADS-B target reports that much installed equipment speaks.

use super::cat021::{
    AIR_SPEED, FINAL_STATE_ALTITUDE, SELECTED_ALTITUDE, SPEED_STEP_KT, TRAJECTORY_INTENT, WEATHER,
};
use crate::asterix::layout::*;

/// Edition 0.23 has a narrower position, and lacks the two items before the unused places.
pub(super) const ITEMS_0_23: [Item; 35] = {
    let mut items = revised(ITEMS_0_26, &[NARROW_POSITION]);
    (items[26], items[27]) = (UNUSED, UNUSED);
    items
};
const NARROW_POSITION: Item = fixed("I130", &[latitude(24, 23), longitude(24, 23)]);

/// The items, in the order of the user application profile.
#[rustfmt::skip]
pub(super) const ITEMS_0_26: [Item; 35] = [
    DATA_SOURCE,
    // Target report descriptor
    fixed("I040", &[
        flag("dcr"), flag("gbs"), flag("sim"), flag("tst"), flag("rab"), flag("saa"), flag("spi"),
        spare(1), code("atp", 3), code("arc", 2), spare(3),
    ]),
    fixed("I030", &[TIME_OF_DAY]),
    fixed("I130", &[latitude(32, 25), longitude(32, 25)]),
    fixed("I080", &[hex("address", 24)]),
    fixed("I140", &[signed("geo_height_ft", 16, (25, 4))]),
    // Figure of merit. The position accuracy is NUCp.
    fixed("I090", &[code("ac", 2), code("mn", 2), code("dc", 2), spare(6), code("pa", 4)]),

    // Link technology
    fixed("I210", &[spare(3), flag("dti"), flag("mds"), flag("uat"), flag("vdl"), flag("otr")]),
    fixed("I230", &[signed("roll_deg", 16, (1, 100))]),
    fixed("I145", &[signed("flight_level", 16, (1, 4))]),
    AIR_SPEED,
    fixed("I151", &[unsigned("tas_kt", 16, (1, 1))]),
    fixed("I152", &[angle("magnetic_heading_deg", 16)]),
    fixed("I155", &[signed("bvr_fpm", 16, (25, 4))]),

    fixed("I157", &[signed("gvr_fpm", 16, (25, 4))]),
    fixed("I160", &[signed("gs_kt", 16, SPEED_STEP_KT), angle("ta_deg", 16)]),
    // Rate of turn
    extended("I165", &[&[code("ti", 2), spare(5)], &[signed("rot_deg_s", 7, (1, 4))]]),
    fixed("I170", &[characters("callsign")]),
    fixed("I095", &[code("nucr", 8)]),
    fixed("I032", &[unsigned("time_accuracy_s", 8, (1, 256))]),
    // Target status
    fixed("I200", &[code("ps", 8)]),

    fixed("I020", &[code("emitter_category", 8)]),
    WEATHER,
    SELECTED_ALTITUDE,
    FINAL_STATE_ALTITUDE,
    TRAJECTORY_INTENT,
    fixed("I070", &[flag("v"), flag("g"), flag("l"), spare(1), octal("mode3a")]),
    fixed("I131", &[code("amplitude", 8)]),

    UNUSED, UNUSED, UNUSED, UNUSED, UNUSED,
    RESERVED_EXPANSION,
    SPECIAL_PURPOSE,
];
