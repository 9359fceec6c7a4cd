//! Everything downstream of the frames: the tracker, the counters and the outputs.

use std::time::{Duration, Instant};

use num_complex::Complex32;

use super::Config;
use super::only::Selection;
use super::report::{self, Tally};
use super::seen::SeenAddresses;
use super::ticks::Ticks;
use crate::mlat::Fix;
use crate::modes::{Address, Reception};
use crate::output::{Context, Event, Fanout, Health, Snapshot, SourceHealth, notices};
use crate::registry::Database;
use crate::time::Timestamp;
use crate::track::{Tracker, TrackerConfig, Update};
use crate::uat::{Direction, UatReception};
use crate::wire::Packet;

/// The CPU load is averaged over this long.
const LOAD_PERIOD: Duration = Duration::from_secs(2);

/// Takes frames and fixes in stream time, and tells every output.
pub(super) struct Publisher {
    tracker: Tracker,
    health: Health,
    seen: SeenAddresses,
    selection: Option<Selection>,
    fanout: Fanout,
    ticks: Ticks,
    /// The period of `--stats`, and the counters at the last report.
    stats: Option<(Duration, Tally)>,
    /// When the CPU time was last read, and what it was.
    cpu_reading: (Instant, Duration),
}

impl Publisher {
    pub(super) fn new(
        config: &Config,
        context: &Context,
        fanout: Fanout,
        database: Database,
    ) -> Self {
        let receiver = config
            .receiver
            .or(context.receiver)
            .map(|site| site.position);
        if context.max_range_m.is_some() && receiver.is_none() {
            log::warn!("--max-range does nothing without --receiver");
        }
        let source = |name: &String| SourceHealth {
            name: name.clone(),
            ..SourceHealth::default()
        };
        Self {
            tracker: Tracker::new(TrackerConfig {
                receiver,
                hides_receiver: config.hides_receiver,
                max_range_m: context.max_range_m,
                expire: context.expire,
            })
            .with_database(database.into()),
            health: Health {
                sources: context.sources.iter().map(source).collect(),
                ..Health::default()
            },
            seen: SeenAddresses::new(),
            selection: Selection::new(&config.only),
            fanout,
            ticks: Ticks::default(),
            stats: config.stats.map(|period| (period, Tally::default())),
            cpu_reading: (Instant::now(), cpu_time()),
        }
    }

    /// Only a sound packet goes to the raw outputs. The tracker counts why it refuses the others.
    pub(super) fn packet(&mut self, packet: &Packet, source: usize, is_sound: bool) {
        self.advance_to(packet.time());
        match &mut self.selection {
            None => self.publish(packet, source, is_sound),
            Some(selection) if is_sound => {
                for (packet, source) in selection.take(packet, source) {
                    self.publish(&packet, source, true);
                }
            }
            Some(_) => {}
        }
    }

    fn publish(&mut self, packet: &Packet, source: usize, is_sound: bool) {
        if is_sound {
            self.fanout.emit(Event::Packet(packet, source));
        }
        match packet {
            Packet::ModeS(reception) => self.frame(reception),
            Packet::Uat(reception) => self.uat(reception),
            Packet::ModeAc(reply) => {
                self.health.mode_ac_replies += 1;
                let credited = self.tracker.update_mode_ac(reply);
                self.fanout.emit(Event::ModeAc(reply, credited));
            }
        }
    }

    fn frame(&mut self, reception: &Reception) {
        let Some(update) = &self.tracker.update(reception) else {
            return;
        };
        let health = &mut self.health;
        health.frames_by_df[usize::from(reception.frame.df())] += 1;
        health.last_frame = Some(reception.time);
        count(update, health, &mut self.seen);
        self.fanout.emit(Event::Frame(reception, update));
    }

    /// A ground station's own message tells of no aircraft, and is only counted.
    fn uat(&mut self, reception: &UatReception) {
        self.health.uat_messages += 1;
        self.health.last_frame = Some(reception.time);
        if reception.direction() == Direction::Downlink
            && let Some(update) = self.tracker.update_uat(reception)
        {
            count(&update, &mut self.health, &mut self.seen);
            self.fanout.emit(Event::Uat(reception, &update));
        }
    }

    pub(super) fn fix(&mut self, fix: &Fix) {
        self.advance_to(fix.time);
        let address = Address::icao(fix.address);
        if self
            .selection
            .as_ref()
            .is_some_and(|only| !only.wants(address))
        {
            return;
        }
        let velocity = fix.ground_velocity();
        let tracker = &mut self.tracker;
        if let Some(aircraft) =
            tracker.update_with_fix(address, fix.time, fix.position, fix.altitude_ft, velocity)
        {
            self.health.aircraft_seen += u64::from(self.seen.add(address));
            self.health.positions += 1;
            self.fanout.emit(Event::Fix(fix, aircraft));
        }
    }

