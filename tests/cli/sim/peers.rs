//! What we simulate, read by programs that we did not write.

use std::collections::HashSet;
use std::path::Path;
use std::process::Command;

use tempfile::tempdir;

use super::{IDENTIFICATION, VELOCITY, command, number, read_truth};
use crate::common::{Run, project, python, testbed};

/// Lines of `@`, the clock, the frame and `;`.
fn dump1090(capture: &Path, format: &str) -> String {
    let mut command = Command::new("dump1090-mutability");
    command.args(["--raw", "--mlat", "--no-fix", "--iformat", format]);
    command.arg("--ifile").arg(capture).run().success().text()
}

fn frames(avr: &str) -> Vec<String> {
    let frame = |line: &str| line[13..].trim_end_matches(';').to_uppercase();
    avr.lines().map(frame).collect()
}

#[test]
#[ignore = "needs dump1090-mutability"]
fn dump1090_decodes_given_frames() {
    let folder = tempdir().unwrap();
    for (name, format, flags) in [
        ("a.cu8", "UC8", "--seed 2"),
        ("a.cu8", "UC8", "--delay 17.4 --frequency-offset 200k"),
        ("a.cs16", "SC16", "--filter none --no-noise"),
    ] {
        let simulate = format!("simulate {IDENTIFICATION} {VELOCITY} -o {name} {flags}");
        command(&folder, &simulate).run().success();
        let heard = frames(&dump1090(&folder.path().join(name), format));
        assert_eq!(heard, [IDENTIFICATION, VELOCITY], "{flags}");
    }
}

#[test]
#[ignore = "needs dump1090-mutability"]
fn dump1090_decodes_the_traffic_as_an_independent_scorer_finds() {
    let folder = tempdir().unwrap();
    let simulate = "simulate --duration 5 --ebn0 22 -o sky.cu8";
    command(&folder, simulate).run().success();
    let truth = folder.path().join("sky.cu8.truth");
    let avr = dump1090(&folder.path().join("sky.cu8"), "UC8");
    let mut scorer = python();
    scorer.arg(testbed("sky/score.py")).arg(truth);
    let score = &scorer.run_with_input(&avr).success().json()[0];
    assert!(
        number(score, "found") > 0.85 * number(score, "sent"),
        "{score}"
    );
    assert!(number(score, "wrong") <= 2.0, "{score}");
    assert!(number(score, "timing_ns") < 80.0, "{score}");
    assert_eq!(score["aircraft"], 40);
}

#[test]
#[ignore = "needs dump1090-mutability"]
fn dump1090_decodes_the_capture_in_testdata() {
    let truth = read_truth(project("testdata/sky.cu8.truth"));
    let sent: HashSet<&str> = truth.iter().filter_map(|l| l["hex"].as_str()).collect();
    let heard = frames(&dump1090(&project("testdata/sky.cu8"), "UC8"));
    assert!(heard.iter().all(|frame| sent.contains(frame.as_str())));
    assert!(2 * heard.len() > truth.len(), "{}", heard.len());
}

#[test]
#[ignore = "needs pyModeS"]
fn pymodes_reads_the_truth_from_the_frames() {
    let folder = tempdir().unwrap();
    for (lat, lon) in [("44.8", "-0.6"), ("-33.4", "-70.8")] {
        let simulate = format!(
            "simulate --receiver {lat},{lon} --duration 30 --rate 2M --no-noise -o /dev/null \
             --truth truth"
        );
        command(&folder, &simulate).run().success();
        let mut check = python();
        check.arg(project("tests/cli/sim/check_truth.py"));
        check.arg(folder.path().join("truth")).args([lat, lon]);
        check.run().success();
    }
}
