//! The formats that captures come in.

mod format;
pub(super) mod names;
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
    pub(super) rate_hz: Option<f64>,
    pub(super) centre_hz: Option<f64>,
    pub(super) start: Option<Timestamp>,
    /// What lies between the start of the data file and the first sample.
    pub(super) skip_bytes: u64,
    pub(super) gaps: Vec<sigmf::Gap>,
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
