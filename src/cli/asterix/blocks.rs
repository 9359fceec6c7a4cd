//! Cuts a stream into data blocks, and finds its way back after damage.
//!
//! ASTERIX has no marker and no checksum. So a block that we cannot read is skipped by its stated
//! length, unless a sound block starts inside it, which shows that the length is wrong.

use std::collections::BTreeSet;
use std::io::{self, Read};

use super::lookahead::Lookahead;
use crate::asterix::{DecodeError, Edition, HEADER_LENGTH, Record, header};

/// What the next bytes of a stream turn out to be.
#[derive(Debug)]
pub(super) enum Block {
    Records(Vec<Record>),
    OtherCategory(u8),
    Damaged { damage: Damage, skipped: u64 },
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Damage {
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
}

/// Reads the blocks of a feed, which may be one stream or many datagrams.
pub(super) struct Splitter {
    editions: [Edition; 4],
    /// The other categories that the feed is known to carry.
    others: BTreeSet<u8>,
}

impl Splitter {
    pub(super) fn new(cat020: Edition) -> Self {
        use Edition::{Cat019V1_3, Cat021V2_4, Cat023V1_3};
        Self {
            editions: [Cat019V1_3, cat020, Cat021V2_4, Cat023V1_3],
            others: BTreeSet::new(),
        }
    }

    /// Consumes one block, or one stretch of damage. `None` at the end.
    pub(super) fn next(&mut self, input: &mut Lookahead<impl Read>) -> io::Result<Option<Block>> {
        let start = input.peek(HEADER_LENGTH)?;
        let (category, stated) = match header(start) {
            None if start.is_empty() => return Ok(None),
            Some((category, stated)) if stated >= HEADER_LENGTH => (category, stated),
            _ => return self.skip_damage(input, Damage::NoHeader, usize::MAX),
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
                Ok(records) => {
                    input.consume(stated);
                    return Ok(Some(Block::Records(records)));
                }
                Err(error) if error.is_other_edition() => {
                    input.consume(stated);
                    let (damage, skipped) = (Damage::Undecodable(error), stated as u64);
                    return Ok(Some(Block::Damaged { damage, skipped }));
                }
                Err(error) => Damage::Undecodable(error),
            },
            None if self.is_length_credible(input, category, stated)? => {
                input.consume(stated);
                self.others.insert(category);
                return Ok(Some(Block::OtherCategory(category)));
            }
            None => Damage::NoHeader,
        };
        self.skip_damage(input, damage, stated)
    }

    fn edition(&self, category: u8) -> Option<Edition> {
        self.editions.into_iter().find(|e| e.category() == category)
    }

    fn is_expected(&self, category: u8) -> bool {
        self.edition(category).is_some() || self.others.contains(&category)
    }

    fn is_length_credible(
        &self,
        input: &mut Lookahead<impl Read>,
        category: u8,
        length: usize,
    ) -> io::Result<bool> {
        // In a long feed, a search of every block would find sound ones by chance.
        if self.others.contains(&category) && self.is_boundary(input, length)? {
            return Ok(true);
        }
        Ok(!self.overruns_a_block(input, length)?)
    }

    fn overruns_a_block(
        &self,
        input: &mut Lookahead<impl Read>,
        length: usize,
    ) -> io::Result<bool> {
        for at in 1..length {
            if self.is_sound_block(input, at)? && self.is_followed(input, at)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Skips to the next sound block, but no more than `most` bytes.
    fn skip_damage(
        &self,
        input: &mut Lookahead<impl Read>,
        damage: Damage,
        most: usize,
    ) -> io::Result<Option<Block>> {
        let start = input.offset();
        for _ in 0..most {
            input.consume(1);
            if input.peek(1)?.is_empty() || self.is_sound_block(input, 0)? {
                break;
            }
        }
        let skipped = input.offset() - start;
        Ok(Some(Block::Damaged { damage, skipped }))
    }

    /// Whether a block of whole records, each with its mandatory items, starts `at` bytes ahead.
    fn is_sound_block(&self, input: &mut Lookahead<impl Read>, at: usize) -> io::Result<bool> {
        let Some((edition, length)) = self.header_at(input, at)? else {
            return Ok(false);
        };
        let records = Record::decode(edition, &input.peek(at + length)?[at..]);
        Ok(records.is_ok_and(|all| !all.is_empty() && all.iter().all(Record::is_complete)))
    }

    /// Whether another block, or the end, follows the block that starts `at` bytes ahead.
    fn is_followed(&self, input: &mut Lookahead<impl Read>, at: usize) -> io::Result<bool> {
        match self.header_at(input, at)? {
            Some((_, length)) => self.is_boundary(input, at + length),
            None => Ok(false),
        }
    }

    fn is_boundary(&self, input: &mut Lookahead<impl Read>, at: usize) -> io::Result<bool> {
        let next = input.peek(at + 1)?.get(at);
        Ok(next.is_none_or(|&category| self.is_expected(category)))
    }

    fn header_at(
        &self,
        input: &mut Lookahead<impl Read>,
        at: usize,
    ) -> io::Result<Option<(Edition, usize)>> {
        let found = input.peek(at + HEADER_LENGTH)?.get(at..).and_then(header);
        Ok(found.and_then(|(category, length)| Some((self.edition(category)?, length))))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    /// A CAT019 message with its three mandatory items.
    const SOUND: [u8; 10] = [19, 0, 10, 0xe0, 1, 2, 2, 0x40, 0x50, 0x60];
    const CAT048: [u8; 6] = [48, 0, 6, 0x80, 1, 2];

    /// One letter for each block: `r`ecords, `o`ther or `d`amaged.
    fn kinds(parts: &[&[u8]]) -> String {
        let bytes = parts.concat();
        let (mut input, mut kinds) = (Lookahead::new(&bytes[..]), String::new());
        let mut splitter = Splitter::new(Edition::Cat020V1_10);
        while let Some(block) = splitter.next(&mut input).unwrap() {
            kinds.push(match block {
                Block::Records(_) => 'r',
                Block::OtherCategory(_) => 'o',
                Block::Damaged { .. } => 'd',
            });
        }
        assert_eq!(input.offset(), bytes.len() as u64);
        kinds
    }

    #[test]
    fn other_categories_are_skipped_by_their_length() {
        assert_eq!(kinds(&[&CAT048, &SOUND, &CAT048, &CAT048]), "oroo");
    }

    #[test]
    fn a_wrong_length_costs_only_its_own_block() {
        for category in [19, 48] {
            for length in (0..40)
                .chain([255])
                .filter(|length| !(3..=10).contains(length))
            {
                let wrong = [&[category, 0, length], &SOUND[3..]].concat();
                let found = kinds(&[&SOUND, &wrong, &SOUND, &SOUND, &SOUND]);
                assert_eq!(found, "rdrrr", "{category} {length}");
            }
        }
    }

    #[test]
    fn a_stream_may_start_and_end_inside_a_block() {
        assert_eq!(kinds(&[&SOUND[4..], &SOUND, &SOUND[..7]]), "drd");
        assert_eq!(kinds(&[&SOUND, &SOUND[..2]]), "rd");
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(5), ..Config::default() })]

        #[test]
        fn the_blocks_after_any_rubbish_are_read(rubbish: Vec<u8>) {
            prop_assert!(kinds(&[&rubbish, &SOUND, &SOUND]).ends_with("rr"));
        }
    }
}
