//! Decoding and tracking: `adsbrx decode`, logs as input, and the `json` and `tracks` outputs.

mod arbitrary;
mod archive;
mod cases;
mod command;
mod logs;
mod recordings;
mod replay;
mod tracks;

use adsbrx::{Frame, Position};
use serde_json::Value;

/// Hex with its parity appended, and `overlay` laid on that.
fn sealed(data: &[u8], overlay: u32) -> String {
    let blank = Frame::from_bytes(&[data, &[0; 3]].concat()).unwrap();
    let parity = (blank.remainder() ^ overlay).to_be_bytes();
    Frame::from_bytes(&[data, &parity[1..]].concat())
        .unwrap()
        .to_string()
}

fn position(line: &Value) -> Option<Position> {
    Some(Position {
        lat: line["lat"].as_f64()?,
        lon: line["lon"].as_f64()?,
    })
}

/// Asserts the keys of `expected`. A number must agree to its last digit, and null means absent.
#[track_caller]
fn assert_has(line: &Value, expected: Value) {
    for (key, value) in expected.as_object().unwrap() {
        let agrees = match (value.as_f64(), line[key].as_f64()) {
            (Some(wanted), Some(found)) => {
                let places = value
                    .to_string()
                    .split_once('.')
                    .map_or(0, |(_, tail)| tail.len());
                (wanted - found).abs() <= 0.51 * 0.1_f64.powi(places as i32)
            }
            _ => line[key] == *value,
        };
        assert!(agrees, "{key} should be {value} in {line}");
    }
}
