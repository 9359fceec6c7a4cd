//! A capture's bytes to blocks of samples.

use std::collections::VecDeque;
use std::io::Read;

use num_complex::Complex32;

use crate::input::bytes::ByteStream;
use crate::input::iq::sigmf::Gap;
use crate::input::iq::{Header, SampleFormat};
use crate::input::{BLOCK_SAMPLES, Flow, InputError, SampleSource};

pub(super) struct Samples {
    name: String,
    bytes: ByteStream,
    format: SampleFormat,
    full_scale: Option<f32>,
    gaps: VecDeque<Gap>,
    buffer: Vec<u8>,
    /// How many bytes of an unfinished sample wait at the start of `buffer`.
    partial: usize,
    samples_read: u64,
}

impl Samples {
    pub(super) fn new(name: &str, bytes: ByteStream, format: SampleFormat, header: Header) -> Self {
        Self {
            name: name.to_owned(),
            bytes,
            format,
            full_scale: header.full_scale,
            gaps: header.gaps.into(),
            buffer: vec![0; BLOCK_SAMPLES * format.bytes()],
            partial: 0,
            samples_read: 0,
        }
    }

    fn end(&mut self) -> Flow {
        let partial = std::mem::take(&mut self.partial);
        if partial > 0 {
            let (name, format) = (&self.name, self.format);
            log::warn!(
                "{name} ends {partial} byte(s) into a sample: it is cut off, or is not {format}; \
                 all before that was read"
            );
        }
        Flow::End
    }
}

impl SampleSource for Samples {
    fn read(&mut self, block: &mut Vec<Complex32>) -> Result<Flow, InputError> {
        let to_gap = |gap: &Gap| gap.before_sample.saturating_sub(self.samples_read);
        let wanted = self.gaps.front().map_or(u64::MAX, to_gap);
        if wanted == 0
            && let Some(gap) = self.gaps.pop_front()
        {
            return Ok(Flow::Gap(gap.lost_samples));
        }
        let size = self.format.bytes();
        let room = wanted.min(BLOCK_SAMPLES as u64) as usize * size;
        let filled = match self.bytes.read(&mut self.buffer[self.partial..room]) {
            Ok(0) => return Ok(self.end()),
            Ok(length) => self.partial + length,
            Err(cause) => return super::after_failed_read(&self.name, cause),
        };
        self.partial = filled % size;
        let whole = filled - self.partial;
        let before = block.len();
        self.format.decode(&self.buffer[..whole], block);
        if let Some(gain) = self.full_scale.map(f32::recip) {
            block[before..]
                .iter_mut()
                .for_each(|sample| *sample *= gain);
        }
        self.buffer.copy_within(whole..filled, 0);
        self.samples_read += (whole / size) as u64;
        Ok(if whole > 0 { Flow::Data } else { Flow::Idle })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_all(bytes: impl Read + Send + 'static, header: Header) -> (Vec<f32>, Vec<Flow>) {
        let bytes = ByteStream::new(bytes, true);
        let mut samples = Samples::new("test", bytes, SampleFormat::Cs16, header);
        let mut block = Vec::new();
        let flows = std::iter::repeat_with(|| samples.read(&mut block).unwrap());
        let flows = flows.take_while(|&flow| flow != Flow::End).collect();
        (block.iter().map(|sample| sample.re).collect(), flows)
    }

    #[test]
    fn a_sample_split_between_reads_stays_whole() {
        let bytes = [0, 0x40, 0].chain(&[0, 0][..]).chain(&[0xC0, 0, 0, 9][..]);
        assert_eq!(read_all(bytes, Header::default()).0, [0.5, -0.5]);
    }

    #[test]
    fn a_header_places_the_gaps() {
        let header = Header {
            gaps: vec![Gap {
                before_sample: 1,
                lost_samples: 7,
            }],
            ..Header::default()
        };
        let (values, flows) = read_all(&[0, 0x40, 0, 0, 0, 0xC0, 0, 0][..], header);
        assert_eq!(values, [0.5, -0.5]);
        assert_eq!(flows, [Flow::Data, Flow::Gap(7), Flow::Data]);
    }
}
