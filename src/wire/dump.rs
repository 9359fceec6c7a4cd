//! Beast with dates, as readsb's `--dump-beast` writes it: `1A E8` and the Unix time in
//! milliseconds stand before each record that has a new time. [`beast::Parser`] reads it.

use super::beast::{self, DATE, ESCAPE, UAT};
use super::{Packet, dump978};

/// Writes one stream.
#[derive(Debug, Default)]
pub(crate) struct Encoder {
    last_ms: Option<i64>,
}

impl Encoder {
    pub(crate) fn write(&mut self, packet: &Packet, out: &mut Vec<u8>) {
        let unix_ms = packet.time().unix_nanos().div_euclid(1_000_000);
        if self.last_ms.replace(unix_ms) != Some(unix_ms) {
            out.extend([ESCAPE, DATE]);
            out.extend(unix_ms.to_le_bytes());
        }
        let clock = packet.clock().unwrap_or(0);
        let level = beast::level(packet.signal().rssi_dbfs);
        match packet {
            Packet::ModeS(reception) => beast::write(clock, level, reception.frame.bytes(), out),
            Packet::ModeAc(reply) => beast::write(clock, level, &reply.code.to_be_bytes(), out),
            Packet::Uat(reception) => {
                out.extend([ESCAPE, UAT]);
                dump978::write(reception, out);
            }
        }
    }
}
