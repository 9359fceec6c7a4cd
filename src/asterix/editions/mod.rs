//! The layout of every item of every edition that we read and write.

mod cat020;
mod cat021;
mod cat021_early;
mod cat021_expansion;
mod service;

use std::fmt;

pub(super) use cat021_early::EARLY_CAT021;

use super::layout::Item;

/// A category in one of its editions. A record does not say which edition it follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Edition {
    /// CAT019 edition 1.3: the status of a multilateration system.
    Cat019V1_3,
    /// CAT020 edition 1.9: multilateration reports.
    Cat020V1_9,
    /// CAT020 edition 1.10, which adds the type of address.
    Cat020V1_10,
    /// CAT021 edition 2.4: ADS-B reports, with edition 1.4 of the Reserved Expansion Field.
    Cat021V2_4,
    /// CAT023 edition 1.3: the status of a ground station.
    Cat023V1_3,
}

impl Edition {
    /// The category, which is the first octet of a data block.
    pub fn category(self) -> u8 {
        match self {
            Self::Cat019V1_3 => 19,
            Self::Cat020V1_9 | Self::Cat020V1_10 => 20,
            Self::Cat021V2_4 => 21,
            Self::Cat023V1_3 => 23,
        }
    }

    pub(crate) fn number(self) -> &'static str {
        match self {
            Self::Cat019V1_3 | Self::Cat023V1_3 => "1.3",
            Self::Cat020V1_9 => "1.9",
            Self::Cat020V1_10 => "1.10",
            Self::Cat021V2_4 => "2.4",
        }
    }

    pub(super) fn items(self) -> &'static [Item] {
        match self {
            Self::Cat019V1_3 => service::CAT019_ITEMS,
            Self::Cat020V1_9 => cat020::ITEMS_1_9,
            Self::Cat020V1_10 => cat020::ITEMS_1_10,
            Self::Cat021V2_4 => cat021::ITEMS,
            Self::Cat023V1_3 => service::CAT023_ITEMS,
        }
    }

    /// Items that the standard asks of every record, by which a real one can be told.
    pub(super) fn mandatory_items(self) -> &'static [&'static str] {
        match self {
            Self::Cat019V1_3 => &["I010", "I000", "I140"],
            Self::Cat020V1_9 | Self::Cat020V1_10 => &["I010", "I020", "I140"],
            Self::Cat021V2_4 => &["I010", "I040", "I080"],
            Self::Cat023V1_3 => &["I010", "I000", "I070"],
        }
    }
}

impl fmt::Display for Edition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "CAT{:03} edition {}", self.category(), self.number())
    }
}

#[cfg(test)]
pub(super) const ALL: [Edition; 5] = [
    Edition::Cat019V1_3,
    Edition::Cat020V1_9,
    Edition::Cat020V1_10,
    Edition::Cat021V2_4,
    Edition::Cat023V1_3,
];

#[cfg(test)]
mod tests {
    use super::*;
    use crate::asterix::layout::{Field, Layout};

    fn assert_whole_octets(items: &[Item]) {
        let bits = |fields: &[Field]| fields.iter().map(|field| field.bits).sum::<u32>();
        for item in items {
            let lengths = match item.layout {
                Layout::Unused | Layout::Bitmap | Layout::Explicit => vec![],
                Layout::Single(field) => vec![field.bits],
                Layout::Chained(field) => vec![field.bits + 1],
                Layout::Fixed(fields) | Layout::Repetitive(fields) => vec![bits(fields)],
                Layout::Either(choices) => choices.map(bits).to_vec(),
                Layout::Extended(parts) => parts.iter().map(|part| bits(part) + 1).collect(),
                Layout::Compound(subitems) => {
                    assert_whole_octets(subitems);
                    vec![]
                }
                Layout::Expansion(subitems) => {
                    assert_whole_octets(subitems);
                    vec![]
                }
            };
            assert!(lengths.iter().all(|bits| bits % 8 == 0), "{}", item.name);
        }
    }

    #[test]
    fn every_item_fills_whole_octets() {
        ALL.iter().for_each(|e| assert_whole_octets(e.items()));
        EARLY_CAT021.iter().for_each(|e| assert_whole_octets(e));
    }
}
