//! Multilateration as a source: several stations' frames in, and frames and fixes out.
//!
//! | module | job |
//! |---|---|
//! | `stations`, `text_file` | the stations file |
//! | `feeds` | reads each station's file or stream |
//! | `feeders` | serves the stations that dial in with mlat-client |
//! | `report` | tells the user how the stations are doing |

mod feeders;
mod feeds;
mod report;
pub(crate) mod stations;
mod text_file;

use std::path::PathBuf;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Context as _;
use log::Level;

use super::source::{Batch, Item, Messages, Opened, Stage};
use crate::input::{Description, Flow, Pace};
use crate::mlat::{Event, Network, NetworkStatus, StationState};
use crate::modes::Address;
use crate::output::notices;
use crate::time::Timestamp;
use crate::wire::Packet;
use feeders::Feeders;
pub(crate) use feeders::{AllowList, FeedersConfig};
use feeds::{Feed, WallClock};
use report::Connection;
use stations::{Input, Station};

/// How often idle streams are looked at. It adds to the delay of a fix.
const POLL: Duration = Duration::from_millis(20);
/// No frame waits this long, so stream time that is guessed in a silence overtakes none.
const GUESS_MARGIN: Duration = Duration::from_secs(2);
/// A live network that has given no fix by then says why, unasked.
const EXPLAIN_AFTER: Duration = Duration::from_secs(20);
/// Feeders take half a minute to start sending.
const EXPLAIN_FEEDERS_AFTER: Duration = Duration::from_secs(60);

/// What to multilaterate.
#[derive(Clone)]
pub(crate) struct NetworkConfig {
    /// The stations file.
    pub(crate) file: Option<PathBuf>,
    pub(crate) stations: Vec<Station>,
    pub(crate) feeders: Option<FeedersConfig>,
    /// Aircraft that state their own position are located too.
    pub(crate) all_aircraft: bool,
    /// When the files begin.
    pub(crate) start: Option<Timestamp>,
    pub(crate) duration: Option<Duration>,
}

/// Opens the stations' inputs. `stats` is how often to report on them.
pub(super) fn open(config: &NetworkConfig, stats: Option<Duration>) -> anyhow::Result<Opened> {
    let stations = &config.stations;
    let file = config.file.as_ref().map(|file| file.display().to_string());
    let title = file.unwrap_or("mlat-client feeders".into());
    let allowed = config.feeders.as_ref().and_then(|f| f.allowed.as_ref());
    let mut paths = Vec::from_iter(config.file.clone());
    paths.extend(allowed.map(|list| list.path.clone()));
    paths.extend(stations.iter().filter_map(|station| match &station.input {
        Input::File(path) => Some(path.clone()),
        Input::Feed(_) => None,
    }));
    let live = stations.iter().all(|station| station.config.live);
    let clock = WallClock::new(config.start.or((!live).then(Timestamp::default)));
    let open = |(index, station): (usize, &Station)| {
        let place = format!("{title}, line {}", station.input_line);
        Feed::open(index, &station.input, clock).context(place)
    };
    let feeds = stations
        .iter()
        .enumerate()
        .map(open)
        .collect::<Result<_, _>>()?;
    let names = stations.iter().map(|s| s.config.name.clone()).collect();
    let feeders = config.feeders.as_ref().map(|f| Feeders::open(f, names));
    let configs = stations.iter().map(|s| s.config.clone()).collect();
    let start = config.start.unwrap_or_default();
    let network = Network::new(configs, config.all_aircraft, start, clock.now());
    let stage = NetworkStage {
        duration: config.duration,
        stats,
        live,
        clock,
        feeds,
        feeders: feeders.transpose()?,
        summary: network.status(0.0),
        latest: None,
        network,
        events: Vec::new(),
        first_epoch: None,
        epoch: (clock.now(), Instant::now()),
        reported: Duration::ZERO,
        has_explained: false,
        started: Instant::now(),
    };
    let description = Description {
        pace: if live { Pace::Live } else { Pace::Replay },
        start: clock.now(),
        paths,
        ..Description::live(&title, "")
    };
    Ok(Opened {
        description,
        is_receiver: false,
        is_local: false,
        start: Box::new(move || Ok(Box::new(stage))),
    })
}

struct NetworkStage {
    duration: Option<Duration>,
    stats: Option<Duration>,
    /// Every input is a stream. If not, the run is a replay, which ends with its files.
    live: bool,
    clock: WallClock,
    /// Those of the stations file, which have the first numbers in the network.
    feeds: Vec<Feed>,
    feeders: Option<Feeders>,
    network: Network,
    /// What the reports show.
    summary: NetworkStatus,
    /// The last state that was read, against which changes are announced.
    latest: Option<NetworkStatus>,
    events: Vec<Event>,
    /// The stream time of the first epoch.
    first_epoch: Option<Timestamp>,
    /// That of the latest, and when it came.
    epoch: (Timestamp, Instant),
    /// How far the run had gone at the last `--stats`.
    reported: Duration,
    has_explained: bool,
    started: Instant,
}

