//! The words in which an item's layout is stated, once, for the encoder and the decoder.

/// A data item, or a subitem of a compound one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    pub(super) name: &'static str,
    pub(super) layout: Layout,
}

/// The structures of ASTERIX part 1.
#[derive(Clone, Copy, Debug)]
pub(super) enum Layout {
    /// A place in an FSPEC that the edition leaves free.
    Unused,
    /// One value, which goes by the name of its item.
    Single(Field),
    Fixed(&'static [Field]),
    /// One of two sets of fields, chosen by the first bit, which both have.
    Either([&'static [Field]; 2]),
    /// Parts that each end in an FX bit, which says whether the next follows. A part that fills
    /// whole octets without one is the last.
    Extended(&'static [&'static [Field]]),
    /// An octet that counts the elements, then the elements.
    Repetitive(&'static [Field]),
    /// Values of seven bits, each with an FX bit.
    Chained(Field),
    /// An octet that counts the octets, then one bit for each number, from 1 at the right.
    Bitmap,
    /// An FSPEC, then the subitems that it marks. A record is one of these.
    Compound(&'static [Item]),
    /// An octet that gives the whole length, then octets that we do not interpret.
    Explicit,
    /// An explicit item that holds one octet of presence bits, and the subitems that it marks.
    Expansion(&'static [Item; 8]),
}

/// Some bits of an item. The name is the standard's, with the unit of the value.
#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    pub(super) name: &'static str,
    pub(super) bits: u32,
    pub(super) content: Content,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Content {
    Spare,
    /// A flag, a count or an entry of a table.
    Code,
    Hex,
    Octal,
    /// Six bits a character, as in Annex 10.
    Characters,
    Quantity(Scale),
}

/// How a quantity maps to a whole number of steps.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    pub(super) signed: bool,
    /// One step, as a fraction, so that 3 tenths read as 0.3.
    pub(super) step: (u32, u32),
    /// The value of step 0.
    pub(super) origin: f64,
    /// The period of a quantity that wraps. Any other saturates.
    pub(super) period: Option<f64>,
}

/// The member of an extended item that holds, in hex, the octets which its edition does not define.
pub(super) const UNKNOWN_EXTENSION: &str = "extension";

/// Whether a part of an extended item ends in an FX bit.
pub(super) fn has_fx(part: &[Field]) -> bool {
    !part
        .iter()
        .map(|field| field.bits)
        .sum::<u32>()
        .is_multiple_of(8)
}

pub(super) const UNUSED: Item = item("", Layout::Unused);

/// The subitems that one octet of an FSPEC marks, beside its FX bit.
pub(super) const ITEMS_PER_OCTET: usize = 7;

pub(super) const fn item(name: &'static str, layout: Layout) -> Item {
    Item { name, layout }
}

pub(super) const fn single(field: Field) -> Item {
    item(field.name, Layout::Single(field))
}

pub(super) const fn fixed(name: &'static str, fields: &'static [Field]) -> Item {
    item(name, Layout::Fixed(fields))
}

pub(super) const fn extended(name: &'static str, parts: &'static [&'static [Field]]) -> Item {
    item(name, Layout::Extended(parts))
}

pub(super) const fn repetitive(name: &'static str, fields: &'static [Field]) -> Item {
    item(name, Layout::Repetitive(fields))
}

pub(super) const fn compound(name: &'static str, subitems: &'static [Item]) -> Item {
    item(name, Layout::Compound(subitems))
}

const fn field(name: &'static str, bits: u32, content: Content) -> Field {
    Field {
        name,
        bits,
        content,
    }
}

pub(super) const fn spare(bits: u32) -> Field {
    field("", bits, Content::Spare)
}

pub(super) const fn flag(name: &'static str) -> Field {
    code(name, 1)
}

pub(super) const fn code(name: &'static str, bits: u32) -> Field {
    field(name, bits, Content::Code)
}

pub(super) const fn hex(name: &'static str, bits: u32) -> Field {
    field(name, bits, Content::Hex)
}

/// The four digits of a Mode A, 1 or 2 code.
pub(super) const fn octal(name: &'static str) -> Field {
    field(name, 12, Content::Octal)
}

/// The eight characters of an identification.
pub(super) const fn characters(name: &'static str) -> Field {
    field(name, 48, Content::Characters)
}

const fn quantity(name: &'static str, bits: u32, scale: Scale) -> Field {
    field(name, bits, Content::Quantity(scale))
}

const fn scale(signed: bool, step: (u32, u32), period: Option<f64>) -> Scale {
    Scale {
        signed,
        step,
        origin: 0.0,
        period,
    }
}

/// A quantity in steps of `numerator / denominator`.
pub(super) const fn unsigned(name: &'static str, bits: u32, step: (u32, u32)) -> Field {
    quantity(name, bits, scale(false, step, None))
}

/// An unsigned quantity whose step 0 stands for `origin`.
pub(super) const fn above(origin: f64, name: &'static str, bits: u32, step: (u32, u32)) -> Field {
    let mut scale = scale(false, step, None);
    scale.origin = origin;
    quantity(name, bits, scale)
}

/// A quantity in two's complement.
pub(super) const fn signed(name: &'static str, bits: u32, step: (u32, u32)) -> Field {
    quantity(name, bits, scale(true, step, None))
}

/// A direction, with the full circle spread over the bits.
pub(super) const fn angle(name: &'static str, bits: u32) -> Field {
    quantity(name, bits, scale(false, (360, 1 << bits), Some(360.0)))
}

/// A latitude in steps of 180 / 2^`exponent` degrees.
pub(super) const fn latitude(bits: u32, exponent: u32) -> Field {
    signed("lat", bits, (180, 1 << exponent))
}

/// A longitude in steps of 180 / 2^`exponent` degrees, from -180 to just under 180.
pub(super) const fn longitude(bits: u32, exponent: u32) -> Field {
    quantity("lon", bits, scale(true, (180, 1 << exponent), Some(360.0)))
}

/// Steps of a time of day in one second.
pub(super) const TICKS_PER_SECOND: u32 = 128;

/// Seconds since midnight UTC.
pub(super) const TIME_OF_DAY: Field = quantity(
    "time_of_day_s",
    24,
    scale(false, (1, TICKS_PER_SECOND), Some(86_400.0)),
);

/// The items that every category has in the same form.
pub(super) const DATA_SOURCE: Item = fixed("I010", &[code("sac", 8), code("sic", 8)]);
pub(super) const RESERVED_EXPANSION: Item = item("RE", Layout::Explicit);
pub(super) const SPECIAL_PURPOSE: Item = item("SP", Layout::Explicit);

/// A Comm-B register's contents, then its number.
pub(super) const REGISTERS: Item = repetitive(
    "I250",
    &[hex("mbdata", 56), code("bds1", 4), code("bds2", 4)],
);

/// A table of items with some replaced, each at the place of the item that has its name.
pub(super) const fn revised<const N: usize>(mut items: [Item; N], changes: &[Item]) -> [Item; N] {
    let mut change = 0;
    while change < changes.len() {
        let mut place = 0;
        while !(items[place].name.as_bytes()).eq_ignore_ascii_case(changes[change].name.as_bytes())
        {
            place += 1;
        }
        items[place] = changes[change];
        change += 1;
    }
    items
}
