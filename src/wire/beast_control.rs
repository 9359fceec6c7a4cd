//! What travels on a Beast link besides frames: a client's settings, and readsb's greeting and
//! ping between a feeder and an aggregator. The facts are from `net_io.c` of both programs.

use super::beast::{ESCAPE, write_escaped};

const UUID_CHARS: usize = 36;
/// readsb takes a shorter text for no UUID.
const LEAST_UUID_CHARS: usize = 28;

/// The name by which aggregators know a station, padded as it is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Uuid([u8; UUID_CHARS]);

impl std::str::FromStr for Uuid {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().as_bytes();
        let is_hex = text
            .iter()
            .all(|&byte| byte.is_ascii_hexdigit() || byte == b'-');
        if !is_hex || !(LEAST_UUID_CHARS..=UUID_CHARS).contains(&text.len()) {
            return Err("a UUID is 32 hex digits with their dashes, as `uuidgen` makes it");
        }
        let mut padded = [b'f'; UUID_CHARS];
        padded[..text.len()].copy_from_slice(text);
        Ok(Self(padded))
    }
}

/// What a feeder sends first: its name, and an offer to answer pings.
pub(crate) fn greeting(uuid: Uuid) -> Vec<u8> {
    [&[ESCAPE, 0xE4], &uuid.0[..], &[ESCAPE, b'W', b'O']].concat()
}

/// The answer to a ping: its count of milliseconds, with those added that have passed since.
pub(crate) fn pong(milliseconds: u32) -> Vec<u8> {
    let mut record = vec![ESCAPE, b'P'];
    write_escaped(&milliseconds.to_be_bytes()[1..], &mut record);
    record
}

/// What the receiving end of a Beast link may ask.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Request {
    /// `J` or `j`: send Mode A/C replies.
    ModeAc(bool),
    /// `V` or `v`: send the bits as they were received, and not as corrected.
    Verbatim(bool),
    /// `L` or `l`: send only the frames of this station's own radios.
    LocalOnly(bool),
    Ping(u32),
    /// The link is congested, so send less for a while.
    SlowDown,
}

/// Reads requests that come in pieces of any size. Anything else is skipped.
#[derive(Default)]
pub(crate) struct RequestParser {
    /// The type and the bytes so far, which are four at most. Empty between records.
    record: Vec<u8>,
    after_escape: bool,
}

impl RequestParser {
    pub(crate) fn push(&mut self, byte: u8) -> Option<Request> {
        match (std::mem::take(&mut self.after_escape), byte) {
            (false, ESCAPE) => self.after_escape = true,
            (true, kind) if kind != ESCAPE => self.record = vec![kind],
            _ if !self.record.is_empty() => self.record.push(byte),
            _ => {}
        }
        let request = match self.record[..] {
            [] | [_] | [b'P', _] | [b'P', _, _] => return None,
            [b'P', high, middle, low] => {
                Some(Request::Ping(u32::from_be_bytes([0, high, middle, low])))
            }
            [b'1', letter @ (b'J' | b'j')] => Some(Request::ModeAc(letter == b'J')),
            [b'1', letter @ (b'V' | b'v')] => Some(Request::Verbatim(letter == b'V')),
            [b'1', letter @ (b'L' | b'l')] => Some(Request::LocalOnly(letter == b'L')),
            [b'W', b'S'] => Some(Request::SlowDown),
            _ => None,
        };
        self.record.clear();
        request
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn requests_are_found_among_other_bytes() {
        let bytes = b"x\x1a1C\x1a1V\x1a1j\x1a3abcdef\x1aP\x1a\x1a\0\x05\x1aP\x01\x1aWS";
        let mut parser = RequestParser::default();
        let requests: Vec<_> = bytes.iter().filter_map(|&byte| parser.push(byte)).collect();
        use Request::*;
        assert_eq!(
            requests,
            [Verbatim(true), ModeAc(false), Ping(0x1A_0005), SlowDown]
        );
    }

    #[test]
    fn a_pong_has_24_bits_with_escapes_doubled() {
        assert_eq!(pong(0x0100_1A02), b"\x1aP\0\x1a\x1a\x02");
    }
}
