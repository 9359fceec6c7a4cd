//! Surveys neighbouring antennas together, from the ranges of ADS-B aircraft.
//!
//! This is a least-squares adjustment. Its unknowns are each antenna's position and height, each
//! clock's error in each round, each leg's time and position error, and three errors that all
//! aircraft share. Legs that fit badly are weighted down. Most stated sites are right and a few
//! are far off, so the prior of each is then chosen from several widths (`priors`).

use nalgebra::{DMatrix, DVector, Matrix3, Matrix4, Vector3, Vector4};
use rustc_hash::FxHashMap;

use super::antenna::{Antenna, Surveyed};
use super::legs::{Leg, Legs};
use super::pressure::HeightShare;
use super::priors;
use super::robust::median;
use crate::geo::{Position, Site};

/// The most antennas in one survey. Those around them are taken to be right.
pub(super) const MAX_SURVEYED: usize = 12;
/// Fewer aircraft could all be wrong, or lie in one direction.
const MIN_AIRCRAFT: usize = 5;
/// More legs of one round add time, and little accuracy.
const MAX_LEGS: usize = 64;
const ITERATIONS: usize = 5;
/// The error of a range that averaging over a leg does not lessen: multipath and refraction.
const RANGE_BIAS_M: f64 = 10.0;
/// The error of a stated position across the track, and along it as a time.
const POSITION_ERROR_M: f64 = 10.0;
const LATENCY_ERROR_S: f64 = 0.2;
/// Along the track, while the aircraft's speed is not known.
const LATENCY_ERROR_M: f64 = 50.0;
/// The error of a height, beyond what all aircraft share.
const MAX_HEIGHT_ERROR_M: f64 = 50.0;
/// The standard deviations of the shared errors: the mean latency in seconds, the height over the
/// barometric altitude as a share of it, and the speed of radio waves as a share of it.
const SHARED_ERRORS: [f64; 3] = [0.3, 0.03, 1e-4];
/// A clock's error in a round is free, but the mean of them all must be held somewhere.
const CLOCK_ERROR_M: f64 = 3000.0;
/// The prior of a site while the legs are being weighed, east, north and up.
const WIDE_PRIOR_M: [f64; 3] = [2000.0, 2000.0, 300.0];
/// A leg whose chi-square is this many times the median has a quarter of the weight.
const OUTLIER_RATIO: f64 = 9.0;
/// Until residuals show otherwise, half of a leg's error comes back in the next. That guess counts
/// for this many degrees of freedom.
const ASSUMED_FREEDOM: f64 = 4.0;

pub(super) struct Findings {
    pub(super) sites: Vec<(usize, Surveyed)>,
    pub(super) height_share: HeightShare,
}

/// Surveys those `stations` that have heard enough aircraft.
pub(super) fn survey(stations: &[usize], legs: &Legs, antennas: &[Antenna]) -> Option<Findings> {
    let mut survey = Survey::new(stations, legs, antennas)?;
    for _ in 1..ITERATIONS {
        survey.iterate()?;
    }
    survey.finish()
}

struct Survey<'a> {
    antennas: &'a [Antenna],
    stations: Vec<usize>,
    /// For each station of the network, its place in `stations`.
    places: Vec<Option<usize>>,
    /// Each nominal site as a point, and the rotation to its east, north and up axes.
    origins: Vec<(Vector3<f64>, Matrix3<f64>)>,
    rounds: Vec<Vec<&'a Leg>>,
    /// Each antenna's way from its nominal site, then the shared errors in standard deviations.
    unknowns: DVector<f64>,
    /// For each round, each clock's error.
    clocks_m: Vec<DVector<f64>>,
}

/// One range, made linear about the present estimate.
struct Row {
    station: usize,
    weight: f64,
    residual_m: f64,
    /// How it varies with the leg's own unknowns: its position in standard deviations, its time.
    own: Vector4<f64>,
    /// How it varies with the survey's unknowns and, after them, the round's clocks.
    slopes: [(usize, f64); 7],
}

/// A leg's rows, with its own unknowns fitted.
struct LegFit {
    address: u32,
    rows: Vec<Row>,
    own: Vector4<f64>,
    covariance: Matrix4<f64>,
    chi_square: f64,
    weight: f64,
}

