//! A flat JSON object, written straight into a buffer: serde would take most of a frame's time.

use super::digits::write_decimal;
use crate::text::{hex_digits, write_hex};
use crate::time::Timestamp;

/// One line under construction. A key whose value is None is left out.
///
/// Text is not escaped, being fixed names, digits or a callsign, unless it goes through `escaped`.
/// Inlining makes each key a copy of known length, which needs no call.
pub(super) struct Object<'a> {
    out: &'a mut Vec<u8>,
}

/// The longest key, with its comma, quotes and colon, and `false` after it.
const MAX_KEY_BYTES: usize = 48;

/// Decimal places, which keep each value to well within its step on the air and in ASTERIX.
pub(super) const COORDINATE: u32 = 7;
pub(super) const FINE: u32 = 3;
pub(super) const COARSE: u32 = 1;

impl Object<'_> {
    /// Appends the line that `fill` makes.
    #[inline(always)]
    pub(super) fn line(out: &mut Vec<u8>, fill: impl FnOnce(&mut Object<'_>)) {
        let start = out.len();
        fill(&mut Object { out });
        // Every key comes with a comma, and the first one's makes way.
        match out.get_mut(start) {
            Some(comma) => *comma = b'{',
            None => out.push(b'{'),
        }
        out.extend_from_slice(b"}\n");
    }

    /// Writes a key and the `start` of its value, in one copy.
    #[inline(always)]
    fn key_and(&mut self, key: &'static str, start: &[u8]) {
        let mut text = [b'"'; MAX_KEY_BYTES];
        let colon = key.len() + 3;
        let end = colon + 1 + start.len();
        (text[0], text[colon]) = (b',', b':');
        text[2..colon - 1].copy_from_slice(key.as_bytes());
        text[colon + 1..end].copy_from_slice(start);
        self.out.extend_from_slice(&text[..end]);
    }

    #[inline(always)]
    fn key(&mut self, key: &'static str) {
        self.key_and(key, b"");
    }

    #[inline(always)]
    fn quoted(&mut self, key: &'static str, write: impl FnOnce(&mut Vec<u8>)) {
        self.key_and(key, b"\"");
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
    #[inline(always)]
    pub(super) fn hex(&mut self, key: &'static str, bytes: &[u8]) {
        self.quoted(key, |out| write_hex(bytes, out));
    }

    /// Six lower-case hex digits.
    #[inline(always)]
    pub(super) fn address(&mut self, key: &'static str, value: u32) {
        let [_, bytes @ ..] = value.to_be_bytes();
        // This bit makes a letter lower case, and every digit has it.
        let pairs = bytes.map(|byte| hex_digits(byte).map(|digit| digit | 0x20));
        self.text(key, Some(pairs.as_flattened()));
    }

    #[inline(always)]
    pub(super) fn flag(&mut self, key: &'static str, flag: impl Into<Option<bool>>) {
        match flag.into() {
            Some(true) => self.key_and(key, b"true"),
            Some(false) => self.key_and(key, b"false"),
            None => {}
        }
    }

    #[inline(always)]
    pub(super) fn integer(&mut self, key: &'static str, value: Option<impl TryInto<i64>>) {
        if let Some(value) = value {
            self.key(key);
            write_decimal(self.out, value.try_into().unwrap_or(i64::MAX), 0);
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
