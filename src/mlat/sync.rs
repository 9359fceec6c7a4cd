//! Keeps the stations on a common time: ties clocks together, follows them, and lets go.

use std::cmp::Reverse;

use super::acquire::{Failure, acquire, jump_share};
use super::beacons::{Beacons, Claim, Sighting};
use super::clocks::{Clocks, Group};
use super::matcher::Transmission;
use super::reference::{self, Comparison, References, Verdict};
use super::station::{Antenna, RADIO_SPEED, Range, StationConfig};
use super::survey::{Finding, survey};
use crate::time::Timestamp;

/// A station whose timing is worse than this has no say on an aircraft's honesty.
const MAX_WITNESS_ERROR_M: f64 = 150.0;
/// A free-running clock is beyond doubt while two aircraft have agreed with it this lately.
const VOUCHED_S: f64 = 3.0;
/// Each station is surveyed once in this many epochs.
const SURVEY_EPOCHS: usize = 4;
/// A station tries to join this many of the best groups in an epoch.
const MAX_GROUPS_TRIED: usize = 3;

/// What has happened to a station's clock.
#[derive(Clone, Copy, Default)]
pub(super) struct History {
    pub(super) jumps: u64,
    /// It has aircraft in common with other stations, but their timing fits no clock.
    pub(super) scattered: bool,
    /// The last two aircraft that agreed with it, and when.
    vouchers: [Option<(u32, Timestamp)>; 2],
}

pub(super) struct Sync {
    pub(super) antennas: Vec<Antenna>,
    pub(super) clocks: Clocks,
    pub(super) beacons: Beacons,
    pub(super) histories: Vec<History>,
    references: References,
    epochs: usize,
}

impl Sync {
    pub(super) fn new(stations: &[StationConfig]) -> Self {
        Self {
            antennas: stations.iter().map(|s| Antenna::new(s.site)).collect(),
            clocks: Clocks::new(stations.iter().map(|station| station.clock)),
            beacons: Beacons::new(stations.len()),
            histories: vec![History::default(); stations.len()],
            references: References::default(),
            epochs: 0,
        }
    }

    /// A transmission's arrivals as ranges, and the output time at which a range is zero.
    pub(super) fn ranges(&self, transmission: &Transmission) -> Option<(Timestamp, Vec<Range>)> {
        let clocks = &self.clocks;
        let arrivals = transmission.arrivals.iter();
        let arrivals = arrivals.filter(|a| clocks.group(a.station) == transmission.group);
        let variance = |station| clocks.variance(station);
        let best = arrivals
            .clone()
            .min_by(|a, b| variance(a.station).total_cmp(&variance(b.station)))?;
        // Only differences matter. The best clock takes half of its least difference from another.
        let from_best = |station| clocks.variance_between(station, best.station);
        let others = arrivals.clone().filter(|a| a.station != best.station);
        let of_best = others
            .map(|a| from_best(a.station) / 2.0)
            .reduce(f64::min)?;
        let zero = clocks.group_time(best.station, best.local);
        let ranges = arrivals.map(|arrival| {
            let (station, antenna) = (arrival.station, &self.antennas[arrival.station]);
            Range {
                station,
                antenna: antenna.point,
                metres: clocks
                    .group_time(station, arrival.local)
                    .seconds_since(zero)
                    * RADIO_SPEED,
                noise_variance: antenna.noise_variance,
                clock_variance: (from_best(station) - of_best).max(of_best),
            }
        });
        Some((
            zero.plus_seconds(clocks.skew_s(best.station)),
            ranges.collect(),
        ))
    }

    /// Judges a stated position, and if it can be trusted, measures the clocks by it.
    pub(super) fn compare(&mut self, ranges: &[Range], claim: &Claim, now: Timestamp) -> Verdict {
        let all: Vec<_> = ranges.iter().map(|&r| Comparison::new(r, claim)).collect();
        let all: Vec<_> = all.iter().collect();
        let mut witnesses = all.clone();
        witnesses.retain(|comparison| self.is_witness(&comparison.range, now));
        let verdict = reference::judge(&witnesses, claim);
        if claim.fit_for_clocks && verdict != Verdict::Misfits {
            for used in self
                .references
                .measure(&all, claim, &mut self.clocks, &mut self.antennas)
            {
                let vouchers = &mut self.histories[used.range.station].vouchers;
                if vouchers[0].is_some_and(|(address, _)| address != claim.address) {
                    vouchers[1] = vouchers[0];
                }
                vouchers[0] = Some((claim.address, now));
            }
        }
        verdict
    }

