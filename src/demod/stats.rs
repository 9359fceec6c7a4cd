//! What the demodulator has counted.

use super::front_end::spurs::Spur;
use super::mode_s::Reject;

/// Counters since the start, and the present noise floor.
#[derive(Clone, Debug, Default)]
pub(crate) struct DemodStats {
    pub(crate) samples: u64,
    pub(crate) clipped_samples: u64,
    /// NaN or infinite samples, taken as silence.
    pub(crate) invalid_samples: u64,
    /// The noise's power after the receive filter.
    pub(crate) noise_dbfs: Option<f32>,
    /// The steady carriers that are being removed, strongest first.
    pub(crate) spurs: Vec<Spur>,
    pub(crate) preambles: u64,
    pub(crate) frames: u64,
    pub(crate) corrected_frames: u64,
    pub(super) rejections: [u64; Reject::NAMES.len()],
}

impl DemodStats {
    /// Each reason to reject a candidate, by its snake-case name, with its count.
    pub(crate) fn rejections(&self) -> impl Iterator<Item = (&'static str, u64)> {
        Reject::NAMES.into_iter().zip(self.rejections)
    }
}
