//! The bit error rate of a receiver, measured on bursts of random bits.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};

use super::modulator::Word;
use super::{Burst, Carrier, Channel, ChannelConfig, Emission, FrontEnd, Random};
use crate::demod::probe::{Probe, ProbeReceiver};

const SAMPLE_RATE_HZ: f64 = 20e6;
/// The rate at which receivers are compared.
pub(crate) const TARGET_BER: f64 = 1e-3;
const BITS_PER_BURST: u32 = 112;
const MAX_DELAY_SAMPLES: usize = 100;
const MAX_OFFSET_HZ: f64 = 1e3;
/// 16 us of noise before the earliest burst and after the latest.
const MARGIN_SAMPLES: usize = 320;
/// One burst with bad timing makes dozens of errors, so a point needs many bursts as well.
const MIN_BURSTS: u64 = 1000;
/// Gives up on a point whose rate is under a hundredth of the target.
const MAX_BITS_PER_ERROR: u64 = 100_000;
/// Every curve goes this far, and then on until it is under the target.
const USUAL_TOP_DB: u8 = 10;
/// A receiver that has not reached the target by here never will.
const HIGHEST_DB: u8 = 20;

/// What a receiver is told, and what it has to find out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Receiver {
    /// Is told the timing and the phase.
    Ideal,
    /// Finds the timing, and compares magnitudes.
    Magnitude,
    /// Finds the timing, the frequency and the phase.
    Coherent,
}

/// The error rate of binary PPM with an ideal coherent receiver: 0.5 erfc(sqrt(Eb / 2 N0)).
pub(crate) fn theory(ebn0_db: f64) -> f64 {
    0.5 * libm::erfc((10f64.powf(ebn0_db / 10.0) / 2.0).sqrt())
}

/// One measured error rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Point {
    pub(crate) ebn0_db: f64,
    pub(crate) bits: u64,
    pub(crate) errors: u64,
}

impl Point {
    pub(crate) fn ber(&self) -> f64 {
        self.errors as f64 / self.bits as f64
    }
}

/// Measures the curve of one receiver, a point for each dB from 0, as it is iterated.
pub(crate) struct Sweep {
    receiver: Receiver,
    min_errors: u64,
    probe: Probe,
    random: Random,
    next_db: Option<u8>,
}

impl Sweep {
    pub(crate) fn new(receiver: Receiver, min_errors: u64, seed: u64) -> Self {
        Self {
            receiver,
            min_errors,
            probe: Probe::new(SAMPLE_RATE_HZ),
            random: Random::seed_from_u64(seed),
            next_db: Some(0),
        }
    }

    fn measure(&mut self, ebn0_db: f64) -> Point {
        let min_bits = MIN_BURSTS * u64::from(BITS_PER_BURST);
        let max_bits = self.min_errors.saturating_mul(MAX_BITS_PER_ERROR);
        let (mut bits, mut errors) = (0, 0);
        while bits < min_bits || errors < self.min_errors && bits < max_bits {
            errors += u64::from(self.errors_in_a_burst(ebn0_db));
            bits += u64::from(BITS_PER_BURST);
        }
        Point {
            ebn0_db,
            bits,
            errors,
        }
    }

    fn errors_in_a_burst(&mut self, ebn0_db: f64) -> u32 {
        let word = Word {
            has_preamble: true,
            bits: self.random.random(),
            length: BITS_PER_BURST,
        };
        let (delay_samples, carrier) = self.path();
        let burst = Burst {
            frame: Emission::Bits(word),
            // A sample is the mean of the period around it, so that period starts half a one early.
            start_s: (MARGIN_SAMPLES as f64 + delay_samples - 0.5) / SAMPLE_RATE_HZ,
            ebn0_db,
            carrier,
        };
        let config = ChannelConfig {
            front_end: FrontEnd::Integrating,
            seed: self.random.random(),
            ..ChannelConfig::new(SAMPLE_RATE_HZ)
        };
        let slack_s = (2 * MARGIN_SAMPLES + MAX_DELAY_SAMPLES) as f64 / SAMPLE_RATE_HZ;
        let samples =
            Channel::carrying(config, [burst].into_iter()).record(word.duration_s() + slack_s);
        // A burst that is missed counts as a guess, with half of its bits wrong.
        let heard = self.probe.bits(&samples, self.briefing()).unwrap_or(0);
        ((heard ^ word.bits) >> (u128::BITS - BITS_PER_BURST)).count_ones()
    }

