//! Files and sockets. Each is written by a thread of its own, so that none holds up another.

mod address;
mod client;
mod file;
mod outlet;
mod packing;
mod tcp;
mod udp;

use std::io;
use std::net::{SocketAddr, ToSocketAddrs};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

pub(crate) use address::{Destination, Endpoint, LOOPBACK};
pub(super) use outlet::{BATCH_BYTES, Outlet, Pressure, Sink};
pub(crate) use udp::network_interface;

use super::{Context, Format};

/// How often a thread that waits looks up from its queue.
const POLL_PERIOD: Duration = Duration::from_millis(100);

/// The same kind of error, saying what could not be done and what to try.
pub(super) fn explain(action: &str, cause: &io::Error) -> io::Error {
    let text = format!("cannot {action}: {cause}{}", advice(cause));
    io::Error::new(cause.kind(), text)
}

fn advice(error: &io::Error) -> &'static str {
    use io::ErrorKind::*;
    match error.kind() {
        StorageFull | QuotaExceeded => "; the disk is full, so free some space or write elsewhere",
        NotFound => "; check that the folder exists",
        PermissionDenied | ReadOnlyFilesystem => "; choose a place that this user may use",
        IsADirectory => "; name a file inside it",
        AddrInUse => "; stop the program that has the port (dump1090, readsb?), or take another",
        AddrNotAvailable => "; give an address of this machine, or 0.0.0.0 for all of them",
        _ => "",
    }
}

impl Destination {
    /// Fails if this is a file that cannot be written. It empties nothing.
    pub(crate) fn probe(&self) -> io::Result<()> {
        match self {
            Self::File(path) => file::probe(path),
            _ => Ok(()),
        }
        .map_err(|cause| explain(&format!("write to {self}"), &cause))
    }

    /// Opens it for records of `format`. Setting `stop` ends any wait for a slow reader.
    pub(super) fn open(
        &self,
        format: Format,
        context: &Context,
        stop: &Arc<AtomicBool>,
    ) -> io::Result<Outlet> {
        let can_wait = !context.live || (context.replay && !self.is_network());
        let pressure = if can_wait {
            Pressure::Wait
        } else {
            Pressure::Drop
        };
        let action = match self {
            Self::Listen(endpoint) => format!("listen on {endpoint} for {format} clients"),
            _ => format!("write {format} to {self}"),
        };
        self.sink(format, pressure)
            .and_then(|sink| Outlet::start(sink, self.to_string(), pressure, Arc::clone(stop)))
            .map_err(|cause| explain(&action, &cause))
    }

    fn sink(&self, format: Format, pressure: Pressure) -> io::Result<Box<dyn Sink>> {
        Ok(match self {
            Self::Stdout => Box::new(file::FileSink::stdout()?),
            Self::File(path) => Box::new(file::FileSink::create(path)?),
            Self::Udp(to, options) => Box::new(udp::UdpSink::open(to, options, format, pressure)?),
            Self::Connect(to) => Box::new(tcp::TcpSink::connect(to, format, pressure)),
            Self::Listen(on) => Box::new(tcp::TcpSink::listen(on, format, pressure)?),
        })
    }
}

impl Endpoint {
    /// Its addresses, with IPv4 first: that is where most consumers on `localhost` listen.
    fn resolve(&self) -> io::Result<Vec<SocketAddr>> {
        let found = (self.host.as_str(), self.port).to_socket_addrs();
        let mut addresses: Vec<_> = found
            .map_err(|error| io::Error::other(format!("{error}; check the host's name")))?
            .collect();
        addresses.sort_by_key(SocketAddr::is_ipv6);
        Ok(addresses)
    }

    pub(crate) fn first_address(&self) -> io::Result<SocketAddr> {
        let first = self.resolve()?.first().copied();
        first.ok_or_else(|| io::Error::other("the host has no address"))
    }
}
