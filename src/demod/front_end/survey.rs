//! Finds the loud stretches in the raw samples, so that the rest need not be filtered.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use num_complex::Complex32;

use super::floor::QUIET_SPREAD;
use super::grid::{Grid, MAX_BLOCKS};
use super::resample::{Resampler, resample};
use crate::demod::lanes::{Complexes, LANES, Reals, load, splat};

/// Fewer blocks than this are not worth a survey.
pub(crate) const LEAST_BLOCKS: usize = 128;
/// Blocks that are probed for the noise and the DC offset.
const PROBES: usize = 32;
/// Of the quiet ones, this many are filtered, to measure the noise on the grid.
const FILLED_PROBES: f32 = 8.0;
/// With fewer quiet ones than this, the channel is too crowded for a survey. A busy sky leaves 16.
const LEAST_QUIET_PROBES: f32 = 6.0;
/// The band that the receive filter passes.
const BAND_MHZ: f32 = 2.2;
/// The raw power is a rougher measure than the filtered, so less of it is asked for.
const LENIENCY: f32 = 0.85;
/// Raw power that is less than this over the noise cannot be told from it in half a block.
const LEAST_EXCESS: f32 = 0.3;

/// How far over the noise, as a share of it, the raw samples of a frame of `body_over_noise` are.
fn excess(resampler: &Resampler, body_over_noise: f32) -> f32 {
    let in_band = (BAND_MHZ / resampler.samples_per_us as f32).min(1.0);
    LENIENCY * in_band * (body_over_noise - 1.0)
}

/// Whether frames of `body_over_noise` show in the raw samples. A wide band's noise hides them.
pub(super) fn can_see(resampler: &Resampler, body_over_noise: f32) -> bool {
    excess(resampler, body_over_noise) > LEAST_EXCESS
}

/// The first part of each block's samples, in whole vectors.
struct Blocks<'a> {
    floats: &'a [f32],
    origin: f64,
    step: f64,
    length: usize,
}

