//! The formats of recorders, which put a time before each data block.
//!
//! IOSS, also called "final": the frame's whole length in 2 bytes, a byte each for the board, the
//! line and the day of the recording, the time of day in 3 bytes of 10 ms, the blocks, and 4 bytes
//! of padding. Some recorders add a sequence number of 4 bytes after the length.
//!
//! RFF: a file header of 128 bytes that starts with a date as text. Each frame then has 4 bytes of
//! milliseconds since that date and 2 bytes of the blocks' length, both low byte first.
//!
//! Neither has a public standard. These layouts are those that SDDL and jASTERIX read.

use jiff::civil::DateTime;
use jiff::tz::Offset;

use super::window::{Incomplete, Window};
use crate::asterix::decode::{HEADER_LENGTH, header};
use crate::time::Timestamp;

const IOSS_HEADER_BYTES: usize = 8;
const IOSS_SEQUENCE_BYTES: usize = 4;
const IOSS_PADDING: [u8; 4] = [0xA5; 4];
const IOSS_TICK_NS: i64 = 10_000_000;
/// A longer first frame is not waited for: its first byte is more likely a live feed's category.
const IOSS_MAX_FIRST_BYTES: usize = 4095;
const RFF_FILE_HEADER_BYTES: usize = 128;
const RFF_DATE_BYTES: usize = 20;
const RFF_HEADER_BYTES: usize = 6;
/// The dates that SDDL knows. The American one starts with a space.
const RFF_DATES: [&str; 3] = [
    "%Y-%m-%d %H:%M:%S",
    "%d/%m/%y %H:%M:%S",
    "%m/%d/%y %H:%M:%S",
];
/// Enough to tell text from data blocks, whose lengths nearly always start with a control code.
const TEXT_PROBE_BYTES: usize = 8;

/// Microseconds, version 2.4, no zone, packets of up to 256 kB, Ethernet.
const PCAP_HEADER: [u32; 6] = [0xa1b2_c3d4, 0x0004_0002, 0, 0, 1 << 18, 1];
/// The UDP port that Wireshark takes for ASTERIX.
const ASTERIX_PORT: u16 = 8600;
const DAY_NS: i64 = 86_400_000_000_000;

/// When a block was recorded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum RecordedTime {
    Dated(Timestamp),
    /// Seconds since midnight.
    OfDay(f64),
    /// Seconds since the start of a recording whose date cannot be read.
    Elapsed(f64),
}

/// A recorder's format that is being read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Recording {
    Ioss { header_bytes: usize },
    Rff { start: Option<Timestamp> },
}

/// What a stream's first bytes show it to be.
pub(super) enum Start {
    Blocks,
    Text,
    /// With the length of its file header.
    Recording(Recording, usize),
}

/// One frame of a recording.
pub(super) struct RecordedFrame {
    pub(super) length: usize,
    /// Where in it the blocks are.
    pub(super) blocks: std::ops::Range<usize>,
    pub(super) time: RecordedTime,
}

pub(super) fn recognise(input: Window<'_>) -> Result<Start, Incomplete> {
    if big_endian(input.peek(2)?) <= IOSS_MAX_FIRST_BYTES {
        for header_bytes in [IOSS_HEADER_BYTES, IOSS_HEADER_BYTES + IOSS_SEQUENCE_BYTES] {
            let ioss = Recording::Ioss { header_bytes };
            let holds_blocks = |frame: RecordedFrame| is_whole_blocks(&input.bytes[frame.blocks]);
            if ioss.frame(input)?.is_some_and(holds_blocks) {
                return Ok(Start::Recording(ioss, 0));
            }
        }
    }
    let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let start = input.peek(TEXT_PROBE_BYTES)?;
    let (is_text, is_blank) = (
        start.iter().all(is_text),
        start.iter().all(|&byte| byte == 0),
    );
    if is_text || is_blank {
        let rff = Recording::Rff {
            start: rff_date(input.peek(RFF_DATE_BYTES)?),
        };
        if rff.frame(input.after(RFF_FILE_HEADER_BYTES))?.is_some() {
            return Ok(Start::Recording(rff, RFF_FILE_HEADER_BYTES));
        }
    }
    Ok(if is_text { Start::Text } else { Start::Blocks })
}

