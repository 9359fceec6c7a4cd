//! Formats and their destinations.

pub(crate) mod asterix;
mod destination;
mod event;
mod fanout;
mod format;
mod frames;
mod health;
pub(crate) mod json;
pub(crate) mod notices;
mod recent;
mod records;
mod sbs;
mod summary;
pub(crate) mod table;
pub(crate) mod tar1090;

pub(crate) use destination::{Destination, Endpoint, LOOPBACK, network_interface};
pub(crate) use event::{Context, Encoder, Event, Observer, Snapshot, TICK_PERIOD};
pub(crate) use fanout::Fanout;
pub(crate) use format::{Format, Spec};
pub(crate) use frames::{FrameEncoder, Framing};
pub(crate) use health::{Health, Sampling};
pub(crate) use recent::Recent;
pub(crate) use records::Records;
pub(crate) use sbs::SbsEncoder;
pub(crate) use summary::Summary;
