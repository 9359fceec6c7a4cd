mod members;
mod rough;
mod scene;

use super::ClockKind::{FreeRunning, Gps};
use super::{Rejection, StationState};
use scene::{CENTRE, Outcome, Scene};

/// Plays a scene, whose last ten seconds must have good fixes of its aircraft without ADS-B.
#[track_caller]
fn located(scene: &Scene) -> Outcome {
    let outcome = scene.play();
    let errors = scene.errors_m(&outcome, scene.seconds - 10.0);
    let context = format!("{:?} {:?}", outcome.counts, outcome.status);
    assert!(errors.len() >= 45, "{} fixes: {context}", errors.len());
    let (median, worst) = (errors[errors.len() / 2], errors[errors.len() - 1]);
    assert!(
        median < 20.0 && worst < 60.0,
        "{median} m, {worst} m: {context}"
    );
    outcome
}

fn states(outcome: &Outcome) -> Vec<StationState> {
    outcome
        .status
        .stations
        .iter()
        .map(|station| station.state)
        .collect()
}

fn is_used_at_the_end(outcome: &Outcome, station: usize) -> bool {
    let mut last = outcome.fixes.iter().rev().take(10);
    last.any(|(.., fix)| fix.stations.contains(station))
}

#[test]
fn free_running_clocks_are_found_and_only_silent_aircraft_are_located() {
    let outcome = located(&Scene::new(5, FreeRunning, false));
    assert_eq!(states(&outcome), [StationState::Synchronised; 5]);
    assert!(outcome.fixes.iter().all(|(.., fix)| fix.address >= 8));
    for station in &outcome.status.stations {
        assert!(
            (40.0..75.0).contains(&station.sync_error_ns.unwrap()),
            "{station:?}"
        );
    }
    let velocity = outcome.fixes.last().unwrap().2.velocity.unwrap();
    assert!((velocity.east_mps.hypot(velocity.north_mps) - 150.0).abs() < 3.0);
}

#[test]
fn three_stations_are_enough() {
    located(&Scene::new(3, FreeRunning, false));
}

#[test]
fn gps_timed_stations_need_no_adsb() {
    for live in [false, true] {
        let mut scene = Scene::new(4, Gps, live);
        scene
            .flights
            .iter_mut()
            .for_each(|flight| flight.type_code = None);
        located(&scene);
    }
}

#[test]
fn free_running_stations_join_gps_timed_ones() {
    let mut scene = Scene::new(4, FreeRunning, false);
    (scene.stations[1].clock, scene.stations[3].clock) = (Gps, Gps);
    assert_eq!(states(&located(&scene)), [StationState::Synchronised; 4]);
}

#[test]
fn poor_positions_set_no_clock() {
    let mut scene = Scene::new(4, FreeRunning, false);
    for flight in &mut scene.flights[..8] {
        flight.type_code = Some(14);
    }
    let outcome = scene.play();
    assert_eq!(states(&outcome), [StationState::Unsynchronised; 4]);
    assert!(outcome.fixes.is_empty() && outcome.counts.rejected(Rejection::Unsynchronised) > 0);
}

#[test]
fn time_counts_from_the_file_that_starts_first() {
    let mut scene = Scene::new(4, FreeRunning, false);
    scene.fault = |station, time_s| (time_s >= [3.0, 4.5, 0.0, 1.0][station]).then_some((0.0, 0.0));
    assert!(*scene.errors_m(&located(&scene), 0.0).last().unwrap() < 100.0);
}

#[test]
fn a_clock_is_found_again_after_any_jump() {
    fn jump<const MICROS: i64>(station: usize, time_s: f64) -> Option<(f64, f64)> {
        Some((
            f64::from(station == 0 && time_s > 10.0) * MICROS as f64 * 1e-6,
            0.0,
        ))
    }
    let faults = [
        jump::<2>,
        jump::<-5000>,
        jump::<-54_600>,
        jump::<700_000>,
        jump::<3_000_000>,
        jump::<500_000_000>,
        jump::<-990_000_000>,
    ];
    for (fault, live) in faults
        .into_iter()
        .flat_map(|fault| [(fault, false), (fault, true)])
    {
        let outcome = located(&Scene {
            fault,
            ..Scene::new(4, FreeRunning, live)
        });
        assert!(is_used_at_the_end(&outcome, 0) && outcome.suspicions.is_empty());
        assert!(outcome.status.stations[0].detail.clock_jumps > 0);
    }
}

#[test]
fn a_receiver_that_restarts_after_an_outage_is_used_again() {
    for live in [false, true] {
        let mut scene = Scene::new(4, FreeRunning, live);
        scene.seconds = 50.0;
        scene.fault = |station, time_s| match (station, time_s) {
            (1, 10.0..25.0) => None,
            (1, 25.0..) => Some((-2024.0, 0.0)),
            _ => Some((0.0, 0.0)),
        };
        assert!(is_used_at_the_end(&located(&scene), 1));
    }
}

#[test]
fn a_crystal_in_a_draught_is_followed() {
    let mut scene = Scene::new(4, FreeRunning, false);
    scene.seconds = 60.0;
    // Half a ppm, to and fro in a minute.
    scene.fault =
        |station, time_s| Some((f64::from(station == 2) * 5e-6 * (time_s / 10.0).sin(), 0.0));
    assert!(is_used_at_the_end(&located(&scene), 2));
}

