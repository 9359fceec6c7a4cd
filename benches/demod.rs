//! Samples a second through the demodulator, at each effort. `make bench` compares it with peers.

use adsbrx::{Complex32, DemodConfig, Demodulator, Effort};
use criterion::{Criterion, Throughput};

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let level = |byte: u8| (f32::from(byte) - 127.5) / 128.0;
    let pairs = include_bytes!("../testdata/sky.cu8").chunks_exact(2);
    let samples: Vec<Complex32> = pairs
        .map(|pair| Complex32::new(level(pair[0]), level(pair[1])))
        .collect();
    let mut group = criterion.benchmark_group("demodulate");
    group.throughput(Throughput::Elements(samples.len() as u64));
    for effort in [Effort::Fast, Effort::Normal, Effort::Max] {
        let mut config = DemodConfig::new(2.4e6);
        config.effort = effort;
        let mut demodulator = Demodulator::new(config).expect("the rate is in range");
        let mut frames = Vec::new();
        group.bench_function(format!("{effort:?}"), |bencher| {
            bencher.iter(|| {
                frames.clear();
                demodulator.push(&samples, &mut frames);
                frames.len()
            });
        });
    }
    group.finish();
    criterion.final_summary();
}
