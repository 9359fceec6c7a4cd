//! IQ for four stations, four receivers, Beast over TCP, the solver, and CAT020 over UDP.

use std::io::Write;
use std::process::Command;

use serde_json::json;

use super::write_stations;
use crate::common::{Run, adsbrx, datagrams, project, python, testbed, udp_socket};

fn script(step: &str) -> Command {
    let path = std::env::join_paths([testbed("sky"), project("tests/cli/asterix")]).unwrap();
    let mut command = python();
    command.arg(project("tests/cli/mlat/chain.py")).arg(step);
    command.env("PYTHONPATH", path);
    command
}

#[test]
#[ignore = "needs numpy and libasterix"]
fn four_receivers_locate_aircraft_in_cat020() {
    let folder = tempfile::tempdir().unwrap();
    let mut stations = script("write").arg(folder.path()).run().success().json();
    let flags = "- --input-format cu8 --rate 2.4M --threads 1 -o beast=listen://:0 --verbose";
    let mut receivers = [(); 4].map(|()| adsbrx().args(flags.split(' ')).start());
    let captures =
        [0, 1, 2, 3].map(|n| std::fs::read(folder.path().join(format!("rx{n}.cu8"))).unwrap());
    let mut pipes = receivers.each_mut().map(|receiver| receiver.stdin());
    // The pipes keep the receivers in step, as the air would, however slow the machine.
    let mut play = |bytes: std::ops::Range<usize>| {
        for start in bytes.clone().step_by(1 << 15) {
            for (pipe, capture) in pipes.iter_mut().zip(&captures) {
                pipe.write_all(&capture[start..bytes.end.min(start + (1 << 15))])
                    .unwrap();
            }
        }
    };
    // A receiver looks at the start of its input before it listens.
    let lead_in = 2 << 20;
    play(0..lead_in);
    for (station, receiver) in stations.iter_mut().zip(&receivers) {
        let port = receiver.listening_port("beast");
        station["clock"] = json!("12mhz");
        station["input"] = json!(format!("beast://127.0.0.1:{port}"));
    }
    let (socket, address) = udp_socket();
    let solver = adsbrx()
        .arg("mlat")
        .arg(write_stations(folder.path(), &stations))
        .args(["-o", &format!("cat020=udp://{address}")])
        .args(["--start-time", "2025-06-01T12:00:00Z"])
        .start();
    for station in &stations {
        solver.wait_for_stderr(
            &station["input"]
                .as_str()
                .unwrap()
                .replace("beast://", "connected to "),
        );
    }
    play(lead_in..captures[0].len());
    drop(pipes);
    for receiver in receivers {
        receiver.finish().success();
    }
    solver.stop("INT").success();

    let found = script("check").run_with_input(datagrams(&socket).concat());
    let found = found.success().json().remove(0);
    let number = |key: &str| found[key].as_f64().unwrap();
    assert!(
        number("aircraft") == 3.0 && number("reports") >= 15.0,
        "{found}"
    );
    assert!(
        number("median_error_m") < 30.0 && number("worst_error_m") < 200.0,
        "{found}"
    );
    assert!(number("status_messages") >= 1.0, "{found}");
    for key in ["all_mode_s_mlat", "all_with_accuracy", "all_with_receivers"] {
        assert_eq!(found[key], true, "{found}");
    }
}
