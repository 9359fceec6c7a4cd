//! A log's first rows as a table, and how the values of a column behave.

use rustc_hash::FxHashMap;

use super::cells::{Cell, Column, Separator};
use crate::input::frames::entry::position_sender;
use crate::modes::{Address, Frame};
use crate::wire::Packet;

/// Further columns are not searched for the time.
const MAX_COLUMNS: usize = 100;
/// An aircraft sends two positions a second, and so never this many at one time of the log.
const TOO_MANY_POSITIONS: usize = 6;

/// A row that waits for its log's layout.
pub(in crate::input::frames) struct Sample {
    pub(in crate::input::frames) packet: Packet,
    pub(in crate::input::frames) text: String,
    pub(in crate::input::frames) line: u64,
}

pub(super) struct Table<'a> {
    pub(super) separator: Separator,
    pub(super) samples: Vec<&'a Sample>,
    pub(super) columns: Vec<Values<'a>>,
    /// How many cells most rows have.
    pub(super) width: usize,
    /// For each row that reports a position, who sent it and the frame.
    positions: Vec<Option<(Address, Frame)>>,
}

/// One column, with a place for each row.
pub(super) struct Values<'a> {
    pub(super) column: Column,
    pub(super) name: Option<&'a str>,
    pub(super) cells: Vec<Option<Cell<'a>>>,
}

impl<'a> Table<'a> {
    pub(super) fn new(
        samples: &'a [Sample],
        header: Option<&'a str>,
        separator: Separator,
    ) -> Self {
        let samples: Vec<_> = samples.iter().filter(|it| !it.text.is_empty()).collect();
        let cells = |text: &'a str| separator.cells(text).take(MAX_COLUMNS).collect::<Vec<_>>();
        let rows: Vec<_> = samples.iter().map(|sample| cells(&sample.text)).collect();
        let width = median(rows.iter().map(|row| row.len() as f64)).unwrap_or(0.0) as usize;
        // Among words, a name and its value line up only if neither holds a space.
        let names = header.map(cells).filter(|names| match separator {
            Separator::Json => false,
            Separator::Spaces => names.len() == width,
            Separator::Mark(_) => names.len() > 1,
        });
        let mut columns: Vec<Values<'_>> = Vec::new();
        for (row, cells) in rows.iter().enumerate() {
            for (index, cell) in cells.iter().enumerate() {
                let column = Column::of(index, cell);
                let known = columns.iter().position(|values| values.column == column);
                if known.is_none() && columns.len() < MAX_COLUMNS {
                    let named = names.as_ref().and_then(|names| names.get(index));
                    let key = Some(cell.key).filter(|key| !key.is_empty());
                    let name = key.or(named.map(|name| name.text));
                    let mut cells = vec![None; rows.len()];
                    cells[row] = Some(*cell);
                    columns.push(Values {
                        column,
                        name,
                        cells,
                    });
                } else if let Some(known) = known {
                    columns[known].cells[row].get_or_insert(*cell);
                }
            }
        }
        let position =
            |it: &&Sample| position_sender(&it.packet).zip(it.packet.mode_s().map(|it| it.frame));
        Self {
            separator,
            positions: samples.iter().map(position).collect(),
            samples,
            columns,
            width,
        }
    }

    /// Whether so many rows are enough to call a form the column's own.
    pub(super) fn is_usual(&self, count: usize) -> bool {
        count > 0 && 4 * count >= self.samples.len()
    }

    /// How a value for each row, in any unit, behaves.
    pub(super) fn behaviour(&self, values: &[Option<f64>]) -> Behaviour {
        let known: Vec<f64> = values.iter().flatten().copied().collect();
        let steps = || known.windows(2).map(|pair| pair[1] - pair[0]);
        let mut last: FxHashMap<Address, (f64, Vec<Frame>)> = FxHashMap::default();
        let (mut gaps, mut stands_still) = (Vec::new(), false);
        for (&value, &position) in values.iter().zip(&self.positions) {
            let Some((value, (sender, frame))) = value.zip(position) else {
                continue;
            };
            // Several receivers may have heard one frame.
            let (then, frames) = last.entry(sender).or_insert((value, Vec::new()));
            if frames.contains(&frame) {
                continue;
            }
            if value != *then {
                gaps.push((value - *then).abs());
                *then = value;
                frames.clear();
            }
            frames.push(frame);
            stands_still |= frames.len() >= TOO_MANY_POSITIONS;
        }
        Behaviour {
            count: known.len(),
            rises: steps().filter(|&step| step > 0.0).count(),
            falls: steps().filter(|&step| step < 0.0).count(),
            counts_rows: steps().all(|step| step == 1.0),
            step: median(steps().map(f64::abs).filter(|&step| step > 0.0)),
            position_gaps: gaps.len(),
            position_gap: median(gaps.into_iter()),
            stands_still,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Behaviour {
    pub(super) count: usize,
    pub(super) rises: usize,
    pub(super) falls: usize,
    /// Every step is exactly 1.
    pub(super) counts_rows: bool,
    /// The usual step from one row to the next, where there is one.
    pub(super) step: Option<f64>,
    /// The usual step from an aircraft's position report to its next, and how many there were.
    pub(super) position_gap: Option<f64>,
    pub(super) position_gaps: usize,
    /// The value stays the same for longer than a second can last.
    pub(super) stands_still: bool,
}

impl Behaviour {
    pub(super) fn varies(self) -> bool {
        self.rises + self.falls > 0
    }

    /// It runs one way, but for a few wrong or late rows.
    pub(super) fn is_ordered(self) -> bool {
        let (fewer, steps) = (self.rises.min(self.falls), self.rises + self.falls);
        fewer <= steps / 4 || fewer == 1 && steps >= 3
    }

    pub(super) fn is_rising(self) -> bool {
        self.rises > self.falls && self.is_ordered()
    }
}

pub(super) fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len().checked_sub(1)? / 2).copied()
}
