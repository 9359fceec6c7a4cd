//! MATLAB's `.mat` files of level 5, which `save` writes unless it is given `-v7.3` or `-v4`.
//!
//! The format stores all real parts before all imaginary ones, so a variable is held in memory.

use std::io::{self, Read};

use flate2::read::ZlibDecoder;
use matfile::{Array, MatFile, NumericData};

use super::{Header, SampleFormat, field};
use crate::input::MIN_RATE_HZ;

pub(in crate::input) const SIGNATURE: &[u8] = b"MATLAB 5.0 MAT-file";
const HEADER_BYTES: usize = 128;
const TAG_BYTES: usize = 8;
const MI_MATRIX: u32 = 14;
const MI_COMPRESSED: u32 = 15;
/// 8 s of double-precision samples at 4 MS/s.
const MAX_VARIABLE_BYTES: u64 = 512 << 20;
/// Stretches as short as this each hold a frame cut out, as in the TS229 course's `trames.mat`.
/// The demodulator needs some quiet before each.
const ONE_FRAME_SAMPLES: usize = 1000;
const PAUSE_SAMPLES: usize = 32;
/// What people call a variable that holds the rate or the centre, in lower case, without `_`.
const RATE_NAMES: [&str; 6] = ["fs", "fe", "rs", "rate", "samplerate", "samprate"];
const CENTRE_NAMES: [&str; 4] = ["fc", "frequency", "centerfrequency", "centerfreq"];

/// Why a MAT file cannot be used.
#[derive(Debug, thiserror::Error)]
pub(in crate::input) enum MatError {
    #[error("the MAT file is cut off or damaged; save it again")]
    Damaged,
    #[error(
        "a variable of the MAT file is over the limit of 512 MiB; write the samples to a raw \
         file with fwrite, I and Q in turn"
    )]
    TooLong,
    #[error(
        "the MAT file's variable {0:?} holds real samples only, and adsbrx needs I and Q; save \
         the complex samples"
    )]
    RealOnly(String),
    #[error(
        "the MAT file holds no array that adsbrx can read; save the samples as complex doubles \
         in a variable of their own, outside any struct or cell"
    )]
    NoArray,
}

impl From<io::Error> for MatError {
    fn from(_: io::Error) -> Self {
        Self::Damaged
    }
}

/// What the largest usable variable holds.
pub(in crate::input) enum Variable {
    /// As cf32.
    Samples(Header, Vec<u8>),
    /// A matrix with a frame's bits in each column or row, as lines of `0` and `1`.
    Frames(Vec<u8>),
}

pub(in crate::input) fn read(reader: &mut impl Read) -> Result<Variable, MatError> {
    let mut start = [0; HEADER_BYTES];
    reader.read_exact(&mut start)?;
    let mut header = Header {
        format: Some(SampleFormat::Cf32),
        ..Header::default()
    };
    let mut largest: Option<Matrix> = None;
    while let Some(element) = next_element(reader, start.ends_with(b"MI"))? {
        // One at a time, so that a variable of a class that the parser lacks spoils no other.
        let file = MatFile::parse(start.chain(&element[..]));
        drop(element);
        for matrix in file.iter().flat_map(MatFile::arrays).map(Matrix::new) {
            if let [value] = matrix.real[..] {
                take_scalar(&matrix.name, value.into(), &mut header);
            } else if largest
                .as_ref()
                .is_none_or(|old| old.rank() < matrix.rank())
            {
                largest = Some(matrix);
            }
        }
    }
    largest.ok_or(MatError::NoArray)?.into_variable(header)
}

/// The next variable with its tag, decompressed.
fn next_element(reader: &mut impl Read, big_endian: bool) -> Result<Option<Vec<u8>>, MatError> {
    let word = |bytes: &[u8], at| {
        let word = field(bytes, at).map(u32::from_le_bytes)?;
        Some(if big_endian { word.swap_bytes() } else { word })
    };
    let mut element = Vec::new();
    reader.take(TAG_BYTES as u64).read_to_end(&mut element)?;
    let Some((kind, length)) = word(&element, 0).zip(word(&element, 4)) else {
        return Ok(None);
    };
    let mut body = reader.take(length.into());
    if kind == MI_COMPRESSED {
        element.clear();
        let inflated = ZlibDecoder::new(&mut body);
        inflated
            .take(MAX_VARIABLE_BYTES)
            .read_to_end(&mut element)?;
    } else {
        (body.by_ref().take(MAX_VARIABLE_BYTES)).read_to_end(&mut element)?;
    }
    if element.len() as u64 >= MAX_VARIABLE_BYTES {
        return Err(MatError::TooLong);
    }
    io::copy(&mut body, &mut io::sink())?;
    match word(&element, 0) {
        Some(MI_MATRIX) if body.limit() == 0 => Ok(Some(element)),
        _ => Err(MatError::Damaged),
    }
}

