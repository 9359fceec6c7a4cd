//! A network and its traffic, played in simulated time.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::super::station::RADIO_SPEED;
use super::super::{ClockKind, Counts, Event, Fix, Network, NetworkStatus, StationConfig};
use crate::geo::{METRES_PER_FOOT, Position, Site};
use crate::modes::{Address, Frame, encode};
use crate::time::Timestamp;
use crate::wire::clock;

/// South of the equator and across the date line, where signs go wrong.
pub(super) const CENTRE: Position = Position {
    lat: -17.0,
    lon: 179.9,
};
/// The second of the day at which a scene starts.
const START_S: f64 = 86_390.0;
const TICK_S: f64 = 0.02;

#[derive(Clone, Copy)]
pub(super) struct Flight {
    pub(super) start: Position,
    pub(super) track_deg: f64,
    /// From 15 s on.
    pub(super) turn_deg_per_s: f64,
    /// The type code of its ADS-B positions, if it sends any.
    pub(super) type_code: Option<u8>,
    /// How far north of the truth it claims to be, and until when.
    pub(super) lie: (f64, f64),
}

impl Flight {
    const SPEED_MPS: f64 = 150.0;
    const ALTITUDE_FT: i32 = 25_000;

    pub(super) fn at(&self, time_s: f64) -> Position {
        let turning_s = (time_s - 15.0).max(0.0);
        let half_turn = (self.turn_deg_per_s * turning_s / 2.0)
            .to_radians()
            .max(1e-12);
        let chord_m = Self::SPEED_MPS * turning_s * half_turn.sin() / half_turn;
        let straight = self
            .start
            .moved(self.track_deg, Self::SPEED_MPS * time_s.min(15.0));
        straight.moved(self.track_deg + half_turn.to_degrees(), chord_m)
    }

    fn frame(&self, address: Address, turn: usize, time_s: f64) -> Frame {
        match self.type_code {
            Some(type_code) if turn.is_multiple_of(2) => {
                let lie_m = if time_s < self.lie.1 { self.lie.0 } else { 0.0 };
                let stated = self.at(time_s).moved(0.0, lie_m);
                let odd = turn.is_multiple_of(4);
                let me = encode::airborne_position(type_code, stated, odd, Self::ALTITUDE_FT);
                encode::squitter(address, false, me)
            }
            _ if turn % 4 == 1 => encode::all_call(address, false, 0),
            _ => encode::altitude_reply(address, false, Self::ALTITUDE_FT, None),
        }
    }
}

/// From a station and the true time: its clock's error and its link's delay, unless it is off.
type Fault = fn(usize, f64) -> Option<(f64, f64)>;

pub(super) struct Scene {
    pub(super) stations: Vec<StationConfig>,
    /// Where the stations really are.
    pub(super) sites: Vec<Position>,
    /// Each has its index for its address, and transmits four times a second.
    pub(super) flights: Vec<Flight>,
    pub(super) seconds: f64,
    pub(super) fault: Fault,
    /// Every reply is sent again after this long.
    pub(super) repeat_s: Option<f64>,
    /// The share of the arrivals that are late by an echo.
    pub(super) echoes: f64,
    /// The stations join as feeders do, each for the times at which `fault` has it on.
    pub(super) feeders: bool,
}

pub(super) struct Outcome {
    /// Each with the time at which it came out, for a live network. Both count from the start.
    pub(super) fixes: Vec<(f64, f64, Fix)>,
    pub(super) suspicions: Vec<(u32, bool)>,
    pub(super) status: NetworkStatus,
    pub(super) counts: Counts,
}

impl Scene {
    /// Stations on a ring, around eight aircraft with ADS-B and then three without.
    pub(super) fn new(stations: usize, clock: ClockKind, live: bool) -> Self {
        let on_ring = |n: usize| CENTRE.moved(360.0 * n as f64 / stations as f64, 80e3);
        let flight = |n: usize| Flight {
            start: CENTRE.moved(137.5 * n as f64, 45e3 - 3500.0 * n as f64),
            track_deg: 70.0 * n as f64,
            turn_deg_per_s: 0.0,
            type_code: (n < 8).then_some(11),
            lie: (0.0, 0.0),
        };
        let station = |n: usize| StationConfig {
            name: format!("rx{n}"),
            site: Site {
                position: on_ring(n),
                height_m: 100.0,
            },
            clock,
            live,
        };
        Self {
            stations: (0..stations).map(station).collect(),
            sites: (0..stations).map(on_ring).collect(),
            flights: (0..11).map(flight).collect(),
            seconds: 30.0,
            fault: |_, _| Some((0.0, 0.0)),
            repeat_s: None,
            echoes: 0.0,
            feeders: false,
        }
    }

