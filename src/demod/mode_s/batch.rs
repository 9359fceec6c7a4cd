//! Decodes some segments side by side, and joins their frames in time order.
//!
//! All segments of a pass see the same known addresses, so the frames do not depend on the threads.

use std::sync::{Mutex, PoisonError};

use fearless_simd::{Level, dispatch};
use num_complex::Complex32;

use super::accept::{Introduction, Reject, introduction};
use super::attempt::Context;
use super::known::KnownAddresses;
use super::plan::Plan;
use super::segment::{self, Accepted, Outcome, Workspace};
use crate::demod::front_end::filter::{DispersionEstimator, ReceiveFilter};
use crate::demod::front_end::resample::Resampler;
use crate::demod::front_end::segment::{SEGMENT_US, Segment};
use crate::demod::mode_ac::SoftReply;
use crate::demod::stats::DemodStats;

/// A later pass uses the aircraft that an earlier one found.
const MAX_PASSES: usize = 3;
/// Below this, noise hides a frame's skew.
const SKEW_SNR_DB: f32 = 10.0;

/// A share of the work that may run on any thread.
pub(crate) struct Job<'a> {
    level: Level,
    context: &'a Context<'a>,
    segment: &'a Segment,
    outcome: &'a mut Outcome,
    spare_workspaces: &'a Mutex<Vec<Workspace>>,
}

impl Job<'_> {
    pub(crate) fn run(&mut self) {
        let spares = || {
            self.spare_workspaces
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        let mut workspace = spares().pop().unwrap_or_else(Workspace::new);
        *self.outcome = dispatch!(self.level, simd => segment::decode(simd, self.context, self.segment, &mut workspace));
        spares().push(workspace);
    }
}

