//! One aircraft of aircraft.json.

use serde::ser::{Serialize, Serializer};
use serde_json::Value as Json;

use super::rounded;
use crate::geo::METRES_PER_NM;
use crate::modes::{AltitudeSource, Modes, Source};
use crate::registry::Airframe;
use crate::time::Timestamp;
use crate::track::{Aircraft, Contact, Known, Place, Value};

/// Keys and their values, in order.
#[derive(Default)]
pub(super) struct Entry {
    fields: Vec<(&'static str, Json)>,
    /// The keys whose values came by multilateration, and by TIS-B.
    mlat: Vec<&'static str>,
    tisb: Vec<&'static str>,
}

impl Serialize for Entry {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.fields.iter().map(|(key, value)| (key, value)))
    }
}

impl Entry {
    pub(super) fn new(aircraft: &Aircraft, now: Timestamp) -> Self {
        let mut entry = Self::default();
        entry.put("hex", aircraft.id().to_string());
        if aircraft.duplicate_address {
            entry.put("duplicate_address", aircraft.address.to_string());
        }
        entry.put("type", kind(aircraft));
        entry.airframe(&aircraft.airframe);
        entry.links(aircraft);
        entry.identity(aircraft);
        entry.motion(aircraft);
        entry.intent(aircraft);
        if let Some(place) = aircraft.place {
            entry.place(place, now);
        }
        entry.quality(aircraft);
        entry.put("mlat", entry.mlat.clone());
        entry.put("tisb", entry.tisb.clone());
        entry.put("messages", aircraft.frames);
        entry.put("seen", age(aircraft.last_seen, now));
        if let Some(dbfs) = aircraft.rssi_dbfs.value() {
            entry.put("rssi", rounded(dbfs.into(), 1));
        }
        entry
    }

    fn airframe(&mut self, airframe: &Airframe) {
        for (key, text) in [
            ("r", airframe.registration.as_deref()),
            ("t", airframe.type_code.as_deref()),
            ("desc", airframe.description.as_deref()),
            ("year", airframe.year.as_deref()),
            ("ownOp", airframe.operator.as_deref()),
            ("country", airframe.country),
        ] {
            self.fields.extend(text.map(|text| (key, text.into())));
        }
        if airframe.flags != 0 {
            self.put("dbFlags", airframe.flags);
        }
    }

    pub(super) fn of_contact(contact: &Contact, now: Timestamp) -> Self {
        let mut entry = Self::default();
        entry.put("code", contact.digits.to_string());
        if let Some(feet) = contact.altitude_ft() {
            entry.put("alt_baro", feet);
        }
        entry.put("messages", contact.replies);
        entry.put("seen", age(contact.last_seen, now));
        if let Some(dbfs) = contact.rssi_dbfs {
            entry.put("rssi", rounded(dbfs.into(), 1));
        }
        entry
    }

    /// readsb gives UAT the same `type` as ADS-B on 1090 MHz. `modea` and `modec` are dump1090's.
    fn links(&mut self, a: &Aircraft) {
        self.known("uat", a.heard_on_uat, |()| true);
        self.known("modea", a.answers_mode_a, |()| true);
        self.known("modec", a.answers_mode_c, |()| true);
    }

    fn identity(&mut self, a: &Aircraft) {
        self.known("flight", a.callsign, |name| format!("{:8}", name.as_str()));
        self.known("squawk", a.squawk, |code| code.to_string());
        self.known("category", a.category, |category| category.to_string());
        if let Some(state) = a.active_emergency().or(a.emergency.value()) {
            self.put("emergency", state.before_version_3().name());
        }
        self.known("alert", a.alert, u8::from);
        self.known("spi", a.spi, u8::from);
    }

    fn motion(&mut self, a: &Aircraft) {
        if a.on_ground.value() == Some(true) {
            self.put("alt_baro", "ground");
        } else {
            self.known("alt_baro", a.altitude_ft, Json::from);
        }
        self.known("alt_geom", a.geo_altitude_ft, Json::from);
        self.known("baro_rate", a.baro_rate_fpm, Json::from);
        self.known("geom_rate", a.geo_rate_fpm, Json::from);
        for (key, known, decimals) in [
            ("gs", a.ground_speed_kt, 1),
            ("mach", a.mach, 3),
            ("track", a.track_deg, 2),
            ("track_rate", a.track_rate_dps, 2),
            ("roll", a.roll_deg, 2),
            ("mag_heading", a.magnetic_heading_deg, 2),
            ("true_heading", a.true_heading_deg, 2),
        ] {
            self.known(key, known, |value| rounded(value, decimals));
        }
        self.known("ias", a.ias_kt, whole);
        self.known("tas", a.tas_kt, whole);
        self.known("wd", a.wind, |wind| whole(wind.direction_deg));
        self.known("ws", a.wind, |wind| whole(wind.speed_kt));
        self.known("oat", a.temperature_c, whole);
    }

