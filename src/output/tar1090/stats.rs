//! stats.json, with the keys of readsb's that graphs1090 and adsb.im read.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::modes::{Address, Reception};
use crate::output::{Context, Snapshot};
use crate::text::rounded;
use crate::time::Timestamp;
use crate::track::{CprMethod, Update};

/// The periods are sums of slices of this length, so they are up to this much too long.
const SLICE_S: f64 = 5.0;
const PERIODS: [(&str, usize); 3] = [("last1min", 12), ("last5min", 60), ("last15min", 180)];
/// Both programs call a frame above this level strong.
const STRONG_DBFS: f32 = -3.0;
/// Frames are counted with no, one, and two or more corrected bits.
const CORRECTIONS: usize = 3;

/// What a slice counts. Each is an index into [`Slice::counts`].
#[derive(Clone, Copy)]
enum Count {
    /// The first of [`CORRECTIONS`].
    Local = 0,
    Remote = CORRECTIONS as isize,
    Strong,
    GlobalPositions,
    LocalPositions,
    Tracks,
    SingleFrameTracks,
    Samples,
    LostSamples,
    ProcessMs,
    StationMs,
}

const COUNTS: usize = Count::StationMs as usize + 1;

#[derive(Clone, Default)]
struct Slice {
    start: Timestamp,
    counts: [u64; COUNTS],
    /// The sum and the highest of the local frames' powers, full scale being 1.
    power: f64,
    peak_power: f64,
    max_distance_m: f64,
}

impl Slice {
    fn join(mut self, earlier: &Self) -> Self {
        self.counts
            .iter_mut()
            .zip(earlier.counts)
            .for_each(|(sum, count)| *sum += count);
        Self {
            start: earlier.start,
            counts: self.counts,
            power: self.power + earlier.power,
            peak_power: self.peak_power.max(earlier.peak_power),
            max_distance_m: self.max_distance_m.max(earlier.max_distance_m),
        }
    }

    fn json(&self, snapshot: Snapshot<'_>) -> Value {
        let count = |which: Count| self.counts[which as usize];
        let accepted = &self.counts[..CORRECTIONS];
        let local_frames: u64 = accepted.iter().sum();
        let frames = local_frames + count(Count::Remote);
        let other_ms = count(Count::ProcessMs).saturating_sub(count(Count::StationMs));
        let radio = snapshot.health.sampling();
        let (demod_ms, reader_ms) = if radio.is_some() {
            (other_ms, 0)
        } else {
            (0, other_ms)
        };
        let mut period = json!({
            "start": rounded(self.start.unix_seconds(), 1),
            "end": rounded(snapshot.now.unix_seconds(), 1),
            "messages": frames,
            "messages_valid": frames,
            "position_count_total": count(Count::GlobalPositions) + count(Count::LocalPositions),
            "max_distance": self.max_distance_m.round() as u64,
            "remote": {"accepted": [count(Count::Remote), 0, 0]},
            "cpr": {"global_ok": count(Count::GlobalPositions), "local_ok": count(Count::LocalPositions)},
            "tracks": {"all": count(Count::Tracks), "single_message": count(Count::SingleFrameTracks)},
            "cpu": {"demod": demod_ms, "reader": reader_ms, "background": count(Count::StationMs)},
        });
        if radio.is_some() || local_frames > 0 {
            let dbfs = |power: f64| (power > 0.0).then(|| rounded(10.0 * power.log10(), 1));
            let mut local = json!({
                "samples_processed": count(Count::Samples),
                "samples_dropped": count(Count::LostSamples),
                "accepted": accepted,
                "strong_signals": count(Count::Strong),
            });
            for (key, level) in [
                ("signal", dbfs(self.power / local_frames.max(1) as f64)),
                ("peak_signal", dbfs(self.peak_power)),
                (
                    "noise",
                    radio.and_then(|radio| Some(rounded(radio.demod.noise_dbfs?.into(), 1))),
                ),
                ("gain_db", radio.and_then(|radio| radio.gain_db)),
            ] {
                if let Some(level) = level {
                    local[key] = level.into();
                }
            }
            period["local"] = local;
        }
        period
    }
}

pub(super) struct Stats {
    current: Slice,
    /// The newest first, and as many as the longest period has.
    recent: VecDeque<Slice>,
    /// All the slices that are complete.
    total: Option<Slice>,
    /// The counters that run from the start of the process, as they were last read.
    readings: [u64; 4],
    /// The aircraft that have been heard only once. The tracker bounds them.
    heard_once: FxHashMap<Address, Timestamp>,
    expire_s: f64,
}

