//! `--only`: the packets of some aircraft, picked by address or by callsign.
//!
//! An aircraft sends its callsign only every few seconds. So the others' packets are kept for a
//! while, and an aircraft's are handed on late when it turns out to be a wanted one.

use std::collections::VecDeque;
use std::str::FromStr;

use rustc_hash::FxHashSet;

use crate::modes::commb::{self, Flight, Inference, Register};
use crate::modes::{Address, Body, Callsign, Message, Reply};
use crate::uat::{self, Direction};
use crate::wire::Packet;

/// Five identification squitters on the ground. Stream time allows for a packet this late.
const KEPT_S: f64 = 50.0;
/// 20 MB, which is those seconds of the busiest receiver.
const MAX_KEPT: usize = 200_000;
/// Beyond this many aircraft with a wanted callsign, the list of them starts afresh.
const MAX_MATCHED: usize = 10_000;

/// An address in hex or a callsign, in upper case. `ABC123` may be either.
#[derive(Clone, Debug)]
pub(crate) struct Wanted {
    text: String,
    address: Option<u32>,
}

impl FromStr for Wanted {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().trim_start_matches('~').to_ascii_uppercase();
        let digits = text.strip_prefix("0X").unwrap_or(&text);
        let address = u32::from_str_radix(digits, 16)
            .ok()
            .filter(|_| digits.len() == 6);
        if (1..=8).contains(&text.len()) && text.bytes().all(|c| c.is_ascii_alphanumeric()) {
            Ok(Self { text, address })
        } else {
            Err("give an address of 6 hex digits, or a callsign of up to 8 letters and digits")
        }
    }
}

/// A packet with the index of its source.
type Heard = (Packet, usize);

pub(super) struct Selection {
    wanted: Vec<Wanted>,
    /// The aircraft whose latest callsign is a wanted one.
    matched: FxHashSet<Address>,
    kept: VecDeque<(Address, Heard)>,
    has_passed_any: bool,
}

impl Selection {
    /// `None` if all aircraft are wanted.
    pub(super) fn new(wanted: &[Wanted]) -> Option<Self> {
        (!wanted.is_empty()).then(|| Self {
            wanted: wanted.to_vec(),
            matched: FxHashSet::default(),
            kept: VecDeque::new(),
            has_passed_any: false,
        })
    }

    pub(super) fn wants(&self, address: Address) -> bool {
        let is_named = |wanted: &Wanted| wanted.address == Some(address.value());
        self.matched.contains(&address) || self.wanted.iter().any(is_named)
    }

    /// The packets to hand on, now that this sound one has come.
    pub(super) fn take(&mut self, packet: &Packet, source: usize) -> Vec<Heard> {
        let mut passed = Vec::new();
        let Some(message) = decode(packet) else {
            return passed;
        };
        let address = message.address;
        let is_wanted =
            |callsign: Callsign| self.wanted.iter().any(|it| it.text == callsign.as_str());
        if message
            .callsign()
            .or_else(|| replied_callsign(&message))
            .is_some_and(is_wanted)
        {
            if self.matched.len() >= MAX_MATCHED {
                self.matched.clear();
            }
            if self.matched.insert(address) {
                let own = self.kept.iter().filter(|(sender, _)| *sender == address);
                passed.extend(own.map(|(_, heard)| heard.clone()));
                // What came up to another callsign belongs to the aircraft's earlier flight.
                let is_named =
                    |(packet, _): &Heard| decode(packet).is_some_and(|it| it.callsign().is_some());
                passed.drain(..passed.iter().rposition(is_named).map_or(0, |at| at + 1));
                self.kept.retain(|(sender, _)| *sender != address);
            }
        } else if message.callsign().is_some() {
            self.matched.remove(&address);
        }
        if self.wants(address) {
            passed.push((packet.clone(), source));
            self.has_passed_any = true;
        } else {
            self.kept.push_back((address, (packet.clone(), source)));
        }
        while let Some((_, (oldest, _))) = self.kept.front()
            && (self.kept.len() > MAX_KEPT
                || packet.time().seconds_since(oldest.time()).abs() > KEPT_S)
        {
            self.kept.pop_front();
        }
        passed
    }

    /// What to say at the end, if no aircraft was a wanted one.
    pub(super) fn miss(&self) -> Option<String> {
        let names: Vec<_> = self.wanted.iter().map(|it| &*it.text).collect();
        (!self.has_passed_any).then(|| {
            format!(
                "no aircraft had the address or callsign {}",
                names.join(" or ")
            )
        })
    }
}

/// `None` for a packet that names no aircraft.
fn decode(packet: &Packet) -> Option<Message> {
    match packet {
        Packet::ModeS(reception) => Message::decode(&reception.frame).ok(),
        Packet::Uat(it) if it.direction() == Direction::Downlink => uat::decode(&it.payload),
        Packet::Uat(_) | Packet::ModeAc(_) => None,
    }
}

/// An aircraft without ADS-B gives its callsign only to a radar, in register 2,0.
fn replied_callsign(message: &Message) -> Option<Callsign> {
    let Body::Reply(Reply {
        comm_b: Some(mb), ..
    }) = message.body
    else {
        return None;
    };
    match commb::infer(mb, &Flight::default()) {
        Inference::Known(Register::Identification(callsign)) => Some(callsign),
        _ => None,
    }
}
