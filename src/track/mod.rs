//! Messages to aircraft.

mod aircraft;
mod known;
mod tracker;

/// What the library exports.
pub(crate) mod api {
    pub use super::aircraft::{Aircraft, Place};
    pub use super::known::Known;
    pub use super::tracker::{Tracker, TrackerConfig, Update};
}

pub(crate) use aircraft::{CprMethod, Wind};
pub(crate) use api::*;
pub(crate) use known::Value;
pub(crate) use tracker::{DEFAULT_MAX_RANGE_M, MAX_AIRCRAFT, PositionFault, TrackStats};
