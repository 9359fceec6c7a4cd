//! The `json` output: one line for each frame, with what that frame says.

use super::object::{COARSE, FINE, Object};
use super::shared::north_name;
use crate::geo::{METRES_PER_SECOND_PER_KNOT, Position};
use crate::mlat::Fix;
use crate::modes::commb::{self, Flight, Inference};
use crate::modes::{
    Airep, Body, Category, DecodeError, Emergency, GroundVelocity, Integrity, Message,
    NicSupplements, OperationalStatus, Reception, Reply, Signal, Source, StateReport, SurfaceAngle,
};
use crate::output::{Context, Encoder, Event, Records};
use crate::track::{Aircraft, Place, PositionFault, Update, Value};
use crate::uat::Direction;
use crate::wire::Packet;

pub(crate) struct JsonEncoder {
    receiver: Option<Position>,
    /// In a network of stations the product is the fixes, and the frames are left out.
    writes_frames: bool,
    /// The names of the sources, if there are several.
    inputs: Vec<String>,
    /// The index of the one that gave the last packet.
    input: usize,
}

impl JsonEncoder {
    pub(crate) fn new(context: &Context) -> Self {
        Self {
            receiver: context.receiver.map(|site| site.position),
            writes_frames: !context.multilateration,
            inputs: Some(context.sources.clone())
                .filter(|names| names.len() > 1)
                .unwrap_or_default(),
            input: 0,
        }
    }

    /// Writes the line of the last packet, and says which source heard it.
    fn packet_line(&self, out: &mut Records, fill: impl FnOnce(&mut Object<'_>)) {
        out.push(|out| {
            Object::line(out, |object| {
                fill(object);
                object.escaped("input", self.inputs.get(self.input).map(String::as_str));
            });
        });
    }
}

impl Encoder for JsonEncoder {
    fn encode(&mut self, event: Event<'_>, out: &mut Records) {
        match event {
            Event::Packet(packet, source) => {
                self.input = source;
                if let Packet::Uat(reception) = packet
                    && reception.direction() == Direction::Uplink
                {
                    self.packet_line(out, |object| object.uat_uplink(reception, self.receiver));
                }
            }
            Event::Uat(reception, update) => {
                self.packet_line(out, |object| object.uat_downlink(reception, update));
            }
            Event::ModeAc(reply, credited) => {
                self.packet_line(out, |object| object.mode_ac_reply(reply, credited));
            }
            Event::Frame(reception, update)
                if self.writes_frames || is_unplaced_suspect(update) =>
            {
                self.packet_line(out, |object| object.tracked_frame(reception, update));
            }
            Event::Fix(fix, aircraft) => {
                out.push(|out| {
                    Object::line(out, |object| object.fix(fix, aircraft, self.receiver))
                });
            }
            _ => {}
        }
    }
}

/// A false position whose sender the stations cannot locate must still be shown up.
fn is_unplaced_suspect(update: &Update<'_>) -> bool {
    update.aircraft.position_suspect
        && update.place.is_some()
        && update.aircraft.source() != Source::Mlat
}

/// What a frame's bits do not settle by themselves.
struct Interpretation {
    place: Option<Place>,
    integrity: Option<Integrity>,
    comm_b: Option<Inference>,
    /// The sender's operational status.
    status: Option<OperationalStatus>,
    /// The track has not taken the frame's squawk, so it raises no alarm.
    doubts_squawk: bool,
    /// The demodulator could not read the code, so the frame's zero does not mean a squitter.
    interrogator_unknown: bool,
}

/// Writes the line of a frame that is decoded with no track. A position needs `receiver`.
pub(crate) fn write_alone(
    reception: &Reception,
    decoded: &Result<Message, DecodeError>,
    receiver: Option<Position>,
    out: &mut Vec<u8>,
) {
    Object::line(out, |object| {
        if !reception.time_estimated {
            object.time(reception.time);
        }
        object.bits(reception);
        match decoded {
            Ok(message) => object.lone_message(message, receiver),
            Err(error) => object.text("error", Some(error.to_string())),
        }
        object.signal(&reception.signal);
    });
}

impl Object<'_> {
    fn tracked_frame(&mut self, reception: &Reception, update: &Update<'_>) {
        self.time(reception.time);
        self.bits(reception);
        self.update_of(update, reception.interrogator_unknown);
        self.signal(&reception.signal);
    }

