//! One transmission's position: which ranges to believe, and whether the answer is the only one.

use nalgebra::{Matrix2, Matrix3, Vector2, Vector3};

use super::Rejection;
use super::least_squares::{Fit, Height};
use super::plane::Plane;
use super::station::{Range, Residual};
use crate::geo::Position;

/// Two time differences and a height make a position.
pub(crate) const MIN_STATIONS: usize = 3;
/// A range this many deviations from the others' solution is left out.
const MAX_DEVIATIONS: f64 = 4.0;
/// Up to this many ranges, one far off can drag the fit to where it does not look the worst.
const FEW_RANGES: usize = 6;
/// A rival minimum whose chi-square is worse by less than this is not ruled out: 1 in 100.
const RIVAL_CHI_SQUARE: f64 = 9.2;
/// Minima closer than this are one answer.
const SAME_PLACE_M: f64 = 500.0;
/// The search for minima starts at the first station to hear, and on rings of these radii.
const RINGS_M: [f64; 2] = [70e3, 280e3];
const STARTS_PER_RING: usize = 6;
/// An ellipse with a longer standard deviation may have a twin, as near as this.
const LONG_ELLIPSE_M: f64 = 100.0;
const TWIN_REACH_M: f64 = 15e3;
/// The radio horizon of a height, in metres for each root of a metre.
const HORIZON: f64 = 4120.0;
/// Ducts and hilltops stretch the horizon by this much.
const BEYOND_HORIZON_M: f64 = 100e3;

/// A position from one transmission.
pub(super) struct Solution {
    pub(super) plane: Plane,
    pub(super) fit: Fit,
    pub(super) covariance: Matrix3<f64>,
    pub(super) dilution: Matrix2<f64>,
    /// The ranges behind it, with their antennas on the plane's axes.
    pub(super) used: Vec<Range>,
}

/// A solution or the reason for none, with the residuals from which the stations' noise is learnt.
pub(super) struct Attempt {
    pub(super) solution: Result<Solution, Rejection>,
    pub(super) residuals: Vec<Residual>,
}

/// Solves from where a track expects the aircraft.
pub(super) fn solve_near(
    ranges: &[Range],
    height: Height,
    plane: Plane,
    start: Vector2<f64>,
) -> Attempt {
    let starts = [start.push(height.metres)];
    let search = Search::new(ranges, height, plane, &starts);
    let (outcome, residuals) = search.run();
    let solution = outcome.and_then(|(fit, used)| Solution::new(plane, fit, used));
    Attempt {
        solution,
        residuals,
    }
}

/// Solves with no idea of where the aircraft is.
pub(super) fn solve_anywhere(ranges: &[Range], height: Height) -> Attempt {
    let nearest = ranges.iter().min_by(|a, b| a.metres.total_cmp(&b.metres));
    let plane = Plane::at(Position::from_ecef(nearest.unwrap_or(&ranges[0]).antenna).0);
    let mut starts = vec![Vector3::new(0.0, 0.0, height.metres)];
    for (ring, radius_m) in RINGS_M.into_iter().enumerate() {
        starts.extend((0..STARTS_PER_RING).map(|step| {
            let turns = (step as f64 + ring as f64 / 2.0) / STARTS_PER_RING as f64;
            let (north, east) = (turns * std::f64::consts::TAU).sin_cos();
            Vector3::new(radius_m * east, radius_m * north, height.metres)
        }));
    }
    match Search::new(ranges, height, plane, &starts).run() {
        // The plane is exact only near its origin, so the last rounds are made on a new one.
        (Ok((fit, used)), residuals) => {
            let (plane, start, _) = plane.moved_under(fit.place);
            let is_used = |range: &&Range| used.iter().any(|u| u.station == range.station);
            let used: Vec<Range> = ranges.iter().filter(is_used).copied().collect();
            let solution = solve_near(&used, height, plane, start).solution;
            Attempt {
                solution,
                residuals,
            }
        }
        (Err(rejection), residuals) => Attempt {
            solution: Err(rejection),
            residuals,
        },
    }
}

impl Solution {
    fn new(plane: Plane, fit: Fit, used: Vec<Range>) -> Result<Self, Rejection> {
        Ok(Self {
            plane,
            covariance: fit.covariance().ok_or(Rejection::PoorGeometry)?,
            dilution: fit.dilution(&used).ok_or(Rejection::PoorGeometry)?,
            fit,
            used,
        })
    }
}

/// The chi-square that is exceeded about once in a thousand times.
pub(super) fn chi_square_limit(degrees_of_freedom: usize) -> f64 {
    let degrees = degrees_of_freedom as f64;
    degrees + 3.1 * (2.0 * degrees).sqrt() + 5.5
}

struct Search<'a> {
    used: Vec<Range>,
    left_out: Vec<Range>,
    height: Height,
    starts: &'a [Vector3<f64>],
}

type Outcome = Result<(Fit, Vec<Range>), Rejection>;

impl<'a> Search<'a> {
    fn new(ranges: &[Range], height: Height, plane: Plane, starts: &'a [Vector3<f64>]) -> Self {
        let on_plane = |range: &Range| Range {
            antenna: plane.local(range.antenna),
            ..*range
        };
        Self {
            used: ranges.iter().map(on_plane).collect(),
            left_out: Vec::new(),
            height,
            starts,
        }
    }

