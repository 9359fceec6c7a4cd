//! From one transmission's ranges to an aircraft's track, and from the track to a fix.

use nalgebra::Matrix2;
use rustc_hash::FxHashMap;

use super::antenna::Antenna;
use super::filter::Filter;
use super::least_squares::Height;
use super::solver::{Attempt, MIN_STATIONS, Solution, solve_anywhere, solve_near};
use super::station::{RADIO_SPEED, Range, Residual};
use super::{Covariance, Fix, Rejection, Velocity};
use crate::time::Timestamp;

/// A track that has had no update for this long starts afresh.
const MAX_COAST_S: f64 = 12.0;
/// No other track is tried until this many solutions in a row have missed the present one,
const MAX_MISSES: u32 = 5;
/// or it has had no update for this long.
const FIRM_FOR_S: f64 = 3.0;
/// A wrong range hides easily among four, and not among this many.
const SURE_STATIONS: usize = 5;
/// Beyond this error, 95 times in 100, the curves of equal delay are not straight enough to trust.
const MAX_SOLUTION_ERROR_M: f64 = 3000.0;
/// A fix that may be further off than this is not published.
const MAX_FIX_ERROR_M: f64 = 1000.0;
/// Nor is one from three stations alone that may be further off than this. Nothing has checked
/// their ranges, so its error may be much larger than it seems.
const MAX_UNCHECKED_ERROR_M: f64 = 600.0;
/// Fixes of one aircraft are at least this far apart, though every transmission feeds its track.
const MIN_FIX_INTERVAL_S: f64 = 0.3;
/// A velocity is given once its standard deviation is under this.
const MAX_VELOCITY_ERROR_MPS: f64 = 20.0;
/// The error of a range that no check can see: refraction, and the survey of the antenna.
const UNSEEN_BIAS_M: f64 = 1.0;
/// The errors of the clocks change within seconds, so a track averages all but this share away.
const BIAS_CLOCK_SHARE: f64 = 0.125;
/// A residual is compared with those that follow for as long as a track averages them.
const PERSISTENCE_SPAN_S: f64 = 10.0;
/// The persistence of residuals is averaged over this many of them.
const PERSISTENCE_MEMORY: f64 = 5000.0;
/// The bias part of the error is averaged over this many solutions.
const BIAS_MEMORY: u32 = 20;

/// What a transmission gives for locating its sender.
pub(super) struct Measurement<'a> {
    pub(super) address: u32,
    pub(super) ranges: &'a [Range],
    /// The output time at which a range is zero.
    pub(super) zero: Timestamp,
    pub(super) altitude_ft: i32,
    pub(super) altitude: Height,
    /// Of the height over the altitude, as far as it is known without the timing.
    pub(super) excess: Height,
    /// Copies of two transmissions may be mixed.
    pub(super) contested: bool,
}

/// An aircraft's track, and one that may replace it.
#[derive(Default)]
pub(super) struct Tracks {
    confirmed: Option<Box<Track>>,
    tentative: Option<Box<Track>>,
}

struct Track {
    filter: Filter,
    started: Timestamp,
    /// The ranges beyond the first two of each solution, until the track is confirmed.
    support: usize,
    updates: u32,
    misses: u32,
    /// The covariance of the errors that are the same in every solution, and so do not average out.
    bias: Matrix2<f64>,
    /// One recent residual of each station, in standard deviations, and its time.
    deviations: FxHashMap<usize, (f64, Timestamp)>,
    published: Option<Timestamp>,
}

/// Solves transmissions, and learns from their residuals.
#[derive(Default)]
pub(super) struct Locator {
    /// Running means of a residual times an earlier one, and of its square.
    repeated: f64,
    squared: f64,
}

