//! A radio's count of samples, held against the computer's clocks.
//!
//! Samples arrive late by a varying amount, but never early. So the least lateness of late tells
//! where the count stands against the computer's time, whatever the load.

/// Long enough to hold a block that came without delay, and too short for a crystal to drift.
const WINDOW_S: f64 = 10.0;
/// An error this small is left alone, so that a short run keeps the samples' own time.
const TOLERATED_ERROR_S: f64 = 0.1;
/// Ten times the error of a poor crystal.
const SLEW: f64 = 1e-3;
/// A larger error means that the system's clock was set, or that the computer slept.
const STEP_S: f64 = 2.0;
/// Time never runs backwards: after the system's clock is set back, it runs at half speed.
const SLEW_AFTER_STEP_BACK: f64 = 0.5;

/// Times are in seconds of the monotonic clock, from the start of the stream.
#[derive(Debug)]
pub(super) struct SampleClock {
    rate_hz: f64,
    /// Lost ones included.
    samples: u64,
    /// The least lateness in the window before, and in this one.
    least_lateness_s: [f64; 2],
    window_end_s: f64,
    offset_s: f64,
    last_steered_s: f64,
}

impl SampleClock {
    pub(super) fn new(rate_hz: f64) -> Self {
        Self {
            rate_hz,
            samples: 0,
            least_lateness_s: [f64::INFINITY; 2],
            window_end_s: WINDOW_S,
            offset_s: 0.0,
            last_steered_s: 0.0,
        }
    }

    /// Counts `samples`, the last of which arrived at `now_s`.
    pub(super) fn count(&mut self, samples: u64, now_s: f64) {
        self.samples += samples;
        if now_s >= self.window_end_s {
            self.least_lateness_s = [self.least_lateness_s[1], f64::INFINITY];
            self.window_end_s = now_s + WINDOW_S;
        }
        let lateness_s = now_s - self.samples as f64 / self.rate_hz;
        self.least_lateness_s[1] = self.least_lateness_s[1].min(lateness_s);
    }

    /// Counts as lost what is missing at `now_s`, but for `arriving` samples. Tells how many.
    pub(super) fn count_missing(&mut self, arriving: u64, now_s: f64) -> u64 {
        let expected = ((now_s - self.lateness_s()) * self.rate_hz).round() as u64;
        let missing = expected.saturating_sub(self.samples + arriving);
        self.samples += missing;
        missing
    }

    /// What to add to the samples' time to have the system's, which reads `system_s` at `now_s`.
    pub(super) fn steer(&mut self, now_s: f64, system_s: f64) -> f64 {
        let elapsed_s = (now_s - self.last_steered_s).max(0.0);
        self.last_steered_s = now_s;
        let error_s = self.lateness_s() + (system_s - now_s) - self.offset_s;
        self.offset_s += match error_s {
            STEP_S.. => error_s,
            _ if error_s < -STEP_S => -(SLEW_AFTER_STEP_BACK * elapsed_s).min(STEP_S),
            _ if error_s.abs() > TOLERATED_ERROR_S => (SLEW * elapsed_s).copysign(error_s),
            _ => 0.0,
        };
        self.offset_s
    }

    fn lateness_s(&self) -> f64 {
        let least = self.least_lateness_s[0].min(self.least_lateness_s[1]);
        if least.is_finite() { least } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RATE_HZ: f64 = 2e6;
    /// A tenth of a second.
    const BLOCK: u64 = 200_000;

    /// Runs for `seconds` with a crystal that is `ppm` fast, and two blocks in three delayed.
    /// Gives the time that is reported after each block, and the system's.
    fn run(seconds: u64, ppm: f64, system: impl Fn(f64) -> f64) -> Vec<(f64, f64)> {
        let mut clock = SampleClock::new(RATE_HZ);
        let step = |block: u64| {
            let sample_s = block as f64 / 10.0;
            let true_s = sample_s / (1.0 + ppm * 1e-6);
            let now_s = true_s + 0.04 * (block % 3) as f64;
            clock.count(BLOCK, now_s);
            (sample_s + clock.steer(now_s, system(now_s)), system(true_s))
        };
        (1..=10 * seconds).map(step).collect()
    }

    #[test]
    fn a_gap_is_measured_from_the_block_that_came_soonest() {
        let mut clock = SampleClock::new(RATE_HZ);
        for now_s in [0.13, 0.21, 0.55] {
            clock.count(BLOCK, now_s);
        }
        assert_eq!(clock.count_missing(0, 0.81), 5 * BLOCK);
        assert_eq!(clock.count_missing(BLOCK, 1.11), 2 * BLOCK);
        assert_eq!(clock.count_missing(BLOCK, 1.0), 0);
    }

    #[test]
    fn a_day_on_a_poor_crystal_stays_with_the_system() {
        for ppm in [-100.0, 100.0] {
            let times = run(86_400, ppm, |now_s| now_s);
            assert!(
                times
                    .iter()
                    .all(|(ours, system)| (ours - system).abs() < 0.11)
            );
        }
    }

    #[test]
    fn a_short_run_keeps_the_time_of_its_samples() {
        assert_eq!(run(60, 50.0, |now_s| now_s).last().unwrap().0, 60.0);
    }

    #[test]
    fn time_follows_a_clock_that_is_set_and_never_runs_backwards() {
        for step_s in [3600.0, -30.0] {
            let times = run(2400, 0.0, |now_s| {
                now_s + if now_s > 5.0 { step_s } else { 0.0 }
            });
            assert!(times.is_sorted_by(|earlier, later| earlier.0 < later.0));
            let (ours, system) = times.last().unwrap();
            assert!((ours - system).abs() < 0.11, "{step_s}: {ours} {system}");
        }
    }
}
