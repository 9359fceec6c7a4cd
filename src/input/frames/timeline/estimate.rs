//! Times for a log that gives none: the least that its packets can have taken.

use rustc_hash::FxHashSet;

use crate::input::frames::entry::{NANOS_PER_SECOND, position_sender};
use crate::modes::Address;
use crate::wire::Packet;

/// Keeps the packets in order.
const PACKET_STEP_NS: i64 = NANOS_PER_SECOND / 1000;
/// An aircraft sends its position twice a second.
const POSITION_STEP_NS: i64 = NANOS_PER_SECOND / 2;

/// A round is half a second in which no aircraft sends two positions.
#[derive(Debug, Default)]
pub(super) struct Estimator {
    round_began: i64,
    /// Who has sent a position in it. A round lasts at most 500 packets, which bounds the set.
    senders: FxHashSet<Address>,
}

impl Estimator {
    /// The time of a packet that follows one at `now`.
    pub(super) fn next(&mut self, now: Option<i64>, packet: &Packet) -> i64 {
        let mut time = now.map_or(0, |now| now.saturating_add(PACKET_STEP_NS));
        if let Some(sender) = position_sender(packet) {
            let due = self.round_began.saturating_add(POSITION_STEP_NS);
            if time >= due || time < self.round_began || self.senders.contains(&sender) {
                time = if time < self.round_began {
                    time
                } else {
                    time.max(due)
                };
                self.round_began = time;
                self.senders.clear();
            }
            self.senders.insert(sender);
        }
        time
    }
}
