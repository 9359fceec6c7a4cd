//! The full scale of floating-point samples, which programs do not always bring to 1.

use std::io::Read;

use crate::input::BLOCK_SAMPLES;
use crate::input::iq::SampleFormat;

/// So many values must reach a level for it to count, so that a glitch sets no scale.
const PEAK_VALUES: u32 = 16;
/// Peaks in this range, as powers of two, are those of a capture scaled to 1. Filters overshoot,
/// and nothing that a 16-bit converter gives is fainter.
const UNIT_PEAKS: std::ops::RangeInclusive<i32> = -16..=1;
/// The full scales of converters of 8, 12, 16, 24 and 32 bits, as powers of two.
const CONVERTERS: [i32; 5] = [7, 11, 15, 23, 31];
/// The peak may be that of noise, so a scale must leave room for frames 18 dB above it.
const HEADROOM: i32 = 3;

/// The value that stands for full scale in the first `samples`, if that is not 1.
pub(super) fn find(reader: impl Read, format: SampleFormat, samples: usize) -> Option<f32> {
    if !matches!(format, SampleFormat::Cf32 | SampleFormat::Cf64) {
        return None;
    }
    let mut reader = reader.take((samples * format.bytes()) as u64);
    let mut by_exponent = [0_u32; 256];
    let (mut bytes, mut block) = (Vec::new(), Vec::new());
    let block_bytes = BLOCK_SAMPLES * format.bytes();
    loop {
        // What came before an error still counts, and the real reading will report the error.
        let outcome = (reader.by_ref().take(block_bytes as u64)).read_to_end(&mut bytes);
        format.decode(&bytes, &mut block);
        for value in block.drain(..).flat_map(|sample| [sample.re, sample.im]) {
            by_exponent[usize::from((value.to_bits() >> 23) as u8)] += u32::from(value.is_normal());
        }
        bytes.clear();
        if outcome.ok() != Some(block_bytes) {
            break;
        }
    }
    let mut above = 0;
    let exponent = by_exponent.iter().rposition(|count| {
        above += count;
        above >= PEAK_VALUES
    })?;
    // Values with the stored exponent e lie below 2^(e - 126).
    let peak = exponent as i32 - 126;
    let least = peak + HEADROOM;
    let converter = CONVERTERS
        .into_iter()
        .find(|&bits| peak > 0 && bits >= least);
    (!UNIT_PEAKS.contains(&peak)).then(|| 2_f32.powi(converter.unwrap_or(least).min(126)))
}
