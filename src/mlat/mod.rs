//! Frames from several stations to positions.

mod fix;
mod status;

pub(crate) use fix::{Covariance, Fix, MAX_STATIONS, StationSet, Velocity};
pub(crate) use status::{NetworkStatus, StationState, StationStatus};
