//! Finds a candidate's carrier. It holds half of a frame's energy, so an FFT shows it plainly.

use std::f32::consts::TAU;
use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::detect::{Candidate, GAP_CHIPS, PULSE_CHIPS};
use super::soft::SHORT_BITS;
use crate::demod::front_end::grid::{
    Grid, POINTS_PER_BLOCK, POINTS_PER_CHIP, POINTS_PER_SLOT, PREAMBLE_POINTS,
};
use crate::demod::lanes::{Complexes, LANES, Reals, load, ramp, splat, vertex};

/// Twice the chips of a short frame, so that a peak can be interpolated.
const BINS: usize = 256;
const CHIPS: usize = 2 * SHORT_BITS;
const CHIPS_PER_US: f32 = 2.0;
/// Chips with more power than this, over the preamble's pulses, are interference and fade out.
const LOUDEST_CHIP: f32 = 1.5;
/// A peak's power over the spectrum's mean. Noise reaches 7, and a clean frame 60.
const LEAST_PEAK: f32 = 9.0;
/// The bins to either side that belong to a peak.
const PEAK_HALF_WIDTH: usize = 2;
/// How many carriers the preamble's pulses stand above its gaps, if the carrier is theirs.
const USUAL_PREAMBLE_OVER_CARRIER: f32 = 1.7;
const LEAST_PREAMBLE_OVER_CARRIER: f32 = 0.5;
/// A peak's promise at its least height, for each unit more, and for a preamble that stands one
/// carrier too low. They are a logistic regression on the simulator's `busy` scene.
const LEAST_PEAK_PROMISE: f32 = -3.0;
const PROMISE_PER_PEAK: f32 = 0.11;
const LOW_PREAMBLE_PENALTY: f32 = 4.0;

/// The carrier's phase through a frame, in turns, at `t` microseconds after its first data chip.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Carrier {
    pub(super) phase: f32,
    pub(super) mhz: f32,
    /// The coefficient of t squared: a transmitter's frequency moves as it warms.
    pub(super) chirp: f32,
}

impl Carrier {
    /// The phasors that bring the carrier to the real axis at the times `us`.
    #[inline(always)]
    pub(super) fn undo<S: Simd>(&self, us: Reals<S>) -> Complexes<S> {
        Complexes::from_turns(us.mul_add(-self.chirp, -self.mhz).mul_add(us, -self.phase))
    }

    /// The mean frequency over the first 56 bits, which every frame has.
    pub(super) fn offset_hz(&self) -> f32 {
        (self.mhz + self.chirp * SHORT_BITS as f32) * 1e6
    }
}

pub(super) struct CarrierFinder {
    fft: Arc<dyn Fft<f32>>,
    chips: Vec<Complex32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
    power: [f32; BINS],
    energy: f32,
}

impl CarrierFinder {
    pub(super) fn new() -> Self {
        let fft = FftPlanner::new().plan_fft_forward(BINS);
        Self {
            chips: vec![Complex32::ZERO; BINS],
            spectrum: vec![Complex32::ZERO; BINS],
            scratch: vec![Complex32::ZERO; fft.get_immutable_scratch_len()],
            fft,
            power: [0.0; BINS],
            energy: 0.0,
        }
    }
}

/// Chips in units of the candidate's pulses, with what is much louder faded out.
#[inline(always)]
fn limited<S: Simd>(simd: S, chips: Complexes<S>, level: f32) -> Complexes<S> {
    let loudest = LOUDEST_CHIP * level;
    chips.scaled(splat(simd, loudest / level.sqrt()) / chips.power().max(loudest))
}

/// Takes the spectrum of the candidate's first 56 bits.
#[simd]
pub(super) fn transform<S: Simd>(
    simd: S,
    finder: &mut CarrierFinder,
    grid: &Grid,
    candidate: &Candidate,
) {
    let mut energy = splat(simd, 0.0);
    for (row, chips) in finder.chips[..CHIPS].chunks_mut(2 * LANES).enumerate() {
        let point = candidate.point + PREAMBLE_POINTS + row * POINTS_PER_BLOCK;
        let first = limited(simd, grid.row(simd, point), candidate.level);
        let second = limited(
            simd,
            grid.row(simd, point + POINTS_PER_CHIP),
            candidate.level,
        );
        let (re, im) = (
            first.re.interleave(second.re),
            first.im.interleave(second.im),
        );
        let halves = [
            Complexes { re: re.0, im: im.0 },
            Complexes { re: re.1, im: im.1 },
        ];
        for (chips, half) in chips.chunks_exact_mut(LANES).zip(halves) {
            energy += half.power();
            let (early, late) = half.re.interleave(half.im);
            let floats: &mut [f32] = bytemuck::cast_slice_mut(chips);
            early.store_slice(&mut floats[..LANES]);
            late.store_slice(&mut floats[LANES..]);
        }
    }
    finder.energy = energy.reduce_sum();
    let CarrierFinder {
        fft,
        chips,
        spectrum,
        scratch,
        power,
        ..
    } = finder;
    fft.process_immutable_with_scratch(chips, spectrum, scratch);
    for (bins, power) in spectrum
        .chunks_exact(LANES)
        .zip(power.chunks_exact_mut(LANES))
    {
        let floats: &[f32] = bytemuck::cast_slice(bins);
        let (re, im) = load(simd, floats, 0).deinterleave(load(simd, floats, LANES));
        Complexes { re, im }.power().store_slice(power);
    }
}

