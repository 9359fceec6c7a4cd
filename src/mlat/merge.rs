//! Every station's frames in one order of time, with a bound on the wait for any station.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::StationSet;
use super::robust::median;
use super::stamps::{Stamp, Stamped, Stamps, Start, later};
use super::station::{ClockKind, StationConfig};
use crate::modes::Frame;
use crate::time::Timestamp;

/// How long a frame waits for slower stations. It leaves room within a delay of 2 s.
pub(super) const MAX_WAIT_S: f64 = 1.25;
/// Copies of a transmission are this close in the order: flight time, drift and disorder.
pub(super) const MAX_SPREAD_S: f64 = 0.02;
/// A live frame this far from the others is not just delayed: a clock is wrong.
const WRONG_CLOCK_S: f64 = 2.0;
/// A station that is up to this far ahead of most waits longer by as much.
const MAX_EXTRA_WAIT_S: f64 = 3.0 * WRONG_CLOCK_S;
/// The most frames that wait for each station: several seconds at the busiest site.
const MAX_QUEUED: usize = 16_384;

/// A frame whose turn has come.
pub(super) struct Released {
    pub(super) station: usize,
    pub(super) stamped: Stamped,
    /// False if the other stations' frames of that instant are gone, or far off.
    pub(super) in_step: bool,
}

struct Queue {
    frames: VecDeque<Stamped>,
    stamps: Stamps,
    gps: bool,
    live: bool,
    ended: bool,
    /// What puts its local time in the common order, in nanoseconds.
    lead: i64,
    /// The wall time of its last frame.
    heard: Timestamp,
    /// The wall time at which one of its frames last moved the cursor on.
    kept_up: Timestamp,
    /// How much longer than others its frames wait, so that they do not make all the others late.
    extra_wait_s: f64,
}

impl Queue {
    fn head(&self) -> Option<Timestamp> {
        Some(later(self.frames.front()?.local, self.lead))
    }

    /// How far the time of a live station's latest frame is ahead of the wall clock.
    fn early_s(&self) -> Option<f64> {
        let latest = self.frames.back().filter(|_| self.live)?;
        Some(later(latest.local, self.lead).seconds_since(latest.received))
    }

    fn is_awaited(&self) -> bool {
        self.frames.is_empty() && !self.ended
    }
}

pub(super) struct Merge {
    queues: Vec<Queue>,
    /// The head of each queue that has one.
    heads: BinaryHeap<Reverse<(Timestamp, usize)>>,
    /// How many queues are empty and may get more.
    awaited: usize,
    start: Start,
    /// The time of the latest frame that was released in step.
    cursor: Option<Timestamp>,
    /// Live frames up to this time have waited long enough.
    due: Option<Timestamp>,
    vote: Vote,
}

/// Which stations have lately kept up with the cursor, and which are far behind it.
#[derive(Default)]
struct Vote {
    opened: Timestamp,
    in_step: StationSet,
    behind: StationSet,
}

impl Merge {
    pub(super) fn new(start: Timestamp) -> Self {
        Self {
            queues: Vec::new(),
            heads: BinaryHeap::new(),
            awaited: 0,
            start: Start::new(start),
            cursor: None,
            due: None,
            vote: Vote::default(),
        }
    }

    /// Gives an empty queue to the next new station, or to one that has been removed.
    pub(super) fn install(&mut self, station: usize, config: &StationConfig, now: Timestamp) {
        let queue = Queue {
            frames: VecDeque::new(),
            stamps: Stamps::new(config.clock, config.live),
            gps: config.clock == ClockKind::Gps,
            live: config.live,
            ended: false,
            lead: 0,
            heard: now,
            kept_up: now,
            extra_wait_s: 0.0,
        };
        super::put(&mut self.queues, station, queue);
        self.awaited += 1;
    }

    /// Ends a station, and drops the frames that it has waiting.
    pub(super) fn remove(&mut self, station: usize) {
        self.end(station);
        self.queues[station].frames = VecDeque::new();
        self.sort();
    }

    pub(super) fn cursor(&self) -> Option<Timestamp> {
        self.cursor
    }

    pub(super) fn bad_stamps(&self, station: usize) -> u64 {
        self.queues[station].stamps.bad
    }

    pub(super) fn has_room(&self, station: usize) -> bool {
        self.queues[station].frames.len() < MAX_QUEUED
    }

    /// A file that must be read before anything more is released. GPS files date the others.
    pub(super) fn wanted(&self) -> Option<usize> {
        let queues = self.queues.iter().enumerate();
        let files = queues.filter(|(_, queue)| !queue.live && queue.is_awaited());
        Some(files.min_by_key(|(_, queue)| !queue.gps)?.0)
    }

    pub(super) fn push(&mut self, station: usize, frame: (Frame, Stamp), now: Timestamp) {
        self.refill(station, |queue, start| {
            queue.heard = now;
            queue.stamps.push(frame, now, start, &mut queue.frames);
        });
    }

    pub(super) fn end(&mut self, station: usize) {
        self.refill(station, |queue, start| {
            queue.frames.extend(queue.stamps.finish(start));
            queue.ended = true;
        });
    }

    fn refill(&mut self, station: usize, change: impl FnOnce(&mut Queue, &mut Start)) {
        let queue = &mut self.queues[station];
        let was_awaited = queue.is_awaited();
        change(queue, &mut self.start);
        if was_awaited && !queue.is_awaited() {
            self.awaited -= 1;
            let head = queue.head().map(|time| Reverse((time, station)));
            self.heads.extend(head);
        }
    }

