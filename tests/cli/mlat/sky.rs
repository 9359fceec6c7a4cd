//! A helicopter without ADS-B that hovers among GPS-timed stations.

use serde_json::{Value, json};

pub(super) const ICAO: &str = "4840d6";
pub(super) const PLACE: (f64, f64) = (52.05, 4.1);
pub(super) const ALTITUDE_FT: u32 = 5000;
const SITES: [(f64, f64); 6] = [
    (51.8, 3.7),
    (52.3, 3.8),
    (52.25, 4.6),
    (51.75, 4.5),
    (52.0, 4.0),
    (52.1, 4.3),
];
pub(super) const PERIOD_S: f64 = 0.2;

pub(super) fn station(number: usize, input: &str) -> Value {
    let (name, (lat, lon)) = (format!("rx{number}"), SITES[number]);
    json!({"name": name, "lat": lat, "lon": lon, "height_m": 50, "clock": "gps", "input": input})
}

/// Transmission number `turn` from second `start_s` of the day, and when it reaches a station.
pub(super) fn arrival(station: usize, start_s: f64, turn: u32) -> (Vec<u8>, f64) {
    let address = u32::from_str_radix(ICAO, 16).unwrap();
    let steps = (ALTITUDE_FT + 1000) / 25;
    let (head, overlay) = match turn % 5 {
        0 => (0x5D << 24 | address, 0),
        _ => (
            4 << 27 | steps >> 5 << 7 | (steps & 16) << 1 | 16 | steps & 15,
            address,
        ),
    };
    let shift = |parity: u32, bit: u32| {
        (parity << 1 & 0xFF_FFFF) ^ (0xFF_F409 * (parity >> 23 ^ head >> bit & 1))
    };
    let parity = (0..32).rev().fold(0, shift) ^ overlay;

    let (from, to) = (
        ecef(PLACE, f64::from(ALTITUDE_FT) * 0.3048),
        ecef(SITES[station], 50.0),
    );
    let distance_m = (0..3)
        .map(|axis| (from[axis] - to[axis]).powi(2))
        .sum::<f64>()
        .sqrt();
    let frame = [&head.to_be_bytes(), &parity.to_be_bytes()[1..]].concat();
    (
        frame,
        start_s + f64::from(turn) * PERIOD_S + distance_m * 1.0003 / 299_792_458.0,
    )
}

/// The same as a Beast record.
pub(super) fn record(station: usize, start_s: f64, turn: u32) -> Vec<u8> {
    let (frame, arrival_s) = arrival(station, start_s, turn);
    let end_s = arrival_s + 64e-6;
    let stamp = (end_s as u64 % 86_400) << 30 | (end_s.fract() * 1e9) as u64;
    let body = [&stamp.to_be_bytes()[2..], &[0x60], &frame];
    let escaped = body
        .concat()
        .into_iter()
        .flat_map(|byte| vec![byte; 1 + usize::from(byte == 0x1A)]);
    [0x1A, b'2'].into_iter().chain(escaped).collect()
}

fn ecef((lat, lon): (f64, f64), height_m: f64) -> [f64; 3] {
    let (lat, lon, flattening) = (lat.to_radians(), lon.to_radians(), 0.006_694_379_990_14);
    let normal = 6_378_137.0 / (1.0 - flattening * lat.sin().powi(2)).sqrt();
    let from_axis = (normal + height_m) * lat.cos();
    let z = (normal * (1.0 - flattening) + height_m) * lat.sin();
    [from_axis * lon.cos(), from_axis * lon.sin(), z]
}

/// Bytes that look like Beast in places, and are not.
pub(super) fn rubbish(seed: u64, length: usize) -> Vec<u8> {
    let next = |state: &u64| {
        Some(
            state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1),
        )
    };
    let mut bytes: Vec<u8> = std::iter::successors(Some(seed), next)
        .map(|state| (state >> 56) as u8)
        .take(length)
        .collect();
    for record in bytes.chunks_exact_mut(40) {
        record[..2].copy_from_slice(b"\x1A2");
    }
    bytes
}

#[track_caller]
pub(super) fn assert_is_the_helicopter(fix: &Value) {
    let off = |key: &str, truth: f64| (fix[key].as_f64().unwrap() - truth).abs();
    assert!(
        off("lat", PLACE.0) < 5e-5 && off("lon", PLACE.1) < 5e-5,
        "{fix}"
    );
    assert!(fix["icao"] == ICAO && fix["source"] == "mlat", "{fix}");
    assert!(
        fix["altitude_ft"] == ALTITUDE_FT && fix["stations"] == 4,
        "{fix}"
    );
    assert!(fix["error_m"].as_f64().unwrap() > 0.0, "{fix}");
}
