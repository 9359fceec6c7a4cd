//! Runs the receiver on a log, and picks values out of its records.

use serde_json::Value;

use super::log::Log;
use crate::common::{Run, adsbrx};

/// The records of a feed that was written with these arguments.
pub(super) fn decoded(feed: &[u8], arguments: &str) -> Vec<Value> {
    let edition = arguments
        .split(' ')
        .filter(|word| word.starts_with("--cat021-edition="));
    let run = adsbrx()
        .args(["asterix", "-"])
        .args(edition)
        .run_with_input(feed)
        .success();
    assert!(!run.stderr.contains("unreadable"), "{}", run.stderr);
    run.json()
}

/// The records that these arguments make of a log.
pub(super) fn records(log: &Log, arguments: &str) -> Vec<Value> {
    let mut receiver = adsbrx();
    receiver.arg("-").args(arguments.split(' '));
    decoded(
        &receiver.run_with_input(&log.text).success().stdout,
        arguments,
    )
}

/// The values at some paths such as `I040/atp`, with null for those that are absent.
pub(super) fn pick(record: &Value, paths: &str) -> Value {
    let at = |path| record.pointer(&format!("/{path}")).cloned();
    paths.split(' ').map(at).collect()
}

pub(super) fn column(records: &[Value], path: &str) -> Value {
    records
        .iter()
        .map(|record| pick(record, path)[0].clone())
        .collect()
}
