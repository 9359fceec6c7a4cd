//! A CAT021 report: an aircraft's whole state, at one of its own positions.
//!
//! This file assembles the editions from 2.1 on, from the items of `motion` and `status`, the
//! tables of `codes` and the Reserved Expansion Field of `expansion`. `early` turns such a report
//! into edition 0.23 or 0.26.

mod codes;
mod early;
mod expansion;
mod motion;
mod status;

use super::target::Target;
use super::times::{fraction_of_second, time_of_day};
use crate::asterix::station::SERVICE_ID;
use crate::asterix::value::{Members, group};
use crate::asterix::{Edition, Record, Station, Value};
use crate::time::Timestamp;
use crate::track::{Known, Value as _};

/// A station has one receiver.
const RECEIVER_ID: u8 = 1;

/// Each item that we send with an age, and the name of that in I021/295.
#[rustfmt::skip]
const AGES: [(&str, &str); 21] = [
    ("I008", "aos_s"), ("I040", "trd_s"), ("I070", "m3a_s"), ("I090", "qi_s"), ("I132", "mam_s"),
    ("I140", "gh_s"), ("I145", "fl_s"), ("I146", "isa_s"), ("I148", "fsa_s"), ("I150", "as_s"),
    ("I151", "tas_s"), ("I152", "mh_s"), ("I155", "bvr_s"), ("I157", "gvr_s"), ("I160", "gv_s"),
    ("I170", "ti2_s"), ("I200", "ts_s"), ("I220", "met_s"), ("I230", "roa_s"), ("I260", "ara_s"),
    ("I271", "scc_s"),
];

pub(super) fn report(station: &Station, edition: Edition, target: Target<'_>) -> Record {
    if edition.is_early_cat021() {
        let later = report(station, Edition::Cat021V2_4, target);
        return early::report(station, edition, target, later);
    }
    let mut report = Report {
        record: station.record(edition),
        ages: Vec::new(),
        target,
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
    record.put("RE", expansion::field(edition, target));
    record.put("I295", Value::Group(ages));
    record
}

/// Removes the age of an item that is left out, if the record has one.
pub(super) fn drop_age(record: &mut Record, item: &str) {
    if let Some(Value::Group(mut ages)) = record.take("I295") {
        ages.retain(|&(name, _)| Some(name) != age_name(item));
        record.put("I295", (!ages.is_empty()).then_some(Value::Group(ages)));
    }
}

fn age_name(item: &str) -> Option<&'static str> {
    AGES.iter()
        .find(|(name, _)| *name == item)
        .map(|&(_, age)| age)
}

/// Reads the values that one item is built from, and keeps the time of the oldest.
struct Parts(Timestamp);

impl Parts {
    fn read<T>(&mut self, known: Option<Known<T>>) -> Option<T> {
        let known = known?;
        self.0 = self.0.min(known.time);
        Some(known.value)
    }
}

struct Report<'a> {
    record: Record,
    ages: Members,
    target: Target<'a>,
}

