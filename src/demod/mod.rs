//! Samples to frames. docs/demodulator.md gives the method.
//!
//! - [`config`] is what the user chooses, and [`stats`] is what has been counted.
//! - [`lanes`] has the vector arithmetic that all stages share.
//! - [`front_end`] cleans and filters the samples, and measures the noise floor.
//! - [`mode_s`] finds, decodes and cancels the Mode S frames in them.
//! - [`mode_ac`] finds the Mode A/C replies in what is left.
//! - [`uat`] takes the place of those two on 978 MHz.
//! - [`heard`] turns what any of them found into a packet with its time.
//! - [`stream`] has the [`Demodulator`], which runs those stages on an endless stream.

mod config;
mod front_end;
mod heard;
mod lanes;
mod mode_ac;
mod mode_s;
mod stats;
mod stream;
mod uat;

pub(crate) use config::Band;
pub use config::{DemodConfig, DemodError, Effort};
pub(crate) use front_end::cleaner::SpurSurvey;
pub(crate) use front_end::spurs::Spur;
pub(crate) use mode_s::{Job, Runner, probe};
pub(crate) use stats::DemodStats;
pub use stream::Demodulator;

#[cfg(test)]
mod tests;