/// Runs every job once, in any order. The frames do not depend on how it does so.
pub(crate) type Runner = Box<dyn Fn(&mut [Job<'_>]) + Send>;

pub(crate) struct BatchDecoder {
    pub(crate) level: Level,
    pub(crate) plan: Plan,
    pub(crate) runner: Runner,
    pub(crate) resampler: Resampler,
    sample_rate_hz: f64,
    estimator: DispersionEstimator,
    known: KnownAddresses,
    spare_workspaces: Mutex<Vec<Workspace>>,
    /// The end of the last batch's frames, to find those that both batches report.
    recent: Vec<Accepted>,
}

impl BatchDecoder {
    pub(crate) fn new(sample_rate_hz: f64, plan: Plan) -> Self {
        let estimator = DispersionEstimator::new();
        Self {
            level: Level::new(),
            plan,
            runner: Box::new(|jobs| jobs.iter_mut().for_each(Job::run)),
            resampler: Resampler::new(
                sample_rate_hz,
                &ReceiveFilter::new(sample_rate_hz, estimator.dispersion),
            ),
            sample_rate_hz,
            estimator,
            known: KnownAddresses::default(),
            spare_workspaces: Mutex::default(),
            recent: Vec::new(),
        }
    }

    /// The frames of `segments`, and what may be Mode A/C replies, each in time order.
    pub(crate) fn decode(
        &mut self,
        samples: &[Complex32],
        segments: &[Segment],
        stats: &mut DemodStats,
    ) -> (Vec<Accepted>, Vec<SoftReply>) {
        let mut outcomes: Vec<Outcome> = segments.iter().map(|_| Outcome::default()).collect();
        let mut due = vec![true; segments.len()];
        let mut heard = Vec::new();
        if let Some(first) = segments.first() {
            self.known.expire(first.seconds);
        }
        for pass in 0..MAX_PASSES {
            self.run(samples, segments, &due, &mut outcomes);
            heard = outcomes
                .iter()
                .flat_map(|outcome| outcome.heard.iter().copied())
                .collect();
            heard.sort_by(|first: &Accepted, second| first.seconds.total_cmp(&second.seconds));
            let newcomers = self.meet(&heard);
            let refiltered = pass == 0 && self.steer_filter(&heard);
            let revisits_all = self.known.aircraft().len() <= self.plan.revisits_up_to;
            for ((due, segment), outcome) in due.iter_mut().zip(segments).zip(&outcomes) {
                let end = segment.seconds + SEGMENT_US as f64 * 1e-6;
                let wanted = |address| revisits_all || outcome.unknown_addresses.contains(address);
                *due = refiltered
                    || newcomers
                        .iter()
                        .any(|(address, since)| *since < end && wanted(address));
            }
            if !due.contains(&true) {
                break;
            }
        }
        count(&outcomes, stats);
        let replies = outcomes.into_iter().flat_map(|outcome| outcome.replies);
        (self.admit(heard, stats), replies.collect())
    }

    fn run(
        &self,
        samples: &[Complex32],
        segments: &[Segment],
        due: &[bool],
        outcomes: &mut [Outcome],
    ) {
        let context = Context {
            plan: &self.plan,
            resampler: &self.resampler,
            known: &self.known,
            samples,
        };
        let work = segments
            .iter()
            .zip(outcomes)
            .zip(due)
            .filter(|(_, due)| **due);
        let jobs = work.map(|((segment, outcome), _)| Job {
            level: self.level,
            context: &context,
            segment,
            outcome,
            spare_workspaces: &self.spare_workspaces,
        });
        (self.runner)(&mut jobs.collect::<Vec<_>>());
    }

    /// Adds the senders that are new to the known addresses, and returns their addresses and times.
    fn meet(&mut self, heard: &[Accepted]) -> Vec<(u32, f64)> {
        let mut newcomers = Vec::new();
        for heard in heard {
            let Accepted {
                codeword,
                seconds,
                signal,
                ..
            } = *heard;
            if self.known.place(codeword.address).is_some() {
                continue;
            }
            let known = match introduction(&codeword, heard.corrected()) {
                Introduction::Proof => true,
                Introduction::Hint => self.known.sight_unconfirmed(codeword.address, seconds),
                Introduction::Hearsay => false,
            };
            if known {
                self.known.introduce(
                    codeword.address,
                    codeword.word,
                    signal.frequency_offset_hz,
                    seconds,
                );
                newcomers.push((codeword.address, seconds));
            }
        }
        newcomers
    }

    /// Tells whether the receive filter changed.
    fn steer_filter(&mut self, heard: &[Accepted]) -> bool {
        let clear = heard
            .iter()
            .filter(|heard| heard.signal.snr_db > Some(SKEW_SNR_DB));
        let changed = self.estimator.update(clear.map(|heard| heard.skew));
        if changed {
            let filter = ReceiveFilter::new(self.sample_rate_hz, self.estimator.dispersion);
            self.resampler = Resampler::new(self.sample_rate_hz, &filter);
        }
        changed
    }

    /// Keeps one copy of each frame that may be reported, and learns from it.
    fn admit(&mut self, heard: Vec<Accepted>, stats: &mut DemodStats) -> Vec<Accepted> {
        const RECENT_S: f64 = 200e-6;
        let mut admitted = Vec::with_capacity(heard.len());
        for heard in heard {
            let Accepted {
                codeword,
                seconds,
                signal,
                ..
            } = heard;
            self.recent
                .retain(|other| seconds - other.seconds < RECENT_S);
            let aircraft = self
                .known
                .place(codeword.address)
                .map(|place| &self.known.aircraft()[place]);
            let welcome = match aircraft {
                Some(aircraft) => seconds > aircraft.since - segment::EDGE_S,
                None => {
                    heard.corrected() && !self.known.sight_unconfirmed(codeword.address, seconds)
                }
            };
            if !welcome {
                stats.rejections[Reject::UnknownAddress as usize] += 1;
            } else if self.recent.iter().any(|other| other.clashes_with(&heard)) {
                stats.rejections[Reject::Duplicate as usize] += 1;
            } else {
                self.known.hear(
                    codeword.address,
                    codeword.word,
                    signal.frequency_offset_hz,
                    seconds,
                );
                stats.frames += 1;
                stats.corrected_frames += u64::from(heard.corrected());
                self.recent.push(heard);
                admitted.push(heard);
            }
        }
        admitted
    }
}

fn count(outcomes: &[Outcome], stats: &mut DemodStats) {
    for outcome in outcomes {
        stats.preambles += outcome.preambles;
        for (total, count) in stats.rejections.iter_mut().zip(outcome.rejections) {
            *total += count;
        }
    }
    let noise = outcomes.iter().map(|outcome| outcome.noise).sum::<f32>() / outcomes.len() as f32;
    stats.noise_dbfs = Some(10.0 * noise.log10());
}