    /// Puts the queues in order again, by what is now known of the clocks.
    pub(super) fn set_leads(&mut self, lead_nanos: impl Fn(usize) -> i64) {
        for (station, queue) in self.queues.iter_mut().enumerate() {
            queue.lead = lead_nanos(station);
        }
        let mut early_s = self.queues.iter().filter_map(Queue::early_s).peekable();
        if early_s.peek().is_some() {
            let usual_s = median(early_s);
            for queue in &mut self.queues {
                let extra_s = queue.early_s().map_or(0.0, |early_s| early_s - usual_s);
                let is_near = (0.0..MAX_EXTRA_WAIT_S).contains(&extra_s);
                queue.extra_wait_s = if is_near { extra_s } else { 0.0 };
            }
        }
        self.due = None;
        self.sort();
    }

    fn sort(&mut self) {
        let queues = self.queues.iter().enumerate();
        let heads = queues.filter_map(|(station, queue)| Some(Reverse((queue.head()?, station))));
        self.heads = heads.collect();
    }

    /// The frames of a station whose next one is still far off.
    pub(super) fn far_ahead(&self, station: usize) -> impl Iterator<Item = &Stamped> {
        let queue = &self.queues[station];
        let is_far = queue
            .head()
            .is_some_and(|time| self.ahead_s(time) > WRONG_CLOCK_S);
        queue
            .frames
            .iter()
            .take(if is_far { MAX_QUEUED } else { 0 })
    }

    fn ahead_s(&self, time: Timestamp) -> f64 {
        self.cursor.map_or(0.0, |cursor| time.seconds_since(cursor))
    }

    /// The next frame, unless an earlier one may still come. `now` is the wall time.
    pub(super) fn pop(&mut self, now: Timestamp) -> Option<Released> {
        let &Reverse((time, station)) = self.heads.peek()?;
        let ahead_s = self.ahead_s(time);
        let in_step = ahead_s > -MAX_SPREAD_S;
        if in_step && self.awaited > 0 && !self.has_waited_enough((time, station), now) {
            return self.pop_future(now);
        }
        if in_step {
            if Some(time) > self.cursor {
                (self.cursor, self.queues[station].kept_up) = (Some(time), now);
            }
            self.vote.in_step.insert(station);
        } else if ahead_s < -WRONG_CLOCK_S && self.queues[station].live {
            self.vote_behind(station, time, now);
        }
        self.heads.pop();
        let released = self.take(station, in_step);
        let head = self.queues[station].head();
        self.heads.extend(head.map(|time| Reverse((time, station))));
        released
    }

    fn take(&mut self, station: usize, in_step: bool) -> Option<Released> {
        let queue = &mut self.queues[station];
        let stamped = queue.frames.pop_front()?;
        self.awaited += usize::from(queue.is_awaited());
        Some(Released {
            station,
            stamped,
            in_step,
        })
    }

    fn has_waited_enough(&mut self, (time, first): (Timestamp, usize), now: Timestamp) -> bool {
        let mut awaited = self.queues.iter().filter(|queue| queue.is_awaited());
        if !self.queues[first].live {
            return awaited
                .all(|queue| queue.live && now.seconds_since(queue.kept_up) > MAX_WAIT_S);
        }
        // Any frame that is due takes the earlier ones along, however lately they came.
        if self.due < Some(time) && awaited.all(|queue| queue.live) {
            let due = (0..self.queues.len()).filter(|&station| self.is_due(station, now));
            let heads = due.filter_map(|station| self.queues[station].head());
            self.due = heads
                .filter(|head| head.seconds_since(time) < WRONG_CLOCK_S)
                .max();
        }
        self.due >= Some(time)
    }

    fn is_due(&self, station: usize, now: Timestamp) -> bool {
        let queue = &self.queues[station];
        let waited =
            |head: &Stamped| now.seconds_since(head.received) > MAX_WAIT_S + queue.extra_wait_s;
        queue.live && queue.frames.front().is_some_and(waited)
    }

    /// Lets go of a live frame from the future, which would block its station.
    fn pop_future(&mut self, now: Timestamp) -> Option<Released> {
        if self.queues.iter().any(|queue| !queue.live && !queue.ended) {
            return None;
        }
        let station = (0..self.queues.len()).find(|&station| self.is_due(station, now))?;
        let released = self.take(station, false);
        self.sort();
        released
    }

    /// Turns the cursor back if one wrong clock has taken it away from most stations.
    fn vote_behind(&mut self, station: usize, time: Timestamp, now: Timestamp) {
        self.vote.behind.insert(station);
        let open_s = now.seconds_since(self.vote.opened);
        if open_s > MAX_WAIT_S {
            let is_recent = open_s < 4.0 * MAX_WAIT_S;
            if is_recent && self.vote.behind.len() > self.vote.in_step.len() {
                (self.cursor, self.due) = (Some(time), None);
            }
            self.vote = Vote {
                opened: now,
                ..Vote::default()
            };
        }
    }

    pub(super) fn has_finished_files(&self) -> bool {
        let mut files = self.queues.iter().filter(|queue| !queue.live);
        files.all(|queue| queue.ended && queue.frames.is_empty())
    }

    /// Whether nothing waits, and no copy of a frame that was released can still come.
    pub(super) fn is_quiet(&self, now: Timestamp) -> bool {
        let is_quiet = |queue: &Queue| queue.live && now.seconds_since(queue.heard) > MAX_WAIT_S;
        self.heads.is_empty()
            && self
                .queues
                .iter()
                .all(|queue| queue.ended || is_quiet(queue))
    }
}
