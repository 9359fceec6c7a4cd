//! One Kalman filter for the offset and drift of every station's clock.
//!
//! Only differences between clocks can be seen. Stations that are tied together form a group
//! with a time of its own, which is GPS time if one of them has it. Offsets are in metres.

use nalgebra::{DMatrix, DVector};

use super::stamps::later;
use super::station::{ClockKind, RADIO_SPEED};
use crate::time::Timestamp;

/// Measurements are gathered for this long, then applied together.
pub(super) const EPOCH_S: f64 = 0.5;
/// How fast the variance of a crystal's drift grows, in m²/s³: 0.005 ppm in a second.
const ASSUMED_WANDER: f64 = 2.0;
/// From a good TCXO to a bare crystal in a draught.
const WANDER_RANGE: (f64, f64) = (0.05, 3000.0);
/// How much of the surprise in one epoch goes into the wander.
const WANDER_GAIN: f64 = 0.05;
/// GPS receivers differ by the delays of their cables and filters: about 50 ns.
const GPS_BIAS_M: f64 = 15.0;
/// Those delays change over hours.
const GPS_BIAS_MEMORY_S: f64 = 3600.0;
/// A clock that is known no better than this is no longer tied to its group.
const LOST_M: f64 = 3000.0;
/// Keeps one well-known clock from setting its group's time alone.
const EVEN_WEIGHT_M: f64 = 10.0;
/// The fastest that a live group's time is steered towards the wall clock: above any drift.
const MAX_SLEW: f64 = 500e-6;

/// Stations whose clocks are tied to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Group {
    Gps,
    /// The number is the lock of the station that founded it.
    FreeRunning(u64),
}

/// A clock against its group's time.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Line {
    /// The local time at which the offset holds.
    pub(super) pivot: Timestamp,
    pub(super) offset_m: f64,
    pub(super) drift_mps: f64,
}

impl Line {
    fn offset_at(&self, local: Timestamp) -> f64 {
        self.offset_m + self.drift_mps * local.seconds_since(self.pivot)
    }
}

struct Clock {
    kind: ClockKind,
    group: Group,
    /// Changes whenever the clock leaves or joins a group.
    lock: u64,
    line: Line,
    /// Its stamps are GPS time, but for a small bias.
    disciplined: bool,
    wander: f64,
    /// From the group's time to the time of the outputs. The same throughout a group.
    skew_s: f64,
}

pub(super) struct Clocks {
    clocks: Vec<Clock>,
    /// Of all the offsets, then all the drifts.
    covariance: DMatrix<f64>,
    /// The output time at which the covariance holds.
    epoch: Timestamp,
    /// The normal equations of this epoch's measurements of the offsets.
    information: DMatrix<f64>,
    evidence: DVector<f64>,
    locks: u64,
}

impl Clocks {
    pub(super) fn new(kinds: impl Iterator<Item = ClockKind>) -> Self {
        let clock = |kind| Clock {
            kind,
            group: Group::Gps,
            lock: 0,
            line: Line::default(),
            disciplined: false,
            wander: ASSUMED_WANDER,
            skew_s: 0.0,
        };
        let clocks: Vec<_> = kinds.map(clock).collect();
        let count = clocks.len();
        let mut this = Self {
            clocks,
            covariance: DMatrix::zeros(2 * count, 2 * count),
            epoch: Timestamp::default(),
            information: DMatrix::zeros(count, count),
            evidence: DVector::zeros(count),
            locks: 0,
        };
        (0..count).for_each(|station| this.reset(station));
        this
    }

    pub(super) fn group(&self, station: usize) -> Group {
        self.clocks[station].group
    }

    pub(super) fn lock(&self, station: usize) -> u64 {
        self.clocks[station].lock
    }

    pub(super) fn is_disciplined(&self, station: usize) -> bool {
        self.clocks[station].disciplined
    }

    pub(super) fn members(&self, group: Group) -> impl Iterator<Item = usize> {
        (0..self.clocks.len()).filter(move |&station| self.group(station) == group)
    }

    /// A station's local time as its group's time.
    pub(super) fn group_time(&self, station: usize, local: Timestamp) -> Timestamp {
        let offset_m = self.clocks[station].line.offset_at(local);
        later(local, (offset_m * (1e9 / RADIO_SPEED)) as i64)
    }

