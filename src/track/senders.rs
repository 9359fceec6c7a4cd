//! The tracks under one address: one, unless several aircraft have been set to it.

use std::sync::Arc;

use super::checks::USUAL_LEEWAY_S;
use super::duplicates::{Candidate, DuplicateWatch};
use super::identity::Identity;
use super::known::Origin;
use super::values::{Effects, Track};
use super::{Aircraft, PositionFault, TrackId, TrackerConfig, attribution};
use crate::geo::Position;
use crate::modes::{Address, Message, Reception, Source};
use crate::registry::Airframe;
use crate::time::Timestamp;
use crate::uat::UatReception;

#[derive(Debug)]
pub(super) struct Senders {
    /// Never empty while it is in the table.
    tracks: Vec<Track>,
    watch: Option<Box<DuplicateWatch>>,
}

impl Senders {
    pub(super) fn new(address: Address, airframe: Airframe, now: Timestamp) -> Self {
        let ordinal = 0;
        let mut track = Track::new(TrackId { address, ordinal }, now);
        track.aircraft.airframe = Arc::new(airframe);
        Self {
            tracks: vec![track],
            watch: None,
        }
    }

    pub(super) fn aircraft(&self) -> impl Iterator<Item = &Aircraft> {
        self.tracks.iter().map(|track| &track.aircraft)
    }

    pub(super) fn tracks_mut(&mut self) -> impl Iterator<Item = &mut Track> {
        self.tracks.iter_mut()
    }

    /// The track that is nearest to a position.
    pub(super) fn nearest(&mut self, position: Position) -> Option<&mut Track> {
        let distance_m = |track: &Track| {
            let held = track.aircraft.position();
            held.map_or(f64::INFINITY, |held| held.distance_m(position))
        };
        self.tracks_mut()
            .min_by(|a, b| distance_m(a).total_cmp(&distance_m(b)))
    }

    /// Keeps the aircraft for which `stays` holds, and tells whether there are any.
    pub(super) fn retain(&mut self, mut stays: impl FnMut(&Aircraft) -> bool) -> bool {
        self.tracks.retain(|track| stays(&track.aircraft));
        if let [alone] = &mut self.tracks[..]
            && std::mem::take(&mut alone.aircraft.duplicate_address)
        {
            self.watch = None;
        }
        !self.tracks.is_empty()
    }

    /// Gives a frame to its sender's track. If that cannot be told, the first track is returned.
    pub(super) fn take_frame(
        &mut self,
        message: &mut Message,
        reception: &Reception,
        config: &TrackerConfig,
    ) -> (&Track, Effects) {
        let origin = Origin {
            source: message.source,
            time: reception.time,
            leeway_s: USUAL_LEEWAY_S,
        };
        let (index, effects) = match self.tracks.len() {
            1 => (
                0,
                self.take_as_sole_track(message, reception, origin, config),
            ),
            _ => self.take_as_one_of_several(message, reception, origin, config),
        };
        (&self.tracks[index], effects)
    }

    /// Gives a UAT message to the nearest track. Without a position, it goes to the first.
    pub(super) fn take_uat(
        &mut self,
        message: &Message,
        reception: &UatReception,
        config: &TrackerConfig,
    ) -> Option<(&Track, Effects)> {
        let track = match message.plain_position() {
            Some(position) => self.nearest(position)?,
            None => self.tracks.first_mut()?,
        };
        let effects = track.take_uat(message, reception, config);
        Some((track, effects))
    }

