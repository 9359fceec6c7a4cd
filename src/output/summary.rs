//! An aircraft in brief, as the table and the page list it.

use serde::Serialize;

use crate::modes::{Emergency, Source};
use crate::registry::Airframe;
use crate::time::Timestamp;
use crate::track::{Aircraft, Value};

/// It is serialised as the `Aircraft` of web/page/feed.js.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Summary {
    /// The address, after a `~` if it is not ICAO's.
    pub(crate) id: String,
    /// The JSON's `source`.
    pub(crate) source: &'static str,
    #[serde(flatten)]
    pub(crate) airframe: Airframe,
    pub(crate) callsign: Option<String>,
    pub(crate) category: Option<String>,
    pub(crate) squawk: Option<String>,
    pub(crate) emergency: Option<&'static str>,
    pub(crate) on_ground: bool,
    /// The position comes from multilateration.
    pub(crate) mlat: bool,
    /// Multilateration contradicts the position that the aircraft states.
    pub(crate) suspect: bool,
    /// Another aircraft is being tracked under the same address.
    pub(crate) duplicate_address: bool,
    pub(crate) lat: Option<f64>,
    pub(crate) lon: Option<f64>,
    pub(crate) position_age_s: Option<f64>,
    pub(crate) distance_km: Option<f64>,
    pub(crate) bearing_deg: Option<f64>,
    /// Barometric, or else GNSS.
    pub(crate) altitude_ft: Option<i32>,
    pub(crate) vertical_rate_fpm: Option<i32>,
    pub(crate) ground_speed_kt: Option<f64>,
    pub(crate) track_deg: Option<f64>,
    /// Where its symbol points: the track, or the heading if that is better known.
    pub(crate) direction_deg: Option<f64>,
    pub(crate) rssi_dbfs: Option<f64>,
    pub(crate) frames: u64,
    pub(crate) age_s: f64,
    #[serde(skip)]
    pub(crate) last_seen: Timestamp,
}

impl Summary {
    /// What was last heard of an aircraft, with ages counted to `now`.
    pub(crate) fn new(aircraft: &Aircraft, now: Timestamp) -> Self {
        let (place, position) = (aircraft.place.value(), aircraft.position());
        let since_position = |time| aircraft.last_seen.seconds_since(time).abs();
        let summary = Self {
            id: aircraft.id().to_string(),
            source: aircraft.source().name(),
            airframe: Airframe::clone(&aircraft.airframe),
            callsign: aircraft.callsign.value().map(|text| text.to_string()),
            category: aircraft.category.value().map(|code| code.to_string()),
            squawk: aircraft.squawk.value().map(|code| code.to_string()),
            emergency: aircraft.active_emergency().map(describe),
            on_ground: aircraft.on_ground.value() == Some(true),
            mlat: aircraft.source() == Source::Mlat,
            suspect: aircraft.position_suspect,
            duplicate_address: aircraft.duplicate_address,
            lat: position.map(|position| position.lat),
            lon: position.map(|position| position.lon),
            position_age_s: aircraft.place.map(|place| since_position(place.time)),
            distance_km: place.and_then(|place| Some(place.distance_m? / 1e3)),
            bearing_deg: place.and_then(|place| place.bearing_deg),
            altitude_ft: aircraft.altitude_ft.or(aircraft.geo_altitude_ft).value(),
            vertical_rate_fpm: aircraft.vertical_rate_fpm().value(),
            ground_speed_kt: aircraft.ground_speed_kt.value(),
            track_deg: aircraft.track_deg.value(),
            direction_deg: aircraft.direction_deg(),
            rssi_dbfs: aircraft.rssi_dbfs.value().map(f64::from),
            frames: aircraft.frames,
            age_s: 0.0,
            last_seen: aircraft.last_seen,
        };
        summary.at(now)
    }

    /// The same, with ages counted to another time.
    pub(crate) fn at(self, now: Timestamp) -> Self {
        let age_s = now.seconds_since(self.last_seen).abs();
        Self {
            position_age_s: self.position_age_s.map(|age| age - self.age_s + age_s),
            age_s,
            ..self
        }
    }

    /// Whether each word of a search is in one of its texts. Case and hyphens do not count, so
    /// `fhnav` finds F-HNAV. The page searches the same way.
    pub(crate) fn matches(&self, search: &str) -> bool {
        let fold = |text: &str| text.to_lowercase().replace('-', "");
        let airframe = &self.airframe;
        let texts = [
            Some(self.id.as_str()),
            self.callsign.as_deref(),
            self.squawk.as_deref(),
            airframe.registration.as_deref(),
            airframe.type_code.as_deref(),
            airframe.description.as_deref(),
            airframe.operator.as_deref(),
            airframe.country,
        ];
        let has = |word: &str| texts.iter().flatten().any(|text| fold(text).contains(word));
        fold(search).split_whitespace().all(has)
    }

    /// Takes in what is known from before the aircraft expired and came back.
    pub(crate) fn after(self, earlier: &Self) -> Self {
        Self {
            callsign: self.callsign.or_else(|| earlier.callsign.clone()),
            category: self.category.or_else(|| earlier.category.clone()),
            squawk: self.squawk.or_else(|| earlier.squawk.clone()),
            frames: self.frames + earlier.frames,
            ..self
        }
    }
}

fn describe(emergency: Emergency) -> &'static str {
    match emergency {
        Emergency::Medical => "medical",
        Emergency::MinimumFuel => "minimum fuel",
        Emergency::NoCommunications => "radio failure",
        Emergency::UnlawfulInterference => "unlawful interference",
        Emergency::LostLink => "lost link",
        Emergency::DistressAutomatic | Emergency::DistressManual => "distress",
        other => other.name(),
    }
}
