//! Numbers as text, eight digits at a time in one 64-bit word.
//!
//! A line holds a dozen numbers whose lengths the CPU cannot predict, so these have no loops over
//! digits and no copies of varying length.

const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);
const EIGHT_DIGITS: u64 = 100_000_000;

/// Writes `units` of ten to the minus `places`, without trailing zeros. `places` is at most 7.
#[inline(always)]
pub(super) fn write_decimal(out: &mut Vec<u8>, units: i64, places: u32) {
    if units < 0 {
        out.push(b'-');
    }
    let (size, one) = (units.unsigned_abs(), 10_u64.pow(places));
    write_whole(out, size / one);
    if places > 0 {
        write_fraction(out, size % one * 10_u64.pow(7 - places));
    }
}

#[inline(always)]
fn write_whole(out: &mut Vec<u8>, value: u64) {
    match value {
        0..10 => out.push(b'0' + value as u8),
        10..EIGHT_DIGITS => write_up_to_eight(out, value),
        EIGHT_DIGITS.. => write_more_than_eight(out, value),
    }
}

#[inline(never)]
fn write_up_to_eight(out: &mut Vec<u8>, value: u64) {
    let digits = decimal_digits(value);
    let zeros = digits.trailing_zeros() / 8;
    write_bytes(out, (digits | ZEROS) >> (8 * zeros), 8 - zeros);
}

#[inline(never)]
fn write_more_than_eight(out: &mut Vec<u8>, value: u64) {
    write_whole(out, value / EIGHT_DIGITS);
    write_bytes(out, decimal_digits(value % EIGHT_DIGITS) | ZEROS, 8);
}

/// Writes the point and seven places, less their trailing zeros. For zero, that is nothing.
fn write_fraction(out: &mut Vec<u8>, ten_millionths: u64) {
    let digits = decimal_digits(ten_millionths);
    let text = (digits | ZEROS) ^ u64::from(b'0' ^ b'.');
    write_bytes(out, text, 8 - digits.leading_zeros() / 8);
}

/// The eight digits of a number below 10⁸, one in each byte, with the first in the lowest.
#[inline(always)]
fn decimal_digits(value: u64) -> u64 {
    // Each step divides all the parts at once, by multiplying with a reciprocal, and halves them.
    let fours = (value / 10_000) | (value % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007F_0000_007F;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = ((twos * 103) >> 10) & 0x000F_000F_000F_000F;
    tens | (twos - 10 * tens) << 8
}

/// Writes the lowest `count` bytes of `word`.
#[inline(always)]
fn write_bytes(out: &mut Vec<u8>, word: u64, count: u32) {
    let end = out.len() + count as usize;
    out.extend_from_slice(&word.to_le_bytes());
    out.truncate(end);
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn decimals_agree_with_the_standard_library() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let round = (0..19).flat_map(|power| [-1, 0, 1].map(|step| 10_i64.pow(power) + step));
        let any = (0..20_000).map(|index| random.random::<i64>() >> (index % 64));
        for units in round.chain(any).chain([i64::MIN, i64::MAX]) {
            for places in 0..=7 {
                let mut out = Vec::new();
                write_decimal(&mut out, units, places);
                let (size, one) = (units.unsigned_abs(), 10_u64.pow(places));
                let (sign, width) = (if units < 0 { "-" } else { "" }, places as usize);
                let text = format!("{sign}{}.{:0width$}", size / one, size % one);
                let expected = text.trim_end_matches('0').trim_end_matches('.');
                assert_eq!(str::from_utf8(&out), Ok(expected));
            }
        }
    }
}
