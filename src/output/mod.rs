//! Formats and their destinations.

pub(crate) mod asterix;
mod event;
mod health;
pub(crate) mod json;
pub(crate) mod notices;
mod records;
pub(crate) mod table;

pub(crate) use event::{Context, Encoder, Event, Observer, Snapshot, TICK_PERIOD};
pub(crate) use health::{Health, Sampling};
pub(crate) use records::Records;
