//! A UAT payload with when and how it was heard.

use super::frame::{Direction, Layout};
use crate::modes::Signal;
use crate::time::Timestamp;

/// A UAT message as one receiver heard it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct UatReception {
    /// The bytes after correction, without their parity: 18 or 34 from an aircraft, and 432 from
    /// the ground.
    pub(crate) payload: Vec<u8>,
    /// The start of the synchronisation word.
    pub(crate) time: Timestamp,
    /// The log gave no time, so more may have passed since the last message than `time` shows.
    pub(crate) time_estimated: bool,
    pub(crate) signal: Signal,
    /// How many bytes the parity repaired.
    pub(crate) corrected_bytes: u8,
}

impl UatReception {
    /// A payload heard at `time`, with nothing known of its signal.
    pub(crate) fn new(payload: Vec<u8>, time: Timestamp) -> Self {
        Self {
            payload,
            time,
            time_estimated: false,
            signal: Signal::default(),
            corrected_bytes: 0,
        }
    }

    pub(crate) fn direction(&self) -> Direction {
        Layout::of_payload(self.payload.len()).map_or(Direction::Downlink, Layout::direction)
    }
}
