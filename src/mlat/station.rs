//! A receiver in the network: what the user says of it, and what the timing shows.

use nalgebra::Vector3;

use crate::geo::{Position, Site};

/// The speed of radio waves in air, in metres a second.
pub(super) const RADIO_SPEED: f64 = 299_792_458.0 / 1.0003;

/// A station's timing noise until it is measured: 100 ns, between adsbrx's and dump1090's.
const ASSUMED_NOISE_M: f64 = 30.0;
/// From the best GPS-timed receivers to ones that are of no use.
const NOISE_RANGE_M: (f64, f64) = (4.0, 600.0);
/// The assumed noise counts for as many residuals as this.
const ASSUMED_RESIDUALS: f64 = 8.0;
/// The noise is averaged over this many residuals.
const NOISE_MEMORY: f64 = 400.0;
/// An echo counts as a residual of 2.5 standard deviations,
const MAX_SQUARED_DEVIATIONS: f64 = 6.25;
/// which leaves normal noise this mean square.
const MEAN_SQUARED_DEVIATIONS: f64 = 0.9776;
/// A shorter way from the stated position may be the error of the ADS-B positions.
pub(super) const MISPLACED_M: f64 = 100.0;

/// A surveyed position is the mean of this many surveys.
const SURVEY_MEMORY: f64 = 30.0;

/// What a station's Beast timestamps count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ClockKind {
    /// Ticks of a 12 MHz clock of its own.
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

/// Where a station's antenna is, and how well it times a frame.
pub(super) struct Antenna {
    pub(super) stated: Site,
    /// Where the timing puts it, if that is not where it is stated to be.
    pub(super) surveyed: Option<Position>,
    /// The Earth-centred point in use.
    pub(super) point: Vector3<f64>,
    /// Of one arrival, in square metres.
    pub(super) noise_variance: f64,
    residuals: f64,
    surveys: f64,
}

impl Antenna {
    pub(super) fn new(stated: Site) -> Self {
        Self {
            stated,
            surveyed: None,
            point: stated.position.to_ecef(stated.height_m),
            noise_variance: ASSUMED_NOISE_M.powi(2),
            residuals: ASSUMED_RESIDUALS,
            surveys: 0.0,
        }
    }

    pub(super) fn move_to(&mut self, position: Position) {
        *self = Self::new(self.stated);
        self.place(position);
    }

    /// Averages another survey into the position of a misplaced antenna.
    pub(super) fn refine(&mut self, position: Position) {
        if let Some(mean) = self.surveyed {
            self.surveys = (self.surveys + 1.0).min(SURVEY_MEMORY);
            self.place(mean.moved(
                mean.bearing_deg(position),
                mean.distance_m(position) / self.surveys,
            ));
        }
    }

    fn place(&mut self, position: Position) {
        let is_misplaced = position.distance_m(self.stated.position) > MISPLACED_M;
        self.surveyed = is_misplaced.then_some(position);
        self.point = self
            .surveyed
            .unwrap_or(self.stated.position)
            .to_ecef(self.stated.height_m);
    }

    /// Whether the noise is measured rather than assumed.
    pub(super) fn noise_is_measured(&self) -> bool {
        self.residuals > 2.0 * ASSUMED_RESIDUALS
    }

    /// Moves the noise towards the value at which residuals are as large as expected.
    pub(super) fn learn_noise(&mut self, residual: &Residual) {
        let weight = residual.redundancy * self.noise_variance / residual.variance;
        let weight = weight.clamp(0.0, 1.0);
        self.residuals = (self.residuals + weight).min(NOISE_MEMORY);
        let squared = residual.deviations().powi(2).min(MAX_SQUARED_DEVIATIONS);
        let excess = squared / MEAN_SQUARED_DEVIATIONS - 1.0;
        let variance = self.noise_variance * (1.0 + excess * weight / self.residuals);
        self.noise_variance = variance.clamp(NOISE_RANGE_M.0.powi(2), NOISE_RANGE_M.1.powi(2));
    }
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
