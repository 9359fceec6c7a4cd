//! WAV and RF64 headers, as SDR programs write them.

use std::io::{self, Read};

use super::{Header, SampleFormat, field};
use crate::time::Timestamp;

/// Far above any real header, and quick to skip.
const MAX_HEADER_BYTES: u64 = 16 << 20;
/// The fields that matter lie at the start of a chunk, or in `auxi`'s few lines of XML.
const MAX_KEPT_CHUNK_BYTES: u64 = 8192;
/// The length of a chunk whose true length is in `ds64`, or was not known.
const UNKNOWN_LENGTH: u32 = u32::MAX;
const DS64_BYTES: usize = 28;
const TAG_PCM: u16 = 1;
const TAG_FLOAT: u16 = 3;
const TAG_EXTENSIBLE: u16 = 0xFFFE;

/// Why a WAV file cannot be used.
#[derive(Debug, thiserror::Error)]
pub(in crate::input) enum WavError {
    #[error("this is not a WAV file; leave out --input-format to have the format detected")]
    NotWav,
    #[error("the WAV file ends before its samples start; it was cut off, so copy it again")]
    CutOff,
    #[error("the WAV header is longer than the limit of 16 MiB; the file is damaged")]
    TooLong,
    #[error("the WAV file has no usable `fmt` chunk; try --input-format cs16 or cu8, and --rate")]
    NoFormat,
    #[error("the WAV file has {0} channel(s), and IQ has 2; record baseband (IQ), not audio")]
    Channels(u16),
    #[error(
        "the WAV file has {bits}-bit samples in encoding {tag}; convert it to PCM of 8, 16, 24 or \
         32 bits, or to floating point"
    )]
    Encoding { tag: u16, bits: u16 },
    #[error(transparent)]
    Io(io::Error),
}

impl From<io::Error> for WavError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::CutOff,
            _ => Self::Io(error),
        }
    }
}

/// Whether a file that starts with `head` is a WAV file.
pub(in crate::input) fn has_signature(head: &[u8]) -> bool {
    matches!(head.get(..4), Some(b"RIFF" | b"RF64" | b"BW64")) && head.get(8..12) == Some(b"WAVE")
}

/// Whether `head` could be the start of a chunk, such as the tags that follow the samples.
pub(in crate::input) fn is_chunk_start(head: &[u8]) -> bool {
    let named = |id: &[u8]| {
        id.iter()
            .all(|b| b.is_ascii_alphanumeric() || b" _".contains(b))
    };
    // A writer may or may not have padded an odd length.
    let head = head.strip_prefix(&[0]).unwrap_or(head);
    let length = field(head, 4).map(u32::from_le_bytes);
    length.is_some_and(|length| u64::from(length) <= MAX_HEADER_BYTES && named(&head[..4]))
}

/// Whether a stated length of the samples is more than a placeholder. Programs that write to a pipe
/// put a number just under 2 GiB or 4 GiB there.
pub(in crate::input) fn is_known_length(length: u64) -> bool {
    !matches!(length, 0x7FFF_F000..=0x7FFF_FFFF | 0xFFFF_F000..=0xFFFF_FFFF | u64::MAX)
}

/// Reads up to the first sample. Also gives the length of the samples as stated, in bytes.
pub(in crate::input) fn read_header(reader: &mut impl Read) -> Result<(Header, u64), WavError> {
    if !has_signature(&read_array::<12>(reader)?) {
        return Err(WavError::NotWav);
    }
    let mut header = Header::default();
    let mut long_length = None;
    let mut position = 0;
    let mut after_odd_chunk = false;
    loop {
        let (id, length) = read_chunk_start(reader, after_odd_chunk)?;
        if &id == b"data" {
            header.format.ok_or(WavError::NoFormat)?;
            let long_length = long_length.filter(|_| length == UNKNOWN_LENGTH);
            return Ok((header, long_length.unwrap_or(length.into())));
        }
        position += 8 + u64::from(length);
        if position > MAX_HEADER_BYTES {
            return Err(WavError::TooLong);
        }
        let body = read_chunk_body(reader, length)?;
        match &id {
            b"fmt " => read_format(&body, &mut header)?,
            b"auxi" => read_auxiliary(&body, &mut header),
            b"ds64" => long_length = field(&body, 8).map(u64::from_le_bytes),
            _ => {}
        }
        after_odd_chunk = length % 2 == 1;
    }
}

fn read_chunk_start(reader: &mut impl Read, after_odd_chunk: bool) -> io::Result<([u8; 4], u32)> {
    let mut id = read_array::<4>(reader)?;
    // A chunk of odd length should be followed by a zero, which some writers leave out.
    if after_odd_chunk && !id[0].is_ascii_alphanumeric() {
        id.rotate_left(1);
        reader.read_exact(&mut id[3..])?;
    }
    Ok((id, u32::from_le_bytes(read_array(reader)?)))
}

