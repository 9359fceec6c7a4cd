//! Undoes some of what an overdriven amplifier or converter does to strong frames.
//!
//! Saturation flattens the pulses until they hardly stand above the gaps between them. It shows as
//! samples that pile up at a ceiling. Stretching those samples restores the contrast. Pulses that
//! merely have the same height pile up too, so the stretch is used only while it gives more frames.

use std::ops::Range;

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;
use num_complex::Complex32;

use crate::demod::lanes::{Complexes, LANES, Reals, load, splat, store};

/// Samples within this share of the largest are at the ceiling. It is two steps of 8 bits.
const CEILING_BAND: f32 = 0.015;
/// A value within this share of a converter's limit is clipped. It is the top step of 8 bits.
const CLIPPED_BAND: f32 = 0.009;
/// A pile-up has this many samples, and twice as many as the band of the same width below it.
const LEAST_PILE_UP: usize = 32;
/// A sample this far over the ceiling shows that the gain has changed.
const OVER_CEILING: f32 = 1.05;
/// An amplifier's curve is undone up to this share of its ceiling, where the gain is 3.3.
const HIGHEST_UNDONE: f32 = 0.998;
/// Below this share, the curve's gain is within 1 % of one.
const LOWEST_UNDONE: f32 = 0.44;
/// A clipped value is raised by this much times the share of those around it that are clipped too.
const CLIPPED_GAIN: f32 = 4.0;
/// The wait between trials doubles up to this many batches, which is 1.6 s.
const LONGEST_WAIT: u32 = 32;
/// One frame more or less is chance.
const LEAST_FRAMES_GAINED: f32 = 1.0;
/// How much of the earlier trials' result is kept at each new one.
const MEMORY: f32 = 0.8;

/// The way in which samples are limited.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ceiling {
    /// An amplifier limits the distance from the DC offset, along Rapp's curve of smoothness 2.
    Amplifier { centre: Complex32, radius: f32 },
    /// A converter clips I and Q each by itself.
    Converter { limit: f32 },
}

impl Ceiling {
    fn stretch(self, level: Level, samples: &mut [Complex32]) {
        let (vectors, rest) = samples.as_chunks_mut::<LANES>();
        let mut last = [[Complex32::ZERO; LANES]];
        last[0][..rest.len()].copy_from_slice(rest);
        for vectors in [vectors, &mut last] {
            dispatch!(level, simd => stretch(simd, self, vectors));
        }
        rest.copy_from_slice(&last[0][..rest.len()]);
    }
}

/// Learns whether the radio saturates.
#[derive(Default)]
pub(crate) struct Saturation {
    ceiling: Option<Ceiling>,
    /// The frames that stretching has gained in recent trials.
    frames_gained: f32,
    wait: u32,
    waited: u32,
}

impl Saturation {
    /// Now and then, looks for a ceiling in a batch's new samples, which begin at `first`, and
    /// compares the frames that `count_frames` finds with and without the stretch.
    pub(crate) fn learn(
        &mut self,
        level: Level,
        (samples, first): (&[Complex32], usize),
        dc: Complex32,
        count_frames: impl Fn(&[Complex32]) -> usize,
    ) {
        self.waited += 1;
        if self.waited < self.wait {
            return;
        }
        (self.waited, self.wait) = (0, (2 * self.wait).clamp(1, LONGEST_WAIT));
        let (found, peak) = dispatch!(level, simd => find_ceiling(simd, &samples[first..], dc));
        let is_new = |ceiling: &Ceiling| !matches!(ceiling, Ceiling::Converter { limit } if (limit - 1.0).abs() < CEILING_BAND);
        if let Some(ceiling) = found.filter(is_new) {
            let mut stretched = samples.to_vec();
            ceiling.stretch(level, &mut stretched[first..]);
            let gained = count_frames(&stretched) as f32 - count_frames(samples) as f32;
            self.frames_gained = MEMORY * self.frames_gained + gained;
            self.ceiling = (self.frames_gained > LEAST_FRAMES_GAINED).then_some(ceiling);
        } else if let Some(Ceiling::Amplifier { radius, .. }) = self.ceiling
            && peak > OVER_CEILING * radius
        {
            *self = Self::default();
        }
    }

    /// Stretches the samples that are near the ceiling. Until a trial finds another, the ceiling is
    /// full scale, and only the runs of `samples` in `clipped` can have reached it.
    pub(crate) fn undo(
        &self,
        level: Level,
        samples: &mut [Complex32],
        clipped: impl Iterator<Item = Range<usize>>,
    ) {
        if let Some(ceiling) = self.ceiling {
            return ceiling.stretch(level, samples);
        }
        for run in clipped {
            // Whole vectors, so that the result does not depend on how the runs were cut.
            let end = run.end.next_multiple_of(LANES).min(samples.len());
            let samples = &mut samples[run.start / LANES * LANES..end];
            Ceiling::Converter { limit: 1.0 }.stretch(level, samples);
        }
    }
}

