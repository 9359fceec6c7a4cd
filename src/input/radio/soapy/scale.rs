//! What the numbers of a gain stage mean. SoapySDR calls them all dB, and many are not.

use std::ops::RangeInclusive;

use crate::input::radio::gain::{E4000_GAINS_DB, nearest};

#[derive(Clone, Copy, Debug)]
pub(super) enum Scale {
    Decibels,
    /// Decibels, in multiples of this.
    Multiples(f64),
    /// The gains of an E4000 that are whole numbers, since its driver drops the tenths.
    E4000,
    /// The dB that the stage takes away from its highest gain.
    Reduction,
    /// A place in this list of the tenths of a dB that each step adds.
    Index(&'static [i8]),
    /// A setting whose effect depends on the model and the band. It is left out of the total.
    Unknown,
}

impl Scale {
    /// The gain at `value`, for a stage whose values lie in `range`.
    pub(super) fn decibels(self, value: f64, range: &RangeInclusive<f64>) -> f64 {
        match self {
            Self::Decibels | Self::Multiples(_) | Self::E4000 => value,
            Self::Reduction => range.end() - value,
            Self::Index(steps) => {
                let taken = steps.iter().take(value as usize + 1);
                taken.map(|&tenths| f64::from(tenths)).sum::<f64>() / 10.0
            }
            Self::Unknown => 0.0,
        }
    }

    /// The value that comes nearest to giving `gain_db`.
    pub(super) fn value(self, gain_db: f64, range: &RangeInclusive<f64>) -> f64 {
        let value = match self {
            Self::Reduction => range.end() - gain_db,
            Self::Index(steps) => {
                let indices = (0..steps.len()).map(|index| index as f64);
                nearest(indices, |index| self.decibels(index, range), gain_db)
            }
            _ => gain_db,
        };
        self.round(value, range)
    }

    /// The nearest value that the stage really has. Its driver would echo any other.
    pub(super) fn round(self, value: f64, range: &RangeInclusive<f64>) -> f64 {
        let value = match self {
            Self::Decibels => value,
            Self::Multiples(step) => (value / step).round() * step,
            Self::E4000 => {
                let whole = E4000_GAINS_DB.into_iter().filter(|db| db.fract() == 0.0);
                nearest(whole, |db| db, value)
            }
            Self::Index(steps) => value.round().min((steps.len() - 1) as f64),
            Self::Reduction | Self::Unknown => value.round(),
        };
        value.min(*range.end()).max(*range.start())
    }

    /// The lowest gain and the highest.
    pub(super) fn range_db(self, range: &RangeInclusive<f64>) -> RangeInclusive<f64> {
        let [a, b] = [range.start(), range.end()].map(|&value| self.decibels(value, range));
        a.min(b)..=a.max(b)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gain_is_turned_into_the_nearest_value_and_back() {
        for (scale, range, wanted_db, value, db) in [
            (Scale::Decibels, 0.0..=49.6, 60.0, 49.6, 49.6),
            (Scale::Multiples(8.0), 0.0..=40.0, 21.0, 24.0, 24.0),
            (Scale::E4000, -1.0..=42.0, 21.0, 19.0, 19.0),
            (Scale::Reduction, 20.0..=59.0, 10.0, 49.0, 10.0),
            (Scale::Reduction, 20.0..=59.0, 49.6, 20.0, 39.0),
            (Scale::Index(&[0, 26, 26, 30]), 0.0..=15.0, 6.0, 2.0, 5.2),
            (Scale::Index(&[0, 26, 26, 30]), 0.0..=15.0, 60.0, 3.0, 8.2),
        ] {
            assert_eq!(scale.value(wanted_db, &range), value, "{scale:?}");
            assert_eq!(scale.decibels(value, &range), db, "{scale:?}");
        }
    }
}