impl Stage for NetworkStage {
    fn step(&mut self, out: &mut Batch) -> anyhow::Result<Flow> {
        if self.latest.is_none() {
            self.refresh_status(out);
        }
        if self.duration.is_some_and(|limit| self.elapsed() >= limit) {
            return Ok(Flow::End);
        }
        // The time is read first, so that whatever was due by then has been taken in.
        let now = self.clock.now();
        for feed in &mut self.feeds {
            feed.read_stream(&mut self.network);
        }
        if let Some(feeders) = &mut self.feeders {
            feeders.serve(&mut self.network, self.clock);
        }
        let ended_epoch = self.network.run(now, &mut self.events);
        self.publish_events(out);
        if let Some(station) = self.network.wanted() {
            self.feeds[station].read_file(&mut self.network, now);
            if !ended_epoch {
                return Ok(Flow::Data);
            }
        } else if !self.live && self.network.has_finished_files() {
            return Ok(Flow::End);
        }
        if self.live && self.epoch.1.elapsed() > GUESS_MARGIN {
            // Aircraft must expire, and status messages go out, while nothing is heard.
            self.refresh_status(out);
            out.items.push(Item::Time(
                self.epoch.0 + (self.epoch.1.elapsed() - GUESS_MARGIN),
            ));
        }
        self.report_if_due();
        let patience = match self.feeders {
            Some(_) => EXPLAIN_FEEDERS_AFTER,
            None => EXPLAIN_AFTER,
        };
        if self.live && !self.has_explained && self.elapsed() > patience {
            self.has_explained = true;
            if let Some(explanation) = self.why_no_fix() {
                log::warn!("{explanation}");
                log::info!("{}", self.report());
            }
        }
        if !ended_epoch {
            thread::sleep(POLL);
        }
        Ok(Flow::Data)
    }

    /// Works through what the streams have already sent.
    fn drain(&mut self, out: &mut Batch) -> Messages {
        if self.live {
            self.feeds
                .iter_mut()
                .for_each(|feed| feed.end(&mut self.network));
            if let Some(feeders) = &self.feeders {
                feeders.end(&mut self.network);
            }
            while self.network.run(self.clock.now(), &mut self.events) {
                self.publish_events(out);
            }
        }
        self.network.flush(&mut self.events);
        self.publish_events(out);
        self.refresh_status(out);
        let failures =
            self.feeds
                .iter()
                .zip(&self.summary.stations)
                .filter_map(|(feed, station)| {
                    Some(format!(
                        "{}: its file ends early: {}",
                        station.name,
                        feed.failure.as_ref()?
                    ))
                });
        let warnings = self.why_no_fix().into_iter().chain(failures);
        let mut messages = vec![(Level::Info, self.report())];
        messages.extend(warnings.map(|text| (Level::Warn, text)));
        messages
    }
}

impl NetworkStage {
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

    fn publish_events(&mut self, out: &mut Batch) {
        let mut events = std::mem::take(&mut self.events);
        for event in events.drain(..) {
            match event {
                Event::Frame { reception, sender } => {
                    // The tracker forgets on its own schedule, so it is told every time.
                    if let Some((address, suspect)) = sender {
                        out.items
                            .push(Item::Suspicion(Address::icao(address), suspect));
                    }
                    out.items.push(Item::Packet(Packet::ModeS(reception)));
                }
                Event::Fix(fix) => {
                    if let Some(feeders) = &mut self.feeders {
                        feeders.send_result(&fix);
                    }
                    out.items.push(Item::Fix(Box::new(fix)));
                }
                Event::Suspicion { address, suspect } => {
                    let address = Address::icao(address);
                    out.items.push(Item::Suspicion(address, suspect));
                    match suspect {
                        true => log::warn!("{address}: its ADS-B position does not fit the timing"),
                        false => log::info!("{address}: its ADS-B position fits the timing again"),
                    }
                }
                Event::Epoch(time) => {
                    self.first_epoch.get_or_insert(time);
                    self.epoch = (time, Instant::now());
                    self.refresh_status(out);
                }
            }
        }
        self.events = events;
    }

    fn refresh_status(&mut self, out: &mut Batch) {
        let idle_s = self.epoch.1.elapsed().as_secs_f64();
        let status = self.network.status(if self.live { idle_s } else { 0.0 });
        if let Some(before) = &self.latest {
            report::announce(before, &status, self.live, |number| self.is_private(number));
        }
        // The files of a replay end one by one, and each is summed up as it last was.
        let before = std::mem::replace(&mut self.summary, status.clone()).stations;
        let listed = before.into_iter().take(self.feeds.len());
        for (old, new) in listed.zip(&mut self.summary.stations) {
            if !self.live && new.state == StationState::Silent && old.state != new.state {
                *new = old;
            }
        }
        if let Some(feeders) = &mut self.feeders {
            feeders.report(&status, self.clock.now());
        }
        let mut public = status.clone();
        public.stations.retain(|s| !self.is_private(s.number));
        out.items.push(Item::Network(Box::new(public)));
        self.latest = Some(status);
    }

    fn is_private(&self, number: usize) -> bool {
        self.feeders.as_ref().is_some_and(|f| f.is_private(number))
    }

    fn report(&self) -> String {
        let connection = |number: usize| {
            let feed = self.feeds.get(number);
            Connection {
                is_down: feed.is_some_and(|feed| feed.disconnected),
                has_no_input: self
                    .feeders
                    .as_ref()
                    .is_some_and(|f| f.has_no_input(number)),
                is_private: self.is_private(number),
                problems: feed.and_then(Feed::problems),
            }
        };
        report::network(&self.summary, self.network.counts(), connection)
    }

    fn report_if_due(&mut self) {
        let since = self.elapsed().saturating_sub(self.reported);
        if self.stats.is_some_and(|period| since >= period) {
            self.reported = self.elapsed();
            notices::print(self.report());
        }
    }

    /// None if there has been one.
    fn why_no_fix(&self) -> Option<String> {
        let counts = self.network.counts();
        (counts.fixes == 0)
            .then(|| format!("no fix: {}", report::why_no_fix(&self.summary, counts)))
    }
}
