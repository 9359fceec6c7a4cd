//! UAT on 978 MHz: the frames in a stretch of samples. docs/uat.md gives the method.
//!
//! - [`waveform`] is the model of the signal, and its channel filter.
//! - [`sync`] finds the word that starts each frame, and so its timing and its carrier.
//! - [`bits`] gives soft bits, which [`Codec`] repairs and checks.
//!
//! The front end counts in slots of a microsecond, and a UAT bit lasts 0.96 us. It is therefore
//! told a sample rate that is 4 % low, which makes each slot one bit. Times here are on that scale.

mod bits;
mod sync;
mod waveform;

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;
use num_complex::Complex32;

use super::front_end::grid::{Grid, MAX_BLOCKS, POINTS_PER_BLOCK, POINTS_PER_SLOT};
use super::front_end::resample::Resampler;
use super::front_end::segment::{self, LEAD_BLOCKS, OWN_BLOCKS, Segment};
use super::lanes::LANES;
use super::stats::DemodStats;
use crate::modes::Signal;
use crate::uat::{BIT_RATE_HZ, Codec, Direction, Layout, Repaired, SYNC_BITS};
use bits::{BitDetector, Timing};
use sync::{SYNC_BLOCKS, Sync, SyncFinder};

/// Blocks that are filtered after a frame's last bit, for the detector's reach and a slow clock.
const SPARE_BLOCKS: usize = 2;
const LONGEST_BLOCKS: usize = Layout::Uplink.bits().div_ceil(LANES) + SPARE_BLOCKS;
const _: () = assert!(LEAD_BLOCKS + LONGEST_BLOCKS <= MAX_BLOCKS);
/// The slots that are read after a segment: a ground station's frame may start in its last one.
pub(super) const TAIL_SLOTS: u64 = ((SYNC_BLOCKS + LONGEST_BLOCKS) * LANES) as u64;

/// Frames to try in a segment, which has room for 15. It bounds the time that any input can take.
const ATTEMPTS: usize = 32;
/// The timings to try in turn: points after the synchronisation word's, and the clock's error.
/// A weak word is timed to about a tenth of a bit.
const DOWNLINK_TIMINGS: &[(f32, f32)] = &[(0.0, 0.0), (0.5, 0.0), (-0.5, 0.0)];
/// Over the 4,416 bits from a ground station, a radio that is 100 ppm off slips by 0.4 bits.
const UPLINK_TIMINGS: &[(f32, f32)] = &[
    (0.0, 0.0),
    (0.0, 50e-6),
    (0.0, -50e-6),
    (0.0, 110e-6),
    (0.0, -110e-6),
];

/// A frame whose parity is good.
pub(super) struct Decoded {
    pub(super) repaired: Repaired,
    /// The start of the synchronisation word.
    pub(super) seconds: f64,
    pub(super) signal: Signal,
}

pub(super) struct UatDecoder {
    pub(super) resampler: Resampler,
    finder: SyncFinder,
    detector: BitDetector,
    codec: Codec,
    segment_grid: Box<Grid>,
    /// A frame may run on far beyond its segment, so each is filtered again by itself.
    frame_grid: Box<Grid>,
    /// The end of the last frame. No other can start before it and be heard.
    busy_until: f64,
}

impl UatDecoder {
    /// `slot_rate_hz` is a million times the samples in one bit.
    pub(super) fn new(slot_rate_hz: f64) -> Self {
        Self {
            resampler: Resampler::new(slot_rate_hz, &waveform::channel_filter(slot_rate_hz)),
            finder: SyncFinder::new(),
            detector: BitDetector::new(),
            codec: Codec::new(),
            segment_grid: Grid::new(),
            frame_grid: Grid::new(),
            busy_until: f64::NEG_INFINITY,
        }
    }

    /// The frames that start in `segments`, in time order.
    pub(super) fn decode(
        &mut self,
        level: Level,
        samples: &[Complex32],
        segments: &[Segment],
        stats: &mut DemodStats,
    ) -> Vec<Decoded> {
        let (mut frames, mut noises) = (Vec::new(), Vec::new());
        for segment in segments {
            dispatch!(level, simd => decode_segment(simd, self, samples, segment, &mut frames, stats));
            noises.push(self.segment_grid.noise);
        }
        // A ground station's frame fills a whole segment, and passes for its noise.
        noises.sort_by(f32::total_cmp);
        let noise_dbfs = noises
            .get(noises.len() / 4)
            .map(|noise| 10.0 * noise.log10());
        stats.noise_dbfs = noise_dbfs;
        for Decoded { signal, .. } in &mut frames {
            signal.snr_db = signal
                .rssi_dbfs
                .zip(noise_dbfs)
                .map(|(rssi, noise)| rssi - noise);
            stats.frames += 1;
            stats.corrected_frames += u64::from(signal.corrected_bits != Some(0));
        }
        frames
    }
}