impl Stats {
    pub(super) fn new(context: &Context) -> Self {
        Self {
            current: Slice::default(),
            recent: VecDeque::new(),
            total: None,
            readings: [0; 4],
            heard_once: FxHashMap::default(),
            expire_s: context.expire.as_secs_f64(),
        }
    }

    pub(super) fn add(&mut self, reception: &Reception, update: &Update<'_>, is_local: bool) {
        let Slice {
            counts,
            power,
            peak_power,
            max_distance_m,
            ..
        } = &mut self.current;
        let mut count = |which: Count, offset: usize| counts[which as usize + offset] += 1;
        let signal = &reception.signal;
        if is_local {
            count(
                Count::Local,
                usize::from(signal.corrected_bits.unwrap_or(0)).min(CORRECTIONS - 1),
            );
            let own = signal
                .rssi_dbfs
                .map_or(0.0, |dbfs| 10f64.powf(f64::from(dbfs) / 10.0));
            (*power, *peak_power) = (*power + own, peak_power.max(own));
            if signal.rssi_dbfs.is_some_and(|dbfs| dbfs > STRONG_DBFS) {
                count(Count::Strong, 0);
            }
        } else {
            count(Count::Remote, 0);
        }
        if let Some(place) = update.place {
            let is_global = place.method == Some(CprMethod::Pair);
            count(
                if is_global {
                    Count::GlobalPositions
                } else {
                    Count::LocalPositions
                },
                0,
            );
            if place.validated && !reception.is_mlat_result() {
                *max_distance_m = max_distance_m.max(place.distance_m.unwrap_or(0.0));
            }
        }
        match update.aircraft.frames {
            1 => {
                count(Count::Tracks, 0);
                self.heard_once
                    .insert(update.aircraft.address, reception.time);
            }
            2 => drop(self.heard_once.remove(&update.aircraft.address)),
            _ => {}
        }
    }

    pub(super) fn advance_to(&mut self, now: Timestamp) {
        if self.total.is_some() && now.seconds_since(self.current.start).abs() < SLICE_S {
            return;
        }
        let before = self.heard_once.len();
        self.heard_once
            .retain(|_, heard| now.seconds_since(*heard).abs() <= self.expire_s);
        self.current.counts[Count::SingleFrameTracks as usize] +=
            (before - self.heard_once.len()) as u64;
        let next = Slice {
            start: now,
            ..Slice::default()
        };
        let done = std::mem::replace(&mut self.current, next.clone());
        self.total = Some(self.total.as_ref().map_or(next, |total| {
            self.recent.push_front(done.clone());
            done.join(total)
        }));
        self.recent.truncate(PERIODS[2].1);
    }

    /// Call it on the station's own thread, whose CPU time is readsb's "background".
    pub(super) fn json(&mut self, snapshot: Snapshot<'_>) -> Value {
        let radio = snapshot.health.sampling();
        let readings = [
            radio.map_or(0, |radio| radio.demod.samples),
            radio.map_or(0, |radio| radio.lost_samples),
            cpu_time::ProcessTime::try_now()
                .map_or(0, |time| time.as_duration().as_millis() as u64),
            cpu_time::ThreadTime::try_now().map_or(0, |time| time.as_duration().as_millis() as u64),
        ];
        let counts = &mut self.current.counts[Count::Samples as usize..];
        for ((count, new), old) in counts.iter_mut().zip(readings).zip(self.readings) {
            *count += new.saturating_sub(old);
        }
        self.readings = readings;

        let (with_position, without): (Vec<_>, Vec<_>) = snapshot
            .tracker
            .aircraft()
            .partition(|aircraft| aircraft.position().is_some());
        let mut file = json!({
            "now": rounded(snapshot.now.unix_seconds(), 1),
            "aircraft_with_pos": with_position.len(),
            "aircraft_without_pos": without.len(),
        });
        if let Some(gain_db) = radio.and_then(|radio| radio.gain_db) {
            file["gain_db"] = gain_db.into();
        }
        for (name, slices) in PERIODS {
            let period = self
                .recent
                .iter()
                .take(slices)
                .fold(self.current.clone(), Slice::join);
            file[name] = period.json(snapshot);
        }
        file["total"] = self
            .total
            .iter()
            .fold(self.current.clone(), Slice::join)
            .json(snapshot);
        file
    }
}
