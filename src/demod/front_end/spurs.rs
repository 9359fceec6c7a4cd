//! Finds steady carriers, called spurs, and subtracts them from the samples.
//!
//! A spur is a line in the spectrum of nearly all of the quietest stretches. Each one that is found
//! gets a phase-locked loop, which predicts it block by block. The loop coasts through frames, so
//! that it neither rings after them nor takes their carriers for the spur.

use std::f64::consts::TAU;
use std::fmt;
use std::sync::Arc;

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;
use num_complex::{Complex32, Complex64};
use rustfft::{Fft, FftPlanner};

use crate::demod::lanes::{LANES, load, splat, store};

/// Each spur costs CPU, and a site with more than this needs its cabling seen to.
const MAX_SPURS: usize = 16;
/// The search looks at one call in this many, which is five times a second.
const CALLS_PER_SEARCH: u32 = 4;
/// A window of the search fits between frames, and resolves spurs 20 kHz apart.
const WINDOW_S: f64 = 100e-6;
/// That is this many samples at the highest rate that the demodulator takes.
const LONGEST_WINDOW: usize = 1 << 15;
/// Of this many windows, the search takes the spectra of the quietest few.
const WINDOWS: usize = 48;
const QUIET_WINDOWS: usize = 16;
/// A line's mean power over the noise in its bin. The mean of 16 bins of noise stays under 4.
const LEAST_LINE: f32 = 6.0;
/// Its power in three windows out of four, which a frame's carrier does not keep up.
const LEAST_STEADY_LINE: f32 = 3.0;
/// A Hann window's main lobe ends before this many bins.
const LOBE_BINS: usize = 3;
/// The band whose noise competes with a frame.
const FRAME_BAND_HZ: f64 = 2.2e6;
/// Frames that follow without a pause have lines too, with at most this share of all the power.
const MOST_LINES_OF_FRAMES: f32 = 0.75;
/// Unlike a spur, they leave gaps in their preambles: this long, with under this share of the power.
const GAP_S: f64 = 1.5e-6;
const GAP_POWER: f32 = 0.03;

/// The loops step once in a block of about this length.
const BLOCK_S: f64 = 13e-6;
/// A loop follows changes within 150 µs, and adds 0.2 % to the noise.
const LOOP_GAIN: f32 = 0.1;
/// Blocks with more power than this over the quiet ones hold a frame.
const QUIET_SPREAD: f32 = 1.4;
/// A loop's table is computed again for its present frequency after this many blocks.
const BLOCKS_PER_TABLE: usize = 128;
/// A spur that has faded to this share of the noise is dropped. It costs 0.04 dB.
const FADED: f32 = 0.01;

/// A steady carrier that the receiver is removing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spur {
    pub(crate) frequency_hz: f64,
    /// Its distance from the centre of the channel.
    pub(crate) offset_hz: f64,
    pub(crate) level_dbfs: f32,
    /// Its power over that of the noise in the 2.2 MHz that a frame occupies.
    pub(crate) over_noise_db: f32,
}

impl fmt::Display for Spur {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let side = if self.over_noise_db < 0.0 {
            "under"
        } else {
            "over"
        };
        let (mhz, db) = (self.frequency_hz / 1e6, self.over_noise_db.abs());
        write!(f, "{mhz:.3} MHz, {db:.0} dB {side} the noise")
    }
}

pub(crate) struct SpurCanceller {
    centre_hz: f64,
    sample_rate_hz: f64,
    /// Spurs farther than this from the centre are left alone.
    reach_hz: f64,
    fft: Arc<dyn Fft<f32>>,
    hann: Vec<f32>,
    calls_until_search: u32,
    /// Samples in a block.
    block: usize,
    loops: Vec<Loop>,
    /// The DC offset, and the noise in a frame's band, at the last search.
    dc: Complex32,
    noise: f32,
    /// The energy of a block that holds no frame.
    quiet_energy: f32,
}

