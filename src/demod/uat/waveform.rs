//! The model of the signal: the carrier's phase at the boundary between two bits.
//!
//! The channel filter is about one bit rate wide, so one value for each bit holds nearly all that
//! the signal says. With `a` = +1 for a one and -1 for a zero, the phase at the start of bit `k` is
//!
//! ```text
//! 0.6 pi * (a[0] + ... + a[k - 1] + ISI * (a[k] - a[k - 1]))
//! ```

use std::f64::consts::PI;

use num_complex::Complex32;

use crate::demod::front_end::filter::ReceiveFilter;
use crate::uat::MODULATION_INDEX;

/// The share of a bit's turn that falls into each neighbour's time. The standard's raised-cosine
/// shaping gives 0.07, and the channel filter adds to it.
const ISI: f32 = 0.07;
/// The channel filter's cut-off, in bit rates from the centre. Simulated signals decode best so.
const CUTOFF: f64 = 0.55;
/// Its impulse response reaches this many bits to either side.
const REACH_BITS: f64 = 2.5;

/// `slot_rate_hz` is a million times the samples in one bit.
pub(super) fn channel_filter(slot_rate_hz: f64) -> ReceiveFilter {
    ReceiveFilter::low_pass(slot_rate_hz, CUTOFF, REACH_BITS)
}

/// For the start of each of `bits`, and the end of the last, the phasor that undoes the phase.
pub(super) fn undoing_phasors(bits: &[bool]) -> Vec<Complex32> {
    let sign = |bit: Option<&bool>| bit.map_or(0.0, |&bit| if bit { 1.0 } else { -1.0 });
    let (mut sum, mut before) = (0.0, 0.0);
    let phasors = (0..=bits.len()).map(|boundary| {
        let after = sign(bits.get(boundary));
        let turned = sum + ISI * (after - before);
        (sum, before) = (sum + after, after);
        Complex32::cis(-(MODULATION_INDEX * PI) as f32 * turned)
    });
    phasors.collect()
}
