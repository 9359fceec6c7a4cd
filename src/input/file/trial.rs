//! Finding a capture's sample rate by demodulating its loudest stretches at each usual rate.
//!
//! A rate that is out by 2 % slips by a bit within the shortest frame, so one frame that passes
//! its CRC settles the matter. The capture is read in rounds of growing length, and the cost of a
//! round's trials does not grow, so a long quiet start is cheap to pass over.

use std::io::{ErrorKind, Read};

use num_complex::Complex32;

use super::{sniff, tuning};
use crate::demod::{Band, DemodConfig, Demodulator};
use crate::input::BLOCK_SAMPLES;
use crate::input::iq::SampleFormat;
use crate::wire::Packet;

/// In MS/s, the commonest first.
const USUAL_RATES: [f64; 26] = [
    2.4, 2.0, 2.048, 2.56, 4.0, 6.0, 8.0, 10.0, 12.0, 20.0, 2.5, 3.0, 3.2, 2.88, 2.8, 2.16, 4.096,
    4.8, 5.0, 7.0, 8.192, 9.0, 12.5, 15.0, 16.0, 25.0,
];
/// Two samples for each bit of UAT.
const DUMP978_RATE: f64 = 2.083_334;
/// Each block repeats the end of the one before, so that a frame at 25 MS/s lies whole in one.
const OVERLAP_SAMPLES: usize = 3072;
/// Loudness is power summed over about the length of a frame.
const WINDOW_SAMPLES: usize = 256;
/// One sample in this many is enough to measure the DC offset.
const DC_STRIDE: usize = 7;
const FIRST_ROUND_BLOCKS: usize = 4;
/// How many of a round's blocks are demodulated.
const EXCERPTS: usize = 8;
/// How much louder a block must be to take another's place. Blocks of noise differ by less.
const LOUDER: f32 = 1.1;
/// With this many frames at one rate, the others need not be tried.
const CLEAR_FRAMES: usize = 2;
/// Enough for the statistics of the bytes to settle.
const STATISTICS_BYTES: usize = 16 << 10;

/// A carrier nearer to the centre than this may be a transponder's own error.
const OFF_CENTRE_HZ: f64 = 300e3;
/// Carriers differ by about this much, so a finer figure for the tuning would mean nothing.
const TUNING_STEP_HZ: f64 = 50e3;

/// How a capture's frames decode best.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Tuning {
    pub(super) rate_hz: f64,
    /// The frequency at the centre, if the channel lies clearly to one side.
    pub(super) centre_hz: Option<f64>,
    /// Fewer frames decode if that centre is ignored.
    pub(super) centre_matters: bool,
}

/// How far a search goes.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    pub(super) samples: usize,
    /// The most blocks that a loud one waits for its trial.
    pub(super) patience_blocks: usize,
}

impl Reach {
    /// 50 s at 2.4 MS/s.
    pub(super) const FILE: Self = Self {
        samples: 120_000_000,
        patience_blocks: usize::MAX,
    };
    /// A pipe may be live, so its first frame must not wait long: 0.1 s at 2.4 MS/s.
    pub(super) const PIPE: Self = Self {
        patience_blocks: 16,
        ..Self::FILE
    };
    /// For a format that the bytes speak against.
    pub(super) const GLANCE: Self = Self {
        samples: 2_000_000,
        ..Self::FILE
    };
}

/// What a search tries.
pub(super) struct Search {
    pub(super) band: Band,
    pub(super) rates: Vec<f64>,
}

impl Search {
    /// The usual rates, after the one that is `expected`.
    pub(super) fn usual(band: Band, expected: Option<f64>) -> Self {
        let own = (band == Band::Mhz978).then_some(DUMP978_RATE);
        let usual = own
            .into_iter()
            .chain(USUAL_RATES)
            .map(|rate| (rate * 1e6).round());
        let others = usual.filter(|&rate| Some(rate) != expected);
        let rates = expected.into_iter().chain(others).collect();
        Self { band, rates }
    }
}

