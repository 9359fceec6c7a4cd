//! Messages to aircraft.

mod aircraft;
mod checks;
mod known;
mod locator;
mod range;
mod registers;
mod squitters;
mod stats;
#[cfg(test)]
mod tests;
mod tracker;
mod values;
mod weather;

/// What the library exports.
pub(crate) mod api {
    pub use super::aircraft::{Aircraft, Place};
    pub use super::known::Known;
    pub use super::tracker::{Tracker, TrackerConfig, Update};
}

pub(crate) use aircraft::{CprMethod, Wind};
pub(crate) use api::*;
pub(crate) use known::Value;
pub(crate) use locator::PositionFault;

pub(crate) use stats::TrackStats;
