//! Everything downstream of the frames: the tracker, the counters and the outputs.

mod census;
mod flags;
mod open;
mod report;
mod ticks;

use std::path::PathBuf;
use std::thread;
use std::time::{Duration, Instant};

use num_complex::Complex32;

use super::{logger, paths, stop};
use crate::geo::METRES_PER_SECOND_PER_KNOT;
use crate::mlat::Fix;
use crate::modes::{Address, GroundVelocity, Reception};
use crate::output::{Context, Event, Fanout, Health, Snapshot};
use crate::time::Timestamp;
use crate::track::{Tracker, TrackerConfig};
use census::Census;
pub(crate) use flags::Args;
use report::Tally;
use ticks::Ticks;

/// The CPU load is averaged over this long.
const LOAD_PERIOD: Duration = Duration::from_secs(2);
const STOP_POLL: Duration = Duration::from_millis(100);

/// Takes frames and fixes in stream time, and tells every output.
pub(crate) struct Publisher {
    tracker: Tracker,
    health: Health,
    census: Census,
    fanout: Fanout,
    ticks: Ticks,
    /// The period of `--stats`, and the counters at the last report.
    stats: Option<(Duration, Tally)>,
    /// When the CPU time was last read, and what it was.
    cpu_reading: (Instant, Duration),
}

impl Publisher {
    /// Opens the outputs, unless one would overwrite one of `inputs`.
    pub(crate) fn open(args: &Args, context: Context, inputs: &[PathBuf]) -> anyhow::Result<Self> {
        paths::check_distinct(inputs, &args.checked_paths()?)?;
        if context.max_range_m.is_some() && context.receiver.is_none() {
            log::warn!("--max-range does nothing without --receiver");
        }
        Ok(Self {
            tracker: Tracker::new(TrackerConfig {
                receiver: context.receiver.map(|site| site.position),
                max_range_m: context.max_range_m,
                expire: context.expire,
            }),
            health: Health::default(),
            census: Census::new(),
            fanout: open::outputs(args, &context)?,
            ticks: Ticks::default(),
            stats: args.stats.map(|period| (period, Tally::default())),
            cpu_reading: (Instant::now(), cpu_time()),
        })
    }

    pub(crate) fn frame(&mut self, reception: &Reception) {
        self.advance_to(reception.time);
        let Some(update) = self.tracker.update(reception) else {
            return;
        };
        let health = &mut self.health;
        health.frames_by_df[usize::from(reception.frame.df())] += 1;
        health.last_frame = Some(reception.time);
        if update.aircraft.is_confirmed() {
            health.aircraft_seen += u64::from(self.census.add(update.aircraft.address));
        }
        if let Some(place) = update.place {
            health.positions += 1;
            if place.distance_m > health.max_range_m {
                health.max_range_m = place.distance_m;
            }
        }
        self.fanout.emit(Event::Frame(reception, &update));
    }

    pub(crate) fn fix(&mut self, fix: &Fix) {
        self.advance_to(fix.time);
        let address = Address::icao(fix.address);
        let velocity = fix.velocity.map(|velocity| GroundVelocity {
            east_kt: velocity.east_mps / METRES_PER_SECOND_PER_KNOT,
            north_kt: velocity.north_mps / METRES_PER_SECOND_PER_KNOT,
        });
        let tracker = &mut self.tracker;
        if let Some(aircraft) =
            tracker.update_with_fix(address, fix.time, fix.position, fix.altitude_ft, velocity)
        {
            self.health.aircraft_seen += u64::from(self.census.add(address));
            self.health.positions += 1;
            self.fanout.emit(Event::Fix(fix, aircraft));
        }
    }

    /// Shows the views some recent samples.
    pub(crate) fn samples(&mut self, samples: &[Complex32]) {
        self.fanout.show(Event::Samples(samples));
    }

    /// Lets stream time pass.
    pub(crate) fn advance_to(&mut self, time: Timestamp) {
        if !self.ticks.has_started() {
            self.health.started = time;
        }
        while let Some(now) = self.ticks.next_towards(time) {
            self.tick(now);
        }
    }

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
            logger::print(report::stats(seconds, before, &after));
        }
        *before = after;
    }

    pub(crate) fn tracker_mut(&mut self) -> &mut Tracker {
        &mut self.tracker
    }

    pub(crate) fn health_mut(&mut self) -> &mut Health {
        &mut self.health
    }

    /// Sends the records on their way. An error means that an output has failed: stop, and close.
    pub(crate) fn flush(&mut self) -> anyhow::Result<()> {
        let (then, cpu_then) = self.cpu_reading;
        if then.elapsed() >= LOAD_PERIOD {
            self.cpu_reading = (Instant::now(), cpu_time());
            let used = self.cpu_reading.1.saturating_sub(cpu_then);
            self.health.cpu_load = Some(used.div_duration_f64(then.elapsed()));
        }
        Ok(self.fanout.flush()?)
    }

    /// Ends the outputs, waits until they are written, and prints the summary.
    pub(crate) fn close(&mut self) -> anyhow::Result<()> {
        let now = self.ticks.now();
        self.fanout.emit(Event::End(Snapshot {
            now,
            tracker: &self.tracker,
            health: &self.health,
        }));
        let outcome = self.fanout.close();
        self.warn_of_range();
        report::sum_up(&Tally::new(now, &self.health, &self.tracker, cpu_time()));
        Ok(outcome?)
    }

    /// Whether no frame at all came, not even one that the tracker refused.
    pub(crate) fn heard_nothing(&self) -> bool {
        let refusals = self.tracker.stats().by_reason();
        self.health.frames() == 0 && refusals.iter().all(|&(_, count)| count == 0)
    }

    /// After [`Self::close`], keeps the page up until Ctrl-C if it wants to stay.
    pub(crate) fn linger(self) {
        if !self.fanout.outlasts_the_run() || stop::requested() {
            return;
        }
        log::info!("the replay is over; the map stays up until Ctrl-C");
        while !stop::requested() {
            thread::sleep(STOP_POLL);
        }
    }
}

/// What all the threads have used so far.
fn cpu_time() -> Duration {
    cpu_time::ProcessTime::try_now().map_or(Duration::ZERO, |time| time.as_duration())
}
