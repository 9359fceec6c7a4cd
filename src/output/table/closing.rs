//! The table of all the aircraft seen, written when the run ends.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::columns::{self, COLUMNS, LEGEND};
use crate::output::{Encoder, Event, Observer, Records, Summary};
use crate::time::Timestamp;
use crate::track::{Aircraft, TrackId};

/// More than all the aircraft that fly in a day, in under 100 MB.
const MAX_AIRCRAFT: usize = 100_000;

#[derive(Default)]
pub(crate) struct FinalTable {
    seen: BTreeMap<TrackId, Summary>,
    overflowed: bool,
}

impl FinalTable {
    fn remember(&mut self, aircraft: &Aircraft) {
        let mut summary = Summary::new(aircraft, aircraft.last_seen);
        if let Some(earlier) = self.seen.remove(&aircraft.id()) {
            summary = summary.after(&earlier);
        }
        if self.seen.len() < MAX_AIRCRAFT {
            self.seen.insert(aircraft.id(), summary);
        } else {
            self.overflowed = true;
        }
    }

    /// Takes an event, and gives the table's lines if it is the last.
    fn lines(&mut self, event: Event<'_>) -> Option<Vec<String>> {
        match event {
            Event::Expired(_, aircraft) => self.remember(aircraft),
            Event::End(snapshot) => {
                snapshot
                    .tracker
                    .aircraft()
                    .for_each(|aircraft| self.remember(aircraft));
                return Some(self.close(snapshot.now));
            }
            _ => {}
        }
        None
    }

    fn close(&mut self, now: Timestamp) -> Vec<String> {
        let seen = std::mem::take(&mut self.seen).into_values();
        let mut all: Vec<_> = seen.map(|summary| summary.at(now)).collect();
        COLUMNS[0].sort(&mut all, false);
        let mut total = format!("{} aircraft", all.len());
        if self.overflowed {
            total += ", and more for which this table has no room";
        }
        if all.iter().any(|aircraft| columns::mark(aircraft) != ' ') {
            total = format!("{total}    {LEGEND}");
        }
        let rows = all.iter().map(columns::row);
        let lines = std::iter::once(columns::headings())
            .chain(rows)
            .chain([total]);
        lines.map(|line| line + "\n").collect()
    }
}

impl Encoder for FinalTable {
    fn encode(&mut self, event: Event<'_>, out: &mut Records) {
        for line in self.lines(event).into_iter().flatten() {
            out.push(|bytes| bytes.extend_from_slice(line.as_bytes()));
        }
    }
}

/// On standard output.
impl Observer for FinalTable {
    fn observe(&mut self, event: Event<'_>) -> io::Result<()> {
        match self.lines(event) {
            Some(lines) => io::stdout().write_all(lines.concat().as_bytes()),
            None => Ok(()),
        }
    }
}
