//! Why a data block cannot be read.

use std::fmt;

use super::Edition;
use super::decode::{self, Fault, Misfit};
use super::editions::EARLY_CAT021;
use super::record::HEADER_LENGTH;
use super::value::{Members, member};

/// A data block that does not follow the edition. The message gives the likely cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DecodeError {
    edition: Edition,
    cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Cause {
    Header,
    /// The whole block follows CAT021 0.2x.
    EarlyCat021,
    /// The whole block follows CAT020 1.10.
    LaterCat020,
    Misfit(Misfit),
}

impl DecodeError {
    /// Where in the block the reading failed, in octets.
    pub fn offset(&self) -> usize {
        match self.cause {
            Cause::Misfit(misfit) => misfit.offset,
            _ => 0,
        }
    }

    /// Whether the block is sound, but in another edition.
    pub(crate) fn is_other_edition(&self) -> bool {
        matches!(self.cause, Cause::EarlyCat021 | Cause::LaterCat020)
    }

    pub(super) fn header(edition: Edition) -> Self {
        let cause = Cause::Header;
        Self { edition, cause }
    }

    pub(super) fn misfit(edition: Edition, block: &[u8], misfit: Misfit) -> Self {
        let cause = Cause::Misfit(misfit);
        Self::other_edition(edition, block).unwrap_or(Self { edition, cause })
    }

    /// The error, if some other edition that we know reads the whole block.
    pub(super) fn other_edition(edition: Edition, block: &[u8]) -> Option<Self> {
        let follows = |items, mandatory| {
            let records = decode::records(items, block, HEADER_LENGTH);
            records.is_ok_and(|all| all.iter().all(|record| has_all(record, mandatory)))
        };
        let early = |items| follows(items, &["I010", "I040", "I030", "I080"]);
        let cause = match edition {
            Edition::Cat021V2_4 if EARLY_CAT021.into_iter().any(early) => Cause::EarlyCat021,
            Edition::Cat020V1_9 if follows(Edition::Cat020V1_10.items(), &[]) => Cause::LaterCat020,
            _ => return None,
        };
        Some(Self { edition, cause })
    }
}

pub(super) fn has_all(record: &Members, names: &[&str]) -> bool {
    names.iter().all(|name| member(record, name).is_some())
}

impl std::error::Error for DecodeError {}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "not {}: ", self.edition)?;
        let Misfit { item, fault, .. } = match self.cause {
            Cause::Header => return f.write_str("the header has another category or length"),
            Cause::EarlyCat021 => {
                return f.write_str("it is likely edition 0.23 to 0.26, whose layout is another");
            }
            Cause::LaterCat020 => return f.write_str("it is likely edition 1.10"),
            Cause::Misfit(misfit) => misfit,
        };
        match item {
            Some(name) => {
                let (category, number) = (self.edition.category(), name.trim_start_matches('I'));
                write!(f, "I{category:03}/{number} {fault}")?;
            }
            None => write!(f, "a record's FSPEC {fault}")?,
        }
        let likely = match (fault, item) {
            // Edition 2.1 keeps data in the last bit of this item.
            (Fault::Overextended, Some("I271")) => "edition 2.1, or damage",
            (Fault::Overextended, Some(_)) => "a later edition, or damage",
            (Fault::Overextended | Fault::Undefined, _) => "damage, or another edition",
            (Fault::Short, _) => "a wrong length, lost octets or another edition",
            (Fault::NoLength, _) => "damage",
            (Fault::Empty, _) => "padding, or a wrong length",
        };
        write!(f, "; the likely cause is {likely}")
    }
}
