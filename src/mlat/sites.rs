//! Keeps the antennas where the timing puts them: decides when to survey which, and moves them.

use super::antenna::{Antenna, Surveyed};
use super::clocks::Clocks;
use super::legs::{Legs, ROUND_S};
use super::pressure::HeightShare;
use super::station::ClockKind;
use super::survey::{MAX_SURVEYED, survey};
use crate::time::Timestamp;

/// A site is surveyed again after this share of the time for which it has stayed put,
const INTERVAL_SHARE: f64 = 0.3;
/// and after this long at most.
const MAX_INTERVAL_S: f64 = 60.0;
/// A longer move changes the residuals of a station and its neighbours noticeably.
const LARGE_MOVE_M: f64 = 50.0;
/// What a move does to a clock's offset is known to this share of the move.
const OFFSET_ERROR_SHARE: f64 = 0.2;

#[derive(Clone, Copy)]
struct Schedule {
    surveyed: Timestamp,
    moved: Timestamp,
}

#[derive(Default)]
pub(super) struct Surveyor {
    pub(super) legs: Legs,
    pub(super) height_share: Option<HeightShare>,
    /// None until the station has been in a round.
    schedules: Vec<Option<Schedule>>,
    /// When the last round ended.
    round: Timestamp,
}

impl Surveyor {
    /// Starts afresh on a station, which may be the next new one.
    pub(super) fn install(&mut self, station: usize) {
        super::put(&mut self.schedules, station, None);
        self.legs.forget_station(station);
    }

    /// Makes one survey at most, so that a large network takes turns.
    pub(super) fn advance(
        &mut self,
        now: Timestamp,
        antennas: &mut [Antenna],
        clocks: &mut Clocks,
    ) {
        if self.legs.advance(now, antennas) {
            self.round = now;
            let legs = self.legs.rounds.back().into_iter().flat_map(|r| &r.legs);
            for range in legs.flat_map(|leg| &leg.ranges) {
                self.schedules[usize::from(range.station)].get_or_insert(Schedule {
                    surveyed: now.plus_seconds(-ROUND_S),
                    moved: now,
                });
            }
        }
        let Some(stations) = self.due(antennas) else {
            return;
        };
        for &station in &stations {
            self.schedules[station]
                .iter_mut()
                .for_each(|schedule| schedule.surveyed = self.round);
        }
        let Some(findings) = survey(&stations, &self.legs, antennas) else {
            return;
        };
        // The surveys of a large network are of different weather, so they are averaged.
        let new = findings.height_share;
        let share = self.height_share.get_or_insert(new);
        share.value += (new.value - share.value) * share.variance / (share.variance + new.variance);
        share.variance = new.variance;
        let mut has_moved = false;
        for (station, surveyed) in findings.sites {
            has_moved |= self.place(station, surveyed, &mut antennas[station], clocks);
        }
        if has_moved {
            stations.iter().for_each(|&s| antennas[s].relearn_noise());
        }
    }

    /// The station that most needs a survey, with its nearest neighbours.
    fn due(&self, antennas: &[Antenna]) -> Option<Vec<usize>> {
        let need = |(station, schedule): (usize, &Option<Schedule>)| {
            let Schedule { surveyed, moved } = (*schedule)?;
            let since_s = self.round.seconds_since(surveyed).abs();
            let interval_s = INTERVAL_SHARE * self.round.seconds_since(moved).abs();
            // A wrong site shows first as noise.
            (since_s > interval_s.min(MAX_INTERVAL_S))
                .then_some((station, since_s * antennas[station].noise_variance))
        };
        let needs = self.schedules.iter().enumerate().filter_map(need);
        let (centre, _) = needs.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let mut stations = Vec::from_iter(0..antennas.len());
        stations.retain(|&station| self.schedules[station].is_some());
        let distance_m = |station: usize| (antennas[station].point - antennas[centre].point).norm();
        stations.sort_by_cached_key(|&station| (station != centre, distance_m(station) as u64));
        stations.truncate(MAX_SURVEYED);
        stations.sort_unstable();
        Some(stations)
    }

    /// Moves an antenna, and takes from its clock what that had absorbed. True if the move is large.
    fn place(
        &mut self,
        station: usize,
        surveyed: Surveyed,
        antenna: &mut Antenna,
        clocks: &mut Clocks,
    ) -> bool {
        let old = antenna.point;
        antenna.place(surveyed);
        let heard = self.legs.lately_heard(station);
        let longer = heard.map(|point| (point - antenna.point).norm() - (point - old).norm());
        let longer_m: Vec<f64> = longer.collect();
        let count = longer_m.len().max(1) as f64;
        let mean_m = longer_m.iter().sum::<f64>() / count;
        let size_m = (longer_m.iter().map(|m| m * m).sum::<f64>() / count).sqrt();
        let is_large = size_m > LARGE_MOVE_M;
        if clocks.kind(station) == ClockKind::Gps && is_large {
            clocks.reset(station);
        } else if !clocks.is_disciplined(station) {
            clocks.adjust(station, mean_m, OFFSET_ERROR_SHARE * size_m);
        }
        if is_large && let Some(schedule) = &mut self.schedules[station] {
            schedule.moved = self.round;
            self.legs.restart_station(station);
        }
        is_large
    }
}
