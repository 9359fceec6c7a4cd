//! Edges, blocks, threads, gaps and bad samples.

use super::*;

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
