//! Decides which replies to report, and with which code. This is the whole acceptance policy.
//!
//! A radar's beam takes some 40 ms to pass, and draws a burst of a dozen replies that have only two
//! codes: the identity and the altitude. The replies of a burst therefore vouch for each other.

use std::collections::VecDeque;

use super::pulses::SoftReply;
use crate::modes::mode_ac::{CODE_SLOTS, SPI_BIT};

/// Replies this far apart may be of one burst. Reporting waits as long.
pub(crate) const BURST_REACH_S: f64 = 0.03;
/// Of two replies that overlap, the one with less evidence is made of the other's pulses.
const REPLY_S: f64 = 21e-6;
/// Within a burst the level changes by less than this.
const MOST_LEVEL_CHANGE_DB: f32 = 10.0;
/// Two replies agree if one code for both is this many times likelier than two unrelated codes.
/// Where every pulse is certain and the same, it is 8,192 times.
const LEAST_AGREEMENT: f32 = 800.0;
/// A code needs this many isolated replies that agree, and each of its pulses these summed log-odds.
const LEAST_COMPANIONS: usize = 2;
const LEAST_BURST_LLR: f32 = 9.0;
/// The most evidence that a reply's own pulses may give against its burst's code.
const MOST_DISSENT: f32 = 3.0;
/// A reply that is not isolated must have this much evidence that it is a reply at all.
const LEAST_CROWDED_EVIDENCE: f32 = 40.0;
/// A reply with no burst, such as one to ACAS, must be isolated, and have this much for every pulse
/// by itself and this much evidence that it is a reply at all.
const LEAST_LONE_LLR: f32 = 10.0;
const LEAST_LONE_EVIDENCE: f32 = 60.0;

type Llrs = [f32; CODE_SLOTS.len()];

/// Holds the replies of twice [`BURST_REACH_S`], and those of one batch.
#[derive(Default)]
pub(crate) struct BurstJudge {
    replies: VecDeque<SoftReply>,
    /// How many at the front have been judged, and stay only to vouch for later ones.
    judged: usize,
}

impl BurstJudge {
    /// Takes the next replies, in time order.
    pub(crate) fn extend(&mut self, replies: impl IntoIterator<Item = SoftReply>) {
        for reply in replies {
            let is_open = self.replies.len() > self.judged;
            match self.replies.back_mut() {
                Some(last) if is_open && reply.seconds - last.seconds < REPLY_S => {
                    *last = if reply.evidence > last.evidence {
                        reply
                    } else {
                        *last
                    };
                }
                _ => self.replies.push_back(reply),
            }
        }
    }

    /// The replies before `until_seconds` that are to be reported, each with its code.
    pub(crate) fn judge(&mut self, until_seconds: f64) -> Vec<(SoftReply, u16)> {
        let replies = self.replies.make_contiguous();
        let before = |seconds: f64| replies.partition_point(|reply| reply.seconds < seconds);
        let due = before(until_seconds).max(self.judged);
        let accepted = (self.judged..due).filter_map(|index| {
            let reply = replies[index];
            let earlier = &replies[before(reply.seconds - BURST_REACH_S)..index];
            let later = &replies[index + 1..before(reply.seconds + BURST_REACH_S)];
            Some((reply, decide(&reply, earlier.iter().chain(later))?))
        });
        let accepted = accepted.collect();
        let stale = before(until_seconds - BURST_REACH_S).min(due);
        self.replies.drain(..stale);
        self.judged = due - stale;
        accepted
    }
}

fn decide<'a>(reply: &SoftReply, others: impl Iterator<Item = &'a SoftReply>) -> Option<u16> {
    let (mut sums, mut companions) = (reply.llrs, 0);
    for other in others {
        // Few agree, so that test comes first: the CPU can predict it, and not the others.
        if agreement(reply, other) >= LEAST_AGREEMENT
            && other.is_isolated
            && (other.rssi_dbfs - reply.rssi_dbfs).abs() <= MOST_LEVEL_CHANGE_DB
        {
            (sums.iter_mut().zip(other.llrs)).for_each(|(sum, llr)| *sum += llr);
            companions += 1;
        }
    }
    let is_certain = |llrs: &Llrs, least: f32| llrs.iter().all(|llr| llr.abs() >= least);
    let in_burst = companions >= LEAST_COMPANIONS
        && (reply.is_isolated || reply.evidence >= LEAST_CROWDED_EVIDENCE)
        && is_certain(&sums, LEAST_BURST_LLR)
        && dissent(&reply.llrs, &sums) <= MOST_DISSENT;
    let alone = reply.is_isolated
        && reply.evidence >= LEAST_LONE_EVIDENCE
        && is_certain(&reply.llrs, LEAST_LONE_LLR);
    let pulses = CODE_SLOTS.iter().zip(sums).filter(|(_, sum)| *sum > 0.0);
    let code = pulses.fold(0, |code, ((_, bit), _)| code | bit);
    // Any two stray pulses 20.3 us apart make code 0000, which on the wire is a heartbeat too.
    ((in_burst || alone) && code & !SPI_BIT != 0).then_some(code)
}

/// The Bayes factor for the two having the same code.
fn agreement(first: &SoftReply, second: &SoftReply) -> f32 {
    // Four products side by side make one vector, where a single one would wait on each factor.
    let mut products = [1.0; 4];
    for (first, second) in first.leanings.chunks(4).zip(second.leanings.chunks(4)) {
        for ((product, first), second) in products.iter_mut().zip(first).zip(second) {
            *product *= 1.0 + first * second;
        }
    }
    products.iter().product()
}

/// The evidence of `own` against the signs of `sums`.
fn dissent(own: &Llrs, sums: &Llrs) -> f32 {
    let against = |(own, sum): (&f32, &f32)| (-own * sum.signum()).max(0.0);
    own.iter().zip(sums).map(against).sum()
}
