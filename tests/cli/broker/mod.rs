//! Outputs to a broker and input from one, against mosquitto and a cluster of nats-servers.

mod network;
mod servers;
mod station;

use std::fs;
use std::io::Write;
use std::net::TcpStream;
use std::path::PathBuf;
use std::time::Duration;

use tempfile::TempDir;

use crate::common::{
    Run, Running, adsbrx, connect, free_port, json_lines, project, python, wait_for,
};

const CONNECTED: &str = "connected to the broker";
/// Identification squitters, from 4840d6 and from 406b90.
const SQUITTERS: [&str; 2] = [
    "8D4840D6202CC371C32CE0576098",
    "8D406B902015A678D4D220AA4BDA",
];

/// A log of 20 s, with 100 made-up flights and the test capture's replies to radars.
fn traffic() -> (TempDir, PathBuf) {
    let script = "from flights import *; print(log(crowd(100, 51, 1), range(20)), end='')";
    let mut flights = python();
    flights.current_dir(project("tests/cli/views"));
    let flights = flights.args(["-c", script]).run().success().text();
    let truth = json_lines(&fs::read_to_string(project("testdata/sky.jsonl")).unwrap());
    let replies = truth.iter().map(|frame| {
        let time = 1_700_000_000.0 + frame["t"].as_f64().unwrap();
        format!("{time:.3},{}", frame["hex"].as_str().unwrap())
    });
    let mut lines = Vec::from_iter(flights.lines().map(|line| line.replace(',', ".000,")));
    lines.extend(replies);
    lines.sort();
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("traffic.csv");
    fs::write(&path, lines.join("\n") + "\n").unwrap();
    (folder, path)
}

/// A tracker that writes `json`, and any other outputs.
fn tracker(url: &str, outputs: &[&str]) -> Running {
    let mut command = adsbrx();
    command.args(["-i", &format!("beast={url}"), "-o", "json"]);
    command
        .args(outputs.iter().flat_map(|output| ["-o", output]))
        .start()
}

fn wait_for_connection(process: &Running, number: usize) {
    let has_connected = || process.stderr().matches(CONNECTED).count() >= number;
    let found = crate::common::poll(|| has_connected().then_some(()));
    assert!(found.is_some(), "{}", process.stderr());
}

/// A station that hears what the test sends to its port, and also writes it as `raw`.
struct LiveStation {
    process: Running,
    antenna: TcpStream,
}

impl LiveStation {
    fn start(output: &str) -> Self {
        let port = free_port();
        let input = format!("avr=listen://:{port}");
        let process = adsbrx()
            .args(["-i", &input, "-o", "raw", "-o", output])
            .start();
        let antenna = connect(port);
        Self { process, antenna }
    }

    /// Hears a frame again and again, until `witness` has written it.
    fn hear_until_seen(&self, hex: &str, witness: &Running) {
        wait_for(hex, || {
            writeln!(&self.antenna, "*{hex};").unwrap();
            std::thread::sleep(Duration::from_millis(100));
            witness.stdout().contains(hex).then_some(())
        });
    }
}
