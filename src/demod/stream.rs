//! Cuts an endless stream into batches, and gives its frames their times.

use num_complex::Complex32;

use super::config::{DemodConfig, DemodError, Effort};
use super::front_end::intake::Intake;
use super::front_end::segment::{LEAD_US, SEGMENT_US, Segment, TAIL_US};
use super::mode_s::{Accepted, BatchDecoder, EDGE_S, Plan, Runner};
use super::stats::DemodStats;
use crate::modes::{Frame, Reception};
use crate::time::Timestamp;

/// 49 ms: enough to share among threads, and well within the delay that a live output may have.
const BATCH_SEGMENTS: u64 = 12;
/// The Beast clock counts at 12 MHz in 48 bits, and marks the end of data bit 56.
const CLOCK_HZ: f64 = 12e6;
const CLOCK_MASK: u64 = (1 << 48) - 1;
const CLOCK_MARK_S: f64 = 64e-6;

/// Finds Mode S frames in a stream of IQ samples.
///
/// The frames depend on the samples alone, not on how they are cut into blocks.
pub struct Demodulator {
    config: DemodConfig,
    intake: Intake,
    decoder: BatchDecoder,
    stats: DemodStats,
    /// The index of the first sample since the last gap.
    run_start: i64,
    /// The microseconds since then that have been decoded.
    decoded_us: u64,
    /// Frames so near the last batch's end that the next one may find an earlier one.
    held: Vec<Accepted>,
}

impl Demodulator {
    /// A demodulator that has heard nothing yet.
    pub fn new(config: DemodConfig) -> Result<Self, DemodError> {
        let mut demodulator = Self {
            config,
            intake: Intake::new(config.offset_turns()?),
            decoder: BatchDecoder::new(config.sample_rate_hz, Plan::new(config.effort)),
            stats: DemodStats::default(),
            run_start: 0,
            decoded_us: 0,
            held: Vec::new(),
        };
        demodulator.start_run(0);
        Ok(demodulator)
    }

    /// Takes the next samples, full scale being 1, and appends the finished frames in time order.
    pub fn push(&mut self, mut samples: &[Complex32], frames: &mut Vec<Reception>) {
        while !samples.is_empty() {
            let wanted = (self.end_needed(BATCH_SEGMENTS) - self.intake.end()) as usize;
            let (now, later) = samples.split_at(wanted.min(samples.len()));
            self.intake.append(self.decoder.level, now, &mut self.stats);
            if now.len() == wanted {
                self.decode(BATCH_SEGMENTS, f64::INFINITY);
                self.release(self.settled_seconds(), frames);
            }
            samples = later;
        }
    }

    /// Appends the frames still held back. Call it at the end of the stream.
    pub fn flush(&mut self, frames: &mut Vec<Reception>) {
        self.skip(0, frames);
    }

    /// Notes that `lost_samples` are missing here, so that the clock runs on across the gap.
    pub fn skip(&mut self, lost_samples: u64, frames: &mut Vec<Reception>) {
        // Far beyond any real gap, and short of overflow.
        const LAST_INDEX: i64 = i64::MAX / 2;
        let end = self.intake.end();
        let left_us =
            (end - self.run_start) as f64 / self.samples_per_us() - self.decoded_us as f64;
        let segments = (left_us / SEGMENT_US as f64).ceil() as u64;
        if segments > 0 {
            self.intake.pad_to(self.end_needed(segments));
            self.decode(segments, end as f64 / self.config.sample_rate_hz);
        }
        self.release(f64::INFINITY, frames);
        self.start_run(end.saturating_add_unsigned(lost_samples).min(LAST_INDEX));
    }

    /// Changes the effort for the samples to come.
    pub fn set_effort(&mut self, effort: Effort) {
        self.decoder.plan = Plan::new(effort);
    }

    /// No frame that is still to come is earlier than this.
    pub fn settled_until(&self) -> Timestamp {
        self.config.start.plus_seconds(self.settled_seconds())
    }

    pub(crate) fn set_runner(&mut self, runner: Runner) {
        self.decoder.runner = runner;
    }

    pub(crate) fn stats(&self) -> DemodStats {
        self.stats.clone()
    }

    #[cfg(test)]
    pub(super) fn set_vector_level(&mut self, level: fearless_simd::Level) {
        self.decoder.level = level;
    }

    fn samples_per_us(&self) -> f64 {
        self.config.sample_rate_hz / 1e6
    }

    fn run_start_seconds(&self) -> f64 {
        self.run_start as f64 / self.config.sample_rate_hz
    }

    fn settled_seconds(&self) -> f64 {
        self.run_start_seconds() + (self.decoded_us as f64 * 1e-6 - EDGE_S).max(0.0)
    }

    /// The first sample that the next batch reads.
    fn first_needed(&self) -> i64 {
        let us = self.decoded_us as f64 - LEAD_US as f64;
        self.run_start + (us * self.samples_per_us()) as i64
            - self.decoder.resampler.margin() as i64
    }

    /// The sample after the last that the next `segments` read.
    fn end_needed(&self, segments: u64) -> i64 {
        let us = (self.decoded_us + segments * SEGMENT_US + TAIL_US) as f64;
        self.run_start
            + (us * self.samples_per_us()) as i64
            + self.decoder.resampler.margin() as i64
    }

    fn start_run(&mut self, first_sample: i64) {
        (self.run_start, self.decoded_us) = (first_sample, 0);
        self.intake.restart(self.first_needed());
        self.intake.pad_to(first_sample);
    }

    fn decode(&mut self, segments: u64, signal_end: f64) {
        let segment = |index: u64| {
            let us = (self.decoded_us + index * SEGMENT_US) as f64;
            Segment {
                origin: (self.run_start - self.intake.first()) as f64 + us * self.samples_per_us(),
                seconds: self.run_start_seconds() + us * 1e-6,
                signal: self.run_start_seconds()..signal_end,
            }
        };
        let batch: Vec<Segment> = (0..segments).map(segment).collect();
        self.held.extend(
            self.decoder
                .decode(self.intake.samples(), &batch, &mut self.stats),
        );
        self.held
            .sort_by(|first, second| first.seconds.total_cmp(&second.seconds));
        self.decoded_us += segments * SEGMENT_US;
        self.intake.drop_before(self.first_needed());
    }

    fn release(&mut self, until_seconds: f64, frames: &mut Vec<Reception>) {
        let (start, earliest) = (self.config.start, self.run_start_seconds());
        let due = self
            .held
            .partition_point(|heard| heard.seconds < until_seconds);
        frames.extend(self.held.drain(..due).map(|heard| {
            let seconds = heard.seconds.max(earliest);
            let mut reception = Reception::new(
                Frame::from_word(heard.codeword.word),
                start.plus_seconds(seconds),
            );
            reception.signal = heard.signal;
            reception.clock =
                Some(((seconds + CLOCK_MARK_S) * CLOCK_HZ).round() as u64 & CLOCK_MASK);
            reception.address_known = true;
            reception
        }));
    }
}
