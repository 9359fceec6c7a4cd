//! NumPy's `.npy` header: a Python dictionary that gives the array's type, order and shape.

use std::io::{self, Read};

use super::{Header, SampleFormat};

pub(in crate::input) const SIGNATURE: &[u8] = b"\x93NUMPY";
/// NumPy itself refuses headers over 10,000 bytes.
const MAX_HEADER_BYTES: u64 = 1 << 16;
/// A short frame with its preamble, at the lowest rate. A shorter axis cannot be time.
const MIN_RUN_SAMPLES: u64 = 128;

/// Why a NumPy file cannot be used.
#[derive(Debug, thiserror::Error)]
pub(in crate::input) enum NpyError {
    #[error("the NumPy header is cut off or damaged; save the array again")]
    Damaged,
    #[error(
        "the NumPy array holds real samples only, and adsbrx needs I and Q; save the complex \
         samples, or give --input-format {0} if I and Q alternate in it"
    )]
    RealOnly(SampleFormat),
    #[error(
        "the NumPy array has the type {0:?}, which holds no IQ samples; save samples as \
         complex64, and frames as text with one in hex on each line"
    )]
    Type(String),
    #[error(
        "the NumPy array has the shape {0:?}, whose samples are not stored in order of time; \
         save them as one row of complex numbers"
    )]
    Shape(Vec<u64>),
}

impl From<io::Error> for NpyError {
    fn from(_: io::Error) -> Self {
        Self::Damaged
    }
}

/// Reads up to the first sample. `alternates` says that the user takes real values for I and Q.
pub(in crate::input) fn read_header(
    reader: &mut impl Read,
    alternates: bool,
) -> Result<Header, NpyError> {
    let mut start = [0; 8];
    reader.read_exact(&mut start)?;
    let mut length = [0; 8];
    reader.read_exact(&mut length[..if start[6] == 1 { 2 } else { 4 }])?;
    let length = u64::from_le_bytes(length);
    let text = io::read_to_string(reader.take(length.min(MAX_HEADER_BYTES)))?;
    let (types, mut shape) = (text.len() as u64 == length)
        .then(|| types_and_shape(&text))
        .flatten()
        .ok_or(NpyError::Damaged)?;

    let unknown = || NpyError::Type(types.join(", "));
    let (code, is_record) = match types[..] {
        [code] => (code, false),
        [i, q] if i == q => (i, true),
        _ => return Err(unknown()),
    };
    let format = sample_format(&code[1..]).ok_or_else(unknown)?;
    let is_complex = is_record || code[1..].starts_with('c');
    let is_float = code[1..].starts_with('f');
    let stated_shape = shape.clone();
    shape.retain(|&length| length != 1);
    if text.contains("True") {
        shape.reverse();
    }
    match shape[..] {
        [] | [_] if is_complex => {}
        [.., run] if is_complex && run >= MIN_RUN_SAMPLES => {}
        [.., 2] if !is_complex => {}
        // Integers in one row are what `numpy.fromfile` makes of a raw capture.
        [] | [_] if !is_float || alternates => {}
        [] | [_] => return Err(NpyError::RealOnly(format)),
        _ => return Err(NpyError::Shape(stated_shape)),
    }
    Ok(Header {
        format: Some(format),
        big_endian: code.starts_with('>'),
        ..Header::default()
    })
}

/// The type codes, such as `<c8`, of which a record has one for each field.
fn types_and_shape(dictionary: &str) -> Option<(Vec<&str>, Vec<u64>)> {
    let quoted = dictionary.split('\'').skip(1).step_by(2);
    let types = quoted.filter(|text| text.starts_with(['<', '>', '|']));
    let (_, shape) = dictionary.split_once("'shape'")?.1.split_once('(')?;
    let lengths = shape.split_once(')')?.0.split([',', ' ', 'L']);
    let shape = lengths.filter(|length| !length.is_empty());
    let shape = shape.map(|length| length.parse().ok());
    Some((types.collect(), shape.collect::<Option<_>>()?))
}

fn sample_format(code: &str) -> Option<SampleFormat> {
    Some(match code {
        "c8" | "f4" => SampleFormat::Cf32,
        "c16" | "f8" => SampleFormat::Cf64,
        "u1" => SampleFormat::Cu8,
        "i1" => SampleFormat::Cs8,
        "u2" => SampleFormat::Cu16,
        "i2" => SampleFormat::Cs16,
        "u4" => SampleFormat::Cu32,
        "i4" => SampleFormat::Cs32,
        _ => return None,
    })
}
