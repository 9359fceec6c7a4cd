//! What the server answers. Nothing here changes anything, and nothing is read from the disk.

use std::sync::Arc;

use axum::Router;
use axum::extract::{Query, State};
use axum::http::StatusCode;
use axum::http::header::{self, HeaderValue, InvalidHeaderValue};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use tokio::sync::watch;

use super::state::PageState;
use super::{metrics, sky};

const JSON: &str = "application/json";

macro_rules! files {
    ($($name:literal)*) => {
        &[$(($name, include_bytes!(concat!("page/", $name)))),*]
    };
}

static FILES: &[(&str, &[u8])] = files! {
    "index.html" "icon.svg" "basemap.bin" "places.tsv.gz"
    "list.css" "page.css" "sky.css" "station.css"
    "basemap.js" "camera.js" "charts.js" "colours.js" "columns.js" "controls.js" "describe.js"
    "details.js" "dom.js" "feed.js" "filter.js" "format.js" "geo.js" "gestures.js" "grid.js"
    "header.js" "labels.js" "link.js" "list.js" "main.js" "map.js" "options.js" "places.js"
    "shapes.js" "sites.js" "station.js" "storage.js" "symbols.js" "tiles.js" "trace.js" "trails.js"
    "units.js"
};

type States = State<watch::Receiver<Arc<PageState>>>;

/// `tile_origin` is the only other host that the browser will let the page reach.
pub(super) fn routes(
    states: watch::Receiver<Arc<PageState>>,
    receiver_json: Vec<u8>,
    tile_origin: &str,
) -> Result<Router, InvalidHeaderValue> {
    let policy = HeaderValue::try_from(format!(
        "default-src 'self'; img-src 'self' {tile_origin}; base-uri 'none'; form-action 'none'"
    ))?;
    let mut router = Router::new()
        .route("/data/aircraft.json", get(aircraft))
        .route("/data/receiver.json", get(typed(JSON, receiver_json)))
        .route("/metrics", get(metrics))
        .route("/page/sky.json", get(sky))
        .route("/page/reception.json", get(charts));
    for &(name, bytes) in FILES {
        let file = get(typed(content_type(name), bytes));
        if name == "index.html" {
            router = router.route("/", file.clone());
        }
        router = router.route(&format!("/{name}"), file);
    }
    let guard = move |mut response: Response| {
        let headers = response.headers_mut();
        headers.insert(header::CONTENT_SECURITY_POLICY, policy.clone());
        headers.insert(
            header::X_CONTENT_TYPE_OPTIONS,
            HeaderValue::from_static("nosniff"),
        );
        headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-cache"));
        std::future::ready(response)
    };
    Ok(router
        .fallback((
            StatusCode::NOT_FOUND,
            "There is nothing at this address. The map is at /\n",
        ))
        .layer(axum::middleware::map_response(guard))
        .with_state(states))
}

fn typed<B>(content_type: &'static str, body: B) -> ([(header::HeaderName, &'static str); 1], B) {
    ([(header::CONTENT_TYPE, content_type)], body)
}

fn content_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "application/octet-stream",
    }
}

/// The channel is locked only for this long, so no client can hold up the receiver.
fn latest(State(states): States) -> Arc<PageState> {
    Arc::clone(&states.borrow())
}

async fn aircraft(states: States) -> impl IntoResponse {
    typed(JSON, latest(states).aircraft_json.clone())
}

async fn metrics(states: States) -> impl IntoResponse {
    typed(metrics::CONTENT_TYPE, metrics::encode(&latest(states)))
}

async fn sky(states: States, Query(request): Query<sky::Request>) -> impl IntoResponse {
    let answer = sky::answer(&latest(states), &request);
    answer
        .map(|body| typed(JSON, body))
        .or(Err(StatusCode::INTERNAL_SERVER_ERROR))
}

async fn charts(states: States) -> impl IntoResponse {
    let state = latest(states);
    let elapsed_s = state.now.seconds_since(state.health.started);
    let charts = state
        .charts
        .to_json(&state.health, elapsed_s, state.clipped_share);
    typed(JSON, charts.to_string())
}

#[cfg(test)]
mod tests {
    use super::FILES;

    #[test]
    fn every_file_of_the_page_is_served() {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/src/web/page");
        for entry in std::fs::read_dir(folder).unwrap() {
            let name = entry.unwrap().file_name();
            assert!(FILES.iter().any(|file| file.0 == name), "{name:?}");
        }
    }
}
