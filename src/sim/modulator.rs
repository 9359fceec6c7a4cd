//! Pulse position modulation at any sample rate (Annex 10 volume IV, 3.1.2.2.5).
//!
//! A pulse is the difference of two step responses of the receiver's filter, so its edges may fall
//! anywhere between samples. Sample `n` is the filter's output at `n / rate` seconds.

use std::f64::consts::{PI, TAU};
use std::iter;

use num_complex::{Complex32, Complex64};
use rand::{RngExt, SeedableRng};

use super::Random;
use crate::modes::Frame;

/// The width of one pulse, which is half a bit.
pub(super) const CHIP_S: f64 = 0.5e-6;
/// The 8 us preamble, with its first chip in the top bit.
const PREAMBLE: u16 = 0b1010_0001_0100_0000;
/// Entries a sample in the step response: interpolating between them errs by less than -70 dB.
const STEPS_PER_SAMPLE: usize = 32;
/// The low-pass filter's half length, in samples: enough to be flat up to a third of the rate.
const LOW_PASS_REACH: f64 = 4.0;
/// The sharp filter's: flat up to 0.47 of the rate.
const SHARP_REACH: f64 = 24.0;

/// What the receiver does to the signal before it takes a sample.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum FrontEnd {
    /// A linear-phase low-pass filter that cuts off at half the sample rate, as a radio has.
    #[default]
    LowPass,
    /// The same with a far steeper edge, which leaves the spectrum as it is on the air.
    Sharp,
    /// The mean over one sample period, which keeps the textbook's square pulses. Their edges are
    /// sharp when they fall half-way between two samples.
    Integrating,
}

impl FrontEnd {
    /// How many samples the filter spreads an edge over, to either side.
    pub(super) fn reach(self) -> f64 {
        match self {
            Self::LowPass => LOW_PASS_REACH,
            Self::Sharp => SHARP_REACH,
            Self::Integrating => 0.5,
        }
    }

    /// The impulse response, `at` samples from its middle, within its reach.
    fn impulse(self, at: f64) -> f64 {
        match self {
            Self::LowPass | Self::Sharp => sinc(at) * sinc(at / self.reach()),
            Self::Integrating => 1.0,
        }
    }
}

/// sin(pi x) / (pi x).
pub(super) fn sinc(x: f64) -> f64 {
    if x == 0.0 {
        1.0
    } else {
        (PI * x).sin() / (PI * x)
    }
}

/// A transmitter's carrier, as the receiver sees it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Carrier {
    /// From the centre of the capture.
    pub(crate) offset_hz: f64,
    /// At the start of the first chip.
    pub(crate) phase_rad: f64,
    /// The oscillator restarts on every pulse, as in older transponders.
    pub(crate) incoherent: bool,
}

/// Bits to be sent in one go.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Word {
    pub(super) has_preamble: bool,
    /// The first to be sent is at the top.
    pub(super) bits: u128,
    pub(super) length: u32,
}

impl Word {
    pub(super) fn duration_s(self) -> f64 {
        f64::from(self.preamble_chips() + 2 * self.length) * CHIP_S
    }

    fn preamble_chips(self) -> u32 {
        if self.has_preamble { u16::BITS } else { 0 }
    }

    /// True where there is a pulse: in the first half of a one, and in the second half of a zero.
    fn chips(self) -> impl Iterator<Item = bool> {
        let preamble = (0..self.preamble_chips()).map(|chip| PREAMBLE << chip >> 15 == 1);
        let bits = (0..self.length).map(move |bit| self.bits << bit >> 127 == 1);
        preamble.chain(bits.flat_map(|bit| [bit, !bit]))
    }

    /// When each pulse rises and falls, in chips. Two that touch are one.
    fn pulses(self) -> impl Iterator<Item = (f64, f64)> {
        let mut rise = None;
        let chips = self.chips().chain(iter::once(false)).enumerate();
        chips.filter_map(move |(index, high)| match high {
            true => {
                rise.get_or_insert(index as f64);
                None
            }
            false => Some((rise.take()?, index as f64)),
        })
    }
}

impl From<Frame> for Word {
    fn from(frame: Frame) -> Self {
        Self {
            has_preamble: true,
            bits: frame.word(),
            length: 8 * frame.bytes().len() as u32,
        }
    }
}

/// Turns bits into samples.
pub(super) struct Modulator {
    sample_rate_hz: f64,
    reach: f64,
    /// The filter's impulse response in the middle of each step, summing to 1.
    impulse: Vec<f64>,
    /// Its response to the carrier being switched on.
    step: Vec<Complex32>,
    envelope: Vec<Complex32>,
}

impl Modulator {
    pub(super) fn new(sample_rate_hz: f64, front_end: FrontEnd) -> Self {
        let reach = front_end.reach();
        let steps = (2.0 * reach) as usize * STEPS_PER_SAMPLE;
        let mut impulse: Vec<f64> = (0..steps)
            .map(|step| front_end.impulse((step as f64 + 0.5) / STEPS_PER_SAMPLE as f64 - reach))
            .collect();
        let sum: f64 = impulse.iter().sum();
        impulse.iter_mut().for_each(|tap| *tap /= sum);
        Self {
            sample_rate_hz,
            reach,
            impulse,
            step: Vec::new(),
            envelope: Vec::new(),
        }
    }

