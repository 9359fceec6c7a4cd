use super::*;

#[test]
fn an_altitude_jump_is_refused_until_it_persists() {
    let mut tracker = Tracker::default();
    let heard = [34_000, 27_900, 34_025, 12_000, 27_900, 27_925, 27_950];
    let mut seconds = (0..).map(f64::from);
    let held = heard.map(|feet| {
        tracker
            .hear(seconds.next().unwrap(), altitude(feet))
            .altitude_ft
            .unwrap()
            .value
    });
    assert_eq!(
        held,
        [34_000, 34_000, 34_025, 34_025, 34_025, 34_025, 27_950]
    );
}

#[test]
fn a_velocity_jump_is_refused_until_it_persists() {
    let mut tracker = Tracker::default();
    let heard = [
        (445.0, 270.0),
        (445.0, 275.0),
        (560.0, 0.0),
        (560.0, 0.0),
        (560.0, 0.0),
    ];
    let mut seconds = (0..).map(f64::from);
    let held = heard.map(|(speed, track)| {
        tracker
            .hear(seconds.next().unwrap(), velocity(speed, track))
            .track_deg
            .unwrap()
            .value
            .round()
    });
    assert_eq!(held, [270.0, 275.0, 275.0, 275.0, 0.0]);
}

#[test]
fn replies_yield_to_fresh_squitters() {
    let mut tracker = Tracker::default();
    let reply = |feet| encode::altitude_reply(PLANE, false, feet, None);
    tracker.hear(0.0, altitude(30_000));
    for feet in [30_100, 12_000, 12_000, 12_000, 12_000] {
        assert_eq!(
            tracker.hear(1.0, reply(feet)).altitude_ft.value(),
            Some(30_000)
        );
    }
    let later = tracker.hear(8.0, reply(30_200)).altitude_ft.unwrap();
    assert_eq!((later.value, later.source), (30_200, Source::ModeS));
}

#[test]
fn a_neighbours_reply_changes_nothing() {
    let mut tracker = Tracker::default();
    tracker.hear(0.0, identification("TUI8EG"));
    let stray = comm_b(32_000, encode::bds20(Callsign::new("TUI6G").unwrap()));
    let update = tracker.update(&at(1.0, stray)).unwrap();
    assert!(update.implausible && update.aircraft.altitude_ft.is_none());
    assert_eq!(update.aircraft.callsign.value(), Callsign::new("TUI8EG"));
}

#[test]
fn values_expire_while_the_aircraft_is_still_heard() {
    let mut tracker = Tracker::default();
    tracker.fly(0.0, BORDEAUX, 2);
    tracker.hear(1.0, identification("AFR12"));
    let mut state_at = |seconds| {
        let aircraft = tracker.hear(seconds, encode::all_call(PLANE, false, 0));
        (
            aircraft.place.is_some(),
            aircraft.callsign.is_some(),
            aircraft.source(),
        )
    };
    assert_eq!(state_at(50.0), (true, true, Source::Adsb));
    assert_eq!(state_at(70.0), (false, true, Source::ModeS));
    assert_eq!(state_at(700.0), (false, false, Source::ModeS));
}

#[test]
fn the_stated_version_refines_the_integrity() {
    let mut tracker = Tracker::default();
    let report = squitter(encode::airborne_position(16, BORDEAUX, false, 30_000));
    let nic = |tracker: &mut Tracker| {
        tracker
            .update(&at(0.0, report))
            .unwrap()
            .integrity
            .unwrap()
            .nic
    };
    assert_eq!(nic(&mut tracker), 1);
    tracker.hear(0.0, squitter(encode::operational_status(false)));
    assert_eq!(nic(&mut tracker), 2);
}

#[test]
fn on_the_ground_a_newer_heading_gives_the_direction() {
    let mut tracker = tracker_at(BORDEAUX);
    tracker.hear(0.0, velocity(140.0, 230.0));
    let heading = comm_b(100, encode::bds60(225.0, 140.0, 0.212, 0.0));
    let aircraft = tracker.hear(1.0, heading);
    assert_eq!(
        aircraft.heading().map(|known| known.value.degrees),
        Some(225.0)
    );
    assert_eq!(aircraft.direction_deg().map(f64::round), Some(230.0));

    // With bit 53 clear, its surface positions carry a true heading.
    let status = squitter(encode::operational_status(true)).word() & !(1 << (128 - 32 - 53));
    tracker.hear(2.0, resealed(status));
    let aircraft = tracker.hear(3.0, surface(BORDEAUX, false));
    assert!(!aircraft.heading().unwrap().value.is_magnetic);
    assert_eq!(aircraft.direction_deg(), Some(90.0));
}

#[test]
fn the_track_tells_registers_apart() {
    // Read as 5,0 it is a track of 250 degrees at 320 kt, and a true airspeed of 100 kt.
    let both = encode::bds60(359.8, 401.0, 0.64, 1600.0);
    let verdict = |ground: Option<(f64, f64)>| {
        let mut tracker = Tracker::default();
        tracker.hear(
            0.0,
            ground.map_or(identification("AFR12"), |(speed, track)| {
                velocity(speed, track)
            }),
        );
        let reply = encode::identity_reply(PLANE, false, Squawk::new(0o1000), Some(both));
        match tracker.update(&at(1.0, reply)).unwrap().comm_b.unwrap() {
            Inference::Known(register) => Some(register.number()),
            _ => None,
        }
    };
    assert_eq!(verdict(None), None);
    assert_eq!(verdict(Some((420.0, 2.0))), Some(0x60));
    assert_eq!(verdict(Some((320.0, 250.0))), Some(0x50));
}

#[test]
fn wind_and_temperature_are_derived_against_true_north() {
    // A compass in Seattle points 15 degrees east. Heading true north at 460 kt, the aircraft is
    // carried 50 kt to the east.
    let mut tracker = Tracker::default();
    tracker.fly(0.0, SEATTLE, 2);
    tracker.hear(
        1.0,
        comm_b(30_000, encode::bds50(0.0, 6.2, 462.0, 0.0, 460.0)),
    );
    let aircraft = tracker.hear(1.1, comm_b(30_000, encode::bds60(345.0, 296.0, 0.78, 0.0)));
    let wind = aircraft.wind.unwrap().value;
    assert!(
        (wind.speed_kt - 50.0).abs() < 3.0 && (wind.direction_deg - 270.0).abs() < 3.0,
        "{wind:?}"
    );
    assert!((aircraft.temperature_c.unwrap().value + 44.1).abs() < 0.5);

    let mut banking = Tracker::default();
    banking.fly(0.0, SEATTLE, 2);
    banking.hear(
        1.0,
        comm_b(30_000, encode::bds50(25.0, 6.2, 462.0, 1.1, 460.0)),
    );
    assert!(
        banking
            .hear(1.1, comm_b(30_000, encode::bds60(345.0, 296.0, 0.78, 0.0)))
            .wind
            .is_none()
    );
}
