//! Frames from several stations to positions.
//!
//! A frame goes down this list:
//!
//! | step | modules |
//! |---|---|
//! | its stamp becomes a time, and waits its turn | `stamps`, `merge` |
//! | it joins the other copies of its transmission | `matcher` |
//! | an ADS-B position ties clocks together | `beacons`, `acquire`, `survey`, `sync` |
//! | it is judged, and steers the clocks | `reference`, `clocks` |
//! | any other transmission is solved | `least_squares`, `solver` |
//! | the solution feeds a track, which gives a fix | `filter`, `locate` |

mod acquire;
mod aircraft;
mod beacons;
mod clocks;
mod filter;
mod fix;
mod least_squares;
mod locate;
mod matcher;
mod merge;
mod network;
mod plane;
mod pressure;
mod reference;
mod solver;
mod stamps;
mod station;
mod status;
mod survey;
mod sync;
#[cfg(test)]
mod tests;

pub(crate) use fix::{Covariance, Fix, MAX_STATIONS, StationSet, Velocity};
pub(crate) use network::{Event, Network};
pub(crate) use solver::MIN_STATIONS;
pub(crate) use station::{ClockKind, StationConfig};
pub(crate) use status::{
    Counts, NetworkStatus, Rejection, StationDetail, StationState, StationStatus,
};
