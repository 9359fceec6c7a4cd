//! The whole demodulator on simulated signals. tests/cli/demod has the independent checks.

use fearless_simd::Level;
use num_complex::Complex32;
use rand::{RngExt, SeedableRng};

use super::segment::SEGMENT_US;
use super::soft::{span, with_field};
use super::{DemodConfig, DemodError, Demodulator, Effort, Job};
use crate::modes::{Frame, Reception};
use crate::sim::{Burst, Channel, ChannelConfig};

const EFFORTS: [Effort; 3] = [Effort::Fast, Effort::Normal, Effort::Max];
const RATE: f64 = 2.4e6;
const KLM: u32 = 0x48_40D6;
const OTHER: u32 = 0x3C_65CB;
const STRONG_DB: f64 = 25.0;

/// `hex` with its last three bytes replaced by its parity, overlaid with `overlay`.
fn sealed(hex: &str, overlay: u32) -> Frame {
    let frame: Frame = hex.parse().unwrap();
    let parity_first = 8 * frame.bytes().len() - 24;
    Frame::from_word(frame.word() ^ with_field(0, parity_first, 24, frame.remainder() ^ overlay))
}

fn squitter(address: u32) -> Frame {
    sealed(&format!("8D{address:06X}202CC371C32CE0000000"), 0)
}

fn altitude_reply(address: u32, code: u32) -> Frame {
    sealed(&format!("2000{code:04X}000000"), address)
}

fn flipped(frame: Frame, bit: usize) -> Frame {
    Frame::from_word(frame.word() ^ span(bit, 1))
}

/// Strong bursts, 301.37 us apart, so that each falls differently on the samples.
fn spaced(frames: &[Frame]) -> Vec<Burst> {
    let start = |index| 100e-6 + index as f64 * 301.37e-6;
    let bursts = frames.iter().enumerate();
    bursts
        .map(|(index, &frame)| tuned(Burst::new(frame, start(index), STRONG_DB), 40e3))
        .collect()
}

fn tuned(mut burst: Burst, offset_hz: f64) -> Burst {
    burst.carrier.offset_hz = offset_hz;
    burst.carrier.phase_rad = burst.start_s * 1e6;
    burst
}

fn record(config: ChannelConfig, bursts: &[Burst]) -> Vec<Complex32> {
    let end_s = bursts.iter().map(Burst::end_s).fold(0.0, f64::max);
    Channel::new(config, bursts.to_vec()).record(end_s + 200e-6)
}

fn signal(bursts: &[Burst]) -> Vec<Complex32> {
    record(ChannelConfig::new(RATE), bursts)
}

fn demodulator(sample_rate_hz: f64, effort: Effort) -> Demodulator {
    Demodulator::new(DemodConfig {
        effort,
        ..DemodConfig::new(sample_rate_hz)
    })
    .unwrap()
}

fn run(demodulator: &mut Demodulator, samples: &[Complex32]) -> Vec<Reception> {
    let mut heard = Vec::new();
    demodulator.push(samples, &mut heard);
    demodulator.flush(&mut heard);
    heard
}

fn hear(samples: &[Complex32], effort: Effort) -> Vec<Frame> {
    frames(&run(&mut demodulator(RATE, effort), samples))
}

fn frames(heard: &[Reception]) -> Vec<Frame> {
    heard.iter().map(|reception| reception.frame).collect()
}

/// The samples from `from_us` to `to_us` after the start of `burst`.
fn during<'a>(
    samples: &'a mut [Complex32],
    burst: &Burst,
    from_us: f64,
    to_us: f64,
) -> &'a mut [Complex32] {
    let index = |us: f64| ((burst.start_s + us * 1e-6) * RATE) as usize;
    &mut samples[index(from_us)..index(to_us)]
}

fn all_formats() -> [Frame; 9] {
    [
        squitter(KLM),
        sealed("5D4840D6000000", 0),
        sealed("90ABCDEF202CC371C32CE0000000", 0),
        sealed("02E19838000000", KLM),
        altitude_reply(KLM, 0x1838),
        sealed("28001024000000", KLM),
        sealed("80E1983858C382D690C8AC000000", KLM),
        sealed("A0001838CA380030A40000000000", KLM),
        sealed("A8001024E629EF30FFE400000000", KLM),
    ]
}

/// 120 ms of frames from 20 aircraft, weak and strong, many of which overlap.
fn crowd() -> Vec<Complex32> {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(7);
    let mut start_s = 0.0;
    let bursts = (0..600).map(|_| {
        start_s += random.random_range(0.0..400e-6);
        let aircraft = random.random_range(1..=20u32);
        let address = aircraft * 0x0B_3A57;
        let frame =
            [squitter(address), altitude_reply(address, 0x1838)][random.random_range(0..2usize)];
        tuned(
            Burst::new(frame, start_s, random.random_range(5.0..25.0)),
            f64::from(aircraft) * 9e3,
        )
    });
    signal(&bursts.collect::<Vec<_>>())
}

