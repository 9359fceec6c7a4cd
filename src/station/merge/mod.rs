//! Packets from all the sources to one stream, in which each transmission appears once.
//!
//! | module | job |
//! |---|---|
//! | `addresses` | tells a sound frame from a damaged one |
//! | `copies` | finds the copies of a transmission |
//! | `offsets` | how the clocks of two receivers relate, which tells a copy from a repeat |
//!
//! Multilateration needs one receiver's clock on a feed, with all of that receiver's frames. So a
//! frame from any other receiver waits a little for that one's copy, and goes out with no clock.

mod addresses;
mod copies;
mod offsets;

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::Config;
use super::publisher::Publisher;
use super::source::Opened;
use crate::input::Pace;
use crate::time::Timestamp;
use crate::wire::{Packet, clock};
use addresses::KnownAddresses;
use copies::{Copies, Verdict};
pub(super) use offsets::Receiver;

/// How long a live frame waits for the reference receiver's copy. A radio's frames take up to
/// 0.1 s to be demodulated, and readsb holds its output for 0.05 s.
const LIVE_WAIT: Duration = Duration::from_millis(200);
/// The same for files, in their own time. All frames wait, so that they stay in order.
const REPLAY_WAIT: Duration = Duration::from_secs(2);
/// Frames that wait. Beyond this, which is 10 MB, the oldest goes out early.
const MAX_WAITING: usize = 100_000;
/// A port's client whose clock is the reference loses that role after this silence.
const REFERENCE_SILENCE_S: f64 = 60.0;

/// The receiver whose clock the raw outputs carry.
#[derive(Clone, Copy)]
enum Reference {
    Source(usize),
    /// The station has only ports, so it is the first client with a clock, as last heard.
    Client(Option<(Receiver, Timestamp)>),
}

/// A transmission that has yet to go out.
struct Waiting {
    /// The number that [`Copies`] gave it, or if it is damaged that of the last one before it.
    number: u64,
    since: Timestamp,
    /// None once the reference receiver's copy has gone out in its place.
    packet: Option<Packet>,
    source: usize,
    is_sound: bool,
}

pub(super) struct Merge {
    addresses: KnownAddresses,
    wants_mode_ac: bool,
    /// None if there is only one receiver.
    copies: Option<Copies>,
    reference: Reference,
    waiting: VecDeque<Waiting>,
    latest_number: u64,
    /// Live sources are matched by when they arrive, which is counted from this.
    live_since: Option<Instant>,
}

impl Merge {
    pub(super) fn new(config: &Config, sources: &[Opened], pace: Pace) -> Self {
        let is_live = !pace.is_replay();
        let receiver = sources.iter().position(|source| source.is_receiver);
        let reference = receiver.or(sources.iter().position(|source| !source.is_port()));
        let is_one = matches!(sources, [only] if !only.is_port());
        Self {
            addresses: KnownAddresses::new(config.expire),
            wants_mode_ac: config.mode_ac,
            copies: (!is_one).then(|| Copies::new(is_live)),
            reference: reference.map_or(Reference::Client(None), Reference::Source),
            waiting: VecDeque::new(),
            latest_number: 0,
            live_since: is_live.then(Instant::now),
        }
    }

