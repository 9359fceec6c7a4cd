//! A flat JSON object, written straight into a buffer: serde would take most of a frame's time.

use crate::time::Timestamp;

/// One line under construction. A key whose value is None is left out.
///
/// Text is not escaped, being fixed names, digits or a callsign, unless it goes through `escaped`.
/// Inlining makes each key a copy of known length, which needs no call.
pub(super) struct Object<'a> {
    out: &'a mut Vec<u8>,
    opening: u8,
}

/// Decimal places, which keep each value to well within its step on the air and in ASTERIX.
pub(super) const COORDINATE: u32 = 7;
pub(super) const FINE: u32 = 3;
pub(super) const COARSE: u32 = 1;

const UPPER_HEX: &[u8; 16] = b"0123456789ABCDEF";
const LOWER_HEX: &[u8; 16] = b"0123456789abcdef";

impl Object<'_> {
    /// Appends the line that `fill` makes.
    #[inline(always)]
    pub(super) fn line(out: &mut Vec<u8>, fill: impl FnOnce(&mut Object<'_>)) {
        fill(&mut Object { out, opening: b'{' });
        out.extend_from_slice(b"}\n");
    }

    #[inline(always)]
    fn key(&mut self, key: &'static str) {
        self.out.extend_from_slice(&[self.opening, b'"']);
        self.out.extend_from_slice(key.as_bytes());
        self.out.extend_from_slice(b"\":");
        self.opening = b',';
    }

    #[inline(always)]
    fn quoted(&mut self, key: &'static str, write: impl FnOnce(&mut Vec<u8>)) {
        self.key(key);
        self.out.push(b'"');
        write(self.out);
        self.out.push(b'"');
    }

    #[inline(always)]
    pub(super) fn text(&mut self, key: &'static str, text: Option<impl AsRef<[u8]>>) {
        if let Some(text) = text {
            self.quoted(key, |out| out.extend_from_slice(text.as_ref()));
        }
    }

    /// Text that may hold any character.
    pub(super) fn escaped(&mut self, key: &'static str, text: Option<&str>) {
        if let Some(text) = text {
            self.key(key);
            serde_json::to_writer(&mut *self.out, text).expect("a vector takes any bytes");
        }
    }

    /// Words with a space between them, if there are any.
    pub(super) fn words(&mut self, key: &'static str, mut words: impl Iterator<Item: AsRef<[u8]>>) {
        if let Some(first) = words.next() {
            self.quoted(key, |out| {
                out.extend_from_slice(first.as_ref());
                for word in words {
                    out.push(b' ');
                    out.extend_from_slice(word.as_ref());
                }
            });
        }
    }

    /// In upper case.
    pub(super) fn hex(&mut self, key: &'static str, bytes: &[u8]) {
        self.quoted(key, |out| {
            for &byte in bytes {
                out.extend_from_slice(&hex_digits(byte));
            }
        });
    }

    /// Six lower-case hex digits.
    #[inline(always)]
    pub(super) fn address(&mut self, key: &'static str, value: u32) {
        let digits = [20, 16, 12, 8, 4, 0].map(|shift| LOWER_HEX[(value >> shift & 0xF) as usize]);
        self.text(key, Some(digits));
    }

    #[inline(always)]
    pub(super) fn flag(&mut self, key: &'static str, flag: impl Into<Option<bool>>) {
        if let Some(flag) = flag.into() {
            self.key(key);
            self.out
                .extend_from_slice(if flag { b"true" } else { b"false" });
        }
    }

    #[inline(always)]
    pub(super) fn integer(&mut self, key: &'static str, value: Option<impl itoa::Integer>) {
        if let Some(value) = value {
            self.key(key);
            self.out
                .extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
        }
    }

    /// Rounded to `places`, without trailing zeros. JSON has no infinity and no NaN.
    #[inline(always)]
    pub(super) fn number(&mut self, key: &'static str, value: Option<impl Into<f64>>, places: u32) {
        if let Some(value) = value.map(Into::into).filter(|value| value.is_finite()) {
            self.key(key);
            let scaled = value * f64::from(10_u32.pow(places));
            write_decimal(self.out, (scaled + 0.5_f64.copysign(scaled)) as i64, places);
        }
    }

    /// Unix seconds, to the microsecond.
    pub(super) fn time(&mut self, time: Timestamp) {
        self.key("time");
        write_decimal(
            self.out,
            time.unix_nanos().saturating_add(500).div_euclid(1000),
            6,
        );
    }
}

/// Writes `units` of ten to the minus `places`.
fn write_decimal(out: &mut Vec<u8>, units: i64, places: u32) {
    if units < 0 {
        out.push(b'-');
    }
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(units.unsigned_abs()).as_bytes();
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(places as usize));
    out.extend_from_slice(if whole.is_empty() { b"0" } else { whole });
    if let Some(last) = fraction.iter().rposition(|&digit| digit != b'0') {
        out.push(b'.');
        out.resize(out.len() + places as usize - fraction.len(), b'0');
        out.extend_from_slice(&fraction[..=last]);
    }
}

pub(super) fn hex_digits(byte: u8) -> [u8; 2] {
    [byte >> 4, byte & 0xF].map(|digit| UPPER_HEX[usize::from(digit)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_rounded_and_short() {
        let cases = [
            (0.0, "0"),
            (-0.0004, "0"),
            (-0.0056, "-0.006"),
            (1.05, "1.05"),
            (9.9996, "10"),
            (120.0, "120"),
        ];
        for (value, text) in cases {
            let mut out = Vec::new();
            Object::line(&mut out, |object| {
                object.number("x", Some(value), FINE);
                object.number("y", Some(f64::NAN), FINE);
            });
            assert_eq!(
                String::from_utf8(out).unwrap(),
                format!("{{\"x\":{text}}}\n")
            );
        }
    }
}
