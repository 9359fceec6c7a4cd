//! Decoding and tracking alone. `decode.py` measures the whole program beside other decoders.

use std::hint::black_box;

use adsbrx::{Frame, Message, Reception, Timestamp, Tracker};
use criterion::{Criterion, Throughput};

/// One aircraft's even and odd positions, and frames of the other common kinds.
const FRAMES: [&str; 5] = [
    "8D40621D58C382D690C8AC2863A7",
    "8D485020994409940838175B284F",
    "8D40621D58C386435CC412692AD6",
    "8D4840D6202CC371C32CE0576098",
    "5D4840D6F8740F",
];
/// Gives each aircraft a transponder's pace.
const STEP_NANOS: i64 = 200_000_000;

fn main() {
    let frames = FRAMES.map(|hex| hex.parse::<Frame>().unwrap());
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("frames");
    group.throughput(Throughput::Elements(frames.len() as u64));
    group.bench_function("decode", |bencher| {
        bencher.iter(|| black_box(frames).map(|frame| Message::decode(&frame)));
    });
    group.bench_function("track", |bencher| {
        let (mut tracker, mut nanos) = (Tracker::default(), 0);
        bencher.iter(|| {
            for frame in frames {
                nanos += STEP_NANOS;
                let reception = Reception::new(frame, Timestamp::from_unix_nanos(nanos));
                black_box(tracker.update(&reception));
            }
        });
    });
    group.finish();
    criterion.final_summary();
}
