//! Small captures, made without the product's own modulator and writers.

use std::io::Write;

pub(super) const FRAMES: [&str; 4] = [
    "8D4840D6202CC371C32CE0576098",
    "8D40621D58C382D690C8AC2863A7",
    "8D40621D58C386435CC412692AD6",
    "8D485020994409940838175B284F",
];
/// Frame `n` starts after `n + 1` of these, and the capture ends one after the last.
pub(super) const SPACING_S: f64 = 0.002;
pub(super) const LENGTH_S: f64 = 5.0 * SPACING_S;

/// I and Q in turn: [`FRAMES`] over faint noise.
pub(super) fn capture(rate_hz: f64) -> Vec<f32> {
    let mut values = noise(rate_hz, LENGTH_S);
    let per_chip = rate_hz / 2e6;
    for (index, hex) in FRAMES.iter().enumerate() {
        let word = u128::from_str_radix(hex, 16).unwrap();
        let data = (0..112).map(|bit| 17 + 2 * bit - (word >> (111 - bit) & 1));
        for chip in [0, 2, 7, 9].into_iter().chain(data) {
            let from = ((index + 1) as f64 * SPACING_S * rate_hz).round() + chip as f64 * per_chip;
            let to = from + per_chip;
            for sample in from as usize..to.ceil() as usize {
                let share = to.min(sample as f64 + 1.0) - from.max(sample as f64);
                values[2 * sample] += 0.4 * share as f32;
                values[2 * sample + 1] -= 0.3 * share as f32;
            }
        }
    }
    values
}

pub(super) fn noise(rate_hz: f64, seconds: f64) -> Vec<f32> {
    let mut state = 1u64;
    let next = |_| {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        let [_, _, _, _, bytes @ ..] = state.to_le_bytes();
        (bytes.map(f32::from).iter().sum::<f32>() - 510.0) * 1e-4
    };
    (0..2 * (rate_hz * seconds).round() as usize)
        .map(next)
        .collect()
}

pub(super) fn cu8(values: &[f32]) -> Vec<u8> {
    values.iter().map(|v| (v * 128.0 + 128.0) as u8).collect()
}

/// Little-endian signed integers of `bytes` bytes.
pub(super) fn signed(values: &[f32], bytes: usize) -> Vec<u8> {
    let word = |&value: &f32| ((value * 2f32.powi(31)) as i32).to_le_bytes();
    values
        .iter()
        .flat_map(|value| word(value).into_iter().skip(4 - bytes))
        .collect()
}

pub(super) fn cf32(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|v| v.to_le_bytes()).collect()
}

pub(super) fn chunk(id: &[u8], body: &[u8]) -> Vec<u8> {
    let padding = &[0][..body.len() % 2];
    [id, &(body.len() as u32).to_le_bytes(), body, padding].concat()
}

/// A WAV file with a chunk of odd length in its header. `tag` is 1 for PCM and 3 for floats.
pub(super) fn wav(rate_hz: u32, tag: u16, bits: u16, stated_length: u32, data: &[u8]) -> Vec<u8> {
    let format = [
        &tag.to_le_bytes()[..],
        &2u16.to_le_bytes(),
        &rate_hz.to_le_bytes(),
        &(rate_hz * u32::from(bits / 4)).to_le_bytes(),
        &(bits / 4).to_le_bytes(),
        &bits.to_le_bytes(),
    ];
    let chunks = [chunk(b"JUNK", b"odd"), chunk(b"fmt ", &format.concat())].concat();
    [
        b"RIFF\0\0\0\0WAVE",
        &chunks[..],
        b"data",
        &stated_length.to_le_bytes(),
        data,
    ]
    .concat()
}

/// Metadata for cs16 that starts at Unix time 1,000,000,000.
pub(super) fn sigmf_meta(rate_hz: f64) -> String {
    let global = serde_json::json!({"core:datatype": "ci16_le", "core:sample_rate": rate_hz});
    let capture =
        serde_json::json!({"core:sample_start": 0, "core:datetime": "2001-09-09T01:46:40Z"});
    serde_json::json!({"global": global, "captures": [capture]}).to_string()
}

pub(super) fn tar(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for &(name, content) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        archive.append_data(&mut header, name, content).unwrap();
    }
    archive.into_inner().unwrap()
}

pub(super) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub(super) fn zstd(bytes: &[u8]) -> Vec<u8> {
    zstd::encode_all(bytes, 1).unwrap()
}
