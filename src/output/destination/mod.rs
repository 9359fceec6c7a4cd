//! Files and sockets. Each is written by a thread of its own, so that none holds up another.
//!
//! | module | job |
//! |---|---|
//! | `outlet` | the bounded queue and the thread behind every destination |
//! | `file` | files, pipes and standard output |
//! | `tcp`, `client`, `peer` | a port or a dialled connection, each consumer on it, and how it is doing |
//! | `broker` | the topics of an MQTT broker |
//! | `udp`, `packing` | datagrams, and ASTERIX records packed into them |

#[cfg(feature = "mqtt")]
mod broker;
mod client;
mod file;
mod outlet;
mod packing;
mod peer;
mod tcp;
mod udp;

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

#[cfg(feature = "mqtt")]
pub(crate) use broker::{BrokerBeast, check_broker};
pub(crate) use file::probe;
pub(super) use outlet::{BATCH_BYTES, LAST_WAIT, Outlet, Pressure, Sink};
pub(crate) use peer::PeerState;
pub(crate) use udp::network_interface;

use super::Format;
use crate::input::Pace;
use crate::net::{Location, explain};

/// How often a thread that waits looks up from its queue.
pub(super) const POLL_PERIOD: Duration = Duration::from_millis(100);

/// A place to write to, with what it must know of the records and of the run.
pub(crate) struct Destination<'a> {
    pub(crate) location: &'a Location,
    pub(crate) format: Format,
    pub(crate) pace: Pace,
    /// The run has no other output.
    pub(crate) is_alone: bool,
    /// What each TCP connection begins with.
    pub(crate) greeting: Vec<u8>,
    pub(crate) peer: Arc<PeerState>,
}

impl Destination<'_> {
    /// Setting `stop` ends any wait for a slow reader.
    pub(super) fn open(&self, stop: &Arc<AtomicBool>) -> io::Result<Outlet> {
        let (location, format) = (self.location, self.format);
        let pressure = match self.pace {
            Pace::Replay | Pace::Piped => Pressure::Wait,
            Pace::Realtime if !location.is_network() => Pressure::Wait,
            _ => Pressure::Drop,
        };
        let failed = |cause| explain(&format!("write {format} to {location}"), &cause);
        let sink: Box<dyn Sink> = match location {
            Location::Stdio => file::stdout().map_err(failed)?,
            Location::File(path) => file::create(path, self.is_alone).map_err(failed)?,
            Location::Udp(to, options) => {
                Box::new(udp::UdpSink::open(to, options, format, pressure).map_err(failed)?)
            }
            Location::Connect(to) => Box::new(tcp::TcpSink::connect(to, self, pressure)),
            #[cfg(feature = "mqtt")]
            Location::Broker(to) => Box::new(broker::BrokerSink::open(to, format).map_err(failed)?),
            Location::Listen(on) => Box::new(tcp::TcpSink::listen(on, self, pressure)?),
        };
        Outlet::start(sink, location.to_string(), pressure, Arc::clone(stop)).map_err(failed)
    }
}
