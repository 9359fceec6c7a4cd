//! Which columns a table of a given width has.

use super::columns::{COLUMNS, Column, mark};
use crate::output::Summary;

/// The usual width of a terminal, which the first twelve columns of [`BY_IMPORTANCE`] fill.
pub(super) const USUAL_WIDTH: usize = 80;

/// The order in which columns get room. Those of one group come together or not at all.
const BY_IMPORTANCE: &[&[&str]] = &[
    &["ICAO"],
    &["CALLSIGN"],
    &["ALT FT"],
    &["KT"],
    &["SQWK"],
    &["TRK"],
    &["AGE"],
    &["KM"],
    &["REG", "TYPE"],
    &["LAT", "LON"],
    &["DBFS"],
    &["FRAMES"],
    &["REG"],
    &["COUNTRY"],
    &["OPERATOR"],
    &["FT/MIN"],
    &["SOURCE"],
    &["BRG"],
    &["POS"],
    &["CAT"],
    &["MODEL"],
];
/// These would be empty without `--db-file`.
const FROM_DATABASE: [&str; 3] = ["TYPE", "OPERATOR", "MODEL"];
/// These share the width that is left over, up to this much more for each.
const OF_NAMES: [&str; 3] = ["COUNTRY", "OPERATOR", "MODEL"];
const MAX_EXTRA_WIDTH: usize = 18;

/// Columns in the order shown, each with its width. A row is a mark, then a space before each cell.
#[derive(Default)]
pub(super) struct Layout(pub(super) Vec<(&'static Column, usize)>);

impl Layout {
    pub(super) fn new(width: usize, has_database: bool) -> Self {
        let (mut chosen, mut room) = (Vec::new(), width.saturating_sub(1));
        for &group in BY_IMPORTANCE {
            let is_empty = !has_database && group.iter().any(|title| FROM_DATABASE.contains(title));
            let is_new = |c: &&Column| group.contains(&c.title) && !chosen.contains(&c.title);
            let needed = COLUMNS.iter().filter(is_new).map(|c| 1 + c.width).sum();
            if !is_empty && let Some(left) = room.checked_sub(needed) {
                chosen.extend(group);
                room = left;
            }
        }
        let takers = chosen.iter().filter(|t| OF_NAMES.contains(t)).count();
        let extra = (room / takers.max(1)).min(MAX_EXTRA_WIDTH);
        let columns = COLUMNS.iter().filter(|c| chosen.contains(&c.title));
        let width = |c: &Column| c.width + extra * usize::from(OF_NAMES.contains(&c.title));
        Self(columns.map(|column| (column, width(column))).collect())
    }

    pub(super) fn headings(&self) -> String {
        self.line(' ', Column::heading)
    }

    pub(super) fn row(&self, aircraft: &Summary) -> String {
        self.line(mark(aircraft), |column, width| column.cell(aircraft, width))
    }

    fn line(&self, mark: char, cell: impl Fn(&Column, usize) -> String) -> String {
        let cells = self.0.iter().map(|&(column, width)| cell(column, width));
        let line = format!("{mark} {}", Vec::from_iter(cells).join(" "));
        line.trim_end().to_owned()
    }
}

/// Whether any of these aircraft has a value from `--db-file`.
pub(super) fn has_database(aircraft: &[Summary]) -> bool {
    let mut airframes = aircraft.iter().map(|aircraft| &aircraft.airframe);
    airframes.any(|airframe| airframe.type_code.is_some() || airframe.operator.is_some())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn widest() -> Summary {
        let mut widest = Summary {
            id: "~abcdef".into(),
            callsign: Some("WWWWWWWW".into()),
            squawk: Some("7700".into()),
            emergency: Some("general"),
            altitude_ft: Some(126_700),
            vertical_rate_fpm: Some(-32_640),
            ground_speed_kt: Some(5781.0),
            track_deg: Some(359.7),
            lat: Some(-89.9999),
            lon: Some(-179.9999),
            distance_km: Some(20_015.1),
            rssi_dbfs: Some(-100.0),
            frames: 99_999_999,
            age_s: 1e9,
            ..Summary::default()
        };
        widest.airframe.country = Some("Saint Vincent and the Grenadines");
        widest.airframe.operator = Some("A very long name ".repeat(9));
        widest
    }

    #[test]
    fn the_widest_values_fill_80_columns() {
        assert_eq!(
            Layout::new(USUAL_WIDTH, false).row(&widest()),
            "! ~abcdef WWWWWWWW 7700 126700↓ 5781   0 -90.000 -180.000 20015 -100 99999k 999d"
        );
    }

    #[test]
    fn a_row_fits_any_width_and_a_wide_table_has_every_column() {
        for (width, has_database) in (1..260).flat_map(|width| [(width, false), (width, true)]) {
            let layout = Layout::new(width, has_database);
            for line in [layout.headings(), layout.row(&widest())] {
                assert!(line.chars().count() <= width, "{width}: {line}");
            }
        }
        assert_eq!(Layout::new(200, true).0.len(), COLUMNS.len());
        let narrow = Layout::new(45, true).headings();
        assert_eq!(narrow, "  ICAO    CALLSIGN SQWK  ALT FT   KT TRK  AGE");
    }
}
