//! What a server sends.

use flate2::Compress;
use serde_json::{Value, json};

use super::framing::{Compression, deflate};
use super::handshake::Handshake;
use crate::geo::Position;
use crate::modes::GroundVelocity;
use crate::text::rounded;
use crate::time::Timestamp;

/// How long a client waits before it connects again: after a lost link, and after a refusal.
const RECONNECT_S: u32 = 10;
const RECONNECT_REFUSED_S: u32 = 120;
/// The client takes each unit of `gdop` for an error of this size.
const GDOP_M: f64 = 300.0;
/// The most addresses in one line, which keeps it well within a packet.
const ADDRESSES_PER_LINE: usize = 1000;

/// A message to a client that has been accepted.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ServerMessage<'a> {
    /// Asks for the frames of these aircraft too.
    StartSending(&'a [u32]),
    StopSending(&'a [u32]),
    /// The client hangs up after a minute without a byte.
    Heartbeat(Timestamp),
    Stats {
        /// The stations with which its clock is synchronised.
        peers: usize,
        outlier_percent: f64,
        /// For how long its frames will not be used, or zero.
        left_out_s: f64,
    },
    Result(&'a Located),
}

/// An aircraft's position by multilateration.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Located {
    pub(crate) time: Timestamp,
    pub(crate) address: u32,
    pub(crate) position: Position,
    /// Barometric.
    pub(crate) altitude_ft: i32,
    pub(crate) velocity: Option<GroundVelocity>,
    pub(crate) error_m: f64,
    pub(crate) stations: usize,
}

/// The answer to a client that is not let in, which writes the reason in its log.
pub(crate) fn refusal(reason: &str) -> Vec<u8> {
    let mut out = Vec::new();
    let answer = json!({"deny": [ascii(reason)], "reconnect_in": RECONNECT_REFUSED_S});
    write_line(&answer, &mut out);
    out
}

/// Writes to one connection.
pub(crate) struct Encoder {
    deflater: Option<Compress>,
    lines: Vec<u8>,
}

impl Encoder {
    /// Appends the answer that lets a client in. The client writes `greeting` in its log.
    ///
    /// The client splits whatever it reads with this answer into lines, so no packet may follow
    /// until it has sent something more.
    pub(crate) fn accept(handshake: &Handshake, greeting: &str, out: &mut Vec<u8>) -> Self {
        let mut names = Compression::NAMES.into_iter();
        let chosen = names.find(|(compression, _)| *compression == handshake.compression);
        let answer = json!({
            "compress": chosen.map(|(_, name)| name),
            "reconnect_in": RECONNECT_S,
            "motd": ascii(greeting),
            // Each position comes once, and not in two pairs.
            "split_sync": true,
            "selective_traffic": true,
            "heartbeat": true,
            "return_results": handshake.wants_results,
            "return_stats": handshake.wants_stats,
            "rate_reports": false,
        });
        write_line(&answer, out);
        let deflater = || Compress::new(flate2::Compression::fast(), true);
        Self {
            deflater: (handshake.compression == Compression::Zlib2).then(deflater),
            lines: Vec::new(),
        }
    }

    /// Keeps a message for the next [`Self::flush`].
    pub(crate) fn push(&mut self, message: ServerMessage<'_>) {
        let mut write = |line: Value| write_line(&line, &mut self.lines);
        let mut list = |key: &str, addresses: &[u32]| {
            for some in addresses.chunks(ADDRESSES_PER_LINE) {
                write(json!({key: Vec::from_iter(some.iter().map(|a| format!("{a:06x}")))}));
            }
        };
        match message {
            ServerMessage::StartSending(addresses) => list("start_sending", addresses),
            ServerMessage::StopSending(addresses) => list("stop_sending", addresses),
            ServerMessage::Heartbeat(now) => {
                write(json!({"heartbeat": {"server_time": rounded(now.unix_seconds(), 3)}}));
            }
            ServerMessage::Stats {
                peers,
                outlier_percent,
                left_out_s,
            } => write(json!({"stats": {
                "peer_count": peers,
                "outlier_percent": rounded(outlier_percent, 1),
                "bad_sync_timeout": left_out_s,
            }})),
            ServerMessage::Result(located) => write(json!({"result": result(located)})),
        }
    }

    /// The size of the messages that are kept.
    pub(crate) fn pending_bytes(&self) -> usize {
        self.lines.len()
    }

    /// Appends the messages that are kept.
    pub(crate) fn flush(&mut self, out: &mut Vec<u8>) {
        match &mut self.deflater {
            Some(deflater) => deflate(deflater, &self.lines, out),
            None => out.extend_from_slice(&self.lines),
        }
        self.lines.clear();
    }
}

/// The form with `lat` and `lon`, which a client reads whichever it has asked for. From the other,
/// with `ecef`, mlat-client makes an altitude that is 0.3 % too high.
fn result(located: &Located) -> Value {
    let mut result = json!({
        "@": rounded(located.time.unix_seconds(), 3),
        "addr": format!("{:06x}", located.address),
        "lat": rounded(located.position.lat, 6),
        "lon": rounded(located.position.lon, 6),
        "alt": located.altitude_ft,
        "gdop": rounded(located.error_m / GDOP_M, 3),
        "nstations": located.stations,
        "callsign": null,
        "squawk": null,
    });
    if let Some(velocity) = located.velocity {
        result["nsvel"] = json!(rounded(velocity.north_kt, 1));
        result["ewvel"] = json!(rounded(velocity.east_kt, 1));
    }
    result
}

/// The client hangs up on any other byte.
fn ascii(text: &str) -> String {
    text.replace(|c: char| !c.is_ascii() || c.is_control(), "?")
}

fn write_line(line: &Value, out: &mut Vec<u8>) {
    out.extend(line.to_string().into_bytes());
    out.push(b'\n');
}
