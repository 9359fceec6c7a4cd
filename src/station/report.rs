//! `--stats`, and the summary at the end.

use std::time::Duration;

use crate::demod::Spur;
use crate::output::{Health, Sampling, SourceHealth};
use crate::text::{grouped, plural, printable};
use crate::time::Timestamp;
use crate::track::{TrackStats, Tracker};

/// The counters at one instant.
#[derive(Default)]
pub(super) struct Tally {
    pub(super) now: Option<Timestamp>,
    health: Health,
    refused: TrackStats,
    aircraft: usize,
    cpu: Duration,
}

impl Tally {
    pub(super) fn new(now: Timestamp, health: &Health, tracker: &Tracker, cpu: Duration) -> Self {
        Self {
            now: Some(now),
            health: health.clone(),
            refused: *tracker.stats(),
            aircraft: tracker.aircraft().count(),
            cpu,
        }
    }

    fn rejections(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let sampling = self.health.sampling().into_iter();
        let early = sampling.flat_map(|sampling| sampling.demod.rejections());
        early.chain(self.refused.by_reason())
    }
}

/// What happened between two instants, as a few lines.
pub(super) fn stats(seconds: f64, before: &Tally, after: &Tally) -> String {
    let (old, new) = (&before.health, &after.health);
    let frames = new.frames() - old.frames();
    let mut lines = vec![format!(
        "stats for {seconds:.1} s: {} ({:.1} a second), {}, {} aircraft",
        plural(frames, "frame"),
        frames as f64 / seconds,
        plural(new.positions - old.positions, "position"),
        after.aircraft,
    )];
    let mut row = |label: &str, text: String| lines.push(format!("  {label:<14}{text}"));

    let by_df = new.frames_by_df.iter().zip(old.frames_by_df).enumerate();
    let by_df = by_df.map(|(df, (new, old))| (format!("DF{df}"), new - old));
    let other_links = [
        ("UAT".to_owned(), new.uat_messages - old.uat_messages),
        (
            "Mode A/C".to_owned(),
            new.mode_ac_replies - old.mode_ac_replies,
        ),
    ];
    row("by type", listed(by_df.chain(other_links)));
    let earlier = |name| {
        before
            .rejections()
            .find(|(old, _)| *old == name)
            .map_or(0, |(_, n)| n)
    };
    let rejections = after.rejections();
    row(
        "rejected",
        listed(rejections.map(|(name, n)| (name.replace('_', " "), n - earlier(name)))),
    );
    for (old, new) in old.sources.iter().zip(&new.sources) {
        row("source", source_row(old, new));
        let before = old.sampling.clone().unwrap_or_default();
        for (label, text) in new
            .sampling
            .iter()
            .flat_map(|new| signal_rows(&before, new))
        {
            row(label, text);
        }
    }
    row(
        "range so far",
        range(new).unwrap_or("unknown without --receiver and a position".into()),
    );
    let load = after.cpu.saturating_sub(before.cpu).as_secs_f64() / seconds;
    row(
        "CPU load",
        format!("{:.1} % of a core, in real time", 100.0 * load),
    );
    lines.join("\n")
}

fn source_row(old: &SourceHealth, new: &SourceHealth) -> String {
    let state = match new.link.clients {
        Some(clients) => format!(", {}", plural(clients as u64, "client")),
        None if new.link.is_lost() => ", not connected".into(),
        None => String::new(),
    };
    format!(
        "{}: {}, {} that no other heard, {}, {}{state}",
        printable(&new.name),
        plural(new.frames - old.frames, "frame"),
        grouped(new.unique_frames - old.unique_frames),
        plural(
            new.link.reconnections - old.link.reconnections,
            "reconnection"
        ),
        plural(new.link.overflows - old.link.overflows, "overflow"),
    )
}

