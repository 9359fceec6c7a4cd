//! The groups of keys that frames and aircraft both have, so that their names cannot drift apart.

use super::object::{COARSE, COORDINATE, FINE, Object};
use crate::geo::METRES_PER_NM;
use crate::modes::{
    Address, Advisory, Callsign, Integrity, Modes, SelectedAltitude, Source, Squawk, Threat,
};
use crate::track::{Aircraft, Place, Wind};

impl Object<'_> {
    pub(super) fn sender(&mut self, address: Address, source: Source) {
        self.address("icao", address.value());
        match address.is_icao() {
            true => self.text("address_type", Some("icao")),
            false => self.text("address_type", Some("non_icao")),
        }
        self.text("source", Some(source.name()));
    }

    /// Marks an address that is shared, and says which of its aircraft this is, if that `is_known`.
    pub(super) fn duplicate(&mut self, aircraft: &Aircraft, is_known: bool) {
        let id = aircraft.id();
        if aircraft.duplicate_address || id.ordinal > 0 {
            self.flag(
                "duplicate_address",
                aircraft.duplicate_address.then_some(true),
            );
            self.text("track_id", is_known.then(|| id.to_string()));
        }
    }

    pub(super) fn identity(&mut self, callsign: Option<Callsign>, squawk: Option<Squawk>) {
        self.text("callsign", callsign.as_ref().map(Callsign::as_str));
        self.text("squawk", squawk.map(Squawk::text));
    }

    pub(super) fn place(&mut self, place: Option<Place>) {
        if let Some(place) = place {
            self.number("lat", Some(place.position.lat), COORDINATE);
            self.number("lon", Some(place.position.lon), COORDINATE);
            self.number(
                "distance_km",
                place.distance_m.map(|metres| metres / 1e3),
                FINE,
            );
            self.number("bearing_deg", place.bearing_deg, FINE);
        }
    }

    pub(super) fn integrity(&mut self, integrity: Option<Integrity>) {
        if let Some(integrity) = integrity {
            self.integer("nuc_p", Some(integrity.nuc_p));
            self.integer("nic", Some(integrity.nic));
            self.number("containment_m", integrity.containment_m, COARSE);
        }
    }

    pub(super) fn accuracy(&mut self, nac_p: Option<u8>, nac_v: Option<u8>) {
        self.integer("nac_p", nac_p);
        self.integer("nac_v", nac_v);
    }

    pub(super) fn assurance(
        &mut self,
        sil: Option<u8>,
        per_sample: Option<bool>,
        nic_baro: Option<bool>,
    ) {
        self.integer("sil", sil);
        self.text(
            "sil_per",
            per_sample.map(|per_sample| if per_sample { "sample" } else { "hour" }),
        );
        self.integer("nic_baro", nic_baro.map(u8::from));
    }

    pub(super) fn ground_motion(&mut self, speed_kt: Option<f64>, track_deg: Option<f64>) {
        self.number("ground_speed_kt", speed_kt, FINE);
        self.number("track_deg", track_deg, FINE);
    }

    pub(super) fn turn(&mut self, roll_deg: Option<f64>, track_rate_dps: Option<f64>) {
        self.number("roll_deg", roll_deg, FINE);
        self.number("track_rate_deg_s", track_rate_dps, FINE);
    }

    pub(super) fn heading(&mut self, heading_deg: Option<f64>, is_magnetic: bool) {
        self.number("heading_deg", heading_deg, FINE);
        self.text(
            "heading_reference",
            heading_deg.map(|_| north_name(is_magnetic)),
        );
    }

    pub(super) fn airspeeds(
        &mut self,
        ias_kt: Option<f64>,
        tas_kt: Option<f64>,
        mach: Option<f64>,
    ) {
        self.number("ias_kt", ias_kt, COARSE);
        self.number("tas_kt", tas_kt, COARSE);
        self.number("mach", mach, FINE);
    }

    pub(super) fn rates(
        &mut self,
        chosen_fpm: Option<i32>,
        baro_fpm: Option<i32>,
        geo_fpm: Option<i32>,
    ) {
        self.integer("vertical_rate_fpm", chosen_fpm);
        self.integer("baro_rate_fpm", baro_fpm);
        self.integer("geo_rate_fpm", geo_fpm);
    }

    pub(super) fn intention(
        &mut self,
        altitude: Option<SelectedAltitude>,
        qnh_hpa: Option<f64>,
        modes: Option<Modes>,
    ) {
        self.integer(
            "selected_altitude_ft",
            altitude.map(|altitude| altitude.feet),
        );
        self.text(
            "selected_altitude_source",
            altitude.map(|altitude| altitude.source.name()),
        );
        self.number("qnh_hpa", qnh_hpa, COARSE);
        if let Some(modes) = modes {
            self.flag("autopilot", modes.autopilot);
            self.flag("vnav_mode", modes.vnav);
            self.flag("altitude_hold_mode", modes.altitude_hold);
            self.flag("approach_mode", modes.approach);
            self.flag("lnav_mode", modes.lnav);
        }
    }

    pub(super) fn weather(
        &mut self,
        wind: Option<Wind>,
        temperature_c: Option<f64>,
        turbulence: Option<u8>,
    ) {
        self.number("wind_speed_kt", wind.map(|wind| wind.speed_kt), COARSE);
        self.number(
            "wind_direction_deg",
            wind.map(|wind| wind.direction_deg),
            FINE,
        );
        self.number("temperature_c", temperature_c, FINE);
        self.integer("turbulence", turbulence);
    }

    pub(super) fn size(&mut self, size_m: Option<(f64, f64)>) {
        self.number("length_m", size_m.map(|(length, _)| length), COARSE);
        self.number("width_m", size_m.map(|(_, width)| width), COARSE);
    }

    pub(super) fn advisory(&mut self, advisory: Option<Advisory>) {
        let Some(advisory) = advisory else { return };
        self.flag("advisory_active", advisory.is_active());
        self.words("advisory", advisory.words());
        self.flag("advisory_terminated", advisory.is_terminated());
        self.flag("multiple_threats", advisory.has_multiple_threats());
        match advisory.threat() {
            Some(Threat::Address(address)) => self.address("threat_icao", address.value()),
            Some(Threat::Place {
                altitude_ft,
                range_nm,
                bearing_deg,
            }) => {
                self.integer("threat_altitude_ft", altitude_ft);
                self.number(
                    "threat_distance_km",
                    range_nm.map(|nm| nm * METRES_PER_NM / 1e3),
                    FINE,
                );
                self.number("threat_bearing_deg", bearing_deg, COARSE);
            }
            None => {}
        }
    }
}

pub(super) fn north_name(is_magnetic: bool) -> &'static str {
    if is_magnetic { "magnetic" } else { "true" }
}
