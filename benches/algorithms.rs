//! The engine on other algorithms and graphs: reading a file, finding what is reachable, and whole claims.

use criterion::{Criterion, SamplingMode, criterion_main};
use lr_algorithm::{Algorithm, Target, library};
use lr_engine::{Clock, Options, Scope, Verifier};
use lr_network::{Network, parse_graph, reachable};

/// An algorithm, a graph, a clock and a claim.
const CLAIMS: [(&str, &str, Clock, &str); 7] = [
    ("lehmann-rabin", "ring:6", Clock::UnitTime, "T -[13, ?]-> C"),
    ("lehmann-rabin", "a-b-c-d-e-a a-f", Clock::UnitTime, "T -[13, ?]-> C"),
    ("lehmann-rabin", "complete:4", Clock::UnitTime, "T -[13, ?]-> C"),
    ("courteous", "ring:4", Clock::UnitTime, "T -[13, ?]-> C"),
    ("priorities", "parallel:4", Clock::UnitTime, "T -[13, ?]-> C"),
    ("colouring", "ring:8", Clock::UnitTime, "Any -[10, ?]-> Stable"),
    ("israeli-jalfon", "ring:16", Clock::Steps, "Tokens -[expected ?]-> Stable"),
];

/// The library's algorithm under another name, as a user's file would have it.
fn renamed(name: &str) -> String {
    let (_, text) = library::FILES.iter().find(|file| file.0 == name).expect("the library has it");
    text.replace(name, "mine")
}

fn benches() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("algorithm");
    group.sampling_mode(SamplingMode::Flat);
    for (name, graph, clock, claim) in CLAIMS {
        let label = format!("{name}/{graph}");
        let text = renamed(name);
        let graph = parse_graph(graph).expect("the graph is valid");
        let read = || {
            let algorithm = Algorithm::parse(&text).expect("the file is valid");
            let table = algorithm.table(Target::new(graph.processes(), graph.forks()));
            (algorithm, table.expect("the steps are valid"))
        };
        group.bench_function(format!("read/{label}"), |bencher| bencher.iter(read));

        group.bench_function(format!("reach/{label}"), |bencher| {
            let network = Network::new(read().1, graph.clone()).expect("the graph fits");
            bencher.iter(|| reachable(&network, 1 << 30).expect("the diagram fits"))
        });
        group.bench_function(format!("check/{label}"), |bencher| {
            let (algorithm, _) = read();
            let claim = algorithm.vocabulary().claim(claim).expect("the claim is valid");
            let mut options = Options::default();
            options.clock = clock;
            let scope = Scope::One(graph.clone());
            let verifier = Verifier::new(algorithm, options).expect("the options are valid");
            bencher.iter(|| verifier.check(&scope, &claim).expect("the graph fits"))
        });
    }
}

criterion_main!(benches);
