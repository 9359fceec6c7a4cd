//! `adsbrx mlat`.

mod chain;
mod feeders;
mod scored;
mod sky;

use std::fs;
use std::io::Write;
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::common::{Run, adsbrx, json_lines, wait_for};

fn write_stations(folder: &Path, stations: &[Value]) -> PathBuf {
    let path = folder.join("stations.json");
    let text = serde_json::to_string_pretty(&json!({"stations": stations})).unwrap();
    fs::write(&path, text).unwrap();
    path
}

/// Ten seconds of the helicopter, in four files.
struct Recording {
    folder: TempDir,
    stations: Vec<Value>,
}

impl Recording {
    fn from(start_s: f64) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let station = |number| {
            let bytes: Vec<u8> = (0..50)
                .flat_map(|turn| sky::record(number, start_s, turn))
                .collect();
            let name = format!("rx{number}.beast");
            fs::write(folder.path().join(&name), bytes).unwrap();
            sky::station(number, &name)
        };
        let stations = (0..4).map(station).collect();
        Self { folder, stations }
    }

    fn mlat(&self) -> Command {
        let mut command = adsbrx();
        command
            .arg("mlat")
            .arg(write_stations(self.folder.path(), &self.stations));
        command
    }
}

fn times(fixes: &[Value]) -> (f64, f64) {
    fixes.iter().for_each(sky::assert_is_the_helicopter);
    let time = |fix: &Value| fix["time"].as_f64().unwrap();
    (time(&fixes[0]), time(&fixes[fixes.len() - 1]))
}

#[test]
fn gps_timed_files_give_fixes_at_the_second_of_the_day() {
    let run = Recording::from(50_000.0).mlat().run().success();
    assert_eq!(times(&run.json()), (50_000.2, 50_009.8));
    run.says("rx3      synchronised").says("fixes: 25");
}

#[test]
fn a_start_time_dates_the_fixes_across_midnight() {
    let recording = Recording::from(86_395.0);
    let run = recording
        .mlat()
        .args(["--start-time", "2001-09-08T00:00:00Z"])
        .run();
    let (first, last) = times(&run.success().json());
    let midnight = 999_993_600.0;
    assert!((first - midnight + 4.8).abs() < 1e-3, "{first}");
    assert!((last - midnight - 4.8).abs() < 1e-3, "{last}");
}

#[test]
fn the_other_outputs_mark_a_fix_as_mlat() {
    let recording = Recording::from(100.0);
    for (format, mark) in [
        ("sbs", "MLAT,3,"),
        ("tracks", "\"mlat\""),
        ("table", "MLAT"),
    ] {
        let text = recording.mlat().args(["-o", format]).run().success().text();
        assert!(text.contains(mark), "{text}");
    }
}

#[test]
fn fixes_leave_as_beast_only_in_their_own_format() {
    let recording = Recording::from(100.0);
    let marks = |format: &str| {
        let bytes = recording.mlat().args(["-o", format]).run().success().stdout;
        let count = bytes.windows(6).filter(|w| w == b"\xFF\0MLAT").count();
        (count, bytes)
    };
    let (count, heard) = marks("beast");
    assert!(count == 0 && !heard.is_empty());
    let (count, results) = marks("beast-mlat");
    assert!(count >= 50, "{count}");
    let lines = adsbrx().arg("-").run_with_input(results).success().json();
    let last = lines.iter().rfind(|line| line["lat"].is_number()).unwrap();
    let off = (last["lat"].as_f64().unwrap() - sky::PLACE.0).abs();
    assert!(off < 1e-4 && last["source"] == "mlat", "{last}");
}

#[test]
fn the_duration_ends_a_replay() {
    let run = Recording::from(100.0)
        .mlat()
        .args(["--duration", "3"])
        .run();
    let (_, last) = times(&run.success().json());
    assert!((102.5..104.0).contains(&last), "{last}");
}

#[test]
fn a_lack_of_fixes_is_explained() {
    let mut recording = Recording::from(100.0);
    for station in &mut recording.stations {
        station["clock"] = json!("12mhz");
    }
    let run = recording.mlat().run().success();
    assert_eq!(run.text(), "");
    run.says("no fix: fewer than three clocks are synchronised")
        .says("too few good ADS-B positions")
        .says("clocks not synchronised: ");
}

#[test]
fn a_mistake_is_named_with_its_line() {
    let mut recording = Recording::from(100.0);
    recording.stations[1]["input"] = json!("lost.beast");
    let run = recording.mlat().run().exits_with(1);
    run.says("stations.json, line 17").says("lost.beast");
    recording.stations[2]["lat"] = json!(522.5);
    let run = recording.mlat().run().exits_with(1);
    run.says("stations.json, line 21: \"lat\" is 522.5");
}

#[test]
fn no_output_overwrites_an_input() {
    let recording = Recording::from(100.0);
    for name in ["stations.json", "rx2.beast"] {
        let path = recording.folder.path().join(name);
        let output = format!("json={}", path.display());
        recording.mlat().args(["-o", &output]).run().exits_with(2);
        assert!(fs::metadata(path).unwrap().len() > 500);
    }
}

fn listener() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("beast://{}", listener.local_addr().unwrap());
    (listener, url)
}

#[test]
fn a_replay_outlasts_a_file_of_rubbish_and_a_stalled_stream() {
    let mut recording = Recording::from(100.0);
    let expected = recording.mlat().run().success().text();
    fs::write(
        recording.folder.path().join("rubbish"),
        sky::rubbish(1, 100_000),
    )
    .unwrap();
    let (_stalled, url) = listener();
    recording
        .stations
        .extend([sky::station(4, "rubbish"), sky::station(5, &url)]);
    let run = recording.mlat().run().success();
    assert_eq!(run.text(), expected);
    run.says("its timestamps are of no use");
}

#[test]
fn live_fixes_go_on_beside_a_stalled_station_and_one_that_sends_rubbish() {
    let folder = tempfile::tempdir().unwrap();
    let listeners = [(); 6].map(|()| listener());
    let stations: Vec<Value> = (0..6).map(|n| sky::station(n, &listeners[n].1)).collect();
    let solver = adsbrx()
        .arg("mlat")
        .arg(write_stations(folder.path(), &stations))
        .start();
    let accept = |number: usize| listeners[number].0.accept().unwrap().0;
    let mut streams = [0, 1, 2, 3, 4, 5].map(accept);
    // Station 5 stops in the middle of a record.
    streams[5]
        .write_all(&sky::record(5, 100.0, 0)[..9])
        .unwrap();
    let mut turn = 0;
    let mut play_until = |streams: &mut [std::net::TcpStream], fixes: usize| {
        wait_for("fixes", || {
            for (number, stream) in streams[..4].iter_mut().enumerate() {
                stream.write_all(&sky::record(number, 100.0, turn)).unwrap();
            }
            streams[4]
                .write_all(&sky::rubbish(turn.into(), 10_000))
                .unwrap();
            turn += 1;
            std::thread::sleep(Duration::from_secs_f64(sky::PERIOD_S));
            let lines = json_lines(&solver.stdout());
            (lines.iter().filter(|fix| fix["stations"] == 4).count() >= fixes).then_some(())
        });
    };
    play_until(&mut streams, 3);
    streams[0].shutdown(std::net::Shutdown::Both).unwrap();
    streams[0] = accept(0);
    play_until(&mut streams, 12);

    let run = solver.stop("INT").success();
    let mut fixes = run.json();
    fixes.retain(|fix| fix["stations"] == 4);
    fixes.iter().for_each(sky::assert_is_the_helicopter);
    run.says("rx5      silent")
        .says("its timestamps are of no use");
}
