//! The health of a network, for those who ask why there is no fix.

use crate::geo::{Position, Site};

/// The state of every station.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct NetworkStatus {
    /// In the order of their numbers.
    pub(crate) stations: Vec<StationStatus>,
}

impl NetworkStatus {
    /// Each station's state at its number. A number that none of them has counts as silent.
    pub(crate) fn states(&self) -> Vec<StationState> {
        let mut states = Vec::new();
        for station in &self.stations {
            states.resize(station.number, StationState::Silent);
            states.push(station.state);
        }
        states
    }
}

/// One station's state, and the quality of its timing.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct StationStatus {
    /// Counted from 0: its place in the stations file, or the first free one when it joined.
    pub(crate) number: usize,
    pub(crate) name: String,
    /// Where it is stated to be.
    pub(crate) site: Site,
    pub(crate) state: StationState,
    /// Mode S frames received.
    pub(crate) frames: u64,
    /// The scatter of its arrival times about the network's time.
    pub(crate) sync_error_ns: Option<f64>,
    pub(crate) detail: StationDetail,
}

impl StationStatus {
    /// Whether its frames go into fixes. Those of a misplaced station do, from its surveyed site.
    pub(crate) fn is_used(&self) -> bool {
        matches!(
            self.state,
            StationState::Synchronised | StationState::Misplaced
        ) && !self.detail.is_left_out
    }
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
    /// The timing puts it somewhere other than its stated position or height.
    Misplaced,
}

impl StationState {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Silent => "silent",
            Self::Unsynchronised => "unsynchronised",
            Self::Synchronised => "synchronised",
            Self::Misplaced => "misplaced",
        }
    }
}

/// What explains a station's state.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct StationDetail {
    /// How fast its clock runs against the network's time.
    pub(crate) drift_ppm: Option<f64>,
    /// Jumps and restarts of its clock.
    pub(crate) clock_jumps: u64,
    /// Frames whose timestamp was missing or made no sense.
    pub(crate) bad_stamps: u64,
    /// Frames that came after their turn.
    pub(crate) late_frames: u64,
    /// Frames of which another station had a copy at the right time.
    pub(crate) matched_frames: u64,
    /// The share of its recent arrivals that were far off, as echoes are.
    pub(crate) outliers: f64,
    /// All of its frames have lately come after their turn.
    pub(crate) is_late: bool,
    /// It hears the same ADS-B aircraft as other stations, but at times that no clock explains.
    pub(crate) fits_no_clock: bool,
    /// Where the timing puts a station whose stated position is wrong.
    pub(crate) surveyed: Option<Position>,
    /// The height that the timing gives if the stated one is wrong, and its standard deviation.
    pub(crate) surveyed_height_m: Option<(f64, f64)>,
    /// It is left out of the fixes, since its timing or its stated position is far off.
    pub(crate) is_left_out: bool,
}

/// Why a transmission gave no position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rejection {
    /// No squitter has announced the address in its parity.
    UnknownAddress,
    /// Fewer than three of the stations that heard it have their clocks tied.
    Unsynchronised,
    TooFewStations,
    NoAltitude,
    /// No position explains the arrival times.
    Inconsistent,
    /// More than one does.
    Ambiguous,
    PoorGeometry,
    /// The position is too far from the aircraft's track.
    OffTrack,
    /// The position would start a track, and nothing has confirmed it yet.
    Unconfirmed,
}

impl Rejection {
    pub(crate) const ALL: [Self; 9] = [
        Self::UnknownAddress,
        Self::Unsynchronised,
        Self::TooFewStations,
        Self::NoAltitude,
        Self::Inconsistent,
        Self::Ambiguous,
        Self::PoorGeometry,
        Self::OffTrack,
        Self::Unconfirmed,
    ];
}

/// What became of the transmissions of aircraft that were to be located.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Counts {
    /// Those that updated a track.
    pub(crate) solved: u64,
    /// Those of them that were published.
    pub(crate) fixes: u64,
    rejected: [u64; Rejection::ALL.len()],
}

impl Counts {
    pub(super) fn reject(&mut self, reason: Rejection) {
        self.rejected[reason as usize] += 1;
    }

    pub(crate) fn rejected(&self, reason: Rejection) -> u64 {
        self.rejected[reason as usize]
    }
}
