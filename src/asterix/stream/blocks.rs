//! Cuts a stream into data blocks, and finds its way back after damage.
//!
//! ASTERIX has no marker and no checksum. So a block that we cannot read is skipped by its stated
//! length, unless a sound block starts inside it, which shows that the length is wrong.

use std::collections::BTreeSet;

use super::window::{Incomplete, Window};
use crate::asterix::decode::{HEADER_LENGTH, header};
use crate::asterix::{DecodeError, Edition, Record};

/// What the next bytes of a stream turn out to be.
#[derive(Debug)]
pub(crate) enum Block {
    Records(Vec<Record>),
    OtherCategory(u8),
    Damaged { damage: Damage, skipped: u64 },
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Damage {
    #[error(transparent)]
    Undecodable(DecodeError),
    #[error(
        "the block is cut off after {found} of its {stated} bytes; \
         the likely cause is a truncated recording or a wrong length"
    )]
    CutOff { found: usize, stated: usize },
    #[error(
        "another block starts within the {stated} bytes of this one; \
         the likely cause is a wrong length"
    )]
    Overrun { stated: usize },
    #[error(
        "no data block starts here; \
         the likely cause is damage, a recorder's own header or data that is not ASTERIX"
    )]
    NoHeader,
    #[error(
        "no frame of the recording starts here; \
         the likely cause is damage or a truncated recording"
    )]
    NoFrame,
}

/// Reads the blocks of a feed, which may be one stream or many datagrams.
#[derive(Debug)]
pub(super) struct Splitter {
    editions: [Edition; 4],
    /// The other categories that the feed is known to carry.
    others: BTreeSet<u8>,
}

/// What to do with the next bytes.
pub(super) enum Step {
    /// This many of them are a block.
    Take(usize, Block),
    /// Skip to the next sound block, but no more than this many.
    Skip(usize, Damage),
}

impl Splitter {
    pub(super) fn new(cat020: Edition, cat021: Edition) -> Self {
        use Edition::{Cat019V1_3, Cat023V1_3};
        Self {
            editions: [Cat019V1_3, cat020, cat021, Cat023V1_3],
            others: BTreeSet::new(),
        }
    }

    /// Judges the start of `input`, which is not empty.
    pub(super) fn next(&mut self, input: Window<'_>) -> Result<Step, Incomplete> {
        let (category, stated) = match header(input.peek(HEADER_LENGTH)?) {
            Some((category, stated)) if stated >= HEADER_LENGTH => (category, stated),
            _ => return Ok(Step::Skip(usize::MAX, Damage::NoHeader)),
        };
        let block = input.peek(stated)?;
        let found = block.len();
        let damage = match self.edition(category) {
            _ if found < stated && self.is_expected(category) => Damage::CutOff { found, stated },
            _ if found < stated => Damage::NoHeader,
            Some(edition) => match Record::decode(edition, block) {
                // The start of the next block can pass for a record, but not for a complete one.
                Ok(records)
                    if !records.iter().all(Record::is_complete)
                        && self.overruns_a_block(input, stated)? =>
                {
                    Damage::Overrun { stated }
                }
                Ok(records) => return Ok(Step::Take(stated, Block::Records(records))),
                Err(error) if error.likely_edition().is_some() => {
                    let (damage, skipped) = (Damage::Undecodable(error), stated as u64);
                    return Ok(Step::Take(stated, Block::Damaged { damage, skipped }));
                }
                Err(error) => Damage::Undecodable(error),
            },
            None if self.is_length_credible(input, category, stated)? => {
                self.others.insert(category);
                return Ok(Step::Take(stated, Block::OtherCategory(category)));
            }
            None => Damage::NoHeader,
        };
        Ok(Step::Skip(stated, damage))
    }

    fn edition(&self, category: u8) -> Option<Edition> {
        self.editions.into_iter().find(|e| e.category() == category)
    }

    fn is_expected(&self, category: u8) -> bool {
        self.edition(category).is_some() || self.others.contains(&category)
    }

    fn is_length_credible(
        &self,
        input: Window<'_>,
        category: u8,
        length: usize,
    ) -> Result<bool, Incomplete> {
        // In a long feed, a search of every block would find sound ones by chance.
        if self.others.contains(&category) && self.is_boundary(input, length)? {
            return Ok(true);
        }
        Ok(!self.overruns_a_block(input, length)?)
    }

    fn overruns_a_block(&self, input: Window<'_>, length: usize) -> Result<bool, Incomplete> {
        for at in 1..length {
            if self.is_sound_block(input, at)? && self.is_followed(input, at)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether a block of whole records, each with its mandatory items, starts `at` bytes ahead.
    pub(super) fn is_sound_block(&self, input: Window<'_>, at: usize) -> Result<bool, Incomplete> {
        let Some((edition, length)) = self.header_at(input, at)? else {
            return Ok(false);
        };
        let records = Record::decode(edition, &input.peek(at + length)?[at..]);
        Ok(records.is_ok_and(|all| !all.is_empty() && all.iter().all(Record::is_complete)))
    }

    /// Whether another block, or the end, follows the block that starts `at` bytes ahead.
    fn is_followed(&self, input: Window<'_>, at: usize) -> Result<bool, Incomplete> {
        match self.header_at(input, at)? {
            Some((_, length)) => self.is_boundary(input, at + length),
            None => Ok(false),
        }
    }

    fn is_boundary(&self, input: Window<'_>, at: usize) -> Result<bool, Incomplete> {
        let next = input.peek(at + 1)?.get(at);
        Ok(next.is_none_or(|&category| self.is_expected(category)))
    }

    fn header_at(
        &self,
        input: Window<'_>,
        at: usize,
    ) -> Result<Option<(Edition, usize)>, Incomplete> {
        let found = input.peek(at + HEADER_LENGTH)?.get(at..).and_then(header);
        Ok(found.and_then(|(category, length)| Some((self.edition(category)?, length))))
    }
}
