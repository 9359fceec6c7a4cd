//! Records from tracks, and from the state of the station.

mod cat020;
mod cat021;
mod cat021_codes;
mod cat021_expansion;
mod reporter;
mod service;
mod target;
#[cfg(test)]
mod testing;
mod times;

pub use reporter::Reporter;
pub(crate) use service::{Condition, Interval, STATUS_PERIOD_S};
