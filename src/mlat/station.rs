//! A receiver in the network as the user describes it, and its arrivals as distances.

use nalgebra::Vector3;

use crate::geo::Site;
use crate::time::Timestamp;

/// The speed of radio waves in air, in metres a second.
pub(super) const RADIO_SPEED: f64 = 299_792_458.0 / 1.0003;

/// What a station's timestamps count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ClockKind {
    /// Ticks of a clock of its own, which in Beast runs at 12 MHz.
    FreeRunning,
    /// Seconds of the day and nanoseconds.
    Gps,
}

/// A station as the user describes it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct StationConfig {
    pub(crate) name: String,
    pub(crate) site: Site,
    pub(crate) clock: ClockKind,
    /// Its frames come as they are heard, and may stall. A file's can be waited for.
    pub(crate) live: bool,
}

/// An arrival on the network's time, as a distance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Range {
    pub(super) station: usize,
    pub(super) antenna: Vector3<f64>,
    /// The distance to the aircraft, less an unknown that is the same for every station.
    pub(super) metres: f64,
    pub(super) noise_variance: f64,
    pub(super) clock_variance: f64,
    /// That which the error of the antenna's site adds to all of its ranges in one direction.
    pub(super) site_variance: f64,
    /// When the clock last agreed with an ADS-B position. None for GPS time, which cannot jump.
    pub(super) checked: Option<Timestamp>,
}

impl Range {
    pub(super) fn variance(&self) -> f64 {
        self.noise_variance + self.clock_variance
    }
}

/// What a fit leaves unexplained of a [`Range`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Residual {
    pub(super) station: usize,
    pub(super) metres: f64,
    /// That of the range.
    pub(super) variance: f64,
    /// The share of the range's error that shows here. The fit has absorbed the rest.
    pub(super) redundancy: f64,
}

impl Residual {
    /// The residual over its own standard deviation.
    pub(super) fn deviations(&self) -> f64 {
        /// Below this the residual is rounding error.
        const MIN_REDUNDANCY: f64 = 1e-3;
        self.metres / (self.variance * self.redundancy.max(MIN_REDUNDANCY)).sqrt()
    }
}
