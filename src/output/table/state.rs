//! What the live table shows, as the receiver last left it.

use crate::input::GainAdvice;
use crate::mlat::StationState;
use crate::output::{Context, Health, Summary};
use crate::text::{plural, printable, rounded};
use crate::track::Contact;

/// How things stand, from all well to broken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Severity {
    Plain,
    Warning,
    Fault,
}

#[derive(Clone, Debug, Default)]
pub(super) struct TableState {
    pub(super) context: Context,
    pub(super) aircraft: Vec<Summary>,
    pub(super) contacts: Vec<Contact>,
    pub(super) health: Health,
    pub(super) frames_per_second: f64,
    /// The share of recent samples that reached full scale.
    pub(super) clipped_share: f64,
    /// Wall time since the last frame, or since the start.
    pub(super) silence_s: f64,
}

impl TableState {
    pub(super) fn gain_advice(&self) -> Option<GainAdvice> {
        self.health.sampling()?.gain_advice(self.clipped_share)
    }

    pub(super) fn totals(&self) -> Vec<String> {
        let mut totals = vec![
            format!("{} aircraft", self.aircraft.len()),
            format!("{:.0} frames/s", self.frames_per_second),
        ];
        let farthest = self.health.max_range_m;
        totals.extend(farthest.map(|metres| format!("farthest {:.0} km", metres / 1e3)));
        totals
    }

    /// The health of the radio or of the network, with the worst news first.
    pub(super) fn health_items(&self) -> Vec<(Severity, String)> {
        let mut items = Vec::new();
        let mut add =
            |severity, text: Option<String>| items.extend(text.map(|text| (severity, text)));
        add(
            Severity::Fault,
            self.health.source_lost().then(|| "source lost".into()),
        );
        if let Some(radio) = self.health.sampling() {
            let lost = radio.lost_samples;
            let clipping = if self.gain_advice().is_some_and(GainAdvice::is_clipping) {
                Severity::Warning
            } else {
                Severity::Plain
            };
            add(
                Severity::Warning,
                radio.overloaded.then(|| "short of CPU".into()),
            );
            add(
                Severity::Warning,
                (lost > 0).then(|| format!("{} lost", plural(lost, "sample"))),
            );
            add(
                Severity::Plain,
                Some(format!("{} MS/s", rounded(radio.sample_rate_hz / 1e6, 3))),
            );
            add(
                Severity::Plain,
                radio.gain_db.map(|gain| format!("gain {gain:.1} dB")),
            );
            add(
                Severity::Plain,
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
            let (working, others): (Vec<_>, Vec<_>) = (network.stations.iter())
                .partition(|station| station.state == StationState::Synchronised);
            let (working, all) = (working.len(), network.stations.len());
            add(
                Severity::Plain,
                Some(format!("{working} of {all} stations synchronised")),
            );
            for station in others {
                let starting = station.state == StationState::Unsynchronised;
                let severity = if starting {
                    Severity::Warning
                } else {
                    Severity::Fault
                };
                add(
                    severity,
                    Some(format!(
                        "{}: {}",
                        printable(&station.name),
                        station.state.name()
                    )),
                );
            }
        }
        add(
            Severity::Plain,
            self.health
                .cpu_load
                .map(|load| format!("CPU {:.0} %", load * 100.0)),
        );
        items.sort_by_key(|&(severity, _)| std::cmp::Reverse(severity as u8));
        items
    }
}
