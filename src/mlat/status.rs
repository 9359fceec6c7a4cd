//! The health of a network, for those who ask why there is no fix.

use crate::geo::Site;

/// The state of every station.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct NetworkStatus {
    /// In the order of the stations file.
    pub(crate) stations: Vec<StationStatus>,
}

/// One station's state, and the quality of its timing.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct StationStatus {
    pub(crate) name: String,
    /// Where the stations file puts it.
    pub(crate) site: Site,
    pub(crate) state: StationState,
    /// Mode S frames received.
    pub(crate) frames: u64,
    /// The scatter of its arrival times about the network's time.
    pub(crate) sync_error_ns: Option<f64>,
}

/// Whether a station can contribute to a fix, and if not, why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StationState {
    /// No frame has come lately.
    Silent,
    /// Frames come, but its clock is not tied to any other.
    Unsynchronised,
    /// It contributes to fixes.
    Synchronised,
    /// The timing puts it somewhere other than its stated position.
    Misplaced,
}
