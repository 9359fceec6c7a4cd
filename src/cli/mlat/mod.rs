//! `adsbrx mlat`: positions from several stations.

mod feeds;
mod json;
mod report;
mod stations;

use std::path::PathBuf;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Context as _;

use super::publish::{self, Publisher};
use super::{exit, logger, stop, values};
use crate::mlat::{Event, Network, NetworkStatus, StationState};
use crate::modes::Address;
use crate::output::Context;
use crate::time::Timestamp;
use feeds::{Feed, WallClock};
use stations::{Input, Station};

/// How often idle streams are looked at. It adds to the delay of a fix.
const POLL: Duration = Duration::from_millis(20);
/// No frame waits this long, so stream time that is guessed in a silence overtakes none.
const GUESS_MARGIN: Duration = Duration::from_secs(2);
/// A live network that has given no fix by then says why, unasked.
const EXPLAIN_AFTER: Duration = Duration::from_secs(20);

const STATIONS_HELP: &str = r#"The stations file:
  {"stations": [
    {"name": "roof", "lat": 44.80688, "lon": -0.60663, "height_m": 82,
     "clock": "12mhz", "input": "beast://roof.example:30005"},
    ...
  ]}
height_m is above the WGS-84 ellipsoid. clock is 12mhz (adsbrx, readsb, dump1090) or gps.
input is beast://HOST:PORT, or a Beast file, relative to the stations file."#;

/// Locate aircraft from the arrival times at three or more receivers
#[derive(Debug, clap::Args)]
#[command(after_help = STATIONS_HELP)]
pub(super) struct Args {
    /// The receivers: where each is, its clock, and its Beast stream or file
    #[arg(value_name = "STATIONS.json", value_hint = clap::ValueHint::FilePath)]
    stations: PathBuf,

    /// Locate aircraft that state their own position too, to compare the two
    #[arg(long)]
    all_aircraft: bool,

    /// When the files begin; for GPS-timed files, their day [default: 1970-01-01T00:00:00Z]
    #[arg(long, value_name = "RFC3339", value_parser = values::start_time)]
    start_time: Option<Timestamp>,

    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    #[arg(allow_negative_numbers = true)]
    duration: Option<Duration>,

    #[command(flatten)]
    publish: publish::Args,
}

pub(super) fn run(args: &Args) -> anyhow::Result<()> {
    let stations = stations::read(&args.stations)?;
    let mut session = Session::open(args, &stations)?;
    let outcome = session.pump();
    session.drain();
    session.refresh_status();
    exit::worse(outcome, session.publisher.close())?;
    log::info!("{}", session.report());
    session.explain_no_fix();
    for (feed, station) in session.feeds.iter().zip(&stations) {
        if let Some(failure) = &feed.failure {
            log::warn!("{}: its file ends early: {failure}", station.config.name);
        }
    }
    session.publisher.linger();
    Ok(())
}

struct Session<'a> {
    args: &'a Args,
    /// Every input is a stream. If not, the run is a replay, which ends with its files.
    live: bool,
    clock: WallClock,
    feeds: Vec<Feed>,
    network: Network,
    /// What the reports show.
    summary: NetworkStatus,
    events: Vec<Event>,
    publisher: Publisher,
    /// The stream time of the first epoch.
    first_epoch: Option<Timestamp>,
    /// That of the latest, and when it came.
    epoch: (Timestamp, Instant),
    /// How far the run had gone at the last `--stats`.
    reported: Duration,
    started: Instant,
}

impl<'a> Session<'a> {
    fn open(args: &'a Args, stations: &[Station]) -> anyhow::Result<Self> {
        let mut paths = vec![args.stations.clone()];
        paths.extend(stations.iter().filter_map(|station| match &station.input {
            Input::File(path) => Some(path.clone()),
            Input::Feed(_) => None,
        }));
        let live = stations.iter().all(|station| station.config.live);
        let clock = WallClock::new(args.start_time.or((!live).then(Timestamp::default)));
        let open = |(index, station): (usize, &Station)| {
            let place = format!("{}, line {}", args.stations.display(), station.input_line);
            Feed::open(index, &station.input, clock).context(place)
        };
        let feeds = stations
            .iter()
            .enumerate()
            .map(open)
            .collect::<Result<_, _>>()?;
        let flags = args.publish.context();
        let context = Context {
            source: args.stations.display().to_string(),

            live,
            replay: !live,
            multilateration: true,
            ..flags
        };
        let configs = stations.iter().map(|s| s.config.clone()).collect();
        let start = args.start_time.unwrap_or_default();
        let network = Network::new(configs, args.all_aircraft, start, clock.now());
        let mut session = Self {
            args,
            live,
            clock,
            feeds,
            summary: network.status(0.0),
            network,
            events: Vec::new(),
            publisher: Publisher::open(&args.publish, context, &paths)?,
            first_epoch: None,
            epoch: (clock.now(), Instant::now()),
            reported: Duration::ZERO,
            started: Instant::now(),
        };
        session.refresh_status();
        Ok(session)
    }

