//! The data of a survey: each ADS-B aircraft's ranges, averaged over legs of a few seconds.
//!
//! All legs begin and end together, in rounds, so that a clock's error is the same in all the
//! legs of a round.

use std::collections::VecDeque;

use nalgebra::Vector3;
use rustc_hash::FxHashMap;

use super::antenna::Antenna;
use super::beacons::StatedPosition;
use super::robust::median;
use super::station::Range;
use crate::time::Timestamp;

/// About six positions of each aircraft.
pub(super) const ROUND_S: f64 = 3.0;
/// When there are more rounds, they are thinned out, the old ones most.
const MAX_ROUNDS: usize = 24;
const MAX_AGE_S: f64 = 3600.0;
/// The most legs in a round: all the ADS-B traffic of a continent.
const MAX_LEGS: usize = 4096;
/// A range this far from the others comes from a clock that has jumped, and not from a wrong site.
const MAX_MISFIT_M: f64 = 8000.0;
/// An echo counts as this many standard deviations.
const MAX_DEVIATIONS: f64 = 4.0;

/// The mean of one station's ranges on a leg. There are many, so it is kept small.
#[derive(Clone, Copy)]
pub(super) struct MeanRange {
    pub(super) station: u16,
    pub(super) count: u16,
    /// While the leg is open, the distance from the antenna in use is left out of it.
    pub(super) metres: f32,
}

pub(super) struct Leg {
    /// The latest of the leg's positions, but with their mean as its point.
    pub(super) stated: StatedPosition,
    positions: f64,
    pub(super) ranges: Vec<MeanRange>,
}

pub(super) struct Round {
    end: Timestamp,
    /// In the order of the addresses.
    pub(super) legs: Vec<Leg>,
}

#[derive(Default)]
pub(super) struct Legs {
    open: FxHashMap<u32, Leg>,
    opened: Option<Timestamp>,
    /// The oldest first.
    pub(super) rounds: VecDeque<Round>,
}

impl Legs {
    /// Adds the ranges of one position frame.
    pub(super) fn add(&mut self, stated: &StatedPosition, ranges: &[Range]) {
        if self.open.len() < MAX_LEGS {
            let leg = self.open.entry(stated.address).or_insert_with(|| Leg {
                stated: *stated,
                positions: 0.0,
                ranges: Vec::new(),
            });
            leg.add(stated, ranges);
        }
    }

    /// Ends the round if it is due. True if there is a new round.
    pub(super) fn advance(&mut self, now: Timestamp, antennas: &[Antenna]) -> bool {
        if now.seconds_since(*self.opened.get_or_insert(now)).abs() < ROUND_S {
            return false;
        }
        self.opened = Some(now);
        let mut legs: Vec<Leg> = self.open.drain().map(|(_, leg)| leg).collect();
        legs.retain(|leg| leg.ranges.len() > 1);
        if legs.is_empty() {
            return false;
        }
        legs.sort_unstable_by_key(|leg| leg.stated.address);
        for leg in &mut legs {
            leg.ranges.shrink_to_fit();
            for range in &mut leg.ranges {
                let antenna = antennas[usize::from(range.station)].point;
                range.metres += (leg.stated.point - antenna).norm() as f32;
            }
        }
        self.rounds.push_back(Round { end: now, legs });
        self.thin(now);
        true
    }

    fn thin(&mut self, now: Timestamp) {
        let age_s = |round: &Round| now.seconds_since(round.end).abs();
        self.rounds.retain(|round| age_s(round) < MAX_AGE_S);
        if self.rounds.len() > MAX_ROUNDS {
            let rounds = &self.rounds;
            let loss = |index: usize| {
                (age_s(&rounds[index - 1]) - age_s(&rounds[index + 1]))
                    / age_s(&rounds[index]).sqrt()
            };
            let least = (1..MAX_ROUNDS).min_by(|&a, &b| loss(a).total_cmp(&loss(b)));
            self.rounds.remove(least.unwrap_or(0));
        }
    }

    /// Where the aircraft were that a station heard in the last round.
    pub(super) fn lately_heard(&self, station: usize) -> impl Iterator<Item = Vector3<f64>> {
        let legs = self.rounds.back().into_iter().flat_map(|round| &round.legs);
        let heard = legs.filter(move |leg| leg.ranges.iter().any(|range| range.is_from(station)));
        heard.map(|leg| leg.stated.point)
    }

    /// Forgets what a station has heard in this round, on an antenna or a clock that has changed.
    pub(super) fn restart_station(&mut self, station: usize) {
        for leg in self.open.values_mut() {
            leg.ranges.retain(|range| !range.is_from(station));
        }
    }

    pub(super) fn forget_station(&mut self, station: usize) {
        self.restart_station(station);
        for leg in self.rounds.iter_mut().flat_map(|round| &mut round.legs) {
            leg.ranges.retain(|range| !range.is_from(station));
        }
    }

    pub(super) fn forget_aircraft(&mut self, address: u32) {
        self.open.remove(&address);
        for round in &mut self.rounds {
            round.legs.retain(|leg| leg.stated.address != address);
        }
    }
}

impl MeanRange {
    fn is_from(&self, station: usize) -> bool {
        usize::from(self.station) == station
    }
}

impl Leg {
    fn add(&mut self, stated: &StatedPosition, ranges: &[Range]) {
        let excess_m = |range: &Range| range.metres - (stated.point - range.antenna).norm();
        let middle_m = median(ranges.iter().map(excess_m));
        let near = ranges.iter().filter_map(|range| {
            let excess_m = excess_m(range) - middle_m;
            let known = self.ranges.iter().position(|r| r.is_from(range.station));
            (excess_m.abs() < MAX_MISFIT_M).then_some((range, excess_m, known))
        });
        let near: Vec<_> = near.collect();

        // Each frame is heard by other stations, so its time of emission is fitted to the means.
        let (mut total, mut sum_m) = (0.0, 0.0);
        for &(range, excess_m, known) in &near {
            if let Some(index) = known {
                total += 1.0 / range.noise_variance;
                sum_m += (excess_m - f64::from(self.ranges[index].metres)) / range.noise_variance;
            }
        }
        if near.len() < 2 || (total == 0.0 && !self.ranges.is_empty()) {
            return;
        }
        let emission_m = if total > 0.0 { sum_m / total } else { 0.0 };
        for (range, excess_m, known) in near {
            let metres = (excess_m - emission_m) as f32;
            match known.map(|index| &mut self.ranges[index]) {
                Some(mean) => {
                    let most_m = (MAX_DEVIATIONS * range.variance().sqrt()) as f32;
                    mean.count = mean.count.saturating_add(1);
                    mean.metres +=
                        (metres - mean.metres).clamp(-most_m, most_m) / f32::from(mean.count);
                }
                None => self.ranges.push(MeanRange {
                    station: range.station as u16,
                    count: 1,
                    metres,
                }),
            }
        }
        self.positions += 1.0;
        let point = self.stated.point.lerp(&stated.point, 1.0 / self.positions);
        self.stated = StatedPosition { point, ..*stated };
    }
}