fn signal_rows(old: &Sampling, new: &Sampling) -> Vec<(&'static str, String)> {
    let corrected = new.demod.corrected_frames - old.demod.corrected_frames;
    let samples = (new.demod.samples - old.demod.samples).max(1);
    let clipped = (new.demod.clipped_samples - old.demod.clipped_samples) as f64 / samples as f64;
    let noise = (new.demod.noise_dbfs).map_or("unknown".into(), |db| format!("{db:.1} dBFS"));
    let gain = (new.gain_db).map_or(String::new(), |db| format!(", at a gain of {db:.1} dB"));
    let mut rows = vec![
        ("corrected", plural(corrected, "frame")),
        ("noise floor", noise + &gain),
        (
            "clipping",
            format!("{:.3} % of the samples", 100.0 * clipped),
        ),
        ("spurs", spurs(&new.demod.spurs)),
        ("lost samples", grouped(new.lost_samples - old.lost_samples)),
    ];
    rows.extend(
        new.gain_advice(clipped)
            .map(|advice| ("advice", advice.to_string())),
    );
    rows
}

fn spurs(spurs: &[Spur]) -> String {
    let named: Vec<String> = spurs.iter().map(Spur::to_string).collect();
    match named.is_empty() {
        true => "none".into(),
        false => format!("{} (removed)", named.join("; ")),
    }
}

/// Prints the summary of a run, and whatever was amiss in it.
pub(super) fn sum_up(tally: &Tally) {
    let health = &tally.health;
    log::info!("{}", summary(tally.now.unwrap_or_default(), health));
    let refusals = tally.refused.by_reason();
    if refusals.iter().any(|&(_, count)| count > 0) {
        let named = refusals.map(|(reason, count)| (reason.to_owned(), count));
        log::info!("rejected ({})", listed(named.into_iter()));
    }
    if tally.refused.unknown_address > health.frames() {
        log::warn!(
            "most frames are replies from aircraft that never announced their address; \
             `adsbrx decode FILE` decodes each one on its own"
        );
    }
    let is_one = health.sources.len() == 1;
    for source in &health.sources {
        if !is_one {
            log::info!("{}", source_row(&SourceHealth::default(), source));
        }
        let name = if is_one {
            String::new()
        } else {
            format!("{}: ", source.name)
        };
        for complaint in source.sampling.iter().flat_map(complaints) {
            log::warn!("{name}{complaint}");
        }
    }
}

fn summary(now: Timestamp, health: &Health) -> String {
    let mut parts = vec![
        plural(health.frames(), "frame"),
        format!("{} aircraft", grouped(health.aircraft_seen)),
        plural(health.positions, "position"),
    ];
    if let Some(sampling) = health.sampling().filter(|_| health.sources.len() == 1) {
        parts[0] += &format!(" ({} corrected)", grouped(sampling.demod.corrected_frames));
    }
    parts.extend(match health.mode_ac_replies {
        0 => None,
        1 => Some("1 Mode A/C reply".to_owned()),
        count => Some(format!("{} Mode A/C replies", grouped(count))),
    });
    parts.extend(range(health).map(|range| format!("range {range}")));
    let seconds = now.seconds_since(health.started).max(0.0);
    format!("{}, in {seconds:.1} s", parts.join(", "))
}

/// What was wrong with the samples, and what to do about it.
fn complaints(sampling: &Sampling) -> Vec<String> {
    let (demod, mut complaints) = (&sampling.demod, Vec::new());
    if sampling.lost_samples > 0 {
        let seconds = sampling.lost_samples as f64 / sampling.sample_rate_hz;
        let lost = plural(sampling.lost_samples, "sample");
        complaints.push(format!(
            "lost {lost} ({seconds:.2} s) to overflows and outages"
        ));
    }
    if demod.invalid_samples > 0 {
        complaints.push(format!(
            "treated {} as silence, because of NaN or infinite values; if the capture is not cf32, \
             give --input-format",
            plural(demod.invalid_samples, "sample")
        ));
    }
    let clipped = demod.clipped_samples as f64 / demod.samples as f64;
    if let Some(advice) = sampling
        .gain_advice(clipped)
        .filter(|advice| advice.is_clipping())
    {
        let percent = 100.0 * clipped;
        complaints.push(format!(
            "{percent:.1} % of the samples were clipped: {advice}"
        ));
    }
    complaints
}

fn range(health: &Health) -> Option<String> {
    Some(format!("{:.0} km", health.max_range_m? / 1e3))
}

/// The names whose counts are not zero.
fn listed(counts: impl Iterator<Item = (String, u64)>) -> String {
    let parts: Vec<_> = counts
        .filter(|(_, count)| *count > 0)
        .map(|(name, count)| format!("{name}: {count}"))
        .collect();
    if parts.is_empty() {
        "none".into()
    } else {
        parts.join(", ")
    }
}
