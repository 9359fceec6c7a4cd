use std::collections::HashSet;
use std::fs;
use std::process::Stdio;

use tempfile::tempdir;

use super::{IDENTIFICATION, VELOCITY, command, number, read_truth};
use crate::common::{Run, project, wait_for};

#[test]
fn frames_come_back_from_every_format() {
    let folder = tempdir().unwrap();
    for (extension, rate) in [
        ("cu8", "2.4M"),
        ("cs8", "2M"),
        ("cs16", "4M"),
        ("cf32", "20M"),
        ("wav", "3.2M"),
        ("sigmf-data", "10M"),
    ] {
        let simulate =
            format!("simulate {IDENTIFICATION} {VELOCITY} --rate {rate} -o a.{extension}");
        command(&folder, &simulate).run().success();
        let receive = format!("a.{extension} --rate {rate}");
        let lines = command(&folder, &receive).run().success().json();
        let frames: Vec<_> = lines.iter().map(|line| &line["frame"]).collect();
        assert_eq!(frames, [IDENTIFICATION, VELOCITY], "{extension}");
    }
}

#[test]
fn the_receiver_and_the_truth_show_the_delay_and_the_offset() {
    let folder = tempdir().unwrap();
    let simulate = format!(
        "simulate {IDENTIFICATION} --repeat 3 --interval 2ms --rate 4M --delay 100.5 \
         --frequency-offset -80k --ebn0 30 -o a.wav --truth -"
    );
    let truth = command(&folder, &simulate).run().success().json();
    let heard = command(&folder, "a.wav").run().success().json();
    assert_eq!((truth.len(), heard.len()), (3, 3));
    for ((sent, heard), time) in truth.iter().zip(&heard).zip([2025e-6, 4025e-6, 6025e-6]) {
        assert_eq!((number(sent, "t"), &sent["icao"]), (time, &heard["icao"]));
        assert_eq!(number(sent, "frequency_offset_hz"), -80e3);
        assert!((number(heard, "time") - time).abs() < 1.1e-6, "{heard}");
        assert!((number(heard, "frequency_offset_hz") + 80e3).abs() < 1e3);
    }
}

#[test]
fn a_log_gives_what_its_frames_give_as_arguments() {
    let samples = |arguments: &str, input: &str| {
        let mut command = command(".", arguments);
        command.run_with_input(input).success().stdout
    };
    let log = format!("*{IDENTIFICATION};\r\n{}\r\n", VELOCITY.to_lowercase());
    let direct = samples(&format!("simulate {IDENTIFICATION} *{VELOCITY};"), "");
    assert!(!direct.is_empty() && samples("simulate -", &log) == direct);
}

#[test]
fn the_seed_decides_the_capture() {
    let samples = |seed| {
        let arguments = format!("simulate --duration 0.05 --seed {seed}");
        command(".", &arguments).run().success().stdout
    };
    assert_eq!(samples(5).len(), 2 * 120_000);
    assert!(samples(5) == samples(5) && samples(5) != samples(6));
}

#[test]
fn the_receiver_places_the_traffic_where_the_truth_does() {
    let folder = tempdir().unwrap();
    let site = "--receiver -16.8,179.9";
    let simulate = format!("simulate --duration 3 -o sky.wav {site}");
    command(&folder, &simulate).run().success();
    let truth = read_truth(folder.path().join("sky.wav.truth"));
    let receive = format!("sky.wav {site}");
    let mut placed = HashSet::new();
    for line in command(&folder, &receive).run().success().json() {
        let time = number(&line, "time");
        let sent = &truth[truth.partition_point(|sent| number(sent, "t") < time - 2e-6)..];
        let sent = sent
            .iter()
            .take(3)
            .find(|sent| sent["icao"] == line["icao"]);
        let sent = sent.unwrap_or_else(|| panic!("never sent: {line}"));
        if line.get("lat").is_some() {
            for key in ["lat", "lon"] {
                let error = number(&line, key) - number(sent, key);
                assert!(error.abs() < 1e-4, "{line} {sent}");
            }
            placed.insert(line["icao"].to_string());
        }
    }
    assert!(placed.len() >= 30, "{} aircraft", placed.len());
}

