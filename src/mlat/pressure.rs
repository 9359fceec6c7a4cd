//! How far the height above the ellipsoid is from the barometric altitude, on this day and here.

use super::least_squares::Height;
use crate::time::Timestamp;

/// The excess changes with altitude by a few percent, so each band has its own.
const BAND_M: f64 = 1500.0;
const BANDS: usize = 10;
/// With nothing to go by: a cold or a warm day moves a flight level by some hundreds of metres.
const UNKNOWN_M: f64 = 150.0;
/// Altimeters differ by this much, even where the reports agree.
const ALTIMETER_M: f64 = 15.0;
/// The excess is averaged over this many reports.
const MEMORY: f64 = 200.0;
/// The weather has changed, or is not the same a band higher or lower, by this much.
const MAX_AGE_S: f64 = 1800.0;
const PER_BAND_M: f64 = 40.0;

#[derive(Clone, Copy)]
struct Band {
    excess: Height,
    reports: f64,
    time: Timestamp,
}

#[derive(Default)]
pub(super) struct Pressure {
    bands: [Option<Band>; BANDS],
    /// What the timing shows. Feeders pass on none of the squitters that report the excess.
    pub(super) surveyed: Option<HeightShare>,
}

/// The excess as a share of the altitude.
#[derive(Clone, Copy, Debug)]
pub(super) struct HeightShare {
    pub(super) value: f64,
    pub(super) variance: f64,
}

fn band_of(altitude_m: f64) -> usize {
    ((altitude_m / BAND_M) as usize).min(BANDS - 1)
}

impl Pressure {
    /// Takes in an aircraft's report of its own excess.
    pub(super) fn learn(&mut self, altitude_m: f64, excess_m: f64, now: Timestamp) {
        let index = band_of(altitude_m);
        let mut band = self.fresh(index, now).unwrap_or(Band {
            excess: Height {
                metres: excess_m,
                variance: PER_BAND_M.powi(2),
            },
            reports: 1.0,
            time: now,
        });
        (band.reports, band.time) = ((band.reports + 1.0).min(MEMORY), now);
        let off_m = (excess_m - band.excess.metres).clamp(-UNKNOWN_M, UNKNOWN_M);
        band.excess.metres += off_m / band.reports;
        band.excess.variance += (off_m * off_m - band.excess.variance) / band.reports;
        self.bands[index] = Some(band);
    }

    fn fresh(&self, index: usize, now: Timestamp) -> Option<Band> {
        self.bands[index].filter(|band| now.seconds_since(band.time).abs() < MAX_AGE_S)
    }

    /// Whether no aircraft has lately reported its excess.
    pub(super) fn is_unknown(&self, now: Timestamp) -> bool {
        (0..BANDS).all(|index| self.fresh(index, now).is_none())
    }

    /// What to add to a barometric altitude.
    pub(super) fn excess(&self, altitude_m: f64, now: Timestamp) -> Height {
        let from_band = |index: usize| {
            let excess = self.fresh(index, now)?.excess;
            let away_m = PER_BAND_M * index.abs_diff(band_of(altitude_m)) as f64;
            let variance = excess.variance + ALTIMETER_M.powi(2) + away_m.powi(2);
            Some(Height { variance, ..excess })
        };
        let unknown = Height {
            metres: 0.0,
            variance: UNKNOWN_M.powi(2),
        };
        let unreported = self.surveyed.map_or(unknown, |share| Height {
            metres: share.value * altitude_m,
            variance: share.variance * altitude_m.powi(2) + PER_BAND_M.powi(2),
        });
        let better = |a: Height, b: Height| if b.variance < a.variance { b } else { a };
        match self.is_unknown(now) {
            true => unreported,
            false => (0..BANDS).filter_map(from_band).fold(unknown, better),
        }
    }
}
