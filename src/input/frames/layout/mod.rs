//! Which column of a text log holds the time, decided once from its header and first rows.
//!
//! | module | job |
//! |---|---|
//! | `cells`, `names` | a row to its values, and what their names mean |
//! | `number`, `scan`, `calendar` | one value to a time |
//! | `table` | the first rows as columns, and how each column behaves |
//! | `judge`, `dates`, `counts` | whether a column is the time, and in what form |
//! | `field` | reading each row's time once that is known |
//! | `options` | what `--time-column` and `--time-format` say |

mod calendar;
mod cells;
mod counts;
mod dates;
mod field;
mod judge;
mod names;
mod number;

mod options;
mod scan;
mod table;

use super::entry::LoggedTime;
use crate::text::printable;
pub(super) use cells::is_json;
use cells::{Column, MARKS, Separator};
use field::{Companion, TimeField};
use judge::{Candidate, Judge, Rank};
pub(super) use names::{HeaderKind, header_kind};
use number::{Number, Unit};
pub(crate) use options::{TimeColumns, TimeFormat, TimeOptions};
pub(super) use table::Sample;
use table::{Table, Values};

/// The most of a value that a message quotes.
const QUOTED_BYTES: usize = 40;

/// How a log's rows give their times.
pub(super) enum Layout {
    /// Its rows held nothing but frames.
    Bare,
    Untimed,
    /// It seems to have times, which cannot be read.
    Unreadable,
    Timed(Box<TimeField>),
}

impl Layout {
    pub(super) fn read(&mut self, row: &str) -> LoggedTime {
        match self {
            Self::Bare | Self::Untimed => LoggedTime::Absent,
            Self::Unreadable => LoggedTime::Unreadable,
            Self::Timed(field) => field.read(row).unwrap_or(LoggedTime::Unreadable),
        }
    }
}

/// A layout, with what to tell the user about it.
pub(super) struct Decision {
    pub(super) layout: Layout,
    pub(super) description: Option<String>,
    pub(super) warnings: Vec<String>,
}

impl Decision {
    /// For a log whose times cannot be matched with its frames.
    pub(super) fn times_apart() -> Self {
        let warning = "its times stand apart from its frames and cannot be used, so a position is \
            given only when later frames confirm it; save each frame on one row with its time";
        Self {
            warnings: vec![warning.into()],
            ..Self::silent(Layout::Unreadable)
        }
    }

    fn silent(layout: Layout) -> Self {
        Self {
            layout,
            description: None,
            warnings: Vec::new(),
        }
    }
}

/// Whether a line that has no frame holds a time.
pub(super) fn holds_time(line: &str) -> bool {
    Separator::Spaces.cells(line).take(8).any(|cell| {
        let is_unix = |number| {
            Unit::ALL
                .iter()
                .any(|unit| unit.unix().is_likely_date(number))
        };
        let by_number =
            Number::parse(cell.text).is_some_and(|it| is_unix(it) || names::is_time(cell.key));
        by_number || scan::scan(cell.rest, true).is_some_and(|fields| fields.time.is_some())
    })
}

/// Whether JSON keeps its times in a list or a table of their own, as pandas does by default.
pub(super) fn lists_times(line: &str) -> bool {
    let is_list = |value: &str| match value.strip_prefix('[') {
        Some(items) => items
            .trim_start_matches([' ', '"'])
            .starts_with(|c: char| c.is_ascii_digit()),
        None => value.trim_start_matches(['{', ' ']).starts_with("\"0\""),
    };
    is_json(line)
        && (Separator::Json.cells(line)).any(|cell| is_list(cell.rest) && names::is_time(cell.key))
}

