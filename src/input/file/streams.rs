//! The Beast and AVR streams in a packet capture, as one Beast log that is dated by the packets.

use std::io::{self, Cursor, ErrorKind, Read};
use std::net::{IpAddr, SocketAddr};

use etherparse::{NetSlice, SlicedPacket, TransportSlice};
use rustc_hash::FxHashMap;

use super::sniff;
use crate::input::Protocol;
use crate::input::bytes::ByteStream;
use crate::input::frames::Reader;
use crate::input::pcap::{self, Capture, CaptureError};
use crate::time::Timestamp;
use crate::wire::{Packet, dump};

/// Beyond this many, the connection that has been silent longest is forgotten.
const MAX_FLOWS: usize = 256;
/// A connection whose first bytes show no frame is of another kind.
const MAX_HEAD_BYTES: usize = 4096;
/// A segment is given up for lost when this many later ones have come.
const MAX_EARLY_SEGMENTS: usize = 8;
/// So many streams are named to the user.
const NAMED_STREAMS: usize = 8;
const NO_STREAM: &str = "this packet capture holds no Beast or AVR stream; if it holds ASTERIX, \
    try `adsbrx asterix`";

pub(super) struct Streams {
    capture: Capture<'static>,
    flows: Flows,
    encoder: dump::Encoder,
    ready: Cursor<Vec<u8>>,
    has_packets: bool,
    /// How the capture has ended.
    end: Option<Result<(), CaptureError>>,
}

impl Streams {
    pub(super) fn new(name: &str, bytes: ByteStream) -> Result<Self, CaptureError> {
        Ok(Self {
            capture: Capture::open(bytes)?,
            flows: Flows {
                name: name.to_owned(),
                ..Flows::default()
            },
            encoder: dump::Encoder::default(),
            ready: Cursor::default(),
            has_packets: false,
            end: None,
        })
    }
}

impl Read for Streams {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.ready.position() == self.ready.get_ref().len() as u64 {
            match self.end {
                None => {}
                Some(Ok(())) if self.has_packets => return Ok(0),
                Some(Ok(())) => return Err(io::Error::other(NO_STREAM)),
                Some(Err(error)) => {
                    let is_cut = matches!(error, CaptureError::CutOff);
                    let kind = if is_cut {
                        ErrorKind::UnexpectedEof
                    } else {
                        ErrorKind::Other
                    };
                    return Err(io::Error::new(kind, error));
                }
            }
            match self.capture.next_packet() {
                Ok(Some(packet)) => self.flows.take(&packet),
                outcome => {
                    self.end = Some(outcome.map(drop));
                    self.flows.finish();
                }
            }
            let mut bytes = Vec::new();
            for packet in self.flows.packets.drain(..) {
                self.encoder.write(&packet, &mut bytes);
                self.has_packets = true;
            }
            self.ready = Cursor::new(bytes);
        }
        self.ready.read(buffer)
    }
}

#[derive(Default)]
struct Flows {
    name: String,
    /// By the sender and the receiver.
    all: FxHashMap<[SocketAddr; 2], Flow>,
    packets: Vec<Packet>,
    streams: usize,
}

impl Flows {
    fn take(&mut self, captured: &pcap::Packet) {
        let Some(Ok(SlicedPacket {
            net: Some(net),
            transport: Some(transport),
            ..
        })) = captured.slice()
        else {
            return;
        };
        let hosts: [IpAddr; 2] = match net {
            NetSlice::Ipv4(ip) => {
                [ip.header().source_addr(), ip.header().destination_addr()].map(Into::into)
            }
            NetSlice::Ipv6(ip) => {
                [ip.header().source_addr(), ip.header().destination_addr()].map(Into::into)
            }
            _ => return,
        };
        let (ports, sequence, opens, payload) = match &transport {
            TransportSlice::Tcp(tcp) => {
                let ports = [tcp.source_port(), tcp.destination_port()];
                (ports, Some(tcp.sequence_number()), tcp.syn(), tcp.payload())
            }
            TransportSlice::Udp(udp) => (
                [udp.source_port(), udp.destination_port()],
                None,
                false,
                udp.payload(),
            ),
            _ => return,
        };
        let ends = [0, 1].map(|end| SocketAddr::new(hosts[end], ports[end]));
        if opens {
            self.all.remove(&ends);
        }
        if payload.is_empty() {
            return;
        }
        if self.all.len() >= MAX_FLOWS && !self.all.contains_key(&ends) {
            let idlest = self
                .all
                .iter()
                .min_by_key(|(_, flow)| (flow.reader.is_some(), flow.time));
            let idlest = idlest.map(|(&ends, _)| ends);
            self.all.retain(|&ends, _| Some(ends) != idlest);
        }
        let flow = self.all.entry(ends).or_default();
        let was_known = flow.reader.is_some();
        flow.time = captured.time.unwrap_or(flow.time);
        flow.segment(sequence, payload, &mut self.packets);
        if !was_known && flow.reader.is_some() && self.streams < NAMED_STREAMS {
            self.streams += 1;
            let (name, [from, to]) = (&self.name, ends);
            log::info!("{name}: a packet capture, with frames sent from {from} to {to}");
        }
    }

