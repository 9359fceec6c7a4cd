//! Where aircraft go: across the sky, to and from an airport near the receiver, or round and round.

use rand::RngExt;

use crate::geo::Position;
use crate::sim::Random;

/// Routes begin and end this far from the airport, about where a rooftop antenna loses them.
const EDGE_KM: f64 = 200.0;
/// The airport as seen from the receiver. From the default centre this is Bordeaux-Merignac.
const AIRPORT_BEARING_DEG: f64 = 285.0;
const AIRPORT_DISTANCE_KM: f64 = 9.0;
const RUNWAY_HEADING_DEG: f64 = 225.0;
/// A 3 degree glide path.
const GLIDE_FT_PER_KM: f64 = 172.0;

/// A place to pass, and how.
#[derive(Clone, Copy, Debug)]
pub(super) struct Waypoint {
    pub(super) position: Position,
    /// 0 is on the ground.
    pub(super) altitude_ft: f64,
    pub(super) speed_kt: f64,
}

/// What a flight is doing here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Overflight,
    Arrival,
    /// An arrival that first winds down a holding stack.
    Holding,
    Departure,
    /// A light aircraft on a tour of the neighbourhood.
    Tour,
    /// A helicopter that circles.
    Orbit,
}

/// Lays out routes around one receiver.
pub(super) struct Airspace {
    airport: Position,
}

impl Airspace {
    pub(super) fn around(receiver: Position) -> Self {
        Self {
            airport: receiver.moved(AIRPORT_BEARING_DEG, AIRPORT_DISTANCE_KM * 1e3),
        }
    }

    /// A new route of two waypoints or more.
    pub(super) fn route(&self, role: Role, random: &mut Random) -> Vec<Waypoint> {
        let bearing = random.random_range(0.0..360.0);
        match role {
            Role::Overflight => self.overflight(bearing, random),
            Role::Arrival => self.arrival(bearing),
            Role::Holding => self.holding(bearing),
            Role::Departure => self.departure(bearing, random),
            Role::Tour => self.tour(bearing, random),
            Role::Orbit => self.orbit(bearing, random),
        }
    }

    fn overflight(&self, bearing: f64, random: &mut Random) -> Vec<Waypoint> {
        let level = 1000.0 * f64::from(random.random_range(29..=39));
        let next_level = level + 2000.0 * f64::from(random.random_range(-1..=1));
        let speed = random.random_range(410.0..500.0);
        let side = if random.random() { 1.0 } else { -1.0 };
        let abeam_km = random.random_range(10.0..110.0);
        let exit = bearing + side * random.random_range(140.0..200.0);
        vec![
            self.fix(bearing, EDGE_KM, level, speed),
            self.fix(bearing + side * 80.0, abeam_km, level, speed),
            self.fix(exit, 0.7 * EDGE_KM, level, speed),
            self.fix(exit, 0.8 * EDGE_KM, next_level, speed),
            self.fix(exit, EDGE_KM, next_level, speed),
        ]
    }

    fn arrival(&self, bearing: f64) -> Vec<Waypoint> {
        let mut route = vec![
            self.fix(bearing, 0.7 * EDGE_KM, 28_000.0, 420.0),
            self.fix(bearing, 45.0, 11_000.0, 280.0),
        ];
        route.extend(self.approach(bearing));
        route
    }

    fn holding(&self, bearing: f64) -> Vec<Waypoint> {
        let stack = self.airport.moved(bearing, 45e3);
        let mut route = vec![self.fix(bearing, 90.0, 21_000.0, 340.0)];
        route.extend(circle(stack, 6.0, bearing, [16_000.0, 8000.0], 220.0));
        route.extend(self.approach(bearing));
        route
    }

    /// The base leg on the side that the aircraft comes from, the glide path and the landing roll.
    fn approach(&self, from_bearing: f64) -> [Waypoint; 5] {
        let inbound = RUNWAY_HEADING_DEG + 180.0;
        let side = (from_bearing - inbound).to_radians().sin().signum();
        [
            self.fix(inbound + side * 30.0, 22.0, 5000.0, 210.0),
            self.fix(inbound, 19.0, 18.0 * GLIDE_FT_PER_KM, 180.0),
            self.fix(inbound, 9.0, 8.0 * GLIDE_FT_PER_KM, 150.0),
            self.fix(inbound, 1.0, 0.0, 135.0),
            self.fix(RUNWAY_HEADING_DEG, 1.2, 0.0, 25.0),
        ]
    }

    fn departure(&self, bearing: f64, random: &mut Random) -> Vec<Waypoint> {
        let level = 1000.0 * f64::from(random.random_range(28..=35));
        vec![
            self.fix(RUNWAY_HEADING_DEG + 180.0, 1.5, 0.0, 15.0),
            self.fix(RUNWAY_HEADING_DEG, 0.8, 0.0, 150.0),
            self.fix(RUNWAY_HEADING_DEG, 9.0, 3500.0, 210.0),
            self.fix(bearing, 40.0, 13_000.0, 310.0),
            self.fix(bearing + 15.0, 0.8 * EDGE_KM, level, 440.0),
        ]
    }

    fn tour(&self, bearing: f64, random: &mut Random) -> Vec<Waypoint> {
        let speed = random.random_range(95.0..135.0);
        (0..12)
            .map(|leg| {
                let altitude = 500.0 * f64::from(random.random_range(4..=11));
                let distance = random.random_range(20.0..32.0);
                self.fix(bearing + 20.0 * f64::from(leg), distance, altitude, speed)
            })
            .collect()
    }

    fn orbit(&self, bearing: f64, random: &mut Random) -> Vec<Waypoint> {
        let scene = self.airport.moved(bearing, random.random_range(12e3..30e3));
        circle(scene, 2.0, bearing, [1000.0, 4000.0], 80.0).collect()
    }

    fn fix(&self, bearing_deg: f64, distance_km: f64, altitude_ft: f64, speed_kt: f64) -> Waypoint {
        Waypoint {
            position: self.airport.moved(bearing_deg, distance_km * 1e3),
            altitude_ft,
            speed_kt,
        }
    }
}

/// Three turns to the right, from one altitude to another.
fn circle(
    centre: Position,
    radius_km: f64,
    first_bearing_deg: f64,
    [first_ft, last_ft]: [f64; 2],
    speed_kt: f64,
) -> impl Iterator<Item = Waypoint> {
    const CORNERS: u32 = 36;
    (0..=CORNERS).map(move |corner| {
        let done = f64::from(corner) / f64::from(CORNERS);
        Waypoint {
            position: centre.moved(first_bearing_deg + 3.0 * 360.0 * done, radius_km * 1e3),
            altitude_ft: first_ft + (last_ft - first_ft) * done,
            speed_kt,
        }
    })
}
