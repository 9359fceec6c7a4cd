//! Altitude codes (Annex 10 volume IV, 3.1.2.6.5.4).
//!
//! The 13 bits are C1 A1 C2 A2 C4 A4 M B1 Q B2 D2 B4 D4. Squitters leave out M.

const M_BIT: u32 = 1 << 6;
const Q_BIT: u32 = 1 << 4;
/// The places of D2 D4 A1 A2 A4 B1 B2 B4, a Gray code in steps of 500 ft.
const FIVE_HUNDREDS: [u32; 8] = [2, 0, 11, 9, 7, 5, 3, 1];
/// The places of C1 C2 C4.
const HUNDREDS: [u32; 3] = [12, 10, 8];
/// The five patterns of C1 C2 C4, in the order in which they count 100 ft.
const HUNDREDS_CYCLE: [u32; 5] = [0b001, 0b011, 0b010, 0b110, 0b100];
const GILLHAM_FLOOR_FT: i32 = -1200;
const GILLHAM_CEILING_FT: i32 = 126_700;
const BINARY_FLOOR_FT: i32 = -1000;
const BINARY_CEILING_FT: i32 = 50_175;

/// Whether the 13 bits count in steps of 25 ft.
pub(super) fn is_fine(code: u32) -> bool {
    code & (M_BIT | Q_BIT) == Q_BIT
}

/// Feet, from the 13 bits of a reply.
pub(super) fn decode_13(code: u32) -> Option<i32> {
    if code & M_BIT != 0 {
        // The standard reserves these codes for metres, and has never assigned them.
        None
    } else if code & Q_BIT != 0 {
        let steps = code >> 7 << 5 | code >> 1 & 0x10 | code & 0xF;
        Some(25 * steps as i32 + BINARY_FLOOR_FT)
    } else {
        decode_gillham(code)
    }
}

/// Feet, from the 12 bits of a squitter.
pub(super) fn decode_12(code: u32) -> Option<i32> {
    decode_13(code >> 6 << 7 | code & 0x3F)
}

/// Feet, from a Mode C code in the order of the 13 bits.
pub(super) fn decode_gillham(code: u32) -> Option<i32> {
    let gray = gather(code, &FIVE_HUNDREDS);
    let coarse = [1, 2, 4].iter().fold(gray, |n, shift| n ^ n >> shift);
    let hundreds = gather(code, &HUNDREDS);
    let place = HUNDREDS_CYCLE.iter().position(|&c| c == hundreds)? as u32;
    let fine = if coarse % 2 == 1 { 4 - place } else { place };
    Some((500 * coarse + 100 * fine) as i32 + GILLHAM_FLOOR_FT)
}

/// In steps of 25 ft where they reach, else in Gillham code.
pub(super) fn encode_13(feet: i32) -> u32 {
    if (BINARY_FLOOR_FT..=BINARY_CEILING_FT).contains(&feet) {
        let steps = (feet - BINARY_FLOOR_FT + 12) as u32 / 25;
        return steps >> 5 << 7 | (steps & 0x10) << 1 | Q_BIT | steps & 0xF;
    }
    encode_gillham(feet)
}

pub(super) fn encode_12(feet: i32) -> u32 {
    let code = encode_13(feet);
    code >> 7 << 6 | code & 0x3F
}

pub(super) fn encode_gillham(feet: i32) -> u32 {
    let above_floor = feet.clamp(GILLHAM_FLOOR_FT, GILLHAM_CEILING_FT) - GILLHAM_FLOOR_FT;
    let hundreds = (above_floor + 50) as u32 / 100;
    let (coarse, fine) = (hundreds / 5, hundreds % 5);
    let place = if coarse % 2 == 1 { 4 - fine } else { fine };
    scatter(coarse ^ coarse >> 1, &FIVE_HUNDREDS)
        | scatter(HUNDREDS_CYCLE[place as usize], &HUNDREDS)
}

/// The bits of `code` at `places`, the first place being the most significant.
pub(super) fn gather(code: u32, places: &[u32]) -> u32 {
    places.iter().fold(0, |n, place| n << 1 | code >> place & 1)
}

/// The reverse of [`gather`].
pub(super) fn scatter(value: u32, places: &[u32]) -> u32 {
    let from_lowest = places.iter().rev().enumerate();
    from_lowest.fold(0, |code, (bit, place)| code | (value >> bit & 1) << place)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_step_survives_encoding() {
        for feet in (BINARY_FLOOR_FT..=BINARY_CEILING_FT).step_by(25) {
            assert_eq!(decode_13(encode_13(feet)), Some(feet));
            assert_eq!(decode_12(encode_12(feet)), Some(feet));
        }
        assert_eq!(decode_12(encode_12(60_040)), Some(60_000));
    }

    #[test]
    fn gillham_steps_differ_in_one_bit() {
        for feet in (GILLHAM_FLOOR_FT..GILLHAM_CEILING_FT).step_by(100) {
            let code = encode_gillham(feet);
            assert_eq!(decode_13(code), Some(feet));
            assert_eq!((code ^ encode_gillham(feet + 100)).count_ones(), 1);
        }
    }

    #[test]
    fn zero_and_illegal_codes_are_no_altitude() {
        assert_eq!(decode_13(0), None);
        assert_eq!(decode_13(encode_13(9000) | M_BIT), None);
        assert_eq!(decode_13(scatter(0b111, &HUNDREDS)), None);
        assert_eq!(decode_13(scatter(0b101, &HUNDREDS)), None);
    }
}