fn read_chunk_body(reader: &mut impl Read, length: u32) -> io::Result<Vec<u8>> {
    let mut chunk = reader.take(length.into());
    let mut body = Vec::new();
    (&mut chunk)
        .take(MAX_KEPT_CHUNK_BYTES)
        .read_to_end(&mut body)?;
    io::copy(&mut chunk, &mut io::sink())?;
    Ok(body)
}

fn read_format(body: &[u8], header: &mut Header) -> Result<(), WavError> {
    let word = |at| {
        field(body, at)
            .map(u16::from_le_bytes)
            .ok_or(WavError::NoFormat)
    };
    let (channels, bits) = (word(2)?, word(14)?);
    let tag = match word(0)? {
        TAG_EXTENSIBLE => word(24)?,
        tag => tag,
    };
    if channels != 2 {
        return Err(WavError::Channels(channels));
    }
    header.format = Some(match (tag, bits.div_ceil(8)) {
        (TAG_PCM, 1) => SampleFormat::Cu8,
        (TAG_PCM, 2) => SampleFormat::Cs16,
        (TAG_PCM, 3) => SampleFormat::Cs24,
        (TAG_PCM, 4) => SampleFormat::Cs32,
        (TAG_FLOAT, 4) => SampleFormat::Cf32,
        (TAG_FLOAT, 8) => SampleFormat::Cf64,
        _ => return Err(WavError::Encoding { tag, bits }),
    });
    header.rate_hz = hertz_at(body, 4);
    Ok(())
}

/// SpectraVue's chunk, also written by SDR#, HDSDR and SDRuno: two Windows `SYSTEMTIME`s, then the
/// centre frequency. SDR Console puts XML there, which fails the test of the date.
fn read_auxiliary(body: &[u8], header: &mut Header) {
    let start = || {
        let word = |index: usize| field(body, 2 * index).map(i16::from_le_bytes);
        let small = |index| i8::try_from(word(index)?).ok();
        let date = jiff::civil::Date::new(word(0)?, small(1)?, small(3)?).ok()?;
        let nanos = i32::from(word(7)?).checked_mul(1_000_000)?;
        let time = jiff::civil::Time::new(small(4)?, small(5)?, small(6)?, nanos).ok()?;
        super::utc(date.to_datetime(time))
    };
    let start: Option<Timestamp> = start();
    if start.is_some() || body.starts_with(&[0; 16]) {
        header.start = start;
        header.centre_hz = hertz_at(body, 32);
    }
}

fn hertz_at(body: &[u8], at: usize) -> Option<f64> {
    let hertz = u32::from_le_bytes(field(body, at)?);
    (hertz > 0).then_some(hertz.into())
}

fn read_array<const N: usize>(reader: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    reader.read_exact(&mut bytes)?;
    Ok(bytes)
}

