//! The signal bench: `adsbrx simulate`, `adsbrx ber` and `adsbrx spectrum`.

pub(super) mod ber;
mod chart;
mod plot;
pub(super) mod simulate;
pub(super) mod spectrum;

use crate::text::rounded;
