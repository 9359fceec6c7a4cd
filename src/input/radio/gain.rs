//! What the gains of all radios have in common.

use std::fmt;
use std::ops::RangeInclusive;

/// The gain that a radio has taken.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct GainLevel {
    /// All of its stages together.
    pub(super) db: f64,
    /// What `--gain auto` can reach from here.
    pub(super) range_db: RangeInclusive<f64>,
    /// As `--gain` takes them, such as `LNA=32,VGA=40`. Empty for a radio with one stage.
    pub(super) stages: String,
}

impl fmt::Display for GainLevel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "gain {:.1} dB", self.db)?;
        match &*self.stages {
            "" => Ok(()),
            stages => write!(formatter, " ({stages})"),
        }
    }
}

/// Too high a gain means "all there is". One that is too low is more likely dump1090's `-10`,
/// which asks for automatic gain, and would leave the radio deaf.
pub(super) fn fit_gain(
    what: &str,
    gain: f64,
    range: &RangeInclusive<f64>,
    warnings: &mut Vec<String>,
) -> Result<f64, String> {
    let (&low, &high) = (range.start(), range.end());
    if gain < low {
        return Err(format!(
            "its {what} runs from {low} to {high}; give a value in that range, or --gain auto"
        ));
    }
    if gain > high {
        warnings.push(format!("its highest {what} is {high}, so that is used"));
    }
    Ok(gain.min(high))
}

/// The one of `values` for which `measure` is nearest to `wanted`.
pub(super) fn nearest(
    values: impl IntoIterator<Item = f64>,
    measure: impl Fn(f64) -> f64,
    wanted: f64,
) -> f64 {
    let distance = |value: &f64| (measure(*value) - wanted).abs();
    let values = values.into_iter();
    values
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        .unwrap_or(wanted)
}

/// The gains of an E4000 tuner, from librtlsdr, which refuses any other.
pub(super) const E4000_GAINS_DB: [f64; 14] = [
    -1.0, 1.5, 4.0, 6.5, 9.0, 11.5, 14.0, 16.5, 19.0, 21.5, 24.0, 29.0, 34.0, 42.0,
];
