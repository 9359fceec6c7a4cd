//! Whether a column of numbers is the time, and what it counts.

use super::field::{Companion, Format};
use super::judge::{Candidate, Judge, Rank};
use super::names;
use super::number::{DAY_FRACTION, Number, OTHER_DATES, SPREADSHEET_DAYS, Scale, Unit};
use super::options::TimeFormat;
use super::table::{Behaviour, Values};
use crate::input::frames::entry::{NANOS_PER_DAY, NANOS_PER_SECOND};
use crate::wire::clock::COUNTER_HZ;

/// With this many rows, a column that keeps to one direction hardly does so by chance.
const TELLING_ROWS: usize = 8;
/// A column without a name that counts this many rows one by one is their number.
const NUMBERED_ROWS: usize = 5;
/// A time whose last digit stands for longer than this cannot keep pairs within their 10 s.
const COARSEST_NS: f64 = 5e9;
/// No two frames of one receiver are closer than a short frame lasts.
const SHORTEST_STEP_S: f64 = 64e-6;
/// An aircraft's position reports, where most are heard, are this many milliseconds apart.
const POSITION_GAPS_MS: std::ops::Range<f64> = 200.0..5000.0;
/// A column whose usual step is longer does not count seconds.
const LONGEST_STEP_S: f64 = 3600.0;

pub(super) fn candidate<'a>(judge: &Judge<'a>, values: &'a Values<'a>) -> Option<Candidate<'a>> {
    if let Some(TimeFormat::DayFirst | TimeFormat::MonthFirst | TimeFormat::Pattern(_)) =
        judge.options.format
    {
        return None;
    }
    let name = values.name.unwrap_or("");
    let is_named = names::is_time(name) || judge.is_forced();
    if let Some(candidate) = counter(judge, values, name) {
        return Some(candidate);
    }
    let mut sorted: Vec<Number> = judge.numbers(values).into_iter().flatten().collect();
    sorted.sort_by_key(|number| number.billionths);
    let middle = *sorted.get(sorted.len() / 2)?;
    let decimals = sorted.iter().map(|number| number.decimals).max()?;
    let raw = judge.table.behaviour(&judge.values(values));
    let stated_unit = match judge.options.format {
        Some(TimeFormat::Unit(unit)) => Some(unit),
        _ => middle.unit.or(names::unit(name)),
    };
    let scale = scale(judge, middle, raw, stated_unit, name)?;
    let is_coarse = scale.unit_ns as f64 * 10_f64.powi(-decimals) > COARSEST_NS;
    let form = match scale.zero_s {
        None if scale != DAY_FRACTION => format!("{} from the start", scale.name),
        _ => scale.name.to_owned(),
    };
    let mut candidate = judge.draft(values, Format::Number(scale, is_coarse), Rank::Named, form);
    if scale == DAY_FRACTION {
        judge.add_serial_date(&mut candidate);
    } else if decimals == 0 && scale.unit_ns == NANOS_PER_SECOND {
        let is_this = |other: &&Values<'_>| other.column == values.column;
        let next = judge
            .columns
            .iter()
            .copied()
            .skip_while(|it| !is_this(it))
            .nth(1);
        judge.add_fraction(&mut candidate, next);
    }
    let behaviour = judge.table.behaviour(&judge.seconds(&candidate.field).0);
    let is_steady = behaviour.step.is_none_or(|step| step <= LONGEST_STEP_S);
    candidate.rank = if scale.is_likely_date(middle) && scale.zero_s.is_some() {
        let is_date = behaviour.step.is_none_or(|step| step <= 30.0 * 86_400.0);
        let may_be_serial_number = !is_named && !behaviour.varies();
        (is_date || judge.is_forced()).then_some(())?;
        if may_be_serial_number {
            Rank::Named
        } else {
            Rank::Date
        }
    } else if judge.is_forced() || is_named && behaviour.is_ordered() && is_steady {
        Rank::Named
    } else {
        let has_fraction = decimals > 0 || candidate.field.companion.is_some();
        let is_possible =
            !is_named && is_steady && may_be_time(judge, &candidate, behaviour, has_fraction);
        is_possible.then_some(Rank::Possible)?
    };
    Some(candidate)
}

