//! SDRangel's `.sdriq` header: 32 bytes, little-endian, that end with their CRC-32.

use super::{Header, SampleFormat, field};
use crate::time::Timestamp;

pub(in crate::input) const HEADER_BYTES: usize = 32;
/// SDRangel keeps 24-bit samples in the low bits of 32-bit words.
const FULL_SCALE_24: f32 = 1.0 / 256.0;
/// SDRangel wrote the date in seconds before version 6.16.2, and in milliseconds since.
const FIRST_MILLISECOND_DATE: i64 = 100_000_000_000;

/// The header that `head` starts with. It has no signature, so its CRC is the test.
pub(in crate::input) fn parse(head: &[u8]) -> Option<Header> {
    let word = |at| field(head, at).map(u32::from_le_bytes);
    let long = |at| field(head, at).map(i64::from_le_bytes);
    let mut crc = flate2::Crc::new();
    crc.update(head.get(..28)?);
    let (format, full_scale) = match word(20)? {
        _ if crc.sum() != word(28)? => return None,
        16 => (SampleFormat::Cs16, None),
        24 => (SampleFormat::Cs32, Some(FULL_SCALE_24)),
        _ => return None,
    };
    let nanos = match long(12)? {
        ..=0 => None,
        seconds @ ..FIRST_MILLISECOND_DATE => seconds.checked_mul(1_000_000_000),
        milliseconds => milliseconds.checked_mul(1_000_000),
    };
    Some(Header {
        format: Some(format),
        full_scale,
        rate_hz: Some(word(0)?.into()).filter(|&rate| rate > 0.0),
        centre_hz: Some(long(4)? as f64).filter(|&centre| centre > 0.0),
        start: nanos.map(Timestamp::from_unix_nanos),
        ..Header::default()
    })
}
