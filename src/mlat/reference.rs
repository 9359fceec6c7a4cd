//! Holds an ADS-B position against the arrival times of the frame that gave it.

use nalgebra::{Matrix3, Matrix4, Vector3, Vector4};

use super::antenna::Antenna;
use super::beacons::StatedPosition;
use super::clocks::Clocks;
use super::station::{Range, Residual};

/// The error of a good ADS-B position until it is measured: mostly its age, at an airliner's speed.
const ASSUMED_ERROR_M: f64 = 20.0;
/// From the step of its encoding to the limit of NACp 8.
const ERROR_RANGE_M: (f64, f64) = (3.0, 60.0);
/// How much of the normalised innovation of one position goes into that error.
const ERROR_GAIN: f64 = 0.02;
/// The error of its height over that of its position, once the barometric altitude is corrected.
const VERTICAL_RATIO: f64 = 2.5;
/// An arrival is an echo if it is this many such errors from the others, beyond its own noise.
const ECHO_ERRORS: f64 = 2.0;
/// The noise of two arrivals differs by no more than this many deviations of one.
const GATE_DEVIATIONS: f64 = 5.0;
/// An arrival is allowed this many deviations of its own before it speaks against a position.
const JUDGED_DEVIATIONS: f64 = 3.0;
/// It takes three stations to tell a wrong position from a wrong station.
const MIN_STATIONS_TO_JUDGE: usize = 3;

/// What the timing says of one stated position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Fits,
    Misfits,
    Unclear,
}

/// A range against the stated position.
pub(super) struct Comparison {
    pub(super) range: Range,
    /// The range less the distance. It is the same at every station if all is well.
    excess_m: f64,
    /// How the range varies with the aircraft's position and with the time of emission.
    slope: Vector4<f64>,
}

impl Comparison {
    pub(super) fn new(range: Range, stated: &StatedPosition) -> Self {
        let line = stated.point - range.antenna;
        let distance_m = line.norm().max(1.0);
        Self {
            range,
            excess_m: range.metres - distance_m,
            slope: (line / distance_m).push(1.0),
        }
    }

    fn agrees_with(&self, excess_m: f64, tolerance_m: f64) -> bool {
        let beyond_m = (self.excess_m - excess_m).abs() - tolerance_m;
        beyond_m < 0.0 || beyond_m.powi(2) < GATE_DEVIATIONS.powi(2) * self.range.variance()
    }
}

/// The largest set of comparisons that agree with one of their number.
fn consensus<'a>(all: &[&'a Comparison], tolerance_m: f64) -> Vec<&'a Comparison> {
    let mut best = Vec::new();
    for centre in all {
        let near = all
            .iter()
            .filter(|other| other.agrees_with(centre.excess_m, tolerance_m));
        let near: Vec<_> = near.copied().collect();
        if near.len() > best.len() {
            best = near;
        }
        if 10 * best.len() >= 9 * all.len() {
            break;
        }
    }
    best
}

/// The most comparisons that one time of emission explains, each within its own error.
fn most_agreeing(all: &[&Comparison], tolerance_m: f64) -> usize {
    let interval = |comparison: &&Comparison| {
        let half_m = tolerance_m / 2.0 + JUDGED_DEVIATIONS * comparison.range.variance().sqrt();
        comparison.excess_m - half_m..=comparison.excess_m + half_m
    };
    let intervals: Vec<_> = all.iter().map(interval).collect();
    let holding = |point: f64| intervals.iter().filter(|i| i.contains(&point)).count();
    // The last interval to start is the first to try, since nearly always all of them overlap.
    let starts = intervals.iter().map(|interval| *interval.start());
    match holding(starts.clone().fold(f64::MIN, f64::max)) {
        count if count == all.len() => count,
        _ => starts.map(holding).max().unwrap_or(0),
    }
}

/// Judges a position by stations whose clocks are trusted. One that disagrees proves nothing.
pub(super) fn judge(trusted: &[&Comparison], stated: &StatedPosition) -> Verdict {
    let (count, agreeing) = (trusted.len(), most_agreeing(trusted, stated.tolerance_m));
    if count < MIN_STATIONS_TO_JUDGE {
        Verdict::Unclear
    } else if 4 * agreeing >= 3 * count {
        Verdict::Fits
    } else if agreeing + 2 <= count {
        Verdict::Misfits
    } else {
        Verdict::Unclear
    }
}

