//! How far a candidate may escalate at each effort. The pipeline is the same for all three.

use crate::demod::config::Effort;

/// From this many known aircraft on, the thresholds have their full values.
const BUSY_SKY: f32 = 100.0;
/// How much less promise is enough while no aircraft is known.
const EMPTY_SKY_PROMISE: f32 = 2.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan {
    /// The least power of a frame's body, over the noise floor.
    pub(super) body_over_noise: f32,
    /// The least power of the preamble's pulses, over the noise floor.
    pub(super) pulses_over_noise: f32,
    /// What those two are multiplied by while no aircraft is known.
    empty_sky_factor: f32,
    /// The most power in the preamble's gaps, as a share of its pulses'.
    pub(super) gaps_over_pulses: f32,
    /// The least log-odds of a frame for which a candidate is tried at all, is read along a carrier,
    /// and is read by magnitudes.
    pub(super) least_promise: f32,
    pub(super) least_carrier_promise: f32,
    pub(super) least_magnitude_promise: f32,
    /// Whether to filter only where the raw samples are loud.
    pub(super) skips_quiet: bool,
    /// The least power of a burst that is tried though it has no preamble, over the noise floor.
    pub(super) no_preamble_over_noise: f32,
    /// The most surprisal in all the bits that is worth a search.
    pub(super) search_surprisal: f32,
    /// The same for a reply, whose search costs more and finds less.
    pub(super) reply_surprisal: f32,
    /// Formats that cost more than this to read into the first five bits are not tried.
    pub(super) most_format_cost: f32,
    /// Whether to take a near echo out of a burst that does not decode with it.
    pub(super) removes_echoes: bool,
    /// How many peaks of the spectrum to try as the carrier.
    pub(super) carriers: usize,
    /// How often to refine timing, carrier and levels after a search has failed.
    pub(super) refinements: usize,
    /// Whether to subtract decoded frames and look beneath them.
    pub(super) cancels: bool,
    /// While no more aircraft than this are known, all that follows a new one's first frame in its
    /// batch is decoded again. Otherwise only its clean replies are.
    pub(super) revisits_up_to: usize,
    /// Candidates to try in a segment. It bounds the time that any input can take.
    pub(super) attempts: usize,
    /// Whether to look for Mode A/C replies afterwards.
    pub(super) mode_ac: bool,
}

impl Plan {
    pub(crate) fn with_mode_ac(self, mode_ac: bool) -> Self {
        Self { mode_ac, ..self }
    }

    /// Passes anything that is at all like a preamble.
    pub(super) fn open() -> Self {
        Self {
            body_over_noise: 0.0,
            pulses_over_noise: 0.0,
            gaps_over_pulses: 1.0,
            least_promise: f32::MIN,
            no_preamble_over_noise: f32::INFINITY,
            ..Self::new(Effort::Max)
        }
    }

    /// The plan while `aircraft` are known. The fewer they are, the more CPU each one may have.
    pub(super) fn for_sky_of(self, aircraft: usize) -> Self {
        let share = (aircraft as f32 / BUSY_SKY).min(1.0);
        let slack = EMPTY_SKY_PROMISE * (1.0 - share);
        let factor = self.empty_sky_factor + (1.0 - self.empty_sky_factor) * share;
        Self {
            body_over_noise: factor * self.body_over_noise,
            pulses_over_noise: factor * self.pulses_over_noise,
            least_promise: self.least_promise - slack,
            least_carrier_promise: self.least_carrier_promise - slack,
            least_magnitude_promise: self.least_magnitude_promise - slack,
            refinements: self.refinements.max(usize::from(share < 0.5)),
            ..self
        }
    }

    /// Each value was swept on the simulator's scenes, and set where more CPU stops paying for
    /// itself at that effort.
    pub(crate) fn new(effort: Effort) -> Self {
        match effort {
            Effort::Fast => Self {
                body_over_noise: 6.0,
                pulses_over_noise: 10.0,
                empty_sky_factor: 0.55,
                gaps_over_pulses: 0.22,
                least_promise: -1.0,
                least_carrier_promise: 0.0,
                least_magnitude_promise: 1.0,
                skips_quiet: true,
                no_preamble_over_noise: f32::INFINITY,
                search_surprisal: 7.0,
                reply_surprisal: 4.0,
                most_format_cost: 5.0,
                removes_echoes: false,
                carriers: 1,
                refinements: 0,
                cancels: false,
                revisits_up_to: 12,
                attempts: 200,
                mode_ac: false,
            },
            Effort::Normal => Self {
                body_over_noise: 1.5,
                pulses_over_noise: 1.9,
                empty_sky_factor: 1.0,
                gaps_over_pulses: 0.55,
                least_promise: -4.5,
                least_carrier_promise: -3.0,
                least_magnitude_promise: -2.8,
                skips_quiet: true,
                no_preamble_over_noise: 12.0,
                search_surprisal: 15.0,
                reply_surprisal: 10.0,
                most_format_cost: 5.0,
                removes_echoes: true,
                carriers: 2,
                refinements: 0,
                cancels: true,
                revisits_up_to: 64,
                attempts: 400,
                mode_ac: false,
            },
            Effort::Max => Self {
                body_over_noise: 1.3,
                pulses_over_noise: 1.3,
                empty_sky_factor: 1.0,
                gaps_over_pulses: 0.8,
                least_promise: -9.0,
                least_carrier_promise: -7.0,
                least_magnitude_promise: -6.0,
                skips_quiet: false,
                no_preamble_over_noise: 5.0,
                search_surprisal: 18.0,
                reply_surprisal: 13.0,
                most_format_cost: 7.0,
                removes_echoes: true,
                carriers: 2,
                refinements: 2,
                cancels: true,
                revisits_up_to: usize::MAX,
                attempts: 1200,
                mode_ac: false,
            },
        }
    }
}