impl Report<'_> {
    /// Adds an item, and its age to I021/295.
    fn put_as_of(&mut self, time: Timestamp, item: &'static str, value: Option<Value>) {
        if let Some(value) = value {
            self.record.put(item, value);
            let age_s = Value::Number(self.target.now.seconds_since(time));
            self.ages.extend(age_name(item).map(|name| (name, age_s)));
        }
    }

    /// Adds the item that `make` makes of a value, if the value is known.
    fn put_known<T>(
        &mut self,
        item: &'static str,
        known: Option<Known<T>>,
        make: impl FnOnce(T) -> Option<Value>,
    ) {
        if let Some(known) = known {
            self.put_as_of(known.time, item, make(known.value));
        }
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

        let level = self.target.squitter().and_then(|s| s.signal.rssi_dbfs);
        let dbm = (level.filter(|dbfs| dbfs.is_finite()))
            .zip(station.full_scale_dbm)
            .map(|(dbfs, zero)| dbfs + zero);
        self.put_as_of(self.target.time(), "I132", group! { amplitude_dbm: dbm });
    }

    fn descriptor(&mut self, station: &Station) {
        let (target, aircraft) = (self.target, self.target.aircraft);
        let place = target.squitter().map(|squitter| squitter.place);
        let mut parts = Parts(target.time());
        let can_select = target.operational_status().filter(|status| {
            status
                .value
                .capabilities
                .is_some_and(|class| class.target_state)
        });
        let has_selected_altitude = parts
            .read(target.status(aircraft.selected_altitude))
            .is_some()
            || parts.read(can_select).is_some();
        let descriptor = group! {
            atp: codes::address_type(aircraft),
            arc: codes::altitude_capability(parts.read(target.status(aircraft.altitude_in_25_ft))),
            rc: place.is_some_and(|place| place.distance_m.is_some() && !place.validated),
            gbs: target.is_on_surface() || parts.read(target.status(aircraft.on_ground)) == Some(true),
            sim: station.simulated,
            saa: !has_selected_altitude,
            cl: codes::confidence(place, aircraft.position_suspect),
            ipc: aircraft.position_suspect.then_some(true),
        };
        self.put_as_of(parts.0, "I040", descriptor);
    }

    fn position(&mut self) {
        if let Some(plot) = self.target.plot {
            let position = plot.position();
            for item in ["I130", "I131"] {
                self.record
                    .put(item, group! { lat: position.lat, lon: position.lon });
            }
            self.times(["I071", "I073", "I074"], plot.time());
        }
    }

    /// A squitter's values hold for the moment at which it is sent.
    fn times(&mut self, [applicability, reception, fraction]: [&'static str; 3], time: Timestamp) {
        self.record.put(applicability, time_of_day(time));
        self.record.put(reception, time_of_day(time));
        self.record.put(fraction, fraction_of_second(time));
    }

    /// Each indicator goes only with a version that defines it.
    fn quality(&mut self) {
        let (target, aircraft) = (self.target, self.target.aircraft);
        let (version, integrity) = (target.version(), target.integrity());
        let (from_1, from_2) = (version >= 1, version >= 2);
        let mut parts = Parts(target.time());
        // The NIC rests on the supplements, which come in this squitter.
        let status = parts.read(target.operational_status().filter(|_| from_1));
        let quality = group! {
            nucr_nacv: parts.read(target.status(aircraft.nac_v)),
            nucp_nic: if from_1 { integrity.nic } else { integrity.nuc_p },
            nicbaro: parts.read(target.status(aircraft.nic_baro).filter(|_| matches!(version, 1 | 2))),
            sil: parts.read(target.status(aircraft.sil).filter(|_| from_1)),
            nacp: parts.read(target.status(aircraft.nac_p).filter(|_| from_1)),
            sils: parts.read(target.status(aircraft.sil_per_sample).filter(|_| from_2)),
            sda: status.and_then(|status| status.mode?.sda),
            gva: status.and_then(|status| status.gva),
            pic: integrity.containment_m.and_then(codes::position_integrity),
        };
        if let Some(20..=22) = target
            .squitter()
            .and_then(|squitter| squitter.message.type_code)
        {
            parts.read(target.status(aircraft.nic_supplement_d));
        }
        self.put_as_of(parts.0, "I090", quality);

        let newest_version = if self.record.edition() == Edition::Cat021V2_6 {
            3
        } else {
            2
        };
        let link = codes::link_technology(target.link());
        let mops = group! { vns: version > newest_version, vn: version, ltt: link };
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
        self.put_known("I170", target.identity(aircraft.callsign), |callsign| {
            group! { callsign: callsign.as_str() }
        });
        self.put_known("I070", target.identity(aircraft.squawk), |squawk| {
            group! { mode3a: squawk.to_string() }
        });
    }
}