#[test]
fn a_fix_is_out_within_two_seconds_whatever_a_station_does() {
    let mut scene = Scene::new(7, FreeRunning, true);
    scene.fault = |station, time_s| match station {
        0 => (time_s < 8.0).then_some((0.0, 0.0)),
        1 => Some((0.0, (time_s - 5.0).clamp(0.0, 10.0) / 2.0)),
        2 => Some(((time_s * 1e6).sin().abs() * 1e5, 0.0)),
        3 => Some((0.0, 0.9)),
        _ => Some((0.0, 0.0)),
    };
    let outcome = located(&scene);
    assert!(
        outcome
            .fixes
            .iter()
            .all(|(time_s, out_s, _)| out_s - time_s < 1.5)
    );
    assert!(is_used_at_the_end(&outcome, 3) && !is_used_at_the_end(&outcome, 1));
    assert_eq!(states(&outcome)[0], StationState::Silent);
}

#[test]
fn a_gps_station_on_the_wrong_time_holds_up_no_other() {
    for live in [false, true] {
        let mut scene = Scene::new(5, Gps, live);
        scene.fault = |station, _| Some((if station == 0 { 18.0 } else { 0.0 }, 0.0));
        located(&scene);
    }
}

#[test]
fn the_network_comes_back_from_a_lone_station_in_the_future() {
    let mut scene = Scene::new(5, Gps, true);
    scene.fault = |station, time_s| match station {
        0 => Some((5000.0, 0.0)),
        _ => (time_s > 5.0).then_some((0.0, 0.0)),
    };
    located(&scene);
}

#[test]
fn live_time_keeps_to_the_wall_clock() {
    let mut scene = Scene::new(4, FreeRunning, true);
    scene.seconds = 200.0;
    scene.fault = |_, time_s| Some((-150e-6 * time_s, 0.0));
    // Left to drift, the time of a fix would be 32 ms early by the end.
    let outcome = located(&scene);
    let (time_s, ..) = outcome.fixes.last().unwrap();
    let from_schedule_s = [8.0, 9.0, 10.0]
        .map(|index| (time_s - 0.09 * index / 4.0 + 0.125).rem_euclid(0.25) - 0.125);
    assert!(
        from_schedule_s.iter().any(|off_s| off_s.abs() < 2e-3),
        "{time_s}"
    );
}

#[test]
fn the_filters_are_as_good_after_half_an_hour() {
    let mut scene = Scene::new(4, FreeRunning, false);
    scene.seconds = 1800.0;
    for flight in &mut scene.flights {
        flight.turn_deg_per_s = 0.7;
    }
    let outcome = located(&scene);
    assert!(outcome.suspicions.is_empty());
    assert!(
        outcome
            .status
            .stations
            .iter()
            .all(|station| station.detail.clock_jumps == 0)
    );
}

#[test]
fn a_false_position_is_exposed_located_and_forgiven() {
    let mut scene = Scene::new(5, FreeRunning, false);
    scene.seconds = 40.0;
    scene.flights[2].lie = (1500.0, 15.0);
    let outcome = located(&scene);
    assert_eq!(outcome.suspicions, [(2, true), (2, false)]);
    let mut of_liar = outcome
        .fixes
        .iter()
        .filter(|fix| fix.2.address == 2)
        .peekable();
    assert!(of_liar.peek().is_some());
    assert!(of_liar.all(|(time_s, _, fix)| scene.error_m(*time_s, fix) < 100.0));
}

#[test]
fn a_misplaced_station_is_surveyed_and_no_aircraft_is_blamed() {
    for (clock, off_m) in [(FreeRunning, 400.0), (FreeRunning, 3e6), (Gps, 2000.0)] {
        let mut scene = Scene::new(4, clock, false);
        scene.seconds = 40.0;
        scene.stations[0].site.position = scene.sites[0].moved(100.0, off_m);
        let outcome = located(&scene);
        assert_eq!(states(&outcome)[0], StationState::Misplaced);
        assert_eq!(states(&outcome)[1..], [StationState::Synchronised; 3]);
        let surveyed = outcome.status.stations[0].detail.surveyed.unwrap();
        assert!(surveyed.distance_m(scene.sites[0]) < 80.0 && outcome.suspicions.is_empty());
    }
}

#[test]
fn bits_that_recur_within_a_flight_time_are_told_apart() {
    let mut scene = Scene::new(6, Gps, false);
    scene.repeat_s = Some(200e-6);
    assert!(*scene.errors_m(&located(&scene), 0.0).last().unwrap() < 150.0);
}

#[test]
fn echoes_are_left_out() {
    let mut scene = Scene::new(6, FreeRunning, false);
    scene.echoes = 0.05;
    assert!(located(&scene).suspicions.is_empty());
}

#[test]
fn stations_in_a_line_give_no_fix() {
    let mut scene = Scene::new(4, Gps, false);
    for (n, (station, site)) in scene.stations.iter_mut().zip(&mut scene.sites).enumerate() {
        *site = CENTRE.moved(0.0, 30e3).moved(90.0, 40e3 * n as f64 - 60e3);
        station.site.position = *site;
    }
    let outcome = scene.play();
    assert!(outcome.fixes.is_empty() && outcome.counts.rejected(Rejection::Ambiguous) > 100);
}

#[test]
fn the_bound_holds_in_a_turn() {
    let mut scene = Scene::new(5, FreeRunning, false);
    scene.seconds = 60.0;
    for (flight, rate) in scene.flights[8..].iter_mut().zip([0.5, 1.5, 3.0]) {
        flight.turn_deg_per_s = rate;
    }
    let fixes = located(&scene).fixes;
    let within = fixes
        .iter()
        .filter(|(time_s, _, fix)| scene.error_m(*time_s, fix) <= fix.error_m);
    let share = within.count() as f64 / fixes.len() as f64;
    assert!((0.85..0.995).contains(&share), "{share}");
}
