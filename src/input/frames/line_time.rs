//! The ways in which a log writes a time.

use jiff::civil;

use super::LoggedTime;
use crate::time::Timestamp;

const NANOS_PER_SECOND: i64 = 1_000_000_000;
/// 1973. A smaller number counts from the start of the log.
const FIRST_UNIX_SECOND: i64 = 100_000_000;
/// 2128. A larger number is in milliseconds, microseconds or nanoseconds.
const LAST_UNIX_SECOND: i64 = 5_000_000_000;
/// Keys and columns that hold the time, the likeliest first.
const TIME_NAMES: [&str; 10] = [
    "time",
    "timestamp",
    "t",
    "ts",
    "now",
    "datetime",
    "epoch",
    "unixtime",
    "mintime",
    "seconds",
];

pub(super) fn is_time_name(name: &str) -> bool {
    // The unit may follow, as in "time_s" and "Time (s)".
    let mut parts = name.split(['_', ' ']).take(2);
    parts.any(|part| {
        TIME_NAMES
            .iter()
            .any(|known| part.eq_ignore_ascii_case(known))
    })
}

/// The value of the first key that names a time and holds one.
pub(super) fn in_json(object: &str) -> Option<LoggedTime> {
    object.match_indices(':').find_map(|(colon, _)| {
        let key = object[..colon]
            .trim_ascii_end()
            .strip_suffix('"')?
            .rsplit('"')
            .next()?;
        let value = is_time_name(key).then(|| object[colon + 1..].split([',', '}']).next())??;
        find_date(value).or_else(|| number_or_time_of_day(value.trim_matches([' ', '"'])))
    })
}

pub(super) fn number_or_time_of_day(text: &str) -> Option<LoggedTime> {
    number(text).or_else(|| time_of_day(text))
}

/// Unix time in any usual unit, or seconds from the start. The decimal mark may be a comma.
pub(super) fn number(text: &str) -> Option<LoggedTime> {
    let (whole, billionths) = decimal(text)
        .or_else(|| scientific(text))
        .or_else(|| grouped(text))?;
    if whole < FIRST_UNIX_SECOND {
        return Some(LoggedTime::Offset(whole * NANOS_PER_SECOND + billionths));
    }
    let mut units_per_second = [1, 1_000, 1_000_000, NANOS_PER_SECOND].into_iter();
    let per_second = units_per_second
        .find(|unit| (FIRST_UNIX_SECOND..LAST_UNIX_SECOND).contains(&(whole / unit)))?;
    let nanos = whole * (NANOS_PER_SECOND / per_second) + billionths / per_second;
    Some(LoggedTime::Date(Timestamp::from_unix_nanos(nanos)))
}

/// The whole part and the billionths, which a float would round.
fn decimal(text: &str) -> Option<(i64, i64)> {
    let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
    let are_digits = whole
        .bytes()
        .chain(fraction.bytes())
        .all(|c| c.is_ascii_digit());
    let padded = fraction.bytes().chain(std::iter::repeat(b'0')).take(9);
    are_digits.then(|| {
        Some((
            whole.parse().ok()?,
            padded.fold(0, |n, c| 10 * n + i64::from(c - b'0')),
        ))
    })?
}

/// As in `1.7e9` or `5e-05`. Hex such as `4E0012` has neither the point nor the sign.
fn scientific(text: &str) -> Option<(i64, i64)> {
    let number: f64 = text
        .contains(['.', '-', '+'])
        .then(|| text.parse().ok())??;
    (number >= 0.0).then(|| (number as i64, (number.fract() * 1e9) as i64))
}

/// Unix time as a spreadsheet may write it: `1,717,664,319.25` or `1 717 664 319,25`.
fn grouped(text: &str) -> Option<(i64, i64)> {
    // Since 2001 the first group has one digit, in any unit. That keeps most IP addresses out.
    let mark = text.chars().nth(1).filter(|c| ",. '".contains(*c))?;
    let digits = |group: &str| group.bytes().take_while(u8::is_ascii_digit).count();
    let groups = || text.split(mark).skip(1).filter(|group| !group.is_empty());
    (groups().count() >= 3 && groups().all(|group| digits(group) == 3))
        .then(|| decimal(&text.replace(mark, "")))?
}

/// `HH:MM:SS`, with any fraction.
pub(super) fn time_of_day(text: &str) -> Option<LoggedTime> {
    let (nanos, rest) = split_time_of_day(text)?;
    rest.is_empty().then_some(LoggedTime::Offset(nanos))
}

fn split_time_of_day(text: &str) -> Option<(i64, &str)> {
    let [hour, minute, second] = numbers(text, "00:00:00")?;
    let (whole, rest) = text.split_at(8);
    let digits = rest.strip_prefix('.').map_or(0, |fraction| {
        1 + fraction.bytes().take_while(u8::is_ascii_digit).count()
    });
    let (_, billionths) = decimal(&text[6..whole.len() + digits])?;
    let seconds = i64::from(hour) * 3600 + i64::from(minute) * 60 + i64::from(second);
    Some((seconds * NANOS_PER_SECOND + billionths, &rest[digits..]))
}

/// The first date and time in `text`, year first, with any punctuation. Without a zone it is UTC.
pub(super) fn find_date(text: &str) -> Option<LoggedTime> {
    let starts = text
        .match_indices(['-', '/'])
        .filter_map(|(at, _)| at.checked_sub(4));
    starts.map(|start| &text[start..]).find_map(|text| {
        let [year, month, day] = numbers(text, "0000-00-00").or(numbers(text, "0000/00/00"))?;
        let date = civil::Date::new(year, month as i8, day as i8).ok()?;
        let midnight = date.duration_since(civil::date(1970, 1, 1)).as_secs();
        let time = text[10..].trim_start_matches(['T', 't', ' ', ',', ';', '\t', '"', '_']);
        let (nanos_of_day, rest) = split_time_of_day(time)?;
        let nanos = (midnight - zone_offset_s(rest)).checked_mul(NANOS_PER_SECOND)?;
        Some(LoggedTime::Date(Timestamp::from_unix_nanos(
            nanos.checked_add(nanos_of_day)?,
        )))
    })
}

fn zone_offset_s(text: &str) -> i64 {
    let (sign, digits) = match text.split_at_checked(1) {
        Some(("+", digits)) => (1, digits),
        Some(("-", digits)) => (-1, digits),
        _ => return 0,
    };
    let compact = || numbers(digits, "0000").map(|[both]| [both / 100, both % 100]);
    let hours_alone = || numbers(digits, "00").map(|[hours]| [hours, 0]);
    let [hours, minutes] = numbers(digits, "00:00")
        .or_else(compact)
        .or_else(hours_alone)
        .unwrap_or_default();
    sign * (i64::from(hours) * 3600 + i64::from(minutes) * 60)
}

/// The numbers with which `text` starts, if it follows `pattern`, where 0 stands for a digit.
fn numbers<const N: usize>(text: &str, pattern: &str) -> Option<[i16; N]> {
    let mut found = [0; N];
    let mut index = 0;
    for (c, expected) in text.get(..pattern.len())?.bytes().zip(pattern.bytes()) {
        match expected {
            b'0' if c.is_ascii_digit() => found[index] = 10 * found[index] + i16::from(c - b'0'),
            _ if c == expected => index += 1,
            _ => return None,
        }
    }
    Some(found)
}
