//! A connection to a broker, on a thread that makes it again whenever it is lost.
//!
//! Data goes at QoS 0, since an old position is not worth the broker's storing it. Only the status
//! goes at QoS 1, and the answer to the last status shows that all before it has arrived.

use std::collections::VecDeque;
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{io, thread};

use crossbeam_channel::{Receiver, Sender};
use rumqttc::{
    Client, ConnectReturnCode, ConnectionError, Event, Incoming, LastWill, MqttOptions, Outgoing,
    QoS, StateError, SubscribeFilter, SubscribeReasonCode,
};

use super::credentials::Credentials;
use super::topics::Share;
use super::url::{Broker, PASSWORD_VARIABLE};
use crate::net::{Endpoint, RETRY_INTERVAL};
use crate::text::plural;

/// A broker that hangs is given up after at most twice this.
const KEEP_ALIVE: Duration = Duration::from_secs(10);
/// Eight times the largest batch that a station sends.
const MAX_PACKET_BYTES: usize = 256 << 10;
/// Messages that wait in each direction.
const QUEUED_MESSAGES: usize = 256;
/// How long a message waits for a busy tracker. Any longer, and the pings would be late.
const DELIVERY_WAIT: Duration = Duration::from_secs(1);
/// How long the broker is given to confirm the last message.
const CLOSING_WAIT: Duration = Duration::from_secs(30);
const ONLINE: &str = "online";
const OFFLINE: &str = "offline";

/// A message, with its `topic` and its `payload`.
pub(crate) type Message = rumqttc::Publish;

/// The end of the connection that an output or an input holds. Dropping it ends the thread.
pub(crate) struct Session(Arc<Shared>);

struct Shared {
    broker: Broker,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    link: Link,
    is_closing: bool,
    /// How many records each message holds that has yet to be written to the socket.
    unsent: VecDeque<u64>,
    /// Records that were not sent, or for an input messages that were not taken.
    dropped: u64,
    connections: u64,
}

#[derive(Default)]
enum Link {
    /// Not every address has been tried yet, so messages wait.
    #[default]
    Connecting,
    Up(Client),
    Down,
}

impl Session {
    /// Fails only if the password or the certificates cannot be read.
    pub(crate) fn publisher(broker: &Broker) -> io::Result<Self> {
        Self::start(broker, None)
    }

    /// Subscribes to the Beast topics of the broker's share.
    pub(crate) fn subscriber(broker: &Broker) -> io::Result<(Self, Receiver<Message>)> {
        let (sender, messages) = crossbeam_channel::bounded(QUEUED_MESSAGES);
        Ok((Self::start(broker, Some(sender))?, messages))
    }

    fn start(broker: &Broker, inbox: Option<Sender<Message>>) -> io::Result<Self> {
        let shared = Arc::new(Shared {
            broker: broker.clone(),
            state: Mutex::default(),
            changed: Condvar::new(),
        });
        let worker = Worker {
            shared: Arc::clone(&shared),
            credentials: Credentials::read(broker)?,
            // Every broker takes a name of up to 23 letters and digits.
            client_id: format!("adsbrx{:016x}", RandomState::new().hash_one(())),
            inbox,
        };
        (thread::Builder::new().name("broker".into())).spawn(move || worker.run())?;
        Ok(Self(shared))
    }

    /// Sends a message that holds some records. If the broker is down, it counts them as dropped.
    pub(crate) fn publish(&self, topic: String, payload: Vec<u8>, records: u64) {
        let mut state = self.0.once_tried();
        let Link::Up(client) = &state.link else {
            state.dropped += records;
            return;
        };
        let client = client.clone();
        state.unsent.push_back(records);
        drop(state);
        // If this fails the connection is lost, and the thread counts all that is unsent.
        client.publish(topic, QoS::AtMostOnce, false, payload).ok();
    }

