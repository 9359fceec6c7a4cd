//! ASTERIX: the outputs, and `adsbrx asterix`.

mod editions;
mod inspect;
mod items;
mod log;
mod meaning;
mod peers;
mod read;
mod reports;

use std::process::Command;

use tempfile::NamedTempFile;

use crate::common::{project, python};

/// One of the Python scripts in this folder.
fn script(name: &str) -> Command {
    let mut command = python();
    command.arg(project("tests/cli/asterix").join(name));
    command
}

fn temporary(bytes: &[u8]) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    file
}

/// A pcap file of Ethernet frames that carry these datagrams to Wireshark's ASTERIX port.
fn pcap(datagrams: &[Vec<u8>]) -> Vec<u8> {
    let header = [0xa1b2_c3d4_u32, 0x0004_0002, 0, 0, 1 << 18, 1];
    let mut file: Vec<u8> = header.into_iter().flat_map(u32::to_le_bytes).collect();
    for datagram in datagrams {
        let frame = etherparse::PacketBuilder::ethernet2([2; 6], [4; 6])
            .ipv4([127, 0, 0, 1], [127, 0, 0, 1], 64)
            .udp(50_000, 8600);
        let length = frame.size(datagram.len()) as u32;
        file.extend(
            [0, 0, length, length]
                .into_iter()
                .flat_map(u32::to_le_bytes),
        );
        frame.write(&mut file, datagram).unwrap();
    }
    file
}
