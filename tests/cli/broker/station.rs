//! One station and its broker: the topics, the status, outages, passwords and TLS.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use super::servers::Mosquitto;
use super::{CONNECTED, LiveStation, SQUITTERS, traffic, wait_for_connection};
use crate::common::{Run, adsbrx, free_port, wait_for};

const PASSWORD: &str = "correct horse";

fn two_frames() -> String {
    format!("*{0};\n*{0};\n", SQUITTERS[0])
}

#[test]
#[ignore = "needs mosquitto"]
fn each_line_arrives_as_a_message_and_each_aircraft_has_its_topic() {
    let (broker, (_folder, log)) = (Mosquitto::open_to_all(), traffic());
    for format in ["json", "tracks"] {
        let watcher = broker.watch(&format!("sky/{format}/#"));
        let output = format!("{format}={}", broker.url());
        let mut command = adsbrx();
        let run = command.arg(&log).args(["-o", format, "-o", &output]).run();
        let run = run.success();
        let mut expected = String::from("ready yes\n");
        for (line, values) in run.text().lines().zip(run.json()) {
            let mark = if values["address_type"] == "icao" {
                ""
            } else {
                "~"
            };
            let aircraft = format!("/{mark}{}", values["icao"].as_str().unwrap());
            let level = if format == "tracks" { &aircraft } else { "" };
            expected += &format!("sky/{format}{level} {line}\n");
        }
        assert!(expected.lines().count() > 1000);
        let is_whole = |seen: &String| seen.lines().count() == expected.lines().count();
        assert!(wait_for(format, || Some(watcher.stdout()).filter(is_whole)) == expected);
    }
}

#[test]
#[ignore = "needs mosquitto"]
fn a_station_outlives_its_broker_and_leaves_a_will() {
    let mut broker = Mosquitto::open_to_all();
    let station = LiveStation::start(&format!("json={}?name=roof", broker.url()));
    wait_for_connection(&station.process, 1);
    broker.kill();
    station.process.wait_for_stderr("lost the broker");
    station.hear_until_seen(SQUITTERS[0], &station.process);
    station
        .process
        .wait_for_stderr("cannot connect to the broker");

    broker.restart();
    let watcher = broker.watch("sky/#");
    station.hear_until_seen(SQUITTERS[1], &watcher);
    station.process.wait_for_stderr("it has missed at least");
    watcher.wait_for_stdout("sky/status/roof online");
    drop(station);
    watcher.wait_for_stdout("sky/status/roof offline");
}

#[test]
fn a_broker_that_is_down_costs_no_other_output_and_its_loss_is_counted() {
    let output = format!("json=mqtt://127.0.0.1:{}/sky", free_port());
    let mut command = adsbrx();
    command.args(["-", "-o", "json", "-o", &output]);
    let run = command.run_with_input(two_frames()).success();
    assert_eq!(run.says("missed at least 2 records").json().len(), 2);
}

#[test]
fn a_mistake_in_the_address_is_named_and_a_password_in_it_is_not_printed() {
    for (flag, value, reason) in [
        (
            "-o",
            "json=mqtt://me:hunter2@127.0.0.1/x",
            "ADSBRX_MQTT_PASSWORD",
        ),
        (
            "-o",
            "json=mqtt://me@127.0.0.1/x?password=hunter2",
            "password-file",
        ),
        ("-o", "sbs=mqtt://127.0.0.1/x", "json, tracks or beast"),
        ("-o", "beast=mqtt://127.0.0.1/x?share=1/2", "share"),
        ("-i", "avr=mqtt://127.0.0.1/x", "beast="),
        ("--file", "mqtt://me:hunter2@127.0.0.1/x", "-i beast="),
    ] {
        let run = adsbrx().args(["-", flag, value]).run().exits_with(2);
        assert!(!run.says(reason).stderr.contains("hunter2"), "{value}");
    }
}

#[test]
#[ignore = "needs mosquitto and openssl"]
fn tls_checks_the_certificate_and_the_password_comes_from_a_variable_or_a_file() {
    let folder = TempDir::new().unwrap();
    let script = format!(
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key \
           -out cert -subj /CN=broker -addext subjectAltName=IP:127.0.0.1 \
           -addext basicConstraints=CA:FALSE && mosquitto_passwd -c -b users me '{PASSWORD}'"
    );
    let mut shell = Command::new("sh");
    shell
        .current_dir(&folder)
        .args(["-c", &script])
        .run()
        .success();
    fs::write(folder.path().join("secret"), format!("{PASSWORD}\r\n")).unwrap();
    let at = folder.path().display();
    let broker = Mosquitto::start(&format!(
        "certfile {at}/cert\nkeyfile {at}/key\npassword_file {at}/users"
    ));
    let run = |options: &str, password: &str| {
        let output = format!("json=mqtts://me@127.0.0.1:{}/sky?{options}", broker.port);
        let mut command = adsbrx();
        command
            .current_dir(&folder)
            .env("ADSBRX_MQTT_PASSWORD", password);
        let run = command
            .args(["-", "-v", "-o", &output])
            .run_with_input(two_frames());
        assert!(!run.stderr.contains(PASSWORD), "{}", run.stderr);
        run
    };
    for (options, password) in [
        ("ca-file=cert", PASSWORD),
        ("ca-file=cert,password-file=secret", ""),
    ] {
        let said = run(options, password).success().says(CONNECTED).stderr;
        assert!(!said.contains("missed"), "{said}");
    }
    run("ca-file=cert", "wrong").says("refuses the login");
    assert!(
        !run("", PASSWORD)
            .says("certificate")
            .stderr
            .contains(CONNECTED)
    );
    run("ca-file=secret", PASSWORD).exits_with(1).says("PEM");
}
