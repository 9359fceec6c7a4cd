use std::fs;

use serde_json::Value;
use tempfile::tempdir;

use super::{command, number};
use crate::common::Run;

/// 0.5 erfc(sqrt(Eb/2N0)) from 0 to 10 dB, by SciPy.
const THEORY: [f64; 11] = [
    1.5866e-1, 1.3093e-1, 1.0403e-1, 7.8896e-2, 5.6495e-2, 3.7679e-2, 2.3007e-2, 1.2587e-2,
    6.0044e-3, 2.4133e-3, 7.8270e-4,
];

fn curve<'a>(lines: &'a [Value], receiver: &str) -> Vec<&'a Value> {
    lines.iter().filter(|l| l["receiver"] == receiver).collect()
}

#[test]
fn the_ideal_receiver_lies_on_the_theory() {
    let arguments = "ber --receiver ideal --errors 1000 --json";
    let lines = command(".", arguments).run().success().json();
    assert_eq!(lines.len(), THEORY.len());
    for (line, theory) in lines.iter().zip(THEORY) {
        assert!(
            (number(line, "theory") / theory - 1.0).abs() < 1e-3,
            "{line}"
        );
        let expected = theory * number(line, "bits");
        let deviations = (number(line, "errors") - expected) / expected.sqrt();
        assert!(deviations.abs() < 4.0, "{line}");
        assert!(number(line, "errors") >= 1000.0, "{line}");
    }
    assert!(number(&lines[0], "loss_db").abs() < 0.1);
}

#[test]
fn synchronising_costs_little_and_the_phase_gains_over_magnitudes() {
    let folder = tempdir().unwrap();
    let arguments = "ber --json --plot ber.svg";
    let lines = command(&folder, arguments).run().success().json();
    let plot = fs::read_to_string(folder.path().join("ber.svg")).unwrap();
    let [ideal, magnitude, coherent] = ["ideal", "magnitude", "coherent"].map(|receiver| {
        let curve = curve(&lines, receiver);
        assert!(curve.len() >= THEORY.len() && plot.contains(receiver));
        for (db, line) in (0..).zip(&curve) {
            assert_eq!(number(line, "ebn0_db"), f64::from(db));
            assert!(number(line, "errors") >= 400.0, "{line}");
            assert!(number(line, "ber") > 0.7 * number(line, "theory"), "{line}");
        }
        assert!(number(curve[curve.len() - 1], "ber") <= 1e-3);
        number(curve[0], "loss_db")
    });
    assert!(
        ideal < coherent + 0.2 && coherent < magnitude,
        "{coherent} dB"
    );
    // No receiver of magnitudes beats 0.5 exp(-Eb/2N0), which loses 1.14 dB.
    assert!((1.0..2.0).contains(&magnitude), "{magnitude} dB");
}

#[test]
fn the_table_has_a_row_for_each_decibel_and_the_loss() {
    let arguments = "ber --receiver ideal --errors 100";
    let table = command(".", arguments).run().success().text();
    let rows: Vec<&str> = table.lines().collect();
    assert!(rows[0].ends_with("theory      ideal"), "{table}");
    assert!(rows[11].starts_with("10 dB     7.83e-4"), "{table}");
    assert!(rows[rows.len() - 1].starts_with("loss at 1e-3"), "{table}");
}

#[test]
fn what_cannot_work_is_refused_before_measuring() {
    let folder = tempdir().unwrap();
    for (arguments, advice) in [
        ("ber --errors 99", "100"),
        ("ber --plot ber.png", ".svg"),
        ("ber --plot nowhere/ber.svg", "folder"),
    ] {
        command(&folder, arguments).run().exits_with(2).says(advice);
    }
}
