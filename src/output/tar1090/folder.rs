//! `--write-json`: tar1090's files in a folder, each replaced by a rename.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{REFRESH, aircraft_json, receiver_json};
use crate::net::explain;
use crate::output::destination::{Outlet, Pressure, Sink};
use crate::output::{Context, Event, Observer, Records, Snapshot};
use crate::time::Timestamp;

const AIRCRAFT: &str = "aircraft.json";
const RECEIVER: &str = "receiver.json";
/// `now` is written to the millisecond, and tar1090 ignores a file in which it has not risen.
const LEAST_STEP: Duration = Duration::from_millis(1);
/// However fast a replay runs, nobody reads the file more often than this.
const LEAST_WALL_TIME: Duration = Duration::from_millis(100);

pub(crate) struct JsonFolder {
    outlet: Option<Outlet>,
    written: Option<(Timestamp, Instant)>,
}

impl JsonFolder {
    /// Every file that is written in `folder`.
    pub(crate) fn paths(folder: &Path) -> impl Iterator<Item = PathBuf> {
        let paths = [AIRCRAFT, RECEIVER].map(|name| folder.join(name));
        paths.into_iter().flat_map(|path| [draft(&path), path])
    }

    pub(crate) fn open(folder: &Path, context: &Context) -> io::Result<Self> {
        fs::create_dir_all(folder)
            .and_then(|()| replace(&folder.join(RECEIVER), &receiver_json(context)))
            .map_err(|cause| explain(&format!("write in {}", folder.display()), &cause))?;
        let path = folder.join(AIRCRAFT);
        let name = path.display().to_string();
        let pressure = if context.pace.keeps_wall_time() {
            Pressure::Drop
        } else {
            Pressure::Wait
        };
        let outlet = Outlet::start(Box::new(Newest(path)), name, pressure, Arc::default())?;
        Ok(Self {
            outlet: Some(outlet),
            written: None,
        })
    }

    fn is_due(&self, now: Timestamp) -> bool {
        self.written.is_none_or(|(then, instant)| {
            !(then..then + REFRESH).contains(&now) && instant.elapsed() >= LEAST_WALL_TIME
        })
    }

    fn write(&mut self, mut snapshot: Snapshot<'_>) -> io::Result<()> {
        if let Some((then, _)) = self.written
            && (then..then + LEAST_STEP).contains(&snapshot.now)
        {
            snapshot.now = then + LEAST_STEP;
        }
        self.written = Some((snapshot.now, Instant::now()));
        let mut records = Records::default();
        records.push(|out| aircraft_json(snapshot, out));
        (self.outlet.as_mut()).map_or(Ok(()), |outlet| outlet.send(&mut records))
    }
}

impl Observer for JsonFolder {
    fn observe(&mut self, event: Event<'_>) -> io::Result<()> {
        match event {
            Event::Tick(snapshot) if self.is_due(snapshot.now) => self.write(snapshot),
            Event::End(snapshot) => self.write(snapshot),
            _ => Ok(()),
        }
    }

    fn finish(&mut self) -> io::Result<()> {
        self.outlet.take().map_or(Ok(()), Outlet::close)
    }
}

/// A file that holds the newest record.
struct Newest(PathBuf);

impl Sink for Newest {
    fn deliver(&mut self, records: &Records) -> io::Result<()> {
        (records.iter().last()).map_or(Ok(()), |newest| replace(&self.0, newest))
    }
}

fn draft(path: &Path) -> PathBuf {
    path.with_extension("json.tmp")
}

/// A reader sees the old content or the new, and never a part.
fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    let draft = draft(path);
    let outcome = fs::write(&draft, content).and_then(|()| fs::rename(&draft, path));
    outcome.inspect_err(|_| drop(fs::remove_file(&draft)))
}
