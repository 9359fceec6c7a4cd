//! A stream that can be looked into before it is consumed.

use std::io::{self, ErrorKind, Read};

/// Holds little more than the most that was asked of [`Lookahead::peek`].
pub(super) struct Lookahead<R> {
    reader: R,
    buffer: Vec<u8>,
    /// Where the unconsumed bytes start in the buffer.
    start: usize,
    offset: u64,
    ended: bool,
}

impl<R: Read> Lookahead<R> {
    pub(super) fn new(reader: R) -> Self {
        Self {
            reader,
            buffer: Vec::new(),
            start: 0,
            offset: 0,
            ended: false,
        }
    }

    /// The bytes consumed so far.
    pub(super) fn offset(&self) -> u64 {
        self.offset
    }

    /// The next `count` bytes, or fewer at the end. It waits for no more than these.
    pub(super) fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        while !self.ended && self.buffer.len() - self.start < count {
            self.buffer.drain(..std::mem::take(&mut self.start));
            let mut chunk = [0; 8192];
            match self.reader.read(&mut chunk) {
                Ok(0) => self.ended = true,
                Ok(length) => self.buffer.extend(&chunk[..length]),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        let held = &self.buffer[self.start..];
        Ok(&held[..count.min(held.len())])
    }

    /// Drops bytes that were peeked at.
    pub(super) fn consume(&mut self, count: usize) {
        let count = count.min(self.buffer.len() - self.start);
        self.start += count;
        self.offset += count as u64;
    }
}

impl<R: Read> Read for Lookahead<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.peek(1)?;
        let count = (&self.buffer[self.start..]).read(out)?;
        self.consume(count);
        Ok(count)
    }
}
