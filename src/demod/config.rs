//! What the user of a demodulator chooses.

use std::ops::RangeInclusive;

use crate::time::Timestamp;
use crate::uat;

/// A driver may give a hair under the 2 MS/s that it was asked for. The top bounds the buffers.
const SAMPLE_RATES_HZ: RangeInclusive<f64> = 1.9999e6..=250e6;

/// The channel that a receiver listens to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Band {
    /// Mode S, with its ADS-B, and Mode A/C.
    #[default]
    Mhz1090,
    /// UAT.
    Mhz978,
}

impl Band {
    pub(crate) const fn frequency_hz(self) -> f64 {
        match self {
            Self::Mhz1090 => 1090e6,
            Self::Mhz978 => 978e6,
        }
    }

    /// The band whose channel is nearer to where a radio was tuned.
    pub(crate) fn nearest(centre_hz: f64) -> Self {
        let distance = |band: Self| (band.frequency_hz() - centre_hz).abs();
        match distance(Self::Mhz978) < distance(Self::Mhz1090) {
            true => Self::Mhz978,
            false => Self::Mhz1090,
        }
    }

    /// The length of one bit, in microseconds.
    pub(super) fn bit_us(self) -> f64 {
        match self {
            Self::Mhz1090 => 1.0,
            Self::Mhz978 => 1e6 / uat::BIT_RATE_HZ,
        }
    }
}

/// How much CPU to spend on each frame that might be there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Effort {
    /// Strong frames only.
    Fast,
    /// Most of what can be had.
    #[default]
    Normal,
    /// All that can be had.
    Max,
}

/// What a [`Demodulator`](crate::Demodulator) needs to know of its samples.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DemodConfig {
    /// Samples a second, 2 million or more.
    pub sample_rate_hz: f64,
    /// The frequency that the radio was tuned to.
    pub centre_frequency_hz: f64,
    /// Frames against CPU.
    pub effort: Effort,
    /// The instant of the first sample.
    pub start: Timestamp,
    pub(crate) band: Band,
    /// Whether to decode Mode A/C replies too.
    pub(crate) mode_ac: bool,
}

impl DemodConfig {
    /// How far the channel turns from one sample to the next.
    pub(super) fn offset_turns(&self) -> Result<f64, DemodError> {
        let Self {
            sample_rate_hz,
            centre_frequency_hz,
            ..
        } = *self;
        let turns = (self.band.frequency_hz() - centre_frequency_hz) / sample_rate_hz;
        if !SAMPLE_RATES_HZ.contains(&sample_rate_hz) {
            Err(DemodError::SampleRate(sample_rate_hz))
        } else if turns.abs() < 0.5 {
            Ok(turns)
        } else if self.band == Band::Mhz978 {
            Err(DemodError::OutOfUatBand {
                centre_frequency_hz,
                sample_rate_hz,
            })
        } else {
            Err(DemodError::OutOfBand {
                centre_frequency_hz,
                sample_rate_hz,
            })
        }
    }

    /// Samples centred on 1090 MHz that start at Unix time 0, at the default effort.
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            sample_rate_hz,
            centre_frequency_hz: Band::Mhz1090.frequency_hz(),
            effort: Effort::default(),
            start: Timestamp::default(),
            band: Band::Mhz1090,
            mode_ac: false,
        }
    }
}

/// Why a [`DemodConfig`] cannot work.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DemodError {
    /// The sample rate, in Hz, is out of range.
    #[error("a sample rate of {0} Hz cannot be used: Mode S needs 2 MS/s or more, up to 250 MS/s")]
    SampleRate(f64),
    /// The samples do not reach to 1090 MHz.
    #[error(
        "samples at {} MS/s around {} MHz do not hold 1090 MHz: check the frequency and the rate",
        .sample_rate_hz / 1e6,
        .centre_frequency_hz / 1e6
    )]
    OutOfBand {
        /// The frequency that the radio was tuned to.
        centre_frequency_hz: f64,
        /// Samples a second.
        sample_rate_hz: f64,
    },
    /// The samples do not reach to 978 MHz.
    #[error(
        "samples at {} MS/s around {} MHz do not hold 978 MHz: check the frequency and the rate",
        .sample_rate_hz / 1e6,
        .centre_frequency_hz / 1e6
    )]
    OutOfUatBand {
        /// The frequency that the radio was tuned to.
        centre_frequency_hz: f64,
        /// Samples a second.
        sample_rate_hz: f64,
    },
}