    fn take_as_sole_track(
        &mut self,
        message: &mut Message,
        reception: &Reception,
        origin: Origin,
        config: &TrackerConfig,
    ) -> Effects {
        let (track, now) = (&mut self.tracks[0], origin.time);
        self.watch.take_if(|watch| watch.is_settled(now));
        if self
            .watch
            .as_ref()
            .is_some_and(|watch| watch.is_in_dispute(now))
            && track.aircraft.would_change_identity(message)
        {
            track.hear(origin);
            return Effects {
                implausible: true,
                ..Effects::default()
            };
        }
        let effects = track.take_frame(message, reception, config);
        let Some(cpr) = message.cpr().filter(|_| message.source == Source::Adsb) else {
            return effects;
        };
        let is_doubtful = effects.implausible
            || matches!(effects.refused_position, Some((_, PositionFault::Jump)))
            || effects.place.is_none() && track.locator.has_pair();
        if is_doubtful && self.watch.is_none() {
            self.watch = Some(Box::new(DuplicateWatch::new(Some(track.path()), now)));
        }
        let Some(watch) = &mut self.watch else {
            return effects;
        };
        watch.take(cpr, (message, reception), origin, config);
        let Some([first, second]) = watch.take_two_aircraft() else {
            return effects;
        };
        self.split(first, second, now, config);
        // The frame's position, if it gave one, was judged against a mixture of the two.
        Effects {
            sender_unknown: true,
            ..Effects::default()
        }
    }

    /// What the track holds is of both aircraft, so both start afresh, but for a settled identity.
    fn split(
        &mut self,
        first: Candidate,
        second: Candidate,
        now: Timestamp,
        config: &TrackerConfig,
    ) {
        let mixed = &self.tracks[0];
        let identity = match first.continues_track {
            true => mixed.guard.settled(&mixed.aircraft, now),
            false => Identity::default(),
        };
        let mut track = track_of(first, mixed.aircraft.id(), identity, config);
        track.aircraft.first_seen = mixed.aircraft.first_seen;
        track.aircraft.frames = mixed.aircraft.frames;
        track.aircraft.airframe = Arc::clone(&mixed.aircraft.airframe);
        self.tracks[0] = track;
        self.add(second, config);
    }

    fn add(&mut self, path: Candidate, config: &TrackerConfig) {
        let address = self.tracks[0].aircraft.address;
        let mut ids = (0..TrackId::PER_ADDRESS).map(|ordinal| TrackId { address, ordinal });
        if let Some(id) = ids.find(|&id| self.aircraft().all(|aircraft| aircraft.id() != id)) {
            let mut track = track_of(path, id, Identity::default(), config);
            track.aircraft.airframe = Arc::clone(&self.tracks[0].aircraft.airframe);
            self.tracks.push(track);
        }
    }

    fn take_as_one_of_several(
        &mut self,
        message: &mut Message,
        reception: &Reception,
        origin: Origin,
        config: &TrackerConfig,
    ) -> (usize, Effects) {
        if let Some(index) = attribution::sender(&self.tracks, (message, reception), origin) {
            let effects = self.tracks[index].take_frame(message, reception, config);
            if message.emergency().is_some() && self.tracks[index].aircraft.has_permanent_alert() {
                self.withdraw_unflagged_emergencies();
            }
            return (index, effects);
        }
        if let Some(cpr) = message.cpr().filter(|_| message.source == Source::Adsb) {
            let watch = (self.watch)
                .get_or_insert_with(|| Box::new(DuplicateWatch::new(None, origin.time)));
            watch.take(cpr, (message, reception), origin, config);
            if let Some(path) = watch.take_validated() {
                self.add(path, config);
            }
        }
        let effects = Effects {
            sender_unknown: true,
            ..Effects::default()
        };
        (0, effects)
    }

    /// An emergency that came before its sender's alert flag may have gone to the wrong track.
    fn withdraw_unflagged_emergencies(&mut self) {
        for Track { aircraft, .. } in &mut self.tracks {
            if !aircraft.has_permanent_alert()
                && (aircraft
                    .squawk
                    .take_if(|code| code.value.emergency().is_some()))
                .is_some()
            {
                aircraft.emergency = None;
            }
        }
    }
}

/// The track that a proved path becomes.
fn track_of(path: Candidate, id: TrackId, identity: Identity, config: &TrackerConfig) -> Track {
    let started = path.latest.map(|(_, reception)| reception.time);
    let mut track = Track::new(id, started.unwrap_or_default());
    track.locator = path.locator;
    track.aircraft.set_identity(identity);
    track.aircraft.duplicate_address = true;
    // With the report that is taken again below, this confirms it, as its path has done.
    track.aircraft.frames = 1;
    if let Some((mut message, reception)) = path.latest {
        track.take_frame(&mut message, &reception, config);
    }
    track
}
