//! A frame with when and how it was heard.

use super::Frame;
use crate::time::Timestamp;

/// The Beast clock that marks a multilateration result: FF 00 and the letters MLAT.
pub(crate) const MLAT_RESULT_CLOCK: u64 = 0xFF00_4D4C_4154;

/// A frame as one receiver heard it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reception {
    /// The bits, after any correction.
    pub frame: Frame,
    /// The start of the preamble.
    pub time: Timestamp,
    /// What was measured of the signal.
    pub signal: Signal,
    /// The 48-bit Beast clock: 12 MHz ticks at the end of data bit 56, or what a feed sent.
    pub(crate) clock: Option<u64>,
    /// The demodulator vouches for the address: it knows the aircraft, or the parity proves it.
    pub(crate) address_known: bool,
    /// The demodulator could not read the interrogator code of this DF11, and has cleared it.
    pub(crate) interrogator_unknown: bool,
    /// The bits in which the demodulator's hard decisions differed from `frame`.
    pub(crate) flipped: [u8; 14],
    /// The log gave no time, so more may have passed since the last frame than `time` shows.
    pub(crate) time_estimated: bool,
    /// The log seems to have a time that could not be used, so any amount may have passed.
    pub(crate) time_doubtful: bool,
}

impl Reception {
    /// A frame heard at `time`, with nothing known of its signal.
    pub fn new(frame: Frame, time: Timestamp) -> Self {
        Self {
            frame,
            time,
            signal: Signal::default(),
            clock: None,
            address_known: false,
            interrogator_unknown: false,
            flipped: [0; 14],
            time_estimated: false,
            time_doubtful: false,
        }
    }

    /// Whether a multilateration server made the frame up to carry its result.
    pub(crate) fn is_mlat_result(&self) -> bool {
        self.clock == Some(MLAT_RESULT_CLOCK)
    }
}

/// Measurements of a frame's signal. A log or a feed gives few of them, or none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Signal {
    /// Pulse power, in dB relative to full scale.
    pub rssi_dbfs: Option<f32>,
    /// Pulse power over the noise floor, in dB.
    pub snr_db: Option<f32>,
    /// Normalised correlation of the squared magnitude with the preamble, 0 to 1.
    pub preamble_correlation: Option<f32>,
    /// The carrier's offset from 1090 MHz, if the transponder keeps its phase.
    pub frequency_offset_hz: Option<f32>,
    /// How many bits differ from the hard decisions.
    pub corrected_bits: Option<u8>,
}
