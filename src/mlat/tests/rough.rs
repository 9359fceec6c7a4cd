//! Faults of hobby stations: lost samples, wrong heights and wrong places.

use super::super::ClockKind::FreeRunning;
use super::scene::Scene;
use super::{located, states};
use crate::mlat::StationState::{Misplaced, Synchronised};

#[test]
fn lost_samples_at_one_of_three_stations_give_no_wild_fix() {
    let mut scene = Scene::new(3, FreeRunning, false);
    scene.seconds = 60.0;
    scene.fault = |station, time_s| {
        let drops = f64::from(station == 1) * (time_s / 9.3).floor().min(5.0);
        Some((-60e-6 * drops, 0.0))
    };
    let outcome = located(&scene);
    assert!(*scene.errors_m(&outcome, 0.0).last().unwrap() < 300.0);
    let jumps = outcome.status.stations.iter().map(|s| s.detail.clock_jumps);
    assert_eq!(Vec::from_iter(jumps), [0, 5, 0]);
}

#[test]
fn a_height_in_feet_is_noticed_and_is_no_jump() {
    let mut scene = Scene::new(6, FreeRunning, false);
    scene.seconds = 60.0;
    // Aircraft near and far show a height best.
    for (flight, site) in scene.flights.iter_mut().zip(&scene.sites) {
        flight.start = site.moved(flight.track_deg, 10e3);
    }
    scene.stations[2].site.height_m /= 0.3048;
    let outcome = located(&scene);
    let mut expected = [Synchronised; 6];
    expected[2] = Misplaced;
    assert_eq!(states(&outcome), expected);
    let detail = outcome.status.stations[2].detail;
    let (height_m, _) = detail.surveyed_height_m.unwrap();
    assert!((height_m - 100.0).abs() < 30.0, "{height_m}");
    assert_eq!((detail.surveyed, detail.clock_jumps), (None, 0));
}

#[test]
fn two_misplaced_neighbours_are_told_from_the_others() {
    let mut scene = Scene::new(6, FreeRunning, false);
    scene.seconds = 40.0;
    for (station, off_m) in [(0, 1800.0), (1, 400.0)] {
        scene.stations[station].site.position = scene.sites[station].moved(100.0, off_m);
    }
    let outcome = located(&scene);
    assert_eq!(states(&outcome)[..2], [Misplaced; 2]);
    assert_eq!(states(&outcome)[2..], [Synchronised; 4]);
    let stations = &outcome.status.stations;
    assert!(stations.iter().all(|s| s.detail.clock_jumps == 0) && outcome.suspicions.is_empty());
}
