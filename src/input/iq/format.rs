//! The ways to store a sample as bytes.

use std::fmt;

use fearless_simd::{Level, Simd, dispatch};
use fearless_simd_macros::simd;
use num_complex::Complex32;

/// The middle of an unsigned 8-bit converter's range lies between two of its codes.
const CU8_CENTRE: f32 = 127.5;
const FULL_SCALE_8: f32 = 128.0;
const FULL_SCALE_16: f32 = 32_768.0;
const FULL_SCALE_32: f32 = 2_147_483_648.0;

/// I then Q, each unsigned (`u`), signed (`s`) or floating (`f`), little-endian.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SampleFormat {
    Cu8,
    Cs8,
    Cu16,
    Cs16,
    Cs24,
    Cu32,
    Cs32,
    Cf32,
    Cf64,
}

impl SampleFormat {
    /// The size of one sample, I and Q together.
    pub(crate) fn bytes(self) -> usize {
        match self {
            Self::Cu8 | Self::Cs8 => 2,
            Self::Cu16 | Self::Cs16 => 4,
            Self::Cs24 => 6,
            Self::Cu32 | Self::Cs32 | Self::Cf32 => 8,
            Self::Cf64 => 16,
        }
    }

    /// Appends the whole samples in `bytes`, full scale being 1.
    pub(crate) fn decode(self, bytes: &[u8], samples: &mut Vec<Complex32>) {
        match self {
            Self::Cu8 => decode(bytes, samples, |[byte]| {
                (f32::from(byte) - CU8_CENTRE) / FULL_SCALE_8
            }),
            Self::Cs8 => decode(bytes, samples, |[byte]| {
                f32::from(byte.cast_signed()) / FULL_SCALE_8
            }),
            Self::Cu16 => decode(bytes, samples, |word| {
                f32::from(u16::from_le_bytes(word)) / FULL_SCALE_16 - 1.0
            }),
            Self::Cs16 => decode(bytes, samples, |word| {
                f32::from(i16::from_le_bytes(word)) / FULL_SCALE_16
            }),
            Self::Cs24 => decode(bytes, samples, |[low, middle, high]| {
                i32::from_le_bytes([0, low, middle, high]) as f32 / FULL_SCALE_32
            }),
            Self::Cu32 => decode(bytes, samples, |word| {
                (u32::from_le_bytes(word) ^ 1 << 31).cast_signed() as f32 / FULL_SCALE_32
            }),
            Self::Cs32 => decode(bytes, samples, |word| {
                i32::from_le_bytes(word) as f32 / FULL_SCALE_32
            }),
            Self::Cf32 => decode(bytes, samples, f32::from_le_bytes),
            Self::Cf64 => decode(bytes, samples, |word| f64::from_le_bytes(word) as f32),
        }
    }

    /// Appends the bytes of `samples`. Integers are rounded, and clip at full scale.
    pub(crate) fn encode(self, samples: &[Complex32], bytes: &mut Vec<u8>) {
        let word16 = |value: f32| (value * FULL_SCALE_16).round() as i16;
        let word32 = |value: f32| (value * FULL_SCALE_32).round() as i32;
        match self {
            Self::Cu8 => encode(samples, bytes, |value| {
                [(value * FULL_SCALE_8 + (CU8_CENTRE + 0.5)) as u8]
            }),
            Self::Cs8 => encode(samples, bytes, |value| {
                ((value * FULL_SCALE_8).round() as i8).to_le_bytes()
            }),
            Self::Cu16 => encode(samples, bytes, |value| {
                (word16(value) ^ i16::MIN).to_le_bytes()
            }),
            Self::Cs16 => encode(samples, bytes, |value| word16(value).to_le_bytes()),
            Self::Cs24 => encode(samples, bytes, |value| {
                let [_, top @ ..] = word32(value).saturating_add(128).to_le_bytes();
                top
            }),
            Self::Cu32 => encode(samples, bytes, |value| {
                (word32(value) ^ i32::MIN).to_le_bytes()
            }),
            Self::Cs32 => encode(samples, bytes, |value| word32(value).to_le_bytes()),
            Self::Cf32 => encode(samples, bytes, f32::to_le_bytes),
            Self::Cf64 => encode(samples, bytes, |value| f64::from(value).to_le_bytes()),
        }
    }
}