    /// What is added to the time of a station's group to give the time of the outputs.
    pub(super) fn skew_s(&self, station: usize) -> f64 {
        self.clocks[station].skew_s
    }

    /// What is added to a station's local time to give the time of the outputs, at present.
    pub(super) fn lead_s(&self, station: usize) -> f64 {
        self.clocks[station].line.offset_m / RADIO_SPEED + self.skew_s(station)
    }

    pub(super) fn drift_ppm(&self, station: usize) -> f64 {
        -1e6 * self.clocks[station].line.drift_mps / RADIO_SPEED
    }

    /// The variance of a clock against its group's time.
    pub(super) fn variance(&self, station: usize) -> f64 {
        self.covariance[(station, station)].max(0.0)
    }

    /// The variance of the difference of two clocks.
    pub(super) fn variance_between(&self, a: usize, b: usize) -> f64 {
        (self.variance(a) + self.variance(b) - 2.0 * self.covariance[(a, b)]).max(0.0)
    }

    /// Forgets all that was learnt of a clock. A GPS-timed one is believed again.
    pub(super) fn reset(&mut self, station: usize) {
        self.detach(station);
        let clock = &mut self.clocks[station];
        if clock.kind == ClockKind::Gps {
            (clock.group, clock.disciplined) = (Group::Gps, true);
            (clock.line, clock.skew_s) = (Line::default(), 0.0);
            self.covariance[(station, station)] = GPS_BIAS_M.powi(2);
        }
    }

    /// Makes a station a group of its own, whose time goes on from where it was.
    pub(super) fn detach(&mut self, station: usize) {
        self.locks += 1;
        let clock = &mut self.clocks[station];
        (clock.group, clock.lock) = (Group::FreeRunning(self.locks), self.locks);
        clock.disciplined = false;
        clock.line.drift_mps = 0.0;
        for index in [station, station + self.clocks.len()] {
            self.covariance.row_mut(index).fill(0.0);
            self.covariance.column_mut(index).fill(0.0);
        }
        self.information.row_mut(station).fill(0.0);
        self.information.column_mut(station).fill(0.0);
        self.evidence[station] = 0.0;
    }

    /// Puts a station in the group of `member`, by a line with these standard deviations.
    pub(super) fn join(&mut self, station: usize, member: usize, line: Line, errors: (f64, f64)) {
        self.detach(station);
        let (group, skew_s) = (self.group(member), self.skew_s(member));
        let clock = &mut self.clocks[station];
        (clock.group, clock.skew_s, clock.line) = (group, skew_s, line);
        let drift = station + self.clocks.len();
        self.covariance[(station, station)] = errors.0.powi(2);
        self.covariance[(drift, drift)] = errors.1.powi(2);
        self.move_pivot(station);
    }

    /// Moves a group's output time, which changes no difference between its clocks.
    pub(super) fn shift(&mut self, group: Group, seconds: f64) {
        let clocks = self.clocks.iter_mut();
        for clock in clocks.filter(|clock| clock.group == group && group != Group::Gps) {
            clock.skew_s += seconds;
        }
    }

    /// Moves a group's output time a little towards a wall clock that is `ahead_s` of it.
    pub(super) fn steer(&mut self, group: Group, ahead_s: f64) {
        let most_s = MAX_SLEW * EPOCH_S;
        self.shift(group, ahead_s.clamp(-most_s, most_s));
    }

    /// The normal equations to which a measurement adds. They are in corrections of the offsets.
    pub(super) fn normal_equations(&mut self) -> (&mut DMatrix<f64>, &mut DVector<f64>) {
        (&mut self.information, &mut self.evidence)
    }

    /// Applies the measurements, and predicts the clocks for the epoch that starts `now`.
    pub(super) fn advance(&mut self, now: Timestamp) {
        if self.evidence.iter().any(|&evidence| evidence != 0.0) {
            self.correct();
        }
        let epoch = now.plus_seconds(EPOCH_S / 2.0);
        let step_s = epoch.seconds_since(self.epoch).max(0.0);
        self.epoch = epoch;
        for station in 0..self.clocks.len() {
            self.predict(station, step_s);
        }
        for station in 0..self.clocks.len() {
            let group = self.group(station);
            if group != Group::Gps && self.members(group).next() == Some(station) {
                self.remove_common_mode(group);
                self.keep_mean_rate(group, step_s);
            }
        }
        for station in 0..self.clocks.len() {
            let is_held = self.covariance[(station, station)] < LOST_M.powi(2);
            if !is_held {
                self.reset(station);
            }
        }
    }