/// Normal equations in a step of the unknowns, from which the clocks are eliminated.
struct Equations {
    information: DMatrix<f64>,
    gradient: DVector<f64>,
    /// For each round: the clocks' step if the unknowns stay, and how it varies with theirs.
    clock_steps: Vec<(DVector<f64>, DMatrix<f64>)>,
}

impl<'a> Survey<'a> {
    fn new(candidates: &[usize], legs: &'a Legs, antennas: &'a [Antenna]) -> Option<Self> {
        let mut heard: FxHashMap<usize, Vec<u32>> =
            candidates.iter().map(|&s| (s, Vec::new())).collect();
        let mut rounds = Vec::new();
        for round in &legs.rounds {
            let is_heard = |leg: &&Leg| {
                let mut stations = leg.ranges.iter().map(|range| usize::from(range.station));
                leg.ranges.len() > 1 && stations.any(|station| heard.contains_key(&station))
            };
            let all: Vec<&Leg> = round.legs.iter().filter(is_heard).collect();
            let stride = all.len().div_ceil(MAX_LEGS).max(1);
            let skipped = rounds.len() % stride;
            let chosen: Vec<&Leg> = all.into_iter().skip(skipped).step_by(stride).collect();
            for leg in &chosen {
                for range in &leg.ranges {
                    if let Some(addresses) = heard.get_mut(&usize::from(range.station))
                        && addresses.len() < MIN_AIRCRAFT
                        && !addresses.contains(&leg.stated.address)
                    {
                        addresses.push(leg.stated.address);
                    }
                }
            }
            rounds.push(chosen);
        }
        let mut stations = candidates.to_vec();
        stations.retain(|station| heard[station].len() == MIN_AIRCRAFT);
        let (mut places, mut origins) = (vec![None; antennas.len()], Vec::new());
        let mut unknowns = DVector::zeros(3 * stations.len() + SHARED_ERRORS.len());
        for (place, &station) in stations.iter().enumerate() {
            let Site { position, height_m } = antennas[station].nominal;
            let (origin, rotation) = (position.to_ecef(height_m), position.enu_rotation());
            let way = rotation * (antennas[station].point - origin);
            unknowns.fixed_rows_mut::<3>(3 * place).copy_from(&way);
            places[station] = Some(place);
            origins.push((origin, rotation));
        }
        (!stations.is_empty()).then(|| Self {
            clocks_m: vec![DVector::zeros(stations.len()); rounds.len()],
            antennas,
            stations,
            places,
            origins,
            rounds,
            unknowns,
        })
    }

    fn point(&self, place: usize) -> Vector3<f64> {
        let (origin, rotation) = &self.origins[place];
        origin + rotation.tr_mul(&self.unknowns.fixed_rows::<3>(3 * place))
    }

