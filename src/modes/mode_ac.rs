//! Replies to Mode A and Mode C interrogations.

use super::Signal;
use crate::time::Timestamp;

/// A Mode A/C reply as one receiver heard it. It has no parity and no address.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ModeAcReply {
    /// As Beast has it: a nibble for each of the octal digits A, B, C and D, and 0x0080 for SPI.
    pub(crate) code: u16,
    /// The start of the F1 pulse.
    pub(crate) time: Timestamp,
    pub(crate) signal: Signal,
    /// The 48-bit Beast clock at the F2 pulse.
    pub(crate) clock: Option<u64>,
}
