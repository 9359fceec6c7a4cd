//! Stations that join and leave, and networks of many.

use super::super::ClockKind::{FreeRunning, Gps};
use super::super::{MAX_STATIONS, Network, StationState};
use super::scene::Scene;
use super::{is_used_at_the_end, located, states};
use crate::time::Timestamp;

fn feeders(stations: usize) -> Scene {
    Scene {
        feeders: true,
        ..Scene::new(stations, FreeRunning, true)
    }
}

#[test]
fn a_station_that_joins_takes_the_number_of_one_that_has_left() {
    let mut scene = feeders(6);
    scene.seconds = 40.0;
    // Station 0 is the first of its group, and station 5 is far from where that stood.
    scene.fault = |station, time_s| match (station, time_s) {
        (0, 12.0..) | (4, ..6.0) | (5, ..15.0) => None,
        _ => Some((0.0, 0.0)),
    };
    let outcome = located(&scene);
    assert_eq!(states(&outcome), [StationState::Synchronised; 5]);
    let stations = &outcome.status.stations;
    let late = stations.iter().find(|s| s.name == "rx5").unwrap();
    assert!(late.number < 4 && is_used_at_the_end(&outcome, late.number));
    assert!(stations.iter().all(|s| s.detail.clock_jumps == 0));
}

#[test]
fn stamps_at_the_start_of_the_frame_are_not_moved_again() {
    // A GPS stamp in Beast is later for a long frame, which would part the two kinds of clock.
    let mut scene = feeders(4);
    (scene.stations[0].clock, scene.stations[2].clock) = (Gps, Gps);
    assert_eq!(states(&located(&scene)), [StationState::Synchronised; 4]);
}

#[test]
fn a_feeder_that_lies_about_its_place_is_left_out() {
    let mut scene = feeders(5);
    scene.seconds = 40.0;
    scene.stations[4].site.position = scene.sites[4].moved(30.0, 20e3);
    let outcome = located(&scene);
    let liar = outcome.status.stations.iter().find(|s| s.name == "rx4");
    let liar = liar.unwrap();
    assert!(liar.state == StationState::Misplaced && liar.detail.is_left_out);
    assert!(!is_used_at_the_end(&outcome, liar.number) && outcome.suspicions.is_empty());
}

#[test]
fn a_feeder_that_lies_about_its_times_is_left_out() {
    let mut scene = feeders(5);
    scene.fault = |station, time_s| {
        let lie_s = f64::from(station == 4) * 4e-6 * (time_s * 1e6).sin();
        Some((lie_s, 0.0))
    };
    let outcome = located(&scene);
    let liar = outcome.status.stations.iter().find(|s| s.name == "rx4");
    let liar = liar.unwrap();
    assert!(liar.state == StationState::Unsynchronised && liar.detail.fits_no_clock);
    assert!(!is_used_at_the_end(&outcome, liar.number) && outcome.suspicions.is_empty());
}

#[test]
fn a_feeder_whose_time_is_a_little_ahead_makes_no_other_late() {
    let mut scene = feeders(6);
    scene.stations.iter_mut().for_each(|s| s.clock = Gps);
    // One station is stalled, so every frame waits until it is due. The times of another fit nothing.
    scene.fault = |station, time_s| match station {
        4 => Some((0.0, f64::from(time_s > 1.0) * 100.0)),
        5 => Some((1.8 + 1e-3 * (time_s * 1e6).sin(), 0.0)),
        _ => Some((0.0, 0.0)),
    };
    located(&scene);
}

#[test]
fn frames_that_come_in_batches_are_dated_by_the_promptest() {
    let mut scene = feeders(4);
    scene.fault = |_, time_s| Some((0.0, 0.999 * (0.5 - (time_s + 0.1) % 0.5)));
    // At 150 m/s, a first frame that was held up for 0.4 s would put every fix 60 m behind.
    let errors = scene.errors_m(&located(&scene), 10.0);
    assert!(errors[errors.len() / 2] < 10.0, "{errors:?}");
}

#[test]
fn more_than_128_stations_share_a_fix() {
    let mut scene = Scene::new(160, Gps, false);
    scene.seconds = 2.0;
    let outcome = scene.play();
    let (time_s, _, fix) = outcome.fixes.last().unwrap();
    assert!(fix.stations.len() > 128 && fix.stations.iter().any(|station| station > 150));
    assert!(scene.error_m(*time_s, fix) < 20.0);
}

#[test]
fn a_full_network_takes_nobody_until_one_leaves() {
    let (config, now) = (feeders(1).stations.remove(0), Timestamp::default());
    let mut network = Network::new(vec![config.clone(); MAX_STATIONS], false, now, now);
    assert_eq!(network.join(config.clone(), now), None);
    network.leave(300);
    assert_eq!(network.join(config, now), Some(300));
}
