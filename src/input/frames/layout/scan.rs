//! Dates and times of day as people and programs write them, taken apart into their fields.
//!
//! A list of patterns would multiply the forms of the date by those of the time and the zone. So
//! each part is scanned on its own, and jiff checks the result and knows the zones' rules.

use super::number::billionths;
use crate::input::frames::entry::NANOS_PER_SECOND;

const MONTHS: &str = "january february march april may june july august september october \
    november december";
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
/// A number outside these is not taken for a year.
const YEARS: std::ops::RangeInclusive<i64> = 1970..=2200;
/// Abbreviations that stand for one offset, in hours.
const ZONES: [(&str, i32); 16] = [
    ("Z UT UTC GMT WET", 0),
    ("CET MEZ WEST BST", 1),
    ("CEST MESZ EET SAST", 2),
    ("EEST MSK", 3),
    ("HKT SGT AWST", 8),
    ("JST KST", 9),
    ("AEST", 10),
    ("AEDT", 11),
    ("NZST", 12),
    ("NZDT", 13),
    ("EDT", -4),
    ("EST CDT", -5),
    ("MDT", -6),
    ("MST PDT", -7),
    ("PST AKDT", -8),
    ("AKST", -9),
];
/// What may stand between the parts, which may be in columns of their own.
const GAP: &[u8] = b" \t,;|\"'";

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Fields<'a> {
    pub(super) date: Option<Date>,
    pub(super) time: Option<Time>,
    pub(super) zone: Option<Zone<'a>>,
    /// How much of the text follows the fields.
    pub(super) unread: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Date {
    pub(super) year: Option<i16>,
    pub(super) month: i8,
    pub(super) day: i8,
    /// Two numbers were read as day then month, and may be the other way round.
    pub(super) is_order_open: bool,
    /// It is written like `24-06-13`.
    pub(super) may_be_year_first: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Time {
    pub(super) nanos: i64,
    pub(super) form: TimeForm,
    pub(super) is_twelve_hour: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TimeForm {
    Minutes,
    Seconds,
    Fraction,
    /// `MM:SS.f`, which is what a spreadsheet makes of a time with a fraction.
    WithoutHours,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Zone<'a> {
    /// Seconds ahead of UTC.
    Offset(i32),
    /// Such as `Europe/Paris`.
    Region(&'a str),
    /// An abbreviation that is unknown, or stands for several zones.
    Unknown(&'a str),
}

/// The fields with which `text` starts. A comma before a fraction must not be the separator.
pub(super) fn scan(text: &str, comma_is_decimal: bool) -> Option<Fields<'_>> {
    let mut at = Cursor(text);
    let mut date = at.attempt(Cursor::date);
    let time = at.attempt(|at| {
        if date.is_some() {
            at.skip(b" \t,;|\"'Tt_:-@");
            at.attempt(|at| at.word().eq_ignore_ascii_case("at").then(|| at.skip(GAP)));
        }
        at.time(date.is_some(), comma_is_decimal)
    });
    let mut zone = time.and_then(|_| at.attempt(Cursor::zone));
    match &mut date {
        // As `date` and C's `ctime` write it, the year comes last.
        Some(Date {
            year: year @ None, ..
        }) if time.is_some() => {
            *year = at.attempt(|at| at.after(b" ").year());
            zone = zone.or_else(|| at.attempt(Cursor::zone));
        }
        None if time.is_some() => {
            date = at.attempt(|at| at.after(GAP).date().filter(|date| date.year.is_some()));
        }
        _ => {}
    }
    let is_whole =
        time.is_some() || date.is_some_and(|date| date.year.is_some() || !date.is_order_open);
    let unread = at.0.len();
    is_whole.then_some(Fields {
        date,
        time,
        zone,
        unread,
    })
}

/// The text that is still to be read.
#[derive(Clone, Copy)]
struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    /// Moves on only if `read` succeeds.
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        read(&mut ahead).inspect(|_| *self = ahead)
    }

    fn take_while(&mut self, is_wanted: impl Fn(&u8) -> bool) -> &'a str {
        let (taken, rest) = self
            .0
            .split_at(self.0.bytes().take_while(is_wanted).count());
        self.0 = rest;
        taken
    }

    fn skip(&mut self, any_of: &[u8]) -> &'a str {
        self.take_while(|c| any_of.contains(c))
    }

    fn after(&mut self, any_of: &[u8]) -> &mut Self {
        self.skip(any_of);
        self
    }

    fn one_of(&mut self, any_of: &[u8]) -> Option<u8> {
        let first = self.0.bytes().next().filter(|c| any_of.contains(c))?;
        self.0 = &self.0[1..];
        Some(first)
    }

    fn word(&mut self) -> &'a str {
        self.take_while(u8::is_ascii_alphabetic)
    }

    fn digits_ahead(self) -> usize {
        self.0.bytes().take_while(u8::is_ascii_digit).count()
    }

    /// The next `count` digits, though more may follow.
    fn fixed(&mut self, count: usize) -> Option<i64> {
        let (digits, rest) = self.0.split_at_checked(count)?;
        self.0 = rest;
        (digits.bytes()).try_fold(0, |n, c| {
            c.is_ascii_digit().then(|| 10 * n + i64::from(c - b'0'))
        })
    }

    /// A number of one or two digits.
    fn small(&mut self) -> Option<i64> {
        self.fixed(Some(self.digits_ahead()).filter(|count| (1..=2).contains(count))?)
    }

    fn year(&mut self) -> Option<i16> {
        let year = (self.digits_ahead() == 4).then(|| self.fixed(4))??;
        YEARS.contains(&year).then_some(year as i16)
    }

    /// The place in `names` of a word that is one of them, or its first three letters or more.
    fn name(&mut self, names: &str) -> Option<i64> {
        self.attempt(|at| {
            let word = Some(at.word()).filter(|word| word.len() >= 3)?;
            let fits = |name: &str| {
                name.get(..word.len())
                    .is_some_and(|it| it.eq_ignore_ascii_case(word))
            };
            Some(names.split(' ').position(fits)? as i64 + 1)
        })
    }

    fn day(&mut self) -> Option<i64> {
        let day = self.small()?;
        self.attempt(|at| ["st", "nd", "rd", "th"].contains(&at.word()).then_some(()));
        Some(day)
    }

    /// The year after a day and a month. Two digits before a colon are an hour.
    fn last_year(&mut self) -> Option<i16> {
        self.attempt(|at| at.after(b" ,./-").year()).or_else(|| {
            self.attempt(|at| {
                at.one_of(b"./- ")?;
                let year = (at.digits_ahead() == 2).then(|| at.fixed(2))??;
                (!at.0.starts_with([':', '.'])).then_some(2000 + year as i16)
            })
        })
    }

    fn date(&mut self) -> Option<Date> {
        if self.name(WEEKDAYS).is_some() {
            self.skip(b" .,");
        }
        let start = self.0;
        let (year, month, day, is_order_open) = match self.digits_ahead() {
            0 => {
                let (month, day) = (self.name(MONTHS)?, self.after(b" ./-").day()?);
                (self.last_year(), month, day, false)
            }
            1 | 2 => {
                let day = self.day()?;
                let gap = self.skip(b" ./-");
                let (month, is_order_open) = match self.name(MONTHS) {
                    Some(month) => (month, false),
                    None if gap.trim_ascii().len() == 1 => (self.small()?, true),
                    None => return None,
                };
                let has_year = self.0.starts_with(gap.trim_ascii_end());
                // Without a year, `1.5` is a number.
                if is_order_open && !has_year && gap.starts_with('.') {
                    return None;
                }
                (
                    has_year.then(|| self.last_year()).flatten(),
                    month,
                    day,
                    is_order_open,
                )
            }
            4 => {
                let (year, gap) = (self.year()?, self.skip(b" \t,;./_-"));
                let month = self.name(MONTHS).or_else(|| self.small())?;
                (self.skip(b" \t,;./_-") == gap).then_some(())?;
                (Some(year), month, self.small()?, false)
            }
            8 | 14 | 17 | 20 => {
                let year = self.fixed(4).filter(|year| (1990..2100).contains(year))?;
                (Some(year as i16), self.fixed(2)?, self.fixed(2)?, false)
            }
            _ => return None,
        };
        let written = &start[..start.len() - self.0.len()];
        let lesser = if is_order_open { month.min(day) } else { month };
        (lesser <= 12 && month.min(day) >= 1 && month.max(day) <= 31).then_some(Date {
            year,
            month: month as i8,
            day: day as i8,
            is_order_open,
            may_be_year_first: written.len() == 8
                && written.matches('-').count() == 2
                && is_order_open,
        })
    }

    fn time(&mut self, follows_date: bool, comma_is_decimal: bool) -> Option<Time> {
        let mut parts = [None; 3];
        let mut fraction = None;
        if follows_date && matches!(self.digits_ahead(), 6 | 9 | 12) {
            parts = [(); 3].map(|()| self.fixed(2));
            fraction = Some(self.take_while(u8::is_ascii_digit)).filter(|it| !it.is_empty());
        } else {
            parts[0] = self.small();
            let mark = self.one_of(if follows_date { b":.-_,;\t " } else { b":" })?;
            parts[1] = Some(self.small()?);
            parts[2] = self.attempt(|at| at.one_of(&[mark]).and_then(|_| at.small()));
            (mark == b':' || parts[2].is_some()).then_some(())?;
        }
        let fraction = fraction.or_else(|| self.attempt(|at| at.fraction(comma_is_decimal)));
        let (form, [hour, minute, second]) = match (parts, fraction) {
            ([Some(h), Some(m), Some(s)], Some(_)) => (TimeForm::Fraction, [h, m, s]),
            ([Some(h), Some(m), Some(s)], None) => (TimeForm::Seconds, [h, m, s]),
            ([Some(m), Some(s), None], Some(_)) if !follows_date => {
                (TimeForm::WithoutHours, [0, m, s])
            }
            ([Some(h), Some(m), None], None) => (TimeForm::Minutes, [h, m, 0]),
            _ => return None,
        };
        let is_afternoon = self.attempt(Self::half_of_day).filter(|_| hour <= 12);
        let hour = is_afternoon.map_or(hour, |is_pm| hour % 12 + 12 * i64::from(is_pm));
        // Bytes in hex and MAC addresses go on with more colons.
        let goes_on = matches!(self.0.as_bytes(), [b':', a, b, b':', ..] if a.is_ascii_hexdigit() && b.is_ascii_hexdigit());
        let seconds = hour * 3600 + minute * 60 + second;
        (minute < 60 && second <= 60 && (hour < 24 || !follows_date) && !goes_on).then(|| Time {
            nanos: seconds * NANOS_PER_SECOND + billionths(fraction.unwrap_or("").as_bytes()),
            form,
            is_twelve_hour: is_afternoon.is_some(),
        })
    }

    fn fraction(&mut self, comma_is_decimal: bool) -> Option<&'a str> {
        let mark = self.one_of(b".,:")?;
        let digits = Some(self.take_while(u8::is_ascii_digit)).filter(|it| !it.is_empty())?;
        let fits = match mark {
            b'.' => true,
            b':' => digits.len() % 3 == 0,
            _ if self.0.starts_with([' ', '"', ']', 'Z', '+']) => true,
            _ => comma_is_decimal && !self.0.starts_with(|c: char| c.is_ascii_alphabetic()),
        };
        fits.then_some(digits)
    }

    /// True for PM.
    fn half_of_day(&mut self) -> Option<bool> {
        let half = self.after(GAP).one_of(b"aApP")?;
        self.after(b". ").one_of(b"mM")?;
        self.one_of(b".");
        (!self.0.starts_with(|c: char| c.is_ascii_alphanumeric())).then_some(half | 0x20 == b'p')
    }

    fn zone(&mut self) -> Option<Zone<'a>> {
        let gap = self.skip(b" \t,;|\"([");
        if let Some(offset) = self.attempt(|at| at.offset(gap)) {
            return Some(Zone::Offset(offset));
        }
        let start = self.0;
        let name = Some(self.word()).filter(|name| !name.is_empty())?;
        let is_named = |names: &str| names.split(' ').any(|it| it.eq_ignore_ascii_case(name));
        if is_named("Africa America Asia Atlantic Australia Europe Indian Pacific")
            && self.one_of(b"/").is_some()
        {
            self.take_while(|c| c.is_ascii_alphabetic() || b"/_-".contains(c));
            return Some(Zone::Region(&start[..start.len() - self.0.len()]));
        }
        if self.digits_ahead() > 0 {
            return None;
        }
        // After a separator, "west" may be the name of an antenna.
        let is_upper_case = name.bytes().all(|c| c.is_ascii_uppercase());
        let may_be_zone = is_upper_case || gap.trim_ascii().is_empty() && name != "west";
        match ZONES
            .iter()
            .find(|(names, _)| may_be_zone && is_named(names))
        {
            Some((_, hours)) => {
                let further = self.attempt(|at| at.offset("")).filter(|_| *hours == 0);
                Some(Zone::Offset(further.unwrap_or(hours * 3600)))
            }
            None => {
                let is_like_one =
                    matches!(name.as_bytes(), [_, _, b'T'] | [_, _, b'S' | b'D', b'T']);
                (is_upper_case && is_like_one && gap == " ").then_some(Zone::Unknown(name))
            }
        }
    }

    /// After a `gap`, a signed number may be a signal level, so it needs more of an offset's form.
    fn offset(&mut self, gap: &str) -> Option<i32> {
        let sign = if self.one_of(b"+-")? == b'+' { 1 } else { -1 };
        let (hours, minutes, is_sure) = match self.digits_ahead() {
            4 => (self.fixed(2)?, self.fixed(2)?, gap == " " || sign > 0),
            _ => match (self.small()?, self.one_of(b":")) {
                (hours, Some(_)) => (hours, self.small()?, true),
                (hours, None) => (hours, 0, gap == " " && sign > 0),
            },
        };
        let goes_on = self
            .0
            .starts_with(|c: char| c.is_ascii_alphanumeric() || c == '.');
        let is_offset = hours <= 14 && matches!(minutes, 0 | 30 | 45) && !goes_on;
        (is_offset && (is_sure || gap.is_empty()))
            .then_some(sign * (hours * 3600 + minutes * 60) as i32)
    }
}
