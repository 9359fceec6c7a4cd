//! Tells the user how the stations are doing, and why there is no fix.

use indicatif::HumanCount;

use super::feeds::Feed;
use crate::mlat::{Counts, MIN_STATIONS, NetworkStatus, Rejection, StationState, StationStatus};

/// Worse than a receiver that stamps to the sample at 2 MS/s.
const POOR_SYNC_NS: f64 = 400.0;
/// Of so many frames, a station in a network shares some with the others.
const MANY_FRAMES: u64 = 1000;

/// Says what has changed between two states of the network.
pub(super) fn announce(before: &NetworkStatus, after: &NetworkStatus, live: bool) {
    for (old, new) in before.stations.iter().zip(&after.stations) {
        let name = &new.name;
        // A clock that jumps all the time is told of ever more seldom.
        if new.detail.clock_jumps.checked_ilog2() > old.detail.clock_jumps.checked_ilog2() {
            log::warn!("{name}: its clock has jumped or restarted, and is being found again");
        }
        if let Some(text) = misplacement(new).filter(|_| old.detail.surveyed.is_none()) {
            log::warn!("{name} is misplaced: {text}");
        } else if live && old.state != new.state {
            log::info!("{name} is {}", new.state.name());
        }
    }
}

fn misplacement(station: &StationStatus) -> Option<String> {
    let (stated, surveyed) = (station.site.position, station.detail.surveyed?);
    Some(format!(
        "its stated position looks wrong by {:.0} m; the timing puts it at lat {:.5}, lon {:.5}, \
         which is used instead",
        stated.distance_m(surveyed),
        surveyed.lat,
        surveyed.lon
    ))
}

/// A table of the stations, and what became of the transmissions.
pub(super) fn network(status: &NetworkStatus, counts: &Counts, feeds: &[Feed]) -> String {
    let names = status.stations.iter().map(|s| s.name.chars().count());
    let width = names.max().unwrap_or(0).max("station".len());
    let row = |[name, state, frames, sync, drift, notes]: [&str; 6]| {
        let row =
            format!("{name:<width$}  {state:<14} {frames:>11} {sync:>8} {drift:>11}  {notes}");
        row.trim_end().to_owned()
    };
    let mut lines = vec![row(["station", "state", "frames", "sync", "drift", ""])];
    for (station, feed) in status.stations.iter().zip(feeds) {
        let sync = station.sync_error_ns.map(|ns| format!("{ns:.0} ns"));
        let drift = station.detail.drift_ppm.map(|ppm| format!("{ppm:+.1} ppm"));
        lines.push(row([
            &station.name,
            station.state.name(),
            &HumanCount(station.frames).to_string(),
            sync.as_deref().unwrap_or("-"),
            drift.as_deref().unwrap_or("-"),
            &notes(station, feed).join("; "),
        ]));
    }
    let (fixes, solved) = (HumanCount(counts.fixes), HumanCount(counts.solved));
    lines.push(format!(
        "fixes: {fixes}, from {solved} solved transmissions"
    ));
    let rejections = Rejection::ALL.map(|reason| (describe(reason), counts.rejected(reason)));
    let counted = rejections.iter().filter(|(_, count)| *count > 0);
    let counted: Vec<_> = counted
        .map(|(why, count)| format!("{why}: {count}"))
        .collect();
    if !counted.is_empty() {
        lines.push(format!("not solved ({})", counted.join(", ")));
    }
    lines.join("\n")
}

fn notes(station: &StationStatus, feed: &Feed) -> Vec<String> {
    let detail = &station.detail;
    let mut notes = Vec::from_iter(misplacement(station));
    let trouble = if feed.disconnected {
        Some("not connected")
    } else if 2 * detail.bad_stamps > station.frames {
        Some("its timestamps are of no use: check \"clock\", and that it is a receiver's own feed")
    } else if station.sync_error_ns > Some(POOR_SYNC_NS) {
        Some("its timing is poor: check its position and its height")
    } else if station.state == StationState::Synchronised
        && detail.matched_frames == 0
        && station.frames > MANY_FRAMES
    {
        Some("none of its frames matches another station's: check its position and \"clock\"")
    } else if station.state != StationState::Unsynchronised {
        None
    } else if detail.is_late {
        Some("its frames come too late or too early: check its link, and its time if it is GPS")
    } else if detail.fits_no_clock {
        Some("its timing fits no clock: check its position and \"clock\"")
    } else {
        Some("it hears too few good ADS-B positions in common with other stations")
    };
    notes.extend(trouble.map(String::from));
    let counts = [
        ("clock jumps", detail.clock_jumps),
        ("bad timestamps", detail.bad_stamps),
        ("late frames", detail.late_frames),
    ];
    let counted = counts.iter().filter(|(_, count)| *count > 0);
    notes.extend(counted.map(|(what, count)| format!("{what}: {count}")));
    notes.extend(feed.problems());
    notes
}

fn describe(reason: Rejection) -> &'static str {
    match reason {
        Rejection::UnknownAddress => "unknown address",
        Rejection::Unsynchronised => "clocks not synchronised",
        Rejection::TooFewStations => "too few stations",
        Rejection::NoAltitude => "no altitude",
        Rejection::Inconsistent => "inconsistent",
        Rejection::Ambiguous => "ambiguous",
        Rejection::PoorGeometry => "poor geometry",
        Rejection::OffTrack => "off the track",
    }
}

/// The chief reason why nothing was located, with what to try.
pub(super) fn why_no_fix(status: &NetworkStatus, counts: &Counts) -> &'static str {
    let heard = status
        .stations
        .iter()
        .filter(|s| s.frames > 2 * s.detail.bad_stamps);
    if heard.count() < MIN_STATIONS {
        return "fewer than three stations have sent Beast frames with timestamps";
    }
    let is_tied = |s: &&StationStatus| {
        matches!(
            s.state,
            StationState::Synchronised | StationState::Misplaced
        )
    };
    let tied = status.stations.iter().filter(is_tied).count();
    // Every start has unknown addresses and unsynchronised clocks, which say nothing later.
    let is_telling = |&reason: &Rejection| {
        counts.rejected(reason) > 0
            && !matches!(
                reason,
                Rejection::UnknownAddress | Rejection::Unsynchronised
            )
    };
    let later = Rejection::ALL.into_iter().filter(is_telling);
    match later.max_by_key(|&reason| counts.rejected(reason)) {
        None if tied < MIN_STATIONS => {
            "fewer than three clocks are synchronised; the stations must hear the same ADS-B \
             aircraft"
        }
        None => {
            "no aircraft without an ADS-B position was heard; --all-aircraft locates the others too"
        }
        Some(Rejection::TooFewStations) => {
            "too few transmissions reach three synchronised stations"
        }
        Some(Rejection::NoAltitude) => "the aircraft report no altitude",
        Some(Rejection::Ambiguous | Rejection::PoorGeometry) => {
            "the geometry is poor or ambiguous; the stations must surround the aircraft, and not \
             stand in a line"
        }
        Some(_) => "the arrival times fit no position; check the stations' positions and clocks",
    }
}
