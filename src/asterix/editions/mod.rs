//! The layout of every item of every edition that we read and write.
//!
//! | module | job |
//! |---|---|
//! | `cat020` | editions 1.9 and 1.10 |
//! | `cat021`, `cat021_expansion` | editions 2.1, 2.4 and 2.6, and their Reserved Expansion Field |
//! | `cat021_early` | editions 0.23 and 0.26 |
//! | `service` | CAT019 and CAT023 |

mod cat020;
mod cat021;
mod cat021_early;
mod cat021_expansion;
mod service;

use std::fmt;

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
    /// CAT021 edition 0.23, whose layout is unrelated to that of the editions from 2.1 on.
    Cat021V0_23,
    /// CAT021 edition 0.26, which adds the Mode 3/A code and widens the position.
    Cat021V0_26,
    /// CAT021 edition 2.1, which has another layout of the surface capabilities than 2.4.
    Cat021V2_1,
    /// CAT021 edition 2.6, with edition 1.5 of the Reserved Expansion Field. It knows ADS-B version 3.
    Cat021V2_6,
}

impl Edition {
    /// Within a category, in the order in which a block of unknown edition is tried.
    pub(crate) const ALL: [Self; 9] = [
        Self::Cat019V1_3,
        Self::Cat020V1_10,
        Self::Cat020V1_9,
        Self::Cat021V0_26,
        Self::Cat021V0_23,
        Self::Cat021V2_4,
        Self::Cat021V2_1,
        Self::Cat021V2_6,
        Self::Cat023V1_3,
    ];

    /// The category, which is the first octet of a data block.
    pub fn category(self) -> u8 {
        match self {
            Self::Cat019V1_3 => 19,
            Self::Cat020V1_9 | Self::Cat020V1_10 => 20,
            Self::Cat021V0_23 | Self::Cat021V0_26 => 21,
            Self::Cat021V2_1 | Self::Cat021V2_4 | Self::Cat021V2_6 => 21,
            Self::Cat023V1_3 => 23,
        }
    }

    pub(crate) fn number(self) -> &'static str {
        match self {
            Self::Cat019V1_3 | Self::Cat023V1_3 => "1.3",
            Self::Cat020V1_9 => "1.9",
            Self::Cat020V1_10 => "1.10",
            Self::Cat021V0_23 => "0.23",
            Self::Cat021V0_26 => "0.26",
            Self::Cat021V2_1 => "2.1",
            Self::Cat021V2_4 => "2.4",
            Self::Cat021V2_6 => "2.6",
        }
    }

    pub(super) fn is_early_cat021(self) -> bool {
        matches!(self, Self::Cat021V0_23 | Self::Cat021V0_26)
    }

    pub(super) fn items(self) -> &'static [Item] {
        match self {
            Self::Cat019V1_3 => service::CAT019_ITEMS,
            Self::Cat020V1_9 => &cat020::ITEMS_1_9,
            Self::Cat020V1_10 => &cat020::ITEMS_1_10,
            Self::Cat021V0_23 => &cat021_early::ITEMS_0_23,
            Self::Cat021V0_26 => &cat021_early::ITEMS_0_26,
            Self::Cat021V2_1 => &cat021::ITEMS_2_1,
            Self::Cat021V2_4 => &cat021::ITEMS_2_4,
            Self::Cat021V2_6 => &cat021::ITEMS_2_6,
            Self::Cat023V1_3 => service::CAT023_ITEMS,
        }
    }

    /// Items that the standard asks of every record, by which a real one can be told.
    pub(super) fn mandatory_items(self) -> &'static [&'static str] {
        match self {
            Self::Cat019V1_3 => &["I010", "I000", "I140"],
            Self::Cat020V1_9 | Self::Cat020V1_10 => &["I010", "I020", "I140"],
            Self::Cat021V0_23 | Self::Cat021V0_26 => &["I010", "I040", "I030", "I080"],
            Self::Cat021V2_1 | Self::Cat021V2_4 | Self::Cat021V2_6 => &["I010", "I040", "I080"],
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
mod tests {
    use super::*;
    use crate::asterix::layout::{Field, Layout, has_fx};

    fn assert_whole_octets(items: &[Item]) {
        let bits = |fields: &[Field]| fields.iter().map(|field| field.bits).sum::<u32>();
        for item in items {
            let lengths = match item.layout {
                Layout::Unused | Layout::Bitmap | Layout::Explicit => vec![],
                Layout::Single(field) => vec![field.bits],
                Layout::Chained(field) => vec![field.bits + 1],
                Layout::Fixed(fields) | Layout::Repetitive(fields) => vec![bits(fields)],
                Layout::Either(choices) => choices.map(bits).to_vec(),
                Layout::Extended(parts) => parts
                    .iter()
                    .map(|part| bits(part) + u32::from(has_fx(part)))
                    .collect(),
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
        Edition::ALL
            .iter()
            .for_each(|e| assert_whole_octets(e.items()));
    }
}
