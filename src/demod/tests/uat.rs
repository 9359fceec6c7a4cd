//! UAT at each rate, with the radio's errors.

use super::*;
use crate::demod::Band;
use crate::sim::Emission;
use crate::uat::BIT_RATE_HZ;

/// Basic, long and ground frames in turn, 4.7 ms apart, so that some straddle two segments.
fn frames(count: usize, ebn0_db: f64, offset_hz: f64) -> Vec<Burst<Emission>> {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(3);
    let frame = |index: usize| {
        let (first, length) = [(0, 18), (8, 34), (53, 432)][index % 3];
        let mut payload: Vec<u8> = (0..length).map(|_| random.random()).collect();
        payload[0] = first;
        let mut burst = Burst::new(
            Emission::Uat(payload),
            3.8e-3 + index as f64 * 4.7003e-3,
            ebn0_db,
        );
        burst.carrier.offset_hz = offset_hz;
        burst
    };
    (0..count).map(frame).collect()
}

fn capture(rate_hz: f64, bursts: &[Burst<Emission>]) -> Vec<Complex32> {
    let end_s = bursts.last().unwrap().end_s() + 10e-6;
    let sent: Vec<_> = bursts.into();
    Channel::carrying(ChannelConfig::new(rate_hz), sent.into_iter()).record(end_s)
}

fn config(rate_hz: f64) -> DemodConfig {
    DemodConfig {
        band: Band::Mhz978,
        centre_frequency_hz: 978e6,
        ..DemodConfig::new(rate_hz)
    }
}

fn payloads(heard: &[Packet]) -> Vec<Emission> {
    let payload = |packet: &Packet| match packet {
        Packet::Uat(reception) => Emission::Uat(reception.payload.clone()),
        other => panic!("{other:?}"),
    };
    heard.iter().map(payload).collect()
}

fn sent(bursts: &[Burst<Emission>]) -> Vec<Emission> {
    bursts.iter().map(|burst| burst.frame.clone()).collect()
}

#[test]
fn every_layout_is_heard_on_time_at_any_rate_and_in_any_blocks() {
    let bursts = frames(13, 12.0, 30e3);
    for rate_hz in [2.0 * BIT_RATE_HZ, 2.4e6, 6e6] {
        let samples = capture(rate_hz, &bursts);
        let heard = packets(config(rate_hz), &samples, samples.len());
        assert_eq!(payloads(&heard), sent(&bursts), "{rate_hz}");
        assert_eq!(packets(config(rate_hz), &samples, 1001), heard);
        for (packet, burst) in heard.iter().zip(&bursts) {
            assert!((packet.time().unix_seconds() - burst.start_s).abs() < 0.2e-6);
            assert!((packet.signal().frequency_offset_hz.unwrap() - 30e3).abs() < 7e3);
        }
    }
}

#[test]
fn nearly_all_are_heard_at_six_decibels() {
    let bursts = frames(45, 6.0, -15e3);
    let heard = payloads(&packets(config(RATE), &capture(RATE, &bursts), 1 << 16));
    assert!(heard.len() >= 43, "{}", heard.len());
    assert!(heard.iter().all(|payload| sent(&bursts).contains(payload)));
}

#[test]
fn a_crystal_that_is_100_ppm_off_and_a_dc_offset_lose_nothing() {
    for error in [-100e-6, 100e-6] {
        let bursts = frames(9, 10.0, -978e6 * error);
        let mut samples = capture(RATE * (1.0 + error), &bursts);
        samples
            .iter_mut()
            .for_each(|sample| *sample += Complex32::new(0.05, -0.03));
        assert_eq!(
            payloads(&packets(config(RATE), &samples, 1 << 16)),
            sent(&bursts)
        );
    }
}

#[test]
fn the_channel_may_lie_away_from_the_centre() {
    let bursts = frames(3, 12.0, -1.5e6);
    let tuned = |centre_frequency_hz| DemodConfig {
        centre_frequency_hz,
        ..config(6e6)
    };
    let heard = packets(tuned(979.5e6), &capture(6e6, &bursts), 1 << 16);
    assert_eq!(payloads(&heard), sent(&bursts));
    let error = Demodulator::new(tuned(1090e6)).err().unwrap();
    assert!(error.to_string().contains("do not hold 978 MHz"));
}

#[test]
fn silence_and_invalid_samples_give_nothing() {
    for value in [0.0, 1.0, f32::NAN, 1e7] {
        let samples = vec![Complex32::new(value, value); 30_000];
        assert_eq!(packets(config(RATE), &samples, 1 << 16), []);
    }
}