#[test]
fn every_format_is_heard_and_measured_at_every_rate_and_effort() {
    let bursts = spaced(&all_formats());
    for rate in [
        2e6,
        2.048e6,
        2.4e6,
        2.56e6,
        3.2e6,
        4e6,
        6.25e6,
        7_777_777.0,
        20e6,
    ] {
        let config = ChannelConfig::new(rate);
        let samples = record(config, &bursts);
        for effort in EFFORTS {
            let heard = run(&mut demodulator(rate, effort), &samples);
            assert_eq!(frames(&heard), all_formats(), "{rate} {effort:?}");
            for (heard, sent) in heard.iter().zip(&bursts) {
                let late_ns = (heard.time.unix_seconds() - sent.start_s) * 1e9;
                let ticks = heard.clock.unwrap() as f64 - (sent.start_s + 64e-6) * 12e6;
                assert!(
                    late_ns.abs() < 0.4e9 / rate.min(5e6) && (ticks - 0.012 * late_ns).abs() < 0.52,
                    "{rate}: {late_ns} ns"
                );
                let signal = heard.signal;
                assert!(
                    (signal.frequency_offset_hz.unwrap() - 40e3).abs() < 1e3,
                    "{rate}: {signal:?}"
                );
                let error_db = f64::from(signal.rssi_dbfs.unwrap()) - config.pulse_dbfs(STRONG_DB);
                assert!(error_db.abs() < 3.0, "{rate}: {signal:?}");
                assert!(
                    signal.preamble_correlation.unwrap() > 0.7,
                    "{rate}: {signal:?}"
                );
            }
        }
    }
}

#[test]
fn transponders_far_off_tune_or_without_a_steady_phase_are_heard() {
    let mut bursts = spaced(&[squitter(KLM); 6]);
    for (burst, offset_hz) in bursts.iter_mut().zip([-1e6, -600e3, 450e3, 1e6]) {
        burst.carrier.offset_hz = offset_hz;
    }
    bursts[4].carrier.incoherent = true;
    bursts[5].carrier.incoherent = true;
    let samples = record(ChannelConfig::new(4e6), &bursts);
    for effort in EFFORTS {
        assert_eq!(
            run(&mut demodulator(4e6, effort), &samples).len(),
            6,
            "{effort:?}"
        );
    }
}

#[test]
fn a_reply_counts_only_once_its_aircraft_is_known() {
    let (reply, stranger) = (altitude_reply(KLM, 0x1838), altitude_reply(OTHER, 0x1838));
    let samples = signal(&spaced(&[reply, squitter(KLM), stranger, reply]));
    for effort in EFFORTS {
        assert_eq!(hear(&samples, effort), [squitter(KLM), reply]);
    }
}

#[test]
fn two_all_call_replies_with_a_code_make_an_aircraft_known() {
    let (all_call, reply) = (sealed("5D4840D6000000", 0x1C), altitude_reply(KLM, 0x1838));
    let samples = signal(&spaced(&[all_call, reply, all_call, reply]));
    assert_eq!(hear(&samples, Effort::Normal), [all_call, reply]);
}

#[test]
fn no_frame_is_lost_or_doubled_at_an_edge() {
    // Edges of segments and of batches, from a frame's length before them to just after.
    let leads_us = (0..100).map(|step| {
        if step % 2 == 0 {
            1.3 * f64::from(step)
        } else {
            0.06 * f64::from(step) - 3.0
        }
    });
    let starts = leads_us
        .zip(1..)
        .map(|(lead, edge)| ((edge * SEGMENT_US) as f64 - lead) * 1e-6);
    let bursts: Vec<Burst> = starts
        .map(|start| Burst::new(squitter(KLM), start, STRONG_DB))
        .collect();
    let samples = signal(&bursts);
    for effort in EFFORTS {
        assert_eq!(hear(&samples, effort), [squitter(KLM); 100], "{effort:?}");
    }
}

#[test]
fn a_capture_may_be_one_frame_and_nothing_else() {
    let burst = Burst::new(squitter(KLM), 0.0, STRONG_DB);
    for noiseless in [false, true] {
        let config = ChannelConfig {
            noiseless,
            ..ChannelConfig::new(RATE)
        };
        for seconds in [120e-6, 190e-6, 210e-6, 1e-3] {
            let samples = Channel::new(config, [burst]).record(seconds);
            for effort in EFFORTS {
                assert_eq!(
                    hear(&samples, effort),
                    [burst.frame],
                    "{seconds} {effort:?} {noiseless}"
                );
            }
        }
    }
}

