use std::collections::HashSet;

use super::*;
use crate::common::shared;

/// KLM1023 at 38,000 ft, whose code is 5424. Then four replies of that, and four of another squawk.
fn log() -> String {
    let position = "8D40621D58C382D690C8AC2863A7";
    let frames = [[position; 2].as_slice(), &["5424"; 4], &["1280"; 4]].concat();
    let line = |(index, frame)| format!("@{:012X}{frame};\n", 120_000 * index);
    (1..).zip(frames).map(line).collect()
}

fn read(flags: &[&str]) -> crate::common::Finished {
    adsbrx()
        .arg("-")
        .args(flags)
        .run_with_input(log())
        .success()
}

#[test]
fn replies_in_a_log_count_only_with_the_flag() {
    assert_eq!(read(&["-o", "json"]).json().len(), 2);
    assert_eq!(read(&["-o", "avr", "--mode-ac"]).text(), log());
    let lines = read(&["-o", "json", "--mode-ac"]).json();
    let summary = |line: &Value| {
        let keys = [
            "source",
            "icao",
            "code",
            "altitude_ft",
            "spi",
            "credited_to",
        ];
        Value::from_iter(keys.map(|key| line[key].clone())).to_string()
    };
    assert_eq!(
        summary(&lines[5]),
        r#"["mode_ac",null,"5424",38000,false,"40621d"]"#
    );
    assert_eq!(
        summary(&lines[9]),
        r#"["mode_ac",null,"1200",null,true,null]"#
    );
}

#[test]
fn beast_carries_a_reply_as_type_1() {
    let beast = read(&["-o", "beast", "--mode-ac"]).stdout;
    assert!(
        beast.ends_with(b"\x1a1\0\0\0\x12\x4f\x80\0\x12\x80"),
        "{beast:02x?}"
    );
    let again = adsbrx()
        .args(["-", "-o", "avr", "--mode-ac"])
        .run_with_input(beast);
    assert_eq!(again.success().text(), log());
}

#[test]
fn a_code_that_fits_no_aircraft_is_a_contact_in_every_view() {
    let tracks = read(&["-o", "tracks", "--mode-ac"]).json();
    let contacts = tracks.iter().filter(|line| line["icao"].is_null());
    assert_eq!(
        contacts.map(|line| &line["code"]).collect::<Vec<_>>(),
        ["1200"]
    );
    let table = read(&["-o", "table", "--mode-ac"]).text();
    assert!(table.contains("1200") && !table.contains("5424"), "{table}");

    let path = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&path, log()).unwrap();
    let file = aircraft_json(path.path(), &["--mode-ac"]);
    assert_eq!(file["aircraft"].as_array().unwrap().len(), 1);
    assert_eq!(file["aircraft"][0]["modec"], true);
    assert_eq!(file["mode_ac"][0]["code"], "1200");
}

#[test]
fn simulated_replies_are_heard_with_their_codes() {
    let folder = tempfile::tempdir().unwrap();
    let flags = "--mode-ac --duration 0.6 --aircraft 20";
    let (capture, truth) = simulate(folder.path(), "sky.sigmf-data", flags);
    let sent: Vec<_> = truth.iter().filter(|sent| sent["icao"].is_null()).collect();
    let lines = adsbrx()
        .arg(capture)
        .args(["--mode-ac", "-o", "json"])
        .run()
        .success()
        .json();
    let heard: Vec<_> = lines
        .iter()
        .filter(|line| line["source"] == "mode_ac")
        .collect();
    assert!(
        sent.len() > 40 && heard.len() * 10 >= sent.len() * 9,
        "{} of {}",
        heard.len(),
        sent.len()
    );
    for line in heard {
        assert!(
            sent.iter().any(|sent| sent["hex"] == line["code"]),
            "{line}"
        );
    }
}

/// The aircraft of this capture also tell their squawks and altitudes in Mode S, under parity.
#[test]
#[ignore = "needs ../shared"]
fn shared_replies_from_the_air_agree_with_the_mode_s_frames() {
    let capture = shared("data/iq/adsb_offair_2m.sigmf-data");
    let lines = adsbrx()
        .arg(capture)
        .args(["--mode-ac", "-o", "json"])
        .run()
        .success()
        .json();
    let (replies, frames): (Vec<_>, Vec<_>) =
        lines.iter().partition(|line| line["source"] == "mode_ac");
    let squawks: HashSet<_> = frames.iter().map(|line| &line["squawk"]).collect();
    let fits = |reply: &&&Value| {
        let near = |feet: i64| {
            let mut altitudes = frames
                .iter()
                .filter_map(|line| line["altitude_ft"].as_i64());
            altitudes.any(|other| other.abs_diff(feet) <= 100)
        };
        squawks.contains(&reply["code"]) || reply["altitude_ft"].as_i64().is_some_and(near)
    };
    assert!(replies.len() >= 30, "{}", replies.len());
    assert_eq!(replies.iter().filter(fits).count(), replies.len());
}

#[test]
#[ignore = "needs numpy"]
fn half_of_the_replies_in_a_busy_sky_are_heard_and_few_are_wrong() {
    let folder = tempfile::tempdir().unwrap();
    let capture = folder.path().join("busy.cu8");
    let mut writer = python();
    writer
        .arg(testbed("sky/scene.py"))
        .arg("busy")
        .arg(&capture);
    writer.args(["--modeac", "--seconds", "1"]).run().success();
    let flags = ["--rate", "2.4M", "--mode-ac", "-o", "avr"];
    let heard = adsbrx().arg(&capture).args(flags).run().success().text();
    let score = score(
        "sky/score.py",
        &[&folder.path().join("busy.cu8.truth")],
        heard,
    );
    let [sent, found, wrong] =
        ["modeac_sent", "modeac_found", "modeac_wrong"].map(|key| score[key].as_u64().unwrap());
    assert!(2 * found >= sent && 100 * wrong <= found, "{score}");
}
