//! One Kalman filter for the offset, drift and drift rate of every station's clock.
//!
//! Only differences between clocks can be seen. Stations that are tied together form a group
//! with a time of its own, which is GPS time if one of them has it. Offsets are in metres.

use nalgebra::{DMatrix, DVector, Matrix3, Vector3};
use rustc_hash::FxHashMap;

use super::stamps::later;
use super::station::{ClockKind, RADIO_SPEED};
use crate::time::Timestamp;

/// Measurements are gathered for this long, then applied together.
pub(super) const EPOCH_S: f64 = 0.5;
/// Each clock has an offset, a drift and a drift rate.
const STATES: usize = 3;
/// How fast the variance of a crystal's drift grows, in m²/s³: 0.003 ppm in a second.
const ASSUMED_WANDER: f64 = 1.0;
/// From a good TCXO to a bare crystal in a draught.
const WANDER_RANGE: (f64, f64) = (0.02, 3000.0);
/// How much of the normalised innovation of one epoch goes into the wander.
const WANDER_GAIN: f64 = 0.05;
/// Over longer times than this, a change of the drift rate outweighs the wander of the drift.
const RATE_WANDER_S: f64 = 6.0;
/// The drift rate of a crystal that warms or cools, in m/s²: about 1 ppm in a minute.
const ASSUMED_RATE: f64 = 4.0;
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
pub(super) struct ClockModel {
    /// The local time at which the offset holds.
    pub(super) pivot: Timestamp,
    pub(super) offset_m: f64,
    pub(super) drift_mps: f64,
    pub(super) rate_mps2: f64,
}

impl ClockModel {
    /// Within an epoch of the pivot, the drift rate adds less than a metre.
    fn offset_at(&self, local: Timestamp) -> f64 {
        self.offset_m + self.drift_mps * local.seconds_since(self.pivot)
    }
}

#[derive(Clone, Copy)]
struct Clock {
    kind: ClockKind,
    group: Group,
    /// Changes whenever the clock jumps, or leaves or joins a group.
    lock: u64,
    model: ClockModel,
    /// Its stamps are GPS time, but for a small bias.
    disciplined: bool,
    wander: f64,
    /// From the group's time to the time of the outputs. The same throughout a group.
    skew_s: f64,
}

#[derive(Default)]
pub(super) struct Clocks {
    clocks: Vec<Clock>,
    /// Of the states of the first clock, then of the second, and so on.
    covariance: DMatrix<f64>,
    /// The output time at which the covariance holds.
    epoch: Timestamp,
    /// The normal equations of this epoch's measurements of the offsets.
    information: DMatrix<f64>,
    gradient: DVector<f64>,
    locks: u64,
}

impl Clocks {
    /// Gives a station a clock of which nothing is known. The station may be the next new one.
    pub(super) fn install(&mut self, station: usize, kind: ClockKind) {
        let clock = Clock {
            kind,
            group: Group::Gps,
            lock: 0,
            model: ClockModel::default(),
            disciplined: false,
            wander: ASSUMED_WANDER,
            skew_s: 0.0,
        };
        super::put(&mut self.clocks, station, clock);
        let count = self.clocks.len();
        if self.gradient.len() < count {
            self.covariance
                .resize_mut(STATES * count, STATES * count, 0.0);
            self.information.resize_mut(count, count, 0.0);
            self.gradient.resize_vertically_mut(count, 0.0);
        }
        self.reset(station);
    }

    pub(super) fn group(&self, station: usize) -> Group {
        self.clocks[station].group
    }

    pub(super) fn lock(&self, station: usize) -> u64 {
        self.clocks[station].lock
    }

    pub(super) fn kind(&self, station: usize) -> ClockKind {
        self.clocks[station].kind
    }

    pub(super) fn is_disciplined(&self, station: usize) -> bool {
        self.clocks[station].disciplined
    }

    pub(super) fn members(&self, group: Group) -> impl Iterator<Item = usize> {
        (0..self.clocks.len()).filter(move |&station| self.group(station) == group)
    }

    /// The members of each group, in rising order.
    pub(super) fn groups(&self) -> FxHashMap<Group, Vec<usize>> {
        let mut groups: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (station, clock) in self.clocks.iter().enumerate() {
            groups.entry(clock.group).or_default().push(station);
        }
        groups
    }

    /// A station's local time as its group's time.
    pub(super) fn group_time(&self, station: usize, local: Timestamp) -> Timestamp {
        let offset_m = self.clocks[station].model.offset_at(local);
        later(local, (offset_m * (1e9 / RADIO_SPEED)) as i64)
    }

    /// What is added to the time of a station's group to give the time of the outputs.
    pub(super) fn skew_s(&self, station: usize) -> f64 {
        self.clocks[station].skew_s
    }

    /// What is added to a station's local time to give the time of the outputs, at present.
    pub(super) fn lead_s(&self, station: usize) -> f64 {
        self.clocks[station].model.offset_m / RADIO_SPEED + self.skew_s(station)
    }

