//! What was released must keep working. `testdata/released` holds what the release did.

mod library;

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use serde_json::Value;

use crate::common::{Run, adsbrx, project};

fn pinned(name: &str) -> String {
    fs::read_to_string(project("testdata/released").join(name)).unwrap()
}

fn command(words: &str) -> Command {
    let mut command = adsbrx();
    command
        .current_dir(project("testdata/released"))
        .args(words.split(' '));
    command
}

/// Each `$ heading` of a file, with the lines below it.
fn sections(text: &str) -> Vec<(&str, Vec<&str>)> {
    let parts = text.split("$ ").filter_map(|part| part.split_once('\n'));
    let sections: Vec<_> = parts
        .map(|(heading, rest)| (heading, rest.lines().collect()))
        .collect();
    assert!(sections.len() > 1);
    sections
}

/// Adds the path and the type of every value, as in `aircraft[].hex string`.
fn add_keys(value: &Value, path: &str, keys: &mut BTreeSet<String>) {
    let kind = match value {
        Value::Object(entries) => {
            let dot = if path.is_empty() { "" } else { "." };
            return entries
                .iter()
                .for_each(|(key, value)| add_keys(value, &format!("{path}{dot}{key}"), keys));
        }
        Value::Array(items) => {
            return items
                .iter()
                .for_each(|item| add_keys(item, &format!("{path}[]"), keys));
        }
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
    };
    keys.insert(format!("{path} {kind}"));
}

/// The pinned keys must all be there, and none of them with another type besides.
#[track_caller]
fn assert_keys(what: &str, values: &[Value], pinned: &[&str]) {
    let mut keys = BTreeSet::new();
    values
        .iter()
        .for_each(|value| add_keys(value, "", &mut keys));
    let path = |key: &str| key.rsplit_once(' ').unwrap().0.to_owned();
    let paths: BTreeSet<_> = pinned.iter().map(|key| path(key)).collect();
    keys.retain(|key| paths.contains(&path(key)) && !key.ends_with(" null"));
    let pinned: BTreeSet<_> = pinned.iter().map(|key| key.to_string()).collect();
    let changed: Vec<_> = keys.symmetric_difference(&pinned).collect();
    assert!(changed.is_empty(), "{what}: {changed:?}");
}

#[test]
fn every_subcommand_and_flag_is_still_taken() {
    let check = |line: &str| {
        let (words, status, text) = match line.strip_suffix(" VALUE") {
            Some(flag) => (flag.to_owned(), 2, "a value is required"),
            None => (format!("{line} --help"), 0, ""),
        };
        let end = command(&words).output().unwrap();
        let stderr = String::from_utf8_lossy(&end.stderr);
        assert!(
            end.status.code() == Some(status) && stderr.contains(text),
            "{line}: {stderr}"
        );
    };
    pinned("flags.txt").lines().for_each(check);
}

#[test]
fn every_json_key_keeps_its_type() {
    for (words, keys) in sections(&pinned("keys.txt")) {
        assert_keys(words, &command(words).run().success().json(), &keys);
    }
}

#[cfg(feature = "web")]
#[test]
fn every_route_and_metric_is_still_served() {
    use crate::common::{http_get, json_lines};

    for (heading, lines) in sections(&pinned("routes.txt")) {
        let (route, words) = heading.split_once(' ').unwrap();
        let server = command(words).args(["-o", "none", "--web", "0"]).start();
        server.wait_for_stderr("the replay is over");
        let port = server.web_port();
        for page in ["/", "/page/sky.json", "/page/reception.json"] {
            assert!(!http_get(port, page).is_empty(), "{page}");
        }
        let body = http_get(port, route);
        match route {
            "/metrics" => lines
                .iter()
                .for_each(|line| assert!(body.contains(line), "{line}")),
            _ => assert_keys(heading, &json_lines(&body), &lines),
        }
    }
}

#[test]
fn a_recording_opens_whole() {
    let replay = command("recording.sigmf-meta").run().success().json();
    let lines: Vec<_> = replay
        .iter()
        .map(|line| format!("*{};", line["frame"].as_str().unwrap()))
        .collect();
    for frame in pinned("recording.avr").lines() {
        assert!(lines.iter().any(|line| line == frame), "{frame}");
    }
    // 2026-01-02T03:04:05Z.
    assert_eq!(replay[0]["time"].as_f64().unwrap().floor(), 1_767_323_045.0);
}

#[test]
fn a_stations_file_opens_whole() {
    let fixes = command("mlat stations.json").run().success().json();
    let last = fixes.last().unwrap();
    let off = |key: &str, truth: f64| (last[key].as_f64().unwrap() - truth).abs();
    assert!(off("lat", 52.05) < 1e-3 && off("lon", 4.1) < 1e-3, "{last}");
    assert_eq!(last["stations"], 5);
}
