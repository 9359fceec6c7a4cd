//! Mode A and Mode C replies, in what is left of the signal once the Mode S frames are cancelled.
//! docs/mode-ac.md gives the method.
//!
//! A reply is a row of slots 1.45 us apart (Annex 10 volume IV, 3.1.1.6), and has no parity:
//!
//! ```text
//! F1 C1 A1 C2 A2 C4 A4 X B1 D1 B2 D2 B4 D4 F2 - - SPI
//! ```
//!
//! - [`detect`] finds two framing pulses with quiet between the slots.
//! - [`pulses`] fits a level and a carrier to them, and weighs the evidence for each pulse.
//! - [`burst`] decides, with the help of the other replies that the same radar beam drew.

mod burst;
mod detect;
mod pulses;

use fearless_simd::prelude::*;
use num_complex::Complex32;

use super::front_end::grid::Grid;
use super::front_end::resample::Resampler;
use super::front_end::segment::{LEAD_BLOCKS, OWN_BLOCKS, Segment};
use super::front_end::survey::Survey;
pub(super) use burst::{BURST_REACH_S, BurstJudge};
pub(super) use pulses::SoftReply;

/// Places to examine in a segment, which has room for 200 replies. It bounds time and memory.
const ATTEMPTS: usize = 256;
/// The least power of the 32 us that hold a reply, over the noise floor. It was swept on the
/// simulator's scenes, and set where more CPU stops paying for itself.
const LEAST_POWER: f32 = 1.8;

/// What may be replies among the blocks that `segment` owns, in time order.
///
/// A reply is too short for the `survey` to have kept it, so its blocks are filtered here. Doing so
/// only after Mode S leaves the frames exactly as they are without Mode A/C.
#[inline(always)]
pub(super) fn find<S: Simd>(
    simd: S,
    input: (&Resampler, &[Complex32]),
    segment: &Segment,
    grid: &mut Grid,
    survey: Option<Survey>,
) -> Vec<SoftReply> {
    let owned = LEAD_BLOCKS..LEAD_BLOCKS + OWN_BLOCKS;
    let starts = match survey {
        Some(survey) => survey.fill_short_bursts(simd, input, grid, owned, LEAST_POWER),
        None => owned.collect(),
    };
    let mut replies = Vec::new();
    let points = detect::scan(simd, grid, &starts);
    for point in points.into_iter().take(ATTEMPTS) {
        replies.extend(pulses::fit(simd, grid, segment, point));
    }
    replies
}
