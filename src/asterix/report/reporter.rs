//! Which aircraft are reported, when, and under which track number.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::target::{Plot, Squitter, Target};
use super::{cat020, cat021};
use crate::asterix::{Edition, Record, Station};
use crate::geo::Site;
use crate::mlat::Fix;
use crate::modes::{Address, Emergency, Frame, Reception, Signal, Source};
use crate::time::Timestamp;
use crate::track::{Aircraft, TrackId, Tracker, Update, Value};
use crate::uat::UatReception;

/// Item 161 has twelve bits. Some consumers take 0 for "none".
const TRACK_NUMBERS: std::ops::RangeInclusive<u16> = 1..=4095;
/// After four lost position squitters, an emergency is reported without a position.
const POSITION_LOST_S: f64 = 2.0;
/// The shortest time between such reports, if nothing changes.
const EMERGENCY_PERIOD_S: f64 = 1.0;

/// Turns a [`Tracker`]'s updates into target reports.
///
/// Tell it of each aircraft that the tracker forgets, by [`Reporter::expire`].
#[derive(Debug)]
pub struct Reporter {
    station: Station,
    edition: Edition,
    tracks: FxHashMap<TrackId, Track>,
    /// The longest unused comes first, so that a consumer has dropped a track before its number
    /// comes back.
    free_numbers: VecDeque<u16>,
    /// The number of the report period that the clock was last seen in.
    period: Option<i64>,
}

#[derive(Debug, Default)]
struct Track {
    /// None until the first report, and while all the numbers are taken.
    number: Option<u16>,
    latest: Option<Plot>,
    /// The latest position is yet to be reported.
    owes_position: bool,
    /// The aircraft has told of an emergency, or of its end, since its last report.
    owes_emergency: bool,
    /// The time of the last report, and the emergency that it told of.
    reported: Option<(Timestamp, Option<Emergency>)>,
}

impl Track {
    /// Whether a report without a position is due.
    fn is_emergency_due(&self, aircraft: &Aircraft, now: Timestamp) -> bool {
        let placed = self.latest.as_ref().map_or(aircraft.first_seen, Plot::time);
        self.owes_emergency && now.seconds_since(placed).abs() >= POSITION_LOST_S
    }
}

impl Reporter {
    /// Reports in CAT021 edition 2.4, from the station with these codes.
    pub fn cat021(sac: u8, sic: u8) -> Self {
        Self::new(
            Edition::Cat021V2_4,
            Station {
                sac,
                sic,
                ..Station::default()
            },
        )
    }

    /// Reports in CAT020 edition 1.10, from the station with these codes.
    pub fn cat020(sac: u8, sic: u8) -> Self {
        Self::new(
            Edition::Cat020V1_10,
            Station {
                sac,
                sic,
                ..Station::default()
            },
        )
    }

    /// Reports in this edition of CAT020 or CAT021.
    pub(crate) fn new(edition: Edition, station: Station) -> Self {
        Self {
            station,
            edition,
            tracks: FxHashMap::default(),
            free_numbers: TRACK_NUMBERS.collect(),
            period: None,
        }
    }

    pub(crate) fn station(&self) -> &Station {
        &self.station
    }

    /// Sets the origin of Cartesian positions, unless there is one.
    pub(crate) fn default_site(&mut self, site: Site) {
        self.station.site.get_or_insert(site);
    }

    pub(crate) fn is_cat021(&self) -> bool {
        self.edition.category() == Edition::Cat021V2_4.category()
    }

    /// The report of the aircraft's whole state, if the frame gave it a new position. An aircraft
    /// in an emergency is also reported when it has given no position for two seconds.
    pub fn update(&mut self, reception: &Reception, update: &Update<'_>) -> Option<Record> {
        self.message(
            update,
            reception.time,
            reception.signal,
            Some(reception.frame),
        )
    }

    /// As [`Self::update`], for a message on UAT.
    pub(crate) fn update_uat(
        &mut self,
        reception: &UatReception,
        update: &Update<'_>,
    ) -> Option<Record> {
        self.message(update, reception.time, reception.signal, None)
    }

    fn message(
        &mut self,
        update: &Update<'_>,
        time: Timestamp,
        signal: Signal,
        frame: Option<Frame>,
    ) -> Option<Record> {
        let squitter = update.place.map(|place| Squitter {
            time,
            signal,
            frame,
            message: update.message,
            place,
        });
        match squitter {
            _ if !update.aircraft.is_confirmed() || update.sender_unknown => None,
            Some(squitter) => self.plot(Plot::Squitter(squitter), update.aircraft),
            None => {
                if is_adsb(update.message.source) && self.emergency_of(update.aircraft).is_some() {
                    self.tracks.entry(update.aircraft.id()).or_default();
                }
                self.hear(update.aircraft, time)
            }
        }
    }

    pub(crate) fn fix(&mut self, fix: &Fix, aircraft: &Aircraft) -> Option<Record> {
        self.plot(Plot::Fix(*fix), aircraft)
    }

    fn plot(&mut self, plot: Plot, aircraft: &Aircraft) -> Option<Record> {
        if self.is_cat021() && !is_adsb(plot.source()) {
            return self.hear(aircraft, plot.time());
        }
        let track = self.tracks.entry(aircraft.id()).or_default();
        (track.latest, track.owes_position) = (Some(plot), true);
        match self.period_at(plot.time()) {
            None => self.report(aircraft, plot.time()),
            Some(period) => {
                self.period.get_or_insert(period);
                None
            }
        }
    }

