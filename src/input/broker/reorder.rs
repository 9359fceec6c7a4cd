//! Batches from many stations and topics to one stream in order of time, without copies.
//!
//! A batch is held for [`HOLD`] from its arrival. By then the other batches of the same moment have
//! come, and their frames are merged by their dates.

use std::cmp::Reverse;
use std::collections::hash_map::Entry;
use std::collections::{BinaryHeap, VecDeque};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use crate::time::Timestamp;
use crate::wire::Packet;

/// A station sends once a second, which leaves another second for the network.
const HOLD: Duration = Duration::from_secs(2);
/// In about 100 MB. Beyond this, batches are held for less than [`HOLD`].
const MAX_HELD_FRAMES: usize = 1_000_000;
const MAX_HELD_BATCHES: usize = 100_000;
/// Stations' dates differ by their clocks and their radios' buffers. No squitter is repeated
/// sooner than 0.4 s (Annex 10 volume IV, 3.1.2.8.6.4).
const COPY_WINDOW_S: f64 = 0.3;
/// Transmissions that are remembered, in about 40 MB.
const MAX_REMEMBERED: usize = 1 << 18;
/// More stations than hear any one aircraft.
const MAX_HEARERS: usize = 256;

/// Stands for a station's name.
pub(super) type StationId = u64;

struct Batch {
    station: StationId,
    arrival: Instant,
    newest: Timestamp,
    frames: VecDeque<Packet>,
}

#[derive(Default)]
pub(super) struct Reorder {
    /// In order of arrival. The first is number `first_number`.
    batches: VecDeque<Batch>,
    first_number: u64,
    /// For each batch that has frames left, the date of the next, and the batch's number.
    next_frames: BinaryHeap<Reverse<(Timestamp, u64)>>,
    held_frames: usize,
    copies: Copies,
}

impl Reorder {
    pub(super) fn push(&mut self, station: StationId, mut frames: Vec<Packet>, arrival: Instant) {
        frames.sort_by_key(Packet::time);
        let [Some(oldest), Some(newest)] =
            [frames.first(), frames.last()].map(|f| f.map(Packet::time))
        else {
            return;
        };
        let number = self.first_number + self.batches.len() as u64;
        self.next_frames.push(Reverse((oldest, number)));
        self.held_frames += frames.len();
        self.batches.push_back(Batch {
            station,
            arrival,
            newest,
            frames: frames.into(),
        });
    }

    /// Whether more should be taken out before any more is put in.
    pub(super) fn is_full(&self) -> bool {
        self.held_frames >= MAX_HELD_FRAMES || self.batches.len() >= MAX_HELD_BATCHES
    }

    /// The next frame that has been held long enough, and is no copy.
    pub(super) fn pop(&mut self, now: Instant) -> Option<(StationId, Packet)> {
        loop {
            while self.batches.front()?.frames.is_empty() {
                self.batches.pop_front();
                self.first_number += 1;
            }
            // The oldest batch is let out at the pace of its dates, and is empty when it is due.
            let oldest = self.batches.front()?;
            let wait = (oldest.arrival + HOLD).saturating_duration_since(now);
            let &Reverse((time, number)) = self.next_frames.peek()?;
            if time > oldest.newest - wait && !self.is_full() {
                return None;
            }
            self.next_frames.pop();
            let batch = &mut self.batches[(number - self.first_number) as usize];
            let packet = batch.frames.pop_front()?;
            self.held_frames -= 1;
            if let Some(next) = batch.frames.front() {
                self.next_frames.push(Reverse((next.time(), number)));
            }
            if !self.copies.is_copy(batch.station, &packet) {
                return Some((batch.station, packet));
            }
        }
    }
}

struct Transmission {
    time: Timestamp,
    first: StationId,
    others: Vec<StationId>,
}

/// The latest transmission of each frame's bits.
#[derive(Default)]
struct Copies {
    latest: FxHashMap<u128, Transmission>,
    swept: Timestamp,
}

impl Copies {
    /// No station hears a transmission twice, so the same bits from the same station are a repeat.
    fn is_copy(&mut self, station: StationId, packet: &Packet) -> bool {
        let time = packet.time();
        let is_near = |then: Timestamp| time.seconds_since(then).abs() <= COPY_WINDOW_S;
        if self.latest.len() >= MAX_REMEMBERED {
            self.latest.clear();
        } else if !is_near(self.swept) {
            self.latest.retain(|_, earlier| is_near(earlier.time));
            self.swept = time;
        }
        let Some(bits) = packet.mode_s().map(|reception| reception.frame.word()) else {
            return false;
        };
        let new = Transmission {
            time,
            first: station,
            others: Vec::new(),
        };
        let Entry::Occupied(mut entry) = self.latest.entry(bits) else {
            self.latest.insert(bits, new);
            return false;
        };
        let earlier = entry.get_mut();
        let is_repeat = earlier.first == station || earlier.others.contains(&station);
        if is_repeat || !is_near(earlier.time) {
            *earlier = new;
            return false;
        }
        if earlier.others.len() < MAX_HEARERS {
            earlier.others.push(station);
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modes::Reception;

    fn batch(frames: &[(i64, u8)]) -> Vec<Packet> {
        let dated = |&(milliseconds, tag): &(i64, u8)| {
            let frame = format!("5D4840D60000{tag:02X}").parse().unwrap();
            let time = Timestamp::from_unix_nanos(milliseconds * 1_000_000);
            Packet::ModeS(Reception::new(frame, time))
        };
        frames.iter().map(dated).collect()
    }

    fn released(reorder: &mut Reorder, now: Instant) -> Vec<i64> {
        let frames = std::iter::from_fn(|| reorder.pop(now));
        frames
            .map(|frame| frame.1.time().unix_nanos() / 1_000_000)
            .collect()
    }

    #[test]
    fn frames_come_out_by_date_once_each_and_repeats_are_kept() {
        let (mut reorder, start) = (Reorder::default(), Instant::now());
        reorder.push(1, batch(&[(100, 1), (110, 1), (900, 2)]), start);
        assert_eq!(released(&mut reorder, start + HOLD / 2), [0; 0]);
        let copies_and_more = batch(&[(50, 3), (130, 1), (880, 2), (1500, 2)]);
        reorder.push(2, copies_and_more, start + HOLD / 2);
        assert_eq!(released(&mut reorder, start + HOLD), [50, 100, 110, 880]);
        assert_eq!(released(&mut reorder, start + HOLD * 2), [1500]);
        assert_eq!((reorder.held_frames, reorder.batches.len()), (0, 0));
    }

    #[test]
    fn a_full_buffer_lets_frames_out_early() {
        let (mut reorder, start) = (Reorder::default(), Instant::now());
        let frames = batch(&[(0, 1)]);
        (0..MAX_HELD_BATCHES + 5).for_each(|_| reorder.push(1, frames.clone(), start));
        assert_eq!(released(&mut reorder, start).len(), 6);
    }
}
