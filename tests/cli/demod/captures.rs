//! Off-air captures. Nobody knows what was sent, but a frame that needs no correction is certain.
//! With noise added, the demodulator must give those same frames or none.

use std::fs;

use adsbrx::{Complex32, DemodConfig, Demodulator, Effort, Reception};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::Value;

use crate::common::{Run, adsbrx, shared};

fn frames(capture: &str, effort: &str) -> Vec<Value> {
    let path = shared(&format!("data/iq/{capture}"));
    adsbrx()
        .arg(path)
        .args(["--effort", effort, "-o", "json"])
        .run()
        .success()
        .json()
}

/// The samples of a capture, and their rate.
fn samples(capture: &str) -> (Vec<Complex32>, f64) {
    let bytes = fs::read(shared(&format!("data/iq/{capture}"))).unwrap();
    let (values, rate): (Vec<f32>, f64) = match capture.rsplit('.').next().unwrap() {
        "bin" => (
            bytes
                .iter()
                .map(|&byte| (f32::from(byte) - 127.5) / 128.0)
                .collect(),
            2e6,
        ),
        "iq" => {
            let values = bytes
                .as_chunks()
                .0
                .iter()
                .map(|&pair| i16::from_le_bytes(pair));
            (
                values.map(|value| f32::from(value) / 32768.0).collect(),
                2.4e6,
            )
        }
        _ => (
            bytes
                .as_chunks()
                .0
                .iter()
                .map(|&four| f32::from_le_bytes(four))
                .collect(),
            2e6,
        ),
    };
    let pairs = values.as_chunks().0.iter();
    (
        pairs.map(|&[re, im]| Complex32::new(re, im)).collect(),
        rate,
    )
}

fn demodulate(samples: &[Complex32], rate: f64, effort: Effort) -> Vec<Reception> {
    let mut config = DemodConfig::new(rate);
    config.effort = effort;
    let (mut demodulator, mut heard) = (Demodulator::new(config).unwrap(), Vec::new());
    demodulator.push(samples, &mut heard);
    demodulator.flush(&mut heard);
    heard
}

/// How the frames from noisy copies compare with the certain ones.
#[derive(Debug, Default)]
struct Comparison {
    certain: usize,
    right: usize,
    corrected: usize,
    wrong: Vec<String>,
    codes: usize,
    wrong_codes: usize,
}

impl Comparison {
    fn add(&mut self, clean: &[Reception], noisy: &[Reception]) {
        let is_certain = |heard: &&Reception| heard.signal.corrected_bits == Some(0);
        self.certain += clean.iter().filter(is_certain).count();
        for heard in noisy {
            let is_same = |other: &&Reception| {
                (other.time.unix_seconds() - heard.time.unix_seconds()).abs() < 3e-6
            };
            let Some(sent) = clean.iter().filter(is_certain).find(is_same) else {
                continue;
            };
            let (frame, sent) = (heard.frame, sent.frame);
            let compared = if sent.df() == 11 {
                4
            } else {
                sent.bytes().len()
            };
            if frame.bytes().get(..compared) != sent.bytes().get(..compared) {
                self.wrong.push(format!("{frame} for {sent}"));
                continue;
            }
            self.right += 1;
            self.corrected += usize::from(!is_certain(&heard));
            if frame.df() == 11 && frame.remainder() != 0 && sent.remainder() != 0 {
                self.codes += 1;
                self.wrong_codes += usize::from(frame != sent);
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shared_captures_with_noise_added_give_the_certain_frames_or_none() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut results =
        [Effort::Fast, Effort::Normal, Effort::Max].map(|effort| (effort, Comparison::default()));
    for capture in [
        "modes1.bin",
        "adsb_offair_2m.sigmf-data",
        "rsadsb-1.iq",
        "rsadsb-2.iq",
    ] {
        let (samples, rate) = samples(capture);
        let clean = demodulate(&samples, rate, Effort::Max);
        let mut levels: Vec<f32> = clean
            .iter()
            .filter_map(|heard| heard.signal.rssi_dbfs)
            .collect();
        levels.sort_by(f32::total_cmp);
        for below_median_db in [14.0, 11.0, 8.0] {
            let deviation = 10f32.powf((levels[levels.len() / 2] - below_median_db - 3.0) / 20.0);
            let mut noise = || deviation * random.sample::<f32, _>(StandardNormal);
            let noisy = samples
                .iter()
                .map(|sample| sample + Complex32::new(noise(), noise()));
            let noisy: Vec<Complex32> = noisy.collect();
            for (effort, comparison) in &mut results {
                comparison.add(&clean, &demodulate(&noisy, rate, *effort));
            }
        }
    }
    println!("{results:#?}");
    for ((effort, result), least_percent) in results.iter().zip([27, 46, 48]) {
        assert!(result.wrong.is_empty(), "{effort:?}: {result:?}");
        assert!(
            100 * result.right >= least_percent * result.certain,
            "{effort:?}: {result:?}"
        );
        assert!(
            20 * result.wrong_codes <= result.codes,
            "{effort:?}: {result:?}"
        );
    }
    // Otherwise the noise was too weak to put the search to the test.
    assert!(results[1].1.corrected > 100);
}

#[test]
#[ignore = "needs ../shared"]
fn shared_max_hears_at_least_what_any_other_receiver_does() {
    for (capture, least) in [
        ("rsadsb-1.iq", 9),
        ("rsadsb-2.iq", 8),
        ("modes1.bin", 374),
        ("adsb_offair_2m.sigmf-meta", 18),
        ("ts229-trames.cs16", 10),
    ] {
        let frames = frames(capture, "max");
        assert!(frames.len() >= least, "{capture}: {}", frames.len());
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shared_fast_hears_the_one_aircraft_of_modes1_and_of_the_course() {
    let heard = frames("modes1.bin", "fast");
    assert!(heard.len() >= 300, "{}", heard.len());
    assert!(heard.iter().all(|frame| frame["icao"] == "4d2023"));
    assert!(heard.iter().any(|frame| frame["callsign"] == "AMC421"));
    assert!(
        heard
            .iter()
            .filter(|frame| frame.get("lat").is_some())
            .count()
            >= 50
    );
    assert!(frames("ts229-trames.cs16", "fast").len() >= 10);
}
