//! Records from tracks, and from the state of the station.
//!
//! `reporter` decides when an aircraft is reported. `target` chooses its values that are fit to
//! send, and `cat020` and `cat021` put them into items. `service` makes the status messages.

mod cat020;
mod cat021;
mod reporter;
mod service;
mod target;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod times;

pub use reporter::Reporter;
pub(crate) use service::{Condition, Interval, STATUS_PERIOD_S};
