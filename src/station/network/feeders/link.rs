//! One client's socket, which never makes its caller wait.

use std::io::{self, ErrorKind, Write};
use std::net::{SocketAddr, TcpStream};
use std::time::Instant;

use crate::net;
use crate::wire::mlat_client::{ClientMessage, Decoder};

const CHUNK_BYTES: usize = 16 << 10;
/// The most text that is read in a second: 8,000 frames, more than any antenna hears. Beyond it,
/// TCP holds the client back.
const MAX_BYTES_PER_SECOND: f64 = 512e3;

/// An allowance that grows at a steady rate, up to one second's worth.
pub(super) struct RateLimit {
    per_second: f64,
    left: f64,
    updated: Instant,
}

impl RateLimit {
    pub(super) fn new(per_second: f64) -> Self {
        Self {
            per_second,
            left: per_second,
            updated: Instant::now(),
        }
    }

    pub(super) fn has_room(&mut self) -> bool {
        let then = std::mem::replace(&mut self.updated, Instant::now());
        let gained = self.per_second * (self.updated - then).as_secs_f64();
        self.left = (self.left + gained).min(self.per_second);
        self.left > 0.0
    }

    /// Spending more than is left makes the wait longer.
    pub(super) fn spend(&mut self, amount: usize) {
        self.left -= amount as f64;
    }
}

pub(super) struct Link {
    stream: TcpStream,
    pub(super) peer: SocketAddr,
    decoder: Decoder,
    rate: RateLimit,
    pub(super) opened: Instant,
    /// When the last bytes came.
    pub(super) heard: Instant,
    /// What the socket has not taken yet.
    pub(super) unsent: Vec<u8>,
}

impl Link {
    pub(super) fn new(stream: TcpStream, peer: SocketAddr) -> io::Result<Self> {
        stream.set_nonblocking(true)?;
        stream.set_nodelay(true)?;
        Ok(Self {
            stream,
            peer,
            decoder: Decoder::default(),
            rate: RateLimit::new(MAX_BYTES_PER_SECOND),
            opened: Instant::now(),
            heard: Instant::now(),
            unsent: Vec::new(),
        })
    }

    /// Adds the messages that have come. An error says why the link is of no more use.
    pub(super) fn read(&mut self, messages: &mut Vec<ClientMessage>) -> Result<(), String> {
        let mut chunk = [0; CHUNK_BYTES];
        while self.rate.has_room() {
            let length = net::receive(&self.stream, &mut chunk).map_err(|e| e.to_string())?;
            if length > 0 {
                self.heard = Instant::now();
                let inflated = self.decoder.push(&chunk[..length], messages)?;
                self.rate.spend(inflated.max(length));
            }
            if length < CHUNK_BYTES {
                break;
            }
        }
        Ok(())
    }

    /// Sends as much as the socket takes.
    pub(super) fn write(&mut self) -> Result<(), String> {
        if !self.unsent.is_empty() {
            match self.stream.write(&self.unsent) {
                Ok(length) => drop(self.unsent.drain(..length)),
                Err(e) if matches!(e.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
                Err(error) => return Err(error.to_string()),
            }
        }
        Ok(())
    }
}
