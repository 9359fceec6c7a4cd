//! Sixteen numbers at a time. The CPU's own vector width is chosen at run time.
//!
//! Closures would lose the CPU features of the function around them, so vector code uses loops.

use std::f32::consts::PI;
use std::ops::{Add, Mul, Sub};

use fearless_simd::{f32x16, prelude::*, u32x16};
use num_complex::Complex32;

pub(super) const LANES: usize = 16;

pub(super) type Reals<S> = f32x16<S>;
pub(super) type Words<S> = u32x16<S>;

#[inline(always)]
pub(super) fn splat<S: Simd>(simd: S, value: f32) -> Reals<S> {
    Reals::splat(simd, value)
}

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, values: &[f32], at: usize) -> Reals<S> {
    Reals::from_slice(simd, &values[at..at + LANES])
}

#[inline(always)]
pub(super) fn store<S: Simd>(lanes: Reals<S>, values: &mut [f32], at: usize) {
    lanes.store_slice(&mut values[at..at + LANES]);
}

/// `first`, `first + 1`, and so on.
#[inline(always)]
pub(super) fn ramp<S: Simd>(simd: S, first: f32) -> Reals<S> {
    const STEPS: [f32; LANES] = [
        0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.,
    ];
    Reals::load_array(simd, STEPS) + first
}

/// For each lane of `rows[row]`, the element before it; zero before the first.
#[inline(always)]
pub(super) fn before<S: Simd>(rows: &[Reals<S>], row: usize) -> Reals<S> {
    match row {
        0 => rows[0].shift_elements_right::<1>(0.0),
        _ => rows[row - 1].slide::<15>(rows[row]),
    }
}

/// For each lane of `rows[row]`, the element after it; zero after the last.
#[inline(always)]
pub(super) fn after<S: Simd>(rows: &[Reals<S>], row: usize) -> Reals<S> {
    match rows.get(row + 1) {
        Some(&next) => rows[row].slide::<1>(next),
        None => rows[row].shift_elements_left::<1>(0.0),
    }
}

/// A bit for each of 16 `words` that differs from `target` in at most `MOST` of the bits of `mask`.
#[inline(always)]
pub(super) fn nearly_equal<S: Simd, const MOST: usize>(
    simd: S,
    words: &[u32],
    target: u32,
    mask: u32,
) -> u64 {
    let mut differing = (Words::from_slice(simd, words) ^ target) & mask;
    for _ in 0..MOST {
        differing &= differing - 1;
    }
    differing.simd_eq(0).to_bitmask()
}

/// The places of the set bits, lowest first.
#[inline(always)]
pub(super) fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        place
    })
}

/// Where the parabola through three equally spaced heights peaks, within a step of the middle one.
pub(super) fn vertex([left, middle, right]: [f32; 3]) -> f32 {
    let bend = 2.0 * middle - left - right;
    match (right - left).abs() < 2.0 * bend {
        true => 0.5 * (right - left) / bend,
        false => f32::from(i8::from(right > left) - i8::from(right < left)),
    }
}

#[derive(Clone, Copy)]
pub(super) struct Complexes<S: Simd> {
    pub(super) re: Reals<S>,
    pub(super) im: Reals<S>,
}

impl<S: Simd> Complexes<S> {
    #[inline(always)]
    pub(super) fn zero(simd: S) -> Self {
        Self::splat(simd, Complex32::ZERO)
    }

    #[inline(always)]
    pub(super) fn splat(simd: S, value: Complex32) -> Self {
        Self {
            re: splat(simd, value.re),
            im: splat(simd, value.im),
        }
    }

    /// The unit phasors at angles given in turns, to about 1e-4.
    #[inline(always)]
    pub(super) fn from_turns(turns: Reals<S>) -> Self {
        let half = (turns - turns.round_ties_even()) * PI;
        let square = half * half;
        let sin = half * square.mul_add(0.007_61, -0.166_05).mul_add(square, 1.0);
        let cos = square
            .mul_add(-0.001_28, 0.041_51)
            .mul_add(square, -0.499_94);
        Self {
            re: (sin * sin).mul_add(-2.0, 1.0),
            im: sin * cos.mul_add(square, 1.0) * 2.0,
        }
    }

    #[inline(always)]
    pub(super) fn conj(self) -> Self {
        Self {
            re: self.re,
            im: -self.im,
        }
    }

    #[inline(always)]
    pub(super) fn power(self) -> Reals<S> {
        self.re.mul_add(self.re, self.im * self.im)
    }

    #[inline(always)]
    pub(super) fn scaled(self, factor: Reals<S>) -> Self {
        Self {
            re: self.re * factor,
            im: self.im * factor,
        }
    }

    /// `self + other * factor`.
    #[inline(always)]
    pub(super) fn plus_scaled(self, other: Self, factor: Reals<S>) -> Self {
        Self {
            re: other.re.mul_add(factor, self.re),
            im: other.im.mul_add(factor, self.im),
        }
    }

    #[inline(always)]
    pub(super) fn sum(self) -> Complex32 {
        Complex32::new(self.re.reduce_sum(), self.im.reduce_sum())
    }
}

impl<S: Simd> Add for Complexes<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            re: self.re + other.re,
            im: self.im + other.im,
        }
    }
}

impl<S: Simd> Sub for Complexes<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self {
            re: self.re - other.re,
            im: self.im - other.im,
        }
    }
}

impl<S: Simd> Mul for Complexes<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            re: self.re.mul_sub(other.re, self.im * other.im),
            im: self.re.mul_add(other.im, self.im * other.re),
        }
    }
}
