//! What the user says about a log's times.

use std::str::FromStr;

use super::number::Unit;
use crate::time::Timestamp;

const FORMATS: &str = "give a unit (s, ms, us, ns), a counter's rate (such as 12MHz), `serial` \
    for a spreadsheet's dates, `dmy` or `mdy` for the order of day and month, or a strftime \
    pattern such as '%d.%m.%y %H:%M:%S'";

/// It beats whatever the log seems to say.
#[derive(Clone, Debug, Default)]
pub(crate) struct TimeOptions {
    pub(crate) columns: Option<TimeColumns>,
    pub(crate) format: Option<TimeFormat>,
    /// The present, which gives a year to dates without one.
    pub(crate) today: Timestamp,
}

impl TimeOptions {
    pub(crate) fn is_given(&self) -> bool {
        self.columns.is_some() || self.format.is_some()
    }
}

/// The value of `--time-column`: names, keys or numbers counted from 1. It is empty for `none`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TimeColumns(pub(super) Vec<String>);

impl FromStr for TimeColumns {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let names: Vec<_> = text.split(',').map(|it| it.trim().to_owned()).collect();
        if text.eq_ignore_ascii_case("none") {
            Ok(Self(Vec::new()))
        } else if names.len() > 2 || names.iter().any(|name| name.is_empty() || name == "0") {
            Err(
                "give a column's name or its number counted from 1, two of them such as \
                 date,time, or `none`",
            )
        } else {
            Ok(Self(names))
        }
    }
}

/// The value of `--time-format`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TimeFormat {
    /// Unix time if the number is large enough for that, and else a count from the start.
    Unit(Unit),
    /// The ticks of a counter with this rate.
    Hertz(f64),
    Serial,
    DayFirst,
    MonthFirst,
    Pattern(String),
}

impl FromStr for TimeFormat {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let word = text.trim().to_ascii_lowercase();
        let hertz = || {
            let rate = word.strip_suffix("hz")?.trim_end();
            let mut scales = [("g", 1e9), ("m", 1e6), ("k", 1e3), ("", 1.0)].into_iter();
            let (digits, scale) =
                scales.find_map(|(it, scale)| rate.strip_suffix(it).zip(Some(scale)))?;
            Some(digits.trim().parse::<f64>().ok()? * scale).filter(|hz| (1.0..=1e12).contains(hz))
        };
        let unit = ["unix-", "unix_"]
            .iter()
            .find_map(|it| word.strip_prefix(it));
        match &*word {
            _ if text.contains('%') => Ok(Self::Pattern(text.to_owned())),
            "unix" => Ok(Self::Unit(Unit::Seconds)),
            "serial" | "excel" => Ok(Self::Serial),
            "dmy" | "day-first" => Ok(Self::DayFirst),
            "mdy" | "month-first" => Ok(Self::MonthFirst),
            _ => (Unit::named(unit.unwrap_or(&word)).map(Self::Unit))
                .or_else(|| hertz().map(Self::Hertz))
                .ok_or(FORMATS),
        }
    }
}