/// What the column counts, judged by its middle value and its steps.
fn scale(
    judge: &Judge<'_>,
    middle: Number,
    raw: Behaviour,
    unit: Option<Unit>,
    name: &str,
) -> Option<Scale> {
    let reads = |scale: &Scale| scale.nanos(middle).is_some();
    if judge.options.format == Some(TimeFormat::Serial) {
        return [SPREADSHEET_DAYS, DAY_FRACTION].into_iter().find(reads);
    }
    let stated = unit.and_then(|unit| [unit.unix(), unit.elapsed()].into_iter().find(reads));
    if judge.options.format.is_some() {
        return stated;
    }
    // Read as seconds, the steps between days would be shorter than any that can be.
    let is_shorter = |position_s: f64, row_s: f64| match (raw.position_gap, raw.step) {
        (Some(gap), _) => gap < position_s,
        (None, step) => step.is_some_and(|step| step < row_s),
    };
    let row_s = if raw.count < 50 {
        1e-3
    } else {
        SHORTEST_STEP_S
    };
    let is_serial = unit.is_none()
        && middle.decimals > 0
        && (is_shorter(0.02, row_s)
            || names::is_date(name)
            || !raw.varies() && middle.decimals >= 5);
    let others = OTHER_DATES
        .into_iter()
        .filter(|it| it.unit_ns != NANOS_PER_DAY || is_serial);
    let mut dates = Unit::ALL.map(Unit::unix).into_iter().chain(others);
    let is_day_fraction =
        middle.value() < 1.0 && is_shorter(SHORTEST_STEP_S, SHORTEST_STEP_S / 2.0);
    let is_millis = middle.decimals == 0
        && raw.position_gaps >= 3
        && raw
            .position_gap
            .is_some_and(|gap| POSITION_GAPS_MS.contains(&gap));
    let undated = match (is_day_fraction, is_millis) {
        (true, _) => DAY_FRACTION,
        (_, true) => Unit::Milliseconds.elapsed(),
        _ => Unit::Seconds.elapsed(),
    };
    // A count of microseconds since a device started passes through the range of Unix seconds.
    (stated.filter(|_| unit != Some(Unit::Seconds)))
        .or_else(|| dates.find(|scale| scale.is_likely_date(middle)))
        .or(stated)
        .or_else(|| [undated, Unit::Seconds.unix()].into_iter().find(reads))
}

/// A small number without a time's name may be anything, so its place and behaviour must fit.
fn may_be_time(
    judge: &Judge<'_>,
    candidate: &Candidate<'_>,
    behaviour: Behaviour,
    has_fraction: bool,
) -> bool {
    let values = candidate.values;
    let is_filled = |it: &&&Values<'_>| it.cells.iter().flatten().any(|cell| !cell.text.is_empty());
    let mut filled = judge.columns.iter().filter(is_filled);
    let is_first = filled
        .next()
        .is_some_and(|first| first.column == values.column);
    let is_pair = filled.count() == 1;
    let is_telling = behaviour.count >= TELLING_ROWS && behaviour.varies();
    let is_padded = values.cells.iter().flatten().all(|it| it.text == "000000");
    let has_companion = behaviour.varies()
        && matches!(candidate.field.companion, Some((_, Companion::Fraction(unit))) if unit == Unit::Seconds || is_first);
    let is_placed = is_pair || has_fraction && (is_first || is_telling || has_companion);
    let behaves = behaviour.is_rising()
        || is_telling && behaviour.is_ordered()
        || behaviour.count <= 2 && !behaviour.varies();
    let is_row_number = !has_fraction && behaviour.counts_rows && behaviour.count >= NUMBERED_ROWS;
    let is_other = values
        .name
        .is_some_and(|name| name.is_empty() || names::is_other(name));
    (is_placed || judge.options.format.is_some())
        && behaves
        && !is_row_number
        && !is_other
        && !is_padded
}

/// A receiver's own counter, known by its name or by the rate that the user gives.
fn counter<'a>(judge: &Judge<'a>, values: &'a Values<'a>, name: &str) -> Option<Candidate<'a>> {
    let in_header = judge.header.and_then(|header| {
        let value = header.split_once(&format!("{name}_mhz\":"))?.1;
        let mhz: f64 = value.split([',', '}']).next()?.trim().parse().ok()?;
        Some(mhz * 1e6).filter(|hertz| (1.0..=1e12).contains(hertz))
    });
    let stated = match judge.options.format {
        Some(TimeFormat::Hertz(hertz)) => Some(hertz),
        Some(_) => return None,
        None => in_header.filter(|_| !name.is_empty()),
    };
    let texts = || {
        values
            .cells
            .iter()
            .flatten()
            .map(|cell| cell.text.trim_start_matches("0x"))
    };
    let is_hex = texts().all(|it| u64::from_str_radix(it, 16).is_ok() && it.len() == 12)
        && texts().any(|it| it.parse::<u64>().is_err());
    let radix = if is_hex { 16 } else { 10 };
    let hertz = stated.unwrap_or(COUNTER_HZ);
    let form = format!("a counter of {} MHz", hertz / 1e6);
    let candidate = judge.draft(values, Format::Counter { hertz, radix }, Rank::Named, form);
    if stated.is_none() && !names::is_counter(name) && !is_hex {
        return None;
    }
    let behaviour = judge.table.behaviour(&judge.seconds(&candidate.field).0);
    let is_named = names::is_counter(name) || names::is_time(name);
    let fits = texts().all(|it| u64::from_str_radix(it, radix).is_ok_and(|it| it >> 48 == 0))
        && behaviour.step.is_none_or(|step| step >= SHORTEST_STEP_S);
    let behaves = is_named || behaviour.is_rising() && behaviour.step >= Some(SHORTEST_STEP_S);
    (stated.is_some() && judge.is_forced() || behaves && (fits || stated.is_some()))
        .then_some(candidate)
}
