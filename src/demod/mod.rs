//! Samples to frames. docs/demodulator.md gives the method; the modules are in the signal's order.

mod config;
mod lanes;
mod plan;
mod stats;

mod intake;

mod floor;
mod front_end;
mod grid;
mod resample;
mod survey;

mod detect;

mod burst;
mod carrier;
mod reading;
mod refine;
mod soft;

mod format;
mod habits;
mod roster;

mod osd;
mod search;

mod accept;

mod cancel;

mod attempt;
mod batch;
mod segment;
mod stream;

pub(crate) mod probe;

pub(crate) use batch::{Job, Runner};
pub use config::{DemodConfig, DemodError, Effort};
pub(crate) use stats::DemodStats;
pub use stream::Demodulator;

#[cfg(test)]
mod tests;
