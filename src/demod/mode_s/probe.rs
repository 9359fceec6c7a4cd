//! The demodulator's stages on one long burst with no help from the CRC, to count bit errors.

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;
use num_complex::Complex32;

use super::burst::Burst;
use super::carrier::{self, Carrier, CarrierFinder};
use super::chips::{self, Chips};
use super::detect::{self, Candidate};
use super::plan::Plan;
use super::refine::refine;
use super::soft::{LONG_BITS, SoftBits};
use crate::demod::front_end::filter::ReceiveFilter;
use crate::demod::front_end::grid::{Grid, POINTS_PER_BLOCK, POINTS_PER_SLOT};
use crate::demod::front_end::resample::{Resampler, resample};
use crate::demod::lanes::LANES;

/// The grid starts a block before the earliest start, and holds any burst of the search window.
const BLOCKS: usize = 12;
const EARLIEST_POINT: usize = POINTS_PER_BLOCK;
/// The best preambles in the window, of which the one that reads best is taken.
const PREAMBLES: usize = 4;
const REFINEMENTS: usize = 3;

/// What a receiver knows of a burst, by the indices of samples.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ProbeReceiver {
    /// It knows the first sample and that the phase is zero, and has the exact matched filter.
    Ideal { start_sample: usize },
    /// It finds the start, within 16 us, and compares magnitudes.
    Magnitude {
        earliest_sample: usize,
        latest_sample: usize,
    },
    /// It finds the start, within 16 us, and the carrier.
    Coherent {
        earliest_sample: usize,
        latest_sample: usize,
    },
}

pub(crate) struct Probe {
    exact: Resampler,
    usual: Resampler,
    grid: Box<Grid>,
    finder: CarrierFinder,
    padded: Vec<Complex32>,
}

impl Probe {
    /// For bursts of rectangular pulses that no radio has filtered.
    pub(crate) fn new(sample_rate_hz: f64) -> Self {
        Self {
            exact: Resampler::new(sample_rate_hz, &ReceiveFilter::rectangular(sample_rate_hz)),
            usual: Resampler::new(sample_rate_hz, &ReceiveFilter::new(sample_rate_hz, 0.0)),
            grid: Grid::new(),
            finder: CarrierFinder::new(),
            padded: Vec::new(),
        }
    }

    /// The 112 hard decisions, bit 1 on top, or `None` if nothing looks like a preamble.
    pub(crate) fn bits(&mut self, samples: &[Complex32], receiver: ProbeReceiver) -> Option<u128> {
        dispatch!(Level::new(), simd => bits(simd, self, samples, receiver))
    }
}

#[simd]
fn bits<S: Simd>(
    simd: S,
    probe: &mut Probe,
    samples: &[Complex32],
    receiver: ProbeReceiver,
) -> Option<u128> {
    let Probe {
        exact,
        usual,
        grid,
        finder,
        padded,
    } = probe;
    let (resampler, earliest, latest) = match receiver {
        ProbeReceiver::Ideal { start_sample } => (&*exact, start_sample, start_sample),
        ProbeReceiver::Magnitude {
            earliest_sample,
            latest_sample,
        }
        | ProbeReceiver::Coherent {
            earliest_sample,
            latest_sample,
        } => (&*usual, earliest_sample, latest_sample),
    };
    let per_us = resampler.samples_per_us;
    let padding = ((BLOCKS * LANES) as f64 * per_us) as usize + resampler.margin();
    padded.clear();
    padded.resize(padding, Complex32::ZERO);
    padded.extend_from_slice(samples);
    padded.resize(2 * padding + samples.len().max(earliest), Complex32::ZERO);
    // A sample stands for the half sample to either side of it.
    let origin = (padding + earliest) as f64 - 0.5 + (0.25 - LANES as f64) * per_us;
    resample(simd, resampler, padded, origin, grid, 0..BLOCKS);

    let mut chips = Chips::new(simd);
    if let ProbeReceiver::Ideal { .. } = receiver {
        // Beside so much noise no chip stands out as interference, and all weigh the same.
        grid.noise = 100.0 * grid.power[2];
        let candidate = Candidate {
            point: EARLIEST_POINT,
            level: grid.power[2],
            score: 0.0,
            promise: 0.0,
            without_preamble: false,
        };
        let mut burst = Burst::new(&candidate, Some((Carrier::default(), 0.5)), resampler.isi);
        burst.length = LONG_BITS;
        chips::read(simd, &mut chips, grid, &burst);
        return Some(chips.soft.word);
    }

    grid.noise = grid.power[0].max(f32::MIN_POSITIVE);
    let last_point =
        EARLIEST_POINT + ((latest - earliest) as f64 / per_us * POINTS_PER_SLOT as f64) as usize;
    let mut candidates = Vec::new();
    detect::scan(simd, grid, &Plan::open(), 0..3, &mut candidates);
    candidates.retain(|candidate| (EARLIEST_POINT - 1..=last_point + 2).contains(&candidate.point));
    candidates.sort_by(|first, second| second.score.total_cmp(&first.score));
    let mut best: Option<(f32, SoftBits)> = None;
    for candidate in candidates.iter().take(PREAMBLES) {
        let mut carrier = None;
        if let ProbeReceiver::Coherent { .. } = receiver {
            carrier::transform(simd, finder, grid, candidate);
            match carrier::next_peak(simd, finder, grid, candidate) {
                Some(peak) if peak.is_own => carrier = Some((peak.carrier, peak.amplitude)),
                Some(_) => continue,
                None => {}
            }
        }
        let mut burst = Burst::new(candidate, carrier, resampler.isi);
        chips::read(simd, &mut chips, grid, &burst);
        for _ in 0..REFINEMENTS {
            refine(simd, &chips, grid, &mut burst);
            burst.length = LONG_BITS;
            chips::read(simd, &mut chips, grid, &burst);
        }
        let soft = chips.soft.clone();
        let merit = 2.0 * candidate.score / grid.noise - soft.surprisal;
        if best
            .as_ref()
            .is_none_or(|(best_merit, _)| merit > *best_merit)
        {
            best = Some((merit, soft));
        }
    }
    best.map(|(_, soft)| soft.word)
}
