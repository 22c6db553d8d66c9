//! Successors and canonicalisation of packed configurations.

use std::cell::LazyCell;
use std::hint::black_box;

use criterion::{BatchSize, Criterion, Throughput, criterion_main};
use lr_automaton::{Automaton, Symmetry, Word};
use lr_model::{Config, Group, Ring};

const WALK: usize = 1 << 16;

/// The configurations along a fixed walk through the ring's steps.
fn walk(ring: &Ring) -> Vec<Config> {
    let step = |config: &mut Config, turn: usize| {
        let mut next = Vec::new();
        ring.steps(config, |_, outcomes| next.extend(outcomes.iter().map(|outcome| outcome.state)));
        *config = next[(turn.wrapping_mul(2_654_435_761) >> 11) % next.len()];
        Some(*config)
    };
    (0..WALK).scan(Config::default(), step).collect()
}

fn benches() {
    let mut criterion = Criterion::default().configure_from_args();
    for ring in [5, 9, 16].map(|size| Ring::new(size).expect("it fits in a word")) {
        let configs = LazyCell::new(|| walk(&ring));
        let mut group = criterion.benchmark_group(format!("ring of {}", ring.size()));
        group.throughput(Throughput::Elements(WALK as u64));
        group.bench_function("successors", |bencher| {
            let configs = &*configs;
            bencher.iter(|| {
                configs
                    .iter()
                    .for_each(|config| ring.steps(config, |_, outcomes| _ = black_box(outcomes)))
            });
        });
        group.bench_function("canonical/dihedral, many at once", |bencher| {
            let configs = &*configs;
            let orbits = ring.orbits(Group::Dihedral);
            bencher.iter_batched_ref(
                || configs.clone(),
                |all| orbits.reduce_all(all),
                BatchSize::LargeInput,
            );
        });
        for (name, orbits) in
            [("rotation", ring.orbits(Group::Rotation)), ("dihedral", ring.orbits(Group::Dihedral))]
        {
            group.bench_function(format!("canonical/{name}"), |bencher| {
                let configs = &*configs;
                bencher.iter(|| {
                    configs
                        .iter()
                        .fold(0, |sum, config| sum ^ orbits.representative(config).to_word())
                });
            });
        }
    }
}

criterion_main!(benches);
