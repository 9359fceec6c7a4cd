//! Whether a radio's gain should change. `--gain auto` and every message about gain ask here.
//!
//! The noise should be a few steps of the converter high: with less, weak frames are lost in the
//! rounding, and with more, strong frames clip.

use std::fmt;
use std::ops::RangeInclusive;

use crate::input::iq::SampleFormat;

/// Noise of 2 to 6 steps of an 8-bit converter, in I and in Q.
const NOISE_8_BIT_DBFS: RangeInclusive<f64> = -33.0..=-24.0;
/// A converter of 12 bits or more has room for far stronger frames.
const NOISE_WIDE_DBFS: RangeInclusive<f64> = -48.0..=-39.0;
/// How far under its range the noise may be before less gain costs more than clipping does.
const CLIPPING_ALLOWANCE_DB: f64 = 3.0;
/// One nearby aircraft clips about 0.1 % of the samples, which costs less than turning down.
pub(super) const TOO_MUCH_CLIPPING: f64 = 0.003;

/// What is wrong with the level of a radio's signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GainAdvice {
    /// The noise floor is too low: raise the gain.
    TooQuiet,
    /// The noise floor is too high: lower the gain.
    TooNoisy,
    /// Too many samples clip: lower the gain.
    Clipping,
    /// Too many samples clip although the noise floor is low, so no gain is right.
    Overloaded,
}

impl GainAdvice {
    /// `None` if the gain is right. `clipped_share` is the share of samples at full scale.
    pub(crate) fn of(
        format: SampleFormat,
        noise_dbfs: Option<f32>,
        clipped_share: f64,
    ) -> Option<Self> {
        let (low, high) = match format {
            SampleFormat::Cu8 | SampleFormat::Cs8 => NOISE_8_BIT_DBFS.into_inner(),
            _ => NOISE_WIDE_DBFS.into_inner(),
        };
        let is_clipping = clipped_share > TOO_MUCH_CLIPPING;
        match noise_dbfs.map(f64::from) {
            Some(noise) if is_clipping && noise <= low - CLIPPING_ALLOWANCE_DB => {
                Some(Self::Overloaded)
            }
            _ if is_clipping => Some(Self::Clipping),
            Some(noise) if noise > high => Some(Self::TooNoisy),
            Some(noise) if noise < low => Some(Self::TooQuiet),
            _ => None,
        }
    }

    /// Whether too many samples clip.
    pub(crate) fn is_clipping(self) -> bool {
        matches!(self, Self::Clipping | Self::Overloaded)
    }
}

impl fmt::Display for GainAdvice {
    /// A clause in lower case.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::TooQuiet => {
                "the noise floor is low, so raise --gain unless the signal then clips"
            }
            Self::TooNoisy => "the noise floor is high, so lower --gain",
            Self::Clipping => "the signal is too strong, so lower --gain",
            Self::Overloaded => "the signal clips even at a low gain, so fit a band-pass filter",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::GainAdvice::*;
    use super::*;

    #[test]
    fn the_advice_follows_the_noise_the_clipping_and_the_converter() {
        for (format, noise_dbfs, clipped, advice) in [
            (SampleFormat::Cu8, Some(-30.0), 0.002, None),
            (SampleFormat::Cu8, Some(-34.0), 0.0, Some(TooQuiet)),
            (SampleFormat::Cs8, Some(-23.0), 0.0, Some(TooNoisy)),
            (SampleFormat::Cs16, Some(-42.0), 0.0, None),
            (SampleFormat::Cs16, Some(-30.0), 0.0, Some(TooNoisy)),
            (SampleFormat::Cu8, Some(-34.0), 0.004, Some(Clipping)),
            (SampleFormat::Cu8, Some(-37.0), 0.004, Some(Overloaded)),
            (SampleFormat::Cu8, None, 0.004, Some(Clipping)),
            (SampleFormat::Cu8, None, 0.0, None),
        ] {
            assert_eq!(GainAdvice::of(format, noise_dbfs, clipped), advice);
        }
    }
}
