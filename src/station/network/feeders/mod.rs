//! Serves stations that dial in with mlat-client, on the network's own thread.
//!
//! | module | job |
//! |---|---|
//! | here | takes clients, lets them in or refuses them, and hands out the results |
//! | `allow` | the list of those that may join |
//! | `link` | a client's socket, and the limit on its rate |
//! | `feeder` | a client that has joined |
//! | `traffic` | which aircraft it is asked to send |

mod allow;
mod feeder;
mod link;
mod traffic;

use std::collections::VecDeque;
use std::io;
use std::time::{Duration, Instant};

pub(crate) use allow::AllowList;

use super::feeds::WallClock;
use super::stations::MAX_NAME_CHARS;
use crate::mlat::{Fix, MAX_STATIONS, Network, NetworkStatus};
use crate::net::{Endpoint, Listener, Warnings};
use crate::text::printable;
use crate::time::Timestamp;
use crate::wire::mlat_client::{ClientMessage, Handshake, Located, ServerMessage, refusal};
use feeder::Feeder;
use link::{Link, RateLimit};

/// A client sends its handshake at once.
const HANDSHAKE_LIMIT: Duration = Duration::from_secs(15);
/// The most clients that have yet to send it. With the stations, they stay within the usual limit
/// of 1,024 open files.
const MAX_WAITING: usize = 384;
/// The most feeders from one address, other than this machine's, where a proxy may stand.
const MAX_PER_ADDRESS: usize = 16;
/// Each station that joins costs work on all the others.
const JOINS_PER_SECOND: f64 = 100.0;
/// How often feeders are asked for the aircraft that their neighbours have newly listed.
const SHARE_PERIOD: Duration = Duration::from_secs(1);

/// Where to listen for feeders, and who may join.
#[derive(Clone)]
pub(crate) struct FeedersConfig {
    pub(crate) listen: Endpoint,
    /// Without a list, anyone may.
    pub(crate) allowed: Option<AllowList>,
}

pub(super) struct Feeders {
    listener: Listener,
    allowed: Option<AllowList>,
    /// The names of the stations of the stations file.
    reserved: Vec<String>,
    /// Clients that have not sent their handshake, the oldest first.
    waiting: VecDeque<Link>,
    feeders: Vec<Feeder>,
    joins: RateLimit,
    shared: Instant,
    warnings: Warnings,
}

impl Feeders {
    pub(super) fn open(config: &FeedersConfig, reserved: Vec<String>) -> io::Result<Self> {
        Ok(Self {
            listener: Listener::bind(&config.listen, "mlat")?,
            allowed: config.allowed.clone(),
            reserved,
            waiting: VecDeque::new(),
            feeders: Vec::new(),
            joins: RateLimit::new(JOINS_PER_SECOND),
            shared: Instant::now(),
            warnings: Warnings::default(),
        })
    }

    /// Reads and writes whatever can be without waiting.
    pub(super) fn serve(&mut self, network: &mut Network, clock: WallClock) {
        for (stream, peer) in self.listener.arrivals() {
            if self.waiting.len() == MAX_WAITING {
                // A crowd from one address makes room at its own cost.
                let same = self.waiting.iter().position(|l| l.peer.ip() == peer.ip());
                self.waiting.remove(same.unwrap_or(0));
            }
            self.waiting.extend(Link::new(stream, peer));
        }
        for link in std::mem::take(&mut self.waiting) {
            self.greet(link, network, clock);
        }
        if self.shared.elapsed() >= SHARE_PERIOD {
            self.share_traffic();
        }
        self.feeders.retain_mut(|feeder| {
            let outcome = feeder.read(network, clock).and_then(|()| feeder.write());
            outcome.map_err(|why| leave(feeder, &why, network)).is_ok()
        });
    }

    fn greet(&mut self, mut link: Link, network: &mut Network, clock: WallClock) {
        let mut messages = Vec::new();
        let outcome = match self.joins.has_room() {
            true => link.read(&mut messages),
            false => Ok(()),
        };
        let (mut messages, now) = (messages.into_iter(), clock.now());
        match (outcome, messages.next()) {
            (Err(why), _) => self.refuse(link, &why),
            (Ok(()), Some(ClientMessage::Handshake(handshake))) => {
                let Some(mut feeder) = self.admit(link, *handshake, network, now) else {
                    return;
                };
                match messages.try_for_each(|message| feeder.take(message, network, now)) {
                    Ok(()) => self.feeders.push(feeder),
                    Err(why) => leave(&feeder, &why, network),
                }
            }
            _ if link.opened.elapsed() > HANDSHAKE_LIMIT => {
                self.refuse(link, "it sent no handshake")
            }
            _ => self.waiting.push_back(link),
        }
    }

