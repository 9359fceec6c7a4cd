//! Messages to aircraft.
//!
//! `tracker` is the table of addresses, and says which frames may enter it. Under each address,
//! `senders` holds a track for each aircraft that uses it, which is nearly always one:
//! `duplicates` finds out that there are more, and `attribution` says whose a frame is.
//!
//! `values` takes a frame into a track, through `squitters`, `registers` and `weather`. Positions
//! pass `locator` and `range`, motion passes `checks`, and a new squawk passes `identity`. The result
//! is an `aircraft`, each of whose values is `known` with its source and time.
//!
//! `state` takes a UAT report through the same checks into the same track. `mode_ac` counts the codes
//! of replies that have no address, and credits them to aircraft or keeps them as contacts.

mod aircraft;
mod attribution;
mod checks;
mod duplicates;
mod id;
mod identity;
mod known;
mod locator;
mod mode_ac;
mod range;
mod registers;
mod senders;
mod squitters;
mod state;
mod stats;
#[cfg(test)]
mod tests;
mod tracker;
mod values;
mod weather;

/// What the library exports.
pub(crate) mod api {
    pub use super::aircraft::{Aircraft, Place};
    pub use super::known::Known;
    pub use super::tracker::{Tracker, TrackerConfig, Update};
}

pub(crate) use aircraft::{CprMethod, Wind};
pub(crate) use api::*;
pub(crate) use id::TrackId;
pub(crate) use known::Value;
pub(crate) use locator::PositionFault;
pub(crate) use mode_ac::Contact;

pub(crate) use stats::TrackStats;
