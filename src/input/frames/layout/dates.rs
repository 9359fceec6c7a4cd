//! Whether a column holds dates or times of day, and how it writes them.

use super::calendar::{Calendar, year_of};
use super::field::{Companion, Format, TimeField};
use super::judge::{Candidate, Judge, Rank};
use super::options::TimeFormat;
use super::scan::{Fields, TimeForm, Zone};
use super::table::Values;

/// Whether the column holds some part of a date or a time, even one that is of no use.
pub(super) fn has_fields<'a>(judge: &Judge<'a>, values: &Values<'a>) -> bool {
    2 * fields(judge, &Calendar::default(), values).len() > values.cells.len()
}

fn fields<'a>(judge: &Judge<'a>, calendar: &Calendar, values: &Values<'a>) -> Vec<Fields<'a>> {
    let cells = values.cells.iter().flatten();
    cells
        .filter_map(|&cell| calendar.find(cell, judge.table.separator))
        .collect()
}

pub(super) fn candidate<'a>(judge: &Judge<'a>, values: &'a Values<'a>) -> Option<Candidate<'a>> {
    let pattern = match &judge.options.format {
        Some(TimeFormat::Pattern(pattern)) => Some(pattern.clone()),
        None | Some(TimeFormat::DayFirst | TimeFormat::MonthFirst) => None,
        Some(_) => return None,
    };
    let today_ns = judge.options.today.unix_nanos();
    let calendar = Calendar {
        pattern,
        today_ns,
        ..Calendar::default()
    };
    let mut all = fields(judge, &calendar, values);
    all.retain(|fields| fields.time.is_some());
    let first = *all.first().filter(|_| judge.table.is_usual(all.len()))?;
    let format = Format::Calendar(calendar.clone());
    let mut candidate = judge.draft(values, format, Rank::Date, "a date".into());

    let mut dates: Vec<_> = all.iter().filter_map(|fields| fields.date).collect();
    if dates.is_empty() {
        let calendar = Calendar::default();
        for other in &judge.columns {
            let found = fields(judge, &calendar, other).into_iter();
            dates = found
                .filter(|it| it.time.is_none())
                .filter_map(|it| it.date)
                .collect();
            if 2 * dates.len() > all.len() {
                let companion = Companion::Date(calendar);
                candidate.field.companion = Some((other.column.clone(), companion));
                break;
            }
            dates.clear();
        }
    }
    if dates.is_empty() {
        (candidate.rank, candidate.form) = (Rank::Named, "a time of day".into());
        judge.add_serial_date(&mut candidate);
        let is_year = |word: &str| word.len() == 4 && word.starts_with("20");
        let mut texts = values.cells.iter().flatten().map(|cell| cell.text);
        if texts.all(|text| text.split([' ', '-', '/', ',']).any(is_year)) {
            candidate.warnings.push(
                "the date beside its time of day cannot be read, so a gap of whole days would go \
                 unnoticed; --time-format can give its pattern"
                    .into(),
            );
        }
    } else if first.zone.is_none() {
        candidate.form += " in UTC";
    }
    if dates
        .iter()
        .any(|date| date.is_order_open && date.day != date.month)
    {
        let is_american = first.time.is_some_and(|time| time.is_twelve_hour);
        settle_order(judge, &mut candidate, is_american);
    }
    if dates.first().is_some_and(|date| date.year.is_none())
        && let Some(nanos) = judge.first_date(&candidate.field)
    {
        candidate.warnings.push(format!(
            "the log names no year, so {} is assumed; --start-time can give the true date",
            year_of(nanos)
        ));
    }
    if dates.first().is_some_and(|date| date.may_be_year_first) {
        candidate.warnings.push(
            "its years have two digits, and are taken to come last; if they come first, give a \
             pattern such as --time-format '%y-%m-%d %H:%M:%S'"
                .into(),
        );
    }
    if let Some(Zone::Unknown(name)) = first.zone {
        candidate.warnings.push(format!(
            "the time zone {name} is unknown or ambiguous, so its times are taken as UTC; \
             --start-time can give the true time of the first frame"
        ));
    }
    let is_whole = |it: &Fields<'_>| it.time.is_some_and(|time| time.form == TimeForm::Seconds);
    if candidate.field.companion.is_none() && all.iter().all(is_whole) {
        let row = values.cells.iter().position(Option::is_some)?;
        let follows =
            |other: &&&Values<'_>| other.cells[row].is_some_and(|it| it.rest.len() < first.unread);
        judge.add_fraction(&mut candidate, judge.columns.iter().find(follows).copied());
    }
    Some(candidate)
}

/// The order of day and month that reads more rows wins, and then the one that spans less.
fn settle_order(judge: &Judge<'_>, candidate: &mut Candidate<'_>, is_american: bool) {
    let set = |field: &mut TimeField, is_month_first| {
        if let Format::Calendar(calendar) = &mut field.format {
            calendar.is_month_first = is_month_first;
        }
    };
    let [by_day, by_month] = [false, true].map(|is_month_first| {
        set(&mut candidate.field, is_month_first);
        let times: Vec<f64> = judge
            .seconds(&candidate.field)
            .0
            .into_iter()
            .flatten()
            .collect();
        let span = times
            .iter()
            .fold(0.0, |span: f64, time| span.max(time.abs()));
        (times.len(), std::cmp::Reverse(span as u64))
    });
    let is_month_first = match judge.options.format {
        Some(TimeFormat::DayFirst) => false,
        Some(TimeFormat::MonthFirst) => true,
        _ if by_day != by_month => by_month > by_day,
        _ => {
            let (first, flag) = if is_american {
                ("month", "dmy")
            } else {
                ("day", "mdy")
            };
            candidate.warnings.push(format!(
                "day and month cannot be told apart in its dates, so the {first} is taken to \
                 come first; if that is wrong, give --time-format {flag}"
            ));
            is_american
        }
    };
    set(&mut candidate.field, is_month_first);
    candidate.form += if is_month_first {
        ", month first"
    } else {
        ", day first"
    };
}
