//! The weighted least-squares fit of one place to a set of ranges and a height.

use nalgebra::{Matrix2, Matrix3, Vector3};

use super::plane::{EARTH_RADIUS_M, Plane};
use super::station::{Range, Residual};

const MAX_ROUNDS: usize = 30;
/// A shorter step changes no result.
const SETTLED_M: f64 = 1.0;
/// A longer step may leap over the minimum that it is heading for.
const MAX_STEP_M: f64 = 60e3;
/// Beyond any radio horizon, and beyond where the plane is of use.
const MAX_REACH_M: f64 = 900e3;

/// What is known of the height above the ellipsoid, apart from the timing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Height {
    pub(super) metres: f64,
    pub(super) variance: f64,
}

/// The ranges, made linear about a place. The time of emission is eliminated.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fit {
    /// East, north and height.
    pub(super) place: Vector3<f64>,
    /// The normal equations of the timing alone, in a step from `place`.
    pub(super) information: Matrix3<f64>,
    pub(super) gradient: Vector3<f64>,
    /// The weighted sum of the squared residuals, the height's included.
    pub(super) chi_square: f64,
    /// The range at the time of emission.
    pub(super) emission_m: f64,
    mean_slope: Vector3<f64>,
    total_weight: f64,
    height: Height,
}

/// A range less the distance from `place`, and how that distance varies with the place.
fn excess_and_slope(range: &Range, place: Vector3<f64>) -> (f64, Vector3<f64>) {
    let line = Plane::cartesian(place) - range.antenna;
    let distance_m = line.norm().max(1.0);
    let along = line / distance_m;
    let slope = along.xy() - place.xy() * (along.z / EARTH_RADIUS_M);
    (range.metres - distance_m, slope.push(along.z))
}

impl Fit {
    /// The minimum nearest to `start`. The antennas of `ranges` are on the plane's axes.
    pub(super) fn from(start: Vector3<f64>, ranges: &[Range], height: Height) -> Option<Self> {
        let mut fit = Self::about(start, ranges, height);
        let mut longest_m = MAX_STEP_M;
        for _ in 0..MAX_ROUNDS {
            let pull = Vector3::z() * (height.metres - fit.place.z) / height.variance;
            let step = (fit.covariance()? * (fit.gradient + pull)).cap_magnitude(longest_m);
            if step.norm() < SETTLED_M {
                return Some(fit);
            }
            let next = Self::about(fit.place + step, ranges, height);
            if next.chi_square > fit.chi_square {
                longest_m = step.norm() / 4.0;
            } else if next.place.norm() < MAX_REACH_M {
                (fit, longest_m) = (next, MAX_STEP_M.min(4.0 * longest_m));
            } else {
                break;
            }
        }
        None
    }

    fn about(place: Vector3<f64>, ranges: &[Range], height: Height) -> Self {
        // Sums are taken from the first range, or they would lose their digits.
        let (first_m, first_slope) = excess_and_slope(&ranges[0], place);
        let (mut total_weight, mut sum_m, mut squares) = (0.0, 0.0, 0.0);
        let (mut slopes, mut gradient) = (Vector3::zeros(), Vector3::zeros());
        let mut information = Matrix3::zeros();
        for range in ranges {
            let (excess_m, slope) = excess_and_slope(range, place);
            let (excess_m, slope) = (excess_m - first_m, slope - first_slope);
            let weight = 1.0 / range.variance();
            total_weight += weight;
            sum_m += weight * excess_m;
            squares += weight * excess_m * excess_m;
            slopes += weight * slope;
            gradient += weight * excess_m * slope;
            information += weight * slope * slope.transpose();
        }
        let (mean_m, mean_slope) = (sum_m / total_weight, slopes / total_weight);
        let off_height = (place.z - height.metres).powi(2) / height.variance;
        Self {
            place,
            information: information - slopes * mean_slope.transpose(),
            gradient: gradient - slopes * mean_m,
            chi_square: squares - sum_m * mean_m + off_height,
            emission_m: first_m + mean_m,
            mean_slope: first_slope + mean_slope,
            total_weight,
            height,
        }
    }

    /// Of the place. None if the stations do not determine it.
    pub(super) fn covariance(&self) -> Option<Matrix3<f64>> {
        let mut information = self.information;
        information[(2, 2)] += 1.0 / self.height.variance;
        Some(information.cholesky()?.inverse())
    }

    /// The residuals of ranges that were `used` in the fit, or were not.
    pub(super) fn residuals(&self, ranges: &[Range], used: bool) -> impl Iterator<Item = Residual> {
        let covariance = self.covariance().unwrap_or_default();
        ranges.iter().map(move |range| {
            let (excess_m, slope) = excess_and_slope(range, self.place);
            let slope = slope - self.mean_slope;
            let of_fit = 1.0 / self.total_weight + slope.dot(&(covariance * slope));
            let share = of_fit / range.variance();
            Residual {
                station: range.station,
                metres: excess_m - self.emission_m,
                variance: range.variance(),
                redundancy: if used { 1.0 - share } else { 1.0 + share },
            }
        })
    }

    /// The horizontal covariance if the height were exact and every range good to 1 m.
    pub(super) fn dilution(&self, ranges: &[Range]) -> Option<Matrix2<f64>> {
        let unit = |range: &Range| Range {
            noise_variance: 1.0,
            clock_variance: 0.0,
            ..*range
        };
        let ranges: Vec<Range> = ranges.iter().map(unit).collect();
        let information = Self::about(self.place, &ranges, self.height).information;
        Some(information.fixed_resize::<2, 2>(0.0).cholesky()?.inverse())
    }
}
