//! The sources of a station. Each is read by a thread of its own, so that none holds up another.
//!
//! | module | job |
//! |---|---|
//! | `open` | from the configuration to open sources |
//! | `stage` | what a source's thread does, and what it sends to the station |
//! | `frames` | the stage of a log, a feed or a port |
//! | `samples` | the stage of a radio or a capture, with its demodulator |
//! | `governor`, `workers` | the demodulator's effort, and its threads |

mod frames;
mod governor;
mod open;
mod samples;
mod stage;
mod workers;

pub(crate) use governor::effort_name;
pub(super) use open::open_all;
pub(crate) use open::open_alone;
pub(super) use stage::{Batch, Item, Messages, Opened, Stage};
