//! Finds the copies of each transmission among frames that come in order of time.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::StationSet;
use super::antenna::Antenna;
use super::clocks::Group;
use super::merge::MAX_SPREAD_S;
use super::station::RADIO_SPEED;
use crate::modes::Frame;
use crate::time::Timestamp;

/// Room for the errors of clocks and of stated positions.
const SLACK_S: f64 = 20e-6;
/// No station hears an aircraft 600 km away.
const MAX_FLIGHT_S: f64 = 2e-3;
/// A transponder cannot repeat a frame before it has finished it.
const SHORTEST_FRAME_S: f64 = 64e-6;
/// The most transmissions that wait for copies. More are closed early.
const MAX_OPEN: usize = 8192;
/// The most earlier transmissions of the same bits that a copy is tried against.
const MAX_TRIED: usize = 16;

/// A station's copy of a transmission.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arrival {
    pub(super) station: usize,
    pub(super) local: Timestamp,
    /// On the time of the station's group.
    pub(super) time: Timestamp,
}

/// One transmission, as the stations of one group of clocks heard it.
pub(super) struct Transmission {
    pub(super) frame: Frame,
    pub(super) group: Group,
    /// Never empty.
    pub(super) arrivals: Vec<Arrival>,
    /// The same bits were sent again so soon that copies of the two may be mixed up.
    pub(super) contested: bool,
    stations: StationSet,
    opened: Timestamp,
    /// The number of the transmission of the same bits before this one.
    previous: Option<u64>,
}

#[derive(Default)]
pub(super) struct Matcher {
    open: VecDeque<Transmission>,
    /// The number of the first open transmission.
    closed: u64,
    latest: FxHashMap<(Frame, Group), u64>,
}

impl Matcher {
    pub(super) fn add(
        &mut self,
        (frame, group): (Frame, Group),
        arrival: Arrival,
        antennas: &[Antenna],
        now: Timestamp,
    ) {
        let previous = self.latest.get(&(frame, group)).copied();
        let (mut number, mut home, mut contested) = (previous, None, false);
        for _ in 0..MAX_TRIED {
            let Some(index) = number.and_then(|number| number.checked_sub(self.closed)) else {
                break;
            };
            let candidate = &mut self.open[index as usize];
            let first = candidate.arrivals[0];
            let apart_s = arrival.time.seconds_since(first.time).abs();
            if candidate.stations.contains(arrival.station) {
                if candidate
                    .arrivals
                    .iter()
                    .any(|other| repeats(other, &arrival))
                {
                    return;
                }
            } else {
                let baseline = antennas[first.station].point - antennas[arrival.station].point;
                if apart_s < (baseline.norm() / RADIO_SPEED).min(MAX_FLIGHT_S) + SLACK_S {
                    home = Some(index as usize);
                }
            }
            if apart_s < MAX_FLIGHT_S && home != Some(index as usize) {
                (candidate.contested, contested) = (true, true);
            }
            number = candidate.previous;
        }
        let index = home.unwrap_or_else(|| {
            let number = self.closed + self.open.len() as u64;
            self.latest.insert((frame, group), number);
            self.open.push_back(Transmission {
                frame,
                group,
                arrivals: Vec::with_capacity(antennas.len().min(16)),
                contested,
                stations: StationSet::default(),
                opened: now,
                previous,
            });
            self.open.len() - 1
        });
        self.open[index].arrivals.push(arrival);
        self.open[index].stations.insert(arrival.station);
    }

    /// The oldest transmission, if no more copies of it can come.
    pub(super) fn pop_complete(&mut self, now: Timestamp) -> Option<Transmission> {
        let age_s = now.seconds_since(self.open.front()?.opened).abs();
        (age_s > MAX_SPREAD_S || self.open.len() > MAX_OPEN).then(|| self.pop())?
    }

    /// The oldest transmission.
    pub(super) fn pop(&mut self) -> Option<Transmission> {
        let transmission = self.open.pop_front()?;
        let key = (transmission.frame, transmission.group);
        if self.latest.get(&key) == Some(&self.closed) {
            self.latest.remove(&key);
        }
        self.closed += 1;
        Some(transmission)
    }
}

/// Whether a station has listed one frame twice.
fn repeats(a: &Arrival, b: &Arrival) -> bool {
    a.station == b.station && a.time.seconds_since(b.time).abs() < SHORTEST_FRAME_S
}
