//! A client that has been let in, and is a station of the network.

use std::time::{Duration, Instant};

use super::super::feeds::WallClock;
use super::link::Link;
use super::traffic::Traffic;
use crate::geo::Position;
use crate::mlat::{ClockKind, Network, StationConfig, StationStatus};
use crate::time::Timestamp;
use crate::wire::mlat_client::{ClientMessage, Encoder, Handshake, ServerMessage, Timebase};

/// A client sends a heartbeat every 120 s.
const SILENCE_LIMIT: Duration = Duration::from_secs(150);
/// The period of the heartbeats and the statistics.
const REPORT_PERIOD: Duration = Duration::from_secs(15);
/// Results are gathered for this long, which lets them be compressed together.
const WRITE_PERIOD: Duration = Duration::from_millis(100);
/// The most that waits for a client that does not read, beyond what the system holds.
const MAX_UNSENT_BYTES: usize = 256 << 10;
/// A receiver's format is found once, and may be changed by hand now and then.
const MAX_CLOCK_CHANGES: u32 = 8;
/// Stations further apart than this hear no aircraft in common.
const NEIGHBOUR_M: f64 = 600e3;

pub(super) struct Feeder {
    pub(super) link: Link,
    pub(super) handshake: Handshake,
    /// As it is shown: printable, and unlike any other station's.
    pub(super) name: String,
    /// Its number in the network.
    pub(super) number: usize,
    pub(super) traffic: Traffic,
    /// It has listed aircraft that its neighbours have not been asked for.
    pub(super) has_news: bool,
    /// It has said that it is not connected to its receiver.
    pub(super) has_no_input: bool,
    encoder: Encoder,
    clock_changes: u32,
    /// When the answer to its handshake was made.
    accepted: Instant,
    written: Instant,
    reported: Option<Instant>,
}

fn config(name: &str, handshake: &Handshake) -> StationConfig {
    StationConfig {
        name: name.to_owned(),
        site: handshake.site,
        clock: match handshake.timebase {
            Some(Timebase { is_gps: true, .. }) => ClockKind::Gps,
            _ => ClockKind::FreeRunning,
        },
        live: true,
    }
}

impl Feeder {
    /// Gives the link back if the network is full.
    pub(super) fn join(
        mut link: Link,
        handshake: Handshake,
        name: String,
        network: &mut Network,
        now: Timestamp,
    ) -> Result<Self, Box<Link>> {
        let Some(number) = network.join(config(&name, &handshake), now) else {
            return Err(Box::new(link));
        };
        let greeting = format!(
            "adsbrx {} knows this station as {name}",
            env!("CARGO_PKG_VERSION")
        );
        Ok(Self {
            encoder: Encoder::accept(&handshake, &greeting, &mut link.unsent),
            link,
            handshake,
            name,
            number,
            traffic: Traffic::default(),
            has_news: false,
            has_no_input: false,
            clock_changes: 0,
            accepted: Instant::now(),
            written: Instant::now(),
            reported: None,
        })
    }

    /// Whole degrees are compared, or a prober could find a private station by what it is asked.
    pub(super) fn is_near(&self, other: Position) -> bool {
        let coarse = |Position { lat, lon }| Position {
            lat: lat.round(),
            lon: lon.round(),
        };
        coarse(self.handshake.site.position).distance_m(coarse(other)) < NEIGHBOUR_M
    }

    /// Passes on what the client has sent. An error says why it must go.
    pub(super) fn read(&mut self, network: &mut Network, clock: WallClock) -> Result<(), String> {
        if self.link.heard.elapsed() > SILENCE_LIMIT {
            return Err(format!(
                "it has sent nothing for {} s",
                SILENCE_LIMIT.as_secs()
            ));
        }
        let mut messages = Vec::new();
        if network.has_room(self.number) {
            self.link.read(&mut messages)?;
        }
        // A time read earlier would have frames arrive before they were sent.
        let now = clock.now();
        (messages.into_iter()).try_for_each(|message| self.take(message, network, now))
    }

    pub(super) fn take(
        &mut self,
        message: ClientMessage,
        network: &mut Network,
        now: Timestamp,
    ) -> Result<(), String> {
        match message {
            ClientMessage::Frame(frame, nanos) => {
                network.push_timed(self.number, frame, nanos, now)
            }
            ClientMessage::Seen(addresses) => {
                let new = self.traffic.see(&addresses, Instant::now());
                self.send(ServerMessage::StartSending(&new));
                self.has_news = true;
            }
            ClientMessage::Lost(addresses) => self.traffic.lose(&addresses),
            ClientMessage::Input(is_connected) => self.has_no_input = !is_connected,
            ClientMessage::Timebase(timebase) => {
                self.clock_changes += 1;
                if self.clock_changes > MAX_CLOCK_CHANGES {
                    return Err("its clock keeps changing; it must have one receiver".into());
                }
                self.handshake.timebase = Some(timebase);
                network.rejoin(self.number, config(&self.name, &self.handshake), now);
            }
            ClientMessage::Handshake(_) => {}
        }
        Ok(())
    }

    pub(super) fn send(&mut self, message: ServerMessage<'_>) {
        self.encoder.push(message);
    }

    /// Asks for the aircraft that a neighbour hears.
    pub(super) fn share(&mut self, addresses: &[u32]) {
        let new = self.traffic.share(addresses, Instant::now());
        self.send(ServerMessage::StartSending(&new));
    }

    /// Sends the heartbeat and the statistics if they are due, and ends old requests.
    pub(super) fn report(&mut self, stations: &[StationStatus], now: Timestamp) {
        if self
            .reported
            .is_some_and(|then| then.elapsed() < REPORT_PERIOD)
        {
            return;
        }
        let Some(own) = stations.iter().find(|s| s.number == self.number) else {
            return;
        };
        self.reported = Some(Instant::now());
        self.send(ServerMessage::Heartbeat(now));
        if self.handshake.wants_stats {
            let is_peer = |other: &&StationStatus| {
                other.number != own.number && other.is_used() && self.is_near(other.site.position)
            };
            self.send(ServerMessage::Stats {
                peers: usize::from(own.is_used()) * stations.iter().filter(is_peer).count(),
                outlier_percent: 100.0 * own.detail.outliers,
                left_out_s: f64::from(own.detail.is_left_out) * REPORT_PERIOD.as_secs_f64(),
            });
        }
        let expired = self.traffic.expire(Instant::now());
        self.send(ServerMessage::StopSending(&expired));
    }

    /// An error says why the client must go.
    pub(super) fn write(&mut self) -> Result<(), String> {
        // No packet may reach the client together with the answer to its handshake. It has read
        // that once it sends more, and a client that sends nothing more is given a second.
        let has_answer = self.link.heard > self.accepted || self.accepted.elapsed().as_secs() > 0;
        if has_answer && self.written.elapsed() >= WRITE_PERIOD {
            self.written = Instant::now();
            self.encoder.flush(&mut self.link.unsent);
        }
        self.link.write()?;
        match self.link.unsent.len() + self.encoder.pending_bytes() > MAX_UNSENT_BYTES {
            true => Err("it does not read what it is sent".into()),
            false => Ok(()),
        }
    }
}
