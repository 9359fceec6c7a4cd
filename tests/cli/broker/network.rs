//! Stations that publish Beast, and trackers that subscribe to it.

use std::collections::BTreeMap;
use std::fs;

use serde_json::Value;

use super::servers::{Mosquitto, NatsCluster};
use super::{LiveStation, SQUITTERS, tracker, traffic, wait_for_connection};
use crate::common::{Run, adsbrx, json_lines, wait_for};

/// Each aircraft's lines in their order, without what depends on when a line was written.
fn by_aircraft(lines: Vec<Value>, keys: &[&str]) -> BTreeMap<String, Vec<Vec<Value>>> {
    let mut all = BTreeMap::<_, Vec<_>>::new();
    for line in lines {
        let values = keys.iter().map(|&key| line[key].clone()).collect();
        all.entry(line["icao"].to_string())
            .or_default()
            .push(values);
    }
    all
}

/// Checks that one tracker, and `count` trackers together, each give what a direct replay gives.
fn assert_shares_add_up(count: usize, url: impl Fn(usize) -> String, stations: &[&str]) {
    const OF_FRAMES: [&str; 4] = ["time", "frame", "lat", "lon"];
    const OF_TRACKS: [&str; 7] = [
        "callsign",
        "lat",
        "lon",
        "altitude_ft",
        "ground_speed_kt",
        "track_deg",
        "frames",
    ];
    let (folder, log) = traffic();
    let path = |index: usize| folder.path().join(format!("tracks{index}"));
    let to_file = |index| format!("tracks={}", path(index).display());
    let start = |index| {
        let share = if index == 0 {
            "1/1".into()
        } else {
            format!("{index}/{count}")
        };
        tracker(&format!("{}?share={share}", url(index)), &[&to_file(index)])
    };
    let trackers = Vec::from_iter((0..=count).map(start));
    trackers
        .iter()
        .for_each(|tracker| wait_for_connection(tracker, 1));

    let mut replay = adsbrx();
    replay
        .arg(log)
        .args(["-o", "json", "-o", &to_file(count + 1)]);
    for name in stations {
        replay.args(["-o", &format!("beast={}?name={name}", url(0))]);
    }
    let direct = replay.run().success().json();
    assert!(direct.len() > 3000 && direct.iter().any(|frame| frame["df"] == 4));
    wait_for("all the frames", || {
        let counts = Vec::from_iter(trackers.iter().map(|one| one.stdout().lines().count()));
        (counts[0].min(counts[1..].iter().sum()) >= direct.len()).then_some(())
    });

    let frames = trackers
        .into_iter()
        .map(|one| one.stop("INT").success().json());
    let frames = Vec::from_iter(frames);
    assert!(
        frames[1..]
            .iter()
            .all(|share| share.len() > direct.len() / count / 2)
    );
    let expected = by_aircraft(direct, &OF_FRAMES);
    assert!(by_aircraft(frames[0].clone(), &OF_FRAMES) == expected);
    assert!(by_aircraft(frames[1..].concat(), &OF_FRAMES) == expected);

    let last_tracks = |indices: std::ops::RangeInclusive<usize>| {
        let text: String = indices
            .map(|i| fs::read_to_string(path(i)).unwrap())
            .collect();
        let tracks = by_aircraft(json_lines(&text), &OF_TRACKS).into_iter();
        Vec::from_iter(tracks.map(|(icao, mut lines)| (icao, lines.pop())))
    };
    let expected = last_tracks(count + 1..=count + 1);
    assert!(expected.len() > 100);
    assert_eq!(last_tracks(0..=0), expected);
    assert_eq!(last_tracks(1..=count), expected);
}

#[test]
#[ignore = "needs mosquitto"]
fn what_two_stations_hear_comes_out_once_among_three_trackers() {
    let broker = Mosquitto::open_to_all();
    assert_shares_add_up(3, |_| broker.url(), &["roof", "mast"]);
}

#[test]
#[ignore = "needs nats-server"]
fn four_trackers_on_a_cluster_give_the_tracks_of_one_and_outlive_a_node() {
    let mut cluster = NatsCluster::start();
    assert_shares_add_up(4, |index| cluster.url(index), &["roof"]);

    let station = LiveStation::start(&format!("beast={}", cluster.url(0)));
    let trackers = [0, 2].map(|node| tracker(&cluster.url(node), &[]));
    for tracker in &trackers {
        station.hear_until_seen(SQUITTERS[0], tracker);
    }
    cluster.kill(0);
    for tracker in &trackers {
        station.hear_until_seen(SQUITTERS[1], tracker);
    }
    station
        .process
        .stop("INT")
        .success()
        .says("lost the broker");
}
