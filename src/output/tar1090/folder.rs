//! `--write-json`: readsb's files in a folder, each replaced by a rename.

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::outline::Outline;
use super::stats::Stats;
use super::{REFRESH, aircraft_json, receiver_json};
use crate::input::{Gain, Monitor};
use crate::net::{Endpoint, explain};
use crate::output::destination::{Outlet, Pressure, Sink};
use crate::output::{Context, Event, Observer, PeerState, Records, Snapshot};
use crate::time::Timestamp;

/// The files that change, in the order in which they are written together.
const FILES: [&str; 4] = ["stats.json", "stats.prom", "outline.json", "aircraft.json"];
const RECEIVER: &str = "receiver.json";
/// adsb.im writes a gain or `resetRangeOutline` into this file, and readsb removes it.
const COMMAND: &str = "setGain";
const MAX_COMMAND_BYTES: u64 = 128;
/// `now` is written to the millisecond, and tar1090 ignores a file in which it has not risen.
const LEAST_STEP: Duration = Duration::from_millis(1);
/// However fast a replay runs, nobody reads the files more often than this.
const LEAST_WALL_TIME: Duration = Duration::from_millis(100);

pub(crate) struct JsonFolder {
    outlet: Option<Outlet>,
    written: Option<(Timestamp, Instant)>,
    stats: Stats,
    outline: Outline,
    outline_is_reset: Arc<AtomicBool>,
    connectors: Vec<(Endpoint, Arc<PeerState>)>,
    local_sources: Vec<bool>,
    /// Whether the last packet was from one of those.
    is_local: bool,
}

impl JsonFolder {
    /// Every file that is written in `folder`.
    pub(crate) fn paths(folder: &Path) -> impl Iterator<Item = PathBuf> {
        let paths = FILES
            .into_iter()
            .chain([RECEIVER])
            .map(|name| folder.join(name));
        paths.flat_map(|path| [draft(&path), path])
    }

    /// `connectors` are the outputs that dial.
    pub(crate) fn open(
        folder: &Path,
        context: &Context,
        connectors: Vec<(Endpoint, Arc<PeerState>)>,
    ) -> io::Result<Self> {
        fs::create_dir_all(folder)
            .and_then(|()| replace(&folder.join(RECEIVER), &receiver_json(context, true)))
            .map_err(|cause| explain(&format!("write in {}", folder.display()), &cause))?;
        let pressure = if context.pace.keeps_wall_time() {
            Pressure::Drop
        } else {
            Pressure::Wait
        };
        let outline_is_reset = Arc::default();
        let sink = Box::new(Folder {
            path: folder.to_owned(),
            radio: context.radio.clone(),
            outline_is_reset: Arc::clone(&outline_is_reset),
        });
        let outlet = Outlet::start(sink, folder.display().to_string(), pressure, Arc::default())?;
        Ok(Self {
            outlet: Some(outlet),
            written: None,
            stats: Stats::new(context),
            outline: Outline::default(),
            outline_is_reset,
            connectors,
            local_sources: context.local_sources.clone(),
            is_local: false,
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
        // Writing to a vector cannot fail.
        records.push(|out| drop(writeln!(out, "{}", self.stats.json(snapshot))));
        records.push(|out| drop(self.write_prom(snapshot, out)));
        records.push(|out| drop(writeln!(out, "{}", self.outline.json())));
        records.push(|out| aircraft_json(snapshot, out));
        (self.outlet.as_mut()).map_or(Ok(()), |outlet| outlet.send(&mut records))
    }

    /// The lines of readsb's stats.prom by which adsb.im tells whether each aggregator is fed.
    fn write_prom(&self, snapshot: Snapshot<'_>, out: &mut Vec<u8>) -> io::Result<()> {
        writeln!(
            out,
            "readsb_aircraft_total {}",
            snapshot.tracker.aircraft().count()
        )?;
        self.connectors
            .iter()
            .try_for_each(|(Endpoint { host, port }, peer)| {
                let seconds = peer.connected_for().map_or(0, |time| time.as_secs().max(1));
                writeln!(
                    out,
                    "readsb_net_connector_status{{host={host:?},port=\"{port}\"}} {seconds}"
                )
            })
    }
}

impl Observer for JsonFolder {
    fn observe(&mut self, event: Event<'_>) -> io::Result<()> {
        match event {
            Event::Packet(_, source) => self.is_local = self.local_sources[source],
            Event::Frame(reception, update) => {
                self.stats.add(reception, update, self.is_local);
                self.outline.add(update);
            }
            Event::Tick(snapshot) => {
                if self.outline_is_reset.swap(false, Ordering::Relaxed) {
                    self.outline = Outline::default();
                }
                self.stats.advance_to(snapshot.now);
                self.outline.advance_to(snapshot.now);
                if self.is_due(snapshot.now) {
                    self.write(snapshot)?;
                }
            }
            Event::End(snapshot) => self.write(snapshot)?,
            _ => {}
        }
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        self.outlet.take().map_or(Ok(()), Outlet::close)
    }
}

/// Writes the newest record of each of [`FILES`], and obeys [`COMMAND`].
struct Folder {
    path: PathBuf,
    radio: Option<Monitor>,
    outline_is_reset: Arc<AtomicBool>,
}

impl Folder {
    fn obey_command(&self) -> Option<()> {
        let (path, mut text) = (self.path.join(COMMAND), String::new());
        let file = path.is_file().then(|| fs::File::open(&path).ok())??;
        // An empty file is still being written.
        file.take(MAX_COMMAND_BYTES)
            .read_to_string(&mut text)
            .ok()
            .filter(|&length| length > 0)?;
        fs::remove_file(&path).ok()?;
        let gain = match text.trim() {
            "resetRangeOutline" => {
                self.outline_is_reset.store(true, Ordering::Relaxed);
                return Some(());
            }
            auto if auto == "-10" || auto.starts_with("auto") => Ok(Gain::Auto),
            other => other.parse(),
        };
        match (gain, &self.radio) {
            (Ok(gain), Some(radio)) => radio.request_gain(gain),
            (Err(advice), _) => log::warn!("{} holds {text:?}: {advice}", path.display()),
            (_, None) => log::warn!("{} asks for a gain, and there is no radio", path.display()),
        }
        Some(())
    }
}

impl Sink for Folder {
    fn deliver(&mut self, records: &Records) -> io::Result<()> {
        self.obey_command();
        let older = records.iter().count().saturating_sub(FILES.len());
        let mut newest = FILES.iter().zip(records.iter().skip(older));
        newest.try_for_each(|(name, content)| replace(&self.path.join(name), content))
    }
}

fn draft(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(".tmp");
    name.into()
}

/// A reader sees the old content or the new, and never a part.
fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    let draft = draft(path);
    let outcome = fs::write(&draft, content).and_then(|()| fs::rename(&draft, path));
    outcome.inspect_err(|_| drop(fs::remove_file(&draft)))
}
