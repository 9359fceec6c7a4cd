//! What `--web` serves, and what it refuses.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Command;

use serde_json::Value;

use super::{RECEIVER, capture};
use crate::common::{Run, Running, adsbrx, connect, wait_for};

struct Server {
    process: Running,
    port: u16,
}

impl Server {
    fn start(command: &mut Command) -> Self {
        let process = command.args(["--web", "0"]).start();
        let line = process.wait_for_stderr("the map is at http://127.0.0.1:");
        let port = line
            .trim_end_matches('/')
            .rsplit(':')
            .next()
            .unwrap()
            .parse()
            .unwrap();
        Self { process, port }
    }

    fn idle() -> Self {
        let mut log = tempfile::NamedTempFile::new().unwrap();
        writeln!(log, "*8D4840D6202CC371C32CE0576098;").unwrap();
        Self::start(adsbrx().arg(log.path()))
    }

    fn exchange(&self, request: &str) -> String {
        let mut stream = connect(self.port);
        let mut answer = Vec::new();
        // A refusal may cut the connection short at either end.
        stream.write_all(request.as_bytes()).ok();
        stream.read_to_end(&mut answer).ok();
        String::from_utf8_lossy(&answer).into_owned()
    }

    fn status(&self, method: &str, path: &str) -> String {
        let answer = self.exchange(&format!("{method} {path} HTTP/1.1\r\nHost: x\r\n\r\n"));
        answer.split(' ').nth(1).unwrap().to_owned()
    }

    fn get(&self, path: &str) -> String {
        let answer = self.exchange(&format!("GET {path} HTTP/1.1\r\nHost: x\r\n\r\n"));
        assert!(answer.starts_with("HTTP/1.1 200"), "{answer}");
        answer.split_once("\r\n\r\n").unwrap().1.to_owned()
    }

    fn json(&self, path: &str) -> Value {
        serde_json::from_str(&self.get(path)).unwrap()
    }
}

#[test]
fn after_a_replay_the_data_and_the_metrics_stay_up_and_agree_with_the_json() {
    let (_folder, capture) = capture();
    let server = Server::start(adsbrx().arg(capture).args(["--receiver", RECEIVER]));
    let ended = |sky: &Value| sky["status"]["state"] == "ended";
    let sky = wait_for("the end", || {
        Some(server.json("/page/sky.json")).filter(ended)
    });
    let (listed, metrics) = (server.json("/data/aircraft.json"), server.get("/metrics"));
    assert_eq!(server.json("/data/receiver.json")["lat"], 44.8069);
    let again = server.json(&format!(
        "/page/sky.json?run={}&since={}",
        sky["run"], sky["cursor"]
    ));
    assert_eq!(again["aircraft"], Value::Array(Vec::new()));
    let frames = server.process.stop("INT").success().json();

    let listed = listed["aircraft"].as_array().unwrap();
    let placed: Vec<_> = listed.iter().filter(|a| a["lat"].is_number()).collect();
    assert!(placed.len() >= 20);
    for aircraft in placed {
        let icao = aircraft["hex"].as_str().unwrap().trim_matches('~');
        let last = frames
            .iter()
            .rfind(|f| f["icao"] == icao && f["lat"].is_number());
        let error = last.unwrap()["lat"].as_f64().unwrap() - aircraft["lat"].as_f64().unwrap();
        assert!(error.abs() < 2e-5, "{aircraft}");
    }
    let count = |test: fn(&&Value) -> bool| frames.iter().filter(test).count();
    for line in [
        format!(
            "adsbrx_frames_total{{df=\"17\"}} {}",
            count(|f| f["df"] == 17)
        ),
        format!("adsbrx_positions_total {}", count(|f| f["lat"].is_number())),
        format!("adsbrx_aircraft {}", listed.len()),
    ] {
        assert!(
            metrics.lines().any(|metric| metric == line),
            "{line} in {metrics}"
        );
    }
}

#[test]
fn it_only_reads_and_only_its_own_files() {
    let server = Server::idle();
    let page = server.exchange("GET / HTTP/1.1\r\nHost: x\r\n\r\n");
    assert!(page.contains("content-security-policy: default-src 'self'; img-src 'self' ;"));
    assert_eq!(server.status("HEAD", "/main.js"), "200");
    for method in ["POST", "PUT", "DELETE"] {
        assert_eq!(server.status(method, "/data/aircraft.json"), "405");
    }
    for path in ["/../Cargo.toml", "/data/%2e%2e/mod.rs", "/data/"] {
        assert_eq!(server.status("GET", path), "404");
    }
    assert_eq!(server.status("GET", "/page/sky.json?since=soon"), "400");
}

#[test]
fn a_request_that_is_too_large_is_refused() {
    let server = Server::idle();
    let padded = |bytes| format!("GET / HTTP/1.1\r\nCookie: {}\r\n\r\n", "a".repeat(bytes));
    assert!(server.exchange(&padded(8_000)).starts_with("HTTP/1.1 200"));
    assert!(!server.exchange(&padded(40_000)).starts_with("HTTP/1.1 200"));
    assert_eq!(server.status("GET", "/"), "200");
}

#[test]
fn silent_clients_take_all_the_places_and_then_lose_them() {
    let server = Server::idle();
    let mut silent: Vec<_> = (0..128).map(|_| connect(server.port)).collect();
    assert_eq!(server.status("GET", "/metrics"), "200");
    // The answer came, so it was given the place of one that was dropped.
    let is_dropped = |client: &mut TcpStream| {
        client.set_nonblocking(true).unwrap();
        client.read_to_end(&mut Vec::new()).is_ok()
    };
    assert!(silent.iter_mut().any(is_dropped));
}

#[test]
fn a_port_that_is_taken_is_explained() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap().to_string();
    let run = adsbrx().args(["--demo", "--web", &address]).run();
    run.exits_with(1).says(&address).says("another port");
}