/// The header for 16-bit samples. Its size is fixed, so it can be written again once `data_bytes`
/// is known; beyond 4 GiB it turns into RF64.
pub(super) fn header_bytes(rate_hz: f64, centre_hz: f64, data_bytes: Option<u64>) -> Vec<u8> {
    let chunk = |id: &[u8], body: &[u8]| [id, &(body.len() as u32).to_le_bytes(), body].concat();
    let rate = rate_hz.round() as u32;
    let sample_bytes = SampleFormat::Cs16.bytes() as u16;
    let format = [
        &TAG_PCM.to_le_bytes()[..],
        &2u16.to_le_bytes(),
        &rate.to_le_bytes(),
        &rate.saturating_mul(sample_bytes.into()).to_le_bytes(),
        &sample_bytes.to_le_bytes(),
        &16u16.to_le_bytes(),
    ];
    let mut auxiliary = [0; 68];
    auxiliary[32..36].copy_from_slice(&(centre_hz.round() as u32).to_le_bytes());
    let chunks = [chunk(b"fmt ", &format.concat()), chunk(b"auxi", &auxiliary)].concat();

    let data = data_bytes.unwrap_or(0);
    let riff = data + (b"WAVE".len() + 8 + DS64_BYTES + chunks.len() + 8) as u64;
    let (signature, first_chunk, lengths) = match u32::try_from(riff) {
        Ok(riff) => {
            let lengths = data_bytes.map_or([UNKNOWN_LENGTH; 2], |data| [riff, data as u32]);
            (b"RIFF", chunk(b"JUNK", &[0; DS64_BYTES]), lengths)
        }
        Err(_) => {
            let sizes = [riff, data, data / u64::from(sample_bytes), 0].map(u64::to_le_bytes);
            let ds64 = chunk(b"ds64", &sizes.as_flattened()[..DS64_BYTES]);
            (b"RF64", ds64, [UNKNOWN_LENGTH; 2])
        }
    };
    let [riff, data] = lengths.map(u32::to_le_bytes);
    [
        &signature[..],
        &riff,
        b"WAVE",
        &first_chunk,
        &chunks,
        b"data",
        &data,
    ]
    .concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chunk(id: &[u8], body: &[u8]) -> Vec<u8> {
        [id, &(body.len() as u32).to_le_bytes(), body].concat()
    }

    fn format_chunk(tag: u16, channels: u16, bits: u16, extension: &[u8]) -> Vec<u8> {
        let words = [tag, channels, 0x8480, 0x1E, 0, 0, 0, bits].map(u16::to_le_bytes);
        chunk(b"fmt ", &[words.as_flattened(), extension].concat())
    }

    fn read(chunks: &[Vec<u8>]) -> Result<(Header, u64), WavError> {
        let file = [
            b"RIFF\0\0\0\0WAVE",
            &chunks.concat()[..],
            b"data\x04\0\0\0IQIQ",
        ]
        .concat();
        let mut rest = &file[..];
        let header = read_header(&mut rest)?;
        assert_eq!(rest, b"IQIQ");
        Ok(header)
    }

    #[test]
    fn odd_chunks_are_skipped_with_or_without_their_padding() {
        for padding in [vec![], vec![0]] {
            let chunks = [chunk(b"LIST", b"odd"), padding, format_chunk(1, 2, 24, &[])];
            let (header, length) = read(&chunks).unwrap();
            assert_eq!(header.format, Some(SampleFormat::Cs24));
            assert_eq!((header.rate_hz, length), (Some(2e6), 4));
        }
    }

    #[test]
    fn an_extensible_format_names_its_encoding_further_on() {
        let extension = [22, 0, 32, 0, 3, 0, 0, 0, 3, 0, 0, 0];
        let (header, _) = read(&[format_chunk(TAG_EXTENSIBLE, 2, 32, &extension)]).unwrap();
        assert_eq!(header.format, Some(SampleFormat::Cf32));
    }

    #[test]
    fn auxi_gives_the_date_and_the_frequency() {
        let time = [2018u16, 4, 3, 4, 8, 10, 23, 500].map(u16::to_le_bytes);
        let centre = 1_089_500_000u32.to_le_bytes();
        let auxi = chunk(b"auxi", &[time.as_flattened(), &[0; 16], &centre].concat());
        let (header, _) = read(&[format_chunk(1, 2, 16, &[]), auxi]).unwrap();
        assert_eq!(header.centre_hz, Some(1089.5e6));
        assert_eq!(header.start.unwrap().unix_seconds(), 1_522_829_423.5);
    }

    #[test]
    fn xml_in_auxi_is_not_taken_for_a_frequency() {
        let auxi = chunk(b"auxi", &b"<\0?\0x\0m\0l\0 \0".repeat(8));
        let (header, _) = read(&[format_chunk(1, 2, 16, &[]), auxi]).unwrap();
        assert_eq!((header.centre_hz, header.start), (None, None));
    }

    #[test]
    fn unusable_files_are_refused_by_cause() {
        let refusal = |chunk: Vec<u8>| read(&[chunk]).unwrap_err();
        assert!(matches!(
            refusal(format_chunk(1, 1, 16, &[])),
            WavError::Channels(1)
        ));
        assert!(matches!(
            refusal(format_chunk(85, 2, 0, &[])),
            WavError::Encoding { .. }
        ));
        assert!(matches!(refusal(vec![]), WavError::NoFormat));
        assert!(matches!(
            refusal(b"JUNK\0\0\0\xF0".to_vec()),
            WavError::TooLong
        ));
        assert!(matches!(
            refusal(b"JUNK\0\x10\0\0".to_vec()),
            WavError::CutOff
        ));
    }

    #[test]
    fn a_long_file_is_written_as_rf64_in_the_same_space() {
        let unfinished = header_bytes(2.4e6, 1090e6, None);
        for length in [400, 5 << 30] {
            let bytes = header_bytes(2.4e6, 1090e6, Some(length));
            assert_eq!(bytes.len(), unfinished.len());
            assert_eq!(bytes.starts_with(b"RF64"), length > 400);
            let (header, stated) = read_header(&mut &bytes[..]).unwrap();
            assert_eq!((header.centre_hz, stated), (Some(1090e6), length));
        }
    }
}
