//! The table and the page, checked against the JSON.

mod aircraft;
#[cfg(feature = "web")]
mod page;
#[cfg(feature = "web")]
mod server;
mod table;
mod terminal;

use std::path::PathBuf;

use tempfile::TempDir;

use crate::common::{Run, adsbrx};

/// Where the simulator's receiver stands.
const RECEIVER: &str = "44.8069,-0.6066";

/// A few seconds of simulated traffic, in a folder that goes when it is dropped.
fn capture() -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("sky.cu8");
    let mut simulate = adsbrx();
    simulate.args(["simulate", "--duration", "6", "--receiver", RECEIVER, "-o"]);
    simulate.arg(&path).run().success();
    (folder, path)
}
