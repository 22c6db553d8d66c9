//! Each kernel on the same rounds, and the traffic of a sweep beside the machine's bandwidth.

use std::cell::LazyCell;
use std::hint::black_box;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use criterion::{Criterion, Throughput, criterion_main};
use lr_mdp::rows::Kernel;
use lr_verify::{Options, Progress, Rings, Verifier, paper};

const GIB: u64 = 1 << 30;

/// The time in which the rounds of one arrow move a gibibyte of rows, without building its graph.
fn seconds_per_gib(kernel: Kernel) -> f64 {
    let mut options = Options::default();
    options.kernel = kernel;
    let totals = Arc::new(Mutex::new((0, 0.0)));
    let tally = Arc::clone(&totals);
    let verifier = Verifier::new(options).expect("the options are valid").observed(move |news| {
        if let (Progress::Swept { bytes, seconds, .. }, Ok(mut sums)) = (news, tally.lock()) {
            *sums = (sums.0 + bytes, sums.1 + seconds);
        }
    });
    let claim = paper::vocabulary().claim("G -[5, 1/4]-> P").expect("the claim is well formed");
    verifier.check(Rings::One(8), &claim).expect("the ring fits");
    let (bytes, seconds) = *totals.lock().expect("nobody panicked");
    seconds * GIB as f64 / bytes as f64
}

fn benches() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("sweep");
    group.sampling_mode(criterion::SamplingMode::Flat).throughput(Throughput::Bytes(GIB));
    for kernel in Kernel::available() {
        group.bench_function(kernel.to_string(), |bencher| {
            bencher.iter_custom(|repeats| {
                Duration::from_secs_f64((0..repeats).map(|_| seconds_per_gib(kernel)).sum())
            });
        });
    }

    // Every core reads its own share of a gibibyte: in order, and then a cache line at a time at random.
    const LINES: usize = 1 << 24;
    let memory = LazyCell::new(|| vec![[1u64; 8]; LINES]);
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let on_every_core = |read: fn(&[[u64; 8]]) -> u64| {
        std::thread::scope(|scope| {
            memory
                .chunks(LINES / cores)
                .for_each(|share| _ = scope.spawn(move || black_box(read(share))))
        });
    };
    group.bench_function("memory in order", |bencher| {
        LazyCell::force(&memory);
        bencher.iter(|| on_every_core(|share| share.as_flattened().iter().sum()))
    });
    let scattered = |share: &[[u64; 8]]| {
        (0..share.len()).map(|turn| share[turn * 2_654_435_761 % share.len()][0]).sum()
    };
    group.bench_function("memory at random", |bencher| {
        LazyCell::force(&memory);
        bencher.iter(|| on_every_core(scattered))
    });
}

criterion_main!(benches);
