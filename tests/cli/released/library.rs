//! Every `pub` item of the released library, with its type. A break fails to compile.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{Add, Sub};
use std::time::Duration;

use adsbrx::asterix::{self, Edition, EncodeError, Record, Reporter, Value};
use adsbrx::{
    Address, Aircraft, Callsign, Complex32, DecodeError, DemodConfig, DemodError, Demodulator,
    Effort, Frame, FrameError, Known, Message, Place, Position, Reception, Signal, Source, Squawk,
    Timestamp, Tracker, TrackerConfig, Update,
};

/// Each function has this type.
macro_rules! functions {
    ($($function:path: $signature:ty;)*) => { $(const _: $signature = $function;)* };
}

/// Each field has this type.
macro_rules! fields {
    ($($owner:ty { $($field:ident: $type:ty),* })*) => {
        $($(const _: fn($owner) -> $type = |owner| owner.$field;)*)*
    };
}

/// Each of the types has these traits.
macro_rules! traits {
    ($(($($bounds:tt)*) for $($type:ty),*;)*) => {
        $(const _: () = {
            const fn has<T: $($bounds)*>() {}
            $(has::<$type>();)*
        };)*
    };
}

type Receptions = Vec<Reception>;
type Records = Result<Vec<Record>, asterix::DecodeError>;
type Report = Option<Record>;

functions! {
    Position::distance_m: fn(Position, Position) -> f64;
    Position::bearing_deg: fn(Position, Position) -> f64;
    Timestamp::from_unix_nanos: fn(i64) -> Timestamp;
    Timestamp::from_unix_seconds: fn(f64) -> Timestamp;
    Timestamp::unix_nanos: fn(Timestamp) -> i64;
    Timestamp::unix_seconds: fn(Timestamp) -> f64;
    Timestamp::seconds_since: fn(Timestamp, Timestamp) -> f64;

    DemodConfig::new: fn(f64) -> DemodConfig;
    DemodError::SampleRate: fn(f64) -> DemodError;
    Demodulator::new: fn(DemodConfig) -> Result<Demodulator, DemodError>;
    Demodulator::push: fn(&mut Demodulator, &[Complex32], &mut Receptions);
    Demodulator::flush: fn(&mut Demodulator, &mut Receptions);
    Demodulator::skip: fn(&mut Demodulator, u64, &mut Receptions);
    Demodulator::set_effort: fn(&mut Demodulator, Effort);
    Demodulator::settled_until: fn(&Demodulator) -> Timestamp;

    Address::icao: fn(u32) -> Address;
    Address::non_icao: fn(u32) -> Address;
    Address::value: fn(Address) -> u32;
    Address::is_icao: fn(Address) -> bool;
    Source::name: fn(Source) -> &'static str;
    Callsign::as_str: fn(&Callsign) -> &str;
    Squawk::new: fn(u16) -> Squawk;
    Squawk::code: fn(Squawk) -> u16;
    Frame::from_bytes: fn(&[u8]) -> Result<Frame, FrameError>;
    Frame::bytes: fn(&Frame) -> &[u8];
    Frame::is_long: fn(&Frame) -> bool;
    Frame::df: fn(&Frame) -> u8;
    Frame::remainder: fn(&Frame) -> u32;
    FrameError::Length: fn(usize) -> FrameError;
    DecodeError::Format: fn(u8) -> DecodeError;
    Reception::new: fn(Frame, Timestamp) -> Reception;
    Message::decode: fn(&Frame) -> Result<Message, DecodeError>;
    Message::is_verified: fn(&Message) -> bool;
    Message::kind: fn(&Message) -> &'static str;
    Message::callsign: fn(&Message) -> Option<Callsign>;
    Message::squawk: fn(&Message) -> Option<Squawk>;
    Message::altitude_ft: fn(&Message) -> Option<i32>;
    Message::ground_speed_kt: fn(&Message) -> Option<f64>;
    Message::track_deg: fn(&Message) -> Option<f64>;
    Message::vertical_rate_fpm: fn(&Message) -> Option<i32>;
    Message::position_near: fn(&Message, Position) -> Option<Position>;

    Aircraft::is_confirmed: fn(&Aircraft) -> bool;
    Aircraft::position: fn(&Aircraft) -> Option<Position>;
    Known::age_s: fn(&Known<i32>, Timestamp) -> f64;
    Tracker::new: fn(TrackerConfig) -> Tracker;
    Tracker::update: for<'a> fn(&'a mut Tracker, &Reception) -> Option<Update<'a>>;
    Tracker::expire: fn(&mut Tracker, Timestamp, fn(&Aircraft));
    Tracker::get: fn(&Tracker, Address) -> Option<&Aircraft>;

    Edition::category: fn(Edition) -> u8;
    Value::Code: fn(u64) -> Value;
    Value::Number: fn(f64) -> Value;
    Value::Text: fn(String) -> Value;
    Value::Group: fn(Vec<(&'static str, Value)>) -> Value;
    Value::List: fn(Vec<Value>) -> Value;
    Value::get: for<'a> fn(&'a Value, &str) -> Option<&'a Value>;
    Value::as_f64: fn(&Value) -> Option<f64>;
    Record::new: fn(Edition) -> Record;
    Record::edition: fn(&Record) -> Edition;
    Record::get: for<'a> fn(&'a Record, &str) -> Option<&'a Value>;
    Record::set: fn(&mut Record, &'static str, Value);
    Record::encode: fn(&Record, &mut Vec<u8>) -> Result<(), EncodeError>;
    Record::decode: fn(Edition, &[u8]) -> Records;
    asterix::DecodeError::offset: fn(&asterix::DecodeError) -> usize;
    Reporter::cat021: fn(u8, u8) -> Reporter;
    Reporter::cat020: fn(u8, u8) -> Reporter;
    Reporter::update: fn(&mut Reporter, &Reception, &Update<'_>) -> Report;
    Reporter::expire: fn(&mut Reporter, Address, Timestamp) -> Report;
}

fields! {
    Position { lat: f64, lon: f64 }
    DemodConfig { sample_rate_hz: f64, centre_frequency_hz: f64, effort: Effort, start: Timestamp }
    Message { address: Address, source: Source, type_code: Option<u8>, on_ground: Option<bool> }
    Reception { frame: Frame, time: Timestamp, signal: Signal }
    Signal {
        rssi_dbfs: Option<f32>, snr_db: Option<f32>, preamble_correlation: Option<f32>,
        frequency_offset_hz: Option<f32>, corrected_bits: Option<u8>
    }
    Place {
        position: Position, distance_m: Option<f64>, bearing_deg: Option<f64>, surface: bool,
        validated: bool
    }
    Aircraft {
        address: Address, first_seen: Timestamp, last_seen: Timestamp, frames: u64,
        callsign: Option<Known<Callsign>>, squawk: Option<Known<Squawk>>,
        place: Option<Known<Place>>, on_ground: Option<Known<bool>>,
        altitude_ft: Option<Known<i32>>, geo_altitude_ft: Option<Known<i32>>,
        baro_rate_fpm: Option<Known<i32>>, geo_rate_fpm: Option<Known<i32>>,
        ground_speed_kt: Option<Known<f64>>, track_deg: Option<Known<f64>>
    }
    Known<i32> { value: i32, source: Source, time: Timestamp }
    TrackerConfig { receiver: Option<Position>, max_range_m: Option<f64>, expire: Duration }
    Update<'static> { message: Message, aircraft: &'static Aircraft, place: Option<Place> }
}