    /// The next burst's delay in samples, and its carrier.
    fn path(&mut self) -> (f64, Carrier) {
        if self.receiver == Receiver::Ideal {
            return (0.0, Carrier::default());
        }
        let carrier = Carrier {
            offset_hz: self.random.random_range(-MAX_OFFSET_HZ..MAX_OFFSET_HZ),
            phase_rad: self.random.random_range(0.0..TAU),
            incoherent: false,
        };
        let delay = self.random.random_range(0.0..MAX_DELAY_SAMPLES as f64);
        (delay, carrier)
    }

    /// All that the demodulator is told of a burst.
    fn briefing(&self) -> ProbeReceiver {
        let (earliest_sample, latest_sample) = (MARGIN_SAMPLES, MARGIN_SAMPLES + MAX_DELAY_SAMPLES);
        match self.receiver {
            Receiver::Ideal => ProbeReceiver::Ideal {
                start_sample: earliest_sample,
            },
            Receiver::Magnitude => ProbeReceiver::Magnitude {
                earliest_sample,
                latest_sample,
            },
            Receiver::Coherent => ProbeReceiver::Coherent {
                earliest_sample,
                latest_sample,
            },
        }
    }
}

impl Iterator for Sweep {
    type Item = Point;

    fn next(&mut self) -> Option<Point> {
        let db = self.next_db?;
        let point = self.measure(f64::from(db));
        let goes_on = db < USUAL_TOP_DB || db < HIGHEST_DB && point.ber() > TARGET_BER;
        self.next_db = goes_on.then_some(db + 1);
        Some(point)
    }
}

/// How many dB more than the theory a curve needs to get under [`TARGET_BER`], if it does.
pub(crate) fn loss_db(curve: &[Point]) -> Option<f64> {
    let pair = curve.windows(2).rfind(|pair| pair[0].ber() > TARGET_BER)?;
    let (above, below) = (pair[0], pair[1]);
    if below.ber() > TARGET_BER || below.errors == 0 {
        return None;
    }
    let share = (TARGET_BER / above.ber()).ln() / (below.ber() / above.ber()).ln();
    Some(above.ebn0_db + share * (below.ebn0_db - above.ebn0_db) - theory_at_target_db())
}

fn theory_at_target_db() -> f64 {
    let (mut low, mut high) = (0.0, 20.0);
    while high - low > 1e-6 {
        let middle = f64::midpoint(low, high);
        *if theory(middle) > TARGET_BER {
            &mut low
        } else {
            &mut high
        } = middle;
    }
    low
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The theory, moved to the right.
    fn curve(loss_db: f64, top_db: u8) -> Vec<Point> {
        let point = |ebn0_db: f64| Point {
            ebn0_db,
            bits: 1_000_000_000,
            errors: (1e9 * theory(ebn0_db - loss_db)) as u64,
        };
        (0..=top_db).map(f64::from).map(point).collect()
    }

    #[test]
    fn the_theory_matches_tables_of_the_normal_distribution() {
        assert!((theory(0.0) - 0.158_655).abs() < 1e-6);
        assert!((theory_at_target_db() - 20.0 * 3.090_232f64.log10()).abs() < 1e-4);
    }

    #[test]
    fn the_loss_is_the_shift_of_the_curve() {
        for shift in [0.0, 0.7, 2.5] {
            assert!((loss_db(&curve(shift, 14)).unwrap() - shift).abs() < 0.03);
        }
        assert_eq!(loss_db(&curve(2.5, 10)), None);
    }
}
