use std::f64::consts::PI;
use std::fs;

use serde_json::Value;
use tempfile::tempdir;

use super::{command, number};
use crate::common::Run;

fn power(bins: &[Value]) -> f64 {
    let width_hz = number(&bins[1], "offset_hz") - number(&bins[0], "offset_hz");
    let density = |bin| 10f64.powf(number(bin, "psd_dbfs_hz") / 10.0);
    width_hz * bins.iter().map(density).sum::<f64>()
}

#[test]
fn random_ppm_lies_on_the_analytic_spectrum() {
    let folder = tempdir().unwrap();
    let simulate = "simulate --random-ppm --ebn0 30 --noise-dbfs -26 --no-noise -o ppm.wav";
    command(&folder, simulate).run().success();
    // Eb/N0 over the noise, less ten samples a pulse.
    let pulse_dbfs = 30.0 - 26.0 - 10.0;
    for (window, tolerance_db) in [("hann", 0.5), ("rectangular", 1.0)] {
        let arguments = format!("spectrum ppm.wav --theory --json --window {window}");
        let bins = command(&folder, &arguments).run().success().json();
        assert_eq!(bins.len(), 256);
        let mut compared = 0;
        for bin in &bins {
            let (hz, measured) = (number(bin, "offset_hz"), number(bin, "psd_dbfs_hz"));
            let lobe = (PI * hz * 0.5e-6).sin().powi(4);
            let on_a_lobe = lobe > 0.3 && hz.abs() < 9.2e6;
            if on_a_lobe {
                let analytic = pulse_dbfs + 10.0 * (lobe / (PI * PI * hz * hz * 1e-6)).log10();
                assert!(
                    (measured - analytic).abs() < tolerance_db,
                    "{analytic}: {bin}"
                );
                compared += 1;
            }
            if on_a_lobe || hz == 0.0 {
                let overlay = number(bin, "theory_dbfs_hz");
                assert!((measured - overlay).abs() < tolerance_db, "{bin}");
            }
        }
        assert!(compared > 100);
    }
}

#[test]
fn noise_has_its_stated_power_and_a_carrier_its_frequency() {
    let folder = tempdir().unwrap();
    let spectrum = |signal: &str| {
        let simulate = format!("simulate {signal} --duration 0.1 --rate 4M --format cf32");
        let samples = command(&folder, &simulate).run().success().stdout;
        let arguments = "spectrum - --input-format cf32 --rate 4M --bins 400 --json";
        let mut command = command(&folder, arguments);
        command.run_with_input(samples).success().json()
    };
    let noise = spectrum("--aircraft 0 --noise-dbfs -20");
    assert!((power(&noise) / 0.01 - 1.0).abs() < 0.02);

    let bins = spectrum("--random-ppm --frequency-offset -250k");
    let level = |bin: &&Value| number(bin, "psd_dbfs_hz");
    let peak = bins.iter().max_by(|a, b| level(a).total_cmp(&level(b)));
    assert_eq!(number(peak.unwrap(), "frequency_hz"), 1_089_750_000.0);
}

#[test]
fn the_chart_fits_a_terminal_and_the_plot_names_both_curves() {
    let folder = tempdir().unwrap();
    let simulate = "simulate --random-ppm --duration 0.01 -o ppm.wav";
    command(&folder, simulate).run().success();
    let arguments = "spectrum ppm.wav --theory --plot ppm.svg";
    let chart = command(&folder, arguments).run().success().text();
    assert!(chart.lines().count() < 24, "{chart}");
    assert!(chart.lines().all(|line| line.chars().count() <= 80));
    let is_braille = |symbol: &char| ('\u{2801}'..='\u{28ff}').contains(symbol);
    assert!(chart.chars().filter(is_braille).count() > 60, "{chart}");
    assert!(chart.contains("1080") && chart.contains("1100"), "{chart}");
    let plot = fs::read_to_string(folder.path().join("ppm.svg")).unwrap();
    assert!(plot.contains("Welch") && plot.contains("analytic"));
}

#[test]
fn a_source_without_an_end_is_cut_short() {
    let finished = command(".", "spectrum --demo --json").run().success();
    assert_eq!(finished.says("in 1.000 s").json().len(), 256);
}

#[test]
fn silence_has_a_spectrum_and_too_little_or_frames_have_none() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("zeros.cs16"), [0; 4000]).unwrap();
    fs::write(folder.path().join("log.txt"), super::IDENTIFICATION).unwrap();
    let run = |arguments| command(&folder, arguments).run();
    run("spectrum zeros.cs16 --rate 2M --theory --plot zeros.svg").success();
    let short = run("spectrum zeros.cs16 --rate 2M --bins 1024");
    short.exits_with(1).says("fewer --bins");
    run("spectrum log.txt").exits_with(1).says("frames");
    run("spectrum").exits_with(2).says("no source");
}
