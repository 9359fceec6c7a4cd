//! The map page, with the JSON and the metrics that are served beside it.
//!
//! The receiver's thread keeps the trails and the charts, and twice a second publishes an
//! [`Edition`] of them. The server's thread only ever reads editions.

mod flights;
mod metrics;
mod reception;
mod routes;
mod server;
mod sky;
mod trail;

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use axum::body::Bytes;
use tokio::sync::watch;

use crate::output::{Context, Event, Health, Observer, Recent, Snapshot, tar1090};
use crate::time::Timestamp;
use crate::track::{Aircraft, Tracker};
use flights::{Flight, Flights};
use reception::{Charts, Reception};

/// Just under two ticks of a live source. A replay's ticks come far faster, and most are let pass.
const EDITION_PERIOD: Duration = Duration::from_millis(450);

/// What holds for every edition.
struct Setting {
    context: Context,
    /// The URL template of a street map.
    tiles: Option<String>,
    /// Tells a page that was left open that the program has been restarted.
    run: u64,
}

/// Everything that is served, as it stood at one instant.
struct Edition {
    setting: Arc<Setting>,
    number: u64,
    now: Timestamp,
    ended: bool,
    health: Health,
    frames_per_second: f64,
    clipped_share: f64,
    flights: Vec<Flight>,
    charts: Charts,
    aircraft_json: Bytes,
}

/// The receiver's side of the page.
pub(crate) struct Web {
    record: Record,
    address: SocketAddr,
    editions: watch::Sender<Arc<Edition>>,
    published: Option<Instant>,
}

/// What editions are made from.
struct Record {
    setting: Arc<Setting>,
    flights: Flights,
    reception: Reception,
    recent: Recent,
}

impl Web {
    /// Starts to serve. `tiles` is a URL template, with its origin.
    pub(crate) fn start(
        listener: TcpListener,
        context: &Context,
        tiles: Option<(&str, &str)>,
    ) -> io::Result<Self> {
        let (template, origin) = tiles.unzip();
        let mut record = Record {
            setting: Arc::new(Setting {
                context: context.clone(),
                tiles: template.map(String::from),
                run: SystemTime::UNIX_EPOCH
                    .elapsed()
                    .unwrap_or_default()
                    .as_millis() as u64,
            }),
            flights: Flights::new(context.replay),
            reception: Reception::new(),
            recent: Recent::default(),
        };
        let empty = Snapshot {
            now: Timestamp::default(),
            tracker: &Tracker::default(),
            health: &Health::default(),
        };
        let (editions, readers) = watch::channel(record.edition(empty, false));
        let routes = routes::routes(
            readers,
            tar1090::receiver_json(context),
            origin.unwrap_or(""),
        );
        let address = listener.local_addr()?;
        server::spawn(listener, routes.map_err(io::Error::other)?)?;
        log::info!("the map is at http://{address}/");
        Ok(Self {
            record,
            address,
            editions,
            published: None,
        })
    }

    fn advance(&mut self, snapshot: Snapshot<'_>, ended: bool) {
        self.record.recent.update(snapshot);
        self.record.reception.tick(snapshot);
        if ended
            || self
                .published
                .is_none_or(|time| time.elapsed() >= EDITION_PERIOD)
        {
            self.editions
                .send_replace(self.record.edition(snapshot, ended));
            self.published = Some(Instant::now());
        }
    }
}

impl Record {
    /// Takes in an aircraft's new position.
    fn locate(&mut self, aircraft: &Aircraft, rssi_dbfs: Option<f32>) {
        let due_a_dot = self.flights.extend_trail(aircraft);
        self.reception
            .add_position(aircraft, rssi_dbfs.filter(|_| due_a_dot));
    }

    fn edition(&mut self, snapshot: Snapshot<'_>, ended: bool) -> Arc<Edition> {
        let mut aircraft_json = Vec::new();
        tar1090::aircraft_json(snapshot, &mut aircraft_json);
        let (number, flights) = self.flights.publish(snapshot, ended);
        Arc::new(Edition {
            setting: Arc::clone(&self.setting),
            number,
            now: snapshot.now,
            ended,
            health: snapshot.health.clone(),
            frames_per_second: self.recent.frames_per_second(),
            clipped_share: self.recent.clipped_share(),
            flights,
            charts: self.reception.charts.clone(),
            aircraft_json: aircraft_json.into(),
        })
    }
}

impl Observer for Web {
    fn observe(&mut self, event: Event<'_>) -> io::Result<()> {
        match event {
            Event::Frame(reception, update) if update.place.is_some() => {
                self.record
                    .locate(update.aircraft, reception.signal.rssi_dbfs);
            }
            Event::Frame(..) => {}
            Event::Fix(_, aircraft) => self.record.locate(aircraft, None),
            Event::Expired(_, aircraft) => self.record.flights.expire(aircraft),
            Event::Samples(samples) => self.record.reception.add_samples(samples),
            Event::Tick(snapshot) => self.advance(snapshot, false),
            Event::End(snapshot) => self.advance(snapshot, true),
        }
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        let forgotten = self.record.flights.forgotten();
        if forgotten > 0 {
            let address = self.address;
            log::warn!(
                "the map at {address} has no room for the first {forgotten} aircraft to leave"
            );
        }
        Ok(())
    }

    fn outlasts_the_run(&self) -> bool {
        self.record.setting.context.replay
    }
}

/// Keeps digits that mean nothing out of the JSON.
fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    (value * scale).round() / scale
}
