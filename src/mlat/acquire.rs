//! Finds a station's clock from its sightings, and notices when that clock has jumped.

use nalgebra::Vector3;

use super::beacons::Sighting;
use super::clocks::Line;
use super::station::RADIO_SPEED;

/// The fewest sightings that give a line and show whether it fits.
const MIN_SIGHTINGS: usize = 6;
/// Sightings that are older than this, from the latest, are bent by wander.
const MAX_SPAN_S: f64 = 12.0;
/// A shorter span says too little of the drift.
const MIN_SPAN_S: f64 = 0.3;
/// Two poor crystals differ by 300 ppm at most.
const MAX_DRIFT_MPS: f64 = 300e-6 * RADIO_SPEED;
/// The scatter of two receivers that stamp to the sample at 2 MS/s, with some room.
const MAX_SCATTER_M: f64 = 200.0;
/// No line is trusted further than this, however well it fits.
const MIN_SCATTER_M: f64 = 30.0;
/// How many of the latest sightings are searched for a jump.
const AUDITED: usize = 12;
/// A smaller step is left to the Kalman filter.
const MIN_JUMP_M: f64 = 100.0;
/// Sightings this far off mean a wrong clock, even if they disagree among themselves.
const WILD_M: f64 = 5000.0;

/// A clock as its sightings give it.
pub(super) struct Acquired {
    pub(super) line: Line,
    /// The standard deviations of the offset and of the drift.
    pub(super) errors: (f64, f64),
}

/// Why sightings give no clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Failure {
    TooFew,
    Scattered,
}

impl Sighting {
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

/// The middle value, or the upper of the two. `values` must not be empty.
pub(super) fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}

/// The standard deviation of normal errors, from a median that outliers do not move.
pub(super) fn scatter(errors: impl Iterator<Item = f64>) -> f64 {
    1.4826 * median(errors.map(f64::abs))
}

/// Fits a line by the least median of squares, which up to half of the sightings may miss.
pub(super) fn acquire(
    sightings: impl Iterator<Item = Sighting>,
    antenna: Vector3<f64>,
) -> Result<Acquired, Failure> {
    let mut sightings = sightings.take(8 * MIN_SIGHTINGS).peekable();
    let pivot = sightings.peek().ok_or(Failure::TooFew)?.arrival.local;
    let points: Vec<(f64, f64)> = sightings
        .map(|s| (s.arrival.local.seconds_since(pivot), s.offset_m(antenna)))
        .take_while(|point| point.0 > -MAX_SPAN_S)
        .collect();
    if points.len() < MIN_SIGHTINGS || points[points.len() - 1].0 > -MIN_SPAN_S {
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
    let drift_error = scatter_m / spread_s;
    Ok(Acquired {
        line: Line {
            pivot,
            offset_m: rough.0 + mid_m - drift_mps * mid_s,
            drift_mps: rough.1 + drift_mps,
        },
        errors: (2.0 * scatter_m, drift_error),
    })
}

/// If a station's latest sightings show that its clock has jumped: the share of them that do.
///
/// A jump moves all alike. A wrong antenna position or a false aircraft moves each differently.
pub(super) fn jump_share(
    sightings: impl Iterator<Item = Sighting>,
    antenna: Vector3<f64>,
    clock_error_m: f64,
) -> Option<f64> {
    let lateness = sightings.take(AUDITED).map(|s| s.lateness_m(antenna));
    let lateness: Vec<f64> = lateness.collect();
    if lateness.len() < MIN_SIGHTINGS {
        return None;
    }
    let step_m = median(lateness.iter().copied());
    let is_step = step_m.abs() > MIN_JUMP_M + 4.0 * clock_error_m;
    let shows_jump = |late_m: &&f64| {
        late_m.abs() > WILD_M + 4.0 * clock_error_m
            || (is_step && (*late_m - step_m).abs() < step_m.abs() / 3.0)
    };
    let share = lateness.iter().filter(shows_jump).count() as f64 / lateness.len() as f64;
    (share >= 0.75).then_some(share)
}
