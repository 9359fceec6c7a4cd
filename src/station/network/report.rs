//! Tells the user how the stations are doing, and why there is no fix.

use crate::geo::METRES_PER_FOOT;
use crate::mlat::{Counts, MIN_STATIONS, NetworkStatus, Rejection, StationState, StationStatus};
use crate::text::grouped;

/// Worse than a receiver that stamps to the sample at 2 MS/s.
const POOR_SYNC_NS: f64 = 400.0;
/// Of so many frames, a station in a network shares some with the others.
const MANY_FRAMES: u64 = 1000;

/// The geoid is never further than this from the ellipsoid.
const MAX_GEOID_M: f64 = 107.0;

/// What is known of the way by which a station's frames come.
pub(super) struct Connection {
    pub(super) is_down: bool,
    /// It is a feeder that has lost its receiver.
    pub(super) has_no_input: bool,
    /// Its place must not be told.
    pub(super) is_private: bool,
    /// What could not be read, in words.
    pub(super) problems: Option<String>,
}

/// Says what has changed between two states of the network.
pub(super) fn announce(
    before: &NetworkStatus,
    after: &NetworkStatus,
    live: bool,
    is_private: impl Fn(usize) -> bool,
) {
    for new in &after.stations {
        let name = &new.name;
        let found = before
            .stations
            .binary_search_by_key(&new.number, |old| old.number);
        let Some(old) = found.ok().map(|index| &before.stations[index]) else {
            continue;
        };
        if old.name != *name {
            continue;
        }
        // A clock that jumps all the time is told of ever more seldom.
        if new.detail.clock_jumps.checked_ilog2() > old.detail.clock_jumps.checked_ilog2() {
            log::warn!("{name}: its clock has jumped or restarted, and is being found again");
        }
        let is_private = new.state == StationState::Misplaced && is_private(new.number);
        let news = [
            wrong_position(new, is_private).filter(|_| old.detail.surveyed.is_none()),
            wrong_height(new, is_private).filter(|_| old.detail.surveyed_height_m.is_none()),
        ];
        let news = Vec::from_iter(news.into_iter().flatten());
        if !news.is_empty() && new.state == StationState::Misplaced {
            log::warn!("{name} is misplaced: {}", news.join("; "));
        } else if live && old.state != new.state {
            log::info!("{name} is {}", new.state.name());
        }
    }
}

fn wrong_position(station: &StationStatus, is_private: bool) -> Option<String> {
    let (stated, surveyed) = (station.site.position, station.detail.surveyed?);
    let place = match is_private {
        true => "elsewhere".into(),
        false => format!("at lat {:.5}, lon {:.5}", surveyed.lat, surveyed.lon),
    };
    // Until its position is corrected its timing looks poor, which leaves it out only for a moment.
    let outcome = match station.detail.is_left_out && !station.detail.fits_no_clock {
        true => "and it is left out",
        false => "which is used instead",
    };
    Some(format!(
        "its stated position looks wrong by {:.0} m; the timing puts it {place}, {outcome}",
        stated.distance_m(surveyed),
    ))
}

fn wrong_height(station: &StationStatus, is_private: bool) -> Option<String> {
    let (stated_m, (height_m, error_m)) =
        (station.site.height_m, station.detail.surveyed_height_m?);
    let off_m = (stated_m - height_m).abs();
    let in_feet = (stated_m * METRES_PER_FOOT - height_m).abs() < 3.0 * error_m + off_m / 10.0;
    let cause = match (in_feet, off_m < MAX_GEOID_M + error_m) {
        (true, true) => ", as if it were given in feet or above sea level",
        (true, false) => ", as if it were given in feet",
        (false, true) => ", as if it were given above sea level",
        (false, false) => "",
    };
    let wrong = format!("its stated height looks wrong by {off_m:.0} m{cause}");
    Some(match is_private {
        true => wrong,
        false => format!("{wrong}; the timing puts it {height_m:.0} m above the ellipsoid"),
    })
}

/// A table of the stations, and what became of the transmissions.
pub(super) fn network(
    status: &NetworkStatus,
    counts: &Counts,
    connection: impl Fn(usize) -> Connection,
) -> String {
    let names = status.stations.iter().map(|s| s.name.chars().count());
    let width = names.max().unwrap_or(0).max("station".len());
    let row = |[name, state, frames, sync, drift, notes]: [&str; 6]| {
        let row =
            format!("{name:<width$}  {state:<14} {frames:>11} {sync:>8} {drift:>11}  {notes}");
        row.trim_end().to_owned()
    };
    let mut lines = vec![row(["station", "state", "frames", "sync", "drift", ""])];
    for station in &status.stations {
        let sync = station.sync_error_ns.map(|ns| format!("{ns:.0} ns"));
        let drift = station.detail.drift_ppm.map(|ppm| format!("{ppm:+.1} ppm"));
        lines.push(row([
            &station.name,
            station.state.name(),
            &grouped(station.frames),
            sync.as_deref().unwrap_or("-"),
            drift.as_deref().unwrap_or("-"),
            &notes(station, connection(station.number)).join("; "),
        ]));
    }
    let (fixes, solved) = (grouped(counts.fixes), grouped(counts.solved));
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

fn notes(station: &StationStatus, connection: Connection) -> Vec<String> {
    let detail = &station.detail;
    let mut notes = Vec::from_iter(wrong_position(station, connection.is_private));
    notes.extend(wrong_height(station, connection.is_private));
    let trouble = if connection.is_down {
        Some("not connected")
    } else if connection.has_no_input {
        Some("its mlat-client is not connected to the receiver")
    } else if 2 * detail.bad_stamps > station.frames {
        Some("its timestamps are of no use: check \"clock\", and that it is a receiver's own feed")
    } else if detail.is_left_out && detail.fits_no_clock {
        Some("its timing is so poor that it is left out")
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
    notes.extend(connection.problems);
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
        Rejection::Unconfirmed => "not confirmed",
    }
}

/// The chief reason why nothing was located, with what to try.
pub(super) fn why_no_fix(status: &NetworkStatus, counts: &Counts) -> &'static str {
    let heard = status
        .stations
        .iter()
        .filter(|s| s.frames > 2 * s.detail.bad_stamps);
    if heard.count() < MIN_STATIONS {
        return "fewer than three stations have sent frames with timestamps";
    }
    let tied = status.stations.iter().filter(|s| s.is_used()).count();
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
        Some(Rejection::Unconfirmed) => {
            "no track was confirmed; the stations hear too few transmissions and ADS-B positions"
        }
        Some(_) => "the arrival times fit no position; check the stations' positions and clocks",
    }
}
