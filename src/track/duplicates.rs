//! Finds out that several aircraft use one address.
//!
//! From the first position report that a track cannot place, the reports are also sorted into
//! candidates, each of which is one body's possible path. Two aircraft are proved when two paths
//! are each validated, and their reports come in turns. A path that only follows on from
//! another is one aircraft whose position has jumped.

use super::checks::{can_climb, can_move};
use super::known::Origin;
use super::locator::Locator;
use super::{Known, TrackerConfig};
use crate::geo::{METRES_PER_SECOND_PER_KNOT, Position};
use crate::modes::{Cpr, Message, Reception};
use crate::time::Timestamp;

/// The most paths that are followed at once. The one heard longest ago makes way.
const MAX_CANDIDATES: usize = 4;
/// A path that is silent for this long is dropped: three surface reports of a parked aircraft.
const CANDIDATE_LIFE_S: f64 = 15.0;
/// How often each path must have been taken up again after another was heard.
const MIN_RETURNS: u8 = 2;
/// A second path is heard at least this often while it is being proved.
const DISPUTE_S: f64 = 2.0;
/// The proof seldom takes longer, and an aircraft that sends false positions must not go unnamed.
const MAX_DISPUTE_S: f64 = 10.0;
/// A feed may lag another by this much, and then shows the aircraft where it was before.
const MAX_LAG_S: f64 = 60.0;
/// The climb or descent of an airliner in that time.
const MAX_LAG_CLIMB_FT: u32 = 3000;

/// How far a sender has moved if `message` is its next position report. None if it cannot be.
pub(super) fn step_m(
    (locator, altitude_ft): (&Locator, Option<Known<i32>>),
    message: &Message,
    origin: Origin,
) -> Option<f64> {
    let climb = altitude_ft.zip(message.altitude_ft());
    if climb.is_some_and(|(held, feet)| !can_climb(held.value, feet, origin.seconds_since(&held))) {
        return None;
    }
    locator.step_m(message.cpr()?, origin)
}

/// One body's possible path.
#[derive(Debug)]
pub(super) struct Candidate {
    pub(super) locator: Locator,
    altitude_ft: Option<Known<i32>>,
    /// Its latest report. None while it is only what the track held when the watch began.
    pub(super) latest: Option<(Message, Reception)>,
    heard: Timestamp,
    /// It goes on from the validated track.
    pub(super) continues_track: bool,
    returns: u8,
}

impl Candidate {
    fn new(locator: Locator, altitude_ft: Option<Known<i32>>, now: Timestamp) -> Self {
        Self {
            continues_track: locator.is_validated(),
            locator,
            altitude_ft,
            latest: None,
            heard: now,
            returns: 0,
        }
    }

    fn take(&mut self, cpr: Cpr, message: &Message, origin: Origin, config: &TrackerConfig) {
        self.heard = origin.time;
        origin.offer(&mut self.altitude_ft, message.altitude_ft());
        self.locator.note(cpr, message.altitude_ft(), origin);
        self.locator
            .locate(cpr, message.ground_speed_kt(), origin, config);
    }

    fn is_proved(&self) -> bool {
        self.locator.is_validated() && self.returns >= MIN_RETURNS
    }

    fn position(&self) -> Option<Position> {
        Some(self.locator.position()?.value)
    }

    /// False if the two paths may be of one aircraft.
    fn is_apart_from(&self, other: &Self) -> bool {
        let Some((here, there)) = self.position().zip(other.position()) else {
            return false;
        };
        let heights = self.altitude_ft.zip(other.altitude_ft);
        if heights.is_some_and(|(a, b)| a.value.abs_diff(b.value) > MAX_LAG_CLIMB_FT) {
            return true;
        }
        let courses = self.locator.course().zip(other.locator.course());
        let is_lagging_copy = courses.is_some_and(|(a, b)| {
            let speed_mps = a.speed_kt().max(b.speed_kt()) * METRES_PER_SECOND_PER_KNOT;
            let is_same_way = a.east_kt * b.east_kt + a.north_kt * b.north_kt > 0.0;
            is_same_way && here.distance_m(there) <= speed_mps * MAX_LAG_S
        });
        let seconds = self.heard.seconds_since(other.heard).abs();
        !is_lagging_copy && !can_move(here, there, false, seconds)
    }
}

/// The paths under one address.
#[derive(Debug)]
pub(super) struct DuplicateWatch {
    started: Timestamp,
    /// The one that was heard last comes last.
    candidates: Vec<Candidate>,
}

impl DuplicateWatch {
    /// Starts with the path of a track, if that is validated.
    pub(super) fn new(track: Option<(&Locator, Option<Known<i32>>)>, now: Timestamp) -> Self {
        let path = track
            .filter(|(locator, _)| locator.is_validated())
            .map(|(locator, feet)| Candidate::new(locator.without_reports(), feet, now));
        Self {
            started: now,
            candidates: path.into_iter().collect(),
        }
    }

    /// Adds a position report to the path that it fits best, or starts one.
    pub(super) fn take(
        &mut self,
        cpr: Cpr,
        (message, reception): (&Message, &Reception),
        origin: Origin,
        config: &TrackerConfig,
    ) {
        let paths = &mut self.candidates;
        paths.retain(|path| origin.time.seconds_since(path.heard).abs() <= CANDIDATE_LIFE_S);
        let steps = paths.iter().enumerate().filter_map(|(index, path)| {
            Some((
                index,
                step_m((&path.locator, path.altitude_ft), message, origin)?,
            ))
        });
        let mut path = match steps.min_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((index, _)) => {
                let is_return = index + 1 < paths.len();
                let mut path = paths.remove(index);
                path.returns = path.returns.saturating_add(is_return.into());
                path
            }
            None => Candidate::new(Locator::default(), None, origin.time),
        };
        path.take(cpr, message, origin, config);
        path.latest = Some((*message, *reception));
        if paths.len() == MAX_CANDIDATES {
            paths.remove(0);
        }
        paths.push(path);
    }

    /// Whether there is nothing left to watch.
    pub(super) fn is_settled(&self, now: Timestamp) -> bool {
        self.candidates.len() < 2 && now.seconds_since(self.started).abs() > CANDIDATE_LIFE_S
    }

    /// Whether a second aircraft may be about to be proved.
    pub(super) fn is_in_dispute(&self, now: Timestamp) -> bool {
        let is_within = |time, limit_s| now.seconds_since(time).abs() <= limit_s;
        let is_rival = |path: &Candidate| !path.continues_track && is_within(path.heard, DISPUTE_S);
        self.candidates.len() > 1
            && is_within(self.started, MAX_DISPUTE_S)
            && self.candidates.iter().any(is_rival)
    }

    /// Two paths that are proved to be of two aircraft. One that continues the track comes first.
    pub(super) fn take_two_aircraft(&mut self) -> Option<[Candidate; 2]> {
        let (latest, others) = self.candidates.split_last()?;
        let index = others.iter().position(|other| {
            latest.is_proved() && other.is_proved() && latest.is_apart_from(other)
        })?;
        let mut both = [self.candidates.pop()?, self.candidates.remove(index)];
        both.sort_by_key(|path| !path.continues_track);
        Some(both)
    }

    /// The latest path, once it is validated. For an address that is known to be shared.
    pub(super) fn take_validated(&mut self) -> Option<Candidate> {
        self.candidates.pop_if(|path| path.locator.is_validated())
    }
}