    fn correct(&mut self) {
        let count = self.clocks.len();
        let with_offsets = self.covariance.columns(0, count).into_owned();
        let system =
            DMatrix::identity(count, count) + &self.information * with_offsets.rows(0, count);
        if let Some(inverse) = system.lu().try_inverse() {
            let gain = &with_offsets * inverse;
            let correction = &gain * &self.evidence;
            let gained = gain * &self.information * with_offsets.transpose();
            self.covariance -= (&gained + gained.transpose()) / 2.0;
            for (station, clock) in self.clocks.iter_mut().enumerate() {
                let drift = station + count;
                clock.line.offset_m += correction[station];
                clock.line.drift_mps += correction[drift];
                // Corrections larger than the filter expects mean that it follows too slowly.
                if gained[(drift, drift)] > 0.0 {
                    let surprise = correction[drift].powi(2) / gained[(drift, drift)];
                    let wander = clock.wander * (WANDER_GAIN * (surprise.min(16.0) - 1.0)).exp();
                    clock.wander = wander.clamp(WANDER_RANGE.0, WANDER_RANGE.1);
                }
            }
        }
        self.information.fill(0.0);
        self.evidence.fill(0.0);
    }

    fn move_pivot(&mut self, station: usize) {
        // The lead depends on the pivot through the drift, so a far pivot takes two rounds.
        for _ in 0..2 {
            let pivot = self.epoch.plus_seconds(-self.lead_s(station));
            let line = &mut self.clocks[station].line;
            (line.offset_m, line.pivot) = (line.offset_at(pivot), pivot);
        }
    }

    fn predict(&mut self, station: usize, step_s: f64) {
        let drift = station + self.clocks.len();
        let Clock {
            wander,
            disciplined,
            ..
        } = self.clocks[station];
        if disciplined {
            let doubt = GPS_BIAS_M.powi(2) - self.covariance[(station, station)];
            self.covariance[(station, station)] += doubt * (step_s / GPS_BIAS_MEMORY_S).min(1.0);
            return;
        }
        self.move_pivot(station);
        let covariance = &mut self.covariance;
        for other in 0..covariance.nrows() {
            covariance[(station, other)] += step_s * covariance[(drift, other)];
        }
        for other in 0..covariance.nrows() {
            covariance[(other, station)] += step_s * covariance[(other, drift)];
        }
        covariance[(station, station)] += wander * step_s.powi(3) / 3.0;
        covariance[(station, drift)] += wander * step_s.powi(2) / 2.0;
        covariance[(drift, station)] += wander * step_s.powi(2) / 2.0;
        covariance[(drift, drift)] += wander * step_s;
    }

    /// Runs a group's output time at the mean rate of its crystals, which is truer than any one.
    fn keep_mean_rate(&mut self, group: Group, step_s: f64) {
        let drifts_ppm: f64 = self.members(group).map(|m| self.drift_ppm(m)).sum();
        let mean_ppm = drifts_ppm / self.members(group).count() as f64;
        self.shift(group, 1e-6 * mean_ppm * step_s);
    }

    /// Defines a group's time as a mean of its clocks, or its variance would grow without end.
    fn remove_common_mode(&mut self, group: Group) {
        let weigh = |station| 1.0 / (self.variance(station) + EVEN_WEIGHT_M.powi(2));
        let members: Vec<_> = self.members(group).map(|m| (m, weigh(m))).collect();
        let total: f64 = members.iter().map(|(_, weight)| weight).sum();
        for _rows_then_columns in 0..2 {
            for mut column in self.covariance.column_iter_mut() {
                for first in [0, self.clocks.len()] {
                    let terms = members
                        .iter()
                        .map(|&(m, weight)| weight * column[first + m]);
                    let mean = terms.sum::<f64>() / total;
                    members.iter().for_each(|&(m, _)| column[first + m] -= mean);
                }
            }
            self.covariance.transpose_mut();
        }
    }
}
