//! A counter for each reason to refuse.

/// What the tracker has refused since the start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct TrackStats {
    /// Frames whose CRC failed.
    pub(crate) damaged: u64,
    /// Frames of a format that tells of no aircraft.
    pub(crate) unsupported: u64,
    /// Replies and corrected frames from an address that is not in the table.
    pub(crate) unknown_address: u64,
    /// Frames of new aircraft while the table was full.
    pub(crate) table_full: u64,
    /// Positions too far from the receiver.
    pub(crate) out_of_range: u64,
    /// Positions too far from the last one.
    pub(crate) position_jumps: u64,
    /// Frames with an altitude, velocity or identity that the track refused.
    pub(crate) implausible: u64,
}

impl TrackStats {
    /// Each count, with words that can follow it.
    pub(crate) fn by_reason(&self) -> [(&'static str, u64); 7] {
        [
            ("damaged", self.damaged),
            ("unsupported format", self.unsupported),
            ("unknown address", self.unknown_address),
            ("table full", self.table_full),
            ("position out of range", self.out_of_range),
            ("position jump", self.position_jumps),
            ("implausible value", self.implausible),
        ]
    }
}