traits! {
    (Copy + Debug + PartialEq + Send + Sync) for Position, Timestamp, Effort, Address, Source,
        Callsign, Squawk, Frame, Reception, Signal, Message, Place, Known<i32>, TrackerConfig, Edition;
    (Clone + Debug) for DemodConfig, Aircraft, Update<'static>, Record, Value;
    (Eq + Hash) for Timestamp, Address, Frame;
    (Ord) for Timestamp, Address, Source;
    (Display) for Address, Callsign, Squawk, Frame, Edition;
    (Default) for Timestamp, Effort, Signal, TrackerConfig, Tracker;
    (Send) for Demodulator, Tracker, Reporter;
    (Error + Send + Sync) for DemodError, FrameError, DecodeError, EncodeError, asterix::DecodeError;
    (serde::Serialize) for Record, Value;
    (Add<Duration, Output = Timestamp> + Sub<Duration, Output = Timestamp>) for Timestamp;
}

#[test]
fn the_variants_keep_their_meanings() {
    let sources = [
        Source::Tisb,
        Source::Mlat,
        Source::ModeS,
        Source::Adsr,
        Source::Adsb,
    ];
    assert_eq!(
        sources.map(Source::name),
        ["tisb", "mlat", "mode_s", "adsr", "adsb"]
    );
    assert!(sources.is_sorted());
    use Edition::*;
    let editions = [Cat019V1_3, Cat020V1_9, Cat020V1_10, Cat021V2_4, Cat023V1_3];
    assert_eq!(editions.map(Edition::category), [19, 20, 20, 21, 23]);
    assert!(![Effort::Fast, Effort::Max].contains(&Effort::Normal));

    assert_eq!("xyz".parse::<Frame>(), Err(FrameError::NotHex));
    let short = "8D4840D6202CC3".parse::<Frame>();
    assert_eq!(short, Err(FrameError::LengthForFormat { df: 17, bits: 56 }));
    let damaged = "8D4840D6202CC371C32CE0576099".parse().unwrap();
    assert_eq!(Message::decode(&damaged), Err(DecodeError::Parity));
    let mut config = DemodConfig::new(2.4e6);
    config.centre_frequency_hz = 100e6;
    assert!(matches!(
        Demodulator::new(config),
        Err(DemodError::OutOfBand { .. })
    ));
    assert_eq!(
        Tracker::default()
            .aircraft()
            .map(Aircraft::position)
            .count(),
        0
    );
    assert_eq!(
        Position { lat: 1.0, lon: 0.0 }.bearing_deg(Position { lat: 2.0, lon: 0.0 }),
        0.0
    );
}

#[test]
fn the_features_keep_their_names() {
    let manifest = std::fs::read_to_string(crate::common::project("Cargo.toml")).unwrap();
    let manifest: toml::Table = manifest.parse().unwrap();
    for feature in ["soapy", "web"] {
        assert!(
            manifest["features"]["default"]
                .as_array()
                .unwrap()
                .contains(&feature.into())
        );
    }
}
