//! Cuts an endless stream into batches, and gives its frames their times.
//!
//! Microseconds and seconds here are those of the front end, in which a bit lasts 1 us on either
//! band. They become true ones as a frame leaves.

use fearless_simd::Level;
use num_complex::Complex32;

use super::config::{Band, DemodConfig, DemodError, Effort};
use super::front_end::cleaner::Cleaner;
use super::front_end::intake::Intake;
use super::front_end::segment::{LEAD_US, SEGMENT_US, Segment, TAIL_US};
use super::heard::Heard;
use super::mode_ac::{BURST_REACH_S, BurstJudge};
use super::mode_s::{BatchDecoder, EDGE_S, Plan, Runner};
use super::stats::DemodStats;
use super::uat::{self, UatDecoder};
use crate::modes::Reception;
use crate::time::Timestamp;
use crate::wire::Packet;

/// 49 ms: enough to share among threads, and well within the delay that a live output may have.
const BATCH_SEGMENTS: u64 = 12;

/// What decodes the segments of each band.
enum Decoder {
    Mhz1090(Box<BatchDecoder>, BurstJudge),
    Mhz978(Box<UatDecoder>),
}

/// Finds Mode S frames in a stream of IQ samples.
///
/// The frames depend on the samples alone, not on how they are cut into blocks.
pub struct Demodulator {
    config: DemodConfig,
    /// A million times the samples in one bit.
    slot_rate_hz: f64,
    level: Level,
    intake: Intake,
    cleaner: Cleaner,
    decoder: Decoder,
    stats: DemodStats,
    /// The index of the first sample since the last gap.
    run_start: i64,
    /// The microseconds since then that have been decoded.
    decoded_us: u64,
    /// Frames so near the last batch's end that the next one may find an earlier one.
    held: Vec<Heard>,
}

impl Demodulator {
    /// A demodulator that has heard nothing yet.
    pub fn new(config: DemodConfig) -> Result<Self, DemodError> {
        let intake = Intake::new(config.offset_turns()?);
        let slot_rate_hz = config.sample_rate_hz * config.band.bit_us();
        let plan = Plan::new(config.effort).with_mode_ac(config.mode_ac);
        let mut demodulator = Self {
            config,
            slot_rate_hz,
            level: Level::new(),
            intake,
            cleaner: Cleaner::new(config.band.frequency_hz(), config.sample_rate_hz),
            decoder: match config.band {
                Band::Mhz1090 => Decoder::Mhz1090(
                    Box::new(BatchDecoder::new(slot_rate_hz, plan)),
                    BurstJudge::default(),
                ),
                Band::Mhz978 => Decoder::Mhz978(Box::new(UatDecoder::new(slot_rate_hz))),
            },
            stats: DemodStats::default(),
            run_start: 0,
            decoded_us: 0,
            held: Vec::new(),
        };
        demodulator.start_run(0);
        Ok(demodulator)
    }

    /// Takes the next samples, full scale being 1, and appends the finished frames in time order.
    pub fn push(&mut self, samples: &[Complex32], frames: &mut Vec<Reception>) {
        let mut packets = Vec::new();
        self.push_packets(samples, &mut packets);
        frames.extend(mode_s_frames(packets));
    }

