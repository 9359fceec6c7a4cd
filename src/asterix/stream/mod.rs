//! Data blocks in a stream of bytes.
//!
//! [`StreamReader`] is handed bytes as they come, and looks at them through a `window`. `recording`
//! recognises and writes the frames of recorders, and `blocks` tells blocks from damage.

mod blocks;
mod recording;
#[cfg(test)]
mod tests;
mod window;

pub(crate) use self::blocks::{Block, Damage};
use self::blocks::{Splitter, Step};
pub(crate) use self::recording::{Framing, RecordedTime, Recorder};
use self::recording::{Recording, Start};
use self::window::{Incomplete, Window};
use super::Edition;

/// A block, or a stretch of damage.
#[derive(Debug)]
pub(crate) struct Found {
    /// Where it starts in the stream or the datagram.
    pub(crate) offset: u64,
    pub(crate) time: Option<RecordedTime>,
    pub(crate) block: Block,
}

#[derive(Debug, thiserror::Error)]
#[error("the input is text, not ASTERIX")]
pub(crate) struct IsText;

/// Damage whose end is being looked for.
#[derive(Debug)]
struct Skipping {
    damage: Damage,
    start: u64,
    /// The offset at which the search gives up.
    limit: u64,
}

/// How far a stream or a datagram has been read.
#[derive(Debug, Default)]
struct Cursor {
    offset: u64,
    /// None for blocks that follow one another with nothing between them.
    recording: Option<Recording>,
    time: Option<RecordedTime>,
    skipping: Option<Skipping>,
}

/// Reads one feed. It holds no more than two blocks or frames, of 64 kB each, and what it was last
/// handed.
#[derive(Debug)]
pub(crate) struct StreamReader {
    splitter: Splitter,
    unread: Vec<u8>,
    /// None until the start of the stream has been recognised.
    cursor: Option<Cursor>,
}

impl StreamReader {
    /// A reader that expects these editions.
    pub(crate) fn new(cat020: Edition, cat021: Edition) -> Self {
        Self {
            splitter: Splitter::new(cat020, cat021),
            unread: Vec::new(),
            cursor: None,
        }
    }

    /// The name of the recorder's format, if the stream is in one.
    pub(crate) fn recording(&self) -> Option<&'static str> {
        Some(self.cursor.as_ref()?.recording?.name())
    }

    /// Takes the next bytes of a stream, or none at its end, and returns what they complete.
    pub(crate) fn push(&mut self, bytes: &[u8]) -> Result<Vec<Found>, IsText> {
        self.unread.extend_from_slice(bytes);
        let input = Window {
            bytes: &self.unread,
            is_last: bytes.is_empty(),
        };
        let (mut found, mut read) = (Vec::new(), 0);
        let cursor = match &mut self.cursor {
            Some(cursor) => cursor,
            None if input.bytes.is_empty() => return Ok(found),
            None => match recording::recognise(input) {
                Err(Incomplete) => return Ok(found),
                Ok(Start::Text) => return Err(IsText),
                Ok(Start::Blocks) => self.cursor.insert(Cursor::default()),
                Ok(Start::Recording(recording, header_bytes)) => {
                    read = header_bytes;
                    self.cursor.insert(Cursor {
                        offset: header_bytes as u64,
                        recording: Some(recording),
                        ..Cursor::default()
                    })
                }
            },
        };
        read += cursor.read(&mut self.splitter, input.after(read), &mut found);
        self.unread.drain(..read);
        Ok(found)
    }

    /// Reads a whole datagram.
    pub(crate) fn datagram(&mut self, bytes: &[u8], time: Option<RecordedTime>) -> Vec<Found> {
        let mut found = Vec::new();
        Cursor::read_whole(&mut self.splitter, bytes, (0, time), &mut found);
        found
    }
}

impl Cursor {
    fn read_whole(
        splitter: &mut Splitter,
        bytes: &[u8],
        (offset, time): (u64, Option<RecordedTime>),
        found: &mut Vec<Found>,
    ) {
        let mut cursor = Self {
            offset,
            time,
            ..Self::default()
        };
        cursor.read(
            splitter,
            Window {
                bytes,
                is_last: true,
            },
            found,
        );
    }

    /// Reads as far as it can, and returns the number of bytes.
    fn read(
        &mut self,
        splitter: &mut Splitter,
        input: Window<'_>,
        found: &mut Vec<Found>,
    ) -> usize {
        let mut read = 0;
        while let Ok(Some(length)) = self.step(splitter, input.after(read), found) {
            read += length;
            self.offset += length as u64;
        }
        read
    }

    /// Reads one block, one frame or one byte of damage, and returns its length. None at the end.
    fn step(
        &mut self,
        splitter: &mut Splitter,
        input: Window<'_>,
        found: &mut Vec<Found>,
    ) -> Result<Option<usize>, Incomplete> {
        let (time, is_at_end) = (self.time, input.peek(1)?.is_empty());
        if let Some(skipping) = &self.skipping {
            let is_over = is_at_end
                || self.offset >= skipping.limit
                || match self.recording {
                    Some(recording) => recording.frame(input)?.is_some(),
                    None => splitter.is_sound_block(input, 0)?,
                };
            let Some(Skipping { damage, start, .. }) = self.skipping.take_if(|_| is_over) else {
                return Ok(Some(1));
            };
            let block = Block::Damaged {
                damage,
                skipped: self.offset - start,
            };
            found.push(Found {
                offset: start,
                time,
                block,
            });
        }
        if is_at_end {
            return Ok(None);
        }
        let step = match self.recording {
            None => splitter.next(input)?,
            Some(recording) => match recording.frame(input)? {
                None => Step::Skip(usize::MAX, Damage::NoFrame),
                Some(frame) => {
                    let start = (self.offset + frame.blocks.start as u64, Some(frame.time));
                    Self::read_whole(splitter, &input.bytes[frame.blocks], start, found);
                    return Ok(Some(frame.length));
                }
            },
        };
        let offset = self.offset;
        Ok(Some(match step {
            Step::Take(length, block) => {
                found.push(Found {
                    offset,
                    time,
                    block,
                });
                length
            }
            Step::Skip(most, damage) => {
                let limit = offset.saturating_add(most as u64);
                self.skipping = Some(Skipping {
                    damage,
                    start: offset,
                    limit,
                });
                1
            }
        }))
    }
}
