//! The model of one transmission.
//!
//! A bit has two chips. With `m` = +1 for a 1 and -1 for a 0, their heights are modelled as
//!
//! ```text
//! first  = mean + swing * m / 2 - isi * m_before
//! second = mean - swing * m / 2 + isi * m_after
//! ```
//!
//! A height is the part of the chip along the carrier or, with no carrier, its magnitude.

use super::carrier::Carrier;
use super::detect::Candidate;
use super::soft::SHORT_BITS;
use crate::demod::lanes::LANES;

/// Magnitudes hide part of a neighbour's ISI.
const MAGNITUDE_ISI: f32 = 0.6;
/// The ISI over swing when 2 MS/s samples fall between the chips.
const STRADDLING_ISI: f32 = 0.45;

/// What is believed of a transmission, apart from its bits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Burst {
    /// The point where the preamble was found.
    pub(super) point: usize,
    /// From there to the middle of the first pulse.
    pub(super) shift: f32,
    /// `None` reads magnitudes.
    pub(super) carrier: Option<Carrier>,
    pub(super) length: usize,
    /// An echo was found, and is taken out of every reading.
    pub(super) has_echo: bool,
    /// The height that counts as 1 in the levels.
    pub(super) unit: f32,
    pub(super) mean: f32,
    pub(super) swing: f32,
    pub(super) isi: f32,
    /// The filter's ISI over its swing, and its swing over its peak.
    pub(super) usual_isi: f32,
    pub(super) usual_swing: f32,
}

impl Burst {
    /// `carrier` comes with its amplitude. `filter_isi` is the receive filter's.
    pub(super) fn new(
        candidate: &Candidate,
        carrier: Option<(Carrier, f32)>,
        filter_isi: [f32; 2],
    ) -> Self {
        let [near, far] = filter_isi;
        let usual_swing = 1.0 - near;
        let mut usual_isi = (near / 2.0 - far) / usual_swing;
        let (mean, swing) = match carrier {
            Some((_, amplitude)) => (amplitude, amplitude * usual_swing / (0.5 + near + far)),
            None => {
                usual_isi *= MAGNITUDE_ISI;
                (0.7, 0.6)
            }
        };
        Self {
            point: candidate.point,
            shift: 0.0,
            carrier: carrier.map(|(carrier, _)| carrier),
            length: SHORT_BITS,
            has_echo: false,
            unit: candidate.level.sqrt(),
            mean,
            swing,
            isi: usual_isi * swing,
            usual_isi,
            usual_swing,
        }
    }

    /// The same burst, taken to be sampled between its chips.
    pub(super) fn straddling(self) -> Self {
        Self {
            isi: STRADDLING_ISI * self.swing,
            usual_isi: STRADDLING_ISI,
            ..self
        }
    }

    /// The power of a pulse.
    pub(super) fn power(&self) -> f32 {
        ((self.mean + self.swing / 2.0) * self.unit).powi(2)
    }

    pub(super) fn rows(&self) -> usize {
        self.length.div_ceil(LANES)
    }
}
