//! Why a data block cannot be read.

use std::fmt;

use super::Edition;
use super::decode::{self, Fault, HEADER_LENGTH, Misfit};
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
    /// The whole block follows this other edition of the category.
    OtherEdition(Edition),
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

    /// The edition in which the block is sound, if there is one.
    pub(crate) fn likely_edition(&self) -> Option<Edition> {
        match self.cause {
            Cause::OtherEdition(edition) => Some(edition),
            _ => None,
        }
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
        let follows = |other: &Edition| {
            let is_complete = |record: &Members| has_all(record, other.mandatory_items());
            *other != edition
                && other.category() == edition.category()
                && decode::records(other.items(), block, HEADER_LENGTH)
                    .is_ok_and(|all| all.iter().all(is_complete))
        };
        let cause = Cause::OtherEdition(Edition::ALL.into_iter().find(follows)?);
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
            Cause::OtherEdition(other)
                if other.is_early_cat021() && !self.edition.is_early_cat021() =>
            {
                return f.write_str("it is likely one of the editions 0.23 to 0.26");
            }
            Cause::OtherEdition(other) => {
                return write!(f, "it is likely edition {}", other.number());
            }
            Cause::Misfit(misfit) => misfit,
        };
        match item {
            Some(name) => {
                let (category, number) = (self.edition.category(), name.trim_start_matches('I'));
                write!(f, "I{category:03}/{number} {fault}")?;
            }
            None => write!(f, "a record's FSPEC {fault}")?,
        }
        let likely = match fault {
            Fault::Undefined => "damage, or another edition",
            Fault::Short => "a wrong length, lost octets or another edition",
            Fault::NoLength => "damage",
            Fault::Empty => "padding, or a wrong length",
        };
        write!(f, "; the likely cause is {likely}")
    }
}
