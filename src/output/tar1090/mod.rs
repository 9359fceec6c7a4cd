//! The files that readsb writes and that tar1090 and graphs1090 read, in their field names.
//!
//! | module | job |
//! |---|---|
//! | `entry` | an aircraft in aircraft.json |
//! | `stats`, `outline` | stats.json and outline.json |
//! | `folder` | keeps them all in the folder of `--write-json` |

mod entry;
mod folder;
mod outline;
mod stats;

use std::time::Duration;

use serde::Serialize;
use serde_json::json;

use super::{Context, Snapshot};
use crate::text::rounded;
use entry::Entry;
pub(crate) use folder::JsonFolder;

/// How often aircraft.json changes.
const REFRESH: Duration = Duration::from_secs(1);

#[derive(Serialize)]
struct AircraftFile {
    now: f64,
    messages: u64,
    aircraft: Vec<Entry>,
    /// tar1090 needs an address for all that it shows, so the Mode A/C contacts stand apart.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    mode_ac: Vec<Entry>,
}

/// Appends aircraft.json.
pub(crate) fn aircraft_json(snapshot: Snapshot<'_>, out: &mut Vec<u8>) {
    let mut all: Vec<_> = snapshot.tracker.aircraft().collect();
    all.sort_unstable_by_key(|aircraft| aircraft.id());
    let file = AircraftFile {
        now: rounded(snapshot.now.unix_seconds(), 3),
        messages: snapshot.health.frames(),
        aircraft: (all.iter().map(|one| Entry::new(one, snapshot.now))).collect(),
        mode_ac: (snapshot.tracker.contacts().iter())
            .map(|contact| Entry::of_contact(contact, snapshot.now))
            .collect(),
    };
    serde_json::to_writer(&mut *out, &file).expect("a vector takes any bytes");
    out.push(b'\n');
}

/// `has_outline` tells tar1090 to ask for outline.json.
pub(crate) fn receiver_json(context: &Context, has_outline: bool) -> Vec<u8> {
    let mut file = json!({
        "version": concat!("adsbrx ", env!("CARGO_PKG_VERSION")),
        "refresh": REFRESH.as_millis(),
        "history": 0,
    });
    if let Some(site) = context.receiver {
        file["lat"] = site.position.lat.into();
        file["lon"] = site.position.lon.into();
        file["outlineJson"] = has_outline.into();
    }
    format!("{file}\n").into_bytes()
}