#[simd]
fn decode_segment<S: Simd>(
    simd: S,
    decoder: &mut UatDecoder,
    samples: &[Complex32],
    segment: &Segment,
    frames: &mut Vec<Decoded>,
    stats: &mut DemodStats,
) {
    let owned = LEAD_BLOCKS..LEAD_BLOCKS + OWN_BLOCKS;
    let blocks = owned.start - 1..owned.end + SYNC_BLOCKS;
    let input = (&decoder.resampler, samples);
    segment::fill(
        simd,
        input,
        segment,
        &mut decoder.segment_grid,
        blocks,
        None,
    );
    let seconds_at = |point: f32| segment.seconds + slots_into_segment(point) * 1e-6;
    let (mut attempts, mut tried_until) = (0, 0);
    for candidate in sync::scan(simd, &mut decoder.finder, &decoder.segment_grid, owned) {
        if candidate.point < tried_until || seconds_at(candidate.point as f32) < decoder.busy_until
        {
            continue;
        }
        let Some(sync) = sync::refine(simd, &decoder.finder, &decoder.segment_grid, candidate)
        else {
            continue;
        };
        stats.preambles += 1;
        tried_until = sync.point as usize + POINTS_PER_SLOT;
        if let Some((layout, repaired)) = read_frame(simd, decoder, samples, segment, &sync) {
            let seconds = seconds_at(sync.point);
            decoder.busy_until = seconds + layout.bits() as f64 * 1e-6;
            let signal = Signal {
                rssi_dbfs: Some(10.0 * sync.power.log10()),
                preamble_correlation: Some(sync.correlation.sqrt()),
                frequency_offset_hz: Some(sync.frequency * BIT_RATE_HZ as f32),
                corrected_bits: Some(repaired.corrected_bits),
                ..Signal::default()
            };
            frames.push(Decoded {
                repaired,
                seconds,
                signal,
            });
        }
        attempts += 1;
        if attempts == ATTEMPTS {
            break;
        }
    }
}

/// Reads what follows a synchronisation word, at each timing until the parity is good.
#[inline(always)]
fn read_frame<S: Simd>(
    simd: S,
    decoder: &mut UatDecoder,
    samples: &[Complex32],
    segment: &Segment,
    sync: &Sync,
) -> Option<(Layout, Repaired)> {
    let layouts = sync.direction.layouts();
    let count = layouts[0].bits();
    let slots = slots_into_segment(sync.point) + SYNC_BITS as f64;
    let body = Segment {
        origin: segment.origin + slots * decoder.resampler.samples_per_us,
        seconds: segment.seconds + slots * 1e-6,
        ..segment.clone()
    };
    let blocks = LEAD_BLOCKS - 1..LEAD_BLOCKS + count.div_ceil(LANES) + SPARE_BLOCKS;
    let input = (&decoder.resampler, samples);
    segment::fill(simd, input, &body, &mut decoder.frame_grid, blocks, None);
    let timings = match sync.direction {
        Direction::Downlink => DOWNLINK_TIMINGS,
        Direction::Uplink => UPLINK_TIMINGS,
    };
    for &(late, stretch) in timings {
        let timing = Timing {
            point: (LEAD_BLOCKS * POINTS_PER_BLOCK) as f32 + late,
            stretch,
            frequency: sync.frequency,
        };
        let soft = bits::detect(
            simd,
            &mut decoder.detector,
            &decoder.frame_grid,
            timing,
            count,
        );
        for &layout in layouts {
            if let Some(repaired) = decoder.codec.decode(layout, soft) {
                return Some((layout, repaired));
            }
        }
    }
    None
}

fn slots_into_segment(point: f32) -> f64 {
    f64::from(point) / POINTS_PER_SLOT as f64 - (LEAD_BLOCKS * LANES) as f64
}
