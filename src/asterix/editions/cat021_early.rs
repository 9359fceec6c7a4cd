//! The lengths of the items of CAT021 editions 0.23 to 0.26, which is enough to recognise them.

use crate::asterix::layout::*;

/// Edition 0.23, and the later three, which widen the position.
pub(in crate::asterix) const EARLY_CAT021: [&[Item]; 2] = [&ITEMS, &with_wide_position()];

const fn with_wide_position() -> [Item; 35] {
    let mut items = ITEMS;
    items[3] = octets("I130", 8);
    items
}

#[rustfmt::skip]
const ITEMS: [Item; 35] = [
    octets("I010", 2), octets("I040", 2), octets("I030", 3), octets("I130", 6), octets("I080", 3),
    octets("I140", 2), octets("I090", 2),

    octets("I210", 1), octets("I230", 2), octets("I145", 2), octets("I150", 2), octets("I151", 2),
    octets("I152", 2), octets("I155", 2),

    octets("I157", 2), octets("I160", 4), extended("I165", &[&[spare(7)], &[spare(7)]]),
    octets("I170", 6), octets("I095", 1), octets("I032", 1), octets("I200", 1),

    octets("I020", 1),
    compound("I220", &[octets("ws", 2), octets("wd", 2), octets("tmp", 2), octets("trb", 1)]),
    octets("I146", 2), octets("I148", 2),
    compound("I110", &[octets("tis", 1), repetitive("tid", &[spare(64), spare(56)])]),
    octets("I070", 2), octets("I131", 1),

    UNUSED, UNUSED, UNUSED, UNUSED, UNUSED, RESERVED_EXPANSION, SPECIAL_PURPOSE,
];

const fn octets(name: &'static str, count: u32) -> Item {
    single(code(name, 8 * count))
}
