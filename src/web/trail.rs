//! Where an aircraft has been, in as few points as show its shape.

use std::sync::Arc;

use crate::geo::{METRES_PER_FOOT, Position};
use crate::time::Timestamp;

/// A full trail is thinned, so that it always reaches back to its start.
pub(super) const MAX_POINTS: usize = 512;
/// Positions come twice a second, and one of the two is plenty.
const MIN_INTERVAL_S: f64 = 0.9;
/// Even a straight line gets a point this often, so that it can fade smoothly.
const MAX_INTERVAL_S: f64 = 30.0;
/// After a longer silence the aircraft may have been anywhere, so no line is drawn.
const GAP_S: f64 = 120.0;
/// How far the line may pass from a position: half a taxiway, and the scatter of GNSS in flight.
const TOLERANCE_ON_GROUND_M: f64 = 8.0;
const TOLERANCE_IN_FLIGHT_M: f64 = 40.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Point {
    pub(super) time: Timestamp,
    pub(super) position: Position,
    /// None on the ground, or if not known.
    pub(super) altitude_ft: Option<i32>,
}

/// A point that the line passes through.
#[derive(Clone, Copy, Debug)]
pub(super) struct Vertex {
    pub(super) point: Point,
    /// No line joins it to the vertex before.
    pub(super) after_gap: bool,
    /// The revision of the page's state in which it took its present place in the trail.
    pub(super) revision: u64,
}

#[derive(Debug, Default)]
pub(super) struct Trail {
    /// Shared with the server, and copied only when it changes.
    vertices: Arc<Vec<Vertex>>,
    /// The points since the last vertex, all close to one straight line.
    straight: Vec<Point>,
}

impl Trail {
    /// Goes on from the vertices of an earlier visit.
    pub(super) fn resume(vertices: &Arc<Vec<Vertex>>) -> Self {
        Self {
            vertices: Arc::clone(vertices),
            straight: Vec::new(),
        }
    }

    pub(super) fn vertices(&self) -> &Arc<Vec<Vertex>> {
        &self.vertices
    }

    pub(super) fn push(&mut self, point: Point, revision: u64) {
        let Some(start) = self.vertices.last().map(|vertex| vertex.point) else {
            return self.add_vertex(point, false, revision);
        };
        let latest = self.straight.last().unwrap_or(&start);
        let interval_s = point.time.seconds_since(latest.time).abs();
        if interval_s > GAP_S {
            self.close(revision);
            self.add_vertex(point, true, revision);
        } else if interval_s >= MIN_INTERVAL_S {
            let tolerance_m = match point.altitude_ft {
                Some(_) => TOLERANCE_IN_FLIGHT_M,
                None => TOLERANCE_ON_GROUND_M,
            };
            let strays = |between: &Point| deviation_m(&start, between, &point) > tolerance_m;
            let long = point.time.seconds_since(start.time).abs() > MAX_INTERVAL_S;
            let full = self.straight.len() as f64 > MAX_INTERVAL_S / MIN_INTERVAL_S;
            if long || full || self.straight.iter().any(strays) {
                self.close(revision);
            }
            self.straight.push(point);
        }
    }

    /// Makes a vertex of the latest point.
    pub(super) fn close(&mut self, revision: u64) {
        if let Some(&latest) = std::mem::take(&mut self.straight).last() {
            self.add_vertex(latest, false, revision);
        }
    }

    fn add_vertex(&mut self, point: Point, after_gap: bool, revision: u64) {
        let vertices = Arc::make_mut(&mut self.vertices);
        if vertices.len() == MAX_POINTS {
            *vertices = thinned(vertices, revision);
        }
        vertices.push(Vertex {
            point,
            after_gap,
            revision,
        });
    }
}