impl Locator {
    /// Updates or starts a track. There is no fix if the last one is too recent.
    pub(super) fn locate(
        &mut self,
        tracks: &mut Tracks,
        measurement: &Measurement<'_>,
        antennas: &mut [Antenna],
    ) -> Result<Option<Fix>, Rejection> {
        let age_s = |track: &Track| measurement.zero.seconds_since(track.filter.time).abs();
        for slot in [&mut tracks.confirmed, &mut tracks.tentative] {
            slot.take_if(|track| age_s(track) > MAX_COAST_S);
        }
        if let Some(track) = &mut tracks.confirmed {
            match self.follow(track, measurement, antennas) {
                Ok(solution) => {
                    tracks.tentative = None;
                    return track.fix(&solution, measurement);
                }
                Err(rejection) => {
                    track.misses += 1;
                    if track.updates > 1 && age_s(track) < FIRM_FOR_S && track.misses < MAX_MISSES {
                        return Err(rejection);
                    }
                }
            }
        }

        let followed = (tracks.tentative.as_mut())
            .and_then(|track| self.follow(track, measurement, antennas).ok());
        let (solution, mut track) = match followed.and_then(|s| Some((s, tracks.tentative.take()?)))
        {
            Some(followed) => followed,
            None => self.start(measurement, antennas)?,
        };
        track.support += solution.used.len() - 2;
        if !track.is_confirmed(&solution, measurement.contested, tracks.confirmed.is_some()) {
            tracks.tentative = Some(track);
            return Err(Rejection::Unconfirmed);
        }
        tracks.tentative = None;
        tracks.confirmed.insert(track).fix(&solution, measurement)
    }

    fn start(
        &self,
        measurement: &Measurement<'_>,
        antennas: &mut [Antenna],
    ) -> Result<(Solution, Box<Track>), Rejection> {
        let attempt = solve_anywhere(measurement.ranges, measurement.height(measurement.excess));
        let solution = checked(attempt, antennas)?.0;
        let started = measurement.time(&solution);
        let track = Box::new(Track {
            filter: Filter::new(&solution, measurement.altitude.metres, started),
            started,
            support: 0,
            updates: 1,
            misses: 0,
            bias: self.bias(&solution),
            deviations: FxHashMap::default(),
            published: None,
        });
        Ok((solution, track))
    }

    fn follow(
        &mut self,
        track: &mut Track,
        measurement: &Measurement<'_>,
        antennas: &mut [Antenna],
    ) -> Result<Solution, Rejection> {
        let last = track.filter.estimate().state;
        let some_range = &measurement.ranges[0];
        let antenna = track.filter.plane.local(some_range.antenna);
        let flight_m = (last.xy().push(measurement.altitude.metres) - antenna).norm();
        let time = measurement
            .zero
            .plus_seconds((some_range.metres - flight_m) / RADIO_SPEED);
        let filter = track.filter.predicted(time, measurement.excess);
        let expected = filter.estimate();
        let height = measurement.height(Height {
            metres: expected.state.z,
            variance: expected.covariance[(2, 2)],
        });
        let attempt = solve_near(
            measurement.ranges,
            height,
            filter.plane,
            expected.state.xy(),
        );
        let (solution, residuals) = checked(attempt, antennas)?;
        track.filter = filter
            .updated(&solution, measurement.altitude)
            .ok_or(Rejection::OffTrack)?;
        (track.updates, track.misses) = (track.updates.saturating_add(1), 0);
        self.learn_persistence(
            track,
            &residuals[..solution.used.len().min(residuals.len())],
        );
        let weight = 1.0 / f64::from(track.updates.min(BIAS_MEMORY));
        track.bias += weight * (self.bias(&solution) - track.bias);
        Ok(solution)
    }

    /// A residual that keeps repeating is a bias, and not noise.
    fn learn_persistence(&mut self, track: &mut Track, residuals: &[Residual]) {
        for residual in residuals {
            let deviations = residual.deviations();
            let now = track.filter.time;
            let kept = track.deviations.get(&residual.station).copied();
            if let Some((earlier, _)) = kept {
                self.repeated += (deviations * earlier - self.repeated) / PERSISTENCE_MEMORY;
                self.squared += (deviations * deviations - self.squared) / PERSISTENCE_MEMORY;
            }
            if kept.is_none_or(|(_, time)| now.seconds_since(time) > PERSISTENCE_SPAN_S) {
                track.deviations.insert(residual.station, (deviations, now));
            }
        }
    }

    /// The part of a solution's error that a track cannot average away: what the clocks and the
    /// sites are known to add, and what the residuals show.
    fn bias(&self, solution: &Solution) -> Matrix2<f64> {
        let share = |range: &Range| {
            let clock_variance = BIAS_CLOCK_SHARE * range.clock_variance;
            (clock_variance + range.site_variance + UNSEEN_BIAS_M.powi(2)) / range.variance()
        };
        let expected = solution.used.iter().map(share).sum::<f64>() / solution.used.len() as f64;
        let seen = self.repeated / self.squared.max(f64::MIN_POSITIVE);
        solution.covariance.fixed_resize::<2, 2>(0.0) * (expected + seen.max(0.0)).min(1.0)
    }
}

