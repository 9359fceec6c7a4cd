//! One TCP consumer, and the data that it has yet to take.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::sync::Arc;
use std::time::{Duration, Instant};

use socket2::{SockRef, TcpKeepalive};

use crate::output::records::Audience;
use crate::wire::beast_control::{self, Request, RequestParser};

/// A client that takes nothing for this long, with its buffers full, is stuck.
const STALL_LIMIT: Duration = Duration::from_secs(10);
/// Left alone, the kernel would hide megabytes of stale data for each stuck client.
const SEND_BUFFER_BYTES: usize = 128 << 10;
/// An aggregator far away may miss a few probes without being gone.
const KEEPALIVE: TcpKeepalive = TcpKeepalive::new()
    .with_time(Duration::from_secs(30))
    .with_interval(Duration::from_secs(10));
/// Beast clients send a few bytes of settings. A flood is read no faster than this in a round.
const READ_BYTES: usize = 16 << 10;

/// How long readsb sends less when it is asked to.
const SLOW_DOWN: Duration = Duration::from_secs(15);

/// What a Beast client has asked for.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Settings {
    refuses_mode_ac: bool,
    is_verbatim: bool,
    is_local_only: bool,
}

impl Settings {
    pub(super) fn want(self, record: Audience) -> bool {
        let is_refused =
            record.is_mode_ac && self.refuses_mode_ac || record.is_remote && self.is_local_only;
        !is_refused
            && record
                .is_verbatim
                .is_none_or(|is_verbatim| is_verbatim == self.is_verbatim)
    }
}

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
    /// None unless the link carries Beast.
    requests: Option<RequestParser>,
    pub(super) settings: Settings,
    /// The count of its last ping, and when that came.
    ping: Option<(u32, Instant)>,
    /// When it last asked for less.
    slowed: Option<Instant>,
}

impl Client {
    pub(super) fn new(stream: TcpStream, is_beast: bool) -> io::Result<Self> {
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
            requests: is_beast.then(RequestParser::default),
            settings: Settings::default(),
            ping: None,
            slowed: None,
        })
    }

    pub(super) fn queued_bytes(&self) -> usize {
        self.queued_bytes
    }

    pub(super) fn enqueue(&mut self, records: &Arc<[u8]>) {
        if records.is_empty() {
            return;
        }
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

    /// Reads what the client has sent. On a Beast link its requests are obeyed.
    pub(super) fn read_input(&mut self) -> Result<(), Departure> {
        if let Some(error) = self.stream.take_error()? {
            return Err(error.into());
        }
        let mut bytes = [0; READ_BYTES];
        let read = unless_busy(self.stream.read(&mut bytes))?;
        self.half_closed = read == Some(0);
        let mut was_pinged = false;
        for &byte in &bytes[..read.unwrap_or(0)] {
            let Some(request) = self.requests.as_mut().and_then(|parser| parser.push(byte)) else {
                continue;
            };
            let before = self.settings;
            match request {
                Request::ModeAc(is_on) => self.settings.refuses_mode_ac = !is_on,
                Request::Verbatim(is_on) => self.settings.is_verbatim = is_on,
                Request::LocalOnly(is_on) => self.settings.is_local_only = is_on,
                Request::Ping(count) => {
                    (self.ping, was_pinged) = (Some((count, Instant::now())), true)
                }
                Request::SlowDown => self.slowed = Some(Instant::now()),
            }
            if self.settings != before {
                log::debug!("beast client {} asks for {request:?}", self.peer);
            }
        }
        if was_pinged {
            self.enqueue_pong();
        }
        Ok(())
    }

    /// An aggregator measures its feeder's delay by the answers, so each write carries one.
    pub(super) fn enqueue_pong(&mut self) {
        if let Some((count, received)) = self.ping {
            let passed = received.elapsed().as_millis() as u32;
            self.enqueue(&beast_control::pong(count.wrapping_add(passed)).into());
        }
    }

    pub(super) fn is_idle_for(&self, time: Duration) -> bool {
        self.queue.is_empty() && self.last_progress.elapsed() >= time
    }

    pub(super) fn is_congested(&self) -> bool {
        self.slowed.is_some_and(|asked| asked.elapsed() < SLOW_DOWN)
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
