//! The charts of the page's receiver tab: spectrum, rates, signal against range, and coverage.

use std::collections::VecDeque;

use num_complex::Complex32;
use serde_json::{Value, json};

use crate::demod::Spur;
use crate::output::{Health, Snapshot};
use crate::sim::{Welch, Window};
use crate::text::rounded;
use crate::track::{Aircraft, Value as _};

const SPECTRUM_BINS: usize = 256;
/// A few frames' worth of each batch of samples, which keeps the cost far below the demodulator's.
const SPECTRUM_SAMPLES: usize = 16 * 1024;
/// A spectrum rests on this many segments, which leaves a ripple of about 0.15 dB.
const SPECTRUM_SEGMENTS: u64 = 1000;
const HISTORY_S: usize = 900;
/// Enough dots to show the shape of the cloud.
const MAX_SIGNALS: usize = 3000;
const SECTORS: usize = 72;
/// The horizon is nearer for low aircraft, so coverage is kept for those under each altitude.
const LAYERS_FT: [Option<i32>; 3] = [Some(10_000), Some(25_000), None];

/// A position, as the receiver saw it.
#[derive(Clone, Copy, Debug)]
struct RangeSample {
    distance_km: f64,
    bearing_deg: f64,
    altitude_ft: Option<i32>,
}

#[derive(Clone, Debug)]
pub(super) struct Charts {
    /// Offsets from the centre in Hz, with their power per Hz.
    spectrum: Vec<(f64, f64)>,
    /// Frames and positions in each second.
    rates: VecDeque<[u64; 2]>,
    signals: VecDeque<(RangeSample, f32)>,
    coverage_km: [[f64; SECTORS]; LAYERS_FT.len()],
}

pub(super) struct ChartRecorder {
    pub(super) charts: Charts,
    welch: Welch,
    has_whole_spectrum: bool,
    /// The second that is being counted, and the totals at its start.
    counting: Option<(i64, [u64; 2])>,
}

impl ChartRecorder {
    pub(super) fn new() -> Self {
        Self {
            charts: Charts {
                spectrum: Vec::new(),
                rates: VecDeque::new(),
                signals: VecDeque::new(),
                coverage_km: [[0.0; SECTORS]; LAYERS_FT.len()],
            },
            welch: Welch::new(SPECTRUM_BINS, Window::Hann),
            has_whole_spectrum: false,
            counting: None,
        }
    }

    pub(super) fn add_samples(&mut self, samples: &[Complex32]) {
        self.welch.gap();
        self.welch
            .push(&samples[..samples.len().min(SPECTRUM_SAMPLES)]);
    }

    /// Takes in an aircraft's new position, and makes a dot of it if given a signal level.
    pub(super) fn add_position(&mut self, aircraft: &Aircraft, rssi_dbfs: Option<f32>) {
        let Some(place) = aircraft.place.value() else {
            return;
        };
        if let Some((distance_m, bearing_deg)) = place.distance_m.zip(place.bearing_deg) {
            let sample = RangeSample {
                distance_km: distance_m / 1e3,
                bearing_deg,
                altitude_ft: aircraft.altitude_ft.value().filter(|_| !place.surface),
            };
            self.add_coverage(sample);
            if let Some(rssi_dbfs) = rssi_dbfs {
                push_within(&mut self.charts.signals, (sample, rssi_dbfs), MAX_SIGNALS);
            }
        }
    }

    fn add_coverage(&mut self, sample: RangeSample) {
        let sector = (sample.bearing_deg / 360.0 * SECTORS as f64) as usize % SECTORS;
        for (ranges, ceiling) in self.charts.coverage_km.iter_mut().zip(LAYERS_FT) {
            if ceiling.is_none_or(|top| sample.altitude_ft.is_some_and(|feet| feet < top)) {
                ranges[sector] = ranges[sector].max(sample.distance_km);
            }
        }
    }

    pub(super) fn tick(&mut self, Snapshot { now, health, .. }: Snapshot<'_>) {
        self.count(
            now.unix_seconds().floor() as i64,
            [health.frames(), health.positions],
        );
        let whole = self.welch.segments() >= SPECTRUM_SEGMENTS;
        if let Some(sampling) = health.sampling()
            && (whole || !self.has_whole_spectrum)
        {
            self.charts.spectrum = self.welch.density(sampling.sample_rate_hz);
        }
        if whole {
            self.has_whole_spectrum = true;
            self.welch.reset();
        }
    }

