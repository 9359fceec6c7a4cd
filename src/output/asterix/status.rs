//! When service messages are due, and what they have to tell.

use crate::asterix::{Condition, Interval, STATUS_PERIOD_S};
use crate::output::Snapshot;
use crate::time::Timestamp;

#[derive(Debug, Default)]
pub(super) struct StatusMessages {
    /// The time of the last periodic message.
    last: Option<Timestamp>,
    condition: Condition,
    /// The count of squitters at the last message.
    squitters: u64,
    /// Reports since the last message.
    reports: u64,
}

impl StatusMessages {
    pub(super) fn count_report(&mut self) {
        self.reports += 1;
    }

    /// A message is due at the start, once in each period, and at any change.
    pub(super) fn due(&mut self, snapshot: Snapshot<'_>) -> Option<(Condition, Interval)> {
        let Snapshot {
            now,
            health,
            tracker,
        } = snapshot;
        let condition = Condition {
            source_lost: health.is_cut_off(),
            overloaded: health.sampling().is_some_and(|s| s.overloaded),
            false_position_seen: health.network.is_some()
                && tracker.aircraft().any(|a| a.position_suspect),
            network: health.network.iter().flat_map(|n| n.states()).collect(),
        };
        // The time in a log may run backwards.
        let period = 0.0..f64::from(STATUS_PERIOD_S);
        let is_early = self
            .last
            .is_some_and(|last| period.contains(&now.seconds_since(last)));
        if is_early && condition == self.condition {
            return None;
        }
        let squitters = health.frames_by_df[17] + health.frames_by_df[18];
        let interval = Interval {
            end: now,
            is_first: self.last.is_none(),
            is_cut_short: is_early,
            squitters: squitters - std::mem::replace(&mut self.squitters, squitters),
            reports: std::mem::take(&mut self.reports),
        };
        if !is_early {
            self.last = Some(now);
        }
        self.condition.clone_from(&condition);
        Some((condition, interval))
    }
}
