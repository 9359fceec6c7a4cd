//! The `tracks` output: all that is known of an aircraft, when it changes, at most once a second.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::object::{COARSE, FINE, Object};
use crate::modes::{Category, Emergency};
use crate::output::{Encoder, Event, Records, Snapshot};
use crate::registry::Airframe;
use crate::time::Timestamp;
use crate::track::{Aircraft, Known, TrackId, Value};

const PERIOD: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(crate) struct TracksEncoder {
    /// An entry goes when its aircraft expires.
    written: FxHashMap<TrackId, Written>,
    /// When the Mode A/C contacts were last written.
    contacts_written: Option<Timestamp>,
}

struct Written {
    time: Timestamp,
    /// The aircraft has changed since, and is owed a line.
    is_outdated: bool,
}

impl Written {
    /// A log's time may also run back.
    fn is_due(&self, now: Timestamp) -> bool {
        now >= self.time + PERIOD || now + PERIOD <= self.time
    }
}

impl Encoder for TracksEncoder {
    fn encode(&mut self, event: Event<'_>, out: &mut Records) {
        match event {
            Event::Frame(_, update) | Event::Uat(_, update) => self.changed(update.aircraft, out),
            Event::Fix(_, aircraft) => self.changed(aircraft, out),
            Event::Tick(snapshot) => {
                self.catch_up(snapshot, out);
                let since = |then: Timestamp| snapshot.now.seconds_since(then).abs();
                if self
                    .contacts_written
                    .is_none_or(|then| since(then) >= PERIOD.as_secs_f64())
                {
                    self.write_contacts(snapshot, out);
                }
            }
            Event::Expired(_, aircraft) => self.close(aircraft, out),
            Event::End(snapshot) => {
                let mut remaining: Vec<_> = snapshot.tracker.aircraft().collect();
                remaining
                    .sort_by_key(|aircraft| self.written.get(&aircraft.id()).map(|line| line.time));
                remaining
                    .into_iter()
                    .for_each(|aircraft| self.close(aircraft, out));
                self.write_contacts(snapshot, out);
            }
            Event::Packet(..) | Event::ModeAc(..) | Event::Samples(_) => {}
        }
    }
}

impl TracksEncoder {
    fn changed(&mut self, aircraft: &Aircraft, out: &mut Records) {
        let time = aircraft.last_seen;
        match self.written.get_mut(&aircraft.id()) {
            Some(written) if !written.is_due(time) => written.is_outdated = true,
            _ if aircraft.is_confirmed() => {
                self.written.insert(
                    aircraft.id(),
                    Written {
                        time,
                        is_outdated: false,
                    },
                );
                write(aircraft, time, out);
            }
            _ => {}
        }
    }

    fn catch_up(&mut self, Snapshot { now, tracker, .. }: Snapshot<'_>, out: &mut Records) {
        for (&id, written) in &mut self.written {
            if written.is_outdated
                && written.is_due(now)
                && let Some(aircraft) = tracker.by_id(id)
            {
                *written = Written {
                    time: written.time + PERIOD,
                    is_outdated: false,
                };
                write(aircraft, written.time, out);
            }
        }
    }

    /// Those that have been heard since the last time.
    fn write_contacts(&mut self, Snapshot { now, tracker, .. }: Snapshot<'_>, out: &mut Records) {
        let earlier = self.contacts_written.replace(now);
        for contact in tracker.contacts() {
            if Some(contact.last_seen) >= earlier {
                out.push(|out| Object::line(out, |object| object.mode_ac_contact(&contact)));
            }
        }
    }

    /// Gives the aircraft's last state, if no line has it yet.
    fn close(&mut self, aircraft: &Aircraft, out: &mut Records) {
        if let Some(Written {
            time,
            is_outdated: true,
        }) = self.written.remove(&aircraft.id())
        {
            write(aircraft, time + PERIOD, out);
        }
    }
}

fn write(aircraft: &Aircraft, now: Timestamp, out: &mut Records) {
    out.push(|out| {
        Object::line(out, |object| {
            object.time(now);
            object.sender(aircraft.address, aircraft.source());
            object.duplicate(aircraft, true);
            object.airframe(&aircraft.airframe);
            object.status_of(aircraft);
            object.motion_of(aircraft);
            object.equipment_of(aircraft);
            object.reception_of(aircraft, now);
        });
    });
}

