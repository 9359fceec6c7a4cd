//! CAT020 editions 1.9 and 1.10, multilateration target reports.

use crate::asterix::layout::*;

/// A bit is 1 if its technique was used. The published tables say the opposite; real systems
/// do as we do.
#[rustfmt::skip]
const TECHNIQUES: &[Field] = &[
    flag("ssr"), flag("ms"), flag("hf"), flag("vdl4"), flag("uat"), flag("dme"), flag("ot"),
];
#[rustfmt::skip]
const CIRCUMSTANCES: &[Field] = &[
    flag("rab"), flag("spi"), flag("chn"), flag("gbs"), flag("crt"), flag("sim"), flag("tst"),
];
/// The published tables leave out its sign. jASTERIX and CroatiaControl's decoder read one.
const CORRELATION: Field = signed("xy", 16, (1, 4));
const ADDRESS_TYPE: &[Field] = &[code("cf", 2), spare(5)];

/// The editions differ in the target report descriptor alone.
pub(super) const ITEMS_1_10: [Item; 28] = revised(
    ITEMS_1_9,
    &[extended("I020", &[TECHNIQUES, CIRCUMSTANCES, ADDRESS_TYPE])],
);

/// The items, in the order of the user application profile.
#[rustfmt::skip]
pub(super) const ITEMS_1_9: [Item; 28] = [
    DATA_SOURCE,
    // Target report descriptor
    extended("I020", &[TECHNIQUES, CIRCUMSTANCES]),
    fixed("I140", &[TIME_OF_DAY]),
    fixed("I041", &[latitude(32, 25), longitude(32, 25)]),
    fixed("I042", &[signed("x_m", 24, (1, 2)), signed("y_m", 24, (1, 2))]),
    fixed("I161", &[spare(4), code("trn", 12)]),
    // Track status
    extended("I170", &[
        &[flag("cnf"), flag("tre"), flag("cst"), code("cdm", 2), flag("mah"), flag("sth")],
        &[flag("gho"), spare(6)],
    ]),

    fixed("I070", &[flag("v"), flag("g"), flag("l"), spare(1), octal("mode3a")]),
    fixed("I202", &[signed("vx_mps", 16, (1, 4)), signed("vy_mps", 16, (1, 4))]),
    fixed("I090", &[flag("v"), flag("g"), signed("fl", 14, (1, 4))]),
    // Mode C code in Gray notation, and the quality of each pulse
    fixed("I100", &[
        flag("v"), flag("g"), spare(2), code("modec", 12), spare(4),
        flag("qc1"), flag("qa1"), flag("qc2"), flag("qa2"), flag("qc4"), flag("qa4"),
        flag("qb1"), flag("qd1"), flag("qb2"), flag("qd2"), flag("qb4"), flag("qd4"),
    ]),
    fixed("I220", &[hex("address", 24)]),
    fixed("I245", &[code("sti", 2), spare(6), characters("callsign")]),
    fixed("I110", &[signed("measured_height_ft", 16, (25, 4))]),

    fixed("I105", &[signed("geo_height_ft", 16, (25, 4))]),
    fixed("I210", &[signed("ax_mps2", 8, (1, 4)), signed("ay_mps2", 8, (1, 4))]),
    fixed("I300", &[code("vehicle_fleet", 8)]),
    // Pre-programmed message
    fixed("I310", &[flag("trb"), code("msg", 7)]),
    // Position accuracy: dilution of precision, and standard deviations of position and height
    compound("I500", &[
        fixed("dop", &[quarters("x"), quarters("y"), CORRELATION]),
        fixed("sdp", &[quarters("x_m"), quarters("y_m"), CORRELATION]),
        single(unsigned("sdh_m", 16, (1, 2))),
    ]),
    // Contributing receivers
    item("I400", Layout::Bitmap),
    REGISTERS,

    // Communications and ACAS capability, and flight status
    fixed("I230", &[
        code("com", 3), code("stat", 3), spare(2), flag("mssc"), flag("arc"), flag("aic"),
        flag("b1a"), code("b1b", 4),
    ]),
    fixed("I260", &[hex("advisory", 56)]),
    // Warnings and errors
    item("I030", Layout::Chained(code("we", 7))),
    fixed("I055", &[flag("v"), flag("g"), flag("l"), code("mode1", 5)]),
    fixed("I050", &[flag("v"), flag("g"), flag("l"), spare(1), octal("mode2")]),
    RESERVED_EXPANSION,
    SPECIAL_PURPOSE,
];

const fn quarters(name: &'static str) -> Field {
    unsigned(name, 16, (1, 4))
}
