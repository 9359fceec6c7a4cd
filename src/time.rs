//! Instants. Time is always an argument: nothing here reads a clock.

use std::ops::{Add, Sub};
use std::time::Duration;

const NANOS_PER_SECOND: i64 = 1_000_000_000;

/// An instant, in nanoseconds of Unix time. Arithmetic saturates, as times may come from a log.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Timestamp(i64);

impl Timestamp {
    /// In 1973. A source without a date counts from Unix time 0, and stays below this.
    pub(crate) const EARLIEST_DATE: Self = Self(100_000_000 * NANOS_PER_SECOND);

    /// The instant `nanos` nanoseconds after the Unix epoch.
    pub const fn from_unix_nanos(nanos: i64) -> Self {
        Self(nanos)
    }

    /// The instant `seconds` after the Unix epoch.
    pub fn from_unix_seconds(seconds: f64) -> Self {
        Self(0).plus_seconds(seconds)
    }

    /// Nanoseconds since the Unix epoch.
    pub const fn unix_nanos(self) -> i64 {
        self.0
    }

    /// Seconds since the Unix epoch.
    pub fn unix_seconds(self) -> f64 {
        (self.0 / NANOS_PER_SECOND) as f64 + (self.0 % NANOS_PER_SECOND) as f64 * 1e-9
    }

    /// Seconds from `earlier` to this instant; negative if `earlier` is later.
    pub fn seconds_since(self, earlier: Self) -> f64 {
        self.0.saturating_sub(earlier.0) as f64 * 1e-9
    }

    pub(crate) fn plus_seconds(self, seconds: f64) -> Self {
        // Whole seconds apart, so that a Unix time keeps all of its fraction.
        let whole = (seconds.trunc() as i64).saturating_mul(NANOS_PER_SECOND);
        let fraction = (seconds.fract() * 1e9).round() as i64;
        Self(self.0.saturating_add(whole).saturating_add(fraction))
    }

    /// Whether it is a date, and not a count from the start of a source.
    pub(crate) fn is_date(self) -> bool {
        self >= Self::EARLIEST_DATE
    }

    /// Nanoseconds since midnight UTC.
    pub(crate) fn nanos_of_day(self) -> i64 {
        self.0.rem_euclid(86_400 * NANOS_PER_SECOND)
    }
}

fn nanos(duration: Duration) -> i64 {
    i64::try_from(duration.as_nanos()).unwrap_or(i64::MAX)
}

impl Add<Duration> for Timestamp {
    type Output = Self;

    fn add(self, duration: Duration) -> Self {
        Self(self.0.saturating_add(nanos(duration)))
    }
}

impl Sub<Duration> for Timestamp {
    type Output = Self;

    fn sub(self, duration: Duration) -> Self {
        Self(self.0.saturating_sub(nanos(duration)))
    }
}
