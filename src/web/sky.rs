//! What the page asks for once a second: the `Answer` of page/feed.js.

use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use super::details::Details;
use super::flights::Flight;
use super::state::PageState;
use super::trail::Vertex;
use crate::mlat::StationStatus;
use crate::output::SourceHealth;
use crate::output::Summary;
use crate::text::{rounded, without_folders};

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub(super) struct Request {
    /// With `since`, the revision that the page has.
    run: u64,
    since: u64,
    /// The aircraft whose details it wants.
    select: String,
}

#[derive(Serialize)]
struct Answer<'a> {
    run: u64,
    cursor: u64,
    status: Json,
    aircraft: Vec<Entry<'a>>,
    details: Option<&'a Details>,
}

#[derive(Serialize)]
struct Entry<'a> {
    #[serde(flatten)]
    summary: &'a Summary,
    trail: TrailChange,
}

/// How many of its vertices the page is to keep, and those that follow.
#[derive(Serialize)]
struct TrailChange {
    keep: usize,
    add: Vec<(f64, f64, f64, Option<i32>, bool)>,
}

/// A page that is up to date gets no aircraft, and one that is behind only the trails' new parts.
pub(super) fn answer(state: &PageState, request: &Request) -> serde_json::Result<Vec<u8>> {
    let run = state.config.run;
    let since = if request.run == run { request.since } else { 0 };
    let changed = state.flights.iter().filter(|_| since != state.revision);
    let selected = state
        .flights
        .iter()
        .find(|f| f.summary.id == request.select);
    serde_json::to_vec(&Answer {
        run,
        cursor: state.revision,
        status: status(state),
        aircraft: changed.map(|flight| entry(flight, since)).collect(),
        details: selected.map(|flight| &flight.details),
    })
}

fn entry(flight: &Flight, since: u64) -> Entry<'_> {
    let has = |vertex: &Vertex| vertex.revision.max(flight.listed_since) <= since;
    let keep = flight.vertices.partition_point(has);
    let encode = |&Vertex {
                      point, after_gap, ..
                  }: &Vertex| {
        let [lat, lon] = [point.position.lat, point.position.lon].map(|angle| rounded(angle, 5));
        (
            point.time.unix_seconds().round(),
            lat,
            lon,
            point.altitude_ft,
            after_gap,
        )
    };
    let add = flight.vertices[keep..].iter().map(encode).collect();
    Entry {
        summary: &flight.summary,
        trail: TrailChange { keep, add },
    }
}

fn status(state: &PageState) -> Json {
    let context = &state.config.context;
    let phase = match state {
        PageState { ended: true, .. } => "ended",
        PageState { health, .. } if health.is_cut_off() => "lost",
        _ if context.pace.is_watched() => "live",
        _ => "replaying",
    };
    let receiver = context.receiver.map(|site| site.position);
    let stations = state
        .health
        .network
        .iter()
        .flat_map(|network| &network.stations);
    json!({
        "now": state.now.unix_seconds(),
        "state": phase,
        "source": context.title(),
        "simulated": context.simulated,
        "expire_s": context.expire.as_secs_f64(),
        "frames_per_second": state.frames_per_second,
        "receiver": receiver.map(|at| json!({ "lat": at.lat, "lon": at.lon })),
        "stations": Vec::from_iter(stations.map(station)),
        "sources": Vec::from_iter(state.health.sources.iter().map(source)),
        "contacts": Vec::from_iter(state.contacts.iter().map(ToString::to_string)),
        "tiles": state.config.tiles,
    })
}

fn source(source: &SourceHealth) -> Json {
    json!({
        "name": without_folders(&source.name),
        "lost": source.link.is_lost(),
        "frames": source.frames,
        "unique_frames": source.unique_frames,
        "reconnections": source.link.reconnections,
        "overflows": source.link.overflows,
    })
}

fn station(station: &StationStatus) -> Json {
    json!({
        "name": station.name,
        "lat": station.site.position.lat,
        "lon": station.site.position.lon,
        "state": station.state.name(),
        "late": station.detail.is_late,
        "fits_no_clock": station.detail.fits_no_clock,
        "drift_ppm": station.detail.drift_ppm,
        "frames": station.frames,
        "sync_error_ns": station.sync_error_ns,
    })
}