#[test]
fn the_capture_in_testdata_is_what_its_command_makes() {
    let readme = fs::read_to_string(project("testdata/README.md")).unwrap();
    let line = readme
        .lines()
        .find_map(|l| l.strip_prefix("adsbrx simulate testdata/sky.jsonl "));
    let folder = tempdir().unwrap();
    fs::create_dir(folder.path().join("testdata")).unwrap();
    let mut simulate = command(&folder, &format!("simulate {}", line.unwrap()));
    simulate.arg(project("testdata/sky.jsonl")).run().success();

    let both = |name: &str| [folder.path().join(name), project(name)];
    let frames = |path| Vec::from_iter(read_truth(path).iter().map(|l| l["hex"].clone()));
    let [made, kept] = both("testdata/sky.cu8.truth").map(frames);
    assert_eq!(made, kept);
    // Another maths library may round a sample the other way.
    let [made, kept] = both("testdata/sky.cu8").map(|path| fs::read(path).unwrap());
    assert_eq!(made.len(), kept.len());
    assert!(made.iter().zip(&kept).all(|(a, b)| a.abs_diff(*b) <= 1));
}

#[test]
fn after_ctrl_c_the_truth_ends_with_the_capture() {
    let folder = tempdir().unwrap();
    let capture = folder.path().join("a.cu8");
    let running = command(&folder, "simulate --duration 600 -o a.cu8").start();
    let size = || fs::metadata(&capture).map_or(0, |metadata| metadata.len());
    wait_for("samples", || (size() > 1_000_000).then_some(()));
    running.stop("INT").success();
    let truth = read_truth(folder.path().join("a.cu8.truth"));
    let left_s = size() as f64 / 4.8e6 - number(truth.last().unwrap(), "t");
    assert!((0.0..0.05).contains(&left_s), "{left_s}");
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let mut simulate = command(".", "simulate");
    let mut child = simulate.stdout(Stdio::piped()).spawn().unwrap();
    child.stdout = None;
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_capture_that_is_not_as_asked_says_so() {
    for (flags, warning) in [
        ("--repeat 9 --duration 0.005", "only 4 of the 9 frames fit"),
        ("--ebn0 40 --noise-dbfs -20", "samples clip"),
        ("--ebn0 60", "too coarse"),
    ] {
        let arguments = format!("simulate {IDENTIFICATION} {flags}");
        command(".", &arguments).run().success().says(warning);
    }
}

#[test]
fn mistakes_are_named_and_write_nothing() {
    let folder = tempdir().unwrap();
    let log = folder.path().join("log.txt");
    fs::write(&log, IDENTIFICATION).unwrap();
    for (arguments, advice) in [
        ("8D4840 -o a.cu8", "14 or 28 hex digits"),
        ("sky.cu8", "goes after -o"),
        ("log.txt -o log.txt", "overwrite"),
        ("-o a.cu8 --truth a.cu8", "overwrite"),
        ("-o a.cu8.gz", "cannot write .gz"),
        ("--truth -", "share standard output"),
        ("-o a.cu8 --rate 1M", "2 MS/s"),
        ("-o a.cu8 --frequency-offset 2M", "raise --rate"),
        ("-o a.cu8 --ebn0 nan", "decibels"),
        ("-o a.cu8 --delay 1e300s", "more than a day"),
        ("log.txt -o a.cu8 --interval 0", "give it a unit"),
    ] {
        let mut command = command(&folder, &format!("simulate {arguments}"));
        command.run().exits_with(2).says(advice);
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    assert_eq!(fs::read_to_string(log).unwrap(), IDENTIFICATION);
}
