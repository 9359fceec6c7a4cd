//! What the page asks for once a second: the `Answer` of page/feed.js.

use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

use super::flights::Flight;
use super::trail::Corner;
use super::{Edition, rounded};
use crate::mlat::StationStatus;
use crate::output::Summary;
use crate::track::{Aircraft, Value};

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub(super) struct Request {
    /// With `since`, the edition that the page has.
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

/// How many of its corners the page is to keep, and those that follow.
#[derive(Serialize)]
struct TrailChange {
    keep: usize,
    add: Vec<(f64, f64, f64, Option<i32>, bool)>,
}

/// What is shown of the selected aircraft alone.
#[derive(Clone, Debug, Default, Serialize)]
pub(super) struct Details {
    source: &'static str,
    geo_altitude_ft: Option<i32>,
    selected_altitude_ft: Option<i32>,
    selected_heading_deg: Option<f64>,
    heading_deg: Option<f64>,
    roll_deg: Option<f64>,
    ias_kt: Option<f64>,
    tas_kt: Option<f64>,
    mach: Option<f64>,
    qnh_hpa: Option<f64>,
    wind_speed_kt: Option<f64>,
    wind_direction_deg: Option<f64>,
    temperature_c: Option<f64>,
    version: Option<u8>,
    nic: Option<u8>,
    nac_p: Option<u8>,
}

impl Details {
    pub(super) fn new(aircraft: &Aircraft) -> Self {
        let (wind, place) = (aircraft.wind.value(), aircraft.place.value());
        let reported = place.filter(|place| place.method.is_some());
        Self {
            source: aircraft.source().name(),
            geo_altitude_ft: aircraft.geo_altitude_ft.value(),
            selected_altitude_ft: aircraft.selected_altitude.value().map(|set| set.feet),
            selected_heading_deg: aircraft.selected_heading_deg.value(),
            heading_deg: aircraft.heading().map(|heading| heading.value.degrees),
            roll_deg: aircraft.roll_deg.value(),
            ias_kt: aircraft.ias_kt.value(),
            tas_kt: aircraft.tas_kt.value(),
            mach: aircraft.mach.value(),
            qnh_hpa: aircraft.qnh_hpa.value(),
            wind_speed_kt: wind.map(|wind| wind.speed_kt),
            wind_direction_deg: wind.map(|wind| wind.direction_deg),
            temperature_c: aircraft.temperature_c.value(),
            version: aircraft.version.value(),
            nic: reported.map(|place| place.integrity.nic),
            nac_p: aircraft.nac_p.value(),
        }
    }
}

/// A page that is up to date gets no aircraft, and one that is behind only the trails' new parts.
pub(super) fn answer(edition: &Edition, request: &Request) -> serde_json::Result<Vec<u8>> {
    let run = edition.setting.run;
    let since = if request.run == run { request.since } else { 0 };
    let changed = edition.flights.iter().filter(|_| since != edition.number);
    let selected = edition
        .flights
        .iter()
        .find(|f| f.summary.id == request.select);
    serde_json::to_vec(&Answer {
        run,
        cursor: edition.number,
        status: status(edition),
        aircraft: changed.map(|flight| entry(flight, since)).collect(),
        details: selected.map(|flight| &flight.details),
    })
}

fn entry(flight: &Flight, since: u64) -> Entry<'_> {
    let has = |corner: &Corner| corner.edition.max(flight.listed_since) <= since;
    let keep = flight.corners.partition_point(has);
    let encode = |&Corner {
                      point, after_gap, ..
                  }: &Corner| {
        let [lat, lon] = [point.position.lat, point.position.lon].map(|angle| rounded(angle, 5));
        (
            point.time.unix_seconds().round(),
            lat,
            lon,
            point.altitude_ft,
            after_gap,
        )
    };
    let add = flight.corners[keep..].iter().map(encode).collect();
    Entry {
        summary: &flight.summary,
        trail: TrailChange { keep, add },
    }
}

fn status(edition: &Edition) -> Json {
    let context = &edition.setting.context;
    let state = match edition {
        Edition { ended: true, .. } => "ended",
        Edition { health, .. } if health.source_lost => "lost",
        _ if context.live || context.piped => "live",
        _ => "replaying",
    };
    let receiver = context.receiver.map(|site| site.position);
    let stations = edition
        .health
        .network
        .iter()
        .flat_map(|network| &network.stations);
    json!({
        "now": edition.now.unix_seconds(),
        "state": state,
        "source": context.source,
        "simulated": context.simulated,
        "expire_s": context.expire.as_secs_f64(),
        "frames_per_second": edition.frames_per_second,
        "receiver": receiver.map(|at| json!({ "lat": at.lat, "lon": at.lon })),
        "stations": Vec::from_iter(stations.map(station)),
        "tiles": edition.setting.tiles,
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
