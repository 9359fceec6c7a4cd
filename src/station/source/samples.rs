//! A radio or a capture, and its demodulator.

use std::time::{Duration, Instant};

use num_complex::Complex32;

use super::governor::{Change, Governor, effort_name};
use super::stage::{Batch, Item, Messages, Stage};
use super::workers;
use crate::demod::{Band, Demodulator};
use crate::input::{Description, Flow, Monitor, Pace, SampleInfo, SampleSource};
use crate::output::Sampling;
use crate::station::SourceConfig;
use crate::wire::Packet;

/// How often the views get samples for their spectrum.
const SPECTRUM_PERIOD: Duration = Duration::from_millis(200);

pub(super) struct Samples {
    source: Box<dyn SampleSource>,
    monitor: Monitor,
    demodulator: Demodulator,
    /// Only a source that cannot wait has one.
    governor: Option<Governor>,
    sampling: Sampling,
    block: Vec<Complex32>,
    packets: Vec<Packet>,
    started: Instant,
    next_spectrum: Instant,
}

impl Samples {
    pub(super) fn new(
        wanted: &SourceConfig,
        description: &Description,
        info: SampleInfo,
        source: Box<dyn SampleSource>,
    ) -> anyhow::Result<Self> {
        let mut config = info.band_config(info.band(wanted.band), description.start);
        config.effort = wanted.effort;
        config.mode_ac = wanted.mode_ac;
        let has_efforts = config.band == Band::Mhz1090;
        let mut demodulator = Demodulator::new(config)?;
        let threads = wanted
            .threads
            .unwrap_or(workers::default_count(wanted.effort));
        if threads > 1 && has_efforts {
            demodulator.set_runner(workers::runner(threads)?);
        }
        let cannot_wait = description.pace == Pace::Live;
        Ok(Self {
            source,
            monitor: description.monitor.clone(),
            demodulator,
            governor: cannot_wait.then(|| Governor::new(wanted.effort)),
            sampling: Sampling {
                sample_rate_hz: info.rate_hz,
                centre_frequency_hz: info.centre_hz,
                format: Some(info.format),
                effort: wanted.effort,
                ..Sampling::default()
            },
            block: Vec::new(),
            packets: Vec::new(),
            started: Instant::now(),
            next_spectrum: Instant::now(),
        })
    }

    fn publish(&mut self, out: &mut Batch) {
        let radio = self.monitor.health();
        self.sampling.gain_db = radio.gain_db;
        self.sampling.demod = self.demodulator.stats();
        out.items
            .push(Item::Sampling(Box::new(self.sampling.clone())));
        for mut packet in self.packets.drain(..) {
            *packet.time_mut() = packet.time().plus_seconds(radio.clock_offset_s);
            out.items.push(Item::Packet(packet));
        }
        let settled = self.demodulator.settled_until();
        out.items
            .push(Item::Time(settled.plus_seconds(radio.clock_offset_s)));
    }

    fn govern(&mut self, busy: Duration) {
        let Some(governor) = &mut self.governor else {
            return;
        };
        let now = self.started.elapsed().as_secs_f64();
        match governor.update(now, busy.as_secs_f64(), self.monitor.health().backlog_s) {
            Some(Change::Lowered(to)) => log::warn!(
                "falling behind the radio: lowering the effort to {} to lose no samples",
                effort_name(to)
            ),
            Some(Change::Raised(to)) => {
                log::info!("caught up: raising the effort to {}", effort_name(to));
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
    fn step(&mut self, out: &mut Batch) -> anyhow::Result<Flow> {
        if self.sampling.demod.samples == 0 {
            // Stream time starts at the first sample, however long the first frame takes.
            self.publish(out);
        }
        self.block.clear();
        let flow = self.source.read(&mut self.block)?;
        let (began, settled) = (Instant::now(), self.demodulator.settled_until());
        match flow {
            Flow::Data => self
                .demodulator
                .push_packets(&self.block, &mut self.packets),
            Flow::Gap(lost) => {
                self.sampling.lost_samples += lost;
                self.demodulator.skip_packets(lost, &mut self.packets);
            }
            Flow::Idle | Flow::End => return Ok(flow),
        }
        // Most blocks only add to the demodulator's batch, and are not worth waking the station for.
        if self.demodulator.settled_until() != settled || flow != Flow::Data {
            self.publish(out);
        }
        if flow == Flow::Data {
            if began >= self.next_spectrum {
                self.next_spectrum = began + SPECTRUM_PERIOD;
                out.items.push(Item::Samples(self.block.clone()));
            }
            self.govern(began.elapsed());
        }
        Ok(flow)
    }

    fn drain(&mut self, out: &mut Batch) -> Messages {
        self.demodulator.skip_packets(0, &mut self.packets);
        self.publish(out);
        Messages::new()
    }
}
