//! `beast-reduce`: the thinned feed that aggregators take.
//!
//! Each aircraft has a timer for each field. A frame passes unchanged if some field in it is due,
//! and that restarts the timers of all its fields. The periods are those of readsb's `track.c`.

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::{Encoder, Event, FrameEncoder, PeerState, Records};
use crate::modes::commb::{Inference, Register};
use crate::modes::{Address, Body, Source, Squawk};
use crate::time::Timestamp;
use crate::track::Update;
use crate::wire::Packet;

/// The periods, in intervals, of the fields that change all the time and of the others.
const OFTEN: f64 = 0.75;
const SELDOM: f64 = 4.0;
/// Two positions pair only within 10 s, so they go out at least this often.
const LONGEST_POSITION_PERIOD_S: f64 = 7.0;
/// For this long after a squitter has given a field, readsb takes it from no reply.
const SQUITTER_PRECEDENCE_S: f64 = 15.0;
/// Timers are kept this long, which is the longest period.
const MEMORY_S: f64 = 120.0;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Field {
    EvenPosition,
    OddPosition,
    Altitude,
    GroundVelocity,
    Airspeed,
    TrackAndTurn,
    Advisory,
    // The fields from here on seldom change.
    Callsign,
    Squawk,
    FlightStatus,
    Emergency,
    Intention,
    OperationalStatus,
    AllCall,
    Other,
}

const FIELDS: usize = Field::Other as usize + 1;

#[derive(Default)]
struct Timers {
    /// When each field was last sent.
    sent: [Option<Timestamp>; FIELDS],
    /// When a squitter last held it.
    squittered: [Option<Timestamp>; FIELDS],
    /// What goes out at once when it changes.
    squawk: Option<Squawk>,
    on_ground: Option<bool>,
    emergency: Option<u8>,
}

pub(crate) struct ReduceEncoder {
    frames: FrameEncoder,
    interval_s: f64,
    peer: Arc<PeerState>,
    /// One for each aircraft that the tracker holds or has lately held, which bounds it.
    timers: FxHashMap<Address, Timers>,
    /// That of the last packet.
    source: usize,
}

impl ReduceEncoder {
    pub(crate) fn new(frames: FrameEncoder, interval: Duration, peer: Arc<PeerState>) -> Self {
        Self {
            frames,
            interval_s: interval.as_secs_f64(),
            peer,
            timers: FxHashMap::default(),
            source: 0,
        }
    }

    fn is_due(&mut self, update: &Update<'_>, now: Timestamp) -> bool {
        let message = &update.message;
        let timers = self.timers.entry(message.address).or_default();
        let emergency = match message.body {
            Body::Status(status) => Some(status.emergency as u8),
            _ => None,
        };
        // The aggregator believes a new squawk only when it has had it twice.
        let has_changed = changes(&mut timers.squawk, message.squawk())
            | changes(&mut timers.on_ground, message.on_ground)
            | changes(&mut timers.emergency, emergency)
            | update.squawk_unconfirmed;
        let interval_s = self.interval_s * if self.peer.is_congested() { 2.0 } else { 1.0 };
        let mut fields = fields(update);
        for slot in &mut fields {
            let Some(squittered) = slot.map(|field| &mut timers.squittered[field as usize]) else {
                continue;
            };
            if message.source != Source::ModeS {
                *squittered = Some(now);
            } else if squittered.is_some_and(|then| now.seconds_since(then) < SQUITTER_PRECEDENCE_S)
            {
                *slot = None;
            }
        }
        let is_due = |&field: &Field| {
            let period_s = match field {
                Field::EvenPosition | Field::OddPosition => {
                    (OFTEN * interval_s).min(LONGEST_POSITION_PERIOD_S)
                }
                _ if field < Field::Callsign => OFTEN * interval_s,
                _ => SELDOM * interval_s,
            };
            timers.sent[field as usize].is_none_or(|then| now.seconds_since(then).abs() >= period_s)
        };
        let passes = has_changed || fields.iter().flatten().any(is_due);
        if passes {
            fields
                .into_iter()
                .flatten()
                .for_each(|field| timers.sent[field as usize] = Some(now));
        }
        passes
    }
}

fn changes<T: PartialEq>(held: &mut Option<T>, new: Option<T>) -> bool {
    new.is_some() && std::mem::replace(held, new) != *held
}

fn fields(update: &Update<'_>) -> [Option<Field>; 5] {
    let message = &update.message;
    let main = match message.body {
        Body::AllCall(_) => Some(Field::AllCall),
        Body::AirAir(reply) => reply.advisory.map(|_| Field::Advisory),
        Body::Reply(_) => None,
        Body::Identification(_) => Some(Field::Callsign),
        Body::Velocity(velocity) if velocity.ground.is_some() => Some(Field::GroundVelocity),
        Body::Velocity(_) => Some(Field::Airspeed),
        Body::Status(_) => Some(Field::Emergency),
        Body::Advisory(_) => Some(Field::Advisory),
        Body::TargetState(_) => Some(Field::Intention),
        Body::OperationalStatus(_) => Some(Field::OperationalStatus),
        _ => Some(match message.cpr() {
            Some(cpr) if cpr.odd => Field::OddPosition,
            Some(_) => Field::EvenPosition,
            None => Field::Other,
        }),
    };
    let register = match update.comm_b {
        Some(Inference::Known(Register::Identification(_))) => Some(Field::Callsign),
        Some(Inference::Known(Register::Advisory(_))) => Some(Field::Advisory),
        Some(Inference::Known(Register::VerticalIntention(_))) => Some(Field::Intention),
        Some(Inference::Known(Register::TrackAndTurn(_))) => Some(Field::TrackAndTurn),
        Some(Inference::Known(Register::HeadingAndSpeed(_))) => Some(Field::Airspeed),
        Some(Inference::Known(Register::Weather(_))) => Some(Field::Other),
        _ => None,
    };
    let has_status =
        matches!(message.body, Body::AllCall(_) | Body::Reply(_)) || message.cpr().is_some();
    let altitude = message.altitude_ft().map(|_| Field::Altitude);
    [
        main,
        register,
        altitude,
        has_status.then_some(Field::FlightStatus),
        message.squawk().map(|_| Field::Squawk),
    ]
}

impl Encoder for ReduceEncoder {
    fn encode(&mut self, event: Event<'_>, out: &mut Records) {
        match event {
            Event::Packet(_, source) => self.source = source,
            Event::Frame(reception, update) => {
                let packet = Packet::ModeS(*reception);
                // A frame that is withheld must not restart a timer.
                if self.frames.passes(&packet) && self.is_due(update, reception.time) {
                    self.frames.encode(Event::Packet(&packet, self.source), out);
                }
            }
            Event::Tick(snapshot) if snapshot.now.nanos_of_day() % 10_000_000_000 == 0 => {
                let is_recent =
                    |then: &Timestamp| snapshot.now.seconds_since(*then).abs() < MEMORY_S;
                self.timers
                    .retain(|_, timers| timers.sent.iter().flatten().any(is_recent));
            }
            _ => {}
        }
    }
}