    /// The message, and what the track made of it.
    pub(super) fn update(&mut self, update: &Update<'_>) {
        self.update_of(update, false);
    }

    fn update_of(&mut self, update: &Update<'_>, interrogator_unknown: bool) {
        let reading = Interpretation {
            place: update.place,
            integrity: update.integrity,
            comm_b: update.comm_b,
            status: (update.aircraft.operational_status.value()).filter(|_| !update.sender_unknown),
            doubts_squawk: update.squawk_unconfirmed,
            interrogator_unknown,
        };
        self.message(&update.message, &reading);
        let fault = update.position_fault.map(|fault| match fault {
            PositionFault::Range => "range",
            PositionFault::Jump => "jump",
        });
        self.text("position_refused", fault);
        let is_suspect = update.aircraft.position_suspect && update.place.is_some();
        self.flag("adsb_position_suspect", is_suspect.then_some(true));
        self.flag("implausible", update.implausible.then_some(true));
        self.flag(
            "squawk_unconfirmed",
            update.squawk_unconfirmed.then_some(true),
        );
        self.duplicate(update.aircraft, !update.sender_unknown);
    }

    fn lone_message(&mut self, message: &Message, receiver: Option<Position>) {
        let position = receiver.and_then(|receiver| message.position_near(receiver));
        let flight = Flight {
            altitude_ft: message.altitude_ft().map(f64::from),
            ..Flight::default()
        };
        let reading = Interpretation {
            place: position.map(|position| Place::new(position, receiver)),
            integrity: message.integrity(0, NicSupplements::default()),
            comm_b: match message.body {
                Body::Reply(Reply {
                    comm_b: Some(mb), ..
                }) => Some(commb::infer(mb, &flight)),
                _ => None,
            },
            status: None,
            doubts_squawk: false,
            interrogator_unknown: false,
        };
        self.message(message, &reading);
        if let Some(cpr) = message.cpr() {
            self.text("cpr_format", Some(if cpr.odd { "odd" } else { "even" }));
            self.integer("cpr_lat", Some(cpr.lat));
            self.integer("cpr_lon", Some(cpr.lon));
        }
        let is_implied = matches!(message.body, Body::AirAir(_) | Body::Reply(_));
        self.flag("address_implied", is_implied.then_some(true));
    }

    fn fix(&mut self, fix: &Fix, aircraft: &Aircraft, receiver: Option<Position>) {
        let velocity = fix.velocity.map(|velocity| GroundVelocity {
            east_kt: velocity.east_mps / METRES_PER_SECOND_PER_KNOT,
            north_kt: velocity.north_mps / METRES_PER_SECOND_PER_KNOT,
        });
        self.time(fix.time);
        self.sender(aircraft.address, Source::Mlat);
        self.duplicate(aircraft, true);
        self.identity(aircraft.callsign.value(), aircraft.squawk.value());
        self.place(Some(Place::new(fix.position, receiver)));
        self.integer("altitude_ft", fix.altitude_ft);
        self.ground_motion(
            velocity.map(GroundVelocity::speed_kt),
            velocity.and_then(GroundVelocity::track_deg),
        );
        self.integer("stations", Some(fix.stations.len()));
        self.number("error_m", Some(fix.error_m), COARSE);
        self.flag(
            "adsb_position_suspect",
            aircraft.position_suspect.then_some(true),
        );
    }

    fn bits(&mut self, reception: &Reception) {
        self.hex("frame", reception.frame.bytes());
        self.integer("df", Some(reception.frame.df()));
    }

