//! The range check, and what it says about the receiver's own position.

use super::TrackerConfig;
use crate::geo::Position;

/// The radio horizon from a mountain to 45,000 ft.
const DEFAULT_MAX_RANGE_M: f64 = 700e3;
/// Enough positions that one faulty transponder's first few cannot raise the warning.
const MIN_FAILURES: u64 = 10;

impl TrackerConfig {
    /// Whether the receiver could hear an aircraft there. The default limit is a guess, which
    /// yields to the evidence of a track that has been `followed` all the way.
    pub(super) fn is_in_range(&self, position: Position, followed: bool) -> bool {
        let limit_m = self
            .max_range_m
            .or((!followed).then_some(DEFAULT_MAX_RANGE_M));
        (self.receiver.zip(limit_m))
            .is_none_or(|(receiver, limit_m)| receiver.distance_m(position) <= limit_m)
    }
}

/// Watches for a receiver that is not where it is said to be.
#[derive(Debug, Default)]
pub(super) struct RangeWatch {
    passed: u64,
    failed: u64,
    /// The latest position that failed, at the time when most had.
    example: Option<Position>,
    told: bool,
}

impl RangeWatch {
    pub(super) fn pass(&mut self) {
        self.passed += 1;
    }

    pub(super) fn fail(&mut self, position: Position) {
        self.failed += 1;
        if self.failed >= MIN_FAILURES && self.failed > self.passed {
            self.example = Some(position);
        }
    }

    pub(super) fn take_warning(&mut self, config: &TrackerConfig) -> Option<String> {
        let (example, receiver) = self.example.zip(config.receiver).filter(|_| !self.told)?;
        self.told = true;
        Some(format!(
            "most positions fail the range check of {:.0} km, so the receiver's position is \
             likely wrong: one aircraft is at {:.1},{:.1}, which is {:.0} km from {},{}. Check \
             --receiver (latitude first, south and west negative), or raise --max-range",
            config.max_range_m.unwrap_or(DEFAULT_MAX_RANGE_M) / 1e3,
            example.lat,
            example.lon,
            receiver.distance_m(example) / 1e3,
            receiver.lat,
            receiver.lon,
        ))
    }
}
