//! Frames and white Gaussian noise, as one endless stream of samples.
//!
//! Eb/N0 is the energy of one 0.5 us pulse over the noise density, ahead of the receiver's filter.
//! On UAT it is the energy of one bit.

use std::collections::VecDeque;
use std::iter::Peekable;

use num_complex::Complex32;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::Random;
use super::emission::{Emission, reply_pulses_s};
use super::fsk::FskModulator;
use super::modulator::{CHIP_S, Carrier, FrontEnd, Modulator};
use crate::modes::Frame;
use crate::uat;

/// Noise of 4 steps of an 8-bit converter, which is what a well-set RTL-SDR shows.
const DEFAULT_NOISE_DBFS: f64 = -30.0;

/// One frame as it reaches the antenna: of Mode S, or an [`Emission`] of any link.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Burst<F = Frame> {
    pub(crate) frame: F,
    /// From the first sample to the start of the preamble.
    pub(crate) start_s: f64,
    pub(crate) ebn0_db: f64,
    pub(crate) carrier: Carrier,
}

impl<F> Burst<F> {
    /// A burst whose carrier is steady and in the centre.
    pub(crate) fn new(frame: F, start_s: f64, ebn0_db: f64) -> Self {
        Self {
            frame,
            start_s,
            ebn0_db,
            carrier: Carrier::default(),
        }
    }

    /// The same burst with other content.
    #[cfg(test)]
    pub(super) fn carrying<G>(&self, frame: G) -> Burst<G> {
        Burst {
            frame,
            start_s: self.start_s,
            ebn0_db: self.ebn0_db,
            carrier: self.carrier,
        }
    }
}

#[cfg(test)]
impl Burst {
    pub(crate) fn into_any(self) -> Burst<Emission> {
        self.carrying(self.frame.into())
    }
}

impl<F: Clone + Into<Emission>> Burst<F> {
    /// From the first sample to the end of the last bit.
    pub(crate) fn end_s(&self) -> f64 {
        self.start_s + self.frame.clone().into().duration_s()
    }
}

/// The receiver that a [`Channel`] stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ChannelConfig {
    pub(crate) sample_rate_hz: f64,
    /// The mean power of a noise sample, which with Eb/N0 sets each burst's amplitude.
    pub(crate) noise_dbfs: f64,
    /// Leaves the noise out, and the bursts as they are.
    pub(crate) noiseless: bool,
    pub(crate) front_end: FrontEnd,
    pub(crate) seed: u64,
}

impl ChannelConfig {
    /// A radio whose noise is at -30 dBFS.
    pub(crate) fn new(sample_rate_hz: f64) -> Self {
        Self {
            sample_rate_hz,
            noise_dbfs: DEFAULT_NOISE_DBFS,
            noiseless: false,
            front_end: FrontEnd::default(),
            seed: 1,
        }
    }

    /// The power of a pulse at `ebn0_db`, ahead of the filter.
    pub(crate) fn pulse_dbfs(&self, ebn0_db: f64) -> f64 {
        self.noise_dbfs + ebn0_db - 10.0 * (CHIP_S * self.sample_rate_hz).log10()
    }

    fn amplitude(&self, ebn0_db: f64) -> f32 {
        10f64.powf(self.pulse_dbfs(ebn0_db) / 20.0) as f32
    }
}

/// A source of complex white Gaussian noise.
struct Noise {
    /// Of each of I and Q.
    deviation: Option<f32>,
    random: Random,
}

impl Noise {
    fn new(config: &ChannelConfig) -> Self {
        let power = 10f64.powf(config.noise_dbfs / 10.0);
        let mut random = Random::seed_from_u64(config.seed);
        // The same seed also makes the signal, which the noise must not resemble.
        random.jump();
        Self {
            deviation: (!config.noiseless).then_some((power / 2.0).sqrt() as f32),
            random,
        }
    }

    fn add_to(&mut self, samples: &mut [Complex32]) {
        let Some(deviation) = self.deviation else {
            return;
        };
        for sample in samples {
            sample.re += deviation * self.random.sample::<f32, _>(StandardNormal);
            sample.im += deviation * self.random.sample::<f32, _>(StandardNormal);
        }
    }
}

/// Makes the samples of a series of bursts. They do not depend on the sizes of the blocks asked for.
pub(crate) struct Channel {
    config: ChannelConfig,
    bursts: Peekable<Box<dyn Iterator<Item = Burst<Emission>> + Send>>,
    modulator: Modulator,
    /// Made when it is first needed, since its tables take a while.
    fsk: Option<FskModulator>,
    noise: Noise,
    /// The index of the next sample to be handed out.
    position: u64,
    /// The signal from `position` on: at most a block and one burst.
    pending: VecDeque<Complex32>,
}

impl Channel {
    /// As [`Self::carrying`], for Mode S frames alone.
    #[cfg(test)]
    pub(crate) fn new(
        config: ChannelConfig,
        bursts: impl IntoIterator<Item = Burst, IntoIter: Send + 'static>,
    ) -> Self {
        Self::carrying(config, bursts.into_iter().map(Burst::into_any))
    }

    /// `bursts` must be in order of their start. They may overlap, and need never end.
    pub(crate) fn carrying(
        config: ChannelConfig,
        bursts: impl Iterator<Item = Burst<Emission>> + Send + 'static,
    ) -> Self {
        let bursts: Box<dyn Iterator<Item = _> + Send> = Box::new(bursts);
        Self {
            config,
            bursts: bursts.peekable(),
            fsk: None,
            modulator: Modulator::new(config.sample_rate_hz, config.front_end),
            noise: Noise::new(&config),
            position: 0,
            pending: VecDeque::new(),
        }
    }

