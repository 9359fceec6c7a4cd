//! Lines, plain or in packets of one zlib stream.
//!
//! A packet is a 16-bit big-endian length and that many bytes. The sender ends each with a sync
//! flush, and leaves out the four bytes in which every such flush ends.

use flate2::{Compress, Decompress, FlushCompress, FlushDecompress, Status};

/// The longest line: a report on 4,000 aircraft.
const MAX_LINE_BYTES: usize = 64 << 10;
/// The most that the bytes of one read may inflate to. Real traffic inflates about four times.
const MAX_INFLATED_BYTES: usize = 1 << 20;
/// A packet takes lines until it has this many bytes, so that its length always fits in 16 bits.
const PACKET_TEXT_BYTES: usize = 16 << 10;
const SYNC_FLUSH_END: [u8; 4] = [0, 0, 0xFF, 0xFF];

/// What follows the handshake.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Compression {
    None,
    /// Packets from the client, and plain lines to it.
    Zlib,
    /// Packets both ways.
    Zlib2,
}

impl Compression {
    /// The one that saves most comes first.
    pub(super) const NAMES: [(Self, &str); 3] = [
        (Self::Zlib2, "zlib2"),
        (Self::Zlib, "zlib"),
        (Self::None, "none"),
    ];
}

/// Gathers lines from bytes that come in pieces of any size.
#[derive(Default)]
pub(super) struct LineReader {
    inflater: Option<Decompress>,
    /// The start of a packet.
    packed: Vec<u8>,
    text: Vec<u8>,
    /// How much of `text` has been given out.
    taken: usize,
}

impl LineReader {
    /// All that has not been given out yet, and all that follows, is in packets.
    pub(super) fn start_inflating(&mut self) -> Result<usize, String> {
        self.inflater = Some(Decompress::new(true));
        let early = self.text.split_off(self.taken);
        self.push(&early)
    }

    /// Takes bytes, and gives the size of the text that they hold.
    pub(super) fn push(&mut self, bytes: &[u8]) -> Result<usize, String> {
        self.text.drain(..std::mem::take(&mut self.taken));
        let before = self.text.len();
        let Some(inflater) = &mut self.inflater else {
            self.text.extend_from_slice(bytes);
            return Ok(bytes.len());
        };
        self.packed.extend_from_slice(bytes);
        let mut rest = &self.packed[..];
        while let Some((length, body)) = rest.split_first_chunk()
            && let Some((packet, after)) = body.split_at_checked(u16::from_be_bytes(*length).into())
        {
            for part in [packet, &SYNC_FLUSH_END] {
                inflate(inflater, part, &mut self.text, before + MAX_INFLATED_BYTES)?;
            }
            rest = after;
        }
        self.packed.drain(..self.packed.len() - rest.len());
        Ok(self.text.len() - before)
    }

    /// The next whole line, without its end.
    pub(super) fn line(&mut self) -> Result<Option<&[u8]>, String> {
        let rest = &self.text[self.taken..];
        let length = memchr::memchr(b'\n', rest);
        if length.unwrap_or(rest.len()) > MAX_LINE_BYTES {
            return Err(format!("a line is over {MAX_LINE_BYTES} bytes long"));
        }
        self.taken += length.map_or(0, |length| length + 1);
        Ok(length.map(|length| &rest[..length]))
    }
}

fn inflate(
    inflater: &mut Decompress,
    mut packed: &[u8],
    text: &mut Vec<u8>,
    most: usize,
) -> Result<(), String> {
    loop {
        text.reserve(4096);
        let (read, written) = (inflater.total_in(), text.len());
        let status = inflater.decompress_vec(packed, text, FlushDecompress::Sync);
        packed = &packed[(inflater.total_in() - read) as usize..];
        let is_stuck = inflater.total_in() == read && text.len() == written;
        match status {
            _ if text.len() > most => {
                return Err(format!(
                    "its data inflates to over {MAX_INFLATED_BYTES} bytes at once"
                ));
            }
            Ok(Status::Ok | Status::BufError)
                if packed.is_empty() && text.len() < text.capacity() =>
            {
                return Ok(());
            }
            Ok(Status::Ok | Status::BufError) if !is_stuck => {}
            _ => return Err("its compressed data is damaged".into()),
        }
    }
}

/// Appends `text`, which is whole lines, as packets.
pub(super) fn deflate(deflater: &mut Compress, mut text: &[u8], out: &mut Vec<u8>) {
    while !text.is_empty() {
        // The client drops a line that a packet leaves unfinished.
        let tail = &text[PACKET_TEXT_BYTES.min(text.len() - 1)..];
        let after = memchr::memchr(b'\n', tail).map_or(0, |end| tail.len() - end - 1);
        let (lines, rest) = text.split_at(text.len() - after);
        let mut packet = Vec::with_capacity(2 * lines.len() + 64);
        if deflater
            .compress_vec(lines, &mut packet, FlushCompress::Sync)
            .is_ok()
        {
            let packet = packet.strip_suffix(&SYNC_FLUSH_END).unwrap_or(&packet);
            out.extend((packet.len() as u16).to_be_bytes());
            out.extend(packet);
        }
        text = rest;
    }
}
