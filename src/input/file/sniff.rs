//! What a file holds, judged by its first bytes.

use super::foreign;
use crate::input::bytes::ByteStream;
use crate::input::iq::{SampleFormat, mat, npy, sdriq, wav};
use crate::input::{Protocol, pcap};
use crate::modes::Frame;

/// Bytes are taken for samples once this many have shown no sign of anything else.
const ENOUGH_BYTES: usize = 4096;
/// The hex digits of a short frame.
const FRAME_DIGITS: usize = 14;
const CLOCK_DIGITS: usize = 12;
const BEAST_ESCAPE: u8 = 0x1A;
/// Noise holds this many Beast frames back to back about once in 10^13 bytes.
const BEAST_RUN: usize = 3;
/// The sizes of any sample in floating point, whether full scale is 1 or that of a 32-bit converter.
const PLAUSIBLE_FLOATS: std::ops::Range<f64> = 1e-12..3e9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Samples,
    Wav,
    Npy,
    Mat,
    Sdriq,
    Pcap,
    Archive,
    Frames(Protocol),
    /// Nothing that can be read, with advice.
    Foreign(&'static str),
}

/// Looks no further than it must, so that the first line of a slow feed is not held up.
pub(super) fn kind(bytes: &mut ByteStream) -> Kind {
    loop {
        let head = bytes.peeked();
        match recognise(head) {
            Some(kind) => return kind,
            None if head.len() >= ENOUGH_BYTES => return Kind::Samples,
            None if matches!(bytes.peek_further(), Ok(0)) => {
                let head = bytes.peeked();
                let is_text = head.iter().all(|byte| (b' '..=b'}').contains(byte))
                    || is_text(&[head, b"\n"].concat());
                return if is_text {
                    Kind::Frames(Protocol::Avr)
                } else {
                    Kind::Samples
                };
            }
            None => {}
        }
    }
}

fn recognise(head: &[u8]) -> Option<Kind> {
    if let Some(advice) = foreign::advice(head) {
        Some(Kind::Foreign(advice))
    } else if let Some(kind) = wrapper(head) {
        Some(kind)
    } else if pcap::is_capture(head) {
        Some(Kind::Pcap)
    } else if is_beast(head) {
        Some(Kind::Frames(Protocol::Beast))
    } else {
        is_text(head).then_some(Kind::Frames(Protocol::Avr))
    }
}

/// The kind of a capture that has a header around its samples.
pub(super) fn wrapper(head: &[u8]) -> Option<Kind> {
    let signs = [
        (wav::has_signature(head), Kind::Wav),
        (head.starts_with(npy::SIGNATURE), Kind::Npy),
        (head.starts_with(mat::SIGNATURE), Kind::Mat),
        (sdriq::parse(head).is_some(), Kind::Sdriq),
        (is_archive(head), Kind::Archive),
    ];
    signs.into_iter().find_map(|(is, kind)| is.then_some(kind))
}

fn is_archive(head: &[u8]) -> bool {
    head.get(257..262) == Some(b"ustar")
}

/// A stream may be joined in the middle of a frame.
pub(super) fn is_beast(head: &[u8]) -> bool {
    memchr::memchr_iter(BEAST_ESCAPE, head).any(|start| {
        let ends = std::iter::successors(Some(&head[start..]), |rest| after_beast_frame(rest));
        match ends.skip(1).take(BEAST_RUN).enumerate().last() {
            Some((index, rest)) => {
                index + 1 == BEAST_RUN || head.len() - rest.len() - start > head.len() / 3
            }
            None => false,
        }
    })
}

fn after_beast_frame(bytes: &[u8]) -> Option<&[u8]> {
    // A date or a receiver's identifier counts only together with the frame after it.
    let bytes = match bytes {
        [BEAST_ESCAPE, 0xE8, rest @ ..] => rest.get(8..)?,
        _ => bytes,
    };
    let bytes = match bytes {
        [BEAST_ESCAPE, 0xE3, rest @ ..] => after_escaped(rest, 8)?,
        _ => bytes,
    };
    let (length, rest) = match bytes {
        [BEAST_ESCAPE, 0xEC, b'-' | b'+', rest @ ..] => {
            let line = rest
                .iter()
                .take_while(|byte| byte.is_ascii_graphic())
                .count();
            return rest[line..]
                .strip_prefix(b"\n")
                .filter(|_| line > FRAME_DIGITS);
        }
        [BEAST_ESCAPE, b'1', rest @ ..] => (9, rest),
        [BEAST_ESCAPE, b'2', rest @ ..] => (14, rest),
        [BEAST_ESCAPE, b'3' | b'4', rest @ ..] => (21, rest),
        _ => return None,
    };
    after_escaped(rest, length)
}

