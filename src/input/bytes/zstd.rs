//! Zstandard streams of any number of frames, as `cat` and `pzstd` make them.

use std::io::{self, BufRead, ErrorKind, Read};

use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

/// An empty last block and room for a checksum: this ends a frame, and so releases its window.
const CLOSING_BLOCK: [u8; 7] = [1, 0, 0, 0, 0, 0, 0];

/// Whether `head` starts a frame, or one of the skippable frames that hold metadata.
pub(super) fn has_signature(head: &[u8]) -> bool {
    matches!(
        head,
        [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..]
    )
}

pub(super) struct Decoder<R> {
    source: R,
    frame: FrameDecoder,
    /// Reported once all that was decoded before it has been read.
    failure: Option<io::Error>,
}

impl<R: BufRead> Decoder<R> {
    pub(super) fn new(source: R) -> Self {
        Self {
            source,
            frame: FrameDecoder::new(),
            failure: None,
        }
    }

    /// Takes in a frame's header or one block. False at the end of the stream.
    fn advance(&mut self) -> io::Result<bool> {
        let outcome = if self.frame.is_finished() {
            self.check_sum()?;
            if self.source.fill_buf()?.is_empty() {
                return Ok(false);
            }
            self.frame.reset(&mut self.source)
        } else {
            let one_block = BlockDecodingStrategy::UptoBlocks(1);
            self.frame
                .decode_blocks(&mut self.source, one_block)
                .map(drop)
        };
        match outcome {
            Ok(()) => {}
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                length,
                ..
            })) => {
                io::copy(&mut (&mut self.source).take(length.into()), &mut io::sink())?;
            }
            Err(_) if self.source.fill_buf()?.is_empty() => {
                // With no frame open there is nothing to release, and this fails harmlessly.
                let closing = &CLOSING_BLOCK[..];
                self.frame
                    .decode_blocks(closing, BlockDecodingStrategy::All)
                    .ok();
                let problem = "the zstd stream stops in the middle of a frame";
                self.failure = Some(io::Error::new(ErrorKind::UnexpectedEof, problem));
            }
            Err(error) => return Err(io::Error::new(ErrorKind::InvalidData, error.to_string())),
        }
        Ok(true)
    }

    fn check_sum(&self) -> io::Result<()> {
        let sums = self.frame.get_checksum_from_data();
        match sums.zip(self.frame.get_calculated_checksum()) {
            Some((stated, found)) if stated != found => Err(io::Error::new(
                ErrorKind::InvalidData,
                "the zstd checksum is wrong",
            )),
            _ => Ok(()),
        }
    }
}

impl<R: BufRead> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.frame.can_collect() == 0 {
            if let Some(failure) = self.failure.take() {
                return Err(failure);
            }
            if !self.advance()? {
                return Ok(0);
            }
        }
        self.frame.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use ruzstd::encoding::{CompressionLevel, compress_to_vec};

    use super::*;

    fn compress(bytes: &[u8]) -> Vec<u8> {
        compress_to_vec(bytes, CompressionLevel::Uncompressed)
    }

    fn decode(stream: &[u8]) -> (Vec<u8>, Option<ErrorKind>) {
        let mut bytes = Vec::new();
        let outcome = Decoder::new(stream).read_to_end(&mut bytes);
        (bytes, outcome.err().map(|error| error.kind()))
    }

    #[test]
    fn frames_are_joined_and_metadata_is_skipped() {
        let metadata = b"\x50\x2A\x4D\x18\x02\0\0\0hi".to_vec();
        let stream = [
            metadata.clone(),
            compress(b"one "),
            metadata,
            compress(b"two"),
        ]
        .concat();
        assert!(has_signature(&stream));
        assert_eq!(decode(&stream), (b"one two".to_vec(), None));
    }

    #[test]
    fn a_cut_stream_gives_its_whole_blocks() {
        let stream = compress(&[7; 200_000]);
        let (bytes, failure) = decode(&stream[..150_000]);
        assert_eq!(
            (bytes.len(), failure),
            (128 << 10, Some(ErrorKind::UnexpectedEof))
        );
    }

    #[test]
    fn a_changed_byte_fails_the_checksum() {
        let mut stream = compress(&[7; 1000]);
        stream[500] = 8;
        assert_eq!(decode(&stream).1, Some(ErrorKind::InvalidData));
    }
}
