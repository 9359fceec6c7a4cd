//! Stream time, cut into ticks.

use crate::output::TICK_PERIOD;
use crate::time::Timestamp;

const PERIOD_NS: i64 = TICK_PERIOD.as_nanos() as i64;
/// A minute. A longer jump, either way, is a break in a log or a clock that was set.
const LONGEST_STEP: u64 = 240;

/// Follows a time that mostly rises. The ticks do not depend on the steps in which it is fed.
#[derive(Default)]
pub(super) struct Ticks {
    /// The last tick, in periods since 1970.
    last: Option<i64>,
    now: Timestamp,
}

impl Ticks {
    pub(super) fn has_started(&self) -> bool {
        self.last.is_some()
    }

    pub(super) fn now(&self) -> Timestamp {
        self.now
    }

    /// The next tick on the way to `time`, if there is one.
    #[inline]
    pub(super) fn next_towards(&mut self, time: Timestamp) -> Option<Timestamp> {
        let target = time.unix_nanos().div_euclid(PERIOD_NS);
        let tick = match self.last {
            Some(last) if last.abs_diff(target) > LONGEST_STEP => target,
            Some(last) if last < target => last + 1,
            Some(_) => {
                self.now = self.now.max(time);
                return None;
            }
            None => target,
        };
        self.last = Some(tick);
        self.now = Timestamp::from_unix_nanos(tick.saturating_mul(PERIOD_NS));
        Some(self.now)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ticks_for(times: &[f64]) -> Vec<f64> {
        let (mut ticks, mut seen) = (Ticks::default(), Vec::new());
        for &time in times {
            while let Some(tick) = ticks.next_towards(Timestamp::from_unix_seconds(time)) {
                seen.push(tick.unix_seconds());
            }
        }
        seen
    }

    #[test]
    fn the_size_of_the_steps_makes_no_difference() {
        assert_eq!(ticks_for(&[0.1, 0.8]), [0.0, 0.25, 0.5, 0.75]);
        assert_eq!(
            ticks_for(&[0.1, 0.3, 0.2, 0.6, 0.8]),
            ticks_for(&[0.1, 0.8])
        );
    }

    #[test]
    fn one_wild_time_does_not_stop_the_ticks() {
        assert_eq!(ticks_for(&[1.0, 1e6, 1.1, 1.3]), [1.0, 1e6, 1.0, 1.25]);
    }
}