impl Object<'_> {
    fn airframe(&mut self, airframe: &Airframe) {
        self.text("country", airframe.country);
        self.escaped("registration", airframe.registration.as_deref());
        self.escaped("type", airframe.type_code.as_deref());
        self.escaped("operator", airframe.operator.as_deref());
    }

    fn status_of(&mut self, aircraft: &Aircraft) {
        self.identity(aircraft.callsign.value(), aircraft.squawk.value());
        self.text("category", aircraft.category.value().map(Category::text));
        let emergency = aircraft.active_emergency().or(aircraft.emergency.value());
        self.text("emergency", emergency.map(Emergency::name));
        self.flag("on_ground", aircraft.on_ground.value());
        self.flag("alert", aircraft.alert.value());
        self.flag("spi", aircraft.spi.value());
        self.advisory(aircraft.advisory.value());
    }

    fn motion_of(&mut self, aircraft: &Aircraft) {
        self.place(aircraft.place.value());
        self.flag(
            "adsb_position_suspect",
            aircraft.position_suspect.then_some(true),
        );
        self.integer("altitude_ft", aircraft.altitude_ft.value());
        self.integer("geo_altitude_ft", aircraft.geo_altitude_ft.value());
        self.integer("geo_minus_baro_ft", aircraft.geo_minus_baro_ft.value());
        let (baro, geo) = (
            aircraft.baro_rate_fpm.value(),
            aircraft.geo_rate_fpm.value(),
        );
        self.rates(aircraft.vertical_rate_fpm().value(), baro, geo);
        self.ground_motion(aircraft.ground_speed_kt.value(), aircraft.track_deg.value());
        self.turn(aircraft.roll_deg.value(), aircraft.track_rate_dps.value());
        if let Some(heading) = aircraft.heading().value() {
            self.heading(Some(heading.degrees), heading.is_magnetic);
        }
        self.airspeeds(
            aircraft.ias_kt.value(),
            aircraft.tas_kt.value(),
            aircraft.mach.value(),
        );
        self.intention(
            aircraft.selected_altitude.value(),
            aircraft.qnh_hpa.value(),
            aircraft.modes.value(),
        );
        self.integer("fms_altitude_ft", aircraft.fms_altitude_ft.value());
        self.number(
            "selected_heading_deg",
            aircraft.selected_heading_deg.value(),
            FINE,
        );
        self.weather(
            aircraft.wind.value(),
            aircraft.temperature_c.value(),
            aircraft.turbulence.value(),
        );
    }

    fn equipment_of(&mut self, aircraft: &Aircraft) {
        let reported = aircraft
            .place
            .value()
            .filter(|place| place.method.is_some());
        let status = aircraft.operational_status.value().unwrap_or_default();
        self.integer("version", aircraft.version.value());
        self.integrity(reported.map(|place| place.integrity));
        self.accuracy(aircraft.nac_p.value(), aircraft.nac_v.value());
        self.assurance(
            aircraft.sil.value(),
            aircraft.sil_per_sample.value(),
            aircraft.nic_baro.value(),
        );
        self.integer("gva", status.gva);
        self.integer("sda", status.mode.and_then(|mode| mode.sda));
        self.flag("acas_operational", aircraft.acas_operational.value());
        self.size(status.surface.and_then(|surface| surface.size_m()));
    }

    fn reception_of(&mut self, aircraft: &Aircraft, now: Timestamp) {
        self.number("rssi_dbfs", aircraft.rssi_dbfs.value(), COARSE);
        self.integer("frames", Some(aircraft.frames));
        self.number(
            "age_s",
            Some(now.seconds_since(aircraft.last_seen).abs()),
            FINE,
        );
        self.origin(["position_source", "position_age_s"], aircraft.place, now);
        self.origin(
            ["altitude_source", "altitude_age_s"],
            aircraft.altitude_ft,
            now,
        );
        self.origin(
            ["velocity_source", "velocity_age_s"],
            aircraft.ground_speed_kt,
            now,
        );
        self.origin(
            ["callsign_source", "callsign_age_s"],
            aircraft.callsign,
            now,
        );
        self.origin(["squawk_source", "squawk_age_s"], aircraft.squawk, now);
    }

    fn origin<T>(
        &mut self,
        [source, age]: [&'static str; 2],
        known: Option<Known<T>>,
        now: Timestamp,
    ) {
        if let Some(known) = known {
            self.text(source, Some(known.source.name()));
            self.number(age, Some(known.age_s(now)), FINE);
        }
    }
}