    fn fit_leg(&self, leg: &Leg, clocks_m: &DVector<f64>) -> Option<LegFit> {
        let stated = &leg.stated;
        let up = stated.point.normalize();
        let velocity = stated.velocity.unwrap_or_default();
        let axes = match velocity.cross(&up).try_normalize(1.0) {
            Some(across) => [
                up.cross(&across) * POSITION_ERROR_M.hypot(LATENCY_ERROR_S * velocity.norm()),
                across * POSITION_ERROR_M,
            ],
            None => {
                let east = Vector3::z().cross(&up).try_normalize(0.0)?;
                [east, up.cross(&east)].map(|axis| axis * LATENCY_ERROR_M)
            }
        };
        let upwards = up * stated.height_error_m.min(MAX_HEIGHT_ERROR_M);
        let (altitude_m, added_m) = stated.unreported.unwrap_or_default();
        let first_shared = 3 * self.stations.len();
        let row = |station: usize, count: f64, metres: f64| {
            let (antenna, place) = (&self.antennas[station], self.places[station]);
            let line = stated.point - place.map_or(antenna.point, |place| self.point(place));
            let distance_m = line.norm().max(1.0);
            let along = line / distance_m;
            let (mut residual_m, mut slopes) = (metres - distance_m, [(0, 0.0); 7]);
            residual_m += along.dot(&up) * added_m;
            let shared = [
                along.dot(&velocity),
                along.dot(&up) * altitude_m,
                distance_m,
            ];
            for (index, slope) in shared.into_iter().enumerate() {
                slopes[index] = (first_shared + index, slope * SHARED_ERRORS[index]);
                residual_m -= slopes[index].1 * self.unknowns[first_shared + index];
            }
            let mut variance = antenna.noise_variance / count + RANGE_BIAS_M.powi(2);
            if let Some(place) = place {
                let towards = self.origins[place].1 * along;
                (0..3).for_each(|axis| slopes[3 + axis] = (3 * place + axis, -towards[axis]));
                slopes[6] = (self.unknowns.len() + place, 1.0);
                residual_m -= clocks_m[place];
            } else {
                // Its clock and its site are not adjusted, so their errors remain.
                variance += antenna.noise_variance / 4.0;
            }
            let own = [axes[0], axes[1], upwards].map(|axis| axis.dot(&along));
            Row {
                station,
                weight: 1.0 / variance,
                residual_m,
                own: Vector3::from(own).push(1.0),
                slopes,
            }
        };
        let rows =
            (leg.ranges.iter()).map(|r| row(r.station.into(), r.count.into(), r.metres.into()));
        let mut rows: Vec<Row> = rows.collect();
        let mut normal = Matrix4::from_diagonal(&Vector4::new(1.0, 1.0, 1.0, 0.0));
        let mut gradient = Vector4::zeros();
        for row in &rows {
            normal += row.weight * row.own * row.own.transpose();
            gradient += row.weight * row.residual_m * row.own;
        }
        let covariance = normal.try_inverse()?;
        let own = covariance * gradient;
        let mut chi_square = own.xyz().norm_squared();
        for row in &mut rows {
            row.residual_m -= row.own.dot(&own);
            chi_square += row.weight * row.residual_m.powi(2);
        }
        Some(LegFit {
            address: stated.address,
            rows,
            own,
            covariance,
            chi_square,
            weight: 1.0,
        })
    }

    /// The legs of each round, with Geman and McClure's weights.
    fn fit_legs(&self) -> Option<Vec<Vec<LegFit>>> {
        let fit_round = |(legs, clocks_m): (&Vec<&Leg>, _)| {
            Vec::from_iter(legs.iter().filter_map(|leg| self.fit_leg(leg, clocks_m)))
        };
        let mut rounds = Vec::from_iter(self.rounds.iter().zip(&self.clocks_m).map(fit_round));
        rounds.iter().flatten().next()?;
        let misfit = |fit: &LegFit| fit.chi_square / (fit.rows.len() - 1) as f64;
        let usual = median(rounds.iter().flatten().map(misfit)).max(0.5);
        for fit in rounds.iter_mut().flatten() {
            fit.weight = (1.0 + misfit(fit) / (OUTLIER_RATIO * usual)).powi(-2);
        }
        Some(rounds)
    }

    fn equations(&self, rounds: &[Vec<LegFit>]) -> Option<Equations> {
        let (count, clocks) = (self.unknowns.len(), self.stations.len());
        let mut all = Equations {
            information: DMatrix::zeros(count, count),
            gradient: DVector::zeros(count),
            clock_steps: Vec::new(),
        };
        for (fits, clocks_m) in rounds.iter().zip(&self.clocks_m) {
            let mut normal = DMatrix::zeros(count + clocks, count + clocks);
            let mut gradient = DVector::zeros(count + clocks);
            // What the legs' own unknowns absorb is taken off in one product, four columns to a leg.
            let mut with_own = DMatrix::<f64>::zeros(count + clocks, 4 * fits.len());
            let mut absorbed = with_own.clone();
            for (number, fit) in fits.iter().enumerate() {
                for row in &fit.rows {
                    let (weight, spread) = (fit.weight * row.weight, fit.covariance * row.own);
                    for (index, slope) in row.slopes {
                        gradient[index] += weight * slope * row.residual_m;
                        for (other, other_slope) in row.slopes {
                            normal[(index, other)] += weight * slope * other_slope;
                        }
                        for own in 0..4 {
                            with_own[(index, 4 * number + own)] += weight * slope * row.own[own];
                            absorbed[(index, 4 * number + own)] += row.weight * slope * spread[own];
                        }
                    }
                }
            }
            normal -= with_own * absorbed.transpose();
            let held = CLOCK_ERROR_M.powi(-2);
            let of_clocks = normal.view((count, count), (clocks, clocks));
            let of_clocks = (of_clocks + DMatrix::identity(clocks, clocks) * held).cholesky()?;
            let between = normal.view((count, 0), (clocks, count));
            let step = of_clocks.solve(&(gradient.rows(count, clocks) - clocks_m * held));
            let coupling = of_clocks.solve(&between);
            all.information += normal.view((0, 0), (count, count)) - between.tr_mul(&coupling);
            all.gradient += gradient.rows(0, count) - between.tr_mul(&step);
            all.clock_steps.push((step, coupling));
        }
        Some(all)
    }

