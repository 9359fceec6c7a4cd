//! A port that takes clients.

use std::io;
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::time::{Duration, Instant};

use socket2::{Domain, SockRef, Socket, TcpKeepalive, Type};

use super::{Endpoint, explain};

/// For each port. The three of `--net` stay within the usual limit of 1,024 open files.
pub(crate) const MAX_CLIENTS: usize = 256;
/// Finds clients that vanished while there was nothing to send.
const KEEPALIVE: TcpKeepalive = TcpKeepalive::new()
    .with_time(Duration::from_secs(30))
    .with_interval(Duration::from_secs(10));
/// The least time between two warnings about the clients of one port.
const WARNING_PAUSE: Duration = Duration::from_secs(10);

/// A listening socket that never makes its caller wait.
pub(crate) struct Listener(TcpListener);

impl Listener {
    /// Opens the port for `purpose`, such as `beast`, and tells the user which port it got.
    pub(crate) fn bind(endpoint: &Endpoint, purpose: &str) -> io::Result<Self> {
        let bind = || {
            let address = endpoint.first_address()?;
            let socket = Socket::new(Domain::for_address(address), Type::STREAM, None)?;
            // On Windows this option would let us take a port that another program holds.
            socket.set_reuse_address(cfg!(unix))?;
            socket.set_nonblocking(true)?;
            socket.bind(&address.into())?;
            socket.listen(MAX_CLIENTS as i32)?;
            let listener = TcpListener::from(socket);
            log::info!("{purpose} listening on {}", listener.local_addr()?);
            Ok(Self(listener))
        };
        bind().map_err(|cause| explain(&format!("listen on {endpoint} for {purpose}"), &cause))
    }

    /// The clients that are waiting, but no more than [`MAX_CLIENTS`] at a time.
    pub(crate) fn arrivals(&self) -> Vec<(TcpStream, SocketAddr)> {
        let waiting = std::iter::from_fn(|| self.0.accept().ok()).take(MAX_CLIENTS);
        let is_usable = |stream: &TcpStream| {
            SockRef::from(stream).set_tcp_keepalive(&KEEPALIVE).is_ok()
                // Some systems pass the listener's own mode on.
                && stream.set_nonblocking(false).is_ok()
        };
        waiting.filter(|(stream, _)| is_usable(stream)).collect()
    }
}

/// Keeps a crowd of bad clients from filling the log.
#[derive(Default)]
pub(crate) struct Warnings {
    last: Option<Instant>,
}

impl Warnings {
    pub(crate) fn warn(&mut self, text: &str) {
        if self.last.is_some_and(|last| last.elapsed() < WARNING_PAUSE) {
            log::debug!("{text}");
        } else {
            log::warn!("{text}");
            self.last = Some(Instant::now());
        }
    }
}
