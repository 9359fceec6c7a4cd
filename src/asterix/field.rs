//! A field's bits to its value, and back.

use super::Value;
use super::layout::{Content, Field, Scale};

const CHARACTER_BITS: u32 = 6;
const CHARACTER_MASK: u8 = (1 << CHARACTER_BITS) - 1;

impl Field {
    /// `None` for spare bits.
    pub(super) fn decode(self, raw: u64) -> Option<Value> {
        let digits = |bits_each| (self.bits / bits_each) as usize;
        Some(match self.content {
            Content::Spare => return None,
            Content::Code => Value::Code(raw),
            Content::Hex => Value::Text(format!("{raw:00$x}", digits(4))),
            Content::Octal => Value::Text(format!("{raw:00$o}", digits(3))),
            Content::Characters => Value::Text(decode_characters(raw, self.bits)),
            Content::Quantity(scale) => Value::Number(scale.decode(raw, self.bits)),
        })
    }

    /// `None` if the value is not of this field's kind, or is a code that does not fit.
    pub(super) fn encode(self, value: &Value) -> Option<u64> {
        let raw = match (self.content, value) {
            (Content::Code | Content::Hex, Value::Code(code)) => *code,
            (Content::Hex, Value::Text(text)) => u64::from_str_radix(text, 16).ok()?,
            (Content::Octal, Value::Text(text)) => u64::from_str_radix(text, 8).ok()?,
            (Content::Characters, Value::Text(text)) => encode_characters(text, self.bits)?,
            (Content::Quantity(scale), _) => scale.encode(value.as_f64()?, self.bits)?,
            _ => return None,
        };
        (raw.unbounded_shr(self.bits) == 0).then_some(raw)
    }
}

impl Scale {
    fn decode(self, raw: u64, bits: u32) -> f64 {
        let negative = self.signed && raw >> (bits - 1) == 1;
        let steps = raw as i64 - if negative { 1 << bits } else { 0 };
        let (numerator, denominator) = (f64::from(self.step.0), f64::from(self.step.1));
        (steps as f64 * numerator + self.origin * denominator) / denominator
    }

    fn encode(self, number: f64, bits: u32) -> Option<u64> {
        if number.is_nan() {
            return None;
        }
        let in_steps =
            |x: f64| (x * f64::from(self.step.1) / f64::from(self.step.0)).round() as i64;
        let lowest = |count: i64| if self.signed { -count / 2 } else { 0 };
        let steps = in_steps(number - self.origin);
        // Wrapping follows rounding, so that neither 360 degrees nor 24:00 is ever sent.
        let steps = match self.period.map(in_steps) {
            Some(count) => steps.saturating_sub(lowest(count)).rem_euclid(count) + lowest(count),
            None => steps.clamp(lowest(1 << bits), lowest(1 << bits) + (1 << bits) - 1),
        };
        Some(steps as u64 & ((1 << bits) - 1))
    }
}

/// The characters are the low six bits of ASCII. Padding, by spaces or by zeros, is dropped.
fn decode_characters(raw: u64, bits: u32) -> String {
    let mut text: String = (0..bits / CHARACTER_BITS)
        .rev()
        .map(|place| (raw >> (place * CHARACTER_BITS)) as u8 & CHARACTER_MASK)
        .map(|code| char::from(if code < b' ' { code + b'@' } else { code }))
        .collect();
    text.truncate(text.trim_end_matches([' ', '@']).len());
    text
}

fn encode_characters(text: &str, bits: u32) -> Option<u64> {
    let padding = ((bits / CHARACTER_BITS) as usize).checked_sub(text.len())?;
    let mut padded = text.bytes().chain(std::iter::repeat_n(b' ', padding));
    padded.try_fold(0, |raw, byte| {
        let known = (b' '..=b'_').contains(&byte);
        known.then(|| raw << CHARACTER_BITS | u64::from(byte & CHARACTER_MASK))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::asterix::layout::*;

    fn raw(field: Field, number: f64) -> u64 {
        field.encode(&Value::Number(number)).unwrap()
    }

    #[test]
    fn quantities_round_to_the_nearest_step() {
        let level = signed("", 16, (1, 4));
        assert_eq!(raw(level, 350.13), 1401);
        assert_eq!(raw(level, -0.13), 0xffff);
        assert_eq!(level.decode(0xffd8), Some(Value::Number(-10.0)));
        let pressure = above(800.0, "", 12, (1, 10));
        assert_eq!(pressure.decode(2132), Some(Value::Number(1013.2)));
    }

    #[test]
    fn quantities_saturate() {
        assert_eq!(raw(signed("", 8, (1, 1)), 1e30), 0x7f);
        assert_eq!(raw(signed("", 8, (1, 1)), f64::NEG_INFINITY), 0x80);
        assert_eq!(raw(unsigned("", 8, (1, 10)), 60.0), 0xff);
        assert_eq!(raw(unsigned("", 8, (1, 10)), -1.0), 0);
    }

    #[test]
    fn times_angles_and_longitudes_wrap_after_rounding() {
        assert_eq!(raw(TIME_OF_DAY, 86_399.999), 0);
        assert_eq!(raw(TIME_OF_DAY, 86_399.995), 86_400 * 128 - 1);
        assert_eq!(raw(angle("", 16), 359.999), 0);
        assert_eq!(raw(angle("", 16), -90.0), 0xc000);
        assert_eq!(raw(longitude(32, 30), 179.999_999_99), 0xc000_0000);
        assert_eq!(raw(longitude(24, 23), 180.0), 0x80_0000);
    }

    #[test]
    fn a_callsign_is_padded_and_trimmed() {
        let callsign = Value::Text("KLM1023".into());
        assert_eq!(characters("").encode(&callsign), Some(0x2cc3_71c3_2ce0));
        assert_eq!(characters("").decode(0x2cc3_71c3_2ce0), Some(callsign));
    }

    #[test]
    fn what_does_not_fit_is_refused() {
        let text = |text: &str| Value::Text(text.into());
        assert_eq!(code("", 3).encode(&Value::Code(8)), None);
        assert_eq!(octal("").encode(&text("7800")), None);
        assert_eq!(characters("").encode(&text("NINECHARS")), None);
        assert_eq!(characters("").encode(&text("lower")), None);
        assert_eq!(angle("", 7).encode(&Value::Number(f64::NAN)), None);
    }
}
