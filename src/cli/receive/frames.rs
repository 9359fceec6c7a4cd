//! A log or a feed: frames that need no demodulating.

use std::time::{Duration, Instant};

use super::Stage;
use crate::cli::publish::Publisher;
use crate::input::{Description, Flow, FrameSource};
use crate::time::Timestamp;
use crate::wire::Packet;

/// Time that is guessed from the wall clock stays this far behind, so that no frame is overtaken.
const GUESS_MARGIN: Duration = Duration::from_millis(100);

pub(super) struct Frames {
    source: Box<dyn FrameSource>,
    batch: Vec<Packet>,
    live: bool,
    /// A stream time and the instant at which it held.
    anchor: Option<(Timestamp, Instant)>,
}

impl Frames {
    pub(super) fn new(description: &Description, source: Box<dyn FrameSource>) -> Self {
        // A log's time is not known before its first frame.
        let anchor = (!description.paced).then(|| (description.start, Instant::now()));
        Self {
            source,
            batch: Vec::new(),
            live: description.live,
            anchor,
        }
    }
}

impl Stage for Frames {
    fn step(&mut self, publisher: &mut Publisher) -> anyhow::Result<Flow> {
        self.batch.clear();
        let flow = self.source.read(&mut self.batch);
        for reception in self.batch.iter().filter_map(Packet::mode_s) {
            publisher.frame(reception);
        }
        if let Some(last) = self.batch.last() {
            self.anchor = Some((last.time(), Instant::now()));
        } else if let Some((time, instant)) = self.anchor.filter(|_| self.live) {
            // Aircraft must expire, and status messages go out, while a feed is silent.
            publisher.advance_to(time + instant.elapsed().saturating_sub(GUESS_MARGIN));
        }
        Ok(flow?)
    }
}
