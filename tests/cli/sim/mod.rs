//! The signal bench.

mod ber;
mod peers;
mod simulate;
mod spectrum;

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::common::adsbrx;

const IDENTIFICATION: &str = "8D4840D6202CC371C32CE0576098";
const VELOCITY: &str = "8D485020994409940838175B284F";

/// The binary, to be run in `folder` with the words of `arguments`.
fn command(folder: impl AsRef<Path>, arguments: &str) -> Command {
    let mut command = adsbrx();
    command.current_dir(folder).args(arguments.split(' '));
    command
}

#[track_caller]
fn number(line: &Value, key: &str) -> f64 {
    line[key]
        .as_f64()
        .unwrap_or_else(|| panic!("no {key} in {line}"))
}

fn read_truth(path: impl AsRef<Path>) -> Vec<Value> {
    crate::common::json_lines(&std::fs::read_to_string(path).unwrap())
}
