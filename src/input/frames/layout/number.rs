//! Times that are written as numbers.

use std::ops::Range;

use crate::input::frames::entry::{EARLIEST_DATE_NS, NANOS_PER_DAY, NANOS_PER_SECOND};

pub(super) const BILLION: i128 = 1_000_000_000;
/// From 1973 to 2128. A smaller Unix time is a count from the start of the log.
const DATES_NS: Range<i64> = EARLIEST_DATE_NS..5_000_000_000 * NANOS_PER_SECOND;
/// From 2000 to 2100. A column that falls here is hardly anything but a date.
const LIKELY_DATES_NS: Range<i64> =
    946_684_800 * NANOS_PER_SECOND..4_102_444_800 * NANOS_PER_SECOND;

/// A number as it was written, which a float would round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Number {
    pub(super) billionths: i128,
    /// The place of the last digit: 3 for thousandths, and -4 for `1.71767E+09`.
    pub(super) decimals: i32,
    /// The unit that follows it, as in `250ms`.
    pub(super) unit: Option<Unit>,
}

impl Number {
    /// A number that is not negative. The decimal mark may be a comma.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let text = text.strip_prefix('+').unwrap_or(text);
        decimal(text).or_else(|| {
            let digits = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
            let unit = match &text[digits.len()..] {
                "" => None,
                name => Some(Unit::named(name)?),
            };
            let digits = digits.trim_ascii_end();
            let number = decimal(digits).or_else(|| scientific(digits));
            Some(Self {
                unit,
                ..number.or_else(|| grouped(digits))?
            })
        })
    }

    pub(super) fn value(self) -> f64 {
        self.billionths as f64 * 1e-9
    }
}

fn decimal(text: &str) -> Option<Number> {
    let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
    let are_digits = (whole.bytes().chain(fraction.bytes())).all(|c| c.is_ascii_digit());
    if !are_digits || whole.is_empty() && fraction.is_empty() {
        return None;
    }
    let whole: u64 = if whole.is_empty() {
        0
    } else {
        whole.parse().ok()?
    };
    Some(Number {
        billionths: i128::from(whole) * BILLION + i128::from(billionths(fraction.as_bytes())),
        decimals: fraction.len() as i32,
        unit: None,
    })
}

/// What the digits after a decimal mark stand for.
pub(super) fn billionths(digits: &[u8]) -> i64 {
    let padded = digits.iter().chain(std::iter::repeat(&b'0')).take(9);
    padded.fold(0, |n, c| 10 * n + i64::from(c - b'0'))
}

/// As in `1.7e9` or `5e-05`. Hex such as `4E0012` has neither the point nor the sign.
fn scientific(text: &str) -> Option<Number> {
    let (mantissa, exponent) = text.split_once(['e', 'E'])?;
    let exponent: i32 = exponent.parse().ok().filter(|it| (-30..=19).contains(it))?;
    let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    let digits: u64 = [whole, fraction]
        .concat()
        .get(..19.min(whole.len() + fraction.len()))?
        .parse()
        .ok()?;
    let decimals = fraction.len().min(19_usize.checked_sub(whole.len())?) as i32 - exponent;
    let power = 10_i128.checked_pow((9 - decimals).unsigned_abs())?;
    let billionths = match decimals {
        ..=9 => i128::from(digits).checked_mul(power)?,
        _ => i128::from(digits) / power,
    };
    let is_number = text.contains(['.', ',', '-', '+']) && billionths < BILLION << 64;
    is_number.then_some(Number {
        billionths,
        decimals,
        unit: None,
    })
}

/// As a spreadsheet may write it: `1,717,664,319.25`, `1 717 664 319,25` or `1,250.5`.
fn grouped(text: &str) -> Option<Number> {
    let mark = text.chars().take(4).find(|c| ",. '".contains(*c))?;
    let digits = |group: &str| group.bytes().take_while(u8::is_ascii_digit).count();
    let groups = || text.split(mark).skip(1).filter(|group| !group.is_empty());
    // Since 2001 the first group of a Unix time has one digit, which keeps most IP addresses out.
    let may_be_address = mark == '.' && groups().count() == 3 && text.find(mark) != Some(1);
    (!may_be_address && groups().all(|group| digits(group) == 3))
        .then(|| decimal(&text.replace(mark, "")))?
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Seconds,
    Milliseconds,
    Microseconds,
    Nanoseconds,
}

