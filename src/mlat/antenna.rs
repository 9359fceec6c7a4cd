//! Where a station's antenna is and how well it times a frame, as far as the timing shows.

use nalgebra::Vector3;

use super::station::Residual;
use crate::geo::{Position, Site};

/// A station's timing noise until it is measured: 200 ns, as of an ordinary dongle.
const ASSUMED_NOISE_M: f64 = 60.0;
/// From the best GPS-timed receivers to ones that are of no use.
const NOISE_RANGE_M: (f64, f64) = (4.0, 3000.0);
/// A station with more noise than this, 1.5 µs, is left out of the fixes.
const MAX_USEFUL_NOISE_M: f64 = 450.0;
/// The assumed noise counts for as many residuals as this.
const ASSUMED_RESIDUALS: f64 = 16.0;
/// It is reported once real ones have had this many degrees of freedom.
const MEASURED_FREEDOM: f64 = 8.0;
/// The noise is averaged over the latest quarter of the residuals, so that a poor start is soon
/// forgotten, and over this many at most.
const NOISE_MEMORY: f64 = 400.0;
const FORGETTING: f64 = 4.0;
/// An echo counts as a residual of 2.5 standard deviations,
const MAX_SQUARED_DEVIATIONS: f64 = 6.25;
/// which leaves normal noise this mean square.
const MEAN_SQUARED_DEVIATIONS: f64 = 0.9776;
/// Normal noise is further off than this once in 16,000 times.
const OUTLIER_DEVIATIONS: f64 = 4.0;
/// A shorter way from the stated position may be the error of the ADS-B positions.
const MISPLACED_M: f64 = 100.0;
/// A smaller error of the height changes no fix.
const WRONG_HEIGHT_M: f64 = 25.0;
/// A stated value is called wrong if it is this many standard deviations from the surveyed one.
const MIN_DEVIATIONS: f64 = 3.5;
/// It must be so in this many surveys in a row. The first ones may blame the wrong neighbour.
const MIN_FINDINGS: u8 = 3;
/// Once it is called wrong, this share of those limits keeps it so.
const HYSTERESIS: f64 = 0.6;

/// Where a survey puts an antenna.
#[derive(Clone, Copy, Debug)]
pub(super) struct Surveyed {
    pub(super) site: Site,
    /// The standard deviation along each horizontal axis.
    pub(super) error_m: f64,
    pub(super) height_error_m: f64,
}

pub(super) struct Antenna {
    pub(super) stated: Site,
    /// About which it is surveyed: the stated site, unless that is far off.
    pub(super) nominal: Site,
    /// The site in use.
    pub(super) surveyed: Surveyed,
    /// The same, Earth-centred.
    pub(super) point: Vector3<f64>,
    /// How many surveys in a row have found the stated position wrong, and the stated height.
    findings: [u8; 2],
    /// Of one arrival, in square metres.
    pub(super) noise_variance: f64,
    /// The share of its recent arrivals that were far off.
    pub(super) outliers: f64,
    /// How many residuals the noise rests on, and the degrees of freedom of all so far.
    residuals: f64,
    freedom: f64,
}

impl Antenna {
    pub(super) fn new(stated: Site) -> Self {
        Self {
            stated,
            nominal: stated,
            surveyed: Surveyed {
                site: stated,
                error_m: 0.0,
                height_error_m: 0.0,
            },
            point: stated.position.to_ecef(stated.height_m),
            findings: [0; 2],
            noise_variance: ASSUMED_NOISE_M.powi(2),
            outliers: 0.0,
            residuals: ASSUMED_RESIDUALS,
            freedom: 0.0,
        }
    }

    /// Starts afresh from a position far from the stated one.
    pub(super) fn relocate(&mut self, position: Position) {
        *self = Self::new(self.stated);
        self.nominal.position = position;
        self.findings[0] = MIN_FINDINGS;
        self.place(Surveyed {
            site: self.nominal,
            ..self.surveyed
        });
    }

    pub(super) fn place(&mut self, surveyed: Surveyed) {
        let Site { position, height_m } = surveyed.site;
        (self.surveyed, self.point) = (surveyed, position.to_ecef(height_m));
        let off_m = [
            self.misplacement_m(),
            (height_m - self.stated.height_m).abs(),
        ];
        let limits_m = [
            MISPLACED_M.max(MIN_DEVIATIONS * surveyed.error_m),
            WRONG_HEIGHT_M.max(MIN_DEVIATIONS * surveyed.height_error_m),
        ];
        for ((count, off_m), limit_m) in self.findings.iter_mut().zip(off_m).zip(limits_m) {
            let share = if *count < MIN_FINDINGS {
                1.0
            } else {
                HYSTERESIS
            };
            *count = if off_m > share * limit_m {
                count.saturating_add(1)
            } else {
                0
            };
        }
    }

    pub(super) fn has_wrong_position(&self) -> bool {
        self.findings[0] >= MIN_FINDINGS
    }

    pub(super) fn has_wrong_height(&self) -> bool {
        self.findings[1] >= MIN_FINDINGS
    }

    /// How far the site in use is from the stated one, over the ground.
    pub(super) fn misplacement_m(&self) -> f64 {
        self.surveyed.site.position.distance_m(self.stated.position)
    }

    pub(super) fn is_too_noisy(&self) -> bool {
        self.noise_variance > MAX_USEFUL_NOISE_M.powi(2)
    }

    /// Whether the noise is measured rather than assumed.
    pub(super) fn noise_is_measured(&self) -> bool {
        self.freedom > MEASURED_FREEDOM
    }

    /// Takes the noise to be `noise_m` at least, until residuals show more.
    pub(super) fn expect_noise(&mut self, noise_m: f64) {
        if noise_m.powi(2) > 4.0 * self.noise_variance {
            self.noise_variance = noise_m.powi(2);
            self.relearn_noise();
        }
    }

    /// Lets the noise change quickly, after something that has changed the residuals.
    pub(super) fn relearn_noise(&mut self) {
        self.residuals = self.residuals.min(4.0 * ASSUMED_RESIDUALS);
    }

    /// Moves the noise towards the value at which residuals are as large as expected.
    pub(super) fn learn_noise(&mut self, residual: &Residual) {
        let weight = residual.redundancy * self.noise_variance / residual.variance;
        let weight = weight.clamp(0.0, 1.0);
        self.freedom += residual.redundancy.clamp(0.0, 1.0);
        self.residuals = (self.residuals + weight).min(FORGETTING * NOISE_MEMORY);
        let is_outlier = residual.deviations().abs() > OUTLIER_DEVIATIONS;
        self.outliers += (f64::from(is_outlier) - self.outliers) / NOISE_MEMORY;
        let squared = residual.deviations().powi(2).min(MAX_SQUARED_DEVIATIONS);
        let excess = squared / MEAN_SQUARED_DEVIATIONS - 1.0;
        let variance = self.noise_variance * (1.0 + excess * weight * FORGETTING / self.residuals);
        self.noise_variance = variance.clamp(NOISE_RANGE_M.0.powi(2), NOISE_RANGE_M.1.powi(2));
    }
}
