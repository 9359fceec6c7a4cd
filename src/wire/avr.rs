//! AVR: a frame in hex on a line, after `*`, or after `@` and twelve digits of clock.
//!
//! Logs hold it in many variants and beside other text, so `input::frames` reads it with those.

use crate::text::write_hex;

/// What dump1090 sends on a link that has been silent.
pub(crate) const HEARTBEAT: &[u8] = b"*0000;\n";

/// Appends the line of a Mode S frame or of the two bytes of a Mode A/C reply.
pub(crate) fn write(clock: Option<u64>, payload: &[u8], out: &mut Vec<u8>) {
    match clock {
        Some(clock) => {
            out.push(b'@');
            write_hex(&clock.to_be_bytes()[2..], out);
        }
        None => out.push(b'*'),
    }
    write_hex(payload, out);
    out.extend(b";\n");
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_character_says_whether_a_clock_follows() {
        let mut out = Vec::new();
        write(
            Some(0x7_0000_001A_0102),
            b"\x5D\x4D\x1A\x23\xAB\xCD\xEF",
            &mut out,
        );
        write(None, &[0x77, 0], &mut out);
        assert_eq!(out, b"@0000001A01025D4D1A23ABCDEF;\n*7700;\n");
    }
}