    fn intent(&mut self, a: &Aircraft) {
        let (from_fms, from_panel) = match a.selected_altitude {
            Some(known) if known.value.source == AltitudeSource::Fms => (Some(known), None),
            other => (None, other),
        };
        self.known("nav_altitude_mcp", from_panel, |selected| selected.feet);
        if from_fms.is_some() {
            self.known("nav_altitude_fms", from_fms, |selected| selected.feet);
        } else {
            self.known("nav_altitude_fms", a.fms_altitude_ft, Json::from);
        }
        self.known("nav_heading", a.selected_heading_deg, |deg| rounded(deg, 2));
        self.known("nav_qnh", a.qnh_hpa, |hpa| rounded(hpa, 1));
        let tcas = a.acas_operational.value() == Some(true);
        self.known("nav_modes", a.modes, |modes| mode_names(modes, tcas));
    }

    fn place(&mut self, known: Known<Place>, now: Timestamp) {
        let place = known.value;
        self.known("lat", Some(known), |_| rounded(place.position.lat, 6));
        self.known("lon", Some(known), |_| rounded(place.position.lon, 6));
        self.put("nic", place.integrity.nic);
        self.put("rc", place.integrity.containment_m.map_or(0, whole));
        self.put("seen_pos", age(known.time, now));
        if let Some((distance_m, bearing_deg)) = place.distance_m.zip(place.bearing_deg) {
            self.put("r_dst", rounded(distance_m / METRES_PER_NM, 3));
            self.put("r_dir", rounded(bearing_deg, 1));
        }
    }

    fn quality(&mut self, a: &Aircraft) {
        self.known("version", a.version, Json::from);
        self.known("nic_baro", a.nic_baro, u8::from);
        self.known("nac_p", a.nac_p, Json::from);
        self.known("nac_v", a.nac_v, Json::from);
        self.known("sil", a.sil, Json::from);
        self.known(
            "sil_type",
            a.sil_per_sample,
            |per_sample| match per_sample {
                true => "persample",
                false => "perhour",
            },
        );
        let status = a.operational_status.value().unwrap_or_default();
        let sda = status.mode.and_then(|mode| mode.sda);
        for (key, code) in [("gva", status.gva), ("sda", sda)] {
            self.fields.extend(code.map(|code| (key, code.into())));
        }
    }

    fn put(&mut self, key: &'static str, value: impl Into<Json>) {
        self.fields.push((key, value.into()));
    }

    fn known<T, J: Into<Json>>(
        &mut self,
        key: &'static str,
        known: Option<Known<T>>,
        show: impl FnOnce(T) -> J,
    ) {
        let Some(known) = known else { return };
        match known.source {
            Source::Mlat => self.mlat.push(key),
            Source::Tisb => self.tisb.push(key),
            _ => {}
        }
        self.put(key, show(known.value));
    }
}

fn kind(aircraft: &Aircraft) -> &'static str {
    match (aircraft.source(), aircraft.address.is_icao()) {
        (Source::Adsb | Source::Uat, true) => "adsb_icao",
        (Source::Adsb | Source::Uat, false) => "adsb_other",
        (Source::Adsr, true) => "adsr_icao",
        (Source::Adsr, false) => "adsr_other",
        (Source::Tisb, true) => "tisb_icao",
        (Source::Tisb, false) => "tisb_other",
        (Source::Mlat, _) => "mlat",
        (Source::ModeS, _) => "mode_s",
        (Source::ModeAc, _) => "mode_ac",
    }
}

fn mode_names(modes: Modes, tcas: bool) -> Vec<&'static str> {
    let all = [
        ("autopilot", modes.autopilot == Some(true)),
        ("vnav", modes.vnav),
        ("althold", modes.altitude_hold),
        ("approach", modes.approach),
        ("lnav", modes.lnav == Some(true)),
        ("tcas", tcas),
    ];
    let engaged = all.into_iter().filter(|(_, is_on)| *is_on);
    engaged.map(|(name, _)| name).collect()
}

fn age(time: Timestamp, now: Timestamp) -> f64 {
    rounded(now.seconds_since(time).max(0.0), 3)
}

fn whole(value: f64) -> i32 {
    value.round() as i32
}