#[test]
fn frames_that_follow_closely_are_all_heard() {
    let start = |index| f64::from(index) * 128.3e-6;
    let bursts: Vec<Burst> = (0..100)
        .map(|index| Burst::new(squitter(KLM), start(index), STRONG_DB))
        .collect();
    for effort in EFFORTS {
        assert_eq!(hear(&signal(&bursts), effort).len(), 100, "{effort:?}");
    }
}

#[test]
fn the_frames_depend_on_neither_block_sizes_nor_the_order_of_jobs() {
    let samples = crowd();
    for effort in EFFORTS {
        let whole = run(&mut demodulator(RATE, effort), &samples);
        assert!(whole.len() > 150 && whole.is_sorted_by_key(|reception| reception.time));
        let mut piecemeal = demodulator(RATE, effort);
        piecemeal.set_runner(Box::new(|jobs| jobs.iter_mut().rev().for_each(Job::run)));
        let mut heard = Vec::new();
        for block in samples.chunks(997) {
            let (settled, count) = (piecemeal.settled_until(), heard.len());
            piecemeal.push(block, &mut heard);
            assert!(
                heard[count..]
                    .iter()
                    .all(|reception| reception.time >= settled)
            );
        }
        piecemeal.flush(&mut heard);
        assert_eq!(heard, whole, "{effort:?}");
    }
}

#[test]
fn the_portable_path_agrees_with_the_vector_path() {
    let samples = crowd();
    for effort in [Effort::Fast, Effort::Normal] {
        let mut portable = demodulator(RATE, effort);
        portable.set_vector_level(Level::baseline());
        let (portable, vector) = (
            run(&mut portable, &samples),
            run(&mut demodulator(RATE, effort), &samples),
        );
        assert_eq!(frames(&portable), frames(&vector));
        for (portable, vector) in portable.iter().zip(&vector) {
            assert!(portable.time.seconds_since(vector.time).abs() < 2e-9);
        }
    }
}

#[test]
fn cancellation_uncovers_a_frame_beneath_another() {
    let mut bursts = spaced(&[squitter(OTHER), squitter(KLM)]);
    bursts[0].carrier.offset_hz = -70e3;
    bursts.push(tuned(
        Burst::new(squitter(OTHER), bursts[1].start_s + 20.2e-6, 14.0),
        -70e3,
    ));
    let samples = signal(&bursts);
    assert_eq!(hear(&samples, Effort::Fast).len(), 2);
    assert_eq!(
        hear(&samples, Effort::Normal),
        [squitter(OTHER), squitter(KLM), squitter(OTHER)]
    );
}

#[test]
fn erased_bits_are_corrected_and_counted() {
    let bursts = spaced(&[squitter(KLM); 2]);
    let mut samples = signal(&bursts);
    during(&mut samples, &bursts[1], 50.0, 60.0).fill(Complex32::new(-1.0, 0.7));
    let heard = run(&mut demodulator(RATE, Effort::Normal), &samples);
    assert_eq!(frames(&heard), [squitter(KLM); 2]);
    assert_eq!(heard[0].signal.corrected_bits, Some(0));
    assert!((1..=12).contains(&heard[1].signal.corrected_bits.unwrap()));
}

#[test]
fn one_plainly_wrong_bit_of_a_known_aircraft_is_corrected() {
    let position = sealed("8D4840D658C382D690C8AC000000", 0);
    let samples = signal(&spaced(&[squitter(KLM), flipped(position, 70)]));
    for effort in EFFORTS {
        assert_eq!(
            hear(&samples, effort),
            [squitter(KLM), position],
            "{effort:?}"
        );
    }
}

#[test]
fn corrected_frames_never_make_an_aircraft_known() {
    let damaged = flipped(squitter(KLM), 70);
    let samples = signal(&spaced(&[
        damaged,
        damaged,
        damaged,
        altitude_reply(KLM, 0x1838),
    ]));
    assert_eq!(hear(&samples, Effort::Normal), []);
    assert_eq!(hear(&samples, Effort::Max), [squitter(KLM)]);
}

#[test]
fn what_is_missing_from_the_signal_is_not_predicted() {
    let bursts = spaced(&[squitter(KLM); 12]);
    let mut samples = signal(&bursts);
    during(&mut samples, &bursts[11], 70.0, 105.0).fill(Complex32::ZERO);
    assert_eq!(hear(&samples, Effort::Max).len(), 11);
}

#[test]
fn an_intact_reply_is_believed_when_the_altitude_or_squawk_changes() {
    let squawks = ["28001024000000", "28000AAA000000"].map(|hex| sealed(hex, KLM));
    let sent = [
        squitter(KLM),
        altitude_reply(KLM, 0x1838),
        altitude_reply(KLM, 0x0397),
        squawks[0],
        squawks[1],
    ];
    for effort in EFFORTS {
        assert_eq!(hear(&signal(&spaced(&sent)), effort), sent);
    }
}

