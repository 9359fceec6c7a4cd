//! The UDP datagrams of a packet capture.

use std::io::{self, Read, Write};

use etherparse::defrag::IpDefragPool;
use etherparse::err::packet::SliceError;
use etherparse::{IpNumber, SlicedPacket, TransportSlice, UdpSlice};

use super::printer::Printer;
use crate::asterix::RecordedTime;
use crate::cli::stop;
use crate::input::pcap::{Capture, Packet};
use crate::text::plural;

/// The fragments of a datagram come together. Those that stay alone for so many are dropped.
const FRAGMENT_LIFE_PACKETS: u64 = 256;

/// Prints the datagrams that go to or come from `port`, or all of them.
pub(super) fn read(
    input: impl Read + Send,
    port: Option<u16>,
    printer: &mut Printer<impl Write>,
) -> anyhow::Result<()> {
    let mut capture = Capture::open(input)?;
    let mut datagrams = Datagrams {
        port,
        ..Datagrams::default()
    };
    while !stop::requested() {
        match capture.next_packet() {
            Ok(Some(packet)) => datagrams.take(&packet, printer)?,
            Ok(None) => break,
            Err(error) => {
                let (offset, count) = capture.progress();
                let message = format!("{error} after {}", plural(count, "packet"));
                printer.warn("capture", format!("offset {offset}"), &message);
                break;
            }
        }
    }
    if datagrams.ignored > 0 {
        let port = port.map(|n| format!(" on port {n}")).unwrap_or_default();
        let count = plural(datagrams.ignored, "packet");
        log::info!("skipped {count} with no UDP datagram{port}");
    }
    Ok(())
}

#[derive(Default)]
struct Datagrams {
    port: Option<u16>,
    fragments: IpDefragPool<u64>,
    ignored: u64,
}

impl Datagrams {
    fn take(&mut self, packet: &Packet, printer: &mut Printer<impl Write>) -> io::Result<()> {
        let number = packet.number;
        match packet.slice() {
            Some(Ok(sliced)) if sliced.is_ip_payload_fragmented() => {
                self.fragments
                    .retain(|last| number - last < FRAGMENT_LIFE_PACKETS);
                if let Ok(Some(whole)) = self.fragments.process_sliced_packet(&sliced, number, ())
                    && whole.ip_number == IpNumber::UDP
                    && let Ok(udp) = UdpSlice::from_slice(&whole.payload)
                {
                    self.print(packet, &udp, printer)?;
                }
            }
            Some(Ok(SlicedPacket {
                transport: Some(TransportSlice::Udp(udp)),
                ..
            })) => self.print(packet, &udp, printer)?,
            Some(Err(SliceError::Len(_))) => {
                let message = "it is cut off; the likely cause is the capture's snapshot length";
                printer.warn(message, format!("packet {number}"), message);
            }
            _ => self.ignored += 1,
        }
        Ok(())
    }

    fn print(
        &mut self,
        packet: &Packet,
        udp: &UdpSlice<'_>,
        printer: &mut Printer<impl Write>,
    ) -> io::Result<()> {
        let ports = [udp.source_port(), udp.destination_port()];
        if self.port.is_some_and(|port| !ports.contains(&port)) {
            self.ignored += 1;
            return Ok(());
        }
        printer.captured(
            packet.number,
            packet.time.map(RecordedTime::Dated),
            udp.payload(),
        )
    }
}
