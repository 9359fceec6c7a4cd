//! TCP clients that keep trying, and never make their caller wait for long.

use std::io::{self, ErrorKind, Read};
use std::net::{TcpStream, ToSocketAddrs};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;
use socket2::{SockRef, TcpKeepalive};

use super::source::READ_TIMEOUT;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
/// The pause between attempts to get a source back.
pub(super) const RETRY_INTERVAL: Duration = Duration::from_secs(1);
/// A second of silence and two unanswered probes reveal a pulled cable in 3 s.
const KEEPALIVE: TcpKeepalive = TcpKeepalive::new()
    .with_time(Duration::from_secs(1))
    .with_interval(Duration::from_secs(1))
    .with_retries(2);
/// dump1090 and readsb send a heartbeat each minute, so a feed that misses two has hung.
const SILENCE_LIMIT: Duration = Duration::from_secs(130);

/// The outcome of one read from a [`Connection`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Received {
    Bytes(usize),
    /// Nothing came for a tenth of a second.
    Nothing,
    /// A new connection: what follows does not continue what came before.
    Connected,
    Lost,
}

/// A connection to a feed, made again whenever it is lost.
pub(crate) struct Connection {
    address: String,
    link: Link,
    silence_limit: Duration,
    /// The user knows that the feed is down, and needs no word of each attempt.
    warned: bool,
}

enum Link {
    Down(Dialler),
    Up { stream: TcpStream, heard: Instant },
}

impl Connection {
    /// Starts connecting to `HOST:PORT`.
    pub(crate) fn new(address: impl Into<String>) -> Self {
        let address = address.into();
        Self {
            link: Link::Down(Dialler::start(&address, Duration::ZERO)),
            address,
            silence_limit: SILENCE_LIMIT,
            warned: false,
        }
    }

    pub(crate) fn read(&mut self, buffer: &mut [u8]) -> Received {
        match &mut self.link {
            Link::Down(dialler) => match dialler.poll() {
                Some(Ok(stream)) => self.connected(stream),
                Some(Err(error)) => self.failed(&error),
                None => Received::Nothing,
            },
            Link::Up { stream, heard } => match receive(stream, buffer) {
                Ok(0) if heard.elapsed() < self.silence_limit => Received::Nothing,
                Ok(0) => self.lost(&io::Error::other("not even a heartbeat came")),
                Ok(length) => {
                    *heard = Instant::now();
                    Received::Bytes(length)
                }
                Err(error) => self.lost(&error),
            },
        }
    }

    fn connected(&mut self, stream: TcpStream) -> Received {
        log::info!("connected to {}", self.address);
        let heard = Instant::now();
        self.link = Link::Up { stream, heard };
        Received::Connected
    }

    fn failed(&mut self, error: &io::Error) -> Received {
        if !std::mem::replace(&mut self.warned, true) {
            log::warn!(
                "cannot connect to {}: {error}; trying again every second. Check the address, \
                 and that the receiver there runs with --net",
                self.address
            );
        }
        self.link = Link::Down(Dialler::start(&self.address, RETRY_INTERVAL));
        Received::Nothing
    }

    fn lost(&mut self, error: &io::Error) -> Received {
        log::warn!("lost {}: {error}; reconnecting", self.address);
        self.warned = true;
        self.link = Link::Down(Dialler::start(&self.address, RETRY_INTERVAL));
        Received::Lost
    }
}

/// One attempt to connect, on a thread of its own, as a name look-up cannot be interrupted.
pub(super) struct Dialler(Receiver<io::Result<TcpStream>>);

impl Dialler {
    pub(super) fn start(address: &str, delay: Duration) -> Self {
        let (sender, receiver) = crossbeam_channel::bounded(1);
        let address = address.to_owned();
        thread::spawn(move || {
            thread::sleep(delay);
            sender.send(connect(&address))
        });
        Self(receiver)
    }

    /// The outcome, if it comes within [`READ_TIMEOUT`].
    pub(super) fn poll(&self) -> Option<io::Result<TcpStream>> {
        self.0.recv_timeout(READ_TIMEOUT).ok()
    }
}

/// Connects to the first of the host's addresses that answers.
pub(super) fn connect(address: &str) -> io::Result<TcpStream> {
    let mut failure = io::Error::other("the host has no address");
    for candidate in address.to_socket_addrs()? {
        match TcpStream::connect_timeout(&candidate, CONNECT_TIMEOUT) {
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

/// Reads what has come. A time-out gives 0, and the end of the stream is an error.
pub(super) fn receive(stream: &mut TcpStream, buffer: &mut [u8]) -> io::Result<usize> {
    match stream.read(buffer) {
        Ok(0) => Err(io::Error::other("the other end closed the connection")),
        Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {
            Ok(0)
        }
        outcome => outcome,
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;
    use std::net::TcpListener;

    use super::*;

    fn next_event(connection: &mut Connection, buffer: &mut [u8]) -> Received {
        std::iter::repeat_with(|| connection.read(buffer))
            .take(600)
            .find(|event| *event != Received::Nothing)
            .expect("an event within a minute")
    }

    #[test]
    fn a_closed_connection_is_made_again() {
        let server = TcpListener::bind("127.0.0.1:0").unwrap();
        let mut connection = Connection::new(server.local_addr().unwrap().to_string());
        let mut buffer = [0; 8];
        for byte in [1, 2] {
            server.accept().unwrap().0.write_all(&[byte]).unwrap();
            let events = [(); 3].map(|()| next_event(&mut connection, &mut buffer));
            let expected = [Received::Connected, Received::Bytes(1), Received::Lost];
            assert_eq!((events, buffer[0]), (expected, byte));
        }
    }

    #[test]
    fn a_feed_without_heartbeats_is_given_up() {
        let server = TcpListener::bind("127.0.0.1:0").unwrap();
        let mut connection = Connection::new(server.local_addr().unwrap().to_string());
        connection.silence_limit = READ_TIMEOUT;
        let _silent = server.accept().unwrap();
        let events = [(); 2].map(|()| next_event(&mut connection, &mut [0; 8]));
        assert_eq!(events, [Received::Connected, Received::Lost]);
    }
}
