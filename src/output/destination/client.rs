//! One TCP consumer, and the data that it has yet to take.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::sync::Arc;
use std::time::{Duration, Instant};

use socket2::{SockRef, TcpKeepalive};

/// A client that takes nothing for this long, with its buffers full, is stuck.
const STALL_LIMIT: Duration = Duration::from_secs(10);
/// Left alone, the kernel would hide megabytes of stale data for each stuck client.
const SEND_BUFFER_BYTES: usize = 128 << 10;
/// An aggregator far away may miss a few probes without being gone.
const KEEPALIVE: TcpKeepalive = TcpKeepalive::new()
    .with_time(Duration::from_secs(30))
    .with_interval(Duration::from_secs(10));
/// Beast clients send a few bytes of settings. A flood is read no faster than this in a round.
const DISCARD_BYTES: usize = 16 << 10;

/// Why a client is no longer served.
#[derive(Debug, thiserror::Error)]
pub(super) enum Departure {
    #[error("it does not keep up")]
    Slow,
    #[error("it has stopped reading")]
    Stuck,
    #[error(transparent)]
    Gone(#[from] io::Error),
}

pub(super) struct Client {
    stream: TcpStream,
    pub(super) peer: SocketAddr,
    /// Runs of whole records, which all clients share.
    queue: VecDeque<Arc<[u8]>>,
    /// How much of the first run has been sent.
    offset: usize,
    queued_bytes: usize,
    last_progress: Instant,
    /// It has closed its sending side. It may still be reading, as `nc </dev/null` is.
    pub(super) half_closed: bool,
}

impl Client {
    pub(super) fn new(stream: TcpStream) -> io::Result<Self> {
        stream.set_nonblocking(true)?;
        stream.set_nodelay(true)?;
        let socket = SockRef::from(&stream);
        socket.set_send_buffer_size(SEND_BUFFER_BYTES)?;
        socket.set_tcp_keepalive(&KEEPALIVE)?;
        Ok(Self {
            peer: stream.peer_addr()?,
            stream,
            queue: VecDeque::new(),
            offset: 0,
            queued_bytes: 0,
            last_progress: Instant::now(),
            half_closed: false,
        })
    }

    pub(super) fn queued_bytes(&self) -> usize {
        self.queued_bytes
    }

    pub(super) fn enqueue(&mut self, records: &Arc<[u8]>) {
        if self.queue.is_empty() {
            self.last_progress = Instant::now();
        }
        self.queued_bytes += records.len();
        self.queue.push_back(Arc::clone(records));
    }

    /// Writes what the socket will take without waiting.
    pub(super) fn write(&mut self) -> Result<(), Departure> {
        while let Some(run) = self.queue.front() {
            let Some(written) = unless_busy(self.stream.write(&run[self.offset..]))? else {
                let is_stuck = self.last_progress.elapsed() > STALL_LIMIT;
                return if is_stuck {
                    Err(Departure::Stuck)
                } else {
                    Ok(())
                };
            };
            self.last_progress = Instant::now();
            self.queued_bytes -= written;
            self.offset += written;
            if self.offset == run.len() {
                self.queue.pop_front();
                self.offset = 0;
            }
        }
        Ok(())
    }

    /// Reads and forgets what the client has sent.
    pub(super) fn discard_input(&mut self) -> Result<(), Departure> {
        if let Some(error) = self.stream.take_error()? {
            return Err(error.into());
        }
        let read = unless_busy(self.stream.read(&mut [0; DISCARD_BYTES]))?;
        self.half_closed = read == Some(0);
        Ok(())
    }
}

fn unless_busy(outcome: io::Result<usize>) -> io::Result<Option<usize>> {
    match outcome {
        Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {
            Ok(None)
        }
        outcome => outcome.map(Some),
    }
}
