//! The packets of a pcap or pcapng file.

use std::io::{Cursor, Read};

use etherparse::err::packet::SliceError;
use etherparse::{EtherType, SlicedPacket};
use pcap_parser::traits::{PcapNGPacketBlock, PcapReaderIterator};
use pcap_parser::{Block, Linktype, PcapBlockOwned, PcapError};

use crate::time::Timestamp;

/// Holds the largest packet that tcpdump and Wireshark save, four times over.
const BUFFER_BYTES: usize = 1 << 20;
/// More than any machine has. The packets of further interfaces have no known kind of link.
const MAX_INTERFACES: usize = 1024;

/// How many of a stream's first bytes [`is_capture`] needs.
pub(crate) const MAGIC_BYTES: usize = 4;
const PCAP_HEADER_BYTES: usize = 24;
/// With times in microseconds, and in nanoseconds.
const PCAP_MAGICS: [u32; 2] = [0xa1b2_c3d4, 0xa1b2_3c4d];
const PCAPNG_MAGIC: u32 = 0x0a0d_0d0a;
const NANOS_PER_SECOND: u64 = 1_000_000_000;

/// A number in both byte orders, since the writer's may be either.
fn word(bytes: &[u8], at: usize) -> [u32; 2] {
    let bytes = bytes.get(at..).and_then(<[u8]>::first_chunk);
    let word = bytes.map_or(0, |bytes| u32::from_le_bytes(*bytes));
    [word, word.swap_bytes()]
}

/// Whether a stream that starts with these bytes is a packet capture.
pub(crate) fn is_capture(start: &[u8]) -> bool {
    let is_magic = |magic: &u32| *magic == PCAPNG_MAGIC || PCAP_MAGICS.contains(magic);
    word(start, 0).iter().any(is_magic)
}

/// Why a capture cannot be read any further.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(crate) enum CaptureError {
    #[error("the header of the packet capture is cut off or damaged")]
    Header,
    #[error("the capture cannot be read")]
    Unreadable,
    #[error("the capture is cut off")]
    CutOff,
    #[error("the capture is damaged")]
    Damaged,
}

#[derive(Clone, Copy)]
struct Interface {
    link: Linktype,
    ticks_per_second: u64,
    offset_s: i64,
}

impl Interface {
    fn time(self, ticks: u128) -> Option<Timestamp> {
        let nanos =
            (ticks * u128::from(NANOS_PER_SECOND)).checked_div(self.ticks_per_second.into())?;
        let offset = self.offset_s.checked_mul(NANOS_PER_SECOND as i64)?;
        Some(Timestamp::from_unix_nanos(
            i64::try_from(nanos).ok()?.checked_add(offset)?,
        ))
    }
}

pub(crate) struct Packet {
    /// As Wireshark counts, from 1.
    pub(crate) number: u64,
    pub(crate) time: Option<Timestamp>,
    link: Option<Linktype>,
    bytes: Vec<u8>,
}

impl Packet {
    /// Its headers and payload. None for a kind of link that we do not know.
    pub(crate) fn slice(&self) -> Option<Result<SlicedPacket<'_>, SliceError>> {
        let bytes = &self.bytes[..];
        let after_header = |type_at: usize, length: usize| {
            let ether_type = u16::from_be_bytes(*bytes.get(type_at..)?.first_chunk()?);
            Some(SlicedPacket::from_ether_type(
                EtherType(ether_type),
                bytes.get(length..)?,
            ))
        };
        match self.link? {
            Linktype::ETHERNET => Some(SlicedPacket::from_ethernet(bytes)),
            Linktype::LINUX_SLL => after_header(14, 16),
            Linktype::LINUX_SLL2 => after_header(0, 20),
            Linktype::NULL | Linktype::LOOP => bytes.get(4..).map(SlicedPacket::from_ip),
            Linktype::RAW | Linktype::IPV4 | Linktype::IPV6 => Some(SlicedPacket::from_ip(bytes)),
            _ => None,
        }
    }
}

pub(crate) struct Capture<'a> {
    reader: Box<dyn PcapReaderIterator + Send + 'a>,
    interfaces: Vec<Interface>,
    count: u64,
}

