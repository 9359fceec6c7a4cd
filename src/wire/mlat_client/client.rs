//! What a client sends.

use std::borrow::Cow;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Number;

use super::framing::{Compression, LineReader};
use super::handshake::{Handshake, Timebase};
use crate::modes::Frame;

/// A message of a client. Those that a server need not act on, such as heartbeats, are left out.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ClientMessage {
    /// Always the first, and only then.
    Handshake(Box<Handshake>),
    /// A frame, and the nanoseconds at the start of its preamble, unless the stamp is of no use.
    Frame(Frame, Option<i64>),
    /// The addresses of aircraft that it has begun to hear. It sends no frame until it is asked.
    Seen(Vec<u32>),
    Lost(Vec<u32>),
    /// Its timestamps count something else from now on.
    Timebase(Timebase),
    /// Whether it is connected to its receiver.
    Input(bool),
}

/// A line has one of these keys, or one that means nothing here.
#[derive(Deserialize)]
struct Line<'a> {
    #[serde(borrow)]
    mlat: Option<Single<'a>>,
    #[serde(borrow)]
    ssync: Option<Single<'a>>,
    #[serde(borrow)]
    sync: Option<Pair<'a>>,
    seen: Option<Vec<String>>,
    lost: Option<Vec<String>>,
    clock_reset: Option<ClockReset>,
    input_connected: Option<IgnoredAny>,
    input_disconnected: Option<IgnoredAny>,
}

#[derive(Deserialize)]
struct Single<'a> {
    t: Number,
    #[serde(borrow)]
    m: Cow<'a, str>,
}

/// The latest even and odd position of an aircraft.
#[derive(Deserialize)]
struct Pair<'a> {
    et: Number,
    #[serde(borrow)]
    em: Cow<'a, str>,
    ot: Number,
    #[serde(borrow)]
    om: Cow<'a, str>,
}

#[derive(Deserialize)]
struct ClockReset {
    frequency: Option<f64>,
    epoch: Option<String>,
}

/// Reads one connection.
#[derive(Default)]
pub(crate) struct Decoder {
    lines: LineReader,
    has_handshake: bool,
    timebase: Option<Timebase>,
}

impl Decoder {
    /// Adds the messages that `bytes` complete, and gives the size of the bytes once inflated.
    ///
    /// An error says what is wrong, and may quote the client. Nothing can be read after it.
    pub(crate) fn push(
        &mut self,
        bytes: &[u8],
        messages: &mut Vec<ClientMessage>,
    ) -> Result<usize, String> {
        let mut inflated = self.lines.push(bytes)?;
        while let Some(line) = self.lines.line()? {
            if line.trim_ascii().is_empty() {
                continue;
            }
            if self.has_handshake {
                let line = serde_json::from_slice(line)
                    .map_err(|error| format!("a message cannot be read: {error}"))?;
                messages.extend(message(line, &mut self.timebase));
            } else if !line.starts_with(b"PROXY ") {
                // HAProxy may have put a line of its own before the handshake.
                let handshake = Handshake::parse(line)?;
                (self.has_handshake, self.timebase) = (true, handshake.timebase);
                if handshake.compression != Compression::None {
                    inflated += self.lines.start_inflating()?;
                }
                messages.push(ClientMessage::Handshake(Box::new(handshake)));
            }
        }
        Ok(inflated)
    }
}

fn message(line: Line<'_>, timebase: &mut Option<Timebase>) -> Option<ClientMessage> {
    // A pair comes at each new position, so the older of the two has come before.
    let newer = line
        .sync
        .map(|Pair { et, em, ot, om }| match et.as_i64() > ot.as_i64() {
            true => Single { t: et, m: em },
            false => Single { t: ot, m: om },
        });
    if let Some(Single { t, m }) = line.mlat.or(line.ssync).or(newer) {
        let nanos = timebase.and_then(|timebase| timebase.nanos(t.as_i64()?));
        Some(ClientMessage::Frame(m.parse().ok()?, nanos))
    } else if let Some(seen) = line.seen {
        Some(ClientMessage::Seen(addresses(&seen)))
    } else if let Some(lost) = line.lost {
        Some(ClientMessage::Lost(addresses(&lost)))
    } else if let Some(ClockReset { frequency, epoch }) = line.clock_reset {
        // A mere restart of the clock shows in the stamps themselves.
        let new = Timebase::new(frequency?, epoch.as_deref())?;
        (timebase.replace(new) != Some(new)).then_some(ClientMessage::Timebase(new))
    } else {
        let is_connected = line.input_connected.is_some();
        (is_connected || line.input_disconnected.is_some())
            .then_some(ClientMessage::Input(is_connected))
    }
}

fn addresses(texts: &[String]) -> Vec<u32> {
    let parsed = texts.iter().filter_map(|t| u32::from_str_radix(t, 16).ok());
    parsed.filter(|address| address >> 24 == 0).collect()
}
