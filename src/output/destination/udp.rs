//! UDP: unicast, broadcast and multicast.

use std::io;
use std::net::{IpAddr, SocketAddr, UdpSocket};
use std::thread;
use std::time::{Duration, Instant};

use if_addrs::Interface;
use socket2::{Domain, Socket, Type};

use super::packing::Packer;
use super::{POLL_PERIOD, Pressure, Sink};
use crate::net::{Endpoint, UdpOptions};
use crate::output::{Format, Records};

/// How long an ASTERIX record waits for company. The promise is 50 ms; the rest is for a busy CPU.
const PACKING_WAIT: Duration = Duration::from_millis(30);
/// Linux's usual receive buffer holds about 90 datagrams, so a replay pauses after this many.
const REPLAY_BURST: u64 = 16;
const REPLAY_PAUSE: Duration = Duration::from_millis(2);

pub(super) struct UdpSink {
    socket: UdpSocket,
    target: SocketAddr,
    /// ASTERIX is packed. Any other record has a datagram to itself.
    packer: Option<Packer>,
    /// When the oldest record that is held must leave.
    due: Option<Instant>,
    pressure: Pressure,
    sent: u64,
    failing: bool,
}

impl UdpSink {
    pub(super) fn open(
        endpoint: &Endpoint,
        options: &UdpOptions,
        format: Format,
        pressure: Pressure,
    ) -> io::Result<Self> {
        let target = endpoint.first_address()?;
        let socket = Socket::new(Domain::for_address(target), Type::DGRAM, None)?;
        if target.is_ipv4() {
            socket.set_broadcast(true)?;
        }
        if let Some(ttl) = options.ttl {
            set_ttl(&socket, target.ip(), ttl.into())?;
        }
        if let Some(name) = &options.interface {
            leave_by(&socket, target.ip(), &network_interface(name, target.ip())?)?;
        }
        Ok(Self {
            socket: socket.into(),
            target,
            packer: format.is_asterix().then(Packer::default),
            due: None,
            pressure,
            sent: 0,
            failing: false,
        })
    }

    /// The socket is not connected, so a consumer that is down causes no error at all.
    fn send(&mut self, datagram: &[u8]) {
        let (outcome, target) = (self.socket.send_to(datagram, self.target), self.target);
        match (&outcome, self.failing) {
            (Err(error), false) => log::warn!("cannot send to udp://{target}: {error}; going on"),
            (Ok(_), true) => log::info!("sending to udp://{target} again"),
            _ => {}
        }
        self.failing = outcome.is_err();
        self.sent += 1;
        if self.pressure == Pressure::Wait && self.sent.is_multiple_of(REPLAY_BURST) {
            thread::sleep(REPLAY_PAUSE);
        }
    }

    fn send_held(&mut self) {
        self.due = None;
        if let Some(datagram) = self.packer.as_mut().and_then(Packer::take) {
            self.send(&datagram);
        }
    }
}

impl Sink for UdpSink {
    fn deliver(&mut self, records: &Records) -> io::Result<()> {
        for record in records.iter() {
            let Some(packer) = &mut self.packer else {
                self.send(record);
                continue;
            };
            if let Some(full) = packer.add(record) {
                self.send(&full);
                self.due = None;
            }
            self.due.get_or_insert(Instant::now() + PACKING_WAIT);
        }
        if self.patience().is_zero() {
            self.send_held();
        }
        Ok(())
    }

    fn patience(&self) -> Duration {
        let until = |due: Instant| due.saturating_duration_since(Instant::now());
        self.due.map_or(POLL_PERIOD, until)
    }

    fn close(&mut self) {
        self.send_held();
    }
}

fn set_ttl(socket: &Socket, target: IpAddr, hops: u32) -> io::Result<()> {
    match (target, target.is_multicast()) {
        (IpAddr::V4(_), true) => socket.set_multicast_ttl_v4(hops),
        (IpAddr::V4(_), false) => socket.set_ttl_v4(hops),
        (IpAddr::V6(_), true) => socket.set_multicast_hops_v6(hops),
        (IpAddr::V6(_), false) => socket.set_unicast_hops_v6(hops),
    }
}

fn leave_by(socket: &Socket, target: IpAddr, interface: &Interface) -> io::Result<()> {
    let index = interface.index.unwrap_or_default();
    match (interface.ip(), target.is_multicast()) {
        (IpAddr::V4(own), true) => socket.set_multicast_if_v4(&own),
        (IpAddr::V6(_), true) => socket.set_multicast_if_v6(index),
        (IpAddr::V4(own), false) => socket.bind(&SocketAddr::from((own, 0)).into()),
        (IpAddr::V6(own), false) => {
            socket.bind(&std::net::SocketAddrV6::new(own, 0, 0, index).into())
        }
    }
}

/// The interface with this name or address that can reach `target`'s kind of address.
pub(crate) fn network_interface(name: &str, target: IpAddr) -> io::Result<Interface> {
    let mut all = if_addrs::get_if_addrs()?;
    all.retain(|found| found.ip().is_ipv4() == target.is_ipv4());
    let is_named = |found: &&Interface| found.name == name || name.parse() == Ok(found.ip());
    all.iter().find(is_named).cloned().ok_or_else(|| {
        let describe = |found: &Interface| format!("{} ({})", found.name, found.ip());
        let choices: Vec<_> = all.iter().map(describe).collect();
        let version = if target.is_ipv4() { 4 } else { 6 };
        io::Error::other(format!(
            "there is no IPv{version} interface {name}; choose from {}",
            choices.join(", ")
        ))
    })
}
