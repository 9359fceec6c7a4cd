//! Recent ADS-B position frames, with the stations that heard each.
//!
//! A moving aircraft never repeats such a frame, so its copies are matched by their bits alone,
//! whatever the clocks say. That is how a clock is first found, and found again after a jump.

use std::collections::VecDeque;

use nalgebra::Vector3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::antenna::Antenna;
use super::clocks::{Clocks, Group};
use super::matcher::Arrival;
use super::station::RADIO_SPEED;
use crate::modes::Frame;
use crate::time::Timestamp;

/// The most frames kept: eight seconds of 2,000 aircraft.
const MAX_BEACONS: usize = 32_768;
/// The most copies of them, which is the tighter bound in a dense network.
const MAX_COPIES: usize = 400_000;
/// A station that is further out of step than this is not brought back.
const MAX_AGE_S: f64 = 90.0;
/// Each station keeps this many recent observations, and as many older ones.
const MAX_OBSERVATIONS: usize = 256;
/// The least time between them, so that they span seconds and a minute however busy the sky.
const OBSERVATION_INTERVALS_S: [f64; 2] = [0.015, 0.25];
/// A station's neighbours are those that heard one of this many of its latest positions.
const NEAR_BEACONS: usize = 48;
/// Stations whose times of one emission are this close agree.
const AGREEMENT_M: f64 = 400.0;

/// Where an aircraft said that it was.
#[derive(Clone, Copy, Debug)]
pub(super) struct StatedPosition {
    pub(super) address: u32,
    /// Earth-centred.
    pub(super) point: Vector3<f64>,
    /// From its earlier positions, on the same axes.
    pub(super) velocity: Option<Vector3<f64>>,
    pub(super) height_error_m: f64,
    /// If no aircraft has reported how far its height is from its barometric altitude: that
    /// altitude, and what was added to it.
    pub(super) unreported: Option<(f64, f64)>,
    /// How far two of its ranges may disagree, by the error that the aircraft itself allows.
    pub(super) tolerance_m: f64,
    /// The position is precise, and the aircraft is not in doubt.
    pub(super) fit_for_clocks: bool,
}

struct Beacon {
    frame: Frame,
    heard: Timestamp,
    stated: Option<StatedPosition>,
    /// A station heard it twice, so the aircraft hovers and its copies cannot be told apart.
    repeated: bool,
    /// The station, its lock then, and the arrival on its group's time.
    copies: Vec<(usize, u64, Timestamp)>,
}

/// A station's arrival beside what other stations make of the same transmission.
#[derive(Clone, Copy, Debug)]
pub(super) struct Observation {
    pub(super) address: u32,
    pub(super) aircraft: Vector3<f64>,
    pub(super) arrival: Arrival,
    /// The lock of the station's clock at the time.
    pub(super) lock: u64,
    /// The time of emission by the other stations: the two in the middle, or the middle one twice.
    pub(super) emitted: [Timestamp; 2],
    /// At least two other stations agree on that time.
    pub(super) confirmed: bool,
}

#[derive(Default)]
pub(super) struct Beacons {
    beacons: VecDeque<Beacon>,
    /// The number of the first beacon.
    forgotten: u64,
    copies: usize,
    numbers: FxHashMap<Frame, u64>,
    /// For each station, the recent and the older: the beacon's number, the arrival, and the lock.
    heard_by: Vec<[VecDeque<(u64, Arrival, u64)>; 2]>,
}