/// Leaves out the quarter of the vertices that matter least, no two of them neighbours.
fn thinned(vertices: &[Vertex], revision: u64) -> Vec<Vertex> {
    let weigh = |index: usize| {
        let [before, vertex, after] = [index - 1, index, index + 1].map(|at| vertices[at]);
        if vertex.after_gap || after.after_gap {
            return (f64::INFINITY, index);
        }
        let deviation_m = deviation_m(&before.point, &vertex.point, &after.point);
        (deviation_m, index)
    };
    let mut candidates: Vec<_> = (1..vertices.len() - 1).step_by(2).map(weigh).collect();
    candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut kept: Vec<_> = vertices.iter().map(|&c| Vertex { revision, ..c }).collect();
    let mut dropped: Vec<_> = candidates[..vertices.len() / 4]
        .iter()
        .map(|c| c.1)
        .collect();
    dropped.sort_unstable();
    for index in dropped.into_iter().rev() {
        let gone = kept.remove(index);
        kept[index].after_gap |= gone.after_gap;
    }
    kept
}

/// How far a point is from the straight line between two others.
fn deviation_m(start: &Point, point: &Point, end: &Point) -> f64 {
    const METRES_PER_DEGREE: f64 = 111_200.0;
    let narrowing = start.position.lat.to_radians().cos();
    let offset = |to: &Point| {
        let east = (to.position.lon - start.position.lon + 180.0).rem_euclid(360.0) - 180.0;
        let feet = |point: &Point| f64::from(point.altitude_ft.unwrap_or(0));
        nalgebra::Vector3::new(
            east * narrowing * METRES_PER_DEGREE,
            (to.position.lat - start.position.lat) * METRES_PER_DEGREE,
            (feet(to) - feet(start)) * METRES_PER_FOOT,
        )
    };
    let (point, line) = (offset(point), offset(end));
    let share = point.dot(&line) / line.norm_squared().max(f64::MIN_POSITIVE);
    (point - line * share.clamp(0.0, 1.0)).norm()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn point(second: u32, position: Position) -> Point {
        Point {
            time: Timestamp::from_unix_seconds(second.into()),
            position,
            altitude_ft: Some(10_000),
        }
    }

    /// A holding pattern of 4 km radius that straddles the date line.
    fn circling(second: u32) -> Point {
        let centre = Position {
            lat: -17.0,
            lon: 180.0,
        };
        point(second, centre.moved(f64::from(second) * 2.0, 4000.0))
    }

    fn trail_of(points: impl Iterator<Item = Point>) -> Vec<Vertex> {
        let mut trail = Trail::default();
        points.for_each(|point| trail.push(point, 1));
        trail.close(1);
        trail.vertices().to_vec()
    }

    #[test]
    fn a_straight_line_takes_few_points() {
        let start = circling(0).position;
        let line = (0..=300).map(|s| point(s, start.moved(80.0, f64::from(s) * 230.0)));
        assert!((11..=12).contains(&trail_of(line).len()));
    }

    #[test]
    fn a_turn_keeps_its_shape() {
        let vertices = trail_of((0..180).map(circling));
        assert!(vertices.len() < 30, "{}", vertices.len());
        for point in (0..180).map(circling) {
            let legs = vertices.windows(2);
            let misses = legs.map(|leg| deviation_m(&leg[0].point, &point, &leg[1].point));
            assert!(misses.fold(f64::MAX, f64::min) <= TOLERANCE_IN_FLIGHT_M);
        }
    }

    #[test]
    fn a_long_flight_is_bounded_and_keeps_its_ends_and_its_gap() {
        let vertices = trail_of((0..20_000).chain(21_000..40_000).map(circling));
        assert!((MAX_POINTS / 2..=MAX_POINTS).contains(&vertices.len()));
        assert_eq!(vertices[0].point, circling(0));
        assert_eq!(vertices.last().unwrap().point, circling(39_999));
        let gaps: Vec<_> = vertices.iter().filter(|c| c.after_gap).collect();
        assert_eq!(gaps.len(), 1);
        assert_eq!(gaps[0].point, circling(21_000));
    }
}