    pub(super) fn drift_ppm(&self, station: usize) -> f64 {
        -1e6 * self.clocks[station].model.drift_mps / RADIO_SPEED
    }

    /// The variance of a clock against its group's time.
    pub(super) fn variance(&self, station: usize) -> f64 {
        self.covariance[(STATES * station, STATES * station)].max(0.0)
    }

    /// The variance of the difference of two clocks.
    pub(super) fn variance_between(&self, a: usize, b: usize) -> f64 {
        let shared = self.covariance[(STATES * a, STATES * b)];
        (self.variance(a) + self.variance(b) - 2.0 * shared).max(0.0)
    }

    fn add_covariance(&mut self, station: usize, added: Matrix3<f64>) {
        let first = STATES * station;
        let mut own = self.covariance.fixed_view_mut::<3, 3>(first, first);
        own += added;
    }

    /// Forgets all that was learnt of a clock. A GPS-timed one is believed again.
    pub(super) fn reset(&mut self, station: usize) {
        self.detach(station);
        let clock = &mut self.clocks[station];
        if clock.kind == ClockKind::Gps {
            (clock.group, clock.disciplined) = (Group::Gps, true);
            (clock.model, clock.skew_s) = (ClockModel::default(), 0.0);
            self.adjust(station, 0.0, GPS_BIAS_M);
        }
    }

    /// Makes a station a group of its own, whose time goes on from where it was.
    pub(super) fn detach(&mut self, station: usize) {
        self.locks += 1;
        let clock = &mut self.clocks[station];
        (clock.group, clock.lock) = (Group::FreeRunning(self.locks), self.locks);
        clock.disciplined = false;
        (clock.model.drift_mps, clock.model.rate_mps2) = (0.0, 0.0);
        let first = STATES * station;
        self.covariance.rows_mut(first, STATES).fill(0.0);
        self.covariance.columns_mut(first, STATES).fill(0.0);
        self.information.row_mut(station).fill(0.0);
        self.information.column_mut(station).fill(0.0);
        self.gradient[station] = 0.0;
    }

    /// Puts a station in the group of `member`. The errors are those of the offset and the drift.
    pub(super) fn join(
        &mut self,
        station: usize,
        member: usize,
        model: ClockModel,
        errors: (f64, f64),
    ) {
        self.detach(station);
        let (group, skew_s) = (self.group(member), self.skew_s(member));
        let clock = &mut self.clocks[station];
        (clock.group, clock.skew_s, clock.model) = (group, skew_s, model);
        let errors = Vector3::new(errors.0, errors.1, ASSUMED_RATE);
        self.add_covariance(station, Matrix3::from_diagonal(&errors.map(|e| e * e)));
        self.move_pivot(station);
    }

    /// Adds `metres`, with this standard deviation, to a clock's offset.
    pub(super) fn adjust(&mut self, station: usize, metres: f64, error_m: f64) {
        self.clocks[station].model.offset_m += metres;
        self.covariance[(STATES * station, STATES * station)] += error_m.powi(2);
    }

    /// Follows a jump. Lost samples leave the crystal as it was, so its drift is kept.
    pub(super) fn follow_jump(&mut self, station: usize, metres: f64, error_m: f64) {
        self.locks += 1;
        self.clocks[station].lock = self.locks;
        self.adjust(station, metres, error_m);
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
        (&mut self.information, &mut self.gradient)
    }

    /// Applies the measurements, and predicts the clocks for the epoch that starts `now`.
    pub(super) fn advance(&mut self, now: Timestamp) {
        self.correct();
        let epoch = now.plus_seconds(EPOCH_S / 2.0);
        let step_s = epoch.seconds_since(self.epoch).max(0.0);
        self.epoch = epoch;
        self.predict(step_s);
        for (group, members) in self.groups() {
            if group != Group::Gps {
                self.remove_common_mode(&members);
                self.keep_mean_rate(&members, step_s);
            }
        }
        for station in 0..self.clocks.len() {
            let is_held = self.covariance[(STATES * station, STATES * station)] < LOST_M.powi(2);
            if !is_held {
                self.reset(station);
            }
        }
    }

    fn correct(&mut self) {
        let is_measured = |&station: &usize| self.information[(station, station)] != 0.0;
        let measured: Vec<usize> = (0..self.clocks.len()).filter(is_measured).collect();
        if measured.is_empty() {
            return;
        }
        let offsets: Vec<usize> = measured.iter().map(|station| STATES * station).collect();
        let information = self.information.select_columns(&measured);
        let information = information.select_rows(&measured);
        let with_offsets = self.covariance.select_columns(&offsets);
        let identity = DMatrix::identity(measured.len(), measured.len());
        let system = identity + &information * with_offsets.select_rows(&offsets);
        if let Some(inverse) = system.lu().try_inverse() {
            let correction = &with_offsets * (&inverse * self.gradient.select_rows(&measured));
            let gained = &with_offsets * (inverse * information) * with_offsets.transpose();
            for (station, clock) in self.clocks.iter_mut().enumerate() {
                let drift = STATES * station + 1;
                clock.model.offset_m += correction[drift - 1];
                clock.model.drift_mps += correction[drift];
                clock.model.rate_mps2 += correction[drift + 1];
                // Corrections larger than the filter expects mean that it follows too slowly.
                if gained[(drift, drift)] > 0.0 {
                    let squared = correction[drift].powi(2) / gained[(drift, drift)];
                    let wander = clock.wander * (WANDER_GAIN * (squared.min(16.0) - 1.0)).exp();
                    clock.wander = wander.clamp(WANDER_RANGE.0, WANDER_RANGE.1);
                }
            }
            self.covariance -= gained;
            self.covariance.fill_upper_triangle_with_lower_triangle();
        }
        self.information.fill(0.0);
        self.gradient.fill(0.0);
    }

