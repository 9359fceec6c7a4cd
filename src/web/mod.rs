//! The map page, with the JSON and the metrics that are served beside it.
//!
//! On the receiver's thread, [`Web`] keeps a history: `flights` with their `trail` and `details`,
//! and the `charts`. Twice a second it publishes a `state` made from them.
//!
//! The thread of the `server` only reads the latest state. `routes` serves the files of page/, and
//! has `sky` and `metrics` encode the state. The two Python scripts make the page's map data.

mod charts;
mod details;
mod flights;
mod metrics;
mod routes;
mod server;
mod sky;
mod state;
mod trail;

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::watch;

use crate::output::{Context, Event, Health, Observer, Snapshot, tar1090};
use crate::time::Timestamp;
use crate::track::Tracker;
use state::{History, PageState};

/// Just under two ticks of a live source. A replay's ticks come far faster, and most are let pass.
const PUBLISH_PERIOD: Duration = Duration::from_millis(450);

/// The receiver's side of the page.
pub(crate) struct Web {
    history: History,
    address: SocketAddr,
    states: watch::Sender<Arc<PageState>>,
    published: Option<Instant>,
}

impl Web {
    /// Starts to serve. `tiles` is a URL template, with its origin.
    pub(crate) fn start(
        listener: TcpListener,
        context: &Context,
        tiles: Option<(&str, &str)>,
    ) -> io::Result<Self> {
        let (template, origin) = tiles.unzip();
        let mut history = History::new(context, template);
        let empty = Snapshot {
            now: Timestamp::default(),
            tracker: &Tracker::default(),
            health: &Health::default(),
        };
        let (states, readers) = watch::channel(history.next_state(empty, false));
        let routes = routes::routes(
            readers,
            tar1090::receiver_json(context, false),
            origin.unwrap_or(""),
        );
        let address = listener.local_addr()?;
        server::spawn(listener, routes.map_err(io::Error::other)?)?;
        log::info!("the map is at http://{address}/");
        Ok(Self {
            history,
            address,
            states,
            published: None,
        })
    }

    fn advance(&mut self, snapshot: Snapshot<'_>, ended: bool) {
        self.history.tick(snapshot);
        let is_due = (self.published).is_none_or(|time| time.elapsed() >= PUBLISH_PERIOD);
        if ended || is_due {
            let state = self.history.next_state(snapshot, ended);
            self.states.send_replace(state);
            self.published = Some(Instant::now());
        }
    }
}

impl Observer for Web {
    fn observe(&mut self, event: Event<'_>) -> io::Result<()> {
        let history = &mut self.history;
        match event {
            Event::Frame(reception, update) if update.place.is_some() => {
                history.add_position(update.aircraft, reception.signal.rssi_dbfs);
            }
            Event::Uat(reception, update) if update.place.is_some() => {
                history.add_position(update.aircraft, reception.signal.rssi_dbfs);
            }
            Event::Packet(..) | Event::Frame(..) | Event::Uat(..) | Event::ModeAc(..) => {}
            Event::Fix(_, aircraft) => history.add_position(aircraft, None),
            Event::Expired(_, aircraft) => history.flights.expire(aircraft),
            Event::Samples(samples) => history.recorder.add_samples(samples),
            Event::Tick(snapshot) => self.advance(snapshot, false),
            Event::End(snapshot) => self.advance(snapshot, true),
        }
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        let forgotten = self.history.flights.forgotten();
        if forgotten > 0 {
            let address = self.address;
            log::warn!(
                "the map at {address} is full, so it omits the {forgotten} aircraft that left earliest"
            );
        }
        Ok(())
    }

    fn outlasts_the_run(&self) -> bool {
        self.history.config.context.pace.is_replay()
    }
}