/// A phase-locked loop on one spur.
struct Loop {
    turns_per_sample: f64,
    /// The spur's value at the start of the next block.
    phasor: Complex32,
    /// How far it turns in a block.
    step: Complex32,
    /// A block of the unit tone as I, Q, I, Q, and the same a quarter turn ahead.
    tables: [Vec<f32>; 2],
    /// The spur's mean power in the last call.
    power: f32,
}

impl SpurCanceller {
    pub(crate) fn new(centre_hz: f64, sample_rate_hz: f64, reach_hz: f64) -> Self {
        let window = ((WINDOW_S * sample_rate_hz) as usize).clamp(4 * LANES, LONGEST_WINDOW);
        let window = window.next_power_of_two();
        let hann = |index| 0.5 - 0.5 * (TAU * index as f64 / window as f64).cos() as f32;
        Self {
            centre_hz,
            sample_rate_hz,
            reach_hz,
            fft: FftPlanner::new().plan_fft_forward(window),
            hann: (0..window).map(hann).collect(),
            calls_until_search: 0,
            block: ((BLOCK_S * sample_rate_hz) as usize)
                .clamp(1, window)
                .next_multiple_of(LANES),
            loops: Vec::new(),
            dc: Complex32::ZERO,
            noise: 0.0,
            quiet_energy: f32::MAX,
        }
    }

    /// The DC offset at the last search.
    pub(crate) fn dc(&self) -> Complex32 {
        self.dc
    }

    /// The spurs that are being removed, strongest first.
    pub(crate) fn spurs(&self) -> Vec<Spur> {
        let describe = |spur: &Loop| Spur {
            frequency_hz: self.centre_hz + spur.turns_per_sample * self.sample_rate_hz,
            offset_hz: spur.turns_per_sample * self.sample_rate_hz,
            level_dbfs: 10.0 * spur.power.log10(),
            over_noise_db: 10.0 * (spur.power / self.noise).log10(),
        };
        let mut spurs: Vec<Spur> = self.loops.iter().map(describe).collect();
        spurs.sort_by(|first, second| second.level_dbfs.total_cmp(&first.level_dbfs));
        spurs
    }

    /// Removes the spurs from about 50 ms of finite samples, and returns how many it has dealt with.
    /// The rest, less than a block, must begin the next call.
    pub(crate) fn remove(&mut self, level: Level, samples: &mut [Complex32]) -> usize {
        let length = samples.len() / self.block * self.block;
        let samples = &mut samples[..length];
        if length == 0 {
            return 0;
        }
        dispatch!(level, simd => follow(simd, self, 0, samples));
        if self.calls_until_search == 0 {
            let old = self.loops.len();
            self.search(level, samples);
            dispatch!(level, simd => follow(simd, self, old, samples));
            self.calls_until_search = CALLS_PER_SEARCH;
        }
        self.calls_until_search -= 1;
        self.loops.retain(|spur| spur.power > FADED * self.noise);
        length
    }

