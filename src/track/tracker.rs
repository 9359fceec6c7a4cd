//! The table of aircraft, and which frames may enter it.

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::mode_ac::{CodeTable, Contact};
use super::range::RangeWatch;
use super::senders::Senders;
use super::values::Effects;
use super::{Aircraft, Place, PositionFault, TrackId, TrackStats};
use crate::geo::Position;
use crate::modes::commb::Inference;
use crate::modes::{
    Address, Body, DecodeError, GroundVelocity, Integrity, Message, ModeAcReply, Reception, Source,
};
use crate::registry::Database;
use crate::time::Timestamp;
use crate::uat::{self, UatReception};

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
    /// No distance or bearing is given, as they would tell where the receiver is.
    pub(crate) hides_receiver: bool,
}

impl TrackerConfig {
    /// The place that distances and bearings count from.
    pub(super) fn origin(&self) -> Option<Position> {
        self.receiver.filter(|_| !self.hides_receiver)
    }
}

impl Default for TrackerConfig {
    fn default() -> Self {
        Self {
            receiver: None,
            max_range_m: None,
            expire: Duration::from_secs(60),
            hides_receiver: false,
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

impl<'a> Update<'a> {
    #[inline(always)]
    fn new(message: Message, aircraft: &'a Aircraft, effects: Effects) -> Self {
        Self {
            message,
            aircraft,
            place: effects.place,
            position_fault: effects.refused_position.map(|(_, fault)| fault),
            integrity: effects.integrity,
            comm_b: effects.comm_b,
            implausible: effects.implausible,
            squawk_unconfirmed: effects.squawk_unconfirmed,
            sender_unknown: effects.sender_unknown,
        }
    }
}

/// Turns frames into aircraft. It holds at most 50,000 addresses.
#[derive(Debug, Default)]
pub struct Tracker {
    config: TrackerConfig,
    tracks: FxHashMap<Address, Senders>,
    codes: CodeTable,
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
        // A message is large, so it stays where it was decoded.
        let mut decoded = Message::decode(&reception.frame);
        let message = self.admit(&mut decoded, reception)?;
        let senders = self.tracks.get_mut(&message.address)?;
        let (track, effects) = senders.take_frame(message, reception, &self.config);
        let on_surface = matches!(message.body, Body::SurfacePosition(_));
        if on_surface {
            self.range_watch.check_surface(&track.locator, &self.config);
        }
        count(
            &effects,
            on_surface,
            (&mut self.stats, &mut self.range_watch),
            &self.config,
        );
        Some(Update::new(*message, &track.aircraft, effects))
    }

    /// Takes in a UAT message from an aircraft, whose parity is beyond doubt.
    pub(crate) fn update_uat(&mut self, reception: &UatReception) -> Option<Update<'_>> {
        let Some(message) = uat::decode(&reception.payload) else {
            return refuse(&mut self.stats.damaged);
        };
        if !self.tracks.contains_key(&message.address) {
            self.insert(message.address, reception.time)?;
        }
        let senders = self.tracks.get_mut(&message.address)?;
        let (track, effects) = senders.take_uat(&message, reception, &self.config)?;
        count(
            &effects,
            false,
            (&mut self.stats, &mut self.range_watch),
            &self.config,
        );
        Some(Update::new(message, &track.aircraft, effects))
    }

    /// Takes in a Mode A/C reply. Gives the aircraft that its code fits, if there is just one.
    pub(crate) fn update_mode_ac(&mut self, reply: &ModeAcReply) -> Option<Address> {
        self.codes.take(reply, all_aircraft(&mut self.tracks))
    }

    /// The Mode A/C codes that are being heard and fit no aircraft, in the order of their digits.
    pub(crate) fn contacts(&self) -> Vec<Contact> {
        self.codes.contacts()
    }

    /// The whole policy on frames. The sender of a message that passes is in the table.
    fn admit<'a>(
        &mut self,
        decoded: &'a mut Result<Message, DecodeError>,
        reception: &Reception,
    ) -> Option<&'a mut Message> {
        let message = match decoded {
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
        let place = Place::new(position, self.config.origin());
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
        self.codes.expire(now, all_aircraft(&mut self.tracks));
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

fn all_aircraft(tracks: &mut FxHashMap<Address, Senders>) -> impl Iterator<Item = &mut Aircraft> {
    (tracks.values_mut().flat_map(Senders::tracks_mut)).map(|track| &mut track.aircraft)
}

/// Counts what a track refused of a message, and how its position fared in the range check.
fn count(
    effects: &Effects,
    is_surface_cpr: bool,
    (stats, range_watch): (&mut TrackStats, &mut RangeWatch),
    config: &TrackerConfig,
) {
    stats.implausible += u64::from(effects.implausible);
    match effects.refused_position {
        Some((position, PositionFault::Range)) => {
            stats.out_of_range += 1;
            range_watch.fail(position, config);
        }
        Some((_, PositionFault::Jump)) => stats.position_jumps += 1,
        None if effects.place.is_some() => range_watch.pass(is_surface_cpr),
        None => {}
    }
}

fn refuse<T>(counter: &mut u64) -> Option<T> {
    *counter += 1;
    None
}