    /// Every frame that a station delivers: when, the station, the frame and its stamp.
    fn deliveries(&self) -> Vec<(f64, usize, Frame, u64)> {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut sent = Vec::new();
        for (index, flight) in self.flights.iter().enumerate() {
            for turn in 0..4 * self.seconds as usize {
                let time_s = (turn as f64 + 0.09 * index as f64) / 4.0;
                let frame = flight.frame(Address::icao(index as u32), turn, time_s);
                let again = self.repeat_s.filter(|_| !frame.is_long());
                let times = [Some(time_s), again.map(|gap_s| time_s + gap_s)];
                sent.extend(
                    times
                        .into_iter()
                        .flatten()
                        .map(|t| (t, frame, flight.at(t))),
                );
            }
        }
        let mut deliveries = Vec::new();
        for (time_s, frame, position) in sent {
            let point = position.to_ecef(f64::from(Flight::ALTITUDE_FT) * METRES_PER_FOOT);
            for (station, site) in self.sites.iter().enumerate() {
                let arrival_s = time_s + (point - site.to_ecef(100.0)).norm() / RADIO_SPEED;
                let echo_s =
                    f64::from(rng.random_bool(self.echoes)) * rng.random_range(0.5e-6..3e-6);
                let noise_s = 50e-9 * rng.sample::<f64, _>(StandardNormal) + echo_s;
                if let Some((error_s, delay_s)) = (self.fault)(station, arrival_s)
                    && rng.random_bool(0.9)
                {
                    let stamp = self.stamp(station, frame, arrival_s + noise_s + error_s);
                    deliveries.push((arrival_s + delay_s, station, frame, stamp));
                }
            }
        }
        deliveries.sort_by(|a, b| a.0.total_cmp(&b.0));
        deliveries
    }

    fn stamp(&self, station: usize, frame: Frame, time_s: f64) -> u64 {
        let number = station as f64;
        match self.stations[station].clock {
            ClockKind::Gps => {
                let end_s = START_S + time_s + if frame.is_long() { 120e-6 } else { 64e-6 };
                (end_s as u64 % 86_400) << 30 | (end_s.fract() * 1e9) as u64
            }
            ClockKind::FreeRunning => {
                let wander_s = 1e-6 * (time_s / 20.0 + number).sin();
                let rate = 1.0 + 20e-6 * (number - 2.0);
                (12e6 * (1000.0 * (number + 1.0) + rate * time_s + wander_s + 64e-6)) as u64
            }
        }
    }

    pub(super) fn play(&self) -> Outcome {
        let start = Timestamp::from_unix_seconds(START_S);
        let listed = self.stations.iter().filter(|_| !self.feeders);
        let mut network = Network::new(listed.cloned().collect(), false, start, start);
        let mut numbers = vec![None; self.stations.len()];
        let (mut fixes, mut suspicions) = (Vec::new(), Vec::new());
        let mut run = |network: &mut Network, wall_s: f64| {
            let mut events = Vec::new();
            while network.run(start.plus_seconds(wall_s), &mut events) {}
            for event in events {
                match event {
                    Event::Fix(fix) => fixes.push((fix.time.seconds_since(start), wall_s, fix)),
                    Event::Suspicion { address, suspect } => suspicions.push((address, suspect)),
                    Event::Frame { .. } | Event::Epoch(_) => {}
                }
            }
        };
        let (live, mut wall_s) = (self.stations[0].live, 0.0);
        let mut deliveries = self.deliveries();
        if !live {
            deliveries.sort_by_key(|delivery| self.stations[delivery.1].clock != ClockKind::Gps);
        }
        for (time_s, station, frame, stamp) in deliveries {
            while live && wall_s + TICK_S < time_s {
                wall_s += TICK_S;
                run(&mut network, wall_s);
            }
            let now = start.plus_seconds(time_s);
            if !self.feeders {
                network.push(station, frame, stamp, now);
                continue;
            }
            for (other, number) in numbers.iter_mut().enumerate() {
                if let Some(number) = number.take_if(|_| (self.fault)(other, time_s).is_none()) {
                    network.leave(number);
                }
            }
            let config = &self.stations[station];
            let join = || network.join(config.clone(), now).unwrap();
            let number = *numbers[station].get_or_insert_with(join);
            let nanos = match config.clock {
                ClockKind::Gps => clock::gps_start_nanos(stamp, &frame).unwrap(),
                ClockKind::FreeRunning => clock::counter_nanos(stamp) - clock::BIT_56_END_NS,
            };
            network.push_timed(number, frame, Some(nanos), now);
        }
        for station in network.status(0.0).stations {
            network.end(station.number);
        }
        run(&mut network, wall_s);
        Outcome {
            fixes,
            suspicions,
            status: network.status(0.0),
            counts: network.counts().clone(),
        }
    }

    /// The errors of the fixes from this time on, in rising order.
    pub(super) fn errors_m(&self, outcome: &Outcome, from_s: f64) -> Vec<f64> {
        let late = outcome.fixes.iter().filter(|fix| fix.0 >= from_s);
        let mut errors: Vec<f64> = late
            .map(|(time_s, _, fix)| self.error_m(*time_s, fix))
            .collect();
        errors.sort_by(f64::total_cmp);
        errors
    }

    pub(super) fn error_m(&self, time_s: f64, fix: &Fix) -> f64 {
        self.flights[fix.address as usize]
            .at(time_s)
            .distance_m(fix.position)
    }
}