    /// Starts a loop on each line that is left in `samples`.
    fn search(&mut self, level: Level, samples: &[Complex32]) {
        let bins = self.hann.len();
        let Some(windows) = dispatch!(level, simd => quiet_windows(simd, samples, bins)) else {
            return;
        };
        self.dc =
            windows.iter().copied().flatten().sum::<Complex32>() / (QUIET_WINDOWS * bins) as f32;
        let mut spectra = Vec::with_capacity(QUIET_WINDOWS * bins);
        for window in &windows {
            let weighted = window.iter().zip(&self.hann);
            spectra.extend(weighted.map(|(sample, weight)| (sample - self.dc) * weight));
        }
        self.fft.process(&mut spectra);
        let mut mean = vec![0.0; bins];
        for spectrum in spectra.chunks_exact(bins) {
            for (mean, value) in mean.iter_mut().zip(spectrum) {
                *mean += value.norm_sqr() / QUIET_WINDOWS as f32;
            }
        }

        let turns = |bin: f64| (bin / bins as f64 + 0.5).rem_euclid(1.0) - 0.5;
        let hz = |bin: usize| turns(bin as f64).abs() * self.sample_rate_hz;
        let in_band = (0..bins).filter(|&bin| hz(bin) <= FRAME_BAND_HZ / 2.0);
        let mut in_band: Vec<f32> = in_band.map(|bin| mean[bin]).collect();
        let middle = in_band.len() / 2;
        let floor = *in_band.select_nth_unstable_by(middle, f32::total_cmp).1;
        // A Hann window passes 3/8 of the power.
        let noise = floor * in_band.len() as f32 / (0.375 * (bins * bins) as f32);
        self.noise = noise.max(f32::MIN_POSITIVE);

        let near =
            |bin: usize, by: usize| [mean[(bin + bins - by) % bins], mean[(bin + by) % bins]];
        let is_line = |&bin: &usize| {
            let ([left, right], [below, above]) = (near(bin, 1), near(bin, LOBE_BINS));
            let floor = floor.max(below.min(above));
            let steady = |value: &&Complex32| value.norm_sqr() > LEAST_STEADY_LINE * floor;
            mean[bin] > left.max(right).max(LEAST_LINE * floor)
                && 4 * spectra[bin..].iter().step_by(bins).filter(steady).count()
                    >= 3 * QUIET_WINDOWS
        };
        let mut lines: Vec<usize> = (0..bins).filter(is_line).collect();
        let lobe = |&bin: &usize| mean[bin] + near(bin, 1).iter().sum::<f32>();
        let share = lines.iter().map(lobe).sum::<f32>() / mean.iter().sum::<f32>();
        if lines.is_empty() || share < MOST_LINES_OF_FRAMES && self.have_gaps(&windows) {
            return;
        }
        lines.sort_by(|&first, &second| mean[second].total_cmp(&mean[first]));
        for bin in lines.into_iter().filter(|&bin| hz(bin) <= self.reach_hz) {
            // The logarithm of a Hann window's main lobe is close to a parabola.
            let [left, right] = near(bin, 1).map(|power| (power / mean[bin]).max(1e-6).ln());
            let found = turns(bin as f64 + f64::from(0.5 * (left - right) / (left + right)));
            let is_new = |spur: &Loop| (spur.turns_per_sample - found).abs() * bins as f64 > 1.0;
            if self.loops.len() < MAX_SPURS && self.loops.iter().all(is_new) {
                self.loops.push(Loop::new(found, self.block));
            }
        }
    }

    /// Whether most of the windows fall nearly silent somewhere, as frames do and a spur cannot.
    fn have_gaps(&self, windows: &[&[Complex32]]) -> bool {
        let length = ((GAP_S * self.sample_rate_hz).ceil() as usize).max(4);
        let power = |samples: &[Complex32]| {
            samples.iter().map(Complex32::norm_sqr).sum::<f32>() / samples.len() as f32
        };
        let has_gap = |window: &&&[Complex32]| {
            let most = GAP_POWER * power(window);
            window.chunks_exact(length).any(|part| power(part) < most)
        };
        2 * windows.iter().filter(has_gap).count() >= windows.len()
    }
}

/// The quietest of some windows spread over `samples`, if there is room for enough.
#[simd]
fn quiet_windows<S: Simd>(
    simd: S,
    samples: &[Complex32],
    length: usize,
) -> Option<Vec<&[Complex32]>> {
    let mut windows = Vec::with_capacity(WINDOWS);
    for part in samples.chunks_exact((samples.len() / WINDOWS).max(length)) {
        let mut energy = splat(simd, 0.0);
        for floats in bytemuck::cast_slice(&part[..length]).chunks_exact(LANES) {
            let values = load(simd, floats, 0);
            energy = values.mul_add(values, energy);
        }
        windows.push((energy.reduce_sum(), &part[..length]));
    }
    windows.sort_by(|first, second| first.0.total_cmp(&second.0));
    let quietest = windows.get(..QUIET_WINDOWS)?;
    Some(quietest.iter().map(|&(_, window)| window).collect())
}

