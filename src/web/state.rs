//! What the server's thread is given to read, and how the receiver's thread makes it.

use std::sync::Arc;
use std::time::SystemTime;

use axum::body::Bytes;

use super::charts::{ChartRecorder, Charts};
use super::flights::{Flight, Flights};
use crate::output::{Context, Health, Recent, Snapshot, tar1090};
use crate::time::Timestamp;
use crate::track::{Aircraft, Contact};

/// What holds for the whole run.
pub(super) struct PageConfig {
    pub(super) context: Context,
    /// The URL template of a street map.
    pub(super) tiles: Option<String>,
    /// Tells a page that was left open that the program has been restarted.
    pub(super) run: u64,
}

/// Everything that is served, as it stood at one instant.
pub(super) struct PageState {
    pub(super) config: Arc<PageConfig>,
    /// Counts the states, so that a page can ask for only what is newer than its own.
    pub(super) revision: u64,
    pub(super) now: Timestamp,
    pub(super) ended: bool,
    pub(super) health: Health,
    pub(super) frames_per_second: f64,
    pub(super) clipped_share: f64,
    pub(super) flights: Vec<Flight>,
    pub(super) contacts: Vec<Contact>,
    pub(super) charts: Charts,
    pub(super) aircraft_json: Bytes,
}

/// What the page shows of the past, which the tracker does not keep.
pub(super) struct History {
    pub(super) config: Arc<PageConfig>,
    pub(super) flights: Flights,
    pub(super) recorder: ChartRecorder,
    recent: Recent,
}

impl History {
    pub(super) fn new(context: &Context, tiles: Option<&str>) -> Self {
        let since_1970 = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        Self {
            config: Arc::new(PageConfig {
                context: context.clone(),
                tiles: tiles.map(String::from),
                run: since_1970.as_millis() as u64,
            }),
            flights: Flights::new(context.pace.is_replay()),
            recorder: ChartRecorder::new(),
            recent: Recent::default(),
        }
    }

    pub(super) fn add_position(&mut self, aircraft: &Aircraft, rssi_dbfs: Option<f32>) {
        let due_a_dot = self.flights.extend_trail(aircraft);
        self.recorder
            .add_position(aircraft, rssi_dbfs.filter(|_| due_a_dot));
    }

    pub(super) fn tick(&mut self, snapshot: Snapshot<'_>) {
        self.recent.update(snapshot);
        self.recorder.tick(snapshot);
    }

    pub(super) fn next_state(&mut self, snapshot: Snapshot<'_>, ended: bool) -> Arc<PageState> {
        let mut aircraft_json = Vec::new();
        tar1090::aircraft_json(snapshot, &mut aircraft_json);
        let (revision, flights) = self.flights.publish(snapshot, ended);
        Arc::new(PageState {
            config: Arc::clone(&self.config),
            revision,
            now: snapshot.now,
            ended,
            health: snapshot.health.clone(),
            frames_per_second: self.recent.frames_per_second(),
            clipped_share: self.recent.clipped_share(),
            flights,
            contacts: snapshot.tracker.contacts(),
            charts: self.recorder.charts.clone(),
            aircraft_json: aircraft_json.into(),
        })
    }
}
