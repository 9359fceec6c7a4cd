//! Connecting, and connecting again.

use std::fmt::Display;
use std::net::TcpStream;
use std::time::{Duration, Instant};
use std::{io, thread};

use crossbeam_channel::Receiver;
use socket2::{SockRef, TcpKeepalive};

use super::{Endpoint, READ_TIMEOUT};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
/// The pause between attempts to get a peer or a radio back.
pub(crate) const RETRY_INTERVAL: Duration = Duration::from_secs(1);
/// A second of silence and two unanswered probes reveal a pulled cable in 3 s.
const KEEPALIVE: TcpKeepalive = TcpKeepalive::new()
    .with_time(Duration::from_secs(1))
    .with_interval(Duration::from_secs(1))
    .with_retries(2);

/// Makes a connection whenever it is asked for one, and tells the user how that goes.
pub(crate) struct Dialler {
    /// In order of preference.
    endpoints: Vec<Endpoint>,
    /// The one that answered last.
    current: usize,
    /// What to tell the user when none answers.
    advice: &'static str,
    /// Each attempt has a thread of its own, as a name look-up cannot be interrupted.
    attempt: Option<Receiver<io::Result<(usize, TcpStream)>>>,
    next_attempt: Instant,
    /// The user knows that the peer is down, and needs no word of each attempt.
    warned: bool,
}

impl Dialler {
    /// `endpoints` are an address and its fallbacks.
    pub(crate) fn new(endpoints: &[Endpoint], advice: &'static str) -> Self {
        Self {
            endpoints: endpoints.to_vec(),
            current: 0,
            advice,
            attempt: None,
            next_attempt: Instant::now(),
            warned: false,
        }
    }

    /// A new connection, if one is made within `patience`.
    pub(crate) fn poll(&mut self, patience: Duration) -> Option<TcpStream> {
        let attempt = self.attempt.get_or_insert_with(|| {
            let (sender, receiver) = crossbeam_channel::bounded(1);
            let (endpoints, due) = (self.endpoints.clone(), self.next_attempt);
            thread::spawn(move || {
                thread::sleep(due.saturating_duration_since(Instant::now()));
                sender.send(connect_to_any(&endpoints))
            });
            receiver
        });
        let outcome = attempt.recv_timeout(patience).ok()?;
        self.attempt = None;
        self.next_attempt = Instant::now() + RETRY_INTERVAL;
        let had_warned = std::mem::replace(&mut self.warned, outcome.is_err());
        match outcome {
            Ok((index, stream)) => {
                self.current = index;
                log::info!("connected to {}", self.endpoints[index]);
                return Some(stream);
            }
            Err(_) if had_warned => {}
            Err(error) => log::warn!(
                "cannot connect to {}: {error}; trying again every second. {}",
                self.endpoints[0],
                self.advice
            ),
        }
        None
    }

    pub(crate) fn lost(&mut self, reason: &dyn Display) {
        let peer = &self.endpoints[self.current];
        log::warn!("lost {peer}: {reason}; reconnecting");
        self.warned = true;
    }
}

/// The first endpoint that answers, or why the first of all did not.
fn connect_to_any(endpoints: &[Endpoint]) -> io::Result<(usize, TcpStream)> {
    connect(&endpoints[0])
        .map(|stream| (0, stream))
        .or_else(|error| {
            let mut fallbacks = endpoints.iter().enumerate().skip(1);
            let found = fallbacks.find_map(|(index, other)| Some((index, connect(other).ok()?)));
            found.ok_or(error)
        })
}

/// Connects to the first of the host's addresses that answers.
pub(crate) fn connect(endpoint: &Endpoint) -> io::Result<TcpStream> {
    let mut failure = io::Error::from(io::ErrorKind::ConnectionRefused);
    for address in endpoint.resolve()? {
        match TcpStream::connect_timeout(&address, CONNECT_TIMEOUT) {
            // Repeated calls to a closed port on this machine can end up reaching themselves.
            Ok(stream) if stream.local_addr()? == address => {}
            Ok(stream) => {
                stream.set_read_timeout(Some(READ_TIMEOUT))?;
                stream.set_write_timeout(Some(CONNECT_TIMEOUT))?;
                SockRef::from(&stream).set_tcp_keepalive(&KEEPALIVE)?;
                return Ok(stream);
            }
            Err(error) => failure = error,
        }
    }
    Err(failure)
}
