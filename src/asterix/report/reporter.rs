//! Which positions are reported, when, and under which track number.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::target::{Plot, Squitter, Target};
use super::{cat020, cat021};
use crate::asterix::{Edition, Record, Station};
use crate::geo::Site;
use crate::mlat::Fix;
use crate::modes::{Address, Reception, Source};
use crate::time::Timestamp;
use crate::track::{Aircraft, Tracker, Update};

/// Item 161 has twelve bits. Some consumers take 0 for "none".
const TRACK_NUMBERS: std::ops::RangeInclusive<u16> = 1..=4095;

/// Turns a [`Tracker`]'s updates into target reports.
///
/// Tell it of each aircraft that the tracker forgets, by [`Reporter::expire`].
#[derive(Debug)]
pub struct Reporter {
    station: Station,
    edition: Edition,
    tracks: FxHashMap<Address, Track>,
    /// The longest unused comes first, so that a consumer has dropped a track before its number
    /// comes back.
    free_numbers: VecDeque<u16>,
    /// The number of the report period that the clock was last seen in.
    period: Option<i64>,
}

#[derive(Debug)]
struct Track {
    /// None until the first report, and while all the numbers are taken.
    number: Option<u16>,
    latest: Plot,
    /// The latest position is yet to be reported.
    is_pending: bool,
    was_reported: bool,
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

    /// Reports in CAT021, or else in this edition of CAT020.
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
        self.edition == Edition::Cat021V2_4
    }

    /// The report of the aircraft's whole state, if the frame gave it a new position.
    pub fn update(&mut self, reception: &Reception, update: &Update<'_>) -> Option<Record> {
        let squitter = Squitter {
            reception: *reception,
            message: update.message,
            place: update.place?,
            implausible: update.implausible,
        };
        self.plot(Plot::Squitter(squitter), update.aircraft)
    }

    pub(crate) fn fix(&mut self, fix: &Fix, aircraft: &Aircraft) -> Option<Record> {
        self.plot(Plot::Fix(*fix), aircraft)
    }

    fn plot(&mut self, plot: Plot, aircraft: &Aircraft) -> Option<Record> {
        let is_adsb = matches!(plot.source(), Source::Adsb | Source::Adsr);
        if !aircraft.is_confirmed() || (self.is_cat021() && !is_adsb) {
            return None;
        }
        let track = self.tracks.entry(aircraft.address).or_insert(Track {
            number: None,
            latest: plot,
            is_pending: true,
            was_reported: false,
        });
        (track.latest, track.is_pending) = (plot, true);
        match self.station.report_period {
            None => self.report(aircraft, plot.time()),
            Some(_) => None,
        }
    }

    /// At the start of each report period, the reports of the aircraft that have a new position.
    pub(crate) fn periodic(&mut self, now: Timestamp, tracker: &Tracker) -> Vec<Record> {
        let Some(length) = self.station.report_period else {
            return Vec::new();
        };
        let period = now.unix_nanos().div_euclid(length.as_nanos() as i64);
        if self
            .period
            .replace(period)
            .is_none_or(|last| last == period)
        {
            return Vec::new();
        }
        let aircraft = self
            .addresses()
            .into_iter()
            .filter_map(|address| tracker.get(address));
        aircraft
            .filter_map(|aircraft| self.report(aircraft, now))
            .collect()
    }

    fn report(&mut self, aircraft: &Aircraft, now: Timestamp) -> Option<Record> {
        let track = self.tracks.get_mut(&aircraft.address)?;
        if !std::mem::take(&mut track.is_pending) || track.latest.is_stale(now) {
            return None;
        }
        track.was_reported = true;
        track.number = track.number.or_else(|| self.free_numbers.pop_front());
        let target = Target {
            aircraft,
            plot: &track.latest,
            now,
            track_number: track.number,
        };
        Some(match self.edition {
            Edition::Cat021V2_4 => cat021::report(&self.station, target, target.plot.squitter()?),
            edition => cat020::report(&self.station, edition, target),
        })
    }

    /// Ends an aircraft's track and frees its number. In CAT020 this gives a last report.
    pub fn expire(&mut self, address: Address, now: Timestamp) -> Option<Record> {
        let track = self.tracks.remove(&address)?;
        self.free_numbers.extend(track.number);
        (track.was_reported && !self.is_cat021()).then(|| {
            let names = (address, track.number);
            cat020::end_of_track(&self.station, self.edition, names, &track.latest, now)
        })
    }

    /// Ends every track.
    pub(crate) fn finish(&mut self, now: Timestamp) -> Vec<Record> {
        let addresses = self.addresses().into_iter();
        addresses
            .filter_map(|address| self.expire(address, now))
            .collect()
    }

    /// In rising order, so that a replay gives the same bytes everywhere.
    fn addresses(&self) -> Vec<Address> {
        let mut addresses: Vec<_> = self.tracks.keys().copied().collect();
        addresses.sort_unstable();
        addresses
    }
}
