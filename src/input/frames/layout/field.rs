//! Reading the time of a row, once it is known where that is and how it is written.

use super::calendar::Calendar;
use super::cells::{Cell, Column, Separator};
use super::number::{BILLION, Number, SPREADSHEET_DAYS, Scale, Unit};
use super::scan::Fields;
use crate::input::frames::entry::{LoggedTime, NANOS_PER_DAY, NANOS_PER_SECOND};
use crate::wire::clock;

#[derive(Clone, Debug)]
pub(super) enum Format {
    Calendar(Calendar),
    /// With whether its last digit stands for so long a time that positions cannot be paired.
    Number(Scale, bool),
    Counter {
        hertz: f64,
        radix: u32,
    },
}

/// A second column, which completes the first.
#[derive(Clone, Debug)]
pub(super) enum Companion {
    /// The date of a time of day.
    Date(Calendar),
    /// The same as a spreadsheet's serial number.
    SerialDate,
    /// The fraction of whole seconds, in this unit.
    Fraction(Unit),
}

/// Where a log has its time.
#[derive(Clone, Debug)]
pub(in crate::input::frames) struct TimeField {
    pub(super) separator: Separator,
    pub(super) column: Column,
    pub(super) format: Format,
    pub(super) companion: Option<(Column, Companion)>,
    /// How many cells a usual row has.
    pub(super) width: usize,
}

impl TimeField {
    pub(super) fn read(&mut self, row: &str) -> Option<LoggedTime> {
        let separator = self.separator;
        let usual = self.column.pick(separator.cells(row));
        usual
            .and_then(|cell| self.read_cell(cell, row))
            .or_else(|| {
                // In a program's log, the words before the date may vary in number.
                let is_date = match self.format {
                    Format::Number(scale, _) => scale.zero_s.is_some(),
                    Format::Calendar(_) => true,
                    Format::Counter { .. } => false,
                };
                let has_moved = is_date && separator.cells(row).count() != self.width;
                let is_by_index = matches!(self.column, Column::Index(_));
                let mut cells = separator
                    .cells(row)
                    .take_while(|_| has_moved && is_by_index);
                cells.find_map(|cell| self.read_cell(cell, row))
            })
    }

    fn read_cell(&mut self, cell: Cell<'_>, row: &str) -> Option<LoggedTime> {
        let separator = self.separator;
        let other = |column: &Column| column.pick(separator.cells(row));
        let time = match &mut self.format {
            Format::Calendar(calendar) => {
                let mut fields = calendar.find(cell, separator)?;
                if let Some((column, Companion::Date(dates))) = &self.companion {
                    let Fields { date, .. } = dates.find(other(column)?, separator)?;
                    fields.date = Some(date?);
                }
                calendar.instant(fields)?
            }
            Format::Number(scale, is_coarse) => {
                let number = Number::parse(cell.text)?;
                // Logs that were joined may give Unix time in different units.
                let others = Unit::ALL
                    .map(Unit::unix)
                    .into_iter()
                    .filter(|_| scale.zero_s == Some(0));
                let mut others = others.filter(|other| other.is_likely_date(number));
                let nanos = scale
                    .nanos(number)
                    .or_else(|| others.next()?.nanos(number))?;
                if *is_coarse {
                    LoggedTime::Coarse(nanos)
                } else {
                    LoggedTime::At(nanos)
                }
            }
            Format::Counter { hertz, radix } => {
                let digits = cell.text.trim_start_matches("0x");
                let ticks = u64::from_str_radix(digits, *radix).ok().map(i128::from);
                let ticks = ticks.or_else(|| Some(Number::parse(digits)?.billionths / BILLION))?;
                let beast_ticks = ticks * clock::COUNTER_HZ as i128 / *hertz as i128;
                LoggedTime::Clock(beast_ticks as u64 & clock::MASK)
            }
        };
        match (time, &self.companion) {
            (LoggedTime::At(whole), Some((column, Companion::Fraction(unit)))) => {
                let fraction = other(column).and_then(|cell| Number::parse(cell.text));
                let nanos = fraction.and_then(|number| unit.elapsed().nanos(number));
                let nanos = nanos.filter(|&nanos| nanos <= NANOS_PER_SECOND);
                Some(LoggedTime::At(whole.saturating_add(nanos.unwrap_or(0))))
            }
            (LoggedTime::At(nanos), Some((column, Companion::SerialDate))) => {
                let midnight = SPREADSHEET_DAYS.nanos(Number::parse(other(column)?.text)?)?;
                Some(LoggedTime::At(midnight + nanos.rem_euclid(NANOS_PER_DAY)))
            }
            _ => Some(time),
        }
    }
}
