//! What the judging of dates and of numbers have in common.

use super::field::{Companion, Format, TimeField};
use super::names;
use super::number::{Number, SPREADSHEET_DAYS, Unit};
use super::options::TimeOptions;
use super::table::{Behaviour, Table, Values};
use crate::input::frames::entry::{EARLIEST_DATE_NS, LoggedTime};

/// How sure it is that a column is the time, the least sure first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    /// By its behaviour alone, or too coarse to prefer.
    Possible,
    /// A time without a date, known by its name or its form.
    Named,
    Date,
}

pub(super) struct Candidate<'a> {
    pub(super) field: TimeField,
    pub(super) values: &'a Values<'a>,
    pub(super) rank: Rank,
    pub(super) behaviour: Behaviour,
    pub(super) form: String,
    pub(super) warnings: Vec<String>,
}

/// A table with what the user has said about it.
pub(super) struct Judge<'a> {
    pub(super) table: &'a Table<'a>,
    /// The columns that may be used.
    pub(super) columns: Vec<&'a Values<'a>>,
    pub(super) header: Option<&'a str>,
    pub(super) options: &'a TimeOptions,
}

impl<'a> Judge<'a> {
    /// The candidate with its behaviour, unless that rules it out.
    pub(super) fn checked(&self, mut candidate: Candidate<'a>) -> Option<Candidate<'a>> {
        let (times, is_coarse) = self.seconds(&candidate.field);
        candidate.behaviour = self.table.behaviour(&times);
        if is_coarse {
            candidate.rank = Rank::Possible;
            candidate.warnings.push(
                "its times are too coarse to pair position reports by, as when a spreadsheet has \
                 dropped their seconds; a position is given only when later frames confirm it"
                    .into(),
            );
        }
        let Behaviour {
            count,
            stands_still,
            ..
        } = candidate.behaviour;
        let is_stuck = stands_still && !candidate.behaviour.varies() && !is_coarse;
        (self.table.is_usual(count) && (self.is_forced() || !is_stuck)).then_some(candidate)
    }

    pub(super) fn is_forced(&self) -> bool {
        self.options.columns.is_some()
    }

    /// Each row's time in seconds from the first, and whether the times are coarse.
    pub(super) fn seconds(&self, field: &TimeField) -> (Vec<Option<f64>>, bool) {
        let (mut field, mut first, mut coarse) = (field.clone(), None, 0);
        let times = self.table.samples.iter().map(|sample| {
            let time = field.read(&sample.text)?;
            coarse += usize::from(matches!(time, LoggedTime::Coarse(_)));
            let nanos = match time {
                LoggedTime::At(nanos) | LoggedTime::Coarse(nanos) => nanos,
                LoggedTime::Clock(clock) => crate::wire::clock::counter_nanos(clock),
                LoggedTime::Absent | LoggedTime::Unreadable => return None,
            };
            Some(nanos.saturating_sub(*first.get_or_insert(nanos)) as f64 / 1e9)
        });
        let times: Vec<_> = times.collect();
        let is_coarse = 2 * coarse > times.len();
        (times, is_coarse)
    }

    pub(super) fn draft(
        &self,
        values: &'a Values<'a>,
        format: Format,
        rank: Rank,
        form: String,
    ) -> Candidate<'a> {
        Candidate {
            field: TimeField {
                separator: self.table.separator,
                column: values.column.clone(),
                format,
                companion: None,
                width: self.table.width,
            },
            values,
            rank,
            behaviour: self.table.behaviour(&[]),
            form,
            warnings: Vec::new(),
        }
    }

    /// The first time that `field` gives, if that is a date.
    pub(super) fn first_date(&self, field: &TimeField) -> Option<i64> {
        let mut field = field.clone();
        match (self.table.samples.iter()).find_map(|sample| field.read(&sample.text))? {
            LoggedTime::At(nanos) | LoggedTime::Coarse(nanos) if nanos >= EARLIEST_DATE_NS => {
                Some(nanos)
            }
            _ => None,
        }
    }

