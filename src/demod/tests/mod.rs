//! The whole demodulator on simulated signals. tests/cli/demod has the independent checks.

mod acceptance;
mod mode_ac;
mod rough;
mod signals;
mod stream;
mod uat;

use fearless_simd::Level;
use num_complex::Complex32;
use rand::{RngExt, SeedableRng};

use super::front_end::segment::SEGMENT_US;
use super::mode_s::soft::{span, with_field};
use super::{DemodConfig, DemodError, Demodulator, Effort, Job};
use crate::modes::{Frame, Reception};
use crate::sim::{Burst, Channel, ChannelConfig};
use crate::wire::Packet;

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

/// All that `config` asks for, from samples that come `block` at a time.
fn packets(config: DemodConfig, samples: &[Complex32], block: usize) -> Vec<Packet> {
    let (mut demodulator, mut packets) = (Demodulator::new(config).unwrap(), Vec::new());
    for block in samples.chunks(block) {
        let (count, settled) = (packets.len(), demodulator.settled_until());
        demodulator.push_packets(block, &mut packets);
        assert!(
            packets[count..]
                .iter()
                .all(|packet| packet.time() >= settled)
        );
    }
    demodulator.skip_packets(0, &mut packets);
    assert!(packets.is_sorted_by_key(Packet::time));
    packets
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
