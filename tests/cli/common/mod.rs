//! Running the binary and finding test material.

mod net;
mod process;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

#[cfg(feature = "web")]
pub(crate) use net::http_get;
pub(crate) use net::{connect, datagrams, free_port, udp_socket};
pub(crate) use process::{Finished, Run, Running};

/// How long a test waits for anything. Only a failure takes this long.
pub(crate) const PATIENCE: Duration = Duration::from_secs(120);

/// The path of the binary under test.
pub(crate) const ADSBRX: &str = env!("CARGO_BIN_EXE_adsbrx");

/// The binary under test.
pub(crate) fn adsbrx() -> Command {
    Command::new(ADSBRX)
}

/// The Python that `PYTHON` names, which has the packages of `tests/requirements.txt`.
pub(crate) fn python() -> Command {
    let mut command = Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()));
    command.env("PYTHONDONTWRITEBYTECODE", "1");
    command
}

/// A file of this project, by its path from the root.
pub(crate) fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A simulator, scorer or stand-in radio, by its path in `testbed`.
pub(crate) fn testbed(path: &str) -> PathBuf {
    project("testbed").join(path)
}

/// One of other people's recordings under `../shared`, which must exist.
///
/// The test's name must begin with `shared_`, by which `.ci/run --without-shared` leaves it out.
#[track_caller]
pub(crate) fn shared(path: &str) -> PathBuf {
    let thread = std::thread::current();
    if let Some((_, test)) = thread.name().and_then(|name| name.rsplit_once("::")) {
        assert!(test.starts_with("shared_"), "name this test shared_{test}");
    }
    let path = project("../shared").join(path);
    assert!(path.exists(), "this test needs {}", path.display());
    path
}

/// Polls `probe` until it gives a value.
#[track_caller]
pub(crate) fn wait_for<T>(what: &str, probe: impl FnMut() -> Option<T>) -> T {
    poll(probe).unwrap_or_else(|| panic!("timed out waiting for {what}"))
}

/// Polls `probe` until it gives a value, or the patience runs out.
pub(crate) fn poll<T>(mut probe: impl FnMut() -> Option<T>) -> Option<T> {
    let deadline = Instant::now() + PATIENCE;
    while Instant::now() < deadline {
        if let Some(value) = probe() {
            return Some(value);
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    None
}

/// The objects of some JSON lines.
#[track_caller]
pub(crate) fn json_lines(text: &str) -> Vec<serde_json::Value> {
    text.lines()
        .map(|line| serde_json::from_str(line).unwrap_or_else(|error| panic!("{error}: {line}")))
        .collect()
}
