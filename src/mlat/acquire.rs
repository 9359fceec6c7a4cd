//! Finds a station's clock from its observations, and notices when that clock has jumped.

use nalgebra::Vector3;

use super::beacons::Observation;
use super::clocks::ClockModel;
use super::robust::{median, scatter};
use super::station::RADIO_SPEED;

/// The fewest observations that give a line and show whether it fits.
const MIN_OBSERVATIONS: usize = 6;
/// Observations that are older than this, from the latest, are bent by wander.
const MAX_SPAN_S: f64 = 12.0;
/// A shorter span says too little of the drift.
const MIN_SPAN_S: f64 = 0.3;
/// Two poor crystals differ by 300 ppm at most.
const MAX_DRIFT_MPS: f64 = 300e-6 * RADIO_SPEED;
/// The scatter of a station whose site is a few kilometres off, which a survey then corrects.
const MAX_SCATTER_M: f64 = 1500.0;
/// No line is trusted further than this, however well it fits.
const MIN_SCATTER_M: f64 = 60.0;
/// How many of the latest observations are searched for a jump.
const AUDITED: usize = 12;
/// A smaller step is left to the Kalman filter.
const MIN_JUMP_M: f64 = 100.0;
/// Observations of one step differ by the errors of the other stations and of the aircraft.
const MAX_STEP_SPREAD_M: f64 = 600.0;
/// Observations this far off mean a wrong clock, even if they disagree among themselves.
pub(super) const WILD_M: f64 = 5000.0;

/// A clock as its observations give it.
pub(super) struct Acquired {
    pub(super) model: ClockModel,
    pub(super) scatter_m: f64,
    /// The standard deviations of the offset and of the drift.
    pub(super) errors: (f64, f64),
}

/// Why observations give no clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Failure {
    TooFew,
    Scattered,
}

impl Observation {
    /// What must be added to the local time, were the antenna at this point.
    pub(super) fn offset_m(&self, antenna: Vector3<f64>) -> f64 {
        let distance_m = (self.aircraft - antenna).norm();
        self.emitted[1].seconds_since(self.arrival.local) * RADIO_SPEED + distance_m
    }

    /// How late the arrival is on the group's time, by the nearer of the two emissions.
    fn lateness_m(&self, antenna: Vector3<f64>) -> f64 {
        let distance_m = (self.aircraft - antenna).norm();
        let [a, b] = self
            .emitted
            .map(|emitted| self.arrival.time.seconds_since(emitted) * RADIO_SPEED - distance_m);
        if a.abs() < b.abs() { a } else { b }
    }
}

/// Fits a line by the least median of squares, which up to half of the observations may miss.
pub(super) fn acquire(
    observations: impl Iterator<Item = Observation>,
    antenna: Vector3<f64>,
) -> Result<Acquired, Failure> {
    let mut observations = observations.take(8 * MIN_OBSERVATIONS).peekable();
    let pivot = observations.peek().ok_or(Failure::TooFew)?.arrival.local;
    let points: Vec<(f64, f64)> = observations
        .map(|s| (s.arrival.local.seconds_since(pivot), s.offset_m(antenna)))
        .take_while(|point| point.0 > -MAX_SPAN_S)
        .collect();
    if points.len() < MIN_OBSERVATIONS || points[points.len() - 1].0 > -MIN_SPAN_S {
        return Err(Failure::TooFew);
    }
    let miss = |(offset, drift): (f64, f64), point: &(f64, f64)| point.1 - offset - drift * point.0;
    let through = |(a, b): (&(f64, f64), &(f64, f64))| {
        let drift = (a.1 - b.1) / (a.0 - b.0);
        let line = (a.1 - drift * a.0, drift);
        (line, scatter(points.iter().map(|point| miss(line, point))))
    };
    let pairs = points.iter().zip(&points[points.len() / 2..]);
    let (rough, scatter_m) = pairs
        .map(through)
        .filter(|((_, drift), _)| drift.abs() < MAX_DRIFT_MPS)
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .filter(|best| best.1 < MAX_SCATTER_M)
        .ok_or(Failure::Scattered)?;
    let scatter_m = scatter_m.max(MIN_SCATTER_M);

    let misses = points.iter().map(|point| (point.0, miss(rough, point)));
    let near: Vec<_> = misses
        .filter(|miss| miss.1.abs() < 3.0 * scatter_m)
        .collect();
    let mean =
        |term: &dyn Fn(&(f64, f64)) -> f64| near.iter().map(term).sum::<f64>() / near.len() as f64;
    let (mid_s, mid_m) = (mean(&|miss| miss.0), mean(&|miss| miss.1));
    let spread_s = mean(&|miss| (miss.0 - mid_s).powi(2)).sqrt();
    let drift_mps = mean(&|miss| (miss.0 - mid_s) * miss.1) / spread_s.powi(2);
    // The line was chosen for its small scatter, which is therefore too hopeful.
    let drift_error = 2.0 * scatter_m / spread_s;
    Ok(Acquired {
        scatter_m,
        model: ClockModel {
            pivot,
            offset_m: rough.0 + mid_m - drift_mps * mid_s,
            drift_mps: rough.1 + drift_mps,
            rate_mps2: 0.0,
        },
        errors: (2.0 * scatter_m, drift_error),
    })
}

/// What a station's latest observations show of a clock that no longer fits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Misfit {
    /// The share of the observations that show it.
    pub(super) share: f64,
    /// How late they all are, unless they disagree among themselves.
    pub(super) step_m: Option<f64>,
}

/// Looks for a jump in a station's latest observations, whose standard deviation is `error_m`.
///
/// A jump moves all alike. A wrong antenna position or a false aircraft moves each differently.
pub(super) fn find_misfit(
    observations: impl Iterator<Item = Observation>,
    antenna: Vector3<f64>,
    error_m: f64,
) -> Option<Misfit> {
    let lateness = observations.take(AUDITED).map(|s| s.lateness_m(antenna));
    let lateness: Vec<f64> = lateness.collect();
    if lateness.len() < MIN_OBSERVATIONS {
        return None;
    }
    let most = |shows: &dyn Fn(f64) -> bool| {
        let showing: Vec<f64> = lateness.iter().copied().filter(|&m| shows(m)).collect();
        let share = showing.len() as f64 / lateness.len() as f64;
        (share >= 0.75).then(|| (share, median(showing.into_iter())))
    };
    let middle_m = median(lateness.iter().copied());
    let spread_m = (middle_m.abs() / 3.0).min(MAX_STEP_SPREAD_M + 4.0 * error_m);
    if middle_m.abs() > MIN_JUMP_M + 4.0 * error_m
        && let Some((share, step_m)) = most(&|late_m| (late_m - middle_m).abs() < spread_m)
    {
        let step_m = Some(step_m);
        return Some(Misfit { share, step_m });
    }
    let (share, _) = most(&|late_m| late_m.abs() > WILD_M + 4.0 * error_m)?;
    let step_m = None;
    Some(Misfit { share, step_m })
}