/// One peak of the spectrum.
pub(super) struct Peak {
    pub(super) carrier: Carrier,
    /// In units of the candidate's pulses.
    pub(super) amplitude: f32,
    /// The preamble shares it. Otherwise it is the carrier of some other transmission.
    pub(super) is_own: bool,
    /// What it adds to the log-odds that a frame will be decoded.
    pub(super) promise: f32,
}

/// Takes the highest peak out of the spectrum, if one still stands above the noise.
#[simd]
pub(super) fn next_peak<S: Simd>(
    simd: S,
    finder: &mut CarrierFinder,
    grid: &Grid,
    candidate: &Candidate,
) -> Option<Peak> {
    let mut highest = splat(simd, 0.0);
    for at in (0..BINS).step_by(LANES) {
        highest = highest.max(load(simd, &finder.power, at));
    }
    let highest = highest.reduce_max();
    if highest <= LEAST_PEAK * finder.energy {
        return None;
    }
    let mut bin = 0;
    for at in (0..BINS).step_by(LANES) {
        let found = load(simd, &finder.power, at).simd_eq(highest).to_bitmask();
        if found != 0 {
            bin = at + found.trailing_zeros() as usize;
        }
    }
    for near in BINS + bin - PEAK_HALF_WIDTH..=BINS + bin + PEAK_HALF_WIDTH {
        finder.power[near % BINS] = 0.0;
    }
    let height = |bin: usize| finder.spectrum[bin % BINS].norm_sqr().sqrt();
    let shift = vertex([height(bin + BINS - 1), highest.sqrt(), height(bin + 1)]);
    let signed_bin = if bin < BINS / 2 {
        bin as f32
    } else {
        bin as f32 - BINS as f32
    };
    // The bin's phase is right for the middle of the chips.
    let middle_chip = (CHIPS - 1) as f32 / 2.0;
    let carrier = Carrier {
        phase: finder.spectrum[bin].arg() / TAU - shift * middle_chip / BINS as f32,
        mhz: (signed_bin + shift) * CHIPS_PER_US / BINS as f32,
        chirp: 0.0,
    };
    let amplitude = highest.sqrt() / CHIPS as f32;
    let preamble = preamble_height(simd, grid, candidate, &carrier);
    let height = match candidate.without_preamble {
        true => USUAL_PREAMBLE_OVER_CARRIER,
        false => preamble / amplitude,
    };
    Some(Peak {
        carrier,
        amplitude,
        is_own: height > LEAST_PREAMBLE_OVER_CARRIER,
        promise: LEAST_PEAK_PROMISE + PROMISE_PER_PEAK * (highest / finder.energy - LEAST_PEAK)
            - LOW_PREAMBLE_PENALTY * (USUAL_PREAMBLE_OVER_CARRIER - height).max(0.0),
    })
}

/// How far the preamble's pulses stand above its gaps at the carrier's frequency.
///
/// The phase is left open: off the air, many a preamble is half a turn from its data.
#[inline(always)]
fn preamble_height<S: Simd>(simd: S, grid: &Grid, candidate: &Candidate, carrier: &Carrier) -> f32 {
    let mut pattern = [0.0; LANES];
    PULSE_CHIPS
        .iter()
        .for_each(|&chip| pattern[chip] = 1.0 / PULSE_CHIPS.len() as f32);
    GAP_CHIPS
        .iter()
        .for_each(|&chip| pattern[chip] = -1.0 / GAP_CHIPS.len() as f32);
    let first = grid.row(simd, candidate.point);
    let second = grid.row(simd, candidate.point + POINTS_PER_CHIP);
    let chips = Complexes {
        re: first.re.zip_low(second.re),
        im: first.im.zip_low(second.im),
    };
    let us = ramp(simd, 0.0) / CHIPS_PER_US - (PREAMBLE_POINTS / POINTS_PER_SLOT) as f32;
    let flat = limited(simd, chips, candidate.level) * carrier.undo(us);
    flat.scaled(Reals::load_array(simd, pattern))
        .sum()
        .norm_sqr()
        .sqrt()
}
