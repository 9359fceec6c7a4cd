//! Frames from a broker, where many stations publish dated Beast.
//!
//! This file reads each batch and checks its station's clock. `reorder` merges the batches.

mod reorder;

use std::hash::BuildHasher;
use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;
use rustc_hash::FxBuildHasher;

use super::frames::packet_of;
use super::source::now;
use super::{Description, Flow, FrameSource, InputError, LinkState, Monitor, SourceHandle, Stream};
use crate::net::broker::{Broker, Message, Session, Share};
use crate::time::Timestamp;
use crate::wire::beast::{Parser, Record};
use crate::wire::{Packet, clock};
use reorder::{Reorder, StationId};

/// How long a read waits for a message. Held frames fall due meanwhile, so it is short.
const MESSAGE_WAIT: Duration = Duration::from_millis(20);
/// About as many as one read of a file gives.
const PACKETS_PER_READ: usize = 2500;
/// How old a frame is when it comes, if the station's clock is right and the network is well.
const USUAL_AGES_S: std::ops::RangeInclusive<f64> = -2.0..=10.0;
/// For this long after a batch of a usual age, the network counts as live.
const LIVE_FOR: Duration = Duration::from_secs(10);
/// The station whose clock the frames keep loses that role after this silence.
const REFERENCE_SILENCE_S: f64 = 60.0;
const WARNING_PERIOD: Duration = Duration::from_secs(60);
const SILENCE_ADVICE: &str = "check that some station publishes with -o beast=mqtt://..., and \
    under the same prefix";

/// Subscribes to a share of the addresses. Frames keep the dates that their stations gave them.
pub(crate) fn open_broker(name: &str, broker: &Broker) -> Result<SourceHandle, InputError> {
    let (session, messages) = Session::subscriber(broker)
        .map_err(|cause| InputError::unusable(name, cause.to_string()))?;
    let description = Description::live(name, SILENCE_ADVICE);
    let subscription = Subscription {
        session,
        messages,
        batches: Batches {
            share: broker.share.unwrap_or(Share::ALL),
            last_live: None,
            last_warning: None,
        },
        reorder: Reorder::default(),
        reference: None,
        monitor: description.monitor.clone(),
    };
    Ok(SourceHandle {
        description,
        stream: Stream::Frames(Box::new(subscription)),
    })
}

struct Subscription {
    session: Session,
    messages: Receiver<Message>,
    batches: Batches,
    reorder: Reorder,
    /// Raw outputs may carry only one receiver's clock: this station's, as last heard.
    reference: Option<(StationId, Timestamp)>,
    monitor: Monitor,
}

impl FrameSource for Subscription {
    fn read(&mut self, packets: &mut Vec<Packet>) -> Result<Flow, InputError> {
        self.take_messages(Duration::ZERO);
        let (before, instant) = (packets.len(), Instant::now());
        while packets.len() < before + PACKETS_PER_READ
            && let Some((station, mut packet)) = self.reorder.pop(instant)
        {
            let is_reference = self.is_reference(station, packet.time());
            if !is_reference && packet.clock().is_some_and(clock::is_time) {
                packet.set_clock(0);
            }
            packets.push(packet);
        }
        self.monitor.update_health(|health| {
            health.state = match self.session.is_connected() {
                true => LinkState::Receiving,
                false => LinkState::Reconnecting,
            };
            health.reconnections = self.session.reconnections();
            health.overflows = self.session.dropped();
        });
        if packets.len() > before {
            return Ok(Flow::Data);
        }
        self.take_messages(MESSAGE_WAIT);
        Ok(Flow::Idle)
    }
}

impl Subscription {
    /// Takes those that have come, after waiting up to `patience` for the first.
    fn take_messages(&mut self, mut patience: Duration) {
        for _ in 0..self.messages.len().max(1) {
            if self.reorder.is_full() {
                return;
            }
            let Ok(message) = self.messages.recv_timeout(std::mem::take(&mut patience)) else {
                return;
            };
            let station = message.topic.rsplit('/').next().unwrap_or_default();
            let packets = self.batches.read(station, &message.payload, now());
            let station = FxBuildHasher.hash_one(station);
            self.reorder.push(station, packets, Instant::now());
        }
    }

    fn is_reference(&mut self, station: StationId, time: Timestamp) -> bool {
        let is_free = |(holder, heard): (StationId, Timestamp)| {
            holder == station || time.seconds_since(heard).abs() > REFERENCE_SILENCE_S
        };
        let is_reference = self.reference.is_none_or(is_free);
        if is_reference {
            self.reference = Some((station, time));
        }
        is_reference
    }
}

/// Reads the stations' batches.
struct Batches {
    share: Share,
    /// When a batch last came whose date agreed with this machine's clock.
    last_live: Option<Instant>,
    last_warning: Option<Instant>,
}

impl Batches {
    /// The share's packets. Those without a date get the time of their `arrival`.
    ///
    /// One wrong clock would make every other aircraft expire. So while any station is live, one
    /// with other dates is left out. If none is, the stations are replaying logs.
    fn read(&mut self, station: &str, payload: &[u8], arrival: Timestamp) -> Vec<Packet> {
        let (mut parser, mut packets, mut date) = (Parser::default(), Vec::new(), arrival);
        parser.push(payload, |record| match record {
            Record::Date { unix_ms } => date = Timestamp::from_unix_nanos(unix_ms * 1_000_000),
            _ => packets.extend(packet_of(record).map(|mut packet| {
                *packet.time_mut() = date;
                packet
            })),
        });
        parser.finish();
        if let Some(problems) = parser.problems() {
            self.warn(station, &problems);
        }
        let age_s = |packet: &Packet| arrival.seconds_since(packet.time());
        let is_live = self.last_live.is_some_and(|then| then.elapsed() < LIVE_FOR);
        match packets
            .iter()
            .map(age_s)
            .find(|age| !USUAL_AGES_S.contains(age))
        {
            None if !packets.is_empty() => self.last_live = Some(Instant::now()),
            Some(age_s) if is_live => {
                let side = if age_s > 0.0 { "past" } else { "future" };
                let reason = format!(
                    "left out frames dated {:.0} s in the {side}; check its clock and its network",
                    age_s.abs()
                );
                self.warn(station, &reason);
                packets.clear();
            }
            _ => {}
        }
        packets.retain(|packet| self.share.has(packet));
        packets
    }

    fn warn(&mut self, station: &str, text: &str) {
        if (self.last_warning).is_none_or(|then| then.elapsed() > WARNING_PERIOD) {
            self.last_warning = Some(Instant::now());
            log::warn!("station {station:.64}: {text}");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::beast;

    #[test]
    fn a_wrong_clock_is_left_out_only_beside_a_right_one() {
        let mut batches = Batches {
            share: Share::ALL,
            last_live: None,
            last_warning: None,
        };
        let mut dates = |unix_ms| {
            let mut payload = Vec::new();
            beast::write_date(unix_ms, &mut payload);
            beast::write(0, 0, b"\x5D\x48\x40\xD6\xF8\x74\x0F", &mut payload);
            let packets = batches.read("roof", &payload, Timestamp::from_unix_seconds(1000.0));
            Vec::from_iter(packets.iter().map(|packet| packet.time().unix_seconds()))
        };
        assert_eq!(dates(26_000), [26.0]);
        assert_eq!(dates(999_500), [999.5]);
        assert!(dates(26_000).is_empty() && dates(1_060_000).is_empty());
    }
}
