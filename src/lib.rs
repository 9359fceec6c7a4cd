//! An ADS-B and Mode S receiver: IQ samples to frames, frames to aircraft, aircraft to ASTERIX.

// Data flows down this list: a module knows only those above it.
mod geo;
mod time;

mod modes;

mod demod;

mod track;

mod mlat;

pub mod asterix;

mod sim;

mod input;

mod output;
#[cfg(feature = "web")]
mod web;

mod cli;

#[doc(hidden)]
pub use cli::main as run_command_line;
pub use demod::{DemodConfig, DemodError, Demodulator, Effort};
pub use geo::Position;
pub use modes::api::*;
pub use num_complex::Complex32;
pub use time::Timestamp;
pub use track::api::*;
