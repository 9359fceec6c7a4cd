//! How far a candidate may escalate at each effort. The pipeline is the same for all three.

use crate::demod::config::Effort;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan {
    /// The least power of a frame's body, over the noise floor.
    pub(super) body_over_noise: f32,
    /// The least power of the preamble's pulses, over the noise floor.
    pub(super) pulses_over_noise: f32,
    /// The most power in the preamble's gaps, as a share of its pulses'.
    pub(super) gaps_over_pulses: f32,
    /// Whether to filter only where the raw samples are loud.
    pub(super) skips_quiet: bool,
    /// The least power of a burst that is tried though it has no preamble, over the noise floor.
    pub(super) no_preamble_over_noise: f32,
    /// The most surprisal in all the bits that is worth a search.
    pub(super) search_surprisal: f32,
    /// How many peaks of the spectrum to try as the carrier.
    pub(super) carriers: usize,
    /// How often to refine timing, carrier and levels before giving up on a reading.
    pub(super) refinements: usize,
    /// Whether to subtract decoded frames and look beneath them.
    pub(super) cancels: bool,
    /// While no more aircraft than this are known, all that follows a new one's first frame in its
    /// batch is decoded again. Otherwise only its clean replies are.
    pub(super) revisits_up_to: usize,
    /// Whether to report a squitter with one bit corrected from an address that is not known.
    pub(super) reports_unknown: bool,
    /// Candidates to try in a segment. It bounds the time that any input can take.
    pub(super) attempts: usize,
    /// Whether to look for Mode A/C replies afterwards.
    pub(super) mode_ac: bool,
}

impl Plan {
    /// A reply is too short to count as a loud stretch, so with `mode_ac` none is skipped.
    pub(crate) fn with_mode_ac(self, mode_ac: bool) -> Self {
        Self {
            mode_ac,
            skips_quiet: self.skips_quiet && !mode_ac,
            ..self
        }
    }

    /// Passes anything that is at all like a preamble.
    pub(super) fn open() -> Self {
        Self {
            body_over_noise: 0.0,
            pulses_over_noise: 0.0,
            gaps_over_pulses: 1.0,
            no_preamble_over_noise: f32::INFINITY,
            ..Self::new(Effort::Max)
        }
    }

    pub(crate) fn new(effort: Effort) -> Self {
        match effort {
            Effort::Fast => Self {
                body_over_noise: 5.5,
                pulses_over_noise: 10.0,
                gaps_over_pulses: 0.22,
                skips_quiet: true,
                no_preamble_over_noise: f32::INFINITY,
                search_surprisal: 3.0,
                carriers: 1,
                refinements: 1,
                cancels: false,
                revisits_up_to: 12,
                reports_unknown: false,
                attempts: 200,
                mode_ac: false,
            },
            Effort::Normal => Self {
                body_over_noise: 1.5,
                pulses_over_noise: 2.2,
                gaps_over_pulses: 0.5,
                skips_quiet: false,
                no_preamble_over_noise: 12.0,
                search_surprisal: 9.0,
                carriers: 2,
                refinements: 2,
                cancels: true,
                revisits_up_to: 64,
                reports_unknown: false,
                attempts: 400,
                mode_ac: false,
            },
            Effort::Max => Self {
                body_over_noise: 1.3,
                pulses_over_noise: 1.6,
                gaps_over_pulses: 0.65,
                skips_quiet: false,
                no_preamble_over_noise: 5.0,
                search_surprisal: 12.0,
                carriers: 2,
                refinements: 3,
                cancels: true,
                revisits_up_to: usize::MAX,
                reports_unknown: true,
                attempts: 1200,
                mode_ac: false,
            },
        }
    }
}
