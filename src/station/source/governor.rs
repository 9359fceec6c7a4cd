//! Trades effort for time, so that a live receiver on a slow computer loses no samples.

use crate::demod::Effort;

/// A backlog that no hiccup explains, and still well within what a radio's queue holds.
const BEHIND_S: f64 = 0.2;
/// A backlog of a few blocks, which is none.
const CAUGHT_UP_S: f64 = 0.05;
/// How long a large backlog is watched, to see whether it shrinks.
const WATCH_S: f64 = 0.25;
/// The calm before the effort is raised. It doubles whenever that proves too hopeful.
const FIRST_CALM_S: f64 = 10.0;
const LONGEST_CALM_S: f64 = 600.0;
/// The next effort costs at least twice as much, so it cannot fit if we are busier than this.
const MAX_BUSY_SHARE: f64 = 0.5;

pub(crate) fn effort_name(effort: Effort) -> &'static str {
    match effort {
        Effort::Fast => "fast",
        Effort::Normal => "normal",
        Effort::Max => "max",
    }
}

/// A decision to act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Change {
    Lowered(Effort),
    Raised(Effort),
    /// There is no lower effort, and samples will be lost.
    Exhausted,
}

/// Chooses the effort. Times are seconds on any steady clock.
pub(super) struct Governor {
    wanted: Effort,
    effort: Effort,
    exhausted: bool,
    /// When a large backlog was last looked at, and its size.
    watched: Option<(f64, f64)>,
    /// When the calm began, and the time spent working since.
    calm: Option<(f64, f64)>,
    calm_needed_s: f64,
    raised_at: Option<f64>,
}

impl Governor {
    pub(super) fn new(wanted: Effort) -> Self {
        Self {
            wanted,
            effort: wanted,
            exhausted: false,
            watched: None,
            calm: None,
            calm_needed_s: FIRST_CALM_S,
            raised_at: None,
        }
    }

    pub(super) fn effort(&self) -> Effort {
        self.effort
    }

    pub(super) fn is_overloaded(&self) -> bool {
        self.exhausted || self.effort != self.wanted
    }

    /// Notes that a block took `busy_s` of work, and that `backlog_s` of samples wait behind it.
    pub(super) fn update(&mut self, now: f64, busy_s: f64, backlog_s: f64) -> Option<Change> {
        if backlog_s > BEHIND_S {
            self.calm = None;
            return self.watch(now, backlog_s);
        }
        self.watched = None;
        let (since, worked_s) = self.calm.get_or_insert((now, 0.0));
        *worked_s += busy_s;
        let calm_s = now - *since;
        if backlog_s > CAUGHT_UP_S || calm_s < self.calm_needed_s {
            return None;
        }
        let has_room = *worked_s < MAX_BUSY_SHARE * calm_s;
        (self.calm, self.exhausted) = (None, false);
        (has_room && self.effort < self.wanted).then(|| self.raise(now))
    }

    fn watch(&mut self, now: f64, backlog_s: f64) -> Option<Change> {
        let (since, before_s) = *self.watched.get_or_insert((now, backlog_s));
        if now - since < WATCH_S {
            return None;
        }
        self.watched = Some((now, backlog_s));
        // A full queue wavers by a block or two without shrinking.
        if backlog_s < before_s - CAUGHT_UP_S / 2.0 {
            return None;
        }
        self.lower(now)
    }

    fn lower(&mut self, now: f64) -> Option<Change> {
        if let Some(raised_at) = self.raised_at.take() {
            self.calm_needed_s = match now - raised_at < LONGEST_CALM_S {
                true => LONGEST_CALM_S.min(2.0 * self.calm_needed_s),
                false => FIRST_CALM_S,
            };
        }
        self.effort = match self.effort {
            Effort::Max => Effort::Normal,
            Effort::Normal => Effort::Fast,
            Effort::Fast => {
                let is_news = !std::mem::replace(&mut self.exhausted, true);
                return is_news.then_some(Change::Exhausted);
            }
        };
        Some(Change::Lowered(self.effort))
    }

    fn raise(&mut self, now: f64) -> Change {
        self.raised_at = Some(now);
        self.effort = match self.effort {
            Effort::Fast => Effort::Normal,
            Effort::Normal | Effort::Max => Effort::Max,
        };
        Change::Raised(self.effort)
    }
}

#[cfg(test)]
mod tests {
    use super::Change::*;
    use super::*;

    const BLOCK_S: f64 = 0.01;

    /// A computer in simulated time.
    struct Computer {
        governor: Governor,
        now: f64,
        backlog_s: f64,
        worst_backlog_s: f64,
    }

    impl Computer {
        fn new(wanted: Effort) -> Self {
            Self {
                governor: Governor::new(wanted),
                now: 0.0,
                backlog_s: 0.0,
                worst_backlog_s: 0.0,
            }
        }

        /// Runs with these shares of real time at `fast`, `normal` and `max`.
        fn run(&mut self, seconds: f64, loads: [f64; 3]) -> Vec<Change> {
            let (end, mut changes) = (self.now + seconds, Vec::new());
            while self.now < end {
                let busy_s = BLOCK_S * loads[self.governor.effort() as usize];
                self.now += busy_s.max(BLOCK_S - self.backlog_s);
                self.backlog_s = (self.backlog_s + busy_s - BLOCK_S).max(0.0);
                self.worst_backlog_s = self.worst_backlog_s.max(self.backlog_s);
                changes.extend(self.governor.update(self.now, busy_s, self.backlog_s));
            }
            changes
        }
    }

    #[test]
    fn the_effort_falls_only_as_far_as_needed_and_recovers() {
        let mut computer = Computer::new(Effort::Max);
        assert_eq!(
            computer.run(60.0, [0.2, 0.7, 3.0]),
            [Lowered(Effort::Normal)]
        );
        assert!(computer.governor.is_overloaded());
        assert!(computer.worst_backlog_s < 0.5);
        assert_eq!(computer.run(60.0, [0.1, 0.2, 0.6]), [Raised(Effort::Max)]);
        assert!(!computer.governor.is_overloaded());
    }

    #[test]
    fn one_hiccup_changes_nothing() {
        let mut computer = Computer::new(Effort::Normal);
        computer.backlog_s = 0.8;
        assert_eq!(computer.run(60.0, [0.1, 0.5, 2.0]), []);
    }

    #[test]
    fn attempts_that_fail_grow_rare() {
        let changes = Computer::new(Effort::Normal).run(3600.0, [0.2, 1.5, 5.0]);
        assert!((5..30).contains(&changes.len()), "{changes:?}");
    }

    #[test]
    fn a_hopeless_computer_is_reported_once() {
        let changes = Computer::new(Effort::Normal).run(60.0, [2.0, 4.0, 8.0]);
        assert_eq!(changes, [Lowered(Effort::Fast), Exhausted]);
    }
}
