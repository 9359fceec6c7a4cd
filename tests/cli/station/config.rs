//! The configuration file.

use std::fs;

use super::{IDENTIFICATION, Log, POSITIONS};
use crate::common::{Finished, Run, adsbrx};

/// Runs with this file, which lies beside a log of a position called frames.csv.
fn run(toml: impl AsRef<[u8]>, flags: &[&str]) -> (Finished, Log) {
    let log = Log::of(&POSITIONS, 2);
    fs::write(log.beside("other.avr"), IDENTIFICATION).unwrap();
    fs::write(log.beside("station.toml"), toml).unwrap();
    let end = adsbrx()
        .arg("--config")
        .arg(log.beside("station.toml"))
        .args(flags)
        .run();
    (end, log)
}

/// Version 1 of the format, which users keep.
const STATION: &str = r#"receiver = [52.0, 4.0]
max_range = 300

[[source]]
name = "the \"roof\""
input = "frames.csv"

[[source]]
name = "mast"
input = "avr=other.avr"

[[output]]
format = "json"

[[output]]
format = "raw"
to = "out.avr"
"#;

#[test]
fn tables_give_sources_and_outputs_with_paths_from_the_files_folder() {
    let (end, log) = run(STATION, &[]);
    let lines = end.success().json();
    let inputs: Vec<_> = lines
        .iter()
        .map(|line| line["input"].as_str().unwrap())
        .collect();
    assert_eq!(inputs, ["the \"roof\"", "mast", "the \"roof\""]);
    assert!(lines[2]["distance_km"].as_f64().unwrap() < 30.0);
    assert_eq!(
        fs::read_to_string(log.beside("out.avr"))
            .unwrap()
            .lines()
            .count(),
        3
    );
}

#[test]
fn a_file_saved_on_windows_reads_the_same() {
    let marked = format!("\u{FEFF}{}", STATION.replace('\n', "\r\n"));
    let wide: Vec<_> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [marked.into_bytes(), wide] {
        assert_eq!(
            run(bytes, &[]).0.success().stdout,
            run(STATION, &[]).0.stdout
        );
    }
}

#[test]
fn flags_override_the_file() {
    let lines = run(STATION, &["--receiver", "51,4"]).0.success().json();
    assert!(lines[2]["distance_km"].as_f64().unwrap() > 100.0);
    let (end, log) = run(STATION, &["-o", "sbs"]);
    assert!(end.success().text().starts_with("MSG") && !log.beside("out.avr").exists());

    let radios =
        "gain = 10\n[[source]]\ndevice = 0\ngain = 20\nppm = 3\n[[source]]\ndevice = '1'\n";
    let printed = run(radios, &["--gain", "30", "--print-config"])
        .0
        .success()
        .text();
    assert_eq!(
        printed,
        "gain = 30\n\n[[source]]\ndevice = 0\nppm = 3\n\n[[source]]\ndevice = 1\n"
    );
}

#[test]
fn printed_settings_run_as_the_flags_do() {
    let log = Log::of(&POSITIONS, 2);
    let flags = [
        "--receiver",
        "-52,4",
        "--expire",
        "2.5",
        "-o",
        "tracks",
        "-q",
    ];
    let command = |extra: &[&str]| {
        adsbrx()
            .arg(&log.path)
            .args(flags)
            .args(extra)
            .run()
            .success()
    };
    let (again, _) = run(command(&["--print-config"]).stdout, &[]);
    assert_eq!(
        (again.stderr.clone(), again.success().stdout),
        (command(&[]).stderr, command(&[]).stdout)
    );
}

#[test]
fn a_mistake_is_named_with_its_line() {
    for (toml, advice) in [
        (
            "demo = true\nreciever = '1,2'",
            "line 2: \"reciever\" is not a key; did you mean receiver?",
        ),
        (
            "[[source]]\ndemo = true\ngian = 3",
            "line 3: \"gian\" is not a key of [[source]]; did you mean gain?",
        ),
        (
            "[[sources]]\ndemo = true",
            "line 1: \"sources\" is not a key; did you mean source?",
        ),
        (
            "[[source]]\ndemo = true\nnet = true",
            "line 3: \"net\" is not a key of [[source]]; it belongs above",
        ),
        (
            "demo = true\n\nreceiver = '91,0'",
            "line 3: receiver cannot be \"91,0\": the latitude",
        ),
        (
            "demo = true\neffort = 'all'",
            "line 2: effort cannot be \"all\": the choices are fast",
        ),
        ("demo = 'yes'", "line 1: demo is true or false"),
        ("demo = true\ngain = true", "line 2: gain needs a value"),
        ("demo = true\nnet = yes", "line 2: this is not TOML"),
        ("demo = true\ngain = 3", "line 2: --gain is for a radio"),
        (
            "[[source]]\ninput = 'a'\nppm = 3",
            "line 3: ppm is for a radio",
        ),
        (
            "\n[[source]]\nname = 'a'",
            "line 2: a source needs a device or an input",
        ),
        ("[[source]]\ninput = 'a'\ndevice = 'b'", "cannot go with"),
        (
            "demo = true\n[[output]]\nto = 'a'",
            "line 2: format is missing",
        ),
        (
            "demo = true\n[[output]]\nformat = 'json'\nto = 'udp://a'",
            "line 4: to cannot be",
        ),
        (
            "[[source]]\nname = 'a'\ndemo = true\n[[source]]\nname = 'a'\ninput = 'b'",
            "line 5: there is already",
        ),
        ("version = 2", "line 1: this adsbrx reads version 1"),
        ("", "no source"),
    ] {
        run(toml, &[])
            .0
            .exits_with(2)
            .says("station.toml")
            .says(advice);
    }
    adsbrx()
        .args(["--config", "lost.toml"])
        .run()
        .exits_with(1)
        .says("lost.toml");
    let overwriting = "demo = true\noutput = 'json=station.toml'";
    run(overwriting, &[]).0.exits_with(2).says("overwrite");
}
