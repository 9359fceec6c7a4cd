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

    /// Something made of the value, with the same source and time.
    pub(crate) fn map<U>(self, make: impl FnOnce(T) -> U) -> Known<U> {
        Known {
            value: make(self.value),
            source: self.source,
            time: self.time,
        }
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

/// The source and time of the frame that is being taken in.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    pub(super) source: Source,
    pub(super) time: Timestamp,
    /// How much more time may have passed than the clock shows.
    pub(super) leeway_s: f64,
}

/// How long a value of the aircraft's motion outranks those of lesser sources: ten lost squitters.
pub(super) const MOTION_OUTRANKS_S: f64 = 5.0;
/// The same for what is sent only every 5 or 10 s.
pub(super) const IDENTITY_OUTRANKS_S: f64 = 30.0;

impl Origin {
    pub(super) fn known<T>(self, value: T) -> Known<T> {
        Known {
            value,
            source: self.source,
            time: self.time,
        }
    }

    /// The longest that it can have been since `earlier`.
    pub(super) fn seconds_since<T>(self, earlier: &Known<T>) -> f64 {
        earlier.age_s(self.time) + self.leeway_s
    }

    /// Whether a better source gave the value within `window_s`.
    pub(super) fn is_outranked<T>(self, held: &Option<Known<T>>, window_s: f64) -> bool {
        held.as_ref().is_some_and(|held| {
            held.source.trust() > self.source.trust() && held.age_s(self.time) <= window_s
        })
    }

    /// Keeps a value, if there is one and it is not outranked.
    pub(super) fn offer<T>(self, slot: &mut Option<Known<T>>, value: impl Into<Option<T>>) {
        self.offer_within(MOTION_OUTRANKS_S, slot, value.into());
    }

    /// As [`Self::offer`], for a value that is seldom sent.
    pub(super) fn offer_rare<T>(self, slot: &mut Option<Known<T>>, value: impl Into<Option<T>>) {
        self.offer_within(IDENTITY_OUTRANKS_S, slot, value.into());
    }

    fn offer_within<T>(self, window_s: f64, slot: &mut Option<Known<T>>, value: Option<T>) {
        if let Some(value) = value
            && !self.is_outranked(slot, window_s)
        {
            *slot = Some(self.known(value));
        }
    }
}