impl<'a> Blocks<'a> {
    /// Takes at least `share` of each block.
    #[inline(always)]
    fn new((resampler, samples, origin): (&Resampler, &'a [Complex32], f64), share: f64) -> Self {
        let step = LANES as f64 * resampler.samples_per_us;
        Self {
            floats: bytemuck::cast_slice(samples),
            origin,
            step,
            length: (2.0 * share * step / LANES as f64).ceil() as usize * LANES,
        }
    }

    #[inline(always)]
    fn floats(&self, block: usize) -> &[f32] {
        let first = (self.origin + block as f64 * self.step) as i64 as usize;
        &self.floats[2 * first..][..self.length]
    }

    #[inline(always)]
    fn mean<S: Simd>(&self, simd: S, block: usize) -> Complex32 {
        let mut sum = splat(simd, 0.0);
        for floats in self.floats(block).chunks_exact(LANES) {
            sum += load(simd, floats, 0);
        }
        let (re, im) = sum.deinterleave(sum);
        Complexes { re, im }.sum() / self.length as f32
    }

    #[inline(always)]
    fn power<S: Simd>(&self, simd: S, block: usize, dc: Reals<S>) -> f32 {
        let mut sum = splat(simd, 0.0);
        for floats in self.floats(block).chunks_exact(LANES) {
            let value = load(simd, floats, 0) - dc;
            sum = value.mul_add(value, sum);
        }
        sum.reduce_sum()
    }
}

#[inline(always)]
fn interleaved<S: Simd>(simd: S, value: Complex32) -> Reals<S> {
    splat(simd, value.re).zip_low(splat(simd, value.im))
}

/// What the raw samples of a segment showed, and which of its blocks are on the grid.
pub(crate) struct Survey {
    pub(super) filled: [bool; MAX_BLOCKS],
    origin: f64,
    /// The raw samples' DC offset, and the power of the noise in each I or Q.
    dc: Complex32,
    noise: f32,
}

impl Survey {
    /// Those of `starts` that have `over_noise` together with the next block, as a short burst
    /// would give. Fills the two, and one to either side, unless they are filled already.
    #[inline(always)]
    pub(crate) fn fill_short_bursts<S: Simd>(
        mut self,
        simd: S,
        (resampler, samples): (&Resampler, &[Complex32]),
        grid: &mut Grid,
        starts: Range<usize>,
        over_noise: f32,
    ) -> Vec<usize> {
        let blocks = Blocks::new((resampler, samples, self.origin), 1.0);
        let loud = (2 * blocks.length) as f32 * self.noise * (1.0 + excess(resampler, over_noise));
        let dc = interleaved(simd, self.dc);
        let mut powers = [0.0; MAX_BLOCKS];
        for (block, power) in (starts.start..).zip(&mut powers[starts.start..=starts.end]) {
            *power = blocks.power(simd, block, dc);
        }
        let starts: Vec<usize> = starts
            .filter(|&block| powers[block] + powers[block + 1] > loud)
            .collect();
        for &start in &starts {
            for block in start - 1..start + 3 {
                if !std::mem::replace(&mut self.filled[block], true) {
                    resample(
                        simd,
                        resampler,
                        samples,
                        self.origin,
                        grid,
                        block..block + 1,
                    );
                    if grid.dc != Complex32::ZERO {
                        grid.remove_dc(simd, block);
                    }
                }
            }
        }
        starts
    }
}

/// Marks each three loud blocks, the two before in which their frame may start, and the one after.
///
/// It has no branches, since traffic is too random for the CPU to predict them.
#[inline(always)]
fn mark_frames(is_loud: &[bool; MAX_BLOCKS], marks: &mut [bool; MAX_BLOCKS]) {
    let mut starts_three = [false; MAX_BLOCKS + 5];
    for block in 0..MAX_BLOCKS - 2 {
        starts_three[block + 3] = is_loud[block] & is_loud[block + 1] & is_loud[block + 2];
    }
    for shift in 0..6 {
        for (mark, starts) in marks.iter_mut().zip(&starts_three[shift..]) {
            *mark |= starts;
        }
    }
}

/// As [`resample`], but only where a frame of `body_over_noise` may lie, and a few quiet blocks.
///
/// `signal` are the blocks that hold no padding. Returns `None` if too few are quiet to tell the
/// noise by.
#[simd]
pub(crate) fn resample_loud<S: Simd>(
    simd: S,
    (resampler, samples, origin): (&Resampler, &[Complex32], f64),
    grid: &mut Grid,
    (all, signal): (Range<usize>, Range<usize>),
    body_over_noise: f32,
) -> Option<Survey> {
    // Half of each block is enough to tell a frame from quiet.
    let blocks = Blocks::new((resampler, samples, origin), 0.5);
    let mut probes = [(0.0, Complex32::ZERO, 0); PROBES];
    for (index, probe) in probes.iter_mut().enumerate() {
        // Steps of the golden ratio fall in with no period of the traffic.
        let block = signal.start + index * 158 % 256 * signal.len() / 256;
        let mean = blocks.mean(simd, block);
        *probe = (
            blocks.power(simd, block, interleaved(simd, mean)),
            mean,
            block,
        );
    }
    let least = probes
        .iter()
        .fold(f32::MAX, |least, probe| least.min(probe.0));
    let mut filled = [false; MAX_BLOCKS];
    let (mut quiet, mut noise, mut dc) = (0.0, 0.0, Complex32::ZERO);
    for &(power, mean, block) in probes
        .iter()
        .filter(|probe| probe.0 <= QUIET_SPREAD * least)
    {
        (quiet, noise, dc) = (quiet + 1.0, noise + power, dc + mean);
        filled[block] |= quiet <= FILLED_PROBES || power == least;
    }
    if quiet < LEAST_QUIET_PROBES {
        return None;
    }
    let loud = noise / quiet * (1.0 + excess(resampler, body_over_noise));
    let dc = dc / quiet;
    let may_be_carrier = dc.norm_sqr() * blocks.length as f32 > noise / quiet;
    let offset = interleaved(simd, dc);
    let mut is_loud = [false; MAX_BLOCKS];
    // Between frames with their carrier at DC, the block that varies least is not the faintest.
    let mut faintest = (f32::MAX, signal.start);
    for block in all.clone() {
        is_loud[block] = blocks.power(simd, block, offset) > loud;
        if may_be_carrier && signal.contains(&block) {
            let power = blocks.power(simd, block, splat(simd, 0.0));
            if power < faintest.0 {
                faintest = (power, block);
            }
        }
    }
    filled[faintest.1] |= may_be_carrier;
    mark_frames(&is_loud, &mut filled);
    let mut start = all.start;
    for run in filled[all].chunk_by(|first, second| first == second) {
        if run[0] {
            resample(
                simd,
                resampler,
                samples,
                origin,
                grid,
                start..start + run.len(),
            );
        } else {
            // A burst may be read on into these, and must not find an earlier segment there.
            grid.silence(simd, start..start + run.len());
        }
        start += run.len();
    }
    Some(Survey {
        filled,
        origin,
        dc,
        noise: noise / quiet / blocks.length as f32,
    })
}