/// Learns the stations' noise from an attempt, and refuses a solution of poor geometry.
fn checked(
    attempt: Attempt,
    antennas: &mut [Antenna],
) -> Result<(Solution, Vec<Residual>), Rejection> {
    for residual in &attempt.residuals {
        antennas[residual.station].learn_noise(residual);
    }
    let solution = attempt.solution?;
    if radius_95_m(solution.covariance.fixed_resize(0.0)) > MAX_SOLUTION_ERROR_M {
        return Err(Rejection::PoorGeometry);
    }
    Ok((solution, attempt.residuals))
}

impl Measurement<'_> {
    fn height(&self, excess: Height) -> Height {
        Height {
            metres: self.altitude.metres + excess.metres,
            variance: self.altitude.variance + excess.variance,
        }
    }

    fn time(&self, solution: &Solution) -> Timestamp {
        self.zero
            .plus_seconds(solution.fit.emission_m / RADIO_SPEED)
    }
}

impl Track {
    /// Whether the track may be published, now that `solution` has fitted it.
    ///
    /// Three ranges fit some position whatever they are. A clock that has just jumped gives the
    /// same wrong one again and again, so each clock must have been checked since the start.
    fn is_confirmed(&self, solution: &Solution, contested: bool, has_rival: bool) -> bool {
        let mut checks = solution.used.iter().filter_map(|range| range.checked);
        let is_gps_timed = checks.clone().next().is_none();
        let is_plain = !contested && (!has_rival || solution.used.len() > MIN_STATIONS);
        solution.used.len() >= SURE_STATIONS
            || (is_gps_timed && is_plain)
            || (self.support >= SURE_STATIONS - 2 && checks.all(|time| time > self.started))
    }

    fn fix(
        &mut self,
        solution: &Solution,
        measurement: &Measurement<'_>,
    ) -> Result<Option<Fix>, Rejection> {
        let time = measurement.time(solution);
        let estimate = self.filter.estimate();
        // A first solution has all of its error in its own covariance.
        let averaged = 1.0 - 1.0 / f64::from(self.updates);
        let covariance = estimate.position_covariance() + averaged * self.bias;
        let error_m = radius_95_m(covariance);
        let most_m = match solution.used.len() {
            MIN_STATIONS => MAX_UNCHECKED_ERROR_M,
            _ => MAX_FIX_ERROR_M,
        };
        if error_m > most_m || error_m.is_nan() {
            return Err(Rejection::PoorGeometry);
        }
        if self
            .published
            .is_some_and(|last| time.seconds_since(last) < MIN_FIX_INTERVAL_S)
        {
            return Ok(None);
        }
        self.published = Some(time);
        let velocity = Velocity {
            east_mps: estimate.velocity().x,
            north_mps: estimate.velocity().y,
        };
        let is_settled = estimate.velocity_variance() < MAX_VELOCITY_ERROR_MPS.powi(2);
        Ok(Some(Fix {
            time,
            address: measurement.address,
            position: self
                .filter
                .plane
                .position(estimate.state.xy().push(solution.fit.place.z)),
            altitude_ft: Some(measurement.altitude_ft),
            velocity: is_settled.then_some(velocity),
            covariance: on_axes(covariance),
            dilution: on_axes(solution.dilution),
            error_m,
            stations: solution.used.iter().map(|range| range.station).collect(),
        }))
    }
}

fn on_axes(matrix: Matrix2<f64>) -> Covariance {
    Covariance {
        east: matrix[(0, 0)],
        north: matrix[(1, 1)],
        east_north: matrix[(0, 1)],
    }
}

/// The radius of the circle that holds 95 % of a normal distribution, within 2 %.
fn radius_95_m(covariance: Matrix2<f64>) -> f64 {
    let mean = covariance.trace() / 2.0;
    let apart = (mean * mean - covariance.determinant()).max(0.0).sqrt();
    let (major, minor) = ((mean + apart).sqrt(), (mean - apart).max(0.0).sqrt());
    // From 1.96 deviations for a line to 2.448 for a circle.
    major * (1.96 + 0.488 * (minor / major).powi(3))
}