impl Beacons {
    /// Notes a copy. The second one makes the frame worth decoding, which `decode` does.
    pub(super) fn hear(
        &mut self,
        frame: Frame,
        (arrival, lock): (Arrival, u64),
        now: Timestamp,
        decode: impl FnOnce() -> Option<StatedPosition>,
    ) {
        self.forget(now);
        let next = self.forgotten + self.beacons.len() as u64;
        let number = *self.numbers.entry(frame).or_insert(next);
        if number == next {
            self.beacons.push_back(Beacon {
                frame,
                heard: now,
                stated: None,
                repeated: false,
                copies: Vec::new(),
            });
        }
        let beacon = &mut self.beacons[(number - self.forgotten) as usize];
        if let Some(copy) = beacon.copies.iter().find(|copy| copy.0 == arrival.station) {
            beacon.repeated |=
                arrival.time.seconds_since(copy.2).abs() > OBSERVATION_INTERVALS_S[0];
            return;
        }
        beacon.copies.push((arrival.station, lock, arrival.time));
        self.copies += 1;
        if beacon.copies.len() == 2 {
            beacon.stated = decode();
        }
        let mut entry = (number, arrival, lock);
        for (heard, interval_s) in self.heard_by[arrival.station]
            .iter_mut()
            .zip(OBSERVATION_INTERVALS_S)
        {
            let since_s = |last: &(_, Arrival, _)| entry.1.local.seconds_since(last.1.local).abs();
            if heard.back().is_some_and(|last| since_s(last) < interval_s) {
                return;
            }
            heard.push_back(entry);
            match (heard.len() > MAX_OBSERVATIONS).then(|| heard.pop_front()) {
                Some(Some(oldest)) => entry = oldest,
                _ => return,
            }
        }
    }

    fn forget(&mut self, now: Timestamp) {
        while let Some(oldest) = self.beacons.front()
            && (self.beacons.len() >= MAX_BEACONS
                || self.copies > MAX_COPIES
                || now.seconds_since(oldest.heard) > MAX_AGE_S)
        {
            self.copies -= oldest.copies.len();
            self.numbers.remove(&oldest.frame);
            self.beacons.pop_front();
            self.forgotten += 1;
        }
    }

    /// Forgets what a station heard on a clock that has since jumped. It may be the next new one.
    pub(super) fn forget_station(&mut self, station: usize) {
        super::put(&mut self.heard_by, station, Default::default());
    }

    fn numbered(&self, number: u64) -> Option<&Beacon> {
        self.beacons
            .get(number.checked_sub(self.forgotten)? as usize)
    }

    pub(super) fn stated(&self, frame: &Frame) -> Option<StatedPosition> {
        self.numbered(*self.numbers.get(frame)?)?.stated
    }

    /// When some station first heard a frame that has come only once.
    pub(super) fn first_heard(&self, frame: &Frame) -> Option<Timestamp> {
        let beacon = self.numbered(*self.numbers.get(frame)?)?;
        (!beacon.repeated).then_some(beacon.heard)
    }

    /// The groups of the stations that have lately heard the same good positions as `station`.
    pub(super) fn groups_near(&self, station: usize, clocks: &Clocks) -> FxHashSet<Group> {
        let beacons = self.heard_by[station][0].iter().rev();
        let beacons = beacons.filter_map(|&(number, ..)| self.numbered(number));
        let good = beacons.filter(|beacon| beacon.stated.is_some_and(|s| s.fit_for_clocks));
        let copies = good.take(NEAR_BEACONS).flat_map(|beacon| &beacon.copies);
        copies.map(|copy| clocks.group(copy.0)).collect()
    }

    /// What `station` heard in common with the other stations of `group`, latest first.
    pub(super) fn observations(
        &self,
        station: usize,
        group: Group,
        clocks: &Clocks,
        antennas: &[Antenna],
    ) -> impl Iterator<Item = Observation> {
        let mut times = Vec::new();
        let heard = self.heard_by[station]
            .iter()
            .flat_map(|heard| heard.iter().rev());
        heard.filter_map(move |&(number, arrival, lock)| {
            let beacon = self.numbered(number).filter(|beacon| !beacon.repeated)?;
            let stated = beacon.stated.filter(|stated| stated.fit_for_clocks)?;
            times.clear();
            for &(other, lock, time) in &beacon.copies {
                if other != station && clocks.lock(other) == lock && clocks.group(other) == group {
                    let distance_m = (stated.point - antennas[other].point).norm();
                    times.push(time.plus_seconds(-distance_m / RADIO_SPEED));
                }
            }
            times.sort_unstable();
            let upper = *times.get(times.len() / 2)?;
            let agree =
                |time: &&Timestamp| time.seconds_since(upper).abs() * RADIO_SPEED < AGREEMENT_M;
            Some(Observation {
                address: stated.address,
                aircraft: stated.point,
                arrival,
                lock,
                emitted: [times[(times.len() - 1) / 2], upper],
                confirmed: times.iter().filter(agree).count() >= 2,
            })
        })
    }
}