    fn finish(&mut self) {
        for ([from, _], mut flow) in self.all.drain() {
            flow.deliver_early(0, &mut self.packets);
            if let Some(problems) = flow.reader.and_then(|reader| reader.problems()) {
                log::warn!("{}: in the stream from {from}, {problems}", self.name);
            }
        }
        self.packets.sort_by_key(Packet::time);
    }
}

/// One direction of a connection.
#[derive(Default)]
struct Flow {
    /// Of its latest packet.
    time: Timestamp,
    /// The sequence number of the byte that is due next.
    due: Option<u32>,
    /// Segments that came before their turn.
    early: Vec<(u32, Vec<u8>)>,
    /// Its first bytes, until they show what it carries.
    head: Vec<u8>,
    reader: Option<Reader>,
}

impl Flow {
    /// A datagram has no `sequence` number.
    fn segment(&mut self, sequence: Option<u32>, payload: &[u8], packets: &mut Vec<Packet>) {
        match sequence {
            None => self.deliver(payload, packets),
            Some(sequence) => {
                self.due.get_or_insert(sequence);
                self.early.push((sequence, payload.to_owned()));
                self.deliver_early(MAX_EARLY_SEGMENTS, packets);
            }
        }
    }

    /// Delivers the segments that are due, and skips gaps until at most `kept` segments wait.
    fn deliver_early(&mut self, kept: usize, packets: &mut Vec<Packet>) {
        while let Some(due) = self.due {
            let ahead = |sequence: u32| sequence.wrapping_sub(due).cast_signed();
            let next = (0..self.early.len()).min_by_key(|&at| ahead(self.early[at].0));
            let is_due = |&at: &usize| ahead(self.early[at].0) <= 0 || self.early.len() > kept;
            let Some(at) = next.filter(is_due) else {
                return;
            };
            let (sequence, bytes) = self.early.swap_remove(at);
            let repeated = ahead(sequence).min(0).unsigned_abs() as usize;
            if let Some(fresh) = bytes.get(repeated..) {
                self.due = Some(sequence.wrapping_add(bytes.len() as u32));
                self.deliver(fresh, packets);
            }
        }
    }

    fn deliver(&mut self, bytes: &[u8], packets: &mut Vec<Packet>) {
        let before = packets.len();
        if let Some(reader) = &mut self.reader {
            reader.push(bytes, packets);
        } else if self.head.len() < MAX_HEAD_BYTES {
            self.head.extend(bytes);
            if let Some(protocol) = protocol_of(&self.head) {
                let reader = self.reader.insert(Reader::new(protocol, self.time));
                reader.push(&std::mem::take(&mut self.head), packets);
            }
        }
        (packets[before..].iter_mut()).for_each(|packet| *packet.time_mut() = self.time);
    }
}

/// Other text, such as HTTP, may hold runs of hex digits too, so only whole AVR lines count.
fn protocol_of(head: &[u8]) -> Option<Protocol> {
    let is_avr = |line: &[u8]| match line.trim_ascii() {
        [b'*' | b'@' | b'<' | b'%', digits @ .., b';'] => {
            digits.len() >= 14 && digits.iter().all(u8::is_ascii_hexdigit)
        }
        _ => false,
    };
    let has_avr = || head.split_inclusive(|&byte| byte == b';').any(is_avr);
    (sniff::is_beast(head).then_some(Protocol::Beast))
        .or_else(|| has_avr().then_some(Protocol::Avr))
}
