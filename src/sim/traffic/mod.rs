//! Simulated traffic around a receiver.

mod aircraft;
mod fleet;
mod flight;
mod route;
mod transponder;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::{RngExt, SeedableRng};

use super::{Burst, Random};
use crate::geo::Position;
use crate::modes::{Callsign, Squawk};
use aircraft::Aircraft;
use fleet::{ADDRESSES_PER_STATE, Identity, Part};
use flight::{Flight, Motion};
use route::Airspace;

/// Odd, so that stepping by it visits every address of a block before it repeats.
const AIRFRAME_STRIDE: u32 = 0x4F1B;

/// What a [`Traffic`] looks like.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TrafficConfig {
    /// Where the receiver stands.
    pub(crate) centre: Position,
    /// How many aircraft are in range at any time.
    pub(crate) aircraft: usize,
    pub(crate) seed: u64,
}

impl Default for TrafficConfig {
    /// The sky of `--demo`, near Bordeaux.
    fn default() -> Self {
        Self {
            centre: Position {
                lat: 44.8069,
                lon: -0.6066,
            },
            aircraft: 40,
            seed: 1,
        }
    }
}

/// The truth about an aircraft at the moment that it sends a frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sender {
    /// What it meant to send.
    pub(crate) kind: &'static str,
    pub(crate) callsign: Callsign,
    pub(crate) squawk: Squawk,
    pub(crate) motion: Motion,
}

/// An endless series of transmissions, in time order. An aircraft that leaves is replaced.
pub(crate) struct Traffic {
    receiver: Position,
    airspace: Airspace,
    slots: Vec<Aircraft>,
    /// When each slot sends next, in nanoseconds.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    airframe: u32,
    random: Random,
}

impl Traffic {
    pub(crate) fn new(config: TrafficConfig) -> Self {
        let mut random = Random::seed_from_u64(config.seed);
        let mut traffic = Self {
            receiver: config.centre,
            airspace: Airspace::around(config.centre),
            slots: Vec::new(),
            queue: BinaryHeap::new(),
            airframe: random.random_range(..ADDRESSES_PER_STATE),
            random,
        };
        for slot in 0..config.aircraft {
            let part = Part::of_slot(slot);
            let done = part.done.unwrap_or(traffic.random.random_range(0.0..0.95));
            let aircraft = traffic.launch(part, done, 0.0);
            traffic.slots.push(aircraft);
            traffic.enqueue(slot);
        }
        traffic
    }

    /// The bursts without their truth, as a channel takes them.
    pub(crate) fn bursts(self) -> impl Iterator<Item = Burst> + Send + 'static {
        self.map(|(burst, _)| burst)
    }

    fn launch(&mut self, part: Part, done: f64, time_s: f64) -> Aircraft {
        self.airframe = (self.airframe + AIRFRAME_STRIDE) % ADDRESSES_PER_STATE;
        let identity = Identity::new(part, self.airframe, &mut self.random);
        let route = self.airspace.route(part.role, &mut self.random);
        let flight = Flight::new(&route, done, time_s);
        Aircraft::new(part, identity, flight, time_s, &mut self.random)
    }

    fn enqueue(&mut self, slot: usize) {
        let due_ns = (self.slots[slot].due_s() * 1e9) as u64;
        self.queue.push(Reverse((due_ns, slot)));
    }
}

impl Iterator for Traffic {
    type Item = (Burst, Sender);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let Reverse((due_ns, slot)) = self.queue.pop()?;
            let time_s = due_ns as f64 / 1e9;
            let aircraft = &mut self.slots[slot];
            let sent = aircraft.send(time_s, self.receiver, &mut self.random);
            if aircraft.has_left() {
                self.slots[slot] = self.launch(Part::of_slot(slot), 0.0, time_s);
            }
            self.enqueue(slot);
            if sent.is_some() {
                return sent;
            }
        }
    }
}

#[cfg(test)]
mod tests;
