//! Counts a radio's samples against the clock, since a driver may report a rate that it never set.

use crate::input::source::mega;

/// Far more than any crystal is off, and less than lies between 2.4 and 2.5 MS/s.
const TOLERANCE: f64 = 0.02;
/// A shorter count says too little about the true rate.
const SHORTEST_COUNT_S: f64 = 1.0;
/// More than a driver's buffers hold, so samples that are this late are not merely waiting.
const LONGEST_DELAY_S: f64 = 2.0;

/// Times are in seconds from before the radio's first sample.
pub(super) struct RateCheck {
    rate_hz: f64,
    samples: u64,
    /// The time and the count after the last overflow, up to which lost samples are explained.
    unbroken_since: (f64, u64),
    has_warned: bool,
}

impl RateCheck {
    pub(super) fn new(rate_hz: f64) -> Self {
        Self {
            rate_hz,
            samples: 0,
            unbroken_since: (0.0, 0),
            has_warned: false,
        }
    }

    /// Counts samples, and gives the earliest time by which a radio can have taken them all.
    pub(super) fn count(&mut self, samples: usize) -> f64 {
        /// No crystal is this fast.
        const FASTEST_CRYSTAL: f64 = 1.001;
        self.samples += samples as u64;
        self.samples as f64 / (self.rate_hz * FASTEST_CRYSTAL)
    }

    #[cfg(any(feature = "soapy", test))]
    pub(super) fn note_overflow(&mut self, now_s: f64) {
        self.unbroken_since = (now_s, self.samples);
    }

    /// What to tell the user if more samples have come than the rate allows. No delay causes that.
    pub(super) fn excess(&self, now_s: f64) -> Option<String> {
        let counted_hz = self.samples as f64 / now_s;
        (now_s >= SHORTEST_COUNT_S && counted_hz > self.rate_hz * (1.0 + TOLERANCE)).then(|| {
            format!(
                "it delivers at least {:.2} MS/s, although its driver accepted {} MS/s, so nothing \
                 can be decoded; give --rate a rate that the radio really has",
                counted_hz / 1e6,
                mega(self.rate_hz)
            )
        })
    }

    /// What to tell the user, once, if samples go missing although the radio reports no overflow.
    pub(super) fn shortfall(&mut self, now_s: f64) -> Option<String> {
        let span_s = now_s - self.unbroken_since.0;
        let samples = (self.samples - self.unbroken_since.1) as f64;
        let missing_s = span_s - samples / self.rate_hz;
        if self.has_warned || missing_s < LONGEST_DELAY_S + TOLERANCE * span_s {
            return None;
        }
        self.has_warned = true;
        Some(format!(
            "it delivers about {:.2} MS/s in place of {}. Either it does not have that rate, or \
             its USB or network link is too slow",
            samples / span_s / 1e6,
            mega(self.rate_hz)
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// All that is said in 100 s of a radio that should run at 2.4 MS/s, if its samples wait
    /// for up to 1.5 s.
    fn complaints(true_hz: f64, overflows: bool) -> Vec<String> {
        let (mut check, mut said) = (RateCheck::new(2.4e6), Vec::new());
        for tenth in 1..=1000u32 {
            let now_s = f64::from(tenth.next_multiple_of(15)) / 10.0;
            check.count((true_hz / 10.0) as usize);
            if overflows {
                check.note_overflow(now_s);
            }
            said.extend(check.shortfall(now_s));
            if let Some(excess) = check.excess(now_s) {
                return vec![excess];
            }
        }
        said
    }

    #[test]
    fn only_a_wrong_rate_is_complained_of() {
        assert!(complaints(2.4e6 * 1.0002, false).is_empty());
        assert!(complaints(2.4e6 * 0.9998, false).is_empty());
        assert!(complaints(2e6, true).is_empty());
        assert!(complaints(2.5e6, false)[0].contains("at least 2.50 MS/s"));
        let slow = complaints(2.048e6, false);
        assert!(slow.len() == 1 && slow[0].contains("in place of 2.4"));
    }
}