    /// As [`Self::push`], for all that the configuration asks for.
    pub(crate) fn push_packets(&mut self, mut samples: &[Complex32], packets: &mut Vec<Packet>) {
        while !samples.is_empty() {
            let wanted = (self.end_needed(BATCH_SEGMENTS) - self.intake.end()) as usize;
            let (now, later) = samples.split_at(wanted.min(samples.len()));
            self.intake.append(self.level, now, &mut self.stats);
            if now.len() == wanted {
                self.learn_saturation();
                self.clean();
                self.decode(BATCH_SEGMENTS, f64::INFINITY);
                self.release(self.settled_seconds(), packets);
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
        let mut packets = Vec::new();
        self.skip_packets(lost_samples, &mut packets);
        frames.extend(mode_s_frames(packets));
    }

    /// As [`Self::skip`], for all that the configuration asks for. With no samples lost, it flushes.
    pub(crate) fn skip_packets(&mut self, lost_samples: u64, packets: &mut Vec<Packet>) {
        // Far beyond any real gap, and short of overflow.
        const LAST_INDEX: i64 = i64::MAX / 2;
        let end = self.intake.end();
        let left_us =
            (end - self.run_start) as f64 / self.samples_per_us() - self.decoded_us as f64;
        let segments = (left_us / SEGMENT_US as f64).ceil() as u64;
        if segments > 0 {
            self.clean();
            self.intake.pad_to(self.end_needed(segments));
            self.decode(segments, end as f64 / self.slot_rate_hz);
        }
        self.release(f64::INFINITY, packets);
        self.start_run(end.saturating_add_unsigned(lost_samples).min(LAST_INDEX));
    }

    /// Changes the effort for the samples to come.
    pub fn set_effort(&mut self, effort: Effort) {
        if let Decoder::Mhz1090(decoder, _) = &mut self.decoder {
            decoder.plan = Plan::new(effort).with_mode_ac(self.config.mode_ac);
        }
    }

    /// No frame that is still to come is earlier than this.
    pub fn settled_until(&self) -> Timestamp {
        let seconds = self.settled_seconds() * self.config.band.bit_us();
        self.config.start.plus_seconds(seconds)
    }

    /// UAT is so cheap that it stays on the calling thread.
    pub(crate) fn set_runner(&mut self, runner: Runner) {
        if let Decoder::Mhz1090(decoder, _) = &mut self.decoder {
            decoder.runner = runner;
        }
    }

    pub(crate) fn stats(&self) -> DemodStats {
        self.stats.clone()
    }

    #[cfg(test)]
    pub(super) fn set_vector_level(&mut self, level: Level) {
        self.level = level;
        if let Decoder::Mhz1090(decoder, _) = &mut self.decoder {
            decoder.level = level;
        }
    }

    fn samples_per_us(&self) -> f64 {
        self.slot_rate_hz / 1e6
    }

    fn run_start_seconds(&self) -> f64 {
        self.run_start as f64 / self.slot_rate_hz
    }

    fn settled_seconds(&self) -> f64 {
        let open_s = if self.config.mode_ac {
            BURST_REACH_S
        } else {
            EDGE_S
        };
        self.run_start_seconds() + (self.decoded_us as f64 * 1e-6 - open_s).max(0.0)
    }

    /// The microseconds that are read after a segment, and the samples that the filter adds to them.
    fn reach(&self) -> (u64, i64) {
        match &self.decoder {
            Decoder::Mhz1090(decoder, _) => (TAIL_US, decoder.resampler.margin() as i64),
            Decoder::Mhz978(decoder) => (uat::TAIL_SLOTS, decoder.resampler.margin() as i64),
        }
    }

    /// The first sample that the next batch reads.
    fn first_needed(&self) -> i64 {
        let us = self.decoded_us as f64 - LEAD_US as f64;
        self.run_start + (us * self.samples_per_us()) as i64 - self.reach().1
    }

    /// The sample after the last that the next `segments` read.
    fn end_needed(&self, segments: u64) -> i64 {
        let (tail_us, margin) = self.reach();
        let us = (self.decoded_us + segments * SEGMENT_US + tail_us) as f64;
        self.run_start + (us * self.samples_per_us()) as i64 + margin
    }

    fn start_run(&mut self, first_sample: i64) {
        (self.run_start, self.decoded_us) = (first_sample, 0);
        self.intake.restart(self.first_needed());
        self.intake.pad_to(first_sample);
        self.cleaner.restart(first_sample);
    }

    fn learn_saturation(&mut self) {
        if let Decoder::Mhz1090(decoder, _) = &self.decoder {
            // The first segment begins among samples that have already been cleaned.
            let segments = &self.segments(BATCH_SEGMENTS, f64::INFINITY)[1..];
            let count_frames = |samples: &[Complex32]| decoder.count_frames(samples, segments);
            self.cleaner
                .learn_saturation(self.level, &self.intake, count_frames);
        }
    }

    fn clean(&mut self) {
        self.stats.spurs = self.cleaner.clean(self.level, &mut self.intake);
    }

    /// The next `count` segments.
    fn segments(&self, count: u64, signal_end: f64) -> Vec<Segment> {
        let segment = |index: u64| {
            let us = (self.decoded_us + index * SEGMENT_US) as f64;
            Segment {
                origin: (self.run_start - self.intake.first()) as f64 + us * self.samples_per_us(),
                seconds: self.run_start_seconds() + us * 1e-6,
                signal: self.run_start_seconds()..signal_end,
            }
        };
        (0..count).map(segment).collect()
    }

    fn decode(&mut self, segments: u64, signal_end: f64) {
        let batch = self.segments(segments, signal_end);
        let (samples, stats) = (self.intake.samples(), &mut self.stats);
        match &mut self.decoder {
            Decoder::Mhz1090(decoder, judge) => {
                let (frames, replies) = decoder.decode(samples, &batch, stats);
                self.held.extend(frames.iter().map(Heard::of_frame));
                judge.extend(replies);
            }
            Decoder::Mhz978(decoder) => {
                let frames = decoder.decode(self.level, samples, &batch, stats);
                self.held.extend(frames.into_iter().map(Heard::of_uat));
            }
        }
        self.decoded_us += segments * SEGMENT_US;
        self.intake.drop_before(self.first_needed());
    }

    fn release(&mut self, until_seconds: f64, packets: &mut Vec<Packet>) {
        let (config, earliest) = (self.config, self.run_start_seconds());
        if let Decoder::Mhz1090(_, judge) = &mut self.decoder {
            let replies = judge.judge(until_seconds).into_iter();
            (self.held).extend(replies.map(|(reply, code)| Heard::of_reply(&reply, code)));
        }
        self.held
            .sort_by(|first, second| first.seconds.total_cmp(&second.seconds));
        let due = self
            .held
            .partition_point(|heard| heard.seconds < until_seconds);
        packets.extend(self.held.drain(..due).map(|heard| {
            let seconds = heard.seconds.max(earliest) * config.band.bit_us();
            heard.into_packet(config.start, seconds)
        }));
    }
}

/// Those of `packets` that the library's own interface can give.
fn mode_s_frames(packets: Vec<Packet>) -> impl Iterator<Item = Reception> {
    (packets.into_iter()).filter_map(|packet| packet.mode_s().copied())
}
