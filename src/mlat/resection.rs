//! Finds a station whose stated position is so far off that its clock cannot be found: a wrong
//! sign or a wrong digit. Its clock and its position are fitted together, from the other stations.

use nalgebra::{Matrix5, Vector3, Vector5};

use super::beacons::Observation;
use super::robust::scatter;
use crate::geo::Position;

/// Five unknowns, and enough beyond them to know the scatter.
const MIN_OBSERVATIONS: usize = 40;
/// Fewer aircraft could all be wrong, or lie in one direction.
const MIN_AIRCRAFT: usize = 5;
/// A parabola follows a clock's wander for this long.
const MAX_SPAN_S: f64 = 20.0;
/// A station that fits this well is near enough to its place for a survey.
const GOOD_SCATTER_M: f64 = 600.0;
/// The scatter about a position that is to be believed.
const MAX_SCATTER_M: f64 = 300.0;
/// The standard deviation of a position that is to be believed.
const MAX_ERROR_M: f64 = 300.0;
/// A longer step leaves the region in which the fit is nearly linear.
const MAX_STEP_M: f64 = 50e3;
const ROUNDS: usize = 12;

struct Fitted {
    position: Position,
    scatter_m: f64,
    error_m: f64,
}

/// Where an antenna is, if that is far from where it is `assumed` to be.
pub(super) fn resect(
    observations: impl Iterator<Item = Observation>,
    assumed: Vector3<f64>,
) -> Option<Position> {
    let mut observations = observations
        .filter(|observation| observation.confirmed)
        .peekable();
    let latest = observations.peek()?.arrival.local;
    let is_recent = |s: &Observation| latest.seconds_since(s.arrival.local) < MAX_SPAN_S;
    let observations: Vec<Observation> = observations.take_while(is_recent).collect();
    let mut aircraft: Vec<u32> = observations
        .iter()
        .map(|observation| observation.address)
        .collect();
    aircraft.sort_unstable();
    aircraft.dedup();
    if observations.len() < MIN_OBSERVATIONS || aircraft.len() < MIN_AIRCRAFT {
        return None;
    }

    let (position, height_m) = Position::from_ecef(assumed);
    let in_place = fit(&observations, position, height_m, false)?;
    if in_place.scatter_m < GOOD_SCATTER_M {
        return None;
    }
    // A wrong sign puts the antenna too far off to start from.
    let amid_aircraft = observations
        .iter()
        .map(|s| s.aircraft)
        .sum::<Vector3<f64>>();
    let starts = [
        position,
        Position::from_ecef(amid_aircraft / observations.len() as f64).0,
    ];
    let fits = starts.map(|start| fit(&observations, start, height_m, true));
    let best = fits
        .into_iter()
        .flatten()
        .min_by(|a, b| a.scatter_m.total_cmp(&b.scatter_m))?;
    let is_sure = best.scatter_m < MAX_SCATTER_M && best.error_m < MAX_ERROR_M;
    is_sure.then_some(best.position)
}

/// Fits the clock as a parabola, and the position too if it `may_move`, with Cauchy's weights.
fn fit(
    observations: &[Observation],
    mut position: Position,
    height_m: f64,
    may_move: bool,
) -> Option<Fitted> {
    let latest = observations[0].arrival.local;
    let powers = |observation: &Observation| {
        let seconds = observation.arrival.local.seconds_since(latest);
        Vector3::new(1.0, seconds, seconds * seconds)
    };
    let mut clock = Vector3::new(
        observations[0].offset_m(position.to_ecef(height_m)),
        0.0,
        0.0,
    );
    let mut fitted = None;
    for _ in 0..if may_move { 2 * ROUNDS } else { ROUNDS } {
        let (antenna, rotation) = (position.to_ecef(height_m), position.enu_rotation());
        let miss = |observation: &Observation| {
            observation.offset_m(antenna) - clock.dot(&powers(observation))
        };
        let scatter_m = scatter(observations.iter().map(miss)).max(1.0);
        // The small diagonal keeps an unknown that nothing measures at rest.
        let (mut normal, mut gradient) = (Matrix5::identity() * 1e-9, Vector5::zeros());
        for observation in observations {
            let towards =
                rotation * (observation.aircraft - antenna).normalize() * f64::from(may_move);
            let row = powers(observation).push(towards.x).push(towards.y);
            let weight = 1.0 / (1.0 + (miss(observation) / (2.5 * scatter_m)).powi(2));
            normal += weight * row * row.transpose();
            gradient += weight * miss(observation) * row;
        }
        let inverse = normal.cholesky()?.inverse();
        let error_m = scatter_m * (inverse[(3, 3)] + inverse[(4, 4)]).sqrt();
        fitted = Some(Fitted {
            position,
            scatter_m,
            error_m,
        });
        let step = inverse * gradient;
        let step = step * (MAX_STEP_M / step[3].hypot(step[4])).min(1.0);
        clock += step.xyz();
        position = position.moved(step[3].atan2(step[4]).to_degrees(), step[3].hypot(step[4]));
    }
    fitted
}
