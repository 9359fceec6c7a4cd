//! The rates, radios and transponders that must be heard.

use super::*;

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
