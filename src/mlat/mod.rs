//! Frames from several stations to positions.
//!
//! [`Network`] is the whole of it. A frame goes down this list:
//!
//! | step | modules |
//! |---|---|
//! | its stamp becomes a time, and waits its turn | `stamps`, `merge` |
//! | it joins the other copies of its transmission | `matcher` |
//! | an ADS-B position ties clocks together, and shows when one has jumped | `aircraft`, `pressure`, `beacons`, `acquire`, `sync` |
//! | it is checked against the timing, and steers the clocks | `reference`, `clocks` |
//! | it shows where the antennas really are | `legs`, `sites`, `survey`, `priors`, `resection`, `antenna` |
//! | any other transmission is solved | `plane`, `least_squares`, `solver` |
//! | the solution feeds a track, which gives a fix | `filter`, `locate`, `fix` |
//! | the state of each station is reported | `health`, `status` |

mod acquire;
mod aircraft;
mod antenna;
mod beacons;
mod clocks;
mod filter;
mod fix;
mod health;
mod least_squares;
mod legs;
mod locate;
mod matcher;
mod merge;
mod network;
mod plane;
mod pressure;
mod priors;
mod reference;
mod resection;
mod robust;
mod sites;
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

/// Sets a station's entry in a table. The station may be the next new one.
fn put<T>(table: &mut Vec<T>, station: usize, entry: T) {
    match table.get_mut(station) {
        Some(old) => *old = entry,
        None => table.push(entry),
    }
}
