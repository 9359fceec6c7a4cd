//! A log, a feed or a port: frames that need no demodulating.

use std::time::{Duration, Instant};

use super::stage::{Batch, Item, Stage};
use crate::input::{Description, Flow, FrameSource, Pace};
use crate::time::Timestamp;

/// Time that is guessed from the wall clock stays this far behind, so that no frame is overtaken.
const GUESS_MARGIN: Duration = Duration::from_millis(100);

pub(super) struct Frames {
    source: Box<dyn FrameSource>,
    /// How many packets the last read gave.
    expected: usize,
    keeps_wall_time: bool,
    /// A stream time and the instant at which it held.
    anchor: Option<(Timestamp, Instant)>,
}

impl Frames {
    pub(super) fn new(description: &Description, source: Box<dyn FrameSource>) -> Self {
        // A log's time is not known before its first frame.
        let anchor = (description.pace == Pace::Live).then(|| (description.start, Instant::now()));
        Self {
            source,
            expected: 0,
            keeps_wall_time: description.pace.keeps_wall_time(),
            anchor,
        }
    }
}

impl Stage for Frames {
    fn step(&mut self, out: &mut Batch) -> anyhow::Result<Flow> {
        let mut packets = Vec::with_capacity(self.expected + self.expected / 8);
        let flow = self.source.read(&mut packets);
        self.expected = packets.len();
        if let Some(last) = packets.last() {
            self.anchor = Some((last.time(), Instant::now()));
            // An item is as large as a packet, so this uses the same memory again.
            out.items = packets.into_iter().map(Item::Packet).collect();
        } else if let Some((time, instant)) = self.anchor.filter(|_| self.keeps_wall_time) {
            // Aircraft must expire, and status messages go out, while a feed is silent.
            let elapsed = instant.elapsed().saturating_sub(GUESS_MARGIN);
            out.items.push(Item::Time(time + elapsed));
        }
        out.client = self.source.client();
        Ok(flow?)
    }
}
