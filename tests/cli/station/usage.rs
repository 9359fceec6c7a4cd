//! Help, completions and mistakes on the command line.

use std::fs;

use super::{IDENTIFICATION, Log};
use crate::common::{Run, adsbrx};

#[test]
fn the_help_has_examples_and_the_editions() {
    let help = adsbrx().arg("--help").run().success().text();
    for text in ["adsbrx --demo --web", "CAT021, edition 2.4", "listen://"] {
        assert!(help.contains(text), "no {text:?} in:\n{help}");
    }
    adsbrx().run().exits_with(2).says("Examples:");
}

#[test]
fn a_mistake_has_status_2_and_says_what_to_do() {
    for (flags, advice) in [
        ("--demo -o xml", "the formats are json"),
        ("--demo -o out.json", "json=out.json"),
        ("--demo -o json=127.0.0.1:9", "put udp://"),
        ("--demo -o json=udp://127.0.0.1", "HOST:PORT"),
        ("--demo -o json -o avr", "its own destination"),
        ("--demo --receiver 44,8,0,6", "LAT,LON"),
        ("--demo --receiver 91,0", "latitude"),
        ("--demo --expire -1", "above 0"),
        ("--demo --stats 0", "above 0"),
        ("--demo --threads 0", "--threads"),
        ("--demo --effort all", "fast, normal, max"),
        ("--net capture.iq", "before --net"),
        ("--effort max completions bash", "must come before"),
        ("--effort max", "no source"),
    ] {
        let refused = adsbrx().args(flags.split(' ')).run();
        assert_eq!(refused.exits_with(2).says(advice).text(), "", "{flags}");
    }
}

#[test]
fn a_flag_of_dump1090_is_answered_with_ours() {
    for (flags, advice) in [
        ("--demo --lat 48.1 --lon 11.6", "--receiver LAT,LON"),
        ("--demo --net-bo-port=30105", "-o beast=listen://:PORT"),
        ("--demo --interactive", "-o table"),
    ] {
        adsbrx()
            .args(flags.split(' '))
            .run()
            .exits_with(2)
            .says(advice);
    }
}

#[test]
fn a_southern_receiver_needs_no_equals_sign() {
    let log = Log::of(&[IDENTIFICATION], 1);
    let mut command = adsbrx();
    command
        .args(["--receiver", "-33.9,-70.8,-5"])
        .arg(&log.path);
    assert_eq!(command.run().success().json()[0]["callsign"], "KLM1023");
}

#[test]
fn completions_and_manual_pages_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        let script = adsbrx().args(["-q", "completions", shell]).run().success();
        assert!(script.text().contains("write-json"), "{shell}");
    }
    let folder = tempfile::tempdir().unwrap();
    adsbrx().arg("manual").arg(folder.path()).run().success();
    let page = fs::read_to_string(folder.path().join("adsbrx.1")).unwrap();
    assert!(page.contains(r"write\-json"));
}
