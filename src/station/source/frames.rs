//! A log, a feed or a port: frames that need no demodulating.

use std::time::{Duration, Instant};

use super::stage::{Batch, Item, Stage};
use crate::input::{Description, Flow, FrameSource, Pace};
use crate::time::Timestamp;
use crate::wire::Packet;

/// Time that is guessed from the wall clock stays this far behind, so that no frame is overtaken.
const GUESS_MARGIN: Duration = Duration::from_millis(100);

pub(super) struct Frames {
    source: Box<dyn FrameSource>,
    packets: Vec<Packet>,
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
            packets: Vec::new(),
            keeps_wall_time: description.pace.keeps_wall_time(),
            anchor,
        }
    }
}

impl Stage for Frames {
    fn step(&mut self, out: &mut Batch) -> anyhow::Result<Flow> {
        let flow = self.source.read(&mut self.packets);
        if let Some(last) = self.packets.last() {
            self.anchor = Some((last.time(), Instant::now()));
        } else if let Some((time, instant)) = self.anchor.filter(|_| self.keeps_wall_time) {
            // Aircraft must expire, and status messages go out, while a feed is silent.
            let elapsed = instant.elapsed().saturating_sub(GUESS_MARGIN);
            out.items.push(Item::Time(time + elapsed));
        }
        out.client = self.source.client();
        out.items.extend(self.packets.drain(..).map(Item::Packet));
        Ok(flow?)
    }
}
