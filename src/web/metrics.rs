//! The station's figures in Prometheus's text format.

use std::fmt::Write;

use super::state::PageState;
use crate::mlat::{NetworkStatus, StationState, StationStatus};
use crate::output::{Sampling, SourceHealth};

pub(super) const CONTENT_TYPE: &str = "text/plain; version=0.0.4; charset=utf-8";

pub(super) fn encode(state: &PageState) -> String {
    let health = &state.health;
    let flights = || state.flights.iter().map(|flight| &flight.summary);
    let mut out = Metrics::default();

    let frames = health.frames_by_df.iter().enumerate();
    out.family("frames_total", "Frames accepted, by downlink format.");
    for (df, &count) in frames.filter(|&(df, &count)| count > 0 || df == 17) {
        out.labelled("df", &df.to_string(), count as f64);
    }
    out.family(
        "uat_messages_total",
        "UAT messages, from aircraft and from the ground.",
    )
    .value(health.uat_messages as f64);
    out.family("mode_ac_replies_total", "Mode A/C replies.")
        .value(health.mode_ac_replies as f64);
    out.family("positions_total", "Positions that passed the checks.")
        .value(health.positions as f64);
    out.family(
        "aircraft_seen_total",
        "Aircraft heard. One that returns counts again.",
    )
    .value(health.aircraft_seen as f64);
    out.family("aircraft", "Aircraft being tracked.")
        .value(flights().count() as f64);
    out.family(
        "aircraft_with_position",
        "Tracked aircraft with a position.",
    )
    .value(flights().filter(|a| a.lat.is_some()).count() as f64);
    out.family(
        "aircraft_in_emergency",
        "Tracked aircraft that declare an emergency.",
    )
    .value(flights().filter(|a| a.emergency.is_some()).count() as f64);
    out.family(
        "max_range_meters",
        "The farthest position from the receiver.",
    )
    .value(health.max_range_m);
    out.family("source_up", "0 while some radio or feed is being reopened.")
        .value(f64::from(!health.source_lost()));
    out.family(
        "last_frame_timestamp_seconds",
        "The Unix time of the last frame.",
    )
    .value(health.last_frame.map(|time| time.unix_seconds()));
    out.family("cpu_load_ratio", "Recent CPU time over wall time.")
        .value(health.cpu_load);
    if let Some(sampling) = health.sampling() {
        add_radio(&mut out, sampling);
    }
    add_inputs(&mut out, &health.sources);
    if let Some(network) = &health.network {
        add_stations(&mut out, network);
    }
    out.text
}

fn add_radio(out: &mut Metrics, radio: &Sampling) {
    let demod = &radio.demod;
    out.family("samples_total", "Samples demodulated.")
        .value(demod.samples as f64);
    out.family("clipped_samples_total", "Samples at full scale.")
        .value(demod.clipped_samples as f64);
    out.family(
        "lost_samples_total",
        "Samples lost to overflows and outages.",
    )
    .value(radio.lost_samples as f64);
    out.family("preambles_total", "Candidates for a frame.")
        .value(demod.preambles as f64);
    out.family("corrected_frames_total", "Frames that needed correction.")
        .value(demod.corrected_frames as f64);
    out.family("rejections_total", "Candidates rejected, by reason.");
    for (reason, count) in demod.rejections() {
        out.labelled("reason", reason, count as f64);
    }
    out.family("noise_dbfs", "The noise floor.")
        .value(demod.noise_dbfs.map(f64::from));
    out.family("gain_db", "The radio's gain.")
        .value(radio.gain_db);
    out.family("overloaded", "1 while the receiver is short of CPU.")
        .value(f64::from(radio.overloaded));
}

fn add_inputs(out: &mut Metrics, sources: &[SourceHealth]) {
    let mut add = |name, help, value: fn(&SourceHealth) -> Option<f64>| {
        out.family(name, help);
        for source in sources {
            out.labelled("input", &source.name, value(source));
        }
    };
    add("input_up", "0 while a source is being reopened.", |s| {
        Some(f64::from(!s.link.is_lost()))
    });
    add("input_frames_total", "Sound frames from a source.", |s| {
        Some(s.frames as f64)
    });
    add(
        "input_unique_frames_total",
        "Frames that no other source heard.",
        |s| Some(s.unique_frames as f64),
    );
    add(
        "input_reconnections_total",
        "Times that a source was lost and came back.",
        |s| Some(s.link.reconnections as f64),
    );
    add(
        "input_overflows_total",
        "Times that a radio dropped samples, or a port held a client back.",
        |s| Some(s.link.overflows as f64),
    );
    add("input_clients", "Clients of an input port.", |s| {
        Some(s.link.clients? as f64)
    });
    add("input_noise_dbfs", "A radio's noise floor.", |s| {
        s.sampling.as_ref()?.demod.noise_dbfs.map(f64::from)
    });
    add("input_gain_db", "A radio's gain.", |s| s.link.gain_db);
}

fn add_stations(out: &mut Metrics, network: &NetworkStatus) {
    let mut add = |name, help, value: fn(&StationStatus) -> Option<f64>| {
        out.family(name, help);
        for station in &network.stations {
            out.labelled("station", &station.name, value(station));
        }
    };
    add("station_frames_total", "Frames from a station.", |s| {
        Some(s.frames as f64)
    });
    add(
        "station_synchronised",
        "1 while a station contributes to fixes.",
        |s| Some(f64::from(s.state == StationState::Synchronised)),
    );
    add(
        "station_sync_error_seconds",
        "The scatter of a station's timing.",
        |s| Some(s.sync_error_ns? / 1e9),
    );
}

#[derive(Default)]
struct Metrics {
    text: String,
    /// The family that values go to.
    name: &'static str,
}

// Writing to a string cannot fail.
impl Metrics {
    /// As the format's conventions have it, a name that ends in `_total` is a counter.
    fn family(&mut self, name: &'static str, help: &str) -> &mut Self {
        let kind = if name.ends_with("_total") {
            "counter"
        } else {
            "gauge"
        };
        writeln!(self.text, "# HELP adsbrx_{name} {help}").ok();
        writeln!(self.text, "# TYPE adsbrx_{name} {kind}").ok();
        self.name = name;
        self
    }

    fn value(&mut self, value: impl Into<Option<f64>>) {
        self.sample("", value.into());
    }

    fn labelled(&mut self, label: &str, text: &str, value: impl Into<Option<f64>>) {
        let text = text
            .replace('\\', r"\\")
            .replace('"', "\\\"")
            .replace('\n', r"\n");
        self.sample(&format!("{{{label}=\"{text}\"}}"), value.into());
    }

    fn sample(&mut self, labels: &str, value: Option<f64>) {
        if let Some(value) = value.filter(|value| value.is_finite()) {
            writeln!(self.text, "adsbrx_{}{labels} {value}", self.name).ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Metrics;

    #[test]
    fn a_station_name_cannot_break_out_of_its_label() {
        let mut out = Metrics::default();
        out.family("up", "Help.")
            .labelled("station", "a\"}\n\\", 1.0);
        assert_eq!(
            out.text.lines().last(),
            Some(r#"adsbrx_up{station="a\"}\n\\"} 1"#)
        );
    }
}
