//! Samples as the radio gives them, to a clean signal at 4 MS/s. In the signal's order:
//!
//! - [`intake`] holds the samples, with invalid ones silenced and the channel at their centre.
//! - [`saturation`] undoes the flattening of strong frames, and [`spurs`] subtracts steady carriers.
//!   [`cleaner`] runs those two.
//! - [`segment`] is 4 ms of them, which the remaining steps take at a time.
//! - [`filter`] designs the receive filter, and [`resample`] applies it and fills a [`grid`].
//! - [`survey`] finds the loud stretches, so that the rest need not be filtered.
//! - [`floor`] measures the noise and removes the DC offset.
//! - [`dme`] subtracts the pulses of distance measuring equipment.

pub(super) mod cleaner;
pub(super) mod dme;
pub(super) mod filter;
mod floor;
pub(super) mod grid;
pub(super) mod intake;
pub(super) mod resample;
mod saturation;
pub(super) mod segment;
pub(super) mod spurs;
pub(super) mod survey;