    pub(super) fn push(&mut self, from: Receiver, mut packet: Packet, publisher: &mut Publisher) {
        let is_sound = match &packet {
            Packet::ModeS(reception) => self.addresses.admit(reception),
            Packet::ModeAc(_) if !self.wants_mode_ac => return,
            _ => true,
        };
        if self.copies.is_none() {
            publisher.packet(&packet, 0, is_sound);
            let source = &mut publisher.health_mut().sources[0];
            source.frames += u64::from(is_sound);
            source.unique_frames = source.frames;
            return;
        }
        let now = self.arrival_time().unwrap_or(packet.time());
        self.release(now, publisher);
        let sources = &mut publisher.health_mut().sources;
        sources[from.source].frames += u64::from(is_sound);
        let verdict = self.copies.as_mut().filter(|_| is_sound).map(|copies| {
            copies.hear(from, &packet, now, |source| {
                sources[source].unique_frames += 1
            })
        });
        let is_reference = self.is_reference(from, &packet, now);
        if !is_reference && !packet.clock().is_some_and(clock::is_mark) {
            packet.set_clock(0);
        }
        let source = from.source;
        match verdict {
            Some(Verdict::CopyOf(number)) if is_reference => {
                return self.replace(number, packet, source, publisher);
            }
            Some(Verdict::CopyOf(_)) => return,
            Some(Verdict::New(number)) => self.latest_number = number,
            None => {}
        }
        let may_be_replaced = !is_reference
            && packet.clock() == Some(0)
            && !matches!(self.reference, Reference::Client(None));
        if self.live_since.is_some() && !may_be_replaced {
            return publisher.packet(&packet, source, is_sound);
        }
        self.waiting.push_back(Waiting {
            number: self.latest_number,
            since: now,
            packet: Some(packet),
            source,
            is_sound,
        });
    }

    /// Puts the reference receiver's copy in the place of one that is still waiting.
    fn replace(
        &mut self,
        number: u64,
        mut packet: Packet,
        source: usize,
        publisher: &mut Publisher,
    ) {
        let index = self.waiting.partition_point(|other| other.number < number);
        let waiting = self.waiting.get_mut(index);
        let Some(waiting) = waiting.filter(|other| other.number == number && other.is_sound) else {
            return;
        };
        match waiting.packet.take() {
            Some(_) if self.live_since.is_some() => publisher.packet(&packet, source, true),
            Some(first) => {
                *packet.time_mut() = first.time();
                (waiting.packet, waiting.source) = (Some(packet), source);
            }
            None => {}
        }
    }

    fn is_reference(&mut self, from: Receiver, packet: &Packet, now: Timestamp) -> bool {
        match &mut self.reference {
            Reference::Source(source) => *source == from.source,
            Reference::Client(client) => {
                client.take_if(|(_, heard)| now.seconds_since(*heard) > REFERENCE_SILENCE_S);
                let has_clock = packet.clock().is_some_and(clock::is_time);
                let is_it = client.map_or(has_clock, |(receiver, _)| receiver == from);
                if is_it {
                    *client = Some((from, now));
                }
                is_it
            }
        }
    }

    /// A source has nothing older than `time` left to give.
    pub(super) fn advance_to(&mut self, time: Timestamp, publisher: &mut Publisher) {
        if self.copies.is_none() || self.live_since.is_some() {
            return publisher.advance_to(time);
        }
        self.release(time, publisher);
        if publisher.has_started() {
            publisher.advance_to(time - REPLAY_WAIT);
        }
    }

    /// Sends on the live frames that have waited long enough.
    pub(super) fn release_due(&mut self, publisher: &mut Publisher) {
        if let Some(now) = self.arrival_time() {
            self.release(now, publisher);
        }
    }

    pub(super) fn finish(&mut self, publisher: &mut Publisher) {
        self.release(Timestamp::from_unix_nanos(i64::MAX), publisher);
    }

    fn arrival_time(&self) -> Option<Timestamp> {
        self.live_since
            .map(|since| Timestamp::default() + since.elapsed())
    }

    fn release(&mut self, now: Timestamp, publisher: &mut Publisher) {
        let wait = self
            .live_since
            .map_or(REPLAY_WAIT, |_| LIVE_WAIT)
            .as_secs_f64();
        while let Some(first) = self.waiting.front()
            && (now.seconds_since(first.since).abs() >= wait || self.waiting.len() >= MAX_WAITING)
        {
            if let Some(packet) = &first.packet {
                publisher.packet(packet, first.source, first.is_sound);
            }
            self.waiting.pop_front();
        }
        if let Some(copies) = &mut self.copies {
            let sources = &mut publisher.health_mut().sources;
            copies.expire(now, |source| sources[source].unique_frames += 1);
        }
    }
}
