//! Registrations that follow from the address, in the States that assign addresses by a rule.
//!
//! Few States publish their rule, so these come from the pattern in the lists of real aircraft.
//! docs/aircraft.md says how often they are right.

use std::ops::RangeInclusive;

pub(super) fn by_rule(address: u32) -> Option<String> {
    match address {
        0x14_0000..=0x15_869F => Some(format!("RA-{:05}", address - 0x14_0000)),
        0x71_BA00..=0x71_BF99 => south_korea(address - 0x71_4800),
        0x71_C000..=0x71_C799 => south_korea(address - 0x71_4000),
        0x84_0000..=0x87_FFFF => japan(address - 0x84_0000),
        0xA0_0001..=0xAF_FFFF => united_states(address - 0xA0_0001),
        _ => SERIES
            .iter()
            .find_map(|series| three_letters(series, address)),
    }
}

/// Registrations that end in three letters, which are the digits of a number with A as 0: their
/// prefix, the address that AAA would have, the radix, and the first letters that the rule covers.
type Series = (&'static str, u32, u32, RangeInclusive<char>);

const ALL: RangeInclusive<char> = 'A'..='Z';
const SERIES: &[Series] = &[
    ("F-B", 0x38_0000, 32, ALL),
    ("F-G", 0x39_0000, 32, ALL),
    ("F-H", 0x39_8000, 32, ALL),
    ("F-O", 0x3A_0000, 32, ALL),
    ("D-A", 0x3B_D865, 26, 'P'..='Z'),
    ("D-B", 0x3B_F865, 26, 'P'..='Z'),
    ("D-A", 0x3C_4421, 32, 'A'..='O'),
    ("D-B", 0x3C_8421, 32, 'A'..='O'),
    ("D-C", 0x3C_C000, 26, ALL),
    ("D-E", 0x3D_04A8, 26, ALL),
    ("D-F", 0x3D_4950, 26, ALL),
    ("D-G", 0x3D_8DF8, 26, ALL),
    ("D-H", 0x3D_D2A0, 26, ALL),
    ("D-I", 0x3E_1748, 26, ALL),
    ("D-K", 0x3E_5BF0, 26, 'A'..='M'),
    ("D-K", 0x3E_9BF0, 26, 'O'..='Z'),
    ("OO-", 0x44_8421, 32, ALL),
    ("OY-", 0x45_8421, 32, ALL),
    ("OH-", 0x46_0000, 26, ALL),
    ("SX-", 0x46_8421, 32, ALL),
    ("CS-", 0x49_0421, 32, ALL),
    ("SE-", 0x4A_8421, 32, ALL),
    ("HB-", 0x4B_0000, 26, ALL),
    ("TC-", 0x4B_8421, 32, ALL),
    ("YU-", 0x4C_0000, 32, ALL),
    ("EP-", 0x73_0421, 32, ALL),
    ("9V-", 0x76_8421, 32, ALL),
    ("VH-", 0x7C_0000, 36, ALL),
    ("HS-", 0x88_0421, 32, ALL),
    ("C-F", 0xC0_0001, 26, ALL),
    ("C-G", 0xC0_44A9, 26, ALL),
    ("C-I", 0xC0_8951, 26, ALL),
    ("LV-", 0xE0_1041, 64, ALL),
];

fn three_letters((prefix, origin, radix, firsts): &Series, address: u32) -> Option<String> {
    let number = address.checked_sub(*origin)?;
    let letter = |digit: u32| ('A'..='Z').nth(digit as usize);
    let first = letter(number / radix / radix).filter(|first| firsts.contains(first))?;
    let (second, third) = (letter(number / radix % radix)?, letter(number % radix)?);
    Some(format!("{prefix}{first}{second}{third}"))
}

/// The four digits stand in the address as binary-coded decimal.
fn south_korea(digits: u32) -> Option<String> {
    let digits = format!("{digits:x}");
    (digits.parse::<u16>().is_ok()).then(|| format!("HL{digits}"))
}

/// The United States and Japan leave out I and O, which look like digits.
const LETTERS: &str = "ABCDEFGHJKLMNPQRSTUVWXYZ";
const LETTER_COUNT: u32 = LETTERS.len() as u32;

fn letter(index: u32) -> Option<char> {
    LETTERS.chars().nth(index as usize)
}

/// N-numbers are counted in dictionary order, with letters before digits. One has up to five
/// characters: a digit from 1 to 9, more digits, and then up to two letters.
fn united_states(mut rank: u32) -> Option<String> {
    /// How many N-numbers go on with a given letter or digit, when `room` more characters fit.
    fn with_letter(room: u32) -> u32 {
        if room > 0 { 1 + LETTER_COUNT } else { 1 }
    }
    fn with_digit(room: u32) -> u32 {
        let longer = |room| LETTER_COUNT * with_letter(room) + 10 * with_digit(room);
        1 + room.checked_sub(1).map_or(0, longer)
    }

    let mut text = format!("N{}", char::from_digit(1 + rank / with_digit(4), 10)?);
    rank %= with_digit(4);
    for room in (0..4).rev() {
        let Some(past) = rank.checked_sub(1) else {
            break;
        };
        let Some(past) = past.checked_sub(LETTER_COUNT * with_letter(room)) else {
            text.push(letter(past / with_letter(room))?);
            text.extend((past % with_letter(room)).checked_sub(1).and_then(letter));
            break;
        };
        text.push(char::from_digit(past / with_digit(room), 10)?);
        rank = past % with_digit(room);
    }
    Some(text)
}

/// JA and two digits are followed by a digit and any character, or else by two letters.
fn japan(rank: u32) -> Option<String> {
    const CHARACTERS: u32 = 10 + LETTER_COUNT;
    const PER_SECOND_DIGIT: u32 = 10 * CHARACTERS + LETTER_COUNT * LETTER_COUNT;
    /// The second character can also be a letter, in a part that follows no known rule.
    const PER_FIRST_DIGIT: u32 = 10 * PER_SECOND_DIGIT + LETTER_COUNT.pow(3);

    let digit = |value| char::from_digit(value, 10);
    let (first, rank) = (digit(rank / PER_FIRST_DIGIT)?, rank % PER_FIRST_DIGIT);
    let (second, rank) = (digit(rank / PER_SECOND_DIGIT)?, rank % PER_SECOND_DIGIT);
    let (third, fourth) = match rank.checked_sub(10 * CHARACTERS) {
        Some(rank) => (letter(rank / LETTER_COUNT)?, letter(rank % LETTER_COUNT)?),
        None => {
            let last = rank % CHARACTERS;
            let last = digit(last).or_else(|| letter(last - 10))?;
            (digit(rank / CHARACTERS)?, last)
        }
    };
    Some(format!("JA{first}{second}{third}{fourth}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn real_aircraft_get_their_registrations() {
        for (address, registration) in [
            (0xA0_0001, "N1"),
            (0xA4_3E7F, "N37263"),
            (0xA8_35AF, "N628TS"),
            (0xAD_F7C7, "N99999"),
            (0x39_B415, "F-HNAV"),
            (0x3C_6444, "D-AIBD"),
            (0x4B_1803, "HB-JCL"),
            (0x71_BD54, "HL7554"),
            (0x86_9232, "JA788A"),
            (0x14_0B3A, "RA-02874"),
        ] {
            assert_eq!(by_rule(address).as_deref(), Some(registration));
        }
    }

    #[test]
    fn addresses_between_the_series_get_none() {
        // The United States' military, a gap after F-HAZ, a Korean 7A00, and the Netherlands.
        for address in [0xAD_F7C8, 0x39_801A, 0x71_BA0A, 0x48_40D6, 0] {
            assert_eq!(by_rule(address), None, "{address:06x}");
        }
    }
}