    fn iterate(&mut self) -> Option<()> {
        let equations = self.equations(&self.fit_legs()?)?;
        let prior = DVector::from_fn(self.unknowns.len(), |index, _| {
            match index < 3 * self.stations.len() {
                true => WIDE_PRIOR_M[index % 3].powi(-2),
                false => 1.0,
            }
        });
        let normal = (equations.information + DMatrix::from_diagonal(&prior)).cholesky()?;
        let step = normal.solve(&(equations.gradient - prior.component_mul(&self.unknowns)));
        for (clocks_m, (alone, coupling)) in self.clocks_m.iter_mut().zip(equations.clock_steps) {
            *clocks_m += alone - coupling * &step;
        }
        self.unknowns += step;
        Some(())
    }

    /// How many times the variances of the unknowns exceed what independent legs would give.
    ///
    /// An aircraft's latency and a station's multipath last for many legs. So the residuals of each
    /// aircraft are added up before they are squared, as for cluster-robust standard errors.
    fn design_effect(&self, rounds: &[Vec<LegFit>]) -> f64 {
        let mut aircraft: FxHashMap<u32, (Vector3<f64>, FxHashMap<usize, f64>)> =
            FxHashMap::default();
        let mut freedom = 0.0;
        for fit in rounds.iter().flatten() {
            let (own, stations) = aircraft.entry(fit.address).or_default();
            *own += fit.weight.sqrt() * fit.own.xyz();
            for row in &fit.rows {
                *stations.entry(row.station).or_default() +=
                    (fit.weight * row.weight).sqrt() * row.residual_m;
            }
            freedom += fit.weight * (fit.rows.len() - 1) as f64;
        }
        let (mut squares, mut pairs) = (0.0, 0.0);
        for (own, stations) in aircraft.values() {
            squares += own.norm_squared() + stations.values().map(|sum| sum * sum).sum::<f64>();
            pairs += (stations.len() - 1) as f64;
        }
        let legs_per_pair = (freedom / pairs).max(1.0);
        let spare = (pairs - 4.0 * self.stations.len() as f64).max(0.0);
        let assumed = ASSUMED_FREEDOM * (1.0 + legs_per_pair) / 2.0;
        ((squares / legs_per_pair + assumed) / (spare + ASSUMED_FREEDOM)).max(0.5)
    }

    fn finish(mut self) -> Option<Findings> {
        let rounds = self.fit_legs()?;
        let (equations, effect) = (self.equations(&rounds)?, self.design_effect(&rounds));
        let from_nominal = equations.gradient + &equations.information * &self.unknowns;
        let variances;
        (self.unknowns, variances) = priors::solve(
            &(equations.information / effect),
            &(from_nominal / effect),
            self.stations.len(),
        )?;
        let surveyed = |(place, &station): (usize, &usize)| {
            let (position, height_m) = Position::from_ecef(self.point(place));
            let surveyed = Surveyed {
                site: Site { position, height_m },
                error_m: f64::midpoint(variances[3 * place], variances[3 * place + 1]).sqrt(),
                height_error_m: variances[3 * place + 2].sqrt(),
            };
            (station, surveyed)
        };
        let is_finite = self.unknowns.iter().all(|unknown| unknown.is_finite());
        let share = 3 * self.stations.len() + 1;
        is_finite.then(|| Findings {
            sites: self.stations.iter().enumerate().map(surveyed).collect(),
            height_share: HeightShare {
                value: self.unknowns[share] * SHARED_ERRORS[1],
                variance: variances[share] * SHARED_ERRORS[1].powi(2),
            },
        })
    }
}