    fn move_pivot(&mut self, station: usize) {
        // The lead depends on the pivot through the drift, so a far pivot takes two rounds.
        for _ in 0..2 {
            let pivot = self.epoch.plus_seconds(-self.lead_s(station));
            let model = &mut self.clocks[station].model;
            (model.offset_m, model.pivot) = (model.offset_at(pivot), pivot);
        }
    }

    fn predict(&mut self, step_s: f64) {
        let half_square = step_s.powi(2) / 2.0;
        for _rows_then_columns in 0..2 {
            for states in self.covariance.as_mut_slice().chunks_exact_mut(STATES) {
                states[0] += step_s * states[1] + half_square * states[2];
                states[1] += step_s * states[2];
            }
            self.covariance.transpose_mut();
        }
        let [t1, t2, t3, t4, t5] = [1, 2, 3, 4, 5].map(|power| step_s.powi(power));
        #[rustfmt::skip]
        let unit_noise = Matrix3::new(
            t3 / 3.0, t2 / 2.0, 0.0,
            t2 / 2.0, t1,       0.0,
            0.0,      0.0,      0.0,
        ) + Matrix3::new(
            t5 / 20.0, t4 / 8.0, t3 / 6.0,
            t4 / 8.0,  t3 / 3.0, t2 / 2.0,
            t3 / 6.0,  t2 / 2.0, t1,
        ) / RATE_WANDER_S.powi(2);
        for station in 0..self.clocks.len() {
            let Clock {
                wander,
                disciplined,
                ..
            } = self.clocks[station];
            if disciplined {
                let missing = (GPS_BIAS_M.powi(2) - self.variance(station)).max(0.0);
                let regained = missing * (step_s / GPS_BIAS_MEMORY_S).min(1.0);
                self.adjust(station, 0.0, regained.sqrt());
            } else {
                self.move_pivot(station);
                let model = &mut self.clocks[station].model;
                model.offset_m += half_square * model.rate_mps2;
                model.drift_mps += step_s * model.rate_mps2;
                self.add_covariance(station, wander * unit_noise);
            }
        }
    }

    /// Runs a group's output time at the mean rate of its crystals, which is truer than any one.
    fn keep_mean_rate(&mut self, members: &[usize], step_s: f64) {
        let mean = |of: &dyn Fn(usize) -> f64| {
            members.iter().map(|&member| of(member)).sum::<f64>() / members.len() as f64
        };
        let drift_ppm = mean(&|member| self.drift_ppm(member));
        let rate_mps2 = mean(&|member| self.clocks[member].model.rate_mps2);
        for &member in members {
            self.clocks[member].skew_s += 1e-6 * drift_ppm * step_s;
            self.clocks[member].model.rate_mps2 -= rate_mps2;
        }
    }

    /// Defines a group's time as a mean of its clocks, or its variance would grow without end.
    fn remove_common_mode(&mut self, members: &[usize]) {
        let weigh = |&member: &usize| 1.0 / (self.variance(member) + EVEN_WEIGHT_M.powi(2));
        let total: f64 = members.iter().map(weigh).sum();
        let weights: Vec<f64> = members.iter().map(|m| weigh(m) / total).collect();
        // No other clock is correlated with these.
        let states = |&member: &usize| STATES * member..STATES * (member + 1);
        let states: Vec<usize> = members.iter().flat_map(states).collect();
        let mut own = DMatrix::from_fn(states.len(), states.len(), |row, column| {
            self.covariance[(states[row], states[column])]
        });
        for _rows_then_columns in 0..2 {
            for column in own.as_mut_slice().chunks_exact_mut(states.len()) {
                for state in 0..STATES {
                    let terms = column[state..].iter().step_by(STATES).zip(&weights);
                    let mean: f64 = terms.map(|(term, weight)| term * weight).sum();
                    (column[state..].iter_mut().step_by(STATES)).for_each(|term| *term -= mean);
                }
            }
            own.transpose_mut();
        }
        for (column, &to_column) in states.iter().enumerate() {
            for (row, &to_row) in states.iter().enumerate() {
                self.covariance[(to_row, to_column)] = own[(row, column)];
            }
        }
    }
}
