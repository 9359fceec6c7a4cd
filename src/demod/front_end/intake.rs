//! Holds the samples that are waiting to be decoded: cleaned, and with 1090 MHz at their centre.

use std::f64::consts::TAU;
use std::ops::Range;

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;
use num_complex::{Complex32, Complex64};

use crate::demod::lanes::{LANES, Words, load};
use crate::demod::stats::DemodStats;

/// The top step of an 8-bit converter, signed or not.
const CLIPPED: f32 = 0.99;
/// No radio gives more than this, and the fourth power of more would overflow.
const ABSURD: f32 = 1e8;
/// The mixer's phase is taken afresh after this many samples.
const MIXER_RUN: u64 = 1024;
/// Samples are taken in runs that stay in the fastest cache while they are checked.
const CHECKED_RUN: usize = 1024;
/// How fast the DC estimate follows each run.
const DC_GAIN: f32 = 1.0 / 16.0;

pub(crate) struct Intake {
    samples: Vec<Complex32>,
    /// The stream's index of `samples[0]`. It is negative while zeros pad the start.
    first: i64,
    mixer: Option<Mixer>,
    /// The runs, by the stream's indices, in which a sample was clipped.
    clipped: Vec<Range<i64>>,
}

impl Intake {
    /// `offset_turns` is how far 1090 MHz turns from one sample to the next.
    pub(crate) fn new(offset_turns: f64) -> Self {
        Self {
            samples: Vec::new(),
            first: 0,
            clipped: Vec::new(),
            mixer: (offset_turns != 0.0).then(|| Mixer::new(offset_turns)),
        }
    }

    pub(crate) fn samples(&self) -> &[Complex32] {
        &self.samples
    }

    /// The samples from the stream's index `first` on, to be changed in place.
    pub(crate) fn samples_from(&mut self, first: i64) -> &mut [Complex32] {
        &mut self.samples[(first - self.first) as usize..]
    }

    pub(crate) fn first(&self) -> i64 {
        self.first
    }

    /// The stream's index of the next sample.
    pub(crate) fn end(&self) -> i64 {
        self.first + self.samples.len() as i64
    }

    /// Drops all samples, and goes on from index `first`.
    pub(crate) fn restart(&mut self, first: i64) {
        self.samples.clear();
        self.clipped.clear();
        self.first = first;
    }

    pub(crate) fn pad_to(&mut self, end: i64) {
        self.samples
            .resize((end - self.first) as usize, Complex32::ZERO);
    }

    pub(crate) fn drop_before(&mut self, first: i64) {
        self.samples.drain(..(first - self.first) as usize);
        self.first = first;
    }

    pub(crate) fn append(&mut self, level: Level, samples: &[Complex32], stats: &mut DemodStats) {
        stats.samples += samples.len() as u64;
        for run in samples.chunks(CHECKED_RUN) {
            let (index, old_length) = (self.end(), self.samples.len());
            self.samples.extend_from_slice(run);
            let (added, clipped_before) = (&mut self.samples[old_length..], stats.clipped_samples);
            dispatch!(level, simd => clean(simd, added, stats));
            match &mut self.mixer {
                // Once they are turned, clipped samples cannot be told from others.
                Some(mixer) => mixer.mix(added, index as u64),
                None if stats.clipped_samples > clipped_before => {
                    self.clipped.push(index..self.end())
                }
                None => {}
            }
        }
    }

    /// The runs that have been appended since the last call, and hold clipped samples.
    pub(crate) fn take_clipped(&mut self) -> Vec<Range<i64>> {
        std::mem::take(&mut self.clipped)
    }
}

/// Counts clipped samples, and turns invalid ones into silence.
#[simd]
fn clean<S: Simd>(simd: S, samples: &mut [Complex32], stats: &mut DemodStats) {
    // One pass with no branches serves nearly always. As integers, NaN and infinity are largest.
    let (vectors, rest) = samples.as_chunks_mut::<LANES>();
    let mut largest = Words::splat(simd, 0);
    for vector in &*vectors {
        let floats: &[f32] = bytemuck::cast_slice(vector);
        let (early, late) = (load(simd, floats, 0), load(simd, floats, LANES));
        largest = largest.max(early.abs().to_bits().max(late.abs().to_bits()));
    }
    let unchecked = match largest.reduce_max() {
        bits if bits < CLIPPED.to_bits() => rest,
        bits if bits < ABSURD.to_bits() => {
            for vector in &*vectors {
                let floats: &[f32] = bytemuck::cast_slice(vector);
                let (re, im) = load(simd, floats, 0).deinterleave(load(simd, floats, LANES));
                let clipped = re.abs().simd_ge(CLIPPED) | im.abs().simd_ge(CLIPPED);
                stats.clipped_samples += u64::from(clipped.to_bitmask().count_ones());
            }
            rest
        }
        _ => samples,
    };
    for sample in unchecked {
        let (re, im) = (sample.re.abs(), sample.im.abs());
        if re < ABSURD && im < ABSURD {
            stats.clipped_samples += u64::from(re.max(im) >= CLIPPED);
        } else {
            *sample = Complex32::ZERO;
            stats.invalid_samples += 1;
        }
    }
}

/// Moves 1090 MHz to the centre. It takes out the radio's DC first, which would become a tone.
struct Mixer {
    offset_turns: f64,
    /// The turn from the start of a run to each of its samples.
    phasors: Vec<Complex32>,
    dc: Complex32,
    run_sum: Complex32,
    runs: f32,
}

impl Mixer {
    fn new(offset_turns: f64) -> Self {
        Self {
            offset_turns,
            phasors: (0..MIXER_RUN)
                .map(|index| phasor(offset_turns, index))
                .collect(),
            dc: Complex32::ZERO,
            run_sum: Complex32::ZERO,
            runs: 0.0,
        }
    }

    /// Runs are counted from the stream's start, so the result does not depend on block sizes.
    fn mix(&mut self, mut samples: &mut [Complex32], mut index: u64) {
        while !samples.is_empty() {
            let within = index % MIXER_RUN;
            let (run, rest) =
                samples.split_at_mut(samples.len().min((MIXER_RUN - within) as usize));
            self.run_sum = run.iter().fold(self.run_sum, |sum, sample| sum + sample);
            let start = phasor(self.offset_turns, index - within);
            for (sample, turn) in run.iter_mut().zip(&self.phasors[within as usize..]) {
                *sample = (*sample - self.dc) * (start * turn);
            }
            index += run.len() as u64;
            if index.is_multiple_of(MIXER_RUN) {
                self.runs += 1.0;
                let mean = std::mem::take(&mut self.run_sum) / MIXER_RUN as f32;
                self.dc += (mean - self.dc) * DC_GAIN.max(1.0 / self.runs);
            }
            samples = rest;
        }
    }
}

fn phasor(offset_turns: f64, index: u64) -> Complex32 {
    let phasor = Complex64::cis(-TAU * (offset_turns * index as f64).fract());
    Complex32::new(phasor.re as f32, phasor.im as f32)
}
