use super::*;

#[test]
fn a_pair_starts_a_track_in_any_quarter_of_the_globe() {
    for (lat, lon) in [
        (44.8, -0.7),
        (-33.9, 151.2),
        (-23.4, -46.5),
        (64.7, 179.999),
    ] {
        let errors = Tracker::default().fly(0.0, Position { lat, lon }, 8);
        assert!(
            errors[0].is_none() && errors[1..].iter().all(is_right),
            "{errors:?}"
        );
    }
}

#[test]
fn a_second_pair_validates_the_track() {
    let mut tracker = Tracker::default();
    let places = [0, 1, 2, 3].map(|n| tracker.place(f64::from(n), airborne(BORDEAUX, n % 2 == 1)));
    assert_eq!(
        places.map(|place| Some(place?.validated)),
        [None, Some(false), Some(false), Some(true)]
    );
}

#[test]
fn reports_too_far_apart_in_time_do_not_pair() {
    let mut tracker = Tracker::default();
    tracker.place(0.0, airborne(BORDEAUX, false));
    assert_eq!(tracker.place(10.5, airborne(BORDEAUX, true)), None);
}

#[test]
fn reports_too_far_apart_in_altitude_do_not_pair() {
    let mut tracker = Tracker::default();
    tracker.place(0.0, altitude(31_500));
    assert_eq!(
        tracker.place(9.0, airborne(BORDEAUX.moved(0.0, 9e3), true)),
        None
    );
}

#[test]
fn air_and_ground_do_not_pair() {
    let mut tracker = tracker_at(BORDEAUX.moved(0.0, 30e3));
    tracker.place(0.0, airborne(BORDEAUX, false));
    assert_eq!(tracker.place(1.0, surface(BORDEAUX, true)), None);
}

#[test]
fn a_track_goes_on_locally_across_a_zone_boundary_and_with_one_parity() {
    let mut tracker = Tracker::default();
    let start = Position {
        lat: 10.465,
        lon: 20.0,
    };
    for n in 0..60 {
        let truth = start.moved(0.0, 100.0 * f64::from(n));
        let place = tracker.place(0.5 * f64::from(n), airborne(truth, n % 2 == 1 && n < 12));
        assert!(n == 0 || place.unwrap().position.distance_m(truth) < 10.0);
    }
    assert_eq!(
        tracker.get(PLANE).unwrap().place.unwrap().value.method,
        Some(CprMethod::Local)
    );
}

#[test]
fn a_surface_position_needs_a_reference() {
    let mut blind = Tracker::default();
    blind.place(0.0, surface(SEATTLE, false));
    assert_eq!(blind.place(1.0, surface(SEATTLE, true)), None);

    let mut distant = tracker_at(SEATTLE.moved(20.0, 120e3));
    assert_eq!(distant.place(0.0, surface(SEATTLE, false)), None);
    let place = distant.place(40.0, surface(SEATTLE, true)).unwrap();
    assert!(place.position.distance_m(SEATTLE) < 3.0);
    assert!((place.distance_m.unwrap() - 120e3).abs() < 10.0);

    let beside = tracker_at(SEATTLE.moved(20.0, 2e3)).place(0.0, surface(SEATTLE, false));
    assert!(beside.unwrap().position.distance_m(SEATTLE) < 3.0);
}

#[test]
fn a_landing_needs_no_receiver_and_ends_the_altitude() {
    let mut tracker = Tracker::default();
    tracker.fly(0.0, SEATTLE, 4);
    let runway = SEATTLE.moved(90.0, 350.0);
    assert!(
        tracker
            .place(2.0, surface(runway, false))
            .unwrap()
            .position
            .distance_m(runway)
            < 3.0
    );
    // Some transponders call themselves airborne in every reply.
    let aircraft = tracker.hear(3.0, encode::all_call(PLANE, false, 0));
    assert_eq!(
        (aircraft.on_ground.value(), aircraft.altitude_ft),
        (Some(true), None)
    );
}

#[test]
fn one_false_report_costs_only_itself() {
    let mut tracker = Tracker::default();
    tracker.fly(0.0, BORDEAUX, 6);
    let update = tracker
        .update(&at(2.51, airborne(BORDEAUX.moved(10.0, 20e3), true)))
        .unwrap();
    assert!(update.place.is_none() && update.position_fault == Some(PositionFault::Jump));
    // Each of these pairs with the false report.
    for n in 6..24 {
        let truth = BORDEAUX.moved(90.0, 100.0 * f64::from(n));
        let place = tracker.place(0.5 * f64::from(n), airborne(truth, false));
        assert!(place.unwrap().position.distance_m(truth) < 10.0);
    }
}

#[test]
fn a_consistent_run_replaces_a_wrong_track() {
    let elsewhere = [BORDEAUX.moved(45.0, 30e3), SEATTLE];
    for (frames_before, place) in [2, 20]
        .into_iter()
        .flat_map(|n| elsewhere.map(|place| (n, place)))
    {
        let mut tracker = Tracker::default();
        tracker.fly(0.0, BORDEAUX, frames_before);
        let errors = tracker.fly(0.5 * f64::from(frames_before), place, 12);
        assert!(errors[..3].iter().all(Option::is_none), "{errors:?}");
        assert!(errors[8..].iter().all(is_right), "{errors:?}");
    }
}

#[test]
fn a_track_that_is_one_zone_off_is_found_out() {
    let mut tracker = Tracker::default();
    tracker.place(0.0, airborne(BORDEAUX.moved(0.0, 11e3), true));
    let errors = tracker.fly(0.5, BORDEAUX, 8);
    assert!(
        errors[0].unwrap() > 600e3 && errors[5..].iter().all(is_right),
        "{errors:?}"
    );
    assert!(
        errors[1..]
            .iter()
            .all(|error| error.is_none() || is_right(error)),
        "{errors:?}"
    );
}

