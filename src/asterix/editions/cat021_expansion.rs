//! The Reserved Expansion Field of CAT021, editions 1.4 and 1.5.

use crate::asterix::layout::*;

#[rustfmt::skip]
pub(super) const ITEMS_1_4: [Item; 8] = [
    // Barometric pressure setting
    fixed("bps", &[spare(4), above(800.0, "bps_hpa", 12, (1, 10))]),
    // Selected heading: the field has one bit more than the circle needs.
    fixed("sh", &[spare(4), flag("hdr"), flag("stat"), unsigned("sh_deg", 10, (45, 64))]),
    // Navigation modes
    fixed("nav", &[flag("ap"), flag("vn"), flag("ah"), flag("am"), spare(4)]),
    // GPS antenna offset
    single(code("gao", 8)),
    // Surface ground vector
    extended("sgv", &[
        &[flag("stp"), flag("hts"), flag("htt"), flag("hrd"), unsigned("gss_kt", 11, (1, 8))],
        &[angle("hgt_deg", 7)],
    ]),
    // Aircraft status
    extended("sta", &[&[flag("es"), flag("uat"), spare(5)]]),
    // True north heading
    single(angle("tnh_deg", 16)),
    // Military extended squitter
    compound("mes", &[
        fixed("sum", &[
            flag("m5"), flag("id"), flag("da"), flag("m1"), flag("m2"), flag("m3"), flag("mc"),
            flag("po"),
        ]),
        fixed("pno", &[spare(2), code("pin", 14), spare(5), code("no", 11)]),
        fixed("em1", &[flag("v"), spare(1), flag("l"), spare(1), octal("em1")]),
        fixed("xp", &[
            spare(2), flag("xp"), flag("x5"), flag("xc"), flag("x3"), flag("x2"), flag("x1"),
        ]),
        fixed("fom", &[spare(3), code("fom", 5)]),
        fixed("m2", &[flag("v"), spare(1), flag("l"), spare(1), octal("mode2")]),
    ]),
];

/// Each new value follows a bit, `_ep`, that says whether it is filled in.
#[rustfmt::skip]
pub(super) const ITEMS_1_5: [Item; 8] = revised(ITEMS_1_4, &[
    fixed("nav", &[
        flag("ap"), flag("vn"), flag("ah"), flag("am"), flag("mfm_ep"), flag("mfm_val"), spare(2),
    ]),
    extended("sta", &[
        &[
            flag("es"), flag("uat"), flag("rce_ep"), code("rce_val", 2),
            flag("rrl_ep"), flag("rrl_val"),
        ],
        &[flag("ps3_ep"), code("ps3_val", 3), flag("tpw_ep"), code("tpw_val", 2)],
        &[
            flag("tsi_ep"), code("tsi_val", 2), flag("muo_ep"), flag("muo_val"),
            flag("rwc_ep"), flag("rwc_val"),
        ],
        &[flag("daa_ep"), code("daa_val", 2), flag("df17ca_ep"), code("df17ca_val", 3)],
        &[flag("svh_ep"), code("svh_val", 2), flag("catc_ep"), code("catc_val", 3)],
        &[flag("tao_ep"), code("tao_val", 5), spare(1)],
    ]),
]);