    fn pump(&mut self) -> anyhow::Result<()> {
        let mut has_explained = false;
        while !stop::requested()
            && self
                .args
                .duration
                .is_none_or(|limit| self.elapsed() < limit)
        {
            // The time is read first, so that whatever was due by then has been taken in.
            let now = self.clock.now();
            for feed in &mut self.feeds {
                feed.read_stream(&mut self.network);
            }
            let ended_epoch = self.network.run(now, &mut self.events);
            self.publish_events();
            if let Some(station) = self.network.wanted() {
                self.feeds[station].read_file(&mut self.network, now);
                if !ended_epoch {
                    continue;
                }
            } else if !self.live && self.network.has_finished_files() {
                break;
            }
            if self.live && self.epoch.1.elapsed() > GUESS_MARGIN {
                // Aircraft must expire, and status messages go out, while nothing is heard.
                self.refresh_status();
                self.publisher
                    .advance_to(self.epoch.0 + (self.epoch.1.elapsed() - GUESS_MARGIN));
            }
            self.report_if_due();
            if self.live && !has_explained && self.elapsed() > EXPLAIN_AFTER {
                has_explained = true;
                if self.explain_no_fix() {
                    log::info!("{}", self.report());
                }
            }
            self.publisher.flush()?;
            if !ended_epoch {
                thread::sleep(POLL);
            }
        }
        Ok(())
    }

    /// Works through what the streams have already sent.
    fn drain(&mut self) {
        if self.live {
            self.feeds
                .iter_mut()
                .for_each(|feed| feed.end(&mut self.network));
            while self.network.run(self.clock.now(), &mut self.events) {
                self.publish_events();
            }
        }
        self.network.flush(&mut self.events);
        self.publish_events();
    }

    /// The length of the run so far: by the wall clock, or in a replay by the files.
    fn elapsed(&self) -> Duration {
        if self.live {
            return self.started.elapsed();
        }
        let seconds = self
            .first_epoch
            .map_or(0.0, |first| self.epoch.0.seconds_since(first));
        Duration::from_secs_f64(seconds.max(0.0))
    }

    fn publish_events(&mut self) {
        let mut events = std::mem::take(&mut self.events);
        for event in events.drain(..) {
            match event {
                Event::Frame { reception, sender } => {
                    // The tracker forgets on its own schedule, so it is told every time.
                    if let Some((address, suspect)) = sender {
                        self.publisher
                            .tracker_mut()
                            .set_position_suspect(Address::icao(address), suspect);
                    }
                    self.publisher.frame(&reception);
                }
                Event::Fix(fix) => self.publisher.fix(&fix),
                Event::Suspicion { address, suspect } => {
                    let address = Address::icao(address);
                    self.publisher
                        .tracker_mut()
                        .set_position_suspect(address, suspect);
                    match suspect {
                        true => log::warn!("{address}: its ADS-B position does not fit the timing"),
                        false => log::info!("{address}: its ADS-B position fits the timing again"),
                    }
                }
                Event::Epoch(time) => {
                    self.first_epoch.get_or_insert(time);
                    self.epoch = (time, Instant::now());
                    self.refresh_status();
                }
            }
        }
        self.events = events;
    }

    fn refresh_status(&mut self) {
        let idle_s = self.epoch.1.elapsed().as_secs_f64();
        let status = self.network.status(if self.live { idle_s } else { 0.0 });
        let shown = &mut self.publisher.health_mut().network;
        if let Some(before) = shown {
            report::announce(before, &status, self.live);
        }
        // The files of a replay end one by one, and each is summed up as it last was.
        for (old, new) in self.summary.stations.iter_mut().zip(&status.stations) {
            if self.live || new.state != StationState::Silent || old.state == StationState::Silent {
                old.clone_from(new);
            }
        }
        *shown = Some(status);
    }

    fn report(&self) -> String {
        report::network(&self.summary, self.network.counts(), &self.feeds)
    }

    fn report_if_due(&mut self) {
        let since = self.elapsed().saturating_sub(self.reported);
        if self
            .args
            .publish
            .stats
            .is_some_and(|period| since >= period)
        {
            self.reported = self.elapsed();
            logger::print(self.report());
        }
    }

    /// Says why there has been no fix. False if there has been one.
    fn explain_no_fix(&self) -> bool {
        let counts = self.network.counts();
        if counts.fixes == 0 {
            log::warn!("no fix: {}", report::why_no_fix(&self.summary, counts));
        }
        counts.fixes == 0
    }
}
