//! CAT021 editions 2.1, 2.4 and 2.6, ADS-B target reports.

use super::cat021_expansion;
use crate::asterix::layout::*;

/// 2^-14 NM/s, in knots.
pub(super) const SPEED_STEP_KT: (u32, u32) = (3600, 1 << 14);

const RECEPTION_FRACTION: &[Field] = &[code("fsi", 2), unsigned("tomrp_s", 30, (1, 1 << 30))];
const ALTITUDE: Field = signed("alt_ft", 13, (25, 1));

// The items that have kept their form since edition 0.23.
#[rustfmt::skip]
pub(super) const AIR_SPEED: Item = item("I150", Layout::Either([
    &[flag("im"), unsigned("ias_kt", 15, SPEED_STEP_KT)],
    &[flag("im"), unsigned("mach", 15, (1, 1000))],
]));
#[rustfmt::skip]
pub(super) const WEATHER: Item = compound("I220", &[
    single(unsigned("ws_kt", 16, (1, 1))),
    single(unsigned("wd_deg", 16, (1, 1))),
    single(signed("tmp_c", 16, (1, 4))),
    single(code("trb", 8)),
]);
pub(super) const SELECTED_ALTITUDE: Item = fixed("I146", &[flag("sas"), code("s", 2), ALTITUDE]);
pub(super) const FINAL_STATE_ALTITUDE: Item =
    fixed("I148", &[flag("mv"), flag("ah"), flag("am"), ALTITUDE]);
#[rustfmt::skip]
pub(super) const TRAJECTORY_INTENT: Item = compound("I110", &[
    extended("tis", &[&[flag("nav"), flag("nvb"), spare(5)]]),
    repetitive("tid", &[
        flag("tca"), flag("nc"), code("tcpn", 6),
        signed("alt_ft", 16, (10, 1)), latitude(24, 23), longitude(24, 23),
        code("pt", 4), code("td", 2), flag("tra"), flag("toa"),
        unsigned("tov_s", 24, (1, 1)), unsigned("ttr_nm", 16, (1, 100)),
    ]),
]);

// The parts of the target report descriptor, and the first of the surface capabilities.
const ADDRESS_TYPE: &[Field] = &[code("atp", 3), code("arc", 2), flag("rc"), flag("rab")];
#[rustfmt::skip]
const CIRCUMSTANCES: &[Field] = &[
    flag("dcr"), flag("gbs"), flag("sim"), flag("tst"), flag("saa"), code("cl", 2),
];
#[rustfmt::skip]
const FAILED_CHECKS: &[Field] = &[
    spare(1), flag("llc"), flag("ipc"), flag("nogo"), flag("cpr"), flag("ldpj"), flag("rcf"),
];
#[rustfmt::skip]
const SURFACE_FLAGS: &[Field] = &[
    spare(2), flag("poa"), flag("cdti_s"), flag("b2_low"), flag("ras"), flag("ident"),
];

#[rustfmt::skip]
pub(super) const ITEMS_2_1: [Item; 49] = revised(ITEMS_2_4, &[
    extended("I040", &[
        ADDRESS_TYPE,
        CIRCUMSTANCES,
        &[spare(2), flag("ipc"), flag("nogo"), flag("cpr"), flag("ldpj"), flag("rcf")],
    ]),
    fixed("I200", &[flag("icf"), flag("lnav"), spare(1), code("ps", 3), code("ss", 2)]),
    extended("I271", &[SURFACE_FLAGS, &[spare(4), code("lw", 4)]]),
]);

#[rustfmt::skip]
pub(super) const ITEMS_2_6: [Item; 49] = revised(ITEMS_2_4, &[
    // The total and the greatest number of corrected bits, each after a bit that says it is filled in
    extended("I040", &[
        ADDRESS_TYPE,
        CIRCUMSTANCES,
        FAILED_CHECKS,
        &[flag("tbc_ep"), code("tbc_val", 6)],
        &[flag("mbc_ep"), code("mbc_val", 6)],
    ]),
    item("RE", Layout::Expansion(&cat021_expansion::ITEMS_1_5)),
]);