    /// Sets the status to `offline`, waits until the broker has it, and says what was dropped.
    pub(crate) fn close(&self) {
        let mut state = self.0.once_tried();
        state.is_closing = true;
        if let Link::Up(client) = &state.link {
            let client = client.clone();
            drop(state);
            let topic = self.0.broker.topics.status();
            client.publish(topic, QoS::AtLeastOnce, true, OFFLINE).ok();
            let is_up = |state: &mut State| matches!(state.link, Link::Up(_));
            let ended = (self.0.changed).wait_timeout_while(self.0.lock(), CLOSING_WAIT, is_up);
            state = ended.unwrap_or_else(PoisonError::into_inner).0;
        }
        let dropped = state.dropped + state.unsent.iter().sum::<u64>();
        if dropped > 0 {
            let (broker, records) = (&self.0.broker, plural(dropped, "record"));
            log::warn!("{broker} could not be reached, and missed at least {records}");
        }
    }

    pub(crate) fn is_connected(&self) -> bool {
        matches!(self.0.lock().link, Link::Up(_))
    }

    pub(crate) fn reconnections(&self) -> u64 {
        self.0.lock().connections.saturating_sub(1)
    }

    pub(crate) fn dropped(&self) -> u64 {
        self.0.lock().dropped
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        let mut state = self.0.lock();
        state.is_closing = true;
        if let Link::Up(client) = &state.link {
            client.try_disconnect().ok();
        }
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The state, once the link is known to be up or down.
    fn once_tried(&self) -> MutexGuard<'_, State> {
        let is_connecting = |state: &mut State| matches!(state.link, Link::Connecting);
        let tried = self.changed.wait_while(self.lock(), is_connecting);
        tried.unwrap_or_else(PoisonError::into_inner)
    }

    fn set_link(&self, link: Link) {
        let mut state = self.lock();
        state.dropped += state.unsent.drain(..).sum::<u64>();
        state.connections += u64::from(matches!(link, Link::Up(_)));
        state.link = link;
        self.changed.notify_all();
    }
}

/// The thread's side of a session.
struct Worker {
    shared: Arc<Shared>,
    credentials: Credentials,
    client_id: String,
    /// None for a publisher.
    inbox: Option<Sender<Message>>,
}

impl Worker {
    fn run(&self) {
        let endpoints = &self.shared.broker.endpoints;
        // The attempts that have failed in a row, and the last reason that the user was given.
        let (mut failures, mut told) = (0, None);
        for endpoint in endpoints.iter().cycle() {
            let mut connected = None;
            let outcome = self.converse(endpoint, &mut connected);
            let Some(reason) = outcome.err().filter(|_| !self.shared.lock().is_closing) else {
                return self.shared.set_link(Link::Down);
            };
            failures += 1;
            if let Some(since) = connected {
                log::warn!("lost the broker at {endpoint}: {reason}; reconnecting");
                told = None;
                // A broker that takes us and drops us at once counts as down.
                if since.elapsed() > RETRY_INTERVAL {
                    failures = 0;
                }
            } else if failures <= endpoints.len() || told.is_none() {
                log::warn!("cannot connect to the broker at {endpoint}: {reason}; trying again");
                told = Some(reason);
            }
            if failures >= endpoints.len() {
                self.shared.set_link(Link::Down);
                thread::sleep(RETRY_INTERVAL);
            } else {
                self.shared.set_link(Link::Connecting);
            }
        }
    }