    /// Notes that an aircraft was heard without a position, which may give a report of its emergency.
    pub(crate) fn hear(&mut self, aircraft: &Aircraft, now: Timestamp) -> Option<Record> {
        let emergency = self.emergency_of(aircraft);
        let track = self.tracks.get_mut(&aircraft.id())?;
        let is_repeat_due = |time| now.seconds_since(time).abs() >= EMERGENCY_PERIOD_S;
        track.owes_emergency = match track.reported {
            Some((time, told)) => told != emergency || emergency.is_some() && is_repeat_due(time),
            None => emergency.is_some(),
        };
        let is_due = self.station.report_period.is_none() && track.is_emergency_due(aircraft, now);
        is_due.then(|| self.report(aircraft, now))?
    }

    /// The emergency, as far as the category can tell of it: CAT020 has only the squawk.
    fn emergency_of(&self, aircraft: &Aircraft) -> Option<Emergency> {
        let target = self.target(aircraft, None, aircraft.last_seen);
        match self.is_cat021() {
            true => target.emergency().value(),
            false => target.identity(aircraft.squawk)?.value.emergency(),
        }
    }

    fn period_at(&self, time: Timestamp) -> Option<i64> {
        let length = self.station.report_period?;
        Some(time.unix_nanos().div_euclid(length.as_nanos() as i64))
    }

    /// The reports that time alone makes due: all that are owed at the end of a report period, or
    /// without periods, those of emergencies whose position has not come.
    pub(crate) fn tick(&mut self, now: Timestamp, tracker: &Tracker) -> Vec<Record> {
        let period = self.period_at(now);
        let last = std::mem::replace(&mut self.period, period);
        let due = match period {
            Some(_) if last.is_none() || last == period => return Vec::new(),
            Some(_) => self.ids(|_, _| true),
            None => self.ids(|id, track| {
                track.owes_emergency
                    && tracker
                        .by_id(id)
                        .is_some_and(|one| track.is_emergency_due(one, now))
            }),
        };
        let aircraft = due.into_iter().filter_map(|id| tracker.by_id(id));
        aircraft.filter_map(|one| self.report(one, now)).collect()
    }

    /// The report that the aircraft is owed, if any.
    fn report(&mut self, aircraft: &Aircraft, now: Timestamp) -> Option<Record> {
        let emergency = self.emergency_of(aircraft);
        let track = self.tracks.get_mut(&aircraft.id())?;
        let plot = track
            .latest
            .filter(|_| std::mem::take(&mut track.owes_position));
        if !std::mem::take(&mut track.owes_emergency) && plot.is_none() {
            return None;
        }
        track.reported = Some((now, emergency));
        track.number = track.number.or_else(|| self.free_numbers.pop_front());
        let track_number = track.number;
        let target = Target {
            track_number,
            ..self.target(aircraft, plot.as_ref(), now)
        };
        Some(self.without_omissions(match self.is_cat021() {
            true => cat021::report(&self.station, self.edition, target),
            false => cat020::report(&self.station, self.edition, target),
        }))
    }

    fn target<'a>(
        &self,
        aircraft: &'a Aircraft,
        plot: Option<&'a Plot>,
        now: Timestamp,
    ) -> Target<'a> {
        Target {
            aircraft,
            plot,
            has_ages: self.is_cat021() && !self.edition.is_early_cat021(),
            now,
            track_number: None,
        }
    }

    fn without_omissions(&self, mut record: Record) -> Record {
        let omissions = self.station.omissions.iter();
        for item in omissions.filter_map(|omission| omission.item_in(self.edition)) {
            record.take(item);
            cat021::drop_age(&mut record, item);
        }
        record
    }

    /// Ends an aircraft's track and frees its number. In CAT020 this gives a last report.
    pub fn expire(&mut self, address: Address, now: Timestamp) -> Option<Record> {
        // Of several aircraft on the address, it is the one that has been silent longest.
        let ids = (0..TrackId::PER_ADDRESS).map(|ordinal| TrackId { address, ordinal });
        let heard = ids.filter_map(|id| Some((self.tracks.get(&id)?.reported.map(|r| r.0), id)));
        self.end_track(heard.min()?.1, now)
    }

    /// As [`Self::expire`], after the report that the aircraft is still owed.
    pub(crate) fn close(&mut self, aircraft: &Aircraft, now: Timestamp) -> Vec<Record> {
        let last = [
            self.report(aircraft, now),
            self.end_track(aircraft.id(), now),
        ];
        last.into_iter().flatten().collect()
    }

    fn end_track(&mut self, id: TrackId, now: Timestamp) -> Option<Record> {
        let track = self.tracks.remove(&id)?;
        self.free_numbers.extend(track.number);
        (track.reported.is_some() && !self.is_cat021()).then(|| {
            let (names, last) = ((id.address, track.number), track.latest.as_ref());
            self.without_omissions(cat020::end_of_track(
                &self.station,
                self.edition,
                names,
                last,
                now,
            ))
        })
    }

    /// Closes every track.
    pub(crate) fn finish(&mut self, now: Timestamp, tracker: &Tracker) -> Vec<Record> {
        let all = self
            .ids(|_, _| true)
            .into_iter()
            .filter_map(|id| tracker.by_id(id));
        all.flat_map(|aircraft| self.close(aircraft, now)).collect()
    }

    /// In rising order, so that a replay gives the same bytes everywhere.
    fn ids(&self, wanted: impl Fn(TrackId, &Track) -> bool) -> Vec<TrackId> {
        let chosen = self.tracks.iter().filter(|&(&id, track)| wanted(id, track));
        let mut ids: Vec<_> = chosen.map(|(&id, _)| id).collect();
        ids.sort_unstable();
        ids
    }
}

fn is_adsb(source: Source) -> bool {
    matches!(source, Source::Adsb | Source::Uat | Source::Adsr)
}
