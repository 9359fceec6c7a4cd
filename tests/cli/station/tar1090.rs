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
    assert_eq!(fs::read_dir(folder).unwrap().count(), 2);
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