#[test]
fn a_clock_that_runs_too_slowly_or_is_missing_still_gives_positions() {
    for time_estimated in [false, true] {
        let mut tracker = Tracker::default();
        for n in 0..30 {
            let truth = BORDEAUX.moved(200.0, if n < 3 { 100.0 } else { 1000.0 } * f64::from(n));
            let step_s = if time_estimated { 0.5 } else { 0.002 };
            let mut reception = at(step_s * f64::from(n), airborne(truth, n % 2 == 1));
            reception.time_estimated = time_estimated;
            let place = tracker.update(&reception).unwrap().place;
            assert!(n == 0 || place.unwrap().position.distance_m(truth) < 10.0);
        }
    }
}

#[test]
fn a_wrong_receiver_position_is_reported_once() {
    let mut tracker = tracker_at(Position {
        lat: BORDEAUX.lon,
        lon: BORDEAUX.lat,
    });
    assert!(tracker.fly(0.0, BORDEAUX, 20).iter().all(Option::is_none));
    assert!(tracker.take_range_warning().unwrap().contains("44.8,-0.7"));
    tracker.fly(10.0, BORDEAUX, 20);
    assert_eq!(tracker.take_range_warning(), None);

    let mut mostly_right = tracker_at(BORDEAUX);
    mostly_right.fly(0.0, BORDEAUX, 40);
    mostly_right.fly(20.0, SEATTLE, 20);
    assert!(mostly_right.stats().out_of_range > 10);
    assert_eq!(mostly_right.take_range_warning(), None);
}

#[test]
fn a_wrong_sign_is_reported_from_surface_positions_alone() {
    let omsk = Position {
        lat: 54.97,
        lon: 73.31,
    };
    let baghdad = Position {
        lat: 33.26,
        lon: 44.23,
    };
    for airport in [BORDEAUX, SEATTLE, omsk, baghdad] {
        let right = airport.moved(40.0, 5e3);
        let warning = |north: f64, east: f64| {
            let mut tracker = tracker_at(Position {
                lat: north * right.lat,
                lon: east * right.lon,
            });
            tracker.place(0.0, surface(airport, false));
            tracker.place(1.0, surface(airport, true));
            tracker.take_range_warning()
        };
        assert_eq!(warning(1.0, 1.0), None);
        assert!(warning(-1.0, 1.0).unwrap().contains("a sign in --receiver"));
        // Beside Greenwich the sign of the longitude misplaces nothing.
        assert!(airport == BORDEAUX || warning(1.0, -1.0).is_some());
    }
}

#[test]
fn only_a_stated_range_stops_a_track_that_is_followed() {
    let receiver = Some(BORDEAUX.moved(275.0, 699e3));
    for (max_range_m, goes_on) in [(None, true), (Some(700e3), false)] {
        let mut tracker = Tracker::new(TrackerConfig {
            receiver,
            max_range_m,
            ..TrackerConfig::default()
        });
        let errors = tracker.fly(0.0, BORDEAUX, 40);
        assert!(is_right(&errors[1]));
        assert_eq!(is_right(&errors[39]), goes_on);
    }
}

#[test]
fn a_surface_track_in_the_wrong_quadrant_ends_at_take_off() {
    // A receiver given as south for north puts the airport 90 degrees off, and within range.
    let mut tracker = tracker_at(Position {
        lat: -BORDEAUX.lat,
        ..BORDEAUX
    });
    let taxi = |tracker: &mut Tracker, start_s: f64| -> Vec<_> {
        let report = |n: u8| tracker.place(start_s + f64::from(n), surface(BORDEAUX, n % 2 == 1));
        (0..6).filter_map(report).collect()
    };
    assert!(taxi(&mut tracker, 0.0).last().unwrap().validated);
    let errors = tracker.fly(6.0, BORDEAUX, 60);
    assert!(errors[14..].iter().all(Option::is_none), "{errors:?}");
    assert_eq!(taxi(&mut tracker, 70.0), []);
}

#[test]
fn a_multilateration_result_never_passes_for_adsb() {
    let result = |seconds, odd| {
        let mut reception = at(seconds, airborne(BORDEAUX.moved(0.0, 5e3), odd));
        reception.clock = Some(MLAT_RESULT_CLOCK);
        reception
    };
    let mut tracker = Tracker::default();
    tracker.update(&result(0.0, false));
    assert_eq!(
        tracker
            .update(&result(0.5, true))
            .unwrap()
            .aircraft
            .source(),
        Source::Mlat
    );
    assert!(tracker.fly(1.0, BORDEAUX, 4)[1..].iter().all(is_right));
    let update = tracker.update(&result(3.0, false)).unwrap();
    assert!(update.place.is_none() && update.aircraft.source() == Source::Adsb);
}

#[test]
fn a_fix_replaces_only_a_suspect_position() {
    let mut tracker = Tracker::default();
    tracker.fly(0.0, BORDEAUX, 4);
    let source_after_fix = |tracker: &mut Tracker| {
        let time = Timestamp::from_unix_seconds(2.0);
        tracker
            .update_with_fix(PLANE, time, SEATTLE, None, None)
            .unwrap()
            .source()
    };
    assert_eq!(source_after_fix(&mut tracker), Source::Adsb);
    tracker.set_position_suspect(PLANE, true);
    assert_eq!(source_after_fix(&mut tracker), Source::Mlat);
    assert!(tracker.place(2.5, airborne(BORDEAUX, false)).is_some());
    assert_eq!(tracker.get(PLANE).unwrap().position(), Some(SEATTLE));
}
