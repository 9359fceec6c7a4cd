//! Mode A/C replies alone, in bursts, and among Mode S frames.

use super::*;
use crate::modes::ModeAcReply;
use crate::modes::mode_ac::SPI_BIT;
use crate::sim::Emission;

/// A squawk and an altitude in turns, as one radar's beam draws them.
fn burst_of(codes: [u16; 2], ebn0_db: f64, incoherent: bool) -> Vec<Burst<Emission>> {
    let reply = |index: usize| {
        let start_s = 0.03 + index as f64 * 2.5003e-3;
        let mut burst = Burst::new(Emission::ModeAc(codes[index % 2]), start_s, ebn0_db);
        (burst.carrier.offset_hz, burst.carrier.incoherent) = (120e3, incoherent);
        burst
    };
    (0..14).map(reply).collect()
}

fn capture(rate_hz: f64, bursts: Vec<Burst<Emission>>) -> Vec<Complex32> {
    let end_s = bursts.last().unwrap().end_s() + 200e-6;
    Channel::carrying(ChannelConfig::new(rate_hz), bursts.into_iter()).record(end_s)
}

fn config(rate_hz: f64, effort: Effort) -> DemodConfig {
    DemodConfig {
        mode_ac: true,
        effort,
        ..DemodConfig::new(rate_hz)
    }
}

fn replies(config: DemodConfig, samples: &[Complex32]) -> Vec<ModeAcReply> {
    let reply = |packet| match packet {
        Packet::ModeAc(reply) => Some(reply),
        _ => None,
    };
    packets(config, samples, 7001)
        .into_iter()
        .filter_map(reply)
        .collect()
}

#[test]
fn a_burst_is_heard_at_any_rate_and_timed_at_its_second_framing_pulse() {
    let codes = [0x7654 | SPI_BIT, 0x0620];
    for (rate_hz, effort, incoherent) in [
        (2e6, Effort::Normal, false),
        (RATE, Effort::Fast, true),
        (8e6, Effort::Normal, false),
    ] {
        let sent = burst_of(codes, 20.0, incoherent);
        let heard = replies(config(rate_hz, effort), &capture(rate_hz, sent.clone()));
        assert_eq!(heard.len(), sent.len(), "{rate_hz}");
        for (reply, burst) in heard.iter().zip(sent) {
            assert_eq!(Emission::ModeAc(reply.code), burst.frame);
            let f2_s = reply.clock.unwrap() as f64 / 12e6;
            assert!((f2_s - burst.start_s - 20.3e-6).abs() < 0.2e-6);
        }
    }
}

#[test]
fn a_weak_reply_needs_its_burst_and_a_strong_one_does_not() {
    let heard = |ebn0_db, count: usize| {
        let mut sent = burst_of([0x1234, 0x4720], ebn0_db, false);
        sent.truncate(count);
        replies(config(RATE, Effort::Normal), &capture(RATE, sent))
    };
    let weak = heard(12.0, 14);
    assert!(weak.len() >= 10, "{weak:?}");
    assert!(
        weak.iter()
            .all(|reply| [0x1234, 0x4720].contains(&reply.code))
    );
    assert_eq!((heard(12.0, 2).len(), heard(25.0, 2).len()), (0, 2));
}

#[test]
fn mode_s_frames_give_no_reply_and_lose_nothing() {
    let samples = crowd();
    for effort in EFFORTS {
        let heard = packets(config(RATE, effort), &samples, 1 << 16);
        let without = run(&mut demodulator(RATE, effort), &samples);
        let without: Vec<Packet> = without.into_iter().map(Packet::ModeS).collect();
        assert_eq!(heard, without, "{effort:?}");
    }
}

#[test]
fn replies_beneath_a_cancelled_frame_are_heard() {
    let sent = burst_of([0x1234, 0x4720], 16.0, false);
    let covered = sent.into_iter().enumerate().flat_map(|(index, reply)| {
        let cover = tuned(Burst::new(squitter(KLM), reply.start_s - 50e-6, 26.0), 40e3);
        (index == 6)
            .then(|| cover.into_any())
            .into_iter()
            .chain([reply])
    });
    let heard = replies(
        config(RATE, Effort::Normal),
        &capture(RATE, covered.collect()),
    );
    assert_eq!(heard.len(), 14);
}

#[test]
fn without_the_setting_there_are_none() {
    let samples = capture(RATE, burst_of([0x1234, 0x4720], 25.0, false));
    assert_eq!(replies(DemodConfig::new(RATE), &samples), []);
}

#[test]
fn a_dc_offset_hides_no_reply() {
    let mut samples = capture(RATE, burst_of([0x1234, 0x4720], 20.0, false));
    let peak = samples.iter().map(|s| s.norm()).fold(0.0, f32::max);
    samples.iter_mut().for_each(|sample| sample.re += peak);
    assert_eq!(replies(config(RATE, Effort::Normal), &samples).len(), 14);
}
