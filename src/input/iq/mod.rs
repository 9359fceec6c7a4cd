//! The formats that captures come in.
//!
//! `format` turns bytes into samples. `wav`, `sigmf`, `npy`, `mat`, `sdriq` and `names` each read
//! what a file says of itself into a [`Header`]. `writer` writes captures and recordings.

mod format;
pub(super) mod mat;
pub(super) mod names;
pub(super) mod npy;
pub(super) mod sdriq;
pub(super) mod sigmf;
pub(super) mod wav;
mod writer;

pub(crate) use format::SampleFormat;
pub(crate) use writer::{CaptureFormat, CaptureWriter, Recorder, WriteError};

use crate::time::Timestamp;

/// What a header, or a file name, says about a capture.
#[derive(Clone, Debug, Default)]
pub(super) struct Header {
    pub(super) format: Option<SampleFormat>,
    pub(super) big_endian: bool,
    /// The value of a decoded sample that stands for full scale, if that is not 1.
    pub(super) full_scale: Option<f32>,
    pub(super) rate_hz: Option<f64>,
    pub(super) centre_hz: Option<f64>,
    pub(super) start: Option<Timestamp>,
    /// What lies between the start of the data file and the first sample.
    pub(super) skip_bytes: u64,
    pub(super) gaps: Vec<sigmf::Gap>,
}

/// The bytes of a header's field.
fn field<const N: usize>(body: &[u8], at: usize) -> Option<[u8; N]> {
    body.get(at..)?.first_chunk().copied()
}

/// The instant of a date in UTC. Dates before 1970 are placeholders, and give `None`.
fn utc(date: jiff::civil::DateTime) -> Option<Timestamp> {
    let nanos = jiff::tz::Offset::UTC
        .to_timestamp(date)
        .ok()?
        .as_nanosecond();
    let nanos = i64::try_from(nanos).ok().filter(|&nanos| nanos >= 0)?;
    Some(Timestamp::from_unix_nanos(nanos))
}