    /// Overwrites `block` with the next samples. Full scale is 1, and nothing is clipped.
    pub(crate) fn fill(&mut self, block: &mut [Complex32]) {
        let end = self.position + block.len() as u64;
        let horizon_s = (end as f64 + self.config.front_end.reach()) / self.config.sample_rate_hz;
        while let Some(burst) = self.bursts.next_if(|burst| burst.start_s < horizon_s) {
            self.add(&burst);
        }
        let (signal, silence) = block.split_at_mut(self.pending.len().min(block.len()));
        let ready = self.pending.drain(..signal.len());
        signal
            .iter_mut()
            .zip(ready)
            .for_each(|(to, from)| *to = from);
        silence.fill(Complex32::ZERO);
        self.noise.add_to(block);
        self.position = end;
    }

    /// The next `seconds` of samples.
    pub(crate) fn record(&mut self, seconds: f64) -> Vec<Complex32> {
        let count = (seconds * self.config.sample_rate_hz).round() as usize;
        let mut samples = vec![Complex32::ZERO; count];
        self.fill(&mut samples);
        samples
    }

    fn add(&mut self, burst: &Burst<Emission>) {
        let start = burst.start_s * self.config.sample_rate_hz;
        let first = (start - self.config.front_end.reach()).ceil() as u64;
        let (start, carrier) = (start - first as f64, burst.carrier);
        let (amplitude, rate_hz) = (
            self.config.amplitude(burst.ebn0_db),
            self.config.sample_rate_hz,
        );
        let modulator = &mut self.modulator;
        let samples = match &burst.frame {
            Emission::ModeS(frame) => {
                modulator.modulate((*frame).into(), start, amplitude, carrier)
            }
            Emission::Bits(word) => modulator.modulate(*word, start, amplitude, carrier),
            Emission::ModeAc(code) => modulator.modulate_pulses(
                (reply_pulses_s(*code), rate_hz),
                start,
                amplitude,
                carrier,
            ),
            Emission::Uat(payload) => {
                // The same energy is spread over a whole bit.
                let amplitude = amplitude * (CHIP_S * uat::BIT_RATE_HZ).sqrt() as f32;
                let fsk = self.fsk.get_or_insert_with(|| FskModulator::new(rate_hz));
                fsk.modulate(payload, start, amplitude, carrier)
            }
        };
        let past = self.position.saturating_sub(first) as usize;
        let samples = samples.get(past..).unwrap_or_default();
        let ahead = first.saturating_sub(self.position) as usize;
        let length = self.pending.len().max(ahead + samples.len());
        self.pending.resize(length, Complex32::ZERO);
        for (sum, sample) in self.pending.range_mut(ahead..).zip(samples) {
            *sum += sample;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn burst(start_s: f64) -> Burst {
        let frame = "8D4840D6202CC371C32CE0576098".parse().unwrap();
        Burst::new(frame, start_s, 12.0)
    }

    fn quiet(sample_rate_hz: f64) -> ChannelConfig {
        ChannelConfig {
            noiseless: true,
            ..ChannelConfig::new(sample_rate_hz)
        }
    }

    fn energy(samples: &[Complex32]) -> f64 {
        samples.iter().map(|s| f64::from(s.norm_sqr())).sum()
    }

    #[test]
    fn the_samples_do_not_depend_on_the_blocks() {
        let bursts = [0.0, 100.3e-6, 150e-6, 700e-6].map(burst);
        let channel = || Channel::new(ChannelConfig::new(2.4e6), bursts);
        let whole = channel().record(1e-3);
        for size in [1, 7, 289] {
            let (mut channel, mut samples) = (channel(), vec![Complex32::ZERO; whole.len()]);
            samples
                .chunks_mut(size)
                .for_each(|block| channel.fill(block));
            assert_eq!(samples, whole, "{size}");
        }
    }

    #[test]
    fn a_pulse_over_the_noise_density_is_the_stated_eb_n0() {
        for rate in [4e6, 20e6] {
            let square = ChannelConfig {
                front_end: FrontEnd::Integrating,
                ..quiet(rate)
            };
            let signal = Channel::new(square, [burst(9.5 / rate)]).record(200e-6);
            let noise = Channel::new(ChannelConfig::new(rate), []).record(200_000.0 / rate);
            let pulse_energy = energy(&signal) / rate / (4.0 + 112.0);
            let density = energy(&noise) / noise.len() as f64 / rate;
            let ebn0_db = 10.0 * (pulse_energy / density).log10();
            assert!((ebn0_db - 12.0).abs() < 0.05, "{ebn0_db} dB at {rate}");
        }
    }

    #[test]
    fn bursts_that_overlap_add_up() {
        let record = |starts: &[f64]| {
            let bursts: Vec<_> = starts.iter().copied().map(burst).collect();
            Channel::new(quiet(2.4e6), bursts).record(300e-6)
        };
        let (first, second) = (record(&[10e-6]), record(&[60.1e-6]));
        let sum: Vec<_> = first.iter().zip(&second).map(|(a, b)| a + b).collect();
        assert_eq!(record(&[10e-6, 60.1e-6]), sum);
    }
}
