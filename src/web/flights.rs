//! The aircraft on the map, with their trails. A replay keeps those that have left, too.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::sky::Details;
use super::trail::{Corner, Point, Trail};
use crate::output::{Snapshot, Summary};
use crate::time::Timestamp;
use crate::track::{Aircraft, TrackId, Value};

/// Ten times what one antenna hears. Aircraft beyond these are shown without a trail.
const MAX_TRAILS: usize = 5000;
/// What a browser can still list and draw. Those that left first make way.
const MAX_DEPARTED: usize = 5000;
const MAX_DEPARTED_CORNERS: usize = 400_000;
/// One dot of signal against range in this long, so that the chart spans many aircraft.
const DOT_PERIOD_S: f64 = 5.0;

/// An aircraft in an edition.
#[derive(Clone)]
pub(super) struct Flight {
    pub(super) summary: Summary,
    pub(super) details: Details,
    pub(super) corners: Arc<Vec<Corner>>,
    /// The edition since which it has been listed without a break.
    pub(super) listed_since: u64,
}

struct Followed {
    trail: Trail,
    since: u64,
    last_dot: Option<Timestamp>,
}

pub(super) struct Flights {
    /// The number of the next edition.
    edition: u64,
    followed: FxHashMap<TrackId, Followed>,
    departed: Option<Departed>,
}

impl Flights {
    pub(super) fn new(keep_departed: bool) -> Self {
        Self {
            edition: 1,
            followed: FxHashMap::default(),
            departed: keep_departed.then(Departed::default),
        }
    }

    /// Adds an aircraft's position to its trail, and tells whether it is due a dot on the chart.
    pub(super) fn extend_trail(&mut self, aircraft: &Aircraft) -> bool {
        let room = self.followed.len() < MAX_TRAILS || self.followed.contains_key(&aircraft.id());
        // Only confirmed aircraft are seen to expire.
        let Some(place) = aircraft.place.filter(|_| room && aircraft.is_confirmed()) else {
            return false;
        };
        let followed = self.followed.entry(aircraft.id()).or_insert_with(|| {
            let earlier = self
                .departed
                .as_ref()
                .and_then(|all| all.flights.get(&aircraft.id()));
            Followed {
                trail: earlier.map_or_else(Trail::default, |flight| Trail::resume(&flight.corners)),
                since: self.edition,
                last_dot: None,
            }
        });
        let altitude_ft = aircraft.altitude_ft.or(aircraft.geo_altitude_ft).value();
        let point = Point {
            time: place.time,
            position: place.value.position,
            altitude_ft: altitude_ft.filter(|_| !place.value.surface),
        };
        followed.trail.push(point, self.edition);
        let due = followed
            .last_dot
            .is_none_or(|time| place.age_s(time) >= DOT_PERIOD_S);
        if due {
            followed.last_dot = Some(place.time);
        }
        due
    }

    pub(super) fn expire(&mut self, aircraft: &Aircraft) {
        if let Some(followed) = self.followed.get_mut(&aircraft.id()) {
            followed.trail.close(self.edition);
        }
        let flight = self.flight(aircraft, aircraft.last_seen);
        self.followed.remove(&aircraft.id());
        if let Some(departed) = &mut self.departed {
            departed.add(aircraft.id(), flight);
        }
    }

    /// The number and the flights of a new edition. The last of a replay has all that were seen.
    pub(super) fn publish(&mut self, snapshot: Snapshot<'_>, last: bool) -> (u64, Vec<Flight>) {
        let Snapshot { now, tracker, .. } = snapshot;
        let number = self.edition;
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
        self.edition += 1;
        (number, flights)
    }

    /// How many aircraft of a replay have had to make way.
    pub(super) fn forgotten(&self) -> u64 {
        self.departed.as_ref().map_or(0, |all| all.forgotten)
    }

    fn flight(&self, aircraft: &Aircraft, now: Timestamp) -> Flight {
        let followed = self.followed.get(&aircraft.id());
        Flight {
            summary: Summary::new(aircraft, now),
            details: Details::new(aircraft),
            corners: followed.map_or_else(Arc::default, |f| Arc::clone(f.trail.corners())),
            listed_since: followed.map_or(self.edition, |followed| followed.since),
        }
    }
}

#[derive(Default)]
struct Departed {
    flights: FxHashMap<TrackId, Flight>,
    /// In the order in which they first left.
    order: VecDeque<TrackId>,
    corners: usize,
    forgotten: u64,
}

impl Departed {
    fn add(&mut self, id: TrackId, mut flight: Flight) {
        match self.flights.remove(&id) {
            Some(earlier) => {
                self.corners -= earlier.corners.len();
                flight.summary = flight.summary.after(&earlier.summary);
                if flight.corners.is_empty() {
                    flight.corners = earlier.corners;
                }
            }
            None => self.order.push_back(id),
        }
        self.corners += flight.corners.len();
        self.flights.insert(id, flight);
        while (self.flights.len() > MAX_DEPARTED || self.corners > MAX_DEPARTED_CORNERS)
            && let Some(first) = self.order.pop_front()
        {
            self.corners -= self
                .flights
                .remove(&first)
                .map_or(0, |gone| gone.corners.len());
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

    fn flight(corners: usize) -> Flight {
        let corner = Corner {
            point: Point {
                time: Timestamp::default(),
                position: Position { lat: 0.0, lon: 0.0 },
                altitude_ft: None,
            },
            after_gap: false,
            edition: 1,
        };
        Flight {
            summary: Summary::default(),
            details: Details::default(),
            corners: Arc::new(vec![corner; corners]),
            listed_since: 1,
        }
    }

    #[test]
    fn those_that_left_first_make_way() {
        for (corners, room) in [(1, MAX_DEPARTED), (500, MAX_DEPARTED_CORNERS / 500)] {
            let (mut departed, flight) = (Departed::default(), flight(corners));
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
        assert_eq!(departed.flights[&id(1)].corners.len(), 9);
        assert_eq!((departed.corners, departed.order.len()), (9, 1));
    }
}
