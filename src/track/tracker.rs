//! The table of aircraft, and which frames may enter it.

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::range::RangeWatch;
use super::senders::Senders;
use super::{Aircraft, Place, PositionFault, TrackId, TrackStats};
use crate::geo::Position;
use crate::modes::commb::Inference;
use crate::modes::{
    Address, Body, DecodeError, GroundVelocity, Integrity, Message, Reception, Source,
};
use crate::registry::Database;
use crate::time::Timestamp;

/// The most addresses in the table: over twice as many as there are aircraft flying at once in the whole world.
pub(super) const MAX_AIRCRAFT: usize = 50_000;
/// A full table is searched for addresses heard only once at most once in this many refusals.
const REFUSALS_PER_PURGE: u64 = 1_000;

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
    /// The frame has a new squawk, which counts only when a second frame repeats it.
    pub(crate) squawk_unconfirmed: bool,
    /// Several aircraft share the address, and any of them may have sent the frame. `aircraft` is
    /// the first of them, and has taken nothing from it.
    pub(crate) sender_unknown: bool,
}

/// Turns frames into aircraft. It holds at most 50,000 addresses.
#[derive(Debug, Default)]
pub struct Tracker {
    config: TrackerConfig,
    tracks: FxHashMap<Address, Senders>,
    stats: TrackStats,
    range_watch: RangeWatch,
    database: Arc<Database>,
}

impl Tracker {
    /// An empty table.
    pub fn new(config: TrackerConfig) -> Self {
        Self {
            config,
            ..Self::default()
        }
    }

    /// The same, looking up each new aircraft in `database`.
    pub(crate) fn with_database(self, database: Arc<Database>) -> Self {
        Self { database, ..self }
    }

    /// Takes in a frame. None if it is damaged, or could be: a reply counts only from an
    /// aircraft that has announced its address.
    pub fn update(&mut self, reception: &Reception) -> Option<Update<'_>> {
        let mut message = self.admit(reception)?;
        let senders = self.tracks.get_mut(&message.address)?;
        let (track, effects) = senders.take_frame(&mut message, reception, &self.config);
        let on_surface = matches!(message.body, Body::SurfacePosition(_));
        if on_surface {
            self.range_watch.check_surface(&track.locator, &self.config);
        }

        self.stats.implausible += u64::from(effects.implausible);
        match effects.refused_position {
            Some((position, PositionFault::Range)) => {
                self.stats.out_of_range += 1;
                self.range_watch.fail(position, &self.config);
            }
            Some((_, PositionFault::Jump)) => self.stats.position_jumps += 1,
            None if effects.place.is_some() => self.range_watch.pass(on_surface),
            None => {}
        }
        Some(Update {
            message,
            aircraft: &track.aircraft,
            place: effects.place,
            position_fault: effects.refused_position.map(|(_, fault)| fault),
            integrity: effects.integrity,
            comm_b: effects.comm_b,
            implausible: effects.implausible,
            squawk_unconfirmed: effects.squawk_unconfirmed,
            sender_unknown: effects.sender_unknown,
        })
    }

    /// The whole policy on frames. The sender of a message that passes is in the table.
    fn admit(&mut self, reception: &Reception) -> Option<Message> {
        let mut message = match Message::decode(&reception.frame) {
            Err(DecodeError::Parity) => return refuse(&mut self.stats.damaged),
            Err(DecodeError::Format(_))
            | Ok(Message {
                body: Body::Management,
                ..
            }) => {
                return refuse(&mut self.stats.unsupported);
            }
            Ok(message) => message,
        };
        if reception.is_mlat_result() {
            message.source = Source::Mlat;
        }
        if !self.tracks.contains_key(&message.address) {
            let is_intact = reception.signal.corrected_bits.unwrap_or(0) == 0;
            if !(reception.address_known || message.is_verified() && is_intact) {
                return refuse(&mut self.stats.unknown_address);
            }
            self.insert(message.address, reception.time)?;
        }
        Some(message)
    }

    fn insert(&mut self, address: Address, now: Timestamp) -> Option<()> {
        if self.tracks.len() >= MAX_AIRCRAFT
            && self.stats.table_full.is_multiple_of(REFUSALS_PER_PURGE)
        {
            self.tracks
                .retain(|_, senders| senders.retain(Aircraft::is_confirmed));
            // Counting this frame spaces the searches out, even when each frees only one place.
            self.stats.table_full += 1;
        }
        if self.tracks.len() >= MAX_AIRCRAFT {
            return refuse(&mut self.stats.table_full);
        }
        let senders = Senders::new(address, self.database.airframe(address), now);
        self.tracks.insert(address, senders);
        Some(())
    }

    /// Takes in a position by multilateration, which confirms the aircraft. The aircraft keeps a
    /// fresh position of its own, unless that is suspect. None if the table is full.
    pub(crate) fn update_with_fix(
        &mut self,
        address: Address,
        time: Timestamp,
        position: Position,
        altitude_ft: Option<i32>,
        velocity: Option<GroundVelocity>,
    ) -> Option<&Aircraft> {
        if !self.tracks.contains_key(&address) {
            self.insert(address, time)?;
        }
        let track = self.tracks.get_mut(&address)?.nearest(position)?;
        let place = Place::new(position, self.config.receiver);
        track.take_fix(time, place, altitude_ft, velocity);
        Some(&track.aircraft)
    }

    /// Records whether multilateration contradicts an aircraft's own position.
    pub(crate) fn set_position_suspect(&mut self, address: Address, suspect: bool) {
        for track in self
            .tracks
            .get_mut(&address)
            .into_iter()
            .flat_map(Senders::tracks_mut)
        {
            track.aircraft.position_suspect = suspect;
        }
    }

    /// Removes the aircraft that have been silent too long, and shows the confirmed ones to
    /// `expired`. Call it every second or so.
    pub fn expire(&mut self, now: Timestamp, mut expired: impl FnMut(&Aircraft)) {
        let limit_s = self.config.expire.as_secs_f64();
        self.tracks.retain(|_, senders| {
            senders.retain(|aircraft| {
                let stays = now.seconds_since(aircraft.last_seen).abs() <= limit_s;
                if !stays && aircraft.is_confirmed() {
                    expired(aircraft);
                }
                stays
            })
        });
    }

    /// The confirmed aircraft, in no particular order.
    pub fn aircraft(&self) -> impl Iterator<Item = &Aircraft> {
        let all = self.tracks.values().flat_map(Senders::aircraft);
        all.filter(|aircraft| aircraft.is_confirmed())
    }

    /// The confirmed aircraft of this address. If several share it, the one that was heard first.
    pub fn get(&self, address: Address) -> Option<&Aircraft> {
        self.tracks
            .get(&address)?
            .aircraft()
            .find(|aircraft| aircraft.is_confirmed())
    }

    /// The confirmed aircraft of this track.
    pub(crate) fn by_id(&self, id: TrackId) -> Option<&Aircraft> {
        let mut all = self.tracks.get(&id.address)?.aircraft();
        all.find(|aircraft| aircraft.id() == id && aircraft.is_confirmed())
    }

    pub(crate) fn stats(&self) -> &TrackStats {
        &self.stats
    }

    /// Gives advice, once in a run, when the receiver's position seems to be wrong.
    pub(crate) fn take_range_warning(&mut self) -> Option<String> {
        self.range_watch.take_warning(&self.config)
    }
}

fn refuse<T>(counter: &mut u64) -> Option<T> {
    *counter += 1;
    None
}