/// It is an error if the log does not fit what the user has said of it.
pub(super) fn decide(
    samples: &[Sample],
    header: Option<&str>,
    options: &TimeOptions,
) -> Result<Decision, String> {
    if options
        .columns
        .as_ref()
        .is_some_and(|names| names.0.is_empty())
    {
        return Ok(Decision::silent(Layout::Untimed));
    }
    let tables = separators(samples).into_iter();
    let tables: Vec<_> = tables.map(|it| Table::new(samples, header, it)).collect();
    let judges = tables.iter().filter_map(|table| {
        let columns = match &options.columns {
            None => table.columns.iter().collect(),
            Some(names) => {
                (names.0.iter().map(|name| named(table, name))).collect::<Option<_>>()?
            }
        };
        Some(Judge {
            table,
            columns,
            header,
            options,
        })
    });
    let judges: Vec<_> = judges.collect();
    let best = judges
        .iter()
        .filter_map(|judge| Some((judge, best_candidate(judge)?)));
    // A comma inside a sentence may leave a time of day where the spaces give its date too.
    let is_better =
        |new: &Candidate<'_>, old: &Candidate<'_>| new.rank == Rank::Date && old.rank < Rank::Date;
    let best = best.reduce(|old, new| if is_better(&new.1, &old.1) { new } else { old });
    if let Some((judge, candidate)) = best {
        return Ok(Decision {
            description: Some(describe(judge, &candidate)),
            layout: Layout::Timed(candidate.field.into()),
            warnings: candidate.warnings,
        });
    }
    let first_row = samples.first().map_or("", |sample| &sample.text);
    if options.is_given() {
        return Err(misfit(&tables, judges.is_empty(), first_row));
    }
    let suspect = judges.first().and_then(|judge| {
        let values = judge
            .columns
            .iter()
            .find(|values| seems_a_time(judge, values))?;
        let example = values.cells.iter().flatten().next()?.text;
        Some(format!(
            "{} (as in {})",
            name_of(judge.table, values),
            quoted(example)
        ))
    });
    let has_clocks = samples.iter().all(|sample| sample.packet.clock().is_some());
    Ok(match suspect.filter(|_| !has_clocks) {
        Some(column) => Decision {
            warnings: vec![format!(
                "{column} seems to hold times that cannot be read, so a position is given only \
                 when later frames confirm it; give --time-column and --time-format, or \
                 --time-column none if the log has no times"
            )],
            ..Decision::silent(Layout::Unreadable)
        },
        None if tables.is_empty() => Decision::silent(Layout::Bare),
        None => Decision::silent(Layout::Untimed),
    })
}

/// The ways in which the rows might be parted, the likeliest first.
fn separators(samples: &[Sample]) -> Vec<Separator> {
    let rows = || {
        samples
            .iter()
            .map(|it| &*it.text)
            .filter(|row| !row.is_empty())
    };
    let is_usual =
        |test: &dyn Fn(&str) -> bool| 2 * rows().filter(|row| test(row)).count() > rows().count();
    if is_usual(&is_json) {
        return vec![Separator::Json];
    }
    // The semicolon that ends an AVR frame parts nothing, unless a value follows at once.
    let parts = |row: &str, mark: u8| {
        let own = usize::from(
            mark == b';'
                && row.contains(['*', '@', '<'])
                && (row.ends_with(';')
                    || row.contains("; ")
                    || row.contains(";,")
                    || row.contains(";\"")),
        );
        row.bytes().filter(|&c| c == mark).count() > own
    };
    let marks = MARKS
        .into_iter()
        .filter(|&mark| is_usual(&|row| parts(row, mark)));
    let mut separators: Vec<_> = marks.map(Separator::Mark).collect();
    // A comma between digits, in a row of words, is a decimal mark.
    let is_decimal = |row: &str| {
        let is_number = |word: &str| {
            !word.contains(',') || word.bytes().all(|c| !c.is_ascii_alphabetic() && c != b'*')
        };
        row.contains(' ') && !row.contains(", ") && row.split(' ').all(is_number)
    };
    let at = if separators == [Separator::Mark(b',')] && is_usual(&is_decimal) {
        0
    } else {
        separators.len()
    };
    if rows().next().is_some() {
        separators.insert(at, Separator::Spaces);
    }
    separators
}

fn named<'a>(table: &'a Table<'a>, name: &str) -> Option<&'a Values<'a>> {
    let is_it = |values: &&Values<'_>| values.name.is_some_and(|it| it.eq_ignore_ascii_case(name));
    let by_number = || {
        table
            .columns
            .get(name.parse::<usize>().ok()?.checked_sub(1)?)
    };
    table.columns.iter().find(is_it).or_else(by_number)
}

