//! A CAT021 report: an aircraft's whole state, at one of its own positions.

use super::target::{Squitter, Target};
use super::times::{fraction_of_second, time_of_day};
use super::{cat021_codes as codes, cat021_expansion};
use crate::asterix::station::SERVICE_ID;
use crate::asterix::value::{Members, group};
use crate::asterix::{Edition, Record, Station, Value};
use crate::modes::{AltitudeSource, OperationalStatus, SelectedAltitude, Source};
use crate::time::Timestamp;
use crate::track::{Known, Value as _};

/// A station has one receiver.
const RECEIVER_ID: u8 = 1;
/// The newest MOPS version that edition 2.4 knows.
const NEWEST_VERSION: u8 = 2;

// The ranges that the standard gives these items, where 1090 MHz can exceed them.
const LOWEST_HEIGHT_FT: i32 = -1500;
const MAX_WIND_KT: f64 = 300.0;
const MAX_TEMPERATURE_C: f64 = 100.0;

/// The squitter that carries an advisory. Register 3,0 has the same bits after its first octet.
const ADVISORY_TYPE: (u8, u8) = (28, 2);

pub(super) fn report(station: &Station, target: Target<'_>, squitter: &Squitter) -> Record {
    let mut report = Report {
        record: station.record(Edition::Cat021V2_4),
        ages: Vec::new(),
        target,
        squitter,
    };
    report.service(station);
    report.descriptor(station);
    report.position();
    report.quality();
    report.identity();
    report.vertical_motion();
    report.ground_motion();
    report.air_motion();
    report.status();
    report.intent();
    report.capabilities();
    report.weather();

    let Report {
        mut record, ages, ..
    } = report;
    record.put("I250", target.registers());
    record.put("RE", cat021_expansion::field(target, squitter));
    record.put("I295", Value::Group(ages));
    record
}

struct Report<'a> {
    record: Record,
    ages: Members,
    target: Target<'a>,
    squitter: &'a Squitter,
}

