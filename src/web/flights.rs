//! The aircraft on the map, with their trails. A replay keeps those that have left, too.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::details::Details;
use super::trail::{Point, Trail, Vertex};
use crate::output::{Snapshot, Summary};
use crate::time::Timestamp;
use crate::track::{Aircraft, TrackId, Value};

/// Ten times what one antenna hears. Aircraft beyond these are shown without a trail.
const MAX_TRAILS: usize = 5000;
/// What a browser can still list and draw. Those that left first make way.
const MAX_DEPARTED: usize = 5000;
const MAX_DEPARTED_VERTICES: usize = 400_000;
/// One dot of signal against range in this long, so that the chart spans many aircraft.
const DOT_PERIOD_S: f64 = 5.0;

/// An aircraft as the page gets it.
#[derive(Clone)]
pub(super) struct Flight {
    pub(super) summary: Summary,
    pub(super) details: Details,
    pub(super) vertices: Arc<Vec<Vertex>>,
    /// The revision since which it has been listed without a break.
    pub(super) listed_since: u64,
}

struct Tracked {
    trail: Trail,
    since: u64,
    last_dot: Option<Timestamp>,
}

pub(super) struct Flights {
    /// The revision of the next state to be published.
    revision: u64,
    tracked: FxHashMap<TrackId, Tracked>,
    departed: Option<Departed>,
}

impl Flights {
    pub(super) fn new(keep_departed: bool) -> Self {
        Self {
            revision: 1,
            tracked: FxHashMap::default(),
            departed: keep_departed.then(Departed::default),
        }
    }

    /// Adds an aircraft's position to its trail, and tells whether it is due a dot on the chart.
    pub(super) fn extend_trail(&mut self, aircraft: &Aircraft) -> bool {
        let room = self.tracked.len() < MAX_TRAILS || self.tracked.contains_key(&aircraft.id());
        // Only confirmed aircraft are seen to expire.
        let Some(place) = aircraft.place.filter(|_| room && aircraft.is_confirmed()) else {
            return false;
        };
        let tracked = self.tracked.entry(aircraft.id()).or_insert_with(|| {
            let earlier = self
                .departed
                .as_ref()
                .and_then(|all| all.flights.get(&aircraft.id()));
            Tracked {
                trail: earlier
                    .map_or_else(Trail::default, |flight| Trail::resume(&flight.vertices)),
                since: self.revision,
                last_dot: None,
            }
        });
        let altitude_ft = aircraft.altitude_ft.or(aircraft.geo_altitude_ft).value();
        let point = Point {
            time: place.time,
            position: place.value.position,
            altitude_ft: altitude_ft.filter(|_| !place.value.surface),
        };
        tracked.trail.push(point, self.revision);
        let due = tracked
            .last_dot
            .is_none_or(|time| place.age_s(time) >= DOT_PERIOD_S);
        if due {
            tracked.last_dot = Some(place.time);
        }
        due
    }

    pub(super) fn expire(&mut self, aircraft: &Aircraft) {
        if let Some(tracked) = self.tracked.get_mut(&aircraft.id()) {
            tracked.trail.close(self.revision);
        }
        let flight = self.flight(aircraft, aircraft.last_seen);
        self.tracked.remove(&aircraft.id());
        if let Some(departed) = &mut self.departed {
            departed.add(aircraft.id(), flight);
        }
    }

    /// The revision and the flights of a new state. The last of a replay has all that were seen.
    pub(super) fn publish(&mut self, snapshot: Snapshot<'_>, last: bool) -> (u64, Vec<Flight>) {
        let Snapshot { now, tracker, .. } = snapshot;
        let number = self.revision;
        let flights = if last && self.departed.is_some() {
            tracker
                .aircraft()
                .for_each(|aircraft| self.expire(aircraft));
            let all = self.departed.iter().flat_map(|all| all.flights.values());
            let relist = |flight: &Flight| Flight {
                summary: flight.summary.clone().at(now),
                listed_since: number,
                ..flight.clone()
            };
            all.map(relist).collect()
        } else {
            tracker
                .aircraft()
                .map(|aircraft| self.flight(aircraft, now))
                .collect()
        };
        self.revision += 1;
        (number, flights)
    }

    /// How many aircraft of a replay have had to make way.
    pub(super) fn forgotten(&self) -> u64 {
        self.departed.as_ref().map_or(0, |all| all.forgotten)
    }

    fn flight(&self, aircraft: &Aircraft, now: Timestamp) -> Flight {
        let tracked = self.tracked.get(&aircraft.id());
        Flight {
            summary: Summary::new(aircraft, now),
            details: Details::new(aircraft),
            vertices: tracked.map_or_else(Arc::default, |f| Arc::clone(f.trail.vertices())),
            listed_since: tracked.map_or(self.revision, |tracked| tracked.since),
        }
    }
}

#[derive(Default)]
struct Departed {
    flights: FxHashMap<TrackId, Flight>,
    /// In the order in which they first left.
    order: VecDeque<TrackId>,
    vertices: usize,
    forgotten: u64,
}

impl Departed {
    fn add(&mut self, id: TrackId, mut flight: Flight) {
        match self.flights.remove(&id) {
            Some(earlier) => {
                self.vertices -= earlier.vertices.len();
                flight.summary = flight.summary.after(&earlier.summary);
                if flight.vertices.is_empty() {
                    flight.vertices = earlier.vertices;
                }
            }
            None => self.order.push_back(id),
        }
        self.vertices += flight.vertices.len();
        self.flights.insert(id, flight);
        while (self.flights.len() > MAX_DEPARTED || self.vertices > MAX_DEPARTED_VERTICES)
            && let Some(first) = self.order.pop_front()
        {
            self.vertices -= self
                .flights
                .remove(&first)
                .map_or(0, |gone| gone.vertices.len());
            self.forgotten += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::Position;
    use crate::modes::Address;

    fn id(address: u32) -> TrackId {
        TrackId {
            address: Address::icao(address),
            ordinal: 0,
        }
    }

    fn flight(vertices: usize) -> Flight {
        let vertex = Vertex {
            point: Point {
                time: Timestamp::default(),
                position: Position { lat: 0.0, lon: 0.0 },
                altitude_ft: None,
            },
            after_gap: false,
            revision: 1,
        };
        Flight {
            summary: Summary::default(),
            details: Details::default(),
            vertices: Arc::new(vec![vertex; vertices]),
            listed_since: 1,
        }
    }

    #[test]
    fn those_that_left_first_make_way() {
        for (vertices, room) in [(1, MAX_DEPARTED), (500, MAX_DEPARTED_VERTICES / 500)] {
            let (mut departed, flight) = (Departed::default(), flight(vertices));
            for address in 0..room as u32 + 7 {
                departed.add(id(address), flight.clone());
            }
            assert_eq!((departed.flights.len(), departed.forgotten), (room, 7));
            assert_eq!(departed.flights.keys().min(), Some(&id(7)));
        }
    }

    #[test]
    fn a_return_without_a_position_keeps_the_trail() {
        let mut departed = Departed::default();
        departed.add(id(1), flight(9));
        departed.add(id(1), flight(0));
        assert_eq!(departed.flights[&id(1)].vertices.len(), 9);
        assert_eq!((departed.vertices, departed.order.len()), (9, 1));
    }
}
