//! A radio or a capture, and its demodulator.

use std::time::{Duration, Instant};

use num_complex::Complex32;

use super::governor::{Change, Governor};
use super::{Args, Stage, effort, workers};
use crate::cli::publish::Publisher;
use crate::demod::Demodulator;
use crate::input::{Description, Flow, Monitor, SampleInfo, SampleSource};
use crate::modes::Reception;
use crate::output::Sampling;

/// How often the views get samples for their spectrum.
const GLIMPSE_PERIOD: Duration = Duration::from_millis(200);

pub(super) struct Samples {
    source: Box<dyn SampleSource>,
    monitor: Monitor,
    demodulator: Demodulator,
    /// Only a source that cannot wait has one.
    governor: Option<Governor>,
    sampling: Sampling,
    block: Vec<Complex32>,
    frames: Vec<Reception>,
    started: Instant,
    next_glimpse: Instant,
}

impl Samples {
    pub(super) fn new(
        args: &Args,
        description: &Description,
        info: SampleInfo,
        source: Box<dyn SampleSource>,
    ) -> anyhow::Result<Self> {
        let mut config = info.demod_config(description.start);
        config.effort = args.effort;
        let mut demodulator = Demodulator::new(config)?;
        let threads = (args.threads).map_or(workers::default_count(args.effort), usize::from);
        if threads > 1 {
            demodulator.set_runner(workers::runner(threads)?);
        }
        let cannot_wait = description.live && !description.paced;
        Ok(Self {
            source,
            monitor: description.monitor.clone(),
            demodulator,
            governor: cannot_wait.then(|| Governor::new(args.effort)),
            sampling: Sampling {
                sample_rate_hz: info.rate_hz,
                centre_frequency_hz: info.centre_hz,
                effort: args.effort,
                ..Sampling::default()
            },
            block: Vec::new(),
            frames: Vec::new(),
            started: Instant::now(),
            next_glimpse: Instant::now(),
        })
    }

    fn publish(&mut self, publisher: &mut Publisher) {
        let radio = self.monitor.health();
        self.sampling.gain_db = radio.gain_db;
        self.sampling.demod = self.demodulator.stats();
        publisher.health_mut().sampling = Some(self.sampling.clone());
        for mut reception in self.frames.drain(..) {
            reception.time = reception.time.plus_seconds(radio.clock_offset_s);
            publisher.frame(&reception);
        }
        let settled = self.demodulator.settled_until();
        publisher.advance_to(settled.plus_seconds(radio.clock_offset_s));
    }

    fn govern(&mut self, busy: Duration) {
        let Some(governor) = &mut self.governor else {
            return;
        };
        let now = self.started.elapsed().as_secs_f64();
        match governor.update(now, busy.as_secs_f64(), self.monitor.health().backlog_s) {
            Some(Change::Lowered(to)) => log::warn!(
                "falling behind the radio: lowering the effort to {} to lose no samples",
                effort::name(to)
            ),
            Some(Change::Raised(to)) => {
                log::info!("caught up: raising the effort to {}", effort::name(to));
            }
            Some(Change::Exhausted) => log::warn!(
                "falling behind the radio even at the lowest effort, so samples may be lost: \
                 lower --rate, or give adsbrx more of the CPU"
            ),
            None => {}
        }
        self.sampling.overloaded = governor.is_overloaded();
        if self.sampling.effort != governor.effort() {
            self.sampling.effort = governor.effort();
            self.demodulator.set_effort(governor.effort());
        }
    }
}

impl Stage for Samples {
    fn step(&mut self, publisher: &mut Publisher) -> anyhow::Result<Flow> {
        if self.sampling.demod.samples == 0 {
            // Stream time starts at the first sample, however long the first frame takes.
            self.publish(publisher);
        }
        self.block.clear();
        let flow = self.source.read(&mut self.block)?;
        let began = Instant::now();
        match flow {
            Flow::Data => self.demodulator.push(&self.block, &mut self.frames),
            Flow::Gap(lost) => {
                self.sampling.lost_samples += lost;
                self.demodulator.skip(lost, &mut self.frames);
            }
            Flow::Idle | Flow::End => return Ok(flow),
        }
        self.publish(publisher);
        if flow == Flow::Data {
            if began >= self.next_glimpse {
                self.next_glimpse = began + GLIMPSE_PERIOD;
                publisher.samples(&self.block);
            }
            self.govern(began.elapsed());
        }
        Ok(flow)
    }

    fn drain(&mut self, publisher: &mut Publisher) {
        self.demodulator.flush(&mut self.frames);
        self.publish(publisher);
    }
}
