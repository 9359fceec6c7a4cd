//! Reads the stations: a file when the network asks for it, and a live stream on its own thread.

use std::io::{ErrorKind, Read};
use std::thread;
use std::time::Instant;

use crossbeam_channel::{Receiver, Sender};

use super::stations::Input;
use crate::input::frames::Reader;
use crate::input::{self, Protocol, open_bytes};
use crate::mlat::Network;
use crate::net::{Connection, Received};
use crate::time::Timestamp;
use crate::wire::Packet;

/// About 900 frames.
const CHUNK_BYTES: usize = 16 << 10;
/// Chunks that wait between a stream's thread and the network. Beyond them, TCP holds it back.
const MAX_CHUNKS: usize = 64;

/// The wall time, which never runs back or leaps.
#[derive(Clone, Copy)]
pub(super) struct WallClock {
    start: Timestamp,
    started: Instant,
}

impl WallClock {
    /// It reads `start` now, or else what the system's clock reads.
    pub(super) fn new(start: Option<Timestamp>) -> Self {
        Self {
            start: start.unwrap_or_else(input::now),
            started: Instant::now(),
        }
    }

    pub(super) fn now(&self) -> Timestamp {
        self.start + self.started.elapsed()
    }
}

enum Delivery {
    Bytes(Vec<u8>, Timestamp),
    Connected,
    Lost,
}

enum StationInput {
    File(Box<dyn Read + Send>),
    Stream(Receiver<Delivery>),
    Ended,
}

pub(super) struct Feed {
    station: usize,
    source: StationInput,
    reader: Reader,
    frames: Vec<Packet>,
    /// It is a stream, and its connection is down.
    pub(super) disconnected: bool,
    /// Why a file ended early.
    pub(super) failure: Option<std::io::Error>,
}

impl Feed {
    pub(super) fn open(station: usize, input: &Input, clock: WallClock) -> anyhow::Result<Self> {
        let source = match input {
            Input::File(path) => StationInput::File(Box::new(open_bytes(path)?)),
            Input::Feed(address) => {
                let (sender, receiver) = crossbeam_channel::bounded(MAX_CHUNKS);
                let connection = Connection::new(address);
                thread::Builder::new().spawn(move || relay(connection, &sender, clock))?;
                StationInput::Stream(receiver)
            }
        };
        Ok(Self {
            station,
            disconnected: matches!(source, StationInput::Stream(_)),
            source,
            reader: Reader::new(Protocol::Beast, Timestamp::default()),
            frames: Vec::new(),
            failure: None,
        })
    }

    /// Reads the next chunk of a file.
    pub(super) fn read_file(&mut self, network: &mut Network, now: Timestamp) {
        let StationInput::File(file) = &mut self.source else {
            return;
        };
        let mut chunk = [0; CHUNK_BYTES];
        match file.read(&mut chunk) {
            Ok(length @ 1..) => self.parse(&chunk[..length], network, now),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            outcome => {
                self.failure = outcome.err();
                self.reader.finish(&mut self.frames);
                self.end(network);
            }
        }
    }

    /// Takes what a stream has delivered, but no more than leaves time for the other stations.
    pub(super) fn read_stream(&mut self, network: &mut Network) {
        for _ in 0..MAX_CHUNKS {
            let delivery = match &self.source {
                StationInput::Stream(chunks) if network.has_room(self.station) => chunks.try_recv(),
                _ => return,
            };
            match delivery {
                Ok(Delivery::Bytes(bytes, received)) => self.parse(&bytes, network, received),
                Ok(Delivery::Connected) => self.disconnected = false,
                Ok(Delivery::Lost) => {
                    self.disconnected = true;
                    self.reader.finish(&mut self.frames);
                }
                Err(_) => return,
            }
        }
    }

    fn parse(&mut self, bytes: &[u8], network: &mut Network, received: Timestamp) {
        self.reader.push(bytes, &mut self.frames);
        for reception in self.frames.drain(..).filter_map(|p| p.mode_s().copied()) {
            network.push(
                self.station,
                reception.frame,
                reception.clock.unwrap_or(0),
                received,
            );
        }
    }

    pub(super) fn end(&mut self, network: &mut Network) {
        self.source = StationInput::Ended;
        network.end(self.station);
    }

    /// What could not be read as Beast, in words.
    pub(super) fn problems(&self) -> Option<String> {
        self.reader.problems()
    }
}

/// Passes on what a connection gives, until nobody listens.
fn relay(mut connection: Connection, sender: &Sender<Delivery>, clock: WallClock) {
    let mut chunk = [0; CHUNK_BYTES];
    loop {
        let delivery = match connection.read(&mut chunk) {
            Received::Bytes(length) => Delivery::Bytes(chunk[..length].to_vec(), clock.now()),
            Received::Connected => Delivery::Connected,
            Received::Lost => Delivery::Lost,
            Received::Nothing => continue,
        };
        if sender.send(delivery).is_err() {
            return;
        }
    }
}