    /// The samples of `word`, which begins at sample `start`, which may be fractional. They
    /// run from sample 0 until the last pulse has died away.
    pub(super) fn modulate(
        &mut self,
        word: Word,
        start: f64,
        amplitude: f32,
        carrier: Carrier,
    ) -> &[Complex32] {
        let per_chip = CHIP_S * self.sample_rate_hz;
        self.modulate_pulses((word.pulses(), per_chip), start, amplitude, carrier)
    }

    /// As [`Self::modulate`], for any pulses: when each rises and falls, in order, and how many
    /// samples one unit of those times lasts.
    pub(super) fn modulate_pulses(
        &mut self,
        (pulses, unit): (impl IntoIterator<Item = (f64, f64)>, f64),
        start: f64,
        amplitude: f32,
        carrier: Carrier,
    ) -> &[Complex32] {
        let turn = TAU * carrier.offset_hz / self.sample_rate_hz;
        self.tune(turn);
        self.envelope.clear();
        let mut restarts = Random::seed_from_u64(start.to_bits() ^ carrier.phase_rad.to_bits());
        for (rise, fall) in pulses {
            let gain = if carrier.incoherent {
                Complex32::from_polar(amplitude, restarts.random_range(0.0..TAU) as f32)
            } else {
                amplitude.into()
            };
            self.add_pulse(start + rise * unit, start + fall * unit, gain);
        }
        let phasors = phasors(carrier.phase_rad - turn * start, turn);
        for (sample, phasor) in self.envelope.iter_mut().zip(phasors) {
            *sample *= narrow(phasor);
        }
        &self.envelope
    }

    /// The filter acts on the offset carrier, which is to shift the filter the other way.
    fn tune(&mut self, radians_per_sample: f64) {
        let turn = -radians_per_sample / STEPS_PER_SAMPLE as f64;
        let phasors = phasors(radians_per_sample * self.reach + turn / 2.0, turn);
        let mut sum = Complex64::ZERO;
        self.step.clear();
        self.step.push(Complex32::ZERO);
        for (tap, phasor) in self.impulse.iter().zip(phasors) {
            sum += tap * phasor;
            self.step.push(narrow(sum));
        }
    }

    fn add_pulse(&mut self, rise: f64, fall: f64, gain: Complex32) {
        let end = (fall + self.reach).ceil() as usize;
        self.envelope.resize(end, Complex32::ZERO);
        for index in (rise - self.reach).ceil() as usize..end {
            let at = index as f64;
            let pulse = self.step_at(at - rise) - self.step_at(at - fall);
            self.envelope[index] += gain * pulse;
        }
    }

    fn step_at(&self, samples_after_edge: f64) -> Complex32 {
        let last = self.impulse.len();
        let place = (samples_after_edge + self.reach) * STEPS_PER_SAMPLE as f64;
        let place = place.clamp(0.0, last as f64);
        let index = (place as usize).min(last - 1);
        let part = (place - index as f64) as f32;
        self.step[index] * (1.0 - part) + self.step[index + 1] * part
    }
}

fn phasors(first_rad: f64, turn_rad: f64) -> impl Iterator<Item = Complex64> {
    let turn = Complex64::cis(turn_rad);
    iter::successors(Some(Complex64::cis(first_rad)), move |phasor| {
        Some(phasor * turn)
    })
}

fn narrow(value: Complex64) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}

#[cfg(test)]
mod tests {
    use super::*;

    const WORD: Word = Word {
        has_preamble: true,
        bits: 0b10010 << 123,
        length: 5,
    };

    fn modulate(rate: f64, front_end: FrontEnd, start: f64, carrier: Carrier) -> Vec<Complex32> {
        Modulator::new(rate, front_end)
            .modulate(WORD, start, 1.0, carrier)
            .to_vec()
    }

    #[test]
    fn pulses_lie_where_the_standard_puts_them() {
        let samples = modulate(2e6, FrontEnd::Integrating, -0.5, Carrier::default());
        let chips: String = samples.iter().map(|s| format!("{:.0}", s.re)).collect();
        assert_eq!(chips, concat!("1010000101000000", "1001011001"));
    }

    #[test]
    fn a_delay_may_be_a_fraction_of_a_sample() {
        let middle = |start: f64| {
            let samples = modulate(2.4e6, FrontEnd::LowPass, start, Carrier::default());
            let moment: f32 = (0u16..)
                .zip(&samples)
                .map(|(n, s)| f32::from(n) * s.re)
                .sum();
            moment / samples.iter().map(|s| s.re).sum::<f32>()
        };
        assert!((middle(10.3) - middle(10.0) - 0.3).abs() < 0.03);
    }

    #[test]
    fn the_carrier_turns_at_its_offset_from_its_phase() {
        let carrier = Carrier {
            offset_hz: 50e3,
            phase_rad: 0.5,
            incoherent: false,
        };
        let samples = modulate(20e6, FrontEnd::Integrating, 0.0, carrier);
        for index in [5, 25, 75, 95] {
            let phase = 0.5 + TAU * 50e3 * index as f64 / 20e6;
            assert!((samples[index] - narrow(Complex64::cis(phase))).norm() < 1e-3);
        }
    }
}
