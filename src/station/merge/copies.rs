//! Tells a new transmission from another receiver's copy of one.
//!
//! No receiver hears a transmission twice, so bits that come again from the same receiver are
//! always a repeat. From another receiver they are a copy of the oldest transmission that this
//! receiver has not reported yet, if the times agree.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::offsets::{Hearing, Offsets, Receiver};
use crate::time::Timestamp;
use crate::wire::Packet;

/// How long a transmission is remembered. This bounds how far the starts of two logs that carry
/// only a counter may differ, and how late a feed may be.
const MEMORY_S: f64 = 4.0;
/// Transmissions that are remembered, in 20 MB. In a busier sky they are forgotten sooner.
const MAX_REMEMBERED: usize = 1 << 17;
/// The most transmissions of the same bits that are compared with a packet.
const MAX_COMPARED: usize = 256;
/// No squitter is sent again sooner than this (Annex 10 volume IV, 3.1.2.8.6.4).
const REPLAY_WINDOW_S: f64 = 0.4;
/// Feeds come in bursts and by different routes. A DF11 squitter is never repeated sooner.
const LIVE_WINDOW_S: f64 = 0.8;

pub(super) enum Verdict {
    /// With its number. Numbers rise.
    New(u64),
    CopyOf(u64),
}

struct Transmission {
    bits: u128,
    first: Hearing,
    /// The other receivers that have reported it.
    others: Vec<Receiver>,
    /// The number of the last one before it with the same bits.
    previous: Option<u64>,
}

pub(super) struct Copies {
    recent: VecDeque<Transmission>,
    /// The number of the first in `recent`.
    oldest: u64,
    /// The number of the newest transmission of some bits.
    newest: FxHashMap<u128, u64>,
    offsets: Offsets,
    window_s: f64,
}

impl Copies {
    pub(super) fn new(is_live: bool) -> Self {
        Self {
            recent: VecDeque::new(),
            oldest: 1,
            newest: FxHashMap::default(),
            offsets: Offsets::default(),
            window_s: if is_live {
                LIVE_WINDOW_S
            } else {
                REPLAY_WINDOW_S
            },
        }
    }

    /// `unique` is called as by [`Self::expire`], if room has to be made.
    pub(super) fn hear(
        &mut self,
        from: Receiver,
        packet: &Packet,
        now: Timestamp,
        mut unique: impl FnMut(usize),
    ) -> Verdict {
        let hearing = self.offsets.hearing(from, packet, now);
        let (bits, is_position) = (bits(packet), is_airborne_position(packet));
        let mut next = self.newest.get(&bits).copied();
        let mut found = None;
        for _ in 0..MAX_COMPARED {
            let index = next.and_then(|number| number.checked_sub(self.oldest));
            let Some(index) = index.map(|index| index as usize) else {
                break;
            };
            let earlier = &self.recent[index];
            if earlier.first.receiver == from || earlier.others.contains(&from) {
                break;
            }
            // An aircraft in flight does not send one position twice.
            if is_position
                || self
                    .offsets
                    .coincide(&earlier.first, &hearing, self.window_s)
            {
                found = Some(index);
            }
            next = earlier.previous;
        }
        if let Some(index) = found {
            let original = &mut self.recent[index];
            original.others.push(from);
            if is_position {
                self.offsets.learn(&original.first, &hearing);
            }
            return Verdict::CopyOf(self.oldest + index as u64);
        }
        if self.recent.len() == MAX_REMEMBERED {
            self.forget_oldest(&mut unique);
        }
        let number = self.oldest + self.recent.len() as u64;
        self.recent.push_back(Transmission {
            bits,
            first: hearing,
            others: Vec::new(),
            previous: self.newest.insert(bits, number),
        });
        Verdict::New(number)
    }

    /// Forgets the old transmissions. For each that only one source heard, `unique` gets that source.
    pub(super) fn expire(&mut self, now: Timestamp, mut unique: impl FnMut(usize)) {
        let is_old = |oldest: &Transmission| now.seconds_since(oldest.first.time).abs() > MEMORY_S;
        while self.recent.front().is_some_and(is_old) {
            self.forget_oldest(&mut unique);
        }
    }

    fn forget_oldest(&mut self, unique: &mut impl FnMut(usize)) {
        let Some(Transmission {
            bits,
            first,
            others,
            ..
        }) = self.recent.pop_front()
        else {
            return;
        };
        if let Entry::Occupied(newest) = self.newest.entry(bits)
            && *newest.get() == self.oldest
        {
            newest.remove();
        }
        self.oldest += 1;
        if others
            .iter()
            .all(|other| other.source == first.receiver.source)
        {
            unique(first.receiver.source);
        }
    }
}

/// What copies have in common. A Mode S frame leaves the low bits free to mark the other links.
fn bits(packet: &Packet) -> u128 {
    match packet {
        Packet::ModeS(reception) => reception.frame.word(),
        Packet::ModeAc(reply) => u128::from(reply.code) << 16 | 1,
        Packet::Uat(reception) => u128::from(FxBuildHasher.hash_one(&reception.payload)) << 16 | 2,
    }
}

fn is_airborne_position(packet: &Packet) -> bool {
    packet.mode_s().is_some_and(|reception| {
        let type_code = reception.frame.bytes()[4] >> 3;
        reception.frame.df() == 17 && matches!(type_code, 9..=18 | 20..=22)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::Position;
    use crate::modes::{Address, Frame, Reception, encode};
    use crate::wire::clock;

    const REPLY: &str = "20001838CA3804";

    /// Whether each frame is new. Each has its source and its time, and the second source's
    /// counter is 7 s ahead of the first's.
    fn are_new(has_counters: bool, heard: &[(usize, f64, Frame)]) -> Vec<bool> {
        let mut copies = Copies::new(false);
        let hear = |&(source, time_s, frame): &(usize, f64, Frame)| {
            let mut reception = Reception::new(frame, Timestamp::from_unix_seconds(time_s));
            let counter_ns = (time_s + 7.0 * source as f64) * 1e9;
            reception.clock = has_counters.then(|| clock::counter_at(counter_ns as i64));
            let (from, now) = (Receiver { source, client: 0 }, reception.time);
            matches!(
                copies.hear(from, &Packet::ModeS(reception), now, |_| {}),
                Verdict::New(_)
            )
        };
        heard.iter().map(hear).collect()
    }

    #[test]
    fn each_transmission_takes_one_copy_from_each_receiver() {
        let heard = [
            (0, 1.0),
            (0, 1.01),
            (1, 1.02),
            (1, 1.03),
            (1, 1.04),
            (2, 1.05),
            (0, 2.0),
        ];
        let heard = heard.map(|(source, time)| (source, time, REPLY.parse().unwrap()));
        assert_eq!(
            are_new(false, &heard),
            [true, true, false, false, true, false, true]
        );
    }

    #[test]
    fn counters_tell_a_repeat_that_only_the_other_receiver_heard() {
        let position = |lat| {
            let bits = encode::airborne_position(11, Position { lat, lon: 4.0 }, false, 9000);
            encode::squitter(Address::icao(0x4840D6), false, bits)
        };
        let reply = REPLY.parse().unwrap();
        let heard = [
            (0, 1.0, position(52.0)),
            (1, 1.0001, position(52.0)),
            (0, 1.5, position(52.1)),
            (1, 1.5001, position(52.1)),
            (0, 1.6, reply),
            (1, 1.604, reply),
            (0, 1.7, reply),
            (1, 1.7002, reply),
        ];
        assert_eq!(are_new(true, &heard)[4..], [true, true, true, false]);
    }
}