/// The items, in the order of the user application profile.
#[rustfmt::skip]
pub(super) const ITEMS_2_4: [Item; 49] = [
    DATA_SOURCE,
    // Target report descriptor
    extended("I040", &[ADDRESS_TYPE, CIRCUMSTANCES, FAILED_CHECKS]),
    fixed("I161", &[spare(4), code("trnum", 12)]),
    fixed("I015", &[code("service_id", 8)]),
    // Time of applicability for position
    fixed("I071", &[TIME_OF_DAY]),
    fixed("I130", &[latitude(24, 23), longitude(24, 23)]),
    fixed("I131", &[latitude(32, 30), longitude(32, 30)]),

    // Time of applicability for velocity
    fixed("I072", &[TIME_OF_DAY]),
    AIR_SPEED,
    fixed("I151", &[flag("re"), unsigned("tas_kt", 15, (1, 1))]),
    fixed("I080", &[hex("address", 24)]),
    // Times of reception for position, then for velocity
    fixed("I073", &[TIME_OF_DAY]),
    fixed("I074", RECEPTION_FRACTION),
    fixed("I075", &[TIME_OF_DAY]),

    fixed("I076", RECEPTION_FRACTION),
    fixed("I140", &[signed("geo_height_ft", 16, (25, 4))]),
    // Quality indicators
    extended("I090", &[
        &[code("nucr_nacv", 3), code("nucp_nic", 4)],
        &[flag("nicbaro"), code("sil", 2), code("nacp", 4)],
        &[spare(2), flag("sils"), code("sda", 2), code("gva", 2)],
        &[code("pic", 4), spare(3)],
    ]),
    // MOPS version
    fixed("I210", &[spare(1), flag("vns"), code("vn", 3), code("ltt", 3)]),
    fixed("I070", &[spare(4), octal("mode3a")]),
    fixed("I230", &[signed("roll_deg", 16, (1, 100))]),
    fixed("I145", &[signed("flight_level", 16, (1, 4))]),

    fixed("I152", &[angle("magnetic_heading_deg", 16)]),
    // Target status
    fixed("I200", &[flag("icf"), flag("lnav"), flag("me"), code("ps", 3), code("ss", 2)]),
    // Barometric and geometric vertical rates
    fixed("I155", &[flag("re"), signed("bvr_fpm", 15, (25, 4))]),
    fixed("I157", &[flag("re"), signed("gvr_fpm", 15, (25, 4))]),
    // Airborne ground vector
    fixed("I160", &[flag("re"), unsigned("gs_kt", 15, SPEED_STEP_KT), angle("ta_deg", 16)]),
    // Track angle rate
    fixed("I165", &[spare(6), signed("tar_deg_s", 10, (1, 32))]),
    // Time of the report's transmission
    fixed("I077", &[TIME_OF_DAY]),

    fixed("I170", &[characters("callsign")]),
    fixed("I020", &[code("emitter_category", 8)]),
    WEATHER,
    SELECTED_ALTITUDE,
    FINAL_STATE_ALTITUDE,
    TRAJECTORY_INTENT,
    fixed("I016", &[unsigned("report_period_s", 8, (1, 2))]),

    // Aircraft operational status
    fixed("I008", &[
        flag("ra"), code("tc", 2), flag("ts"), flag("arv"), flag("cdti_a"), flag("not_tcas"),
        flag("sa"),
    ]),
    // Surface capabilities and characteristics
    extended("I271", &[SURFACE_FLAGS, &[code("lw", 4), spare(3)]]),
    fixed("I132", &[signed("amplitude_dbm", 8, (1, 1))]),
    REGISTERS,
    // ACAS resolution advisory
    fixed("I260", &[
        code("typ", 5), code("styp", 3), code("ara", 14), code("rac", 4), flag("rat"), flag("mte"),
        code("tti", 2), code("tid", 26),
    ]),
    fixed("I400", &[code("receiver_id", 8)]),
    // Data ages
    compound("I295", &[
        age("aos_s"), age("trd_s"), age("m3a_s"), age("qi_s"), age("ti1_s"), age("mam_s"),
        age("gh_s"), age("fl_s"), age("isa_s"), age("fsa_s"), age("as_s"), age("tas_s"),
        age("mh_s"), age("bvr_s"), age("gvr_s"), age("gv_s"), age("tar_s"), age("ti2_s"),
        age("ts_s"), age("met_s"), age("roa_s"), age("ara_s"), age("scc_s"),
    ]),

    UNUSED, UNUSED, UNUSED, UNUSED, UNUSED,
    item("RE", Layout::Expansion(&cat021_expansion::ITEMS_1_4)),
    SPECIAL_PURPOSE,
];

const fn age(name: &'static str) -> Item {
    single(unsigned(name, 8, (1, 10)))
}
