//! An ADS-B and Mode S receiver: IQ samples to frames, frames to aircraft, aircraft to ASTERIX.
//!
//! Nothing here does I/O, starts a thread or reads a clock. Samples go in, and time comes from
//! counting them.
//!
//! ```
//! use adsbrx::asterix::Reporter;
//! use adsbrx::{Complex32, DemodConfig, Demodulator, Tracker};
//!
//! // Bytes as rtl_sdr writes them.
//! let bytes = std::fs::read("testdata/sky.cu8")?;
//! let level = |byte: u8| (f32::from(byte) - 127.5) / 128.0;
//! let samples: Vec<Complex32> = bytes
//!     .chunks_exact(2)
//!     .map(|pair| Complex32::new(level(pair[0]), level(pair[1])))
//!     .collect();
//!
//! let mut demodulator = Demodulator::new(DemodConfig::new(2.4e6))?;
//! let mut receptions = Vec::new();
//! demodulator.push(&samples, &mut receptions);
//! demodulator.flush(&mut receptions);
//!
//! let (mut tracker, mut reporter) = (Tracker::default(), Reporter::cat021(1, 2));
//! let mut cat021 = Vec::new();
//! for reception in &receptions {
//!     if let Some(update) = tracker.update(reception)
//!         && let Some(record) = reporter.update(reception, &update)
//!     {
//!         record.encode(&mut cat021)?;
//!     }
//! }
//! assert!(tracker.aircraft().any(|aircraft| aircraft.position().is_some()));
//! assert_eq!(cat021[0], 21);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Data flows down this list: a module knows only those above it.
mod geo;
mod text;
mod time;

mod modes;
mod uat;

mod wire;

mod demod;

mod registry;
mod track;

mod mlat;

pub mod asterix;

mod sim;

mod net;

mod input;

mod output;
#[cfg(feature = "web")]
mod web;

mod station;

mod cli;

#[doc(hidden)]
pub use cli::main as run_command_line;
pub use demod::{DemodConfig, DemodError, Demodulator, Effort};
pub use geo::Position;
pub use modes::api::*;
pub use num_complex::Complex32;
pub use time::Timestamp;
pub use track::api::*;
