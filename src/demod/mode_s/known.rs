//! The aircraft that the demodulator knows: their addresses, carriers and field histories.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::format::df;
use super::history::FieldHistory;
use crate::demod::lanes::LANES;

/// Several times what one antenna can hear. The longest silent makes room.
const MAX_AIRCRAFT: usize = 4096;
/// An address is forgotten after this silence.
const SILENCE_S: f64 = 60.0;
const MAX_UNCONFIRMED: usize = 256;

/// Sightings closer than a short frame's length are of one transmission.
const SAME_TRANSMISSION_S: f64 = 60e-6;

/// A carrier is measured to about this, and the steadiest ones stay within it.
const LEAST_CARRIER_SPREAD_HZ: f32 = 1200.0;
const FIRST_CARRIER_SPREAD_HZ: f32 = 3000.0;
/// How fast the carrier's mean and spread follow new frames.
const CARRIER_GAIN: f32 = 0.2;
/// Most aircraft's carriers lie within a band this wide.
const CROWDED_BAND_HZ: f32 = 100e3;
/// The share of frames whose carrier is not where it was.
const STRAY_CARRIERS: f32 = 0.03;

/// What is known of a transponder's carrier.
#[derive(Clone, Copy, Debug)]
pub(super) struct CarrierModel {
    offset_hz: f32,
    spread_hz: f32,
    /// The share of its frames that had a carrier.
    coherence: f32,
}

impl CarrierModel {
    fn new(offset_hz: Option<f32>) -> Self {
        Self {
            offset_hz: offset_hz.unwrap_or(f32::INFINITY),
            spread_hz: FIRST_CARRIER_SPREAD_HZ,
            coherence: if offset_hz.is_some() { 0.8 } else { 0.2 },
        }
    }

    fn hear(&mut self, offset_hz: Option<f32>) {
        self.coherence +=
            CARRIER_GAIN * (f32::from(u8::from(offset_hz.is_some())) - self.coherence);
        let Some(offset_hz) = offset_hz else {
            return;
        };
        if self.offset_hz.is_infinite() {
            self.offset_hz = offset_hz;
        }
        // One stray measurement moves nothing far, but a run of them widens the spread quickly.
        let reach = 4.0 * self.spread_hz;
        let miss = (offset_hz - self.offset_hz).clamp(-reach, reach);
        self.offset_hz += CARRIER_GAIN * miss;
        let spread = self.spread_hz + CARRIER_GAIN * (1.4 * miss.abs() - self.spread_hz);
        self.spread_hz = spread.max(LEAST_CARRIER_SPREAD_HZ);
    }

    /// Whether a frame with this carrier, or with none, is worth trying on this aircraft.
    pub(super) fn resembles(&self, offset_hz: Option<f32>) -> bool {
        match offset_hz {
            Some(offset_hz) => (offset_hz - self.offset_hz).abs() < 3.5 * self.spread_hz,
            None => self.coherence < 0.6,
        }
    }

    /// The log-odds that the carrier adds for this sender, against any other.
    pub(super) fn log_odds(&self, offset_hz: Option<f32>) -> f32 {
        let Some(offset_hz) = offset_hz else {
            // About one frame in five is read without a carrier.
            return (5.0 * (1.0 - self.coherence)).max(0.3).ln();
        };
        let miss = ((offset_hz - self.offset_hz) / self.spread_hz)
            .abs()
            .min(8.0);
        let density = 0.4 * (-0.5 * miss * miss).exp() / self.spread_hz;
        (density * CROWDED_BAND_HZ + STRAY_CARRIERS).ln()
    }
}

pub(super) struct KnownAddress {
    pub(super) address: u32,
    /// When the frame that made it known began, in seconds of the stream.
    pub(super) since: f64,
    last_heard: f64,
    /// It has sent something other than DF18, so it may answer interrogations.
    pub(super) transponder: bool,
    pub(super) history: FieldHistory,
}

#[derive(Default)]
pub(super) struct KnownAddresses {
    aircraft: Vec<KnownAddress>,
    /// Beside `aircraft`, to be searched quickly. The addresses are padded to whole vectors.
    carriers: Vec<CarrierModel>,
    addresses: Vec<u32>,
    places: FxHashMap<u32, usize>,
    /// Unknown addresses from frames that prove little, and when they were seen.
    unconfirmed: VecDeque<(u32, f64)>,
}

impl KnownAddresses {
    pub(super) fn aircraft(&self) -> &[KnownAddress] {
        &self.aircraft
    }

    pub(super) fn carriers(&self) -> &[CarrierModel] {
        &self.carriers
    }

    pub(super) fn padded_addresses(&self) -> &[u32] {
        &self.addresses
    }

    pub(super) fn place(&self, address: u32) -> Option<usize> {
        self.places.get(&address).copied()
    }

    /// Adds an aircraft that is not on the known addresses.
    pub(super) fn introduce(
        &mut self,
        address: u32,
        word: u128,
        offset_hz: Option<f32>,
        seconds: f64,
    ) {
        if self.aircraft.len() == MAX_AIRCRAFT {
            let silence = |place: &usize| -(self.aircraft[*place].last_heard * 1e6) as i64;
            self.remove((0..MAX_AIRCRAFT).max_by_key(silence).unwrap_or(0));
        }
        let place = self.aircraft.len();
        let mut history = FieldHistory::new();
        history.remember(word, seconds);
        self.aircraft.push(KnownAddress {
            address,
            since: seconds,
            last_heard: seconds,
            transponder: df(word) != 18,
            history,
        });
        self.carriers.push(CarrierModel::new(offset_hz));
        self.addresses
            .resize((place + 1).next_multiple_of(LANES), 0);
        self.addresses[place] = address;
        self.places.insert(address, place);
    }

    /// Notes a doubtful sighting of an unknown address, and tells whether there was an earlier one.
    pub(super) fn sight_unconfirmed(&mut self, address: u32, seconds: f64) -> bool {
        let ages = || {
            let same = self
                .unconfirmed
                .iter()
                .filter(|sighting| sighting.0 == address);
            same.map(|sighting| seconds - sighting.1)
        };
        let confirmed = ages().any(|age| (SAME_TRANSMISSION_S..SILENCE_S).contains(&age));
        if !ages().any(|age| age.abs() < SAME_TRANSMISSION_S) {
            if self.unconfirmed.len() == MAX_UNCONFIRMED {
                self.unconfirmed.pop_front();
            }
            self.unconfirmed.push_back((address, seconds));
        }
        confirmed
    }

    /// Learns from an accepted frame.
    pub(super) fn hear(&mut self, address: u32, word: u128, offset_hz: Option<f32>, seconds: f64) {
        if let Some(place) = self.place(address) {
            let aircraft = &mut self.aircraft[place];
            aircraft.last_heard = seconds;
            aircraft.transponder |= df(word) != 18;
            aircraft.history.remember(word, seconds);
            self.carriers[place].hear(offset_hz);
        }
    }

    pub(super) fn expire(&mut self, seconds: f64) {
        for place in (0..self.aircraft.len()).rev() {
            if seconds - self.aircraft[place].last_heard > SILENCE_S {
                self.remove(place);
            }
        }
    }

    fn remove(&mut self, place: usize) {
        self.places
            .remove(&self.aircraft.swap_remove(place).address);
        self.carriers.swap_remove(place);
        if let Some(moved) = self.aircraft.get(place) {
            self.places.insert(moved.address, place);
            self.addresses[place] = moved.address;
        }
        self.addresses
            .truncate(self.aircraft.len().next_multiple_of(LANES));
    }
}
