//! A value with its source and age.

use crate::modes::Source;
use crate::time::Timestamp;

/// Something that an aircraft has told.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Known<T> {
    /// The latest value that passed the checks.
    pub value: T,
    /// The service that gave it.
    pub source: Source,
    /// When it was received.
    pub time: Timestamp,
}

impl<T> Known<T> {
    /// Seconds between its reception and `now`, in either order, since a log's time may run back.
    pub fn age_s(&self, now: Timestamp) -> f64 {
        now.seconds_since(self.time).abs()
    }
}

/// Short ways to read a value that may be unknown.
pub(crate) trait Value<T> {
    fn value(&self) -> Option<T>;

    /// The value, if it is no older than `max_age_s`.
    fn fresh(&self, now: Timestamp, max_age_s: f64) -> Option<T>;
}

impl<T: Copy> Value<T> for Option<Known<T>> {
    fn value(&self) -> Option<T> {
        self.map(|known| known.value)
    }

    fn fresh(&self, now: Timestamp, max_age_s: f64) -> Option<T> {
        self.filter(|known| known.age_s(now) <= max_age_s).value()
    }
}
