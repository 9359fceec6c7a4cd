//! Decodes some segments side by side, and joins their frames in time order.
//!
//! All segments of a pass see the same known addresses, so the frames do not depend on the threads.

use std::sync::{Mutex, PoisonError};

use fearless_simd::{Level, dispatch};
use num_complex::Complex32;

use super::accept::Admission;
use super::attempt::Context;
use super::echo;
use super::known::KnownAddresses;
use super::plan::Plan;
use super::segment::{self, Outcome, Workspace};
use super::verdict::{Accepted, Reject};
use crate::demod::config::Effort;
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
    admission: Admission,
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
            admission: Admission::default(),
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
        let start = segments.first().map_or(0.0, |first| first.seconds);
        for pass in 0..MAX_PASSES {
            self.known.update(start);
            self.run(&self.plan, samples, segments, &due, &mut outcomes);
            heard = outcomes
                .iter()
                .flat_map(|outcome| outcome.heard.iter().copied())
                .collect();
            heard.sort_by(|first: &Accepted, second| first.seconds.total_cmp(&second.seconds));
            let newcomers = self.meet(&heard, &outcomes);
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
        (
            self.admit(heard, (samples, &segments[0]), stats),
            replies.collect(),
        )
    }

    /// How many frames a quick look finds in `segments`. Nothing is learnt from them.
    pub(crate) fn count_frames(&self, samples: &[Complex32], segments: &[Segment]) -> usize {
        let mut outcomes: Vec<Outcome> = segments.iter().map(|_| Outcome::default()).collect();
        let due = vec![true; segments.len()];
        self.run(
            &Plan::new(Effort::Fast),
            samples,
            segments,
            &due,
            &mut outcomes,
        );
        outcomes.iter().map(|outcome| outcome.heard.len()).sum()
    }

    fn run(
        &self,
        plan: &Plan,
        samples: &[Complex32],
        segments: &[Segment],
        due: &[bool],
        outcomes: &mut [Outcome],
    ) {
        let context = Context {
            plan: &plan.for_sky_of(self.known.aircraft().len()),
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

    /// Returns the addresses that have become known, and when.
    fn meet(&mut self, heard: &[Accepted], outcomes: &[Outcome]) -> Vec<(u32, f64)> {
        let mut newcomers = Vec::new();
        for frame in heard {
            if self.admission.meet(frame, &mut self.known) {
                newcomers.push((frame.codeword.address, frame.seconds));
            }
        }
        for sighting in outcomes.iter().flat_map(|outcome| &outcome.sightings) {
            if self.admission.sight(sighting, &mut self.known) {
                newcomers.push((sighting.codeword.address, sighting.seconds));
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
    fn admit(
        &mut self,
        mut heard: Vec<Accepted>,
        (samples, first): (&[Complex32], &Segment),
        stats: &mut DemodStats,
    ) -> Vec<Accepted> {
        heard.retain(|frame| {
            let rate = self.sample_rate_hz;
            let start = first.origin + (frame.seconds - first.seconds) * rate;
            let end = start + (frame.codeword.format.length + 8) as f64 * 1e-6 * rate;
            let likeness = |delay_s: f64| {
                echo::likeness(samples, start as usize..end as usize, delay_s * rate, rate)
            };
            let admitted = self.admission.admit(frame, likeness);
            if admitted {
                self.known.hear(&frame.sighting());
                stats.frames += 1;
                stats.corrected_frames += u64::from(frame.corrected());
            } else {
                stats.rejections[Reject::Duplicate as usize] += 1;
            }
            admitted
        });
        heard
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