/// The ADS-B positions by which the clocks are set.
pub(super) struct References {
    /// Their standard deviation along each horizontal axis.
    error_m: f64,
}

impl Default for References {
    fn default() -> Self {
        Self {
            error_m: ASSUMED_ERROR_M,
        }
    }
}

impl References {
    /// Measures the clocks and the noise, and gives the comparisons that did so for the clocks.
    pub(super) fn measure<'a>(
        &mut self,
        all: &[&'a Comparison],
        stated: &StatedPosition,
        clocks: &mut Clocks,
        antennas: &mut [Antenna],
    ) -> Vec<&'a Comparison> {
        let direct = consensus(all, ECHO_ERRORS * self.error_m);
        let up: Vector3<f64> = stated.point.normalize();
        let flattening = 1.0 - VERTICAL_RATIO.powi(-2);
        let prior = (Matrix3::identity() - flattening * up * up.transpose()) / self.error_m.powi(2);
        let fits = Nuisance::fit(&direct, &prior, Range::variance).zip(Nuisance::fit(
            &direct,
            &prior,
            |range| range.noise_variance,
        ));
        let Some((with_clock_errors, for_clocks)) = fits else {
            return Vec::new();
        };
        for comparison in all {
            let Range { station, .. } = comparison.range;
            let variance = comparison.range.variance();
            let is_direct = direct.iter().any(|other| other.range.station == station);
            let absorbed = with_clock_errors.variance_along(comparison) / variance;
            antennas[station].learn_noise(&Residual {
                station,
                metres: with_clock_errors.residual_m(comparison),
                variance,
                redundancy: if is_direct { 1.0 - absorbed } else { 1.0 },
            });
        }
        if 2 * direct.len() <= all.len() {
            return Vec::new();
        }
        self.learn_error(&with_clock_errors, &prior);
        let (information, gradient) = clocks.normal_equations();
        for a in &direct {
            let (station, weight) = (a.range.station, 1.0 / a.range.noise_variance);
            let shared = for_clocks.covariance * a.slope * weight;
            gradient[station] -= weight * for_clocks.residual_m(a);
            information[(station, station)] += weight;
            for b in &direct {
                information[(b.range.station, station)] -=
                    shared.dot(&b.slope) / b.range.noise_variance;
            }
        }
        direct
    }

    /// Moves the error towards the value at which the fitted shifts are as large as expected.
    fn learn_error(&mut self, fit: &Nuisance, prior: &Matrix3<f64>) {
        let shift = fit.value.xyz();
        let expected = 3.0 - (prior * fit.covariance.fixed_resize::<3, 3>(0.0)).trace();
        let excess = (shift.dot(&(prior * shift)) - expected).min(9.0);
        self.error_m = (self.error_m * (ERROR_GAIN * excess / 2.0).exp())
            .clamp(ERROR_RANGE_M.0, ERROR_RANGE_M.1);
    }
}

/// What a transmission leaves unknown besides the clocks: its position's error, and its time.
struct Nuisance {
    value: Vector4<f64>,
    covariance: Matrix4<f64>,
}

impl Nuisance {
    fn fit(
        used: &[&Comparison],
        prior: &Matrix3<f64>,
        variance: fn(&Range) -> f64,
    ) -> Option<Self> {
        let (mut normal, mut gradient) = (prior.fixed_resize::<4, 4>(0.0), Vector4::zeros());
        let rough_m = used.first()?.excess_m;
        for comparison in used {
            let weighted = comparison.slope / variance(&comparison.range);
            normal += weighted * comparison.slope.transpose();
            gradient += weighted * (comparison.excess_m - rough_m);
        }
        let covariance = normal.cholesky()?.inverse();
        let value = covariance * gradient + Vector4::w() * rough_m;
        Some(Self { value, covariance })
    }

    fn residual_m(&self, comparison: &Comparison) -> f64 {
        comparison.excess_m - comparison.slope.dot(&self.value)
    }

    fn variance_along(&self, comparison: &Comparison) -> f64 {
        comparison.slope.dot(&(self.covariance * comparison.slope))
    }
}