#[inline(always)]
fn split<S: Simd>(simd: S, vector: &[Complex32; LANES]) -> Complexes<S> {
    let floats: &[f32] = bytemuck::cast_slice(vector);
    let (re, im) = load(simd, floats, 0).deinterleave(load(simd, floats, LANES));
    Complexes { re, im }
}

/// Each sample's distance from `dc`, and the larger of its I and Q.
#[inline(always)]
fn sizes<S: Simd>(simd: S, vector: &[Complex32; LANES], dc: Complex32) -> [Reals<S>; 2] {
    let values = split(simd, vector);
    let radius = (values - Complexes::splat(simd, dc)).power().sqrt();
    [radius, values.re.abs().max(values.im.abs())]
}

/// The ceiling at which most samples pile up, if any, and the largest distance from `dc`.
#[simd]
fn find_ceiling<S: Simd>(simd: S, samples: &[Complex32], dc: Complex32) -> (Option<Ceiling>, f32) {
    let vectors = samples.as_chunks::<LANES>().0;
    let zero = splat(simd, 0.0);
    let mut peaks = [zero; 2];
    for vector in vectors {
        for (peak, size) in peaks.iter_mut().zip(sizes(simd, vector, dc)) {
            *peak = peak.max(size);
        }
    }
    let peaks = [peaks[0].reduce_max(), peaks[1].reduce_max()];
    let (mut at_top, mut near_top, mut sum) = ([0; 2], [0; 2], zero);
    for vector in vectors {
        for (kind, size) in sizes(simd, vector, dc).into_iter().enumerate() {
            let top = size.simd_gt(peaks[kind] * (1.0 - CEILING_BAND));
            let near = size.simd_gt(peaks[kind] * (1.0 - 2.0 * CEILING_BAND));
            at_top[kind] += top.to_bitmask().count_ones() as usize;
            near_top[kind] += near.to_bitmask().count_ones() as usize;
            if kind == 0 {
                sum += top.select(size, zero);
            }
        }
    }
    let kind = usize::from(at_top[1] >= at_top[0]);
    let ceiling = match kind {
        0 => Ceiling::Amplifier {
            centre: dc,
            radius: sum.reduce_sum() / at_top[0] as f32,
        },
        _ => Ceiling::Converter { limit: peaks[1] },
    };
    let piles_up = at_top[kind] >= LEAST_PILE_UP.max(2 * (near_top[kind] - at_top[kind]));
    (piles_up.then_some(ceiling), peaks[0])
}

#[simd]
fn stretch<S: Simd>(simd: S, ceiling: Ceiling, vectors: &mut [[Complex32; LANES]]) {
    match ceiling {
        Ceiling::Amplifier { centre, radius } => {
            let centre = Complexes::splat(simd, centre);
            for vector in vectors {
                let values = split(simd, vector) - centre;
                let power = values.power() * radius.powi(-2);
                if power.simd_gt(LOWEST_UNDONE * LOWEST_UNDONE).any_true() {
                    let power = power.min(HIGHEST_UNDONE * HIGHEST_UNDONE);
                    let loss = (splat(simd, 1.0) - power * power).sqrt().sqrt();
                    let values = centre.plus_scaled(values, splat(simd, 1.0) / loss);
                    let (early, late) = values.re.interleave(values.im);
                    store(early, bytemuck::cast_slice_mut(vector), 0);
                    store(late, bytemuck::cast_slice_mut(vector), LANES);
                }
            }
        }
        Ceiling::Converter { limit } => {
            for vector in vectors {
                let floats: &mut [f32] = bytemuck::cast_slice_mut(vector);
                let values = [load(simd, floats, 0), load(simd, floats, LANES)];
                let clipped = [
                    (values[0].abs() - limit)
                        .abs()
                        .simd_lt(CLIPPED_BAND * limit),
                    (values[1].abs() - limit)
                        .abs()
                        .simd_lt(CLIPPED_BAND * limit),
                ];
                if (clipped[0] | clipped[1]).any_true() {
                    let count =
                        (clipped[0].to_bitmask() << LANES | clipped[1].to_bitmask()).count_ones();
                    let share = count as f32 / (2 * LANES) as f32;
                    let gain = 1.0 + CLIPPED_GAIN * share;
                    for half in 0..2 {
                        store(
                            clipped[half].select(values[half] * gain, values[half]),
                            floats,
                            half * LANES,
                        );
                    }
                }
            }
        }
    }
}
