use std::io::{Read, Write};
use std::net::TcpListener;

use super::*;
use crate::common::{connect, shared};

/// Two long messages of N123AB, the first with its callsign and the second with its squawk.
const LOG: &str = "-08a061d93555575258c008d800f628e0b809d90d024a840b02940200000930000000;rs=2;rssi=-20.5;t=1700000001.000;\n\
    -08a061d935557352589008d800f628e0b8066a0024e6c40b02940000000930000000;t=1700000002.000;\n";

fn read(flags: &[&str]) -> crate::common::Finished {
    adsbrx().arg("-").args(flags).run_with_input(LOG).success()
}

#[test]
fn a_capture_that_says_978_mhz_needs_no_flag() {
    let folder = tempfile::tempdir().unwrap();
    let flags = "--band 978 --duration 1.2 --aircraft 6 --rate 2083334";
    let (capture, truth) = simulate(folder.path(), "uat.sigmf-data", flags);
    let heard = adsbrx()
        .arg(capture)
        .args(["-o", "json"])
        .run()
        .success()
        .json();
    assert_eq!(heard.len(), truth.len());
    for (line, sent) in heard.iter().zip(&truth) {
        assert_eq!(
            (&line["frame"], &line["icao"]),
            (&sent["hex"], &sent["icao"])
        );
        if sent["icao"].is_null() {
            assert_eq!(line["kind"], "uplink");
            assert!((line["lat"].as_f64().unwrap() - 44.8069).abs() < 1e-4);
            continue;
        }
        assert_eq!(
            (&line["source"], &line["kind"]),
            (&"uat".into(), &sent["kind"])
        );
        for (key, slack) in [
            ("lat", 2e-5),
            ("lon", 2e-5),
            ("altitude_ft", 13.0),
            ("ground_speed_kt", 1.0),
        ] {
            let error = line[key].as_f64().unwrap() - sent[key].as_f64().unwrap();
            assert!(error.abs() <= slack, "{key}: {line} {sent}");
        }
    }
}

#[test]
fn a_capture_that_says_nothing_takes_the_band_from_the_flag() {
    let folder = tempfile::tempdir().unwrap();
    let flags = "--band 978 --duration 0.5 --aircraft 6";
    let (capture, truth) = simulate(folder.path(), "sky.cu8", flags);
    let heard = adsbrx()
        .arg(&capture)
        .args(["--band", "978", "--rate", "2.4M", "-o", "uat"])
        .run()
        .success();
    assert_eq!(heard.text().lines().count(), truth.len());
    let wrong = adsbrx().arg(capture).args(["--band", "1030"]).run();
    wrong.exits_with(2).says("978 for UAT");
}

#[test]
fn a_log_is_written_again_as_it_was_read() {
    assert_eq!(read(&["-o", "uat"]).text(), LOG);
    assert_eq!(read(&["-o", "beast"]).text(), "");
}

#[test]
fn sbs_has_a_line_for_each_part_of_a_message() {
    let text = read(&["-o", "sbs"]).text();
    let part = |line: &str| {
        let fields: Vec<_> = line.split(',').collect();
        format!("{} {} {}", fields[1], fields[4], fields[10..18].join(","))
    };
    let expected = [
        "3 A061D9 ,2500,,,37.50001,-122.09999,,",
        "4 A061D9 ,,100,307,,,-640,",
        "1 A061D9 N123AB,,,,,,,",
        "3 A061D9 ,2500,,,37.50031,-122.10051,,",
        "4 A061D9 ,,100,307,,,-640,",
        "6 A061D9 ,,,,,,,1200",
    ];
    assert_eq!(text.lines().map(part).collect::<Vec<_>>(), expected);
}

#[test]
fn an_aircraft_on_both_links_is_one_track() {
    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("both.txt");
    std::fs::write(&log, format!("1700000000.0,5DA061D97CBF10\n{LOG}")).unwrap();
    let file = aircraft_json(&log, &[]);
    let [aircraft] = &file["aircraft"].as_array().unwrap()[..] else {
        panic!("{file}");
    };
    let values = ["messages", "type", "uat", "flight", "squawk"].map(|key| aircraft[key].clone());
    assert_eq!(
        Value::from_iter(values).to_string(),
        r#"[3,"adsb_icao",true,"N123AB  ","1200"]"#
    );
}

