//! A source's progress and health, for other threads to show.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Gain;

/// A shared view of a source that is being read elsewhere.
#[derive(Clone, Debug, Default)]
pub(crate) struct Monitor(Arc<Mutex<State>>);

#[derive(Debug, Default)]
struct State {
    progress: Option<Progress>,
    health: LinkHealth,
    gain_request: Option<Gain>,
}

/// How much of a file has been read, as it lies on the disk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Progress {
    pub(crate) done_bytes: u64,
    pub(crate) total_bytes: u64,
}

/// How a radio or a feed is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct LinkHealth {
    pub(crate) state: LinkState,
    pub(crate) gain_db: Option<f64>,
    /// Of an input port: how many are connected.
    pub(crate) clients: Option<usize>,
    /// How many times the radio has dropped samples, or a port has had to hold a client back.
    pub(crate) overflows: u64,
    /// How many times the source was lost and came back.
    pub(crate) reconnections: u64,
    /// How long the last samples of a live source had waited when they were read.
    pub(crate) backlog_s: f64,
    /// What to add to a time counted in samples to keep it with the system's clock.
    pub(crate) clock_offset_s: f64,
}

impl LinkHealth {
    pub(crate) fn is_lost(&self) -> bool {
        self.state == LinkState::Reconnecting
    }
}

/// Whether a radio or a feed is there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum LinkState {
    #[default]
    Receiving,
    Reconnecting,
}

impl Monitor {
    /// `None` for a source with no known end.
    pub(crate) fn progress(&self) -> Option<Progress> {
        self.state().progress
    }

    pub(crate) fn health(&self) -> LinkHealth {
        self.state().health
    }

    /// Shows the health of `other` as its own.
    pub(crate) fn follow(&self, other: &Self) {
        self.state().health = other.health();
    }

    /// Asks a radio to change its gain while it runs.
    pub(crate) fn request_gain(&self, gain: Gain) {
        self.state().gain_request = Some(gain);
    }

    pub(super) fn take_gain_request(&self) -> Option<Gain> {
        self.state().gain_request.take()
    }

    pub(super) fn set_progress(&self, progress: Progress) {
        self.state().progress = Some(progress);
    }

    pub(super) fn update_health(&self, update: impl FnOnce(&mut LinkHealth)) {
        update(&mut self.state().health);
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