    /// Leaves out ranges until the rest agree. One more than the fewest must remain to show it.
    fn run(mut self) -> (Outcome, Vec<Residual>) {
        let mut rivals = Vec::new();
        loop {
            let minima = self.minima(&self.used);
            let Some(&best) = minima.first() else {
                match self.exclude_each() {
                    Some(fits) => rivals = fits,
                    None => return (Err(Rejection::Inconsistent), Vec::new()),
                }
                continue;
            };
            let mut residuals: Vec<Residual> = best.residuals(&self.used, true).collect();
            let deviations = residuals.iter().map(|residual| residual.deviations().abs());
            let (worst, most) = deviations
                .enumerate()
                .fold((0, 0.0), |a, b| if b.1 > a.1 { b } else { a });
            let is_checked = self.used.len() > MIN_STATIONS;
            let agree = best.chi_square < chi_square_limit(self.used.len() - MIN_STATIONS)
                && (most < MAX_DEVIATIONS || !is_checked);
            if !agree && self.used.len() > FEW_RANGES && self.may_leave_out() {
                self.left_out.push(self.used.swap_remove(worst));
                continue;
            }
            if !agree && let Some(fits) = self.exclude_each() {
                rivals = fits;
                continue;
            }
            residuals.extend(best.residuals(&self.left_out, false));
            residuals.retain(|_| is_checked);
            let outcome = if !agree {
                Err(Rejection::Inconsistent)
            } else if minima
                .iter()
                .chain(&rivals)
                .any(|other| is_rival(other, &best))
            {
                Err(Rejection::Ambiguous)
            } else {
                Ok((best, self.used))
            };
            return (outcome, residuals);
        }
    }

    /// Most ranges must agree, or some always would by chance.
    fn may_leave_out(&self) -> bool {
        self.used.len() > MIN_STATIONS + 1 && 2 * self.left_out.len() < self.used.len()
    }

    /// Leaves out the range without which the rest fit best, and gives the fit without each.
    fn exclude_each(&mut self) -> Option<Vec<Fit>> {
        if !self.may_leave_out() || self.used.len() > 2 * FEW_RANGES {
            return None;
        }
        let without = |index: usize| {
            let mut rest = self.used.clone();
            rest.swap_remove(index);
            Some((index, *self.minima(&rest).first()?))
        };
        let fits: Vec<(usize, Fit)> = (0..self.used.len()).filter_map(without).collect();
        let best = fits
            .iter()
            .min_by(|a, b| a.1.chi_square.total_cmp(&b.1.chi_square))?;
        self.left_out.push(self.used.swap_remove(best.0));
        Some(fits.into_iter().map(|(_, fit)| fit).collect())
    }

    /// The minima from which every station can be heard, best first.
    fn minima(&self, ranges: &[Range]) -> Vec<Fit> {
        // So many stations leave one minimum.
        let starts = if ranges.len() > 2 * FEW_RANGES {
            1
        } else {
            usize::MAX
        };
        let starts = self.starts.iter().take(starts);
        let fits = starts.filter_map(|&start| Fit::from(start, ranges, self.height));
        let mut minima: Vec<Fit> = fits.collect();
        minima.sort_by(|a, b| a.chi_square.total_cmp(&b.chi_square));
        if let Some(&best) = minima.first().filter(|_| ranges.len() <= MIN_STATIONS + 1) {
            // A track tells a far minimum from its own.
            let matters = |twin: &Fit| {
                self.starts.len() > 1 || (twin.place - best.place).norm() < TWIN_REACH_M
            };
            minima.extend(twins(&best, ranges, self.height).filter(matters));
        }
        if self.starts.len() > 1 && ranges.len() <= FEW_RANGES {
            minima.retain(|fit| ranges.iter().all(|range| is_audible(fit, range)));
        }
        minima.sort_by(|a, b| a.chi_square.total_cmp(&b.chi_square));
        minima
    }
}

/// Looks along a long error ellipse for the second place where the curves of equal delay cross.
fn twins(fit: &Fit, ranges: &[Range], height: Height) -> impl Iterator<Item = Fit> {
    let covariance = fit
        .covariance()
        .unwrap_or_default()
        .fixed_resize::<2, 2>(0.0);
    let axes = covariance.symmetric_eigen();
    let (major, variance) = axes.eigenvalues.argmax();
    let along = axes.eigenvectors.column(major).push(0.0);
    let steps_m = [-1.0, -0.25, 0.25, 1.0].map(|share| share * TWIN_REACH_M);
    let steps_m = steps_m
        .into_iter()
        .filter(move |_| variance > LONG_ELLIPSE_M.powi(2));
    steps_m.filter_map(move |step_m| Fit::from(fit.place + step_m * along, ranges, height))
}

fn is_audible(fit: &Fit, range: &Range) -> bool {
    let fall_m = -Plane::cartesian(range.antenna.xy().push(0.0)).z;
    let heights_m = [fit.place.z, range.antenna.z + fall_m];
    let horizon_m: f64 = heights_m.iter().map(|h| HORIZON * h.max(0.0).sqrt()).sum();
    (fit.place.xy() - range.antenna.xy()).norm() < horizon_m + BEYOND_HORIZON_M
}

/// Whether `other` fits nearly as well as `best`, from well outside its error ellipse.
fn is_rival(other: &Fit, best: &Fit) -> bool {
    let apart = (other.place - best.place).xy().norm();
    let spread = |covariance: Matrix3<f64>| (covariance[(0, 0)] + covariance[(1, 1)]).sqrt();
    other.chi_square < best.chi_square + RIVAL_CHI_SQUARE
        && apart > SAME_PLACE_M
        && best.covariance().is_none_or(|c| apart > 3.0 * spread(c))
}
