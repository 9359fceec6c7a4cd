//! TCP, as a server or as a client that keeps trying.

use std::io;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use super::client::{Client, Departure, Settings};
use super::{Destination, POLL_PERIOD, PeerState, Pressure, Sink};
use crate::net::{Dialler, Endpoint, Listener, MAX_CLIENTS, Warnings};
use crate::output::{Format, Records};

/// How far a client may fall behind: half a minute of Beast from a very busy sky.
const MAX_QUEUED_BYTES: usize = 1 << 20;
/// How long a replay waits for a client to catch up.
const CATCH_UP_LIMIT: Duration = Duration::from_secs(5);
/// How long the end of a live run does.
const LIVE_CLOSING_LIMIT: Duration = Duration::from_secs(1);
const CATCH_UP_PAUSE: Duration = Duration::from_millis(1);
/// Live records gather for this long, as a write to each client costs more than its bytes do.
const GATHERING: Duration = Duration::from_millis(20);
/// The silence after which a heartbeat goes out. Peers give up after 120 s.
const HEARTBEAT_PERIOD: Duration = Duration::from_secs(15);
/// The first records wait this long for the first connection. Later ones do not wait.
const FIRST_CALL_PATIENCE: Duration = Duration::from_secs(10);

pub(super) struct TcpSink {
    role: Role,
    format: Format,
    greeting: Arc<[u8]>,
    peer: Arc<PeerState>,
    pressure: Pressure,
    clients: Vec<Client>,
    last_read: Instant,
    warnings: Warnings,
}

enum Role {
    Listener(Listener),
    /// With how long to wait for the next connection.
    Caller(Dialler, Duration),
}

impl TcpSink {
    pub(super) fn listen(
        on: &Endpoint,
        wanted: &Destination<'_>,
        pressure: Pressure,
    ) -> io::Result<Self> {
        let listener = Listener::bind(on, &wanted.format.to_string())?;
        Ok(Self::new(Role::Listener(listener), wanted, pressure))
    }

    pub(super) fn connect(to: &[Endpoint], wanted: &Destination<'_>, pressure: Pressure) -> Self {
        let dialler = Dialler::new(to, "The other outputs go on without it");
        Self::new(Role::Caller(dialler, FIRST_CALL_PATIENCE), wanted, pressure)
    }

    fn new(role: Role, wanted: &Destination<'_>, pressure: Pressure) -> Self {
        Self {
            role,
            format: wanted.format,
            greeting: wanted.greeting.as_slice().into(),
            peer: Arc::clone(&wanted.peer),
            pressure,
            clients: Vec::new(),
            last_read: Instant::now(),
            warnings: Warnings::default(),
        }
    }

    fn admit(&mut self) {
        let arrivals = match &mut self.role {
            Role::Listener(listener) => listener
                .arrivals()
                .into_iter()
                .map(|(stream, _)| stream)
                .collect(),
            Role::Caller(..) if !self.clients.is_empty() => Vec::new(),
            Role::Caller(dialler, patience) => {
                Vec::from_iter(dialler.poll(std::mem::take(patience)))
            }
        };
        for stream in arrivals {
            if let Ok(mut client) = Client::new(stream, self.format.is_beast()) {
                client.enqueue(&self.greeting);
                // A client sends its settings as it connects.
                client.read_input().ok();
                self.add(client);
            }
        }
    }

    fn add(&mut self, client: Client) {
        let (format, peer) = (self.format, client.peer);
        // Those that have hung up without a word are the first to make room.
        if self.clients.len() == MAX_CLIENTS {
            self.clients
                .retain_mut(|other| other.read_input().is_ok() && !other.half_closed);
        }
        if self.clients.len() < MAX_CLIENTS {
            log::debug!("{format} client {peer} connected");
            self.clients.push(client);
        } else {
            let refusal = format!("refused {format} client {peer}: the limit is {MAX_CLIENTS}");
            self.warnings.warn(&refusal);
        }
    }

    /// Applies `step` to every client, and lets go of those for which it fails.
    fn serve(&mut self, step: impl Fn(&mut Client) -> Result<(), Departure>) {
        self.clients.retain_mut(|client| {
            let Err(reason) = step(client) else {
                return true;
            };
            let (format, peer) = (self.format, client.peer);
            match (&mut self.role, &reason) {
                (Role::Caller(dialler, _), _) => dialler.lost(&reason),
                (_, Departure::Gone(_)) => log::debug!("{format} client {peer} left: {reason}"),
                _ => (self.warnings).warn(&format!("dropped {format} client {peer}: {reason}")),
            }
            false
        });
    }

    /// Waits up to `limit` for every queue to shrink to `bytes`, then drops the clients behind.
    fn catch_up(&mut self, bytes: usize, limit: Duration) {
        let deadline = Instant::now() + limit;
        let is_behind = |client: &Client| client.queued_bytes() > bytes;
        while self.clients.iter().any(is_behind) && Instant::now() < deadline {
            thread::sleep(CATCH_UP_PAUSE);
            self.serve(Client::write);
        }
        self.serve(|client| match is_behind(client) {
            true => Err(Departure::Slow),
            false => Ok(()),
        });
    }

    /// Gives each client the bytes that its settings call for. Those who agree share them.
    fn broadcast(&mut self, bytes_for: impl Fn(Settings) -> Vec<u8>) {
        let mut made = Vec::<(Settings, Arc<[u8]>)>::new();
        for client in &mut self.clients {
            let known = made
                .iter()
                .position(|(settings, _)| *settings == client.settings);
            let index = known.unwrap_or_else(|| {
                made.push((client.settings, bytes_for(client.settings).into()));
                made.len() - 1
            });
            if !made[index].1.is_empty() {
                client.enqueue_pong();
                client.enqueue(&made[index].1);
            }
        }
    }
}

impl Sink for TcpSink {
    fn deliver(&mut self, records: &Records) -> io::Result<()> {
        // A dialled peer is read every time, as any delay counts against its ping.
        if self.last_read.elapsed() >= POLL_PERIOD || matches!(self.role, Role::Caller(..)) {
            self.last_read = Instant::now();
            self.serve(Client::read_input);
        }
        self.admit();
        if !records.bytes().is_empty() {
            self.broadcast(|settings| records.select(|audience| settings.want(audience)));
        }
        if let Some(heartbeat) = self.format.heartbeat() {
            let silent = self
                .clients
                .iter_mut()
                .filter(|client| client.is_idle_for(HEARTBEAT_PERIOD));
            silent.for_each(|client| client.enqueue(&heartbeat.into()));
        }
        let is_congested = self.clients.iter().any(Client::is_congested);
        if matches!(self.role, Role::Caller(..)) {
            self.peer.update(!self.clients.is_empty(), is_congested);
        }
        self.serve(Client::write);
        if self.pressure == Pressure::Wait {
            self.catch_up(MAX_QUEUED_BYTES, CATCH_UP_LIMIT);
        } else {
            self.catch_up(MAX_QUEUED_BYTES, Duration::ZERO);
            thread::sleep(GATHERING);
        }
        Ok(())
    }

    fn patience(&self) -> Duration {
        let has_queue = self.clients.iter().any(|client| client.queued_bytes() > 0);
        if has_queue { GATHERING } else { POLL_PERIOD }
    }

    fn close(&mut self) {
        match self.pressure {
            Pressure::Wait => self.catch_up(0, CATCH_UP_LIMIT),
            Pressure::Drop => self.catch_up(0, LIVE_CLOSING_LIMIT),
        }
        // Closing a socket with unread input resets it, and the client would lose the last records.
        for client in &mut self.clients {
            client.read_input().ok();
        }
    }
}
