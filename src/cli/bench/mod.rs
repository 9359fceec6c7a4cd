//! The signal bench: `adsbrx simulate`, `adsbrx ber` and `adsbrx spectrum`.
//!
//! | module | job |
//! |---|---|
//! | `simulate`, `ber`, `spectrum` | one subcommand each |
//! | `plot`, `chart` | figures as SVG, and as text for the terminal |

pub(super) mod ber;
mod chart;
mod plot;
pub(super) mod simulate;
pub(super) mod spectrum;

use crate::text::rounded;
