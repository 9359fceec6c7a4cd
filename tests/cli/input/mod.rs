//! Captures, radios and feeds as sources.

mod arrays;
mod bad_files;
mod captures;
#[cfg(feature = "soapy")]
mod dongle;
mod feeds;
mod playback;
mod rtl_tcp;
mod signal;

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::common::{Finished, Run, adsbrx};

/// A temporary folder.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.path(name), content).unwrap();
        self.path(name)
    }
}

fn replay(path: &Path, flags: &[&str]) -> Finished {
    adsbrx().arg(path).args(flags).run()
}

/// The frames in a run's JSON lines, in hex.
fn frames(run: &Finished) -> Vec<String> {
    let hex = |line: &serde_json::Value| line["frame"].as_str().unwrap().to_owned();
    run.json().iter().map(hex).collect()
}

fn times(run: &Finished) -> Vec<f64> {
    let time = |line: &serde_json::Value| line["time"].as_f64().unwrap();
    run.json().iter().map(time).collect()
}

/// Asserts that the run ended well, with the frames of [`signal::capture`] and no others.
#[track_caller]
fn decodes(run: Finished) -> Finished {
    assert_eq!(frames(&run), signal::FRAMES, "{}", run.stderr);
    run.success()
}
