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

use super::front_end::grid::Grid;
use super::front_end::segment::{LEAD_BLOCKS, OWN_BLOCKS, Segment};
pub(super) use burst::{BURST_REACH_S, BurstJudge};
pub(super) use pulses::SoftReply;

/// Places to examine in a segment, which has room for 200 replies. It bounds time and memory.
const ATTEMPTS: usize = 256;

/// What may be replies among the blocks that `segment` owns, in time order.
#[inline(always)]
pub(super) fn find<S: Simd>(simd: S, grid: &Grid, segment: &Segment) -> Vec<SoftReply> {
    let mut replies = Vec::new();
    let points = detect::scan(simd, grid, LEAD_BLOCKS..LEAD_BLOCKS + OWN_BLOCKS);
    for point in points.into_iter().take(ATTEMPTS) {
        replies.extend(pulses::fit(simd, grid, segment, point));
    }
    replies
}