impl Loop {
    fn new(turns_per_sample: f64, block: usize) -> Self {
        Self {
            turns_per_sample,
            phasor: Complex32::ZERO,
            step: Complex32::ONE,
            tables: [vec![0.0; 2 * block], vec![0.0; 2 * block]],
            power: 0.0,
        }
    }

    fn tabulate(&mut self) {
        self.turns_per_sample -= self.turns_per_sample.round();
        let (mut tone, turn) = (Complex64::ONE, Complex64::cis(TAU * self.turns_per_sample));
        let [along, across] = &mut self.tables;
        for (along, across) in along.chunks_exact_mut(2).zip(across.chunks_exact_mut(2)) {
            along.copy_from_slice(&[tone.re as f32, tone.im as f32]);
            across.copy_from_slice(&[-tone.im as f32, tone.re as f32]);
            tone *= turn;
        }
        self.step = Complex32::new(tone.re as f32, tone.im as f32);
    }

    /// Moves on by a block, in which the prediction was out by `error`, whose noise is `variance`.
    #[inline(always)]
    fn advance(&mut self, error: Complex32, variance: f32, gain: f32) {
        let power = self.phasor.norm_sqr();
        let radians = (error * self.phasor.conj()).im / (power + variance);
        // This gain on the frequency damps the loop critically.
        let faster = 0.25 * LOOP_GAIN * gain * radians;
        self.turns_per_sample += f64::from(faster) / (TAU * (self.tables[0].len() / 2) as f64);
        self.step *= Complex32::new(1.0 - 0.5 * faster * faster, faster);
        self.phasor = (self.phasor + gain * error) * self.step;
        self.power += power;
    }
}

/// Runs the loops from number `first` on over `samples`, and subtracts what they predict.
#[simd]
fn follow<S: Simd>(
    simd: S,
    canceller: &mut SpurCanceller,
    first: usize,
    samples: &mut [Complex32],
) {
    let (loops, block) = (&mut canceller.loops[first..], canceller.block);
    if loops.is_empty() {
        return;
    }
    let dc = splat(simd, canceller.dc.re).zip_low(splat(simd, canceller.dc.im));
    let (blocks, mut quiet) = (samples.len() / block, canceller.quiet_energy);
    for spur in &mut *loops {
        if spur.power == 0.0 {
            quiet = f32::MAX;
        }
        spur.power = 0.0;
    }
    for (index, samples) in samples.chunks_exact_mut(block).enumerate() {
        if index % BLOCKS_PER_TABLE == 0 {
            loops.iter_mut().for_each(Loop::tabulate);
        }
        let floats: &mut [f32] = bytemuck::cast_slice_mut(samples);
        let mut energy = splat(simd, 0.0);
        for at in (0..2 * block).step_by(LANES) {
            let mut rest = load(simd, floats, at);
            for spur in &*loops {
                rest = load(simd, &spur.tables[0], at).mul_add(-spur.phasor.re, rest);
                rest = load(simd, &spur.tables[1], at).mul_add(-spur.phasor.im, rest);
            }
            store(rest, floats, at);
            energy = (rest - dc).mul_add(rest - dc, energy);
        }
        let energy = energy.reduce_sum() + 1e-20;
        // It falls at once to a quieter block, and doubles in 1 ms of louder ones.
        quiet = (1.01 * quiet).min(QUIET_SPREAD * energy).max(1e-20);
        let gain = LOOP_GAIN * (QUIET_SPREAD * quiet / energy).min(1.0).powi(2);
        for spur in &mut *loops {
            let (mut re, mut im) = (splat(simd, 0.0), splat(simd, 0.0));
            for at in (0..2 * block).step_by(LANES) {
                let rest = load(simd, floats, at) - dc;
                re = rest.mul_add(load(simd, &spur.tables[0], at), re);
                im = rest.mul_add(load(simd, &spur.tables[1], at), im);
            }
            let error = Complex32::new(re.reduce_sum(), im.reduce_sum()) / block as f32;
            spur.advance(error, energy / (block * block) as f32, gain);
        }
    }
    for spur in loops {
        spur.power /= blocks as f32;
    }
    canceller.quiet_energy = quiet;
}
