//! Listening to a live feed.

use std::io::{self, ErrorKind, Write};
use std::net::{IpAddr, Ipv4Addr, SocketAddr, UdpSocket};
use std::time::Duration;

use anyhow::Context;
use socket2::{Domain, Socket, Type};

use super::printer::Printer;
use crate::cli::{stop, usage};
use crate::net::Endpoint;
use crate::output::network_interface;

/// How soon Ctrl-C is noticed on a silent feed.
const POLL_PERIOD: Duration = Duration::from_millis(100);
/// A replay sends far faster than real time. The system may grant less.
const RECEIVE_BUFFER_BYTES: usize = 8 << 20;

/// Prints what arrives at `[HOST]:PORT[?interface=NAME]`, until Ctrl-C.
pub(super) fn listen(url: &str, printer: &mut Printer<impl Write>) -> anyhow::Result<()> {
    let (address, query) = url.split_once('?').unwrap_or((url, ""));
    let endpoint = Endpoint::local(address).map_err(usage)?;
    let interface = query.strip_prefix("interface=");
    if interface.is_none() && !query.is_empty() {
        return Err(usage("the only option of a listener is ?interface=NAME"));
    }
    let socket = open(&endpoint, interface).with_context(|| {
        format!(
            "cannot listen on udp://{endpoint} \
             (give a free port, and an address of this machine or a group with ?interface=NAME)"
        )
    })?;
    log::info!("asterix listening on udp://{}", socket.local_addr()?);

    let mut datagram = vec![0; usize::from(u16::MAX)];
    let mut count = 0;
    while !stop::requested() {
        use ErrorKind::{Interrupted, TimedOut, WouldBlock};
        match socket.recv(&mut datagram) {
            Ok(length) => {
                count += 1;
                printer.datagram(count, &datagram[..length])?;
            }
            Err(error) if matches!(error.kind(), WouldBlock | TimedOut | Interrupted) => {}
            Err(error) => return Err(error.into()),
        }
    }
    Ok(())
}

fn open(endpoint: &Endpoint, interface: Option<&str>) -> io::Result<UdpSocket> {
    let mut address = endpoint.first_address()?;
    let socket = Socket::new(Domain::for_address(address), Type::DGRAM, None)?;
    socket.set_read_timeout(Some(POLL_PERIOD))?;
    // The default buffer will do where the system refuses this one.
    socket.set_recv_buffer_size(RECEIVE_BUFFER_BYTES).ok();
    if address.ip().is_multicast() {
        // The feed's real consumer may be listening on this machine too.
        socket.set_reuse_address(true)?;
        join(&socket, &mut address, interface)?;
    } else if interface.is_some() {
        return Err(io::Error::other("?interface= is for multicast groups"));
    }
    socket.bind(&address.into())?;
    Ok(socket.into())
}

fn join(socket: &Socket, group: &mut SocketAddr, interface: Option<&str>) -> io::Result<()> {
    let named = interface.map(|name| network_interface(name, group.ip()));
    let interface = named.transpose()?;
    match group {
        SocketAddr::V4(group) => match interface.map(|found| found.ip()) {
            Some(IpAddr::V4(own)) => socket.join_multicast_v4(group.ip(), &own),
            _ => socket.join_multicast_v4(group.ip(), &Ipv4Addr::UNSPECIFIED),
        },
        SocketAddr::V6(group) => {
            if let Some(index) = interface.and_then(|found| found.index) {
                group.set_scope_id(index);
            }
            socket.join_multicast_v6(group.ip(), group.scope_id())
        }
    }
}
