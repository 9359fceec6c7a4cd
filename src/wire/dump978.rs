//! UAT messages as dump978 writes them, one on each line.
//!
//! A line is `-` (from an aircraft) or `+` (from the ground), the payload in hex and `;`. Fields
//! such as `rs=2;rssi=-18.5;t=1700000000.123;` may follow: the bytes repaired, the level in dBFS and
//! the Unix time. A line that starts with `!` has only fields, which describe the sender.

use std::io::Write;

use crate::time::Timestamp;
use crate::uat::{Direction, Layout, UatReception};

/// The first line on a connection. Without `fecfix`, faup978 distrusts messages that needed much
/// repair, since early versions of dump978 did not check what their decoder returned.
pub(crate) const GREETING: &[u8] = concat!(
    "!fecfix=1;program=adsbrx;version=",
    env!("CARGO_PKG_VERSION"),
    ";\n"
)
.as_bytes();

fn mark(direction: Direction) -> char {
    match direction {
        Direction::Downlink => '-',
        Direction::Uplink => '+',
    }
}

/// Whether the line describes the sender, and so holds no message and no fault.
pub(crate) fn is_greeting(line: &str) -> bool {
    line.starts_with('!') && line.contains('=') && line.ends_with(';')
}

/// None unless the line, without spaces around it, is a whole message. Without a readable `t=` its
/// time is zero, and marked as estimated.
pub(crate) fn parse_line(line: &str) -> Option<UatReception> {
    let mut fields = line.strip_prefix(['-', '+'])?.split(';');
    let (pairs, odd) = fields.next()?.as_bytes().as_chunks::<2>();
    let layout = Layout::of_payload(pairs.len()).filter(|_| odd.is_empty())?;
    // A long line that is cut short can have the length of a basic one, but not its semicolon.
    if !line.starts_with(mark(layout.direction())) || !line.contains(';') {
        return None;
    }
    let digit = |character: u8| char::from(character).to_digit(16);
    let byte = |&[high, low]: &[u8; 2]| Some((digit(high)? << 4 | digit(low)?) as u8);
    let payload = pairs.iter().map(byte).collect::<Option<_>>()?;
    let mut reception = UatReception::new(payload, Timestamp::default());
    reception.time_estimated = true;
    // What follows the last semicolon may be a field that was cut short.
    fields.next_back();
    for (name, value) in fields.filter_map(|field| field.split_once('=')) {
        let number = value
            .trim()
            .parse::<f64>()
            .ok()
            .filter(|number| number.is_finite());
        match (name.trim(), number) {
            ("rs", Some(bytes)) => reception.corrected_bytes = bytes as u8,
            ("rssi", Some(dbfs)) => reception.signal.rssi_dbfs = Some(dbfs as f32),
            ("t", Some(seconds)) if seconds >= 0.0 => {
                let micros = (seconds * 1e6).round() as i64;
                reception.time = Timestamp::from_unix_nanos(micros.saturating_mul(1000));
                reception.time_estimated = false;
            }
            _ => {}
        }
    }
    Some(reception)
}

/// Appends the line of a message. A time that is only estimated is left out.
pub(crate) fn write(reception: &UatReception, out: &mut Vec<u8>) {
    let digit = |nibble: u8| b"0123456789abcdef"[usize::from(nibble)];
    out.push(mark(reception.direction()) as u8);
    out.extend((reception.payload.iter()).flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]));
    out.push(b';');
    let mut field = |text: std::fmt::Arguments<'_>| {
        write!(out, "{text};").expect("a vector takes any bytes");
    };
    if reception.corrected_bytes > 0 {
        field(format_args!("rs={}", reception.corrected_bytes));
    }
    if let Some(dbfs) = reception.signal.rssi_dbfs {
        field(format_args!("rssi={dbfs:.1}"));
    }
    if !reception.time_estimated {
        field(format_args!("t={:.3}", reception.time.unix_seconds()));
    }
    out.push(b'\n');
}

#[cfg(test)]
mod tests {
    use super::*;

    const BASIC: &str = "007e6987d2d74238c1453855f89980c7524f";

    fn rewritten(line: &str) -> Option<String> {
        let mut out = Vec::new();
        write(&parse_line(line)?, &mut out);
        String::from_utf8(out).ok()
    }

    #[test]
    fn a_line_is_written_as_it_was_read() {
        let uplink = format!("+{};rs=17;", "5a".repeat(432));
        let timed = format!("-{BASIC};rs=2;rssi=-18.5;t=1700000000.123;");
        for line in [&uplink, &timed, &format!("-{BASIC};")] {
            assert_eq!(rewritten(line), Some(format!("{line}\n")));
        }
        let reception = parse_line(&timed).unwrap();
        assert_eq!(reception.time.unix_nanos(), 1_700_000_000_123_000_000);
        assert_eq!(reception.payload[..3], [0, 0x7E, 0x69]);
    }

    #[test]
    fn unknown_unreadable_and_cut_fields_are_passed_over() {
        let line = format!("-{};ss=120;rssi=nan;junk;t=17", BASIC.to_uppercase());
        assert_eq!(rewritten(&line), Some(format!("-{BASIC};\n")));
    }

    #[test]
    fn a_payload_must_be_whole_hex_of_its_kind() {
        let not_hex = BASIC.replace('f', "g");
        for line in [
            format!("+{BASIC};"),
            format!("-{BASIC}"),
            format!("-{BASIC}0;"),
            format!("-{BASIC}00;"),
            format!("-{not_hex};"),
            "-;".to_owned(),
        ] {
            assert_eq!(parse_line(&line), None, "{line}");
        }
        assert!(is_greeting(str::from_utf8(GREETING).unwrap().trim()));
    }
}
