use super::*;
use crate::modes::Emergency;

/// One of the aircraft that are set to the same address.
#[derive(Clone, Copy)]
struct Flight {
    start: Position,
    track_deg: f64,
    altitude_ft: i32,
    callsign: &'static str,
    squawk: u16,
    rssi_dbfs: Option<f32>,
    /// It is heard from the first of these seconds up to the second.
    span_s: (u32, u32),
}

const SPEED_KT: f64 = 388.8;
const FIRST: Flight = Flight {
    start: BORDEAUX,
    track_deg: 90.0,
    altitude_ft: 30_000,
    callsign: "AAA111",
    squawk: 0o1111,
    rssi_dbfs: None,
    span_s: (0, 40),
};
const SECOND: Flight = Flight {
    start: Position {
        lat: 45.6,
        lon: 0.3,
    },
    track_deg: 200.0,
    callsign: "BBB222",
    squawk: 0o7700,
    span_s: (10, 40),
    ..FIRST
};

impl Flight {
    fn position(self, seconds: f64) -> Position {
        self.start.moved(self.track_deg, 200.0 * seconds)
    }

    fn receptions(self, offset_s: f64) -> Vec<Reception> {
        let (squawk, mut all) = (Squawk::new(self.squawk), Vec::new());
        for n in 2 * self.span_s.0..2 * self.span_s.1 {
            let time = 0.5 * f64::from(n) + offset_s;
            let me =
                encode::airborne_position(11, self.position(time), n % 2 == 1, self.altitude_ft);
            // Bit 7 of the ME field is the permanent alert.
            let alert = u128::from(squawk.emergency().is_some()) << (128 - 32 - 7);
            all.push(at(time, resealed(squitter(me).word() | alert)));
            all.push(at(time + 0.01, velocity(SPEED_KT, self.track_deg)));
            if n % 5 == 0 {
                let state = squawk.emergency().unwrap_or(Emergency::None);
                all.push(at(time + 0.02, identification(self.callsign)));
                all.push(at(time + 0.03, squitter(encode::status(state, squawk))));
            }
        }
        all.iter_mut()
            .for_each(|one| one.signal.rssi_dbfs = self.rssi_dbfs);
        all
    }

    /// Its track at the end.
    fn in_table(self, tracker: &Tracker) -> &Aircraft {
        let truth = self.position(self.span_s.1.into());
        let is_there =
            |one: &&Aircraft| one.position().is_some_and(|p| p.distance_m(truth) < 200.0);
        tracker.aircraft().find(is_there).unwrap()
    }
}

/// Replays the flights together, and shows `check` each update.
fn replay(flights: &[Flight], mut check: impl FnMut(&Update<'_>)) -> Tracker {
    let each = (0..)
        .zip(flights)
        .map(|(n, flight)| flight.receptions(0.23 * f64::from(n)));
    let mut all: Vec<_> = each.flatten().collect();
    all.sort_by_key(|reception| reception.time);
    let mut tracker = Tracker::default();
    for reception in &all {
        check(&tracker.update(reception).unwrap());
    }
    tracker
}

fn assert_apart(flights: &[Flight], tracker: &Tracker) {
    assert_eq!(tracker.aircraft().count(), flights.len());
    for flight in flights {
        let aircraft = flight.in_table(tracker);
        assert!(aircraft.duplicate_address);
        assert_eq!(aircraft.callsign.value(), Callsign::new(flight.callsign));
        assert_eq!(aircraft.squawk.value(), Some(Squawk::new(flight.squawk)));
        assert_eq!(aircraft.altitude_ft.value(), Some(flight.altitude_ft));
        assert_eq!(
            aircraft.track_deg.value().map(f64::round),
            Some(flight.track_deg)
        );
    }
}

#[test]
fn a_second_aircraft_gets_a_track_and_the_first_keeps_its_identity_throughout() {
    for altitude_ft in [30_000, 12_000] {
        let flights = [
            FIRST,
            Flight {
                altitude_ft,
                ..SECOND
            },
        ];
        let tracker = replay(&flights, |update| {
            if update.aircraft.id().ordinal == 0 {
                assert_eq!(update.aircraft.active_emergency(), None);
                assert_ne!(update.aircraft.callsign.value(), Callsign::new("BBB222"));
            }
        });
        assert_apart(&flights, &tracker);
        assert_eq!(flights[1].in_table(&tracker).id().to_string(), "~3c496a");
    }
}

#[test]
fn aircraft_that_appear_together_are_named_only_on_evidence() {
    let second = Flight {
        span_s: FIRST.span_s,
        ..SECOND
    };
    let tracker = replay(&[FIRST, second], |_| ());
    assert!(tracker.aircraft().all(|one| one.callsign.is_none()));
    assert_eq!(FIRST.in_table(&tracker).active_emergency(), None);
    assert_eq!(
        second.in_table(&tracker).active_emergency(),
        Some(Emergency::General)
    );

    let by_level = [(FIRST, -10.0), (second, -25.0)].map(|(flight, dbfs)| Flight {
        rssi_dbfs: Some(dbfs),
        ..flight
    });
    assert_apart(&by_level, &replay(&by_level, |_| ()));
}

#[test]
fn a_third_aircraft_gets_a_third_track() {
    let third = Flight {
        start: Position {
            lat: 44.0,
            lon: -1.0,
        },
        track_deg: 330.0,
        callsign: "CCC333",
        squawk: 0o3333,
        span_s: (25, 40),
        ..FIRST
    };
    let flights = [FIRST, SECOND, third];
    let tracker = replay(&flights, |_| ());
    assert_apart(&flights, &tracker);
    assert_eq!(third.in_table(&tracker).id().to_string(), "~7c496a");
}

#[test]
fn the_mark_goes_when_the_other_aircraft_expires() {
    let stays = Flight {
        span_s: (10, 100),
        ..SECOND
    };
    let mut tracker = replay(&[FIRST, stays], |_| ());
    let mut expired = Vec::new();
    tracker.expire(Timestamp::from_unix_seconds(101.0), |one| {
        expired.push(one.id().ordinal)
    });
    assert_eq!(expired, [0]);
    assert!(!stays.in_table(&tracker).duplicate_address);
}

#[test]
fn a_jump_or_a_lagging_feed_makes_no_second_aircraft() {
    let jumped = Flight {
        span_s: (40, 60),
        ..SECOND
    };
    let lagging = Flight {
        start: FIRST.position(-30.0),
        span_s: (10, 40),
        ..FIRST
    };
    for other in [jumped, lagging] {
        assert_eq!(replay(&[FIRST, other], |_| ()).aircraft().count(), 1);
    }
}
