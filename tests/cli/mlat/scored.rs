//! The networks of testbed/sky, judged by its scorer.

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

use crate::common::{Finished, Run, adsbrx, project, python, shared, testbed};

struct Scored {
    folder: TempDir,
    run: Finished,
    score: Value,
}

impl Scored {
    fn new(kind: &str, arguments: &[PathBuf]) -> Self {
        Self::of(python().arg(testbed("sky/network.py")).arg(kind), arguments)
    }

    fn rough(flags: &str) -> Self {
        let flags = Vec::from_iter(flags.split(' ').map(PathBuf::from));
        Self::of(python().arg(testbed("sky/rough_network.py")), &flags)
    }

    fn of(generator: &mut Command, arguments: &[PathBuf]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        generator.arg(folder.path()).args(arguments).run().success();
        let run = adsbrx()
            .arg("mlat")
            .arg(folder.path().join("stations.json"))
            .run()
            .success();
        let mut scorer = python();
        scorer
            .arg(testbed("sky/score_network.py"))
            .arg(folder.path());
        let score = scorer
            .run_with_input(&run.stdout)
            .success()
            .json()
            .remove(0);
        Self { folder, run, score }
    }

    #[track_caller]
    fn meets(&self, coverage: f64, median_m: f64, p99_m: f64) {
        let figure = |key: &str| self.score[key].as_f64().unwrap();
        let is_met = figure("coverage") >= coverage
            && figure("p50_m") <= median_m
            && figure("p99_m") <= p99_m
            && figure("ghosts") == 0.0
            && figure("wrongly_accused") == 0.0;
        assert!(is_met, "{}\n{}", self.score, self.run.stderr);
    }
}

#[test]
#[ignore = "needs numpy"]
fn a_simulated_network_meets_its_targets() {
    let scored = Scored::new("simulated", &[]);
    scored.meets(0.98, 15.0, 120.0);
    assert!(
        !scored.run.stderr.contains("warning"),
        "{}",
        scored.run.stderr
    );
}

#[test]
#[ignore = "needs numpy"]
fn faults_are_survived_and_named() {
    let scored = Scored::new("simulated", &["--faults".into()]);
    scored.meets(0.95, 25.0, 250.0);
    assert_eq!(scored.score["false_positions_caught"], 1);
    let misplaced = scored
        .run
        .stderr
        .lines()
        .filter(|line| line.contains("misplaced"));
    let named: Vec<bool> = misplaced.map(|line| line.contains("rx5")).collect();
    assert_eq!(named, [true, true], "{}", scored.run.stderr);

    let within = scored.score["within_error_m"].as_f64().unwrap();
    assert!((0.92..0.995).contains(&within), "{within}");

    // The aircraft with IPC in CAT021 is the one that the JSON accuses.
    let is_suspect = |line: &&Value| line["adsb_position_suspect"] == true;
    let liar = scored.run.json().iter().find(is_suspect).unwrap()["icao"].clone();
    let mut cat021 = adsbrx();
    cat021
        .arg("mlat")
        .arg(scored.folder.path().join("stations.json"));
    let cat021 = cat021
        .args(["-o", "cat021", "--duration", "10"])
        .run()
        .success();
    let flagged = "import sys, peer\n\
        reports = [r for c, r in peer.records(sys.stdin.buffer.read()) if c == 21]\n\
        print(*{f'\"{r[\"080\"]:06x}\"' for r in reports if r['040'].get('IPC')}, sep='\\n')";
    let mut reader = python();
    reader
        .env("PYTHONPATH", project("tests/cli/asterix"))
        .args(["-c", flagged]);
    assert_eq!(
        reader.run_with_input(cat021.stdout).success().json(),
        [liar]
    );
    scored.run.says("rx2: its clock has jumped");
}

/// benches/mlat_rough.py holds ten such networks to the same limits.
#[test]
#[ignore = "needs numpy"]
fn a_network_with_every_fault_meets_its_targets() {
    let scored = Scored::rough("--all --spoofer --seed 3");
    scored.meets(0.9, 60.0, 500.0);
    let within = scored.score["within_error_m"].as_f64().unwrap();
    assert!((0.93..0.98).contains(&within), "{within}");
    assert_eq!(scored.score["false_positions_caught"], 1);
}

#[test]
#[ignore = "needs numpy"]
fn heights_in_feet_and_above_the_sea_are_named() {
    let scored = Scored::rough("--heights --seconds 60");
    let report = scored
        .run
        .stderr
        .lines()
        .filter(|line| line.starts_with("rx"));
    let verdict = |line: &str| match line {
        _ if line.contains("in feet") => "feet",
        _ if line.contains("above sea level") => "sea",
        _ => "",
    };
    let expected = ["sea", "", "", "feet", "", "sea", "feet", "sea"];
    assert_eq!(
        Vec::from_iter(report.map(verdict)),
        expected,
        "{}",
        scored.run.stderr
    );
    assert!(!scored.run.stderr.contains("jump"), "{}", scored.run.stderr);
}

#[test]
#[ignore = "needs ../shared and numpy"]
fn shared_real_arrival_times_meet_their_targets() {
    let files = ["sensors", "set_1", "set_3", "set_5", "set_7"];
    let files = files.map(|name| shared(&format!("data/locards/{name}.csv")));
    let scored = Scored::new("locards", &files);
    scored.meets(0.90, 60.0, 1000.0);
    let mut lag = python();
    lag.arg(project("tests/cli/mlat/lag.py"))
        .arg(scored.folder.path().join("truth.jsonl"));
    let late = lag
        .run_with_input(&scored.run.stdout)
        .success()
        .json()
        .remove(0);
    let within = late["within_error_m"].as_f64().unwrap();
    assert!((0.93..0.98).contains(&within), "{late}");
}