impl Report<'_> {
    /// Adds an item, and its `age` to I021/295.
    fn put_as_of(&mut self, time: Timestamp, [item, age]: [&'static str; 2], value: Option<Value>) {
        if let Some(value) = value {
            self.record.put(item, value);
            let age_s = self.target.now.seconds_since(time);
            self.ages.push((age, Value::Number(age_s)));
        }
    }

    /// Adds the item that `make` makes of a value, if the value is known.
    fn put_known<T>(
        &mut self,
        item_and_age: [&'static str; 2],
        known: Option<Known<T>>,
        make: impl FnOnce(T) -> Option<Value>,
    ) {
        if let Some(known) = known {
            self.put_as_of(known.time, item_and_age, make(known.value));
        }
    }

    /// Adds an item that is as old as the position.
    fn put_with_position(&mut self, item_and_age: [&'static str; 2], value: Option<Value>) {
        self.put_as_of(self.squitter.reception.time, item_and_age, value);
    }

    fn service(&mut self, station: &Station) {
        let period_s = station.report_period.map(|period| period.as_secs_f64());
        self.record.put("I015", group! { service_id: SERVICE_ID });
        self.record
            .put("I016", group! { report_period_s: period_s });
        self.record.put("I077", time_of_day(self.target.now));
        self.record
            .put("I161", group! { trnum: self.target.track_number });
        self.record.put("I400", group! { receiver_id: RECEIVER_ID });

        let level = self
            .squitter
            .reception
            .signal
            .rssi_dbfs
            .filter(|dbfs| dbfs.is_finite());
        let dbm = level
            .zip(station.full_scale_dbm)
            .map(|(dbfs, zero)| dbfs + zero);
        self.put_with_position(["I132", "mam_s"], group! { amplitude_dbm: dbm });
    }

    fn descriptor(&mut self, station: &Station) {
        let (target, aircraft, place) = (self.target, self.target.aircraft, self.squitter.place);
        let capabilities = target
            .operational_status()
            .and_then(|s| s.value.capabilities);
        let has_selected_altitude = target.status(aircraft.selected_altitude).is_some()
            || capabilities.is_some_and(|capabilities| capabilities.target_state);
        let descriptor = group! {
            atp: codes::address_type(aircraft.address, aircraft.category.value()),
            arc: codes::altitude_capability(aircraft.altitude_in_25_ft.value()),
            rc: place.distance_m.is_some() && !place.validated,
            gbs: target.is_on_ground(),
            sim: station.simulated,
            saa: !has_selected_altitude,
            cl: codes::confidence(&place, aircraft.position_suspect),
            ipc: aircraft.position_suspect.then_some(true),
        };
        self.put_with_position(["I040", "trd_s"], descriptor);
    }

    fn position(&mut self) {
        let (position, time) = (self.squitter.place.position, self.squitter.reception.time);
        for item in ["I130", "I131"] {
            self.record
                .put(item, group! { lat: position.lat, lon: position.lon });
        }
        self.times(["I071", "I073", "I074"], time);
    }

    /// A squitter's values hold for the moment at which it is sent.
    fn times(&mut self, [applicability, reception, fraction]: [&'static str; 3], time: Timestamp) {
        self.record.put(applicability, time_of_day(time));
        self.record.put(reception, time_of_day(time));
        self.record.put(fraction, fraction_of_second(time));
    }

    fn quality(&mut self) {
        let (target, aircraft) = (self.target, self.target.aircraft);
        let (version, integrity) = (target.version(), self.squitter.place.integrity);
        let status = target.operational_status().value();
        let quality = group! {
            nucr_nacv: target.status(aircraft.nac_v).value(),
            nucp_nic: if version == 0 { integrity.nuc_p } else { integrity.nic },
            nicbaro: target.status(aircraft.nic_baro).value(),
            sil: target.status(aircraft.sil).value(),
            nacp: target.status(aircraft.nac_p).value(),
            sils: target.status(aircraft.sil_per_sample).value(),
            sda: status.and_then(|status| status.mode?.sda),
            gva: status.and_then(|status| status.gva),
            pic: integrity.containment_m.and_then(codes::position_integrity),
        };
        // The item is as old as its oldest part, which is the accuracy.
        let time = target
            .status(aircraft.nac_p)
            .map_or(target.plot.time(), |nac| nac.time);
        self.put_as_of(time, ["I090", "qi_s"], quality);

        let link = codes::link_technology(self.squitter.message.source == Source::Adsb);
        let mops = group! { vns: version > NEWEST_VERSION, vn: version, ltt: link };
        self.record.put("I210", mops);
    }

    fn identity(&mut self) {
        let (target, aircraft) = (self.target, self.target.aircraft);
        self.record
            .put("I080", group! { address: aircraft.address.value() });
        let category = target.identity(aircraft.category).value();
        self.record.put(
            "I020",
            group! { emitter_category: category.map(codes::emitter_category) },
        );
        self.put_known(
            ["I170", "ti2_s"],
            target.identity(aircraft.callsign),
            |callsign| {
                group! { callsign: callsign.as_str() }
            },
        );
        self.put_known(
            ["I070", "m3a_s"],
            target.identity(aircraft.squawk),
            |squawk| {
                group! { mode3a: squawk.to_string() }
            },
        );
    }

    fn vertical_motion(&mut self) {
        let (target, aircraft) = (self.target, self.target.aircraft);
        self.put_known(
            ["I145", "fl_s"],
            target.in_flight(aircraft.altitude_ft),
            |feet| {
                group! { flight_level: f64::from(feet) / 100.0 }
            },
        );
        self.put_known(
            ["I140", "gh_s"],
            target.in_flight(aircraft.geo_altitude_ft),
            |feet| {
                group! { geo_height_ft: feet.max(LOWEST_HEIGHT_FT) }
            },
        );
        self.put_known(
            ["I155", "bvr_s"],
            target.in_flight(aircraft.baro_rate_fpm),
            |rate| {
                group! { re: codes::is_top_rate(rate), bvr_fpm: rate }
            },
        );
        self.put_known(
            ["I157", "gvr_s"],
            target.in_flight(aircraft.geo_rate_fpm),
            |rate| {
                group! { re: codes::is_top_rate(rate), gvr_fpm: rate }
            },
        );
    }

    fn ground_motion(&mut self) {
        let time = if self.target.is_on_surface() {
            // The vector itself goes in the Reserved Expansion Field.
            let speed = self.squitter.message.ground_speed_kt();
            speed.map(|_| self.squitter.reception.time)
        } else {
            self.target.ground_vector().map(|(speed, track_deg)| {
                let (east, north) = track_deg.to_radians().sin_cos();
                let exceeded = [east, north]
                    .iter()
                    .any(|part| codes::is_top_speed(part * speed.value));
                let vector = group! { re: exceeded, gs_kt: speed.value, ta_deg: track_deg };
                self.put_as_of(speed.time, ["I160", "gv_s"], vector);
                speed.time
            })
        };
        if let Some(time) = time {
            self.times(["I072", "I075", "I076"], time);
        }
    }

    fn air_motion(&mut self) {
        let (target, aircraft) = (self.target, self.target.aircraft);
        match target.in_flight(aircraft.ias_kt) {
            None => self.put_known(["I150", "as_s"], target.in_flight(aircraft.mach), |mach| {
                group! { im: true, mach: mach }
            }),
            ias => self.put_known(["I150", "as_s"], ias, |knots| group! { ias_kt: knots }),
        }
        let tas = target.in_flight(aircraft.tas_kt);
        let by_squitter = tas.is_some_and(|tas| tas.source != Source::ModeS);
        self.put_known(["I151", "tas_s"], tas, |knots| {
            group! { re: by_squitter && codes::is_top_speed(knots), tas_kt: knots }
        });
        self.put_known(
            ["I152", "mh_s"],
            target.in_flight(aircraft.magnetic_heading_deg),
            |heading| {
                group! { magnetic_heading_deg: heading }
            },
        );
        self.put_known(
            ["I230", "roa_s"],
            target.in_flight(aircraft.roll_deg),
            |roll| {
                group! { roll_deg: roll }
            },
        );
    }

    fn status(&mut self) {
        let (target, aircraft) = (self.target, self.target.aircraft);
        let emergency = aircraft.active_emergency();
        let lnav = target
            .status(aircraft.modes)
            .and_then(|modes| modes.value.lnav);
        let stated = self.squitter.message.surveillance_status();
        let status = group! {
            icf: target.motion(aircraft.intent_change).value(),
            lnav: lnav != Some(true),
            ps: emergency.map(codes::priority),
            ss: stated.unwrap_or_else(|| codes::surveillance_status(target)),
        };
        self.put_with_position(["I200", "ts_s"], status);

        self.put_known(["I260", "ara_s"], target.advisory(), |advisory| {
            let bits = advisory.bits;
            group! {
                typ: ADVISORY_TYPE.0,
                styp: ADVISORY_TYPE.1,
                ara: bits.field(9, 22),
                rac: bits.field(23, 26),
                rat: bits.flag(27),
                mte: bits.flag(28),
                tti: bits.field(29, 30),
                tid: bits.field(31, 56),
            }
        });
    }

    fn intent(&mut self) {
        let (target, aircraft) = (self.target, self.target.aircraft);
        let selected = target.status(aircraft.selected_altitude);
        self.put_known(["I146", "isa_s"], selected, |altitude| {
            group! { sas: true, s: altitude.source as u8, alt_ft: altitude.feet }
        });
        // The standard keeps this item for the aircraft that came before version 2.
        let is_old_panel = |altitude: &Known<SelectedAltitude>| {
            target.version() < 2 && altitude.value.source == AltitudeSource::Panel
        };
        let modes = target.status(aircraft.modes).value().unwrap_or_default();
        self.put_known(
            ["I148", "fsa_s"],
            selected.filter(is_old_panel),
            |altitude| {
                group! {
                    mv: modes.vnav,
                    ah: modes.altitude_hold,
                    am: modes.approach,
                    alt_ft: altitude.feet,
                }
            },
        );
    }

    fn capabilities(&mut self) {
        let (target, status) = (self.target, self.target.operational_status());
        if target.is_on_surface() {
            self.put_known(["I271", "scc_s"], status, surface_capabilities);
        } else {
            let acas = target.status(target.aircraft.acas_operational).value();
            self.put_known(["I008", "aos_s"], status, |status| {
                airborne_capabilities(status, acas)
            });
        }
    }

    fn weather(&mut self) {
        let (target, aircraft) = (self.target, self.target.aircraft);
        let wind = target.status(aircraft.wind);
        let temperature = target.status(aircraft.temperature_c);
        let turbulence = target.status(aircraft.turbulence);
        let weather = group! {
            ws_kt: wind.map(|wind| wind.value.speed_kt.min(MAX_WIND_KT)),
            wd_deg: wind.map(|wind| codes::wind_direction_deg(wind.value.direction_deg)),
            tmp_c: temperature.map(|t| t.value.clamp(-MAX_TEMPERATURE_C, MAX_TEMPERATURE_C)),
            trb: turbulence.value(),
        };
        let times = [
            wind.map(|k| k.time),
            temperature.map(|k| k.time),
            turbulence.map(|k| k.time),
        ];
        if let Some(oldest) = times.into_iter().flatten().min() {
            self.put_as_of(oldest, ["I220", "met_s"], weather);
        }
    }
}

/// Version 2 gave the bit of the traffic display to "receives 1090 MHz".
fn has_traffic_display(status: OperationalStatus) -> bool {
    status.version == 1 && status.capabilities.is_some_and(|class| class.es_in)
}

fn airborne_capabilities(status: OperationalStatus, acas: Option<bool>) -> Option<Value> {
    let class = status.capabilities.filter(|_| status.surface.is_none())?;
    let mode = status.mode.unwrap_or_default();
    group! {
        ra: mode.advisory_active,
        tc: class.trajectory_change,
        ts: class.target_state,
        arv: class.air_velocity,
        cdti_a: has_traffic_display(status),
        not_tcas: acas.or(class.acas_operational) != Some(true),
        sa: mode.single_antenna,
    }
}

fn surface_capabilities(status: OperationalStatus) -> Option<Value> {
    let (surface, mode) = (status.surface?, status.mode.unwrap_or_default());
    group! {
        poa: surface.offset_applied,
        cdti_s: has_traffic_display(status),
        b2_low: surface.low_power,
        ras: mode.receiving_atc_services,
        ident: mode.ident,
        // From version 2, code 0 means that the size is unknown.
        lw: (surface.size > 0 || status.version < 2).then_some(surface.size),
    }
}