    /// Whether `text` holds the frame of one of the rows.
    pub(super) fn holds_frame(&self, text: &str) -> bool {
        let text = text.to_ascii_uppercase().replace([' ', ':', '-'], "");
        let mut receptions = self
            .table
            .samples
            .iter()
            .filter_map(|it| it.packet.mode_s());
        receptions.any(|reception| text.contains(&reception.frame.to_string()))
    }

    pub(super) fn values(&self, values: &Values<'_>) -> Vec<Option<f64>> {
        let numbers = self.numbers(values).into_iter();
        numbers.map(|number| number.map(Number::value)).collect()
    }

    /// The numbers of a column. An address that has no letter in it is none.
    pub(super) fn numbers(&self, values: &Values<'_>) -> Vec<Option<Number>> {
        let numbers = values
            .cells
            .iter()
            .zip(&self.table.samples)
            .map(|(cell, sample)| {
                let text = cell.as_ref()?.text;
                let is_part_of_frame = |frame: crate::modes::Frame| {
                    let hex = frame.to_string();
                    [&hex, &hex[2..8], &format!("{:06X}", frame.remainder())].contains(&text)
                };
                let frame = sample.packet.mode_s().map(|it| it.frame);
                let is_other = matches!(text.len(), 6 | 14)
                    && text != "000000"
                    && frame.is_some_and(is_part_of_frame);
                Number::parse(text).filter(|_| !is_other)
            });
        numbers.collect()
    }

    /// Looks for the date of the candidate's time of day in a cell that has lost its format.
    pub(super) fn add_serial_date(&self, candidate: &mut Candidate<'_>) {
        let is_day = |it: Number| it.decimals == 0 && SPREADSHEET_DAYS.is_likely_date(it);
        let is_dates = |other: &&&Values<'_>| {
            (other.name.is_some_and(names::is_date) || self.is_forced())
                && self
                    .numbers(other)
                    .into_iter()
                    .flatten()
                    .next()
                    .is_some_and(is_day)
        };
        let dates = self.columns.iter().find(is_dates);
        candidate.field.companion = dates.map(|it| (it.column.clone(), Companion::SerialDate));
    }

    /// Looks for the fraction of the candidate's whole seconds, by name or in the `next` column.
    pub(super) fn add_fraction(&self, candidate: &mut Candidate<'_>, next: Option<&Values<'_>>) {
        let whole = self.seconds(&candidate.field).0;
        let others = self
            .columns
            .iter()
            .filter(|it| it.column != candidate.values.column);
        let found = others.copied().find_map(|other| {
            let name = other.name.unwrap_or("");
            let named_unit = names::unit(name).filter(|&unit| unit != Unit::Seconds);
            let is_named = (named_unit.is_some() || names::is_fraction(name))
                && !names::is_other(name)
                || self.is_forced();
            let is_next =
                next.is_some_and(|next| next.column == other.column) && !names::is_other(name);
            let numbers = (is_named || is_next).then(|| self.numbers(other))?;
            let largest = numbers
                .iter()
                .flatten()
                .max_by_key(|number| number.billionths)?;
            let holds = |unit: &Unit| largest.value() * (unit.nanos() as f64) < 1e9;
            let unit = named_unit
                .or_else(|| Unit::ALL.into_iter().find(holds))
                .filter(holds)?;
            let pairs = whole
                .iter()
                .zip(&numbers)
                .filter_map(|(&s, &part)| s.zip(part));
            let pairs: Vec<_> = pairs.collect();
            let within = || pairs.windows(2).filter(|pair| pair[0].0 == pair[1].0);
            let rises = within()
                .filter(|it| it[1].1.billionths > it[0].1.billionths)
                .count();
            let falls = within()
                .filter(|it| it[1].1.billionths < it[0].1.billionths)
                .count();
            // A signal level also comes as a number below 1 or below 256.
            let has_the_form = match unit {
                Unit::Seconds => largest.decimals > 0,
                _ => largest.decimals == 0 && (largest.value() > 255.0 || rises >= 3),
            };
            let is_whole_column = 2 * pairs.len() > whole.len();
            (is_whole_column
                && (self.is_forced() || falls <= rises / 8 && (is_named || has_the_form)))
                .then(|| (other.column.clone(), Companion::Fraction(unit)))
        });
        candidate.field.companion = found;
    }
}