    /// Shows the views some recent samples, if they are from the first source that has any.
    pub(super) fn samples(&mut self, source: usize, samples: &[Complex32]) {
        if self.health.sources[..source]
            .iter()
            .all(|earlier| earlier.sampling.is_none())
        {
            self.fanout.show(Event::Samples(samples));
        }
    }

    pub(super) fn has_started(&self) -> bool {
        self.ticks.has_started()
    }

    /// Lets stream time pass.
    pub(super) fn advance_to(&mut self, time: Timestamp) {
        if !self.ticks.has_started() {
            self.health.started = time;
        }
        while let Some(now) = self.ticks.next_towards(time) {
            self.tick(now);
        }
    }

    #[cold]
    fn tick(&mut self, now: Timestamp) {
        let fanout = &mut self.fanout;
        (self.tracker).expire(now, |aircraft| fanout.emit(Event::Expired(now, aircraft)));
        fanout.emit(Event::Tick(Snapshot {
            now,
            tracker: &self.tracker,
            health: &self.health,
        }));
        self.warn_of_range();
        self.report_if_due(now);
    }

    fn warn_of_range(&mut self) {
        if let Some(warning) = self.tracker.take_range_warning() {
            log::warn!("{warning}");
        }
    }

    fn report_if_due(&mut self, now: Timestamp) {
        let Some((period, before)) = &mut self.stats else {
            return;
        };
        // At the first tick, or when time has run back, a new period begins without a report.
        let elapsed_s = before.now.map(|then| now.seconds_since(then));
        if elapsed_s.is_some_and(|seconds| (0.0..period.as_secs_f64()).contains(&seconds)) {
            return;
        }
        let after = Tally::new(now, &self.health, &self.tracker, cpu_time());
        if let Some(seconds) = elapsed_s.filter(|&seconds| seconds > 0.0) {
            notices::print(report::stats(seconds, before, &after));
        }
        *before = after;
    }

    pub(super) fn set_position_suspect(&mut self, address: Address, is_suspect: bool) {
        self.tracker.set_position_suspect(address, is_suspect);
    }

    pub(super) fn health_mut(&mut self) -> &mut Health {
        &mut self.health
    }

    /// Sends the records on their way. An error means that an output has failed: stop, and close.
    pub(super) fn flush(&mut self) -> anyhow::Result<()> {
        let (then, cpu_then) = self.cpu_reading;
        if then.elapsed() >= LOAD_PERIOD {
            self.cpu_reading = (Instant::now(), cpu_time());
            let used = self.cpu_reading.1.saturating_sub(cpu_then);
            self.health.cpu_load = Some(used.div_duration_f64(then.elapsed()));
        }
        Ok(self.fanout.flush()?)
    }

    /// Ends the outputs, waits until they are written, and prints the summary.
    pub(super) fn close(&mut self) -> anyhow::Result<()> {
        let now = self.ticks.now();
        self.fanout.emit(Event::End(Snapshot {
            now,
            tracker: &self.tracker,
            health: &self.health,
        }));
        let outcome = self.fanout.close();
        if let Some(miss) = self.selection.as_ref().and_then(Selection::miss) {
            log::warn!("{miss}");
        }
        self.warn_of_range();
        report::sum_up(&Tally::new(now, &self.health, &self.tracker, cpu_time()));
        Ok(outcome?)
    }

    /// Whether no frame at all came, not even one that the tracker refused.
    pub(super) fn heard_nothing(&self) -> bool {
        let refusals = self.tracker.stats().by_reason();
        self.health.sources.iter().all(|source| source.frames == 0)
            && self.health.frames() == 0
            && refusals.iter().all(|&(_, count)| count == 0)
    }

    /// Whether the page wants to stay up after [`Self::close`].
    pub(super) fn outlasts_the_run(&self) -> bool {
        self.fanout.outlasts_the_run()
    }
}

/// Counts the aircraft and the position of a message, on whichever link it came.
fn count(update: &Update<'_>, health: &mut Health, seen: &mut SeenAddresses) {
    if update.aircraft.is_confirmed() {
        health.aircraft_seen += u64::from(seen.add(update.aircraft.address));
    }
    if let Some(place) = update.place {
        health.positions += 1;
        if place.distance_m > health.max_range_m {
            health.max_range_m = place.distance_m;
        }
    }
}

/// What all the threads have used so far.
fn cpu_time() -> Duration {
    cpu_time::ProcessTime::try_now().map_or(Duration::ZERO, |time| time.as_duration())
}