fn after_escaped(bytes: &[u8], length: usize) -> Option<&[u8]> {
    (0..length).try_fold(bytes, |rest, _| match rest {
        [BEAST_ESCAPE, BEAST_ESCAPE, rest @ ..] => Some(rest),
        [BEAST_ESCAPE, ..] | [] => None,
        [_, rest @ ..] => Some(rest),
    })
}

/// Text is lines with no control characters, or has a sure sign of a log among other bytes. Hex
/// digits alone are no such sign, since samples with a DC offset can keep to those values.
fn is_text(head: &[u8]) -> bool {
    let narrowed = narrow_utf16(head);
    let text = narrowed.as_deref().unwrap_or(head);
    let text = text.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(text);
    let is_line_end = |byte: &u8| b"\n\r".contains(byte);
    let is_printable = |bytes: &[u8]| {
        let is_control = |byte: &u8| byte.is_ascii_control() && !b"\t\n\r\x0C\x1B".contains(byte);
        !bytes.iter().any(is_control)
    };
    let is_prose = text.iter().any(is_line_end) && is_printable(text);
    let is_json = matches!(
        text.trim_ascii_start(),
        [b'{' | b'[', b'{' | b'[' | b'"' | b' ', ..]
    );
    let has_frame = text
        .split_inclusive(|byte| !byte.is_ascii_hexdigit())
        .any(|run| {
            let (end, digits) = run.split_last().unwrap_or((&0, run));
            let frame = (digits.len() >= FRAME_DIGITS).then(|| {
                let bare = [digits, &digits[CLOCK_DIGITS..]].map(|hex| str::from_utf8(hex).ok());
                bare.into_iter().find_map(|hex| hex?.parse::<Frame>().ok())
            });
            let is_sound = |frame: Frame| frame.df() != 0 && frame.remainder() == 0;
            frame
                .flatten()
                .is_some_and(|frame| is_sound(frame) || is_line_end(end))
        });
    let is_avr = matches!(text, [b'*' | b'@' | b'<', ..]) && text.contains(&b';');
    is_prose || has_frame || (is_json || is_avr) && is_printable(text)
}

/// The low bytes, if this looks like ASCII in UTF-16 of either order.
fn narrow_utf16(head: &[u8]) -> Option<Vec<u8>> {
    let (units, _) = head.as_chunks::<2>();
    [0, 1].into_iter().find_map(|low| {
        let is_ascii = |unit: &&[u8; 2]| unit[1 - low] == 0 && (1..0x80).contains(&unit[low]);
        let text: Vec<u8> = units
            .iter()
            .filter(is_ascii)
            .map(|unit| unit[low])
            .collect();
        (4 * text.len() > 3 * units.len()).then_some(text)
    })
}

/// The format of bare samples, with the sign that gave it away. `None` if the bytes never change.
pub(super) fn sample_format(bytes: &[u8]) -> Option<(SampleFormat, &'static str)> {
    let (words, _) = bytes.as_chunks::<8>();
    if words.iter().all(|word| *word == words[0]) {
        return None;
    }
    let singles = bytes
        .as_chunks()
        .0
        .iter()
        .map(|&word| f32::from_le_bytes(word).into());
    let lane = |first: usize| {
        bytes
            .iter()
            .skip(first)
            .step_by(2)
            .map(|b| f64::from(b.cast_signed()))
    };
    let (even, odd) = (spread(lane(0)), spread(lane(1)));
    // Whole numbers in double precision would pass for pairs of zero and a single.
    let has_low_words = words.iter().any(|word| word[..4] != [0; 4]);
    Some(if has_low_words && are_plausible(singles) {
        (SampleFormat::Cf32, "its words are floating-point numbers")
    } else if are_plausible(words.iter().map(|&word| f64::from_le_bytes(word))) {
        (SampleFormat::Cf64, "its words are floating-point numbers")
    } else if mean(lane(1).map(f64::abs)) > 64.0 {
        (SampleFormat::Cu8, "its bytes centre on 127.5")
    } else if even < 1.5 * odd && odd < 1.5 * even {
        (SampleFormat::Cs8, "its bytes centre on 0")
    } else {
        (
            SampleFormat::Cs16,
            "its bytes pair up into numbers that centre on 0",
        )
    })
}

