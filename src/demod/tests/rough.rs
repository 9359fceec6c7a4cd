//! What a real site adds: spurs, echoes, DME and a front end that is driven too hard.

use std::f64::consts::{LN_2, TAU};

use num_complex::Complex64;

use super::*;
use crate::demod::Spur;

/// One strong squitter, so that the aircraft is known, and then `count` of them at `ebn0_db`.
fn squitters(count: usize, ebn0_db: f64) -> Vec<Burst> {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(3);
    let burst = |index: usize| {
        let content: u64 = random.random_range(0..1 << 48);
        let frame = sealed(&format!("8D{KLM:06X}20{content:012X}000000"), 0);
        let db = if index == 0 { STRONG_DB } else { ebn0_db };
        tuned(
            Burst::new(frame, 3e-3 + index as f64 * 1.20137e-3, db),
            40e3,
        )
    };
    (0..=count).map(burst).collect()
}

/// How many of `bursts` are among `heard`, which must hold nothing else.
#[track_caller]
fn count_heard(heard: &[Frame], bursts: &[Burst]) -> usize {
    for frame in heard {
        assert!(bursts.iter().any(|burst| burst.frame == *frame), "{frame}");
    }
    heard.len()
}

fn amplitude(rate: f64, ebn0_db: f64) -> f64 {
    10f64.powf(ChannelConfig::new(rate).pulse_dbfs(ebn0_db) / 20.0)
}

fn add(sample: &mut Complex32, value: Complex64) {
    *sample += Complex32::new(value.re as f32, value.im as f32);
}

/// `bursts`, and a copy of each that is later and weaker.
fn with_echoes(bursts: &[Burst], delay_s: f64, weaker_db: f64) -> Vec<Burst> {
    let echo = |burst: &Burst| {
        let mut echo = *burst;
        echo.start_s += delay_s;
        echo.ebn0_db -= weaker_db;
        echo.carrier.phase_rad += 2.0;
        [*burst, echo]
    };
    bursts.iter().flat_map(echo).collect()
}

#[test]
fn drifting_spurs_are_removed_and_named_at_any_rate() {
    let bursts = squitters(60, 11.0);
    for rate in [RATE, 10e6] {
        let mut samples = record(ChannelConfig::new(rate), &bursts);
        let spurs = [
            (-610e3, amplitude(rate, 20.0)),
            (200e3, amplitude(rate, 8.0)),
        ];
        for (index, sample) in samples.iter_mut().enumerate() {
            let seconds = index as f64 / rate;
            for (hz, height) in spurs {
                let turns = (hz + 5e3 * seconds) * seconds;
                add(sample, Complex64::from_polar(height, TAU * turns));
            }
        }
        let mut demodulator = demodulator(rate, Effort::Normal);
        let heard = frames(&run(&mut demodulator, &samples));
        assert!(
            count_heard(&heard, &bursts) >= 58,
            "{rate}: {}",
            heard.len()
        );
        let found: Vec<Spur> = demodulator.stats().spurs;
        assert_eq!(found.len(), 2, "{rate}: {found:?}");
        for (found, (hz, height)) in found.iter().zip(spurs) {
            let error_db = f64::from(found.level_dbfs) - 20.0 * height.log10();
            assert!((found.offset_hz - hz - 750.0).abs() < 300.0, "{found:?}");
            assert!(error_db.abs() < 0.5, "{found:?}");
        }
    }
}

#[test]
fn neither_traffic_nor_a_dc_offset_is_taken_for_a_spur() {
    let unbroken = |index| {
        tuned(
            Burst::new(squitter(KLM), f64::from(index) * 121e-6, STRONG_DB),
            90e3,
        )
    };
    let offset = crowd().iter().map(|sample| sample + 0.1).collect();
    for samples in [offset, signal(&(0..200).map(unbroken).collect::<Vec<_>>())] {
        let mut demodulator = demodulator(RATE, Effort::Fast);
        assert!(run(&mut demodulator, &samples).len() > 100);
        assert_eq!(demodulator.stats().spurs, []);
    }
}

