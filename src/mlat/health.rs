//! What a network counts of each station, its state, and whether its arrivals are used.

use super::antenna::Antenna;
use super::clocks::Group;
use super::matcher::Transmission;
use super::solver::MIN_STATIONS;
use super::station::{RADIO_SPEED, Range};
use super::sync::Synchroniser;
use super::{Rejection, StationConfig, StationDetail, StationState, StationStatus};
use crate::time::Timestamp;

/// A station that has sent no frame for this long is silent.
const SILENT_S: f64 = 10.0;
/// A station whose clock is known no better than this cannot contribute.
const MAX_CLOCK_ERROR_M: f64 = 200.0;
/// Giving the middle of one's town is a mistake. A station that describes itself and is further
/// off than that is not believed in anything.
const MAX_MISTAKE_M: f64 = 5000.0;

/// A station of a network.
pub(super) struct Member {
    pub(super) config: StationConfig,
    /// The description comes from the station, and not from the network's owner.
    self_described: bool,
    pub(super) has_left: bool,
    pub(super) frames: u64,
    pub(super) late: u64,
    pub(super) matched: u64,
    pub(super) heard: Option<Timestamp>,
    pub(super) in_step: Option<Timestamp>,
    /// The least by which the wall clock was ahead of its frames in this epoch.
    pub(super) least_delay_s: Option<f64>,
}

impl Member {
    pub(super) fn new(config: StationConfig, self_described: bool) -> Self {
        Self {
            config,
            self_described,
            has_left: false,
            frames: 0,
            late: 0,
            matched: 0,
            heard: None,
            in_step: None,
            least_delay_s: None,
        }
    }

    pub(super) fn is_left_out(&self, antenna: &Antenna) -> bool {
        antenna.is_too_noisy()
            || (self.self_described
                && antenna.has_wrong_position()
                && antenna.misplacement_m() > MAX_MISTAKE_M)
    }

    pub(super) fn status(
        &self,
        number: usize,
        sync: &Synchroniser,
        bad_stamps: u64,
        now: Timestamp,
    ) -> StationStatus {
        let is_recent =
            |time: Option<Timestamp>| time.is_some_and(|t| now.seconds_since(t) < SILENT_S);
        let (antenna, history) = (&sync.antennas[number], &sync.histories[number]);
        let (clocks, group) = (&sync.clocks, sync.clocks.group(number));
        let is_tied = (group == Group::Gps || clocks.members(group).nth(1).is_some())
            && clocks.variance(number) < MAX_CLOCK_ERROR_M.powi(2);
        let error_m = (antenna.noise_variance + clocks.variance(number)).sqrt();
        let surveyed = &antenna.surveyed;
        let state = if !is_recent(self.heard) {
            StationState::Silent
        } else if antenna.has_wrong_position() || antenna.has_wrong_height() {
            StationState::Misplaced
        } else if is_tied && is_recent(self.in_step) && !antenna.is_too_noisy() {
            StationState::Synchronised
        } else {
            StationState::Unsynchronised
        };
        StationStatus {
            number,
            name: self.config.name.clone(),
            site: self.config.site,
            state,
            frames: self.frames,
            sync_error_ns: (is_tied && antenna.noise_is_measured())
                .then_some(1e9 * error_m / RADIO_SPEED),
            detail: StationDetail {
                drift_ppm: (is_tied && !clocks.is_disciplined(number))
                    .then(|| clocks.drift_ppm(number)),
                clock_jumps: history.jumps,
                bad_stamps,
                late_frames: self.late,
                matched_frames: self.matched,
                outliers: antenna.outliers,
                is_late: is_recent(self.heard) && !is_recent(self.in_step),
                fits_no_clock: (history.scattered && !is_tied) || antenna.is_too_noisy(),
                surveyed: antenna
                    .has_wrong_position()
                    .then_some(surveyed.site.position),
                surveyed_height_m: antenna
                    .has_wrong_height()
                    .then_some((surveyed.site.height_m, surveyed.height_error_m)),
                is_left_out: self.is_left_out(antenna),
            },
        }
    }
}

/// The ranges of a transmission from the stations whose clocks are good enough for a fix.
pub(super) fn usable_ranges(
    sync: &Synchroniser,
    stations: &[Member],
    transmission: &Transmission,
    starting: bool,
) -> Result<(Timestamp, Vec<Range>), Rejection> {
    let too_few = sync
        .clocks
        .members(transmission.group)
        .nth(MIN_STATIONS - 1)
        .is_none();
    if too_few || starting {
        return Err(Rejection::Unsynchronised);
    }
    if transmission.arrivals.len() < MIN_STATIONS {
        return Err(Rejection::TooFewStations);
    }
    let (zero, mut ranges) = sync.ranges(transmission).ok_or(Rejection::Unsynchronised)?;
    ranges.retain(|range| {
        range.clock_variance < MAX_CLOCK_ERROR_M.powi(2)
            && !stations[range.station].is_left_out(&sync.antennas[range.station])
    });
    match ranges.len() {
        MIN_STATIONS.. => Ok((zero, ranges)),
        _ => Err(Rejection::Unsynchronised),
    }
}
