//! What the live table shows, as the receiver last left it.

use crate::mlat::StationState;
use crate::output::{Context, Health, Summary};

/// How things stand, from all well to broken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tone {
    Plain,
    Warning,
    Fault,
}

/// A few strong frames clip at any useful gain. More than this share of samples costs frames.
const CLIPPING_SHARE: f64 = 0.001;

#[derive(Clone, Debug, Default)]
pub(super) struct Board {
    pub(super) context: Context,
    pub(super) aircraft: Vec<Summary>,
    pub(super) health: Health,
    pub(super) frames_per_second: f64,
    /// The share of recent samples that reached full scale.
    pub(super) clipped_share: f64,
    /// Wall time since the last frame, or since the start.
    pub(super) silence_s: f64,
}

impl Board {
    pub(super) fn is_clipping(&self) -> bool {
        self.clipped_share > CLIPPING_SHARE
    }

    pub(super) fn totals(&self) -> String {
        let (aircraft, rate) = (self.aircraft.len(), self.frames_per_second);
        let farthest = self.health.max_range_m;
        let farthest = farthest.map(|metres| format!("  farthest {:.0} km", metres / 1e3));
        let farthest = farthest.unwrap_or_default();
        format!("{aircraft} aircraft  {rate:.0} frames/s{farthest}")
    }

    /// The health of the radio or of the network, with the worst news first.
    pub(super) fn vitals(&self) -> Vec<(Tone, String)> {
        let mut vitals = Vec::new();
        let mut add = |tone, text: Option<String>| vitals.extend(text.map(|text| (tone, text)));
        add(
            Tone::Fault,
            self.health.source_lost.then(|| "source lost".into()),
        );
        if let Some(radio) = &self.health.sampling {
            let lost = radio.lost_samples;
            let clipping = if self.is_clipping() {
                Tone::Warning
            } else {
                Tone::Plain
            };
            add(
                Tone::Warning,
                radio.overloaded.then(|| "short of CPU".into()),
            );
            add(
                Tone::Warning,
                (lost > 0).then(|| format!("{lost} samples lost")),
            );
            add(
                Tone::Plain,
                Some(format!(
                    "{} MS/s",
                    (radio.sample_rate_hz / 1e3).round() / 1e3
                )),
            );
            add(
                Tone::Plain,
                radio.gain_db.map(|gain| format!("gain {gain:.1} dB")),
            );
            add(
                Tone::Plain,
                radio
                    .demod
                    .noise_dbfs
                    .map(|noise| format!("noise {noise:.1} dBFS")),
            );
            add(
                clipping,
                Some(format!("clipping {:.2} %", self.clipped_share * 100.0)),
            );
        }
        if let Some(network) = &self.health.network {
            let (working, ailing): (Vec<_>, Vec<_>) = (network.stations.iter())
                .partition(|station| station.state == StationState::Synchronised);
            let (working, all) = (working.len(), network.stations.len());
            add(
                Tone::Plain,
                Some(format!("{working} of {all} stations synchronised")),
            );
            for station in ailing {
                let starting = station.state == StationState::Unsynchronised;
                let tone = if starting { Tone::Warning } else { Tone::Fault };
                add(
                    tone,
                    Some(format!("{}: {}", station.name, station.state.name())),
                );
            }
        }
        add(
            Tone::Plain,
            self.health
                .cpu_load
                .map(|load| format!("CPU {:.0} %", load * 100.0)),
        );
        vitals.sort_by_key(|&(tone, _)| std::cmp::Reverse(tone as u8));
        vitals
    }
}
