//! A dialled feed, which never makes its reader wait for long.

use std::io;
use std::net::TcpStream;
use std::time::{Duration, Instant};

use super::{Dialler, Endpoint, READ_TIMEOUT, SILENCE_LIMIT, receive};

const ADVICE: &str = "Check the address, and that the receiver there runs with --net";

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
    dialler: Dialler,
    /// The stream, and when it last gave a byte.
    link: Option<(TcpStream, Instant)>,
    silence_limit: Duration,
}

impl Connection {
    /// `endpoints` are an address and its fallbacks.
    pub(crate) fn new(endpoints: &[Endpoint]) -> Self {
        Self {
            dialler: Dialler::new(endpoints, ADVICE),
            link: None,
            silence_limit: SILENCE_LIMIT,
        }
    }

    pub(crate) fn read(&mut self, buffer: &mut [u8]) -> Received {
        let Some((stream, heard)) = &mut self.link else {
            self.link = self
                .dialler
                .poll(READ_TIMEOUT)
                .map(|stream| (stream, Instant::now()));
            return self
                .link
                .as_ref()
                .map_or(Received::Nothing, |_| Received::Connected);
        };
        let reason = match receive(stream, buffer) {
            Ok(0) if heard.elapsed() < self.silence_limit => return Received::Nothing,
            Ok(0) => io::Error::other("not even a heartbeat came"),
            Ok(length) => {
                *heard = Instant::now();
                return Received::Bytes(length);
            }
            Err(error) => error,
        };
        self.dialler.lost(&reason);
        self.link = None;
        Received::Lost
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;
    use std::net::TcpListener;

    use super::*;

    fn connection_to(server: &TcpListener) -> Connection {
        let address = server.local_addr().unwrap().to_string();
        let mut connection = Connection::new(&[Endpoint::remote(&address, None).unwrap()]);
        assert_eq!(next_event(&mut connection, &mut []), Received::Connected);
        connection
    }

    fn next_event(connection: &mut Connection, buffer: &mut [u8]) -> Received {
        std::iter::repeat_with(|| connection.read(buffer))
            .take(600)
            .find(|event| *event != Received::Nothing)
            .expect("an event within a minute")
    }

    #[test]
    fn a_closed_connection_is_made_again() {
        let server = TcpListener::bind("127.0.0.1:0").unwrap();
        let mut connection = connection_to(&server);
        let mut buffer = [0; 8];
        for byte in [1, 2] {
            server.accept().unwrap().0.write_all(&[byte]).unwrap();
            let events = [(); 3].map(|()| next_event(&mut connection, &mut buffer));
            let expected = [Received::Bytes(1), Received::Lost, Received::Connected];
            assert_eq!((events, buffer[0]), (expected, byte));
        }
    }

    #[test]
    fn a_feed_without_heartbeats_is_given_up() {
        let server = TcpListener::bind("127.0.0.1:0").unwrap();
        let mut connection = connection_to(&server);
        connection.silence_limit = READ_TIMEOUT;
        let _silent = server.accept().unwrap();
        assert_eq!(next_event(&mut connection, &mut [0; 8]), Received::Lost);
    }
}