    pub(super) fn signal(&mut self, signal: &Signal) {
        self.number("rssi_dbfs", signal.rssi_dbfs, COARSE);
        self.number("snr_db", signal.snr_db, COARSE);
        self.number("preamble_correlation", signal.preamble_correlation, FINE);
        self.number("frequency_offset_hz", signal.frequency_offset_hz, 0);
        self.integer("corrected_bits", signal.corrected_bits);
    }

    fn message(&mut self, message: &Message, reading: &Interpretation) {
        self.integer("tc", message.type_code);
        if !matches!(message.body, Body::Management) {
            self.sender(message.address, message.source);
        }
        self.text("kind", Some(message.kind()));
        self.identity(message.callsign(), message.squawk());
        self.flag("on_ground", message.on_ground);
        self.place(reading.place);
        self.integer("altitude_ft", message.altitude_ft());
        self.ground_motion(message.ground_speed_kt(), message.track_deg());
        self.body(message, reading);
        self.flag("alert", message.alert());
        self.flag("spi", message.spi());
        self.integrity(reading.integrity);
    }

    fn body(&mut self, message: &Message, reading: &Interpretation) {
        let is_magnetic = reading.status.and_then(|status| status.magnetic_heading);
        match message.body {
            Body::AllCall(call) => {
                self.integer("capability", Some(call.capability));
                let code = (!reading.interrogator_unknown).then_some(call.interrogator);
                self.integer("interrogator_code", code);
            }
            Body::AirAir(reply) => {
                self.flag("cross_link_capable", reply.cross_link);
                self.integer("sensitivity_level", Some(reply.sensitivity_level));
                self.integer("reply_information", Some(reply.reply_information));
                self.advisory(reply.advisory);
            }
            Body::Reply(reply) => {
                let emergency = message.emergency().filter(|_| !reading.doubts_squawk);
                self.text("emergency", emergency.map(Emergency::name));
                self.comm_b(reading.comm_b.unwrap_or(Inference::Unknown));
                self.integer("flight_status", Some(reply.status.0));
                self.integer("downlink_request", Some(reply.downlink_request));
                self.integer("utility_message", Some(reply.utility_message));
            }
            Body::Identification(identification) => {
                self.text("category", Some(identification.category.text()));
            }
            Body::SurfacePosition(report) => {
                let surface = reading.status.and_then(|status| status.surface);
                let is_heading = surface.is_some_and(|surface| surface.reports_heading);
                self.heading(
                    report.track_deg.filter(|_| is_heading),
                    is_magnetic == Some(true),
                );
            }
            Body::AirbornePosition(report) => {
                self.integer("geo_altitude_ft", report.geo_altitude_ft)
            }
            Body::Velocity(velocity) => {
                self.integer("subtype", Some(velocity.subtype));
                self.heading(velocity.heading_deg, is_magnetic != Some(false));
                self.airspeeds(velocity.ias_kt, velocity.tas_kt, None);
                self.rates(
                    message.vertical_rate_fpm(),
                    velocity.baro_rate_fpm,
                    velocity.geo_rate_fpm,
                );
                self.integer("geo_minus_baro_ft", velocity.geo_minus_baro_ft);
                self.flag("intent_change", velocity.intent_change.then_some(true));
                self.integer("nic_supplement_d", velocity.nic_supplement_d);
                self.accuracy(velocity.nac_p, velocity.nac_v);
                self.assurance(velocity.sil, None, None);
            }
            Body::Status(status) => {
                self.text(
                    "emergency",
                    (!reading.doubts_squawk).then(|| status.emergency.name()),
                );
                self.flag("unmanned", status.unmanned);
                self.number("mean_edr", status.mean_edr, FINE);
                self.number("peak_edr", status.peak_edr, FINE);
                self.number("water_vapour_g_kg", status.water_vapour_g_kg, FINE);
            }
            Body::Airep(report) => self.airep(report),
            Body::Advisory(advisory) => self.advisory(Some(advisory)),
            Body::TargetState(state) => {
                self.integer("subtype", Some(state.subtype));
                self.intention(state.selected_altitude, state.qnh_hpa, state.modes);
                self.number("selected_heading_deg", state.selected_heading_deg, FINE);
                self.text("emergency", state.emergency.map(Emergency::name));
                self.flag("acas_operational", state.acas_operational);
                self.accuracy(Some(state.nac_p), None);
                self.assurance(Some(state.sil), state.sil_per_sample, state.nic_baro);
            }
            Body::OperationalStatus(status) => {
                self.integer("subtype", Some(status.subtype));
                self.operational_status(status);
            }
            Body::State(report) => self.state_report(&report, message.vertical_rate_fpm()),
            Body::CoarsePosition(_) | Body::Reserved | Body::Management => {}
        }
    }