impl<'a> Capture<'a> {
    pub(crate) fn open(mut input: impl Read + Send + 'a) -> Result<Self, CaptureError> {
        // The parser wants the whole header from its first read, which a pipe may not give.
        let mut header = Vec::new();
        let mut read_to = |header: &mut Vec<u8>, length: usize| {
            let missing = length.min(BUFFER_BYTES).saturating_sub(header.len());
            let read = (&mut input).take(missing as u64).read_to_end(header);
            read.map_err(|_| CaptureError::Header)
        };
        read_to(&mut header, PCAP_HEADER_BYTES)?;
        if let ([PCAPNG_MAGIC, _], [a, b]) = (word(&header, 0), word(&header, MAGIC_BYTES)) {
            read_to(&mut header, a.min(b) as usize)?;
        }
        let reader = pcap_parser::create_reader(BUFFER_BYTES, Cursor::new(header).chain(input));
        Ok(Self {
            reader: reader.map_err(|_| CaptureError::Header)?,
            interfaces: Vec::new(),
            count: 0,
        })
    }

    /// The bytes and the packets that have been read.
    pub(crate) fn progress(&self) -> (usize, u64) {
        (self.reader.consumed(), self.count)
    }

    /// None at the end.
    pub(crate) fn next_packet(&mut self) -> Result<Option<Packet>, CaptureError> {
        loop {
            match self.reader.next() {
                Ok((length, block)) => {
                    let packet = take(&block, &mut self.interfaces, self.count + 1);
                    self.reader.consume(length);
                    if packet.is_some() {
                        self.count += 1;
                        return Ok(packet);
                    }
                }
                Err(PcapError::Incomplete(_)) => {
                    self.reader.refill().map_err(|_| CaptureError::Unreadable)?
                }
                Err(PcapError::Eof) => return Ok(None),
                Err(PcapError::UnexpectedEof) => return Err(CaptureError::CutOff),
                Err(_) => return Err(CaptureError::Damaged),
            }
        }
    }
}

/// Gives a block's packet, or notes what it says of the interfaces.
fn take(
    block: &PcapBlockOwned<'_>,
    interfaces: &mut Vec<Interface>,
    number: u64,
) -> Option<Packet> {
    use PcapBlockOwned::{Legacy, LegacyHeader, NG};
    let packet = |interface: Option<&Interface>, ticks: Option<u128>, bytes: &[u8]| Packet {
        number,
        time: interface
            .zip(ticks)
            .and_then(|(interface, ticks)| interface.time(ticks)),
        link: interface.map(|interface| interface.link),
        bytes: bytes.to_vec(),
    };
    match block {
        LegacyHeader(header) => {
            *interfaces = vec![Interface {
                link: header.network,
                ticks_per_second: NANOS_PER_SECOND
                    / if header.is_nanosecond_precision() {
                        1
                    } else {
                        1000
                    },
                offset_s: 0,
            }];
        }
        NG(Block::SectionHeader(_)) => interfaces.clear(),
        NG(Block::InterfaceDescription(interface)) if interfaces.len() < MAX_INTERFACES => {
            interfaces.push(Interface {
                link: interface.linktype,
                ticks_per_second: interface.ts_resolution().unwrap_or(0),
                offset_s: interface.ts_offset(),
            });
        }
        Legacy(block) => {
            let whole =
                |only: &Interface| u128::from(block.ts_sec) * u128::from(only.ticks_per_second);
            let ticks = interfaces
                .first()
                .map(|only| whole(only) + u128::from(block.ts_usec));
            return Some(packet(interfaces.first(), ticks, block.data));
        }
        NG(Block::SimplePacket(block)) => {
            return Some(packet(interfaces.first(), None, block.packet_data()));
        }
        NG(Block::EnhancedPacket(block)) => {
            let ticks = u128::from(block.ts_high) << 32 | u128::from(block.ts_low);
            let interface = interfaces.get(block.if_id as usize);
            return Some(packet(interface, Some(ticks), block.packet_data()));
        }
        NG(_) => {}
    }
    None
}
