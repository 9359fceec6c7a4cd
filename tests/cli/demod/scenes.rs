//! Scenes with known truth, made and scored by testbed/sky.

use std::path::PathBuf;

use serde_json::Value;
use tempfile::TempDir;

use crate::common::{Run, adsbrx, python, testbed};

struct Scene {
    capture: PathBuf,
    rate: &'static str,
    _folder: TempDir,
}

impl Scene {
    fn new(name: &str, rate: &'static str, flags: &str) -> Self {
        let folder = TempDir::new().unwrap();
        let capture = folder.path().join("scene.cu8");
        let mut simulator = python();
        simulator
            .arg(testbed("sky/scene.py"))
            .arg(name)
            .arg(&capture)
            .args(["--rate", rate]);
        // A scene may take longer than a test's usual patience.
        assert!(
            simulator
                .args(flags.split_whitespace())
                .status()
                .unwrap()
                .success()
        );
        Self {
            capture,
            rate,
            _folder: folder,
        }
    }

    fn frames(&self, flags: &str) -> String {
        let mut receiver = adsbrx();
        receiver
            .arg(&self.capture)
            .args(["--rate", self.rate, "-o", "avr"]);
        receiver
            .args(flags.split_whitespace())
            .run()
            .success()
            .text()
    }

    fn score(&self, effort: &str) -> Score {
        let frames = self.frames(&format!("--effort {effort}"));
        let mut scorer = python();
        scorer
            .arg(testbed("sky/score.py"))
            .arg(self.capture.with_extension("cu8.truth"));
        Score(scorer.run_with_input(frames).success().json().remove(0))
    }
}

struct Score(Value);

impl Score {
    #[track_caller]
    fn at_least(&self, key: &str, least: f64) -> &Self {
        assert!(
            self.0[key].as_f64().unwrap() >= least,
            "{key} < {least}: {}",
            self.0
        );
        self
    }

    #[track_caller]
    fn at_most(&self, key: &str, most: f64) -> &Self {
        assert!(
            self.0[key].as_f64().unwrap() <= most,
            "{key} > {most}: {}",
            self.0
        );
        self
    }

    #[track_caller]
    fn invents_nothing(&self) -> &Self {
        self.at_most("wrong", 3.0).at_most("wrong_df17", 0.0)
    }
}

#[test]
#[ignore = "needs numpy"]
fn the_busy_scene_meets_its_targets() {
    let scene = Scene::new("busy", "2.4e6", "");
    for (effort, frames) in [("fast", 25_000.0), ("normal", 40_500.0), ("max", 42_500.0)] {
        scene
            .score(effort)
            .at_least("found", frames)
            .invents_nothing()
            .at_most("wrong_df11_code", 230.0)
            .at_most("timing_ns", 35.0);
    }
}

#[test]
#[ignore = "needs numpy"]
fn the_quiet_scene_meets_its_targets_on_any_number_of_threads() {
    let scene = Scene::new("quiet", "2.4e6", "");
    for (effort, frames) in [("normal", 6_300.0), ("max", 6_750.0)] {
        scene
            .score(effort)
            .at_least("found", frames)
            .invents_nothing();
    }
    assert!(scene.frames("--effort max --threads 1") == scene.frames("--effort max --threads 3"));
}

#[test]
#[ignore = "needs numpy"]
fn the_ladder_meets_its_targets() {
    let scene = Scene::new("ladder", "2.4e6", "");
    for (effort, coherent_db, incoherent_db) in [("normal", 8.0, 9.5), ("max", 6.8, 8.5)] {
        scene
            .score(effort)
            .at_most("db50", coherent_db)
            .at_most("incoherent_db50", incoherent_db)
            .invents_nothing();
    }
}

#[test]
#[ignore = "needs numpy"]
fn the_ladder_holds_with_other_radios_and_rates() {
    for (rate, flags) in [
        ("2.4e6", "--front-end fir"),
        ("2.4e6", "--dc 3 --tuner-khz 100"),
        ("2.4e6", "--noise-lsb 1"),
        ("2.4e6", "--noise-lsb 15"),
        ("4e6", ""),
        ("8e6", ""),
    ] {
        let scene = Scene::new("ladder", rate, &format!("--seconds 6 --seed 5 {flags}"));
        scene.score("normal").at_most("db50", 7.0).invents_nothing();
    }
    Scene::new("ladder", "2e6", "--seconds 8")
        .score("normal")
        .at_most("db90", 13.0)
        .invents_nothing();
}

#[test]
#[ignore = "needs numpy"]
fn noise_and_mode_a_and_c_replies_give_no_frame() {
    assert_eq!(Scene::new("noise", "2.4e6", "").frames("--effort max"), "");
}

#[test]
#[ignore = "needs numpy"]
fn a_rough_site_loses_little_and_is_told_of_its_spurs() {
    let flags = "--seconds 3 --spur 200:3 --spur=-610:6 --dme 2700 --echo 150:-15";
    let (rough, clean) = (
        Scene::new("quiet", "2.4e6", flags),
        Scene::new("quiet", "2.4e6", "--seconds 3"),
    );
    let found = clean.score("normal").0["found"].as_f64().unwrap();
    rough
        .score("normal")
        .at_least("found", 0.93 * found)
        .at_most("wrong", 10.0);

    let mut spectrum = adsbrx();
    spectrum
        .arg("spectrum")
        .arg(&rough.capture)
        .args(["--rate", "2.4M"]);
    let mut receiver = adsbrx();
    receiver
        .arg(&rough.capture)
        .args(["--rate", "2.4M", "--stats", "2", "-o", "json"]);
    let receiver = receiver.run().success();
    // A cleared interrogator code is not stated.
    let all_calls: Vec<Value> = receiver
        .json()
        .into_iter()
        .filter(|line| line["df"] == 11)
        .collect();
    let stated = all_calls
        .iter()
        .filter(|line| line.get("interrogator_code").is_some());
    assert!((all_calls.len() / 2..all_calls.len()).contains(&stated.count()));
    for finished in [spectrum.run().success(), receiver] {
        finished
            .says("1089.3")
            .says("6 dB over the noise")
            .says("1090.");
    }
}
