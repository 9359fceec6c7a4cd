//! Simulated traffic around a receiver.
//!
//! [`fleet`] says who flies, [`route`] where, and [`flight`] how. An [`aircraft`] keeps the schedule
//! of what it sends, which [`transponder`] makes for Mode S and [`other_links`] for the rest.

mod aircraft;
mod fleet;
mod flight;
mod other_links;
mod route;
mod transponder;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::{RngExt, SeedableRng};

use super::{Burst, Emission, Random};
use crate::geo::Position;
use crate::modes::{Callsign, Squawk};
use crate::uat;
use aircraft::Aircraft;
pub(crate) use fleet::Links;
use fleet::{ADDRESSES_PER_STATE, Identity, Part};
use flight::{Flight, Motion};
use route::Airspace;

/// Odd, so that stepping by it visits every address of a block before it repeats.
const AIRFRAME_STRIDE: u32 = 0x4F1B;
/// The UAT ground station stands beside the receiver, and sends in this slot of every second.
const UPLINK_SLOT: u8 = 7;
const UPLINK_SLOT_S: f64 = 5.5e-3;
const UPLINK_EBN0_DB: f64 = 18.0;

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
    links: Links,
    /// When the ground station sends next, if there is one.
    uplink_s: Option<f64>,
    airspace: Airspace,
    slots: Vec<Aircraft>,
    /// When each slot sends next, in nanoseconds.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    airframe: u32,
    random: Random,
}

impl Traffic {
    pub(crate) fn new(config: TrafficConfig, links: Links) -> Self {
        let mut random = Random::seed_from_u64(config.seed);
        let mut traffic = Self {
            receiver: config.centre,
            links,
            uplink_s: (links == Links::Uat).then_some(f64::from(UPLINK_SLOT) * UPLINK_SLOT_S),
            airspace: Airspace::around(config.centre),
            slots: Vec::new(),
            queue: BinaryHeap::new(),
            airframe: random.random_range(..ADDRESSES_PER_STATE),
            random,
        };
        for slot in 0..config.aircraft {
            let part = Part::of_slot(slot, links);
            let done = part.done.unwrap_or(traffic.random.random_range(0.0..0.95));
            let aircraft = traffic.launch(part, done, 0.0);
            traffic.slots.push(aircraft);
            traffic.enqueue(slot);
        }
        traffic
    }

    /// The bursts without their truth, as a channel takes them.
    pub(crate) fn bursts(self) -> impl Iterator<Item = Burst<Emission>> + Send + 'static {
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
    /// The ground station is no [`Sender`].
    type Item = (Burst<Emission>, Option<Sender>);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let &Reverse((due_ns, slot)) = self.queue.peek()?;
            let time_s = due_ns as f64 / 1e9;
            if let Some(start_s) = self.uplink_s.filter(|&start_s| start_s < time_s) {
                self.uplink_s = Some(start_s + 1.0);
                let payload = Emission::Uat(uat::encode::uplink(self.receiver, UPLINK_SLOT));
                return Some((Burst::new(payload, start_s, UPLINK_EBN0_DB), None));
            }
            self.queue.pop();
            let aircraft = &mut self.slots[slot];
            let sent = aircraft.send(time_s, self.receiver, &mut self.random);
            if aircraft.has_left() {
                self.slots[slot] = self.launch(Part::of_slot(slot, self.links), 0.0, time_s);
            }
            self.enqueue(slot);
            if let Some((burst, sender)) = sent {
                return Some((burst, Some(sender)));
            }
        }
    }
}

#[cfg(test)]
mod tests;
