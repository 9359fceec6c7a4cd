//! Formats and their destinations.
//!
//! | module | job |
//! |---|---|
//! | `event`, `health` | what happens in a run, and how the station is doing |
//! | `fanout` | gives each event to every output |
//! | `format`, `records` | the formats by name, and the buffer that they are written into |
//! | `frames`, `reduce`, `results`, `json`, `sbs`, `asterix` | the encoders |
//! | `table`, `tar1090` | the terminal's table, and the files of `--write-json` |
//! | `summary`, `recent` | an aircraft and the station's rates, as the table and the page show them |
//! | `destination` | files and sockets |
//! | `recorder`, `archive` | `--record` and `--archive` |
//! | `notices` | messages on standard error |

pub(crate) mod archive;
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
pub(crate) mod recorder;
mod records;
mod reduce;
mod results;
mod sbs;
mod summary;
pub(crate) mod table;
pub(crate) mod tar1090;

#[cfg(feature = "mqtt")]
pub(crate) use destination::{BrokerBeast, check_broker};
pub(crate) use destination::{Destination, PeerState, network_interface, probe};
pub(crate) use event::{Context, Encoder, Event, Observer, Snapshot, TICK_PERIOD};
pub(crate) use fanout::Fanout;
pub(crate) use format::Format;
pub(crate) use frames::{Forwarding, FrameEncoder, Framing, UatEncoder};
pub(crate) use health::{Health, Sampling, SourceHealth};
pub(crate) use recent::Recent;
pub(crate) use records::Records;
pub(crate) use reduce::ReduceEncoder;
pub(crate) use results::ResultEncoder;
pub(crate) use sbs::SbsEncoder;
pub(crate) use summary::Summary;
