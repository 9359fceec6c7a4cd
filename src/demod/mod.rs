//! Samples to frames. docs/demodulator.md gives the method.
//!
//! - [`config`] is what the user chooses, and [`stats`] is what has been counted.
//! - [`lanes`] has the vector arithmetic that all stages share.
//! - [`front_end`] cleans and filters the samples, and measures the noise floor.
//! - [`mode_s`] finds, decodes and cancels the Mode S frames in them.
//! - [`stream`] has the [`Demodulator`], which runs those stages on an endless stream.

mod config;
mod front_end;
mod lanes;
mod mode_s;
mod stats;
mod stream;

pub use config::{DemodConfig, DemodError, Effort};
pub(crate) use mode_s::{Job, Runner, probe};
pub(crate) use stats::DemodStats;
pub use stream::Demodulator;

#[cfg(test)]
mod tests;
