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
use crate::track::{Aircraft, TrackId, Tracker, Update};

/// Item 161 has twelve bits. Some consumers take 0 for "none".
const TRACK_NUMBERS: std::ops::RangeInclusive<u16> = 1..=4095;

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
        let track = self.tracks.entry(aircraft.id()).or_insert(Track {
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
        let aircraft = self.ids().into_iter().filter_map(|id| tracker.by_id(id));
        aircraft
            .filter_map(|aircraft| self.report(aircraft, now))
            .collect()
    }

    fn report(&mut self, aircraft: &Aircraft, now: Timestamp) -> Option<Record> {
        let track = self.tracks.get_mut(&aircraft.id())?;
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
        // Of several aircraft on the address, it is the one that has been silent longest.
        let ids = (0..TrackId::PER_ADDRESS).map(|ordinal| TrackId { address, ordinal });
        let heard = ids.filter_map(|id| Some((self.tracks.get(&id)?.latest.time(), id)));
        self.end_track(heard.min()?.1, now)
    }

    pub(crate) fn end_track(&mut self, id: TrackId, now: Timestamp) -> Option<Record> {
        let track = self.tracks.remove(&id)?;
        self.free_numbers.extend(track.number);
        (track.was_reported && !self.is_cat021()).then(|| {
            let names = (id.address, track.number);
            cat020::end_of_track(&self.station, self.edition, names, &track.latest, now)
        })
    }

    /// Ends every track.
    pub(crate) fn finish(&mut self, now: Timestamp) -> Vec<Record> {
        let ids = self.ids().into_iter();
        ids.filter_map(|id| self.end_track(id, now)).collect()
    }

    /// In rising order, so that a replay gives the same bytes everywhere.
    fn ids(&self) -> Vec<TrackId> {
        let mut ids: Vec<_> = self.tracks.keys().copied().collect();
        ids.sort_unstable();
        ids
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::asterix::report::testing::as_received;
    use crate::geo::Position;
    use crate::mlat::{Covariance, Velocity};
    use crate::modes::{MLAT_RESULT_CLOCK, encode};

    const ADDRESS: Address = Address::icao(0x4d_2023);
    const PLACE: Position = Position {
        lat: 45.0,
        lon: 5.0,
    };

    /// The last report that three position squitters give, once `change` has had its way with each.
    fn report(
        mut reporter: Reporter,
        suspect: bool,
        change: impl Fn(&mut Reception),
    ) -> Option<serde_json::Value> {
        let mut tracker = Tracker::default();
        let reports = [false, true, false]
            .into_iter()
            .zip(0..)
            .filter_map(|(odd, second)| {
                let frame = encode::squitter(
                    ADDRESS,
                    false,
                    encode::airborne_position(11, PLACE, odd, 9000),
                );
                let mut reception =
                    Reception::new(frame, Timestamp::from_unix_seconds(second.into()));
                change(&mut reception);
                tracker.set_position_suspect(ADDRESS, suspect);
                reporter.update(&reception, &tracker.update(&reception)?)
            });
        reports.last().as_ref().map(as_received)
    }

    #[test]
    fn a_suspect_position_fails_the_independent_check() {
        let descriptor =
            |suspect| report(Reporter::cat021(0, 1), suspect, |_| ()).unwrap()["I040"].take();
        let (honest, suspect) = (descriptor(false), descriptor(true));
        assert_eq!(honest.get("ipc"), None);
        assert_eq!(json!([suspect["ipc"], suspect["cl"]]), json!([1, 1]));
    }

    #[test]
    fn a_relayed_fix_is_multilateration_and_not_adsb() {
        let relay = |reception: &mut Reception| reception.clock = Some(MLAT_RESULT_CLOCK);
        assert_eq!(report(Reporter::cat021(0, 1), false, relay), None);
        assert_eq!(
            report(Reporter::cat020(0, 1), false, relay).unwrap()["I020"]["ms"],
            1
        );
    }

    #[test]
    fn a_corrected_frame_is_flagged() {
        let correct = |reception: &mut Reception| {
            (reception.signal.corrected_bits, reception.address_known) = (Some(1), true);
        };
        let report = report(Reporter::cat020(0, 1), false, correct).unwrap();
        assert_eq!(
            json!([report["I030"], report["I090"]["g"]]),
            json!([[17], 1])
        );
    }

    #[test]
    fn a_fix_tells_its_receivers_and_its_accuracy() {
        let covariance = |east, north, east_north| Covariance {
            east,
            north,
            east_north,
        };
        let fix = Fix {
            time: Timestamp::from_unix_seconds(10.0),
            address: ADDRESS.value(),
            position: PLACE,
            altitude_ft: Some(9000),
            velocity: Some(Velocity {
                east_mps: -100.0,
                north_mps: 50.0,
            }),
            covariance: covariance(400.0, 100.0, -100.0),
            dilution: covariance(4.0, 1.0, 0.0),
            error_m: 45.0,
            stations: [0, 2, 9].into_iter().collect(),
        };
        let mut tracker = Tracker::default();
        let aircraft = tracker
            .update_with_fix(ADDRESS, fix.time, PLACE, None, None)
            .unwrap();
        assert_eq!(Reporter::cat021(0, 1).fix(&fix, aircraft), None);

        let report = as_received(&Reporter::cat020(0, 1).fix(&fix, aircraft).unwrap());
        let values = [
            &report["I020"]["ms"],
            &report["I170"]["sth"],
            &report["I090"]["fl"],
        ];
        assert_eq!(json!(values), json!([1, 1, 90.0]));
        assert_eq!(report["I202"], json!({"vx_mps": -100.0, "vy_mps": 50.0}));
        assert_eq!(report["I400"], json!([1, 3, 10]));
        assert_eq!(
            report["I500"]["dop"],
            json!({"x": 2.0, "y": 1.0, "xy": 0.0})
        );
        assert_eq!(
            report["I500"]["sdp"],
            json!({"x_m": 20.0, "y_m": 10.0, "xy": 0.5})
        );
    }
}
