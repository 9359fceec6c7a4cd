//! The aircraft that the demodulator knows: their addresses, carriers and field histories.

use fearless_simd::prelude::*;
use rustc_hash::FxHashMap;

use super::format::df;
use super::history::FieldHistory;
use super::verdict::Sighting;
use crate::demod::lanes::{LANES, load};

/// Several times what one antenna can hear. The longest silent makes room.
const MAX_AIRCRAFT: usize = 4096;
/// An address is forgotten after this silence.
pub(super) const SILENCE_S: f64 = 60.0;
/// Of the aircraft that have sent only one frame, the search tries this many of the latest.
const MAX_SHORTLISTED_NEWCOMERS: usize = 32;

/// A carrier is measured to about this, and the steadiest ones stay within it.
const LEAST_CARRIER_SPREAD_HZ: f32 = 1200.0;
const FIRST_CARRIER_SPREAD_HZ: f32 = 3000.0;
/// How fast the carrier's mean and spread follow new frames.
const CARRIER_GAIN: f32 = 0.2;
/// Most aircraft's carriers lie within a band this wide.
const CROWDED_BAND_HZ: f32 = 100e3;
/// The share of frames whose carrier is not where it was.
const STRAY_CARRIERS: f32 = 0.03;
/// A reply is tried on the aircraft whose carriers are within this many spreads of its own.
const CARRIER_REACH: f32 = 3.5;
/// A reply with no carrier is tried on those that have had none in this share of their frames.
const LEAST_INCOHERENCE: f32 = 0.4;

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
    address: u32,
    /// Frames that begin after this, in seconds of the stream, count as its own.
    pub(super) since: f64,
    last_heard: f64,
    /// It has sent a frame after the one that made it known.
    heard_again: bool,
    /// It has sent something other than DF18, so it may answer interrogations.
    pub(super) transponder: bool,
    pub(super) carrier: CarrierModel,
    pub(super) history: FieldHistory,
}

/// The addresses that the search tries, laid out for vectors. Keeping those out that were heard
/// once and never again bounds the search by the aircraft that are really there.
#[derive(Default)]
pub(super) struct Shortlist {
    length: usize,
    /// Each of these is padded to whole vectors.
    addresses: Vec<u32>,
    offsets_hz: Vec<f32>,
    reaches_hz: Vec<f32>,
    incoherence: Vec<f32>,
}

impl Shortlist {
    pub(super) fn addresses(&self) -> &[u32] {
        &self.addresses[..self.length]
    }

    /// The addresses, 16 at a time. Zeros fill the last row.
    pub(super) fn rows(&self) -> &[[u32; LANES]] {
        self.addresses.as_chunks().0
    }

    /// A bit for each aircraft in `row` that may have sent a frame with this carrier, or with none.
    #[inline(always)]
    pub(super) fn resembling<S: Simd>(&self, simd: S, row: usize, offset_hz: Option<f32>) -> u64 {
        let at = row * LANES;
        match offset_hz {
            Some(offset_hz) => (load(simd, &self.offsets_hz, at) - offset_hz)
                .abs()
                .simd_lt(load(simd, &self.reaches_hz, at)),
            None => load(simd, &self.incoherence, at).simd_gt(LEAST_INCOHERENCE),
        }
        .to_bitmask()
    }
}

#[derive(Default)]
pub(super) struct KnownAddresses {
    aircraft: Vec<KnownAddress>,
    places: FxHashMap<u32, usize>,
    shortlist: Shortlist,
}

impl KnownAddresses {
    pub(super) fn aircraft(&self) -> &[KnownAddress] {
        &self.aircraft
    }

    pub(super) fn shortlist(&self) -> &Shortlist {
        &self.shortlist
    }

    pub(super) fn place(&self, address: u32) -> Option<usize> {
        self.places.get(&address).copied()
    }

    /// Adds the sender of `first`, which is not yet known.
    pub(super) fn introduce(&mut self, first: &Sighting, since: f64) {
        if self.aircraft.len() == MAX_AIRCRAFT {
            let silence = |place: &usize| -(self.aircraft[*place].last_heard * 1e6) as i64;
            self.remove((0..MAX_AIRCRAFT).max_by_key(silence).unwrap_or(0));
        }
        let (address, word) = (first.codeword.address, first.codeword.word);
        let mut history = FieldHistory::new();
        history.remember(word, first.seconds);
        self.places.insert(address, self.aircraft.len());
        self.aircraft.push(KnownAddress {
            address,
            since,
            last_heard: since,
            heard_again: false,
            transponder: df(word) != 18,
            carrier: CarrierModel::new(first.offset_hz),
            history,
        });
    }

    /// Learns from an accepted frame.
    pub(super) fn hear(&mut self, frame: &Sighting) {
        if let Some(place) = self.place(frame.codeword.address) {
            let aircraft = &mut self.aircraft[place];
            aircraft.last_heard = frame.seconds;
            aircraft.heard_again |= frame.seconds > aircraft.since + 1e-6;
            aircraft.transponder |= df(frame.codeword.word) != 18;
            aircraft
                .history
                .remember(frame.codeword.word, frame.seconds);
            aircraft.carrier.hear(frame.offset_hz);
        }
    }

    /// Forgets the aircraft that are silent at `seconds`, and draws up the shortlist.
    pub(super) fn update(&mut self, seconds: f64) {
        for place in (0..self.aircraft.len()).rev() {
            if seconds - self.aircraft[place].last_heard > SILENCE_S {
                self.remove(place);
            }
        }
        let (mut listed, mut newcomers): (Vec<_>, Vec<_>) = self
            .aircraft
            .iter()
            .partition(|aircraft| aircraft.heard_again);
        if newcomers.len() > MAX_SHORTLISTED_NEWCOMERS {
            newcomers.select_nth_unstable_by(MAX_SHORTLISTED_NEWCOMERS, |first, second| {
                second.since.total_cmp(&first.since)
            });
            newcomers.truncate(MAX_SHORTLISTED_NEWCOMERS);
        }
        listed.append(&mut newcomers);
        fn column<T: Clone + Default>(
            listed: &[&KnownAddress],
            value: impl Fn(&KnownAddress) -> T,
        ) -> Vec<T> {
            let mut values: Vec<T> = listed.iter().map(|aircraft| value(aircraft)).collect();
            values.resize(listed.len().next_multiple_of(LANES), T::default());
            values
        }
        self.shortlist = Shortlist {
            length: listed.len(),
            addresses: column(&listed, |aircraft| aircraft.address),
            offsets_hz: column(&listed, |aircraft| aircraft.carrier.offset_hz),
            reaches_hz: column(&listed, |aircraft| {
                CARRIER_REACH * aircraft.carrier.spread_hz
            }),
            incoherence: column(&listed, |aircraft| 1.0 - aircraft.carrier.coherence),
        };
    }

    fn remove(&mut self, place: usize) {
        self.places
            .remove(&self.aircraft.swap_remove(place).address);
        if let Some(moved) = self.aircraft.get(place) {
            self.places.insert(moved.address, place);
        }
    }
}
