//! The row store and the stream, on a late round of `RT -[7]-> P` with no reduction but symmetry.

use std::cell::LazyCell;
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode, criterion_main};
use lr_algorithm::{Target, library};
use lr_automaton::{Automaton, Outcome, ProcessSet, Processes};
use lr_mdp::rows::{Allowance, Game, Graph, Kernel, Partition, Rank, Stream};
use lr_network::{Action, Config, Group, Network, Orbits, members, reachable, representatives};

const SIZE: usize = 7;
const ROUNDS_BEFORE: usize = 6;
const ROOMY: usize = 1 << 30;

/// Figure 1 before anybody has both forks.
struct Philosophers(Network);

impl Automaton for Philosophers {
    type State = Config;
    type Action = Action;

    fn start_states(&self) -> Vec<Config> {
        self.0.start_states()
    }

    fn steps(&self, state: &Config, visit: impl FnMut(Action, &[Outcome<Config>])) {
        self.0.steps(state, visit);
    }
}

impl Processes for Philosophers {
    fn actor(&self, action: &Action) -> usize {
        action.process
    }

    fn ready(&self, state: &Config) -> ProcessSet {
        self.0.ready(state)
    }
}

impl Game for Philosophers {
    /// Whoever has begun to try goes on trying.
    fn rank(&self, state: &Config) -> Rank {
        Rank { stratum: (SIZE - self.ready(state).len()) as u32, level: 0 }
    }
}

fn benches() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("rows");
    group.sampling_mode(SamplingMode::Flat).measurement_time(Duration::from_secs(3));

    let algorithm = library::default();
    let table = algorithm.table(Target::new(SIZE, SIZE)).expect("the steps are valid");
    let ring = lr_network::Graph::ring(SIZE).expect("it is a ring");
    let game = Philosophers(Network::new(table, ring).expect("the ring fits"));
    let diagram = |text| {
        let set = algorithm.vocabulary().set(text).expect("the set is valid");
        members(&game.0, set.set()).expect("the set fits")
    };
    let possible = reachable(&game.0, ROOMY as u64).expect("it fits");
    let possible = possible.intersection(&diagram("all({R, F, W, S, D})"), ROOMY).expect("it fits");
    let orbits = Orbits::new(&game.0, Group::Full);
    let target = diagram("P");
    let states = LazyCell::new(|| representatives(&game.0, &possible, &orbits));
    let is_target = |&state: &Config| game.0.is_in(state, &target);

    let link = || Graph::build(&game, &orbits, states.clone(), is_target).expect("it fits");
    group.bench_function("link", |bencher| {
        LazyCell::force(&states);
        bencher.iter(link)
    });

    let alone = Partition::alone();
    let unshared = LazyCell::new(|| link().size().entries * size_of::<u32>() as u64);
    let late_round = |edges: u64, rows: u64| {
        let mut allowance = Allowance::default();
        (allowance.edges, allowance.rows) = (edges, rows);
        let mut stream: Stream<_, _, _, u32> = Stream::new(
            &alone,
            &game,
            &orbits,
            states.clone(),
            is_target,
            Kernel::best(),
            allowance,
        )?;
        (0..ROUNDS_BEFORE).try_for_each(|_| stream.play(0, &|_| {}).map(drop))?;
        let start = Instant::now();
        stream.play(0, &|_| {}).map(|played| (start.elapsed(), played.row_bytes))
    };
    let tight = || {
        let mut allowances = (1..32).map(|eighths| *unshared * eighths / 8);
        let least =
            allowances.find(|&rows| late_round(u64::MAX, rows).is_ok()).expect("some is enough");
        // Threads that race may store a row twice, so the least is not enough every time.
        least + least / 32
    };
    for (label, edges, is_tight) in [
        ("keeping edges", u64::MAX, false),
        ("linking again", 0, false),
        ("collecting often", u64::MAX, true),
    ] {
        let rows = LazyCell::new(|| {
            let rows = if is_tight { tight() } else { u64::MAX };
            let (_, taken) = late_round(edges, rows).expect("it fits");
            println!("\n{label}: rows take {} KiB, and {} unshared", taken >> 10, *unshared >> 10);
            rows
        });
        group.bench_function(format!("round/{label}"), |bencher| {
            let rows = *rows;
            let round = || late_round(edges, rows).expect("it fits").0;
            bencher.iter_custom(|repeats| (0..repeats).map(|_| round()).sum());
        });
    }
}

criterion_main!(benches);