    fn airep(&mut self, report: Airep) {
        self.integer("subtype", Some(report.subtype));
        self.text(
            "aircraft_type",
            report.aircraft_type.as_ref().map(|text| text.trim_ascii()),
        );
        self.integer("gross_weight_lb", report.gross_weight_lb);
        self.number("wingspan_ft", report.wingspan_ft, COARSE);
        self.integer("icing_status", report.icing_status);
        self.number("wind_speed_kt", report.wind_speed_kt, COARSE);
        self.number("wind_direction_deg", report.wind_direction_deg, FINE);
        self.number("temperature_c", report.static_temperature_c, FINE);
        self.number("total_temperature_c", report.total_temperature_c, FINE);
        self.turn(report.roll_deg.map(f64::from), None);
        self.heading(
            report.heading_deg.map(f64::from),
            report.heading_is_magnetic,
        );
        self.airspeeds(
            report.ias_kt.map(f64::from),
            report.tas_kt.map(f64::from),
            None,
        );
    }

    fn state_report(&mut self, report: &StateReport, rate_fpm: Option<i32>) {
        self.integer("geo_altitude_ft", report.geo_altitude_ft);
        self.heading(
            report.surface_angle_deg(SurfaceAngle::MagneticHeading),
            true,
        );
        self.heading(report.surface_angle_deg(SurfaceAngle::TrueHeading), false);
        self.rates(rate_fpm, report.baro_rate_fpm, report.geo_rate_fpm);
        self.text("category", report.category.map(Category::text));
        self.text("emergency", report.emergency.map(Emergency::name));
        self.intention(
            report.selected_altitude,
            report.qnh_hpa.map(f64::from),
            report.modes,
        );
        self.number("selected_heading_deg", report.selected_heading_deg, FINE);
        match report.status {
            Some(status) => self.operational_status(status),
            None => self.size(report.surface.and_then(|surface| surface.status().size_m())),
        }
    }

    fn operational_status(&mut self, status: OperationalStatus) {
        self.integer("version", Some(status.version));
        self.accuracy(status.nac_p, status.nac_v);
        self.assurance(status.sil, status.sil_per_sample, status.nic_baro);
        self.integer("gva", status.gva);
        self.integer("nic_supplement_a", status.nic_supplement_a.map(u8::from));
        self.integer("nic_supplement_b", status.nic_supplement_b.map(u8::from));
        self.integer("nic_supplement_c", status.nic_supplement_c.map(u8::from));
        self.text("heading_reference", status.magnetic_heading.map(north_name));
        if let Some(class) = status.capabilities {
            self.flag("acas_operational", class.acas_operational);
            self.flag("es_in", class.es_in);
            self.flag("uat_in", class.uat_in);
        }
        if let Some(mode) = status.mode {
            self.flag("advisory_active", mode.advisory_active);
            self.flag("single_antenna", mode.single_antenna);
            self.integer("sda", mode.sda);
        }
        self.size(status.surface.and_then(|surface| surface.size_m()));
    }
}
