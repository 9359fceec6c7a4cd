//! The service messages: CAT019 edition 1.3 and CAT023 edition 1.3.

use crate::asterix::layout::*;

/// The status of a multilateration system.
#[rustfmt::skip]
pub(super) const CAT019_ITEMS: &[Item] = &[
    DATA_SOURCE,
    fixed("I000", &[code("message_type", 8)]),
    fixed("I140", &[TIME_OF_DAY]),
    // System status
    fixed("I550", &[code("nogo", 2), flag("ovl"), flag("tsv"), flag("ttf"), spare(3)]),
    // Tracking processors
    fixed("I551", &[
        flag("tp1a"), flag("tp1b"), flag("tp2a"), flag("tp2b"),
        flag("tp3a"), flag("tp3b"), flag("tp4a"), flag("tp4b"),
    ]),
    // Remote sensors
    repetitive("I552", &[
        code("rsi", 8), spare(1), flag("rs1090"), flag("tx1030"), flag("tx1090"), flag("rss"),
        flag("rso"), spare(2),
    ]),
    // Reference transponders. The edition names four, and real systems go on in the same way.
    extended("I553", &[
        &[code("reftr1", 2), spare(2), code("reftr2", 2), spare(1)],
        &[code("reftr3", 2), spare(2), code("reftr4", 2), spare(1)],
        &[code("reftr5", 2), spare(2), code("reftr6", 2), spare(1)],
        &[code("reftr7", 2), spare(2), code("reftr8", 2), spare(1)],
        &[code("reftr9", 2), spare(2), code("reftr10", 2), spare(1)],
        &[code("reftr11", 2), spare(2), code("reftr12", 2), spare(1)],
        &[code("reftr13", 2), spare(2), code("reftr14", 2), spare(1)],
        &[code("reftr15", 2), spare(2), code("reftr16", 2), spare(1)],
    ]),

    // The system's reference point
    fixed("I600", &[latitude(32, 30), longitude(32, 30)]),
    fixed("I610", &[signed("height_m", 16, (1, 4))]),
    fixed("I620", &[signed("undulation_m", 8, (1, 1))]),
    UNUSED, UNUSED,
    RESERVED_EXPANSION,
    SPECIAL_PURPOSE,
];

/// The status of a ground station and of its services.
#[rustfmt::skip]
pub(super) const CAT023_ITEMS: &[Item] = &[
    DATA_SOURCE,
    fixed("I000", &[code("report_type", 8)]),
    // Service identification and type
    fixed("I015", &[code("sid", 4), code("styp", 4)]),
    fixed("I070", &[TIME_OF_DAY]),
    // Ground station status
    extended("I100", &[
        &[
            flag("nogo"), flag("odp"), flag("oxt"), flag("msc"), flag("tsv"), flag("spo"),
            flag("rn"),
        ],
        &[unsigned("gssp_s", 7, (1, 1))],
    ]),
    // Service configuration
    extended("I101", &[
        &[unsigned("rp_s", 8, (1, 2)), code("sc", 3), spare(4)],
        &[unsigned("ssrp_s", 7, (1, 1))],
    ]),
    fixed("I200", &[unsigned("range_nm", 8, (1, 1))]),

    // Service status, then statistics
    extended("I110", &[&[spare(4), code("stat", 3)]]),
    repetitive("I120", &[code("type", 8), flag("ref"), spare(7), code("cv", 32)]),
    UNUSED, UNUSED, UNUSED,
    RESERVED_EXPANSION,
    SPECIAL_PURPOSE,
];
