//! What the server answers. Nothing here changes anything, and nothing is read from the disk.

use std::sync::Arc;

use axum::Router;
use axum::extract::{Query, State};
use axum::http::StatusCode;
use axum::http::header::{self, HeaderValue, InvalidHeaderValue};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use tokio::sync::watch;

use super::{Edition, metrics, sky};

const JSON: &str = "application/json";

macro_rules! files {
    ($($name:literal)*) => {
        &[$(($name, include_bytes!(concat!("page/", $name)))),*]
    };
}

static FILES: &[(&str, &[u8])] = files! {
    "index.html" "icon.svg" "basemap.bin" "page.css" "sky.css" "station.css"
    "basemap.js" "camera.js" "charts.js" "colours.js" "controls.js" "details.js" "dom.js" "feed.js"
    "format.js" "geo.js" "gestures.js" "labels.js" "list.js" "main.js" "map.js" "shapes.js"
    "sites.js" "station.js" "symbols.js" "tiles.js" "trace.js" "trails.js"
};

type Editions = State<watch::Receiver<Arc<Edition>>>;

/// `tile_origin` is the only other host that the browser will let the page reach.
pub(super) fn routes(
    editions: watch::Receiver<Arc<Edition>>,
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
        .route("/page/reception.json", get(reception));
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
        .with_state(editions))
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
fn latest(State(editions): Editions) -> Arc<Edition> {
    Arc::clone(&editions.borrow())
}

async fn aircraft(editions: Editions) -> impl IntoResponse {
    typed(JSON, latest(editions).aircraft_json.clone())
}

async fn metrics(editions: Editions) -> impl IntoResponse {
    typed(metrics::CONTENT_TYPE, metrics::encode(&latest(editions)))
}

async fn sky(editions: Editions, Query(request): Query<sky::Request>) -> impl IntoResponse {
    let answer = sky::answer(&latest(editions), &request);
    answer
        .map(|body| typed(JSON, body))
        .or(Err(StatusCode::INTERNAL_SERVER_ERROR))
}

async fn reception(editions: Editions) -> impl IntoResponse {
    let edition = latest(editions);
    let elapsed_s = edition.now.seconds_since(edition.health.started);
    let charts = edition
        .charts
        .to_json(&edition.health, elapsed_s, edition.clipped_share);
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