    /// One connection, until it is closed or fails. `connected` is set when it is ready for use.
    fn converse(&self, endpoint: &Endpoint, connected: &mut Option<Instant>) -> Result<(), String> {
        let (client, mut connection) = Client::new(self.options(endpoint), QUEUED_MESSAGES);
        for event in connection.iter() {
            match event.map_err(|error| self.explain(&error))? {
                Event::Incoming(Incoming::ConnAck(_)) => self.greet(&client)?,
                Event::Incoming(Incoming::SubAck(answer))
                    if answer.return_codes.contains(&SubscribeReasonCode::Failure) =>
                {
                    return Err("it does not let this user subscribe to the topics".into());
                }
                // The second answer is to the closing status.
                Event::Incoming(Incoming::PubAck(_)) if connected.is_some() => {
                    client.try_disconnect().ok();
                }
                Event::Incoming(Incoming::SubAck(_) | Incoming::PubAck(_)) => {
                    *connected = Some(Instant::now());
                    self.shared.set_link(Link::Up(client.clone()));
                    self.announce(endpoint);
                }
                // A retained batch is an old one.
                Event::Incoming(Incoming::Publish(message)) if !message.retain => {
                    if let Some(inbox) = &self.inbox
                        && inbox.send_timeout(message, DELIVERY_WAIT).is_err()
                    {
                        self.shared.lock().dropped += 1;
                    }
                }
                // Only messages at QoS 0 have no number.
                Event::Outgoing(Outgoing::Publish(0)) => {
                    self.shared.lock().unsent.pop_front();
                }
                Event::Outgoing(Outgoing::PingReq) if connected.is_none() => {
                    return Err("it does not answer".into());
                }
                Event::Outgoing(Outgoing::Disconnect) => break,
                _ => {}
            }
        }
        Ok(())
    }

    fn options(&self, endpoint: &Endpoint) -> MqttOptions {
        let mut options = MqttOptions::new(&self.client_id, &endpoint.host, endpoint.port);
        options
            .set_transport(self.credentials.transport.clone())
            .set_keep_alive(KEEP_ALIVE)
            .set_max_packet_size(MAX_PACKET_BYTES, MAX_PACKET_BYTES);
        if let Some((user, password)) = &self.credentials.login {
            options.set_credentials(user, password);
        }
        if self.inbox.is_none() {
            let topic = self.shared.broker.topics.status();
            options.set_last_will(LastWill::new(topic, OFFLINE, QoS::AtLeastOnce, true));
        }
        options
    }

    /// Subscribes, or sets the status. The broker's answer shows that the connection works.
    fn greet(&self, client: &Client) -> Result<(), String> {
        let Broker { topics, share, .. } = &self.shared.broker;
        let sent = if self.inbox.is_some() {
            let filters = topics
                .beast_filters(share.unwrap_or(Share::ALL))
                .into_iter();
            client.subscribe_many(filters.map(|path| SubscribeFilter::new(path, QoS::AtMostOnce)))
        } else {
            client.publish(topics.status(), QoS::AtLeastOnce, true, ONLINE)
        };
        sent.map_err(|error| error.to_string())
    }

    fn announce(&self, endpoint: &Endpoint) {
        let dropped = match self.shared.lock().dropped {
            count @ 1.. if self.inbox.is_none() => {
                format!(
                    "; it has missed at least {} so far",
                    plural(count, "record")
                )
            }
            _ => String::new(),
        };
        log::info!("connected to the broker at {endpoint}{dropped}");
    }

    fn explain(&self, error: &ConnectionError) -> String {
        use ConnectReturnCode::{BadUserNamePassword, NotAuthorized};
        match error {
            ConnectionError::ConnectionRefused(BadUserNamePassword | NotAuthorized) => format!(
                "it refuses the login; write the user as in mqtt://USER@HOST, and put the \
                 password in {PASSWORD_VARIABLE} or ?password-file=FILE"
            ),
            ConnectionError::Tls(cause) => format!(
                "{cause}; check that the port speaks TLS and that the certificate is for this \
                 host, and name a private authority's certificate with ?ca-file=FILE"
            ),
            ConnectionError::NetworkTimeout
            | ConnectionError::FlushTimeout
            | ConnectionError::MqttState(StateError::AwaitPingResp) => "it does not answer".into(),
            ConnectionError::MqttState(StateError::ConnectionAborted) => {
                "it closed the connection".into()
            }
            ConnectionError::Io(cause) => cause.to_string(),
            ConnectionError::MqttState(cause) => cause.to_string(),
            other => other.to_string(),
        }
    }
}
