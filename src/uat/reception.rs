//! A UAT payload with when and how it was heard.

use crate::modes::Signal;
use crate::time::Timestamp;

/// A UAT message as one receiver heard it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct UatReception {
    /// The bytes after correction, without their parity: 18 or 34 from an aircraft, and 432 from
    /// the ground.
    pub(crate) payload: Vec<u8>,
    pub(crate) time: Timestamp,
    pub(crate) signal: Signal,
}