    fn admit(
        &mut self,
        link: Link,
        handshake: Handshake,
        network: &mut Network,
        now: Timestamp,
    ) -> Option<Feeder> {
        let Handshake { name, uuid, .. } = &handshake;
        if (self.allowed.as_ref()).is_some_and(|list| !list.allows(name, uuid.as_deref())) {
            let why = format!("{} is not on the list of allowed stations", shown(name));
            self.refuse(link, &why);
            return None;
        }
        // A feeder whose link has broken is back long before the old link times out.
        let is_same = |old: &mut Feeder| {
            uuid.is_some() && old.handshake.uuid == *uuid && old.handshake.name == *name
        };
        for old in self.feeders.extract_if(.., is_same) {
            leave(&old, "it has connected again", network);
        }
        let address = link.peer.ip().to_canonical();
        let is_from_there = |other: &&Feeder| other.link.peer.ip().to_canonical() == address;
        if !address.is_loopback()
            && self.feeders.iter().filter(is_from_there).count() >= MAX_PER_ADDRESS
        {
            self.refuse(
                link,
                &format!("its address has {MAX_PER_ADDRESS} stations already"),
            );
            return None;
        }
        self.joins.spend(1);
        let name = self.unique(shown(name));
        let full = format!("the network is full, with {MAX_STATIONS} stations");
        let joined = Feeder::join(link, handshake, name, network, now);
        let mut feeder = joined.map_err(|link| self.refuse(*link, &full)).ok()?;
        log::info!("{} has joined from {}", feeder.name, feeder.link.peer);
        for other in &self.feeders {
            if feeder.is_near(other.handshake.site.position) {
                feeder.share(&Vec::from_iter(other.traffic.seen()));
            }
        }
        Some(feeder)
    }

    fn refuse(&mut self, mut link: Link, why: &str) {
        let why = shortened(why, 4 * MAX_NAME_CHARS);
        self.warnings
            .warn(&format!("a feeder at {} is refused: {why}", link.peer));
        link.unsent = refusal(&why);
        // The link ends here, whether or not the client gets the reason.
        let _ = link.write();
    }

    fn unique(&self, name: String) -> String {
        let taken = || {
            self.reserved
                .iter()
                .chain(self.feeders.iter().map(|f| &f.name))
        };
        let numbered = (2..).map(|number| format!("{name} ({number})"));
        let mut names = std::iter::once(name.clone()).chain(numbered);
        let free = names.find(|name| taken().all(|other| other != name));
        free.unwrap_or_default()
    }

    fn share_traffic(&mut self) {
        self.shared = Instant::now();
        for index in 0..self.feeders.len() {
            let from = &mut self.feeders[index];
            if std::mem::take(&mut from.has_news) {
                let position = from.handshake.site.position;
                let seen = Vec::from_iter(from.traffic.seen());
                let neighbours = self.feeders.iter_mut().filter(|f| f.is_near(position));
                neighbours.for_each(|neighbour| neighbour.share(&seen));
            }
        }
    }

    /// Sends a fix to the feeders whose frames gave it.
    pub(super) fn send_result(&mut self, fix: &Fix) {
        let Some(altitude_ft) = fix.altitude_ft else {
            return;
        };
        let located = Located {
            time: fix.time,
            address: fix.address,
            position: fix.position,
            altitude_ft,
            velocity: fix.ground_velocity(),
            error_m: fix.error_m,
            stations: fix.stations.len(),
        };
        for feeder in &mut self.feeders {
            if feeder.handshake.wants_results && fix.stations.contains(feeder.number) {
                feeder.send(ServerMessage::Result(&located));
            }
        }
    }

    /// Tells each feeder how it is doing, if that is due.
    pub(super) fn report(&mut self, status: &NetworkStatus, now: Timestamp) {
        for feeder in &mut self.feeders {
            feeder.report(&status.stations, now);
        }
    }

    /// Tells the network that no more frames will come.
    pub(super) fn end(&self, network: &mut Network) {
        self.feeders.iter().for_each(|f| network.end(f.number));
    }

    fn numbered(&self, number: usize) -> Option<&Feeder> {
        self.feeders.iter().find(|feeder| feeder.number == number)
    }

    /// Whether a station of the network has asked that its place be kept secret.
    pub(super) fn is_private(&self, number: usize) -> bool {
        self.numbered(number)
            .is_some_and(|f| f.handshake.is_private)
    }

    /// Whether a station of the network has said that it has lost its receiver.
    pub(super) fn has_no_input(&self, number: usize) -> bool {
        self.numbered(number).is_some_and(|f| f.has_no_input)
    }
}

fn leave(feeder: &Feeder, why: &str, network: &mut Network) {
    network.leave(feeder.number);
    log::info!(
        "{} has left: {}",
        feeder.name,
        shortened(why, 4 * MAX_NAME_CHARS)
    );
}

/// Text that may hold a client's, made fit for a terminal.
fn shortened(text: &str, most_chars: usize) -> String {
    printable(text.trim()).chars().take(most_chars).collect()
}

fn shown(name: &str) -> String {
    match name.trim() {
        "" => "unnamed".into(),
        name => shortened(name, MAX_NAME_CHARS),
    }
}