#[test]
fn a_feed_is_passed_on_to_a_client_after_dump978s_greeting() {
    let feed = TcpListener::bind("127.0.0.1:0").unwrap();
    let input = format!("uat=tcp://{}", feed.local_addr().unwrap());
    let station = adsbrx()
        .args(["-i", &input, "-o", "uat=listen://127.0.0.1:0"])
        .start();
    let mut client = connect(station.listening_port("uat"));
    let mut received = String::new();
    let mut read_lines = |count| {
        while received.matches(";\n").count() < count {
            let mut byte = [0];
            client.read_exact(&mut byte).unwrap();
            received.push(byte[0].into());
        }
    };
    read_lines(1);
    let (mut sender, _) = feed.accept().unwrap();
    write!(sender, "!program=dump978-fa;fecfix=1;\n{LOG}").unwrap();
    read_lines(3);
    let payloads = |text: &str| -> Vec<String> {
        let messages = text.lines().filter(|line| line.starts_with('-'));
        messages.map(|line| line[..69].to_owned()).collect()
    };
    assert!(
        received.starts_with("!fecfix=1;program=adsbrx;"),
        "{received}"
    );
    assert_eq!(payloads(&received), payloads(LOG));
}

/// The expected values are counts and sums over dump978-fa's own JSON for the same log.
/// compare_dump978.py checks every field of every message, where that program is at hand.
#[test]
#[ignore = "needs ../shared"]
fn shared_real_messages_decode_as_in_dump978() {
    let log = shared("data/logs/uat.txt.gz");
    let lines = adsbrx()
        .arg(log)
        .args(["-o", "json"])
        .run()
        .success()
        .json();
    let from = |source: &str| lines.iter().filter(|line| line["source"] == source).count();
    assert_eq!(
        [from("uat"), from("tisb"), from("ground_station")],
        [318, 121, 704]
    );
    for (key, count, sum, slack) in [
        ("lat", 439, 16423.0985, 0.001),
        ("lon", 439, -53398.8286, 0.001),
        ("altitude_ft", 439, 913900.0, 0.0),
        ("geo_altitude_ft", 200, 442300.0, 0.0),
        ("track_deg", 439, 81985.4, 3.0),
        ("baro_rate_fpm", 89, -39232.0, 0.0),
        ("geo_rate_fpm", 350, 119936.0, 0.0),
        ("nic", 439, 3704.0, 0.0),
        ("nac_p", 192, 1699.0, 0.0),
        ("version", 192, 333.0, 0.0),
    ] {
        let aircraft = lines.iter().filter(|line| line["icao"].is_string());
        let values: Vec<f64> = aircraft.filter_map(|line| line[key].as_f64()).collect();
        assert_eq!(values.len(), count, "{key}");
        assert!((values.iter().sum::<f64>() - sum).abs() <= slack, "{key}");
    }
}

#[test]
#[ignore = "needs numpy"]
fn half_of_the_test_beds_messages_are_heard_at_four_decibels() {
    let folder = tempfile::tempdir().unwrap();
    let (log, capture) = (folder.path().join("log"), folder.path().join("uat.cu8"));
    std::fs::write(&log, format!("{LOG}+{};\n", "c5".repeat(432))).unwrap();
    let mut writer = python();
    writer
        .arg(testbed("sky/uat.py"))
        .arg("write")
        .args([&log, &capture]);
    writer.args(["--seconds", "1.5"]).run().success();
    let flags = ["--band", "978", "--rate", "2083334", "-o", "uat"];
    let heard = adsbrx().arg(&capture).args(flags).run().success().text();
    let score = score("sky/uat.py", &[Path::new("score"), &capture], heard);
    assert!(
        score["aircraft_db50"].as_f64().unwrap() <= 4.0 && score["wrong"] == 0,
        "{score}"
    );
}
