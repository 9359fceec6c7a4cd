//! The UDP datagrams of a pcap or pcapng file.

use std::io::{self, Read, Write};

use anyhow::anyhow;
use etherparse::defrag::IpDefragPool;
use etherparse::err::packet::SliceError;
use etherparse::{EtherType, IpNumber, SlicedPacket, TransportSlice, UdpSlice};
use pcap_parser::traits::PcapNGPacketBlock;
use pcap_parser::{Block, Linktype, PcapBlockOwned, PcapError};

use super::lookahead::Lookahead;
use super::printer::{Printer, counted};
use crate::cli::stop;

/// Holds the largest packet that tcpdump and Wireshark save, four times over.
const BUFFER_BYTES: usize = 1 << 20;
/// More than any machine has. The packets of further interfaces are counted as not UDP.
const MAX_INTERFACES: usize = 1024;
/// The fragments of a datagram come together. Those that stay alone for so many are dropped.
const FRAGMENT_LIFE_PACKETS: u64 = 256;

const PCAP_HEADER_BYTES: usize = 24;
/// With times in microseconds, and in nanoseconds.
const PCAP_MAGICS: [u32; 2] = [0xa1b2_c3d4, 0xa1b2_3c4d];
const PCAPNG_MAGIC: u32 = 0x0a0d_0d0a;

/// Whether the stream is a packet capture. If so, its header is left in the buffer, whole.
pub(super) fn is_capture(input: &mut Lookahead<impl Read>) -> io::Result<bool> {
    // The writer's byte order is either.
    let mut word = |at: usize| -> io::Result<[u32; 2]> {
        let bytes = input.peek(at + 4)?.get(at..).and_then(<[u8]>::first_chunk);
        let word = bytes.map_or(0, |bytes| u32::from_le_bytes(*bytes));
        Ok([word, word.swap_bytes()])
    };
    let header_bytes = match word(0)? {
        [PCAPNG_MAGIC, _] => word(4).map(|[a, b]| a.min(b) as usize)?,
        magics if magics.iter().any(|m| PCAP_MAGICS.contains(m)) => PCAP_HEADER_BYTES,
        _ => return Ok(false),
    };
    input.peek(header_bytes.min(BUFFER_BYTES))?;
    Ok(true)
}

/// Prints the datagrams that go to or come from `port`, or all of them.
pub(super) fn read(
    input: impl Read + Send,
    port: Option<u16>,
    printer: &mut Printer<impl Write>,
) -> anyhow::Result<()> {
    let mut reader = pcap_parser::create_reader(BUFFER_BYTES, input)
        .map_err(|_| anyhow!("the header of the packet capture is cut off or damaged"))?;
    let mut packets = Packets {
        port,
        ..Packets::default()
    };
    while !stop::requested() {
        let problem = match reader.next() {
            Ok((length, block)) => {
                packets.take(&block, printer)?;
                reader.consume(length);
                continue;
            }
            Err(PcapError::Incomplete(_)) => match reader.refill() {
                Ok(()) => continue,
                Err(_) => "cannot be read",
            },
            Err(PcapError::Eof) => break,
            Err(PcapError::UnexpectedEof) => "is cut off",
            Err(_) => "is damaged",
        };
        let (offset, count) = (reader.consumed(), counted(packets.count, "packet"));
        printer.damage(&format!(
            "offset {offset}: the capture {problem} after {count}"
        ));
        break;
    }
    if packets.ignored > 0 {
        let port = port.map(|n| format!(" on port {n}")).unwrap_or_default();
        let count = counted(packets.ignored, "packet");
        log::info!("skipped {count} with no UDP datagram{port}");
    }
    Ok(())
}

#[derive(Default)]
struct Packets {
    port: Option<u16>,
    /// The kind of link of each interface.
    links: Vec<Linktype>,
    fragments: IpDefragPool<u64>,
    /// The number of the latest packet, as Wireshark counts.
    count: u64,
    ignored: u64,
}

impl Packets {
    fn take(
        &mut self,
        block: &PcapBlockOwned<'_>,
        printer: &mut Printer<impl Write>,
    ) -> io::Result<()> {
        use PcapBlockOwned::{Legacy, LegacyHeader, NG};
        match block {
            LegacyHeader(header) => self.links = vec![header.network],
            NG(Block::SectionHeader(_)) => self.links.clear(),
            NG(Block::InterfaceDescription(interface)) if self.links.len() < MAX_INTERFACES => {
                self.links.push(interface.linktype);
            }
            Legacy(packet) => self.packet(0, packet.data, printer)?,
            NG(Block::SimplePacket(packet)) => self.packet(0, packet.packet_data(), printer)?,
            NG(Block::EnhancedPacket(packet)) => {
                self.packet(packet.if_id as usize, packet.packet_data(), printer)?;
            }
            NG(_) => {}
        }
        Ok(())
    }

    fn packet(
        &mut self,
        interface: usize,
        bytes: &[u8],
        printer: &mut Printer<impl Write>,
    ) -> io::Result<()> {
        self.count += 1;
        let link = self.links.get(interface);
        match link.and_then(|&link| slice(link, bytes)) {
            Some(Ok(packet)) if packet.is_ip_payload_fragmented() => {
                self.fragment(&packet, printer)?
            }
            Some(Ok(SlicedPacket {
                transport: Some(TransportSlice::Udp(udp)),
                ..
            })) => self.datagram(&udp, printer)?,
            Some(Err(SliceError::Len(_))) => printer.damage(&format!(
                "packet {}: it is cut off; the likely cause is the capture's snapshot length",
                self.count
            )),
            _ => self.ignored += 1,
        }
        Ok(())
    }

    fn fragment(
        &mut self,
        packet: &SlicedPacket<'_>,
        printer: &mut Printer<impl Write>,
    ) -> io::Result<()> {
        let now = self.count;
        self.fragments
            .retain(|last| now - last < FRAGMENT_LIFE_PACKETS);
        let whole = self.fragments.process_sliced_packet(packet, now, ());
        if let Ok(Some(whole)) = whole
            && whole.ip_number == IpNumber::UDP
            && let Ok(udp) = UdpSlice::from_slice(&whole.payload)
        {
            self.datagram(&udp, printer)?;
        }
        Ok(())
    }

    fn datagram(
        &mut self,
        udp: &UdpSlice<'_>,
        printer: &mut Printer<impl Write>,
    ) -> io::Result<()> {
        let ports = [udp.source_port(), udp.destination_port()];
        if self.port.is_some_and(|port| !ports.contains(&port)) {
            self.ignored += 1;
            return Ok(());
        }
        printer.datagram(self.count, udp.payload())
    }
}

/// `None` for a kind of link that we do not know.
fn slice(link: Linktype, bytes: &[u8]) -> Option<Result<SlicedPacket<'_>, SliceError>> {
    let after_header = |type_at: usize, length: usize| {
        let ether_type = u16::from_be_bytes(*bytes.get(type_at..)?.first_chunk()?);
        Some(SlicedPacket::from_ether_type(
            EtherType(ether_type),
            bytes.get(length..)?,
        ))
    };
    match link {
        Linktype::ETHERNET => Some(SlicedPacket::from_ethernet(bytes)),
        Linktype::LINUX_SLL => after_header(14, 16),
        Linktype::LINUX_SLL2 => after_header(0, 20),
        Linktype::NULL | Linktype::LOOP => bytes.get(4..).map(SlicedPacket::from_ip),
        Linktype::RAW | Linktype::IPV4 | Linktype::IPV6 => Some(SlicedPacket::from_ip(bytes)),
        _ => None,
    }
}
