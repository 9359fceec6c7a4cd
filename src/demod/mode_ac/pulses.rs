//! The evidence for each pulse of one reply.
//!
//! Every slot is taken to hold noise, or noise and a pulse of the reply's one height. Two models
//! compete: a steady carrier, and an oscillator that starts at any phase on each pulse.

use std::f32::consts::TAU;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use num_complex::Complex32;

use super::detect::SLOT_POINTS;
use crate::demod::front_end::grid::{Grid, POINTS_PER_BLOCK, POINTS_PER_CHIP, POINTS_PER_SLOT};
use crate::demod::front_end::segment::Segment;
use crate::demod::lanes::{Complexes, LANES, load, ramp, splat, store, vertex};
use crate::modes::mode_ac::{CODE_SLOTS, F2_SLOT, SPI_SLOT, X_SLOT};

/// The slots that are read: two before F1, and all up to SPI.
const BEFORE: usize = 2;
const READ: usize = BEFORE + SPI_SLOT + 1;
/// Those that no reply fills, counted from the first that is read.
const EMPTY: [usize; 5] = [
    0,
    1,
    BEFORE + X_SLOT,
    BEFORE + F2_SLOT + 1,
    BEFORE + F2_SLOT + 2,
];

/// Pulses differ from the model by this share of their power. The standard allows them 1 dB.
const MODEL_ERROR: f32 = 0.02;
/// What the receive filter spreads from a reply's own pulses into its gaps, as a share of their
/// power. It is no sign of interference.
const OWN_POWER_IN_GAPS: f32 = 0.03;
/// The frequencies that are tried, over one turn a slot. Farther ones are aliases of these.
const FREQUENCIES: usize = 2 * LANES;
/// The logarithm of how many carriers a reply can tell apart: 15 frequencies at 6 phases.
const CARRIER_SURPRISAL: f32 = 4.5;
/// The least LLR of each framing pulse, and the most of a slot that must be empty.
const LEAST_FRAMING_LLR: f32 = 0.0;
const MOST_EMPTY_LLR: f32 = 3.0;
/// Few replies carry SPI, which a pilot sends on request for 18 s.
const SPI_SURPRISAL: f32 = 5.0;
/// No pulse is more certain than this, since another transmission may have put it there.
const MOST_LLR: f32 = 12.0;
/// The least log-likelihood of the reply over that of noise.
const LEAST_EVIDENCE: f32 = 18.0;
/// A Mode S frame lasts three times as long as a reply, so a reply that is made of its pulses has
/// more of them before or after it: about 0.4 of a pulse's power. Quiet is less than this share,
/// beyond this much noise.
const MOST_BESIDE: f32 = 0.1;
const NOISE_BESIDE: f32 = 1.4;

/// A reply whose code is not decided yet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SoftReply {
    /// The start of the F1 pulse, in seconds of the stream.
    pub(crate) seconds: f64,
    /// For each of [`CODE_SLOTS`], the log-odds of a pulse.
    pub(super) llrs: [f32; CODE_SLOTS.len()],
    /// For each, the chance of a pulse less the chance of none.
    pub(super) leanings: [f32; CODE_SLOTS.len()],
    /// The log-likelihood of the reply over that of noise.
    pub(super) evidence: f32,
    /// The 16 us before it and the 16 us after it are quiet.
    pub(super) is_isolated: bool,
    /// The power of a pulse, and that over the noise floor.
    pub(crate) rssi_dbfs: f32,
    pub(crate) snr_db: f32,
}

/// What one model makes of the slots.
struct Model {
    height: f32,
    llrs: [f32; READ],
    evidence: f32,
}

/// None unless the slots from `point` on look like a reply.
#[simd]
pub(super) fn fit<S: Simd>(
    simd: S,
    grid: &Grid,
    segment: &Segment,
    point: f32,
) -> Option<SoftReply> {
    let mut values = [Complex32::ZERO; READ];
    for (slot, value) in values.iter_mut().enumerate() {
        *value = value_at(grid, point + (slot as f32 - BEFORE as f32) * SLOT_POINTS);
    }
    let sizes = values.map(|value| value.norm_sqr().sqrt());
    let height = pulse_height(simd, &sizes);
    let mut gaps = 0.0;
    for slot in 0..F2_SLOT {
        gaps += value_at(grid, point + (slot as f32 + 0.5) * SLOT_POINTS).norm_sqr();
    }
    let gaps = gaps / F2_SLOT as f32;
    let interference = gaps - OWN_POWER_IN_GAPS * height * height;
    let variance = grid.noise.max(interference) + MODEL_ERROR * height * height;

    // The last term completes the logarithm of the Bessel function in the Rice distribution.
    let unsteady = Model::new(
        height,
        0.0,
        sizes.map(|size| {
            let match_ = 2.0 * height * size / variance;
            match_ - height * height / variance - 0.5 * (1.0 + TAU * match_).ln()
        }),
    );
    let along = along_carrier(simd, &values, &unsteady.llrs);
    let height = pulse_height(simd, &along);
    let llrs = along.map(|value| (2.0 * value - height) * height / variance);
    let steady = Model::new(height, CARRIER_SURPRISAL, llrs);

    let Model {
        height,
        llrs,
        evidence,
    } = if steady.evidence > unsteady.evidence {
        steady
    } else {
        unsteady
    };
    let is_reply = evidence >= LEAST_EVIDENCE
        && llrs[BEFORE].min(llrs[BEFORE + F2_SLOT]) >= LEAST_FRAMING_LLR
        && EMPTY.iter().all(|&slot| llrs[slot] <= MOST_EMPTY_LLR);
    if !is_reply {
        return None;
    }
    let before = mean_power(
        simd,
        grid,
        point as usize - POINTS_PER_BLOCK - POINTS_PER_SLOT,
    );
    let after = mean_power(
        simd,
        grid,
        (point + (F2_SLOT + 1) as f32 * SLOT_POINTS) as usize,
    );
    let llrs = CODE_SLOTS.map(|(slot, _)| match slot {
        SPI_SLOT => llrs[BEFORE + slot] - SPI_SURPRISAL,
        _ => llrs[BEFORE + slot],
    });
    Some(SoftReply {
        is_isolated: before.max(after) < MOST_BESIDE * height * height + NOISE_BESIDE * grid.noise,
        seconds: segment.seconds_at(point.into()),
        llrs,
        leanings: llrs.map(|llr| 1.0 - 2.0 / (1.0 + llr.clamp(-MOST_LLR, MOST_LLR).exp())),
        evidence,
        rssi_dbfs: 20.0 * height.log10(),
        snr_db: 10.0 * (height * height / grid.noise).log10(),
    })
}

