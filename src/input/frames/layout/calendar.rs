//! The fields of a date and a time to an instant, with what they leave out filled in.

use jiff::civil;
use jiff::fmt::strtime::BrokenDownTime;
use jiff::tz::{Offset, TimeZone};

use super::cells::{Cell, Separator};
use super::scan::{self, Date, Fields, Time, TimeForm, Zone};
use crate::input::frames::entry::{LoggedTime, NANOS_PER_DAY, NANOS_PER_SECOND};

const EPOCH: civil::Date = civil::date(1970, 1, 1);
const NANOS_PER_HOUR: i64 = 3600 * NANOS_PER_SECOND;
/// A log without a year is taken to be from the past, in any zone.
const ZONES_AHEAD_NS: i64 = NANOS_PER_DAY;

/// How one log writes its dates.
#[derive(Clone, Debug, Default)]
pub(super) struct Calendar {
    /// The user's strftime pattern, if any.
    pub(super) pattern: Option<String>,
    pub(super) is_month_first: bool,
    /// The present, which gives a year to dates without one.
    pub(super) today_ns: i64,
    /// The last time read. A date without a year, or a time without a date, is the nearest to it.
    pub(super) last_ns: Option<i64>,
}

impl Calendar {
    /// The first date or time that starts at a word of the cell.
    pub(super) fn find<'a>(&self, cell: Cell<'a>, separator: Separator) -> Option<Fields<'a>> {
        let bytes = cell.text.as_bytes();
        let starts_word = |&at: &usize| {
            let follows = |before: usize| {
                bytes[before].is_ascii_alphanumeric() || b".:".contains(&bytes[before])
            };
            bytes[at].is_ascii_alphanumeric() && !at.checked_sub(1).is_some_and(follows)
        };
        let mut texts = (0..bytes.len())
            .filter(starts_word)
            .map(|at| &cell.rest[at..]);
        match &self.pattern {
            Some(pattern) => texts.find_map(|text| by_pattern(pattern, text)),
            None => texts.find_map(|text| scan::scan(text, separator != Separator::Mark(b','))),
        }
    }

    pub(super) fn instant(&mut self, fields: Fields<'_>) -> Option<LoggedTime> {
        let time = fields.time?;
        let nanos = match fields.date {
            Some(date) => self.on_date(date, time.nanos, fields.zone)?,
            None => {
                let wraps_hourly = time.form == TimeForm::WithoutHours;
                let period = if wraps_hourly {
                    NANOS_PER_HOUR
                } else {
                    NANOS_PER_DAY
                };
                let behind = self.last_ns.map_or(0, |last| last - time.nanos);
                time.nanos.checked_add(
                    (behind + period / 2)
                        .div_euclid(period)
                        .checked_mul(period)?,
                )?
            }
        };
        self.last_ns = Some(nanos).filter(|nanos| nanos.abs() < i64::MAX / 4 * 3);
        Some(match time.form {
            TimeForm::Minutes => LoggedTime::Coarse(nanos),
            _ => LoggedTime::At(nanos),
        })
    }

    fn on_date(&self, date: Date, nanos_of_day: i64, zone: Option<Zone<'_>>) -> Option<i64> {
        let (month, day) = match date.is_order_open && self.is_month_first {
            true => (date.day, date.month),
            false => (date.month, date.day),
        };
        let in_year = |year| {
            let midnight_s = civil::Date::new(year, month, day)
                .ok()?
                .duration_since(EPOCH)
                .as_secs();
            let local = midnight_s
                .checked_mul(NANOS_PER_SECOND)?
                .checked_add(nanos_of_day)?;
            local.checked_sub(i64::from(offset_s(zone, local)?) * NANOS_PER_SECOND)
        };
        match (date.year, self.last_ns) {
            (Some(year), _) => in_year(year),
            (None, Some(last)) => {
                let near = (-1..=1).filter_map(|step| in_year(year_of(last) + step));
                near.min_by_key(|nanos| nanos.abs_diff(last))
            }
            // Eight years reach any 29 February.
            (None, None) => (0..=8)
                .filter_map(|ago| in_year(year_of(self.today_ns + ZONES_AHEAD_NS) - ago))
                .find(|&nanos| nanos <= self.today_ns + ZONES_AHEAD_NS),
        }
    }
}

fn civil_time(nanos: i64) -> civil::DateTime {
    let timestamp = jiff::Timestamp::from_nanosecond(nanos.into());
    Offset::UTC.to_datetime(timestamp.unwrap_or_default())
}

pub(super) fn year_of(nanos: i64) -> i16 {
    civil_time(nanos).year()
}

fn offset_s(zone: Option<Zone<'_>>, local_ns: i64) -> Option<i32> {
    match zone {
        Some(Zone::Offset(seconds)) => Some(seconds),
        Some(Zone::Region(name)) => {
            let zoned = TimeZone::get(name)
                .ok()?
                .to_zoned_datetime(civil_time(local_ns));
            Some(zoned.ok()?.offset().seconds())
        }
        Some(Zone::Unknown(_)) | None => Some(0),
    }
}

fn by_pattern<'a>(pattern: &str, text: &'a str) -> Option<Fields<'a>> {
    let (parsed, length) = BrokenDownTime::parse_prefix(pattern, text).ok()?;
    let unix = parsed
        .timestamp()
        .map(|instant| Offset::UTC.to_datetime(instant));
    let whole = unix.map(|it| it.date()).or_else(|| parsed.to_date().ok());
    let month_and_day = whole.map(|it| (it.month(), it.day()));
    let date = month_and_day
        .or(parsed.month().zip(parsed.day()))
        .map(|(month, day)| Date {
            year: whole.map(|it| it.year()),
            month,
            day,
            is_order_open: false,
            may_be_year_first: false,
        });
    let time = unix.map(|it| it.time()).or_else(|| parsed.to_time().ok());
    let time = time
        .filter(|_| unix.is_some() || parsed.hour().is_some())
        .map(|time| Time {
            nanos: time.duration_since(civil::Time::midnight()).as_nanos() as i64,
            form: match (parsed.second(), parsed.subsec_nanosecond()) {
                (_, Some(_)) => TimeForm::Fraction,
                (None, None) if unix.is_none() => TimeForm::Minutes,
                _ => TimeForm::Seconds,
            },
            is_twelve_hour: false,
        });
    let region = parsed
        .iana_time_zone()
        .and_then(|name| text.matches(name).next());
    let offset = parsed.offset().filter(|_| unix.is_none());
    Some(Fields {
        date,
        time,
        zone: (offset.map(|it| Zone::Offset(it.seconds()))).or(region.map(Zone::Region)),
        unread: text.len() - length,
    })
}