fn take_scalar(name: &str, value: f64, header: &mut Header) {
    let name = name.to_lowercase().replace('_', "");
    // A lower number is a symbol rate, or is not in hertz.
    if value >= MIN_RATE_HZ && RATE_NAMES.contains(&&*name) {
        header.rate_hz = Some(value);
    } else if value >= MIN_RATE_HZ && CENTRE_NAMES.contains(&&*name) {
        // Single precision has left the last digits wrong.
        header.centre_hz = Some((value / 1e3).round() * 1e3);
    }
}

/// Values column after column, as MATLAB stores them.
struct Matrix {
    name: String,
    rows: usize,
    real: Vec<f32>,
    imaginary: Option<Vec<f32>>,
}

impl Matrix {
    fn new(array: &Array) -> Self {
        macro_rules! parts {
            ($($class:ident)*) => {
                match array.data() {
                    $(NumericData::$class { real, imag } => {
                        let floats = |part: &Vec<_>| part.iter().map(|&x| x as f32).collect();
                        (floats(real), imag.as_ref().map(floats))
                    })*
                }
            };
        }
        let (real, imaginary) =
            parts!(Int8 UInt8 Int16 UInt16 Int32 UInt32 Int64 UInt64 Single Double);
        Self {
            name: array.name().to_owned(),
            rows: array.size().first().map_or(1, |&rows| rows.max(1)),
            real,
            imaginary,
        }
    }

    fn columns(&self) -> usize {
        self.real.len() / self.rows
    }

    /// Complex samples beat a longer time axis that was saved with them.
    fn rank(&self) -> (bool, usize) {
        (self.imaginary.is_some(), self.real.len())
    }

    /// The places of all values, along columns or along rows.
    fn places(&self, by_column: bool) -> impl Iterator<Item = usize> + use<> {
        let (rows, columns) = (self.rows, self.columns());
        (0..self.real.len()).map(move |n| match by_column {
            true => n,
            false => n % columns * rows + n / columns,
        })
    }

    fn into_variable(self, header: Header) -> Result<Variable, MatError> {
        let shape = [self.rows, self.columns()];
        let are_bits = || self.real.iter().all(|&value| value == 0.0 || value == 1.0);
        let frame_bits = [112, 56].into_iter().find(|bits| shape.contains(bits));
        let values: Box<dyn Iterator<Item = f32>> = match (&self.imaginary, frame_bits) {
            // Each stretch of a recording lies along the longer axis.
            (Some(imaginary), _) => {
                let length = shape[0].max(shape[1]);
                let places = self.places(shape[0] == length).enumerate();
                let pause = if length <= ONE_FRAME_SAMPLES {
                    PAUSE_SAMPLES
                } else {
                    0
                };
                let real = &self.real;
                Box::new(places.flat_map(move |(n, at)| {
                    let zeros = if n % length == 0 { 2 * pause } else { 0 };
                    std::iter::repeat_n(0.0, zeros).chain([real[at], imaginary[at]])
                }))
            }
            (None, Some(bits)) if are_bits() => {
                let places = self.places(self.rows == bits);
                let digits: Vec<u8> = places.map(|at| b'0' + self.real[at] as u8).collect();
                let lines: Vec<_> = digits.chunks(bits).collect();
                return Ok(Variable::Frames(lines.join(&b'\n')));
            }
            (None, _) if shape.contains(&2) && !shape.contains(&1) => {
                Box::new(self.places(self.rows == 2).map(|at| self.real[at]))
            }
            (None, _) => return Err(MatError::RealOnly(self.name)),
        };
        let bytes = values.flat_map(f32::to_le_bytes).collect();
        Ok(Variable::Samples(header, bytes))
    }
}
