//! Random bits in PPM, with no preamble and no pause, and the spectrum that they should have.

use std::f64::consts::{PI, TAU};

use rand::{RngExt, SeedableRng};

use super::modulator::{CHIP_S, Word, sinc};
use super::{Burst, Carrier, Channel, ChannelConfig, Emission, Random, Window};

/// The square of the signal's mean, for pulses of height 1.
const CARRIER_POWER: f64 = 0.25;

/// A channel that carries random bits for ever, from `start_s` on.
pub(crate) fn random_bits(
    config: ChannelConfig,
    ebn0_db: f64,
    start_s: f64,
    offset_hz: f64,
) -> Channel {
    let mut random = Random::seed_from_u64(config.seed);
    let bursts = (0u64..).map(move |index| {
        let word = Word {
            has_preamble: false,
            bits: random.random(),
            length: u128::BITS,
        };
        let elapsed_s = index as f64 * word.duration_s();
        Burst {
            frame: Emission::Bits(word),
            start_s: start_s + elapsed_s,
            ebn0_db,
            carrier: Carrier {
                offset_hz,
                phase_rad: TAU * (offset_hz * elapsed_s).fract(),
                incoherent: false,
            },
        }
    });
    Channel::carrying(config, bursts)
}

/// The analytic density at each bin of a Welch `estimate`, scaled to the same total power. The
/// carrier is a line, so it shows as `window` spreads it.
pub(crate) fn theory(estimate: &[(f64, f64)], window: Window) -> Vec<f64> {
    let [(first_hz, _), (second_hz, _), ..] = estimate else {
        return Vec::new();
    };
    let bin_hz = second_hz - first_hz;
    let density = |offset_hz: f64| {
        let bins_away = (offset_hz / bin_hz).abs().round() as usize;
        CARRIER_POWER * window.share_of_line(bins_away) / bin_hz + continuous_density(offset_hz)
    };
    let measured: f64 = estimate.iter().map(|&(_, density)| density).sum();
    let unscaled: f64 = estimate.iter().map(|&(hz, _)| density(hz)).sum();
    let scale = measured / unscaled;
    estimate
        .iter()
        .map(|&(hz, _)| scale * density(hz))
        .collect()
}

/// (T/4) sinc^2(fT/2) sin^2(pi fT/2), T being a bit: what is left is a biphase code of height 1/2.
fn continuous_density(offset_hz: f64) -> f64 {
    let cycles = offset_hz * CHIP_S;
    CHIP_S / 2.0 * (sinc(cycles) * (PI * cycles).sin()).powi(2)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sim::{FrontEnd, Welch};

    #[test]
    fn the_analytic_spectrum_holds_the_power_of_a_signal_that_is_on_half_the_time() {
        let continuous: f64 = (-100_000..100_000)
            .map(|step| 1e4 * continuous_density(1e4 * f64::from(step)))
            .sum();
        assert!((CARRIER_POWER + continuous - 0.5).abs() < 1e-3);
    }

    #[test]
    fn an_offset_carrier_keeps_its_phase_from_word_to_word() {
        let config = ChannelConfig {
            noiseless: true,
            front_end: FrontEnd::Sharp,
            ..ChannelConfig::new(20e6)
        };
        let mut welch = Welch::new(20_000, Window::Rectangular);
        welch.push(&random_bits(config, 30.0, 0.0, 103e3).record(2e-3));
        let density = welch.density(20e6);
        let total: f64 = density.iter().map(|&(_, density)| density).sum();
        let (_, line) = density.iter().find(|&&(hz, _)| hz == 103e3).unwrap();
        assert!((line / total - 0.5).abs() < 0.02, "{}", line / total);
    }
}
