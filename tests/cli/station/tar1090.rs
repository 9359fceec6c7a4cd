//! `--write-json`.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use super::{IDENTIFICATION, Live, Log, POSITIONS};
use crate::common::{Run, adsbrx, wait_for};

/// None until the file exists. From then on it must always be whole.
pub(super) fn read_json(path: &Path) -> Option<Value> {
    Some(serde_json::from_slice(&fs::read(path).ok()?).unwrap())
}

#[test]
fn a_replay_leaves_the_last_state_under_readsb_s_names() {
    let log = Log::of(
        &[IDENTIFICATION, IDENTIFICATION, POSITIONS[0], POSITIONS[1]],
        4,
    );
    let folder = log.beside("new/data");
    let mut command = adsbrx();
    command.arg(&log.path).args(["--receiver", "52,4"]);
    command.arg("--write-json").arg(&folder).run().success();

    let receiver = read_json(&folder.join("receiver.json")).unwrap();
    let settings = ["refresh", "history", "lat", "lon"].map(|key| receiver[key].as_f64());
    assert_eq!(settings, [1000.0, 0.0, 52.0, 4.0].map(Some));
    let file = read_json(&folder.join("aircraft.json")).unwrap();
    assert_eq!(file["now"], 1_700_000_000.03);
    assert_eq!(file["messages"], 4);
    let expected = json!([
        {"hex": "40621d", "type": "adsb_icao", "lat": 52.257202, "lon": 3.919373,
         "alt_baro": 38000, "seen_pos": 0.0, "messages": 2, "mlat": []},
        {"hex": "4840d6", "flight": "KLM1023 ", "seen": 0.02, "lat": null},
    ]);
    for (index, aircraft) in expected.as_array().unwrap().iter().enumerate() {
        for (key, value) in aircraft.as_object().unwrap() {
            assert_eq!(&file["aircraft"][index][key], value, "{key} in {file}");
        }
    }
    assert_eq!(fs::read_dir(folder).unwrap().count(), 5);
}

#[test]
fn time_rises_and_aircraft_expire_while_a_feed_is_silent() {
    let folder = tempfile::tempdir().unwrap();
    let name = folder.path().to_str().unwrap();
    let mut live = Live::start(&["--write-json", name, "--expire", "2"]);
    let with_aircraft = |count: usize| {
        let file = read_json(&folder.path().join("aircraft.json"))?;
        file["now"]
            .as_f64()
            .filter(|_| file["aircraft"].as_array().unwrap().len() == count)
    };
    let heard = wait_for("the aircraft", || {
        live.hear(IDENTIFICATION, 1);
        with_aircraft(1)
    });
    assert!(wait_for("an empty sky", || with_aircraft(0)) > heard);
}

/// The files after 22 frames in 0.2 s: 20 positions of one aircraft, and another's callsign.
fn files(flags: &[&str]) -> impl Fn(&str) -> Value {
    let frames = [POSITIONS.repeat(10), vec![IDENTIFICATION; 2]].concat();
    let log = Log::of(&frames, frames.len());
    let mut command = adsbrx();
    command
        .arg(&log.path)
        .args(["--receiver", "52.01234,4.05678"])
        .args(flags);
    command
        .arg("--write-json")
        .arg(log.beside("data"))
        .run()
        .success();
    move |name| read_json(&log.beside("data").join(name)).unwrap()
}

#[test]
fn the_statistics_have_the_keys_of_graphs1090() {
    let stats = files(&[])("stats.json");
    for period in [&stats["total"], &stats["last1min"]] {
        assert_eq!(period["local"]["accepted"], json!([22, 0, 0]));
        assert_eq!(period["remote"]["accepted"], json!([0, 0, 0]));
        assert_eq!(period["tracks"], json!({"all": 2, "single_message": 0}));
        let positions = ["global_ok", "local_ok"].map(|key| period["cpr"][key].as_u64().unwrap());
        assert_eq!(positions.iter().sum::<u64>(), 19);
        assert_eq!(period["end"], 1_700_000_000.2);
        assert!(
            ["demod", "reader", "background"]
                .iter()
                .all(|key| period["cpu"][key].is_u64())
        );
    }
}

#[test]
fn the_outline_has_the_farthest_position_in_each_direction() {
    let folder = tempfile::tempdir().unwrap();
    let mut command = adsbrx();
    command.arg(crate::common::project("testdata/released/traffic.beast.gz"));
    command
        .args(["--receiver", "44.8,-0.6", "--write-json"])
        .arg(folder.path());
    let lines = command.run().success().json();
    let km = |line: &Value| line["distance_km"].as_f64().unwrap_or(0.0);
    let farthest = lines.iter().max_by(|a, b| km(a).total_cmp(&km(b))).unwrap();
    let outline = read_json(&folder.path().join("outline.json")).unwrap();
    let points = outline["actualRange"]["last24h"]["points"]
        .as_array()
        .unwrap();
    let is_near = |a: &Value, b: &Value| (a.as_f64().unwrap() - b.as_f64().unwrap()).abs() < 0.02;
    assert!(
        points
            .iter()
            .any(|point| is_near(&point[0], &farthest["lat"])
                && is_near(&point[1], &farthest["lon"]))
    );
    assert!((5..40).contains(&points.len()), "{outline}");
    let stats = read_json(&folder.path().join("stats.json")).unwrap();
    assert!((stats["last1min"]["max_distance"].as_f64().unwrap() / 1e3 - km(farthest)).abs() < 2.0);
}

#[test]
fn the_stations_position_cannot_be_worked_out_once_it_is_rounded_or_hidden() {
    let rounded = files(&["--show-receiver", "rounded"]);
    assert_eq!(
        ["lat", "lon"].map(|key| rounded("receiver.json")[key].clone()),
        [52.01, 4.06]
    );
    // Distances count from the rounded position, or they would give the exact one away.
    let distance =
        |files: &dyn Fn(&str) -> Value| files("aircraft.json")["aircraft"][0]["r_dst"].clone();
    assert_ne!(distance(&rounded), distance(&files(&[])));

    let hidden = files(&["--show-receiver", "hidden"]);
    assert_eq!(
        (&hidden("receiver.json")["lat"], distance(&hidden)),
        (&Value::Null, Value::Null)
    );
    assert!(hidden("aircraft.json")["aircraft"][0]["lat"].is_number());
}

#[cfg(feature = "web")]
#[test]
fn the_page_keeps_a_hidden_position_too() {
    let log = Log::of(&POSITIONS, 10);
    let flags = [
        "--receiver",
        "52.01234,4.05678",
        "--web",
        "0",
        "--show-receiver",
    ];
    let page = |shown: &str| {
        let running = adsbrx().arg(&log.path).args(flags).arg(shown).start();
        running.wait_for_stderr("the replay is over");
        let routes = [
            "/page/sky.json",
            "/page/reception.json",
            "/data/receiver.json",
        ];
        routes
            .map(|route| crate::common::http_get(running.web_port(), route))
            .concat()
    };
    assert!(page("exact").contains("52.01234"));
    assert!(!page("hidden").contains("52.01"));
}