fn decode<const N: usize>(
    bytes: &[u8],
    samples: &mut Vec<Complex32>,
    value: impl Fn([u8; N]) -> f32,
) {
    let start = samples.len();
    samples.resize(start + bytes.len() / (2 * N), Complex32::ZERO);
    let values = bytemuck::cast_slice_mut(&mut samples[start..]);
    dispatch!(Level::new(), simd => convert(simd, bytes.as_chunks().0, values, &value));
}

fn encode<const N: usize>(
    samples: &[Complex32],
    bytes: &mut Vec<u8>,
    word: impl Fn(f32) -> [u8; N],
) {
    let start = bytes.len();
    bytes.resize(start + 2 * N * samples.len(), 0);
    let (words, _) = bytes[start..].as_chunks_mut();
    dispatch!(Level::new(), simd => convert(simd, bytemuck::cast_slice(samples), words, &word));
}

/// I and Q are treated alike, since a loop over pairs of them vectorises badly.
#[simd]
fn convert<S: Simd, A: Copy, B, F: Fn(A) -> B>(_simd: S, from: &[A], to: &mut [B], map: &F) {
    for (to, &from) in to.iter_mut().zip(from) {
        *to = map(from);
    }
}

impl fmt::Display for SampleFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

#[cfg(test)]
mod tests {
    use super::SampleFormat::*;
    use super::*;

    /// Half of full scale in I, and the lowest value in Q.
    const EXAMPLES: [(SampleFormat, &[u8]); 8] = [
        (Cs8, &[0x40, 0x80]),
        (Cu16, &[0, 0xC0, 0, 0]),
        (Cs16, &[0, 0x40, 0, 0x80]),
        (Cs24, &[0, 0, 0x40, 0, 0, 0x80]),
        (Cu32, &[0, 0, 0, 0xC0, 0, 0, 0, 0]),
        (Cs32, &[0, 0, 0, 0x40, 0, 0, 0, 0x80]),
        (Cf32, &[0, 0, 0, 0x3F, 0, 0, 0x80, 0xBF]),
        (
            Cf64,
            &[0, 0, 0, 0, 0, 0, 0xE0, 0x3F, 0, 0, 0, 0, 0, 0, 0xF0, 0xBF],
        ),
    ];

    #[test]
    fn known_bytes_give_known_samples_and_back() {
        for (format, bytes) in EXAMPLES {
            let (mut samples, mut written) = (Vec::new(), Vec::new());
            format.decode(bytes, &mut samples);
            assert_eq!(samples, [Complex32::new(0.5, -1.0)], "{format}");
            format.encode(&samples, &mut written);
            assert_eq!(written, bytes, "{format}");
            assert_eq!(format.bytes(), bytes.len());
        }
    }

    #[test]
    fn cu8_is_symmetric_and_every_code_survives() {
        let codes: Vec<u8> = (0..=255).collect();
        let (mut samples, mut written) = (Vec::new(), Vec::new());
        Cu8.decode(&codes, &mut samples);
        assert_eq!(samples[0].re, -samples[127].im);
        Cu8.encode(&samples, &mut written);
        assert_eq!(written, codes);
    }

    #[test]
    fn integers_clip_and_do_not_wrap() {
        let mut bytes = Vec::new();
        for format in [Cu8, Cs8, Cs16] {
            format.encode(&[Complex32::new(3.0, -3.0)], &mut bytes);
        }
        assert_eq!(bytes, [255, 0, 0x7F, 0x80, 0xFF, 0x7F, 0, 0x80]);
    }
}
