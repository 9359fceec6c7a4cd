//! outline.json: the farthest position in each direction over the last day.

use std::collections::VecDeque;

use serde_json::{Value, json};

use crate::geo::Position;
use crate::modes::Source;
use crate::text::rounded;
use crate::time::Timestamp;
use crate::track::{Update, Value as _};

/// One for each degree, as in readsb.
const DIRECTIONS: usize = 360;
const HOURS: i64 = 24;
const NANOS_PER_HOUR: i64 = 3_600_000_000_000;

#[derive(Clone, Copy)]
struct Point {
    distance_m: f64,
    position: Position,
    altitude_ft: i32,
}

/// The present hour, and at most [`HOURS`] before it, each by its number since 1970.
#[derive(Default)]
pub(super) struct Outline(VecDeque<(i64, Vec<Option<Point>>)>);

impl Outline {
    /// Only a position that its aircraft sent itself, on a proven track, says how far we hear.
    pub(super) fn add(&mut self, update: &Update<'_>) {
        let place = update
            .place
            .filter(|place| place.validated && update.message.source == Source::Adsb);
        let (Some(place), Some((_, farthest))) = (place, self.0.back_mut()) else {
            return;
        };
        let Some((distance_m, bearing_deg)) = place.distance_m.zip(place.bearing_deg) else {
            return;
        };
        let slot = &mut farthest[bearing_deg as usize % DIRECTIONS];
        if slot.is_none_or(|point| point.distance_m < distance_m) {
            let altitude_ft = update.aircraft.altitude_ft.value().unwrap_or(0);
            *slot = Some(Point {
                distance_m,
                position: place.position,
                altitude_ft,
            });
        }
    }

    pub(super) fn advance_to(&mut self, now: Timestamp) {
        let hour = now.unix_nanos().div_euclid(NANOS_PER_HOUR);
        self.0
            .retain(|(kept, _)| (hour - HOURS..=hour).contains(kept));
        if self.0.back().is_none_or(|(latest, _)| *latest != hour) {
            self.0.push_back((hour, vec![None; DIRECTIONS]));
        }
    }

    pub(super) fn json(&self) -> Value {
        let farthest = |direction: usize| {
            let points = self.0.iter().filter_map(|(_, points)| points[direction]);
            let point = points.max_by(|a, b| a.distance_m.total_cmp(&b.distance_m))?;
            let Position { lat, lon } = point.position;
            Some(json!([rounded(lat, 4), rounded(lon, 4), point.altitude_ft]))
        };
        let points: Vec<_> = (0..DIRECTIONS).filter_map(farthest).collect();
        json!({"actualRange": {"last24h": {"points": points}}})
    }
}
