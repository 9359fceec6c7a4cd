//! UAT and Mode A/C, from samples or logs to every output.

mod mode_ac;
mod uat;

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::common::{Run, adsbrx, json_lines, python, testbed};

/// Writes a capture of simulated traffic into `folder`, and gives its path and its truth.
fn simulate(folder: &Path, name: &str, flags: &str) -> (PathBuf, Vec<Value>) {
    let (capture, truth) = (folder.join(name), folder.join("truth"));
    let mut command = adsbrx();
    command.arg("simulate").args(flags.split(' '));
    command.arg("-o").arg(&capture).arg("--truth").arg(&truth);
    command.run().success();
    (
        capture,
        json_lines(&std::fs::read_to_string(truth).unwrap()),
    )
}

/// Runs a script of the test bed that prints a score for `lines`.
fn score(script: &str, arguments: &[&Path], lines: String) -> Value {
    let mut scorer = python();
    scorer.arg(testbed(script)).args(arguments);
    scorer.run_with_input(lines).success().json().remove(0)
}

/// The aircraft.json that a run over `input` leaves.
fn aircraft_json(input: &Path, flags: &[&str]) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let mut command = adsbrx();
    command
        .arg(input)
        .args(flags)
        .args(["-o", "none", "--write-json"]);
    command.arg(folder.path()).run().success();
    serde_json::from_slice(&std::fs::read(folder.path().join("aircraft.json")).unwrap()).unwrap()
}