/// The format that the first bytes that are not all alike suggest, and why.
pub(super) fn guess_format(reader: impl Read) -> Option<(SampleFormat, &'static str)> {
    let mut reader = reader.take(Reach::FILE.samples as u64);
    let mut bytes = Vec::new();
    loop {
        let stop = fill(&mut reader, &mut bytes, STATISTICS_BYTES);
        match (sniff::sample_format(&bytes), stop) {
            (None, Stop::Full) => bytes.clear(),
            (None, Stop::Waiting) => {}
            (guess, _) => return guess,
        }
    }
}

/// The first rate at which the capture holds frames.
pub(super) fn find_rate(
    mut reader: impl Read,
    format: SampleFormat,
    search: &Search,
    reach: Reach,
) -> Option<Tuning> {
    let (mut bytes, mut block) = (Vec::new(), Vec::new());
    let mut round = Round::default();
    let mut round_blocks = FIRST_ROUND_BLOCKS;
    let mut samples = 0;
    loop {
        let stop = fill(&mut reader, &mut bytes, BLOCK_SAMPLES * format.bytes());
        let fresh = bytes.len() / format.bytes();
        if fresh > 0 {
            block.drain(..block.len().saturating_sub(OVERLAP_SAMPLES));
            format.decode(&bytes, &mut block);
            bytes.drain(..fresh * format.bytes());
            round.offer(&block);
            samples += fresh;
        }
        let is_last = stop == Stop::End || samples >= reach.samples;
        let is_over = round.blocks >= round_blocks;
        let is_due = stop == Stop::Waiting || round.blocks.is_multiple_of(reach.patience_blocks);
        if is_last || is_over || is_due {
            let found = best_tuning(&round.take_untried(), search);
            if found.is_some() || is_last {
                return found;
            }
        }
        if is_over {
            (round, round_blocks) = (Round::default(), 2 * round_blocks);
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Stop {
    Full,
    /// A pipe has run dry for now.
    Waiting,
    /// Also after an error, which the real reading will meet and report.
    End,
}

fn fill(reader: &mut impl Read, bytes: &mut Vec<u8>, length: usize) -> Stop {
    match reader
        .take((length - bytes.len()) as u64)
        .read_to_end(bytes)
    {
        Ok(_) if bytes.len() == length => Stop::Full,
        Err(error) if error.kind() == ErrorKind::WouldBlock => Stop::Waiting,
        _ => Stop::End,
    }
}

/// The loudest blocks of a stretch of the capture.
#[derive(Default)]
struct Round {
    blocks: usize,
    /// Each with its loudness, in the order of the capture. One that was tried has no samples.
    excerpts: Vec<(f32, Option<Vec<Complex32>>)>,
}

impl Round {
    fn offer(&mut self, block: &[Complex32]) {
        self.blocks += 1;
        // A DC offset would make all blocks equally loud.
        let valid = || {
            block
                .iter()
                .step_by(DC_STRIDE)
                .filter(|sample| sample.is_finite())
        };
        let dc = valid().sum::<Complex32>() / valid().count().max(1) as f32;
        let windows = block.chunks(WINDOW_SAMPLES);
        let loudness = windows.map(|window| energy(window, dc)).fold(0.0, f32::max);
        if self.excerpts.len() == EXCERPTS {
            let levels = self.excerpts.iter().map(|&(level, _)| level).enumerate();
            match levels.min_by(|a, b| a.1.total_cmp(&b.1)) {
                Some((faintest, level)) if LOUDER * level < loudness => {
                    self.excerpts.remove(faintest)
                }
                _ => return,
            };
        }
        let centred = block.iter().map(|sample| sample - dc).collect();
        self.excerpts.push((loudness, Some(centred)));
    }

    fn take_untried(&mut self) -> Vec<Complex32> {
        let untried = self
            .excerpts
            .iter_mut()
            .filter_map(|(_, block)| block.take());
        let mut samples: Vec<_> = untried.flatten().collect();
        // The scale of floating-point samples is not settled yet.
        let loudest = self
            .excerpts
            .iter()
            .map(|&(level, _)| level)
            .fold(0.0, f32::max);
        if loudest.is_normal() {
            let gain = loudest.sqrt().recip();
            samples.iter_mut().for_each(|sample| *sample *= gain);
        }
        samples
    }
}

fn best_tuning(samples: &[Complex32], search: &Search) -> Option<Tuning> {
    let band_hz = search.band.frequency_hz();
    let offset = tuning::carrier_offset(samples).unwrap_or(0.0);
    let (mut best, mut most) = (None, 0);
    for &rate_hz in search.rates.iter().filter(|_| !samples.is_empty()) {
        let offset_hz = (offset * rate_hz / TUNING_STEP_HZ).round() * TUNING_STEP_HZ;
        let centre_hz = band_hz - offset_hz;
        let centred = frames_at(samples, rate_hz, band_hz);
        let shifted = match offset_hz.abs() >= OFF_CENTRE_HZ {
            true => frames_at(samples, rate_hz, centre_hz),
            false => 0,
        };
        if centred.max(shifted) > most {
            most = centred.max(shifted);
            best = Some(Tuning {
                rate_hz,
                centre_hz: (shifted >= centred).then_some(centre_hz),
                centre_matters: shifted > centred,
            });
        }
        if most >= CLEAR_FRAMES {
            break;
        }
    }
    best
}

/// Counts the frames whose parity stands on its own.
fn frames_at(samples: &[Complex32], rate_hz: f64, centre_hz: f64) -> usize {
    let mut config = DemodConfig::new(rate_hz);
    (config.band, config.centre_frequency_hz) = (Band::nearest(centre_hz), centre_hz);
    let Ok(mut demodulator) = Demodulator::new(config) else {
        return 0;
    };
    let mut frames = Vec::new();
    demodulator.push_packets(samples, &mut frames);
    demodulator.skip_packets(0, &mut frames);
    let is_proof = |packet: &&Packet| match packet {
        Packet::ModeS(reception) => matches!(reception.frame.df(), 11 | 17 | 18),
        Packet::Uat(_) => true,
        Packet::ModeAc(_) => false,
    };
    frames.iter().filter(is_proof).count()
}

/// Summed in independent lanes, which lets the loop vectorise.
fn energy(window: &[Complex32], dc: Complex32) -> f32 {
    let mut lanes = [Complex32::ZERO; 8];
    for group in window.as_chunks::<8>().0 {
        for (lane, sample) in lanes.iter_mut().zip(group) {
            let sample = sample - dc;
            *lane += Complex32::new(sample.re * sample.re, sample.im * sample.im);
        }
    }
    lanes.iter().map(|lane| lane.re + lane.im).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modes::Frame;
    use crate::sim::{Burst, Channel, ChannelConfig};

    fn rate_found(rate_hz: f64, frame_starts_s: &[f64], seconds: f64) -> Option<f64> {
        let frame = Frame::from_word(0x8D4840D6202CC371C32CE0576098 << 16);
        let burst = |&start_s: &f64| Burst::new(frame, start_s, 24.0);
        let bursts: Vec<_> = frame_starts_s.iter().map(burst).collect();
        let samples = Channel::new(ChannelConfig::new(rate_hz), bursts).record(seconds);
        let mut bytes = Vec::new();
        SampleFormat::Cu8.encode(&samples, &mut bytes);
        find_rate(
            &bytes[..],
            SampleFormat::Cu8,
            &Search::usual(Band::Mhz1090, None),
            Reach::FILE,
        )
        .map(|tuning| tuning.rate_hz)
    }

    #[test]
    fn every_usual_rate_is_told_from_its_neighbours() {
        let starts = [0.5e-3, 1.0001e-3, 1.5002e-3, 2.0003e-3, 2.5004e-3];
        for rate in Search::usual(Band::Mhz1090, None).rates {
            assert_eq!(rate_found(rate, &starts, 3e-3), Some(rate));
        }
    }

    #[test]
    fn one_frame_after_a_quiet_start_is_enough_even_across_a_block_edge() {
        let edge_s = (100 * BLOCK_SAMPLES) as f64 / 4e6;
        assert_eq!(rate_found(4e6, &[edge_s - 60e-6], 0.5), Some(4e6));
    }

    #[test]
    fn noise_has_no_rate() {
        assert_eq!(rate_found(2.4e6, &[], 0.05), None);
    }
}
