//! Whole claims of each form, under each clock.

use criterion::{Criterion, SamplingMode, criterion_main};
use lr_algorithm::library;
use lr_engine::{Clock, Options, Scheduling, Scope, Verifier};
use lr_network::Graph;

/// A name for the form, an algorithm, a size and a claim.
type Run = (&'static str, &'static str, usize, &'static str);

const UNIT_TIME: &[Run] = &[
    ("while", "lehmann-rabin", 5, "all(F) -[10, ?]-> C while !all(D)"),
    ("eventually", "lehmann-rabin", 5, "T -[eventually, ?]-> C"),
    ("cost", "lehmann-rabin", 4, "T -[expected flip ?]-> C"),
    ("expected", "pnueli-zuck", 3, "Waiting -[expected ?]-> Served"),
];
const STEPS: &[Run] = &[
    ("eventually", "shared-coin", 8, "Init -[eventually, ?]-> all(Heads)"),
    ("at-most", "shared-coin", 8, "Init -[eventually, at most ?]-> Split"),
    ("at-least", "shared-coin", 8, "Init -[expected at least ?]-> Decided"),
    ("cost", "itai-rodeh", 6, "Init -[expected messages ?]-> Elected"),
    ("expected", "israeli-jalfon", 18, "Tokens -[expected ?]-> Stable"),
];
const UNIFORM: &[Run] = &[("expected", "graph-colouring", 10, "Any -[expected ?]-> Stable")];
const ROUNDS: &[Run] = &[
    ("arrow", "herman", 15, "Any -[10, ?]-> Stable"),
    ("expected", "herman", 15, "Any -[expected ?]-> Stable"),
    ("cost", "itai-rodeh-sync", 12, "Init -[expected phases ?]-> Elected"),
];

fn benches() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for (title, clock, scheduling, runs) in [
        ("unit-time", Clock::UnitTime, Scheduling::Adversarial, UNIT_TIME),
        ("steps", Clock::Steps, Scheduling::Adversarial, STEPS),
        ("uniform", Clock::Steps, Scheduling::Uniform, UNIFORM),
        ("rounds", Clock::Rounds, Scheduling::Adversarial, ROUNDS),
    ] {
        let mut options = Options::default();
        options.clock = clock;
        options.scheduling = scheduling;
        let mut group = criterion.benchmark_group(title);
        group.sampling_mode(SamplingMode::Flat);
        for &(form, name, size, claim) in runs {
            group.bench_function(format!("{form}/{name}/{size}"), |bencher| {
                let algorithm = library::algorithm(name).expect("the library has it");
                let claim = algorithm.vocabulary().claim(claim).expect("the claim is valid");
                let scope = Scope::One(Graph::ring(size).expect("the size is valid"));
                // A verifier keeps what it has searched, so each check gets a new one.
                bencher.iter(|| {
                    let verifier = Verifier::new(algorithm.clone(), options.clone());
                    verifier.and_then(|verifier| verifier.check(&scope, &claim)).expect("it fits")
                });
            });
        }
    }
}

criterion_main!(benches);
