//! Which frames are sound. A reply's parity holds its address, so any damage to it yields another
//! address, and a reply counts only if its sender has lately announced itself.

use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::modes::{Body, Frame, Message, Reception};
use crate::time::Timestamp;

/// Five times as many as fly at once in the whole world.
const MAX_ADDRESSES: usize = 100_000;
/// A DF11 has its interrogator's code in the last seven bits of its parity.
const MAX_INTERROGATOR: u32 = 0x7F;

/// The addresses that were heard lately, each with when it last was.
pub(super) struct KnownAddresses {
    heard: FxHashMap<u32, Timestamp>,
    expire_s: f64,
    /// When the stale ones were last removed.
    swept: Timestamp,
}

impl KnownAddresses {
    pub(super) fn new(expire: Duration) -> Self {
        Self {
            heard: FxHashMap::default(),
            expire_s: expire.as_secs_f64(),
            swept: Timestamp::default(),
        }
    }

    /// Whether the frame is sound. If it is, its sender is known from now on.
    pub(super) fn admit(&mut self, reception: &Reception) -> bool {
        let (frame, now) = (&reception.frame, reception.time);
        let (bytes, remainder) = (frame.bytes(), frame.remainder());
        let announced = u32::from_be_bytes([0, bytes[1], bytes[2], bytes[3]]);
        let (address, has_full_parity) = match (frame.df(), bytes[0] & 7) {
            // These announce no address from which a reply could come. DF19 is the military's.
            (19, 0) => return remainder == 0,
            (18, 1..) if !has_icao_address(frame) => return remainder == 0,
            (17 | 18, _) if remainder == 0 => (announced, true),
            (11, _) if remainder <= MAX_INTERROGATOR => (announced, remainder == 0),
            (0 | 4 | 5 | 16 | 20 | 21 | 24, _) => (remainder, false),
            _ => return false,
        };
        let is_intact = reception.signal.corrected_bits.unwrap_or(0) == 0;
        let is_certain = reception.address_known || has_full_parity && is_intact;
        let expire_s = self.expire_s;
        let is_recent = |then: &Timestamp| now.seconds_since(*then).abs() <= expire_s;
        if let Some(then) = self.heard.get_mut(&address) {
            let is_sound = is_certain || is_recent(then);
            if is_sound {
                *then = now;
            }
            return is_sound;
        }
        if !is_recent(&self.swept) {
            self.heard.retain(|_, then| is_recent(then));
            self.swept = now;
        }
        if is_certain && self.heard.len() < MAX_ADDRESSES {
            self.heard.insert(address, now);
        }
        is_certain
    }
}

fn has_icao_address(frame: &Frame) -> bool {
    Message::decode(frame)
        .is_ok_and(|message| message.address.is_icao() && !matches!(message.body, Body::Management))
}
