//! Recent ADS-B position frames, with the stations that heard each.
//!
//! A moving aircraft never repeats such a frame, so its copies are matched by their bits alone,
//! whatever the clocks say. That is how a clock is first found, and found again after a jump.

use std::collections::VecDeque;

use nalgebra::Vector3;
use rustc_hash::FxHashMap;

use super::clocks::{Clocks, Group};
use super::matcher::Arrival;
use super::station::{Antenna, RADIO_SPEED};
use crate::modes::Frame;
use crate::time::Timestamp;

/// The most frames kept: a quarter of a minute of 500 aircraft.
const MAX_BEACONS: usize = 16_384;
/// A station that is further out of step than this is not brought back.
const MAX_AGE_S: f64 = 90.0;
/// Each station keeps this many recent sightings, and as many older ones.
const MAX_SIGHTINGS: usize = 256;
/// The least time between them, so that they span seconds and a minute however busy the sky.
const SIGHTING_INTERVALS_S: [f64; 2] = [0.015, 0.25];
/// Stations whose times of one emission are this close agree.
const AGREEMENT_M: f64 = 250.0;

/// Where an aircraft said that it was.
#[derive(Clone, Copy, Debug)]
pub(super) struct Claim {
    pub(super) address: u32,
    /// Earth-centred.
    pub(super) point: Vector3<f64>,
    /// How far off the aircraft itself allows the position to be.
    pub(super) tolerance_m: f64,
    /// The position is precise, and the aircraft is not in doubt.
    pub(super) fit_for_clocks: bool,
}

struct Beacon {
    frame: Frame,
    heard: Timestamp,
    claim: Option<Claim>,
    /// A station heard it twice, so the aircraft hovers and its copies cannot be told apart.
    repeated: bool,
    /// The station, its lock then, and the arrival on its group's time.
    copies: Vec<(usize, u64, Timestamp)>,
}

/// A station's arrival beside what other stations make of the same transmission.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sighting {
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

pub(super) struct Beacons {
    beacons: VecDeque<Beacon>,
    /// The number of the first beacon.
    forgotten: u64,
    numbers: FxHashMap<Frame, u64>,
    /// For each station, the recent and the older: the beacon's number, the arrival, and the lock.
    heard_by: Vec<[VecDeque<(u64, Arrival, u64)>; 2]>,
}

impl Beacons {
    pub(super) fn new(stations: usize) -> Self {
        Self {
            beacons: VecDeque::new(),
            forgotten: 0,
            numbers: FxHashMap::default(),
            heard_by: vec![Default::default(); stations],
        }
    }

    /// Notes a copy. The second one makes the frame worth decoding, which `decode` does.
    pub(super) fn hear(
        &mut self,
        frame: Frame,
        (arrival, lock): (Arrival, u64),
        now: Timestamp,
        decode: impl FnOnce() -> Option<Claim>,
    ) {
        self.forget(now);
        let next = self.forgotten + self.beacons.len() as u64;
        let number = *self.numbers.entry(frame).or_insert(next);
        if number == next {
            self.beacons.push_back(Beacon {
                frame,
                heard: now,
                claim: None,
                repeated: false,
                copies: Vec::new(),
            });
        }
        let beacon = &mut self.beacons[(number - self.forgotten) as usize];
        if let Some(copy) = beacon.copies.iter().find(|copy| copy.0 == arrival.station) {
            beacon.repeated |= arrival.time.seconds_since(copy.2).abs() > SIGHTING_INTERVALS_S[0];
            return;
        }
        beacon.copies.push((arrival.station, lock, arrival.time));
        if beacon.copies.len() == 2 {
            beacon.claim = decode();
        }
        let mut entry = (number, arrival, lock);
        for (heard, interval_s) in self.heard_by[arrival.station]
            .iter_mut()
            .zip(SIGHTING_INTERVALS_S)
        {
            let since_s = |last: &(_, Arrival, _)| entry.1.local.seconds_since(last.1.local).abs();
            if heard.back().is_some_and(|last| since_s(last) < interval_s) {
                return;
            }
            heard.push_back(entry);
            match (heard.len() > MAX_SIGHTINGS).then(|| heard.pop_front()) {
                Some(Some(oldest)) => entry = oldest,
                _ => return,
            }
        }
    }

    fn forget(&mut self, now: Timestamp) {
        while let Some(oldest) = self.beacons.front()
            && (self.beacons.len() >= MAX_BEACONS || now.seconds_since(oldest.heard) > MAX_AGE_S)
        {
            self.numbers.remove(&oldest.frame);
            self.beacons.pop_front();
            self.forgotten += 1;
        }
    }

    /// Forgets what a station heard on a clock that has since jumped.
    pub(super) fn forget_station(&mut self, station: usize) {
        self.heard_by[station] = Default::default();
    }

    fn numbered(&self, number: u64) -> Option<&Beacon> {
        self.beacons
            .get(number.checked_sub(self.forgotten)? as usize)
    }

    pub(super) fn claim(&self, frame: &Frame) -> Option<Claim> {
        self.numbered(*self.numbers.get(frame)?)?.claim
    }

    /// When some station first heard a frame that has come only once.
    pub(super) fn first_heard(&self, frame: &Frame) -> Option<Timestamp> {
        let beacon = self.numbered(*self.numbers.get(frame)?)?;
        (!beacon.repeated).then_some(beacon.heard)
    }

    /// What `station` heard in common with the other stations of `group`, latest first.
    pub(super) fn sightings(
        &self,
        station: usize,
        group: Group,
        clocks: &Clocks,
        antennas: &[Antenna],
    ) -> impl Iterator<Item = Sighting> {
        let mut times = Vec::new();
        let heard = self.heard_by[station]
            .iter()
            .flat_map(|heard| heard.iter().rev());
        heard.filter_map(move |&(number, arrival, lock)| {
            let beacon = self.numbered(number).filter(|beacon| !beacon.repeated)?;
            let claim = beacon.claim.filter(|claim| claim.fit_for_clocks)?;
            times.clear();
            for &(other, lock, time) in &beacon.copies {
                if other != station && clocks.lock(other) == lock && clocks.group(other) == group {
                    let distance_m = (claim.point - antennas[other].point).norm();
                    times.push(time.plus_seconds(-distance_m / RADIO_SPEED));
                }
            }
            times.sort_unstable();
            let upper = *times.get(times.len() / 2)?;
            let agree =
                |time: &&Timestamp| time.seconds_since(upper).abs() * RADIO_SPEED < AGREEMENT_M;
            Some(Sighting {
                address: claim.address,
                aircraft: claim.point,
                arrival,
                lock,
                emitted: [times[(times.len() - 1) / 2], upper],
                confirmed: times.iter().filter(agree).count() >= 2,
            })
        })
    }
}
