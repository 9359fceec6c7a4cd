//! Finds where a station is from its sightings, to catch a stated position that is wrong.

use nalgebra::{Matrix5, Vector3, Vector5};

use super::acquire::scatter;
use super::beacons::Sighting;
use super::station::MISPLACED_M;
use crate::geo::Position;

/// Five unknowns, and enough beyond them to know the scatter.
const MIN_SIGHTINGS: usize = 40;
/// Fewer aircraft could all be wrong, or lie in one direction.
const MIN_AIRCRAFT: usize = 5;
/// A parabola follows a clock's wander for this long.
const MAX_SPAN_S: f64 = 20.0;
/// A station that fits this well is where it should be, as far as ADS-B can tell.
const GOOD_SCATTER_M: f64 = 30.0;
/// The scatter about a position that is to be believed.
const MAX_SCATTER_M: f64 = 200.0;
/// The standard deviation of a position that is to be believed.
const MAX_ERROR_M: f64 = 100.0;
/// An antenna has moved if it is this many standard deviations from where it was thought to be.
const MIN_DEVIATIONS: f64 = 6.0;
/// The new position must leave no more than this share of the scatter about the old one.
const MAX_SCATTER_LEFT: f64 = 0.65;
/// A longer step leaves the region in which the fit is nearly linear.
const MAX_STEP_M: f64 = 50e3;
const ROUNDS: usize = 12;

struct Survey {
    position: Position,
    scatter_m: f64,
    error_m: f64,
}

/// What a survey says of where an antenna was assumed to be.
pub(super) enum Finding {
    /// A position far from there fits much better.
    Elsewhere(Position),
    /// It is about right, and this is the best fit.
    Near(Position),
}

/// Surveys an antenna. One that fits well is left alone, unless its position is to be refined.
pub(super) fn survey(
    sightings: impl Iterator<Item = Sighting>,
    assumed: Vector3<f64>,
    refine: bool,
) -> Option<Finding> {
    let mut sightings = sightings.filter(|sighting| sighting.confirmed).peekable();
    let latest = sightings.peek()?.arrival.local;
    let is_recent = |s: &Sighting| latest.seconds_since(s.arrival.local) < MAX_SPAN_S;
    let sightings: Vec<Sighting> = sightings.take_while(is_recent).collect();
    let mut aircraft: Vec<u32> = sightings.iter().map(|sighting| sighting.address).collect();
    aircraft.sort_unstable();
    aircraft.dedup();
    if sightings.len() < MIN_SIGHTINGS || aircraft.len() < MIN_AIRCRAFT {
        return None;
    }

    let (position, height_m) = Position::from_ecef(assumed);
    let in_place = fit(&sightings, position, height_m, false)?;
    if in_place.scatter_m < GOOD_SCATTER_M && !refine {
        return None;
    }
    // A wrong sign puts the antenna too far off to start from.
    let amid_aircraft = sightings.iter().map(|s| s.aircraft).sum::<Vector3<f64>>();
    let starts = [
        position,
        Position::from_ecef(amid_aircraft / sightings.len() as f64).0,
    ];
    let surveys = starts.map(|start| fit(&sightings, start, height_m, true));
    let best = surveys
        .into_iter()
        .flatten()
        .min_by(|a, b| a.scatter_m.total_cmp(&b.scatter_m))?;
    let moved_m = best.position.distance_m(position);
    if best.scatter_m > MAX_SCATTER_M || best.error_m > MAX_ERROR_M {
        None
    } else if moved_m < MISPLACED_M.max(MIN_DEVIATIONS * best.error_m) {
        Some(Finding::Near(best.position))
    } else {
        (best.scatter_m < MAX_SCATTER_LEFT * in_place.scatter_m)
            .then_some(Finding::Elsewhere(best.position))
    }
}

/// Fits the clock as a parabola, and the position too if it `may_move`, with Cauchy's weights.
fn fit(
    sightings: &[Sighting],
    mut position: Position,
    height_m: f64,
    may_move: bool,
) -> Option<Survey> {
    let latest = sightings[0].arrival.local;
    let powers = |sighting: &Sighting| {
        let seconds = sighting.arrival.local.seconds_since(latest);
        Vector3::new(1.0, seconds, seconds * seconds)
    };
    let mut clock = Vector3::new(sightings[0].offset_m(position.to_ecef(height_m)), 0.0, 0.0);
    let mut survey = None;
    for _ in 0..if may_move { 2 * ROUNDS } else { ROUNDS } {
        let (antenna, rotation) = (position.to_ecef(height_m), position.enu_rotation());
        let miss = |sighting: &Sighting| sighting.offset_m(antenna) - clock.dot(&powers(sighting));
        let scatter_m = scatter(sightings.iter().map(miss)).max(1.0);
        // The small diagonal keeps an unknown that nothing measures at rest.
        let (mut normal, mut evidence) = (Matrix5::identity() * 1e-9, Vector5::zeros());
        for sighting in sightings {
            let towards =
                rotation * (sighting.aircraft - antenna).normalize() * f64::from(may_move);
            let row = powers(sighting).push(towards.x).push(towards.y);
            let weight = 1.0 / (1.0 + (miss(sighting) / (2.5 * scatter_m)).powi(2));
            normal += weight * row * row.transpose();
            evidence += weight * miss(sighting) * row;
        }
        let inverse = normal.cholesky()?.inverse();
        let error_m = scatter_m * (inverse[(3, 3)] + inverse[(4, 4)]).sqrt();
        survey = Some(Survey {
            position,
            scatter_m,
            error_m,
        });
        let step = inverse * evidence;
        let step = step * (MAX_STEP_M / step[3].hypot(step[4])).min(1.0);
        clock += step.xyz();
        position = position.moved(step[3].atan2(step[4]).to_degrees(), step[3].hypot(step[4]));
    }
    survey
}
