//! Samples as the radio gives them, to a clean signal at 4 MS/s. In the signal's order:
//!
//! - [`intake`] holds the samples, with invalid ones silenced and the channel at their centre.
//! - [`segment`] is 4 ms of them, which the remaining steps take at a time.
//! - [`filter`] designs the receive filter, and [`resample`] applies it and fills a [`grid`].
//! - [`survey`] finds the loud stretches, so that `fast` need not filter the rest.
//! - [`floor`] measures the noise and removes the DC offset.

pub(super) mod filter;
mod floor;
pub(super) mod grid;
pub(super) mod intake;
pub(super) mod resample;
pub(super) mod segment;
mod survey;