impl Model {
    fn new(height: f32, surprisal: f32, llrs: [f32; READ]) -> Self {
        let code: f32 = (CODE_SLOTS.iter())
            .map(|(slot, _)| llrs[BEFORE + slot].max(0.0))
            .sum();
        Self {
            height,
            llrs,
            evidence: llrs[BEFORE] + llrs[BEFORE + F2_SLOT] + code - surprisal,
        }
    }
}

/// The mean of the framing pulses and of the slots that reach 60 % of it.
#[inline(always)]
fn pulse_height<S: Simd>(simd: S, values: &[f32; READ]) -> f32 {
    let framing = values[BEFORE] + values[BEFORE + F2_SLOT];
    let slots = load(simd, values, BEFORE + 1);
    let is_between = ramp(simd, 1.0).simd_lt(F2_SLOT as f32);
    let mut height = framing / 2.0;
    for _ in 0..2 {
        let is_pulse = is_between & slots.simd_gt(0.6 * height);
        let sum = framing + is_pulse.select(slots, splat(simd, 0.0)).reduce_sum();
        height = (sum / (2 + is_pulse.to_bitmask().count_ones()) as f32).max(0.0);
    }
    height
}

/// The part of each value that lies along the carrier that best fits the likely pulses.
#[inline(always)]
fn along_carrier<S: Simd>(simd: S, values: &[Complex32; READ], llrs: &[f32; READ]) -> [f32; READ] {
    let mut pulses = [Complex32::ZERO; F2_SLOT + 1];
    for (slot, pulse) in pulses.iter_mut().enumerate() {
        let chance = match slot {
            0 | F2_SLOT => 1.0,
            _ => (0.5 + llrs[BEFORE + slot] / 6.0).clamp(0.0, 1.0),
        };
        *pulse = values[BEFORE + slot] * chance;
    }
    let mut spectrum = [0.0; FREQUENCIES];
    for first in (0..FREQUENCIES).step_by(LANES) {
        let step = Complexes::from_turns(ramp(simd, first as f32) * (1.0 / FREQUENCIES as f32));
        let mut sum = Complexes::zero(simd);
        for pulse in pulses {
            sum = sum * step + Complexes::splat(simd, pulse);
        }
        store(sum.power(), &mut spectrum, first);
    }
    let peak = (0..FREQUENCIES)
        .max_by_key(|&bin| spectrum[bin].to_bits())
        .unwrap_or(0);
    let around = [FREQUENCIES - 1, 0, 1].map(|step| spectrum[(peak + step) % FREQUENCIES]);
    let step = Complex32::cis(-TAU * (peak as f32 + vertex(around)) / FREQUENCIES as f32);

    let mut undo = [Complex32::ONE; READ];
    for slot in 1..READ {
        undo[slot] = undo[slot - 1] * step;
    }
    let sum: Complex32 = (pulses.iter().zip(&undo[BEFORE..]))
        .map(|(pulse, undo)| pulse * undo)
        .sum();
    let phase = sum.conj() / (sum.norm_sqr().sqrt() + f32::MIN_POSITIVE);
    std::array::from_fn(|slot| (values[slot] * undo[slot] * phase).re)
}

/// Of the 16 us from `point` on.
#[inline(always)]
fn mean_power<S: Simd>(simd: S, grid: &Grid, point: usize) -> f32 {
    let powers = grid.row(simd, point).power() + grid.row(simd, point + POINTS_PER_CHIP).power();
    powers.reduce_sum() / (2 * LANES) as f32
}

/// The signal between the grid's points, by cubic interpolation.
#[inline(always)]
fn value_at(grid: &Grid, point: f32) -> Complex32 {
    // Conversions to and from `usize` are several times slower.
    let whole = point as i32;
    let (part, whole) = (point - whole as f32, whole as usize);
    let (a, b, c, d) = (
        grid.at(whole - 1),
        grid.at(whole),
        grid.at(whole + 1),
        grid.at(whole + 2),
    );
    let bend = (b - a) * (2.0 - part) + (c - b) * (2.0 * part - 1.0) - (d - c) * (1.0 + part);
    b + (c - b) * part + bend * (part * (1.0 - part) / 6.0)
}