#[test]
fn a_preamble_may_be_out_of_phase_or_missing() {
    let bursts = spaced(&[squitter(KLM); 2]);
    let mut samples = signal(&bursts);
    during(&mut samples, &bursts[0], -2.0, 7.0)
        .iter_mut()
        .for_each(|sample| *sample = -*sample);
    during(&mut samples, &bursts[1], -2.0, 7.0).fill(Complex32::ZERO);
    let heard = run(&mut demodulator(RATE, Effort::Normal), &samples);
    assert_eq!(frames(&heard), [squitter(KLM); 2]);
    assert!(heard[0].signal.frequency_offset_hz.is_some());
}

#[test]
fn weak_frames_are_heard_off_the_centre_of_a_wide_capture_with_dc() {
    let mut bursts = spaced(&[squitter(KLM); 40]);
    for (index, burst) in bursts.iter_mut().enumerate() {
        (burst.carrier.offset_hz, burst.ebn0_db) =
            (2.5e6 + 40e3, if index == 0 { STRONG_DB } else { 9.0 });
    }
    let samples: Vec<Complex32> = record(ChannelConfig::new(10e6), &bursts)
        .iter()
        .map(|sample| sample + 0.2)
        .collect();
    let config = DemodConfig {
        centre_frequency_hz: 1087.5e6,
        ..DemodConfig::new(10e6)
    };
    let heard = run(&mut Demodulator::new(config).unwrap(), &samples);
    assert!(heard.len() >= 39, "{}", heard.len());
    assert!((heard[0].signal.frequency_offset_hz.unwrap() - 40e3).abs() < 1e3);
}

#[test]
fn neither_the_scale_nor_a_dc_offset_matters() {
    let samples = signal(&spaced(&all_formats()));
    for (scale, dc) in [(1e-6, 0.0), (32768.0, 0.0), (1.0, 0.5)] {
        let samples: Vec<Complex32> = samples.iter().map(|sample| (sample + dc) * scale).collect();
        for effort in EFFORTS {
            assert_eq!(
                hear(&samples, effort),
                all_formats(),
                "{scale} {dc} {effort:?}"
            );
        }
    }
}

#[test]
fn invalid_samples_are_counted_and_spoil_nothing_else() {
    let mut samples = signal(&spaced(&[squitter(KLM); 2]));
    samples[3] = Complex32::new(f32::NAN, 0.0);
    samples[600] = Complex32::new(0.0, f32::NEG_INFINITY);
    samples[700] = Complex32::new(1e30, 0.0);
    let mut demodulator = demodulator(RATE, Effort::Normal);
    assert_eq!(run(&mut demodulator, &samples).len(), 2);
    assert_eq!(demodulator.stats().invalid_samples, 3);
}

#[test]
fn noise_silence_tones_and_arbitrary_floats_give_no_frame() {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let mut arbitrary = || f32::from_bits(random.random());
    let inputs = [
        Channel::new(ChannelConfig::new(RATE), []).record(0.2),
        vec![Complex32::ZERO; 50_000],
        (0..50_000)
            .map(|index| Complex32::cis(0.1 * index as f32) * (index / 700 % 2) as f32)
            .collect(),
        (0..50_000)
            .map(|_| Complex32::new(arbitrary(), arbitrary()))
            .collect(),
    ];
    for samples in inputs {
        for effort in EFFORTS {
            assert_eq!(hear(&samples, effort), []);
        }
    }
}

#[test]
fn the_clock_and_the_known_aircraft_outlast_lost_samples() {
    let (before, after) = (
        signal(&spaced(&[squitter(KLM)])),
        signal(&spaced(&[altitude_reply(KLM, 0x1838)])),
    );
    let (mut demodulator, mut heard) = (demodulator(RATE, Effort::Normal), Vec::new());
    demodulator.push(&before, &mut heard);
    demodulator.skip(2_400_000 - before.len() as u64, &mut heard);
    heard.extend(run(&mut demodulator, &after));
    let ticks = heard[1].clock.unwrap() - heard[0].clock.unwrap();
    assert!(ticks.abs_diff(12_000_000) <= 1, "{ticks}");
}

#[test]
fn samples_that_cannot_hold_mode_s_are_refused() {
    for rate in [1e6, 1e9, f64::NAN] {
        assert!(matches!(
            Demodulator::new(DemodConfig::new(rate)),
            Err(DemodError::SampleRate(_))
        ));
    }
    let config = DemodConfig {
        centre_frequency_hz: 100e6,
        ..DemodConfig::new(RATE)
    };
    assert!(matches!(
        Demodulator::new(config),
        Err(DemodError::OutOfBand { .. })
    ));
}
