//! Keeps the stations on a common time: ties clocks together, follows them, and lets go.

use std::cmp::Reverse;

use super::acquire::{Failure, Misfit, WILD_M, acquire, find_misfit};
use super::antenna::Antenna;
use super::beacons::{Beacons, Observation, StatedPosition};
use super::clocks::{Clocks, Group};
use super::matcher::Transmission;
use super::reference::{self, Comparison, References, Verdict};
use super::resection::resect;
use super::sites::Surveyor;
use super::station::{RADIO_SPEED, Range, StationConfig};
use crate::time::Timestamp;

/// A station whose timing is worse than this has no say on whether a position is false.
const MAX_TRUSTED_ERROR_M: f64 = 250.0;
/// A free-running clock is trusted while two aircraft have agreed with it this lately.
const TRUSTED_FOR_S: f64 = 3.0;
/// A clock that goes wrong before it has agreed with this many positions was never right.
const MIN_AGREEMENTS: u32 = 12;
/// Until it has agreed with this many, a small step may be the error of its drift.
const SETTLED_AGREEMENTS: u32 = 80;
/// A station that fits badly is sought elsewhere once in this many epochs.
const RESECTION_EPOCHS: usize = 4;
/// A station tries to join this many of the best groups in an epoch.
const MAX_GROUPS_TRIED: usize = 3;

/// What has happened to a station's clock.
#[derive(Clone, Copy, Default)]
pub(super) struct History {
    pub(super) jumps: u64,
    /// It has aircraft in common with other stations, but their timing fits no clock.
    pub(super) scattered: bool,
    /// The last two aircraft that agreed with it, and when.
    agreed: [Option<(u32, Timestamp)>; 2],
    /// How many positions have agreed with it since it joined its group.
    agreements: u32,
}

#[derive(Default)]
pub(super) struct Synchroniser {
    pub(super) antennas: Vec<Antenna>,
    pub(super) clocks: Clocks,
    pub(super) beacons: Beacons,
    pub(super) histories: Vec<History>,
    references: References,
    pub(super) surveyor: Surveyor,
    epochs: usize,
}

impl Synchroniser {
    /// Starts on the next new station, or on one that takes the number of another.
    pub(super) fn install(&mut self, station: usize, config: &StationConfig) {
        super::put(&mut self.antennas, station, Antenna::new(config.site));
        super::put(&mut self.histories, station, History::default());
        self.clocks.install(station, config.clock);
        self.beacons.forget_station(station);
        self.surveyor.install(station);
    }

    pub(super) fn remove(&mut self, station: usize) {
        self.detach(station);
        self.surveyor.install(station);
    }