impl Recording {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Ioss { .. } => "IOSS",
            Self::Rff { .. } => "RFF",
        }
    }

    /// The frame that `input` starts with, if it does.
    pub(super) fn frame(self, input: Window<'_>) -> Result<Option<RecordedFrame>, Incomplete> {
        let (header_bytes, padding_bytes) = match self {
            Self::Ioss { header_bytes } => (header_bytes, IOSS_PADDING.len()),
            Self::Rff { .. } => (RFF_HEADER_BYTES, 0),
        };
        let Some(head) = input.peek(header_bytes)?.get(..header_bytes) else {
            return Ok(None);
        };
        let (length, time) = match self {
            Self::Ioss { .. } => {
                let ticks = big_endian(&head[header_bytes - 3..]);
                (
                    big_endian(&head[..2]),
                    RecordedTime::OfDay(ticks as f64 / 100.0),
                )
            }
            Self::Rff { start } => {
                let elapsed_s =
                    f64::from(u32::from_le_bytes([head[0], head[1], head[2], head[3]])) / 1e3;
                let dated = start.map(|start| RecordedTime::Dated(start.plus_seconds(elapsed_s)));
                let length = header_bytes + usize::from(u16::from_le_bytes([head[4], head[5]]));
                (length, dated.unwrap_or(RecordedTime::Elapsed(elapsed_s)))
            }
        };
        let blocks = header_bytes..length.saturating_sub(padding_bytes);
        let is_frame = input.peek(length)?.get(..length).is_some_and(|frame| {
            let is_padded = padding_bytes > 0 && frame.ends_with(&IOSS_PADDING);
            frame
                .get(blocks.clone())
                .is_some_and(|blocks| is_padded || is_whole_blocks(blocks))
        });
        Ok(is_frame.then_some(RecordedFrame {
            length,
            blocks,
            time,
        }))
    }
}

/// Whether one or more data blocks fill `bytes` exactly.
fn is_whole_blocks(mut bytes: &[u8]) -> bool {
    while let Some((_, length @ HEADER_LENGTH..)) = header(bytes) {
        match bytes.get(length..) {
            Some([]) => return true,
            rest => bytes = rest.unwrap_or_default(),
        }
    }
    false
}

fn big_endian(bytes: &[u8]) -> usize {
    bytes
        .iter()
        .fold(0, |number, &byte| number << 8 | usize::from(byte))
}

/// The date is taken to be UTC.
fn rff_date(bytes: &[u8]) -> Option<Timestamp> {
    let text = String::from_utf8_lossy(bytes);
    let is_american = text.starts_with(' ');
    let text = text.trim_matches(|c: char| !c.is_ascii_digit());
    let mut forms = RFF_DATES.iter().skip(if is_american { 2 } else { 0 });
    let date = forms.find_map(|form| DateTime::strptime(form, text).ok())?;
    let nanos = Offset::UTC.to_timestamp(date).ok()?.as_nanosecond();
    Some(Timestamp::from_unix_nanos(nanos.try_into().ok()?))
}

/// What a file holds around the data blocks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Framing {
    /// Nothing.
    #[default]
    Raw,
    Ioss,
    /// Each block is a UDP datagram on the loopback interface.
    Pcap,
}

/// Writes a recording.
#[derive(Debug)]
pub(crate) struct Recorder {
    framing: Framing,
    /// In days since 1970.
    first_day: Option<i64>,
}

impl Recorder {
    pub(crate) fn new(framing: Framing) -> Self {
        Self {
            framing,
            first_day: None,
        }
    }

    /// What comes before the first block.
    pub(crate) fn file_header(&self) -> Vec<u8> {
        match self.framing {
            Framing::Pcap => PCAP_HEADER.into_iter().flat_map(u32::to_le_bytes).collect(),
            Framing::Raw | Framing::Ioss => Vec::new(),
        }
    }

    /// Appends a report or a service message, whose block is far too short to overflow a length.
    pub(crate) fn write(&mut self, block: &[u8], time: Timestamp, out: &mut Vec<u8>) {
        match self.framing {
            Framing::Raw => out.extend_from_slice(block),
            Framing::Ioss => {
                let length = IOSS_HEADER_BYTES + block.len() + IOSS_PADDING.len();
                let day = time.unix_nanos().div_euclid(DAY_NS);
                let days = (day - *self.first_day.get_or_insert(day)).max(0);
                let ticks = time.nanos_of_day() / IOSS_TICK_NS;
                out.extend((length as u16).to_be_bytes());
                out.extend([0, 0, days as u8]);
                out.extend(&(ticks as u32).to_be_bytes()[1..]);
                out.extend_from_slice(block);
                out.extend(IOSS_PADDING);
            }
            Framing::Pcap => {
                let packet = etherparse::PacketBuilder::ethernet2([0; 6], [0; 6])
                    .ipv4([127, 0, 0, 1], [127, 0, 0, 1], 64)
                    .udp(ASTERIX_PORT, ASTERIX_PORT);
                let micros = time.unix_nanos().max(0) / 1000;
                let length = packet.size(block.len()) as u32;
                let head = [
                    (micros / 1_000_000) as u32,
                    (micros % 1_000_000) as u32,
                    length,
                    length,
                ];
                out.extend(head.into_iter().flat_map(u32::to_le_bytes));
                packet.write(out, block).expect("a vector takes any bytes");
            }
        }
    }
}
