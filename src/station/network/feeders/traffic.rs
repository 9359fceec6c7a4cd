//! Which aircraft a feeder is asked to send. It sends no frame of any other.
//!
//! A feeder lists the aircraft that it hears only every 20 s or so. To locate a new one sooner, it
//! is also asked for those that its neighbours have listed.

use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};

/// No antenna hears so many aircraft at once.
const MAX_SEEN: usize = 2048;
/// A feeder is asked for its neighbours' aircraft while it is asked for fewer than this in all.
const MAX_SHARED: usize = 2048;
/// The request for an aircraft that the feeder does not list ends after this long.
const UNSEEN_FOR: Duration = Duration::from_secs(60);

#[derive(Default)]
pub(super) struct Traffic {
    seen: FxHashSet<u32>,
    /// Each with the time of the request.
    requested: FxHashMap<u32, Instant>,
}

impl Traffic {
    pub(super) fn seen(&self) -> impl Iterator<Item = u32> {
        self.seen.iter().copied()
    }

    /// Notes aircraft that the feeder hears, and gives those to ask it for.
    pub(super) fn see(&mut self, addresses: &[u32], now: Instant) -> Vec<u32> {
        let addresses = &addresses[..addresses.len().min(MAX_SEEN - self.seen.len())];
        self.seen.extend(addresses);
        self.request(addresses, MAX_SEEN + MAX_SHARED, now)
    }

    pub(super) fn lose(&mut self, addresses: &[u32]) {
        for address in addresses {
            self.seen.remove(address);
        }
    }

    /// Notes aircraft that a neighbour hears, and gives those to ask the feeder for.
    pub(super) fn share(&mut self, addresses: &[u32], now: Instant) -> Vec<u32> {
        self.request(addresses, MAX_SHARED, now)
    }

    fn request(&mut self, addresses: &[u32], most: usize, now: Instant) -> Vec<u32> {
        let mut new = addresses.to_vec();
        new.retain(|&address| {
            self.requested.len() < most && self.requested.insert(address, now).is_none()
        });
        new
    }

    /// The aircraft that the feeder is to send no more.
    pub(super) fn expire(&mut self, now: Instant) -> Vec<u32> {
        let is_over = |address: &u32, since: &mut Instant| {
            !self.seen.contains(address) && now - *since > UNSEEN_FOR
        };
        let expired = self.requested.extract_if(is_over);
        expired.map(|(address, _)| address).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_aircraft_is_asked_for_once_and_until_it_is_lost() {
        let (mut traffic, now) = (Traffic::default(), Instant::now());
        assert_eq!(traffic.share(&[1, 2], now), [1, 2]);
        assert_eq!(traffic.see(&[2, 3], now), [3]);
        assert_eq!(traffic.expire(now + 2 * UNSEEN_FOR), [1]);
        traffic.lose(&[3]);
        assert_eq!(traffic.expire(now + 2 * UNSEEN_FOR), [3]);
    }

    #[test]
    fn a_neighbour_cannot_crowd_out_the_feeders_own_aircraft() {
        let (mut traffic, now) = (Traffic::default(), Instant::now());
        let flood = Vec::from_iter(1..100_000);
        assert_eq!(traffic.share(&flood, now).len(), MAX_SHARED);
        assert_eq!(traffic.see(&[0], now), [0]);
        assert!(traffic.see(&flood, now).len() < MAX_SEEN);
    }
}
