//! The networks of testbed/sky, judged by its scorer.

use std::path::PathBuf;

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
        let folder = tempfile::tempdir().unwrap();
        let mut generator = python();
        generator
            .arg(testbed("sky/network.py"))
            .arg(kind)
            .arg(folder.path());
        generator.args(arguments).run().success();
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

    let mut honesty = python();
    honesty
        .arg(project("tests/cli/mlat/honesty.py"))
        .arg(scored.folder.path().join("truth.jsonl"));
    let within = honesty
        .run_with_input(&scored.run.stdout)
        .success()
        .json()
        .remove(0);
    assert!(
        (0.92..0.985).contains(&within.as_f64().unwrap()),
        "{within}"
    );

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

#[test]
#[ignore = "needs ../shared and numpy"]
fn shared_real_arrival_times_meet_their_targets() {
    let files = ["sensors", "set_1", "set_3", "set_5", "set_7"];
    let files = files.map(|name| shared(&format!("data/locards/{name}.csv")));
    Scored::new("locards", &files).meets(0.90, 60.0, 1000.0);
}
