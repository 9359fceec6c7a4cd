//! What the thread of a TCP output has learnt of the other end, for the rest of the station.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

#[derive(Debug, Default)]
pub(crate) struct PeerState {
    connected_since: Mutex<Option<Instant>>,
    is_congested: AtomicBool,
}

impl PeerState {
    /// How long a dialled connection has been up.
    pub(crate) fn connected_for(&self) -> Option<Duration> {
        let since = self
            .connected_since
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        since.map(|since| since.elapsed())
    }

    /// Whether an aggregator has lately asked for less.
    pub(crate) fn is_congested(&self) -> bool {
        self.is_congested.load(Ordering::Relaxed)
    }

    pub(super) fn update(&self, is_connected: bool, is_congested: bool) {
        let mut since = self
            .connected_since
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        *since = is_connected.then(|| since.unwrap_or_else(Instant::now));
        self.is_congested.store(is_congested, Ordering::Relaxed);
    }
}