fn best_candidate<'a>(judge: &Judge<'a>) -> Option<Candidate<'a>> {
    let candidates = judge.columns.iter().rev().filter_map(|values| {
        let candidate =
            dates::candidate(judge, values).or_else(|| counts::candidate(judge, values));
        judge.checked(candidate?)
    });
    // Of equals the last wins, which is the first column.
    candidates.max_by_key(|it| {
        let is_named = it.values.name.is_some_and(names::is_time);
        let changes = it.behaviour.rises + it.behaviour.falls;
        let is_complete = it.field.companion.is_some();
        (
            it.rank,
            it.behaviour.is_ordered(),
            changes,
            is_complete,
            is_named,
            it.behaviour.count,
        )
    })
}

/// Whether a column that was not taken for the time has the name, the look or the behaviour of one.
fn seems_a_time(judge: &Judge<'_>, values: &Values<'_>) -> bool {
    let texts: Vec<_> = values
        .cells
        .iter()
        .flatten()
        .map(|cell| cell.text)
        .collect();
    match values.name {
        _ if !judge.table.is_usual(texts.len()) => return false,
        Some(name) if names::is_time(name) => return true,
        Some(name) if name.is_empty() || names::is_other(name) => return false,
        _ => {}
    }
    let numbers = judge.table.behaviour(&judge.values(values));
    let rises = numbers.is_rising() && !numbers.counts_rows && 2 * numbers.count > texts.len();
    let is_stamp = |text: &&str| {
        let digits = text.bytes().filter(u8::is_ascii_digit).count();
        digits >= 6 && text.parse::<std::net::IpAddr>().is_err() && !judge.holds_frame(text)
    };
    let is_sorted = texts.len() >= 2 && texts.is_sorted() && texts.first() != texts.last();
    let has_date = dates::has_fields(judge, values);
    rises || has_date || numbers.count == 0 && is_sorted && texts.iter().all(is_stamp)
}

fn name_of(table: &Table<'_>, values: &Values<'_>) -> String {
    let noun = if table.separator == Separator::Spaces {
        "word"
    } else {
        "column"
    };
    match (&values.column, values.name) {
        (Column::Key(key), _) => format!("the key {}", quoted(key)),
        (Column::Index(index), Some(name)) => format!("{noun} {} ({})", index + 1, quoted(name)),
        (Column::Index(index), None) => format!("{noun} {}", index + 1),
    }
}

fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        printable(text.get(..QUOTED_BYTES).unwrap_or(text))
    )
}

fn describe(judge: &Judge<'_>, candidate: &Candidate<'_>) -> String {
    let companion = candidate
        .field
        .companion
        .as_ref()
        .and_then(|(column, kind)| {
            let values = judge.columns.iter().find(|it| it.column == *column)?;
            let part = match kind {
                Companion::Date(_) | Companion::SerialDate => "date",
                Companion::Fraction(_) => "fraction",
            };
            Some(format!(
                ", with its {part} in {}",
                name_of(judge.table, values)
            ))
        });
    let start = judge.first_date(&candidate.field).and_then(|nanos| {
        let instant = jiff::Timestamp::from_nanosecond(nanos.into()).ok()?;
        Some(format!("; its first row is at {instant:.0}"))
    });
    format!(
        "text with the time in {}, read as {}{}{}",
        name_of(judge.table, candidate.values),
        candidate.form,
        companion.unwrap_or_default(),
        start.unwrap_or_default()
    )
}

/// Why the log does not fit the user's flags.
fn misfit(tables: &[Table<'_>], lacks_column: bool, first_row: &str) -> String {
    let columns = tables.first().map_or(&[][..], |table| &table.columns);
    let names: Vec<_> = columns
        .iter()
        .filter_map(|it| it.name.map(quoted))
        .collect();
    match (lacks_column, &names[..]) {
        _ if tables.is_empty() => {
            "its rows hold nothing but frames, so leave out --time-column and --time-format".into()
        }
        (true, []) => format!(
            "it has no column that --time-column names; give a number from 1 to {}",
            columns.len()
        ),
        (true, _) => format!(
            "it has no column that --time-column names; its columns are {}",
            names.join(", ")
        ),
        (false, _) => format!(
            "no time can be read as --time-column and --time-format say, in rows such as {}",
            quoted(first_row)
        ),
    }
}