    fn is_witness(&self, range: &Range, now: Timestamp) -> bool {
        let older = self.histories[range.station].vouchers[1];
        let vouched = older.is_some_and(|(_, time)| now.seconds_since(time) < VOUCHED_S);
        range.variance() < MAX_WITNESS_ERROR_M.powi(2)
            && (vouched || self.clocks.is_disciplined(range.station))
    }

    /// Lets go of a clock that has jumped or restarted.
    pub(super) fn restart(&mut self, station: usize) {
        self.clocks.detach(station);
        self.beacons.forget_station(station);
        self.histories[station].jumps += 1;
        self.histories[station].vouchers = [None; 2];
    }

    /// Ends an epoch. While files are `starting`, time is made to count from the earliest.
    pub(super) fn advance(&mut self, now: Timestamp, starting: bool) {
        self.clocks.advance(now);
        self.epochs += 1;
        self.release_jumped();
        for station in 0..self.antennas.len() {
            let better = self.better_groups(station);
            if (station + self.epochs).is_multiple_of(SURVEY_EPOCHS) {
                let group = better.first().map_or(station, |&member| member);
                self.survey(station, self.clocks.group(group));
            }
            self.join(station, &better, starting);
        }
    }

    fn sightings(&self, station: usize, group: Group) -> impl Iterator<Item = Sighting> {
        self.beacons
            .sightings(station, group, &self.clocks, &self.antennas)
    }

    /// Only the worst goes, since a station that has jumped makes its only peer look as bad.
    fn release_jumped(&mut self) {
        let share = |station: usize| {
            let sightings = self.sightings(station, self.clocks.group(station));
            let on_this_lock = sightings.take_while(|s| s.lock == self.clocks.lock(station));
            let error_m = self.clocks.variance(station).sqrt();
            Some((
                station,
                jump_share(on_this_lock, self.antennas[station].point, error_m)?,
            ))
        };
        let jumped = (0..self.antennas.len()).filter_map(share);
        if let Some((station, _)) = jumped.max_by(|a, b| a.1.total_cmp(&b.1)) {
            self.restart(station);
        }
    }

    /// A member of the best group that outranks the station's own, and of a few more that do.
    fn better_groups(&self, station: usize) -> Vec<usize> {
        let rank = |station| {
            let group = self.clocks.group(station);
            let first = self.clocks.members(group).next();
            (
                group == Group::Gps,
                self.clocks.members(group).count(),
                Reverse(first),
            )
        };
        let own = rank(station);
        let others = (0..self.antennas.len()).filter(|&other| {
            let group = self.clocks.group(other);
            group != self.clocks.group(station) && self.clocks.members(group).next() == Some(other)
        });
        let mut better: Vec<usize> = others.filter(|&other| rank(other) > own).collect();
        better.sort_by_cached_key(|&other| Reverse(rank(other)));
        // The rest take turns, or a few bad stations at the top would keep all the others apart.
        if let [_, rest @ ..] = &mut better[..]
            && !rest.is_empty()
        {
            rest.rotate_left(self.epochs * (MAX_GROUPS_TRIED - 1) % rest.len());
        }
        let has_sightings = |&other: &usize| {
            let mut sightings = self.sightings(station, self.clocks.group(other));
            sightings.next().is_some()
        };
        better
            .into_iter()
            .filter(has_sightings)
            .take(MAX_GROUPS_TRIED)
            .collect()
    }

    fn join(&mut self, station: usize, members: &[usize], starting: bool) {
        self.histories[station].scattered = false;
        for &member in members {
            let group = self.clocks.group(member);
            match acquire(self.sightings(station, group), self.antennas[station].point) {
                Ok(acquired) => {
                    let lead_s = self.clocks.lead_s(station);
                    self.clocks
                        .join(station, member, acquired.line, acquired.errors);
                    if starting && self.histories[station].jumps == 0 {
                        self.clocks
                            .shift(group, (lead_s - self.clocks.lead_s(station)).max(0.0));
                    }
                    self.histories[station].scattered = false;
                    return;
                }
                Err(failure) => self.histories[station].scattered |= failure == Failure::Scattered,
            }
        }
    }

    fn survey(&mut self, station: usize, group: Group) {
        let antenna = &self.antennas[station];
        match survey(
            self.sightings(station, group),
            antenna.point,
            antenna.surveyed.is_some(),
        ) {
            Some(Finding::Elsewhere(position)) => {
                self.antennas[station].move_to(position);
                self.clocks.reset(station);
            }
            Some(Finding::Near(position)) => self.antennas[station].refine(position),
            None => {}
        }
    }
}
