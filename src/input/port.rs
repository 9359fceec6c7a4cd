//! An input port: frames from whoever connects. Each client is read by a thread of its own.

use std::net::{SocketAddr, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use std::{io, thread};

use crossbeam_channel::{Receiver, Sender};

use super::feed::{FEED_READ_BYTES, FeedReader};
use super::source::now;
use super::{Description, Flow, FrameSource, InputError, Monitor, Protocol, SourceHandle, Stream};
use crate::net::{self, Endpoint, Listener, MAX_CLIENTS, READ_TIMEOUT, SILENCE_LIMIT, Warnings};
use crate::time::Timestamp;
use crate::wire::Packet;

/// A client is read no faster than this, and TCP holds the rest back. It is some 45,000 Beast
/// frames a second, which is twenty times what the busiest antenna hears.
const MAX_BYTES_PER_SECOND: f64 = (1 << 20) as f64;
/// Reads that wait between the clients' threads and the port's.
const QUEUED_READS: usize = 64;
/// How often new clients are let in.
const ADMISSION_PERIOD: Duration = Duration::from_millis(20);
const SILENCE_ADVICE: &str = "check that a program connects to the input port, and that it sends \
    the port's format: usually AVR to 30001, and Beast to 30004 and 30104";

/// Listens for clients that send `protocol`, which the user calls `format`. Frames are dated as
/// they arrive, counting from `start` if that is given.
pub(crate) fn open_port(
    name: &str,
    (format, protocol): (&str, Protocol),
    endpoint: &Endpoint,
    start: Option<Timestamp>,
) -> io::Result<SourceHandle> {
    let description = Description::live(name, SILENCE_ADVICE);
    let (sender, news) = crossbeam_channel::bounded(QUEUED_READS);
    description
        .monitor
        .update_health(|health| health.clients = Some(0));
    let port = Port {
        name: name.to_owned(),
        listener: Listener::bind(endpoint, &format!("{format} input"))?,
        protocol,
        shift_s: start.map(|start| start.seconds_since(now())),
        monitor: description.monitor.clone(),
        sender,
        news,
        clients: 0,
        arrivals: 0,
        latest_client: 0,
        admitted: Instant::now(),
        is_full: Arc::default(),
        warnings: Warnings::default(),
    };
    Ok(SourceHandle {
        description,
        stream: Stream::Frames(Box::new(port)),
    })
}

/// What a client's thread tells the port.
enum News {
    Packets(u32, Vec<Packet>),
    /// It sends faster than it is read.
    Throttled(SocketAddr),
    /// With what could not be read.
    Left(SocketAddr, Option<String>),
}

struct Port {
    name: String,
    listener: Listener,
    protocol: Protocol,
    shift_s: Option<f64>,
    monitor: Monitor,
    sender: Sender<News>,
    news: Receiver<News>,
    clients: usize,
    /// How many have ever connected, which numbers them.
    arrivals: u32,
    latest_client: u32,
    admitted: Instant,
    /// While this is set, a client that has long been silent gives up its place.
    is_full: Arc<AtomicBool>,
    warnings: Warnings,
}

impl Port {
    fn admit(&mut self) {
        self.admitted = Instant::now();
        for (stream, peer) in self.listener.arrivals() {
            if let Err(reason) = self.start_client(stream, peer) {
                let name = &self.name;
                self.warnings
                    .warn(&format!("{name} refused {peer}: {reason}"));
            }
        }
        self.is_full
            .store(self.clients == MAX_CLIENTS, Ordering::Relaxed);
        self.monitor
            .update_health(|health| health.clients = Some(self.clients));
    }

    fn start_client(&mut self, stream: TcpStream, peer: SocketAddr) -> io::Result<()> {
        if self.clients == MAX_CLIENTS {
            return Err(io::Error::other(format!(
                "the limit is {MAX_CLIENTS} clients"
            )));
        }
        stream.set_read_timeout(Some(SILENCE_LIMIT))?;
        self.arrivals = self.arrivals.wrapping_add(1);
        let client = Client {
            number: self.arrivals,
            stream,
            peer,
            reader: FeedReader::new(self.protocol, self.shift_s),
            port: self.sender.clone(),
            port_is_full: Arc::clone(&self.is_full),
        };
        thread::Builder::new()
            .name("client".into())
            .spawn(move || client.serve())?;
        self.clients += 1;
        log::debug!("{}: {peer} connected", self.name);
        Ok(())
    }
}

impl FrameSource for Port {
    fn read(&mut self, packets: &mut Vec<Packet>) -> Result<Flow, InputError> {
        let deadline = Instant::now() + READ_TIMEOUT;
        while Instant::now() < deadline {
            if self.admitted.elapsed() >= ADMISSION_PERIOD {
                self.admit();
            }
            let name = &self.name;
            match self.news.recv_timeout(ADMISSION_PERIOD) {
                Ok(News::Packets(client, mut read)) => {
                    self.latest_client = client;
                    packets.append(&mut read);
                    return Ok(Flow::Data);
                }
                Ok(News::Throttled(peer)) => {
                    self.monitor.update_health(|health| health.overflows += 1);
                    let text =
                        format!("{name}: {peer} sends over 1 MiB a second, and is held back");
                    self.warnings.warn(&text);
                }
                Ok(News::Left(peer, problems)) => {
                    self.clients -= 1;
                    match problems {
                        Some(problems) => {
                            self.warnings.warn(&format!("{name}: {peer}: {problems}"))
                        }
                        None => log::debug!("{name}: {peer} left"),
                    }
                }
                Err(_) => {}
            }
        }
        Ok(Flow::Idle)
    }

    fn client(&self) -> u32 {
        self.latest_client
    }
}

struct Client {
    number: u32,
    stream: TcpStream,
    peer: SocketAddr,
    reader: FeedReader,
    port: Sender<News>,
    port_is_full: Arc<AtomicBool>,
}

impl Client {
    /// Reads until the client leaves. Gives `None` if the port closes first.
    fn serve(mut self) -> Option<()> {
        let mut buffer = vec![0; FEED_READ_BYTES];
        // When all that was read will be within the rate. A burst of one second is free.
        let mut paid_until = Instant::now();
        let mut was_throttled = false;
        while let Ok(length) = net::receive(&self.stream, &mut buffer) {
            if length == 0 && self.port_is_full.load(Ordering::Relaxed) {
                break;
            }
            let mut packets = Vec::new();
            self.reader.push(&buffer[..length], &mut packets);
            self.pass_on(packets)?;
            let now = Instant::now();
            let cost = Duration::from_secs_f64(length as f64 / MAX_BYTES_PER_SECOND);
            paid_until = paid_until.max(now) + cost;
            if let Some(debt) = (paid_until - now).checked_sub(Duration::from_secs(1)) {
                if !std::mem::replace(&mut was_throttled, true) {
                    self.port.send(News::Throttled(self.peer)).ok()?;
                }
                thread::sleep(debt);
            }
            self.reader.rest();
        }
        let mut packets = Vec::new();
        let problems = self.reader.finish(&mut packets);
        self.pass_on(packets)?;
        self.port.send(News::Left(self.peer, problems)).ok()
    }

    fn pass_on(&self, packets: Vec<Packet>) -> Option<()> {
        match packets.is_empty() {
            true => Some(()),
            false => self.port.send(News::Packets(self.number, packets)).ok(),
        }
    }
}
