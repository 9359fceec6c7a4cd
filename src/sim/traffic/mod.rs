//! Simulated traffic around a receiver.

use super::Burst;
use crate::geo::Position;
use crate::modes::{Frame, crc};

/// What a [`Traffic`] looks like.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TrafficConfig {
    /// Where the receiver stands.
    pub(crate) centre: Position,
    /// How many aircraft are in range at any time.
    pub(crate) aircraft: usize,
    pub(crate) seed: u64,
}

impl Default for TrafficConfig {
    /// The sky of `--demo`, near Bordeaux.
    fn default() -> Self {
        Self {
            centre: Position {
                lat: 44.8069,
                lon: -0.6066,
            },
            aircraft: 40,
            seed: 1,
        }
    }
}

/// An endless series of transmissions, in time order.
pub(crate) struct Traffic {
    config: TrafficConfig,
}

impl Traffic {
    pub(crate) fn new(config: TrafficConfig) -> Self {
        Self { config }
    }

    /// The bursts without their truth, as a channel takes them.
    pub(crate) fn bursts(self) -> impl Iterator<Item = Burst> + Send + 'static {
        let count = self.config.aircraft as u64;
        (1u64..).map(move |index| {
            let head = [0x5D, 0x39, 0x40, (index % count) as u8];
            let word = u128::from(u32::from_be_bytes(head)) << 24 | u128::from(crc::parity(&head));
            Burst::new(
                Frame::from_word(word << 72),
                index as f64 / count as f64,
                25.0,
            )
        })
    }
}