/// Zeros say nothing, and a capture may hold a few NaNs.
fn are_plausible(values: impl Iterator<Item = f64>) -> bool {
    let telling = values.filter(|value| value.is_finite() && *value != 0.0);
    mean(telling.map(|value| f64::from(PLAUSIBLE_FLOATS.contains(&value.abs())))) > 0.9
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / f64::max(count, 1.0)
}

/// The mean distance from the mean.
fn spread(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let centre = mean(values.clone());
    mean(values.map(|value| (value - centre).abs()))
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::SampleFormat::*;
    use super::*;
    use crate::sim::{Channel, ChannelConfig};

    const LINE: &str = "*8D4840D6202CC371C32CE0576098;\r\n";
    const BEAST: &[u8] = b"\x1A2\0\0\0\x1A\x1A\0\0\x80\x5D\x48\x40\xD6\xF8\x74\x0F";

    fn kind_of(bytes: impl Into<Vec<u8>>) -> Kind {
        kind(&mut ByteStream::new(Cursor::new(bytes.into()), false))
    }

    #[test]
    fn noise_shows_its_format_at_any_level() {
        let levels = [-42.0, -30.0, -20.0, -10.0];
        let cases = [Cu8, Cs8, Cs16, Cf32, Cf64].map(|format| levels.map(|dbfs| (format, dbfs)));
        let faint = [(Cs16, -75.0), (Cs16, -60.0), (Cf32, -100.0), (Cf32, 70.0)];
        for &(format, noise_dbfs) in cases.as_flattened().iter().chain(&faint) {
            let config = ChannelConfig {
                noise_dbfs,
                ..ChannelConfig::new(2e6)
            };
            let mut bytes = Vec::new();
            format.encode(&Channel::new(config, []).record(0.004), &mut bytes);
            let found = sample_format(&bytes).map(|(format, _)| format);
            assert_eq!(found, Some(format), "{noise_dbfs} dBFS");
            assert_eq!(
                kind_of(bytes),
                Kind::Samples,
                "{format} at {noise_dbfs} dBFS"
            );
        }
    }

    #[test]
    fn constant_bytes_show_no_format() {
        assert_eq!(sample_format(&[0; 4096]), None);
        assert_eq!(sample_format(&[127, 128].repeat(99)), None);
        assert_eq!(sample_format(&[]), None);
    }

    #[test]
    fn noiseless_pulses_are_not_hex() {
        assert_eq!(kind_of([b'd', 0, 0, 0].repeat(2000)), Kind::Samples);
        assert_eq!(kind_of([b'd', b'2'].repeat(4000)), Kind::Samples);
    }

    #[test]
    fn text_is_known_in_any_encoding() {
        let text = format!("\u{FEFF}Приёмник\n{}", LINE.repeat(3));
        let little = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let latin = [b"\xE9t\xE9\n", LINE.as_bytes()].concat();
        let banner = "a banner\n".repeat(9000).into_bytes();
        for bytes in [
            text.into_bytes(),
            little,
            big,
            latin,
            banner,
            b"hello".to_vec(),
        ] {
            assert_eq!(kind_of(bytes), Kind::Frames(Protocol::Avr));
        }
    }

    #[test]
    fn one_frame_is_enough_to_know_a_feed() {
        assert_eq!(
            recognise(LINE.as_bytes()),
            Some(Kind::Frames(Protocol::Avr))
        );
        assert_eq!(recognise(BEAST), Some(Kind::Frames(Protocol::Beast)));
        let joined_late = [vec![0x55; 3000], BEAST.repeat(3)].concat();
        assert_eq!(kind_of(joined_late), Kind::Frames(Protocol::Beast));
    }
}
