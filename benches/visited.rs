//! The two visited sets, each filled by a whole search.

mod threads;

use std::cell::LazyCell;

use criterion::{Criterion, SamplingMode, criterion_main};
use lr_explore::Search;
use lr_model::{Group, Ring};

fn benches() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let ring = Ring::new(7).expect("it fits in a word");
    let orbits = ring.orbits(Group::Dihedral);
    let search = |threads| Search::new(&ring, &orbits).threads(threads);
    let states = LazyCell::new(|| search(1).run().expect("there is no limit").len());
    let mut group = criterion.benchmark_group("visited set");
    group.sampling_mode(SamplingMode::Flat);
    for threads in threads::counts() {
        group.bench_function(format!("lock-free/{threads}"), |bencher| {
            let states = *states;
            bencher.iter(|| search(threads).expecting(states).run())
        });
        group.bench_function(format!("lock-free, growing/{threads}"), |bencher| {
            bencher.iter(|| search(threads).run())
        });
        group.bench_function(format!("dashmap/{threads}"), |bencher| {
            bencher.iter(|| search(threads).run_wide())
        });
    }
}

criterion_main!(benches);
