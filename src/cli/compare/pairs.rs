//! Which frames of two receivers are the same transmission.
//!
//! An aircraft sends the same bits many times, so the times must agree too, and the receivers'
//! clocks differ, drift and jump. A frame whose bits each receiver heard exactly once is an anchor:
//! it shows the clocks' offset at that moment. The offset at any other moment is the median of the
//! nearest anchors', and their scatter says how closely two times must agree.

use super::heard::{Heard, Record};

/// Enough for the median to outvote a few anchors that are not the same transmission.
const NEIGHBOURS: usize = 9;
/// The tolerance is this many times the error within which nine anchors in ten lie.
const TOLERANCE_FACTOR: f64 = 5.0;
/// Receivers time a frame at its start, its 56th bit or its end, which are 120 µs apart at most.
const MIN_TOLERANCE_S: f64 = 200e-6;
/// Enough for logs with whole seconds.
const MAX_TOLERANCE_S: f64 = 2.0;

/// The transmissions that both receivers heard.
pub(super) struct Pairs {
    /// Places in A's records and in B's.
    pub(super) places: Vec<(usize, usize)>,
    /// How closely the times had to agree. `None` if frames were paired by their bits alone.
    pub(super) tolerance_s: Option<f64>,
}

/// A's time and how far B's clock is ahead then, in order of time.
struct Anchors(Vec<(f64, f64)>);

impl Anchors {
    /// The median of the offsets around the anchor at `place`.
    fn offset_s(&self, place: usize) -> f64 {
        let count = NEIGHBOURS.min(self.0.len());
        let first = place.saturating_sub(count / 2).min(self.0.len() - count);
        let mut offsets = [0.0; NEIGHBOURS];
        for (slot, &(_, offset_s)) in offsets.iter_mut().zip(&self.0[first..]) {
            *slot = offset_s;
        }
        quantile(&mut offsets[..count], 0.5)
    }

    /// How much later B's time is than A's would have it. A clock may have jumped anywhere between
    /// two anchors, so the offset at either of them will do.
    fn lateness_s(&self, a_s: f64, b_s: f64) -> f64 {
        let next = self.0.partition_point(|&(time_s, _)| time_s < a_s);
        let late = |place| b_s - a_s - self.offset_s(place);
        let (before, after) = (late(next.saturating_sub(1)), late(next));
        if before.abs() < after.abs() {
            before
        } else {
            after
        }
    }

    fn tolerance_s(&self) -> f64 {
        let error = |place: usize| (self.0[place].1 - self.offset_s(place)).abs();
        let mut errors: Vec<_> = (0..self.0.len()).map(error).collect();
        (TOLERANCE_FACTOR * quantile(&mut errors, 0.9)).clamp(MIN_TOLERANCE_S, MAX_TOLERANCE_S)
    }
}

fn quantile(values: &mut [f64], share: f64) -> f64 {
    let rank = (share * values.len() as f64) as usize;
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

pub(super) fn find(a: &Heard, b: &Heard) -> Pairs {
    let is_timed = a.is_timed && b.is_timed;
    let (a, b) = (&a.records[..], &b.records[..]);
    let (order_a, order_b) = (by_bits(a), by_bits(b));
    let mut anchors = Vec::new();
    for runs in common_runs((a, &order_a), (b, &order_b)).filter(|_| is_timed) {
        if let (&[i], &[j]) = runs {
            anchors.push((a[i].time_s, b[j].time_s - a[i].time_s));
        }
    }
    anchors.sort_by(|one, other| one.0.total_cmp(&other.0));
    let anchors = (!anchors.is_empty()).then_some(Anchors(anchors));
    let tolerance_s = anchors.as_ref().map(Anchors::tolerance_s);
    let mut places = Vec::new();
    for (mut run_a, mut run_b) in common_runs((a, &order_a), (b, &order_b)) {
        while let ([i, rest_a @ ..], [j, rest_b @ ..]) = (run_a, run_b) {
            let late = |anchors: &Anchors| anchors.lateness_s(a[*i].time_s, b[*j].time_s);
            match anchors.as_ref().map(late).zip(tolerance_s) {
                Some((late_s, limit_s)) if late_s > limit_s => run_a = rest_a,
                Some((late_s, limit_s)) if late_s < -limit_s => run_b = rest_b,
                _ => {
                    places.push((*i, *j));
                    (run_a, run_b) = (rest_a, rest_b);
                }
            }
        }
    }
    Pairs {
        places,
        tolerance_s,
    }
}

/// The records' places, ordered by bits and then by time.
fn by_bits(records: &[Record]) -> Vec<usize> {
    let mut order: Vec<_> = (0..records.len()).collect();
    order.sort_unstable_by(|&i, &j| {
        let (one, other) = (&records[i], &records[j]);
        (one.bits.cmp(&other.bits)).then(one.time_s.total_cmp(&other.time_s))
    });
    order
}

/// For all bits that both receivers heard, the places at which each did.
fn common_runs<'a>(
    (a, order_a): (&'a [Record], &'a [usize]),
    (b, order_b): (&'a [Record], &'a [usize]),
) -> impl Iterator<Item = (&'a [usize], &'a [usize])> {
    let mut runs_b = order_b.chunk_by(|&i, &j| b[i].bits == b[j].bits).peekable();
    let runs_a = order_a.chunk_by(|&i, &j| a[i].bits == a[j].bits);
    runs_a.filter_map(move |run_a| {
        let bits = a[run_a[0]].bits;
        while runs_b.next_if(|run| b[run[0]].bits < bits).is_some() {}
        Some((run_a, runs_b.next_if(|run| b[run[0]].bits == bits)?))
    })
}
