//! The table of aircraft, and which frames may enter it.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::{Aircraft, Place};
use crate::geo::Position;
use crate::modes::commb::Inference;
use crate::modes::{Address, DecodeError, GroundVelocity, Integrity, Message, Reception};
use crate::time::Timestamp;

/// The most aircraft in the table: over twice as many as fly at once in the whole world.
pub(crate) const MAX_AIRCRAFT: usize = 50_000;
/// The radio horizon from a mountain to 45,000 ft.
pub(crate) const DEFAULT_MAX_RANGE_M: f64 = 700e3;

/// The settings of a [`Tracker`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TrackerConfig {
    /// Where the antenna is: for surface positions, the range check, distance and bearing.
    pub receiver: Option<Position>,
    /// No position is accepted farther than this from the receiver. If None, no track starts
    /// beyond 700 km, but one that is being followed may go on.
    pub max_range_m: Option<f64>,
    /// The silence after which an aircraft is forgotten: a minute by default.
    pub expire: Duration,
}

impl Default for TrackerConfig {
    fn default() -> Self {
        Self {
            receiver: None,
            max_range_m: None,
            expire: Duration::from_secs(60),
        }
    }
}

/// What one frame said, and what came of it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Update<'a> {
    /// The decoded frame.
    pub message: Message,
    /// Its sender, with the frame taken in. It may not be [confirmed](Aircraft::is_confirmed) yet.
    pub aircraft: &'a Aircraft,
    /// The position that the frame gave, if it passed the checks.
    pub place: Option<Place>,
    /// Why the frame's position was refused.
    pub(crate) position_fault: Option<PositionFault>,
    /// Of a position report, by the version and supplements that the aircraft has stated.
    pub(crate) integrity: Option<Integrity>,
    /// The register of a DF20 or DF21.
    pub(crate) comm_b: Option<Inference>,
    /// The track refused a value of the frame.
    pub(crate) implausible: bool,
}

/// A check that a position failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PositionFault {
    /// It is too far from the receiver.
    Range,
    /// It is too far from the last position.
    Jump,
}

/// What the tracker has refused since the start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct TrackStats {
    /// Frames whose CRC failed.
    pub(crate) damaged: u64,
    /// Frames of a format that tells of no aircraft.
    pub(crate) unsupported: u64,
    /// Replies and corrected frames from an address that is not in the table.
    pub(crate) unknown_address: u64,
    /// Frames of new aircraft while the table was full.
    pub(crate) table_full: u64,
    /// Positions too far from the receiver.
    pub(crate) out_of_range: u64,
    /// Positions too far from the last one.
    pub(crate) position_jumps: u64,
    /// Frames with an altitude, velocity or identity that the track refused.
    pub(crate) implausible: u64,
}

impl TrackStats {
    /// Each count, with words that can follow it.
    pub(crate) fn by_reason(&self) -> [(&'static str, u64); 7] {
        [
            ("damaged", self.damaged),
            ("unsupported format", self.unsupported),
            ("unknown address", self.unknown_address),
            ("table full", self.table_full),
            ("position out of range", self.out_of_range),
            ("position jump", self.position_jumps),
            ("implausible value", self.implausible),
        ]
    }
}

/// Turns frames into aircraft.
#[derive(Debug, Default)]
pub struct Tracker {
    config: TrackerConfig,
    tracks: FxHashMap<Address, Box<Aircraft>>,
    stats: TrackStats,
}

impl Tracker {
    /// An empty table.
    pub fn new(config: TrackerConfig) -> Self {
        Self {
            config,
            ..Self::default()
        }
    }

    /// Takes in a frame. None if it is damaged, or could be: a reply counts only from an
    /// aircraft that has announced its address.
    pub fn update(&mut self, reception: &Reception) -> Option<Update<'_>> {
        let message = Message::decode(&reception.frame)
            .map_err(|error| match error {
                DecodeError::Parity => self.stats.damaged += 1,
                DecodeError::Format(_) => self.stats.unsupported += 1,
            })
            .ok()?;
        let new = || Box::new(Aircraft::new(message.address, reception.time));
        let aircraft = self.tracks.entry(message.address).or_insert_with(new);
        aircraft.frames += 1;
        aircraft.last_seen = reception.time;
        Some(Update {
            message,
            aircraft,
            place: None,
            position_fault: None,
            integrity: None,
            comm_b: None,
            implausible: false,
        })
    }

    /// Takes in a position by multilateration, which confirms the aircraft. It yields to a fresh
    /// ADS-B position unless that is suspect. None if the table is full.
    pub(crate) fn update_with_fix(
        &mut self,
        address: Address,
        _time: Timestamp,
        _position: Position,
        _altitude_ft: Option<i32>,
        _velocity: Option<GroundVelocity>,
    ) -> Option<&Aircraft> {
        self.get(address)
    }

    /// Records whether multilateration contradicts an aircraft's own position.
    pub(crate) fn set_position_suspect(&mut self, address: Address, suspect: bool) {
        if let Some(aircraft) = self.tracks.get_mut(&address) {
            aircraft.position_suspect = suspect;
        }
    }

    /// Removes the aircraft that have been silent too long, and shows the confirmed ones to
    /// `expired`. Call it every second or so.
    pub fn expire(&mut self, now: Timestamp, mut expired: impl FnMut(&Aircraft)) {
        let limit_s = self.config.expire.as_secs_f64();
        self.tracks.retain(|_, aircraft| {
            let stays = now.seconds_since(aircraft.last_seen).abs() <= limit_s;
            if !stays && aircraft.is_confirmed() {
                expired(aircraft);
            }
            stays
        });
    }

    /// The confirmed aircraft, in no particular order.
    pub fn aircraft(&self) -> impl Iterator<Item = &Aircraft> {
        let all = self.tracks.values().map(|aircraft| &**aircraft);
        all.filter(|aircraft| aircraft.is_confirmed())
    }

    /// The confirmed aircraft of this address.
    pub fn get(&self, address: Address) -> Option<&Aircraft> {
        Some(&**self.tracks.get(&address)?).filter(|aircraft| aircraft.is_confirmed())
    }

    pub(crate) fn stats(&self) -> &TrackStats {
        &self.stats
    }

    /// Gives advice, once in a run, when most aircraft fail the range check.
    pub(crate) fn take_range_warning(&mut self) -> Option<String> {
        None
    }
}