impl Unit {
    pub(super) const ALL: [Self; 4] = [
        Self::Seconds,
        Self::Milliseconds,
        Self::Microseconds,
        Self::Nanoseconds,
    ];

    pub(super) fn named(word: &str) -> Option<Self> {
        let word = word.to_ascii_lowercase();
        Some(match word.strip_suffix('s').unwrap_or(&word) {
            "" | "sec" | "second" if !word.is_empty() => Self::Seconds,
            "m" | "u" | "n" if word.len() == 1 => return None,
            "m" | "msec" | "milli" | "millisec" | "millisecond" => Self::Milliseconds,
            "u" | "usec" | "micro" | "microsec" | "microsecond" => Self::Microseconds,
            "n" | "nsec" | "nano" | "nanosec" | "nanosecond" => Self::Nanoseconds,
            _ => return None,
        })
    }

    pub(super) fn nanos(self) -> i64 {
        NANOS_PER_SECOND / 1000_i64.pow(self as u32)
    }

    pub(super) fn unix(self) -> Scale {
        let names = [
            "Unix seconds",
            "Unix milliseconds",
            "Unix microseconds",
            "Unix nanoseconds",
        ];
        Scale::dated(names[self as usize], self.nanos(), 0)
    }

    pub(super) fn elapsed(self) -> Scale {
        let names = ["seconds", "milliseconds", "microseconds", "nanoseconds"];
        Scale::undated(names[self as usize], self.nanos())
    }
}

/// What a number counts, and from when.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Scale {
    pub(super) name: &'static str,
    pub(super) unit_ns: i64,
    /// The Unix second at which the number is zero. `None` is the start of the log.
    pub(super) zero_s: Option<i64>,
}

/// Days since the end of 1899, as Excel and LibreOffice count them.
pub(super) const SPREADSHEET_DAYS: Scale =
    Scale::dated("a spreadsheet's serial date", NANOS_PER_DAY, -2_209_161_600);
/// A time of day, in a spreadsheet's cell that has lost its format.
pub(super) const DAY_FRACTION: Scale = Scale::undated("a fraction of a day", NANOS_PER_DAY);
/// Other programs' counts. Each gives a date of this century in a range that no other does.
pub(super) const OTHER_DATES: [Scale; 5] = [
    SPREADSHEET_DAYS,
    Scale::dated("MATLAB's date number", NANOS_PER_DAY, -62_167_305_600),
    Scale::dated("a Julian date", NANOS_PER_DAY, -210_866_760_000),
    Scale::dated(".NET ticks", 100, -62_135_596_800),
    Scale::dated("Windows file time", 100, -11_644_473_600),
];

impl Scale {
    const fn dated(name: &'static str, unit_ns: i64, zero_s: i64) -> Self {
        Self {
            name,
            unit_ns,
            zero_s: Some(zero_s),
        }
    }

    const fn undated(name: &'static str, unit_ns: i64) -> Self {
        Self {
            name,
            unit_ns,
            zero_s: None,
        }
    }

    /// `None` for a placeholder such as 0 among dates.
    pub(super) fn nanos(self, number: Number) -> Option<i64> {
        let nanos = match self.unit_ns {
            NANOS_PER_SECOND => number.billionths,
            // A spreadsheet's fifteen digits leave a date's last 0.1 ms uncertain.
            NANOS_PER_DAY => (number.billionths * 86_400 + 500_000) / 1_000_000 * 1_000_000,
            unit_ns => number.billionths.checked_mul(unit_ns.into())? / BILLION,
        };
        let nanos = i64::try_from(nanos + i128::from(self.zero_s.unwrap_or(0)) * BILLION).ok()?;
        (DATES_NS.contains(&nanos) == self.zero_s.is_some() && nanos < DATES_NS.end)
            .then_some(nanos)
    }

    pub(super) fn is_likely_date(self, number: Number) -> bool {
        (self.nanos(number)).is_some_and(|nanos| LIKELY_DATES_NS.contains(&nanos))
    }
}