    /// Forgets the positions of an aircraft that has turned out to state false ones.
    pub(super) fn distrust(&mut self, address: u32) {
        self.surveyor.legs.forget_aircraft(address);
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
                site_variance: antenna.surveyed.error_m.powi(2),
                checked: (!clocks.is_disciplined(station)).then(|| {
                    let latest = self.histories[station].agreed[0];
                    latest.map_or(Timestamp::from_unix_nanos(i64::MIN), |(_, time)| time)
                }),
            }
        });
        Some((
            zero.plus_seconds(clocks.skew_s(best.station)),
            ranges.collect(),
        ))
    }

    /// Judges a stated position, and if it can be trusted, measures the clocks by it.
    pub(super) fn compare(
        &mut self,
        ranges: &[Range],
        stated: &StatedPosition,
        now: Timestamp,
    ) -> Verdict {
        let all: Vec<_> = ranges.iter().map(|&r| Comparison::new(r, stated)).collect();
        let all: Vec<_> = all.iter().collect();
        let mut trusted = all.clone();
        trusted.retain(|comparison| self.is_trusted(&comparison.range, now));
        let verdict = reference::judge(&trusted, stated);
        if stated.fit_for_clocks {
            self.surveyor.legs.add(stated, ranges);
        }
        if stated.fit_for_clocks && verdict != Verdict::Misfits {
            for used in self
                .references
                .measure(&all, stated, &mut self.clocks, &mut self.antennas)
            {
                let history = &mut self.histories[used.range.station];
                history.agreements = history.agreements.saturating_add(1);
                let agreed = &mut history.agreed;
                if agreed[0].is_some_and(|(address, _)| address != stated.address) {
                    agreed[1] = agreed[0];
                }
                agreed[0] = Some((stated.address, now));
            }
        }
        verdict
    }

    fn is_trusted(&self, range: &Range, now: Timestamp) -> bool {
        let older = self.histories[range.station].agreed[1];
        let has_agreed = older.is_some_and(|(_, time)| now.seconds_since(time) < TRUSTED_FOR_S);
        range.variance() < MAX_TRUSTED_ERROR_M.powi(2)
            && (has_agreed || self.clocks.is_disciplined(range.station))
    }

    /// Lets go of a clock that has restarted.
    pub(super) fn restart(&mut self, station: usize) {
        self.detach(station);
        self.histories[station].jumps += 1;
    }

    fn detach(&mut self, station: usize) {
        self.clocks.detach(station);
        self.beacons.forget_station(station);
        let history = &mut self.histories[station];
        (history.agreed, history.agreements) = ([None; 2], 0);
    }

    /// Ends an epoch. While files are `starting`, time is made to count from the earliest.
    pub(super) fn advance(&mut self, now: Timestamp, starting: bool) {
        self.clocks.advance(now);
        self.epochs += 1;
        self.follow_jumps();
        self.surveyor
            .advance(now, &mut self.antennas, &mut self.clocks);
        let mut ranking = self.ranking();
        for station in 0..self.antennas.len() {
            let better = self.better_groups(station, &ranking);
            let fits_badly =
                self.histories[station].scattered || self.antennas[station].is_too_noisy();
            if fits_badly && (station + self.epochs).is_multiple_of(RESECTION_EPOCHS) {
                let member = better.first().map_or(station, |&member| member);
                self.resect(station, self.clocks.group(member));
                ranking = self.ranking();
            } else if self.join(station, &better, starting) {
                ranking = self.ranking();
            }
        }
    }

    fn observations(&self, station: usize, group: Group) -> impl Iterator<Item = Observation> {
        self.beacons
            .observations(station, group, &self.clocks, &self.antennas)
    }

    fn error_m(&self, station: usize) -> f64 {
        (self.clocks.variance(station) + self.antennas[station].noise_variance).sqrt()
    }

    fn misfit(&self, station: usize) -> Option<(usize, Misfit)> {
        let observations = self.observations(station, self.clocks.group(station));
        let on_this_lock = observations.take_while(|s| s.lock == self.clocks.lock(station));
        let antenna = self.antennas[station].point;
        Some((
            station,
            find_misfit(on_this_lock, antenna, self.error_m(station))?,
        ))
    }

    /// The worst goes first, since a station that has jumped makes its only peer look as bad.
    fn follow_jumps(&mut self) {
        let mut misfits = Vec::from_iter((0..self.antennas.len()).filter_map(|s| self.misfit(s)));
        misfits.sort_by(|a, b| b.1.share.total_cmp(&a.1.share));
        for (station, _) in misfits {
            let Some((_, misfit)) = self.misfit(station) else {
                continue;
            };
            let needed = match misfit.step_m {
                Some(step_m) if step_m.abs() < WILD_M => SETTLED_AGREEMENTS,
                _ => MIN_AGREEMENTS,
            };
            match misfit.step_m {
                _ if self.histories[station].agreements < needed => self.detach(station),
                Some(step_m) if !self.clocks.is_disciplined(station) => {
                    let error_m = self.error_m(station);
                    self.clocks.follow_jump(station, -step_m, error_m);
                    self.beacons.forget_station(station);
                    self.surveyor.legs.restart_station(station);
                    self.histories[station].jumps += 1;
                    self.histories[station].agreed = [None; 2];
                }
                _ => self.restart(station),
            }
        }
    }

    /// The first member of each group, the best group first: GPS time, and then the largest.
    fn ranking(&self) -> Vec<usize> {
        let groups = self.clocks.groups().into_iter();
        let ranks = groups.map(|(group, all)| (group != Group::Gps, Reverse(all.len()), all[0]));
        let mut ranks: Vec<_> = ranks.collect();
        ranks.sort_unstable();
        ranks.into_iter().map(|(.., first)| first).collect()
    }

    /// A member of the best group that outranks the station's own, and of a few more that do.
    fn better_groups(&self, station: usize, ranking: &[usize]) -> Vec<usize> {
        let is_other = |&other: &usize| self.clocks.group(other) != self.clocks.group(station);
        let mut better: Vec<usize> = ranking.iter().copied().take_while(is_other).collect();
        if !better.is_empty() {
            let near = self.beacons.groups_near(station, &self.clocks);
            better.retain(|&other| near.contains(&self.clocks.group(other)));
        }
        // The rest take turns, or a few bad stations at the top would keep all the others apart.
        if let [_, rest @ ..] = &mut better[..]
            && !rest.is_empty()
        {
            rest.rotate_left(self.epochs * (MAX_GROUPS_TRIED - 1) % rest.len());
        }
        better.truncate(MAX_GROUPS_TRIED);
        better
    }

    /// Joins the group of the first of `members` that gives a clock. True if one does.
    fn join(&mut self, station: usize, members: &[usize], starting: bool) -> bool {
        self.histories[station].scattered = false;
        for &member in members {
            let group = self.clocks.group(member);
            match acquire(
                self.observations(station, group),
                self.antennas[station].point,
            ) {
                Ok(acquired) => {
                    let lead_s = self.clocks.lead_s(station);
                    self.clocks
                        .join(station, member, acquired.model, acquired.errors);
                    if starting && self.histories[station].jumps == 0 {
                        self.clocks
                            .shift(group, (lead_s - self.clocks.lead_s(station)).max(0.0));
                    }
                    self.antennas[station].expect_noise(acquired.scatter_m);
                    let history = &mut self.histories[station];
                    (history.scattered, history.agreements) = (false, 0);
                    return true;
                }
                Err(failure) => self.histories[station].scattered |= failure == Failure::Scattered,
            }
        }
        false
    }

    fn resect(&mut self, station: usize, group: Group) {
        let assumed = self.antennas[station].point;
        if let Some(position) = resect(self.observations(station, group), assumed) {
            self.antennas[station].relocate(position);
            self.clocks.reset(station);
            self.surveyor.install(station);
            self.histories[station].agreements = 0;
        }
    }
}
