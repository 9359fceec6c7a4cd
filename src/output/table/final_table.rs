//! The table of all the aircraft seen, written when the run ends.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal, Write};

use ratatui::crossterm::terminal;

use super::columns::{self, COLUMNS, LEGEND};
use super::contacts;
use super::fit::joined;
use super::layout::{Layout, USUAL_WIDTH, has_database};
use crate::output::{Encoder, Event, Observer, Records, Snapshot, Summary};
use crate::time::Timestamp;
use crate::track::{Aircraft, Contact, TrackId};

/// More than all the aircraft that fly in a day, in under 100 MB.
const MAX_AIRCRAFT: usize = 100_000;
/// Room for every column.
const FULL_WIDTH: usize = 220;
/// A contact that goes sooner than this after its last reply has been credited to an aircraft, or
/// replaced by its next altitude.
const CONTACT_SETTLED_S: f64 = 10.0;

#[derive(Default)]
pub(crate) struct FinalTable {
    seen: BTreeMap<TrackId, Summary>,
    overflowed: bool,
    /// By their codes, of which there are 4,096.
    contacts: BTreeMap<u16, Contact>,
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

    fn remember_contacts(&mut self, Snapshot { now, tracker, .. }: Snapshot<'_>) {
        let is_settled =
            |contact: &Contact| now.seconds_since(contact.last_seen) > CONTACT_SETTLED_S;
        self.contacts.retain(|_, contact| is_settled(contact));
        let present = tracker.contacts().into_iter();
        self.contacts
            .extend(present.map(|contact| (contact.digits.code(), contact)));
    }

    /// Takes an event, and gives the table's lines if it is the last.
    fn lines(&mut self, event: Event<'_>, width: fn() -> Option<usize>) -> Option<Vec<String>> {
        match event {
            Event::Expired(_, aircraft) => self.remember(aircraft),
            Event::Tick(snapshot) => self.remember_contacts(snapshot),
            Event::End(snapshot) => {
                self.remember_contacts(snapshot);
                snapshot
                    .tracker
                    .aircraft()
                    .for_each(|aircraft| self.remember(aircraft));
                return Some(self.close(snapshot.now, width()));
            }
            _ => {}
        }
        None
    }

    fn close(&mut self, now: Timestamp, width: Option<usize>) -> Vec<String> {
        let seen = std::mem::take(&mut self.seen).into_values();
        let mut all: Vec<_> = seen.map(|summary| summary.at(now)).collect();
        COLUMNS[0].sort(&mut all, false);
        // Someone who gave a database wants to see all of it, unless the width is limited.
        let has_database = has_database(&all);
        let width = width.unwrap_or(if has_database {
            FULL_WIDTH
        } else {
            USUAL_WIDTH
        });
        let layout = Layout::new(width, has_database);
        let mut total = format!("{} aircraft", all.len());
        if self.overflowed {
            total += ", and more for which this table has no room";
        }
        if all.iter().any(|aircraft| columns::mark(aircraft) != ' ') {
            let legend = joined(LEGEND, width.saturating_sub(total.len() + 4));
            total = format!("{total}    {legend}");
        }
        let rows = all.iter().map(|aircraft| layout.row(aircraft));
        let contacts = Vec::from_iter(self.contacts.values().copied());
        let lines = std::iter::once(layout.headings())
            .chain(rows)
            .chain([total])
            .chain(contacts::lines(&contacts, width, usize::MAX));
        lines.map(|line| line + "\n").collect()
    }
}

impl Encoder for FinalTable {
    fn encode(&mut self, event: Event<'_>, out: &mut Records) {
        for line in self.lines(event, || None).into_iter().flatten() {
            out.push(|bytes| bytes.extend_from_slice(line.as_bytes()));
        }
    }
}

/// The terminal's width, or for a pipe the one that `COLUMNS` gives.
fn width_of_stdout() -> Option<usize> {
    let width = match io::stdout().is_terminal() {
        true => terminal::size().ok()?.0,
        false => std::env::var("COLUMNS").ok()?.parse().ok()?,
    };
    (width > 0).then_some(width.into())
}

/// On standard output.
impl Observer for FinalTable {
    fn observe(&mut self, event: Event<'_>) -> io::Result<()> {
        match self.lines(event, width_of_stdout) {
            Some(lines) => io::stdout().write_all(lines.concat().as_bytes()),
            None => Ok(()),
        }
    }
}