#[test]
fn a_far_echo_is_dropped_and_a_real_repeat_is_kept() {
    let reply = altitude_reply(KLM, 0x1838);
    let sent = [(squitter(KLM), 1e-3), (reply, 3e-3), (reply, 3.4e-3)];
    let bursts = sent.map(|(frame, start_s)| tuned(Burst::new(frame, start_s, STRONG_DB), 40e3));
    for weaker_db in [5.0, 14.0] {
        let heard = hear(
            &signal(&with_echoes(&bursts, 150e-6, weaker_db)),
            Effort::Normal,
        );
        // An echo shows itself only by coming again with the same delay.
        assert_eq!(heard, [squitter(KLM), squitter(KLM), reply, reply]);
    }
}

#[test]
fn a_far_echo_is_dropped_even_if_its_original_is_lost() {
    let bursts = squitters(2, STRONG_DB);
    let mut samples = signal(&with_echoes(&bursts, 150e-6, 10.0));
    during(&mut samples, &bursts[2], 70.0, 105.0).fill(Complex32::ZERO);
    assert_eq!(
        hear(&samples, Effort::Normal),
        [0, 0, 1].map(|index| bursts[index].frame)
    );
}

#[test]
fn a_near_echo_is_equalised() {
    let bursts = squitters(40, 10.0);
    let heard = hear(&signal(&with_echoes(&bursts, 3.3e-6, 4.0)), Effort::Normal);
    assert!(count_heard(&heard, &bursts) >= 37, "{}", heard.len());
}

#[test]
fn dme_pulses_are_subtracted() {
    let bursts = squitters(30, 12.0);
    let mut samples = signal(&bursts);
    for (burst, mhz) in bursts[1..].iter().zip([1.0, -1.0].into_iter().cycle()) {
        for (index, sample) in during(&mut samples, burst, 0.0, 120.0)
            .iter_mut()
            .enumerate()
        {
            let us = index as f64 * 1e6 / RATE;
            let bell = |middle: f64| (-LN_2 * ((us - middle) / 1.75).powi(2)).exp();
            let pulses: f64 = [55.3, 67.3].map(bell).iter().sum();
            add(
                sample,
                Complex64::from_polar(pulses * amplitude(RATE, 20.0), TAU * mhz * us),
            );
        }
    }
    let heard = hear(&samples, Effort::Normal);
    assert!(count_heard(&heard, &bursts) >= 18, "{}", heard.len());
}

#[test]
fn an_overdriven_amplifier_or_converter_is_undone() {
    let bursts = squitters(50, 40.0);
    let gain = (5.0 / amplitude(RATE, 40.0)) as f32;
    let amplifier = |value: Complex32| 0.6 * value * value.norm().tanh() / value.norm();
    let converter =
        |value: Complex32| Complex32::new(value.re.clamp(-1.0, 1.0), value.im.clamp(-1.0, 1.0));
    for limit in [amplifier, converter] {
        let samples: Vec<Complex32> = signal(&bursts)
            .iter()
            .map(|sample| limit(gain * sample))
            .collect();
        let heard = hear(&samples, Effort::Normal);
        assert!(count_heard(&heard, &bursts) >= 45, "{}", heard.len());
    }
}

#[test]
fn a_frame_with_no_steady_phase_is_cancelled() {
    let weak = squitters(20, 16.0);
    let cover = |burst: &Burst| {
        let mut cover = Burst::new(squitter(OTHER), burst.start_s - 60.3e-6, STRONG_DB);
        cover.carrier.incoherent = true;
        [cover, *burst]
    };
    let bursts: Vec<Burst> = [weak[0]]
        .into_iter()
        .chain(weak[1..].iter().flat_map(cover))
        .collect();
    let mut heard = hear(&signal(&bursts), Effort::Normal);
    heard.retain(|frame| *frame != squitter(OTHER));
    assert!(count_heard(&heard, &weak) >= 15, "{}", heard.len());
}