    fn count(&mut self, second: i64, totals: [u64; 2]) {
        let (open, before) = *self.counting.get_or_insert((second, totals));
        if second != open {
            let counts = [totals[0] - before[0], totals[1] - before[1]];
            let silent_s = (second - open - 1).clamp(0, HISTORY_S as i64) as usize;
            for rate in std::iter::once(counts).chain(std::iter::repeat_n([0, 0], silent_s)) {
                push_within(&mut self.charts.rates, rate, HISTORY_S);
            }
            self.counting = Some((second, totals));
        }
    }
}

fn push_within<T>(queue: &mut VecDeque<T>, item: T, limit: usize) {
    if queue.len() == limit {
        queue.pop_front();
    }
    queue.push_back(item);
}

impl Charts {
    /// The `ReceiverCharts` of page/station.js.
    pub(super) fn to_json(&self, health: &Health, elapsed_s: f64, clipped_share: f64) -> Value {
        /// Stands for a bin with no power at all, which JSON could not hold in decibels.
        const LEAST_DENSITY: f64 = 1e-20;
        let radio = health.sampling();
        let centre_hz = radio.map_or(0.0, |radio| radio.centre_frequency_hz);
        let bin = |&(offset_hz, density): &(f64, f64)| {
            let level = 10.0 * density.max(LEAST_DENSITY).log10();
            [rounded((centre_hz + offset_hz) / 1e6, 4), rounded(level, 2)]
        };
        let spurs = radio.iter().flat_map(|radio| &radio.demod.spurs);
        let spur = |spur: &Spur| [spur.offset_hz / 1e3, spur.over_noise_db.into()].map(f64::round);
        let dot = |&(seen, rssi): &(RangeSample, f32)| {
            (
                rounded(seen.distance_km, 1),
                rounded(rssi.into(), 1),
                seen.altitude_ft,
            )
        };
        let layer = |(ranges, below_ft): (&[f64; SECTORS], _)| {
            let ranges = ranges.map(|km| rounded(km, 1));
            json!({ "below_ft": below_ft, "km": ranges.as_slice() })
        };
        json!({
            "figures": {
                "elapsed_s": elapsed_s,
                "frames": health.frames(),
                "positions": health.positions,
                "aircraft_seen": health.aircraft_seen,
                "max_range_km": health.max_range_m.map(|metres| metres / 1e3),
                "cpu_percent": health.cpu_load.map(|load| load * 100.0),
                "gain_db": radio.and_then(|radio| radio.gain_db),
                "noise_dbfs": radio.and_then(|radio| radio.demod.noise_dbfs),
                "clipped_percent": radio.map(|_| clipped_share * 100.0),
                "lost_samples": radio.map(|radio| radio.lost_samples),
            },
            "gain_advice": radio.and_then(|radio| Some(radio.gain_advice(clipped_share)?.to_string())),
            "spectrum": Vec::from_iter(self.spectrum.iter().map(bin)),
            "spurs": Vec::from_iter(spurs.map(spur)),
            "rates": self.rates,
            "signals": Vec::from_iter(self.signals.iter().map(dot)),
            "coverage": Vec::from_iter(self.coverage_km.iter().zip(LAYERS_FT).map(layer)),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_in_a_log_shows_as_silent_seconds_within_the_bound() {
        let mut recorder = ChartRecorder::new();
        for (second, frames) in [(10, 0), (10, 4), (11, 7), (14, 9)] {
            recorder.count(second, [frames, 0]);
        }
        assert_eq!(recorder.charts.rates, [[7, 0], [2, 0], [0, 0], [0, 0]]);
        recorder.count(1 << 33, [9, 0]);
        assert_eq!(recorder.charts.rates.len(), HISTORY_S);
    }

    #[test]
    fn coverage_keeps_the_farthest_of_each_sector_and_layer() {
        let mut recorder = ChartRecorder::new();
        for (distance_km, altitude_ft) in [(40.0, Some(3000)), (300.0, None), (90.0, Some(12_000))]
        {
            recorder.add_coverage(RangeSample {
                distance_km,
                bearing_deg: 92.0,
                altitude_ft,
            });
        }
        let coverage = recorder.charts.coverage_km;
        assert_eq!(coverage.map(|layer| layer[18]), [40.0, 90.0, 300.0]);
        assert_eq!(coverage.as_flattened().iter().sum::<f64>(), 430.0);
    }
}
