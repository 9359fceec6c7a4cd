//! Each kind of fault, in simulated time.

mod duplicates;
mod identity;
mod links;
mod positions;
mod table;
mod values;
mod version_3;

use std::time::Duration;

use super::*;
use crate::geo::Position;
use crate::modes::commb::Inference;
use crate::modes::{
    Address, Bits, Callsign, Category, Frame, GroundVelocity, MLAT_RESULT_CLOCK, Reception, Source,
    Squawk, encode,
};
use crate::time::Timestamp;

const PLANE: Address = Address::icao(0x3C_496A);
const BORDEAUX: Position = Position {
    lat: 44.83,
    lon: -0.72,
};
const SEATTLE: Position = Position {
    lat: 47.45,
    lon: -122.31,
};

fn at(seconds: f64, frame: Frame) -> Reception {
    Reception::new(frame, Timestamp::from_unix_seconds(seconds))
}

fn squitter(me: Bits) -> Frame {
    encode::squitter(PLANE, false, me)
}

/// A squitter whose bits have been changed, with its parity made good.
fn resealed(word: u128) -> Frame {
    let parity = Frame::from_word(word).remainder();
    Frame::from_word(word ^ u128::from(parity) << 16)
}

fn airborne(position: Position, odd: bool) -> Frame {
    squitter(encode::airborne_position(11, position, odd, 30_000))
}

fn surface(position: Position, odd: bool) -> Frame {
    encode::squitter(
        PLANE,
        true,
        encode::surface_position(7, position, odd, 10.0, 90.0),
    )
}

fn altitude(feet: i32) -> Frame {
    squitter(encode::airborne_position(11, BORDEAUX, false, feet))
}

fn velocity(speed_kt: f64, track_deg: f64) -> Frame {
    squitter(encode::velocity(
        GroundVelocity::from_polar(speed_kt, track_deg),
        0.0,
        0.0,
    ))
}

fn identification(callsign: &str) -> Frame {
    let category = Category {
        set: b'A',
        number: 3,
    };
    squitter(encode::identification(
        category,
        Callsign::new(callsign).unwrap(),
    ))
}

fn comm_b(altitude_ft: i32, mb: Bits) -> Frame {
    encode::altitude_reply(PLANE, false, altitude_ft, Some(mb))
}

fn tracker_at(receiver: Position) -> Tracker {
    Tracker::new(TrackerConfig {
        receiver: Some(receiver),
        ..TrackerConfig::default()
    })
}

impl Tracker {
    fn place(&mut self, seconds: f64, frame: Frame) -> Option<Place> {
        self.update(&at(seconds, frame)).unwrap().place
    }

    fn hear(&mut self, seconds: f64, frame: Frame) -> &Aircraft {
        self.update(&at(seconds, frame)).unwrap().aircraft
    }

    /// Twice a second from `start_s`, eastwards at 200 m/s. Gives each frame's error in metres.
    fn fly(&mut self, start_s: f64, from: Position, frames: u32) -> Vec<Option<f64>> {
        let errors = (0..frames).map(|n| {
            let truth = from.moved(90.0, 100.0 * f64::from(n));
            let place = self.place(start_s + 0.5 * f64::from(n), airborne(truth, n % 2 == 1));
            place.map(|place| place.position.distance_m(truth))
        });
        errors.collect()
    }
}

fn is_right(error_m: &Option<f64>) -> bool {
    error_m.is_some_and(|metres| metres < 10.0)
}
