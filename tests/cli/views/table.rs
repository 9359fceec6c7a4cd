//! The table that ends a replay.

use serde_json::Value;

use super::{RECEIVER, capture};
use crate::common::{Run, adsbrx, json_lines};

/// A line of the table.
pub(super) struct Row(Vec<char>);

impl Row {
    /// The rows among some lines.
    pub(super) fn all(text: &str) -> Vec<Self> {
        let rows = text.lines().map(|line| Self(line.chars().collect()));
        let is_address = |id: String| u32::from_str_radix(id.trim_matches('~'), 16).is_ok();
        rows.filter(|row| row.0.len() == 80 && is_address(row.id()))
            .collect()
    }

    fn cell(&self, first: usize, last: usize) -> String {
        String::from_iter(&self.0[first..=last]).trim().to_owned()
    }

    pub(super) fn id(&self) -> String {
        self.cell(2, 8)
    }

    pub(super) fn is_emergency(&self) -> bool {
        self.0[0] == '!'
    }

    pub(super) fn altitude_ft(&self) -> Option<f64> {
        self.cell(24, 29).parse().ok()
    }

    /// The row tells how many frames it rests on, so it can be checked even while more come.
    #[track_caller]
    pub(super) fn assert_agrees_with(&self, frames: &[Value]) {
        let (id, line) = (self.id(), self.cell(0, 79));
        let count: usize = self.cell(69, 74).parse().unwrap();
        let own = frames
            .iter()
            .filter(|frame| frame["icao"] == id.trim_matches('~'));
        let own: Vec<_> = own.take(count).collect();
        assert_eq!(own.len(), count, "{line}");
        let latest = |key| own.iter().rev().find_map(|frame| frame.get(key));

        for (key, cell) in [
            ("callsign", self.cell(10, 17)),
            ("squawk", self.cell(19, 22)),
        ] {
            assert_eq!(
                latest(key).and_then(Value::as_str).unwrap_or(""),
                cell,
                "{line}"
            );
        }
        assert_eq!(self.is_emergency(), self.cell(19, 22) == "7700", "{line}");
        // The last frame may be a reply to a radar, over which the track prefers a recent squitter.
        for (key, cell, tolerance) in [
            ("altitude_ft", self.cell(24, 29), 100.0),
            ("ground_speed_kt", self.cell(32, 35), 4.0),
            ("track_deg", self.cell(37, 39), 4.0),
            ("lat", self.cell(41, 47), 0.000_51),
            ("lon", self.cell(49, 56), 0.000_51),
            ("distance_km", self.cell(58, 62), 0.06),
        ] {
            match (latest(key).and_then(Value::as_f64), cell.parse::<f64>()) {
                (Some(sent), Ok(shown)) => {
                    let error = (sent - shown).abs();
                    let turned = key == "track_deg" && 360.0 - error <= tolerance;
                    assert!(error <= tolerance || turned, "{key} is {sent}: {line}");
                }
                (None, Err(_)) => {}
                (sent, _) => assert_eq!(cell, "ground", "{key} is {sent:?}: {line}"),
            }
        }
    }
}

#[test]
fn a_replay_ends_with_all_the_aircraft_as_the_json_has_them() {
    let (folder, capture) = capture();
    let [frames, tracks] = ["frames", "tracks"].map(|name| folder.path().join(name));
    let mut command = adsbrx();
    command
        .arg(capture)
        .args(["--receiver", RECEIVER, "-o", "table"]);
    command.args(["-o", &format!("json={}", frames.display())]);
    command.args(["-o", &format!("tracks={}", tracks.display())]);
    let table = command.run().success().text();
    let [frames, tracks] =
        [frames, tracks].map(|p| json_lines(&std::fs::read_to_string(p).unwrap()));

    let rows = Row::all(&table);
    assert!(rows.len() >= 20, "{table}");
    assert!(rows[0].is_emergency(), "{table}");
    rows.iter().for_each(|row| row.assert_agrees_with(&frames));
    for track in tracks {
        assert!(table.contains(track["icao"].as_str().unwrap()), "{track}");
    }
    assert!(
        table.contains(&format!("\n{} aircraft", rows.len())),
        "{table}"
    );
    assert!(table.lines().all(|line| line.chars().count() <= 80));
    assert!(!table.contains('\x1b'));
}

#[test]
fn aircraft_that_expired_are_listed_once_with_all_their_frames() {
    let (named, placed) = (
        "8D4840D6202CC371C32CE0576098",
        "8D40621D58C382D690C8AC2863A7",
    );
    let log = [
        (0, named),
        (1, named),
        (500, named),
        (501, named),
        (900, placed),
        (901, placed),
    ];
    let log = log.map(|(second, frame)| format!("{},{frame}\n", 1_700_000_000 + second));
    let run = adsbrx()
        .args(["-", "-o", "table"])
        .run_with_input(log.concat());
    let table = run.success().text();
    let words: Vec<Vec<_>> = table
        .lines()
        .map(|l| l.split_whitespace().collect())
        .collect();
    assert_eq!(words[1], ["40621d", "38000", "2", "0s"]);
    assert_eq!(words[2], ["4840d6", "KLM1023", "4", "400s"]);
    assert_eq!(words[3], ["2", "aircraft"]);
}
