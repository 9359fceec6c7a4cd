//! The client's first line.

use std::ops::RangeInclusive;

use serde::Deserialize;

use super::framing::Compression;
use crate::geo::{Position, Site};
use crate::wire::clock::COUNTER_HZ;

const VERSIONS: RangeInclusive<u32> = 2..=3;
/// A slower clock is too coarse to locate anything, and no receiver has a faster one.
const FREQUENCIES_HZ: RangeInclusive<f64> = 1e6..=1e10;

/// What a client says of itself. None of it has been checked against anything but its range.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Handshake {
    /// Any text at all.
    pub(crate) name: String,
    pub(crate) uuid: Option<String>,
    pub(crate) site: Site,
    /// A client that has yet to see its receiver's format does not know it.
    pub(crate) timebase: Option<Timebase>,
    pub(crate) wants_results: bool,
    pub(crate) wants_stats: bool,
    /// The station's place must not be shown.
    pub(crate) is_private: bool,
    pub(super) compression: Compression,
}

/// What a client's timestamps count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Timebase {
    hertz: u64,
    /// They count from midnight UTC, by GPS.
    pub(crate) is_gps: bool,
}

impl Timebase {
    pub(super) fn new(hertz: f64, epoch: Option<&str>) -> Option<Self> {
        FREQUENCIES_HZ.contains(&hertz).then(|| Self {
            hertz: hertz as u64,
            is_gps: epoch == Some("utc_midnight"),
        })
    }

    pub(super) fn nanos(self, ticks: i64) -> Option<i64> {
        (i128::from(ticks) * 1_000_000_000 / i128::from(self.hertz))
            .try_into()
            .ok()
    }
}

#[derive(Deserialize)]
struct Fields {
    version: u32,
    user: String,
    uuid: Option<String>,
    lat: f64,
    lon: f64,
    alt: f64,
    clock_type: Option<String>,
    clock_frequency: Option<f64>,
    clock_epoch: Option<String>,
    compress: Vec<String>,
    return_results: Option<bool>,
    return_stats: Option<bool>,
    privacy: Option<bool>,
}

impl Handshake {
    pub(super) fn parse(line: &[u8]) -> Result<Self, String> {
        let fields: Fields = serde_json::from_slice(line)
            .map_err(|error| format!("this is no handshake of mlat-client: {error}"))?;
        if !VERSIONS.contains(&fields.version) {
            return Err(format!(
                "version {} of the protocol is not known",
                fields.version
            ));
        }
        // Some clients count longitudes eastwards all the way round.
        let lon = fields.lon - 360.0 * f64::from(fields.lon > 180.0 && fields.lon <= 360.0);
        for (key, value, range) in [
            ("lat", fields.lat, -90.0..=90.0),
            ("lon", lon, -180.0..=180.0),
            ("alt", fields.alt, Site::HEIGHTS_M),
        ] {
            if !range.contains(&value) {
                let (low, high) = range.into_inner();
                return Err(format!(
                    "{key} is {value:.1}, but must be from {low} to {high}"
                ));
            }
        }
        let is_offered = |(_, name): &(_, &str)| fields.compress.iter().any(|offer| offer == name);
        let (compression, _) = (Compression::NAMES.into_iter().find(is_offered))
            .ok_or("it offers none of the compressions none, zlib and zlib2")?;
        // Older clients name the kind of receiver, and leave its clock to be looked up.
        let timebase = match (fields.clock_frequency, fields.clock_type.as_deref()) {
            (Some(hertz), _) => Timebase::new(hertz, fields.clock_epoch.as_deref()),
            (None, Some("radarcape_gps")) => Timebase::new(1e9, Some("utc_midnight")),
            (None, Some("sbs")) => Timebase::new(20e6, None),
            (None, _) => Timebase::new(COUNTER_HZ, None),
        };
        Ok(Self {
            name: fields.user,
            uuid: fields.uuid.filter(|uuid| !uuid.trim().is_empty()),
            site: Site {
                position: Position {
                    lat: fields.lat,
                    lon,
                },
                height_m: fields.alt,
            },
            timebase,
            wants_results: fields.return_results == Some(true),
            wants_stats: fields.return_stats == Some(true),
            is_private: fields.privacy == Some(true),
            compression,
        })
    }
}
